//! Which cells may be copied into further devices without changing what the design does.

use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::netlist::{CellId, CellKind, Direction, Flat, Signal, WireId};
use crate::target::Silicon;

named_enum! {
    /// Which cells may be copied to save pins.
    pub enum Replicate as "kind of replication" {
        /// No cell.
        None = "none",
        /// Cells known to be combinational, unless they are on a combinational loop.
        #[default]
        Logic = "logic",
        /// Flip-flops too, unless they sample a port, another clock or a cell of unknown timing.
        All = "all",
    }
}

/// Whether each cell may be copied.
pub(crate) fn copyable_cells(fabric: &Fabric<'_>, replicate: Replicate, run: &Run<'_>) -> Result<Vec<bool>> {
    let module = fabric.flat.module();
    if replicate == Replicate::None {
        return Ok(vec![false; module.cell_count()]);
    }
    let design = Design { flat: fabric.flat, fabric, run };
    let logic = design.logic();
    // What cannot be peeled from either end is on a loop, or between two, and so holds state.
    let mut looped = logic.clone();
    let order = design.peel(&mut looped, Direction::Input)?;
    if looped.contains(&true) {
        design.peel(&mut looped, Direction::Output)?;
    }
    let mut copyable: Vec<bool> =
        logic.iter().zip(&looped).map(|(&logic, &looped)| logic && !looped).collect();
    if replicate == Replicate::All {
        let timing = design.timing(&order);
        run.check()?;
        module.cell_ids().for_each(|cell| {
            copyable[cell] |= design.clock(cell).is_some() && design.unsettled_input(cell, &timing).is_none();
        });
    }
    Ok(copyable)
}

/// For each flip-flop that may not be copied, a net that it samples and that is out of step with its clock: as far back
/// through logic as one net is to blame.
pub(super) fn unsettled_inputs(fabric: &Fabric<'_>, run: &Run<'_>) -> Result<FxHashMap<CellId, WireId>> {
    let design = Design { flat: fabric.flat, fabric, run };
    let order = design.peel(&mut design.logic(), Direction::Input)?;
    let (timing, mut sources) = (design.timing(&order), FxHashMap::default());
    for &cell in &order {
        let input = design.nets_of(cell, Direction::Input).find(|&net| timing[net] == Timing::Anytime);
        if let Some(source) = input.map(|net| sources.get(&net).copied().unwrap_or(net)) {
            sources.extend(design.nets_of(cell, Direction::Output).map(|net| (net, source)));
        }
    }
    let unsettled = fabric.cells().filter_map(|cell| Some((cell, design.unsettled_input(cell, &timing)?)));
    Ok(unsettled.map(|(cell, net)| (cell, sources.get(&net).copied().unwrap_or(net))).collect())
}

/// Whether a folder may hold a copy of each cell, whatever was asked of replication. In a `rejoined` design
/// each device may have its own copy of a clock's buffer, so its flip-flops are not judged by their clocks.
pub(crate) fn valid_copies(
    flat: &Flat,
    silicon: &Silicon,
    rejoined: bool,
    run: &Run<'_>,
) -> Result<Vec<bool>> {
    let cell_types = CellTypes::new(&flat.netlist, &silicon.primitives);
    let fabric = Fabric::new(flat, &cell_types, run)?;
    let mut valid = copyable_cells(&fabric, Replicate::All, run)?;
    for cell in fabric.cells() {
        valid[cell] |= silicon.family.is_some() && fabric.may_follow(cell);
        valid[cell] |= fabric.may_serve_each_device(cell);
        valid[cell] |= rejoined && fabric.is(cell, CellKind::FlipFlop);
    }
    fabric.marked_stages().into_iter().for_each(|cell| valid[cell] = false);
    Ok(valid)
}

/// When a net may change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    Never,
    /// After an edge of this clock. `None` is the one clock of the latches that name none.
    After(Option<Signal>),
    Anytime,
}

impl Timing {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, only) | (only, Self::Never) => only,
            _ if self == other => self,
            _ => Self::Anytime,
        }
    }
}

struct Design<'a> {
    flat: &'a Flat,
    fabric: &'a Fabric<'a>,
    run: &'a Run<'a>,
}

impl Design<'_> {
    fn nets_of(&self, cell: CellId, side: Direction) -> impl Iterator<Item = WireId> {
        self.flat.cell_nets(cell).filter(move |&(_, direction)| direction == Some(side)).map(|(net, _)| net)
    }

    /// Whether each cell is combinational, and drives its nets alone.
    fn logic(&self) -> Vec<bool> {
        let is_logic = |cell| matches!(self.fabric.kind(cell), CellKind::Logic | CellKind::Constant);
        self.fabric.cells().map(|cell| is_logic(cell) && self.drives_alone(cell)).collect()
    }

    /// Whether each pin of `cell` is an input, or an output that nothing else can drive against.
    fn drives_alone(&self, cell: CellId) -> bool {
        self.flat.cell_nets(cell).all(|(net, direction)| match direction {
            Some(Direction::Input) => true,
            Some(Direction::Output) => {
                let ends = self.fabric.nets.ends(net);
                ends.drivers == 1 && !ends.from_outside && !ends.unknown_pin
            }
            Some(Direction::Inout) | None => false,
        })
    }

    /// Takes from `left`, again and again, the cells with no neighbour in it on their `side`. Returns them
    /// in that order.
    fn peel(&self, left: &mut [bool], side: Direction) -> Result<Vec<CellId>> {
        let far_side = if side == Direction::Input { Direction::Output } else { Direction::Input };
        // Counted for each net, so that one of many readers is not walked once for each of them.
        let mut holders = vec![0u32; self.flat.module().wire_count()];
        let cells = || self.flat.module().cell_ids().filter(|&cell| left[cell]);
        cells().flat_map(|cell| self.nets_of(cell, far_side)).for_each(|net| holders[net] += 1);
        let mut waits = vec![0u32; left.len()];
        cells().for_each(|cell| {
            waits[cell] = self.nets_of(cell, side).filter(|&net| holders[net] > 0).count() as u32
        });
        let mut order: Vec<CellId> = cells().filter(|&cell| waits[cell] == 0).collect();
        for next in 0.. {
            let Some(&cell) = order.get(next) else { break };
            self.run.poll(next)?;
            left[cell] = false;
            for net in self.nets_of(cell, far_side) {
                holders[net] -= 1;
                let pins = if holders[net] == 0 { self.fabric.nets.pins(net) } else { &[] };
                for pin in pins.iter().filter(|pin| pin.direction == Some(side) && left[pin.cell]) {
                    waits[pin.cell] -= 1;
                    order.extend((waits[pin.cell] == 0).then_some(pin.cell));
                }
            }
        }
        Ok(order)
    }

    /// The timing of each net, given the combinational cells with each after those that feed it.
    fn timing(&self, order: &[CellId]) -> Vec<Timing> {
        let module = self.flat.module();
        let at_first =
            |net| if self.fabric.nets.ends(net).is_undriven() { Timing::Never } else { Timing::Anytime };
        let mut timing: Vec<Timing> = module.wires().map(at_first).collect();
        for cell in module.cell_ids() {
            if let Some((clock, _)) = self.clock(cell) {
                self.nets_of(cell, Direction::Output).for_each(|net| timing[net] = Timing::After(clock));
            }
        }
        for &cell in order {
            let inputs =
                self.nets_of(cell, Direction::Input).map(|net| timing[net]).fold(Timing::Never, Timing::or);
            self.nets_of(cell, Direction::Output).for_each(|net| timing[net] = inputs);
        }
        timing
    }

    /// For a flip-flop that drives its nets alone: its clock, and that pin's position, if it has one.
    fn clock(&self, cell: CellId) -> Option<(Option<Signal>, Option<usize>)> {
        let cell_type = self.fabric.cell_type(cell);
        let pin = cell_type.clock_pin;
        (cell_type.is_clocked && self.drives_alone(cell))
            .then(|| (pin.map(|pin| self.flat.net(self.flat.module().pins(cell)[pin])), pin))
    }

    /// Two copies of a flip-flop agree only if its inputs are steady at each of its clock's edges. This is one that is not.
    fn unsettled_input(&self, cell: CellId, timing: &[Timing]) -> Option<WireId> {
        let (clock, clock_pin) = self.clock(cell)?;
        let pins = self.flat.module().pins(cell).iter().zip(self.flat.shape(cell).directions()).enumerate();
        pins.filter(|&(index, (_, direction))| {
            Some(index) != clock_pin && direction == Some(Direction::Input)
        })
        .filter_map(|(_, (&pin, _))| self.flat.net(pin).wire())
        .find(|&net| timing[net].or(Timing::After(clock)) == Timing::Anytime)
    }
}
