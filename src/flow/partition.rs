//! Cutting a design into blocks, and judging anyone's cut.

use std::io::Write;
use std::path::Path;

use super::anchors::Anchors;
use super::block_pins::broken_pins;
use super::circuit::View;
use super::copies::Copies;
use super::evaluation::imbalance;
use super::job::HoldsWarnings;
use super::problem::{DEFAULT_EPSILON, block_ids, check_length, unlimited};
use super::starts::{completed, moved};
use super::{Circuit, CutTiming, Design, Evaluation, Job, LevelCost};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::warning::Warning;
use crate::formats::bookshelf::Bookshelf;
use crate::formats::{atomic, lists};
use crate::hypergraph::{BlockId, Hypergraph, VertexId, Weight};
use crate::partition::replication::Layout;
use crate::partition::{Bounds, Metrics, Problem, Search};

/// A block for each cell of a design, with its cost and its balance.
#[derive(Clone, Debug)]
pub struct Partition {
    design: Design,
    blocks: Vec<u32>,
    copies: Copies,
    /// Known from the start where fixed ports bear on them.
    cut_nets: Option<Vec<u32>>,
    evaluation: Evaluation,
}

impl Partition {
    /// `metrics` are those of `blocks` on `graph`, which is the circuit's but for its weights.
    pub(super) fn new(
        circuit: Circuit<'_>,
        graph: &Hypergraph,
        blocks: Vec<BlockId>,
        metrics: &Metrics,
        broken_limit: Option<String>,
    ) -> Self {
        Self {
            design: circuit.design.clone(),
            blocks: blocks.into_iter().map(|block| block.0).collect(),
            copies: Copies::default(),
            cut_nets: None,
            evaluation: Evaluation::new(graph, metrics, broken_limit),
        }
    }

    fn with_figures(self, levels: Option<LevelCost>, timing: Option<CutTiming>) -> Self {
        Self { evaluation: Evaluation { levels, timing, ..self.evaluation }, ..self }
    }

    /// With its imbalance against `shares`, if there are any, and its pins against their `limits`.
    fn against(
        mut self,
        (graph, metrics): (&Hypergraph, &Metrics),
        shares: &[u64],
        limits: &[Weight],
    ) -> Self {
        let evaluation = &mut self.evaluation;
        if !shares.is_empty() {
            evaluation.imbalance = imbalance(graph, metrics, shares);
        }
        let pins: Vec<_> = evaluation.blocks.iter().map(|block| block.pins).collect();
        evaluation.broken_limit = evaluation.broken_limit.take().or_else(|| broken_pins(limits, &pins));
        evaluation.legal = evaluation.broken_limit.is_none();
        self
    }

    /// With the copies that `layout` has, besides the same homes.
    fn with_copies(mut self, graph: &Hypergraph, layout: Option<&Layout>) -> Self {
        if let Some(layout) = layout {
            self.evaluation.count_copies(graph, layout);
            self.copies = layout.all_copies().map(|(vertex, block)| (vertex.index(), block)).collect();
        }
        self
    }

    /// Without the `anchors` that `graph` has after its cells.
    fn without(mut self, anchors: &Anchors, graph: &Hypergraph) -> Self {
        self.cut_nets = (!anchors.blocks.is_empty()).then(|| self.cut_nets_of(graph));
        self.blocks.truncate(self.blocks.len() - anchors.blocks.len());
        anchors.blocks.iter().for_each(|&block| self.evaluation.blocks[block].cells -= 1);
        self
    }

    /// The cells and the nets that it cuts.
    pub fn circuit(&self) -> Circuit<'_> {
        self.design.ready_circuit().expect("a partition is made from a circuit")
    }

    /// Each cell's block.
    pub fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    /// The further blocks that hold a copy of `cell`, in rising order.
    pub fn copies(&self, cell: usize) -> &[u32] {
        self.copies.of(cell)
    }

    /// The nets that join two blocks or more, in rising order. A block with a copy of a net's driver does not count.
    pub fn cut_nets(&self) -> Vec<u32> {
        self.cut_nets.clone().unwrap_or_else(|| self.cut_nets_of(self.circuit().graph()))
    }

    fn cut_nets_of(&self, graph: &Hypergraph) -> Vec<u32> {
        let mut nets = Vec::new();
        self.layout().for_each_route(graph, self.evaluation.k, |route| {
            nets.extend((route.ends().count() > 1).then_some(route.net.0));
        });
        nets
    }

    pub(super) fn layout(&self) -> Layout {
        let copies = self.copies.iter().map(|(cell, block)| (VertexId::new(cell), BlockId(block)));
        Layout::with_copies(block_ids(&self.blocks), copies.collect())
    }

    /// Its cost and its balance.
    pub fn evaluation(&self) -> &Evaluation {
        &self.evaluation
    }

    /// Writes a line for each cell: `name block`, or only the block where cells have no names.
    /// Each copy follows as a comment, `# copy name block`.
    pub fn write_to(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let blocks = self.blocks.iter().copied().map(BlockId);
        self.circuit().with_cells(|cells| {
            lists::write_partition(cells, blocks, out)?;
            self.copies
                .iter()
                .try_for_each(|(cell, block)| writeln!(out, "# copy {} {block}", lists::label(cells, cell)))
        })
    }
}

impl HoldsWarnings for Partition {
    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.evaluation.warnings
    }
}

impl Job<'_> {
    /// Splits `design` into balanced blocks with the fewest cut nets.
    ///
    /// ```
    /// use netkerf::{Design, HypergraphBuilder, Job, Options, VertexId};
    ///
    /// let mut builder = HypergraphBuilder::with_vertices(4)?;
    /// for pins in [[0, 1], [1, 2], [2, 3]] {
    ///     builder.add_net(pins.map(VertexId::new), 1)?;
    /// }
    /// let mut options = Options::default();
    /// options.k = Some(2);
    /// let partition = Job::new(&options).partition(&Design::from(builder.build()))?;
    /// assert_eq!(partition.evaluation().cut, 1);
    /// assert_ne!(partition.blocks()[1], partition.blocks()[2]);
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn partition(&self, design: &Design) -> Result<Partition> {
        let options = self.options;
        self.run_on(design, |run| {
            let design = design.with_inputs(self.inputs(design));
            let circuit = design.circuit(run)?;
            let cells = &*self.weighted_graph(circuit, run)?;
            let k = self.block_count(circuit)?.ok_or_else(|| {
                Error::usage("the number of blocks is not given", "give the option k, such as `-k 2`")
            })?;
            let limits = self.bounds(circuit, cells, k)?;
            let anchors = self.anchors(circuit, k)?;
            let graph = &*anchors.added_to(cells)?;
            let algorithm = options.partitioner(self.bins(circuit, graph, k, run)?)?;
            options.trace.iter().try_for_each(|path| atomic::check_writable(path, design.inputs()))?;
            let bounds = limits.unwrap_or_else(|| {
                if algorithm.needs_balance() {
                    Bounds::epsilon(graph, k, DEFAULT_EPSILON)
                } else {
                    unlimited(graph, k)
                }
            });
            let domains = anchors.fixed_in(self.domains(circuit, k, run)?);
            let mut starts = self.starts(circuit, k, run)?;
            for start in starts.iter_mut().filter(|_| !anchors.blocks.is_empty()) {
                check_length("the initial partition", start.len(), cells)?;
                start.extend(anchors.blocks.iter().copied().map(Some));
            }
            let problem = Problem { graph, bounds: &bounds, domains: &domains, objective: options.objective };
            let search = Search {
                algorithm: &algorithm,
                preset: options.preset,
                seed: options.seed,
                initial: &[],
                allow_imbalance: options.allow_imbalance,
                name: &|vertex| anchors.describe(circuit, vertex),
            };
            let allowance = self.allowance(circuit, &problem, run)?;
            let pin_limits = self.pin_limits(k)?;
            let initial = starts.iter().map(|start| completed(start, &problem, &search, run));
            let search = Search { initial: &initial.collect::<Result<Vec<_>>>()?, ..search };
            let (solution, layout, timing) = self.with_paths(circuit, run, |mut paths| {
                let solution =
                    self.with_few_moves(starts.first(), (&problem, &search), |problem, search| {
                        let plain = self.partition_within_constraints(circuit, problem, search, run)?;
                        match &mut paths {
                            Some(paths) => self.shorten(circuit, (problem, search), paths, plain, run),
                            None => Ok(plain),
                        }
                    })?;
                let layout =
                    allowance.map(|it| it.spend(&problem, &solution, &pin_limits, run)).transpose()?;
                let timed = || layout.clone().unwrap_or_else(|| Layout::new(solution.blocks.clone()));
                let timing = paths.map(|paths| paths.timing(&timed(), run)).transpose()?;
                Ok((solution, layout, timing))
            })?;
            let broken_limit = problem
                .broken_limit(&solution.metrics)
                .or_else(|| algorithm.bins()?.broken_limit(&problem, &solution.blocks));
            let levels = options.level_cost(graph, &solution.blocks)?;
            let moved = options.move_cost.and(starts.first()).map(|start| moved(start, &solution.blocks));
            let mut partition =
                Partition::new(circuit, graph, solution.blocks, &solution.metrics, broken_limit);
            partition.evaluation.moved = moved;
            self.write_trace(algorithm, circuit, graph.net_scale(), run)?;
            Ok(partition
                .with_copies(graph, layout.as_ref())
                .against((graph, &solution.metrics), &options.share_parts(), &pin_limits)
                .with_figures(levels, timing)
                .without(&anchors, graph))
        })
    }

    /// Counts the cost and the balance of `blocks`, which has a block for each cell.
    ///
    /// It is checked against the limits and the fixed cells that the options or the design give, and no
    /// others. A broken limit is no error: [`Evaluation::broken_limit`] names it.
    pub fn evaluate(&self, design: &Design, blocks: &[u32]) -> Result<Partition> {
        self.run_on(design, |run| self.judge(design.circuit(run)?, &Layout::new(block_ids(blocks)), run))
    }

    /// [`Self::evaluate`] on the partition in a file: a list, or the `cells.csv` of a folder with its copies.
    pub fn read_partition(&self, design: &Design, path: impl AsRef<Path>) -> Result<Partition> {
        self.run_on(design, |run| {
            let circuit = design.circuit(run)?;
            let layout = circuit.read_layout(&self.open(path.as_ref())?, self.block_count(circuit)?, run)?;
            self.judge(circuit, &layout, run)
        })
    }

    /// Writes a partition, whole or not at all, as a list of each cell's block.
    ///
    /// With the extension of Verilog, BLIF or Yosys JSON, it is a netlist: a module for each block that has a cell,
    /// under a top with the design's name and ports. For a Bookshelf design, `.sol` chooses that format.
    pub fn write_partition(&self, partition: &Partition, path: impl AsRef<Path>) -> Result<()> {
        let (path, k) = (path.as_ref(), partition.evaluation.k);
        self.run(|run| {
            if self.write_modules(partition, path, run)? {
                return Ok(());
            }
            atomic::write_file(path, &self.inputs(&partition.design), run, |out| {
                match partition.circuit().view {
                    View::Bookshelf(design, model) if Bookshelf::is_solution(path) => {
                        design.write_solution(model, &block_ids(&partition.blocks), k, out)
                    }
                    _ => partition.write_to(out),
                }
            })
        })
    }

    fn judge(&self, circuit: Circuit<'_>, layout: &Layout, run: &Run<'_>) -> Result<Partition> {
        let (cells, blocks) = (&*self.weighted_graph(circuit, run)?, layout.homes());
        check_length("the partition", blocks.len(), cells)?;
        let used = blocks
            .iter()
            .copied()
            .chain(layout.all_copies().map(|(_, block)| block))
            .max()
            .map_or(0, |last| last.index() + 1);
        let k = self.block_count(circuit)?.unwrap_or(used.min(blocks.len()).max(1));
        if used > k {
            let message = format!("the partition of {} cells uses block {}", blocks.len(), used - 1);
            return Err(Error::input(message, format!("use blocks below {k}")));
        }
        let (limits, anchors) = (self.bounds(circuit, cells, k)?, self.anchors(circuit, k)?);
        let (graph, blocks) = (&*anchors.added_to(cells)?, [blocks, &anchors.blocks].concat());
        let bins = self.bins(circuit, graph, k, run)?;
        let limited = limits.is_some();
        let (bounds, domains) =
            (limits.unwrap_or_else(|| unlimited(graph, k)), anchors.fixed_in(self.domains(circuit, k, run)?));
        let problem =
            Problem { graph, bounds: &bounds, domains: &domains, objective: self.options.objective };
        let metrics = Metrics::count(graph, &blocks, k);
        let stray = graph.vertex_ids().find(|&vertex| !domains.allows(vertex, blocks[vertex]));
        let broken_limit = stray
            .map(|vertex| format!("{} may not be in block {}", circuit.describe(vertex), blocks[vertex]))
            .or(self.broken_constraint(circuit, layout.homes(), k, run)?)
            .or_else(|| problem.broken_limit(&metrics).filter(|_| limited))
            .or_else(|| bins?.broken_limit(&problem, &blocks));
        let levels = self.options.level_cost(graph, &blocks)?;
        let timing =
            self.with_paths(circuit, run, |paths| paths.map(|paths| paths.timing(layout, run)).transpose())?;
        let copied = (layout.copy_count() > 0)
            .then(|| Layout::with_copies(blocks.clone(), layout.all_copies().collect()));
        let partition = Partition::new(circuit, graph, blocks, &metrics, broken_limit);
        Ok(partition
            .with_copies(graph, copied.as_ref())
            .against((graph, &metrics), &self.options.share_parts(), &self.pin_limits(k)?)
            .with_figures(levels, timing)
            .without(&anchors, graph))
    }
}
