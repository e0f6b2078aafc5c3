//! Constraints on the blocks of a partition.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::placed::{Kind, Placed};
use super::{Grouped, Placements, Subject};
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::run::Run;
use crate::flow::circuit::View;
use crate::flow::{Circuit, Job};
use crate::hypergraph::{BlockId, Keep, VertexId, Weight};
use crate::partition::{Domains, Metrics, Problem, Search, Solution};
use crate::system::plain_number;
use crate::target::constraints::{Constraints, Origin};

impl Job<'_> {
    fn constrains_blocks(&self) -> bool {
        let options = self.options;
        !(options.constraints.is_empty() && options.groups.is_empty() && options.whole_instances.is_none())
    }

    /// What `constraints` and the options' groups ask of a partition into `k` blocks.
    fn placements<'a>(
        &self,
        constraints: &'a Constraints,
        circuit: Circuit<'a>,
        k: usize,
        run: &Run<'_>,
    ) -> Result<Placements<'a>> {
        static GROUPS: LazyLock<Origin> = LazyLock::new(|| Origin::of_option("groups"));
        let groups = &self.options.groups;
        if !groups.is_empty() {
            crate::flow::problem::check_length("the list of groups", groups.len(), circuit.graph())?;
        }
        let mut members = BTreeMap::<u32, Vec<usize>>::new();
        for (cell, group) in groups.iter().enumerate() {
            group.inspect(|&group| members.entry(group).or_default().push(cell));
        }
        let mut placements = Placements::for_blocks(constraints, circuit, k, run)?;
        let together = |cells| Placed { kind: Kind::Together, sets: vec![cells], origin: &GROUPS };
        placements.list.extend(members.into_values().map(together));
        Ok(placements)
    }

    pub(in crate::flow) fn block_constraints(
        &self,
        circuit: Circuit<'_>,
        run: &Run<'_>,
    ) -> Result<Constraints> {
        let timed = match circuit.view {
            View::Netlist(flat, _) if self.options.timing && !self.is_given_paths() => Some(flat),
            _ => None,
        };
        let constraints = self.read_constraints(circuit.design, timed, None, run)?;
        super::effect::check_for_blocks(&constraints, timed.is_some(), run).map(|()| constraints)
    }

    /// [`Self::partition_within_pins`], within the constraints that the options give.
    pub(in crate::flow) fn partition_within_constraints(
        &self,
        circuit: Circuit<'_>,
        problem: &Problem<'_>,
        search: &Search<'_>,
        run: &Run<'_>,
    ) -> Result<Solution> {
        self.check_partition_options(run);
        if !self.constrains_blocks() {
            return self.partition_within_pins(problem, search, run);
        }
        let (constraints, k) = (self.block_constraints(circuit, run)?, problem.bounds.k());
        let placements = self.placements(&constraints, circuit, k, run)?;
        let keep = if self.options.tiers.block_pins.is_empty() { Keep::Cut } else { Keep::Pins };
        let grouped = placements.grouped(problem.graph, keep, run)?;
        if self.options.trace.is_some() && grouped.graph.vertex_count() < grouped.vertices.len() {
            return Err(Error::usage(
                "a trace cannot follow cells that are kept together",
                "leave out one of the two",
            ));
        }
        if search.algorithm.bins().is_some() && grouped.graph.vertex_count() < grouped.vertices.len() {
            return Err(Error::usage(
                "bins cannot hold cells that are kept together",
                "leave out one of the two",
            ));
        }
        let domains = placements.domains(&grouped, problem.domains, k)?;
        let gather = |blocks: &Vec<BlockId>| {
            let mut coarse = vec![BlockId(0); grouped.graph.vertex_count()];
            grouped.vertices.iter().zip(blocks).for_each(|(&vertex, &block)| coarse[vertex] = block);
            coarse
        };
        let mut initial = Vec::new();
        for blocks in search.initial {
            crate::flow::problem::check_length("the initial partition", blocks.len(), problem.graph)?;
            initial.push(gather(blocks));
        }
        let name = |vertex| grouped.describe(vertex, search.name);
        let coarse = Problem { graph: &grouped.graph, domains: &domains, ..*problem };
        let solution =
            self.partition_within_pins(&coarse, &Search { initial: &initial, name: &name, ..*search }, run)?;
        let blocks = grouped.spread(&solution.blocks);
        if let Some(broken) = placements.broken(&blocks[..circuit.graph().vertex_count()]) {
            return Err(Error::internal(broken));
        }
        Ok(Solution { metrics: Metrics::count(problem.graph, &blocks, k), blocks, ..solution })
    }

    /// The cells that any of the options' constraints on a partition into `k` blocks names.
    pub(in crate::flow) fn constrained_cells(
        &self,
        circuit: Circuit<'_>,
        k: usize,
        run: &Run<'_>,
    ) -> Result<Vec<usize>> {
        if !self.constrains_blocks() {
            return Ok(Vec::new());
        }
        let run = &run.muted();
        let constraints = self.block_constraints(circuit, run)?;
        let placements = self.placements(&constraints, circuit, k, run)?;
        Ok(placements.list.iter().flat_map(|placed| placements.cells(placed)).collect())
    }

    /// The first of the options' constraints that a partition into `k` blocks breaks.
    pub(in crate::flow) fn broken_constraint(
        &self,
        circuit: Circuit<'_>,
        blocks: &[BlockId],
        k: usize,
        run: &Run<'_>,
    ) -> Result<Option<String>> {
        if !self.constrains_blocks() {
            return Ok(None);
        }
        Ok(self.placements(&self.block_constraints(circuit, run)?, circuit, k, run)?.broken(blocks))
    }
}

impl<'a> Placements<'a> {
    fn for_blocks(
        constraints: &'a Constraints,
        circuit: Circuit<'a>,
        k: usize,
        run: &Run<'_>,
    ) -> Result<Self> {
        let subject = match circuit.view {
            View::Netlist(flat, _) => Subject::of_netlist(flat, &Default::default()),
            View::Bookshelf(design, model) => Subject::of_nodes(design, model),
            View::Hypergraph(graph) => {
                Subject::of_vertices(graph.vertex_count(), Box::new(move |cell| circuit.cell_name(cell)))
            }
        };
        let number = |name: &str, origin: &Origin| {
            let number =
                plain_number(name.strip_prefix("fpga").unwrap_or(name)).filter(|&block| (block as usize) < k);
            number.ok_or_else(|| {
                origin.error(format!("there is no block `{name}`"), format!("use a number below {k}"))
            })
        };
        Self::new(constraints, subject, None, &number, run)
    }

    /// The blocks that are left to each vertex by these constraints and by `of_cells`.
    fn domains(&self, grouped: &Grouped<'_>, of_cells: &Domains, k: usize) -> Result<Domains> {
        let mut domains = of_cells.contract(&grouped.vertices);
        grouped.rules.fixed.iter().for_each(|&(vertex, block)| domains.restrict(vertex, &[BlockId(block)]));
        let stranded = |placed: &Placed<'_>, domains: &Domains| {
            self.cells(placed)
                .find(|&cell| domains.blocks(grouped.vertices[cell]).is_some_and(<[_]>::is_empty))
        };
        for placed in self.list.iter().filter(|placed| matches!(placed.kind, Kind::Fix(_) | Kind::Together)) {
            if let Some(cell) = stranded(placed, &domains) {
                let cause = format!(
                    "{} contradicts the fixed cells, at `{}`",
                    placed.origin,
                    self.subject.item_name(cell)
                );
                return Err(placed.origin.error(cause, "change the constraint, or the file of fixed cells"));
            }
        }
        for (placed, sets) in self.of_kind(Kind::Apart).zip(&grouped.rules.apart) {
            deal(sets, grouped, &mut domains, k);
            if let Some(cell) = stranded(placed, &domains) {
                let cause = format!(
                    "{} leaves `{}` none of the {k} blocks",
                    placed.origin,
                    self.subject.item_name(cell)
                );
                return Err(Error::infeasible(cause, "use more blocks, or `fix` the cells")
                    .at(placed.origin.0.clone()));
            }
        }
        Ok(domains)
    }

    fn broken(&self, blocks: &[BlockId]) -> Option<String> {
        self.list.iter().find_map(|placed| {
            let mut cells = self.cells(placed).peekable();
            let cell = match placed.kind {
                Kind::Fix(block) => cells.find(|&cell| blocks[cell].0 != block),
                Kind::Together => {
                    cells.peek().copied().and_then(|first| cells.find(|&cell| blocks[cell] != blocks[first]))
                }
                Kind::Apart => {
                    let mut owners = FxHashMap::default();
                    let sets = placed.sets.iter().enumerate();
                    let mut members =
                        sets.flat_map(|(set, items)| items.iter().map(move |&item| (set, item)));
                    let clash = members.find(|&(set, item)| {
                        blocks.get(item).is_some_and(|block| *owners.entry(block).or_insert(set) != set)
                    });
                    clash.map(|(_, cell)| cell)
                }
                Kind::Types(_) | Kind::NoReplicate => None,
            }?;
            Some(format!(
                "`{}` in block {} breaks {}",
                self.subject.item_name(cell),
                blocks[cell],
                placed.origin
            ))
        })
    }
}

/// Keeps `sets` apart by giving each its own blocks: those that its vertices cannot do without, and of the
/// rest a share that follows its weight.
fn deal(sets: &[Vec<VertexId>], grouped: &Grouped<'_>, domains: &mut Domains, k: usize) {
    let mut owners: Vec<Option<usize>> = vec![None; k];
    let mut members: Vec<_> =
        sets.iter().enumerate().flat_map(|(set, vertices)| vertices.iter().map(move |&v| (set, v))).collect();
    members.sort_by_key(|&(_, vertex)| domains.blocks(vertex).map_or(k, <[_]>::len));
    members.dedup_by_key(|&mut (set, vertex)| (set, domains.class(vertex)));
    let mut shares = vec![0; sets.len()];
    for &(set, vertex) in &members {
        let open = ids::<BlockId>(k).filter(|&block| domains.allows(vertex, block));
        if !open.clone().any(|block| owners[block] == Some(set))
            && let Some(block) = open.clone().find(|&block| owners[block].is_none())
        {
            (owners[block], shares[set]) = (Some(set), shares[set] + 1);
        }
    }
    let weigh =
        |vertices: &Vec<VertexId>| vertices.iter().map(|&vertex| grouped.graph.weights(vertex)[0]).sum();
    let weights: Vec<Weight> = sets.iter().map(weigh).collect();
    for block in ids::<BlockId>(k) {
        let takers =
            members.iter().filter(|&&(_, vertex)| owners[block].is_none() && domains.allows(vertex, block));
        if let Some(set) =
            takers.map(|&(set, _)| set).max_by_key(|&set| (weights[set] / shares[set].max(1), -shares[set]))
        {
            (owners[block], shares[set]) = (Some(set), shares[set] + 1);
        }
    }
    for (set, vertices) in sets.iter().enumerate() {
        let own: Vec<_> = ids::<BlockId>(k).filter(|&block| owners[block] == Some(set)).collect();
        vertices.iter().for_each(|&vertex| domains.restrict(vertex, &own));
    }
}
