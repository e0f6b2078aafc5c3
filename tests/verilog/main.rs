//! Verilog, Yosys JSON and cell definitions, judged by Icarus Verilog, Yosys and ABC.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod bench;
mod cells;
mod constants;
mod conversion;
mod drivers;
mod faults;
mod hidden;
mod json;
mod losses;
mod random_hierarchy;
mod reading;
mod rejoining;
mod round_trip;
mod splitting;
mod vendors;
mod widths;
