//! What each preset spends its time on. All the constants that trade time for cut are here.

use super::anneal::Schedule;
use super::bisect::Tournament;
use super::flows::Reach;
use super::fm::Persistence;
use super::refine::Refinement;
use crate::partition::{Preset, Problem};

/// The core has at least this many vertices for each block.
const CORE_PER_BLOCK: usize = 320;
/// A hypergraph of fewer vertices is seldom alone: a placer has thousands like it.
const SMALL: usize = 300;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// A larger hypergraph is coarsened to this many vertices once, before anything is tried twice.
    pub core: usize,
    /// How each bisection is made.
    pub tournament: Tournament,
    /// How more than two blocks are refined together, and any number above the core.
    pub refinement: Refinement,
    /// Rounds in which each district is solved afresh.
    pub rebuilds: usize,
    /// Rounds in which each district is coarsened and refined again.
    pub cycles: usize,
}

const fn refinement(sweeps: usize, heat: f32, pins_per_net: usize, rounds: usize) -> Refinement {
    Refinement {
        anneal: Schedule { sweeps, heat },
        fm: Persistence { rounds: 4, seeds: 25, patience: 10 },
        flows: Reach { pins_per_net, rounds },
    }
}

const FAST: Effort = Effort {
    core: 50_000,
    tournament: Tournament {
        runs: 1,
        breadth: 0.7,
        hierarchies: 12,
        tries: 4,
        field: 1.5,
        overlays: 0,
        refinement: refinement(10, 0.2, 30, 1),
    },
    refinement: refinement(0, 0.0, 20, 1),
    rebuilds: 0,
    cycles: 0,
};

const DEFAULT: Effort = Effort {
    core: 150_000,
    tournament: Tournament {
        runs: 2,
        breadth: 1.0,
        hierarchies: 16,
        tries: 4,
        field: 2.0,
        overlays: 0,
        refinement: refinement(16, 0.25, 150, 3),
    },
    refinement: refinement(30, 0.3, 40, 2),
    rebuilds: 1,
    cycles: 0,
};

const QUALITY: Effort = Effort {
    core: 500_000,
    tournament: Tournament {
        runs: 4,
        overlays: 1,
        refinement: refinement(20, 0.25, 200, 4),
        ..DEFAULT.tournament
    },
    refinement: refinement(60, 0.4, 60, 2),
    rebuilds: 3,
    cycles: 2,
};

/// One newcomer to the population of `best`.
const BEST: Effort = Effort {
    tournament: Tournament { runs: 1, overlays: 0, ..QUALITY.tournament },
    rebuilds: 1,
    cycles: 1,
    ..QUALITY
};

impl Effort {
    pub(super) fn of(preset: Preset, problem: &Problem<'_>) -> Self {
        let mut effort = match preset {
            Preset::Fast => FAST,
            Preset::Default => DEFAULT,
            Preset::Quality => QUALITY,
            Preset::Best => BEST,
        };
        effort.core = effort.core.max(CORE_PER_BLOCK * problem.bounds.k());
        if preset <= Preset::Default && problem.graph.vertex_count() < SMALL {
            effort.tournament.runs = 1;
            effort.rebuilds = 0;
        }
        effort
    }
}
