//! The paths that pass multiplexed signals, timed for every phase of the design's clock against the frame.
//!
//! A path waits for the slot of its first signal, and from then on keeps step with the frame. So the wait at each later
//! signal depends on where the path began, and each node has a time for each cycle of the frame in which the design's
//! registers may change. Times are in cycles of the link clock, from the start of that frame.

use std::cmp::Reverse;

/// When a signal is sampled: on the edges that are `slot` modulo `ratio`. With a ratio of 1 it has a plain wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Seat {
    pub ratio: u8,
    pub slot: u8,
}

impl Seat {
    pub const PLAIN: Self = Self { ratio: 1, slot: 0 };

    /// The first sampling edge from `time` on.
    #[inline]
    pub fn next(self, time: f32) -> f32 {
        let (ratio, slot) = (i32::from(self.ratio), i32::from(self.slot));
        let edge = time as i32 + i32::from((time as i32 as f32) < time);
        (edge + (slot - edge).rem_euclid(ratio)) as f32
    }

    /// The last one up to `time`.
    #[inline]
    fn last(self, time: f32) -> f32 {
        self.next(time.floor() + 1.0) - f32::from(self.ratio)
    }
}

/// What a crossing takes, besides the wait for a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub plain: f32,
    /// From the signal to the register that samples it, and from that edge to the held signal.
    pub send: f32,
    pub hold: f32,
}

impl Crossing {
    /// When a signal that is `ready` at its sender is there at its receivers.
    #[inline]
    pub fn arrival(&self, seat: Seat, ready: f32) -> f32 {
        if seat.ratio == 1 { ready + self.plain } else { seat.next(ready + self.send) + self.hold }
    }

    #[inline]
    fn departure(&self, seat: Seat, due: f32) -> f32 {
        if seat.ratio == 1 { due - self.plain } else { seat.last(due - self.hold) - self.send }
    }
}

/// A node, and a delay from it.
pub(crate) type Step = (u32, f32);

/// Where paths end: the delay to there, and the time that they have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub delay: f32,
    pub limit: f32,
}

/// Logic, or a signal as its receivers have it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub signal: Option<u32>,
    pub inputs: smallvec::SmallVec<[Step; 3]>,
    /// For a signal, when it is ready if no signal before it is multiplexed.
    pub start: f32,
    /// The tightest of the ends that logic alone leads to.
    pub end: Option<End>,
}

impl Node {
    pub fn add_end(&mut self, end: End) {
        self.end = self
            .end
            .into_iter()
            .chain([end])
            .max_by(|a, b| (a.delay - a.limit).total_cmp(&(b.delay - b.limit)));
    }
}

/// The signals that may be multiplexed, and the logic between them.
#[derive(Clone, Debug)]
pub(crate) struct Chains {
    /// Those with most signals after them come first, and so each after those that feed it.
    nodes: Vec<Node>,
    /// Where each run of signals with as many after them starts and ends. None of a run feeds another.
    runs: Vec<std::ops::Range<usize>>,
    /// For each signal, its node; and the most signals on a path through it.
    node_of: Vec<u32>,
    pub depths: Vec<u32>,
    pub crossing: Crossing,
}

/// A time for each node and phase.
pub(crate) struct Times {
    frame: usize,
    all: Vec<f32>,
}

impl Times {
    #[inline]
    fn of(&self, node: u32) -> &[f32] {
        &self.all[node as usize * self.frame..][..self.frame]
    }
}

/// The longest that any phase takes to reach its entry of `times`.
#[inline]
pub(crate) fn longest(times: impl IntoIterator<Item = f32>) -> f32 {
    times.into_iter().zip(0_u8..).fold(f32::MIN, |most, (time, phase)| most.max(time - f32::from(phase)))
}

impl Chains {
    /// Each of `nodes` comes after those that feed it. A signal without a node is on no path.
    pub fn new(mut nodes: Vec<Node>, signals: usize, crossing: Crossing) -> Self {
        let mut is_placed = vec![false; signals];
        nodes.iter().filter_map(|node| node.signal).for_each(|signal| is_placed[signal as usize] = true);
        let idle = (0..signals as u32).filter(|&signal| !is_placed[signal as usize]);
        nodes.extend(idle.map(|signal| Node { signal: Some(signal), ..Node::default() }));
        let (mut after, mut before) = (vec![0; nodes.len()], vec![0; nodes.len()]);
        for index in (0..nodes.len()).rev() {
            let (earlier, [node, ..]) = nodes.split_at_mut(index) else { continue };
            after[index] += u32::from(node.signal.is_some());
            for &(input, delay) in &node.inputs {
                after[input as usize] = after[input as usize].max(after[index]);
                // Logic that leads to no signal leaves only its end.
                if let Some(end) = node.end.filter(|_| after[index] == 0) {
                    earlier[input as usize].add_end(End { delay: end.delay + delay, ..end });
                }
            }
        }
        let (mut depths, mut node_of) = (vec![0; signals], vec![0; signals]);
        for (index, node) in nodes.iter().enumerate() {
            before[index] = node.inputs.iter().map(|&(input, _)| before[input as usize]).max().unwrap_or(0);
            if let Some(signal) = node.signal {
                depths[signal as usize] = before[index] + after[index];
                before[index] += 1;
            }
        }
        let key = |&index: &usize| (Reverse(after[index]), nodes[index].signal.is_some());
        let mut order: Vec<_> = (0..nodes.len()).filter(|&index| after[index] > 0).collect();
        order.sort_by_key(key);
        let (mut runs, mut new_of, mut start) = (Vec::new(), vec![0; nodes.len()], 0);
        for run in order.chunk_by(|a, b| key(a) == key(b)) {
            runs.extend(key(&run[0]).1.then_some(start..start + run.len()));
            start += run.len();
        }
        order.iter().zip(0..).for_each(|(&old, new)| new_of[old] = new);
        let moved = |old: usize| {
            let mut node = std::mem::take(&mut nodes[old]);
            node.inputs.iter_mut().for_each(|input| input.0 = new_of[input.0 as usize]);
            node.signal.inspect(|&signal| node_of[signal as usize] = new_of[old]);
            node
        };
        let nodes = order.into_iter().map(moved).collect();
        Self { nodes, runs, node_of, depths, crossing }
    }

    /// The same paths if logic took no time, and a multiplexed signal were held `latency` edges after it is sampled.
    /// Every end has one cycle, so that the whole part of [`Self::strain`] is the cycles that the paths take.
    pub fn instant(&self, latency: u8) -> Self {
        let mut chains = self.clone();
        chains.crossing = Crossing { plain: 0.0, send: 0.0, hold: f32::from(latency) + 0.5 };
        for node in &mut chains.nodes {
            node.inputs.iter_mut().for_each(|input| input.1 = 0.0);
            (node.start, node.end) = (0.5, node.end.map(|_| End { delay: 0.0, limit: 1.0 }));
        }
        chains
    }

    /// About what one pass over them costs for each phase.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Times all paths. `choose` may change the `seats` of each run of signals, and is given when each is ready.
    pub fn arrivals(
        &self,
        frame: usize,
        seats: &mut [Seat],
        mut choose: impl FnMut(&mut [Seat], &mut [(usize, &[f32])]),
    ) -> Times {
        let (mut all, mut done) = (vec![0.0_f32; self.nodes.len() * frame], 0);
        for run in &self.runs {
            for (index, node) in self.nodes.iter().enumerate().take(run.end).skip(done) {
                let (earlier, later) = all.split_at_mut(index * frame);
                self.fill(node, earlier, &mut later[..frame]);
            }
            let signals =
                || self.nodes[run.clone()].iter().filter_map(|node| node.signal).map(|it| it as usize);
            let times = &mut all[run.start * frame..run.end * frame];
            choose(seats, &mut signals().zip(times.chunks(frame)).collect::<Vec<_>>());
            for (signal, times) in signals().zip(times.chunks_mut(frame)) {
                times.iter_mut().for_each(|time| *time = self.crossing.arrival(seats[signal], *time));
            }
            done = run.end;
        }
        Times { frame, all }
    }

    /// Writes when the inputs of `node` are all there.
    #[inline]
    fn fill(&self, node: &Node, earlier: &[f32], times: &mut [f32]) {
        times.iter_mut().zip(0_u8..).for_each(|(time, phase)| *time = node.start + f32::from(phase));
        for &(input, delay) in &node.inputs {
            let inputs = &earlier[input as usize * times.len()..][..times.len()];
            times.iter_mut().zip(inputs).for_each(|(time, input)| *time = later(*time, input + delay));
        }
    }

    /// When `signal` is ready at its sender, for each phase.
    pub fn ready(&self, signal: usize, arrivals: &Times, times: &mut [f32]) {
        self.fill(&self.nodes[self.node_of[signal] as usize], &arrivals.all, times);
    }

    /// How long after a path's start `signal` is ready, if no signal before it is multiplexed.
    pub fn start(&self, signal: usize) -> f32 {
        self.nodes[self.node_of[signal] as usize].start + ROUNDING
    }

    /// The entries of `times` for `signal`, as its receivers have it.
    pub fn held<'t>(&self, signal: usize, times: &'t Times) -> &'t [f32] {
        times.of(self.node_of[signal])
    }

    /// For each node with an end: the largest share of its time that a path takes.
    fn strains(&self, arrivals: &Times) -> impl Iterator<Item = (f32, u32)> {
        let ends = self.nodes.iter().zip(0..).filter_map(|(node, index)| Some((node.end?, index)));
        ends.map(|(end, index)| {
            ((longest(arrivals.of(index).iter().copied()) + end.delay) / end.limit, index)
        })
    }

    /// The largest of all, and the sum of a high power of each over that, which tells how many come near.
    pub fn strain(&self, arrivals: &Times) -> (f32, f32) {
        let strains: Vec<_> = self.strains(arrivals).map(|(strain, _)| strain).collect();
        let most = strains.iter().copied().fold(0.0, f32::max);
        (most, strains.iter().map(|strain| (strain / most.max(f32::MIN_POSITIVE)).powi(16)).sum())
    }

    /// When each node must be there, if paths may take the share `strain` of their time.
    pub fn deadlines(&self, frame: usize, seats: &[Seat], strain: f32) -> Times {
        let (mut all, mut own) = (vec![NEVER; self.nodes.len() * frame], vec![0.0; frame]);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let (earlier, later) = all.split_at_mut(index * frame);
            let due = node.end.map_or(NEVER, |end| strain * end.limit - end.delay + ROUNDING);
            for ((time, own), phase) in later.iter_mut().zip(&mut own).zip(0_u8..) {
                *time = sooner(*time, due + f32::from(phase));
                *own = node
                    .signal
                    .map_or(*time, |signal| self.crossing.departure(seats[signal as usize], *time));
            }
            for &(input, delay) in &node.inputs {
                let inputs = &mut earlier[input as usize * frame..][..frame];
                inputs.iter_mut().zip(&own).for_each(|(time, own)| *time = sooner(*time, own - delay));
            }
        }
        Times { frame, all }
    }

    /// The signals on the worst path, each with how long after the path's start it is there.
    pub fn worst_path(&self, arrivals: &Times) -> Vec<(usize, f32)> {
        let Some((_, last)) = self.strains(arrivals).max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Vec::new();
        };
        let since = |node: u32, phase: usize| arrivals.of(node)[phase] - phase as f32;
        let phase =
            (0..arrivals.frame).max_by(|&a, &b| since(last, a).total_cmp(&since(last, b))).unwrap_or(0);
        let before = |&node: &u32| {
            let Node { inputs, start, .. } = &self.nodes[node as usize];
            let times = inputs.iter().map(|&(input, delay)| (input, since(input, phase) + delay));
            times.filter(|(_, time)| time >= start).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(input, _)| input)
        };
        let nodes = std::iter::successors(Some(last), before);
        let mut path: Vec<_> = nodes
            .filter_map(|node| Some((self.nodes[node as usize].signal? as usize, since(node, phase))))
            .collect();
        path.reverse();
        path
    }
}

/// Later than any path, and small enough that whole cycles stay exact.
const NEVER: f32 = 4e6;
/// It keeps the worst path from missing its own time by a rounding error.
const ROUNDING: f32 = 1e-3;

/// Unlike `f32::max`, these compile to one vector instruction.
#[inline]
fn later(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline]
fn sooner(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;

    /// The cycles until every signal is held, by stepping the clock from an edge at `phase`.
    fn stepped(nodes: &[Node], seats: &[Seat], latency: usize, phase: usize) -> usize {
        let mut sampled: Vec<Option<usize>> = vec![None; seats.len()];
        for cycle in 0.. {
            let mut is_right = Vec::<bool>::new();
            for node in nodes {
                let is_ready = node.inputs.iter().all(|&(input, _)| is_right[input as usize]);
                let shared = node.signal.map(|it| it as usize).filter(|&it| seats[it].ratio > 1);
                is_right
                    .push(shared.map_or(is_ready, |it| sampled[it].is_some_and(|at| at + latency <= cycle)));
                let is_due = |&it: &usize| {
                    (phase + cycle + 1) % usize::from(seats[it].ratio) == usize::from(seats[it].slot)
                };
                shared
                    .filter(|_| is_ready)
                    .filter(is_due)
                    .inspect(|&it| _ = sampled[it].get_or_insert(cycle + 1));
            }
            if !is_right.contains(&false) {
                return cycle;
            }
        }
        unreachable!()
    }

    #[test]
    fn the_cycles_are_those_of_a_stepped_clock() {
        for seed in 0..200 {
            let (mut random, mut nodes, mut seats) = (Seed::new(seed).random(), Vec::new(), Vec::new());
            for index in 0..random.random_range(1..25_u32) {
                let signal = (index == 0 || random.random_bool(0.6)).then_some(seats.len() as u32);
                let count =
                    if signal.is_some() { usize::from(index > 0 && random.random_bool(0.8)) } else { 2 };
                let inputs = (0..count).map(|_| (random.random_range(0..index), 0.0)).collect();
                let ratio = [1, 2, 3, 4, 6, 12][random.random_range(0..6_u32) as usize];
                seats.extend(signal.map(|_| Seat { ratio, slot: random.random_range(0..ratio) }));
                nodes.push(Node { signal, inputs, start: 0.0, end: Some(End { delay: 0.0, limit: 1.0 }) });
            }
            let (latency, crossing) = (1 + seed as usize % 2, Crossing { plain: 0.0, send: 0.0, hold: 0.0 });
            let chains = Chains::new(nodes.clone(), seats.len(), crossing).instant(latency as u8);
            let arrivals = chains.arrivals(12, &mut seats, |_, _| {});
            let most = (0..12).map(|phase| stepped(&nodes, &seats, latency, phase)).max();
            let (strain, _) = chains.strain(&arrivals);
            assert_eq!(Some(strain as usize), most, "seed {seed}");

            let deadlines = chains.deadlines(12, &seats, strain);
            let pairs = (0..seats.len())
                .flat_map(|it| chains.held(it, &deadlines).iter().zip(chains.held(it, &arrivals)));
            let least = pairs.map(|(due, there)| due - there).fold(f32::MAX, f32::min);
            assert!((0.0..0.01).contains(&least), "seed {seed}: the least slack is {least}");
        }
    }
}
