//! A design in memory, whatever format it came in.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Circuit;
use super::circuit::View;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::warning::Warning;
use crate::formats::Format;
use crate::formats::bookshelf::{Bookshelf, NodeModel};
use crate::formats::elite::Case;
use crate::formats::is_standard_stream;
use crate::hypergraph::Hypergraph;
use crate::model::{Model, Replicate};
use crate::netlist::Flat;

/// A design from files ([`Job::read_design`](crate::Job::read_design)), or from a [`Hypergraph`].
///
/// It never changes, a clone shares its memory, and any number of threads may use it at once.
#[derive(Clone)]
pub struct Design {
    parts: Arc<Parts>,
    /// The files that it came from, which no output may replace.
    inputs: Arc<[PathBuf]>,
    warnings: Arc<[Warning]>,
}

struct Parts {
    name: String,
    format: Format,
    content: Content,
    directories: Directories,
    /// What an EDA Elite case has besides its hypergraph.
    case: Option<Case>,
    /// The input that was added to clock multiplexed wires.
    link_clock: Option<String>,
}

/// The hypergraph that `partition` cuts is made when it is first needed, since other jobs need none.
pub(super) enum Content {
    Hypergraph(Box<Hypergraph>),
    Netlist(Box<Flat>, Cached<Model>),
    Bookshelf(Box<Bookshelf>, Cached<NodeModel>),
}

/// A model with the warnings of making it, which every job that uses it gives.
type Cached<T> = OnceLock<Box<(T, Vec<Warning>)>>;

/// Cells and nets by name, and what else is made when a caller first asks for it.
#[derive(Default)]
pub(super) struct Directories {
    pub cells: OnceLock<FxHashMap<String, usize>>,
    pub nets: OnceLock<FxHashMap<String, usize>>,
    /// The hypergraph in whole units, if its weights have decimals.
    pub rounded: OnceLock<Hypergraph>,
}

impl Design {
    pub(super) fn new(
        name: String,
        format: Format,
        content: Content,
        case: Option<Case>,
        inputs: Vec<PathBuf>,
    ) -> Self {
        let (directories, link_clock) = Default::default();
        Self::of(Arc::new(Parts { name, format, content, directories, case, link_clock }), inputs)
    }

    /// The same netlist with the link clock as a further input, which is its last port.
    pub(super) fn with_link_clock(&self) -> Result<Self> {
        let Content::Netlist(flat, _) = self.content() else {
            return Err(Error::usage(
                "only a netlist can be multiplexed, since links are logic",
                "leave out --multiplex",
            ));
        };
        let (mut flat, name, format) = (flat.clone(), self.name().into(), self.format());
        let link_clock = Some(flat.add_input(super::links::CLOCK));
        let (content, directories) = (Content::Netlist(flat, OnceLock::new()), Directories::default());
        let parts = Arc::new(Parts { name, format, content, directories, case: None, link_clock });
        Ok(Self { parts, ..self.clone() })
    }

    pub(super) fn link_clock(&self) -> Option<&str> {
        self.parts.link_clock.as_deref()
    }

    /// The same design, for a result that was made from `inputs`.
    pub(super) fn with_inputs(&self, inputs: Vec<PathBuf>) -> Self {
        Self { warnings: self.warnings.clone(), ..Self::of(self.parts.clone(), inputs) }
    }

    pub(super) fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings: warnings.into(), ..self }
    }

    fn of(parts: Arc<Parts>, inputs: Vec<PathBuf>) -> Self {
        // The host may change its working folder before it writes.
        let lasting = |path: PathBuf| {
            if is_standard_stream(&path) { path } else { std::path::absolute(&path).unwrap_or(path) }
        };
        Self { parts, inputs: inputs.into_iter().map(lasting).collect(), warnings: Arc::new([]) }
    }

    pub(super) fn case(&self) -> Option<(&Hypergraph, &Case)> {
        let Content::Hypergraph(graph) = self.content() else { return None };
        Some((graph, self.parts.case.as_ref()?))
    }

    /// The name of the top module, or else of the file.
    pub fn name(&self) -> &str {
        &self.parts.name
    }

    /// The format that it was read from; hMETIS for one that was built in memory.
    pub fn format(&self) -> Format {
        self.parts.format
    }

    /// The warnings of reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(super) fn content(&self) -> &Content {
        &self.parts.content
    }

    pub(super) fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    pub(super) fn directories(&self) -> &Directories {
        &self.parts.directories
    }

    /// The circuit, if it takes no work to make.
    pub(super) fn ready_circuit(&self) -> Option<Circuit<'_>> {
        let view = match self.content() {
            Content::Hypergraph(graph) => View::Hypergraph(graph),
            Content::Netlist(flat, model) => View::Netlist(flat, &model.get()?.0),
            Content::Bookshelf(design, model) => View::Bookshelf(design, &model.get()?.0),
        };
        Some(Circuit { design: self, view })
    }

    pub(super) fn circuit(&self, run: &Run<'_>) -> Result<Circuit<'_>> {
        let view = match self.content() {
            Content::Hypergraph(graph) => View::Hypergraph(graph),
            Content::Netlist(flat, model) => {
                flat.netlist.check_whole(run)?;
                View::Netlist(flat, cached(model, run, |run| Model::new(flat, None, Replicate::None, run))?)
            }
            Content::Bookshelf(design, model) => {
                View::Bookshelf(design, cached(model, run, |run| design.partition_model(run))?)
            }
        };
        Ok(Circuit { design: self, view })
    }
}

/// A failure is not kept, since it may be only this job's cancellation.
fn cached<'c, T>(
    cell: &'c Cached<T>,
    run: &Run<'_>,
    make: impl FnOnce(&Run<'_>) -> Result<T>,
) -> Result<&'c T> {
    let (model, warnings) = match cell.get() {
        Some(made) => &**made,
        None => {
            let (model, warnings) = run.holding_warnings(make);
            let made = Box::new((model?, warnings));
            &**cell.get_or_init(|| made)
        }
    };
    warnings.iter().cloned().for_each(|warning| run.raise(warning));
    Ok(model)
}

impl From<Hypergraph> for Design {
    fn from(graph: Hypergraph) -> Self {
        Self::new("design".into(), Format::Hmetis, Content::Hypergraph(Box::new(graph)), None, Vec::new())
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Design")
            .field("name", &self.name())
            .field("format", &self.format())
            .finish_non_exhaustive()
    }
}
