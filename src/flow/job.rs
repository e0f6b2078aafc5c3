//! What every job starts from.

use std::path::Path;

use super::Options;
use crate::error::Result;
use crate::io::{self, Source, SourceOptions};
use crate::run::{Context, Observer, Run};
use crate::target::DeviceLibrary;

/// Options, threads and an observer, under which designs are read, cut, checked and written.
///
/// A job only borrows these, so it costs nothing to make, and any number may run at once.
///
/// ```
/// use netkerf::{Context, Design, HypergraphBuilder, Job, Options, VertexId};
///
/// let mut builder = HypergraphBuilder::with_vertices(4)?;
/// builder.add_net([0, 1].map(VertexId::new), 1)?;
/// let design = Design::from(builder.build());
///
/// // Jobs that share a context share its threads.
/// let context = Context::new(2);
/// let mut options = Options::default();
/// for k in 1..=4 {
///     options.k = Some(k);
///     let partition = Job::new(&options).with_context(&context).partition(&design)?;
///     assert_eq!(partition.evaluation().blocks.len(), k);
/// }
/// # Ok::<(), netkerf::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(super) options: &'a Options,
    context: Option<&'a Context>,
    observer: &'a dyn Observer,
}

impl<'a> Job<'a> {
    /// A job that nobody watches, and whose calls each start and end their own threads.
    pub fn new(options: &'a Options) -> Self {
        Self { options, context: None, observer: &() }
    }

    /// Uses the threads of `context`, unless [`Options::threads`] asks for another number.
    pub fn with_context(self, context: &'a Context) -> Self {
        Self { context: Some(context), ..self }
    }

    /// Tells `observer` of progress and warnings, and lets it cancel.
    pub fn with_observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// The device library in the file at `name`, or else the built-in one of that name.
    ///
    /// ```
    /// let library = netkerf::Job::new(&Default::default()).read_library("xc2064")?;
    /// assert_eq!(library.devices()[0].pins, 58);
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn read_library(&self, name: impl AsRef<Path>) -> Result<DeviceLibrary> {
        io::devices::load(name.as_ref(), &self.source_options())
    }

    pub(super) fn run<T>(&self, work: impl FnOnce(&Run<'_>) -> Result<T>) -> Result<T> {
        let Options { threads, time_limit, .. } = *self.options;
        let work = |run: &Run<'_>| run.check().and_then(|()| work(run));
        match self.context.filter(|context| threads.is_none_or(|n| n == 0 || n == context.threads())) {
            Some(context) => context.run(self.observer, time_limit, work),
            None => Context::new(threads.unwrap_or(0)).run(self.observer, time_limit, work),
        }
    }

    pub(super) fn source_options(&self) -> SourceOptions {
        SourceOptions { map: !self.options.no_mmap }
    }

    pub(super) fn open(&self, path: &Path) -> Result<Source> {
        Source::open(path, &self.source_options())
    }
}

/// The names that [`Job::read_library`] knows without a file.
pub fn built_in_libraries() -> impl Iterator<Item = &'static str> {
    io::devices::BUILT_IN.iter().map(|&(name, _)| name)
}
