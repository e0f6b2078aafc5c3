//! A flat design as a hypergraph, and the way back to its cells.

mod copyable;
mod nets;
mod weights;

pub use copyable::Replicate;
pub(crate) use copyable::copyable_cells;
pub(crate) use nets::{Ends, Nets};
pub(crate) use weights::use_of;

use crate::disjoint_sets::DisjointSets;
use crate::error::Result;
use crate::hypergraph::{Hypergraph, HypergraphBuilder, NetId, VertexId, Wiring};
use crate::netlist::{CellId, Flat, WireId};
use crate::run::Run;
use crate::target::DeviceLibrary;
use weights::Weights;

/// The hypergraph of a [`Flat`]. Constants, and nets that nothing drives, join nothing and are left out.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub graph: Hypergraph,
    /// Whether each vertex may be copied. Empty if none may.
    pub copyable: Vec<bool>,
    vertices: Vec<VertexId>,
    /// The lowest cell of each vertex.
    first_cells: Vec<CellId>,
    /// The root wire of each net.
    wires: Vec<WireId>,
}

/// What the user asks of a model, beyond what the design and the library do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Demands {
    /// Each list of cells becomes one vertex.
    pub together: Vec<Vec<CellId>>,
    pub uncopied: Vec<CellId>,
    /// Cells that rules may send to different devices, so that none is joined to another only to pack well.
    pub loose: Vec<CellId>,
    /// By root wire, in place of the model's own weights.
    pub net_weights: Vec<(WireId, crate::hypergraph::Weight)>,
    /// Lets a clock that is made inside the design leave its device.
    pub cut_clocks: bool,
}

impl Model {
    /// With a `library`, for `assign`: a vertex weighs its resources, and the drivers of a tristate net
    /// are one vertex. Without, for `partition`: vertex `i` is cell `i`, and weighs its area or else 1.
    pub fn new(
        flat: &Flat,
        library: Option<&DeviceLibrary>,
        replicate: Replicate,
        run: &Run<'_>,
    ) -> Result<Self> {
        Self::with_demands(flat, library, replicate, &Demands::default(), run)
    }

    pub fn with_demands(
        flat: &Flat,
        library: Option<&DeviceLibrary>,
        replicate: Replicate,
        demands: &Demands,
        run: &Run<'_>,
    ) -> Result<Self> {
        let weights =
            library.map_or_else(|| Ok(Weights::areas(flat)), |library| Weights::resources(flat, library))?;
        let nets = Nets::new(flat, run)?;
        nets.check_drivers(flat, library.is_some())?;
        nets.warn_of_undriven(flat, run);
        let (vertices, first_cells) = group(flat, library.map(|_| &nets), demands);
        let mut builder = HypergraphBuilder::new(weights.resource_count());
        for vertex_weights in
            weights.summed(flat, &vertices, first_cells.len()).chunks(weights.resource_count())
        {
            builder.add_vertex(vertex_weights)?;
        }
        let mut wires = Vec::new();
        for wire in flat.module().wires().filter(|&wire| nets.joins(wire)) {
            if wires.len() % 65536 == 0 {
                run.check()?;
            }
            let mut drivers = nets.drivers(wire).map(|cell| vertices[cell]);
            let driver = drivers.next().filter(|&first| drivers.all(|other| other == first));
            let wiring = Wiring { driver, port: nets.ends(wire).is_port(), ..Wiring::default() };
            builder.add_wired_net(nets.pins(wire).iter().map(|pin| vertices[pin.cell]), 1, wiring)?;
            wires.push(wire);
        }
        // A cell that shares a net with another driver is not copyable, so no group is.
        let copyable = match replicate {
            Replicate::None => Vec::new(),
            _ => {
                let mut cells = copyable_cells(flat, &nets, replicate, run)?;
                let held = demands.together.iter().flatten().chain(&demands.uncopied);
                held.for_each(|&cell| cells[first_cells[vertices[cell]]] = false);
                first_cells.iter().map(|&cell| cells[cell]).collect()
            }
        };
        Ok(Self { graph: builder.build(), copyable, vertices, first_cells, wires })
    }

    pub fn vertex(&self, cell: CellId) -> VertexId {
        self.vertices[cell]
    }

    /// The vertex's cell, or the first of its group.
    pub fn cell(&self, vertex: VertexId) -> CellId {
        self.first_cells[vertex]
    }

    /// The root wire of `net`.
    pub fn wire(&self, net: NetId) -> WireId {
        self.wires[net]
    }

    /// How an error names `vertex`.
    pub fn describe(&self, flat: &Flat, vertex: VertexId) -> String {
        let label = flat.cell_label(self.cell(vertex));
        match self.vertices.iter().filter(|&&other| other == vertex).count() {
            1 => format!("cell `{label}`"),
            count => format!("the group of {count} tristate drivers with cell `{label}`"),
        }
    }
}

/// The vertex of each cell, and the first cell of each vertex. With `nets`, cells that drive one net
/// share a vertex.
fn group(flat: &Flat, nets: Option<&Nets>, demands: &Demands) -> (Vec<VertexId>, Vec<CellId>) {
    let mut sets = DisjointSets::<CellId>::new(flat.module().cell_count());
    if let Some(nets) = nets {
        for wire in flat.module().wires().filter(|&wire| nets.ends(wire).ties_drivers()) {
            nets.drivers(wire).reduce(|first, other| {
                let (first, other) = (sets.root(first), sets.root(other));
                sets.attach(first.max(other), first.min(other));
                first
            });
        }
    }
    for pair in demands.together.iter().flat_map(|cells| cells.windows(2)) {
        let (first, other) = (sets.root(pair[0]), sets.root(pair[1]));
        sets.attach(first.max(other), first.min(other));
    }
    let (mut vertices, mut first_cells) = (Vec::new(), Vec::new());
    for cell in flat.module().cell_ids() {
        let first = sets.root(cell);
        if first == cell {
            first_cells.push(cell);
        }
        vertices.push(if first == cell { VertexId::new(first_cells.len() - 1) } else { vertices[first] });
    }
    (vertices, first_cells)
}
