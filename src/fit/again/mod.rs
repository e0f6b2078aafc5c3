//! Fitting onto a board that exists: mend, build, lay on its wires, and mend again while something falls short.

mod links;

pub(crate) use links::Carried;

use super::{Fit, PACKING_ROUNDS, Site, packing};
use crate::assign::board::{self, Linked};
use crate::assign::improve::{ESTIMATE_ERROR, Weights};
use crate::assign::keep::{self, Fork, Keeping, Mended, Start, Wired};
use crate::assign::links::Sharing;
use crate::assign::{Assignment, Cards, Interconnect, Offer, Search};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::Weight;
use crate::partition::Preset;
use crate::partition::replication::Layout;
use crate::route::Pool;
use crate::system::System;
use crate::system::wiring::Kept;
use crate::target::timing::Ps;

/// Cells move for the sake of a clock once it takes this share of its period, and this much more than it did. Lower
/// figures leave more margin, and rebuild more devices that were not edited.
const TIGHT: f64 = 1.0 / ESTIMATE_ERROR;
const SLOWER: f64 = 1.05;
/// The rounds for that with the fastest preset. Each further preset has as many more.
const TIMING_ROUNDS: usize = 6;
/// One in so many rounds that gain nothing goes back to the start, since a board with no wire left allows few moves.
const ROUNDS_PER_START: usize = 3;
/// The tension of a weighted connection. A round on a worst path then makes it worth moving five cells.
const TIMED_TENSION: f32 = 0.25;

/// About the cycles of the link clock that a multiplexed crossing adds to a path.
const LINK_CYCLES: Ps = 4;

/// The wires of a board, as its search wants them.
pub(crate) enum Copper {
    Wires(Wired),
    Links(Linked),
}

/// Builds an assignment whose nets have these further wires.
type Splitter<'a> = dyn Fn(&Assignment, &[Fork], &Run<'_>) -> Result<System> + 'a;

/// What a fit starts from.
pub(crate) struct Again<'a> {
    pub kept: &'a Kept,
    pub copper: Copper,
    pub carried: Carried,
    /// The wires of the signals that netkerf adds, which the design's nets cannot count on.
    pub withheld: Vec<usize>,
    pub start: Start,
    /// What the last attempt found. It lacked little, so the next goes on from there.
    pub last: Option<Layout>,
    pub tension: f32,
    /// The largest share of its period that a clock took.
    pub strain: f64,
    /// Whether every device has lost or changed a cell.
    pub edits_all: bool,
    pub split: &'a Splitter<'a>,
}

/// The devices are given, however little of them is used.
fn unbounded(offer: &Offer) -> Offer {
    Offer { least: vec![0; offer.least.len()], ..offer.clone() }
}

impl Fit<'_> {
    /// The answer that keeps the most. A change to the board is refused, unless that is allowed.
    pub fn again(&self, mut again: Again<'_>, run: &Run<'_>) -> Result<(Assignment, System)> {
        let usable = packing::usable(self);
        let mut rooms: Vec<_> =
            again.kept.board.fpgas.iter().map(|fpga| unbounded(&usable[fpga.device])).collect();
        for round in 0..PACKING_ROUNDS {
            let (built, warnings) =
                run.holding_warnings(|run| self.attempt_again(&mut again, &mut rooms, round, run));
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

    /// `None` if something fell short, and `again` or the `rooms` of the FPGAs are now tighter.
    fn attempt_again(
        &self,
        again: &mut Again<'_>,
        rooms: &mut [Offer],
        round: Weight,
        run: &Run<'_>,
    ) -> Result<Option<(Assignment, System)>> {
        let (kept, library) = (again.kept, self.problem.library);
        let shared = self.links_of(again).map(|sharing| again.shared(sharing));
        if let Copper::Wires(wired) = &mut again.copper {
            let mut spans: Vec<_> = kept.spans().collect();
            again.withheld.iter().for_each(|&wire| spans[wire] = None);
            (wired.pool, wired.shared) = (Pool::new(spans), shared);
        }
        let mended =
            self.mend(again, &rooms.iter().map(|room| room.capacity.clone()).collect::<Vec<_>>(), run);
        // Wires are shared only once plain ones will not do, since the board then needs the link clock.
        let is_lacking =
            mended.as_ref().map_or_else(|error| error.kind() == ErrorKind::Infeasible, |it| !it.fits);
        if is_lacking && self.sharing.is_some() && !std::mem::replace(&mut again.carried.is_linked, true) {
            return Ok(None);
        }
        let Mended { mut assignment, forks, fits, .. } = mended?;
        self.startup
            .map(|needs| needs.plan(&assignment))
            .transpose()?
            .inspect(|plan| plan.book(&mut assignment));
        let mut system = (again.split)(&assignment, &forks, run)?;
        let has_room = self.check_rooms(&mut assignment, &system, rooms, round)?;
        let settings = self.settings.ok_or_else(|| Error::internal("a kept board has no settings"))?;
        system.lay_on(kept, library, settings)?;
        let before = again.withheld.len();
        if fits && matches!(again.copper, Copper::Wires(_)) {
            let wanted = system.wires_to_withhold(kept, |net| {
                system.startup.iter().any(|it| it.wires.iter().any(|wire| wire == net))
            });
            let more: Vec<_> = wanted.into_iter().filter(|wire| !again.withheld.contains(wire)).collect();
            again.withheld.extend(more);
        }
        if !has_room || again.withheld.len() > before {
            again.last = matches!(again.copper, Copper::Wires(_)).then_some(assignment.layout);
            return Ok(None);
        }
        let lacking = system.lacking_wires();
        let lacks_wires = |error: &Error| {
            (error.kind() == ErrorKind::Infeasible && lacking > 0).then(|| Error::infeasible(
                format!("the design no longer fits the board: {lacking} of its signals find no wire, and {}", error.message()),
                "raise --max-use, try --preset quality or --multiplex --rewire, or use --afresh for a new board",
            ))
        };
        system
            .pin_out(&assignment, library, settings, &mut None, run)
            .map_err(|error| lacks_wires(&error).unwrap_or_else(|| or_afresh(error)))?;
        system
            .wire_up(&mut assignment, library, None)
            .map_err(|error| lacks_wires(&error).unwrap_or(error))?;
        system.judge_changes(kept, run)?;
        Ok(Some((assignment, system)))
    }

    /// What may be multiplexed, if the board has links.
    fn links_of(&self, again: &Again<'_>) -> Option<&Sharing<'_>> {
        self.sharing.filter(|_| again.carried.is_linked)
    }

    /// Whether the devices hold their cells and their added logic, once packed. They get the loads that they have.
    fn check_rooms(
        &self,
        assignment: &mut Assignment,
        system: &System,
        rooms: &mut [Offer],
        round: Weight,
    ) -> Result<bool> {
        let mut packed = self
            .packed
            .map(|flat| system.packed_loads(flat, self.problem.library))
            .transpose()?
            .map(Vec::into_iter);
        let (own, mut fits) = (assignment.layout.usage(self.problem.graph, assignment.devices.len()), true);
        for (device, own) in assignment.devices.iter_mut().zip(own) {
            let (real, summed) = (unbounded(&self.problem.offers[device.type_id]), device.load.clone());
            device.load = packed.as_mut().and_then(Iterator::next).unwrap_or_else(|| summed.clone());
            if !real.has_room(&device.load) {
                let (mut tight, room) = (real.clone(), &mut rooms[device.number as usize].capacity);
                packing::tighten(&mut tight, &real, &summed, &device.load, round);
                // A search knows nothing of link logic.
                for (resource, room) in room.iter_mut().enumerate() {
                    *room =
                        (tight.capacity[resource] - summed[resource] + own.load[resource]).clamp(0, *room);
                }
                fits = false;
            }
        }
        Ok(fits)
    }

    /// The nearest answer to the start, unless that has made a clock too slow.
    fn mend(&self, again: &Again<'_>, capacities: &[Vec<Weight>], run: &Run<'_>) -> Result<Mended> {
        let board = self.site.board().unwrap_or(&again.kept.board);
        let keeping = Keeping {
            board,
            capacities,
            start: &again.start,
            from: again.last.as_ref(),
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
        let shared = self.links_of(again).map(|sharing| LINK_CYCLES * sharing.period);
        let mut weights =
            Weights::new(estimator, shared.unwrap_or(estimator.crossing_delay(board.fpgas[0].device)));
        let (mut least, mut last, is_linked) = (strain(&best)?, best.clone(), self.site.board().is_some());
        let mut idle = 0;
        for round in 0..TIMING_ROUNDS * (1 + self.search.preset as usize) {
            // Where every device is built again anyway, a clock that is safe but slower gets one round, if that takes no spare wire.
            let is_free = round == 0 && again.edits_all && !is_linked && least > SLOWER * again.strain;
            let is_risky = least > goal.midpoint(1.0) || is_linked;
            if (least <= goal && !is_free) || (idle == ROUNDS_PER_START && !is_risky) || run.should_stop() {
                break;
            }
            last.assignment.placed(None, |placed| weights.press(&estimator.time(placed, run)?, run))?;
            let graph = weights.apply(self.problem.graph, |_| Weight::from(is_linked), is_linked, run)?;
            idle += 1;
            let from =
                (!is_linked && (idle % ROUNDS_PER_START > 0 || !is_risky)).then_some(&last.assignment.layout);
            let keeping = Keeping { from, weighted: Some(&graph), tension: TIMED_TENSION, ..keeping };
            // There is an answer to fall back on, so a long search for wires is not worth its time.
            let preset = if is_linked { self.search.preset } else { Preset::Fast };
            let search =
                Search { preset, seed: Seed::new(self.search.seed).hash(round), ..self.search.clone() };
            match self.mend_once(again, keeping, &search, &run.muted()) {
                Ok(next) if next.fits && (least > goal || next.spares <= best.spares) => last = next,
                Err(error) if error.kind() != ErrorKind::Infeasible => return Err(error),
                _ => continue,
            }
            let now = strain(&last)?;
            if now < least {
                (best, least, idle) = (last.clone(), now, 0);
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
                let (asked, plain) = ((&self.problem, &terminals[..]), self.site.plain(self.sharing));
                let found = match self.links_of(again) {
                    Some(sharing) => again.keep_shared(asked, (sharing, linked), keeping, (search, run)),
                    None => board::keep(
                        asked,
                        linked,
                        Keeping { board: plain.board().unwrap_or(keeping.board), ..keeping },
                        search,
                        run,
                    ),
                };
                Mended {
                    assignment: found.map_err(or_afresh)?,
                    forks: Vec::new(),
                    taken: Vec::new(),
                    spares: 0,
                    fits: true,
                }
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
        match self.links_of(again) {
            Some(sharing) => again.seat(sharing, mended, run),
            None => Ok(mended),
        }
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
