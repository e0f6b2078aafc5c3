//! A design in memory, whatever format it came in.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Job;
use crate::error::{Error, Result};
use crate::hypergraph::{Hypergraph, VertexId};
use crate::io::lists::Items;
use crate::io::{self, Format};

/// A circuit: cells and the nets between them, both numbered from 0.
///
/// It never changes, a clone shares its memory, and any number of threads may use it at once.
#[derive(Clone)]
pub struct Design(Arc<Parts>);

struct Parts {
    content: Content,
    /// The files that it came from, which no output may replace.
    inputs: Vec<PathBuf>,
}

pub(super) enum Content {
    Hypergraph(Hypergraph),
}

impl Design {
    pub(super) fn new(content: Content, inputs: Vec<PathBuf>) -> Self {
        Self(Arc::new(Parts { content, inputs }))
    }

    pub(super) fn content(&self) -> &Content {
        &self.0.content
    }

    pub(super) fn inputs(&self) -> &[PathBuf] {
        &self.0.inputs
    }

    /// The design as `partition` sees it: a vertex for each cell.
    pub fn hypergraph(&self) -> &Hypergraph {
        match self.content() {
            Content::Hypergraph(graph) => graph,
        }
    }

    pub(super) fn describe(&self, vertex: VertexId) -> String {
        format!("vertex {}", vertex.index() + usize::from(!self.inputs().is_empty()))
    }

    pub(super) fn with_cells<T>(&self, work: impl FnOnce(Items<'_>) -> T) -> T {
        work(Items { noun: "vertex", count: self.hypergraph().vertex_count(), name: None })
    }
    pub(super) fn with_nets<T>(&self, work: impl FnOnce(Items<'_>) -> T) -> T {
        work(Items { noun: "net", count: self.hypergraph().net_count(), name: None })
    }
}

impl From<Hypergraph> for Design {
    fn from(graph: Hypergraph) -> Self {
        Self::new(Content::Hypergraph(graph), Vec::new())
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Design").field("inputs", &self.inputs()).finish_non_exhaustive()
    }
}

impl Job<'_> {
    /// Reads a design.
    pub fn read_design(&self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Design> {
        let inputs: Vec<PathBuf> = files.into_iter().map(|file| file.as_ref().into()).collect();
        self.run(|run| {
            let source = self.open(&inputs[0])?;
            match source.format()? {
                Format::Hmetis => {
                    Ok(Design::new(Content::Hypergraph(io::hmetis::read(&source, run)?), inputs))
                }
                _ => Err(Error::input("no reader", "")),
            }
        })
    }
}
