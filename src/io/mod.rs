//! Files in and out: one module for each format, over one source layer.

pub(crate) mod atomic;
pub(crate) mod devices;
mod format;
mod source;
pub(crate) mod words;
mod xml;

pub use format::Format;
pub(crate) use source::{Source, SourceOptions, is_standard_stream};
