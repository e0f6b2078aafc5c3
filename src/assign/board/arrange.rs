//! Exchanging all that two FPGAs hold: the quadratic assignment problem, by annealing.

use rand::RngExt;

use super::prices::Prices;
use super::set::Set;
use super::state::State;
use super::task::Task;
use crate::base::random::Seed;
use crate::base::run::Run;

/// The FPGA to which the contents of each should go, found in about `work` steps.
pub(super) fn arrange<const W: usize>(
    task: &Task,
    state: &State<'_, W>,
    prices: &Prices<'_>,
    work: u64,
    seed: Seed,
    run: &Run<'_>,
) -> Vec<usize> {
    let k = task.fpga_count();
    let (traffic, open) = (traffic(state, k), open_fpgas(task, state));
    let pair = |a: usize, b: usize, at_a: usize, at_b: usize| {
        let ([weight, wires], [length, toll]) = (traffic[a * k + b], prices.table[at_a * k + at_b]);
        weight * length + wires * toll
    };
    // Only contents with traffic count, which on a large board may be few.
    let busy: Vec<usize> =
        (0..k).filter(|&a| traffic[a * k..][..k].iter().any(|pair| *pair != [0.0; 2])).collect();
    let (mut at, mut random) = ((0..k).collect::<Vec<_>>(), seed.random());
    let (mut best, mut holder, mut lowest, mut now) = (at.clone(), at.clone(), -1e-3, 0.0);
    let (total, count) = (traffic.iter().map(|[weight, _]| weight).sum::<f32>(), busy.len() as u64);
    let (hot, trials) = (
        0.2 * total / count as f32,
        (work / count.max(1)).clamp(20 * count * count.min(32), 40 * count.pow(3)),
    );
    for trial in 0..trials {
        let [a, near] = [(); 2].map(|()| busy[random.random_range(0..busy.len())]);
        let b =
            if random.random() { near } else { holder[task.network.neighbour(at[near], random.random())] };
        if trial % 4096 == 0 && run.should_stop() {
            break;
        }
        if a == b || !open[a].has(at[b]) || !open[b].has(at[a]) {
            continue;
        }
        let moved =
            |c: usize, from: usize, to: usize, of: usize| pair(of, c, to, at[c]) - pair(of, c, from, at[c]);
        let others = busy.iter().copied().filter(|&c| c != a && c != b);
        let rise: f32 = others.map(|c| moved(c, at[a], at[b], a) + moved(c, at[b], at[a], b)).sum();
        let heat = hot * 0.05f32.powf(trial as f32 / trials as f32);
        if rise < -heat * random.random::<f32>().ln() {
            holder.swap(at[a], at[b]);
            at.swap(a, b);
            now += f64::from(rise);
            if now < lowest {
                lowest = now;
                best.clone_from(&at);
            }
        }
    }
    best
}

/// The weight and the wires between each pair of FPGAs, in both directions together.
fn traffic<const W: usize>(state: &State<'_, W>, k: usize) -> Vec<[f32; 2]> {
    let mut traffic = vec![[0.0; 2]; k * k];
    for net in &state.nets {
        for target in net.targets().iter() {
            for index in [net.source as usize * k + target, target * k + net.source as usize] {
                traffic[index] = [traffic[index][0] + net.weight, traffic[index][1] + net.wires];
            }
        }
    }
    traffic
}

/// For each FPGA, those that may hold its contents and would be no more overfull with them.
fn open_fpgas<const W: usize>(task: &Task, state: &State<'_, W>) -> Vec<Set<W>> {
    let fpgas = 0..task.fpga_count();
    let roomy = |from: usize| {
        let overload = |fpga| task.overload(fpga, state.load(from));
        fpgas.clone().filter(|&to| overload(to) <= overload(from)).collect()
    };
    let mut open: Vec<Set<W>> = fpgas.clone().map(roomy).collect();
    for (place, &allowed) in state.places.iter().zip(&state.layer.allowed) {
        place.set.iter().for_each(|fpga| open[fpga] = open[fpga] & allowed);
    }
    open
}
