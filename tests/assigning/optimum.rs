//! Small random problems against every possible answer.

use crate::circuit::{ASSIGN, Answer, Circuit, Dice, Part, Use, sandbox};

/// The least that devices with `uses` cost, if they can be bought. `types` are those chosen so far.
fn price(uses: &[Use], parts: &[Part], types: &mut Vec<usize>) -> Option<usize> {
    let Some(used) = uses.get(types.len()) else { return Some(0) };
    let prices = parts.iter().enumerate().filter_map(|(t, part)| {
        let is_left =
            part.available.is_none_or(|most| types.iter().filter(|&&other| other == t).count() < most);
        (is_left && part.holds(used)).then(|| types.push(t))?;
        let rest = price(uses, parts, types);
        types.pop();
        Some(part.cost + rest?)
    });
    prices.min()
}

/// Calls `visit` with each way to divide `cells` cells into groups of at most `most`.
fn each_division(
    cells: usize,
    most: usize,
    places: &mut Vec<Vec<usize>>,
    visit: &mut dyn FnMut(&[Vec<usize>]),
) {
    if places.len() == cells {
        return visit(places);
    }
    for device in 0..=places.iter().map(|place| place[0] + 1).max().unwrap_or(0) {
        if places.iter().filter(|place| place[0] == device).count() < most {
            places.push(vec![device]);
            each_division(cells, most, places, visit);
            places.pop();
        }
    }
}

/// Calls `visit` with each way to copy the LUTs before `end` to devices that read them and have fewer than `most`.
fn each_copying(
    circuit: &Circuit,
    end: usize,
    most: usize,
    places: &mut [Vec<usize>],
    visit: &mut dyn FnMut(&[Vec<usize>]),
) {
    let Some(cell) = end.checked_sub(1) else { return visit(places) };
    let mut readers = circuit.receivers(places).swap_remove(circuit.inputs + cell);
    let uses = circuit.count(places);
    readers.retain(|&device| !circuit.cells[cell].is_latch && uses[device][0] < most);
    for chosen in 0..1 << readers.len() {
        places[cell].extend(
            readers.iter().enumerate().filter(|(i, _)| chosen >> i & 1 == 1).map(|(_, &device)| device),
        );
        each_copying(circuit, cell, most, places, visit);
        places[cell].truncate(1);
    }
}

fn random_parts(dice: &mut Dice, has_min_use: bool) -> Vec<Part> {
    let part = |_| {
        let limits = [dice.roll(2, 5), dice.roll(1, 2), dice.roll(4, 7)];
        Part {
            cost: 2 * limits[0] + 2 * limits[2] + dice.roll(0, 6) - 8,
            limits,
            available: (dice.roll(1, 4) == 1).then(|| dice.roll(1, 2)),
            is_half_full: has_min_use && dice.roll(1, 4) == 1,
        }
    };
    (0..3).map(part).collect()
}

/// How the search has done against the optimum.
#[derive(Debug, Default)]
struct Tally {
    solvable: usize,
    optimal: usize,
    /// The solvable problems whose optimum is above the bound, which the search cannot tell that it has reached.
    above_bound: usize,
    unsolvable: usize,
    with_copies: usize,
}

impl Tally {
    fn add(
        &mut self,
        circuit: &Circuit,
        parts: &[Part],
        constraints: &str,
        replicate: &str,
        optimum: Option<usize>,
    ) -> Option<Answer> {
        let sandbox = sandbox(circuit, parts);
        sandbox.write("rules.txt", format!("netkerf-constraints 1\n{constraints}"));
        let line =
            format!("{ASSIGN} --preset quality --threads 1 --replicate {replicate} --constraints rules.txt");
        let (outcome, case) = (sandbox.netkerf(&line), format!("{}{parts:?}\n{constraints}", circuit.blif()));
        let Some(optimum) = optimum else {
            assert_eq!(outcome.status, Some(3), "{case}{}", outcome.stderr);
            self.unsolvable += 1;
            return None;
        };
        self.solvable += 1;
        if outcome.status == Some(3) {
            assert!(outcome.stderr.contains("not proved"), "a false proof: {case}{}", outcome.stderr);
            return None;
        }
        let answer = Answer::checked(&sandbox, outcome.json(), circuit, parts);
        assert!(answer.bound <= optimum && optimum <= answer.cost, "{optimum}: {case}{}", answer.summary);
        self.optimal += usize::from(answer.cost == optimum);
        self.above_bound += usize::from(answer.bound < optimum);
        self.with_copies += usize::from(answer.copies() > 0);
        Some(answer)
    }

    #[track_caller]
    fn assert_good(&self, least_solvable: usize) {
        println!("{self:?}");
        assert!(self.solvable >= least_solvable && self.above_bound * 5 >= self.solvable, "{self:?}");
        assert!(self.optimal * 100 >= self.solvable * 95, "{self:?}");
    }
}

fn cheapest(least: &mut Option<usize>, price: Option<usize>) {
    *least = least.iter().copied().chain(price).min();
}

#[test]
fn quality_reaches_the_optimum_and_the_bound_is_never_above_it() {
    let mut tally = Tally::default();
    for seed in 0..100 {
        let mut dice = Dice(seed);
        let (inputs, cells) = (dice.roll(3, 5), dice.roll(7, 9));
        let (circuit, parts) =
            (Circuit::random(&mut dice, inputs, cells, 8, 5), random_parts(&mut dice, true));
        let mut optimum = None;
        each_division(cells, 7, &mut Vec::new(), &mut |places| {
            cheapest(&mut optimum, price(&circuit.count(places), &parts, &mut Vec::new()));
        });
        tally.add(&circuit, &parts, "", "none", optimum);
    }
    tally.assert_good(70);
}

#[test]
fn so_it_does_with_copies() {
    let mut tally = Tally::default();
    for seed in 100..140 {
        let mut dice = Dice(seed);
        let (circuit, mut parts) = (Circuit::random(&mut dice, 3, 7, 10, 8), random_parts(&mut dice, false));
        parts.iter_mut().for_each(|part| part.limits[2] = part.limits[2].min(5));
        let (mut optimum, most) = (None, parts.iter().map(|part| part.limits[0]).max().unwrap());
        each_division(7, 7, &mut Vec::new(), &mut |places| {
            let uses = circuit.count(places);
            let least = uses.len() * parts.iter().map(|part| part.cost).min().unwrap();
            if optimum.is_some_and(|optimum| optimum <= least) || uses.iter().any(|used| used[0] > most) {
                return;
            }
            each_copying(&circuit, 7, most, &mut places.to_vec(), &mut |places| {
                cheapest(&mut optimum, price(&circuit.count(places), &parts, &mut Vec::new()));
            });
        });
        let Some(answer) = tally.add(&circuit, &parts, "", "logic", optimum) else { continue };
        for (cell, copy) in
            (0..7).flat_map(|cell| (1..answer.places[cell].len()).map(move |copy| (cell, copy)))
        {
            let mut without = answer.places.clone();
            without[cell].remove(copy);
            let is_legal =
                circuit.count(&without).iter().zip(&answer.types).all(|(used, &t)| parts[t].holds(used));
            assert!(!is_legal && !circuit.cells[cell].is_latch, "a needless copy with the seed {seed}");
        }
    }
    tally.assert_good(20);
    assert!(tally.with_copies >= 2, "{tally:?}");
}

#[test]
fn so_it_does_within_constraints() {
    let mut tally = Tally::default();
    for seed in 200..260 {
        let mut dice = Dice(seed);
        let (circuit, parts) = (Circuit::random(&mut dice, 4, 8, 8, 5), random_parts(&mut dice, false));
        let first = dice.roll(0, 7);
        let [a, b, c, d] = [0, 3, 6, 1].map(|step| (first + step) % 8);
        let name = |cell| circuit.name(cell);
        // The last two cells are n10 and n11.
        let (set, is_in_set) = ("n1?", |cell: usize| cell >= 6);
        let other = [d, c, (first + 4) % 8].into_iter().find(|&cell| !is_in_set(cell)).unwrap();
        let constraints = format!(
            "fix fpga0 {} {}\nfix fpga4 {}\napart {set} {}\n",
            name(a),
            name(b),
            name(c),
            name(other)
        );
        let obeys = |places: &[Vec<usize>]| {
            places[a] == places[b]
                && places[a] != places[c]
                && (0..8).all(|cell| !is_in_set(cell) || places[cell] != places[other])
        };
        let mut optimum = None;
        each_division(8, 7, &mut Vec::new(), &mut |places| {
            if obeys(places) {
                cheapest(&mut optimum, price(&circuit.count(places), &parts, &mut Vec::new()));
            }
        });
        if let Some(answer) = tally.add(&circuit, &parts, &constraints, "none", optimum) {
            let device = |cell: usize| &answer.summary["devices"][answer.places[cell][0]]["name"];
            assert!(obeys(&answer.places) && device(a) == "fpga0" && device(c) == "fpga4", "the seed {seed}");
        }
    }
    tally.assert_good(30);
}
