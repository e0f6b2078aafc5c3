//! The longest path, worked out again from the BLIF files of an output folder and nothing else.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::Sandbox;

/// A net of one model. The board's nets are in the model "".
type Net = (String, String);

enum Driver {
    Logic(Vec<Net>),
    Register,
    /// A plain wire, or a device's port.
    Wire(Net),
}

/// When a signal is there, and the device that it last was on if it has crossed since its last cell.
#[derive(Clone)]
struct Signal {
    time: f64,
    device: String,
    has_crossed: bool,
}

pub struct Folder<'a> {
    drivers: BTreeMap<Net, Driver>,
    /// The data input of each register, by its output.
    registers: BTreeMap<Net, Net>,
    known: BTreeMap<Net, Option<Signal>>,
    /// The delay between two devices, by their names.
    delay: &'a dyn Fn(&str, &str) -> f64,
}

/// The statements of a file's first model, each with its cover.
fn statements(text: &str) -> Vec<Vec<String>> {
    let model = text.split("\n.end").next().unwrap().replace("\\\n", " ");
    model
        .split("\n.")
        .map(|statement| statement.replace('\n', " ; ").split_whitespace().map(String::from).collect())
        .collect()
}

impl<'a> Folder<'a> {
    pub fn read(sandbox: &Sandbox, folder: &str, delay: &'a dyn Fn(&str, &str) -> f64) -> Self {
        let mut this =
            Self { drivers: BTreeMap::new(), registers: BTreeMap::new(), known: BTreeMap::new(), delay };
        let board = statements(&sandbox.read(&format!("{folder}/top.blif")));
        this.add_cells("", &board);
        for instance in board.iter().filter(|words| words[0] == "subckt") {
            let device = &instance[1];
            let model = statements(&sandbox.read(&format!("{folder}/{device}.blif")));
            this.add_cells(device, &model);
            let outputs = model.iter().find(|words| words[0] == "outputs").unwrap();
            for (port, net) in instance[2..].iter().map(|pair| pair.split_once('=').unwrap()) {
                let (inside, outside) = ((device.clone(), port.to_owned()), (String::new(), net.to_owned()));
                let (to, from) =
                    if outputs[1..].contains(&inside.1) { (outside, inside) } else { (inside, outside) };
                assert!(this.drivers.insert(to, Driver::Wire(from)).is_none());
            }
        }
        this
    }

    fn add_cells(&mut self, device: &str, model: &[Vec<String>]) {
        let net = |name: &String| (device.to_owned(), name.clone());
        for words in model {
            let (head, cover) =
                words.split_at(words.iter().position(|word| word == ";").unwrap_or(words.len()));
            match head {
                [kind, input, output] if kind == "names" && cover == [";", "1", "1"] => {
                    self.drivers.insert(net(output), Driver::Wire(net(input)))
                }
                [kind, inputs @ .., output] if kind == "names" => {
                    self.drivers.insert(net(output), Driver::Logic(inputs.iter().map(net).collect()))
                }
                [kind, data, output, ..] if kind == "latch" => {
                    self.registers.insert(net(output), net(data));
                    self.drivers.insert(net(output), Driver::Register)
                }
                _ => None,
            };
        }
    }

    /// `None` if no path from a register reaches `net`.
    fn signal(&mut self, net: &Net) -> Option<Signal> {
        if let Some(known) = self.known.get(net) {
            return known.clone();
        }
        let fresh = |time| Signal { time, device: net.0.clone(), has_crossed: false };
        let signal = match self.drivers.get(net)? {
            Driver::Register => Some(fresh(0.0)),
            Driver::Logic(inputs) => {
                inputs.clone().iter().filter_map(|input| self.at_pin(input)).reduce(f64::max).map(fresh)
            }
            Driver::Wire(source) => self.signal(&source.clone()).map(|signal| match &*net.0 {
                here if here.is_empty() || here == signal.device => signal,
                here => {
                    Signal { has_crossed: true, ..fresh(signal.time + (self.delay)(&signal.device, here)) }
                }
            }),
        };
        self.known.insert(net.clone(), signal.clone());
        signal
    }

    /// When a cell that reads `net` has its signal.
    fn at_pin(&mut self, net: &Net) -> Option<f64> {
        self.signal(net).map(|signal| signal.time + if signal.has_crossed { 0.0 } else { 1.0 })
    }

    pub fn longest(&mut self) -> f64 {
        self.registers.clone().values().filter_map(|data| self.at_pin(data)).fold(0.0, f64::max)
    }

    /// The cell that drives `net` through any wires, and the devices that the signal enters on its way.
    fn source(&self, net: &Net) -> (Net, Vec<String>) {
        let Some(Driver::Wire(before)) = self.drivers.get(net) else { return (net.clone(), Vec::new()) };
        let (cell, mut route) = self.source(before);
        route.extend((before.0.is_empty() && !net.0.is_empty()).then(|| net.0.clone()));
        (cell, route)
    }

    /// Asserts that `timing` gives a longest path: one that is in the files, with the right times and crossings.
    #[track_caller]
    pub fn check(&mut self, timing: &Value) {
        assert_eq!(timing["delay"].as_f64(), Some(self.longest()));
        let path = timing["path"].as_array().unwrap();
        let cell = |step: &Value| ["device", "name"].map(|key| step[key].as_str().unwrap().to_owned()).into();
        assert!(self.registers.contains_key(&cell(&path[0])));
        let (mut time, mut crossings) = (0.0, 0);
        for (position, pair) in path.windows(2).enumerate() {
            let (from, to): (Net, Net) = (cell(&pair[0]), cell(&pair[1]));
            let inputs = match &self.drivers[&to] {
                Driver::Logic(inputs) if position + 2 < path.len() => inputs.clone(),
                _ => vec![self.registers[&to].clone()],
            };
            let (_, route) =
                inputs.iter().map(|input| self.source(input)).find(|source| source.0 == from).unwrap();
            let legs =
                [&from.0].into_iter().chain(&route).zip(&route).map(|(from, to)| (self.delay)(from, to));
            time += legs.reduce(|sum, leg| sum + leg).unwrap_or(1.0);
            crossings += route.len();
            assert_eq!((pair[1]["arrival"].as_f64(), &pair[1]["route"]), (Some(time), &Value::from(route)));
        }
        assert_eq!((timing["delay"].as_f64(), &timing["crossings"]), (Some(time), &Value::from(crossings)));
    }
}
