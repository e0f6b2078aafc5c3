//! `always` and `initial` blocks that only copy single bits, as ABC writes its latches.

use rustc_hash::FxHashSet;

use super::scope::{Scope, is_operator};
use crate::base::codes::Code;
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::syntax::expression::Expr;
use crate::formats::verilog::syntax::grammar::{Cursor, Event, Update, always, update};
use crate::formats::verilog::syntax::token::{bracketed, keyword, peek_word, symbol, system_name, word};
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

/// Hands one update, or each of a `begin` and `end`, to `each`. `keyword` starts the whole block.
fn updates<'a>(
    block: &str,
    cursor: &mut Cursor<'a>,
    mut each: impl FnMut(Update<'a>) -> Outcome<()>,
) -> Outcome<()> {
    let is_list = cursor.attempt(keyword(&["begin"])).is_some();
    while !(is_list && cursor.attempt(keyword(&["end"])).is_some()) {
        each(cursor.attempt(update).ok_or_else(|| Fault::behaviour(block))?)?;
        if !is_list {
            break;
        }
    }
    if peek_word(cursor.rest) == "else" { Err(Fault::behaviour(block)) } else { Ok(()) }
}

impl Registers {
    pub fn always<'a>(&mut self, scope: &mut Scope<'_, 'a>, cursor: &mut Cursor<'a>) -> Outcome<()> {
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
            let output = scope.single_bit(&update.target).ok().and_then(Signal::wire);
            let is_plain = (may_block || !update.blocking) && !is_operator(&update.value);
            match output.filter(|&output| is_plain && self.outputs.insert(output)) {
                Some(output) => {
                    self.list.push(Register {
                        data: scope.single_bit(&update.value)?,
                        output,
                        trigger,
                        control,
                    });
                    Ok(())
                }
                None => Err(Fault::behaviour(block)),
            }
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
    pub fn initial(&mut self, cursor: &mut Cursor<'a>) -> Outcome<()> {
        let block = cursor.take(word)?;
        if peek_word(cursor.rest) == "$sdf_annotate" {
            self.shared
                .warn_once(block, Code::NotCarried, "sdf", || "`$sdf_annotate` is not carried over".into());
            cursor.take(system_name)?;
            cursor.take(bracketed)?;
            return cursor.take(symbol(b';'));
        }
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
