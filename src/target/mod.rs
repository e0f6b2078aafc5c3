//! What a design is fitted into: device types, and the rules that say what each cell takes of them.

mod board;
pub(crate) mod constraints;
pub(crate) mod delays;
pub(crate) mod io;
mod library;
mod overrides;
pub(crate) use board::{Board, CARD_DELAY, CHIP_DELAY, Clock, Connector, ConnectorPin, Fpga, FpgaId, Link};
pub(crate) mod package;
mod silicon;
pub(crate) mod timing;
mod wires;

pub use library::{CellRule, DeviceLibrary, DeviceType};
pub(crate) use library::{InputLimit, Refusal};
pub(crate) use overrides::Override;
pub(crate) use package::Package;
pub(crate) use silicon::Silicon;
pub(crate) use wires::{BoardSupply, BoardWire, WireEnd};
