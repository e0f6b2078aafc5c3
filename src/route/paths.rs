//! Cheapest paths within a limit on hops, and the tree that they make for one net.
//!
//! The search is A*, so that a short net on a large board looks only at the FPGAs around it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Demand, Network, Step, Steps, WIRE_COST};

/// One path to an FPGA.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub fpga: usize,
    /// From the source.
    hops: usize,
    cost: f64,
    /// The label that it extends, and the link; `None` on the tree.
    came_by: Option<(usize, usize)>,
}

/// The tables of a search, kept between nets.
pub(super) struct Paths<'a> {
    network: &'a Network,
    /// The FPGAs that the net has reached, each with what its length costs a target that starts there.
    tree: Vec<Label>,
    on_tree: Vec<bool>,
    pub labels: Vec<Label>,
    /// Labels, by the bits of their cost with the estimate of the rest.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// For each FPGA, the fewest hops of a label that has left the queue.
    fewest_hops: Vec<usize>,
    /// The labels made so far.
    pub work: u64,
}

impl<'a> Paths<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let (tree, labels, queue, work) = Default::default();
        let (on_tree, fewest_hops) =
            (vec![false; network.fpga_count()], vec![usize::MAX; network.fpga_count()]);
        Self { network, tree, on_tree, labels, queue, fewest_hops, work }
    }

    /// Fills `steps` with a tree for `demand`, joining its nearest target first. A target pays `weight` for
    /// each unit of length that it shares with others, and `cost` for each link that it adds.
    pub(super) fn grow(
        &mut self,
        demand: &Demand,
        weight: f64,
        cost: impl Fn(usize) -> f64,
        steps: &mut Steps,
    ) {
        let (network, source) = (self.network, demand.source);
        if let [to] = demand.targets[..]
            && let Some(&(to, link)) = network.adjacent[source].iter().find(|next| next.0 == usize::from(to))
            && network.most_hops > 0
            && cost(link) <= 2.0 * weight
        {
            return steps.push(Step { from: source, to, link });
        }
        let mut targets = demand.targets.clone();
        targets.retain(|to| network.reaches(source, usize::from(*to)));
        targets.sort_by_key(|&to| network.hops(source, to.into()));
        // A detour to one target can put another past the limit. Paths of the fewest hops never do.
        for direct in [false, true] {
            self.plant(source);
            steps.clear();
            let is_open = |from, to| !direct || network.hops(source, from) < network.hops(source, to);
            let mut join = |target: usize| {
                if self.on_tree[target] {
                    return true;
                }
                // A little above the true least, so that of equal paths the one that is further along goes on.
                let rest = |fpga, hops| {
                    let left = network.hops(target, fpga).filter(|left| hops + left <= network.most_hops)?;
                    Some(left as f64 * weight * (1.0 + 2.0 * WIRE_COST))
                };
                let found =
                    self.explore(&cost, is_open, rest, |paths, label| paths.labels[label].fpga == target);
                found.map(|label| self.join(label, weight, steps)).is_some()
            };
            if targets.iter().all(|&target| join(target.into())) {
                return;
            }
        }
    }

    /// Shows `visit` the paths from `source` within the hop limit, the cheapest first, until it returns true.
    /// A dearer path to the same FPGA may follow, if it has fewer hops.
    pub(super) fn explore_from(
        &mut self,
        source: usize,
        cost: impl Fn(usize) -> f64,
        visit: impl FnMut(&Self, usize) -> bool,
    ) {
        let most_hops = self.network.most_hops;
        self.plant(source);
        self.explore(cost, |_, _| true, |_, hops| (hops <= most_hops).then_some(0.0), visit);
    }

    /// The steps of the path of `label`, the last first.
    pub(super) fn back_from(&self, label: usize) -> impl Iterator<Item = Step> {
        let before = |&label: &usize| self.labels[label].came_by.map(|(before, _)| before);
        std::iter::successors(Some(label), before).filter_map(|label| {
            let Label { fpga, came_by, .. } = self.labels[label];
            came_by.map(|(before, link)| Step { from: self.labels[before].fpga, to: fpga, link })
        })
    }

    fn plant(&mut self, source: usize) {
        self.tree.drain(..).for_each(|reached| self.on_tree[reached.fpga] = false);
        self.tree.push(Label { fpga: source, hops: 0, cost: 0.0, came_by: None });
        self.on_tree[source] = true;
    }

    fn join(&mut self, label: usize, weight: f64, steps: &mut Steps) {
        let first = steps.len();
        steps.extend(self.back_from(label));
        steps[first..].reverse();
        let start = self.tree.iter().rfind(|reached| reached.fpga == steps[first].from);
        let mut last = *start.expect("a path starts on the tree");
        for step in &steps[first..] {
            let cost = last.cost + weight * self.network.channels[step.link].length;
            last = Label { fpga: step.to, hops: last.hops + 1, cost, came_by: None };
            self.tree.push(last);
            self.on_tree[step.to] = true;
        }
    }

    /// The first label that `is_goal`, on paths from the tree over FPGAs that are not on it. Given an FPGA and
    /// the hops to it, `rest` estimates the cost from there, or says that the goal is out of reach.
    fn explore(
        &mut self,
        cost: impl Fn(usize) -> f64,
        is_open: impl Fn(usize, usize) -> bool,
        rest: impl Fn(usize, usize) -> Option<f64>,
        mut is_goal: impl FnMut(&Self, usize) -> bool,
    ) -> Option<usize> {
        self.labels.drain(..).for_each(|label| self.fewest_hops[label.fpga] = usize::MAX);
        // Floats that are not negative order as their bits do.
        let entry =
            |label: &Label, at| Some(Reverse(((label.cost + rest(label.fpga, label.hops)?).to_bits(), at)));
        self.labels.extend(&self.tree);
        self.queue.clear();
        self.queue.extend(self.tree.iter().enumerate().filter_map(|(at, label)| entry(label, at)));
        let has_limit = self.network.most_hops < self.network.fpga_count();
        while let Some(Reverse((_, label))) = self.queue.pop() {
            let here = self.labels[label];
            if self.fewest_hops[here.fpga] <= here.hops {
                continue;
            }
            self.fewest_hops[here.fpga] = if has_limit { here.hops } else { 0 };
            if is_goal(self, label) {
                return Some(label);
            }
            for &(fpga, link) in &self.network.adjacent[here.fpga] {
                let hops = here.hops + 1;
                if !self.on_tree[fpga] && hops < self.fewest_hops[fpga] && is_open(here.fpga, fpga) {
                    let there =
                        Label { fpga, hops, cost: here.cost + cost(link), came_by: Some((label, link)) };
                    if let Some(entry) = entry(&there, self.labels.len()) {
                        self.work += 1;
                        self.queue.push(entry);
                        self.labels.push(there);
                    }
                }
            }
        }
        None
    }
}
