//! The search behind `assign`, and replication, against recounts and brute force that share no code with them.

#![cfg(feature = "cli")]

mod apart;
mod causes;
mod circuit;
#[path = "../common/mod.rs"]
mod common;
mod large;
mod links;
mod optimum;
mod refusals;
mod replication;
