//! The only loop that searches again: search, build, find the shortfall, tighten.
//!
//! A search knows weights and counts of pins. Whether its devices go onto cards, hold their cells once those are
//! packed, and have a pin for every port is known only when they are built. Each of these that falls short
//! takes something from what the next search is offered.

mod again;
mod links;
mod packing;
mod presets;
mod site;
mod startup;

use std::ops::ControlFlow;

use crate::assign::links::{Sharing, Terms};
use crate::assign::{Assignment, Offer, Problem, Search};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::base::warning::Warning;
use crate::hypergraph::Weight;
use crate::netlist::Flat;
use crate::system::System;
use crate::system::pinout::Settings;
use crate::system::startup::Needs;
use crate::timing::Estimator;
pub(crate) use again::{Again, Carried, Copper};
use presets::Answer;
pub(crate) use site::Site;
use startup::Reserve;

/// The searches that may overflow once packed. Each gives up more room, so more would mostly cost time.
const PACKING_ROUNDS: Weight = 8;
/// How often a search is repeated with fewer pins. Each repeat may take all the packing rounds again.
const PIN_RETRIES: usize = 4;

/// How to search, and how to build what is found.
pub(crate) struct Fit<'a> {
    pub problem: Problem<'a>,
    pub site: &'a Site,
    pub search: Search,
    /// What times the answers, if their clocks are to count.
    pub estimator: Option<&'a Estimator<'a>>,
    /// `None` if no wire may be multiplexed.
    pub sharing: Option<&'a Sharing<'a>>,
    /// Whether to go on from the cheapest devices to faster clocks, fewer wires and an even fill.
    pub improves: bool,
    /// Whether to leave headroom for later edits, even if not.
    pub leaves_headroom: bool,
    /// The first pass, which is the design's own.
    pub split: &'a dyn Fn(&Assignment, &Run<'_>) -> Result<System>,
    /// The netlist that is split, if a family's packer fills the devices.
    pub packed: Option<&'a Flat>,
    /// What that netlist asks of start-up logic.
    pub startup: Option<&'a Needs<'a>>,
    /// `None` if the ports need no package pins.
    pub settings: Option<&'a Settings<'a>>,
}

/// A fit under way, with what its attempts have taken from the problem.
#[derive(Clone)]
struct Attempts<'a> {
    fit: &'a Fit<'a>,
    search: Search,
    problem: Problem<'a>,
    /// Only the first search has all the room that there is, and so a true bound.
    lower_bound: Option<Decimal>,
    /// The step of `Card::narrowed` to try next. `None` for the problem as it is.
    card_step: Option<usize>,
    packing_round: Weight,
    /// The lack of pins that each repeat answers.
    pin_errors: Vec<Error>,
    reserve: Reserve,
    terms: Terms,
}

/// An answer that falls short in nothing.
struct Built {
    /// As the search counts it, and as it is once built.
    found: Assignment,
    assignment: Assignment,
    system: System,
    warnings: Vec<Warning>,
}

impl Fit<'_> {
    /// The best answer that falls short in nothing. Only its own warnings are raised.
    pub fn run(&self, run: &Run<'_>) -> Result<(Assignment, System)> {
        let answer = match (self.sharing, self.improves) {
            (Some(sharing), _) => Some(self.multiplexed(sharing, run)?),
            (None, true) => Some(self.climb(run)?),
            (None, false) => Attempts::new(self, self.search.clone())?.run(None, run)?,
        };
        let Answer { attempts, built, warnings } = answer.expect("only a rival beats an answer");
        let Built { mut assignment, system, .. } = built;
        warnings.into_iter().chain(built.warnings).for_each(|warning| run.raise(warning));
        assignment.lower_bound = attempts.lower_bound().min(assignment.cost);
        if attempts.reserve.is_kept() && self.sharing.is_none() && self.site.board().is_none() {
            // The search's bound is for less room than start-up logic may turn out to leave.
            let unreserved = Problem { offers: packing::usable(self), ..self.problem.clone() };
            assignment.lower_bound = assignment.lower_bound.min(unreserved.lower_bound());
        }
        let waits = system.startup.as_ref().is_some_and(|startup| startup.waits);
        system.netlists.iter().for_each(|netlists| netlists.hazards.tell(waits, run));
        Ok((assignment, system))
    }
}

impl<'a> Attempts<'a> {
    fn new(fit: &'a Fit<'a>, search: Search) -> Result<Self> {
        let reserve = Reserve::new(fit)?;
        let problem = Problem { offers: reserve.take_from(packing::usable(fit)), ..fit.problem.clone() };
        let (lower_bound, card_step, packing_round, pin_errors) = Default::default();
        Ok(Self {
            fit,
            search,
            problem,
            lower_bound,
            card_step,
            packing_round,
            pin_errors,
            reserve,
            terms: Terms::new(1),
        })
    }

    /// The first answer that falls short in nothing; `None` if the search finds nothing that may beat `rival`.
    fn run(mut self, rival: Option<&Assignment>, run: &Run<'_>) -> Result<Option<Answer<'a>>> {
        loop {
            let (outcome, warnings) = run.holding_warnings(|run| self.attempt(rival, run));
            match outcome {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(built)) => {
                    return Ok(built.map(|built| Answer { attempts: self, built, warnings }));
                }
                Err(error) => {
                    for warning in warnings.into_iter().filter(|_| !self.search.is_trial) {
                        run.raise(warning);
                    }
                    // With pins taken away, the refusal of a search would blame limits that the user never set.
                    let lack = self.pin_errors.pop().filter(|lack| lack.kind() == error.kind());
                    return Err(lack.unwrap_or(error));
                }
            }
        }
    }

    /// It goes on if something fell short, and the problem is now tighter. A step that tightens it starts those
    /// before it afresh, since their remedies were for another problem.
    fn attempt(&mut self, rival: Option<&Assignment>, run: &Run<'_>) -> Result<ControlFlow<Option<Built>>> {
        let found = self.search(&self.fit.searching(run)).map_err(|error| self.reserve.blame(error))?;
        let Some(found) = found else {
            return Ok(ControlFlow::Continue(()));
        };
        if let Some(rival) = rival
            && !self.may_beat(&found, rival, run)?
        {
            return Ok(ControlFlow::Break(None));
        }
        if (self.fit.improves || self.fit.leaves_headroom)
            && let Some((attempts, built)) = self.improved(&found, run)?
        {
            *self = attempts;
            return Ok(ControlFlow::Break(Some(built)));
        }
        Ok(self.build(found, run)?.map_or(ControlFlow::Continue(()), |built| ControlFlow::Break(Some(built))))
    }

    /// `None` if something falls short, and the problem is now tighter.
    fn build(&mut self, found: Assignment, run: &Run<'_>) -> Result<Option<Built>> {
        let mut assignment = found.clone();
        if let Some(needs) = self.fit.startup
            && !self.reserve.book((self.fit, needs), &mut assignment, &mut self.problem.offers)?
        {
            return Ok(None);
        }
        let (system, warnings) = run.holding_warnings(|run| -> Result<_> {
            let mut system = (self.fit.split)(&assignment, run)?;
            let fits = self.pack(&mut assignment, &system)? && self.pin_out(&assignment, &mut system, run)?;
            Ok(fits.then_some(system))
        });
        Ok(system?.map(|system| Built { found, assignment, system, warnings }))
    }

    fn lower_bound(&self) -> Decimal {
        self.lower_bound.unwrap_or_default()
    }

    /// `None` if the devices will not go onto cards.
    fn search(&mut self, run: &Run<'_>) -> Result<Option<Assignment>> {
        let narrowed = self.reserve.narrowed(self.fit.site);
        let (site, search, problem) =
            (narrowed.as_ref().unwrap_or(self.fit.site), &self.search, &self.problem);
        let mut choose = |problem: &Problem<'_>| {
            let mut chosen = match self.fit.sharing {
                Some(sharing) => site.choose_shared((sharing, &mut self.terms), problem, search, run)?,
                None => site.choose(problem, search, run)?,
            };
            self.lower_bound.get_or_insert(std::mem::take(&mut chosen.lower_bound));
            Ok(chosen)
        };
        let Site::Cards(card) = site else { return choose(problem).map(Some) };
        let (chosen, next_step) = match self.card_step.take() {
            None => (Ok(choose(problem)?), 0),
            Some(step) => (card.narrowed(problem, step, search, run).and_then(|it| choose(&it)), step + 1),
        };
        match chosen.and_then(|chosen| card.pack(problem.graph, chosen, search, run)) {
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                self.card_step = Some(next_step);
                if next_step < card.steps() { Ok(None) } else { Err(card.refusal().unwrap_or(error)) }
            }
            packed => packed.map(Some),
        }
    }

    /// Whether the devices hold their cells once those are packed. They get the loads that their netlists have.
    fn pack(&mut self, assignment: &mut Assignment, system: &System) -> Result<bool> {
        let Some(flat) = self.fit.packed else { return Ok(true) };
        let mut fits = true;
        for (device, load) in
            assignment.devices.iter_mut().zip(system.packed_loads(flat, self.problem.library)?)
        {
            let (id, summed) = (device.type_id, std::mem::replace(&mut device.load, load));
            let (real, counted) = (&self.fit.problem.offers[id], &device.load);
            if !real.has_room(counted) || (real.is_used_enough(&summed) && !real.is_used_enough(counted)) {
                packing::tighten(&mut self.problem.offers[id], real, &summed, counted, self.packing_round);
                fits = false;
            }
        }
        self.packing_round += 1;
        if fits || self.packing_round < PACKING_ROUNDS {
            return Ok(fits);
        }
        Err(Error::infeasible(
            format!(
                "after {PACKING_ROUNDS} searches, some device still does not fit once its cells are packed"
            ),
            "allow larger parts, or raise --max-use",
        ))
    }

    /// Whether every port has a pin. Reserved pins, pairs and banks of another voltage can leave a device with
    /// fewer than were counted, and then its type is offered again with as many as it had.
    fn pin_out(&mut self, assignment: &Assignment, system: &mut System, run: &Run<'_>) -> Result<bool> {
        let (Some(settings), mut shortage) = (self.fit.settings, None) else { return Ok(true) };
        let Err(error) = system.pin_out(assignment, self.problem.library, settings, &mut shortage, run)
        else {
            return Ok(true);
        };
        let may_retry = assignment.mapping().is_none() && self.pin_errors.len() < PIN_RETRIES;
        let Some((id, pins)) = shortage.filter(|_| may_retry) else {
            self.pin_errors.clear();
            return Err(error);
        };
        for (offer, fresh) in
            self.problem.offers.iter_mut().zip(self.reserve.take_from(packing::usable(self.fit)))
        {
            *offer = Offer { pins: offer.pins, ..fresh };
        }
        let kept = self.reserve.pins.get(id.index()).copied().unwrap_or(0);
        self.problem.offers[id].pins = self.problem.offers[id].pins.min((Weight::from(pins) - kept).max(0));
        self.packing_round = 0;
        self.pin_errors.push(error);
        run.inform(format!("searching again, with {pins} pins on each {}", self.problem.type_name(id)));
        Ok(false)
    }
}
