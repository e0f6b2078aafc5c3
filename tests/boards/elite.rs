//! EDA Elite cases, scored here by the contest's rules and solved by brute force.

use crate::common::{Sandbox, repository};
use crate::designs::Dice;

/// Nodes of one unit each on a chain of FPGAs.
struct Case {
    fpgas: usize,
    nodes: usize,
    room: usize,
    signals: usize,
    most_hops: usize,
    /// Source, weight and sinks.
    nets: Vec<(usize, usize, Vec<usize>)>,
}

/// A node's home, and a bit for each FPGA that holds it.
type Place = (usize, u128);

impl Case {
    fn write(&self, sandbox: &Sandbox) {
        let info =
            (0..self.fpgas).map(|fpga| format!("F{fpga} {} 0 {} 0 0 0 0 0 0\n", self.signals, self.room));
        let are = (0..self.nodes).map(|node| format!("g{node} 0 1 0 0 0 0 0 0\n"));
        let net = self.nets.iter().map(|(source, weight, sinks)| {
            format!(
                "g{source} {weight}{}\n",
                sinks.iter().map(|sink| format!(" g{sink}")).collect::<String>()
            )
        });
        let topo = (1..self.fpgas).map(|fpga| format!("\nF{} F{fpga}", fpga - 1));
        sandbox.write("design.info", info.collect::<String>()).write("design.are", are.collect::<String>());
        sandbox.write("design.net", net.collect::<String>());
        sandbox.write("design.topo", self.most_hops.to_string() + &topo.collect::<String>());
    }

    fn read_answer(&self, text: &str) -> Vec<Place> {
        let mut places = vec![(usize::MAX, 0); self.nodes];
        assert_eq!(text.lines().count(), self.fpgas);
        for (fpga, line) in text.lines().enumerate() {
            for word in line.strip_prefix(&format!("F{fpga}:")).unwrap().split_whitespace() {
                let place = &mut places[word[1..].trim_end_matches('*').parse::<usize>().unwrap()];
                place.1 |= 1 << fpga;
                if !word.ends_with('*') {
                    assert_eq!(std::mem::replace(&mut place.0, fpga), usize::MAX);
                }
            }
        }
        places
    }

    /// The total hop length; `None` if a rule is broken.
    fn score(&self, places: &[Place]) -> Option<usize> {
        if (0..self.fpgas)
            .any(|fpga| places.iter().filter(|place| place.1 >> fpga & 1 == 1).count() > self.room)
        {
            return None;
        }
        let (mut total, mut signals) = (0, vec![0; self.fpgas]);
        for (source, weight, sinks) in &self.nets {
            let (home, held) = places[*source];
            let targets = sinks.iter().fold(0, |all, &sink| all | places[sink].1) & !held;
            signals[home] += if targets == 0 { 0 } else { *weight };
            for target in (0..self.fpgas).filter(|fpga| targets >> fpga & 1 == 1) {
                total += weight * Some(home.abs_diff(target)).filter(|&hops| hops <= self.most_hops)?;
                signals[target] += weight;
            }
        }
        signals.iter().all(|&used| used <= self.signals).then_some(total)
    }

    /// Tries every place for the nodes after `places`, with up to `spare` copies.
    fn optimum(&self, places: &mut Vec<Place>, spare: u32) -> Option<usize> {
        if places.len() == self.nodes {
            return self.score(places);
        }
        let all = (0..self.fpgas).flat_map(|home| (1..1u128 << self.fpgas).map(move |set| (home, set)));
        let open = all.filter(|&(home, set)| set >> home & 1 == 1 && set.count_ones() <= spare + 1);
        open.filter_map(|place| {
            places.push(place);
            let best = self.optimum(places, spare + 1 - place.1.count_ones());
            places.pop();
            best
        })
        .min()
    }
}

#[test]
fn small_cases_get_their_optimum_or_are_refused_if_they_have_none() {
    let (sandbox, mut dice, mut refused) = (Sandbox::new(), Dice(1), 0);
    for index in 0..12 {
        let net =
            |_| (dice.below(5), 1 + dice.below(4), (0..=dice.below(2)).map(|_| dice.below(5)).collect());
        let nets = (0..7).map(net).collect();
        let case = Case {
            fpgas: 3,
            nodes: 5,
            room: 2 + index % 2,
            signals: 4 + index,
            most_hops: 1 + index / 2 % 2,
            nets,
        };
        case.write(&sandbox);
        let outcome = sandbox.netkerf("assign design.info -o out --json");
        let Some(optimum) = case.optimum(&mut Vec::new(), (3 * case.room - 5) as u32) else {
            outcome.fails(3, &["no legal mapping"]);
            refused += 1;
            continue;
        };
        assert_eq!(outcome.json()["board"]["hops"], optimum, "case {index}");
        assert_eq!(case.score(&case.read_answer(&sandbox.read("out/design.fpga.out"))), Some(optimum));
        assert_eq!(sandbox.netkerf("verify design.info out --json").json()["hops"], optimum);
    }
    assert!((1..6).contains(&refused), "{refused}");
}

/// Heavy pairs in a row, on more FPGAs than one word has bits.
#[test]
fn a_long_row_finds_its_order_on_seventy_fpgas() {
    let nets = (1..24).map(|node| (node - 1, if node % 2 == 1 { 9 } else { 1 }, vec![node])).collect();
    let (case, sandbox) =
        (Case { fpgas: 70, nodes: 24, room: 2, signals: 99, most_hops: 3, nets }, Sandbox::new());
    case.write(&sandbox);
    sandbox.netkerf("assign design.info -o out --preset fast").ok();
    assert_eq!(case.score(&case.read_answer(&sandbox.read("out/design.fpga.out"))), Some(11));
}

fn example() -> Sandbox {
    let sandbox = Sandbox::new();
    for file in ["design.info", "design.are", "design.net", "design.topo"] {
        sandbox.write(file, std::fs::read(repository(&format!("formats/boards/elite/{file}"))).unwrap());
    }
    sandbox
}

#[test]
fn the_example_copies_its_enable() {
    let sandbox = example();
    assert_eq!(sandbox.netkerf("assign design.info -o out --json").json()["board"]["hops"], 3);
    assert_eq!(sandbox.read("out/design.fpga.out").matches("enable*").count(), 2);
    assert_eq!(
        sandbox.netkerf("assign design.info -o out --json --replicate none").json()["board"]["hops"],
        5
    );
    assert_eq!(sandbox.netkerf("stats design.info --json").json()["cells"], 7);
    sandbox.netkerf("assign design.info -o out --devices xc3000").fails(2, &["leave out --devices"]);
}

#[test]
fn verify_judges_an_answer_from_anywhere() {
    let sandbox = example();
    let verify = |answer: &str| {
        sandbox.write("theirs/design.fpga.out", answer).netkerf("verify design.info theirs --json")
    };
    assert_eq!(verify("FPGA1: r1 r2 enable\nFPGA2: r3 r4\nFPGA3: r5 r6\n").json()["hops"], 6);
    verify("FPGA1: r1 r2 r3 enable\nFPGA2: r4\nFPGA3: r5 r6\n").fails(1, &["FPGA1 uses 3 ff of 2"]);
    verify("FPGA1: r1 r3 enable\nFPGA2: r2 r4\nFPGA3: r5 r6\n").fails(1, &["external signals of 8"]);
    verify("FPGA1: r1 r2 enable*\nFPGA2: r3 r4\nFPGA3: r5 r6\n")
        .fails(1, &["does not place the node `enable`"]);
    verify("FPGA1: r1 r2 enable\nFPGA2: r3 r4 enable\nFPGA3: r5 r6\n").fails(1, &["placed twice"]);
    sandbox.write("design.topo", "1\nFPGA1 FPGA2\nFPGA2 FPGA3\n");
    verify("FPGA1: r1 r2 enable\nFPGA2: r3 r4\nFPGA3: r5 r6\n")
        .fails(1, &["net 1 must go from FPGA1 to FPGA3"]);
}

#[test]
fn a_malformed_case_is_refused_at_its_line() {
    let cases = [
        ("design.info", "FPGA1 8 2\n", "design.info:1", "2 numbers, not 9"),
        ("design.info", "A 1 1 1 1 1 1 1 1 1\nA 1 1 1 1 1 1 1 1 1\n", "design.info:2", "two devices named"),
        ("design.info", "\n", "design.info", "lists no FPGA"),
        ("design.are", "a 0 0 0 0 0 0 0 -1\n", "design.are:1", "`-1` is no count"),
        ("design.are", "a* 0 0 0 0 0 0 0 0\n", "design.are:1", "mark of a copy"),
        ("design.net", "r1 1 r2\nr2 1 enabel\n", "design.net:2", "did you mean `enable`"),
        ("design.net", "r1\n", "design.net:1", "no weight"),
        ("design.topo", "FPGA1 FPGA2\n", "design.topo:1", "most hops"),
        ("design.topo", "2\nFPGA1\n", "design.topo:2", "no link"),
    ];
    for (file, text, place, words) in cases {
        example().write(file, text).netkerf("assign design.info -o out").fails(1, &[place, words]);
    }
    let sandbox = example();
    std::fs::remove_file(sandbox.path("design.topo")).unwrap();
    sandbox.netkerf("assign design.info -o out").fails(1, &["cannot read", "design.topo"]);
}
