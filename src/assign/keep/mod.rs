//! Keeping a board: an edited design on the devices and the wires of an earlier result, with few cells moved.
//!
//! Most edits fit where their cells start. Otherwise the engine anneals against anchors, in rounds that price a wire
//! ever higher, until one ends with a wire for every net.

mod cost;
mod ledger;
mod start;
mod wired;

use std::ops::Range;

use cost::{Prices, WireCost};
pub(crate) use start::{Known, Start};
pub(crate) use wired::{Fork, Shared, Wired};

use super::engine::{Cycle, Level, Place, Room, Score, Set, State, to_layout, to_places};
use super::{Assignment, Device, Interconnect, Problem, Search, TypeId, bound};
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::limits::BOARD_FPGAS;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, Keep, VertexId, Weight};
use crate::partition::multilevel::Coarsening;
use crate::partition::replication::Layout;
use crate::partition::{Domains, Preset};
use crate::target::Board;

/// One cycle of the engine.
#[derive(Clone, Copy)]
struct Round {
    prices: Prices,
    /// The share of the vertices that the coarsest level has, and the work for each pin.
    share: f64,
    work: f64,
}

impl Round {
    /// One that puts wires before cells, the more so the higher the price of a `lacking` one.
    const fn at(lacking: f32, share: f64, work: f64) -> Self {
        let temperatures = [0.15 * lacking, 0.04 * lacking];
        Self { prices: Prices { lacking, rent: 0.3 * lacking, temperatures }, share, work }
    }
}

/// The first rounds. Later ones find a fit that is further off.
const ROUNDS: [Round; 3] = [
    Round { prices: Prices { lacking: 1.5, rent: 0.0, temperatures: [0.45, 0.02] }, share: 1.0, work: 30.0 },
    Round::at(4.0, 0.1, 60.0),
    Round::at(12.0, 0.03, 120.0),
];
/// Then this one is repeated, with each of these shares in turn. The last few wires yield to the penalties that build up
/// over many rounds, and seldom to large clusters.
const PERSISTENT: Round = Round::at(50.0, 1.0, 200.0);
const SHARES: [f64; 4] = [0.1, 1.0, 0.02, 1.0];
/// The last round brings back the cells that need not have moved, and keeps to the wires.
const HOMEWARD: Round =
    Round { prices: Prices { lacking: 20.0, rent: 0.0, temperatures: [0.8, 0.02] }, share: 0.3, work: 40.0 };
/// For each preset, the rounds in a row that may save no wire before a start is given up.
const PATIENCE: [usize; 4] = [4, 6, 16, 48];
/// And the most starts. One that is stuck a few wires short mostly stays so, where another may fit at once.
const STARTS: [usize; 4] = [1, 12, 24, 48];
/// The lacking wires up to which another start is worth its time.
const NEAR_MISS: f64 = 5.0;
/// A round has the work of a design with at least so many pins, and past the second it grows with their square root.
const PINS: [f64; 2] = [3000.0, 100_000.0];
/// The fewest vertices of a coarsest level, for each FPGA.
const COARSEST: usize = 8;
/// What a unit of a net's weight costs for each FPGA that it is brought to, in moved cells. More saves spare wires and
/// delay, and moves cells for that.
pub(crate) const TENSION: f32 = 0.05;
/// What it costs to drive a spare wire for the first time, which settles its direction for good. At first no cell moves
/// to save one; a few do if every device must be built again anyway.
pub(crate) const SPARE_PRICES: [f32; 2] = [0.75, 3.0];

/// What to keep.
#[derive(Clone, Copy)]
pub(crate) struct Keeping<'a> {
    /// Its FPGAs are the devices.
    pub board: &'a Board,
    /// The room of each.
    pub capacities: &'a [Vec<Weight>],
    pub start: &'a Start,
    /// The layout to go on from, if that is not the start's own.
    pub from: Option<&'a Layout>,
    /// The problem's graph with other weights on its nets, and then more nets without wires.
    pub weighted: Option<&'a Hypergraph>,
    pub tension: f32,
}

/// A design on a board's devices.
#[derive(Clone)]
pub(crate) struct Mended {
    pub assignment: Assignment,
    pub forks: Vec<Fork>,
    /// The wires of the nets that may not share one, in rising order.
    pub taken: Vec<usize>,
    /// How many wires it is the first to drive.
    pub spares: usize,
    /// Whether the board has a wire for each of its nets.
    pub fits: bool,
}

/// The answer that lacks the fewest wires, and then moves the least. It keeps every other limit.
pub(crate) fn mend(
    problem: &Problem<'_>,
    wired: &Wired,
    keeping: Keeping<'_>,
    search: &Search,
    run: &Run<'_>,
) -> Result<Mended> {
    let problem = &*problem.condensed(keeping.start.layout.homes());
    let (graph, apart) = with_sets_apart(keeping.weighted.unwrap_or(problem.graph), problem)?;
    let task = Task {
        problem,
        wired,
        keeping,
        graph: graph.as_ref().or(keeping.weighted).unwrap_or(problem.graph),
        apart,
    };
    let layout = run.in_pool(|| match keeping.board.fpgas.len() {
        ..=64 => task.search::<1>(search, run),
        _ => task.search::<{ BOARD_FPGAS.most as usize / 64 }>(search, run),
    })?;
    let laid = wired.lay(problem.graph, &layout);
    Ok(Mended {
        assignment: task.certify(layout)?,
        forks: laid.forks,
        taken: laid.taken,
        spares: laid.spares,
        fits: laid.lacking == 0,
    })
}

struct Task<'a> {
    problem: &'a Problem<'a>,
    wired: &'a Wired,
    keeping: Keeping<'a>,
    /// With a further resource for each set of vertices to keep apart.
    graph: &'a Hypergraph,
    apart: Vec<Range<usize>>,
}

type Found<const W: usize> = (Score<f64>, Vec<Place<W>>);

fn lower<const W: usize>(best: Found<W>, found: Found<W>) -> Found<W> {
    if found.0 < best.0 { found } else { best }
}

impl Task<'_> {
    fn search<const W: usize>(&self, search: &Search, run: &Run<'_>) -> Result<Layout> {
        let seed = Seed::new(search.seed);
        let (from, preset) = (self.keeping.from, search.preset);
        let mut best = self.search_within::<W>((true, from), preset, seed.child(0), run)?;
        for start in 1..STARTS[preset as usize] {
            if best.0.is_legal() || best.0.violation > NEAR_MISS || run.should_stop() {
                break;
            }
            best = lower(best, self.search_within((true, None), preset, seed.child(1 + start), run)?);
        }
        // One more end on a port's wire may save several other wires.
        if !best.0.is_legal() && self.keeping.weighted.is_none() {
            best = lower(best, self.search_within((false, None), Preset::Fast, seed.child(1), run)?);
        }
        Ok(to_layout(&best.1))
    }

    fn search_within<const W: usize>(
        &self,
        (keeps_ports, from): (bool, Option<&Layout>),
        preset: Preset,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Found<W>> {
        let (level, graph) = (self.level::<W>(keeps_ports)?, self.graph);
        let anchored = || level.anchors.iter().map(|anchor| anchor.place).collect();
        let state = State::new(&level, from.map_or_else(anchored, to_places));
        let wide = |room: &Vec<Weight>| {
            room.iter()
                .copied()
                .chain(std::iter::repeat(Weight::MAX / 2))
                .take(graph.resource_count())
                .collect()
        };
        let room = Room::new(&self.keeping.capacities.iter().map(wide).collect::<Vec<_>>(), &self.apart);
        let mut cost = WireCost::new((self.wired, self.problem.graph), room, self.keeping.tension);
        let mut best = (cost.settle(&state), state.places);
        let is_content = best.0.is_legal() && !cost.takes_spares() && self.keeping.weighted.is_none();
        if is_content || level.k < 2 || graph.vertex_count() == 0 {
            return Ok(best);
        }
        let (real, mut sets) = (self.problem.graph.resource_count(), rustc_hash::FxHashMap::default());
        let classes = level.parted_by_anchors(graph.vertex_ids().map(|vertex| {
            let next = sets.len();
            *sets.entry(&graph.weights(vertex)[real..]).or_insert(next)
        }));
        let pins = (graph.pin_count() as f64).max(PINS[0]);
        let pins = pins.min((pins * PINS[1]).sqrt());
        // The best that a round meets, and where it ends.
        let mut anneal = |from: &[Place<W>], Round { prices, share, work }, seed| {
            let coarsest = ((share * graph.vertex_count() as f64) as usize).max(COARSEST * level.k);
            let mut coarsening = Coarsening { keep: Keep::Drivers, ..Coarsening::to(coarsest, graph) };
            coarsening.largest *= real as f32 / graph.resource_count() as f32;
            cost.set_prices(prices);
            let cycle =
                Cycle { finest: &level, classes: &classes, coarsening, work: (work * pins) as u64, seed };
            let outcome = cycle.run(&mut cost, Some(from), run)?;
            Result::Ok((outcome.best.expect("the finest level is scored"), outcome.last.places))
        };
        let (mut last, mut idle, patience) = (best.1.clone(), 0, PATIENCE[preset as usize]);
        let only_polishes = best.0.is_legal() && self.keeping.weighted.is_some();
        let persistent = SHARES.iter().cycle().map(|&share| Round { share, ..PERSISTENT });
        let rounds = ROUNDS.into_iter().chain(persistent).take_while(|_| !only_polishes);
        for (number, round) in rounds.enumerate() {
            run.progress("keeping the board", number as f64 / (number + patience - idle) as f64);
            let found;
            (found, last) = anneal(&last, round, seed.child(1 + number))?;
            idle = if found.0.violation < best.0.violation || number < ROUNDS.len() { 0 } else { idle + 1 };
            best = lower(best, found);
            if (best.0.is_legal() && number == 0 && self.keeping.weighted.is_none()) || run.should_stop() {
                return Ok(best);
            } else if best.0.is_legal() || idle == patience {
                break;
            }
        }
        let (found, _) = anneal(&best.1, HOMEWARD, seed.child(0))?;
        Ok(lower(best, found))
    }

    /// The finest level. If it `keeps_ports`, each cell stays within reach of its ports and of its clock.
    fn level<const W: usize>(&self, keeps_ports: bool) -> Result<Level<'_, W>> {
        let (Self { problem, wired, graph, .. }, Keeping { board, start, .. }) = (self, self.keeping);
        let mut level = Level::<W>::finest(graph, board.fpgas.len(), &Domains::default(), problem.copyable);
        let rules = &problem.rules;
        let fixed = rules
            .fixed
            .iter()
            .map(|&(vertex, fpga)| (vertex, (0..level.k).filter(|&it| it == fpga as usize).collect()));
        let limited = rules.limited.iter().flat_map(|rule| {
            let has_type = |&fpga: &usize| rule.types.contains(&TypeId::new(board.fpgas[fpga].device));
            let fpgas: Set<W> = (0..board.fpgas.len()).filter(has_type).collect();
            rule.vertices.iter().map(move |&vertex| (vertex, fpgas))
        });
        let apart = rules.apart.iter().flatten().flatten().map(|&vertex| (vertex, !Set::EMPTY));
        for (vertex, fpgas) in fixed.chain(limited).chain(apart).collect::<Vec<(_, Set<W>)>>() {
            (level.allowed[vertex], level.copy_sizes[vertex]) = (level.allowed[vertex] & fpgas, 0);
            if level.allowed[vertex].is_empty() {
                let cause = format!("no device of the board is open to {}", (problem.name)(vertex));
                return Err(Error::infeasible(
                    cause,
                    "loosen the constraints, or use --afresh for a new board",
                ));
            }
        }
        level.anchors = start.anchors(1.0);
        let mut ports = Vec::from_iter(wired.ports.iter().filter(|_| keeps_ports));
        ports.sort_by_key(|&(&net, wire)| (wire.listeners.len(), net));
        let mut confine = |vertex: VertexId, fpgas: Set<W>| {
            let both = level.allowed[vertex] & fpgas;
            level.allowed[vertex] = if both.is_empty() { level.allowed[vertex] } else { both };
        };
        for &(&net, wire) in ports.iter().filter(|it| {
            (graph.wiring(*it.0).driver.is_none() && !wired.is_shareable(*it.0)) || wired.whole[*it.0]
        }) {
            let fpgas = wire.listeners.iter().copied().chain(wire.driver).collect();
            graph.pins(net).iter().for_each(|&vertex| confine(vertex, fpgas));
        }
        for (net, fpgas) in wired.clocks.iter().filter(|_| keeps_ports) {
            graph
                .pins(*net)
                .iter()
                .for_each(|&vertex| confine(vertex, fpgas.iter().map(|it| it.index()).collect()));
        }
        for (&net, wire) in ports {
            if let Some((driver, fpga)) = graph.wiring(net).driver.zip(wire.driver)
                && level.allowed[driver].has(fpga)
                && !level.anchors[driver].is_bound
            {
                let anchor = &mut level.anchors[driver];
                let devices =
                    if anchor.place.devices.has(fpga) { anchor.place.devices } else { Set::of(fpga) };
                (anchor.place, anchor.is_bound) = (Place { devices, home: fpga }, true);
            }
        }
        level.confine_anchors();
        Ok(level)
    }

    /// Counts `layout` again, and lets it out only if the devices hold it.
    fn certify(&self, layout: Layout) -> Result<Assignment> {
        let (problem, Keeping { board, capacities, .. }) = (self.problem, self.keeping);
        let types: Vec<_> = board.fpgas.iter().map(|fpga| TypeId::new(fpga.device)).collect();
        let remedy = "raise --max-use, or use --afresh for a new board";
        if let Some(vertex) = problem.misplaced(&layout, &types, &Vec::from_iter(0..types.len() as u32)) {
            let cause = format!(
                "no place on the board was found that keeps the constraints on {}",
                (problem.name)(vertex)
            );
            return Err(Error::infeasible(cause, "loosen them, or use --afresh for a new board"));
        }
        let mut devices = Vec::new();
        for (fpga, usage) in ids::<BlockId>(types.len()).zip(layout.usage(problem.graph, types.len())) {
            if let Some(resource) = (0..usage.load.len()).find(|&it| usage.load[it] > capacities[fpga][it]) {
                let (name, noun) = (&board.fpgas[fpga.index()].name, problem.resource_name(resource));
                let (needs, has) = (usage.load[resource], capacities[fpga][resource]);
                let cause = format!(
                    "the design no longer fits the board's devices: at best `{name}` needs {needs} {noun}, and has room for {has}"
                );
                return Err(Error::infeasible(cause, remedy));
            }
            devices.push(Device { number: fpga.0, type_id: types[fpga], load: usage.load, pins: usage.pins });
        }
        let price = problem.price(&types);
        let cover =
            bound::cheapest_cover(&problem.offers, &bound::needs(problem), problem.graph.vertex_count());
        let lower_bound = problem.cost(cover.map_or(0, |cover| cover.bound).min(price));
        Ok(Assignment {
            devices,
            layout,
            cost: problem.cost(price),
            lower_bound,
            binding: None,
            links: None,
            interconnect: Interconnect::Free,
        })
    }
}

/// `graph` with a resource for each set that `problem` keeps apart, if there are any; and the resources of each rule.
fn with_sets_apart(
    graph: &Hypergraph,
    problem: &Problem<'_>,
) -> Result<(Option<Hypergraph>, Vec<Range<usize>>)> {
    let (real, rules) = (graph.resource_count(), &problem.rules.apart);
    let width = real + rules.iter().map(Vec::len).sum::<usize>();
    if width == real {
        return Ok((None, Vec::new()));
    }
    let mut weights = vec![0; width * graph.vertex_count()];
    for (set, column) in rules.iter().flatten().zip(real..) {
        set.iter().for_each(|vertex| weights[vertex.index() * width + column] = 1);
    }
    let mut builder = HypergraphBuilder::new(width);
    for (vertex, row) in graph.vertex_ids().zip(weights.chunks_mut(width)) {
        row[..real].copy_from_slice(graph.weights(vertex));
        builder.add_vertex(row)?;
    }
    for net in graph.net_ids() {
        builder.add_wired_net(graph.pins(net).iter().copied(), graph.net_weight(net), graph.wiring(net))?;
    }
    let ranges = rules.iter().scan(real, |end, sets| Some(std::mem::replace(end, *end + sets.len())..*end));
    Ok((Some(builder.build()), ranges.filter(|range| !range.is_empty()).collect()))
}
