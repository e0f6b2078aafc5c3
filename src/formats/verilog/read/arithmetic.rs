//! Operators on constants, with the widths and signs of IEEE 1364, 5.4 and 5.5.
//!
//! An operand takes the width of the whole expression and of the place that it goes to. So an expression is
//! first sized from its leaves up, as a [`Term`], and then worked out at the width that results.

use super::constant::{INTEGER_WIDTH, Parameters, Value};
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::syntax::expression::Expr;
use crate::netlist::Constant::{self, One, Zero};

/// The widest value that wraps around in an `i128`. A wider one must fit in it as it is.
const WRAPPING_WIDTH: usize = 126;

#[derive(Clone, Copy)]
struct Size {
    width: usize,
    signed: bool,
    /// Whether the text states the width.
    sized: bool,
}

impl Size {
    fn common(self, other: Self) -> Self {
        Self {
            width: self.width.max(other.width),
            signed: self.signed && other.signed,
            sized: self.sized && other.sized,
        }
    }

    /// `value` as this many bits hold it.
    fn wrap(self, value: i128) -> i128 {
        match 128_usize.checked_sub(self.width).filter(|_| self.width <= WRAPPING_WIDTH) {
            Some(spare) if self.signed => value << spare >> spare,
            Some(spare) => ((value << spare) as u128 >> spare) as i128,
            None => value,
        }
    }

    /// `value`, if it is the number that its bits stand for, which a wide unsigned one may not be.
    fn exact(self, value: i128) -> Option<i128> {
        (self.signed || value >= 0).then_some(value)
    }

    /// Of a result and whether it overflowed, the result if that does no harm.
    fn unless_lost(self, (value, overflowed): (i128, bool)) -> Option<i128> {
        (!overflowed || self.width <= WRAPPING_WIDTH).then_some(value)
    }

    fn apply(self, operator: &str, left: i128, right: i128) -> Option<i128> {
        let count = || u32::try_from(right).ok();
        let value = match operator {
            "+" => self.unless_lost(left.overflowing_add(right))?,
            "-" => self.unless_lost(left.overflowing_sub(right))?,
            "*" => self.unless_lost(left.overflowing_mul(right))?,
            "**" => self.unless_lost(left.overflowing_pow(count()?))?,
            "/" => self.exact(left)?.checked_div(self.exact(right)?)?,
            "%" => self.exact(left)?.checked_rem(self.exact(right)?)?,
            "&" => left & right,
            "|" => left | right,
            "^" => left ^ right,
            "~^" | "^~" => !(left ^ right),
            "<<" | "<<<" => {
                let shifted = left.unbounded_shl(count()?);
                self.unless_lost((shifted, shifted.unbounded_shr(count()?) != left))?
            }
            ">>>" if self.signed => left.unbounded_shr(count()?),
            _ => {
                let unsigned = Self { signed: false, ..self };
                unsigned.exact(unsigned.wrap(left))?.unbounded_shr(count()?)
            }
        };
        Some(self.wrap(value))
    }
}

/// An expression with its own size. Whatever does not depend on its context is worked out already.
struct Term<'a> {
    size: Size,
    form: Form<'a>,
}

enum Form<'a> {
    Value(Value),
    /// A shift's count or an exponent.
    Count(i128),
    Unary(&'a str, Box<Term<'a>>),
    Chain(Box<Term<'a>>, Vec<(&'a str, Term<'a>)>),
}

impl Term<'_> {
    fn of(value: Value) -> Self {
        let size = Size { width: value.bits.len(), signed: value.signed, sized: value.sized };
        Self { size, form: Form::Value(value) }
    }

    fn truth(holds: bool) -> Self {
        Self::of(Value::unsigned([Constant::from_bit(holds)].into_iter().collect()))
    }

    fn within(&self, context: Size) -> Option<i128> {
        match &self.form {
            Form::Value(value) => integer(&value.bits, fill(value, context)).map(|value| context.wrap(value)),
            Form::Count(count) => Some(*count),
            Form::Unary("-", operand) => context.apply("-", 0, operand.within(context)?),
            Form::Unary("~", operand) => Some(context.wrap(!operand.within(context)?)),
            Form::Unary(_, operand) => operand.within(context),
            Form::Chain(first, rest) => {
                rest.iter().try_fold(first.within(context)?, |left, (operator, right)| {
                    context.apply(operator, left, right.within(context)?)
                })
            }
        }
    }

    fn own(&self) -> Option<i128> {
        self.size.exact(self.within(self.size)?)
    }

    fn holds(&self) -> Option<bool> {
        Some(self.within(self.size)? != 0)
    }

    /// The result of a comparison or a logical operator.
    fn compare(&self, operator: &str, other: &Self) -> Option<Self> {
        let size = self.size.common(other.size);
        let order = || Some(size.exact(self.within(size)?)?.cmp(&size.exact(other.within(size)?)?));
        Some(Self::truth(match operator {
            "&&" => self.holds()? && other.holds()?,
            "||" => self.holds()? || other.holds()?,
            "==" | "===" => order()?.is_eq(),
            "!=" | "!==" => order()?.is_ne(),
            "<" => order()?.is_lt(),
            "<=" => order()?.is_le(),
            ">" => order()?.is_gt(),
            _ => order()?.is_ge(),
        }))
    }

    fn reduce(&self, operator: &str) -> Option<Self> {
        let value = Size { signed: false, ..self.size }.wrap(self.within(self.size)?);
        let ones = (value >= 0).then(|| value.count_ones() as usize)?;
        let holds = match operator.trim_matches('~') {
            "&" => ones == self.size.width,
            "|" => ones > 0,
            _ => ones % 2 == 1,
        };
        Some(Self::truth(holds != operator.contains('~')))
    }
}

/// The bits above those of `value`, in an expression of `context`.
fn fill(value: &Value, context: Size) -> Constant {
    if value.signed && !context.signed { Zero } else { value.fill }
}

/// The number whose bits are `bits` and then `fill` without end.
pub fn integer(bits: &[Constant], fill: Constant) -> Option<i128> {
    let (low, high) = bits.split_at(bits.len().min(WRAPPING_WIDTH));
    let fits = fill <= One && low.iter().all(|&bit| bit <= One) && high.iter().all(|&bit| bit == fill);
    fits.then(|| {
        low.iter().rfold(-i128::from(fill == One), |value, &bit| value << 1 | i128::from(bit == One))
    })
}

fn value_of(number: i128, Size { width, signed, sized }: Size) -> Value {
    let bit = |index: usize| Constant::from_bit((number >> index.min(127)) & 1 == 1);
    Value { bits: (0..width).map(bit).collect(), fill: if signed { bit(width) } else { Zero }, signed, sized }
}

impl Parameters<'_> {
    /// The value of `expr` for a place of `width` bits. That of an operator has at least so many.
    pub fn value_for(&self, expr: &Expr<'_>, width: usize) -> Outcome<Value> {
        if !matches!(expr, Expr::Unary(..) | Expr::Chain(..) | Expr::Choice(_) | Expr::Call(..)) {
            return self.operand(expr);
        }
        let term = self.term(expr)?;
        let size = Size { width: term.size.width.max(width), ..term.size };
        if let Form::Value(mut value) = term.form {
            // This way keeps `x` and `z`.
            let fill = fill(&value, size);
            value.bits.resize(size.width, fill);
            return Ok(Value { bits: value.bits, fill, signed: size.signed, sized: size.sized });
        }
        term.within(size).map(|number| value_of(number, size)).ok_or_else(|| Fault::behaviour(expr.place()))
    }

    pub fn number(&self, expr: &Expr<'_>) -> Outcome<i128> {
        self.term(expr)?.own().ok_or_else(|| Fault::behaviour(expr.place()))
    }

    fn term<'e>(&self, expr: &Expr<'e>) -> Outcome<Term<'e>> {
        let term = match expr {
            Expr::Unary(operator, operand) => {
                let operand = self.term(operand)?;
                match *operator {
                    "!" => operand.holds().map(|holds| Term::truth(!holds)),
                    "+" | "-" | "~" => {
                        Some(Term { size: operand.size, form: Form::Unary(operator, Box::new(operand)) })
                    }
                    _ => operand.reduce(operator),
                }
            }
            Expr::Chain(first, rest) => return self.chain(self.term(first)?, rest),
            Expr::Choice(parts) => {
                let holds = self.term(&parts[0])?.holds();
                let (when_true, when_false) = (self.term(&parts[1])?, self.term(&parts[2])?);
                let size = when_true.size.common(when_false.size);
                holds.map(|holds| Term { size, ..if holds { when_true } else { when_false } })
            }
            Expr::Call("$clog2", arguments) if let [argument] = &arguments[..] => {
                let bits = i128::BITS - (self.number(argument)?.max(1) - 1).leading_zeros();
                Some(Term::of(value_of(
                    bits.into(),
                    Size { width: INTEGER_WIDTH, signed: true, sized: false },
                )))
            }
            Expr::Call(cast @ ("$signed" | "$unsigned"), arguments) if let [argument] = &arguments[..] => {
                let value = self.value(argument)?;
                let width = value.bits.len();
                Some(Term::of(value.resized(width, *cast == "$signed")))
            }
            _ => return self.operand(expr).map(Term::of),
        };
        term.ok_or_else(|| Fault::behaviour(expr.place()))
    }

    /// Operators of one precedence, which are all of one kind.
    fn chain<'e>(&self, mut first: Term<'e>, rest: &[(&'e str, Expr<'e>)]) -> Outcome<Term<'e>> {
        let (mut size, mut operands) = (first.size, Vec::new());
        for &(operator, ref operand) in rest {
            let (mut operand, unknown) = (self.term(operand)?, || Fault::behaviour(operator));
            match operator {
                "&&" | "||" | "==" | "===" | "!=" | "!==" | "<" | "<=" | ">" | ">=" => {
                    first = first.compare(operator, &operand).ok_or_else(unknown)?;
                    continue;
                }
                "**" => operand.form = Form::Count(operand.own().ok_or_else(unknown)?),
                "<<" | "<<<" | ">>" | ">>>" => {
                    let count = operand.within(operand.size).ok_or_else(unknown)?;
                    operand.form = Form::Count(Size { signed: false, ..operand.size }.wrap(count));
                }
                _ => size = size.common(operand.size),
            }
            // A long sum of wide operands must not hold them all.
            if matches!(&operand.form, Form::Value(value) if value.bits.len() > WRAPPING_WIDTH) {
                return Err(unknown());
            }
            operands.push((operator, operand));
        }
        Ok(if operands.is_empty() {
            first
        } else {
            Term { size, form: Form::Chain(Box::new(first), operands) }
        })
    }
}
