//! What a cell type is, resolved once from its definition and the device library: its kind, its pins with
//! their widths and roles, and its resources.

mod define;
mod fabric;
mod nets;
mod primitive;
mod prototype;
mod types;

pub(crate) use define::define_primitives;
pub(crate) use fabric::{Fabric, Terminal};
pub(crate) use nets::Nets;
pub(crate) use primitive::{Primitive, bus_name};
pub(crate) use prototype::{Mapping, Prototype, Spelling, Words};
pub(crate) use types::{CellTypes, PinRole};
