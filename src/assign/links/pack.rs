//! Sharing out the pins: which signals get a plain wire, and which share one at what ratio.
//!
//! Each signal wishes for a ratio, and each limit has a price that raises the ratios of the signals that draw on it, as in
//! Lagrangian relaxation. The prices are settled as if wires could be divided. The signals are then packed onto whole
//! wires, and what that wastes is taken from the budgets.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::base::random::mix;
use crate::hypergraph::Weight;

/// A signal gets a plain wire if it would have less than this ratio. That saves its wait and the link's registers too.
const PLAIN_BELOW: f32 = 1.8;
/// A ratio is rounded at random by up to this factor, so that alike signals do not all change at one price.
const DITHER: f32 = 1.25;
/// The steps that settle the prices, and the packings before the ratios are all the frame.
const PRICE_STEPS: usize = 12;
const PACKINGS: usize = 8;
/// How much more a wire prefers guests that add no listener. More fills wires less well, and wastes fewer pins of listeners.
const SHYNESS: f32 = 2.0;
/// The range of a price.
const PRICES: [f32; 2] = [1e-8, 1e8];

/// Limits by number, in rising order: the devices whose pins a wire takes, or the link that it is in.
pub(super) type Limits = SmallVec<[u32; 4]>;

/// What a signal asks for.
#[derive(Clone, Debug)]
pub(super) struct Request {
    /// Only signals with the same sender share a wire.
    pub sender: u32,
    pub limits: Limits,
    /// A limit that a plain wire does not draw on, since the net has a pin there as a port.
    pub has_pin: Option<u32>,
}

impl Request {
    pub fn plain_limits(&self) -> impl Iterator<Item = u32> {
        self.limits.iter().copied().filter(|&limit| Some(limit) != self.has_pin)
    }
}

/// One wire, and the signals on it.
#[derive(Clone, Debug)]
pub(super) struct Bundle {
    pub limits: Limits,
    pub ratio: u8,
    pub signals: Vec<usize>,
}

/// The signals of one sender that have the same limits and ratio, and no wire yet.
struct Alike<'a> {
    limits: &'a [u32],
    ratio: u8,
    signals: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Packer<'a> {
    requests: &'a [Request],
    /// The wires that each limit allows.
    room: &'a [Weight],
    /// Those that divide the frame, in rising order.
    ratios: Vec<u8>,
    /// The signals by sender, those with most limits first.
    order: Vec<usize>,
    /// The ratio of each signal at a price of 1.
    pub wishes: Vec<f32>,
    prices: Vec<f32>,
    /// The wires of each limit that divided wires may add up to.
    budgets: Vec<f32>,
}

impl<'a> Packer<'a> {
    pub fn new(requests: &'a [Request], room: &'a [Weight], wishes: Vec<f32>) -> Self {
        let mut order: Vec<_> = (0..requests.len()).collect();
        order.sort_by_key(|&it| {
            (requests[it].sender, Reverse(requests[it].limits.len()), &requests[it].limits)
        });
        let budgets = room.iter().map(|&room| 0.9 * room as f32).collect();
        Self { requests, room, ratios: Vec::new(), order, wishes, prices: vec![1.0; room.len()], budgets }
    }

    pub fn set_frame(&mut self, frame: u8) {
        self.ratios = (2..=frame).filter(|&ratio| frame.is_multiple_of(ratio)).collect();
    }

    pub fn frame(&self) -> u8 {
        self.ratios[self.ratios.len() - 1]
    }

    fn price(&self, limits: &[u32]) -> f32 {
        limits.iter().map(|&limit| self.prices[limit as usize]).sum()
    }

    /// The ratio of `signal` at today's prices, unrounded.
    fn ideal(&self, signal: usize) -> f32 {
        self.wishes[signal] * self.price(&self.requests[signal].limits).sqrt()
    }

    fn ratio(&self, signal: usize) -> u8 {
        let dither = (mix(signal as u64) & 0xFF) as f32 / 255.0;
        let ideal = self.ideal(signal) * (1.0 / DITHER + dither * (DITHER - 1.0 / DITHER));
        let is_nearer = |pair: &&[u8]| ideal * ideal < f32::from(pair[0]) * f32::from(pair[1]);
        if ideal < PLAIN_BELOW {
            1
        } else {
            self.ratios.windows(2).find(is_nearer).map_or(self.frame(), |pair| pair[0])
        }
    }

    /// Multiplies the wish of `signal` by `factor`, from no further out than makes a difference.
    pub fn revise(&mut self, signal: usize, factor: f32) {
        let ideal = self.ideal(signal);
        self.wishes[signal] *= factor * ideal.clamp(0.7, 1.5 * f32::from(self.frame())) / ideal;
    }

    /// Wires within every limit; or else the most wires that a limit lacks, though every ratio is the frame.
    pub fn pack(&mut self) -> Result<Vec<Bundle>, Weight> {
        let mut lack = 0;
        for attempt in 0..=PACKINGS {
            self.settle_prices();
            let ratio = |signal| if attempt < PACKINGS { self.ratio(signal) } else { self.frame() };
            let mut bundles = self.bundle(&(0..self.requests.len()).map(ratio).collect::<Vec<_>>());
            let mut spare = self.room.to_vec();
            for bundle in &bundles {
                let own = if let [only] = bundle.signals[..] { self.requests[only].has_pin } else { None };
                bundle.limits.iter().filter(|&&it| Some(it) != own).for_each(|&it| spare[it as usize] -= 1);
            }
            lack = -spare.iter().copied().min().unwrap_or(0);
            for ((budget, &spare), &room) in self.budgets.iter_mut().zip(&spare).zip(self.room) {
                let change = match spare {
                    ..0 => (1.0 + 0.3 * attempt as f32) * spare as f32,
                    _ if lack > 0 => 0.0,
                    _ => 0.5 * spare as f32 + 0.1,
                };
                *budget = (*budget + change).max(0.5 * *budget).min(1.1 * room as f32);
            }
            if lack <= 0 {
                self.spend(&mut bundles, &mut spare);
                return Ok(bundles);
            }
        }
        Err(lack)
    }

    fn settle_prices(&mut self) {
        let (mut used, frame) = (vec![0.0; self.room.len()], f32::from(self.frame()));
        for _ in 0..PRICE_STEPS {
            used.fill(0.0);
            for (signal, request) in self.requests.iter().enumerate() {
                // About the share of a wire that it gets on average, without the steps of rounding.
                let ideal = self.ideal(signal);
                let share = if ideal < 2.2 { (2.0 - ideal * 0.7).min(1.0) } else { 1.0 / ideal.min(frame) };
                request.limits.iter().for_each(|&limit| used[limit as usize] += share);
            }
            for ((price, used), budget) in self.prices.iter_mut().zip(&used).zip(&self.budgets) {
                *price =
                    (*price * (used / budget.max(0.01)).powi(2).clamp(0.3, 4.0)).clamp(PRICES[0], PRICES[1]);
            }
        }
    }

    /// Packs the signals of each sender, the low ratios first. A wire that has slots left takes the signals that add
    /// least to its listeners.
    fn bundle(&self, ratios: &[u8]) -> Vec<Bundle> {
        let (mut bundles, mut has) = (Vec::new(), vec![false; self.room.len()]);
        let (requests, mut own) = (self.requests, Vec::new());
        for signals in self.order.chunk_by(|&a, &b| requests[a].sender == requests[b].sender) {
            own.clear();
            own.extend_from_slice(signals);
            own.sort_by_key(|&signal| ratios[signal]);
            let runs =
                own.chunk_by(|&a, &b| ratios[a] == ratios[b] && requests[a].limits == requests[b].limits);
            let alike = |run: &[usize]| Alike {
                limits: &requests[run[0]].limits,
                ratio: ratios[run[0]],
                signals: run.into(),
            };
            let mut waiting: Vec<_> = runs.rev().map(alike).collect();
            while let Some(ratio) = waiting.last().map(|first| first.ratio) {
                let mut bundle = Bundle { limits: Limits::new(), ratio, signals: Vec::new() };
                let mut next = Some(waiting.len() - 1);
                while let Some(position) = next {
                    let Alike { limits, signals, .. } = &mut waiting[position];
                    let free = usize::from(ratio) - bundle.signals.len();
                    bundle.signals.extend(signals.drain(signals.len().saturating_sub(free)..));
                    bundle.limits.extend(
                        limits.iter().copied().filter(|&it| !std::mem::replace(&mut has[it as usize], true)),
                    );
                    if signals.is_empty() {
                        waiting.remove(position);
                    }
                    next = self.best_guest(&waiting, &has, usize::from(ratio) - bundle.signals.len());
                }
                bundle.limits.iter().for_each(|&limit| has[limit as usize] = false);
                bundle.limits.sort_unstable();
                bundles.push(bundle);
            }
        }
        bundles
    }

    /// Those of `waiting` that save most by taking the `free` slots of a wire which `has` some limits, if any do.
    fn best_guest(&self, waiting: &[Alike<'_>], has: &[bool], free: usize) -> Option<usize> {
        let saving = |(position, alike): (usize, &Alike<'_>)| {
            // Even a limit with room to spare should not be drawn on for nothing.
            let price = |limit: &u32| self.prices[*limit as usize] + f32::EPSILON;
            let added: f32 = alike.limits.iter().filter(|&&limit| !has[limit as usize]).map(price).sum();
            let (all, count) = (alike.limits.iter().map(price).sum::<f32>(), alike.signals.len());
            let seats = count.min(free) as f32;
            (position, all * seats / count.min(alike.ratio.into()) as f32 - added, added)
        };
        let savings = waiting
            .iter()
            .enumerate()
            .take_while(|_| free > 0)
            .map(saving)
            .filter(|it| it.1 > 0.0 || it.2 == 0.0);
        savings
            .max_by(|a, b| (a.1 - SHYNESS * a.2).total_cmp(&(b.1 - SHYNESS * b.2)))
            .map(|(position, ..)| position)
    }

    /// Gives the `spare` wires to the signals that wish for the lowest ratios, and each wire the least ratio that holds it.
    fn spend(&self, bundles: &mut Vec<Bundle>, spare: &mut [Weight]) {
        let shared = bundles.iter().enumerate().filter(|(_, bundle)| bundle.signals.len() > 1);
        let mut seated: Vec<_> =
            shared.flat_map(|(at, it)| it.signals.iter().map(move |&signal| (signal, at))).collect();
        seated.sort_by(|a, b| self.wishes[a.0].total_cmp(&self.wishes[b.0]));
        for (signal, at) in seated {
            let request = &self.requests[signal];
            if bundles[at].signals.len() > 1 && request.plain_limits().all(|limit| spare[limit as usize] > 0)
            {
                request.plain_limits().for_each(|limit| spare[limit as usize] -= 1);
                bundles[at].signals.retain(|&other| other != signal);
                bundles.push(Bundle { limits: request.limits.clone(), ratio: 1, signals: vec![signal] });
            }
        }
        for bundle in bundles {
            let holds = |&ratio: &u8| usize::from(ratio) >= bundle.signals.len();
            bundle.ratio =
                [1].into_iter().chain(self.ratios.iter().copied()).find(holds).unwrap_or(bundle.ratio);
        }
    }
}
