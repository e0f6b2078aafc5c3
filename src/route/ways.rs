//! Cheapest ways within a limit on hops, and the tree that they make for one net.

use super::{Demand, Network, Step, Steps};

/// One way to an FPGA: the cheapest of those with at most so many hops.
#[derive(Clone, Copy)]
struct Label {
    fpga: usize,
    cost: f64,
    /// The label that it extends, and the link; `None` on the tree.
    came_by: Option<(usize, usize)>,
}

/// An FPGA that the net has reached.
#[derive(Clone, Copy)]
struct Reached {
    fpga: usize,
    hops: usize,
    /// What the length of the way from the source costs a target that starts here.
    cost: f64,
}

/// The tables of a search, kept between nets.
pub(super) struct Ways<'a> {
    network: &'a Network,
    tree: Vec<Reached>,
    labels: Vec<Label>,
    /// The cheapest label of each FPGA.
    best: Vec<Option<usize>>,
    on_tree: Vec<bool>,
}

impl<'a> Ways<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let count = network.fpga_count();
        Self {
            network,
            tree: Vec::new(),
            labels: Vec::new(),
            best: vec![None; count],
            on_tree: vec![false; count],
        }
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
        let targets =
            || demand.targets.iter().map(|&to| usize::from(to)).filter(|&to| network.reaches(source, to));
        if let [to] = demand.targets[..]
            && let Some(&(to, link)) = network.adjacent[source].iter().find(|next| next.0 == usize::from(to))
            && network.most_hops > 0
            && cost(link) <= 2.0 * weight
        {
            return steps.push(Step { from: source, to, link });
        }
        // A detour to one target can put another past the limit. Ways of the fewest hops never do.
        for direct in [false, true] {
            self.plant(source);
            steps.clear();
            let is_open = |from, to| !direct || network.hops(source, from) < network.hops(source, to);
            while targets().any(|to| !self.on_tree[to]) {
                self.explore(&cost, is_open);
                let ways = targets().filter(|&to| !self.on_tree[to]).filter_map(|to| self.best[to]);
                let Some(label) = ways.min_by(|&a, &b| self.labels[a].cost.total_cmp(&self.labels[b].cost))
                else {
                    break;
                };
                self.join(self.labels[label].fpga, weight, steps);
            }
            if targets().all(|to| self.on_tree[to]) {
                return;
            }
        }
    }

    /// Finds the cheapest way from `source` to each FPGA in reach.
    pub(super) fn explore_from(&mut self, source: usize, cost: impl Fn(usize) -> f64) {
        self.plant(source);
        self.explore(cost, |_, _| true);
    }

    /// The steps of the cheapest way that was found to `fpga`, the last first.
    pub(super) fn back_from(&self, fpga: usize) -> impl Iterator<Item = Step> {
        let before = |&label: &usize| self.labels[label].came_by.map(|(before, _)| before);
        std::iter::successors(self.best[fpga], before).filter_map(|label| {
            let Label { fpga, came_by, .. } = self.labels[label];
            came_by.map(|(before, link)| Step { from: self.labels[before].fpga, to: fpga, link })
        })
    }

    fn plant(&mut self, source: usize) {
        self.tree.drain(..).for_each(|reached| self.on_tree[reached.fpga] = false);
        self.tree.push(Reached { fpga: source, hops: 0, cost: 0.0 });
        self.on_tree[source] = true;
    }

    fn join(&mut self, target: usize, weight: f64, steps: &mut Steps) {
        let first = steps.len();
        steps.extend(self.back_from(target));
        steps[first..].reverse();
        let start = self.tree.iter().find(|reached| reached.fpga == steps[first].from);
        let mut last = *start.expect("a way starts on the tree");
        for step in &steps[first..] {
            let cost = last.cost + weight * self.network.channels[step.link].length;
            last = Reached { fpga: step.to, hops: last.hops + 1, cost };
            self.tree.push(last);
            self.on_tree[step.to] = true;
        }
    }

    /// Bellman and Ford's rounds, one for each hop, from the tree to the FPGAs that are not on it.
    fn explore(&mut self, cost: impl Fn(usize) -> f64, is_open: impl Fn(usize, usize) -> bool) {
        self.labels.clear();
        self.best.fill(None);
        let deepest = self.tree.iter().map(|reached| reached.hops).max().unwrap_or(0);
        let mut first = 0;
        for hops in 0..self.network.most_hops {
            let seeds = self.tree.iter().filter(|reached| reached.hops == hops);
            self.labels.extend(seeds.map(|&Reached { fpga, cost, .. }| Label { fpga, cost, came_by: None }));
            let end = self.labels.len();
            if first == end && hops > deepest {
                return;
            }
            for label in std::mem::replace(&mut first, end)..end {
                let here = self.labels[label];
                for &(fpga, link) in &self.network.adjacent[here.fpga] {
                    if self.on_tree[fpga] || !is_open(here.fpga, fpga) {
                        continue;
                    }
                    let there = Label { fpga, cost: here.cost + cost(link), came_by: Some((label, link)) };
                    match self.best[fpga] {
                        Some(known) if self.labels[known].cost <= there.cost => {}
                        Some(known) if known >= end => self.labels[known] = there,
                        _ => {
                            self.best[fpga] = Some(self.labels.len());
                            self.labels.push(there);
                        }
                    }
                }
            }
        }
    }
}
