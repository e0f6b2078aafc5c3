//! The search that places vertices and their copies on devices: multilevel annealing, for any [`Cost`].
//!
//! The engine has the state, the moves, the annealer and the hierarchy. A cost says what a placement is worth and
//! which limits it must keep. Limits are soft: each has a penalty that rises while it is broken, so that the search
//! can pass through illegal states and still end in a legal one. Effort is counted in nets read, never in time, so
//! that a result repeats.

mod anchor;
mod anneal;
mod cycle;
mod level;
mod moves;
mod penalty;
mod set;
mod state;
#[cfg(test)]
pub(super) mod tests;

pub(super) use anchor::Anchor;
pub(super) use anneal::{Schedule, Step};
pub(super) use cycle::{Cycle, Outcome, Stage};
pub(super) use level::Level;
pub(super) use moves::drop_copies;
pub(super) use penalty::{Pace, Room, strays};
pub(super) use set::Set;
pub(super) use state::{NetState, Place, State, to_layout, to_places};

use crate::base::run::Run;
use crate::hypergraph::VertexId;

/// What the engine minimises, on up to `64 * W` devices.
pub(super) trait Cost<const W: usize> {
    /// What ranks states that are equally legal.
    type Value: Copy + PartialOrd;
    const SCHEDULE: Schedule;

    /// The penalties on what the devices hold.
    fn room(&self) -> &Room;

    /// Gets ready for a level of the hierarchy. It may rearrange the state.
    fn enter(&mut self, state: &mut State<'_, W>, stage: &Stage, run: &Run<'_>);

    fn temperature(&self, step: &Step) -> f32;

    /// Adapts the penalties before each batch of moves.
    fn adapt(&mut self, state: &State<'_, W>, step: &Step);

    /// What it adds to the cost, penalties included, to give `vertex` the place `new`. Once that is sure to reach
    /// `limit`, any value from `limit` up will do. Nearly all time is spent here.
    fn rise(&self, state: &State<'_, W>, vertex: VertexId, new: Place<W>, limit: f32) -> f32;

    /// Notes a move that is about to be made.
    fn follow(&mut self, _state: &State<'_, W>, _vertex: VertexId, _new: Place<W>) {}

    /// How good the state is without penalties, if the cycle may end with it. It is asked after each step.
    fn score(&self, state: &State<'_, W>) -> Option<Score<Self::Value>>;

    /// Counts, after each step, what is too dear to follow move by move. `best` is the cycle's best score so
    /// far, and `boundary` has the vertices that were swept.
    fn review(
        &mut self,
        _state: &mut State<'_, W>,
        _step: &Step,
        _best: Option<Score<Self::Value>>,
        _boundary: &[VertexId],
        _run: &Run<'_>,
    ) {
    }

    /// Whether this state will do, so that the annealing stops. It is asked after every move.
    fn is_done(&mut self, _state: &State<'_, W>) -> bool {
        false
    }

    /// Whether a limit is broken that moves on the boundary may never mend, so that all vertices should be swept.
    fn is_stuck(&self) -> bool {
        false
    }

    /// A device that is nearly as good as `device` for what is tied to it, chosen by the random `bits`.
    fn beside(&self, device: usize, _bits: u16) -> usize {
        device
    }
}

/// How good a state is. The lower the better, and any legal one is better than any other.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Score<T> {
    /// How far it is beyond the limits.
    pub violation: f64,
    pub value: T,
}

impl<T> Score<T> {
    pub(super) fn is_legal(&self) -> bool {
        self.violation == 0.0
    }
}

/// The lowest score that a cycle has met, and its places.
pub(super) type Best<T, const W: usize> = Option<(Score<T>, Vec<Place<W>>)>;
