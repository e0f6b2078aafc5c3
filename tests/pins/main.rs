//! Package pins, constraints and the output folder, judged by nextpnr, tclsh, make and recounts.

#[path = "../common/mod.rs"]
mod common;

mod boards;
mod building;
mod checking;
mod choosing;
mod designs;
mod dropping;
mod folder;
mod names;
mod placing;
mod schema;
mod scripts;
mod sites;
mod timed;
mod vendor_files;
