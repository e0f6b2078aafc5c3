//! Standard error: the progress bar, warnings, and errors that show their line.

use std::collections::BTreeSet;
use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use annotate_snippets::{AnnotationKind, Group, Level as Severity, Origin, Renderer, Snippet};
use indicatif::{ProgressBar, ProgressStyle};
use netkerf::{Error, Level, Observer, Progress, Warning};

use crate::signals::Signals;

/// A run that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const BAR_STEPS: u64 = 1000;

/// How much goes to standard error besides errors.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// Shows a job's course to the user.
pub struct Terminal {
    pub signals: Signals,
    verbosity: Verbosity,
    start: Instant,
    progress: Mutex<Option<Progress>>,
    bar: OnceLock<ProgressBar>,
    warnings: Mutex<BTreeSet<Warning>>,
}

impl Terminal {
    pub fn new(verbosity: Verbosity) -> Self {
        Self {
            signals: Signals::default(),
            verbosity,
            start: Instant::now(),
            progress: Mutex::default(),
            bar: OnceLock::new(),
            warnings: Mutex::default(),
        }
    }

    /// Takes the bar off the screen, for good.
    pub fn finish(&self) {
        self.bar.get().inspect(|bar| bar.finish_and_clear());
    }

    /// All that the command's jobs have warned of.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    fn latest(&self) -> MutexGuard<'_, Option<Progress>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn draw(&self) {
        let Some(progress) = *self.latest() else { return };
        if self.verbosity > Verbosity::Quiet && self.start.elapsed() >= PATIENCE {
            // The bar hides itself when standard error is no terminal.
            let bar = self.bar.get_or_init(|| new_bar().with_elapsed(self.start.elapsed()));
            if !bar.is_finished() {
                bar.set_position((progress.fraction * BAR_STEPS as f64) as u64);
                bar.set_message(progress.stage);
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.finish();
    }
}

impl Observer for Terminal {
    fn progress(&self, progress: Progress) {
        *self.latest() = Some(progress);
    }

    fn warning(&self, warning: &Warning) {
        if self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.clone()) {
            self.log(Level::Warning, &format!("{} [{}]", warning.message, warning.code));
        }
    }

    fn log(&self, level: Level, message: &str) {
        let (least, label) = match level {
            Level::Warning => (Verbosity::Normal, "warning"),
            _ => (Verbosity::Verbose, "note"),
        };
        if self.verbosity >= least {
            let write = || tell(&format!("{label}: {}", printable(message)));
            self.bar.get().map_or_else(write, |bar| bar.suspend(write));
        }
    }

    /// This is asked at a steady rate, so the bar's clock runs even while a stage has no news.
    fn cancelled(&self) -> bool {
        self.draw();
        self.signals.arrived()
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:16} {wide_bar} {percent:>3}% {elapsed:>4}");
    ProgressBar::new(BAR_STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Writes a line to standard error. There is nowhere to report that this failed.
pub fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// `text` with each control character spelt out, so that a name in a file cannot steer the terminal.
pub fn printable(text: &str) -> String {
    let mut printable = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && character != '\n' {
            printable.extend(character.escape_default());
        } else {
            printable.push(character);
        }
    }
    printable
}

/// Shows `error`, with the line at fault underlined.
pub fn show_error(error: &Error) {
    let mut group = Group::with_title(Severity::ERROR.primary_title(error.message()));
    let place = error.location().map(ToString::to_string).unwrap_or_default();
    if let Some(location) = error.location() {
        let marked = AnnotationKind::Primary.span(location.span.clone());
        let snippet = Snippet::source(&location.excerpt).line_start(location.line).annotation(marked);
        let before = location.excerpt.get(..location.span.start).map(|text| text.chars().count());
        group = match before {
            None => group.element(Origin::path(&place)),
            Some(_) if location.excerpt.is_empty() || location.line == 0 => {
                group.element(Origin::path(&place))
            }
            Some(before) if before + 1 == location.column => group.element(snippet.path(&location.file)),
            // The renderer would count the column in the excerpt, which is only a part of a long line.
            Some(_) => group.element(Origin::path(&place)).element(snippet),
        };
    }
    if let Some(remedy) = error.remedy() {
        group = group.element(Severity::HELP.with_name("fix").message(printable(remedy)));
    }
    let coloured = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
    tell(&renderer.render(&[group]));
}
