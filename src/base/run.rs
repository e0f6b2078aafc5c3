//! What a job runs under: its threads, its time limit, and its observer.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use rayon::ThreadPool;
use rayon::prelude::*;

use super::codes::Code;
use super::error::{Error, ErrorKind, Result};
use super::spelling::listing;
use super::warning::{Policy, Warning};

/// How often the observer hears from a running job.
const REPORT_PERIOD: Duration = Duration::from_millis(10);

/// Steps of a loop between two looks at whether to stop. Fewer answer sooner; with so many, a look costs
/// nothing beside the cheapest step.
const POLL_PERIOD: usize = 256;

/// Light steps, such as a look at a pin, that take about as long as it does to wake another thread.
const TASK_STEPS: usize = 12_000;
/// Work for fewer tasks would gain less than the waking costs.
const FEWEST_TASKS: usize = 3;

/// A build for `benches/cores.py`: tasks take turns on one thread, and notes at the end say when each began.
const TRACES_TASKS: bool = cfg!(feature = "trace-tasks");

/// How far a job has come in its current stage.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the job is doing, in a word or two.
    pub stage: &'static str,
    /// The share of the stage that is done, from 0 to 1.
    pub fraction: f64,
}

/// How much a message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Something that the user should look at.
    Warning,
    /// A remark on the course of the job.
    Info,
}

/// Watches a job, and may stop it. Every method is called on the thread that started the job.
///
/// `()` is the observer that ignores everything.
pub trait Observer: Sync {
    /// The job has moved on.
    fn progress(&self, _progress: Progress) {}

    /// The job has something to say.
    fn log(&self, _level: Level, _message: &str) {}

    /// The job has a warning. By default its message goes to [`Self::log`].
    fn warning(&self, warning: &Warning) {
        self.log(Level::Warning, &warning.message);
    }

    /// Asked every few milliseconds. Once it is true, the job ends with [`ErrorKind::Cancelled`].
    fn cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}

/// Threads that jobs share. They start when a job first needs them, and never if one thread is asked for.
#[derive(Debug)]
pub struct Context {
    threads: usize,
    pool: OnceLock<Option<ThreadPool>>,
    workers: Mutex<Vec<thread::JoinHandle<()>>>,
    /// The process that started the threads. A child of `fork` has their handles, and not them.
    process: OnceLock<u32>,
}

impl Context {
    /// A context of `threads` threads; 0 means one for each core.
    pub fn new(threads: usize) -> Self {
        let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = if threads == 0 { cores() } else { threads };
        Self { threads, pool: OnceLock::new(), workers: Mutex::default(), process: OnceLock::new() }
    }

    /// The number of threads that a job may use.
    pub fn threads(&self) -> usize {
        self.threads
    }

    fn is_inherited(&self) -> bool {
        self.process.get().is_some_and(|&process| process != std::process::id())
    }

    /// Fails in a child of `fork` whose parent had started the threads: work given to them would wait for ever.
    pub(crate) fn check_process(&self) -> Result<()> {
        match self.is_inherited() {
            false => Ok(()),
            true => Err(Error::usage(
                "the context's threads were started before a fork, and this process does not have them",
                "make a new context in the child, or in Tcl a new interpreter",
            )),
        }
    }

    /// Runs `job` on this thread. The time limit counts from now.
    pub(crate) fn run<T>(
        &self,
        observer: &dyn Observer,
        time_limit: Option<Duration>,
        policy: Policy<'_>,
        job: impl FnOnce(&Run<'_>) -> T,
    ) -> T {
        let start = Instant::now();
        let shared = Shared {
            context: self,
            observer,
            owner: thread::current().id(),
            start,
            policy,
            warnings: Mutex::default(),
            cancelled: AtomicBool::new(observer.cancelled()),
            mailbox: Mutex::new(Mailbox { progress: None, messages: Vec::new(), delivered: start }),
            trace: Mutex::default(),
        };
        shared.mark("starting");
        let result =
            job(&Run { shared: &shared, time_limit, parallel: self.threads > 1, muted: false, held: None });
        shared.deliver();
        if TRACES_TASKS {
            shared.mark("done");
            for (time, event) in lock(&shared.trace).iter() {
                observer.log(Level::Info, &format!("@ {} {event}", time.as_nanos()));
            }
        }
        result
    }

    /// `None` when the system will not give us threads; the caller's then does the work.
    fn pool(&self) -> Option<&ThreadPool> {
        let spawn = |worker: rayon::ThreadBuilder| {
            let builder = thread::Builder::new().name(format!("netkerf-{}", worker.index()));
            lock(&self.workers).push(builder.stack_size(8 << 20).spawn(|| worker.run())?);
            Ok(())
        };
        let build = || rayon::ThreadPoolBuilder::new().num_threads(self.threads).spawn_handler(spawn).build();
        self.process.get_or_init(std::process::id);
        self.pool.get_or_init(|| build().ok()).as_ref()
    }
}

impl Default for Context {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Drop for Context {
    /// Waits for the threads to end, since a host may unload the library next.
    fn drop(&mut self) {
        if self.is_inherited() {
            // Their locks may be held by threads that do not exist here.
            std::mem::forget((self.pool.take(), std::mem::take(&mut self.workers)));
        }
        self.pool.take();
        for worker in lock(&self.workers).drain(..) {
            // A task's panic has already reached the job that spawned it.
            let _ = worker.join();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What workers leave for the observer, which only the job's own thread may call.
struct Mailbox {
    progress: Option<Progress>,
    messages: Vec<Message>,
    delivered: Instant,
}

enum Message {
    Note(String),
    Warning(Warning),
}

struct Shared<'a> {
    context: &'a Context,
    observer: &'a dyn Observer,
    owner: ThreadId,
    start: Instant,
    policy: Policy<'a>,
    warnings: Mutex<BTreeSet<Warning>>,
    cancelled: AtomicBool,
    mailbox: Mutex<Mailbox>,
    trace: Mutex<Vec<(Duration, &'static str)>>,
}

impl Shared<'_> {
    fn on_owner(&self) -> bool {
        thread::current().id() == self.owner
    }

    /// Traces the start of a stage, or `(` before parallel tasks, `|` at the start of each, and `)` after them.
    #[inline]
    fn mark(&self, event: &'static str) {
        if TRACES_TASKS {
            lock(&self.trace).push((self.start.elapsed(), event));
        }
    }

    fn deliver(&self) {
        let (progress, messages) = {
            let mut mailbox = lock(&self.mailbox);
            mailbox.delivered = Instant::now();
            (mailbox.progress.take(), std::mem::take(&mut mailbox.messages))
        };
        for message in messages {
            match message {
                Message::Note(text) => self.observer.log(Level::Info, &text),
                Message::Warning(warning) => self.observer.warning(&warning),
            }
        }
        if let Some(progress) = progress {
            self.observer.progress(progress);
        }
        if self.observer.cancelled() {
            self.cancelled.store(true, Ordering::Relaxed);
        }
    }

    fn deliver_if_due(&self) {
        if self.on_owner() && lock(&self.mailbox).delivered.elapsed() >= REPORT_PERIOD {
            self.deliver();
        }
    }
}

/// A running job's handle on its threads, its clock and its observer.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    shared: &'a Shared<'a>,
    time_limit: Option<Duration>,
    parallel: bool,
    muted: bool,
    /// Where warnings wait, within [`Run::holding_warnings`].
    held: Option<&'a Mutex<Vec<Warning>>>,
}

impl Run<'_> {
    /// The same run on the current thread alone, for work too small to share.
    pub(crate) fn sequential(&self) -> Self {
        Self { parallel: false, ..*self }
    }

    /// The same run with its progress and its messages ignored, for a job inside a job.
    pub(crate) fn muted(&self) -> Self {
        Self { muted: true, ..*self }
    }

    /// The same run without its time limit, for work without which there would be no answer.
    pub(crate) fn untimed(&self) -> Self {
        Self { time_limit: None, ..*self }
    }

    /// The same run with `share` of its time limit, so that the rest is left for later work.
    pub(crate) fn with_time_share(&self, share: f64) -> Self {
        Self { time_limit: self.time_limit.map(|limit| limit.mul_f64(share)), ..*self }
    }

    /// The threads at hand. It may size chunks of work, but must never change a result.
    pub(crate) fn threads(&self) -> usize {
        if self.parallel { self.shared.context.threads } else { 1 }
    }

    /// How many tasks to share so many light steps between. It must never change a result.
    pub(crate) fn tasks(&self, steps: usize) -> usize {
        if steps < FEWEST_TASKS * TASK_STEPS { 1 } else { (steps / TASK_STEPS).min(self.threads()) }
    }

    /// Warns of what only the user can judge. The same warning is given once.
    pub(crate) fn warn(&self, code: Code, message: impl Into<String>) {
        self.raise(Warning::new(code, message));
    }

    /// Warns of `names`, if there are any. `message` is given the first few, quoted and listed.
    pub(crate) fn warn_of(
        &self,
        code: Code,
        names: impl IntoIterator<Item = impl Into<String>>,
        message: impl FnOnce(&str) -> String,
    ) {
        let mut seen = rustc_hash::FxHashSet::default();
        let names = names.into_iter().map(Into::into).filter(|name: &String| seen.insert(name.clone()));
        let names: Vec<_> = names.collect();
        if !names.is_empty() {
            let message = message(&listing(names.iter().map(|name| format!("`{name}`"))));
            self.raise(Warning { code, message, names });
        }
    }

    /// Fails with `error`, and offers `--allow CODE` in its remedy. If the user has allowed the code, it
    /// warns of the same and goes on.
    pub(crate) fn refuse(&self, code: Code, error: Error) -> Result<()> {
        if self.allows(code) {
            let place = error.location().map(|place| format!("{place}: ")).unwrap_or_default();
            self.warn(code, format!("{place}{}", error.message()));
            return Ok(());
        }
        let or = |remedy: &str| format!("{remedy}{}", if remedy.ends_with('?') { " Or " } else { "; or " });
        let remedy = error.remedy().map(or).unwrap_or_default();
        Err(error.with_code(code).with_remedy(format!("{remedy}accept it with --allow {code}")))
    }

    pub(crate) fn allows(&self, code: Code) -> bool {
        self.shared.policy.allows(code)
    }

    pub(crate) fn raise(&self, warning: Warning) {
        if self.muted {
            return;
        }
        if let Some(held) = self.held {
            lock(held).push(warning);
        } else if lock(&self.shared.warnings).insert(warning.clone()) {
            self.send(Message::Warning(warning));
        }
    }

    /// Does `work`, and returns its warnings in place of raising them: for an attempt that may be thrown
    /// away, or a result that later jobs reuse.
    pub(crate) fn holding_warnings<T>(&self, work: impl FnOnce(&Run<'_>) -> T) -> (T, Vec<Warning>) {
        let held = Mutex::default();
        let result = work(&Run { muted: false, held: Some(&held), ..*self });
        (result, held.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Counts `warnings` of an earlier job among this one's, without telling the observer again.
    pub(crate) fn recall(&self, warnings: &[Warning]) {
        lock(&self.shared.warnings).extend(warnings.iter().cloned());
    }

    /// The job's warnings so far, in an order that threads do not change.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        lock(&self.shared.warnings).iter().cloned().collect()
    }

    /// Fails if the user asked for `--strict` and there is a warning. Call it before output is committed.
    pub(crate) fn check_warnings(&self) -> Result<()> {
        self.shared.policy.judge(&self.warnings())
    }

    pub(crate) fn inform(&self, message: impl Into<String>) {
        if !self.muted {
            self.send(Message::Note(message.into()));
        }
    }

    fn send(&self, message: Message) {
        lock(&self.shared.mailbox).messages.push(message);
        if self.shared.on_owner() {
            self.shared.deliver();
        }
    }

    pub(crate) fn progress(&self, stage: &'static str, fraction: f64) {
        if !self.muted {
            self.shared.mark(stage);
            lock(&self.shared.mailbox).progress =
                Some(Progress { stage, fraction: fraction.clamp(0.0, 1.0) });
            self.shared.deliver_if_due();
        }
    }

    /// Whether the observer has asked to stop. A call costs some 50 ns.
    pub(crate) fn cancelled(&self) -> bool {
        self.shared.deliver_if_due();
        self.shared.cancelled.load(Ordering::Relaxed)
    }

    /// An error once the observer has asked to stop.
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled() {
            Err(Error::new(ErrorKind::Cancelled, "cancelled by the caller"))
        } else {
            Ok(())
        }
    }

    /// [`Run::check`] for a loop, which calls it with the number of every step. It looks at step 0 and then
    /// now and again.
    #[inline]
    pub(crate) fn poll(&self, step: usize) -> Result<()> {
        if step.is_multiple_of(POLL_PERIOD) { self.check() } else { Ok(()) }
    }

    /// The share of the time limit that is spent, if there is a limit.
    pub(crate) fn time_spent(&self) -> Option<f64> {
        let share =
            |limit: Duration| self.shared.start.elapsed().as_secs_f64() / limit.as_secs_f64().max(1e-9);
        self.time_limit.map(share)
    }

    /// Whether a search should stop improving: it is cancelled, or out of time.
    pub(crate) fn should_stop(&self) -> bool {
        self.cancelled() || self.time_spent().is_some_and(|share| share >= 1.0)
    }

    /// [`Run::should_stop`] for a loop, as [`Run::poll`] is.
    #[inline]
    pub(crate) fn should_stop_at(&self, step: usize) -> bool {
        step.is_multiple_of(POLL_PERIOD) && self.should_stop()
    }

    fn pool(&self) -> Option<&ThreadPool> {
        if self.parallel && !TRACES_TASKS { self.shared.context.pool() } else { None }
    }

    /// Does `work` inside the pool, while this thread serves the observer. Wrapping a whole search in
    /// it saves the hand-over that each `map` or `join` from the job's own thread would cost.
    pub(crate) fn in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let Some(pool) = self.pool().filter(|pool| pool.current_thread_index().is_none()) else {
            return work();
        };
        let (sender, receiver) = mpsc::channel();
        let result = pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work())));
            loop {
                match receiver.recv_timeout(REPORT_PERIOD) {
                    Err(RecvTimeoutError::Timeout) => self.shared.deliver(),
                    received => return received,
                }
            }
        });
        result.expect("the scope passes on the panic of work that sent nothing")
    }

    /// Runs both, in parallel if it can.
    pub(crate) fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.pool().is_some() {
            return self.in_pool(|| rayon::join(a, b));
        }
        self.traced("(", || (self.traced("|", a), self.traced("|", b)))
    }

    /// Does `work`, which is a set of parallel tasks (`event` is `(`) or one of them (`|`).
    #[inline]
    fn traced<T>(&self, event: &'static str, work: impl FnOnce() -> T) -> T {
        if self.parallel {
            self.shared.mark(event);
        }
        let result = work();
        if self.parallel && event == "(" {
            self.shared.mark(")");
        }
        result
    }

    /// The results of `task` on each item, in order. Each item is a task, so give it coarse ones.
    pub(crate) fn map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I) -> T + Sync,
    ) -> Vec<T> {
        let items: Vec<I> = items.into_iter().collect();
        if items.len() > 1 && self.pool().is_some() {
            return self.in_pool(|| items.into_par_iter().with_max_len(1).map(&task).collect());
        }
        self.traced("(", || items.into_iter().map(|item| self.traced("|", || task(item))).collect())
    }
}

/// Runs `job` with no observer and no time limit.
pub(crate) fn with_threads<T>(threads: usize, job: impl FnOnce(&Run<'_>) -> T) -> T {
    Context::new(threads).run(&(), None, Policy::default(), job)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cancels once it has heard a message, and records the threads that call it.
    #[derive(Default)]
    struct Listener(Mutex<Vec<ThreadId>>);

    impl Observer for Listener {
        fn log(&self, _: Level, _: &str) {
            lock(&self.0).push(thread::current().id());
        }

        fn cancelled(&self) -> bool {
            !lock(&self.0).is_empty()
        }
    }

    #[test]
    fn workers_reach_the_observer_through_the_calling_thread() {
        let listener = Listener::default();
        let errors = Context::new(3).run(&listener, None, Policy::default(), |run| {
            run.map(0..3, |_| {
                run.inform("working");
                while !run.cancelled() {
                    thread::yield_now();
                }
                run.check().unwrap_err().kind()
            })
        });
        assert_eq!(errors, [ErrorKind::Cancelled; 3]);
        assert_eq!(*lock(&listener.0), [thread::current().id(); 3]);
    }

    #[test]
    fn one_thread_starts_none() {
        let context = Context::new(1);
        let threads =
            context.run(&(), None, Policy::default(), |run| run.map(0..4, |_| thread::current().id()));
        assert_eq!(threads, [thread::current().id(); 4]);
        assert!(context.pool.get().is_none());
    }

    #[test]
    fn a_panic_in_a_worker_reaches_the_caller() {
        let job = || with_threads(2, |run| run.join(|| (), || panic!("in a worker")));
        assert!(std::panic::catch_unwind(job).is_err());
    }
}
