//! How the devices of an assignment are joined, and the route that each net takes between them.

use super::{Assignment, BoardUse, Cards};
use crate::base::decimal::Decimal;
use crate::hypergraph::{BlockId, NetId};
use crate::target::{Board, CARD_DELAY, CHIP_DELAY, Fpga, FpgaId};

/// What carries the nets between devices.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Interconnect {
    /// A board yet to be made, on which every net goes straight to each of its ends.
    #[default]
    Free,
    /// Likewise, with the devices on cards.
    Cards(Box<Cards>),
    Board(Box<Mapping>),
}

/// A design's place on a fixed board. Its devices are the FPGAs that hold a cell or carry a net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mapping {
    pub board: Board,
    /// The FPGA that each device is, in rising order.
    pub fpgas: Vec<FpgaId>,
    /// One for each net that leaves a device, in the order of the nets.
    pub trees: Vec<Tree>,
    pub usage: BoardUse,
}

/// The wires that one net takes. Each end of a hop, and each landing, is a port of that device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tree {
    pub net: NetId,
    /// Away from the net's source: a hop comes after the one that feeds it.
    pub hops: Vec<Hop>,
    /// Where the design's port meets the board: on one device, or for a clock on each that needs it.
    pub landings: Vec<Landing>,
}

/// A net on one wire of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hop {
    pub from: BlockId,
    pub to: BlockId,
    /// The link's position on the board, and the wire's in the link.
    pub link: usize,
    pub wire: usize,
}

/// A port of the design on a pin of a device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Landing {
    pub device: BlockId,
    /// Its position on the board; `None` for a clock, and on a board that has none.
    pub connector: Option<usize>,
    /// The package pin, if the board names one.
    pub pin: Option<String>,
}

/// One crossing of a signal from a device to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Leg {
    pub from: BlockId,
    pub to: BlockId,
    /// In units of one cell's delay.
    pub delay: Decimal,
}

impl Mapping {
    pub(crate) fn fpga(&self, device: BlockId) -> &Fpga {
        &self.board.fpgas[self.fpgas[device]]
    }

    pub(crate) fn tree(&self, net: NetId) -> Option<&Tree> {
        self.trees.binary_search_by_key(&net, |tree| tree.net).ok().map(|position| &self.trees[position])
    }

    /// The package pins at the two ends of `hop`, if the board names them.
    pub(crate) fn pins(&self, hop: &Hop) -> Option<[&str; 2]> {
        let link = &self.board.links[hop.link];
        let [a, b] = link.pins.get(hop.wire)?;
        Some(if link.ends[0] == self.fpgas[hop.from] { [a, b] } else { [b, a] })
    }

    fn legs(&self, net: NetId, to: Option<BlockId>) -> Vec<Leg> {
        let Some(tree) = self.tree(net) else { return Vec::new() };
        let into = |device: BlockId| tree.hops.iter().find(|hop| hop.to == device);
        let last = to.or(tree.landings.first().map(|landing| landing.device)).and_then(into);
        let leg = |hop: &Hop| Leg { from: hop.from, to: hop.to, delay: self.board.links[hop.link].delay };
        let mut legs: Vec<Leg> = std::iter::successors(last, |hop| into(hop.from)).map(leg).collect();
        legs.reverse();
        legs
    }
}

impl Assignment {
    /// The fixed board that it is on, if any.
    pub(crate) fn mapping(&self) -> Option<&Mapping> {
        if let Interconnect::Board(mapping) = &self.interconnect { Some(mapping) } else { None }
    }

    /// The crossings that `net` makes, in order, from the device `from` to the device `to`, which has no
    /// instance of its driver. `from` is the driver's home; `None` at either end is the design's port.
    pub(crate) fn legs(&self, net: NetId, from: Option<BlockId>, to: Option<BlockId>) -> Vec<Leg> {
        let cards = match &self.interconnect {
            Interconnect::Free => &[][..],
            Interconnect::Cards(cards) => &cards.of_device,
            Interconnect::Board(mapping) => return mapping.legs(net, to),
        };
        let passed = || Some(self.links.as_ref()?.bringing(net, to?)?.from);
        let leg = |(from, to): (BlockId, BlockId)| {
            let same_card = cards.get(from.index()) == cards.get(to.index());
            Leg { from, to, delay: if same_card { CHIP_DELAY } else { CARD_DELAY }.into() }
        };
        from.or_else(passed).zip(to).filter(|(from, to)| from != to).map(leg).into_iter().collect()
    }
}
