//! Multiplexed wires on a board that exists. The search only keeps each signal within reach of some wire, and the slots
//! are dealt afterwards.

use rustc_hash::FxHashMap;

use super::{Again, Copper};
use crate::assign::board::{self, Linked, Terminal};
use crate::assign::keep::{Keeping, Mended, Shared};
use crate::assign::links::{GivenLinks, GivenWire, Sharing, Terms};
use crate::assign::{Assignment, Hop, Interconnect, Problem, Search, Trace};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId};
use crate::route::Span;

/// On a board of links, a search counts on so many slots of a wire, or on the earlier frame if that is longer.
const USUAL_RATIO: u8 = 16;

/// What the wires of a board carried. They go by their numbers.
#[derive(Default)]
pub(crate) struct Carried {
    /// Whether the board has the link clock.
    pub is_linked: bool,
    /// 0 if it had no links.
    pub frame: u8,
    pub latency: u8,
    /// From the leader outwards.
    pub frame_wires: Vec<usize>,
    /// The number of each shared wire among its sender's, and today's net for each slot.
    pub shared: FxHashMap<usize, (usize, Vec<Option<NetId>>)>,
    pub plain: FxHashMap<usize, NetId>,
}

impl Again<'_> {
    /// The wires that signals may take, if no other net does.
    fn open_wires(&self, sharing: &Sharing<'_>) -> impl Iterator<Item = (usize, Span)> {
        let Carried { shared, plain, .. } = &self.carried;
        let is_open = move |wire: &usize| {
            shared.contains_key(wire)
                || (!self.withheld.contains(wire)
                    && plain.get(wire).is_none_or(|&net| sharing.shareable[net]))
        };
        self.kept
            .spans()
            .enumerate()
            .filter_map(move |(wire, span)| Some((wire, span.filter(|_| is_open(&wire))?)))
    }

    /// What a search of wires must know of the signals.
    pub(super) fn shared(&self, sharing: &Sharing<'_>) -> Shared {
        let k = self.kept.board.fpgas.len();
        let mut reach = vec![false; k * k];
        for (_, span) in self.open_wires(sharing) {
            for from in span.drivers() {
                span.listeners.iter().for_each(|to| reach[from * k + to] = true);
            }
        }
        Shared { shareable: sharing.shareable.clone(), reach }
    }

    /// [`board::keep`], with a wire for many signals.
    pub(super) fn keep_shared(
        &self,
        (problem, terminals): (&Problem<'_>, &[Terminal]),
        (sharing, linked): (&Sharing<'_>, &Linked),
        keeping: Keeping<'_>,
        (search, run): (&Search, &Run<'_>),
    ) -> Result<Assignment> {
        let terms = Terms { wires: 0, ..Terms::new(self.carried.frame.max(USUAL_RATIO).into()) };
        let reduce =
            |graph| sharing.reduce(&Problem { graph, ..problem.clone() }, Some(keeping.board), &terms, run);
        let (reduced, weighted) = (reduce(problem.graph)?, keeping.weighted.map(reduce).transpose()?);
        let mut linked = linked.clone();
        for wire in self.carried.shared.keys().map(|&wire| &self.kept.board.wires[wire]) {
            let mut links = keeping.board.links.iter().zip(&mut linked.ways);
            if let Some((link, ways)) =
                links.find(|(link, _)| wire.ends.iter().all(|end| link.ends.contains(&end.fpga)))
            {
                ways[wire.driver().map_or(2, |end| usize::from(end.fpga != link.ends[0]))] += 1;
            }
        }
        linked.ways.iter_mut().flatten().for_each(|wires| *wires = wires.saturating_mul(terms.ratio));
        let slots = Keeping {
            board: reduced.board.as_ref().unwrap_or(keeping.board),
            weighted: weighted.as_ref().map(|it| it.graph()),
            ..keeping
        };
        let mut found = board::keep(
            (&Problem { graph: reduced.graph(), ..problem.clone() }, terminals),
            &linked,
            slots,
            search,
            run,
        )?;
        if let Interconnect::Board(mapping) = &mut found.interconnect {
            mapping.board.clone_from(keeping.board);
        }
        Ok(found)
    }

    /// `mended` with its signals in slots.
    pub(super) fn seat(&self, sharing: &Sharing<'_>, mended: Mended, run: &Run<'_>) -> Result<Mended> {
        let (Mended { assignment, .. }, carried) = (&mended, &self.carried);
        let device = |fpga: &usize| {
            assignment.devices.iter().position(|it| it.number as usize == *fpga).map(BlockId::new)
        };
        let ends = |span: &Span| {
            Some((
                span.driver.as_ref().map_or(Some(None), |it| device(it).map(Some))?,
                span.listeners.iter().map(device).collect::<Option<Vec<_>>>()?,
            ))
        };
        let mut open: Vec<_> =
            self.open_wires(sharing).filter(|(wire, _)| mended.taken.binary_search(wire).is_err()).collect();
        let trace = |from: BlockId, mut to: Vec<BlockId>| {
            to.retain(|&other| other != from);
            to.sort_unstable();
            let hop = assignment.mapping().and_then(|mapping| {
                let both = [from, *to.first()?].map(|end| mapping.fpgas[end]);
                let link = mapping
                    .board
                    .links
                    .iter()
                    .position(|link| both.iter().all(|end| link.ends.contains(end)))?;
                Some(Hop { from, to: to[0], link, wire: 0 })
            });
            Trace { from, to, hop }
        };
        let told = carried.frame_wires.iter().map(|&wire| {
            ends(&Span::of(&self.kept.board.wires[wire])).and_then(|(from, to)| Some(trace(from?, to)))
        });
        let mut frame_wires: Vec<_> = told.collect::<Option<_>>().unwrap_or_default();
        if frame_wires.is_empty() {
            // An idle wire that reaches all devices is best, and then any.
            let whole = |(at, (wire, span)): (usize, &(usize, Span))| {
                let (from, to) = ends(span)?;
                let found = trace(from.or(to.first().copied())?, to);
                (found.to.len() + 1 == assignment.devices.len()).then(|| {
                    (carried.plain.contains_key(wire) || carried.shared.contains_key(wire), at, found)
                })
            };
            if let Some((_, at, found)) =
                open.iter().enumerate().filter_map(whole).min_by_key(|it| (it.0, it.1))
            {
                open.remove(at);
                frame_wires.push(found);
            }
        }
        let given = |(wire, span): &(usize, Span)| {
            let ((from, to), shared) = (ends(span)?, carried.shared.get(wire));
            let slots = shared.map_or_else(
                || Vec::from_iter(carried.plain.get(wire).map(|&net| Some(net))),
                |it| it.1.clone(),
            );
            Some(GivenWire { from, to, number: shared.map(|it| it.0), slots })
        };
        let (mut landings, mut laid) = (Vec::new(), vec![false; sharing.shareable.len()]);
        if let Copper::Wires(wired) = &self.copper {
            assignment.for_each_route(sharing.graph, |route| {
                let Some(wire) = wired.ports.get(&route.net) else { return };
                laid[route.net] = route.receivers.iter().all(|to| wire.listeners.contains(&to.index()));
                landings.extend(
                    wire.listeners
                        .first()
                        .filter(|_| route.source.is_none())
                        .map(|&fpga| (route.net, BlockId::new(fpga))),
                );
            });
        }
        let given = GivenLinks {
            frame: carried.frame,
            latency: carried.latency,
            leader: frame_wires.first().map_or(BlockId(0), |trace| trace.from),
            frame_wires,
            wires: open.iter().filter_map(given).collect(),
            landings,
            is_laid: &|net| laid[net],
        };
        Ok(Mended { assignment: sharing.wire_up_on(assignment.clone(), &given, run)?, ..mended })
    }
}
