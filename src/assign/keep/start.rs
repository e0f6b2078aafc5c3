//! Where each vertex of an edited design starts: where its cells were, or else beside its neighbours.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::assign::Problem;
use crate::assign::engine::{Anchor, Place, to_places};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, VertexId};
use crate::partition::replication::Layout;

/// A vertex of an earlier result.
#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    /// Its home, and then its copies. Empty for a vertex that is new.
    pub devices: SmallVec<[BlockId; 2]>,
    /// What it costs to move it, in cells.
    pub weight: f32,
}

/// A place for every vertex, on the FPGAs of a board, and what it costs to leave it.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub layout: Layout,
    pub weights: Vec<f32>,
}

impl Start {
    /// `is_edited` has the devices that have lost a cell, and so may drop the copies that served it.
    pub(crate) fn new(
        problem: &Problem<'_>,
        mut known: Vec<Known>,
        is_edited: &[bool],
        run: &Run<'_>,
    ) -> Result<Self> {
        let graph = problem.graph;
        graph.vertex_ids().filter(|&it| !problem.may_copy(it)).for_each(|it| known[it].devices.truncate(1));
        place_new(graph, &mut known, is_edited.len(), run)?;
        drop_idle_copies(graph, &mut known, is_edited);
        let copies = graph.vertex_ids().flat_map(|it| known[it].devices[1..].iter().map(move |&to| (it, to)));
        let layout = Layout::with_copies(known.iter().map(|it| it.devices[0]).collect(), copies.collect());
        Ok(Self { layout, weights: known.iter().map(|it| it.weight).collect() })
    }

    /// With each weight multiplied by `scale`.
    pub(in crate::assign) fn anchors<const W: usize>(&self, scale: f32) -> Vec<Anchor<W>> {
        let anchor =
            |(place, weight): (Place<W>, &f32)| Anchor { place, weight: scale * weight, is_bound: false };
        to_places(&self.layout).into_iter().zip(&self.weights).map(anchor).collect()
    }
}

/// Logic belongs with what it feeds, so the vertices are placed from their readers backwards, and only then from their
/// drivers forwards. Each goes where most of its nets are already.
fn place_new(graph: &Hypergraph, known: &mut [Known], k: usize, run: &Run<'_>) -> Result<()> {
    let mut touched = vec![SmallVec::<[BlockId; 2]>::new(); graph.net_count()];
    let touch = |touched: &mut [SmallVec<[BlockId; 2]>], vertex: VertexId, device: BlockId| {
        for &net in graph.nets(vertex) {
            if !touched[net].contains(&device) {
                touched[net].push(device);
            }
        }
    };
    for vertex in graph.vertex_ids() {
        known[vertex].devices.iter().for_each(|&device| touch(&mut touched, vertex, device));
    }
    let mut votes = vec![0_usize; k];
    for is_backwards in [true, false] {
        let mut queue: VecDeque<_> = graph.net_ids().filter(|&net| !touched[net].is_empty()).collect();
        let mut step = 0;
        while let Some(net) = queue.pop_front() {
            run.poll(step)?;
            step += 1;
            let driver = graph.wiring(net).driver;
            for &vertex in if is_backwards { driver.as_slice() } else { graph.pins(net) } {
                if !known[vertex].devices.is_empty() {
                    continue;
                }
                votes.fill(0);
                for &net in graph.nets(vertex) {
                    let say = 2 + 3 * usize::from(graph.wiring(net).driver == Some(vertex));
                    touched[net].iter().for_each(|&device| votes[device] += say);
                    queue.extend(touched[net].is_empty().then_some(net));
                }
                let device = BlockId::new((0..k).rev().max_by_key(|&device| votes[device]).unwrap_or(0));
                known[vertex].devices.push(device);
                touch(&mut touched, vertex, device);
            }
        }
    }
    known.iter_mut().filter(|it| it.devices.is_empty()).for_each(|it| it.devices.push(BlockId(0)));
    Ok(())
}

fn drop_idle_copies(graph: &Hypergraph, known: &mut [Known], is_edited: &[bool]) {
    let mut pending: Vec<_> = graph.vertex_ids().filter(|&it| known[it].devices.len() > 1).collect();
    while let Some(vertex) = pending.pop() {
        let driver = |&net| graph.wiring(net).driver;
        let outputs = graph.nets(vertex).iter().filter(|&net| driver(net) == Some(vertex));
        let readers = outputs.flat_map(|&net| graph.pins(net)).filter(|&&reader| reader != vertex);
        let is_read = |device| readers.clone().any(|&reader| known[reader].devices.contains(device));
        if let Some(idle) = known[vertex].devices.iter().skip(1).position(|it| is_edited[*it] && !is_read(it))
        {
            known[vertex].devices.remove(1 + idle);
            pending.extend(
                graph.nets(vertex).iter().filter_map(driver).filter(|&it| known[it].devices.len() > 1),
            );
        }
    }
}
