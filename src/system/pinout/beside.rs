//! Placing the flip-flops at the two ends of each link's wire beside their pins.
//!
//! nextpnr does not time a path to or from a pin, so it leaves them among the logic that they serve. On a slow part the
//! way to the pin then takes most of a cycle of the link clock. Nor does it mind the skew between that clock's two
//! buffers, which breaks hold if they are on opposite edges. So those are placed too.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::netlist::PropertyKind::Attribute;
use crate::netlist::{Netlist, Property, Roots, quote};
use crate::system::System;
use crate::target::DeviceLibrary;

impl System {
    /// For the pins whose package names a site. The flip-flops of a tile share their clock, so a tile that a cell of the
    /// design asks for is left to it.
    pub(super) fn place_link_cells(&mut self, library: &DeviceLibrary) {
        let (Some(split), Some(links), Some(family)) =
            (&mut self.netlists, &self.multiplexing, library.silicon.family)
        else {
            return;
        };
        let (register, netlist) = (&family.startup.rising, &mut split.netlist);
        let Some(key) = library.silicon.primitive(register.cell_type).and_then(|it| it.site.as_deref())
        else {
            return;
        };
        let wires: FxHashSet<_> =
            links.wires.iter().map(|wire| &wire.name).chain(&links.frame_wires).collect();
        let tile = |site: &str| site.rsplit_once('/').map_or(site, |(tile, _)| tile).to_owned();
        for (device, &id) in self.devices.iter().zip(&split.devices) {
            let Some(package) = device.pinout.as_ref().map(|pinout| &pinout.package) else { continue };
            let (module, roots) = (&netlist.modules[id], Roots::of(&netlist.modules[id]));
            let is_link = |list| netlist.spelling(list, Attribute, &links.mark).is_some();
            let own = module.cells().map(|(cell, _)| cell.properties).filter(|&list| !is_link(list));
            let taken: FxHashSet<_> =
                own.filter_map(|list| netlist.text(list, Attribute, key)).map(|site| tile(&site)).collect();
            let ports = device.ports.iter().zip(&module.ports).filter(|(row, _)| wires.contains(&row.net));
            let sites = ports.filter_map(|(row, port)| {
                let site = package.pins[package.find(row.pin.name()?)?].beside.as_ref()?;
                (!taken.contains(&tile(site))).then_some((roots.net(port.bits[0]), site))
            });
            let (mut sites, mut placed): (FxHashMap<_, _>, _) = (sites.collect(), Vec::new());
            for cell in module.cell_ids().filter(|&cell| is_link(module.cell(cell).properties)) {
                let shape = &netlist.shapes[module.cell(cell).shape];
                if &netlist.names[shape.type_name] == register.cell_type {
                    let ends = [register.inputs[1], register.output]
                        .map(|port| shape.pin_named(&netlist.names, port));
                    let site = ends
                        .into_iter()
                        .flatten()
                        .find_map(|pin| sites.remove(&roots.net(module.pins(cell)[pin])));
                    placed.extend(site.map(|site| (cell, site)));
                }
            }
            let type_of = |cell| &netlist.names[netlist.shapes[module.cell(cell).shape].type_name];
            let is_rival = |cell| package.buffer_rivals.iter().any(|rival| rival.matches(type_of(cell)));
            if !module.cell_ids().any(is_rival)
                && package.link_buffers.iter().all(|site| !taken.contains(&tile(site)))
            {
                let buffers = module.cell_ids().filter(|&cell| {
                    type_of(cell) == family.startup.buffer.cell_type && is_link(module.cell(cell).properties)
                });
                placed.extend(buffers.zip(&package.link_buffers));
            }
            let Netlist { names, properties, modules, .. } = &mut *netlist;
            for (cell, site) in placed {
                let (site, list) = (
                    Property::new(names, Attribute, key, &quote(site)),
                    &mut modules[id].cell_mut(cell).properties,
                );
                let others = properties.without(*list, |each| (each.kind, each.key) == (Attribute, site.key));
                *list = properties.extended(others, &[site]);
            }
        }
    }
}
