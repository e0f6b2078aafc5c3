//! Wires for the signals of added logic: new ones on a free board, and spare ones on a fixed board.

use super::{Assignment, Hop, Interconnect};
use crate::base::id::ids;
use crate::hypergraph::BlockId;

/// One wire of the board.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace {
    pub from: BlockId,
    /// In rising order.
    pub to: Vec<BlockId>,
    /// On a fixed board, the wire of a link that it is.
    pub hop: Option<Hop>,
}

pub(crate) struct Router<'a> {
    assignment: &'a Assignment,
    /// The wires of each link that are taken.
    loads: Vec<usize>,
}

impl<'a> Router<'a> {
    pub fn new(assignment: &'a Assignment) -> Self {
        let mut loads = vec![0; assignment.mapping().map_or(0, |mapping| mapping.board.links.len())];
        let hops =
            assignment.mapping().into_iter().flat_map(|mapping| &mapping.trees).flat_map(|it| &it.hops);
        let frame = assignment.links.iter().flat_map(|links| &links.frame_wires).flat_map(|trace| &trace.hop);
        hops.chain(frame).for_each(|hop| loads[hop.link] = (hop.wire + 1).max(loads[hop.link]));
        Self::beside(assignment, loads)
    }

    /// For an assignment that is yet to take these `loads`.
    pub fn beside(assignment: &'a Assignment, loads: Vec<usize>) -> Self {
        Self { assignment, loads }
    }

    /// Wires that bring a signal to each of `to`, each after the one that feeds it. Fails with a device that no spare
    /// wires lead to.
    pub fn spread(&mut self, from: BlockId, to: &[BlockId]) -> Result<Vec<Trace>, BlockId> {
        let to: Vec<_> = to.iter().copied().filter(|&device| device != from).collect();
        let Some(mapping) = self.assignment.mapping() else {
            return Ok(Vec::from_iter((!to.is_empty()).then_some(Trace { from, to, hop: None })));
        };
        let (mut reached, mut hops) = (vec![from], Vec::new());
        for next in 0.. {
            let Some(&near) = reached.get(next) else { break };
            for (index, link) in mapping.board.links.iter().enumerate() {
                let side = link.ends.iter().position(|&end| end == mapping.fpgas[near]);
                let far = side.and_then(|side| mapping.fpgas.binary_search(&link.ends[1 - side]).ok());
                let (far, wire) = (far.map(BlockId::new), self.loads[index]);
                if let Some(far) = far.filter(|far| !reached.contains(far))
                    && link.wires.is_none_or(|wires| wire < wires as usize)
                {
                    reached.push(far);
                    hops.push(Hop { from: near, to: far, link: index, wire });
                }
            }
        }
        if let Some(&lost) = to.iter().find(|device| !reached.contains(device)) {
            return Err(lost);
        }
        let (mut wanted, mut traces) = (to, Vec::new());
        for hop in hops.into_iter().rev() {
            if wanted.contains(&hop.to) {
                wanted.push(hop.from);
                self.loads[hop.link] += 1;
                traces.push(Trace { from: hop.from, to: vec![hop.to], hop: Some(hop) });
            }
        }
        traces.reverse();
        Ok(traces)
    }

    /// Wires that lead from every device to `root`, each after those that feed it. On a free board they are a chain,
    /// which enters and leaves each card once.
    pub fn gather(&mut self, root: BlockId) -> Result<Vec<Trace>, BlockId> {
        let mut devices: Vec<BlockId> = ids(self.assignment.devices.len()).collect();
        if self.assignment.mapping().is_some() {
            let hops = self.spread(root, &devices)?.into_iter().rev().filter_map(|trace| trace.hop);
            let back = hops.map(|hop| Hop { from: hop.to, to: hop.from, ..hop });
            return Ok(back.map(|hop| Trace { from: hop.from, to: vec![hop.to], hop: Some(hop) }).collect());
        }
        let card = |device: BlockId| match &self.assignment.interconnect {
            Interconnect::Cards(cards) => cards.of_device[device],
            _ => 0,
        };
        devices.sort_by_key(|&device| (card(device) == card(root), card(device), device == root));
        Ok(devices.windows(2).map(|pair| Trace { from: pair[0], to: vec![pair[1]], hop: None }).collect())
    }
}
