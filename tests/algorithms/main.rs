//! The named algorithms, orderings and clusterings, against recounts, brute force and the lectures.

#[path = "../common/mod.rs"]
mod common;

mod circuit;
mod disjoint;
mod exact;
mod examples;
mod promises;
mod structure;
mod tight;
mod trace;
