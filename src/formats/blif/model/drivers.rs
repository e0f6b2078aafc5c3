//! What drives each wire of the model being read, so that a second driver is shown with its line.

use crate::base::error::{Error, Result};
use crate::formats::Source;
use crate::netlist::{Constant, Direction, WireId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Driver {
    /// A `.names` or a `.latch`.
    Logic,
    Constant(Constant),
    /// Several of these may meet, as they do on a tristate net.
    Wire,
}

#[derive(Clone, Copy, Default)]
struct State {
    driver: Option<Driver>,
    input: bool,
    output: bool,
}

#[derive(Default)]
pub(super) struct Drivers {
    states: Vec<State>,
    /// Where the file names each wire as its driver's output.
    offsets: Vec<usize>,
    /// Each input, and where it is declared.
    inputs: Vec<(WireId, usize)>,
}

impl Drivers {
    pub fn add_wire(&mut self) {
        self.states.push(State::default());
        self.offsets.push(0);
    }

    pub fn is_driven(&self, wire: WireId) -> bool {
        self.states[wire].driver.is_some()
    }

    /// Returns whether the port is new.
    pub fn add_port(&mut self, wire: WireId, direction: Direction, offset: usize) -> bool {
        let state = &mut self.states[wire];
        if direction == Direction::Output {
            return !std::mem::replace(&mut state.output, true);
        }
        self.inputs.push((wire, offset));
        !std::mem::replace(&mut state.input, true)
    }

    /// `text` is the wire's name, where it stands in `source`.
    pub fn add(&mut self, source: &Source, wire: WireId, driver: Driver, text: &str) -> Result<()> {
        let offset = source.offset_of(text);
        match self.states[wire].driver.replace(driver) {
            Some(earlier) if earlier != driver || driver == Driver::Logic => {
                Err(two_drivers(source, self.offsets[wire], offset))
            }
            _ => {
                self.offsets[wire] = offset;
                Ok(())
            }
        }
    }

    /// Checks that nothing drives an input, unless it is an output too, and forgets the model.
    pub fn finish(&mut self, source: &Source) -> Result<()> {
        let Self { states, offsets, inputs } = std::mem::take(self);
        match inputs.into_iter().find(|&(wire, _)| states[wire].driver.is_some() && !states[wire].output) {
            Some((wire, declared)) => Err(two_drivers(source, declared, offsets[wire])),
            None => Ok(()),
        }
    }
}

fn two_drivers(source: &Source, first: usize, second: usize) -> Error {
    let text = source.text();
    let name = text[second..].split(|c| c <= ' ').next().unwrap_or_default();
    let [first_driver, second_driver] = [first, second].map(|offset| {
        let lines = || text[..offset].rsplit('\n');
        let keyword =
            lines().find_map(|line| line.split_whitespace().next().filter(|word| word.starts_with('.')));
        format!("the `{}` on line {}", keyword.unwrap_or(".names"), lines().count())
    });
    let cause = format!("net `{name}` has two drivers: {first_driver} and {second_driver}");
    source.error(second, cause, "remove one of them, or give it a net of its own")
}
