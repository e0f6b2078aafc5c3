//! A flat design as a hypergraph, and the way back to its cells.

mod build;
mod causes;
mod checks;
mod clock_trees;
mod clocks;
mod copyable;
mod device_wide;
mod dividers;
mod followers;
mod groups;
mod hierarchy;
mod io_sites;
mod outlets;
mod sites;
mod synchronisers;
mod translate;
mod weights;

use rustc_hash::FxHashMap;

pub(crate) use causes::Causes;
pub(crate) use clock_trees::{ClockTree, Source, Tap};
pub use copyable::Replicate;
use copyable::copyable_cells;
pub(crate) use copyable::valid_copies;
pub(crate) use hierarchy::Hierarchy;
pub(crate) use translate::{translate, translated_cells};
pub(crate) use weights::use_of;

use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::CellTypes;
use crate::hypergraph::{Hypergraph, NetId, VertexId};
use crate::netlist::{CellId, Direction, Flat, WireId};
use crate::target::DeviceLibrary;
use groups::Bond;

/// The hypergraph of a [`Flat`]. Constants, and nets that nothing drives, join nothing and are left out.
///
/// With real parts, two more things happen. An input or global buffer is a *follower*: it goes wherever its
/// readers go, as a global reset goes wherever there is something to reset. And an
/// *outlet*, an output bit with no net of its own, gets one; and a vertex too, unless a
/// cell drives it.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub graph: Hypergraph,
    /// Whether each vertex may be copied. Empty if none may.
    pub copyable: Vec<bool>,
    /// Lists of vertices that each need the same site, and so a device of their own.
    pub rivals: Vec<Vec<VertexId>>,
    pub cell_types: CellTypes,
    /// For a follower, that of its first reader.
    vertices: Vec<VertexId>,
    /// The lowest cell of each vertex. The vertices of outlets come after these.
    first_cells: Vec<CellId>,
    bonds: FxHashMap<VertexId, Bond>,
    /// The vertices that each follower serves, in rising order.
    followers: FxHashMap<CellId, Vec<VertexId>>,
    /// The vertex that drives each outlet, by the wire of its port bit.
    outlets: FxHashMap<WireId, VertexId>,
    /// The root wire of each net, or the port bit of an outlet.
    wires: Vec<WireId>,
    /// Of each net; empty without a library.
    traits: Vec<Traits>,
}

/// What a net is to a board.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// Whether it is a clock, from the board or made inside.
    pub clock: bool,
    /// Whether it looks like a reset. Only real parts tell.
    pub reset: bool,
    /// Whether it is known to come from logic, and not from a register.
    pub combinational: bool,
    /// For the pad side of an IO cell that is no follower: the direction of the design's port.
    pub pad: Option<Direction>,
    /// Whether a cell on it works only beside the pin of its port, as a DDR register does.
    pub at_pin: bool,
    /// Whether it is on a port, and its driver may let go. No device could pass that on.
    pub floats: bool,
}

/// What the user asks of a model, beyond what the design and the library do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Demands {
    /// Each list of cells becomes one vertex.
    pub together: Vec<Vec<CellId>>,
    pub uncopied: Vec<CellId>,
    /// Cells that rules may send to different devices, so that no guess and no gain in packing joins them.
    pub loose: Vec<CellId>,
    /// The port bits whose registers are part of their IO sites.
    pub registered: Vec<WireId>,
    /// Lets every clock that is made inside the design leave its device, and not only those that may be looped.
    pub cut_clocks: bool,
    /// Whether the board's wiring is given, so that only a clock can come from outside to several devices.
    pub fixed_board: bool,
    /// The nets that such a board brings to each device as it does a clock.
    pub direct: Vec<WireId>,
}

impl Model {
    /// With a `library`, for `assign`: a vertex weighs its resources, and cells that must share a device
    /// are one vertex. Without, for `partition`: vertex `i` is cell `i`, and weighs its area or else 1.
    pub fn new(
        flat: &Flat,
        library: Option<&DeviceLibrary>,
        replicate: Replicate,
        run: &Run<'_>,
    ) -> Result<Self> {
        Self::with_demands(flat, library, replicate, &Demands::default(), run)
    }

    /// `flat` must have been through [`define_primitives`](crate::cells::define_primitives). Without a library, `demands` play no part.
    pub fn with_demands(
        flat: &Flat,
        library: Option<&DeviceLibrary>,
        replicate: Replicate,
        demands: &Demands,
        run: &Run<'_>,
    ) -> Result<Self> {
        match library {
            Some(library) => build::for_devices(flat, library, replicate, demands, run),
            None => build::of_cells(flat, replicate, run),
        }
    }

    /// The vertex whose home is the home of `cell`.
    pub fn vertex(&self, cell: CellId) -> VertexId {
        self.vertices[cell]
    }

    /// The vertices each of whose instances needs one of `cell` beside it.
    pub fn holders(&self, cell: CellId) -> &[VertexId] {
        self.followers.get(&cell).map_or(std::slice::from_ref(&self.vertices[cell]), Vec::as_slice)
    }

    pub fn is_follower(&self, cell: CellId) -> bool {
        self.followers.contains_key(&cell)
    }

    /// The vertex that drives the output bit `wire`, if that is an outlet.
    pub fn outlet(&self, wire: WireId) -> Option<VertexId> {
        self.outlets.get(&wire).copied()
    }

    /// The root wire of `net`, or the port bit of an outlet.
    pub fn wire(&self, net: NetId) -> WireId {
        self.wires[net]
    }

    pub fn traits(&self, net: NetId) -> Traits {
        self.traits.get(net.index()).copied().unwrap_or_default()
    }

    /// Whether `net` is an input of the design that must reach each device directly.
    pub fn is_board_clock(&self, net: NetId) -> bool {
        let wiring = self.graph.wiring(net);
        self.traits(net).clock && wiring.port && wiring.driver.is_none()
    }

    /// Whether the port on `net` must be a pin of the device that holds its cells.
    pub fn is_pad(&self, net: NetId) -> bool {
        self.traits(net).pad.is_some() || self.traits(net).at_pin
    }

    /// How an error names `vertex`.
    pub fn describe(&self, flat: &Flat, vertex: VertexId) -> String {
        let Some(&first) = self.first_cells.get(vertex.index()) else {
            let bit = self.outlets.iter().find(|&(_, &driver)| driver == vertex).map(|(&bit, _)| bit);
            return format!("output `{}`", bit.map(|bit| flat.wire_label(bit)).unwrap_or_default());
        };
        let label = flat.cell_label(first);
        let count = self.vertices.iter().filter(|&&other| other == vertex).count();
        let reason = match self.bonds.get(&vertex) {
            None => return format!("cell `{label}`"),
            Some(Bond::Packing) => "which pack together".into(),
            Some(Bond::Dedicated) => "which dedicated wires join".into(),
            Some(Bond::IoSite) => "which share an IO site".into(),
            Some(&Bond::DeviceWide(cell)) => format!(
                "which {} serves; its outputs are read, so it is not copied, and they leave it only with \
                 --allow {}",
                flat.describe(cell),
                Code::DeviceWideCell
            ),
            Some(Bond::Synchroniser) => "which hold a synchroniser".into(),
            Some(Bond::Constraint) => "which a constraint keeps together".into(),
            Some(&Bond::Tristate(net)) => format!("which drive the tristate net `{}`", flat.wire_label(net)),
            Some(&Bond::Clock(net)) => format!(
                "whose clock `{}` is made inside the design, and is cut only with --cut-clocks; on a free board, a PLL's or \
                 a divider's is too if only synchronisers join it to the clocks of its source",
                flat.wire_label(net)
            ),
        };
        format!("the group of {count} cells with `{label}` ({reason})")
    }
}
