//! Room for start-up logic: kept free before a search, and counted after it.

use super::{Fit, Site};
use crate::assign::{self, Assignment, Card, Offer};
use crate::base::error::{Error, ErrorKind, Result};
use crate::hypergraph::Weight;
use crate::system::startup::Needs;

/// What is kept from a search for the sake of start-up logic.
#[derive(Clone, Default)]
pub(super) struct Reserve {
    /// The pins of each type of device.
    pub pins: Vec<Weight>,
    /// Of each type, each resource.
    loads: Vec<Vec<Weight>>,
    /// The wires of each link, or the pins of each card.
    wires: u32,
    /// Why wires are kept.
    lack: Option<Error>,
}

impl Reserve {
    /// A part that may hold the whole design keeps its room, since a single device needs none.
    pub fn new(fit: &Fit<'_>) -> Result<Self> {
        let Some(needs) = fit.startup else { return Ok(Self::default()) };
        let (problem, (pins, load)) = (&fit.problem, needs.reserve(fit.problem.library)?);
        let ports = problem.graph.net_ids().filter(|&net| problem.graph.wiring(net).port).count() as Weight;
        let of_offer =
            |offer: &Offer| match offer.has_room(problem.graph.total_weights()) && ports <= offer.pins {
                true => (0, Vec::new()),
                // The links of a fixed board stand for its pins.
                false => (if fit.site.board().is_some() { 0 } else { pins }, load.clone()),
            };
        let (pins, loads) = problem.offers.iter().map(of_offer).unzip();
        // Links take every wire that they are left.
        let wires = if fit.sharing.and(fit.site.board()).is_some() { needs.signals() } else { 0 };
        Ok(Self { pins, loads, wires, lack: None })
    }

    /// Whether any room is kept.
    pub fn is_kept(&self) -> bool {
        self.loads.iter().flatten().any(|&load| load > 0)
    }

    pub fn take_from(&self, mut offers: Vec<Offer>) -> Vec<Offer> {
        for ((offer, pins), load) in offers.iter_mut().zip(&self.pins).zip(&self.loads) {
            offer.pins = (offer.pins - pins).max(0);
            offer.capacity.iter_mut().zip(load).for_each(|(room, less)| *room = (*room - less).max(0));
        }
        offers
    }

    /// `site` without the wires that are kept, if any are.
    pub fn narrowed(&self, site: &Site) -> Option<Site> {
        let less = |wires: Option<u32>| wires.map(|wires| wires.saturating_sub(self.wires));
        match site {
            _ if self.wires == 0 => None,
            Site::Free => None,
            Site::Cards(card) => Some(Site::Cards(Card { pins: less(card.pins), ..*card })),
            Site::Board(board, terminals) => {
                let mut board = board.clone();
                board.links.iter_mut().for_each(|link| link.wires = less(link.wires));
                Some(Site::Board(board, terminals.clone()))
            }
        }
    }

    /// Adds the wires of start-up logic to `assignment`, and says whether they fit. If not, more is kept from `offers` or
    /// from the site.
    pub fn book(
        &mut self,
        (fit, needs): (&Fit<'_>, &Needs<'_>),
        assignment: &mut Assignment,
        offers: &mut [Offer],
    ) -> Result<bool> {
        match (&mut assignment.interconnect, fit.site) {
            (assign::Interconnect::Cards(cards), Site::Cards(card)) => cards.card = *card,
            (assign::Interconnect::Board(mapping), Site::Board(board, _)) => {
                mapping.board.clone_from(board);
                mapping.usage.links.iter_mut().zip(&board.links).for_each(|(it, link)| it.wires = link.wires);
            }
            _ => {}
        }
        let before: Vec<_> = assignment.devices.iter().map(|device| device.pins).collect();
        match needs.plan(assignment) {
            Ok(plan) => plan.book(assignment),
            Err(error) if self.wires >= needs.signals() => return Err(error),
            Err(error) => {
                (self.wires, self.lack) = (needs.signals(), Some(error));
                return Ok(false);
            }
        }
        let mut fits = true;
        if let assign::Interconnect::Cards(cards) = &assignment.interconnect {
            let most = cards.card.pins.map_or(Weight::MAX, Weight::from);
            if let Some(excess) = cards.pins.iter().map(|pins| pins - most).max().filter(|&excess| excess > 0)
            {
                let cause =
                    format!("a card has no connector pins left for start-up logic, with {most} in all");
                self.lack = Some(Error::infeasible(cause, "give a card more pins, or use --no-startup"));
                (self.wires, fits) = ((self.wires + excess as u32).max(needs.signals() + 1), false);
            }
        }
        for (device, before) in assignment.devices.iter().zip(before).filter(|_| fit.site.board().is_none()) {
            let (id, added) = (device.type_id, device.pins - before);
            if device.pins > fit.problem.offers[id].pins {
                offers[id].pins = (offers[id].pins - (added - self.pins[id]).max(0)).max(0);
                (self.pins[id], fits) = (self.pins[id].max(added), false);
            }
        }
        Ok(fits)
    }

    /// The refusal of a search, with the part that start-up logic has in it.
    pub fn blame(&self, error: Error) -> Error {
        let pins = self.pins.iter().copied().max().unwrap_or(0);
        match &self.lack {
            _ if error.kind() != ErrorKind::Infeasible => error,
            Some(lack) => lack.clone(),
            None if pins == 0 => error,
            None => {
                let remedy = error.remedy().map(|remedy| format!("{remedy}. ")).unwrap_or_default();
                let share = format!(
                    "The limits leave out {pins} pins and a few cells for start-up logic, which --no-startup frees"
                );
                error.with_remedy(remedy + &share)
            }
        }
    }
}
