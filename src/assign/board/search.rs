//! The whole search: several starts, and then rounds of cycles that improve the best.
//!
//! Its effort is counted in nets looked at, never in time, so that a result repeats.

use super::hops::HopCost;
use super::hubs;
use super::start::by_min_cut;
use super::tally::{self, Tally};
use super::task::Task;
use crate::assign::engine::{Cycle, Level, Place, Score, State, to_layout, to_places};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{Keep, NetId};
use crate::partition::Preset;
use crate::partition::multilevel::Coarsening;
use crate::partition::replication::Layout;
use crate::route::Routing;

/// The default work for each pin: more finds fewer hops. Past [`LARGE_DESIGN`] pins, the work grows only with their square root.
const WORK_PER_PIN: f64 = 3600.0;
const LARGE_DESIGN: f64 = 80_000.0;
/// On a board of over 64 FPGAs a net takes longer to read and to route. So a cycle gets only this share of the
/// work, and there are only so many starts and rounds. That keeps the time in proportion, and adds some hops.
const WIDE_SHARE: f64 = 0.5;
const WIDE_CYCLES: (usize, usize) = (2, 2);
/// A smaller design gets the work of one with this many pins, as more starts.
const SMALL_DESIGN: f64 = 2000.0;
/// But it gets no more than so many times the starts, each as long as for a design that many times smaller.
const MOST_REPEATS: f64 = 16.0;
/// One between the two is quick too, and gets up to so many times the starts, and the work for each pin. Its hops then
/// depend less on the seed.
const MOST_LONGER: f64 = 3.0;
/// The starts, and the rounds after them. A round has a deep and a shallow cycle, and as many follow while none is
/// legal.
const STARTS: usize = 4;
const ROUNDS: usize = 3;
/// The share of the work that goes to the starts. More finds a better basin, and leaves less to improve it.
const STARTS_SHARE: f64 = 0.4;
/// How full the FPGAs of a start by min-cut are, in turn. Less leaves more room for copies.
const FILLS: [f64; 3] = [0.8, 0.95, 0.6];
/// The vertices of the coarsest level, for each FPGA. Fewer make larger moves, and fill the FPGAs less exactly.
const COARSEST: usize = 8;
/// A shallow cycle clusters only once, to so many fifths of the vertices, and so keeps more of its start.
const SHALLOW_FIFTHS: usize = 2;

/// What it costs to move a cell from its place in an earlier result, in hops. More moves fewer, and gets legal later.
const MOVE_WEIGHT: f32 = 3.0;

/// The best answer that was found, which need not be legal.
pub(super) struct Answer {
    /// Over the task's vertices and the board's FPGAs.
    pub layout: Layout,
    /// The nets that have targets, in order, and a tree for each.
    pub nets: Vec<NetId>,
    pub routing: Routing,
}

/// With a `start`, it only improves that.
pub(super) fn search(
    task: &Task,
    start: Option<&Layout>,
    preset: Preset,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    if task.graph.vertex_count() == 0 {
        return Ok(Answer { layout: Layout::default(), nets: Vec::new(), routing: Routing::default() });
    }
    run.in_pool(|| match task.fpga_count() {
        ..=64 => Searcher::<1>::new(task).search(start, preset, seed, run),
        _ => Searcher::<{ super::MOST_FPGAS / 64 }>::new(task).search(start, preset, seed, run),
    })
}

/// Places for the vertices of a task, with the penalties that led to them.
struct Found<'a, const W: usize> {
    score: Score<f64>,
    places: Vec<Place<W>>,
    cost: HopCost<'a>,
}

/// A task with what all its cycles share.
struct Searcher<'a, const W: usize> {
    task: &'a Task,
    finest: Level<'a, W>,
    classes: Vec<usize>,
    /// The vertices of the coarsest level.
    coarsest: usize,
}

impl<'a, const W: usize> Searcher<'a, W> {
    fn new(task: &'a Task) -> Self {
        let mut finest = Level::finest(&task.graph, task.fpga_count(), &task.domains, &task.copyable);
        let (mut classes, hubs) = hubs::classes(task, &finest, COARSEST * finest.k);
        if let Some(earlier) = &task.earlier {
            finest.anchors = earlier.start.anchors(MOVE_WEIGHT * task.wire_weight as f32);
            finest.confine_anchors();
            classes.resize(task.graph.vertex_count(), 0);
            classes = finest.parted_by_anchors(classes.into_iter());
        }
        Self { task, classes, coarsest: COARSEST * finest.k + hubs, finest }
    }

    fn search(&self, start: Option<&Layout>, preset: Preset, seed: Seed, run: &Run<'_>) -> Result<Answer> {
        let pins = (self.task.graph.pin_count() + self.task.graph.vertex_count()) as f64;
        let (times, length) = match preset {
            Preset::Fast => (1, 0.125),
            Preset::Default => (1, 1.0),
            Preset::Quality => (2, 2.0),
            Preset::Best => (4, 2.0),
        };
        let size = (pins * LARGE_DESIGN).sqrt().min(pins * (pins / SMALL_DESIGN).clamp(1.0, MOST_LONGER));
        let work = length * WORK_PER_PIN * size.max(SMALL_DESIGN / MOST_REPEATS);
        let (work, (starts, rounds)) =
            if W > 1 { (WIDE_SHARE * work, WIDE_CYCLES) } else { (work, (STARTS, ROUNDS)) };
        run.progress("mapping", 0.0);
        let anchored = Vec::from_iter(self.finest.anchors.iter().map(|anchor| anchor.place));
        let anchored = self.task.earlier.as_ref().map(|_| to_layout(&anchored));
        let start = start.or(anchored.as_ref());
        let repeats = (length * SMALL_DESIGN / pins).max(length.min(1.0) * size / pins);
        let count = starts * times * repeats.clamp(1.0, MOST_REPEATS) as usize;
        let afresh =
            |seed| self.best_start(count, (STARTS_SHARE * work / STARTS as f64) as u64, preset, seed, run);
        let mut best = match start {
            Some(layout) => self.adopt(layout, run),
            None => afresh(seed.child(0))?,
        };
        let work = ((1.0 - STARTS_SHARE) * work / (2 * ROUNDS) as f64) as u64;
        let rounds = rounds * times;
        for round in 0.. {
            let is_legal = best.score.is_legal();
            let goes_on = preset == Preset::Best && run.time_spent().is_some();
            let is_done = round >= if is_legal { rounds } else { 2 * rounds } && !goes_on;
            let is_kept = self.task.earlier.as_ref().is_some_and(|earlier| round >= earlier.least_rounds);
            if is_done || (is_legal && (best.score.value == 0.0 || is_kept)) || run.should_stop() {
                break;
            }
            // In a small design, other starts are cheap, and a likelier way to a legal answer than more rounds.
            if !is_legal && round == rounds && start.is_none() && pins < SMALL_DESIGN {
                best = lowest([afresh(seed.child(1 + round).child(2)), Ok(best)].into_iter())?;
            }
            let done = STARTS_SHARE + (1.0 - STARTS_SHARE) * round as f64 / rounds as f64;
            run.progress("mapping", run.time_spent().filter(|_| goes_on).unwrap_or(done));
            let shallow = self.coarsest.max(best.places.len() * SHALLOW_FIFTHS / 5);
            let cycles = run.map([self.coarsest, shallow].into_iter().enumerate(), |(index, coarsest)| {
                let seed = seed.child(1 + round).child(index);
                self.cycle(Some(&best.places), best.cost.clone(), coarsest, work, seed, &run.sequential())
            });
            best = lowest(cycles.into_iter().chain([Ok(best)]))?;
        }
        run.inform(format!("the mapping weighs {}", best.score.value));
        let layout = to_layout(&best.places);
        let (nets, routing) = tally::route(self.task, &State::new(&self.finest, best.places), run);
        run.check().map(|()| Answer { layout, nets, routing })
    }

    /// Every other start is a min-cut partition, which is the better where wires are plentiful. The others
    /// are random, and see the board from the first.
    fn best_start(
        &self,
        count: usize,
        work: u64,
        preset: Preset,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Found<'a, W>> {
        let cost = HopCost::new(self.task);
        let start = |index: usize| {
            let (seed, run, fill) = (seed.child(index), &run.sequential(), FILLS[index / 2 % FILLS.len()]);
            let homes = match index % 2 {
                // A min-cut that is cut short would be too poor to make legal.
                0 if run.should_stop() => {
                    by_min_cut(self.task, fill, Preset::Fast, seed.child(0), &run.untimed())?
                }
                0 => by_min_cut(self.task, fill, preset.min(Preset::Default), seed.child(0), run)?,
                _ => None,
            };
            let places: Option<Vec<_>> = homes.map(|homes| homes.into_iter().map(Place::at).collect());
            self.cycle(places.as_deref(), cost.clone(), self.coarsest, work, seed.child(1), run)
        };
        let found = run.map(0..count, |index| {
            let found = (index == 0 || !run.should_stop()).then(|| start(index));
            run.progress("mapping", STARTS_SHARE * (index + 1) as f64 / count as f64);
            found
        });
        lowest(found.into_iter().flatten())
    }

    fn adopt(&self, layout: &Layout, run: &Run<'_>) -> Found<'a, W> {
        let (state, cost) = (State::new(&self.finest, to_places(layout)), HopCost::new(self.task));
        let mut tally = Tally::new(self.task, &state, &cost);
        tally.settle(self.task, &state, run);
        Found { score: tally.score(), places: state.places, cost }
    }

    /// Improves `start`, or else random places, on levels down to about `coarsest` vertices.
    fn cycle(
        &self,
        start: Option<&[Place<W>]>,
        mut cost: HopCost<'a>,
        coarsest: usize,
        work: u64,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Found<'a, W>> {
        let graph = &self.task.graph;
        let mut coarsening = Coarsening { keep: Keep::Drivers, ..Coarsening::to(coarsest, graph) };
        coarsening.largest *= self.task.real() as f32 / graph.resource_count() as f32;
        let cycle = Cycle { finest: &self.finest, classes: &self.classes, coarsening, work, seed };
        let (score, places) = cycle.run(&mut cost, start, run)?.best.expect("the last step is scored");
        Ok(Found { score, places, cost })
    }
}

/// The first of the best.
fn lowest<'a, const W: usize>(found: impl Iterator<Item = Result<Found<'a, W>>>) -> Result<Found<'a, W>> {
    let found = found.collect::<Result<Vec<_>>>()?;
    Ok(found
        .into_iter()
        .reduce(|best, next| if next.score < best.score { next } else { best })
        .expect("one start always runs"))
}
