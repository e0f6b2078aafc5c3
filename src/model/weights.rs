//! What each cell weighs: a device's resources, or area.

use crate::error::Result;
use crate::hypergraph::{VertexId, Weight};
use crate::netlist::{Flat, Netlist, ShapeId};
use crate::target::DeviceLibrary;

/// Areas are made whole by a power of ten up to this one, and then rounded.
const FINEST_AREA_SCALE: f64 = 10_000.0;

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

    /// A cell without an area weighs as much as the smallest that has one, or 1 if none has.
    pub fn areas(flat: &Flat) -> Self {
        let area =
            |shape| flat.netlist.definition(shape).and_then(|module| flat.netlist.modules[module].area);
        let areas: Vec<f64> = flat.used_shapes().into_iter().filter_map(area).collect();
        let is_whole = |value: f64| (value - value.round()).abs() < 1e-6;
        let mut scale = 1.0;
        while scale < FINEST_AREA_SCALE && !areas.iter().all(|area| is_whole(area * scale)) {
            scale *= 10.0;
        }
        let scaled = |area: f64| (area * scale).round().max(0.0) as Weight;
        let smallest = areas.iter().map(|&area| scaled(area)).filter(|&weight| weight > 0).min();
        let weight = |shape| smallest.map_or(1, |smallest| area(shape).map_or(smallest, scaled));
        Self { resources: 1, of_shape: flat.netlist.shapes.ids().map(|shape| vec![weight(shape)]).collect() }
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
