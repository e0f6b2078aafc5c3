//! Huang and Kahng's Theorems 1 to 3: overlapping devices never beat disjoint ones.

use crate::base::error::{Error, Result};
use crate::hypergraph::{Hypergraph, VertexId, Weight};
use crate::partition::order::Measure;

/// Turns overlapping devices into disjoint ones that cover the same vertices, at no higher cost.
///
/// Each device keeps some of its own vertices, in rising order, and needs no more pins than before: a net
/// costs a pin when it also touches a vertex outside the device, or a port. So each still fits its type,
/// whatever the type is, unless that has a least use. A device that comes back empty need not be bought.
/// Vertices in no device, such as pads, stay outside.
///
/// This is the proof of Theorem 3 in Huang and Kahng, "Multi-Way System Partitioning into a Single Type or
/// Multiple Types of FPGAs", FPGA 1995: some device can always give up all that it shares.
///
/// ```
/// use netkerf::{HypergraphBuilder, VertexId, make_disjoint};
///
/// let [a, b, c, d] = [0, 1, 2, 3].map(VertexId::new);
/// let mut builder = HypergraphBuilder::with_vertices(4)?;
/// for net in [[a, b], [a, b], [b, c], [c, d]] {
///     builder.add_net(net, 1)?;
/// }
/// // Without `b`, the first device would need two pins in place of one.
/// let devices = make_disjoint(&builder.build(), &[vec![a, b], vec![b, c, d]])?;
/// assert_eq!(devices, [[a, b], [c, d]]);
/// # Ok::<(), netkerf::Error>(())
/// ```
pub fn make_disjoint(graph: &Hypergraph, devices: &[Vec<VertexId>]) -> Result<Vec<Vec<VertexId>>> {
    let mut devices = devices.to_vec();
    let mut owners = vec![0u32; graph.vertex_count()];
    for (index, device) in devices.iter_mut().enumerate() {
        device.sort_unstable();
        device.dedup();
        if let Some(vertex) = device.last().filter(|vertex| vertex.index() >= owners.len()) {
            let message = format!("device {index} holds vertex {vertex}, which does not exist");
            return Err(Error::input(
                message,
                format!("use ids below {}, the number of vertices", owners.len()),
            ));
        }
        device.iter().for_each(|&vertex| owners[vertex] += 1);
    }
    let mut inside = vec![0; graph.net_count()];
    let mut waiting: Vec<_> =
        devices.iter_mut().map(|device| (pins(graph, device, &mut inside), device)).collect();
    while !waiting.is_empty() {
        let unshared =
            |device: &[VertexId]| device.iter().copied().filter(|&v| owners[v] == 1).collect::<Vec<_>>();
        let needless = waiting.iter().position(|(_, device)| device.iter().all(|&vertex| owners[vertex] > 1));
        let yielding = needless
            .or_else(|| {
                waiting.iter().position(|(had, device)| pins(graph, &unshared(device), &mut inside) <= *had)
            })
            .ok_or_else(|| Error::internal("no device can give up the vertices that it shares"))?;
        waiting.remove(yielding).1.retain(|&vertex| {
            owners[vertex] -= 1;
            owners[vertex] == 0
        });
    }
    Ok(devices)
}

/// `inside` has a 0 for each net, before and after.
fn pins(graph: &Hypergraph, device: &[VertexId], inside: &mut [u32]) -> Weight {
    let nets = || device.iter().flat_map(|&vertex| graph.nets(vertex)).copied();
    nets().for_each(|net| inside[net] += 1);
    let leaving = nets().filter(|&net| {
        let held = std::mem::take(&mut inside[net]) as usize;
        held > 0 && (held < graph.net_size(net) || Measure::Pins.leaves(graph, net))
    });
    leaving.map(|net| Measure::Pins.of(graph, net)).sum()
}
