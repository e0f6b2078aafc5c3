//! Fixed boards: given FPGAs, and the wires between them. `formats/board.md` describes the file.

use super::timing::BoardDelays;
use super::{BoardSupply, BoardWire};
use crate::base::decimal::Decimal;
use crate::base::id::id_type;
use crate::base::pattern::Pattern;

/// The delay of a signal between two chips, in units of one cell's delay, where nothing says otherwise.
pub(crate) const CHIP_DELAY: u32 = 10;
/// The same between two cards.
pub(crate) const CARD_DELAY: u32 = 20;

id_type! {
    /// An FPGA's position on its board.
    pub(crate) struct FpgaId;
}

/// A board, checked against the library that has its device types.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Board {
    pub name: String,
    pub fpgas: Vec<Fpga>,
    /// At most one for each pair of FPGAs.
    pub links: Vec<Link>,
    /// With none, the design's ports take the pins that the links leave free.
    pub connectors: Vec<Connector>,
    pub clocks: Vec<Clock>,
    /// In place of links, connectors and clocks: wires that each go straight to all their ends.
    pub wires: Vec<BoardWire>,
    pub supplies: Vec<BoardSupply>,
    /// The most links between a net's source and any FPGA that needs it.
    pub most_hops: Option<u32>,
    /// In real time, unlike the `delay` of a link.
    pub delays: BoardDelays,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fpga {
    pub name: String,
    /// Its position among the library's devices.
    pub device: usize,
    /// The card that it is on, with `/` between nested groups.
    pub group: Option<String>,
}

/// The wires between two FPGAs. Each carries one net, in either direction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub ends: [FpgaId; 2],
    /// `None` when only the FPGAs' own limits count.
    pub wires: Option<u32>,
    /// What a search may put on it in place of those, if they are to be multiplexed.
    pub slots: Option<u32>,
    /// The package pins of each wire, in the order of `ends`. Empty if the board does not say.
    pub pins: Vec<[String; 2]>,
    pub delay: Decimal,
}

/// Wires from one FPGA to the outside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Connector {
    pub name: String,
    pub fpga: FpgaId,
    pub wires: u32,
    /// One for each wire, or empty if the board does not say.
    pub pins: Vec<ConnectorPin>,
    /// The ports that it carries, and no other connector does. Empty if it carries any.
    pub ports: Vec<Pattern>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ConnectorPin {
    pub name: String,
    /// The one port bit that it may carry.
    pub port: Option<String>,
}

/// An input that the board brings to every FPGA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clock {
    pub port: String,
    /// Its package pin, on the FPGAs for which the board says.
    pub pins: Vec<(FpgaId, String)>,
}

impl Board {
    /// The FPGA of that name.
    pub(crate) fn find(&self, name: &str) -> Option<FpgaId> {
        self.fpgas.iter().position(|fpga| fpga.name == name).map(FpgaId::new)
    }

    /// The package pins of `fpga` that the board has wired to something, used or not.
    pub(crate) fn wired_pins(&self, fpga: FpgaId) -> impl Iterator<Item = &str> {
        let of_links = self.links.iter().flat_map(move |link| {
            let side = link.ends.iter().position(|&end| end == fpga);
            side.into_iter().flat_map(|side| link.pins.iter().map(move |pair| &pair[side]))
        });
        let connectors = self.connectors.iter().filter(move |connector| connector.fpga == fpga);
        let of_connectors = connectors.flat_map(|connector| &connector.pins).map(|pin| &pin.name);
        let of_clocks = self.clocks.iter().flat_map(|clock| &clock.pins).filter(move |pin| pin.0 == fpga);
        of_links.chain(of_connectors).chain(of_clocks.map(|pin| &pin.1)).map(String::as_str)
    }

    /// The pins of `fpga` that links, connectors and clocks take.
    pub(crate) fn wires_at(&self, fpga: FpgaId) -> u64 {
        let links = self.links.iter().filter(|link| link.ends.contains(&fpga)).filter_map(|link| link.wires);
        let connectors = self.connectors.iter().filter(|connector| connector.fpga == fpga);
        links.chain(connectors.map(|connector| connector.wires)).map(u64::from).sum::<u64>()
            + self.clocks.len() as u64
    }

    /// Whether links have any number of wires, so that an FPGA's pins limit the nets that start or end on
    /// it, and one that passes through is free. That is the EDA Elite contest's rule.
    pub(crate) fn counts_signals(&self) -> bool {
        self.links.iter().any(|link| link.wires.is_none())
    }

    /// A link as messages name it.
    pub(crate) fn link_name(&self, link: usize) -> String {
        let [a, b] = self.links[link].ends.map(|end| &self.fpgas[end].name);
        format!("the link between `{a}` and `{b}`")
    }
}

impl Connector {
    /// Whether its `ports` name the port bit `name`: as it stands, by its bus, or by a pattern.
    pub(crate) fn takes(&self, name: &str) -> bool {
        let bus = name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map(|(bus, _)| bus);
        self.ports.iter().any(|ports| {
            ports.as_str() == name || ports.matches(name) || bus.is_some_and(|bus| ports.matches(bus))
        })
    }
}
