//! A record of every step of every pass, for those who teach or compare the methods.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::hypergraph::{VertexId, Weight};
use crate::partition::twoway::TwoWay;

/// Collects the passes of one search. A traced search runs on one thread, so their order is fixed.
#[derive(Debug, Default)]
pub(crate) struct Trace(Mutex<Log>);

#[derive(Debug, Default)]
struct Log {
    bisection: usize,
    attempt: usize,
    passes: Vec<TracedPass>,
}

/// One pass. Bisections, their tries and their passes are each counted from 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct TracedPass {
    pub bisection: usize,
    pub attempt: usize,
    pub number: usize,
    pub stage: &'static str,
    /// Whether the vertices of its steps are clusters.
    pub clustered: bool,
    /// The first is the state that the pass began in.
    pub steps: Vec<TracedStep>,
    /// The last step that was not undone.
    pub kept: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TracedStep {
    /// The vertex that went to side 0, and the one that went to side 1.
    pub moved: [Option<VertexId>; 2],
    pub gain: f64,
    pub cut: Weight,
    pub legal: bool,
}

impl Trace {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn into_passes(self) -> Vec<TracedPass> {
        std::mem::take(&mut self.log().passes)
    }
}

/// Where a part of the search reports its passes. The default reports nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Tracer<'a> {
    pub trace: Option<&'a Trace>,
    /// The id in the whole problem of each vertex of this part; `None` for clusters.
    pub origin: Option<&'a [VertexId]>,
}

impl<'a> Tracer<'a> {
    pub(super) fn begin_bisection(self) {
        if let Some(mut log) = self.trace.map(Trace::log) {
            (log.bisection, log.attempt) = (log.bisection + 1, 0);
        }
    }

    pub(super) fn begin_try(self) {
        self.trace.inspect(|trace| trace.log().attempt += 1);
    }

    /// Starts a pass from a bisection with this cut.
    pub(super) fn pass(self, stage: &'static str, cut: Weight, legal: bool) -> Recorder<'a> {
        let steps = self.trace.iter().map(|_| TracedStep { cut, legal, ..TracedStep::default() }).collect();
        Recorder {
            tracer: self,
            pass: TracedPass { stage, clustered: self.origin.is_none(), steps, ..TracedPass::default() },
        }
    }

    pub(super) fn pass_from(self, stage: &'static str, state: &TwoWay<'_>) -> Recorder<'a> {
        self.pass(stage, state.cut(), state.violation() == 0.0)
    }
}

/// The steps of the pass under way.
pub(super) struct Recorder<'a> {
    tracer: Tracer<'a>,
    pass: TracedPass,
}

impl Recorder<'_> {
    /// A step whose gain is the fall in the cut, unless the method has a `gain` of its own.
    #[inline]
    pub(super) fn step(&mut self, moved: [Option<VertexId>; 2], gain: Option<f64>, cut: Weight, legal: bool) {
        if let Some(before) = self.pass.steps.last() {
            let gain = gain.unwrap_or((before.cut - cut) as f64);
            let origin = |vertex: VertexId| self.tracer.origin.map_or(vertex, |origin| origin[vertex]);
            self.pass.steps.push(TracedStep {
                moved: moved.map(|vertex| vertex.map(origin)),
                gain,
                cut,
                legal,
            });
        }
    }

    /// Ends the pass, of which the first `kept` steps stand.
    pub(super) fn finish(self, kept: usize) {
        if let Some(mut log) = self.tracer.trace.map(Trace::log) {
            let (bisection, attempt) = (log.bisection, log.attempt);
            let before =
                log.passes.last().filter(|pass| (pass.bisection, pass.attempt) == (bisection, attempt));
            let number = before.map_or(1, |pass| pass.number + 1);
            log.passes.push(TracedPass { bisection, attempt, number, kept, ..self.pass });
        }
    }
}

/// `vertex` as the one move of a step.
#[inline]
pub(super) fn moved_to(side: usize, vertex: VertexId) -> [Option<VertexId>; 2] {
    std::array::from_fn(|index| (index == side).then_some(vertex))
}
