//! Fitting onto a board that exists: mend, build, lay on its wires, and mend again while something falls short.

use super::{Fit, PACKING_ROUNDS, Site, packing};
use crate::assign::board::{self, Linked};
use crate::assign::improve::Weights;
use crate::assign::keep::{self, Fork, Keeping, Mended, Start, Wired};
use crate::assign::{Assignment, Cards, Interconnect, Offer, Search};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::Weight;
use crate::route::Pool;
use crate::system::System;
use crate::system::wiring::Kept;

/// Cells move for the sake of a clock once it takes this share of its period, and this much more than it did. Lower
/// figures leave more margin, and rebuild more devices that were not edited.
const TIGHT: f64 = 0.9;
const SLOWER: f64 = 1.05;
/// The rounds for that with the fastest preset. Each further preset has as many more.
const TIMING_ROUNDS: usize = 6;
/// The tension of a weighted connection. A round on a worst path then makes it worth moving five cells.
const TIMED_TENSION: f32 = 0.25;

/// The wires of a board, as its search wants them.
pub(crate) enum Copper {
    Wires(Wired),
    Links(Linked),
}

/// What a fit starts from.
pub(crate) struct Again<'a> {
    pub kept: &'a Kept,
    pub copper: Copper,
    pub start: Start,
    pub tension: f32,
    /// The largest share of its period that a clock took.
    pub strain: f64,
    pub split: &'a dyn Fn(&Assignment, &[Fork], &Run<'_>) -> Result<System>,
}

impl Fit<'_> {
    /// The answer that keeps the most. A change to the board is refused, unless that is allowed.
    pub fn again(&self, mut again: Again<'_>, run: &Run<'_>) -> Result<(Assignment, System)> {
        let (kept, usable) = (again.kept, packing::usable(self));
        // The devices are given, however little of them is used.
        let unbounded = |offer: &Offer| Offer { least: vec![0; offer.least.len()], ..offer.clone() };
        let mut rooms: Vec<_> = kept.board.fpgas.iter().map(|fpga| unbounded(&usable[fpga.device])).collect();
        let mut withheld: Vec<_> = kept.added.values().flatten().copied().collect();
        for round in 0..PACKING_ROUNDS {
            if let Copper::Wires(wired) = &mut again.copper {
                wired.pool = Pool::new(
                    kept.spans().enumerate().map(|(wire, span)| span.filter(|_| !withheld.contains(&wire))),
                );
            }
            let capacities: Vec<_> = rooms.iter().map(|room| room.capacity.clone()).collect();
            let (built, warnings) = run.holding_warnings(|run| -> Result<_> {
                let Mended { mut assignment, forks, fits } = self.mend(&again, &capacities, run)?;
                self.startup
                    .map(|needs| needs.plan(&assignment))
                    .transpose()?
                    .inspect(|plan| plan.book(&mut assignment));
                let mut system = (again.split)(&assignment, &forks, run)?;
                let mut is_short = false;
                let loads =
                    self.packed.map(|flat| system.packed_loads(flat, self.problem.library)).transpose()?;
                for (device, load) in assignment.devices.iter_mut().zip(loads.unwrap_or_default()) {
                    let (real, summed) = (
                        unbounded(&self.problem.offers[device.type_id]),
                        std::mem::replace(&mut device.load, load),
                    );
                    if !real.has_room(&device.load) {
                        packing::tighten(
                            &mut rooms[device.number as usize],
                            &real,
                            &summed,
                            &device.load,
                            round,
                        );
                        is_short = true;
                    }
                }
                let settings =
                    self.settings.ok_or_else(|| Error::internal("a kept board has no settings"))?;
                system.lay_on(kept, self.problem.library, settings)?;
                let more = system
                    .spares_to_withhold(kept)
                    .into_iter()
                    .filter(|wire| fits && !withheld.contains(wire));
                let more: Vec<_> = more.filter(|_| matches!(again.copper, Copper::Wires(_))).collect();
                withheld.extend(&more);
                if is_short || !more.is_empty() {
                    return Ok(None);
                }
                system
                    .pin_out(&assignment, self.problem.library, settings, &mut None, run)
                    .map_err(or_afresh)?;
                system.wire_up(&mut assignment, self.problem.library, None)?;
                system.judge_changes(kept, run)?;
                Ok(Some((assignment, system)))
            });
            if let Some((assignment, system)) = built? {
                warnings.into_iter().for_each(|warning| run.raise(warning));
                let waits = system.startup.as_ref().is_some_and(|startup| startup.waits);
                system.netlists.iter().for_each(|netlists| netlists.hazards.tell(waits, run));
                return Ok((assignment, system));
            }
        }
        Err(Error::infeasible(
            "the design no longer fits the board's devices once its cells are packed",
            "raise --max-use, or use --afresh for a new board",
        ))
    }

    /// The nearest answer to the start, unless that has made a clock too slow.
    fn mend(&self, again: &Again<'_>, capacities: &[Vec<Weight>], run: &Run<'_>) -> Result<Mended> {
        let board = self.site.board().unwrap_or(&again.kept.board);
        let keeping = Keeping {
            board,
            capacities,
            start: &again.start,
            from: None,
            weighted: None,
            tension: again.tension,
        };
        let mut best = self.mend_once(again, keeping, &self.search, run)?;
        let Some(estimator) = self.estimator.filter(|it| it.is_real() && best.fits && board.fpgas.len() > 1)
        else {
            return Ok(best);
        };
        let strain = |it: &Mended| Result::Ok(self.ranker().rank(&it.assignment, run)?.strain());
        let goal = (SLOWER * again.strain).max(TIGHT).min(if again.strain <= 1.0 { 1.0 } else { f64::MAX });
        let mut weights = Weights::new(estimator, estimator.crossing_delay(board.fpgas[0].device));
        let (mut least, mut last, is_linked) = (strain(&best)?, best.clone(), self.site.board().is_some());
        for round in 0..TIMING_ROUNDS * (1 + self.search.preset as usize) {
            if least <= goal || run.should_stop() {
                break;
            }
            last.assignment.placed(None, |placed| weights.press(&estimator.time(placed, run)?, run))?;
            let graph = weights.apply(self.problem.graph, |_| Weight::from(is_linked), is_linked, run)?;
            let from = (!is_linked).then_some(&last.assignment.layout);
            let keeping = Keeping { from, weighted: Some(&graph), tension: TIMED_TENSION, ..keeping };
            let search = Search { seed: Seed::new(self.search.seed).hash(round), ..self.search.clone() };
            match self.mend_once(again, keeping, &search, &run.muted()) {
                Ok(next) if next.fits => last = next,
                Err(error) if error.kind() != ErrorKind::Infeasible => return Err(error),
                _ => continue,
            }
            let now = strain(&last)?;
            if now < least {
                (best, least) = (last.clone(), now);
            }
        }
        Ok(best)
    }

    fn mend_once(
        &self,
        again: &Again<'_>,
        keeping: Keeping<'_>,
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Mended> {
        let mut mended = match (&again.copper, self.site) {
            (Copper::Links(linked), Site::Board(_, terminals)) => {
                let assignment = board::keep((&self.problem, terminals), linked, keeping, search, run)
                    .map_err(or_afresh)?;
                Mended { assignment, forks: Vec::new(), fits: true }
            }
            (Copper::Wires(wired), _) => keep::mend(&self.problem, wired, keeping, search, run)?,
            _ => return Err(Error::internal("links were kept without their board")),
        };
        if let Site::Cards(card) = *self.site {
            let mut groups: Vec<_> = keeping.board.fpgas.iter().map(|fpga| &fpga.group).collect();
            groups.sort_by_key(|group| (group.as_ref().map(String::len), *group));
            groups.dedup();
            let number = |group| groups.iter().position(|&known| known == group).unwrap_or(0) as u32;
            let of_device = keeping.board.fpgas.iter().map(|fpga| number(&fpga.group)).collect();
            mended.assignment.interconnect =
                Interconnect::Cards(Box::new(Cards { card, of_device, pins: vec![0; groups.len()] }));
        }
        Ok(mended)
    }
}

/// A refusal that knows nothing of the earlier result, with the way to be rid of that.
fn or_afresh(error: Error) -> Error {
    let remedy = error.remedy().unwrap_or_default();
    if remedy.contains("--afresh") || !matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::Input) {
        return error;
    }
    let remedy = format!("{remedy}. The earlier result's wires and pins are kept, unless you give --afresh");
    error.with_remedy(remedy)
}
