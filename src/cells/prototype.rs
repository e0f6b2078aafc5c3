//! The exact ports and parameters of a primitive, and the mapping of a vendor's cell to one that is placed.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::netlist::split_bit;

/// The most words that a range stands for, and the most bits of a port or a parameter. No primitive comes near.
const LONGEST: u32 = 4096;

/// Words between spaces. `A{0..2}` stands for `A0 A1 A2`, and the ranges of one word count up together.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Words {
    text: String,
    words: Vec<String>,
}

impl Words {
    fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Each word as a name and a width: `DI[4]` has four bits, and `CLK` one.
    pub(crate) fn sized(&self) -> impl Iterator<Item = (&str, usize)> {
        self.words.iter().map(|word| {
            split_bit(word).map_or((word.as_str(), 1), |(name, width)| (name, width.max(1) as usize))
        })
    }

    /// Each word as the two sides of its `=`.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.words.iter().map(|word| word.split_once('=').unwrap_or((word, "")))
    }
}

fn expand(word: &str) -> Option<Vec<String>> {
    let Some((head, rest)) = word.split_once('{') else { return Some(vec![word.into()]) };
    let mut words = Vec::new();
    for (position, piece) in rest.split('{').enumerate() {
        let (range, tail) = piece.split_once('}')?;
        let (first, last) = range.split_once("..")?;
        let numbers = first.parse::<u32>().ok()?..=last.parse().ok().filter(|&last| last < LONGEST)?;
        if position == 0 {
            words = vec![head.to_owned(); numbers.clone().count()];
        }
        if words.is_empty() || numbers.clone().count() != words.len() {
            return None;
        }
        words.iter_mut().zip(numbers).for_each(|(word, number)| *word += &format!("{number}{tail}"));
    }
    Some(words)
}

impl TryFrom<String> for Words {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        let mut words = Vec::new();
        for word in text.split_whitespace() {
            let is_sane = |word: &String| {
                let mut indices = word.split('=').filter_map(split_bit);
                indices.all(|(_, index)| u32::try_from(index).is_ok_and(|index| index <= LONGEST))
            };
            words.extend(expand(word).filter(|words| words.iter().all(is_sane)).ok_or_else(|| {
                Error::input(
                    format!("`{word}` has a bad range or width"),
                    format!("write A{{0..7}} or A[8], with rising numbers below {LONGEST}, and ranges of one length"),
                )
            })?);
        }
        Ok(Self { text: text.split_whitespace().collect::<Vec<_>>().join(" "), words })
    }
}

impl From<Words> for String {
    fn from(words: Words) -> Self {
        words.text
    }
}

/// One cell type as place and route reads it. In the name of a parameter, `?` is any character.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Prototype {
    pub r#type: String,
    pub ports: Words,
    #[serde(skip_serializing_if = "Words::is_empty")]
    pub numbers: Words,
    /// The parameters that are strings in upper case.
    #[serde(skip_serializing_if = "Words::is_empty")]
    pub words: Words,
    /// Those that are strings such as `"0b01"`, with their widths.
    #[serde(skip_serializing_if = "Words::is_empty")]
    pub binary: Words,
    /// Likewise `"0x0F"`.
    #[serde(skip_serializing_if = "Words::is_empty")]
    pub hex: Words,
}

/// How the value of a parameter is spelt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Number,
    Word,
    Binary(usize),
    Hex(usize),
}

impl Prototype {
    /// The parameter that `key` names in any case, as the tools spell it.
    pub(crate) fn parameter(&self, key: &str) -> Option<(String, Spelling)> {
        let numbers = self.numbers.sized().map(|(name, _)| (name, Spelling::Number));
        let words = self.words.sized().map(|(name, _)| (name, Spelling::Word));
        let binary = self.binary.sized().map(|(name, width)| (name, Spelling::Binary(width)));
        let hex = self.hex.sized().map(|(name, width)| (name, Spelling::Hex(width)));
        let all = numbers.chain(words).chain(binary).chain(hex);
        all.filter(|(name, _)| name.len() == key.len()).find_map(|(name, spelling)| {
            let letters = name.chars().zip(key.chars()).map(|(ours, theirs)| match ours {
                '?' => Some(theirs.to_ascii_uppercase()),
                _ => ours.eq_ignore_ascii_case(&theirs).then_some(ours),
            });
            Some((letters.collect::<Option<String>>()?, spelling))
        })
    }
}

/// A cell type that is written as another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Mapping {
    pub from: String,
    pub to: String,
    /// `NEW=OLD`, `NEW=0` or `NEW=1`. Other pins keep their names.
    #[serde(skip_serializing_if = "Words::is_empty")]
    pub pins: Words,
    /// `NAME=word`, `NAME=4'b1010`, or `NAME=$OLD` for one that is renamed.
    #[serde(skip_serializing_if = "Words::is_empty")]
    pub parameters: Words,
    /// Likewise. The cell's own come first.
    #[serde(skip_serializing_if = "Words::is_empty")]
    pub attributes: Words,
}
