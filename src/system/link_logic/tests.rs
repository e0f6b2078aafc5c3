use std::collections::BTreeSet;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{LinkLogic, Marks};
use crate::base::error::Result;
use crate::base::run::with_threads;
use crate::formats::{Source, blif};
use crate::netlist::Names;

/// The link logic of a board whose one device is `body`, with `@` for the prefix of each name.
fn read(body: &str) -> Result<LinkLogic> {
    let board = ".model top\n.inputs link_clk\n.subckt device link_clk=link_clk\n.end\n";
    let text = format!("{board}.model device\n.inputs link_clk\n{body}.end\n").replace('@', "netkerf_link_");
    with_threads(1, |run| {
        let netlist = blif::read(&[Source::from_text("board.blif", text)], run)?;
        let module = |name| netlist.names.find(name).and_then(|name| netlist.modules.find(name)).unwrap();
        let modules = (module("top"), &[module("device")][..]);
        LinkLogic::of_board(&netlist, modules, "link_clk", Marks::Name(&Names::default()), run)
    })
}

/// A shift register whose first stage takes the NOR of the `watched` ones.
fn ring(stages: usize, watched: impl Iterator<Item = usize>) -> String {
    let mut body = String::from(".names @any\n");
    let mut any = String::from("@any");
    for stage in watched {
        writeln!(body, ".names {any} @s{stage} @any{stage}\n00 0").unwrap();
        any = format!("@any{stage}");
    }
    writeln!(body, ".names {any} @idle\n0 1\n.latch @idle @s0 re link_clk 0").unwrap();
    (1..stages).for_each(|stage| writeln!(body, ".latch @s{} @s{stage} re link_clk 0", stage - 1).unwrap());
    body
}

#[test]
fn a_ring_of_any_length_is_proved_unless_it_overlooks_a_stage() {
    for frame in 2..=64 {
        let logic = read(&ring(frame, 0..frame - 1)).unwrap();
        assert!(logic.frame == frame && logic.startup_cycles <= frame, "{logic:?}");
        let careless = read(&ring(frame, (0..frame - 1).filter(|&stage| stage != frame / 2 - 1)));
        assert!(!careless.is_ok_and(|logic| logic.frame == frame), "{frame}");
    }
    assert!(read(&ring(65, 0..64)).is_err());
}

/// Rings with some rows of their LUTs changed and with further flip-flops, against a run from each of their states.
#[test]
fn what_is_proved_holds_from_every_state() {
    let (mut random, mut proved, mut refused) = (Xoshiro256PlusPlus::seed_from_u64(1), 0, 0);
    for _ in 0..600 {
        let (stages, count) = (random.random_range(1..5), random.random_range(5..9));
        // The inputs and the table of the LUT before each flip-flop.
        let mut luts = vec![(Vec::from_iter(0..stages), 1_u32)];
        luts.extend((1..stages).map(|stage| (vec![stage - 1], 0b10)));
        for own in stages..count {
            let other = if random.random_bool(0.1) { own } else { random.random_range(0..own) };
            let inputs = BTreeSet::from([own - 1, other]);
            let table = random.random_range(0..1 << (1 << inputs.len()));
            luts.push((Vec::from_iter(inputs), table));
        }
        luts[0].1 ^= u32::from(random.random_bool(0.5)) << random.random_range(0..1 << stages);
        let mut body = String::new();
        for (own, (inputs, table)) in luts.iter().enumerate() {
            let names: String = inputs.iter().map(|input| format!("@s{input} ")).collect();
            writeln!(body, ".latch @next{own} @s{own} re link_clk 0\n.names {names}@next{own}").unwrap();
            for row in (0..1 << inputs.len()).filter(|row| table >> row & 1 == 1) {
                let bits: String =
                    (0..inputs.len()).map(|bit| if row >> bit & 1 == 1 { '1' } else { '0' }).collect();
                writeln!(body, "{bits} 1").unwrap();
            }
        }
        let Ok(logic) = read(&body) else {
            refused += 1;
            continue;
        };
        let next = |&state: &u32| {
            let row = |inputs: &[usize]| inputs.iter().rfold(0, |row, input| row << 1 | state >> input & 1);
            Some(luts.iter().rfold(0, |next, (inputs, table)| next << 1 | table >> row(inputs) & 1))
        };
        let from = |state| std::iter::successors(Some(state), next).skip(logic.startup_cycles);
        let frame: BTreeSet<_> = from(0).take(1 << count).collect();
        assert_eq!(frame.len(), logic.frame, "{body}");
        assert!((0..1 << count).all(|state| from(state).take(1).all(|it| frame.contains(&it))), "{body}");
        proved += 1;
    }
    assert!(proved > 200 && refused > 100, "{proved} are proved, and {refused} refused");
}
