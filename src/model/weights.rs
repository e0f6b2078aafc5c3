//! What each cell weighs: a device's resources, or area.

use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{VertexId, Weight};
use crate::netlist::{Flat, Netlist, ShapeId};
use crate::target::DeviceLibrary;

/// Areas are made whole by a power of ten up to this one, or as far as the smallest needs, and then rounded.
const FINEST_AREA_SCALE: f64 = 10_000.0;
const SMALLEST_AREA: f64 = 1e-12;

/// The weights of each shape that the design uses.
pub(super) struct Weights {
    resources: usize,
    of_shape: Vec<Vec<Weight>>,
}

impl Weights {
    pub fn resources(flat: &Flat, library: &DeviceLibrary) -> Result<Self> {
        let resources = library.resources().len().max(1);
        let mut of_shape = vec![Vec::new(); flat.netlist.shapes.len()];
        for shape in flat.used_shapes() {
            of_shape[shape] = use_of(&flat.netlist, shape, library)?;
            of_shape[shape].resize(resources, 0);
        }
        Ok(Self { resources, of_shape })
    }

    /// Areas, made whole; or 1 for each cell if none has one.
    pub fn areas(flat: &Flat, run: &Run<'_>) -> Self {
        let areas = flat.areas(run).unwrap_or_else(|| vec![1.0; flat.netlist.shapes.len()]);
        let is_whole = |value: f64| (value - value.round()).abs() < 1e-6;
        let (used, mut scale) = (flat.used_shapes(), 1.0);
        let smallest =
            used.iter().map(|&shape| areas[shape]).filter(|&area| area > 0.0).fold(f64::MAX, f64::min);
        let is_enough = |scale: f64| {
            scale >= FINEST_AREA_SCALE || used.iter().all(|&shape| is_whole(areas[shape] * scale))
        };
        while (smallest * scale < 1.0 || !is_enough(scale)) && scale < SMALLEST_AREA.recip() {
            scale *= 10.0;
        }
        if scale > 1.0 {
            run.warn(
                Code::ScaledWeights,
                format!("cell areas have decimals, so weights and capacities are counted times {scale}"),
            );
        }
        Self {
            resources: 1,
            of_shape: areas.iter().map(|area| vec![(area * scale).round() as Weight]).collect(),
        }
    }

    pub fn resource_count(&self) -> usize {
        self.resources
    }

    /// The weights of `count` vertices, one after the other, given the vertex of each cell.
    pub fn summed(&self, flat: &Flat, vertices: &[VertexId], count: usize) -> Vec<Weight> {
        let mut sums: Vec<Weight> = vec![0; count * self.resources];
        for ((cell, _), vertex) in flat.module().cells().zip(vertices) {
            let sums = &mut sums[vertex.index() * self.resources..];
            sums.iter_mut()
                .zip(&self.of_shape[cell.shape])
                .for_each(|(sum, &more)| *sum = sum.saturating_add(more));
        }
        sums
    }
}

/// What a cell takes of each of the library's resources. Without a rule of its own, a gate primitive or
/// one of Yosys's single-bit cells goes by that of the `$lut` or `$latch` that it is in BLIF.
pub(crate) fn use_of(netlist: &Netlist, shape: ShapeId, library: &DeviceLibrary) -> Result<Vec<Weight>> {
    library.use_of(&netlist.names[netlist.shapes[shape].type_name]).or_else(|error| {
        netlist.generic_type(shape).and_then(|generic| library.use_of(generic).ok()).ok_or(error)
    })
}
