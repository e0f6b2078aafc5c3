//! What each cell weighs: a device's resources, or area.

use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::hypergraph::{Scale, VertexId, Weight};
use crate::netlist::{Flat, Netlist, ONE_WAY, ShapeId};
use crate::target::DeviceLibrary;

/// How many weights a vertex has.
pub(super) fn count(library: &DeviceLibrary) -> usize {
    library.resources().len().max(1)
}

/// With the resources of those that the design uses.
pub(super) fn cell_types(flat: &Flat, library: &DeviceLibrary) -> Result<CellTypes> {
    let has_area = |shape| area_of(&flat.netlist, shape).is_some();
    if library.use_of_area(Decimal::ZERO).is_some()
        && flat.module().cell_count() > 0
        && !flat.used_shapes().into_iter().any(has_area)
    {
        return Err(Error::input(
            format!("the device library `{}` counts area, and no cell of the design has one", library.name()),
            "give their Liberty or genlib file with --cells",
        ));
    }
    let mut types = CellTypes::new(&flat.netlist, &library.silicon.primitives);
    for shape in flat.used_shapes() {
        types.0[shape].resources = use_of(&flat.netlist, shape, library)?;
    }
    Ok(types)
}

/// The area of each cell, or 1 if none has one, and the steps that they count.
pub(super) fn areas(flat: &Flat, run: &Run<'_>) -> Result<(Vec<Weight>, Scale)> {
    let Some(areas) = flat.areas(run) else {
        return Ok((vec![1; flat.module().cell_count()], Scale::default()));
    };
    let areas = areas.into_iter().map(Decimal::try_from).collect::<Result<Vec<_>>>()?;
    let of_cells = || flat.module().cells().map(|(cell, _)| areas[cell.shape]);
    let scale = Scale::fitting(of_cells().map(|area| (area, 1)));
    Ok((of_cells().map(|area| scale.steps(area)).collect(), scale))
}

/// The weights of `total` vertices, one after the other, given the vertex of each cell.
pub(super) fn summed(
    fabric: &Fabric<'_>,
    library: &DeviceLibrary,
    vertices: &[VertexId],
    total: usize,
) -> Vec<Weight> {
    let mut sums: Vec<Weight> = vec![0; total * count(library)];
    for (cell, vertex) in fabric.flat.module().cell_ids().zip(vertices) {
        let sums = sums[vertex.index() * count(library)..].iter_mut();
        sums.zip(&fabric.cell_type(cell).resources).for_each(|(sum, &more)| *sum = sum.saturating_add(more));
    }
    sums
}

fn area_of(netlist: &Netlist, shape: ShapeId) -> Option<f64> {
    netlist.modules[netlist.definition(shape)?].area
}

/// What a cell takes of each of the library's resources. One whose area counts needs no other rule.
pub(crate) fn use_of(netlist: &Netlist, shape: ShapeId, library: &DeviceLibrary) -> Result<Vec<Weight>> {
    let area = area_of(netlist, shape).filter(|_| library.use_of_area(Decimal::ZERO).is_some());
    let Some(mut uses) = area.map(Decimal::try_from).transpose()?.and_then(|area| library.use_of_area(area))
    else {
        return use_of_type(netlist, shape, library);
    };
    for (sum, more) in uses.iter_mut().zip(use_of_type(netlist, shape, library).unwrap_or_default()) {
        *sum = sum.saturating_add(more);
    }
    Ok(uses)
}

/// Without a rule of its own, a gate primitive or one of Yosys's single-bit cells goes by that of the `$lut` or
/// `$latch` that it is in BLIF.
fn use_of_type(netlist: &Netlist, shape: ShapeId, library: &DeviceLibrary) -> Result<Vec<Weight>> {
    let type_name = &netlist.names[netlist.shapes[shape].type_name];
    library.use_of(type_name).or_else(|error| {
        if type_name == ONE_WAY {
            return Err(Error::input(
                "an `assign` passes a net that may float to one with another driver, and no part can pass a `z` one way",
                "use one net for both ends, or drive the target through a tristate gate",
            ));
        }
        netlist.generic_type(shape).and_then(|generic| library.use_of(generic).ok()).ok_or(error)
    })
}
