//! What every job starts from.

use std::path::{Path, PathBuf};

use super::{Design, Options};
use crate::base::error::{Error, Result};
use crate::base::run::{Context, Observer, Run};
use crate::base::warning::{Policy, Warning};
use crate::formats::{Source, SourceOptions, atomic};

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

/// A result that lists the warnings given on the way to it.
pub(super) trait HoldsWarnings {
    fn warnings_mut(&mut self) -> &mut Vec<Warning>;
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

    pub(super) fn run<T>(&self, work: impl FnOnce(&Run<'_>) -> Result<T>) -> Result<T> {
        let Options { threads, time_limit, strict, .. } = *self.options;
        let policy = Policy { strict, allowed: &self.options.allow };
        let work = |run: &Run<'_>| {
            run.check()?;
            let result = work(run)?;
            run.check_warnings().map(|()| result)
        };
        match self.context.filter(|context| threads.is_none_or(|n| n == 0 || n == context.threads())) {
            Some(context) => {
                context.check_process()?;
                context.run(self.observer, time_limit, policy, work)
            }
            None => Context::new(threads.unwrap_or(0)).run(self.observer, time_limit, policy, work),
        }
    }

    /// Runs `work` on `design`, and gives its result the warnings of both the reading and the work.
    pub(super) fn run_on<T: HoldsWarnings>(
        &self,
        design: &Design,
        work: impl FnOnce(&Run<'_>) -> Result<T>,
    ) -> Result<T> {
        self.run(|run| {
            run.recall(design.warnings());
            let mut result = work(run)?;
            *result.warnings_mut() = run.warnings();
            Ok(result)
        })
    }

    pub(super) fn with_options<'b>(&'b self, options: &'b Options) -> Job<'b> {
        Job { options, ..*self }
    }

    /// Refuses a `path` that a result for `design` plainly cannot be written to, so that a caller can know
    /// before a search.
    pub fn check_output_file(&self, design: &Design, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if self.options.trace.as_deref() == Some(path) {
            return Err(Error::usage(
                format!("the trace goes to `{}` too", path.display()),
                "give each its own file",
            ));
        }
        atomic::check_writable(path, &self.inputs(design))
    }

    /// Every file that the job reads for `design`, and so must not write.
    pub(super) fn inputs(&self, design: &Design) -> Vec<PathBuf> {
        let Options { fixed, initial, net_weights, cell_weights, .. } = self.options;
        design
            .inputs()
            .iter()
            .chain(&self.options.constraints)
            .chain(&self.options.system.board)
            .chain(fixed)
            .chain(initial)
            .chain(net_weights)
            .chain(cell_weights)
            .chain(&self.options.tiers.placement)
            .cloned()
            .collect()
    }

    pub(super) fn source_options(&self) -> SourceOptions {
        SourceOptions { map: !self.options.no_mmap }
    }

    pub(super) fn open(&self, path: &Path) -> Result<Source> {
        Source::open(path, &self.source_options())
    }
}
