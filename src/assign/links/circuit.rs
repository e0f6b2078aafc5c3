//! The link logic of each device, as gates that are not yet a family's cells, and what it takes of a device.

use std::collections::{BTreeMap, VecDeque};

use super::Links;
use crate::base::error::Result;
use crate::hypergraph::{LINK_LOAD_UNIT, Weight};
use crate::target::DeviceLibrary;

/// The share of the ends of signals that send. One signal may have several receivers.
const SENDING_SHARE: f64 = 0.45;

/// What a gate reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Gate(usize),
    /// A signal as its sender has it.
    Signal(usize),
    /// The pin of a shared wire, and that of the frame's.
    Wire(usize),
    Frame,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Register,
    /// The register that holds this signal.
    Hold(usize),
    /// The OR of so many pairs of inputs, each of which is an AND, and of the inputs after those.
    AndOr(usize),
    Nor,
    /// The second input if the first is high, and else the third.
    Choose,
}

#[derive(Clone, Debug)]
pub(crate) struct Gate {
    pub name: String,
    pub function: Function,
    pub inputs: Vec<Source>,
}

/// The link logic of one device.
#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    pub gates: Vec<Gate>,
    /// The register that drives each shared wire of which it is the sender, and each wire of the frame.
    pub outputs: Vec<(usize, usize)>,
    pub frame_outputs: Vec<(usize, usize)>,
}

impl Function {
    pub fn is_register(self) -> bool {
        matches!(self, Self::Register | Self::Hold(_))
    }

    /// What a LUT gives for these `inputs`.
    pub fn of(self, inputs: &[bool]) -> bool {
        match self {
            Self::AndOr(pairs) => {
                let (paired, single) = inputs.split_at(2 * pairs);
                paired.chunks(2).any(|pair| pair[0] && pair[1]) || single.contains(&true)
            }
            Self::Nor => !inputs.contains(&true),
            Self::Choose => inputs[if inputs[0] { 1 } else { 2 }],
            Self::Register | Self::Hold(_) => inputs[0],
        }
    }
}

#[derive(Clone, Default)]
struct Builder {
    circuit: Circuit,
    width: usize,
    frame: usize,
    /// For each ratio, a shift register, and the edge before which its first stage is high.
    counts: BTreeMap<usize, (usize, Vec<Source>)>,
}

impl Builder {
    fn add(&mut self, name: String, function: Function, inputs: Vec<Source>) -> Source {
        self.circuit.gates.push(Gate { name, function, inputs });
        Source::Gate(self.circuit.gates.len() - 1)
    }

    /// The position of a new register behind `data`.
    fn output(&mut self, name: String, data: Source) -> usize {
        self.add(name, Function::Register, vec![data]);
        self.circuit.gates.len() - 1
    }

    /// The OR of `terms`, each of which is an input or the AND of two; or else their NOR.
    fn any(&mut self, name: &str, terms: Vec<(Source, Option<Source>)>, is_inverted: bool) -> Source {
        let mut terms = VecDeque::from(terms);
        for part in 0.. {
            if let (false, [(only, None)]) = (is_inverted, &*terms.make_contiguous()) {
                return *only;
            }
            let (mut pairs, mut singles) = (Vec::new(), Vec::new());
            let size = |term: &(Source, Option<Source>)| 1 + usize::from(term.1.is_some());
            while let Some(term) =
                terms.pop_front_if(|term| pairs.len() + singles.len() + size(term) <= self.width)
            {
                match term {
                    (signal, Some(select)) => pairs.extend([signal, select]),
                    (single, None) => singles.push(single),
                }
            }
            let (name, function) = (format!("{name}_part{part}"), Function::AndOr(pairs.len() / 2));
            if is_inverted && terms.is_empty() {
                return self.add(name, Function::Nor, singles);
            }
            terms.push_back((self.add(name, function, [pairs, singles].concat()), None));
        }
        unreachable!("the terms grow fewer")
    }

    /// A register that is high before the edges that are `edge` modulo `ratio`.
    fn select(&mut self, ratio: usize, edge: usize) -> Source {
        if !self.counts.contains_key(&ratio) {
            let first = self.counts[&self.frame].0;
            let taps = (0..self.frame).step_by(ratio).map(|tap| (self.select(self.frame, first + tap), None));
            let taps = taps.collect();
            let pulse = self.any(&format!("count{ratio}"), taps, false);
            let stage = self.add(format!("count{ratio}_0"), Function::Register, vec![pulse]);
            self.counts.insert(ratio, (first + 1, vec![stage]));
        }
        let stage = (edge % ratio + ratio - self.counts[&ratio].0 % ratio) % ratio;
        for next in self.counts[&ratio].1.len()..=stage {
            let added = self.add(
                format!("count{ratio}_{next}"),
                Function::Register,
                vec![self.counts[&ratio].1[next - 1]],
            );
            self.counts.entry(ratio).and_modify(|count| count.1.push(added));
        }
        self.counts[&ratio].1[stage]
    }

    /// The first stage of the frame's count. The leader's takes a pulse whenever none is on its way.
    fn start_count(&mut self, lag: usize) {
        let first = self.add(format!("count{}_0", self.frame), Function::Register, vec![Source::Frame]);
        self.counts.insert(self.frame, (lag, vec![first]));
        if lag == 0 {
            let stages = (0..self.frame - 1).map(|edge| (self.select(self.frame, edge), None)).collect();
            self.circuit.gates[0].inputs[0] = self.any("idle", stages, true);
        }
    }
}

impl Links {
    /// That of each of `count` devices. `name` gives that of each shared wire.
    pub fn circuits(&self, count: usize, name: &dyn Fn(usize) -> String) -> Vec<Circuit> {
        let mut builders =
            vec![Builder { width: self.width, frame: self.frame.into(), ..Builder::default() }; count];
        builders[self.leader].start_count(0);
        for (index, trace) in self.frame_wires.iter().enumerate() {
            let output = builders[trace.from].output(format!("frame{index}_out"), Source::Gate(0));
            builders[trace.from].circuit.frame_outputs.push((index, output));
            trace.to.iter().for_each(|&device| builders[device].start_count(self.lag(device)));
        }
        for (index, wire) in self.wires.iter().enumerate() {
            let (name, ratio, sender) = (name(index), wire.slots.len(), &mut builders[wire.trace.from]);
            let taken =
                || wire.slots.iter().enumerate().filter_map(|(slot, signal)| Some((slot, (*signal)?)));
            let terms =
                taken().map(|(slot, signal)| (Source::Signal(signal), Some(sender.select(ratio, slot))));
            let terms = terms.collect();
            let chosen = sender.any(&name, terms, false);
            let output = sender.output(format!("{name}_out"), chosen);
            sender.circuit.outputs.push((index, output));
            for &device in &wire.trace.to {
                let (builder, pin) = (&mut builders[device], Source::Wire(index));
                let heard = if self.latency > 1 {
                    builder.add(format!("{name}_in"), Function::Register, vec![pin])
                } else {
                    pin
                };
                for (slot, signal) in taken().filter(|&(_, signal)| self.signals[signal].to.contains(&device))
                {
                    let select = builder.select(ratio, slot + usize::from(self.latency));
                    let held = Source::Gate(builder.circuit.gates.len() + 1);
                    let next = builder.add(
                        format!("{name}_next{slot}"),
                        Function::Choose,
                        vec![select, heard, held],
                    );
                    builder.add(format!("{name}_held{slot}"), Function::Hold(signal), vec![next]);
                }
            }
        }
        builders.into_iter().map(|builder| builder.circuit).collect()
    }
}

/// What link logic takes of each resource of a library.
#[derive(Clone, Debug)]
pub(crate) struct Logic {
    /// The inputs of a LUT.
    pub width: usize,
    lut: Vec<f64>,
    register: Vec<f64>,
    /// What a register takes behind a LUT of its own.
    paired: Vec<f64>,
    /// What a device takes that has any.
    base: Vec<f64>,
}

impl Logic {
    /// `width` counts only without a family.
    pub fn new(library: &DeviceLibrary, width: usize) -> Result<Self> {
        let use_of = |cell_type: &str| {
            let remedy = "give the library a rule for it, since link logic is made of such cells";
            let mut each = library.use_of(cell_type).map_err(|error| error.with_remedy(remedy))?;
            each.resize(library.resources().len().max(1), 0);
            Ok(each.into_iter().map(|amount| amount as f64).collect::<Vec<_>>())
        };
        let Some(family) = library.silicon.family else {
            let (lut, register): (_, Vec<_>) = (use_of("$lut")?, use_of("$latch")?);
            return Ok(Self {
                width,
                lut,
                paired: register.clone(),
                base: vec![0.0; register.len()],
                register,
            });
        };
        let kit = &family.startup;
        let (lut, mut register) = (use_of(kit.lut.cell_type)?, use_of(kit.rising.cell_type)?);
        let mut base: Vec<_> = use_of(kit.buffer.cell_type)?.into_iter().map(|each| 2.0 * each).collect();
        let mut paired = if lut == register { vec![0.0; lut.len()] } else { register.clone() };
        if let Some(tiles) = library.resources().iter().position(|name| name == family.packer.tile.0) {
            let share = 1.0 / family.packer.tile.1 as f64;
            (register[tiles], paired[tiles], base[tiles]) = (share, share, 2.0);
        }
        Ok(Self { width: kit.lut.inputs.len(), lut, register, paired, base })
    }

    fn sum(&self, [luts, paired, registers, bases]: [f64; 4]) -> impl Iterator<Item = f64> {
        (0..self.lut.len()).map(move |r| {
            luts * self.lut[r] + paired * self.paired[r] + registers * self.register[r] + bases * self.base[r]
        })
    }

    pub(super) fn load(&self, circuit: &Circuit) -> Vec<Weight> {
        let is_lut =
            |source| matches!(source, Source::Gate(gate) if !circuit.gates[gate].function.is_register());
        let registers = circuit.gates.iter().filter(|gate| gate.function.is_register());
        let (all, paired) =
            (registers.clone().count(), registers.filter(|gate| is_lut(gate.inputs[0])).count());
        let counts = [circuit.gates.len() - all, paired, all - paired, usize::from(all > 0)];
        self.sum(counts.map(|count| count as f64)).map(|sum| sum.ceil() as Weight).collect()
    }

    /// About what each end of a signal takes, in parts of [`LINK_LOAD_UNIT`].
    pub(super) fn of_end(&self) -> Vec<Weight> {
        let luts = SENDING_SHARE * 2.0 / (self.width - 1) as f64 + (1.0 - SENDING_SHARE);
        let each = self.sum([luts, 1.0 - SENDING_SHARE, 0.0, 0.0]);
        each.map(|each| (each * LINK_LOAD_UNIT as f64).round() as Weight).collect()
    }

    /// About what a device takes besides, with a frame of this length.
    pub(super) fn of_frame(&self, frame: u32) -> Vec<Weight> {
        self.sum([4.0, 0.0, 2.0 * f64::from(frame), 1.0]).map(|sum| sum.ceil() as Weight).collect()
    }
}
