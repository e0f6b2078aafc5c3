//! A board as a graph, and the distances in it.

use super::Step;
use super::paths::Paths;
use crate::hypergraph::Weight;
use crate::target::Board;

/// The most times that one link is as long as another.
const LONGEST_LINK: f64 = 1000.0;
/// Penalties are followed exactly to so many FPGAs around each source. More would steer long nets better, and make
/// a table of distances take time with the square of the board.
const NEAR_FPGAS: usize = 25;

/// How much longer a wire counts that has never been driven, so that it is the last to be taken.
const SPARE_LENGTH: f64 = 1.05;

/// A link as the numbers that routing needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Channel {
    pub ends: [usize; 2],
    /// At least 1.
    pub length: f64,
    /// `Weight::MAX` for any number.
    pub wires: Weight,
}

/// FPGAs, numbered from 0, and the links between them.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub channels: Vec<Channel>,
    /// The most links between a net's source and a target.
    pub most_hops: usize,
    /// For each FPGA, its neighbours with the link to each. A link of no wires is none.
    pub(super) adjacent: Vec<Vec<(usize, usize)>>,
    /// The fewest links between each pair, whatever the limit; `usize::MAX` where there is no route.
    hops: Vec<usize>,
    /// The length of the shortest route between each pair.
    lengths: Vec<f64>,
}

/// What the cheapest route between two FPGAs adds up to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Distance {
    pub length: f64,
    pub penalty: f64,
}

impl Network {
    /// A link is as long as its delay, in units of the shortest.
    pub(crate) fn of(board: &Board) -> Self {
        let delays = board.links.iter().map(|link| link.delay.to_f64());
        let unit = delays.clone().filter(|&delay| delay > 0.0).fold(f64::MAX, f64::min);
        let channels = board.links.iter().zip(delays).map(|(link, delay)| Channel {
            ends: link.ends.map(|end| end.index()),
            length: (delay / unit).clamp(1.0, LONGEST_LINK),
            wires: link.slots.or(link.wires).map_or(Weight::MAX, Weight::from),
        });
        Self::new(board.fpgas.len(), channels.collect(), board.most_hops)
    }

    pub(super) fn new(fpgas: usize, channels: Vec<Channel>, most_hops: Option<u32>) -> Self {
        let mut adjacent = vec![Vec::new(); fpgas];
        for (link, &Channel { ends: [a, b], .. }) in channels.iter().enumerate().filter(|(_, c)| c.wires > 0)
        {
            adjacent[a].push((b, link));
            adjacent[b].push((a, link));
        }
        let hops = (0..fpgas).flat_map(|source| breadth_first(&adjacent, source)).collect();
        let most_hops = most_hops.map_or(fpgas, |most| fpgas.min(most as usize));
        let network = Self { channels, most_hops, adjacent, hops, lengths: Vec::new() };
        Self { lengths: network.shortest_lengths(), ..network }
    }

    /// The same with each link as three: its wires that only the first end may drive, only the second, and either. `ways`
    /// has their numbers. Link `n` is then `3n` to `3n + 2`, and a want of wires falls on the last.
    pub(crate) fn directed(&self, ways: &[[u32; 3]]) -> Self {
        let parted = self.channels.iter().zip(ways).flat_map(|(&link, &[forth, back, free])| {
            let spare = Channel { wires: free.into(), length: link.length * SPARE_LENGTH, ..link };
            [Channel { wires: forth.into(), ..link }, Channel { wires: back.into(), ..link }, spare]
        });
        let mut network = Self { channels: parted.collect(), ..self.clone() };
        for (fpga, adjacent) in network.adjacent.iter_mut().enumerate() {
            let both = |&(to, link): &(usize, usize)| {
                let way = usize::from(self.channels[link].ends[0] != fpga);
                (ways[link][way] > 0).then_some((to, 3 * link + way)).into_iter().chain([(to, 3 * link + 2)])
            };
            *adjacent = adjacent.iter().flat_map(both).collect();
        }
        network
    }

    /// The links from one FPGA to another.
    pub(crate) fn links(&self, from: usize, to: usize) -> impl Iterator<Item = usize> {
        self.adjacent[from].iter().filter(move |next| next.0 == to).map(|next| next.1)
    }

    pub(crate) fn fpga_count(&self) -> usize {
        self.adjacent.len()
    }

    /// The fewest links between two FPGAs, if there is a route at all.
    pub(crate) fn hops(&self, from: usize, to: usize) -> Option<usize> {
        Some(self.hops[from * self.fpga_count() + to]).filter(|&hops| hops != usize::MAX)
    }

    /// The FPGA linked to `fpga` that the random number `draw` chooses; itself, if it has no link.
    pub(crate) fn neighbour(&self, fpga: usize, draw: u16) -> usize {
        let adjacent = &self.adjacent[fpga];
        adjacent.get((usize::from(draw) * adjacent.len()) >> 16).map_or(fpga, |next| next.0)
    }

    /// Whether there is a route within the hop limit.
    pub(crate) fn reaches(&self, from: usize, to: usize) -> bool {
        self.hops[from * self.fpga_count() + to] <= self.most_hops
    }

    /// Whether any link has a limit on its wires.
    pub(crate) fn is_limited(&self) -> bool {
        self.channels.iter().any(|channel| channel.wires < Weight::MAX)
    }

    /// For each pair, row by row, the route within the hop limit that has the least length and `penalties`
    /// together. Beyond a source's [`NEAR_FPGAS`] it is the shortest route, with the dearest penalty of the near.
    pub(crate) fn distances(&self, penalties: &[f64]) -> Vec<Distance> {
        let mut distances: Vec<_> =
            self.lengths.iter().map(|&length| Distance { length, penalty: 0.0 }).collect();
        if penalties.iter().any(|&penalty| penalty > 0.0) {
            let mut paths = Paths::new(self);
            for (source, row) in distances.chunks_mut(self.fpga_count()).enumerate() {
                let near = self.nearest(&mut paths, source, penalties, NEAR_FPGAS);
                let dearest = near.iter().map(|(_, distance)| distance.penalty).fold(0.0, f64::max);
                row.iter_mut().for_each(|distance| distance.penalty = dearest);
                near.into_iter().for_each(|(fpga, distance)| row[fpga] = distance);
            }
        }
        distances
    }

    /// Up to `most` FPGAs in reach of `source`, each with its cheapest route.
    fn nearest(
        &self,
        paths: &mut Paths<'_>,
        source: usize,
        penalties: &[f64],
        most: usize,
    ) -> Vec<(usize, Distance)> {
        let (mut near, mut is_seen) = (Vec::new(), vec![false; self.fpga_count()]);
        let add = |sum: Distance, step: Step| Distance {
            length: sum.length + self.channels[step.link].length,
            penalty: sum.penalty + penalties[step.link],
        };
        let visit = |paths: &Paths<'_>, label: usize| {
            let fpga = paths.labels[label].fpga;
            if !std::mem::replace(&mut is_seen[fpga], true) {
                near.push((fpga, paths.back_from(label).fold(Distance::default(), add)));
            }
            near.len() == most.min(self.fpga_count())
        };
        paths.explore_from(source, |link| self.channels[link].length + penalties[link], visit);
        near
    }

    /// A pair out of reach gets a length that grows with its hops.
    fn shortest_lengths(&self) -> Vec<f64> {
        let (count, mut paths) = (self.fpga_count(), Paths::new(self));
        let longest = self.channels.iter().map(|channel| channel.length).fold(1.0, f64::max);
        let mut lengths: Vec<f64> = self.hops.iter().map(|&hops| longest * hops.min(count) as f64).collect();
        for source in 0..count {
            for (fpga, distance) in self.nearest(&mut paths, source, &vec![0.0; self.channels.len()], count) {
                lengths[source * count + fpga] = distance.length;
            }
        }
        lengths
    }
}

fn breadth_first(adjacent: &[Vec<(usize, usize)>], source: usize) -> Vec<usize> {
    let mut hops = vec![usize::MAX; adjacent.len()];
    hops[source] = 0;
    let mut queue = std::collections::VecDeque::from([source]);
    while let Some(here) = queue.pop_front() {
        for &(there, _) in &adjacent[here] {
            if hops[there] == usize::MAX {
                hops[there] = hops[here] + 1;
                queue.push_back(there);
            }
        }
    }
    hops
}
