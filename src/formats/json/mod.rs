//! The netlists of Yosys's `write_json`, which nextpnr reads.

mod read;
mod syntax;
mod wires;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

/// The attributes by which a module says that it is the top, or a leaf.
const TOP: &str = "top";
const LEAF_MARKS: [&str; 2] = ["blackbox", "whitebox"];

/// Whether `text` is bits and then blanks. Yosys adds a blank to such a string, to tell it from a number.
fn looks_like_bits(text: &str) -> bool {
    text.trim_end_matches(' ').bytes().all(|byte| matches!(byte, b'0' | b'1' | b'x' | b'z'))
}
