//! What each preset spends its time on. All the constants that trade time for cut are here.

use super::anneal::Schedule;
use super::bisect::Tournament;
use super::flows::Reach;
use super::fm::Persistence;
use super::refine::Refinement;
use crate::partition::{Preset, Problem};

/// A hypergraph of fewer vertices has too few levels to branch on, and gets more starts instead.
const SMALL: usize = 200;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// A hypergraph of more pins is coarsened once to a core, before anything is tried twice.
    core: usize,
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
    core: 200_000,
    tournament: Tournament {
        runs: 1,
        breadth: 0.7,
        shrink: 4.0,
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
    core: 600_000,
    tournament: Tournament {
        runs: 2,
        breadth: 1.0,
        shrink: 4.0,
        hierarchies: 16,
        tries: 4,
        field: 2.0,
        overlays: 0,
        refinement: refinement(16, 0.25, 150, 3),
    },
    refinement: refinement(20, 0.3, 30, 1),
    rebuilds: 1,
    cycles: 0,
};

const QUALITY: Effort = Effort {
    core: 2_000_000,
    tournament: Tournament {
        runs: 2,
        overlays: 1,
        refinement: refinement(20, 0.25, 200, 4),
        ..DEFAULT.tournament
    },
    refinement: refinement(60, 0.4, 60, 2),
    rebuilds: 2,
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
        if preset != Preset::Fast && problem.graph.vertex_count() < SMALL {
            effort.tournament.tries *= if problem.graph.vertex_count() < SMALL / 4 { 4 } else { 2 };
        }
        effort
    }

    /// The most pins in the core of a hypergraph that has `pins`. Past nine times [`Self::core`] it grows
    /// with the square root, since the search of a core takes more than linear time.
    pub(super) fn core_pins(&self, pins: usize) -> usize {
        let quarter = self.core + pins.saturating_sub(self.core) / 4;
        quarter.min(self.core.saturating_mul(pins.max(self.core)).isqrt())
    }
}
