//! The shortest name that a person gave to a net, by which a path's steps are known.

use rustc_hash::FxHashMap;

use crate::netlist::{Flat, Naming, WireId};

/// The name of each of the root wires `nets`. It takes a look at every wire, so ask for many at once.
pub(crate) fn readable_names(
    flat: &Flat,
    nets: impl IntoIterator<Item = WireId>,
) -> FxHashMap<WireId, String> {
    let (module, names) = (flat.module(), &flat.netlist.names);
    let naming = Naming::of(flat);
    let rank = |wire: WireId| {
        let name = &names[module.wire_name(wire)];
        let is_added = name.starts_with("netkerf_");
        (is_added, naming.is_made_up(name), name.starts_with('_') || name.contains("._"), name.len(), wire)
    };
    let mut best: FxHashMap<_, _> = nets.into_iter().map(|net| (net, rank(net))).collect();
    for assign in &module.assigns {
        for wire in [Some(assign.target), assign.source.wire()].into_iter().flatten() {
            if let Some(known) = flat.net(wire).wire().and_then(|net| best.get_mut(&net)) {
                *known = rank(wire).min(*known);
            }
        }
    }
    best.into_iter().map(|(net, (.., wire))| (net, flat.wire_label(wire))).collect()
}
