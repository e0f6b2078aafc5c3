//! Fixed boards, the EDA Elite format, cards and levels.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod cards;
mod designs;
mod elite;
mod faults;
mod levels;
mod nodes;
mod recount;
mod shapes;
mod surprises;
mod wiring;
