//! The settings that the tools take from a parameter of the IO cell, whatever the constraint file says:
//! putting them there, and taking them out again to compare.

use crate::netlist::{
    CellId, Constant, ModuleId, Names, Netlist, Property, PropertyKind, bits_of, quote, spell_bits, unquote,
};
use crate::system::System;
use crate::target::constraints::Pull;

/// The attribute that names the parameter that was set, and the one with the value that it had, if any.
/// A design with these `names` has neither.
fn marks(names: &Names) -> [String; 2] {
    let marks =
        (0..).map(|gap| ["netkerf_set", "netkerf_was"].map(|mark| format!("{mark}{}", "_".repeat(gap))));
    marks.into_iter().find(|marks| marks.iter().all(|mark| names.find(mark).is_none())).unwrap_or_default()
}

impl System {
    /// Gives the IO cells the pulls of their ports.
    pub(super) fn set_parameters(&mut self) {
        let Some(split) = &mut self.netlists else { return };
        let marks = marks(&split.netlist.names);
        let Netlist { names, properties, modules, dialect, .. } = &mut split.netlist;
        for (device, &module) in self.devices.iter_mut().zip(&split.devices) {
            for port in device.pinout.iter_mut().flat_map(|device| &mut device.ports) {
                let Some((cell, name)) = &port.pull_parameter else { continue };
                let (list, key) = (&mut modules[module].cell_mut(*cell).properties, names.intern(name));
                let (old, is_up) =
                    (properties.value(*list, PropertyKind::Parameter, key), port.pull == Some(Pull::Up));
                let bits = old.and_then(|old| bits_of(*dialect, &names[old]));
                if bits.is_some_and(|bits| bits.contains(&Constant::One)) == is_up {
                    port.pull_parameter = None;
                    continue;
                }
                let mut new = properties[*list].to_vec();
                new.retain(|each| (each.kind, each.key) != (PropertyKind::Parameter, key));
                let value = names.intern(&spell_bits(*dialect, &[Constant::from_bit(is_up)]));
                new.push(Property { kind: PropertyKind::Parameter, key, value });
                for (mark, value) in marks.iter().zip([Some(names.intern(&quote(name))), old]) {
                    let mark =
                        |value| Property { kind: PropertyKind::Attribute, key: names.intern(mark), value };
                    new.extend(value.map(mark));
                }
                *list = properties.intern(&new);
            }
        }
    }
}

/// Undoes [`System::set_parameters`] in `device`, for a design with the names `of_design`. Returns each cell
/// that was changed, with whether its parameter was 1.
pub(crate) fn restore_parameters(
    netlist: &mut Netlist,
    device: ModuleId,
    of_design: &Names,
) -> Vec<(CellId, bool)> {
    let Netlist { names, properties, modules, dialect, .. } = netlist;
    let ([set, was], module) = (marks(of_design).map(|mark| names.find(&mark)), &mut modules[device]);
    let mut changed = Vec::new();
    for cell in module.cell_ids().take_while(|_| set.is_some()) {
        let list = &mut module.cell_mut(cell).properties;
        let marked = |mark: Option<_>| properties.value(*list, PropertyKind::Attribute, mark?);
        let Some(key) = marked(set).and_then(|name| names.find(&unquote(&names[name])?)) else { continue };
        let bits = properties
            .value(*list, PropertyKind::Parameter, key)
            .and_then(|now| bits_of(*dialect, &names[now]));
        changed.push((cell, bits.is_some_and(|bits| bits.contains(&Constant::One))));
        let mut old = properties[*list].to_vec();
        old.retain(|each| match each.kind {
            PropertyKind::Parameter => each.key != key,
            _ => ![set, was].contains(&Some(each.key)),
        });
        old.extend(marked(was).map(|value| Property { kind: PropertyKind::Parameter, key, value }));
        *list = properties.intern(&old);
    }
    changed
}
