//! What a design is fitted into: device types, and the rules that say what each cell takes of them.

mod board;
mod library;
pub(crate) use board::{Board, CARD_DELAY, CHIP_DELAY, Clock, Connector, ConnectorPin, Fpga, FpgaId, Link};
pub(crate) mod package;
mod pattern;

pub use library::{CellRule, DeviceLibrary, DeviceType};
pub(crate) use package::Package;
pub(crate) use pattern::Pattern;
