//! The limits on blocks that the options ask for.

use super::Options;
use crate::error::{Error, Result};
use crate::hypergraph::{Hypergraph, Weight};
use crate::partition::{Bounds, check_block_count};

pub(super) const DEFAULT_EPSILON: f64 = 0.03;

impl Options {
    /// The number of blocks, if the options give one.
    pub(super) fn block_count(&self) -> Result<Option<usize>> {
        match (self.k, self.capacities.len()) {
            (k, 0) => Ok(k),
            (Some(k), capacities) if k != capacities => Err(Error::usage(
                format!("k is {k}, and the number of capacities is {capacities}"),
                "give one capacity for each block",
            )),
            (_, capacities) => Ok(Some(capacities)),
        }
    }

    /// The limits on `k` blocks, if the options give any.
    pub(super) fn bounds(&self, graph: &Hypergraph, k: usize) -> Result<Option<Bounds>> {
        check_block_count(graph, k)?;
        if self.minimums.len() != self.capacities.len() && !self.minimums.is_empty() {
            let message = "the numbers of minimums and of capacities differ";
            return Err(Error::usage(message, "give one of each for each block"));
        }
        match (self.epsilon, self.ubfactor, self.capacities.is_empty()) {
            (None, None, true) => Ok(None),
            (Some(epsilon), None, true) => {
                Ok(Some(Bounds::epsilon(graph, k, tolerance("epsilon", epsilon)?)))
            }
            (None, Some(percent), true) => {
                Ok(Some(Bounds::ubfactor(graph, k, tolerance("ubfactor", percent)?)))
            }
            (None, None, false) => {
                let resources = graph.resource_count();
                let upper = flatten("capacity", &self.capacities, resources)?;
                let mut lower = flatten("minimum", &self.minimums, resources)?;
                lower.resize(upper.len(), 0);
                Ok(Some(Bounds::new(resources, lower, upper)))
            }
            _ => Err(Error::usage(
                "the balance is given in more than one way",
                "give only one of epsilon, ubfactor and capacity",
            )),
        }
    }
}

/// Limits that every partition into `k` blocks keeps.
pub(super) fn unlimited(graph: &Hypergraph, k: usize) -> Bounds {
    Bounds::capacities(graph.resource_count(), graph.total_weights().repeat(k))
}

fn tolerance(name: &str, value: f64) -> Result<f64> {
    if value.is_finite() && value >= 0.0 {
        return Ok(value);
    }
    Err(Error::usage(format!("the option `{name}` cannot be `{value}`"), "give a number of 0 or more"))
}

/// One row after another, each with a limit for every resource.
fn flatten(name: &str, rows: &[Vec<Weight>], resources: usize) -> Result<Vec<Weight>> {
    for (block, row) in rows.iter().enumerate() {
        if row.len() != resources {
            let message = format!("the {name} of block {block} has {} entries, not {resources}", row.len());
            return Err(Error::usage(message, "give one number for each of the design's resources"));
        }
        if let Some(limit) = row.iter().find(|&&limit| limit < 0) {
            return Err(Error::usage(format!("block {block} has a {name} of {limit}"), "give 0 or more"));
        }
    }
    Ok(rows.concat())
}
