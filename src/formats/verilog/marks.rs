//! Attributes by which the writer tells the reader what Verilog itself cannot say. Other tools ignore them.

/// On a module: the name of the input that clocks the latches which name no clock.
pub const GLOBAL_CLOCK: &str = "netkerf_clock";

/// On a module that is a netlist, although it looks like a stub or like the model of a cell.
pub const NETLIST: &str = "netkerf_netlist";

/// First on the net that a LUT, a latch or a one-way `assign` drives: the cell's name. The attributes after it are the cell's.
pub const CELL_NAME: &str = "netkerf_cell";

/// Holds the words of a `/* synthesis ... */` comment, which is written as one again.
pub const SYNTHESIS_COMMENT: &str = "synthesis_comment";

/// The macro under which black boxes are declared. Yosys and our reader see them; a simulator or a vendor's
/// tool has its own models of those cells.
pub const BLACK_BOXES: &str = "NETKERF_BLACK_BOXES";
