//! Short proofs that nothing fits.

use rustc_hash::FxHashMap;

use super::bound::{self, Need, Subject};
use super::{Problem, Rules, TypeId};
use crate::hypergraph::{VertexId, Weight, add_weights};

/// Why no assignment exists.
pub(super) struct Proof {
    pub cause: String,
    /// What to do, if no small change to the library is known to help.
    pub remedy: &'static str,
    /// The pins that some device lacks, if that is the cause.
    pub pins_lacking: Option<Weight>,
}

impl Proof {
    fn new(cause: String, remedy: &'static str) -> Self {
        Self { cause, remedy, pins_lacking: None }
    }
}

/// A proof that a problem with vertices has no answer, if one is found.
pub(super) fn impossible(problem: &Problem<'_>) -> Option<Proof> {
    if problem.types().next().is_none() {
        let cause = format!("the library `{}` has no device available", problem.library.name());
        return Some(Proof::new(cause, "add a device to it, or raise the number available"));
    }
    contradiction(problem)
        .or_else(|| homeless(problem))
        .or_else(|| shortage(problem))
        .or_else(|| underuse(problem))
}

fn contradiction(problem: &Problem<'_>) -> Option<Proof> {
    let (Rules { fixed, apart, .. }, name) = (&problem.rules, problem.name);
    let refuse = |cause| Some(Proof::new(cause, "remove one of the two constraints"));
    let mut numbers = FxHashMap::default();
    for &(vertex, number) in fixed {
        let first = *numbers.entry(vertex).or_insert(number);
        if first != number {
            return refuse(format!("{} is fixed to both fpga{first} and fpga{number}", name(vertex)));
        }
    }
    for sets in apart {
        let mut owners = FxHashMap::default();
        for (set, vertex) in sets.iter().enumerate().flat_map(|(i, set)| set.iter().map(move |&v| (i, v))) {
            let place = numbers.get(&vertex).ok_or(vertex);
            let (other_set, other) = *owners.entry(place).or_insert((set, vertex));
            if other_set != set {
                return refuse(match place {
                    Ok(number) if other != vertex => {
                        format!(
                            "{} and {} are kept apart, and both fixed to fpga{number}",
                            name(other),
                            name(vertex)
                        )
                    }
                    _ => format!("{} is to be kept apart from itself", name(vertex)),
                });
            }
        }
    }
    None
}

/// A vertex, or the vertices fixed to one device, that no type can hold.
fn homeless(problem: &Problem<'_>) -> Option<Proof> {
    let (graph, all) = (problem.graph, problem.types().collect::<Vec<_>>());
    let mut open: FxHashMap<VertexId, Vec<TypeId>> = FxHashMap::default();
    for rule in &problem.rules.limited {
        for &vertex in &rule.vertices {
            open.entry(vertex).or_insert_with(|| all.clone()).retain(|id| rule.types.contains(id));
        }
    }
    let port_pins = |vertex: VertexId| {
        // Of the nets that a vertex reads, those that a copy can drive may stay inside.
        let paid = graph.nets(vertex).iter().copied().map(|net| (net, graph.wiring(net))).filter(
            move |(_, wiring)| {
                wiring.port
                    && wiring.driver.is_none_or(|driver| driver == vertex || !problem.may_copy(driver))
            },
        );
        paid.map(|(net, wiring)| (net, Weight::from(wiring.wires)))
    };
    let alone = graph.vertex_ids().find_map(|vertex| {
        let (types, pins) = (open.get(&vertex).unwrap_or(&all), port_pins(vertex).map(|port| port.1).sum());
        no_home(problem, &|| (problem.name)(vertex), graph.weights(vertex), pins, types)
    });
    let mut fixed: Vec<(u32, VertexId)> =
        problem.rules.fixed.iter().map(|&(v, number)| (number, v)).collect();
    fixed.sort_unstable();
    fixed.dedup();
    let together = fixed.chunk_by(|a, b| a.0 == b.0).filter_map(|group| {
        let (mut load, mut types) = (vec![0; graph.resource_count()], all.clone());
        let mut ports = FxHashMap::default();
        for (_, vertex) in group {
            add_weights(&mut load, graph.weights(*vertex));
            types.retain(|id| open.get(vertex).is_none_or(|own| own.contains(id)));
            ports.extend(port_pins(*vertex));
        }
        no_home(
            problem,
            &|| format!("what is fixed to fpga{}", group[0].0),
            &load,
            ports.values().sum(),
            &types,
        )
    });
    alone.into_iter().chain(together).next()
}

/// Why none of `types` holds something that has `load` and `pins` of the design's ports, if none does.
fn no_home(
    problem: &Problem<'_>,
    name: &dyn Fn() -> String,
    load: &[Weight],
    pins: Weight,
    types: &[TypeId],
) -> Option<Proof> {
    let offer = |id: TypeId| &problem.offers[id];
    let roomy = types.iter().copied().filter(|&id| offer(id).has_room(load));
    if let Some(id) = roomy.max_by_key(|&id| offer(id).pins) {
        let most = offer(id).pins;
        return (pins > most).then(|| Proof {
            cause: format!(
                "{} is on {pins} of the design's ports, and the best device for it, {}, has {most} pins: {} too few",
                name(),
                problem.type_name(id),
                pins - most
            ),
            remedy: "give a device with more pins",
            pins_lacking: Some(pins - most),
        });
    }
    let worst = |id: TypeId| {
        let over = |r: usize| (load[r] - offer(id).capacity[r]) as f64 / load[r].max(1) as f64;
        (0..load.len()).map(|r| (over(r), r, id)).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let Some((_, r, id)) = types.iter().filter_map(|&id| worst(id)).min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Some(Proof::new(
            format!("the constraints leave no available type to {}", name()),
            "allow it another type",
        ));
    };
    let (needed, most) = (load[r], offer(id).capacity[r]);
    let cause = format!(
        "{} is larger than any device open to it: it needs {needed} {}, and the nearest, {}, holds {most}: {} too few",
        name(),
        problem.resource_name(r),
        problem.type_name(id),
        needed - most
    );
    Some(Proof::new(cause, "give a larger device, or divide it"))
}

/// Something of which all the available devices together have too little.
fn shortage(problem: &Problem<'_>) -> Option<Proof> {
    let offered = |need: &Need| need.offered(&problem.offers, problem.graph.vertex_count());
    let need = bound::needs(problem).into_iter().find(|need| offered(need) < need.amount)?;
    let (amount, offered) = (need.amount, offered(&need));
    let what = match need.subject {
        Subject::Resource(r) => problem.resource_name(r).into(),
        Subject::Pins => "pins or more".into(),
        Subject::Devices => "devices or more".into(),
        Subject::Room(vertex) => format!("places as large as {}", (problem.name)(vertex)),
        Subject::Limited(vertex, r) => {
            format!("{} on the types that {} is limited to", problem.resource_name(r), (problem.name)(vertex))
        }
    };
    Some(Proof {
        cause: format!(
            "the design needs {amount} {what}, and the available devices give it {offered}: {} too few",
            amount - offered
        ),
        remedy: "make more devices available, or give larger ones",
        pins_lacking: (need.subject == Subject::Pins).then_some(amount - offered),
    })
}

fn underuse(problem: &Problem<'_>) -> Option<Proof> {
    let is_used = problem.types().any(|id| problem.offers[id].is_used_enough(problem.graph.total_weights()));
    let cause = "the whole design is below the min-use of every device";
    (!is_used).then(|| Proof::new(cause.into(), "lower the min-use, or give a smaller device"))
}
