//! A folder read back into the system that it describes.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::tables::{CellRow, read_cells, read_pin_list};
use super::{CELLS_FILE, Contents, DeviceSummary, Summary, checksums, open_in};
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::run::Run;
use crate::formats::{Source, SourceOptions};
use crate::hypergraph::{BlockId, VertexId};
use crate::partition::replication::Layout;
use crate::system::{Port, PortId, System, Wire};

/// A folder that `assign` wrote.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub path: &'a Path,
    pub summary: &'a Summary,
    pub options: &'a SourceOptions,
}

/// The cells whose name another has too. `cells.csv` cannot say which of them is where.
pub(crate) type Namesakes = FxHashSet<usize>;

impl Written<'_> {
    pub fn open(self, name: &str) -> Result<Source> {
        open_in(self.path, name, self.options)
    }

    /// The bytes of a file, if they are known to be as they were written.
    pub fn intact(self, name: &str) -> Option<Vec<u8>> {
        let (sum, path) = (self.summary.checksums.as_ref()?.files.get(name)?, self.path.join(name));
        (path.is_file() && checksums::of_file(&path).ok()? == *sum).then(|| std::fs::read(path).ok())?
    }

    /// That of `device` as it stands, which may have the names of an earlier version of the design.
    pub fn pin_list(self, device: &DeviceSummary) -> Result<Vec<Port>> {
        read_pin_list(&self.open(&device.pin_list)?, self.summary)
    }

    /// The devices, their ports and the wires between them, as the pin lists have them. It has no cells.
    pub fn system(self) -> Result<System> {
        let names = self.summary.devices.iter().map(|device| device.name.clone());
        let mut system = System::new(names.collect(), Layout::default());
        for (device, stated) in system.devices.iter_mut().zip(&self.summary.devices) {
            device.ports = self.pin_list(stated)?;
            for port in &mut device.ports {
                stated
                    .kept
                    .as_ref()
                    .and_then(|kept| kept.nets.get(&port.name))
                    .inspect(|net| port.net.clone_from(net));
            }
        }
        // A wire is known by its net and its ends. Should several share both, their ports pair up in order.
        let mut alike = BTreeMap::<_, Vec<Vec<PortId>>>::new();
        for (device, built) in ids::<BlockId>(system.devices.len()).zip(&system.devices) {
            for (index, port) in built.ports.iter().enumerate() {
                let mut devices: Vec<_> = port.peer_devices().chain([device]).collect();
                devices.sort_unstable();
                // A looped clock has two ends on the device that makes it.
                let own = devices.iter().filter(|&&end| end == device).count();
                let wires =
                    alike.entry((&port.net, devices, Vec::from_iter(port.design_ports()))).or_default();
                match wires
                    .iter_mut()
                    .find(|ends| ends.iter().filter(|end| end.device == device).count() < own)
                {
                    Some(ends) => ends.push(PortId { device, index }),
                    None => wires.push(vec![PortId { device, index }]),
                }
            }
        }
        system.wires = alike.into_values().flatten().map(|ends| Wire { net: None, ends }).collect();
        Ok(system)
    }

    /// Where `cells.csv` puts the cells of `design`. It must give each one home, and list nothing else.
    pub fn cells(self, design: Contents<'_>, run: &Run<'_>) -> Result<(Layout, Namesakes)> {
        let fault = |what: String| Error::mismatch(format!("{CELLS_FILE} {what}"));
        let (rows, devices) = (read_cells(&self.open(CELLS_FILE)?)?, self.summary.device_ids());
        let cells: Vec<_> = design.cells().collect();
        // The cells of each name and type, and how many of them have a home.
        let mut alike = FxHashMap::<(&str, &str), (SmallVec<[VertexId; 1]>, usize)>::default();
        let (mut firsts, mut namesakes) = (FxHashMap::default(), Namesakes::default());
        for (cell, (name, type_name)) in cells.iter().enumerate() {
            run.poll(cell)?;
            alike.entry((name, type_name)).or_default().0.push(VertexId::new(cell));
            namesakes.extend(firsts.insert(name, cell).into_iter().flat_map(|other| [other, cell]));
        }
        let (mut homes, mut copies) = (vec![None; cells.len()], FxHashSet::default());
        let homes_first = rows.iter().filter(|row| !row.is_copy).chain(rows.iter().filter(|row| row.is_copy));
        for (index, CellRow { cell, type_name, device, is_copy }) in homes_first.enumerate() {
            run.poll(index)?;
            let stray = || fault(format!("lists a `{type_name}` `{cell}`, which the design lacks"));
            let (named, housed) = alike.get_mut(&(cell, type_name)).ok_or_else(stray)?;
            let unknown = || fault(format!("names a device `{device}`, which there is not"));
            let block = *devices.get(&**device).ok_or_else(unknown)?;
            if !is_copy {
                let &next = named.get(*housed).ok_or_else(|| fault(format!("gives `{cell}` two homes")))?;
                (homes[next], *housed) = (Some(block), *housed + 1);
            } else if !named.iter().any(|&next| homes[next] != Some(block) && copies.insert((next, block))) {
                return Err(fault(format!("lists `{cell}` twice in {device}")));
            }
        }
        let homes = homes.into_iter().zip(&cells);
        let homes =
            homes.map(|(home, (name, _))| home.ok_or_else(|| fault(format!("gives `{name}` no home"))));
        Ok((Layout::with_copies(homes.collect::<Result<_>>()?, Vec::from_iter(copies)), namesakes))
    }
}
