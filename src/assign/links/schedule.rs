//! The frame, the ratios and the slots for given signals: pack, seat, and let those with slack wish for higher ratios.

use super::pack::{Packer, Request};
use super::slots::Seating;
use crate::base::run::Run;
use crate::hypergraph::Weight;
use crate::timing::chains::Chains;

/// The lengths of a frame. Each has a row of divisors in which one divides the next, so that their slots keep step.
pub(super) const FRAMES: [u8; 16] = [2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64];
/// About the cycles that a crossing costs a path which keeps step with the frame.
const CROSSING_CYCLES: f32 = 2.5;
/// The share of its slack by which a signal's ratio may rise in one step. More shares the slack of a path out too often.
const SLACK_SHARE: f32 = 0.4;
/// The frames that are tried beyond the best so far.
const PATIENCE: usize = 3;
/// The passes in which signals change seats.
const SWEEPS: usize = 4;
/// Large boards get as many steps as go over this many nodes and phases, and at least one.
const MOST_WORK: f32 = 3e7;

pub(super) struct Scheduler<'a> {
    pub chains: &'a Chains,
    pub requests: &'a [Request],
    /// The wires that each limit allows.
    pub room: &'a [Weight],
    /// The frames to try, in rising order.
    pub frames: &'a [u8],
    /// How often the ratios are revised.
    pub steps: usize,
}

impl Scheduler<'_> {
    /// The fastest seating that is found, or else how many wires some limit lacks.
    pub fn run(&self, run: &Run<'_>) -> Result<Seating, Weight> {
        let mut loads = vec![0.0_f32; self.room.len()];
        self.requests.iter().flat_map(|it| &it.limits).for_each(|&limit| loads[limit as usize] += 1.0);
        let needed =
            loads.iter().zip(self.room).map(|(load, &room)| load / room.max(1) as f32).fold(1.0, f32::max);
        let deepest = self.chains.depths.iter().copied().max().unwrap_or(0);
        let wish = |&depth: &u32| 2.0 + 0.5 * needed + CROSSING_CYCLES * (deepest - depth) as f32;
        let mut packer = Packer::new(self.requests, self.room, self.chains.depths.iter().map(wish).collect());
        let first =
            self.frames.partition_point(|&frame| f32::from(frame) < needed).min(self.frames.len() - 1);
        let (mut best, mut lack, mut since, mut work) = (None::<(Seating, Packer<'_>)>, 0, 0, 0.0);
        for &frame in &self.frames[first..] {
            let mut trial = packer.clone();
            trial.set_frame(frame);
            work += self.work(frame);
            match self.step(&mut trial, 1.0) {
                Err(wires) => lack = wires,
                Ok(found) if best.as_ref().is_none_or(|best| found.strain < best.0.strain) => {
                    (best, since) = (Some((found, trial)), 0);
                }
                Ok(_) => since += 1,
            }
            if best.is_some() && (since >= PATIENCE || work > MOST_WORK / 2.0 || run.should_stop()) {
                break;
            }
        }
        let mut seating;
        (seating, packer) = best.ok_or(lack)?;
        for step in 0..self.steps {
            work += self.work(seating.frame);
            if work > MOST_WORK || run.should_stop() {
                break;
            }
            let found = self.step(&mut packer, 1.0 - 0.7 * step as f32 / self.steps as f32);
            seating = found.ok().filter(|found| found.strain < seating.strain).unwrap_or(seating);
        }
        Ok(seating)
    }

    fn work(&self, frame: u8) -> f32 {
        (self.chains.size() + 8 * self.requests.len()) as f32 * f32::from(frame)
    }

    /// Seats the signals at the ratios that they wish for, and revises those by `pace` times the usual.
    fn step(&self, packer: &mut Packer<'_>, pace: f32) -> Result<Seating, Weight> {
        let (seating, slacks) =
            Seating::new(self.chains, self.requests, packer.pack()?, packer.frame(), SWEEPS);
        for (signal, (slack, seat)) in slacks.into_iter().zip(&seating.seats).enumerate() {
            let growth = SLACK_SHARE * slack.max(0.0) / (f32::from(seat.ratio) + CROSSING_CYCLES);
            packer.revise(signal, 1.0 + pace * growth.min(1.0));
        }
        Ok(seating)
    }
}
