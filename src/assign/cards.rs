//! Packing chosen devices onto cards. A card is to devices what a device is to cells, with its connector
//! for pins, so the same search packs both.

use super::{Assignment, CardUse, Interconnect, Problem, Search};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, VertexId, Weight};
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
    /// How many ways [`Self::narrowed`] has.
    pub(crate) fn steps(self) -> usize {
        FILLS.len() + usize::from(self.pins.is_some())
    }

    /// A `problem` whose devices go onto cards more readily, and the more so the later the `step`.
    ///
    /// It cuts the design into cards first, and lets no device span two. As a last resort it gives no device
    /// more pins than a connector has, so that each could have a card of its own.
    pub(crate) fn narrowed<'a>(
        self,
        problem: &Problem<'a>,
        step: usize,
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Problem<'a>> {
        let Some(&fill) = FILLS.get(step) else {
            let (mut narrow, pins) = (problem.clone(), self.pins.map_or(Weight::MAX, Weight::from));
            narrow.offers.iter_mut().for_each(|offer| offer.pins = offer.pins.min(pins));
            return Ok(narrow);
        };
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

    /// What to say when no step helps, if the connector may be to blame.
    pub(crate) fn refusal(self) -> Option<Error> {
        let (devices, pins) = (self.devices, self.pins?);
        let cause = format!("no packing onto cards of {devices} devices and {pins} connector pins was found");
        Some(Error::infeasible(cause, "give a card more pins, or more devices"))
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
        assignment.for_each_wire(graph, |ends, wiring| {
            let devices = ends.iter().map(|device| VertexId(device.0));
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
            interconnect: Interconnect::Cards(Box::new(Cards { card: self, of_device, pins })),
            ..assignment
        })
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
        let Interconnect::Cards(cards) = &self.interconnect else { return Vec::new() };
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
