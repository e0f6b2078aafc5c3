//! A board whose wires go straight from a driver to its listeners, and what a layout asks of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::hypergraph::{BlockId, Hypergraph, NetId};
use crate::partition::replication::Layout;
use crate::route::{Pool, Span, Want};

/// The wires of a board, as a search sees them.
pub(crate) struct Wired {
    /// Those that any net may have.
    pub pool: Pool,
    /// The wire of each net whose port the board has.
    pub ports: FxHashMap<NetId, Span>,
    /// The wires that nets had.
    pub had: FxHashMap<NetId, SmallVec<[usize; 1]>>,
    /// The nets that must be one wire: clocks, and those that several may drive.
    pub whole: Vec<bool>,
    /// The clocks that are made inside, each with the devices that it reached.
    pub clocks: Vec<(NetId, Vec<BlockId>)>,
    /// For each FPGA, the pins that no wire has.
    pub free_pins: Vec<usize>,
    /// What it costs to drive a wire for the first time, in moved cells.
    pub spare_price: f32,
    /// `None` if no wire is multiplexed.
    pub shared: Option<Shared>,
}

/// The nets that need no wire of their own, wherever some wire leads.
pub(crate) struct Shared {
    /// By net.
    pub shareable: Vec<bool>,
    /// From each FPGA to each, row by row.
    pub reach: Vec<bool>,
}

/// The room for further signals where a wire may be multiplexed.
const MANY_SLOTS: u32 = 1 << 20;

/// A further wire of a net, from its driver to these of its listeners.
pub(crate) type Fork = (NetId, Vec<BlockId>);

/// A layout on the wires.
pub(crate) struct Use {
    pub forks: Vec<Fork>,
    /// The wires of the nets that may not share one, in rising order.
    pub taken: Vec<usize>,
    /// The wires that are lacking, or that lack an end.
    pub lacking: usize,
    /// The pins that those need, and the FPGAs do not have.
    pub lacking_pins: usize,
    /// The wires in use that nothing drove before.
    pub spares: usize,
    /// What there is for the nets that have a driver. First from each FPGA to each, row by row: those that get there on
    /// their port's wire, or in a slot. Then the wires of each kind in the pool.
    pub stock: Vec<u32>,
}

impl Wired {
    pub(crate) fn is_shareable(&self, net: NetId) -> bool {
        self.shared.as_ref().is_some_and(|shared| shared.shareable[net])
    }

    /// Whether a wire that may be multiplexed leads along `way`.
    fn has_slots(&self, way: usize) -> bool {
        self.shared.as_ref().is_some_and(|shared| shared.reach[way])
    }

    /// Only nets that `graph` has count.
    pub(crate) fn lay(&self, graph: &Hypergraph, layout: &Layout) -> Use {
        let k = self.free_pins.len();
        let (mut wants, mut nets, mut lacking) = (Vec::new(), Vec::new(), 0);
        let (mut stock, mut new_ends) = (vec![0; k * k], vec![0_usize; k]);
        layout.for_each_route(graph, k, |route| {
            let driver = route.source.map(BlockId::index);
            let mut span = Span { driver, listeners: route.receivers.iter().map(|it| it.index()).collect() };
            let may_fork = driver.is_some() && !self.whole[route.net];
            if graph.wiring(route.net).port {
                // A port that the board lacks needs its wire wherever its cells are.
                let Some(wire) = self.ports.get(&route.net) else { return };
                let is_moved = driver.is_some() && wire.driver.is_some() && wire.driver != driver;
                let served = span.listeners.iter().filter(|it| wire.listeners.contains(it));
                served.for_each(|to| driver.into_iter().for_each(|from| stock[from * k + to] += 1));
                span.listeners.retain(|to| {
                    !wire.listeners.contains(to) && (driver.is_some() || wire.driver != Some(*to))
                });
                if driver.is_none() && self.is_shareable(route.net) {
                    span.driver = wire.listeners.first().copied();
                } else if is_moved || !may_fork {
                    lacking += span.listeners.len() + usize::from(is_moved);
                    return span
                        .listeners
                        .iter()
                        .chain(driver.iter().filter(|_| is_moved))
                        .for_each(|&it| new_ends[it] += 1);
                }
            }
            if let Some(from) = span.driver.filter(|_| self.is_shareable(route.net)) {
                let slotted = span.listeners.iter().filter(|&to| self.has_slots(from * k + to));
                slotted.for_each(|to| stock[from * k + to] += u32::from(driver.is_some()));
                span.listeners.retain(|&mut to| !self.has_slots(from * k + to));
            }
            if span.listeners.is_empty() {
                return;
            }
            wants.push(Want { span, had: self.had.get(&route.net).cloned().unwrap_or_default(), may_fork });
            nets.push(route.net);
        });
        let (laying, mut forks, mut taken) = (self.pool.lay(&wants), Vec::new(), Vec::new());
        let mut has_slots: Vec<_> = (0..k * k).map(|way| self.has_slots(way)).collect();
        for ((&net, Want { span, .. }), wires) in nets.iter().zip(&wants).zip(&laying.wires) {
            if wires.is_empty() {
                lacking += 1;
                span.listeners.iter().chain(&span.driver).for_each(|&fpga| new_ends[fpga] += 1);
                span.listeners
                    .iter()
                    .for_each(|to| span.driver.into_iter().for_each(|from| has_slots[from * k + to] = false));
                continue;
            }
            taken.extend(wires.iter().filter(|_| !self.is_shareable(net)));
            // In a fixed order, so that the next run gives each listener the same wire.
            let (mut left, mut wires) = (span.listeners.clone(), wires.clone());
            wires.sort_unstable();
            for (part, wire) in wires.iter().filter_map(|&wire| self.pool.span(wire)).enumerate() {
                let reached = left.iter().filter(|&&to| wire.reaches(span.driver, to));
                let reached: Vec<_> = reached.map(|&to| BlockId::new(to)).collect();
                forks.extend(
                    (!reached.is_empty() && (part > 0 || graph.wiring(net).port)).then_some((net, reached)),
                );
                left.retain(|&mut to| !wire.reaches(span.driver, to));
            }
        }
        forks.retain(|fork: &Fork| !self.is_shareable(fork.0));
        taken.sort_unstable();
        stock.iter_mut().zip(has_slots).filter(|it| it.1).for_each(|(stock, _)| *stock += MANY_SLOTS);
        stock.extend(
            self.pool.stock(|wire| laying.users[wire].is_none_or(|it| wants[it].span.driver.is_some())),
        );
        let spares = laying.wires.iter().flatten().filter_map(|&wire| self.pool.span(wire));
        let spares = spares.filter(|wire| wire.driver.is_none()).count();
        let lacking_pins =
            new_ends.iter().zip(&self.free_pins).map(|(new, &free)| new.saturating_sub(free)).sum();
        Use { forks, taken, lacking, lacking_pins, spares, stock }
    }
}
