//! Rows of numbers. Reading them is a good part of a quick run, so this is written by hand.

use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::formats::Source;
use crate::formats::words::{is_space, quoted, word};

pub(super) struct Scanner<'a> {
    source: &'a Source,
    bytes: &'a [u8],
    /// Where the next row begins.
    at: usize,
    /// Where the last row began.
    pub row_start: usize,
    /// How many more blank lines count as rows.
    pub blank_rows: usize,
    /// The numbers of the last row that are not whole, with their positions. The row has them rounded up.
    pub decimals: Vec<(usize, Decimal)>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, bytes: source.bytes(), at: 0, row_start: 0, blank_rows: 0, decimals: Vec::new() }
    }

    /// Puts the next row's numbers in `row`. False at the end of the file.
    #[inline]
    pub(super) fn next_row(&mut self, row: &mut Vec<u64>) -> Result<bool> {
        row.clear();
        self.decimals.clear();
        while self.at < self.bytes.len() {
            self.row_start = self.at;
            let commented = self.read_line(row)?;
            if !row.is_empty() {
                return Ok(true);
            }
            if !commented && self.blank_rows > 0 {
                self.blank_rows -= 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// [`Self::next_row`] for a row that may have decimals only in its first `weights` numbers.
    #[inline]
    pub(super) fn next_whole_row(&mut self, row: &mut Vec<u64>, weights: usize) -> Result<bool> {
        let found = self.next_row(row)?;
        match self.decimals.iter().find(|&&(position, _)| position >= weights) {
            Some(&(position, number)) => {
                let remedy =
                    "only the weights of an hMETIS file may have decimals: check the header's format";
                Err(self.place(Error::input(format!("`{number}` is not a whole number"), remedy), position))
            }
            None => Ok(found),
        }
    }

    /// Returns whether the line ends in a comment.
    #[inline]
    fn read_line(&mut self, row: &mut Vec<u64>) -> Result<bool> {
        let (bytes, mut at) = (self.bytes, self.at);
        let commented = loop {
            if let Some((number, length, end)) = short_number(&bytes[at..]) {
                row.push(number);
                at += length + 1;
                if end == b'\n' {
                    break false;
                }
                continue;
            }
            match bytes.get(at) {
                None => break false,
                Some(b'\n') => {
                    at += 1;
                    break false;
                }
                Some(b'%' | b'#') => {
                    at = memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |length| at + length + 1);
                    break true;
                }
                Some(&byte) if is_space(byte) => at += 1,
                Some(_) => at += self.any_number(at, row)?,
            }
        };
        self.at = at;
        Ok(commented)
    }

    /// Reads a number that is long, or is written like `1.5` or `1e3`. Returns its length.
    #[cold]
    fn any_number(&mut self, at: usize, row: &mut Vec<u64>) -> Result<usize> {
        let rest = &self.source.text()[at..];
        let text = word(rest).map_or(rest, |(_, word)| word.split('%').next().unwrap_or(word));
        if let Ok(whole) = text.parse() {
            row.push(whole);
            return Ok(text.len());
        }
        let number = Decimal::parse(text).ok_or_else(|| {
            let cause = format!("{} is not a number of 0 or more", quoted(text));
            self.source.error_at(text, cause, "the file may hold only such numbers, and comments after `%`")
        })?;
        self.decimals.extend((number.places() > 0).then_some((row.len(), number)));
        row.push(number.scaled(0) as u64);
        Ok(text.len())
    }

    /// Places `error` at a number of the last row, counted from 0.
    #[cold]
    pub(super) fn place(&self, error: Error, position: usize) -> Error {
        let line = self.source.text()[self.row_start..].split('\n').next().unwrap_or_default();
        error.at(self.source.location_of(crate::formats::words::words(line).nth(position).unwrap_or(line)))
    }
}

/// A number of up to seven digits at the start of `bytes`, its length, and the white space after it. All
/// eight bytes are worked on at once, which spares a mispredicted branch for each number.
#[inline]
fn short_number(bytes: &[u8]) -> Option<(u64, usize, u8)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let chunk = u64::from_le_bytes(*bytes.first_chunk()?);
    let values = chunk ^ (0x30 * EACH);
    // A byte is a digit if its value is below 10. A carry can only spoil bytes after the first other one.
    let others = (values | values.wrapping_add(0x76 * EACH)) & (0x80 * EACH);
    let length = others.trailing_zeros() as usize / 8;
    if length == 0 || length == 8 {
        return None;
    }
    let end = (chunk >> (8 * length)) as u8;
    let digits = values << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    is_space(end).then_some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, length, end))
}
