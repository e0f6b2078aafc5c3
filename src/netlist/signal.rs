//! What a pin can be tied to, and how bits are numbered.

use crate::base::id::id_type;

id_type! {
    /// One bit of wire in its module.
    pub(crate) struct WireId;
}

/// A Verilog logic value. BLIF has only the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Constant {
    Zero,
    One,
    X,
    Z,
}

impl Constant {
    pub const ALL: [Self; 4] = [Self::Zero, Self::One, Self::X, Self::Z];

    pub fn from_bit(is_one: bool) -> Self {
        if is_one { Self::One } else { Self::Zero }
    }

    pub fn from_symbol(symbol: char) -> Option<Self> {
        Self::ALL.into_iter().find(|constant| constant.symbol() == if symbol == '?' { 'z' } else { symbol })
    }

    pub fn symbol(self) -> char {
        ['0', '1', 'x', 'z'][self as usize]
    }
}

/// A wire or a constant, in four bytes. Make one with `.into()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signal(u32);

impl Signal {
    const FIRST_CONSTANT: u32 = u32::MAX - 3;

    pub fn wire(self) -> Option<WireId> {
        (self.0 < Self::FIRST_CONSTANT).then_some(WireId(self.0))
    }

    pub fn constant(self) -> Option<Constant> {
        self.0.checked_sub(Self::FIRST_CONSTANT).map(|index| Constant::ALL[index as usize])
    }

    /// Replaces a wire, and leaves a constant as it is.
    pub fn map(self, replace: impl FnOnce(WireId) -> Signal) -> Signal {
        self.wire().map_or(self, replace)
    }
}

impl From<WireId> for Signal {
    fn from(wire: WireId) -> Self {
        Self(wire.0)
    }
}

impl From<Constant> for Signal {
    fn from(constant: Constant) -> Self {
        Self(Self::FIRST_CONSTANT + constant as u32)
    }
}

/// A bus's `[left:right]`. The right end is the least significant bit, whichever number is larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub left: i32,
    pub right: i32,
}

impl Range {
    /// `[width-1:0]`.
    pub fn of_width(width: usize) -> Self {
        Self { left: width as i32 - 1, right: 0 }
    }

    pub fn width(self) -> usize {
        self.left.abs_diff(self.right) as usize + 1
    }

    pub fn low(self) -> i32 {
        self.left.min(self.right)
    }

    /// The range from `low` to `high` that runs the same way.
    pub fn with_ends(self, low: i32, high: i32) -> Self {
        if self.left < self.right { Self { left: low, right: high } } else { Self { left: high, right: low } }
    }

    /// The index of the bit that lies `offset` above the least significant one.
    pub fn index_at(self, offset: usize) -> i32 {
        if self.left >= self.right { self.right + offset as i32 } else { self.right - offset as i32 }
    }

    /// The inverse of [`Self::index_at`], if `index` is in the range.
    pub fn offset_of(self, index: i32) -> Option<usize> {
        let inside = (self.left.min(self.right)..=self.left.max(self.right)).contains(&index);
        inside.then(|| index.abs_diff(self.right) as usize)
    }
}

/// Which way a port or a pin carries its signal, seen from inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Only read.
    Input,
    /// Only driven.
    Output,
    /// Both read and driven.
    Inout,
}

impl Direction {
    /// `input`, `output` or `inout`.
    pub fn keyword(self) -> &'static str {
        ["input", "output", "inout"][self as usize]
    }

    pub(crate) fn from_keyword(keyword: &str) -> Option<Self> {
        [Self::Input, Self::Output, Self::Inout].into_iter().find(|direction| direction.keyword() == keyword)
    }

    /// That of something which goes both this way and the `other`.
    pub(crate) fn merged(self, other: Self) -> Self {
        if self == other { self } else { Self::Inout }
    }

    pub(crate) fn reads(self) -> bool {
        self != Self::Output
    }

    pub(crate) fn drives(self) -> bool {
        self != Self::Input
    }
}
