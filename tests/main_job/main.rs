//! BLIF in, and a netlist and a pin list for each device out, checked by ABC, Yosys and a recount.

#[path = "../common/mod.rs"]
mod common;

mod checking;
mod edits;
mod folder;
mod headroom;
mod keeping;
mod odd;
mod proofs;
mod random;
mod release;
mod rerun;
mod tampering;
