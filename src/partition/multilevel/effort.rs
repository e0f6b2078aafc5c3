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
    /// The annealing of a [dense](super::dense) cut.
    pub melt: Schedule,
}

const fn refinement(sweeps: usize, warmth: f32, searches: usize, flows: Reach) -> Refinement {
    Refinement {
        anneal: Schedule { sweeps, warmth, heat: 0.07 },
        fm: Persistence { rounds: searches, seeds: 25, patience: 10 },
        flows,
    }
}

const fn melt(sweeps: usize) -> Schedule {
    Schedule { sweeps, warmth: 0.15, heat: 0.3 }
}

const FAST: Effort = Effort {
    core: 40_000,
    tournament: Tournament {
        runs: 2,
        breadth: 0.75,
        shrink: 4.0,
        hierarchies: 14,
        tries: 3,
        field: 1.5,
        overlays: 0,
        refinement: refinement(6, 0.4, 0, Reach { pins_per_net: 15, rounds: 1 }),
    },
    refinement: refinement(6, 0.15, 1, Reach { pins_per_net: 15, rounds: 1 }),
    rebuilds: 0,
    cycles: 0,
    melt: melt(16),
};

const DEFAULT: Effort = Effort {
    core: 600_000,
    tournament: Tournament {
        runs: 2,
        breadth: 1.15,
        shrink: 4.0,
        hierarchies: 20,
        tries: 3,
        field: 2.2,
        overlays: 0,
        refinement: refinement(10, 0.5, 0, Reach { pins_per_net: 60, rounds: 2 }),
    },
    refinement: refinement(16, 0.15, 4, Reach { pins_per_net: 30, rounds: 1 }),
    rebuilds: 0,
    cycles: 0,
    melt: melt(72),
};

const QUALITY: Effort = Effort {
    core: 2_000_000,
    tournament: Tournament {
        runs: 2,
        overlays: 1,
        refinement: refinement(12, 0.5, 0, Reach { pins_per_net: 120, rounds: 3 }),
        ..DEFAULT.tournament
    },
    refinement: refinement(16, 0.25, 4, Reach { pins_per_net: 40, rounds: 1 }),
    rebuilds: 5,
    cycles: 0,
    melt: melt(200),
};

/// One newcomer to the population of `best`.
const BEST: Effort = Effort {
    tournament: Tournament { runs: 1, overlays: 0, ..QUALITY.tournament },
    refinement: refinement(40, 0.25, 4, Reach { pins_per_net: 60, rounds: 2 }),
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
