//! The timing constraints of single devices, for tools that can take them: the budgets of the crossings, and those of
//! the user's constraints that concern the device.
//!
//! What crosses is timed against a virtual clock for each edge that launches it. The user's exceptions for paths that
//! cross are in the budgets already, so here they are kept from those clocks, unless they go by clocks alone.

mod links;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{PortId, System};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::family::Syntax;
use crate::hypergraph::BlockId;
use crate::netlist::{CellId, Direction, Flat, WireId};
use crate::target::timing::{
    BoardDelays, Check, Clock, ClockId, Edge, Ends, Exception, IoDelay, Named, Object, Ps, Role, Rule, Span,
    TimingConstraints, Uncertainty,
};
use crate::timing::{Budgets, Estimator, Placed};

/// The receiver of a go signal gets the period over this. It needs little, since its clock comes as late as the signal.
const GO_DIVISOR: Ps = 8;
/// Likewise that of a shared wire, which may have many registers behind it.
const LINK_DIVISOR: Ps = 3;

type Launch = (ClockId, Edge);
/// An input or an output delay of a crossing: the row of the pin list, whether it sends, and the least and the most.
type Delays = BTreeMap<(Launch, usize, bool), [Option<Ps>; 2]>;

impl System {
    /// Gives each device that takes XDC its timing constraints. `given` are those of the whole of `flat`.
    pub fn share_timing(
        &mut self,
        flat: &Flat,
        given: &TimingConstraints<Object>,
        (estimator, placed): (&Estimator<'_>, &Placed<'_>),
        board: &BoardDelays,
        run: &Run<'_>,
    ) -> Result<()> {
        let takes_xdc = |&id: &BlockId| {
            let build = self.devices[id].pinout.as_ref().and_then(|pinout| pinout.package.build.as_ref());
            build.is_some_and(|build| build.family.syntax == Syntax::Xdc)
        };
        let devices: Vec<_> = ids(self.devices.len()).filter(takes_xdc).collect();
        let is_timed = !(devices.is_empty() || *given == TimingConstraints::default());
        let Some(budgets) = is_timed.then(|| estimator.budgets(placed, run)).transpose()?.flatten() else {
            return Ok(());
        };
        let hidden = budgets.crossings.iter().filter(|((.., clock, _), budget)| {
            budget.is_hidden || (budget.latest.is_some() && budgets.clocks[*clock].is_none())
        });
        let hidden = listing(hidden.map(|((net, ..), _)| format!("`{}`", flat.wire_label(*net))));
        if !hidden.is_empty() {
            let cause = format!(
                "a path with a limit but without a clock at one end crosses on {hidden}, so the devices' files cannot share that limit out"
            );
            run.refuse(
                Code::TimingIgnored,
                Error::input(
                    cause,
                    "give each clock a period, and each such port an input or an output delay",
                ),
            )?;
        }
        let (mut delays, nets) = (self.crossing_delays(flat, &budgets), self.nets_of_ports(flat));
        let clocks = budgets
            .clocks
            .iter()
            .map(|clock| clock.clone().unwrap_or_else(|| Clock::new(String::new(), 0.0, Vec::new())));
        let whole = TimingConstraints { clocks: clocks.collect(), ..given.clone() };
        let pin = self.multiplexing.as_ref().and(flat.last_port()).map(Object::Port);
        let link_clock = ids(whole.clocks.len())
            .find(|&id: &ClockId| whole.clocks[id].sources.first() == pin.as_ref() && pin.is_some());
        let stretch = link_clock.map(|_| estimator.longest_stretch(placed, run)).transpose()?;
        for device in devices {
            run.check()?;
            let clock_on =
                |index| nets.get(&PortId { device, index }).and_then(|&net| estimator.clock_on(net));
            let mut timing = self.local(flat, &whole, device, clock_on, run)?;
            bound_unrelated(&mut timing, &budgets);
            delays[device].extend(self.added_delays(device, (clock_on, link_clock), &budgets, board));
            add_budgets(&mut timing, &delays[device], |index| {
                Named::Port(self.devices[device].ports[index].name.clone())
            });
            if let Some((links, (clock, limit))) = self.multiplexing.as_ref().zip(link_clock.zip(stretch)) {
                links.limit_paths(&self.devices[device].name, &mut timing, clock, limit);
            }
            self.devices[device]
                .pinout
                .iter_mut()
                .for_each(|pinout| pinout.timing = std::mem::take(&mut timing));
        }
        Ok(())
    }

    fn nets_of_ports(&self, flat: &Flat) -> BTreeMap<PortId, WireId> {
        let wires = self.wires.iter().filter_map(|wire| Some((wire, flat.net(wire.net?).wire()?)));
        wires.flat_map(|(wire, net)| wire.ends.iter().map(move |&end| (end, net))).collect()
    }

    /// Those of the wires of added logic, which cross in one cycle: the links', and those by which start-up logic tells
    /// `device`, or is told by it, to start a clock that it has.
    fn added_delays(
        &self,
        device: BlockId,
        (clock_on, link_clock): (impl Fn(usize) -> Option<ClockId>, Option<ClockId>),
        budgets: &Budgets,
        board: &BoardDelays,
    ) -> Delays {
        let (rows, mut delays) = (&self.devices[device].ports, Delays::new());
        let starts = self.startup.iter().flat_map(|startup| &startup.clocks).map(|clock| {
            let id = (0..rows.len()).filter(|&index| rows[index].net == clock.net).find_map(&clock_on);
            (id, FxHashSet::from_iter(&clock.go_wires), GO_DIVISOR)
        });
        let links = self.multiplexing.iter().map(|links| {
            (
                link_clock,
                links.wires.iter().map(|wire| &wire.name).chain(&links.frame_wires).collect(),
                LINK_DIVISOR,
            )
        });
        for (id, wires, divisor) in starts.chain(links) {
            let Some((id, known)) = id.and_then(|id| Some((id, budgets.clocks[id].as_ref()?))) else {
                continue;
            };
            let period = known.period as Ps;
            for (index, row) in rows.iter().enumerate().filter(|(_, row)| wires.contains(&row.net)) {
                let names =
                    row.peer_devices().map(|peer| [&*self.devices[device].name, &*self.devices[peer].name]);
                let trace =
                    names.map(|names| board.crossing(Some(names), Span::default()).late).max().unwrap_or(0);
                let (sends, left) = (row.direction.drives(), period / divisor);
                let (min, max) = if sends { (-board.skew(), left + trace) } else { (0, period - left) };
                delays.insert(((id, Edge::Rise), index, sends), [Some(min), Some(max)]);
            }
        }
        delays
    }

    /// By device. A wire has one sender, which must be in time for all its receivers.
    fn crossing_delays(&self, flat: &Flat, budgets: &Budgets) -> Vec<Delays> {
        let mut delays = vec![Delays::new(); self.devices.len()];
        for (wire, net) in self.wires.iter().filter_map(|wire| Some((wire, flat.net(wire.net?).wire()?))) {
            let Some(sender) = wire.ends.iter().find(|&&end| self.port(end).direction == Direction::Output)
            else {
                continue;
            };
            let mut by_launch = BTreeMap::<Launch, Vec<_>>::new();
            for end in wire.ends.iter().filter(|&end| end != sender) {
                let all = budgets.crossings.range((net, end.device, ClockId::new(0), Edge::Rise)..);
                for (&(.., clock, edge), budget) in
                    all.take_while(|(key, _)| (key.0, key.1) == (net, end.device))
                {
                    by_launch.entry((clock, edge)).or_default().push((end, budget));
                }
            }
            for (launch, receivers) in by_launch {
                let Some(clock) = &budgets.clocks[launch.0] else { continue };
                let earliest = receivers.iter().filter_map(|(_, budget)| budget.earliest).min();
                let latest = receivers.iter().filter_map(|(_, budget)| budget.latest).min();
                let sent = [earliest.map(|time| -time), latest.map(|time| clock.period.ceil() as Ps - time)];
                delays[sender.device].insert((launch, sender.index, true), sent);
                for (end, budget) in receivers {
                    let min = budget.earliest.and(earliest).map(|time| time + budget.added.early);
                    let max = budget.latest.and(latest).map(|time| time + budget.added.late);
                    delays[end.device].insert((launch, end.index, false), [min, max]);
                }
            }
        }
        delays
    }

    /// What `whole` says of the ports and the cells of `device`. `clock_on` has the clock on each row of its pin list.
    /// A clock that the device lacks is virtual there, and one without a period has no name.
    fn local(
        &self,
        flat: &Flat,
        whole: &TimingConstraints<Object>,
        device: BlockId,
        clock_on: impl Fn(usize) -> Option<ClockId>,
        run: &Run<'_>,
    ) -> Result<TimingConstraints<Named>> {
        let rows = &self.devices[device].ports;
        let is_here = |cell: CellId| self.instances(cell.index()).any(|it| it == device);
        let (mut nameless, mut rows_of) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        rows.iter()
            .for_each(|row| row.design_ports().for_each(|port| rows_of.entry(port).or_default().push(row)));
        let present = whole.map(|&object, _| match object {
            Object::Cell(cell) | Object::Pin(cell, _) if !is_here(cell) => None,
            Object::Cell(cell) | Object::Pin(cell, _) if flat.module().cell(cell).name.is_empty() => {
                nameless.push(flat.cell_label(cell));
                None
            }
            _ => Some(object),
        });
        run.warn_of(Code::TimingIgnored, nameless, |cells| {
            format!("these cells have no names in the netlist, so the devices' files lack what constraints say of them: {cells}")
        });
        let outputs: Vec<_> =
            flat.module().ports.iter().filter(|port| port.direction == Direction::Output).collect();
        let is_output = |name: &str| {
            outputs.iter().any(|port| {
                flat.netlist.names[port.name] == *crate::cells::bus_name(name)
                    || flat.netlist.names[port.name] == *name
            })
        };
        let mut local = present.named(flat).map(|point, role| match point {
            Named::Port(name) => {
                // A device that only listens to an output is not that output.
                let sends = matches!(role, Role::To | Role::Output) || is_output(name);
                let fitting = rows_of
                    .get(&**name)
                    .into_iter()
                    .flatten()
                    .filter(|row| if sends { row.direction.drives() } else { row.direction.reads() });
                fitting.map(|row| Named::Port(row.name.clone())).collect()
            }
            _ => vec![point.clone()],
        });
        for (id, clock) in ids::<ClockId>(local.clocks.len()).zip(&mut local.clocks) {
            let entering = (0..rows.len())
                .filter(|&index| rows[index].direction == Direction::Input && clock_on(index) == Some(id));
            let entering: Vec<_> = entering.map(|index| Named::Port(rows[index].name.clone())).collect();
            let is_forwarded =
                clock.master.is_some() && matches!(whole.clocks[id].sources[..], [Object::Port(_)]);
            if is_forwarded
                && clock.sources.is_empty()
                && local.io_delays.iter().any(|delay| delay.clock == id)
            {
                let cause = format!(
                    "{} has ports that are timed by the clock `{}`, which another device sends out",
                    self.devices[device].name, clock.name
                );
                run.refuse(
                    Code::TimingIgnored,
                    Error::input(cause, "keep that clock's port `together` with them"),
                )?;
            }
            if !entering.is_empty() {
                (clock.sources, clock.master) = (entering, None);
            }
        }
        let is_void = |ends: &Option<Ends<Named>>| {
            ends.as_ref().is_some_and(|ends| ends.clocks.is_empty() && ends.points.is_empty())
        };
        local
            .exceptions
            .retain(|it| !(is_void(&it.from) || is_void(&it.to) || it.through.iter().any(Vec::is_empty)));
        local.exceptions.sort_by_key(Exception::priority);
        Ok(local)
    }
}

fn of_clocks(clocks: impl IntoIterator<Item = (ClockId, Option<Edge>)>) -> Option<Ends<Named>> {
    Some(Ends { clocks: clocks.into_iter().collect(), points: Vec::new() })
}

/// As the analysis does, and below any exception of the user's.
fn bound_unrelated(timing: &mut TimingConstraints<Named>, budgets: &Budgets) {
    for &(from, to) in &budgets.unrelated {
        let Some((a, b)) = budgets.clocks[from].as_ref().zip(budgets.clocks[to].as_ref()) else { continue };
        let rule = Rule::Delay { limit: a.period.min(b.period) as Ps, datapath_only: true };
        let (from, to, origin) =
            (of_clocks([(from, None)]), of_clocks([(to, None)]), "Clocks that are out of step".into());
        timing
            .exceptions
            .insert(0, Exception { rule, check: Some(Check::Setup), from, through: Vec::new(), to, origin });
    }
}

fn add_budgets(timing: &mut TimingConstraints<Named>, delays: &Delays, port: impl Fn(usize) -> Named) {
    let own: Vec<ClockId> =
        ids(timing.clocks.len()).filter(|&id: &ClockId| !timing.clocks[id].name.is_empty()).collect();
    let mut stand_ins = BTreeMap::<Launch, ClockId>::new();
    for (&((clock, edge), index, is_output), &[min, max]) in
        delays.iter().filter(|(_, times)| **times != [None; 2])
    {
        let clock = *stand_ins.entry((clock, edge)).or_insert_with(|| {
            let Clock { ref name, period, waveform, .. } = timing.clocks[clock];
            let (name, rise) =
                (format!("{name}_{}", ["crossing", "fall_crossing"][edge as usize]), waveform[edge as usize]);
            timing.clocks.push(Clock {
                waveform: [rise, rise + period / 2.0],
                ..Clock::new(name, period, Vec::new())
            });
            ClockId::new(timing.clocks.len() - 1)
        });
        timing.io_delays.push(IoDelay { port: port(index), is_output, clock, edge: Edge::Rise, min, max });
    }
    if stand_ins.is_empty() {
        return;
    }
    let any = || of_clocks(own.iter().map(|&clock| (clock, None)));
    for exception in &mut timing.exceptions {
        let is_false = exception.rule == Rule::FalsePath;
        match &mut exception.from {
            Some(from) if is_false || exception.through.is_empty() => {
                let covers = |launch: &Launch| {
                    from.clocks
                        .iter()
                        .any(|&(clock, only)| clock == launch.0 && only.is_none_or(|it| it == launch.1))
                };
                let more: Vec<_> = stand_ins
                    .iter()
                    .filter(|(launch, _)| covers(launch))
                    .map(|(_, &id)| (id, None))
                    .collect();
                from.clocks.extend(more);
            }
            None if !is_false && !exception.through.is_empty() => exception.from = any(),
            _ => {}
        }
        if exception.to.is_none() && !is_false {
            exception.to = any();
        }
    }
    let margins = stand_ins.iter().flat_map(|(launch, &id)| {
        let between = timing.uncertainties.iter().filter(|it| it.from == Some(launch.0));
        between.map(move |it| Uncertainty { from: Some(id), ..*it })
    });
    timing.uncertainties.extend(margins.collect::<Vec<_>>());
    for (&(clock, edge), &id) in &stand_ins {
        let opposite = if edge == Edge::Rise { Edge::Fall } else { Edge::Rise };
        let others = own.iter().chain(stand_ins.values()).filter(|&&other| other != id);
        let from = of_clocks(others.map(|&other| (other, Some(opposite).filter(|_| other == clock))));
        let (to, origin) = (of_clocks([(id, None)]), "Each budget is for what one edge launches".into());
        timing.exceptions.push(Exception {
            rule: Rule::FalsePath,
            check: None,
            from,
            through: Vec::new(),
            to,
            origin,
        });
    }
}
