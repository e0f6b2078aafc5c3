//! Telling which format a file of constraints is in.

use super::{lpf, own};
use crate::formats::Source;
use crate::formats::words::{lines, words};
use crate::target::package::Toolchain;

/// Whose file this is, by the first command that only one format has, or else by its extension. Boards ship
/// LPF as `.pcf`. `None` for netkerf's own.
pub(super) fn toolchain_of(source: &Source) -> Option<Toolchain> {
    let by_command = |line| match &*words(line).next()?.trim_end_matches(';').to_ascii_lowercase() {
        own::HEADER => Some(None),
        "set_io" | "set_frequency" => Some(Some(Toolchain::Ice40)),
        "set_property" | "create_clock" | "set_units" | "set" | "foreach" | "for" | "if" | "proc" => {
            Some(Some(Toolchain::Xc7))
        }
        word => lpf::is_vital(word).then_some(Some(Toolchain::Ecp5)),
    };
    lines(source.text()).find_map(by_command).unwrap_or_else(|| {
        let name = source.name().to_ascii_lowercase();
        match name.trim_end_matches(".gz").rsplit('.').next().unwrap_or_default() {
            "sdc" | "tcl" => Some(Toolchain::Xc7),
            extension => Toolchain::ALL.into_iter().find(|toolchain| toolchain.extension() == extension),
        }
    })
}
