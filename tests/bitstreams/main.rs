//! From RTL to a bitstream for each device, through Yosys, `assign`, and the Makefile that it writes.

#[path = "../common/mod.rs"]
mod common;

mod carries;
mod designs;
mod families;
mod flow;
mod links;
mod processors;
mod random;
mod signoff;
mod startup;
mod tutorial;
mod xc7_rules;
