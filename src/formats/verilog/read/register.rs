//! `always` and `initial` blocks that hold only plain updates, as ABC writes its latches.

use nom::Parser;
use nom::combinator::{opt, verify};
use nom::sequence::preceded;
use rustc_hash::FxHashSet;

use super::scope::{Scope, is_operator};
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::syntax::expression::Expr;
use crate::formats::verilog::syntax::grammar::{Attribute, Cursor, Event, Update, always, update};
use crate::formats::verilog::syntax::token::{
    Parsed, bracketed, keyword, name, peek_word, symbol, system_name, word,
};
use crate::netlist::{Constant, Initial, Shape, Signal, Trigger, WireId};

struct Register {
    data: Signal,
    output: WireId,
    trigger: Option<Trigger>,
    control: Option<Signal>,
}

/// The registers of a module. They become cells at its end, when their initial values are known.
#[derive(Default)]
pub struct Registers {
    list: Vec<Register>,
    outputs: FxHashSet<WireId>,
}

/// A statement that changes no signal: an empty one, or a task such as `$sdf_annotate` or `$display`.
fn idle_statement(input: &str) -> Parsed<'_, ()> {
    let sets_values = |task: &str| task.starts_with("$readmem") || task == "$deposit";
    let task = (verify(system_name, |task: &str| !sets_values(task)), opt(bracketed));
    preceded(opt(task), symbol(b';')).parse(input)
}

/// Hands one update, or each of a `begin` and `end`, to `each`. `keyword` starts the whole block.
fn updates<'a>(
    block: &str,
    cursor: &mut Cursor<'a>,
    mut each: impl FnMut(Update<'a>) -> Outcome<()>,
) -> Outcome<()> {
    let is_list = cursor.attempt(keyword(&["begin"])).is_some();
    if is_list && cursor.attempt(symbol(b':')).is_some() {
        cursor.take(name)?;
    }
    while !(is_list && cursor.attempt(keyword(&["end"])).is_some()) {
        if cursor.attempt(idle_statement).is_none() {
            each(cursor.attempt(update).ok_or_else(|| Fault::behaviour(block))?)?;
        }
        if !is_list {
            break;
        }
    }
    if peek_word(cursor.rest) == "else" { Err(Fault::behaviour(block)) } else { Ok(()) }
}

impl Registers {
    pub fn always<'a>(
        &mut self,
        scope: &mut Scope<'_, 'a>,
        attributes: &[Attribute<'a>],
        cursor: &mut Cursor<'a>,
    ) -> Outcome<()> {
        let block = cursor.rest;
        let (trigger, control) = match cursor.attempt(always).ok_or_else(|| Fault::behaviour(block))? {
            Event::Rising(clock) => (Trigger::RisingEdge, Some(clock)),
            Event::Falling(clock) => (Trigger::FallingEdge, Some(clock)),
            Event::Level(Some(Expr::Unary("!" | "~", enable))) => (Trigger::ActiveLow, Some(*enable)),
            Event::Level(Some(enable)) => (Trigger::ActiveHigh, Some(enable)),
            Event::Level(None) => (Trigger::Asynchronous, None),
        };
        let is_global = matches!(control, Some(Expr::Name(name)) if Some(name) == scope.global_clock);
        let control = control.filter(|_| !is_global).map(|control| scope.single_bit(&control)).transpose()?;
        let may_block = matches!(trigger, Trigger::ActiveHigh | Trigger::ActiveLow);
        let trigger = Some(trigger).filter(|&trigger| !(is_global && trigger == Trigger::RisingEdge));
        updates(block, cursor, |update| {
            let mut outputs = Vec::new();
            scope.bits(&update.target, &mut outputs)?;
            let claim = |output: &Signal| output.wire().filter(|&output| self.outputs.insert(output));
            let outputs: Option<Vec<WireId>> = outputs.iter().map(claim).collect();
            let outputs =
                outputs.filter(|_| may_block || !update.blocking).ok_or_else(|| Fault::behaviour(block))?;
            scope.annotate(&outputs, attributes);
            let inputs = scope.next_state(&update.value, outputs.len())?;
            self.list.extend(inputs.into_iter().zip(outputs).map(|(data, output)| Register {
                data,
                output,
                trigger,
                control,
            }));
            Ok(())
        })
    }

    pub fn finish(self, scope: &mut Scope<'_, '_>) -> Outcome<()> {
        let netlist = &scope.shared.netlist;
        let mut variables = self.outputs.iter().chain(scope.initial_values.keys()).copied();
        if let Some((wire, kind)) = variables
            .find_map(|wire| Some((wire, scope.module.net_type(wire, &netlist.names, &netlist.properties)?)))
        {
            let cause = format!(
                "`{}` is both a register and a `{kind}`",
                &netlist.names[scope.module.wire_name(wire)]
            );
            return Err(Fault::at(scope.outline.name, cause, "declare it only as `reg`"));
        }
        for Register { data, output, trigger, control } in self.list {
            let initial = scope.initial_values.remove(&output);
            let shape = Shape::latch(&mut scope.shared.netlist.names, trigger, initial, control.is_some());
            let cell = scope.cell_driving(output, &shape);
            scope.module.add_cell(cell, [data, output.into()].into_iter().chain(control));
        }
        // What is never updated keeps its first value.
        for (wire, initial) in std::mem::take(&mut scope.initial_values) {
            let level = match initial {
                Initial::Zero => Constant::Zero,
                Initial::One => Constant::One,
                Initial::DontCare | Initial::Unknown => Constant::X,
            };
            scope.module.add_assign(wire, level.into());
        }
        Ok(())
    }
}

impl<'a> Scope<'_, 'a> {
    /// The `width` bits that registers take from `value`.
    fn next_state(&mut self, value: &Expr<'a>, width: usize) -> Outcome<Vec<Signal>> {
        self.shared.budget.spend(8 * width, value.place())?;
        if is_operator(value) {
            let wires: Vec<WireId> = (0..width).map(|_| self.made_up_wire()).collect();
            return self.assign(&wires, value).map(|()| wires.into_iter().map(Signal::from).collect());
        }
        let mut bits = Vec::new();
        self.bits(value, &mut bits)?.fit(&mut bits, 0, width, value).map(|()| bits)
    }

    pub fn initial(&mut self, cursor: &mut Cursor<'a>) -> Outcome<()> {
        let block = cursor.take(word)?;
        updates(block, cursor, |update| {
            let targets = self.targets(&update.target)?;
            self.set_initial(&targets, &update.value)
        })
    }

    pub fn set_initial(&mut self, targets: &[WireId], value: &Expr<'a>) -> Outcome<()> {
        self.shared.budget.spend(8 * targets.len(), value.place())?;
        let levels =
            self.parameters.value_for(value, targets.len())?.resized(targets.len().max(1), false).bits;
        for (&target, level) in targets.iter().zip(levels) {
            let initial = match level {
                Constant::Zero => Initial::Zero,
                Constant::One => Initial::One,
                Constant::X | Constant::Z => Initial::DontCare,
            };
            self.initial_values.insert(target, initial);
        }
        Ok(())
    }
}
