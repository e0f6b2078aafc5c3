//! Bitwise operators, as ABC and Yosys write gates and LUTs: each bit of an assignment becomes one cover.

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::constant::Value;
use super::scope::{Extension, Scope, is_operator};
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::marks::CELL_NAME;
use crate::formats::verilog::syntax::expression::Expr;
use crate::netlist::{Cell, Constant, Name, PropertyKind, Shape, Signal, WireId, unquote};

/// The most rows that multiplying out may give. Anything larger is no gate.
const MOST_ROWS: usize = 4096;

/// The widest assignment that is taken apart, since each of its bits reads the whole expression again.
pub const MOST_BITS: usize = 256;

enum Logic {
    Constant(bool),
    Input(usize),
    Not(Box<Logic>),
    And(Vec<Logic>),
    Or(Vec<Logic>),
    Xor(Vec<Logic>),
    /// A condition and its two outcomes.
    Choice(Box<[Logic; 3]>),
}

/// The inputs that a row tests, with their values.
type Row = Vec<(usize, bool)>;

/// The inputs of a cover, in the order in which the text first names them.
#[derive(Default)]
struct Inputs {
    signals: Vec<Signal>,
    positions: FxHashMap<Signal, usize>,
}

impl Inputs {
    fn logic(&mut self, signal: Signal, token: &str) -> Outcome<Logic> {
        match signal.constant() {
            Some(Constant::Z) => Err(Fault::behaviour(token)),
            Some(level @ (Constant::Zero | Constant::One)) => Ok(Logic::Constant(level == Constant::One)),
            _ => Ok(Logic::Input(*self.positions.entry(signal).or_insert_with(|| {
                self.signals.push(signal);
                self.signals.len() - 1
            }))),
        }
    }
}

fn negated(logic: Logic, negate: bool) -> Logic {
    if negate { Logic::Not(Box::new(logic)) } else { logic }
}

impl<'a> Scope<'_, 'a> {
    /// Adds the cover that drives `output` with `expr`, or with that `bit` of it.
    pub fn add_logic(&mut self, output: WireId, expr: &Expr<'a>, bit: Option<usize>) -> Outcome<()> {
        let mut inputs = Inputs::default();
        let (logic, value) = match self.logic(expr, bit, &mut inputs)? {
            Logic::Not(inner) if !matches!(*inner, Logic::Input(_)) => (*inner, false),
            logic => (logic, true),
        };
        let rows = Multiplier { budget: &mut self.shared.budget, token: expr.place() }.rows(&logic, true)?;
        self.shared.budget.spend(rows.len() * inputs.signals.len() / 16, expr.place())?;
        let mut cover: String =
            rows.iter().filter_map(|row| row_text(row, inputs.signals.len(), value)).collect();
        if inputs.signals.is_empty() {
            self.module.add_assign(
                output,
                if cover.is_empty() == value { Constant::Zero } else { Constant::One }.into(),
            );
            return Ok(());
        }
        if cover.is_empty() && !value {
            cover.extend(row_text(&Row::new(), inputs.signals.len(), true));
        }
        let shape = Shape::lut(&mut self.shared.netlist.names, inputs.signals.len());
        let cell =
            Cell { cover: self.shared.netlist.names.intern(&cover), ..self.cell_driving(output, &shape) };
        self.module.add_cell(cell, inputs.signals.into_iter().chain([output.into()]));
        Ok(())
    }

    /// A cell that no instance stands for. If the declaration of `output` says so, it has the name and
    /// the attributes that are written there.
    pub fn cell_driving(&mut self, output: WireId, shape: &Shape) -> Cell {
        self.logic_count += 1;
        let is_named = self.has_cell_names && self.names_its_driver(output);
        let netlist = &mut self.shared.netlist;
        let mut cell = Cell::new(Name::EMPTY, netlist.shapes.intern(shape));
        if is_named && let [marker, others @ ..] = &netlist.properties[self.module.wire_properties[&output]] {
            let (name, others) = (unquote(&netlist.names[marker.value]).unwrap_or_default(), others.to_vec());
            (cell.name, cell.properties) = (netlist.names.intern(&name), netlist.properties.intern(&others));
            self.module.wire_properties.remove(&output);
        }
        cell
    }

    pub fn names_its_driver(&self, wire: WireId) -> bool {
        let netlist = &self.shared.netlist;
        let marker =
            self.module.wire_properties.get(&wire).and_then(|&list| netlist.properties[list].first());
        marker.is_some_and(|marker| {
            (marker.kind, &netlist.names[marker.key]) == (PropertyKind::Attribute, CELL_NAME)
        })
    }

    /// Whether an operator that [`Self::logic`] takes has no bits but that one. A table has its own width.
    pub fn is_one_bit(&self, expr: &Expr<'a>) -> bool {
        match expr {
            Expr::Unary("~", operand) => self.is_one_bit(operand),
            Expr::Chain(_, rest) if matches!(rest[0].0, "&&" | "||") => true,
            Expr::Chain(table, rest) if rest[0].0 == ">>" => {
                self.parameters.value(table).is_ok_and(|table| table.bits.len() == 1)
            }
            Expr::Chain(first, rest) => {
                self.is_one_bit(first) && rest.iter().all(|(_, operand)| self.is_one_bit(operand))
            }
            Expr::Choice(parts) => parts[1..].iter().all(|part| self.is_one_bit(part)),
            _ => true,
        }
    }

    /// An expression of which every bit counts.
    fn condition(&mut self, expr: &Expr<'a>, inputs: &mut Inputs) -> Outcome<Logic> {
        if self.is_one_bit(expr) {
            self.logic(expr, None, inputs)
        } else {
            Err(Fault::behaviour(expr.place()))
        }
    }

    /// One `bit` of `expr`. Without one, the least significant, and each operand must have no other.
    fn logic(&mut self, expr: &Expr<'a>, bit: Option<usize>, inputs: &mut Inputs) -> Outcome<Logic> {
        let is_upper = bit.is_some_and(|bit| bit > 0);
        match expr {
            Expr::Unary("~", operand) => Ok(negated(self.logic(operand, bit, inputs)?, true)),
            // Reductions and logical operators give one bit.
            Expr::Unary(operator, _) if is_upper && !matches!(*operator, "+" | "-") => {
                Ok(Logic::Constant(false))
            }
            Expr::Chain(_, rest) if is_upper && matches!(rest[0].0, "&&" | "||") => {
                Ok(Logic::Constant(false))
            }
            Expr::Unary(operator, operand) => {
                let mut operands = self.operands(operand, inputs)?;
                operands.reverse();
                match *operator {
                    "!" if operands.len() == 1 => Ok(negated(operands.swap_remove(0), true)),
                    "&" | "~&" => Ok(negated(Logic::And(operands), operator.len() == 2)),
                    "|" | "~|" | "!" => Ok(negated(Logic::Or(operands), *operator != "|")),
                    "^" | "~^" | "^~" => Ok(negated(Logic::Xor(operands), operator.len() == 2)),
                    _ => Err(Fault::behaviour(operator)),
                }
            }
            Expr::Chain(table, rest) if !is_upper && let [(">>", address)] = &rest[..] => {
                self.table(table, address, inputs)
            }
            Expr::Chain(first, rest) => {
                let operands = [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
                let is_logical = matches!(rest[0].0, "&&" | "||");
                let read = |operand| {
                    if is_logical {
                        self.condition(operand, inputs)
                    } else {
                        self.logic(operand, bit, inputs)
                    }
                };
                let operands = operands.map(read).collect::<Outcome<_>>()?;
                let negations = rest.iter().filter(|(operator, _)| operator.contains('~')).count();
                match rest[0].0 {
                    "&" | "&&" => Ok(Logic::And(operands)),
                    "|" | "||" => Ok(Logic::Or(operands)),
                    "^" | "~^" | "^~" => Ok(negated(Logic::Xor(operands), negations % 2 == 1)),
                    operator => Err(Fault::behaviour(operator)),
                }
            }
            Expr::Choice(parts) => {
                let condition = self.condition(&parts[0], inputs)?;
                let (when_true, when_false) =
                    (self.logic(&parts[1], bit, inputs)?, self.logic(&parts[2], bit, inputs)?);
                Ok(Logic::Choice(Box::new([condition, when_true, when_false])))
            }
            _ => {
                let (mut bits, cells) = (Vec::new(), self.module.cell_count());
                let fill = self.bits(expr, &mut bits)?.fill;
                // Whether a sign is extended depends on the other operands.
                let above = fill.filter(|&fill| fill == Constant::Zero.into());
                let signal = match bit {
                    None => bits.first().copied().filter(|_| bits.len() == 1),
                    // Each bit would make the cells of a concatenation's operators again.
                    Some(_) if is_upper && self.module.cell_count() > cells => None,
                    Some(bit) => bits.get(bit).copied().or(above),
                };
                inputs.logic(signal.ok_or_else(|| Fault::behaviour(expr.place()))?, expr.place())
            }
        }
    }

    /// The bits of `expr`, least significant first. They become inputs in written order.
    fn operands(&mut self, expr: &Expr<'a>, inputs: &mut Inputs) -> Outcome<Vec<Logic>> {
        if is_operator(expr) {
            return Ok(vec![self.condition(expr, inputs)?]);
        }
        let mut bits = Vec::new();
        self.bits(expr, &mut bits)?;
        self.shared.budget.spend(8 * bits.len(), expr.place())?;
        let mut operands =
            bits.iter().rev().map(|&bit| inputs.logic(bit, expr.place())).collect::<Outcome<Vec<_>>>()?;
        operands.reverse();
        Ok(operands)
    }

    /// `16'h8000 >> {a, b, c, d}`, which is how Yosys writes a LUT.
    fn table(&mut self, table: &Expr<'a>, address: &Expr<'a>, inputs: &mut Inputs) -> Outcome<Logic> {
        let (Value { bits: entries, fill, .. }, mut bits) = (self.parameters.value(table)?, Vec::new());
        self.bits(address, &mut bits)?;
        // What lies above a negative table depends on the expression around it.
        if bits.len() > MOST_ROWS.ilog2() as usize || fill != Constant::Zero {
            return Err(Fault::behaviour(table.place()));
        }
        let ones = (0..1 << bits.len()).filter(|&entry| entries.get(entry) == Some(&Constant::One));
        self.shared.budget.spend(entries.len() + 4 * ones.clone().count() * bits.len(), table.place())?;
        let mut row = |entry: usize| {
            let literal = |(position, &bit)| {
                Ok(negated(inputs.logic(bit, table.place())?, (entry >> position) & 1 == 0))
            };
            bits.iter().enumerate().map(literal).collect::<Outcome<_>>().map(Logic::And)
        };
        // A table of zeros has inputs too.
        row(0)?;
        ones.map(row).collect::<Outcome<_>>().map(Logic::Or)
    }

    /// If `value` is `enable ? data : 'bz` or the reverse, adds a tristate gate for each target.
    pub fn add_tristates(&mut self, targets: &[WireId], value: &Expr<'a>) -> Outcome<bool> {
        let Expr::Choice(parts) = value else {
            return Ok(false);
        };
        let floating = |expr| {
            let value = self.parameters.value(expr).ok()?;
            let bits = value.clone().resized(targets.len().max(1), false).bits;
            bits.iter().all(|&bit| bit == Constant::Z).then_some(value)
        };
        let (gate, data, off) = match &**parts {
            [_, data, off] if let Some(off) = floating(off) => ("bufif1", data, off),
            [_, off, data] if let Some(off) = floating(off) => ("bufif0", data, off),
            _ => return Ok(false),
        };
        let (enable, mut sources) = (self.single_bit(&parts[0])?, Vec::new());
        let mut extension = self.bits_for(data, targets.len(), &mut sources)?;
        // One unsigned outcome makes the other unsigned.
        if !off.signed && extension.sized && extension.fill.is_some() {
            extension = Extension::zeros();
        }
        extension.fit(&mut sources, 0, targets.len(), data)?;
        self.shared.budget.spend(8 * targets.len(), value.place())?;
        for (&target, source) in targets.iter().zip(sources) {
            self.add_primitive(gate, &[target.into(), source, enable]);
        }
        self.logic_count += targets.len();
        Ok(true)
    }

    /// Adds a gate without a name, whose first pin is its output.
    pub fn add_primitive(&mut self, keyword: &str, pins: &[Signal]) {
        let netlist = &mut self.shared.netlist;
        let shape = Shape::primitive(&mut netlist.names, keyword, pins.len());
        self.module.add_cell(Cell::new(Name::EMPTY, netlist.shapes.intern(&shape)), pins.iter().copied());
    }
}

/// A row as a cover has it, unless it contradicts itself.
fn row_text(row: &Row, inputs: usize, value: bool) -> Option<String> {
    let mut marks = vec!['-'; inputs];
    for &(input, level) in row {
        let mark = if level { '1' } else { '0' };
        if ![mark, '-'].contains(&std::mem::replace(&mut marks[input], mark)) {
            return None;
        }
    }
    Some(marks.into_iter().chain([' ', if value { '1' } else { '0' }, '\n']).collect())
}

/// Multiplies logic out into a sum of products. A sum of products comes out as it was written.
struct Multiplier<'m> {
    budget: &'m mut Budget,
    token: &'m str,
}

impl Multiplier<'_> {
    /// The rows on which `logic` has `value`.
    fn rows(&mut self, logic: &Logic, value: bool) -> Outcome<Vec<Row>> {
        self.budget.spend(1, self.token)?;
        match logic {
            Logic::Constant(level) => Ok((*level == value).then(Row::new).into_iter().collect()),
            Logic::Input(input) => Ok(vec![vec![(*input, value)]]),
            Logic::Not(inner) => self.rows(inner, !value),
            Logic::And(operands) | Logic::Or(operands) => {
                let needs_all = matches!(logic, Logic::And(_)) == value;
                let mut result = if needs_all { vec![Row::new()] } else { Vec::new() };
                for operand in operands {
                    let rows = self.rows(operand, value)?;
                    if needs_all { result = self.product(result, &rows)? } else { result.extend(rows) }
                }
                Ok(result)
            }
            Logic::Xor(operands) => {
                let (mut even, mut odd) = (vec![Row::new()], Vec::new());
                for operand in operands {
                    let (off, on) = (self.rows(operand, false)?, self.rows(operand, true)?);
                    let next_even =
                        [self.product(even.clone(), &off)?, self.product(odd.clone(), &on)?].concat();
                    odd = [self.product(even, &on)?, self.product(odd, &off)?].concat();
                    even = next_even;
                }
                Ok(if value { odd } else { even })
            }
            Logic::Choice(parts) => {
                let mut side = |holds: bool, outcome: &Logic| {
                    let (condition, outcome) = (self.rows(&parts[0], holds)?, self.rows(outcome, value)?);
                    self.product(condition, &outcome)
                };
                Ok([side(true, &parts[1])?, side(false, &parts[2])?].concat())
            }
        }
    }

    fn product(&mut self, mut left: Vec<Row>, right: &[Row]) -> Outcome<Vec<Row>> {
        if left.len() * right.len() > MOST_ROWS.max(right.len()) {
            return Err(Fault::behaviour(self.token));
        }
        let size = |rows: &[Row]| rows.iter().map(Vec::len).sum::<usize>();
        self.budget.spend(left.len() * (size(right) + right.len()), self.token)?;
        if let [only] = right {
            left.iter_mut().for_each(|row| row.extend(only));
            return Ok(left);
        }
        self.budget.spend(size(&left) * right.len(), self.token)?;
        Ok(left.iter().flat_map(|row| right.iter().map(move |other| [&row[..], other].concat())).collect())
    }
}
