//! Packing chosen devices onto cards. A card is to devices what a device is to cells, with its connector
//! for pins, so the same search packs both.

use super::{Assignment, CardUse, Problem, Search, System};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, VertexId, Weight, Wiring};
use crate::partition::Preset;
use crate::target::{DeviceLibrary, DeviceType};

/// How full a card's devices are taken to be, in turn, when the design is first cut into cards.
const FILLS: [f64; 2] = [0.85, 0.6];

/// What one card takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Card {
    pub devices: u32,
    /// The most nets that may leave it, the design's ports included.
    pub pins: Option<u32>,
}

/// The devices of an assignment on cards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cards {
    pub card: Card,
    /// The card of each device. They are numbered in the order of their first devices.
    pub of_device: Vec<u32>,
    /// The nets that leave each card.
    pub pins: Vec<Weight>,
}

impl Card {
    /// Has `choose` fit the design into devices, and packs those onto the fewest cards.
    ///
    /// If they will not go, it cuts the design into cards first, and lets no device span two. As a last
    /// resort it gives no device more pins than a connector has, so that each could have a card of its own.
    pub(crate) fn assign(
        self,
        problem: &Problem<'_>,
        search: &Search,
        choose: impl Fn(&Problem<'_>) -> Result<Assignment>,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        let first = choose(problem)?;
        let bound = first.lower_bound;
        let packed = |chosen: Assignment| {
            self.pack(
                problem.graph,
                Assignment { lower_bound: bound.min(chosen.cost), ..chosen },
                search,
                run,
            )
        };
        let is_refusal =
            |outcome: &Result<_>| matches!(outcome, Err(error) if error.kind() == ErrorKind::Infeasible);
        let mut outcome = packed(first);
        for fill in FILLS {
            if is_refusal(&outcome) {
                outcome = self
                    .parted(problem, fill, search, run)
                    .and_then(|parted| choose(&parted))
                    .and_then(packed);
            }
        }
        let Some(pins) = self.pins.filter(|_| is_refusal(&outcome)) else { return outcome };
        let mut narrow = problem.clone();
        narrow.offers.iter_mut().for_each(|offer| offer.pins = offer.pins.min(pins.into()));
        outcome = choose(&narrow).and_then(packed);
        if is_refusal(&outcome) {
            let cause = format!(
                "no packing onto cards of {} devices and {pins} connector pins was found",
                self.devices
            );
            return Err(Error::infeasible(cause, "give a card more pins, or more devices"));
        }
        outcome
    }

    /// Puts the devices of `assignment`, an answer for `graph`, onto the fewest cards.
    pub(crate) fn pack(
        self,
        graph: &Hypergraph,
        assignment: Assignment,
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        let mut builder = HypergraphBuilder::with_vertices(assignment.devices.len())?;
        let mut added = Ok(());
        assignment.for_each_route(graph, |route| {
            let wiring = Wiring { driver: None, ..graph.wiring(route.net) };
            let devices = route.ends().map(|device| VertexId(device.0));
            added = added.clone().and(builder.add_wired_net(devices, 1, wiring).map(drop));
        });
        added?;
        let packed = self.fill(&builder.build(), &[self.devices.into()], search, run)?;
        let mut order: Vec<BlockId> = Vec::new();
        let mut number = |card: BlockId| {
            let position = order.iter().position(|&known| known == card);
            order.extend(position.is_none().then_some(card));
            position.unwrap_or(order.len() - 1) as u32
        };
        let of_device = packed.layout.homes().iter().map(|&card| number(card)).collect();
        let pins = order.iter().map(|&card| packed.devices[card].pins).collect();
        Ok(Assignment {
            system: System::Cards(Box::new(Cards { card: self, of_device, pins })),
            ..assignment
        })
    }

    /// The same problem, with the cells of different cards kept apart.
    fn parted<'a>(
        self,
        problem: &Problem<'a>,
        fill: f64,
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Problem<'a>> {
        let room = |most: Weight| {
            (fill * f64::from(self.devices) * most as f64).max(most as f64).min(1e14) as Weight
        };
        let capacities: Vec<Weight> = problem.largest_capacities().into_iter().map(room).collect();
        let cards = self.fill(problem.graph, &capacities, search, run)?;
        let mut sets = vec![Vec::new(); cards.devices.len()];
        problem.graph.vertex_ids().for_each(|vertex| sets[cards.layout.homes()[vertex]].push(vertex));
        let mut parted = problem.clone();
        parted.rules.apart.push(sets);
        Ok(parted)
    }

    /// Fits `graph` into the fewest cards that hold `capacities`.
    fn fill(
        self,
        graph: &Hypergraph,
        capacities: &[Weight],
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        let mut card = DeviceType::new("card", Decimal::ONE, self.pins.unwrap_or(u32::MAX));
        card.resources =
            capacities.iter().enumerate().map(|(index, &most)| (index.to_string(), most as u64)).collect();
        let mut library = DeviceLibrary::new("cards");
        library.add_device(card)?;
        let search =
            Search { seed: search.seed, preset: search.preset.min(Preset::Default), ..Search::default() };
        super::assign(&Problem::new(graph, &library), &search, &run.muted())
    }
}

impl Assignment {
    /// Its cards, if it is on any. `names` are those of the devices.
    pub(crate) fn cards(&self, names: &[String]) -> Vec<CardUse> {
        let System::Cards(cards) = &self.system else { return Vec::new() };
        let usage = |(number, &pins): (usize, &Weight)| {
            let own = names.iter().zip(&cards.of_device).filter(|&(_, &card)| card as usize == number);
            CardUse {
                name: format!("card{number}"),
                devices: own.map(|(name, _)| name.clone()).collect(),
                device_limit: cards.card.devices,
                pins,
                pin_limit: cards.card.pins,
            }
        };
        cards.pins.iter().enumerate().map(usage).collect()
    }
}
