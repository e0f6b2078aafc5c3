//! Which nets of the design the links carry: none that a glitch could harm, and those that the folder names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Links, misstated};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::netlist::{Flat, WireId};
use crate::system::link_logic::{Local, fault};
use crate::timing::glitch::harmed;
use crate::verify::compare::Likeness;

impl Links<'_> {
    /// `expected` is `design` in the folder's format, and `likeness` is from comparing that with `rejoined`, which is the
    /// board with plain wires.
    pub fn check_signals(
        &self,
        [design, expected, rejoined]: [&Flat; 3],
        likeness: &Likeness,
        run: &Run<'_>,
    ) -> Result<()> {
        let class =
            |signal: &Local| Some(likeness.rejoined[rejoined.net(*self.signals.get(signal)?).wire()?]);
        let silicon = &self.summary.silicon;
        let types = CellTypes::new(&expected.netlist, &silicon.primitives);
        // Only the user knows when a port changes or is read.
        let harms = harmed(
            &Fabric::new(expected, &types, run)?,
            (silicon.family, self.delays.as_ref()),
            &|_, _| true,
            run,
        )?;
        // Nets that are made alike cannot be told apart, so the least harm among them counts.
        let mut alike: FxHashMap<_, _> =
            self.signals.keys().filter_map(class).map(|class| (class, None)).collect();
        for net in expected.module().wires().filter(|&wire| expected.net(wire) == wire.into()) {
            if let Some(known) = alike.get_mut(&likeness.original[net]) {
                *known = known.filter(|&other: &WireId| harms[other].is_none()).or(Some(net));
            }
        }
        if let Some((net, harm)) =
            alike.into_values().flatten().filter_map(|net| Some((net, harms[net]?))).min()
        {
            let label = expected.wire_label(net);
            return Err(fault(format!("carries `{label}`, and must carry no nets that {}", harm.words())));
        }

        let names = self.stated.wires.iter().flat_map(|wire| wire.slots.iter().flatten());
        let names: FxHashSet<_> = names.map(String::as_str).collect();
        let named = |flat: &Flat| {
            let mut nets = FxHashMap::<&str, Vec<WireId>>::default();
            for wire in flat.module().wires() {
                if let Some((&name, net)) = names.get(&*flat.wire_label(wire)).zip(flat.net(wire).wire()) {
                    nets.entry(name).or_default().push(net);
                }
            }
            nets
        };
        // Another format may have changed a name, and then only the design shows that there is such a net.
        let (nets, own) = (named(expected), (!std::ptr::eq(design, expected)).then(|| named(design)));
        let is_it = |name: &str, class: u32| match nets.get(name) {
            Some(nets) => nets.iter().any(|&net| likeness.original[net] == class && harms[net].is_none()),
            None => own.as_ref().is_some_and(|own| own.contains_key(name)),
        };
        for &(wire, sender) in &self.wires {
            let (sender, ratio) = (&self.logic.senders[sender], wire.slots.len());
            if ratio == 0 || !self.logic.frame.is_multiple_of(ratio) {
                return Err(misstated(format!("the ratio of `{}`", wire.name)));
            }
            for edge in 0..self.logic.frame {
                let sent = sender.signals.iter().find(|(_, slots)| slots.edges >> edge & 1 == 1);
                let is_right = match (sent, &wire.slots[edge % ratio]) {
                    (Some(&(net, _)), Some(name)) => {
                        class(&Local { device: sender.device, net }).is_some_and(|class| is_it(name, class))
                    }
                    (sent, name) => sent.is_none() && name.is_none(),
                };
                if !is_right {
                    return Err(misstated(format!("slot {} of `{}`", edge % ratio, wire.name)));
                }
            }
        }
        Ok(())
    }
}
