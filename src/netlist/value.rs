//! The values of parameters and attributes, which each dialect spells in its own way.

use super::{Constant, Dialect, GATE_INITIAL, Module, Netlist, PropertyKind, WireId};
use crate::base::limits::BUS_WIDTH;

/// The attribute in which Yosys keeps a register's first value, on the wire that it drives.
pub(crate) const INITIAL: &str = "init";

/// The bits of a number, least significant first. `None` for a string, a real or an expression.
pub(crate) fn bits_of(dialect: Dialect, text: &str) -> Option<Vec<Constant>> {
    match (dialect, text.split_once('\'')) {
        (Dialect::Blif, None) if !text.is_empty() => text.chars().rev().map(Constant::from_symbol).collect(),
        (_, None) => {
            let number: i64 = text.replace('_', "").parse().ok()?;
            let width = if i32::try_from(number).is_ok() || u32::try_from(number).is_ok() { 32 } else { 64 };
            Some((0..width).map(|bit| Constant::from_bit(number >> bit & 1 == 1)).collect())
        }
        (_, Some((size, digits))) => based_bits(size.trim(), digits),
    }
}

fn based_bits(size: &str, digits: &str) -> Option<Vec<Constant>> {
    let digits = digits.trim_start_matches(['s', 'S']).replace(['_', ' '], "").to_ascii_lowercase();
    let (base, digits) = digits.split_at_checked(1)?;
    let mut bits = Vec::new();
    if base == "d" && (digits.len() != 1 || !"xz?".contains(digits)) {
        let number: u128 = digits.parse().ok()?;
        bits.extend(
            (0..u128::BITS - number.leading_zeros()).map(|bit| Constant::from_bit(number >> bit & 1 == 1)),
        );
    } else {
        let width = [("b", 1), ("d", 1), ("o", 3), ("h", 4)].iter().find(|(letter, _)| *letter == base)?.1;
        for digit in digits.chars().rev() {
            match digit.to_digit(1 << width) {
                Some(value) => bits.extend((0..width).map(|bit| Constant::from_bit(value >> bit & 1 == 1))),
                None => bits.extend(std::iter::repeat_n(Constant::from_symbol(digit)?, width)),
            }
        }
    }
    let width = if size.is_empty() { bits.len().max(32) } else { size.parse().ok()? };
    let fill = bits.last().copied().filter(|&top| top > Constant::One).unwrap_or(Constant::Zero);
    (width > 0 && width as u64 <= BUS_WIDTH.most).then(|| {
        bits.resize(width, fill);
        bits
    })
}

/// How `dialect` spells the number with these bits, which come least significant first.
pub(crate) fn spell_bits(dialect: Dialect, bits: &[Constant]) -> String {
    let digits: String = bits.iter().rev().map(|bit| bit.symbol()).collect();
    if dialect == Dialect::Blif { digits } else { format!("{}'b{digits}", bits.len()) }
}

/// `text` as a string literal, which every dialect spells as Verilog does.
pub(crate) fn quote(text: &str) -> String {
    if !text.bytes().any(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
        return ["\"", text, "\""].concat();
    }
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            ..' ' => literal += &format!("\\{:03o}", u32::from(character)),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// The inverse of [`quote`]. `None` if `literal` is no string.
pub(crate) fn unquote(literal: &str) -> Option<String> {
    let mut rest = literal.strip_prefix('"')?.strip_suffix('"')?.bytes().peekable();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        bytes.push(match (byte, rest.next_if(|_| byte == b'\\')) {
            (_, Some(b'n')) => b'\n',
            (_, Some(b't')) => b'\t',
            (_, Some(first @ b'0'..=b'7')) => {
                let digits = std::iter::from_fn(|| rest.next_if(|digit| matches!(digit, b'0'..=b'7')));
                digits.take(2).fold(first - b'0', |code, digit| code << 3 | (digit - b'0'))
            }
            (_, Some(other)) | (other, None) => other,
        });
    }
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

impl Netlist {
    /// Each wire of `module` that is given a first value of 0 or 1, with that value.
    pub fn initial_values(&self, module: &Module) -> Vec<(WireId, Constant)> {
        let keys = [(PropertyKind::Attribute, INITIAL), (PropertyKind::Syntax, GATE_INITIAL)];
        let keys: Vec<_> =
            keys.iter().filter_map(|&(kind, key)| Some((kind, self.names.find(key)?))).collect();
        let mut values = Vec::new();
        for (&first, &list) in &module.wire_properties {
            let value = keys.iter().find_map(|&(kind, key)| self.properties.value(list, kind, key));
            let bits = value.and_then(|value| bits_of(self.dialect, &self.names[value])).unwrap_or_default();
            let width = module.declaration_of(first).1;
            let wires = (first.index()..first.index() + width).map(WireId::new);
            values.extend(wires.zip(bits).filter(|&(_, bit)| bit <= Constant::One));
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_width_and_their_unknown_bits() {
        let in_blif = |text| bits_of(Dialect::Verilog, text).map(|bits| spell_bits(Dialect::Blif, &bits));
        let cases =
            [("6'h2_A", "101010"), ("4'sd9", "1001"), ("5'o7", "00111"), ("4'bx1", "xxx1"), ("2'hf", "11")];
        for (literal, bits) in cases.into_iter().chain([("3'dz", "zzz"), ("2'd0", "00")]) {
            assert_eq!(in_blif(literal).as_deref(), Some(bits), "{literal}");
        }
        assert_eq!(in_blif("-2"), Some("1".repeat(31) + "0"));
        for other in ["\"it's\"", "1.5", "", "4'b12", "0'b1", "A+1", "4'"] {
            assert_eq!(in_blif(other), None, "{other}");
        }
    }
}
