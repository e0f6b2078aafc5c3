//! The proof that the cells which count a frame fall into step from any state.
//!
//! A simulation that starts with every flip-flop unknown proves nothing of a ring, since it stays unknown. So the states
//! of the flip-flops on loops are split into cases by the first that is high: those before it are low, and all others
//! unknown. With one more case in which none is high, that covers every state. Each case has one bit of a word, and all
//! are simulated in three values at once. The order of the flip-flops does not bear on what is proved, only on whether it is.

use super::circuit::{Circuit, Input};
use super::fault;
use crate::base::error::Result;
use crate::base::run::Run;

/// Of a frame, and so of the cases.
const MOST_CYCLES: usize = u64::BITS as usize;

pub(super) struct Frame {
    pub cycles: usize,
    /// The most edges until every flip-flop is in step.
    pub startup: usize,
    /// For each element that no signal of the design reaches, its level in each cycle.
    pub levels: Vec<u64>,
}

/// The cases in which a net may be low, and those in which it may be high.
type Value = [u64; 2];

struct Simulation<'a> {
    circuit: &'a Circuit<'a>,
    flip_flops: Vec<usize>,
    luts: Vec<usize>,
    values: Vec<Value>,
}

pub(super) fn prove(circuit: &Circuit<'_>, run: &Run<'_>) -> Result<Frame> {
    let (elements, ring) = (&circuit.elements, ring(circuit)?);
    let counts = |&index: &usize| !circuit.is_data[index];
    let flip_flops =
        (0..elements.len()).filter(counts).filter(|&index| elements[index].table.is_none()).collect();
    let luts = circuit.order.iter().copied().filter(counts).collect();
    let mut simulation = Simulation { circuit, flip_flops, luts, values: vec![[!0; 2]; elements.len()] };
    for (case, &stage) in ring.iter().enumerate() {
        simulation.values[stage] = [!(1 << case), (2 << case) - 1];
    }
    simulation.settle();

    let mut startup = 0;
    while let Some(unknown) = simulation.unknown() {
        run.check()?;
        // By then a level has passed every flip-flop, and gone round the ring.
        if startup > simulation.flip_flops.len() + 2 * MOST_CYCLES {
            return Err(fault(format!(
                "does not bring {} into step from every state",
                circuit.name(unknown)
            )));
        }
        simulation.step();
        startup += 1;
    }

    let (first, mut levels, mut in_step) = (simulation.values.clone(), vec![0; elements.len()], 0);
    for cycles in 1..=MOST_CYCLES {
        let Simulation { flip_flops, luts, values, .. } = &simulation;
        flip_flops
            .iter()
            .chain(luts)
            .for_each(|&index| levels[index] |= (values[index][1] & 1) << (cycles - 1));
        // The cases that began in the state which the first has now.
        in_step |=
            flip_flops.iter().fold(!0, |same, &index| same & first[index][(values[index][1] & 1) as usize]);
        simulation.step();
        if simulation.flip_flops.iter().all(|&it| simulation.values[it] == first[it]) {
            if cycles == 1 || in_step != !0 {
                break;
            }
            let origin = levels[ring[0]].trailing_zeros() as usize % cycles;
            let turned = |level: u64| (u128::from(level) << cycles | u128::from(level)) >> origin;
            let levels = levels.into_iter().map(|level| turned(level) as u64 & !0 >> (MOST_CYCLES - cycles));
            return Ok(Frame { cycles, startup, levels: levels.collect() });
        }
    }
    Err(fault(format!(
        "does not come to one frame of 2 to {MOST_CYCLES} cycles in {}",
        circuit.name(ring[0])
    )))
}

/// The flip-flops that lead to a loop, those that take a LUT first and each other after the one that it takes.
fn ring(circuit: &Circuit<'_>) -> Result<Vec<usize>> {
    let (elements, counts) = (&circuit.elements, |&index: &usize| !circuit.is_data[index]);
    let readers = |index: usize| circuit.readers[index].iter().filter(|&&it| counts(&(it as usize))).count();
    let mut readers: Vec<_> = (0..elements.len()).map(readers).collect();
    let mut open: Vec<_> = (0..elements.len()).filter(counts).filter(|&index| readers[index] == 0).collect();
    while let Some(index) = open.pop() {
        for driver in elements[index].inputs.iter().filter_map(|input| input.driver()) {
            readers[driver] -= 1;
            open.extend((readers[driver] == 0).then_some(driver));
        }
    }
    let is_flip_flop = |&index: &usize| elements[index].table.is_none();
    let mut ring: Vec<_> =
        (0..elements.len()).filter(is_flip_flop).filter(|&index| readers[index] > 0).collect();
    if !(1..MOST_CYCLES).contains(&ring.len()) {
        return Err(fault(format!(
            "has no ring of up to {MOST_CYCLES} stages that counts a frame by itself"
        )));
    }
    let before = |&index: &usize| elements[index].inputs[0].driver().filter(is_flip_flop);
    ring.sort_by_cached_key(|&index| std::iter::successors(Some(index), before).take(MOST_CYCLES).count());
    Ok(ring)
}

impl Simulation<'_> {
    fn read(&self, input: Input) -> Value {
        match input {
            Input::Level(true) => [0, !0],
            Input::Level(false) => [!0, 0],
            net => net.driver().map_or([!0; 2], |driver| self.values[driver]),
        }
    }

    fn settle(&mut self) {
        for &index in &self.luts {
            let (element, mut output) = (&self.circuit.elements[index], [0; 2]);
            for row in 0..1 << element.inputs.len() {
                let inputs = element.inputs.iter().enumerate();
                let cases = inputs.fold(!0, |cases, (bit, &input)| cases & self.read(input)[row >> bit & 1]);
                output[(element.table.unwrap_or(0) >> row & 1) as usize] |= cases;
            }
            self.values[index] = output;
        }
    }

    fn step(&mut self) {
        let next: Vec<_> =
            self.flip_flops.iter().map(|&it| self.read(self.circuit.elements[it].inputs[0])).collect();
        self.flip_flops.iter().zip(next).for_each(|(&index, value)| self.values[index] = value);
        self.settle();
    }

    fn unknown(&self) -> Option<usize> {
        self.flip_flops.iter().copied().find(|&index| self.values[index][0] & self.values[index][1] != 0)
    }
}
