//! The cells of start-up logic.
//!
//! Between devices, ready, up and go all say "not yet" by the level that a missing device's pins have. Ready and up pass
//! no register, so they need no clock, and a synchroniser takes them in. Go is timed as any path between registers is.

use std::collections::{BTreeMap, BTreeSet};

use super::needs::{Clock, Lock, Needs};
use super::plan::{ClockPlan, FASTEST_MEGAHERTZ};
use super::{Startup, StartupClock};
use crate::assign::{Assignment, Mapping, Trace};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::family::Kit;
use crate::hypergraph::BlockId;
use crate::model::Source;
use crate::netlist::{CellId, Signal, WireId};
use crate::system::System;
use crate::system::editor::{Editor, Modules, Role, contents};

/// The cycles for which the design sees its PLL unlocked. A reset that is made of the lock needs some.
const UNLOCKED_CYCLES: usize = 4;
/// Shift registers that pass all states but one before they repeat: the length, and the other stage that feeds back.
const COUNTERS: [(usize, usize); 11] =
    [(3, 2), (4, 3), (5, 3), (6, 5), (7, 6), (9, 5), (10, 7), (11, 9), (15, 14), (17, 14), (20, 17)];
const LUT_INPUTS: usize = 4;
/// Up to this many clocks get a second global buffer before a gate that is a LUT. More would use up a device's.
const FEW_CLOCKS: usize = 2;

/// A signal, and the level at which it says yes.
type Condition = (Signal, bool);

struct Builder<'a> {
    editor: Editor<'a>,
    kit: &'static Kit,
    mapping: Option<&'a Mapping>,
    /// Whether the design has so few clocks that each may take two global buffers.
    has_spare_buffers: bool,
    /// The level at which a wire says yes.
    yes: bool,
    /// That all devices are configured, on each that knows.
    up: BTreeMap<BlockId, Signal>,
    /// By device and PLL.
    locks: BTreeMap<(BlockId, CellId), Locked>,
    /// The added nets that carry the current clock to the design's cells.
    nets: BTreeSet<String>,
}

struct Locked {
    /// As the PLL gives it.
    signal: Signal,
    /// The wire on which the design reads it, if it does.
    shown: Option<WireId>,
    /// That each of the PLL's clocks has run.
    ran: Vec<Condition>,
}

impl System {
    /// Adds start-up logic and the loops of clocks to `modules`, which [`Self::split`] has made of `assignment`.
    /// `link_clocks` has that of each device, if there are links. Returns the clocks that reach some device late.
    pub(in crate::system) fn start_up(
        &mut self,
        needs: &Needs<'_>,
        assignment: &Assignment,
        (modules, link_clocks): (Modules<'_>, &[Signal]),
        run: &Run<'_>,
    ) -> Result<Vec<String>> {
        let (plan, kit, names) = (needs.plan(assignment)?, &needs.family.startup, self.names());
        let clocks = || needs.clocks.iter().zip(&plan.clocks);
        let late = clocks().filter(|(clock, placed)| {
            // An input whose buffer cannot be copied is passed on from there.
            let is_relayed = matches!(clock.tree.source, Source::Board(port) if port != clock.tree.nets[0])
                && placed.devices.len() > 1;
            is_relayed || !(placed.listeners.is_empty() || (placed.is_looped && clock.may_be_looped))
        });
        let (late, waits) = (late.map(|(clock, _)| clock.name.clone()).collect(), !plan.ready.is_empty());
        if names.len() > 1 {
            needs.tell(run);
        }
        if !waits && !plan.clocks.iter().any(|placed| placed.is_looped) {
            return Ok(late);
        }
        let (editor, mapping) = (Editor::new(self, modules, Some(kit), "startup"), assignment.mapping());
        let (up, locks, nets) = Default::default();
        let has_spare_buffers = needs.clocks.iter().filter(|clock| clock.is_gated).count() <= FEW_CLOCKS;
        let mut builder =
            Builder { editor, kit, mapping, has_spare_buffers, yes: !kit.unconfigured, up, locks, nets };
        let wake_up = (kit.wake_up / 1000.0 * FASTEST_MEGAHERTZ) as usize;
        // Rounded, so that a small edit seldom changes the counter.
        let settling = assignment
            .links
            .as_ref()
            .map(|it| (it.startup_cycles() + it.cycles).next_power_of_two() as usize + wake_up);
        builder.handshake(&plan.ready, &plan.up, settling.map(|cycles| (link_clocks, cycles)));
        for (index, (mask, devices)) in needs.masks.iter().zip(&plan.masks).enumerate() {
            for &device in devices {
                let Some(signal) = builder.editor.signal(device, &mask.taps) else { continue };
                let masked = builder.mask(device, &format!("mask{index}"), signal, mask.idle);
                builder.editor.rewire(device, &mask.taps, masked);
            }
        }
        let mut added = Vec::new();
        for (index, (clock, placed)) in clocks().enumerate() {
            let (stem, wires) = (format!("clock{index}"), builder.editor.traces.len());
            let back = builder.enter(clock, placed, &stem, waits);
            builder.gate(clock, placed, &stem, back, run)?;
            added.push((std::mem::take(&mut builder.nets), builder.editor.traces[wires..].to_vec()));
        }
        builder.show_locks();
        builder.editor.finish(run)?;
        let describe =
            |((clock, placed), (nets, go_wires)): ((&Clock, &ClockPlan), (BTreeSet<_>, _))| StartupClock {
                nets: nets.into_iter().collect(),
                net: clock.name.clone(),
                megahertz: clock.megahertz,
                devices: placed.devices.iter().map(|&device| names[device].clone()).collect(),
                leader: placed.leader.map(|device| names[device].clone()),
                go_wires,
                waits_for_lock: clock.is_gated && clock.lock.is_some(),
                looped: placed.is_looped,
            };
        let Editor { mark, traces, added: cells, .. } = builder.editor;
        self.startup = Some(Startup {
            waits,
            idle_level: kit.unconfigured.into(),
            mark,
            wires: traces,
            clocks: clocks().zip(added).map(describe).filter(|it| it.looped || !it.nets.is_empty()).collect(),
            ungated: needs.ungated.iter().map(|clock| clock.0.clone()).collect(),
            cells,
        });
        Ok(late)
    }
}

impl Builder<'_> {
    /// A signal that is at the level `yes` while all of `conditions` hold.
    fn all(&mut self, device: BlockId, name: &str, mut conditions: Vec<Condition>, yes: bool) -> Signal {
        for part in 0.. {
            let is_last = conditions.len() <= LUT_INPUTS;
            let (inputs, levels): (Vec<_>, Vec<_>) =
                conditions.drain(..conditions.len().min(LUT_INPUTS)).unzip();
            let name = if is_last { name.into() } else { format!("{name}_part{part}") };
            let output =
                self.editor.lut(device, (&name, Role::Control), &inputs, |bits| (bits == levels) == yes);
            conditions.push((output, yes));
            if is_last {
                break;
            }
        }
        conditions[0].0
    }

    fn register(&mut self, device: BlockId, name: &str, clock: Signal, data: Signal) -> Signal {
        self.editor.cell(device, name, (&self.kit.rising, Role::Control), &[clock, data])
    }

    /// `signal` after `cycles` registers.
    fn delay(&mut self, device: BlockId, name: &str, clock: Signal, signal: Signal, cycles: usize) -> Signal {
        (0..cycles)
            .fold(signal, |signal, stage| self.register(device, &format!("{name}{stage}"), clock, signal))
    }

    /// Sends a signal on from the sender of `trace`. A fixed board has a wire, and so a name, for each listener.
    fn send(&mut self, trace: &Trace, name: &str, signal: Signal) -> Vec<(BlockId, Signal)> {
        let to = trace.hop.map(|hop| format!("_to_{}", self.editor.system.devices[hop.to].name));
        self.editor.send(trace, &format!("{name}{}", to.unwrap_or_default()), signal, self.mapping)
    }

    /// Each device says that it is ready once those before it have, and the last tells those that must know. With `links`,
    /// it first lets so many cycles of its link clock pass, in which they fall into step and bring each signal.
    fn handshake(&mut self, ready: &[Trace], up: &[Trace], links: Option<(&[Signal], usize)>) {
        let Some(root) = ready.last().map(|trace| trace.to[0]) else { return };
        let (mut heard, yes) = (BTreeMap::<BlockId, Vec<Condition>>::new(), self.yes);
        for trace in ready {
            let own = self.all(trace.from, "ready", heard.remove(&trace.from).unwrap_or_default(), yes);
            let name = format!("ready_{}", self.editor.system.devices[trace.from].name);
            for (device, signal) in self.editor.send(trace, &name, own, self.mapping) {
                heard.entry(device).or_default().push((signal, yes));
            }
        }
        let mut all = self.all(root, "ready", heard.remove(&root).unwrap_or_default(), yes);
        if let Some((clocks, cycles)) = links {
            let wanted = self.level(root, "links_wanted", all);
            let settled = self.delay(root, "links_sync", clocks[root], wanted, 2);
            let running = self.go(root, "links", (clocks[root], settled), cycles);
            all = self.level(root, "links_up", running);
        }
        self.up.insert(root, all);
        for trace in up {
            let heard = self.send(trace, "up", self.up[&trace.from]);
            self.up.extend(heard);
        }
    }

    /// `signal`, but `idle` until all devices are configured.
    fn mask(&mut self, device: BlockId, name: &str, signal: Signal, idle: bool) -> Signal {
        let (inputs, yes) = ([signal, self.up[&device]], self.yes);
        self.editor.lut(
            device,
            (name, Role::Mask),
            &inputs,
            |bits| if bits[1] == yes { bits[0] } else { idle },
        )
    }

    /// Has the listeners of an inner clock take it from the board. Returns the maker's input, if it gains one.
    fn enter(&mut self, clock: &Clock, placed: &ClockPlan, stem: &str, waits: bool) -> Option<Signal> {
        let (tree, kit, maker) = (&clock.tree, self.kit, placed.maker?);
        let root = tree.nets[0];
        let taps: Vec<_> =
            tree.buffers.iter().chain(&tree.sinks).copied().filter(|tap| tap.net == root).collect();
        let back = placed
            .listeners
            .contains(&maker)
            .then(|| self.editor.listen(root, maker, &format!("{stem}_back")));
        for &device in &placed.listeners {
            let Some(mut signal) = back.filter(|_| device == maker).or(self.editor.signal(device, &taps))
            else {
                continue;
            };
            // A divider stands still while the devices wait, but its wire jumps when its own is configured.
            if let Some(initial) = clock.initial.filter(|_| waits) {
                let held = if tree.buffers.is_empty() { format!("{stem}_held") } else { stem.into() };
                signal = self.mask(device, &held, signal, initial);
                self.nets.insert(self.editor.text(stem));
                if tree.buffers.is_empty() {
                    signal = self.editor.cell(device, stem, (&kit.buffer, Role::Buffer), &[signal]);
                }
            }
            self.editor.rewire(device, &taps, signal);
        }
        if placed.is_looped && kit.buffers_plls && matches!(tree.source, Source::Oscillator(_)) {
            let sent = self.editor.sent(root, maker);
            self.editor.buffer_driver(maker, sent, &format!("{stem}_made"));
        }
        back
    }

    /// Holds a clock back on every device until its leader says go. `back` is its input on the device that makes it.
    fn gate(
        &mut self,
        clock: &Clock,
        placed: &ClockPlan,
        stem: &str,
        back: Option<Signal>,
        run: &Run<'_>,
    ) -> Result<()> {
        let Some(leader) = placed.leader else { return Ok(()) };
        let (yes, name) = (self.yes, |part: &str| format!("{stem}_{part}"));
        let source = clock.tree.source.cell();
        let raw = match self.editor.signal(leader, &clock.tree.sinks).or(back) {
            Some(raw) => raw,
            None => self.editor.sent(clock.tree.nets[0], leader).into(),
        };
        let free = self.free_clock(leader, clock, stem, raw);
        let mut conditions = vec![(self.up[&leader], yes)];
        if let Some((cell, lock)) = source.zip(clock.lock) {
            conditions.push((self.lock((leader, cell), lock, stem, run)?, true));
        }
        let wanted = self.all(leader, &name("wanted"), conditions, true);
        let settled = self.delay(leader, &name("sync"), free, wanted, 2);
        let go = self.go(leader, stem, (free, settled), placed.delay);

        let mut wires = BTreeMap::new();
        if !placed.go.is_empty() {
            wires.insert(leader, self.level(leader, &name("said"), go));
        }
        let (mut known, last) = (vec![(leader, free, go)], placed.last_stage());
        for trace in &placed.go {
            for (device, mut signal) in self.send(trace, &name("go"), wires[&trace.from]) {
                if let Some(raw) = self.editor.signal(device, &clock.tree.sinks) {
                    let (free, seen) = (
                        self.free_clock(device, clock, stem, raw),
                        self.level(device, &name("seen"), signal),
                    );
                    let heard = self.register(device, &name("heard"), free, seen);
                    known.push((device, free, heard));
                    if placed.go.iter().any(|next| next.from == device) {
                        signal = self.level(device, &name("said"), heard);
                    }
                }
                wires.insert(device, signal);
            }
        }
        for (device, free, heard) in known {
            let due = self.delay(device, &name("wait"), free, heard, last - placed.stage(device));
            self.open(device, clock, stem, (free, due));
            if let Some(cell) = source.filter(|_| device == leader && clock.lock.is_some_and(|it| it.is_read))
            {
                let ran = self.delay(device, &name("ran"), free, due, UNLOCKED_CYCLES);
                self.locks.entry((device, cell)).and_modify(|lock| lock.ran.push((ran, true)));
            }
        }
        Ok(())
    }

    /// From a register's level to a wire's, or back.
    fn level(&mut self, device: BlockId, name: &str, signal: Signal) -> Signal {
        if self.yes { signal } else { self.all(device, name, vec![(signal, false)], true) }
    }

    /// Whether the added registers take `clock` from a global buffer of their own. Beside a gate that is a buffer, they are
    /// then as late as the design's. A gate that is a LUT reads that buffer too, so its enable cannot overtake its clock.
    fn has_own_buffer(&self, clock: &Clock) -> bool {
        self.kit.gate.is_some() || (self.has_spare_buffers && clock.tree.buffers.is_empty())
    }

    /// The clock of the added registers.
    fn free_clock(&mut self, device: BlockId, clock: &Clock, stem: &str, raw: Signal) -> Signal {
        if !self.has_own_buffer(clock) {
            return raw;
        }
        let (kit, name) = (self.kit, format!("{stem}_free"));
        if kit.gate.is_none() {
            self.nets.insert(self.editor.text(&name));
        }
        self.editor.cell(device, &name, (&kit.buffer, Role::Buffer), &[raw])
    }

    /// A register that rises `delay` cycles after `settled` has, and stays high.
    fn go(
        &mut self,
        device: BlockId,
        stem: &str,
        (clock, settled): (Signal, Signal),
        delay: usize,
    ) -> Signal {
        let (kit, name) = (self.kit, |part: &str| format!("{stem}_{part}"));
        let (go, mut due) = (self.editor.wire(device, &name("started")), settled);
        if delay > 0 {
            let fits = COUNTERS.iter().find(|&&(length, _)| delay < (1 << length) - 1);
            let &(length, tap) = fits.unwrap_or(&COUNTERS[COUNTERS.len() - 1]);
            let bits: Vec<_> =
                (0..length).map(|bit| self.editor.wire(device, &name(&format!("count{bit}")))).collect();
            let inputs = [settled, go.into(), bits[length - 1].into(), bits[tap - 1].into()];
            let feed = |bits: &[bool]| bits[0] && !bits[1] && bits[2] == bits[3];
            let mut data = self.editor.lut(device, (&name("feed"), Role::Control), &inputs, feed);
            for &bit in &bits {
                self.editor.drive((device, bit), (&kit.rising, Role::Control), &[clock, data], None);
                data = bit.into();
            }
            let step = |state: usize, _| state << 1 | !(state >> (length - 1) ^ state >> (tap - 1)) & 1;
            let last = (0..delay.min((1 << length) - 2)).fold(0, step);
            let state = bits.iter().enumerate().map(|(at, &bit)| (bit.into(), last >> at & 1 == 1));
            due = self.all(device, &name("counted"), state.collect(), true);
        }
        let next = self
            .editor
            .lut(device, (&name("next"), Role::Control), &[due, go.into()], |bits| bits[0] || bits[1]);
        self.editor.drive((device, go), (&kit.rising, Role::Control), &[clock, next], None);
        go.into()
    }

    /// Puts a gate before the sinks of `clock` on `device`. It opens while the clock is low, so no pulse is cut short.
    fn open(&mut self, device: BlockId, clock: &Clock, stem: &str, (free, due): (Signal, Signal)) {
        let (kit, mut enable) = (self.kit, None);
        for (index, taps) in clock.tree.sinks.chunk_by(|a, b| a.net == b.net).enumerate() {
            let Some(raw) = self.editor.signal(device, taps) else { continue };
            let enable = *enable.get_or_insert_with(|| {
                self.editor.cell(
                    device,
                    &format!("{stem}_enable"),
                    (&kit.falling, Role::Control),
                    &[free, due],
                )
            });
            let name = if index == 0 { stem.into() } else { format!("{stem}_branch{index}") };
            let gated = match &kit.gate {
                Some(gate) => self.editor.cell(device, &name, (gate, Role::Gate), &[raw, enable]),
                None => {
                    let (gate, both) = (format!("{name}_gate"), |bits: &[bool]| bits[0] && bits[1]);
                    let raw = if self.has_own_buffer(clock) { free } else { raw };
                    let gated = self.editor.lut(device, (&gate, Role::Gate), &[raw, enable], both);

                    self.editor.cell(device, &name, (&kit.buffer, Role::Buffer), &[gated])
                }
            };
            self.nets.insert(self.editor.text(&name));
            self.editor.rewire(device, taps, gated);
        }
    }

    /// The lock output of the PLL `cell`. The design's readers are left on a wire that [`Self::show_locks`] drives.
    fn lock(&mut self, place: (BlockId, CellId), lock: Lock, stem: &str, run: &Run<'_>) -> Result<Signal> {
        if let Some(known) = self.locks.get(&place) {
            return Ok(known.signal);
        }
        let name = format!("{stem}_lock");
        let (signal, shown) = match lock.is_read {
            true => self.editor.take_output(place, lock.port, &name),
            false => (self.editor.output(place, lock.port, &name, run)?, None),
        };
        // On iCE40, nextpnr puts every LUT that reads a lock into one tile, where registers of two clocks would clash.
        let signal =
            self.editor.lut(place.0, (&format!("{stem}_locked"), Role::Buffer), &[signal], |bits| bits[0]);
        self.locks.insert(place, Locked { signal, shown, ran: Vec::new() });
        Ok(signal)
    }

    /// Shows the design each PLL's lock only after its clocks have run for a while.
    fn show_locks(&mut self) {
        for (index, ((device, _), lock)) in std::mem::take(&mut self.locks).into_iter().enumerate() {
            let Some(shown) = lock.shown else { continue };
            let (ran, lut) = (self.all(device, &format!("pll{index}_ran"), lock.ran, true), &self.kit.lut);
            let both = contents(2, |bits| bits[0] && bits[1]);
            self.editor.drive((device, shown), (lut, Role::Mask), &[lock.signal, ran], Some(&both));
        }
    }
}
