//! What keeps a design from the few devices that its logic needs.
//!
//! A search that lacks pins ends on ever more devices, which tells a user little. So two short trials fill the devices
//! of the bound, and their fullest shows which nets take the pins, and whether copies would have saved them.

use std::collections::BTreeMap;

use crate::assign::bound::{self, Subject};
use crate::assign::{Assignment, Plan, Problem, TypeId};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Weight};
use crate::partition::replication::{Copier, Layout};

/// A min-cut, and one more annealing. Further trials would shave the shortfall, and cost as much as a `fast` search.
const TRIALS: usize = 2;
/// A result is far above its bound if it has so many times the cost and the devices, and as many devices more.
const FAR: usize = 2;
/// A resource is to blame alone if it fills so many times as many devices as any other.
const LOPSIDED: f64 = 2.0;

/// A plan that lacks pins.
pub(super) struct Shortfall {
    pub plan: Plan,
    /// The device that lacks most, and the pins that it needs.
    fullest: BlockId,
    pins: Weight,
}

/// The pins that the devices of `types` lack in all, under `layout`.
fn lacking(problem: &Problem<'_>, types: &[TypeId], layout: &Layout) -> Weight {
    let usage = layout.usage(problem.graph, types.len());
    types.iter().zip(usage).map(|(&id, usage)| (usage.pins - problem.offers[id].pins).max(0)).sum()
}

/// The devices of the bound, if only the type `only` were on offer.
fn fewest(problem: &Problem<'_>, only: Option<TypeId>) -> Option<Vec<TypeId>> {
    let mut offers = problem.offers.clone();
    let others = ids(offers.len()).zip(&mut offers).filter(|&(id, _)| only.is_some_and(|only| only != id));
    others.for_each(|(_, offer)| offer.available = 0);
    let cover = bound::cheapest_cover(&offers, &bound::needs(problem), problem.graph.vertex_count())?;
    Some(ids(offers.len()).zip(cover.counts).flat_map(|(id, count)| std::iter::repeat_n(id, count)).collect())
}

impl Shortfall {
    /// `None` if `plan` has pins enough.
    fn of(problem: &Problem<'_>, plan: Plan) -> Option<Self> {
        let usage = plan.layout.usage(problem.graph, plan.types.len());
        let lack = |&device: &BlockId| usage[device].pins - problem.offers[plan.types[device]].pins;
        let fullest = ids(usage.len()).rev().max_by_key(lack).filter(|device| lack(device) > 0)?;
        Some(Self { fullest, pins: usage[fullest].pins, plan })
    }

    fn on(problem: &Problem<'_>, types: &[TypeId], seed: Seed, run: &Run<'_>) -> Result<Option<Self>> {
        run.progress("seeking the cause", 0.0);
        Ok(problem
            .approach((types, None), TRIALS, seed, &run.muted())?
            .and_then(|plan| Self::of(problem, plan)))
    }

    /// For a search whose nearest miss is `miss`: on the fewest of the devices with most pins, unless that has no more.
    pub fn of_refusal(problem: &Problem<'_>, miss: &Plan, seed: Seed, run: &Run<'_>) -> Result<Option<Self>> {
        let Some(own) = Self::of(problem, miss.clone()) else { return Ok(None) };
        let widest = problem.types().max_by_key(|&id| problem.offers[id].pins);
        let types = fewest(problem, widest).or_else(|| fewest(problem, None));
        let found =
            types.filter(|types| types.len() < miss.types.len()).map(|it| Self::on(problem, &it, seed, run));
        Ok(found.transpose()?.flatten().or(Some(own)))
    }

    /// Its devices, as `2 XC3090`.
    pub fn devices(&self, problem: &Problem<'_>) -> String {
        let mut counts = BTreeMap::<_, usize>::new();
        self.plan.types.iter().for_each(|&id| *counts.entry(id).or_default() += 1);
        let each = counts.into_iter().map(|(id, count)| format!("{count} {}", problem.type_name(id)));
        each.collect::<Vec<_>>().join(" and ")
    }

    /// The sentences on what takes the pins of the fullest device, and on what would save them.
    pub fn causes(&self, problem: &Problem<'_>, run: &Run<'_>) -> Result<String> {
        let Some(causes) = problem.causes else { return Ok(String::new()) };
        let mut nets = Vec::new();
        self.plan.layout.for_each_route(problem.graph, self.plan.types.len(), |route| {
            nets.extend(route.ends().any(|end| end == self.fullest).then_some(route.net));
        });
        let buses = format!("The pins of the fullest carry {}", causes.nets(&nets));
        let all = [Some(buses), self.barred_copies(problem, run)?];
        Ok(all.into_iter().flatten().map(|sentence| format!(". {sentence}")).collect())
    }

    /// The rule that forbids some copies, if those would save most of the pins that the permitted ones leave lacking.
    fn barred_copies(&self, problem: &Problem<'_>, run: &Run<'_>) -> Result<Option<String>> {
        let (Some(causes), Plan { types, layout }, graph) = (problem.causes, &self.plan, problem.graph)
        else {
            return Ok(None);
        };
        let bars = causes.bars(run)?;
        let with_copies = |copyable: Vec<bool>| -> Result<_> {
            let mut copier = Copier::new(graph, layout, types.len(), &copyable, None);
            for ((device, &id), usage) in ids(types.len()).zip(types).zip(layout.usage(graph, types.len())) {
                let room = problem.offers[id]
                    .capacity
                    .iter()
                    .zip(usage.load)
                    .map(|(most, load)| (most - load).max(0));
                copier.copy_into(device, &mut room.collect::<Vec<_>>(), run)?;
            }
            let layout = copier.into_layout();
            Ok((lacking(problem, types, &layout), layout))
        };
        let bar = |vertex: crate::hypergraph::VertexId| bars.get(vertex.index()).copied().flatten();
        let (before, _) = with_copies(graph.vertex_ids().map(|it| problem.may_copy(it)).collect())?;
        let (after, freed) =
            with_copies(graph.vertex_ids().map(|it| problem.may_copy(it) || bar(it).is_some()).collect())?;
        let barred = freed.all_copies().filter_map(|(vertex, _)| Some((vertex, bar(vertex)?)));
        let rule = causes.rule(barred).filter(|_| 2 * after < before);
        let saved = if after == 0 { "all" } else { "most" };
        Ok(rule.map(|rule| format!("Copies would save {saved} of the pins that are lacking, but {rule}")))
    }
}

impl Problem<'_> {
    /// Why one resource fills far more devices of the type `id` than any other, if that is known; and which it is.
    pub(super) fn lopsided(&self, id: TypeId, run: &Run<'_>) -> Result<Option<(usize, String)>> {
        let pairs = self.graph.total_weights().iter().zip(&self.offers[id].capacity);
        let fills: Vec<_> = pairs.map(|(&total, &most)| total as f64 / most.max(1) as f64).collect();
        let leads =
            |&r: &usize| (0..fills.len()).all(|other| other == r || fills[r] > LOPSIDED * fills[other]);
        let Some((resource, causes)) = (0..fills.len()).find(leads).zip(self.causes) else { return Ok(None) };
        Ok(causes.resource(self.resource_name(resource), run)?.map(|cause| (resource, cause)))
    }

    /// Warns of an `answer` that costs far more than the design's logic does, with the cause. If that is a want of pins,
    /// it adds the `offer` of multiplexed wires.
    pub(crate) fn explain_cost(
        &self,
        answer: &Assignment,
        offer: impl FnOnce() -> Result<Option<String>>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<()> {
        let (types, cost) = (answer.types(), answer.cost);
        let Some(usual) = self.types().max_by_key(|&id| types.iter().filter(|&&it| it == id).count()) else {
            return Ok(());
        };
        let mut needs = bound::needs(self);
        if let Some((resource, cause)) = self.lopsided(usual, run)? {
            let least = |needs: &[_]| {
                Some(bound::cheapest_cover(&self.offers, needs, self.graph.vertex_count())?.bound)
            };
            // Pins and constraints may ask for devices too, and are not this resource's fault.
            needs.retain(|need| matches!(need.subject, Subject::Resource(_)));
            let with = least(&needs);
            needs.retain(|need| !matches!(need.subject, Subject::Resource(other) if other == resource));
            if let Some(bound) = least(&needs).filter(|&bound| Some(bound) < with) {
                let message =
                    format!("the devices cost {cost}, and the logic alone {}. {cause}", self.cost(bound));
                run.warn(Code::FarAboveBound, message);
                return Ok(());
            }
        }
        let is_far = |few: &Vec<_>| types.len() >= (FAR * few.len()).max(few.len() + FAR);
        let few = (cost >= answer.lower_bound * FAR as u64).then(|| fewest(self, Some(usual))).flatten();
        let found = few.filter(is_far).map(|few| Shortfall::on(self, &few, seed, run));
        if let Some(shortfall) = found.transpose()?.flatten() {
            let (few, has) = (shortfall.devices(self), self.offers[usual].pins);
            run.warn(
                Code::FarAboveBound,
                format!(
                    "the design takes {} devices for want of pins. Its logic fits {few}, where the fullest would need {} pins and has {has}{}{}",
                    types.len(),
                    shortfall.pins,
                    shortfall.causes(self, run)?,
                    offer()?.map(|offer| format!(". {offer}")).unwrap_or_default()
                ),
            );
        }
        Ok(())
    }
}
