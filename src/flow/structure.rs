//! Orderings and clusterings of a design's cells.

use std::io::Write;
use std::path::Path;

use super::job::HoldsWarnings;
use super::{Circuit, Design, Job, Partition};
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::formats::{atomic, lists};
use crate::hypergraph::{BlockId, Hypergraph, VertexId, Weight};
use crate::partition::Metrics;
use crate::partition::cluster::Clusterer;
use crate::partition::order::order;

/// The cells of a design in a row.
#[derive(Clone, Debug)]
pub struct CellOrder {
    design: Design,
    cells: Vec<u32>,
    summary: OrderSummary,
}

/// How good an ordering is, with its cells one unit apart.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct OrderSummary {
    /// The number of cells.
    pub cells: usize,
    /// Each net's weight times the distance between its first cell and its last, summed.
    pub length: f64,
    /// The most weight of nets that pass between two neighbouring cells, rounded up.
    #[serde(skip)]
    pub width: Weight,
    /// `width` with its decimals.
    #[serde(rename = "width", serialize_with = "Decimal::serialize_weight")]
    pub decimal_width: Decimal,
    /// The warnings of reading the design, and of this job.
    pub warnings: Vec<Warning>,
}

impl OrderSummary {
    fn count(graph: &Hypergraph, order: &[VertexId]) -> Self {
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
        let mut changes = vec![0; order.len()];
        for net in graph.net_ids() {
            let places = graph.pins(net).iter().map(|&pin| positions[pin]);
            if let (Some(first), Some(last)) = (places.clone().min(), places.max()) {
                changes[first] += graph.net_weight(net);
                changes[last] -= graph.net_weight(net);
            }
        }
        let (mut cut, mut length, mut width, scale) = (0, 0.0, 0, graph.net_scale());
        for change in changes {
            cut += change;
            length += cut as f64;
            width = width.max(cut);
        }
        Self {
            cells: order.len(),
            length: length / scale.steps_per_unit() as f64,
            width: scale.whole(width),
            decimal_width: scale.amount(width),
            warnings: Vec::new(),
        }
    }
}

impl CellOrder {
    /// The cells that it orders, and their nets.
    pub fn circuit(&self) -> Circuit<'_> {
        self.design.ready_circuit().expect("an ordering is made from a circuit")
    }

    /// Every cell once, the first first.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// Its length and its width.
    pub fn summary(&self) -> &OrderSummary {
        &self.summary
    }

    /// Writes a line for each cell: its name, or its number from 1 where cells have no names.
    pub fn write_to(&self, out: &mut dyn Write) -> std::io::Result<()> {
        self.circuit().with_cells(|cells| {
            self.cells.iter().try_for_each(|&cell| writeln!(out, "{}", lists::label(cells, cell as usize)))
        })
    }
}

impl HoldsWarnings for CellOrder {
    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.summary.warnings
    }
}

impl Job<'_> {
    /// Puts the cells in a row, with tightly joined ones close together.
    ///
    /// ```
    /// use netkerf::{Design, HypergraphBuilder, Job, Options, VertexId};
    ///
    /// let mut builder = HypergraphBuilder::with_vertices(4)?;
    /// for net in [[2, 0], [0, 3], [3, 1]] {
    ///     builder.add_net(net.map(VertexId::new), 1)?;
    /// }
    /// let mut options = Options::default();
    /// options.set("algorithm", "spectral")?;
    /// let order = Job::new(&options).order(&Design::from(builder.build()))?;
    /// assert!(order.cells() == [2, 0, 3, 1] || order.cells() == [1, 3, 0, 2]);
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn order(&self, design: &Design) -> Result<CellOrder> {
        let options = self.options;
        self.run_on(design, |run| {
            let method = options.algorithm.as_deref().map(str::parse).transpose()?.unwrap_or_default();
            let graph = &*self.weighted_graph(design.circuit(run)?, run)?;
            let order = order(graph, method, &options.order, &options.classical.spectral, options.seed, run)?;
            let summary = OrderSummary::count(graph, &order);
            Ok(CellOrder {
                design: design.clone(),
                cells: order.into_iter().map(|vertex| vertex.0).collect(),
                summary,
            })
        })
    }

    /// Writes an ordering, whole or not at all.
    pub fn write_order(&self, order: &CellOrder, path: impl AsRef<Path>) -> Result<()> {
        self.run(|run| {
            atomic::write_file(path.as_ref(), &self.inputs(&order.design), run, |out| order.write_to(out))
        })
    }

    /// Groups tightly joined cells into clusters of a limited size, which are the blocks of the result.
    ///
    /// ```
    /// use netkerf::{Design, HypergraphBuilder, Job, Options, VertexId};
    ///
    /// let mut builder = HypergraphBuilder::with_vertices(4)?;
    /// for (net, weight) in [([0, 2], 5), ([2, 1], 1), ([1, 3], 5)] {
    ///     builder.add_net(net.map(VertexId::new), weight)?;
    /// }
    /// let mut options = Options::default();
    /// options.cluster.size = Some(2);
    /// let clusters = Job::new(&options).cluster(&Design::from(builder.build()))?;
    /// assert_eq!(clusters.blocks(), [0, 1, 0, 1]);
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn cluster(&self, design: &Design) -> Result<Partition> {
        let options = self.options;
        self.run_on(design, |run| {
            let method = options.algorithm.as_deref().map(str::parse).transpose()?.unwrap_or_default();
            let circuit = design.circuit(run)?;
            let graph = &*self.weighted_graph(circuit, run)?;
            let clusterer = Clusterer {
                method,
                limits: &options.cluster,
                order: &options.order,
                classical: &options.classical,
            };
            let clustering = clusterer.cluster(graph, options.seed, run)?;
            let blocks: Vec<_> = clustering.cluster_of.iter().map(|cluster| BlockId(cluster.0)).collect();
            let metrics = Metrics::count(graph, &blocks, clustering.count);
            Ok(Partition::new(circuit, graph, blocks, &metrics, None))
        })
    }
}
