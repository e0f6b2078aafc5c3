//! The option `constraints`, from its files to the rules of a search and the settings of ports.

mod blocks;
mod cells;
mod checker;
mod effect;
mod obeyed;
mod placed;
mod sites;
mod stated;
mod subject;

use std::borrow::Cow;

use super::design::Content;
use super::links::USUAL_MEGAHERTZ;
use super::{Design, Job};
use crate::assign::Rules;
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::base::spelling::suggest;
use crate::cells::{CellTypes, Fabric};
use crate::formats::Source;
use crate::formats::constraints::{Scope, read_in};
use crate::hypergraph::{Hypergraph, Keep, VertexId};
use crate::model::{Demands, Model};
use crate::netlist::{CellId, Direction, Flat};
use crate::system::pinout::Settings;
use crate::target::constraints::{Constraints, Origin, Setting, undressed};
use crate::target::timing::{Draft, Lookup, Object};
use crate::target::{Board, DeviceLibrary, DeviceType};
pub(super) use obeyed::check_placements;
use placed::Kind;
pub(super) use placed::Placements;
pub(super) use subject::{Subject, port_bits};

impl Job<'_> {
    /// Reads the files that the options name. `library` has the parts that `design` is to go on, if any. Timing
    /// constraints are resolved on `timed`, which is its netlist as those parts have it.
    fn read_constraints(
        &self,
        design: &Design,
        timed: Option<&Flat>,
        library: Option<&DeviceLibrary>,
        run: &Run<'_>,
    ) -> Result<Constraints> {
        let (mut constraints, mut draft) = (Constraints::default(), Draft::default());
        constraints.whole_instances = self.options.whole_instances;
        let link_clock = design.link_clock().filter(|_| timed.is_some());
        if self.options.constraints.is_empty() && link_clock.is_none() {
            return Ok(constraints);
        }
        let primitives = library.map_or(&[][..], |library| &library.silicon.primitives);
        let typed = timed.map(|flat| (flat, CellTypes::new(&flat.netlist, primitives)));
        let fabric = typed.as_ref().map(|(flat, types)| Fabric::new(flat, types, run)).transpose()?;
        let lookup = fabric.as_ref().map(|fabric| {
            Lookup::new(fabric, library.and_then(|it| it.silicon.family), port_bits(fabric.flat))
        });
        let parts = library.into_iter().flat_map(DeviceLibrary::devices);
        let scope = Scope {
            ports: ports_of(design),
            packages: parts.filter_map(|part| part.package.as_deref()).collect(),
            lookup: lookup.as_ref(),
        };
        for path in &self.options.constraints {
            read_in(&self.open(path)?, &scope, &mut constraints, &mut draft, run)?;
        }
        let pin = timed.and_then(Flat::last_port).map(Object::Port);
        if let Some(name) =
            link_clock.filter(|_| !draft.clocks.iter().flat_map(|it| &it.sources).any(|&it| Some(it) == pin))
        {
            let line = Source::from_text(
                "--multiplex",
                format!("netkerf-constraints 1\nclock {name} {USUAL_MEGAHERTZ}MHz\n"),
            );
            read_in(&line, &scope, &mut constraints, &mut draft, run)?;
            constraints.assumes_link_clock = true;
        }
        constraints.timing = scope.lookup.map(|lookup| draft.finish(lookup)).unwrap_or_default();
        Ok(constraints)
    }

    /// What the files and the netlist itself ask of `design` on the parts of `library`.
    pub(super) fn constraints(
        &self,
        design: &Design,
        timed: Option<&Flat>,
        library: &DeviceLibrary,
        run: &Run<'_>,
    ) -> Result<Constraints> {
        let is_built =
            |part: &DeviceType| part.package.as_ref().is_some_and(|package| package.build.is_some());
        // Other parts have no nanoseconds, neither by an estimate nor once they are routed.
        let timed = timed.filter(|_| library.delays.is_some() || library.devices().iter().any(is_built));
        let mut constraints = self.read_constraints(design, timed, Some(library), run)?;
        if let Some((flat, family)) =
            timed.zip(library.silicon.family).filter(|_| !constraints.timing.clocks.is_empty())
        {
            let types = CellTypes::new(&flat.netlist, &library.silicon.primitives);
            Fabric::new(flat, &types, run)?.add_divided_clocks(
                &family.startup,
                &mut constraints.timing.clocks,
                run,
            )?;
        }
        if let Content::Netlist(flat, _) = design.content() {
            let with_pins = self.options.system.board.is_none();
            constraints.stated =
                stated::stated_in(flat, &library.silicon, with_pins, &constraints.ports, run)?;
        }
        Ok(constraints)
    }
}

fn ports_of(design: &Design) -> Vec<(String, Direction)> {
    match design.content() {
        Content::Netlist(flat, _) => port_bits(flat).into_iter().map(|(name, way, _)| (name, way)).collect(),
        Content::Bookshelf(nodes, _) => {
            let way = |is_output| if is_output { Direction::Output } else { Direction::Input };
            let terminals = nodes.terminal_ends().into_iter();
            terminals.map(|(node, is_output, _)| (nodes.node_name(node).into(), way(is_output))).collect()
        }
        _ => Vec::new(),
    }
}

/// What `constraints` say of the ports of `design`.
pub(super) fn port_settings<'c>(
    constraints: &'c Constraints,
    design: &Design,
    run: &Run<'_>,
) -> Result<Settings<'c>> {
    let is_needed = !(constraints.ports.is_empty() && constraints.stated.is_empty());
    let bits = if is_needed { ports_of(design) } else { Vec::new() };
    let ports: Vec<_> = bits.iter().map(|(name, way)| (&**name, *way == Direction::Output)).collect();
    let wires = || match design.content() {
        Content::Netlist(flat, _) => net_names(flat, constraints),
        _ => Vec::new(),
    };
    Settings::new(constraints, &ports, wires, run)
}

/// The names that a clock may give for a net, each with the net's own: those of its wires, and `cell/PIN`.
fn net_names(flat: &Flat, constraints: &Constraints) -> Vec<(String, String)> {
    let module = flat.module();
    let labels = |wire| Some((flat.wire_label(wire), flat.wire_label(flat.net(wire).wire()?)));
    let mut names: Vec<_> = module.wires().filter_map(labels).collect();
    let clocks = constraints.ports.iter().filter(|rule| rule.setting.megahertz().is_some());
    let asked: Vec<_> = clocks.filter_map(|rule| Some(rule.selector.as_str().rsplit_once('/')?.1)).collect();
    for cell in module.cell_ids().take_while(|_| !asked.is_empty()) {
        for (connection, span) in flat.shape(cell).spans() {
            let pin = &flat.netlist.names[connection.port];
            if span.len() == 1 && asked.contains(&pin) {
                let net = flat.net(module.pins(cell)[span.start]).wire().map(|net| flat.wire_label(net));
                let cell = flat.cell_label(cell);
                let cell = undressed(&cell).unwrap_or(cell).replace('/', ".");
                names.extend(net.map(|net| (format!("{cell}.{pin}"), net)));
            }
        }
    }
    names
}

impl<'a> Placements<'a> {
    /// For `assign`. The subject is made only if some constraint needs it.
    pub(super) fn for_devices(
        subject: impl FnOnce() -> Subject<'a>,
        settings: &Settings<'a>,
        library: &DeviceLibrary,
        board: Option<&Board>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let constraints = settings.constraints;
        let number = |name: &str, origin: &Origin| device_number(name, board, origin);
        for rule in &constraints.reserved {
            rule.device.as_ref().map(|name| number(name, &rule.origin)).transpose()?;
            let mut packages = library.devices().iter().map(|part| part.package.as_ref());
            if !packages.any(|package| package.is_none_or(|package| package.find(&rule.pin).is_some())) {
                let cause = format!("no part of the library `{}` has an IO pin {}", library.name(), rule.pin);
                return Err(rule.origin.error(cause, "correct the pin"));
            }
        }
        let marks: Vec<_> =
            library.silicon.primitives.iter().flat_map(|it| it.io_marks.split_whitespace()).collect();
        let is_mark = |setting: &Setting| marks.iter().any(|key| setting.turns_on(key));
        let has_marks = constraints.ports.iter().any(|rule| is_mark(&rule.setting));
        if !constraints.places_cells() && settings.pins().next().is_none() && !has_marks {
            let subject = Subject::of_vertices(0, Box::new(|_| String::new()));
            return Ok(Self { subject, list: Vec::new(), registered: Vec::new() });
        }
        let mut placements = Self::new(constraints, subject(), Some(library), &number, run)?;
        placements.add_pins(settings, board.is_none().then_some(library), &number)?;
        let marked = placements.subject.ports.iter().filter(|port| settings.of_port(&port.name).any(is_mark));
        placements.registered = marked.filter_map(|port| port.wire).collect();
        Ok(placements)
    }

    /// What the model of a netlist must do for them.
    pub(super) fn demands(&self) -> Demands {
        let cells = |placed| self.cells(placed).map(CellId::new);
        let may_part = self.list.iter().filter(|placed| matches!(placed.kind, Kind::Fix(_) | Kind::Apart));
        Demands {
            together: self.of_kind(Kind::Together).map(|placed| cells(placed).collect()).collect(),
            uncopied: self.of_kind(Kind::NoReplicate).flat_map(cells).collect(),
            loose: may_part.flat_map(cells).collect(),
            registered: self.registered.clone(),
            ..Demands::default()
        }
    }

    /// `model` is that of the subject, made with [`Self::demands`].
    pub(super) fn netlist_rules(&self, model: &Model) -> Result<Rules> {
        let group = |vertex| Some(model.describe(self.subject.flat?, vertex));
        self.rules(&group, &|item| match item.checked_sub(self.subject.cell_count) {
            Some(port) => model.outlet(self.subject.ports[port].wire?),
            // A clock's buffers go to each device that needs them, whatever a pattern matches.
            None => Some(CellId::new(item))
                .filter(|&cell| !model.is_follower(cell))
                .map(|cell| model.vertex(cell)),
        })
    }

    /// For a `graph` with a vertex for each cell. Any further ones stay as they are.
    pub(super) fn grouped<'g>(
        &self,
        graph: &'g Hypergraph,
        keep: Keep,
        run: &Run<'_>,
    ) -> Result<Grouped<'g>> {
        let cells = self.subject.cell_count;
        let (graph, vertices) = match self.groups() {
            Some((mut vertices, groups)) => {
                let count = groups + graph.vertex_count() - cells;
                vertices.extend((groups..count).map(VertexId::new));
                (Cow::Owned(graph.contract(&vertices, count, keep, run)), vertices)
            }
            None => (Cow::Borrowed(graph), ids(graph.vertex_count()).collect()),
        };
        let rules = self.rules(&|_| None, &|item| vertices.get(item).copied().filter(|_| item < cells))?;
        Ok(Grouped { graph, vertices, rules })
    }
}

/// A hypergraph in which the cells that stay together are one vertex.
pub(super) struct Grouped<'g> {
    pub graph: Cow<'g, Hypergraph>,
    /// That of each cell.
    pub vertices: Vec<VertexId>,
    pub rules: Rules,
}

impl Grouped<'_> {
    /// How an error names `vertex`, given how it names a cell.
    pub(super) fn describe(&self, vertex: VertexId, name: &dyn Fn(VertexId) -> String) -> String {
        let mut cells = ids::<VertexId>(self.vertices.len()).filter(|&cell| self.vertices[cell] == vertex);
        match (name(cells.next().unwrap_or_default()), cells.count()) {
            (first, 0) => first,
            (first, others) => format!("{first} and the {others} that are kept together with it"),
        }
    }

    /// For each cell, what `of_vertices` has for its vertex.
    pub(super) fn spread<T: Copy>(&self, of_vertices: &[T]) -> Vec<T> {
        self.vertices.iter().map(|&vertex| of_vertices[vertex]).collect()
    }
}

fn device_number(name: &str, board: Option<&Board>, origin: &Origin) -> Result<u32> {
    let number = match board {
        Some(board) => board.find(name).map(|fpga| fpga.0),
        None => crate::system::device_number(name),
    };
    number.ok_or_else(|| {
        let names = board.map(|board| board.fpgas.iter().map(|fpga| fpga.name.as_str()).collect::<Vec<_>>());
        let remedy = names
            .map_or_else(|| "devices are named fpga0, fpga1 and so on".into(), |names| suggest(name, &names));
        origin.error(format!("there is no device `{name}`"), remedy)
    })
}
