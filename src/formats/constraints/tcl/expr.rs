//! Tcl's expressions, by precedence climbing.

use std::cmp::Ordering;

use super::{Interpreter, Outcome, UNKNOWN, elements, is_opaque, misused};

/// The binary operators with how tightly each binds. One that begins with another comes before it.
#[rustfmt::skip]
const OPERATORS: [(&str, u8); 24] = [
    ("**", 12), ("*", 11), ("/", 11), ("%", 11), ("+", 10), ("-", 10), ("<<", 9), (">>", 9),
    ("<=", 8), (">=", 8), ("<", 8), (">", 8), ("==", 7), ("!=", 7), ("eq", 7), ("ne", 7), ("in", 7), ("ni", 7),
    ("&&", 3), ("||", 2), ("&", 6), ("^", 5), ("|", 4), ("?", 1),
];
const UNARY: u8 = 13;

#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer(i64),
    Real(f64),
}
use Number::{Integer, Real};

impl Number {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let (radix, digits) = match digits.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &digits[2..]),
            [b'0', b'b' | b'B', ..] => (2, &digits[2..]),
            [b'0', ..] => (8, digits),
            _ => (10, digits),
        };
        let real =
            || text.parse().ok().filter(|real: &f64| real.is_finite() && text.contains(['.', 'e', 'E']));
        let integer = i64::from_str_radix(digits, radix).ok().and_then(|value| value.checked_mul(sign));
        integer.map(Integer).or_else(|| real().map(Real))
    }

    pub(super) fn real(self) -> f64 {
        match self {
            Integer(value) => value as f64,
            Real(value) => value,
        }
    }

    pub(super) fn integer(self) -> Option<i64> {
        if let Integer(value) = self { Some(value) } else { None }
    }

    fn text(self) -> Option<String> {
        match self {
            Integer(value) => Some(value.to_string()),
            Real(value) => value.is_finite().then(|| format!("{value:?}")),
        }
    }
}

impl Interpreter<'_> {
    pub(super) fn expr(&mut self, mut text: &str) -> Outcome {
        self.spend(text.len())?;
        let value = self.binary(&mut text, 0, true)?;
        if !text.is_empty() {
            return Err(misused("expr"));
        }
        Ok(Number::parse(&value).and_then(Number::text).unwrap_or(value))
    }

    /// `None` if it is unknown.
    pub(super) fn condition(&mut self, text: &str) -> Outcome<Option<bool>> {
        self.expr(text).map(|value| truth(&value))
    }

    /// The operators that bind at least as tightly as `least`. Unless it `is_needed`, nothing is run.
    fn binary(&mut self, rest: &mut &str, least: u8, is_needed: bool) -> Outcome {
        let mut left = self.nested(|tcl| tcl.operand(rest, is_needed))?;
        loop {
            skip_blanks(rest);
            let next = OPERATORS.iter().find(|(operator, _)| rest.starts_with(operator));
            let Some(&(operator, binding)) = next.filter(|(_, binding)| *binding >= least) else {
                return Ok(left);
            };
            *rest = &rest[operator.len()..];
            let mut side = |rest: &mut &str, least, is_wanted: bool| {
                self.nested(|tcl| tcl.binary(rest, least, is_needed && is_wanted))
            };
            left = match (operator, truth(&left)) {
                ("?", test) => {
                    let yes = side(rest, 0, test != Some(false))?;
                    *rest = rest.strip_prefix(':').ok_or_else(|| misused("expr"))?;
                    let no = side(rest, binding, test != Some(true))?;
                    test.map_or_else(|| UNKNOWN.into(), |test| if test { yes } else { no })
                }
                ("&&" | "||", first) => {
                    let deciding = Some(operator == "||");
                    let second = truth(&side(rest, binding + 1, first != deciding)?);
                    flag(if [first, second].contains(&deciding) { deciding } else { first.and(second) })
                }
                _ => {
                    let right = side(rest, binding + u8::from(operator != "**"), true)?;
                    computed(&[&left, &right], is_needed, || apply(operator, &left, &right))?
                }
            };
        }
    }

    fn operand(&mut self, rest: &mut &str, is_needed: bool) -> Outcome {
        skip_blanks(rest);
        let start = *rest;
        match start.chars().next().ok_or_else(|| misused("expr"))? {
            '$' | '[' if is_needed => self.substitution(rest),
            '$' | '[' => self.perhaps(|tcl| tcl.substitution(rest)),
            '{' | '"' => self.enclosed(rest).map(Into::into),
            '\x01' => {
                *rest = &start[1..];
                Ok(UNKNOWN.into())
            }
            sign @ ('-' | '+' | '!' | '~') => {
                *rest = &start[1..];
                let value = self.binary(rest, UNARY, is_needed)?;
                computed(&[&value], is_needed, || match sign {
                    '!' => truth(&value).map(|value| flag(Some(!value))),
                    '~' => apply("^", &value, "-1"),
                    _ => apply(&start[..1], "0", &value),
                })
            }
            _ => {
                let is_sign =
                    |at: usize| start[..at].ends_with(['e', 'E']) && start[..at - 1].parse::<f64>().is_ok();
                let is_end = |&(at, c): &(usize, char)| {
                    !(c.is_ascii_alphanumeric() || c == '.' || (matches!(c, '-' | '+') && is_sign(at)))
                };
                let word;
                (word, *rest) =
                    start.split_at(start.char_indices().find(is_end).map_or(start.len(), |(at, _)| at));
                skip_blanks(rest);
                if !rest.starts_with('(') {
                    return truth(word).map(|_| word.into()).ok_or_else(|| misused("expr"));
                }
                let mut values = Vec::new();
                while rest.starts_with(if values.is_empty() { '(' } else { ',' }) {
                    *rest = &rest[1..];
                    values.push(self.binary(rest, 0, is_needed)?);
                }
                *rest = rest.strip_prefix(')').ok_or_else(|| misused("expr"))?;
                match &values[..] {
                    [value] if word.is_empty() => Ok(value.clone()),
                    _ => computed(&values, is_needed, || function(word, &values)?.text()),
                }
            }
        }
    }
}

fn skip_blanks(rest: &mut &str) {
    *rest = rest.trim_start();
    while let Some(after) = rest.strip_prefix("\\\n") {
        *rest = after.trim_start();
    }
}

fn computed(operands: &[impl AsRef<str>], is_needed: bool, work: impl FnOnce() -> Option<String>) -> Outcome {
    match is_needed && !operands.iter().any(|operand| is_opaque(operand.as_ref())) {
        true => work().ok_or_else(|| misused("expr")),
        false => Ok(UNKNOWN.into()),
    }
}

fn truth(text: &str) -> Option<bool> {
    match &*text.to_ascii_lowercase() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => Number::parse(text).map(|number| number.real() != 0.0),
    }
}

pub(super) fn flag(value: Option<bool>) -> String {
    value.map_or(UNKNOWN, |value| if value { "1" } else { "0" }).into()
}

fn apply(operator: &str, left: &str, right: &str) -> Option<String> {
    let numbers = Number::parse(left).zip(Number::parse(right));
    let order = match numbers {
        Some((Integer(a), Integer(b))) => a.cmp(&b),
        Some((a, b)) => a.real().partial_cmp(&b.real()).unwrap_or(Ordering::Equal),
        None => left.cmp(right),
    };
    let holds = match operator {
        "<" => order.is_lt(),
        ">" => order.is_gt(),
        "<=" => order.is_le(),
        ">=" => order.is_ge(),
        "==" | "!=" => order.is_eq() == (operator == "=="),
        "eq" | "ne" => (left == right) == (operator == "eq"),
        "in" | "ni" => elements(right).iter().any(|element| element == left) == (operator == "in"),
        _ => return numbers.and_then(|(a, b)| arithmetic(operator, a, b)?.text()),
    };
    Some(flag(Some(holds)))
}

fn arithmetic(operator: &str, a: Number, b: Number) -> Option<Number> {
    let (Integer(a), Integer(b)) = (a, b) else {
        let (a, b) = (a.real(), b.real());
        return Some(Real(match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            "**" => a.powf(b),
            _ => return None,
        }));
    };
    // Tcl rounds a quotient down.
    let quotient = || Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
    Some(Integer(match operator {
        "+" => a.checked_add(b)?,
        "-" => a.checked_sub(b)?,
        "*" => a.checked_mul(b)?,
        "/" => quotient()?,
        "%" => a.checked_sub(quotient()?.checked_mul(b)?)?,
        "**" => a.checked_pow(b.try_into().ok()?)?,
        "<<" => a.checked_mul(2_i64.checked_pow(b.try_into().ok()?)?)?,
        ">>" => a.checked_shr(b.try_into().ok()?)?,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        _ => return None,
    }))
}

fn function(name: &str, values: &[String]) -> Option<Number> {
    let numbers = values.iter().map(|value| Number::parse(value)).collect::<Option<Vec<_>>>()?;
    let by_size = |a: &Number, b: &Number| a.real().total_cmp(&b.real());
    Some(match (name, &numbers[..]) {
        ("min", _) => numbers.into_iter().min_by(by_size)?,
        ("max", _) => numbers.into_iter().max_by(by_size)?,
        ("abs", &[Integer(a)]) => Integer(a.checked_abs()?),
        ("abs", [a]) => Real(a.real().abs()),
        ("int" | "wide" | "entier", [a]) => Integer(a.integer().unwrap_or(a.real() as i64)),
        ("round", [a]) => Integer(a.integer().unwrap_or(a.real().round() as i64)),
        ("double", [a]) => Real(a.real()),
        ("floor", [a]) => Real(a.real().floor()),
        ("ceil", [a]) => Real(a.real().ceil()),
        ("sqrt", [a]) => Real(a.real().sqrt()),
        ("pow", [a, b]) => Real(a.real().powf(b.real())),
        _ => return None,
    })
}
