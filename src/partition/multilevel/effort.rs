//! What each preset spends its time on. All the constants that trade time for cut are here.

use super::anneal::Schedule;
use super::bisect::Tournament;
use super::flows::Reach;
use super::refine::Refinement;
use crate::partition::{Preset, Problem};

/// A hypergraph of fewer vertices has too few levels to branch on, and gets more starts instead.
const SMALL: usize = 200;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// A hypergraph of more pins is coarsened once to a core, before anything is tried twice.
    core: usize,
    /// The core keeps at least this many vertices for each block.
    pub core_vertices: usize,
    /// How each bisection is made.
    pub tournament: Tournament,
    /// For more than two blocks, the runs of the first bisection's tournament.
    pub first_runs: usize,
    /// How more than two blocks are refined together, and any number above the core.
    pub refinement: Refinement,
    /// Rounds in which each district is solved afresh.
    pub rebuilds: usize,
    /// Rounds in which each district is coarsened and refined again.
    pub cycles: usize,
    /// Rounds of FM searches at the end, on more than two blocks.
    pub searches: usize,
    /// The annealing of a [dense](super::dense) cut.
    pub melt: Schedule,
}

/// For two blocks, a short hot start shakes the cut loose.
const fn two_way(sweeps: usize, warmth: f32, flows: Reach) -> Refinement {
    Refinement { anneal: Schedule { sweeps, warmth, heat: 0.1 }, flows }
}

/// More blocks would melt into each other at that heat.
const fn k_way(sweeps: usize, warmth: f32, pins_per_net: usize) -> Refinement {
    Refinement { anneal: Schedule { sweeps, warmth, heat: 0.06 }, flows: Reach { pins_per_net, rounds: 1 } }
}

const fn melt(sweeps: usize) -> Schedule {
    Schedule { sweeps, warmth: 0.22, heat: 0.3 }
}

const FAST: Effort = Effort {
    core: 45_000,
    core_vertices: 100,
    tournament: Tournament {
        breadth: 0.25,
        shrink: 8.0,
        coarsest: 40,
        overlays: 0,
        tries: 5,
        field: 2.0,
        refinement: two_way(6, 0.35, Reach { pins_per_net: 0, rounds: 0 }),
        ..DEFAULT.tournament
    },
    first_runs: 1,
    refinement: k_way(9, 0.1, 15),
    rebuilds: 0,
    cycles: 0,
    searches: 1,
    melt: melt(16),
};

const DEFAULT: Effort = Effort {
    core: 1_200_000,
    core_vertices: 320,
    tournament: Tournament {
        runs: 2,
        breadth: 0.45,
        shrink: 4.5,
        hierarchies: 10,
        coarsest: 56,
        tries: 3,
        field: 2.6,
        overlays: 1,
        refinement: two_way(8, 0.5, Reach { pins_per_net: 60, rounds: 2 }),
    },
    first_runs: 2,
    refinement: k_way(10, 0.15, 25),
    rebuilds: 1,
    cycles: 1,
    searches: 4,
    melt: melt(80),
};

const QUALITY: Effort = Effort {
    core: 3_000_000,
    tournament: Tournament {
        runs: 4,
        field: 3.5,
        refinement: two_way(10, 0.5, Reach { pins_per_net: 120, rounds: 2 }),
        ..DEFAULT.tournament
    },
    refinement: k_way(12, 0.2, 45),
    rebuilds: 5,
    cycles: 2,
    melt: melt(250),
    ..DEFAULT
};

/// One newcomer to the population of `best`.
const BEST: Effort = Effort {
    tournament: Tournament {
        runs: 1,
        overlays: 0,
        refinement: two_way(12, 0.5, Reach { pins_per_net: 200, rounds: 4 }),
        ..QUALITY.tournament
    },
    first_runs: 1,
    refinement: k_way(20, 0.2, 60),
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
