//! What the cells of a device ask of the pins of its ports.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::netlist::{Constant, Module, Netlist, Signal, bits_of};
use crate::target::Package;
use crate::target::package::Need;

/// The registers in the two IO cells of an iCE40 tile have these inputs in common.
const TILE_CONTROLS: [&str; 3] = ["INPUT_CLK", "OUTPUT_CLK", "CLOCK_ENABLE"];
/// The pads of the Xilinx differential buffers, true side first.
const PAD_PAIRS: [[&str; 2]; 3] = [["I", "IB"], ["O", "OB"], ["IO", "IOB"]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Controls {
    /// One for each of [`TILE_CONTROLS`]. A level counts too, and Yosys ties an open enable to 1.
    nets: [Option<Signal>; 3],
    falling_edge: bool,
}

impl Controls {
    /// Whether no tile can serve both.
    pub fn clash(self, other: Self) -> bool {
        let ([clocks @ .., enable], [others @ .., other_enable]) = (self.nets, other.nets);
        let mut nets = clocks.into_iter().zip(others);
        (self.falling_edge, enable) != (other.falling_edge, other_enable)
            || nets.any(|(a, b)| a.zip(b).is_some_and(|(a, b)| a != b))
    }
}

/// What the cell on one port asks.
#[derive(Clone, Debug, Default)]
pub(super) struct Pad<'a> {
    /// With the type of the cell that has it.
    pub need: Option<(&'a Need, &'a str)>,
    /// What it has in common with the other pin of its pair, if it has registers.
    pub controls: Option<Controls>,
    pub is_differential: bool,
    /// For the true side of a differential buffer, the port of the other side.
    pub complement: Option<&'a str>,
}

#[derive(Debug, Default)]
pub(super) struct Pads<'a> {
    pub by_port: FxHashMap<&'a str, Pad<'a>>,
    /// The number of cells of each type.
    pub cells: BTreeMap<&'a str, usize>,
}

impl<'a> Pads<'a> {
    /// The ports of `module` are scalars.
    pub(super) fn new(netlist: &'a Netlist, module: &Module, package: &'a Package) -> Self {
        let ports: FxHashMap<Signal, &str> =
            module.ports.iter().map(|port| (port.bits[0].into(), &netlist.names[port.name])).collect();
        let mut pads = Self::default();
        for (cell, pins) in module.cells() {
            let shape = &netlist.shapes[cell.shape];
            let type_name = &netlist.names[shape.type_name];
            *pads.cells.entry(type_name).or_default() += 1;
            if !pins.iter().any(|pin| ports.contains_key(pin)) {
                continue;
            }
            let signal = |name: &str| {
                let span = shape.spans().find(|(connection, _)| &netlist.names[connection.port] == name)?.1;
                pins[span].first().copied()
            };
            let port = |name: &str| ports.get(&signal(name)?).copied();
            for need in package.needs.iter().filter(|need| need.cell.matches(type_name)) {
                port(&need.port).inspect(|port| pads.on(port).need = Some((need, type_name)));
            }
            if let Some(port) = port("PACKAGE_PIN").filter(|_| type_name.starts_with("SB_")) {
                let (pad, nets) = (
                    pads.on(port),
                    TILE_CONTROLS.map(|name| {
                        signal(name).filter(|net| net.constant().is_none_or(|level| level <= Constant::One))
                    }),
                );
                let mut properties = netlist.properties[cell.properties].iter();
                let bits = |key: &str| {
                    let given = properties.clone().find(|each| &netlist.names[each.key] == key)?;
                    bits_of(netlist.dialect, &netlist.names[given.value])
                };
                let falling_edge = bits("NEG_TRIGGER").is_some_and(|bits| bits.contains(&Constant::One));
                // The lowest bit of the type chooses the input's register, even if nothing reads that.
                let is_registered = type_name.ends_with("_IO")
                    && bits("PIN_TYPE").is_none_or(|bits| bits[0] != Constant::One);
                pad.controls = (is_registered || nets.iter().any(Option::is_some))
                    .then_some(Controls { nets, falling_edge });
                pad.is_differential = properties.any(|p| netlist.names[p.value].contains("SB_LVDS_INPUT"));
            }
            let pairs = PAD_PAIRS.iter().filter(|_| type_name.contains("BUF") && type_name.contains("DS"));
            for (high, low) in pairs.filter_map(|pair| port(pair[0]).zip(port(pair[1]))) {
                [high, low].into_iter().for_each(|side| pads.on(side).is_differential = true);
                pads.on(high).complement = Some(low);
            }
        }
        pads
    }

    fn on(&mut self, port: &'a str) -> &mut Pad<'a> {
        self.by_port.entry(port).or_default()
    }
}
