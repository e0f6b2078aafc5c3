//! Giving a connection the width of its port, or dividing it among the cells of an array.

use super::cell_type::{Class, Formal};
use super::constant::check_width;
use super::instance::Instance;
use super::scope::{Extension, Scope, is_operator};
use crate::base::codes::Code;
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::syntax::expression::Expr;
use crate::netlist::{Constant, Direction, INVERTED, Property, PropertyKind, SIGNED, Signal};

/// What the connections of a leaf cell say beside their nets, by the positions of its pins.
#[derive(Default)]
pub struct Marks {
    /// Such an inverter is part of the cell, as in Quartus's netlists.
    inverted: Vec<usize>,
    /// The top pin of each signed value whose port has an unknown width.
    signed: Vec<usize>,
}

impl Marks {
    /// Adds them to the cell's `properties`, and is ready for the next cell.
    #[inline]
    pub fn finish(&mut self, scope: &mut Scope<'_, '_>, properties: &mut Vec<Property>) {
        for (key, pins) in [(INVERTED, &mut self.inverted), (SIGNED, &mut self.signed)] {
            if !pins.is_empty() {
                let positions: Vec<String> = pins.drain(..).map(|pin| pin.to_string()).collect();
                properties.push(scope.shared.property(PropertyKind::Syntax, key, &positions.join(" ")));
            }
        }
    }

    /// As [`Scope::bits`], but an inverted net is noted and makes no cell.
    fn bits<'a>(
        &mut self,
        scope: &mut Scope<'_, 'a>,
        expr: &Expr<'a>,
        pins: &mut Vec<Signal>,
    ) -> Outcome<Extension> {
        let start = pins.len();
        match expr {
            Expr::Concatenation(parts) => {
                for part in parts.iter().rev() {
                    self.bits(scope, part, pins)?;
                    check_width(pins.len() - start, expr)?;
                }
                return Ok(Extension::zeros());
            }
            Expr::Unary(operator @ ("!" | "~"), operand)
                if let Expr::Name(name) | Expr::Bit(name, _) | Expr::Select(name, _) = **operand
                    && !scope.parameters.0.contains_key(name) =>
            {
                scope.bits(operand, pins)?;
                if *operator == "~" || pins.len() == start + 1 {
                    self.inverted.extend(start..pins.len());
                    return Ok(if *operator == "~" {
                        Extension { fill: None, sized: true }
                    } else {
                        Extension::zeros()
                    });
                }
                pins.truncate(start);
            }
            _ => {}
        }
        scope.bits(expr, pins)
    }
}

/// One connection.
pub struct Fitting<'f, 's, 'a> {
    pub scope: &'f mut Scope<'s, 'a>,
    pub instance: &'f Instance<'a>,
    /// Its port, if the width of that is known.
    pub formal: Option<Formal>,
    pub expr: &'f Expr<'a>,
    /// If it is one that the cell can hold marks for.
    pub marks: Option<&'f mut Marks>,
}

impl Fitting<'_, '_, '_> {
    /// Appends its bits to `pins`, and returns how many of them one cell takes.
    #[inline]
    pub fn add(mut self, pins: &mut Vec<Signal>) -> Outcome<usize> {
        let (start, count) = (pins.len(), self.instance.count());
        let extension = match (self.expr, &mut self.marks) {
            (Expr::Unary(..) | Expr::Concatenation(_), Some(marks)) => {
                marks.bits(self.scope, self.expr, pins)?
            }
            _ => self.scope.bits(self.expr, pins)?,
        };
        let written = pins.len() - start;
        match self.formal {
            Some(formal)
                if extension.sized && (written == formal.width || written == formal.width * count) =>
            {
                Ok(formal.width)
            }
            Some(formal) => self.fit(formal, extension, pins, start).map(|()| pins.len() - start),
            None => Ok(self.guess(extension, pins, start)),
        }
    }

    /// For a port of unknown width.
    #[inline]
    fn guess(self, extension: Extension, pins: &mut Vec<Signal>, start: usize) -> usize {
        let (count, zero) = (self.instance.count(), Signal::from(Constant::Zero));
        if extension.fill.is_some_and(|fill| fill != zero) {
            // Written as Verilog, the value keeps its sign, and the next tool extends it.
            self.marks.into_iter().for_each(|marks| marks.signed.push(pins.len() - 1));
        } else if !extension.sized {
            while pins.len() > start + 1 && pins.last() == Some(&zero) {
                pins.pop();
            }
        }
        let written = pins.len() - start;
        if count == 1 || !extension.sized || !written.is_multiple_of(count) {
            return written;
        }
        let cause = || {
            "the width of this port is not known, so the cells of the array may divide the bus or share it"
                .into()
        };
        // A bit for each cell is what arrays are for. With more, a shared address is as likely as divided data.
        let shared = &mut self.scope.shared;
        if written == count {
            shared.warn_once(self.expr.place(), Code::PortWidth, "array", || {
                "the width of this port is not known, so the cells of the array divide the bus: if they share it, define the cell with --cells".into()
            });
        } else {
            let remedy = "define the cell with --cells; without that the bus is divided";
            shared.refuse_once(self.expr.place(), Code::PortWidth, remedy, cause);
        }
        written / count
    }

    fn fit(self, formal: Formal, extension: Extension, pins: &mut Vec<Signal>, start: usize) -> Outcome<()> {
        let Self { scope, instance, expr, .. } = self;
        let (written, count) = (pins.len() - start, instance.count());
        if extension.sized {
            let what = || format!("this connection has {written} bits, and its port has {}", formal.width);
            match instance.cell_type.class {
                _ if count > 1 => {
                    let remedy = format!(
                        "give {} bits for all cells, or {} to divide",
                        formal.width,
                        formal.width * count
                    );
                    return Err(Fault::at(expr.place(), what(), remedy));
                }
                Class::Primitive(_) => return Err(Fault::at(expr.place(), what(), "select one bit")),
                Class::Structure(_) => scope.shared.warn_once(expr.place(), Code::PortWidth, "width", what),
                // A stub may be narrower than the cell that it stands for, so a leaf loses no bit.
                _ if written > formal.width => return Ok(()),
                _ => {}
            }
        }
        scope.shared.budget.spend(formal.width, expr.place())?;
        if formal.direction == Direction::Input || !extension.sized {
            extension.fit(pins, start, formal.width, expr)?;
            if is_operator(expr)
                && let Ok(in_context) = scope.parameters.value_for(expr, formal.width)
                && in_context.bits.iter().zip(&pins[start..]).any(|(&bit, &pin)| pin != bit.into())
            {
                scope.shared.warn_once(expr.place(), Code::PortWidth, "context", || {
                    "this is worked out at its own width as in Yosys, and other tools take the port's: write its value".into()
                });
            }
            return Ok(());
        }
        if written > formal.width {
            let fill = if formal.signed { pins[start + formal.width - 1] } else { Constant::Zero.into() };
            let spare = pins.drain(start + formal.width..).filter_map(Signal::wire);
            spare
                .filter(|_| formal.direction == Direction::Output)
                .for_each(|wire| scope.module.add_assign(wire, fill));
        }
        Ok(())
    }
}
