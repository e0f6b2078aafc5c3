//! Progress, cancellation and the time limit.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use netkerf::{ErrorKind, Job, Observer, Preset, Progress};

use crate::case::{Case, PRESETS, random};

/// Keeps what it hears, and cancels when it has been asked `patience` times.
struct Watcher {
    heard: Mutex<Vec<Progress>>,
    asked: AtomicUsize,
    patience: usize,
}

impl Watcher {
    fn new(patience: usize) -> Self {
        Self { heard: Mutex::default(), asked: AtomicUsize::new(0), patience }
    }
}

impl Observer for Watcher {
    fn progress(&self, progress: Progress) {
        self.heard.lock().unwrap().push(progress);
    }

    fn cancelled(&self) -> bool {
        self.asked.fetch_add(1, Ordering::Relaxed) >= self.patience
    }
}

#[test]
fn every_search_reports_progress() {
    for (vertices, k) in [(8, 2), (400, 2), (400, 5)] {
        let (case, watcher) = (Case::circuit(vertices, k, &mut random(1)), Watcher::new(usize::MAX));
        Job::new(&case.options).with_observer(&watcher).partition(&case.design()).unwrap();
        let heard = watcher.heard.into_inner().unwrap();
        assert!(!heard.is_empty() && heard.iter().all(|progress| (0.0..=1.0).contains(&progress.fraction)));
    }
}

#[test]
fn cancelling_ends_a_search_that_would_take_a_year() {
    for (k, threads, patience) in [(2, 1, 2), (2, 2, 9), (7, 1, 14), (7, 3, 4), (40, 2, 25)] {
        let case = Case::circuit(10_000, k, &mut random(1)).with(|options| {
            (options.preset, options.threads) = (Preset::Best, Some(threads));
            options.time_limit = Some(Duration::from_secs(365 * 24 * 3600));
        });
        let watcher = Watcher::new(patience);
        let result = Job::new(&case.options).with_observer(&watcher).partition(&case.design());
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn a_time_limit_that_is_over_at_once_still_gives_a_legal_answer() {
    for (seed, preset) in (0..).zip(PRESETS) {
        for (vertices, k) in [(12, 2), (900, 2), (900, 7)] {
            let (case, planted) = Case::planted(vertices, k, 15, &mut random(seed));
            let case = case.with(|o| (o.preset, o.time_limit) = (preset, Some(Duration::from_nanos(1))));
            case.solve();
            let case = case.with(|options| options.initial_blocks = vec![planted.clone()]);
            assert!(case.cost(&case.solve()) <= case.cost(&planted));
        }
    }
}

#[test]
fn best_stops_at_a_cut_of_nothing() {
    let case = Case::plain(100, (2..100).map(|v| vec![v - 2, v]), 2, 0)
        .with(|o| (o.preset, o.time_limit) = (Preset::Best, Some(Duration::from_secs(365 * 24 * 3600))));
    assert_eq!(case.cost(&case.solve()), 0);
}
