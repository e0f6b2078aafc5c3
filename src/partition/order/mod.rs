//! Linear orderings, in which tightly joined vertices lie close together.

mod window;

use rand::RngExt;
pub(crate) use window::{Attraction, Window};

use super::classical::{SpectralOptions, sizes, spectral};
use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, NetId, VertexId, Weight};

named_enum! {
    /// How vertices are ordered. All but `Spectral` are attractions of Alpert and Kahng's WINDOW, which
    /// appends the vertex most attracted to those already ordered.
    pub enum OrderMethod as "ordering" {
        /// Huang and Kahng's blend of scaled cost and least perimeter.
        #[default]
        Scmp = "scmp",
        /// The share of each net's other pins that are ordered.
        ScaledCost = "scaled-cost",
        /// The nets that touch the ordered vertices.
        MaxAdjacency = "max-adjacency",
        /// The fall in the cut between the ordered vertices and the rest.
        MinPerimeter = "min-perimeter",
        /// The nets that touch the ordered vertices, each over its size less one.
        Absorption = "absorption",
        /// By the Fiedler vector, one connected component after another.
        Spectral = "spectral",
    }
}

/// Tunes an ordering, after section 3.1 of Huang and Kahng, "Multi-Way System Partitioning into a Single
/// Type or Multiple Types of FPGAs", FPGA 1995.
///
/// To keep the time near linear in the pins, the tail fades in three steps, the pull of a net of over 16
/// pins moves in sixteenths, and a net of over 1,000 pins has none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OrderOptions {
    /// The weight of the perimeter term in SCMP. The paper's is 0.3.
    pub alpha: f64,
    /// Only the last so many vertices attract in full; `None` lets all of them.
    pub window: Option<usize>,
    /// Over so many vertices before the window, the attraction fades to nothing.
    pub tail: usize,
}

impl Default for OrderOptions {
    fn default() -> Self {
        Self { alpha: 0.3, window: None, tail: 0 }
    }
}

/// What a net that leaves a set of vertices costs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Its weight in the objective.
    Weight,
    /// Its wires. A net that touches a port leaves every set.
    Pins,
}

impl Measure {
    #[inline]
    pub(crate) fn of(self, graph: &Hypergraph, net: NetId) -> Weight {
        match self {
            Self::Weight => graph.net_weight(net),
            Self::Pins => graph.wiring(net).wires.into(),
        }
    }

    /// Whether the net leaves even a set that holds all its pins.
    #[inline]
    pub(crate) fn leaves(self, graph: &Hypergraph, net: NetId) -> bool {
        self == Self::Pins && graph.wiring(net).port
    }
}

/// Every vertex once, in the order that `method` asks for.
pub(crate) fn order(
    graph: &Hypergraph,
    method: OrderMethod,
    options: &OrderOptions,
    spectral: &SpectralOptions,
    seed: u64,
    run: &Run<'_>,
) -> Result<Vec<VertexId>> {
    let seed = Seed::new(seed);
    let by_window = |attraction| {
        let (window, tail) = (options.window, options.tail);
        let first = VertexId::new(seed.random().random_range(0..graph.vertex_count().max(1) as u32) as usize);
        Window { graph, sizes: &sizes(graph), measure: Measure::Weight, attraction, window, tail }
            .order(first, seed, run)
    };
    run.progress("ordering", 0.0);
    let order = match method {
        OrderMethod::Scmp => by_window(Attraction::Scmp { alpha: options.alpha }),
        OrderMethod::ScaledCost => by_window(Attraction::ScaledCost),
        OrderMethod::MaxAdjacency => by_window(Attraction::MaxAdjacency),
        OrderMethod::MinPerimeter => by_window(Attraction::MinPerimeter),
        OrderMethod::Absorption => by_window(Attraction::Absorption),
        OrderMethod::Spectral => spectral::order(graph, spectral, seed, run),
    };
    run.check()?;
    Ok(order)
}
