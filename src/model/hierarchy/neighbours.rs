//! The owners of logic that has lost its place in the RTL.
//!
//! A cell belongs to an instance that takes all its results and gives it most of its inputs. Failing that it keeps the
//! instance of its name, unless its results all go elsewhere: then it is glue, of the instance around both.

use super::Member;
use super::tree::{Scope, TOP, Tree};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::Fabric;
use crate::netlist::CellId;

/// Sets the owner of each of `cells` that is guessed.
pub(super) fn guess(fabric: &Fabric<'_>, tree: &Tree, cells: &mut [Member], run: &Run<'_>) -> Result<()> {
    let order = in_order(fabric, cells);
    // The instance around all that each cell feeds, by way of other guessed cells.
    let mut fed: Vec<Option<Scope>> = vec![None; cells.len()];
    for (step, &cell) in order.iter().rev().enumerate() {
        run.poll(step)?;
        let readers = fabric.outputs(cell).flat_map(|net| fabric.readers(net));
        let takers =
            readers.filter_map(|it| if cells[it].is_guessed { fed[it] } else { Some(cells[it].owner) });
        fed[cell] = takers.reduce(|first, second| tree.around(first, second));
    }
    for (step, &cell) in order.iter().enumerate() {
        run.poll(step)?;
        let (Some(fed), named) = (fed[cell], cells[cell].named) else { continue };
        let givers: Vec<_> =
            fabric.inputs(cell).filter_map(|net| fabric.driver(net)).map(|it| cells[it].owner).collect();
        let gives_most = |&scope: &Scope| {
            2 * givers.iter().filter(|&&it| tree.is_within(it, scope)).count() > givers.len()
        };
        let agreed = tree.outwards(fed).find(gives_most).unwrap_or(TOP);
        let by_name = if tree.is_within(named, fed) { named } else { tree.around(named, fed) };
        cells[cell].owner = if tree.is_within(by_name, agreed) { by_name } else { agreed };
    }
    Ok(())
}

/// The guessed cells, each after those that feed it. Those on a loop or behind one are left out.
fn in_order(fabric: &Fabric<'_>, cells: &[Member]) -> Vec<CellId> {
    let guessed = || fabric.cells().filter(|&cell| cells[cell].is_guessed);
    let next =
        |cell| fabric.outputs(cell).flat_map(|net| fabric.readers(net)).filter(|&it| cells[it].is_guessed);
    let mut waits = vec![0_u32; cells.len()];
    guessed().flat_map(next).for_each(|reader| waits[reader] += 1);
    let (mut order, mut done): (Vec<_>, _) = (guessed().filter(|&cell| waits[cell] == 0).collect(), 0);
    while let Some(&cell) = order.get(done) {
        done += 1;
        for reader in next(cell) {
            waits[reader] -= 1;
            order.extend((waits[reader] == 0).then_some(reader));
        }
    }
    order
}
