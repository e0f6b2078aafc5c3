//! netkerf inside other programs: C, C++, Tcl, callers of hMETIS, a shell, and installed copies.

#[path = "../common/mod.rs"]
mod common;

mod abi;
mod browser;
mod c_api;
mod commands;
mod designs;
mod examples;
mod hmetis;
mod in_memory;
mod manual;
mod modules;
mod packaging;
mod prefix;
mod report;
mod report_clocks;
mod report_links;
mod report_use;
mod same_bytes;
mod signoff;
mod tcl;
mod terminal;
mod warnings;
