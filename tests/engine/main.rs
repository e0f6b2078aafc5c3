//! The multilevel engine, through the library and the command line.

#[path = "../common/mod.rs"]
mod common;

mod case;
mod chiplets;
mod control;
mod odd;
mod optimum;
mod properties;
mod starts;
mod tiers;
