//! What each cell weighs: a device's resources, or area.

use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{Scale, VertexId, Weight};
use crate::netlist::{Flat, Netlist, ShapeId};
use crate::target::DeviceLibrary;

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

    /// The area of each cell, or 1 if none has one, and the steps that they count.
    pub fn areas(flat: &Flat, run: &Run<'_>) -> Result<(Vec<Weight>, Scale)> {
        let Some(areas) = flat.areas(run) else {
            return Ok((vec![1; flat.module().cell_count()], Scale::default()));
        };
        let areas = areas.into_iter().map(Decimal::try_from).collect::<Result<Vec<_>>>()?;
        let of_cells = || flat.module().cells().map(|(cell, _)| areas[cell.shape]);
        let scale = Scale::fitting(of_cells().map(|area| (area, 1)));
        Ok((of_cells().map(|area| scale.steps(area)).collect(), scale))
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
