//! Overlapping devices from a file, made disjoint.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Design, Job};
use crate::assign::wcdp::make_disjoint;
use crate::base::error::Result;
use crate::formats::lists;
use crate::hypergraph::VertexId;

impl Job<'_> {
    /// [`make_disjoint`] on the devices in a file, whose lines are `cell device` and may repeat a cell.
    ///
    /// It returns the cells that each device keeps, by the device's number.
    pub fn make_disjoint(
        &self,
        design: &Design,
        list: impl AsRef<Path>,
    ) -> Result<BTreeMap<u32, Vec<VertexId>>> {
        self.run(|run| {
            let (circuit, source) = (design.circuit(run)?, self.open(list.as_ref())?);
            let mut devices = BTreeMap::<u32, Vec<VertexId>>::new();
            for (cell, device) in circuit.with_cells(|cells| lists::read_members(&source, cells))? {
                devices.entry(device.0).or_default().push(VertexId::new(cell));
            }
            let (numbers, cells): (Vec<_>, Vec<_>) = devices.into_iter().unzip();
            Ok(numbers.into_iter().zip(make_disjoint(circuit.graph(), &cells)?).collect())
        })
    }
}
