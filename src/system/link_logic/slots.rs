//! Which signal each flip-flop of the links takes on each edge of a frame, for any values of the signals.

use smallvec::SmallVec;

use super::circuit::{Circuit, Element, Input};
use super::frame::Frame;
use super::{Hold, Sender, fault};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::timing::Slots;

/// For each input of a LUT, the rows of its table in which that is high.
const HIGH_ROWS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];
/// A sample that has passed more flip-flops is taken to go round in a loop.
const MOST_LATENCY: usize = 16;

pub(super) struct Flow {
    pub senders: Vec<Sender>,
    pub holds: Vec<Hold>,
    /// These are by element.
    pub is_hold: Vec<bool>,
    pub sender_of: Vec<Option<usize>>,
}

/// What a flip-flop takes, each with the edges on which it does.
type Taken = SmallVec<[(Input, u64); 2]>;

pub(super) fn follow(circuit: &Circuit<'_>, frame: &Frame, run: &Run<'_>) -> Result<Flow> {
    let (elements, taken) = (&circuit.elements, taken(circuit, frame, run)?);
    let keeps = |(index, taken): (usize, &Taken)| taken.iter().any(|it| it.0.driver() == Some(index));
    let is_hold: Vec<_> = taken.iter().enumerate().map(keeps).collect();
    // What is no sample on its way is a signal: the design's own, or one that is held and passed on.
    let sampler = |input: Input| input.driver().filter(|&driver| !is_hold[driver]);
    let slots = |edges| Slots { edges, frame: frame.cycles };

    let (mut senders, mut sender_of) = (Vec::new(), vec![None; elements.len()]);
    for (index, &Element { cell, output, .. }) in elements.iter().enumerate().filter(|it| !is_hold[it.0]) {
        let signals = taken[index].iter().filter_map(|&(input, edges)| match input {
            Input::Net(signal, _) if sampler(input).is_none() => Some((signal, slots(edges))),
            _ => None,
        });
        if let Some((signal, _)) = signals.clone().find(|it| it.0.device != output.device) {
            return Err(fault(format!("samples {} in {}", circuit.label(signal), circuit.name(index))));
        }
        let signals: Vec<_> = signals.map(|(signal, slots)| (signal.net, slots)).collect();
        if !signals.is_empty() {
            sender_of[index] = Some(senders.len());
            senders.push(Sender { device: output.device, cell, signals });
        }
    }

    let mut holds = Vec::new();
    for (index, &Element { cell, output, wire, .. }) in elements.iter().enumerate().filter(|it| is_hold[it.0])
    {
        run.poll(index)?;
        let at =
            |index: usize, edge: usize| taken[index].iter().find(|it| it.1 >> edge & 1 == 1).map(|it| it.0);
        // The signal that it takes on an edge, with its sender, the edges that it was under way, and the first of those.
        let sample = |mut edge: usize| {
            let mut reader = index;
            for latency in 0..=MOST_LATENCY {
                let input @ Input::Net(signal, _) = at(reader, edge)? else { break };
                let Some(before) = sampler(input) else {
                    return Some(((signal, sender_of[reader]?, latency), edge));
                };
                (reader, edge) = (before, (edge + frame.cycles - 1) % frame.cycles);
            }
            None
        };
        let (mut found, mut edges) = (None, 0);
        for edge in (0..frame.cycles).filter(|&edge| at(index, edge).and_then(Input::driver) != Some(index)) {
            let Some((sample, sampled)) = sample(edge) else {
                return Err(fault(format!(
                    "gives {} no signal of another device on edge {edge}",
                    circuit.name(index)
                )));
            };
            if *found.get_or_insert(sample) != sample {
                let [first, second] =
                    [found.unwrap_or(sample).0, sample.0].map(|signal| circuit.label(signal));
                return Err(fault(format!("gives {} both {first} and {second}", circuit.name(index))));
            }
            edges |= 1 << sampled;
        }
        let Some((source, sender, latency)) = found.filter(|found| found.0.device != output.device) else {
            return Err(fault(format!("never gives {} a signal of another device", circuit.name(index))));
        };
        holds.push(Hold { cell, output, wire, source, sender, slots: slots(edges), latency });
    }
    Ok(Flow { senders, holds, is_hold, sender_of })
}

/// For each element that is a flip-flop and that signals reach.
fn taken(circuit: &Circuit<'_>, frame: &Frame, run: &Run<'_>) -> Result<Vec<Taken>> {
    let elements = &circuit.elements;
    let luts: Vec<_> = circuit.order.iter().copied().filter(|&index| circuit.is_data[index]).collect();
    let is_flip_flop = |&index: &usize| circuit.is_data[index] && elements[index].table.is_none();
    let flip_flops: Vec<_> = (0..elements.len()).filter(is_flip_flop).collect();
    // What each LUT passes on in the current cycle. `None` if that is neither one net nor a level.
    let (mut passed, mut taken) = (vec![None; elements.len()], vec![Taken::new(); elements.len()]);
    for cycle in 0..frame.cycles {
        run.check()?;
        let read = |input: Input, passed: &[Option<Input>]| match input.driver() {
            Some(driver) if !circuit.is_data[driver] => {
                Some(Input::Level(frame.levels[driver] >> cycle & 1 == 1))
            }
            Some(driver) if elements[driver].table.is_some() => passed[driver],
            _ => Some(input),
        };
        for &index in &luts {
            let inputs: SmallVec<[_; 6]> =
                elements[index].inputs.iter().map(|&it| read(it, &passed)).collect();
            passed[index] = pass(elements[index].table.unwrap_or(0), &inputs);
        }
        for &index in &flip_flops {
            let Some(input) = read(elements[index].inputs[0], &passed) else {
                return Err(fault(format!(
                    "mixes or inverts signals for {} on edge {cycle}",
                    circuit.name(index)
                )));
            };
            match taken[index].iter_mut().find(|known| known.0 == input) {
                Some(known) => known.1 |= 1 << cycle,
                None => taken[index].push((input, 1 << cycle)),
            }
        }
    }
    Ok(taken)
}

/// The level or the input that a LUT gives, whatever those inputs are that are no levels.
fn pass(table: u64, inputs: &[Option<Input>]) -> Option<Input> {
    let rows =
        inputs.iter().zip(HIGH_ROWS).fold(
            !0 >> (64 - (1 << inputs.len())),
            |rows, (input, high)| match input {
                Some(Input::Level(true)) => rows & high,
                Some(Input::Level(false)) => rows & !high,
                _ => rows,
            },
        );
    match table & rows {
        ones if ones == 0 || ones == rows => Some(Input::Level(ones != 0)),
        ones => *inputs.iter().zip(HIGH_ROWS).find(|(_, high)| ones == rows & high)?.0,
    }
}
