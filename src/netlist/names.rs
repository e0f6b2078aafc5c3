//! Interned strings: every name, cover and property value is stored once.

use std::hash::Hasher;
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

/// A string's position in its [`Names`]. Equal strings have equal positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);

impl Name {
    /// The empty string, which also stands for "no name".
    pub const EMPTY: Self = Self(0);

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    /// Names are numbered densely, so a vector can stand in for a map.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// All strings of a netlist, end to end in one buffer. `&names[name]` is the text.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    text: String,
    /// Where each string starts, and then where the last one ends.
    starts: Vec<usize>,
    /// Each name beside its hash, so that neither growing nor a near miss reads the text.
    table: HashTable<(Name, u32)>,
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Self { text: String::new(), starts: vec![0], table: HashTable::new() };
        names.intern("");
        names
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        let hash = hash(text);
        self.find_hashed(text, hash).unwrap_or_else(|| self.add(text, hash))
    }

    fn add(&mut self, text: &str, hash: u32) -> Name {
        let name = Name(self.len() as u32);
        self.text.push_str(text);
        self.starts.push(self.text.len());
        self.table.insert_unique(widen(hash), (name, hash), |&(_, hash)| widen(hash));
        name
    }

    /// The name of `text`, if it has been interned.
    pub fn find(&self, text: &str) -> Option<Name> {
        self.find_hashed(text, hash(text))
    }

    /// Interns `base`, or `base_1`, `base_2` and so on: the first that no string equals yet.
    pub fn fresh(&mut self, base: &str) -> Name {
        let hash = hash(base);
        if self.find_hashed(base, hash).is_none() {
            return self.add(base, hash);
        }
        // Counting on from the number of names keeps many requests for one base linear.
        let free =
            (1..10).chain(self.len()..).map(|n| format!("{base}_{n}")).find(|n| self.find(n).is_none());
        self.intern(&free.expect("the suffixes never run out"))
    }

    /// [`Self::fresh`] from the text of `base`.
    pub fn fresh_like(&mut self, base: Name) -> Name {
        let base = self[base].to_owned();
        self.fresh(&base)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn find_hashed(&self, text: &str, hash: u32) -> Option<Name> {
        let bytes = |name| &self.text.as_bytes()[self.span(name)];
        let same = |&(name, other): &(Name, u32)| other == hash && is_same(bytes(name), text.as_bytes());
        self.table.find(widen(hash), same).map(|&(name, _)| name)
    }

    #[inline]
    fn span(&self, name: Name) -> std::ops::Range<usize> {
        self.starts[name.index()]..self.starts[name.index() + 1]
    }
}

impl Index<Name> for Names {
    type Output = str;

    #[inline]
    fn index(&self, name: Name) -> &str {
        &self.text[self.span(name)]
    }
}

/// Most names are short, and for those a call of `memcmp` costs more than the comparison.
#[inline]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    fn ends_match<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }
    match a.len() {
        length if length != b.len() => false,
        0..4 => a.iter().zip(b).all(|(a, b)| a == b),
        4..8 => ends_match::<4>(a, b),
        8..16 => ends_match::<8>(a, b),
        16..32 => ends_match::<16>(a, b),
        _ => a == b,
    }
}

/// The bits of a hash that hold a name's last digit.
const DIGIT: u32 = 0xf;

/// Tools number their names in a row, as `n120`, `_121_` or `q[122]`. Those that differ only in the last
/// digit get hashes that differ only in [`DIGIT`].
#[inline]
fn hash(text: &str) -> u32 {
    let (stem, digit, closer) = match *text.as_bytes() {
        [ref stem @ .., digit @ b'0'..=b'9'] => (stem, digit, 0),
        [ref stem @ .., digit, closer] => (stem, digit, closer),
        ref stem => (stem, 0, 0),
    };
    let mut hasher = FxHasher::default();
    hasher.write(stem);
    hasher.write_u16(u16::from_le_bytes([digit & !(DIGIT as u8), closer]));
    (hasher.finish() as u32 & !DIGIT) | (u32::from(digit) & DIGIT)
}

/// The table takes a slot from a hash's low bits and a tag from its high ones. The digit changes only the
/// tag, so ten names in a row share their cache lines, and a table too large for the cache stays fast.
#[inline]
fn widen(hash: u32) -> u64 {
    let spread = u64::from(hash & !DIGIT).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    spread ^ (spread >> 32) ^ (u64::from(hash & DIGIT) << 60)
}

/// A map from names to values without hashing, for a reader's view of the module that it is in.
#[derive(Debug)]
pub(crate) struct NameMap<T> {
    /// For each name, one more than its position in `entries`, or 0.
    slots: Vec<u32>,
    entries: Vec<(Name, T)>,
}

impl<T> Default for NameMap<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), entries: Vec::new() }
    }
}

impl<T: Copy> NameMap<T> {
    pub fn get(&self, name: Name) -> Option<T> {
        let slot = self.slots.get(name.index())?.checked_sub(1)?;
        Some(self.entries[slot as usize].1)
    }

    pub fn insert(&mut self, name: Name, value: T) {
        if self.slots.len() <= name.index() {
            self.slots.resize(name.index() + 1, 0);
        }
        self.entries.push((name, value));
        self.slots[name.index()] = self.entries.len() as u32;
    }

    /// Takes time for the entries only, so that a file of many small modules stays linear.
    pub fn clear(&mut self) {
        for (name, _) in self.entries.drain(..) {
            self.slots[name.index()] = 0;
        }
    }
}
