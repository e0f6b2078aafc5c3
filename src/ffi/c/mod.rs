//! The C ABI. cbindgen makes `include/netkerf.h` from these files, so their doc comments are its text,
//! and the contract at the top of the header (`cbindgen.toml`) is every function's safety contract.

#![allow(unsafe_op_in_unsafe_fn, reason = "each body is one unsafe operation under that contract")]

mod error;

mod context;

mod options;

mod design;

mod partition;

mod library;

mod assignment;

pub(super) mod pointer;
