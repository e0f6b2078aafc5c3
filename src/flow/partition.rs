//! Cutting a design into blocks, and judging anyone's cut.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::balance::{DEFAULT_EPSILON, unlimited};
use super::{Design, Evaluation, Job};
use crate::error::{Error, Result};
use crate::hypergraph::{BlockId, Hypergraph, NetId};
use crate::io::{atomic, lists};
use crate::partition::{self, Bounds, Domains, Metrics, Problem, Search};
use crate::run::Run;

/// A block for each cell of a design, with its cost and its balance.
#[derive(Clone, Debug)]
pub struct Partition {
    pub(super) design: Design,
    pub(super) blocks: Vec<u32>,
    pub(super) evaluation: Evaluation,
}

impl Partition {
    /// The design that it cuts.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Each cell's block.
    pub fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    /// Its cost and its balance.
    pub fn evaluation(&self) -> &Evaluation {
        &self.evaluation
    }

    /// Writes a line for each cell: `name block`, or only the block where cells have no names.
    pub fn write_to(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let blocks = self.blocks.iter().copied().map(BlockId);
        self.design.with_cells(|cells| lists::write_partition(cells, blocks, out))
    }
}

impl Job<'_> {
    /// Splits `design` into balanced blocks with the fewest cut nets.
    ///
    /// ```
    /// use netkerf::{Design, HypergraphBuilder, Job, Options, VertexId};
    ///
    /// let mut builder = HypergraphBuilder::with_vertices(4)?;
    /// builder.add_net([0, 1].map(VertexId::new), 1)?;
    /// let mut options = Options::default();
    /// options.k = Some(2);
    /// let partition = Job::new(&options).partition(&Design::from(builder.build()))?;
    /// assert!(partition.evaluation().blocks.iter().all(|block| block.cells == 2));
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn partition(&self, design: &Design) -> Result<Partition> {
        let options = self.options;
        self.run(|run| {
            let graph = &*self.weighted_graph(design, run)?;
            let k = options.block_count()?.ok_or_else(|| {
                Error::usage(
                    "the number of blocks is not given",
                    "give k, as `-k 2` does on the command line",
                )
            })?;
            let algorithm = options.partitioner()?;
            let bounds = options.bounds(graph, k)?.unwrap_or_else(|| {
                if algorithm.needs_balance() {
                    Bounds::epsilon(graph, k, DEFAULT_EPSILON)
                } else {
                    unlimited(graph, k)
                }
            });
            let domains = self.domains(design, k)?;
            let problem = Problem { graph, bounds: &bounds, domains: &domains, objective: options.objective };
            let search = Search {
                algorithm: &algorithm,
                preset: options.preset,
                seed: options.seed,
                initial: &self.starts(design, k)?,
                allow_imbalance: options.allow_imbalance,
                name: &|vertex| design.describe(vertex),
            };
            let solution = partition::partition(&problem, &search, run)?;
            self.write_trace(algorithm, design)?;
            let broken_limit = problem.broken_limit(&solution.metrics);
            Ok(Partition {
                design: design.clone(),
                evaluation: Evaluation::new(&problem, &solution.metrics, broken_limit),
                blocks: solution.blocks.into_iter().map(|block| block.0).collect(),
            })
        })
    }

    /// Counts the cost and the balance of `blocks`, which has a block for each cell.
    ///
    /// It is checked against the limits and the fixed cells that the options give, and no others. A
    /// broken limit is no error: [`Evaluation::broken_limit`] names it.
    pub fn evaluate(&self, design: &Design, blocks: &[u32]) -> Result<Partition> {
        self.run(|run| {
            let graph = &*self.weighted_graph(design, run)?;
            check_length("the partition", blocks.len(), graph)?;
            let used = blocks.iter().max().map_or(1, |&last| last as usize + 1);
            let k = self.options.block_count()?.unwrap_or(used);
            if used > k.min(blocks.len()).max(1) {
                let message = format!("the partition of {} cells uses block {}", blocks.len(), used - 1);
                return Err(Error::input(message, format!("use blocks below {}", k.min(blocks.len()))));
            }
            let limits = self.options.bounds(graph, k)?;
            let limited = limits.is_some();
            let (bounds, domains) = (limits.unwrap_or_else(|| unlimited(graph, k)), self.domains(design, k)?);
            let problem =
                Problem { graph, bounds: &bounds, domains: &domains, objective: self.options.objective };
            let ids: Vec<BlockId> = blocks.iter().copied().map(BlockId).collect();
            let metrics = Metrics::count(graph, &ids, k);
            let stray = graph.vertex_ids().find(|&vertex| !domains.allows(vertex, ids[vertex]));
            let broken_limit = stray
                .map(|vertex| format!("{} may not be in block {}", design.describe(vertex), ids[vertex]))
                .or_else(|| problem.broken_limit(&metrics).filter(|_| limited));
            let evaluation = Evaluation::new(&problem, &metrics, broken_limit);
            Ok(Partition { design: design.clone(), blocks: blocks.to_vec(), evaluation })
        })
    }

    /// Each cell's block, from a partition file of `design`.
    pub fn read_partition(&self, design: &Design, path: impl AsRef<Path>) -> Result<Vec<u32>> {
        let blocks = self.read_blocks(design, path.as_ref(), self.options.block_count()?)?;
        Ok(blocks.into_iter().map(|block| block.0).collect())
    }

    /// Writes a partition file, whole or not at all.
    pub fn write_partition(&self, partition: &Partition, path: impl AsRef<Path>) -> Result<()> {
        atomic::write_file(path.as_ref(), &self.inputs(&partition.design), |out| partition.write_to(out))
    }

    /// Every file that the job reads, and so must not write.
    pub(super) fn inputs(&self, design: &Design) -> Vec<PathBuf> {
        let options = self.options;
        let lists = options.fixed.iter().chain(&options.initial).chain(&options.net_weights);
        design.inputs().iter().chain(lists).cloned().collect()
    }

    fn read_blocks(&self, design: &Design, path: &Path, k: Option<usize>) -> Result<Vec<BlockId>> {
        let source = self.open(path)?;
        design.with_cells(|cells| lists::read_partition(&source, cells, k))
    }

    /// The design's hypergraph, with the net weights that the options give.
    pub(super) fn weighted_graph<'d>(
        &self,
        design: &'d Design,
        run: &Run<'_>,
    ) -> Result<Cow<'d, Hypergraph>> {
        let graph = design.hypergraph();
        let Some(path) = &self.options.net_weights else { return Ok(Cow::Borrowed(graph)) };
        let source = self.open(path)?;
        let given = design.with_nets(|nets| lists::read_net_weights(&source, nets, &[]))?;
        if given.scale > 1 {
            run.warn(format!(
                "net weights are multiplied by {} to be whole, and so are the costs",
                given.scale
            ));
        }
        let weight = |net: NetId| {
            given.weights[net].unwrap_or_else(|| graph.net_weight(net).saturating_mul(given.scale))
        };
        graph.clone().with_net_weights(graph.net_ids().map(weight).collect()).map(Cow::Owned)
    }

    fn domains(&self, design: &Design, k: usize) -> Result<Domains> {
        let listed = &self.options.fixed_blocks;
        if !listed.is_empty() {
            check_length("the list of fixed blocks", listed.len(), design.hypergraph())?;
        }
        let mut domains = Domains::fixed(listed.iter().map(|block| block.map(BlockId)));
        if let Some(path) = &self.options.fixed {
            let source = self.open(path)?;
            let blocks = design.with_cells(|cells| lists::read_fixed(&source, cells, Some(k)))?;
            for (vertex, block) in design.hypergraph().vertex_ids().zip(blocks) {
                block.inspect(|&block| domains.restrict(vertex, &[block]));
            }
        }
        Ok(domains)
    }

    fn starts(&self, design: &Design, k: usize) -> Result<Vec<Vec<BlockId>>> {
        let read = self.options.initial.iter().map(|path| self.read_blocks(design, path, Some(k)));
        let listed = self
            .options
            .initial_blocks
            .iter()
            .map(|blocks| Ok(blocks.iter().copied().map(BlockId).collect()));
        read.chain(listed).collect()
    }
}

fn check_length(list: &str, length: usize, graph: &Hypergraph) -> Result<()> {
    if length == graph.vertex_count() {
        return Ok(());
    }
    let message = format!("{list} has {length} entries, and the design has {} cells", graph.vertex_count());
    Err(Error::input(message, "give one entry for each cell"))
}
