//! Random designs, edited and renamed again and again on one board. The board is counted again from the netlists.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::common::random::{Random, random};
use crate::common::{Sandbox, statements};

const INPUTS: usize = 4;
const OUTPUTS: usize = 3;

/// Gate `n` drives net `INPUTS + n`, through a latch if it is registered.
#[derive(Clone)]
struct Gate {
    inputs: Vec<usize>,
    row: String,
    is_registered: bool,
}

struct Design {
    gates: Vec<Gate>,
    outputs: Vec<usize>,
}

impl Design {
    /// A gate reads from at most `reach` gates back, which sets the size of a cut.
    fn new(count: usize, reach: usize, dice: &mut Random) -> Self {
        let mut design = Self { gates: Vec::new(), outputs: Vec::new() };
        for net in INPUTS..INPUTS + count {
            let mut near = || net - 1 - dice.random_range(0..net.min(reach));
            let inputs = BTreeSet::from([net - 1, near(), near()]);
            design.add(inputs.into_iter().collect(), dice);
        }
        design.outputs = (1..=OUTPUTS).map(|part| INPUTS - 1 + count * part / OUTPUTS).collect();
        design
    }

    fn add(&mut self, inputs: Vec<usize>, dice: &mut Random) -> usize {
        let row = inputs.iter().map(|_| if dice.random() { '1' } else { '0' }).collect();
        self.gates.push(Gate { inputs, row, is_registered: dice.random_bool(0.4) });
        INPUTS + self.gates.len() - 1
    }

    /// Puts a registered gate that also reads any other net before an input of some gate.
    fn edit(&mut self, dice: &mut Random) {
        let reader = dice.random_range(0..self.gates.len());
        let inputs =
            BTreeSet::from([self.gates[reader].inputs[0], INPUTS + dice.random_range(0..self.gates.len())]);
        self.gates[reader].inputs[0] = self.add(inputs.into_iter().collect(), dice);
        self.gates.last_mut().unwrap().is_registered = true;
    }

    /// Puts a chain of `count` gates before an input of the gate at `reader`.
    fn grow(&mut self, reader: usize, count: usize, dice: &mut Random) {
        let first = self.gates[reader].inputs[0];
        let second = self.add(vec![first], dice);
        self.gates[reader].inputs[0] = (1..count).fold(second, |last, _| self.add(vec![first, last], dice));
    }

    /// With new names, in a new order.
    fn blif(&self, dice: &mut Random) -> String {
        let mut numbers: Vec<_> = (0..self.gates.len()).collect();
        numbers.shuffle(dice);
        let name = |net: usize| match self.outputs.iter().position(|&it| it == net) {
            Some(output) => format!("y{output}"),
            None if net < INPUTS => format!("a{net}"),
            None => format!("n{}", numbers[net - INPUTS]),
        };
        let mut text = ".model top\n.inputs clk a0 a1 a2 a3\n.outputs y0 y1 y2\n".to_owned();
        for (gate, own) in numbers.iter().map(|&at| (&self.gates[at], name(INPUTS + at))) {
            let (inputs, row) =
                (Vec::from_iter(gate.inputs.iter().map(|&net| name(net))).join(" "), &gate.row);
            text += &match gate.is_registered {
                true => format!(".names {inputs} {own}d\n{row} 1\n.latch {own}d {own} re clk 0\n"),
                false => format!(".names {inputs} {own}\n{row} 0\n"),
            };
        }
        text + ".end\n"
    }
}

/// A device and its pin, or no device and a port of the design.
type End = (String, String);
type Row = BTreeMap<String, String>;

/// What is soldered, by the number of each wire.
fn copper(sandbox: &Sandbox) -> BTreeMap<String, BTreeSet<End>> {
    let mut wires = BTreeMap::<_, BTreeSet<_>>::new();
    for row in sandbox.read_csv::<Row>("out/wiring.csv") {
        let place = if row["device"].is_empty() { "port" } else { "pin" };
        wires.entry(row["wire"].clone()).or_default().insert((row["device"].clone(), row[place].clone()));
    }
    wires
}

/// The ends that the board's netlist joins, each set with those that the devices' own netlists drive.
fn joined(sandbox: &Sandbox) -> Vec<(BTreeSet<End>, BTreeSet<End>)> {
    let mut nets = BTreeMap::<String, (BTreeSet<End>, BTreeSet<End>)>::new();
    let top = statements(&sandbox.read("out/top.blif"));
    for words in top.iter().filter(|words| words[0] == ".subckt") {
        let device = &words[1];
        let rows = sandbox.read_csv::<Row>(&format!("out/{device}.pins.csv"));
        let own = statements(&sandbox.read(&format!("out/{device}.blif")));
        let outputs: Vec<_> =
            own.iter().filter(|words| words[0] == ".outputs").flat_map(|words| &words[1..]).collect();
        for (port, net) in words[2..].iter().map(|pair| pair.split_once('=').unwrap()) {
            let end = (device.clone(), rows.iter().find(|row| row["port"] == port).unwrap()["pin"].clone());
            let (ends, drivers) = nets.entry(net.into()).or_default();
            drivers.extend(outputs.iter().any(|it| *it == port).then(|| end.clone()));
            ends.insert(end);
        }
    }
    for port in
        top.iter().filter(|words| [".inputs", ".outputs"].contains(&&*words[0])).flat_map(|words| &words[1..])
    {
        nets.entry(port.clone()).and_modify(|net| _ = net.0.insert((String::new(), port.clone())));
    }
    nets.into_values().collect()
}

#[derive(Default, Debug)]
struct Seen {
    kept: usize,
    moved: usize,
    rewired: usize,
}

/// `options` say what the board is. Each rerun must keep it, or be refused and then say what `--rewire` does.
fn edit_in_turn(seed: u64, options: &str, seen: &mut Seen) {
    let (sandbox, dice) = (Sandbox::new(), &mut random(seed));
    let is_shared = options.contains("--multiplex");
    let (pins, luts, gates, reach) = if is_shared { (18, 250, 190, 40) } else { (40, 60, 70, 7) };
    let part =
        format!("<device name='p' cost='1' pins='{pins}'><resource name='lut' count='{luts}'/></device>");
    sandbox.write(
        "parts.xml",
        format!("<library name='l'><cell type='$lut' resource='lut'/><cell type='$latch'/>{part}</library>"),
    );
    let fpgas = ["u", "v", "w"].map(|name| format!("<fpga name='{name}' type='p'/>")).concat();
    sandbox.write(
        "row.xml",
        format!("<board>{fpgas}<link from='u' to='v' wires='9'/><link from='v' to='w' wires='9'/></board>"),
    );
    sandbox.write("few.xml", sandbox.read("row.xml").replace("'9'", "'4'"));
    let mut design = Design::new(gates + dice.random_range(0..20), reach, dice);
    let line =
        format!("assign design.blif --devices parts.xml --preset fast --threads 1 -o out --json {options}");
    sandbox.write("design.blif", design.blif(dice)).netkerf(&format!("{line} --max-use 0.6")).ok();
    let (line, mut board, mut drivers) = (format!("{line} --from out"), copper(&sandbox), BTreeMap::new());
    for step in 0..5 {
        for (ends, driving) in joined(&sandbox) {
            let (number, _) = board
                .iter()
                .find(|wire| wire.1.is_superset(&ends))
                .expect("a net is on no wire of the board");
            let known: &mut BTreeSet<_> = drivers.entry(number.clone()).or_default();
            known.extend(driving);
            assert!(known.len() < 2, "seed {seed}: wire {number} is driven from {known:?}");
        }
        match step {
            0 => {}
            1 => {
                design.gates[30].row =
                    design.gates[30].row.replace('0', "-").replace('1', "0").replace('-', "1")
            }
            2 => {
                // More than its device has room for, and bound so tightly that older cells must give way.
                (0..9).for_each(|reader| design.grow(gates / 2 + reader, 4, dice));
            }
            _ => (0..*[1, 2, 6].choose(dice).unwrap()).for_each(|_| design.edit(dice)),
        }
        let before = sandbox.write("design.blif", design.blif(dice)).files("out");
        let mut outcome = sandbox.netkerf(&line);
        if outcome.status == Some(3) {
            let refusal = outcome.fails(3, &["no longer fits the board"]).stderr;
            assert!(sandbox.files("out") == before);
            // A new wire needs a link and pins that are free.
            if options.contains("--board") || refusal.contains("pins, and has") {
                return;
            }
            outcome = sandbox.netkerf(&format!("{line} --rewire")).warns(&["[rewired]"]);
            let wires = board.len();
            for row in sandbox.read_csv::<Row>("out/changes.csv") {
                let (ends, end) = (
                    board.entry(row["wire"].clone()).or_default(),
                    (row["device"].clone(), row["place"].clone()),
                );
                match &*row["action"] {
                    "connect" => assert!(ends.insert(end)),
                    "disconnect" => assert!(ends.remove(&end)),
                    // Only a port's wire may get another driver.
                    action => assert!(
                        action == "turn"
                            && ends.first().unwrap().0.is_empty()
                            && drivers.remove(&row["wire"]).is_some()
                    ),
                }
            }
            let asked =
                refusal.split(" more wire").filter_map(|text| text.rsplit(' ').next()?.parse::<usize>().ok());
            assert_eq!(asked.sum::<usize>(), board.len() - wires, "seed {seed}: {refusal}");
            board.retain(|_, ends| !ends.is_empty());
            drivers.retain(|number, _| board.contains_key(number));
            seen.rewired += 1;
        }
        let summary = outcome.json();
        let rerun = &summary["rerun"];
        assert_eq!(summary["multiplexing"].is_object(), is_shared, "seed {seed}, step {step}: {summary}");
        if step == 1 && summary["copies"] == 0 {
            assert_eq!(rerun["changed_devices"].as_array().unwrap().len(), 1, "seed {seed}: {rerun}");
        }
        assert_eq!(copper(&sandbox), board, "seed {seed}, step {step}");
        sandbox.netkerf("verify design.blif out --devices parts.xml").ok();
        for device in rerun["unchanged_devices"].as_array().unwrap() {
            let file = format!("{}.blif", device.as_str().unwrap());
            assert!(sandbox.files("out")[&file] == before[&file]);
            seen.kept += usize::from(step > 0);
        }
        assert!(
            step > 0 || (rerun["changed_devices"] == serde_json::json!([]) && rerun["new_cells"] == 0),
            "seed {seed}: {rerun}"
        );
        seen.moved += usize::from(rerun["moved_cells"] != 0);
    }
    sandbox
        .netkerf(&format!(
            "convert out/whole{}.blif --flatten -o flat.blif",
            if is_shared { "-plain" } else { "" }
        ))
        .ok();
    sandbox.assert_equivalent("dsec", "design.blif", "flat.blif");
}

#[test]
fn a_board_is_kept_or_its_changes_are_listed() {
    let mut seen = Seen::default();
    for seed in 0..3 {
        edit_in_turn(
            seed,
            ["", "--spare-wires 0", "--spare-wires 0 --replicate none"][seed as usize % 3],
            &mut seen,
        );
    }
    assert!(seen.kept > 0 && seen.moved > 0 && seen.rewired > 0, "{seen:?}");
}

#[test]
fn a_board_of_links_is_kept() {
    let mut seen = Seen::default();
    (10..12).for_each(|seed| edit_in_turn(seed, "--board row.xml", &mut seen));
    assert!(seen.kept > 0, "{seen:?}");
}

#[test]
fn a_multiplexed_board_is_kept() {
    let mut seen = Seen::default();
    // The first board's wires all run one way, and take all pins. It refuses an edit that needs the other way.
    for seed in [20, 24] {
        edit_in_turn(seed, "--multiplex --replicate none", &mut seen);
    }
    edit_in_turn(21, "--multiplex --replicate none --board few.xml", &mut seen);
    assert!(seen.kept > 1 && seen.rewired == 0, "{seen:?}");
}
