//! From what a run starts from to what its search must keep, and from its answer to what has changed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Past, unreadable};
use crate::assign::board::{Linked, Reach, Terminal};
use crate::assign::keep::{Fork, Known, SPARE_PRICES, Start, TENSION, Wired};
use crate::assign::{self, Problem};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::earlier::Lineage;
use crate::fit::{Again, Carried, Copper, Fit, Site};
use crate::flow::verify::stored;
use crate::flow::{Assignment, Job, read};
use crate::formats::Source;
use crate::hypergraph::BlockId;
use crate::model::Model;
use crate::netlist::{CellKind, Flat, Netlist};
use crate::output::Summary;
use crate::route::{Pool, Span};
use crate::system::split::Extras;
use crate::system::wiring::Kept;
use crate::system::{Rerun, System};
use crate::target::timing::Named;
use crate::target::{Board, BoardWire, DeviceLibrary};

/// The tension on a board that no result is known for. No cell has a place to keep there, so only the cut counts.
const FRESH_TENSION: f32 = 1.0;

/// The netlist that is fitted, and what splits it.
pub(in crate::flow) struct Subject<'a> {
    pub flat: &'a Flat,
    pub model: &'a Model,
    pub split: &'a dyn Fn(&assign::Assignment, Extras<'_>, &Run<'_>) -> Result<System>,
}

/// Reads the netlists of the folder that has `summary`.
fn reader<'a>(summary: &Summary, run: &'a Run<'_>) -> impl Fn(&[Source]) -> Result<Netlist> + use<'a> {
    let stored = stored(summary);
    move |sources| read::netlist(sources, None, &[], &stored, &run.muted())
}

impl Past {
    /// The wire of the port on `terminal`.
    fn wire_of<'a>(&'a self) -> impl Fn(&Terminal) -> Option<&'a BoardWire> + use<'a> {
        let named: FxHashMap<_, _> = self
            .board
            .wires
            .iter()
            .flat_map(|wire| wire.ports.iter().map(move |port| (port, wire)))
            .collect();
        move |terminal| terminal.names.iter().find_map(|name| named.get(name).copied())
    }

    /// Keeps each pin of a connector of `site` for the port that it had.
    pub(in crate::flow) fn bind_ports(&self, site: &mut Site) {
        let (Site::Board(board, terminals), wire_of) = (site, self.wire_of()) else { return };
        let pins = board.connectors.iter().flat_map(|connector| &connector.pins);
        let bound: FxHashSet<_> = pins.filter_map(|pin| pin.port.clone()).collect();
        for terminal in terminals
            .iter()
            .filter(|it| it.reach != Reach::Clock && !it.names.iter().any(|name| bound.contains(name)))
        {
            let Some([end]) = wire_of(terminal).map(|wire| &wire.ends[..]) else { continue };
            let pins =
                board.connectors.iter_mut().filter(|it| it.fpga == end.fpga).flat_map(|it| &mut it.pins);
            for pin in pins.filter(|pin| pin.port.is_none() && end.is_at(end.fpga, &pin.name)) {
                pin.port = terminal.names.first().cloned();
            }
        }
    }

    /// Gives the devices of `assignment` that have not changed their earlier files, and says which those are.
    pub(in crate::flow) fn compare(
        self,
        assignment: &mut Assignment,
        rerun: Rerun,
        run: &Run<'_>,
    ) -> Result<()> {
        let Assignment { system, summary, timing, .. } = assignment;
        let changes = system.wiring.as_ref().map(|wiring| wiring.changes.clone()).unwrap_or_default();
        if let Some(earlier) = &self.earlier {
            let mut named = FxHashSet::default();
            timing.iter().for_each(|stored| {
                stored.constraints.map(|point, _| {
                    named.extend(if let Named::Cell(cell) | Named::Pin { cell, .. } = point {
                        Some(cell.clone())
                    } else {
                        None
                    });
                    None::<()>
                });
            });
            earlier.keep_unchanged(system, &summary.devices, &named, &reader(&earlier.summary, run), run)?;
        }
        let names = |is_kept| {
            system
                .devices
                .iter()
                .filter(|it| it.earlier.is_some() == is_kept)
                .map(|it| it.name.clone())
                .collect()
        };
        summary.rerun =
            Some(Rerun { changed_devices: names(false), unchanged_devices: names(true), changes, ..rerun });
        assignment.earlier_board = Some(Box::new(self.board));
        Ok(())
    }
}

impl Job<'_> {
    /// `fit` on the board of `past`, and how many cells that moves.
    pub(in crate::flow) fn fit_again(
        &self,
        fit: &Fit<'_>,
        past: &Past,
        subject: Subject<'_>,
        run: &Run<'_>,
    ) -> Result<((assign::Assignment, System), Rerun)> {
        let (Subject { flat, model, split }, Past { earlier, board }) = (subject, past);
        let mut lineage = match earlier {
            Some(earlier) => {
                let fpgas = earlier
                    .system
                    .devices
                    .iter()
                    .map(|it| BlockId(board.find(&it.name).unwrap_or_default().0));
                let (fpgas, read) =
                    ((&fpgas.collect::<Vec<_>>()[..], board.fpgas.len()), &reader(&earlier.summary, run));
                earlier.lineage((flat, model), fpgas, read, run).map_err(unreadable)?
            }
            None => Lineage::unknown(flat, board.fpgas.len()),
        };
        let kept = &Kept {
            board: board.clone(),
            had: std::mem::take(&mut lineage.wires),
            added: earlier.as_ref().map(|earlier| earlier.added_wires()).unwrap_or_default(),
            probes: earlier.as_ref().map(|earlier| earlier.summary.probes.clone()).unwrap_or_default(),
            may_rewire: self.options.system.rewire,
            may_turn: run.allows(Code::TurnedWire),
        };
        let known = lineage.vertices(flat, model);
        let carried = carried((past, kept), &lineage, model, fit.sharing.map(|sharing| sharing.clock));
        let edits_all = earlier.is_some() && !lineage.is_edited.contains(&false);
        let copper = match fit.site {
            Site::Board(links, terminals) => {
                Copper::Links(linked(past, (kept, &carried), (links, terminals)))
            }
            _ => {
                let mut site =
                    Site::Board(Board { fpgas: board.fpgas.clone(), ..Board::default() }, Vec::new());
                site.learn_ports(flat, model, &[], run)?;
                let terminals = if let Site::Board(_, terminals) = site { terminals } else { Vec::new() };
                Copper::Wires(wired((past, kept), &terminals, (model, &known), &fit.problem, edits_all))
            }
        };
        let names: Vec<_> = board.fpgas.iter().map(|fpga| fpga.name.clone()).collect();
        let names = fit.site.board().is_none().then_some(&names[..]);
        let again = Again {
            kept,
            copper,
            carried,
            withheld: kept.added.values().flatten().copied().collect(),
            start: Start::new(&fit.problem, known, &lineage.is_edited, run)?,
            tension: if earlier.is_some() { TENSION } else { FRESH_TENSION },
            strain: earlier.as_ref().map_or(Ok(0.0), |earlier| earlier.strain())?,
            last: None,
            edits_all,
            split: &|solution, forks: &[Fork], run| split(solution, Extras { names, forks, taps: &[] }, run),
        };
        let (solution, system) = fit.again(again, run)?;
        let mut rerun = Rerun { removed_cells: lineage.removed, ..Rerun::default() };
        for (cell, was) in
            flat.module().cell_ids().zip(&lineage.cells).filter(|&(cell, _)| !model.is_follower(cell))
        {
            let home = BlockId(solution.devices[system.cells.homes()[cell.index()]].number);
            let is_moved = !was.is_empty() && !was.contains(&home);
            rerun.new_cells += usize::from(was.is_empty());
            rerun.moved_cells += usize::from(is_moved);
            rerun.moved_registers += usize::from(
                is_moved && model.cell_types.0[flat.module().cell(cell).shape].kind != CellKind::Logic,
            );
        }
        Ok(((solution, system), rerun))
    }
}

/// `link_clock` is the name of that input, if wires may be multiplexed.
fn carried(
    (past, kept): (&Past, &Kept),
    lineage: &Lineage,
    model: &Model,
    link_clock: Option<&str>,
) -> Carried {
    let nets: FxHashMap<_, _> = model.graph.net_ids().map(|net| (model.wire(net), net)).collect();
    let plain = kept.had.iter().filter_map(|(root, wires)| Some((*nets.get(root)?, wires)));
    let mut carried = Carried {
        is_linked: kept
            .board
            .wires
            .iter()
            .flat_map(|wire| &wire.ports)
            .any(|port| Some(&**port) == link_clock),
        plain: plain.flat_map(|(net, wires)| wires.iter().map(move |&wire| (wire, net))).collect(),
        ..Carried::default()
    };
    let Some(links) = past.earlier.as_ref().and_then(|earlier| earlier.summary.multiplexing.as_ref()) else {
        return carried;
    };
    let on = |name: &String| kept.added.get(name)?.first().copied();
    let shared = links.wires.iter().filter_map(|wire| {
        let slots = wire.slots.iter().map(|name| nets.get(lineage.signals.get(name.as_ref()?)?).copied());
        Some((on(&wire.name)?, (wire.name.rsplit('_').next()?.parse().ok()?, slots.collect())))
    });
    (carried.shared, carried.frame_wires) =
        (shared.collect(), links.frame_wires.iter().filter_map(on).collect());
    (carried.frame, carried.latency) = (links.frame as u8, links.latency as u8);
    carried
}

/// With no wires in its pool yet.
fn wired(
    (past, kept): (&Past, &Kept),
    terminals: &[Terminal],
    (model, known): (&Model, &[Known]),
    problem: &Problem<'_>,
    edits_all: bool,
) -> Wired {
    let (graph, wire_of, library): (_, _, &DeviceLibrary) = (&model.graph, past.wire_of(), problem.library);
    let is_whole =
        |net| model.traits(net).clock || model.is_pad(net) || model.outlet(model.wire(net)).is_some();
    let mut whole: Vec<_> = graph.net_ids().map(is_whole).collect();
    terminals
        .iter()
        .filter(|it| matches!(it.reach, Reach::Driver | Reach::Pad))
        .for_each(|it| whole[it.net] = true);
    let inner = graph.net_ids().filter(|&net| model.traits(net).clock && graph.wiring(net).driver.is_some());
    let reach = |net| {
        let devices = graph.pins(net).iter().flat_map(|&vertex| known[vertex].devices.iter().copied());
        (net, Vec::from_iter(std::collections::BTreeSet::from_iter(devices)))
    };
    let pins = kept.board.fpgas.iter().map(|fpga| library.devices()[fpga.device].pins as usize);
    Wired {
        pool: Pool::new([]),
        ports: terminals
            .iter()
            .filter_map(|terminal| Some((terminal.net, Span::of(wire_of(terminal)?))))
            .collect(),
        had: graph.net_ids().filter_map(|net| Some((net, kept.had.get(&model.wire(net))?.clone()))).collect(),
        whole,
        spare_price: SPARE_PRICES[usize::from(edits_all)],
        shared: None,
        clocks: inner.map(reach).collect(),
        free_pins: pins
            .zip(kept.board.end_counts())
            .map(|(pins, wired)| pins.saturating_sub(wired))
            .collect(),
    }
}

fn linked(
    past: &Past,
    (kept, carried): (&Kept, &Carried),
    (board, terminals): (&Board, &[Terminal]),
) -> Linked {
    let (wires, wire_of) = (&kept.board.wires, past.wire_of());
    let added: FxHashSet<_> = kept.added.values().flatten().copied().collect();
    let ways = board.links.iter().map(|link| {
        let (mut ways, mut left) = ([0; 3], link.wires.unwrap_or(u32::MAX));
        let own = wires
            .iter()
            .enumerate()
            .filter(|(_, it)| it.is_inner() && it.ends.iter().all(|end| link.ends.contains(&end.fpga)));
        for (number, wire) in own.take(left as usize) {
            let driver = wire.driver().filter(|_| !kept.may_turn);
            ways[driver.map_or(2, |end| usize::from(end.fpga != link.ends[0]))] +=
                u32::from(!added.contains(&number));
            left -= 1;
        }
        // The link's other wires have no pins yet.
        ways[2] += if kept.may_rewire { left } else { 0 };
        ways
    });
    let hop = |&wire: &usize| {
        let (from, to) =
            (wires[wire].driver()?, wires[wire].ends.iter().find(|end| !end.direction.drives())?);
        Some([from, to].map(|end| end.fpga.index()))
    };
    let mut routes = FxHashMap::<_, Vec<_>>::default();
    let signals = carried
        .shared
        .iter()
        .flat_map(|(wire, (_, slots))| slots.iter().flatten().map(move |net| (wire, net)));
    carried
        .plain
        .iter()
        .chain(signals)
        .for_each(|(wire, &net)| routes.entry(net).or_default().extend(hop(wire)));
    let landing = |terminal: &Terminal| {
        let wire = wire_of(terminal).filter(|_| !(kept.may_rewire && terminal.reach == Reach::Clock));
        let fpgas: std::collections::BTreeSet<_> =
            wire.into_iter().flat_map(|wire| &wire.ends).map(|end| BlockId(end.fpga.0)).collect();
        fpgas.into_iter().collect()
    };
    Linked { ways: ways.collect(), routes, landings: terminals.iter().map(landing).collect() }
}
