//! What each preset spends its time on. All the constants that trade time for cut are here.

use super::anneal::Schedule;
use super::bisect::Tournament;
use super::flows::Reach;
use super::refine::Refinement;
use crate::partition::{Preset, Problem};

/// A hypergraph of fewer vertices has too few levels to branch on, and gets more starts instead.
const SMALL: usize = 200;
/// More blocks than this are many.
const FEW_BLOCKS: usize = 16;
/// A block of fewer vertices is tiny.
const TINY_BLOCK: usize = 100;
/// The rounds of rebuilding that `default` gives a core. Its clusters make bisections err more, and it is small beside its input.
const CORE_REBUILDS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// A hypergraph of more pins is coarsened once to a core, before anything is tried twice.
    core: usize,
    /// The core keeps at least this many vertices for each block.
    pub core_vertices: usize,
    /// How each bisection is made.
    pub tournament: Tournament,
    /// How often recursive bisection splits each group of three or four blocks.
    pub rivals: usize,
    /// How more than two blocks are refined together, and any number above the core.
    pub refinement: Refinement,
    /// Rounds in which each district is solved afresh.
    pub rebuilds: usize,
    /// Rounds in which each district is coarsened and refined again.
    pub cycles: usize,
    /// The most turns that flows and FM take at the end, on more than two blocks.
    pub finishes: usize,
    /// The most rounds of FM searches in each.
    pub searches: usize,
    /// The annealing of a [dense](super::dense) cut, and of one that is far from settled.
    pub melt: Schedule,
}

/// For two blocks, a short hot start shakes the cut loose.
const fn two_way(sweeps: usize, warmth: f32, flows: Reach) -> Refinement {
    Refinement { anneal: Schedule { sweeps, warmth, heat: 0.15, waking: 7 }, flows }
}

/// More blocks would melt into each other at that heat.
const fn k_way(sweeps: usize, warmth: f32, pins_per_net: usize) -> Refinement {
    Refinement {
        anneal: Schedule { sweeps, warmth, heat: 0.06, waking: 20 },
        flows: Reach { pins_per_net, rounds: 1 },
    }
}

const fn melt(sweeps: usize) -> Schedule {
    Schedule { sweeps, warmth: 0.22, heat: 0.3, waking: u32::MAX }
}

const FAST: Effort = Effort {
    core: 45_000,
    core_vertices: 100,
    tournament: Tournament {
        breadth: 0.25,
        shrink: 8.0,
        coarsest: 40,
        winners: 1,
        overlays: 0,
        tries: 5,
        field: 1.6,
        refinement: two_way(6, 0.35, Reach { pins_per_net: 0, rounds: 0 }),
        ..DEFAULT.tournament
    },
    rivals: 1,
    refinement: k_way(9, 0.1, 15),
    rebuilds: 0,
    cycles: 0,
    finishes: 1,
    searches: 1,
    melt: melt(16),
};

const DEFAULT: Effort = Effort {
    core: 1_200_000,
    core_vertices: 320,
    tournament: Tournament {
        runs: 3,
        breadth: 0.58,
        shrink: 4.5,
        hierarchies: 10,
        coarsest: 56,
        tries: 3,
        field: 4.0,
        winners: 6,
        overlays: 1,
        refinement: two_way(8, 0.45, Reach { pins_per_net: 35, rounds: 1 }),
    },
    rivals: 2,
    refinement: k_way(10, 0.15, 30),
    rebuilds: 0,
    cycles: 0,
    finishes: 3,
    searches: 2,
    melt: melt(80),
};

/// For two blocks, each of several runs can be narrower.
const DEFAULT_TWO: Effort = DEFAULT.with_size(0.42, 2.5);

/// For many blocks, V-cycles gain more than rivals, and there are districts enough to keep the threads busy.
const DEFAULT_MANY: Effort = Effort { rivals: 1, cycles: 1, ..DEFAULT.with_size(0.85, 4.5) };

/// Blocks of a few vertices are all boundary, which makes flows and FM dear, and have few good cuts to choose from.
const DEFAULT_TINY: Effort = Effort { rebuilds: 1, finishes: 1, ..DEFAULT_MANY.with_size(0.45, 2.6) };

const QUALITY: Effort = Effort {
    core: 3_000_000,
    tournament: Tournament {
        runs: 4,
        breadth: 0.85,
        field: 4.5,
        winners: 8,
        overlays: 2,
        refinement: two_way(10, 0.5, Reach { pins_per_net: 70, rounds: 1 }),
        ..DEFAULT.tournament
    },
    refinement: k_way(12, 0.24, 50),
    rebuilds: 9,
    cycles: 2,
    finishes: 5,
    searches: 3,
    melt: melt(250),
    ..DEFAULT
};

const QUALITY_TWO: Effort = QUALITY.with_size(0.55, 3.5);

const QUALITY_MANY: Effort = Effort { rivals: 1, ..QUALITY.with_size(1.1, 4.5) };

/// One newcomer to the population of `best`.
const BEST: Effort = Effort {
    tournament: Tournament {
        runs: 1,
        breadth: 0.5,
        field: 3.5,
        winners: 1,
        overlays: 0,
        refinement: two_way(12, 0.5, Reach { pins_per_net: 200, rounds: 4 }),
        ..QUALITY.tournament
    },
    rivals: 1,
    refinement: k_way(20, 0.2, 60),
    rebuilds: 1,
    cycles: 1,
    ..QUALITY
};

impl Effort {
    const fn with_size(self, breadth: f64, field: f64) -> Self {
        Self { tournament: Tournament { breadth, field, ..self.tournament }, ..self }
    }

    pub(super) fn of(preset: Preset, problem: &Problem<'_>) -> Self {
        let mut effort = match (preset, problem.bounds.k()) {
            (Preset::Fast, _) => FAST,
            (Preset::Default, 2) => DEFAULT_TWO,
            (Preset::Default, ..=FEW_BLOCKS) => DEFAULT,
            (Preset::Default, k) if problem.graph.vertex_count() < TINY_BLOCK * k => DEFAULT_TINY,
            (Preset::Default, _) => DEFAULT_MANY,
            (Preset::Quality, 2) => QUALITY_TWO,
            (Preset::Quality, ..=FEW_BLOCKS) => QUALITY,
            (Preset::Quality, _) => QUALITY_MANY,
            (Preset::Best, _) => BEST,
        };
        if preset == Preset::Default && problem.graph.pin_count() > effort.core && effort.rebuilds == 0 {
            (effort.rebuilds, effort.cycles) = (CORE_REBUILDS, 1);
        }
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
