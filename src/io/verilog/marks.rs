//! Attributes by which the writer tells the reader what Verilog itself cannot say. Other tools ignore them.

/// On the input that clocks the latches which name no clock.
pub const GLOBAL_CLOCK: &str = "netkerf_clock";

/// On a module that is a netlist, although it is as small and as behavioural as the model of a cell.
pub const NETLIST: &str = "netkerf_netlist";

/// First on the net that a LUT or a latch drives: the cell's name. The attributes after it are the cell's.
pub const CELL_NAME: &str = "netkerf_cell";

/// Holds the words of a `/* synthesis ... */` comment, which is written as one again.
pub const SYNTHESIS_COMMENT: &str = "synthesis_comment";

/// `text` as a string literal.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', " "))
}

/// The inverse of [`quote`].
pub fn unquote(literal: &str) -> String {
    let inside = literal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(literal);
    let mut characters = inside.chars();
    std::iter::from_fn(|| characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) }))
        .collect()
}
