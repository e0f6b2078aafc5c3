//! What a device's own timing constraints say of its links, for tools that can take them.

use crate::base::id::ids;
use crate::system::Multiplexing;
use crate::target::timing::{Check, ClockId, Ends, Exception, Named, Ps, Rule, TimingConstraints};

impl Multiplexing {
    /// Gives each way between the links of `device` and the design's logic this `limit`, in place of what the clocks'
    /// edges would. `timing` is that of the device, and `clock` the link clock there.
    pub(super) fn limit_paths(
        &self,
        device: &str,
        timing: &mut TimingConstraints<Named>,
        clock: ClockId,
        limit: Ps,
    ) {
        let cell = |name: String| Named::Cell(name + "_cell");
        let sent = self.wires.iter().filter(|wire| wire.from == device);
        let sending: Vec<_> = sent.map(|wire| cell(format!("{}_out", wire.name))).collect();
        let heard = self.wires.iter().filter(|wire| wire.to.iter().any(|it| it == device));
        let holding: Vec<_> = heard.map(|wire| cell(format!("{}_held*", wire.name))).collect();
        let is_other = |&id: &ClockId| {
            let (name, own) = (&timing.clocks[id].name, &timing.clocks[clock].name);
            id != clock && !name.is_empty() && *name != format!("{own}_crossing")
        };
        let others: Vec<_> = ids(timing.clocks.len()).filter(is_other).map(|id| (id, None)).collect();
        let (clocks, cells) =
            (|clocks| Ends { clocks, points: Vec::new() }, |points| Ends { clocks: Vec::new(), points });
        let own = vec![(clock, None)];
        let ways = [
            [clocks(others.clone()), clocks(own.clone())],
            [clocks(own), clocks(others)],
            [cells(holding), cells(sending)],
        ];
        for [from, to] in
            ways.into_iter().filter(|ends| ends.iter().all(|it| it.clocks.len() + it.points.len() > 0))
        {
            timing.exceptions.push(Exception {
                rule: Rule::Delay { limit, datapath_only: true },
                check: Some(Check::Setup),
                from: Some(from),
                through: Vec::new(),
                to: Some(to),
                origin: "A multiplexed signal waits for its slot".into(),
            });
        }
    }
}
