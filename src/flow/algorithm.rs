//! The algorithm that a partition's options name, and its trace.

use super::{Circuit, Job, Options};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::{self, atomic};
use crate::hypergraph::Scale;
use crate::partition::Algorithm;
use crate::partition::classical::{Classical, Trace};

impl Options {
    pub(super) fn partitioner(&self) -> Result<Algorithm> {
        let levels = self.levels()?;
        match self.algorithm.as_deref().filter(|&name| name != "multilevel") {
            Some(name) if levels.is_some() => {
                Err(Error::usage(format!("{name} knows no levels"), "leave out --algorithm or --levels"))
            }
            Some(name) => {
                let trace = self.trace.as_ref().map(|_| Trace::default());
                Ok(Algorithm::Classical(Box::new(Classical {
                    method: name.parse()?,
                    options: self.classical.clone(),
                    trace,
                })))
            }
            None if self.trace.is_some() => Err(Error::usage(
                "the multilevel engine keeps no trace",
                "name an algorithm, such as fm, or ask for no trace",
            )),
            None => Ok(levels.map_or(Algorithm::Multilevel, Algorithm::Levels)),
        }
    }
}

impl Job<'_> {
    /// Writes what `algorithm` has recorded, if the options ask for that.
    pub(super) fn write_trace(
        &self,
        algorithm: Algorithm,
        circuit: Circuit<'_>,
        scale: Scale,
        run: &Run<'_>,
    ) -> Result<()> {
        let (Algorithm::Classical(classical), Some(path)) = (algorithm, &self.options.trace) else {
            return Ok(());
        };
        let passes = classical.trace.map(Trace::into_passes).unwrap_or_default();
        atomic::write_file(path, &self.inputs(circuit.design), run, |out| {
            circuit.with_cells(|cells| formats::trace::write(&passes, cells, scale, out))
        })
    }
}
