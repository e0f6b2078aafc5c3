//! From preprocessed text to a netlist.
//!
//! A first pass outlines the modules. Then each is read after those that it uses, a statement at a
//! time, so that an instance always knows its type and no syntax tree is kept.

mod arithmetic;
mod behaviour;
mod body;
mod budget;
mod cell_type;
mod constant;
mod fitting;
mod hierarchy;
mod instance;
mod logic;
mod module;
mod outline;
mod overrides;
mod parameters;
mod ports;
mod register;
mod scope;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::budget::Budget;
use self::cell_type::{CellType, Variant};
use self::hierarchy::{Hierarchy, distinct};
use self::module::Role;
use self::outline::{Outline, outline};
use self::scope::Net;
use super::fault::{Fault, Outcome, Place};
use super::preprocess::{Text, Undefined, preprocess};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::spelling::nearest;
use crate::formats::Source;
use crate::netlist::{Body, Dialect, Module, Name, NameMap, Netlist, PropertyList};

/// The bytes of text above which a behavioural leaf is more likely a mistake than a cell.
const LARGE_LEAF: usize = 4096;

/// Reads the design that `sources` hold together, and sets its top: `top`, or else the likeliest.
/// `libraries` tell the widths of the ports of cells that the design does not declare.
pub(crate) fn read(
    sources: &[Source],
    top: Option<&str>,
    libraries: &[Netlist],
    run: &Run<'_>,
) -> Result<Netlist> {
    let text = preprocess(sources, Undefined::Refuse, run)?;
    let (outlines, encrypted) = outlines(&text, run).map_err(|fault| text.error(fault))?;
    if outlines.is_empty() {
        let (cause, remedy) =
            ("the design holds no module that can be read", "give a file with the top module");
        return Err(sources
            .first()
            .map_or_else(|| Error::input(cause, remedy), |first| first.file_error(cause, remedy)));
    }
    let hierarchy = Hierarchy::new(&outlines);
    let top =
        top.map(|name| hierarchy.positions.get(name).copied().ok_or_else(|| no_such_module(name, &outlines)));
    let mut design =
        Design { text: &text, hierarchy, top: top.transpose()?, kept_whole: vec![false; outlines.len()] };
    let mut shared = loop {
        let mut shared = Shared::new(&text, libraries, run);
        if design.read(&mut shared).map_err(|fault| text.error(fault))? {
            break shared;
        }
    };
    if let Some(region) = encrypted {
        shared.warn_once(region, Code::Encrypted, "encrypted", || {
            "what this region encrypts is left out: give it to the tools with each netlist".into()
        });
    }
    Ok(shared.finish())
}

/// Reads every module of `source` as a black box, for its ports.
pub(crate) fn read_cells(source: &Source, run: &Run<'_>) -> Result<Netlist> {
    let text = preprocess(std::slice::from_ref(source), Undefined::Ignore, run)?;
    let mut outlines = Vec::new();
    for unit in &text.units {
        outline(unit, &mut outlines, run).map_err(|fault| text.error(fault))?;
    }
    let mut shared = Shared::new(&text, &[], run);
    for outline in outlines.iter().filter(|outline| !outline.is_encrypted) {
        run.check()?;
        let mut module = shared.base(outline, true).map_err(|fault| text.error(fault))?.interface.module;
        module.body = Body::BlackBox;
        shared.netlist.modules.insert(module);
    }
    Ok(shared.netlist)
}

/// The modules of `text`, and the first encrypted region between them.
fn outlines<'a>(text: &'a Text<'a>, run: &Run<'_>) -> Outcome<(Vec<Outline<'a>>, Option<&'a str>)> {
    let (mut outlines, mut encrypted) = (Vec::new(), None);
    for unit in &text.units {
        encrypted = encrypted.or(outline(unit, &mut outlines, run)?);
    }
    Ok((distinct(outlines)?, encrypted))
}

fn no_such_module(name: &str, outlines: &[Outline<'_>]) -> Error {
    let likely = nearest(name, outlines.iter().map(|outline| outline.name));
    let remedy = likely.map_or("check the name, or leave out --top".into(), |likely| {
        format!("did you mean `--top {likely}`?")
    });
    Error::input(format!("the design has no module `{name}`"), remedy)
}

struct Warning {
    code: Code,
    /// Of many with one topic, only the first is shown.
    topic: &'static str,
    place: Place,
    message: String,
    repeats: usize,
}

/// What the modules of a design share while they are read.
struct Shared<'a> {
    text: &'a Text<'a>,
    libraries: &'a [Netlist],
    run: &'a Run<'a>,
    netlist: Netlist,
    budget: Budget,
    /// The nets of the module being read.
    nets: NameMap<Net>,
    /// Counts the readings of modules.
    reading: u32,
    /// For each name, the last reading that gave it to an instance.
    instance_names: Vec<u32>,
    /// The design's modules; `None` for one that is not read yet.
    module_types: FxHashMap<&'a str, Option<Rc<CellType<'a>>>>,
    /// The types of instances, as they spell them and by whether they may be primitives.
    written_types: FxHashMap<(&'a str, bool), Rc<CellType<'a>>>,
    variants: FxHashMap<(Name, PropertyList), Rc<CellType<'a>>>,
    unread: Vec<Variant<'a>>,
    /// Held back, since a module or the whole design may be read again.
    warnings: Vec<Warning>,
}

impl<'a> Shared<'a> {
    fn new(text: &'a Text<'a>, libraries: &'a [Netlist], run: &'a Run<'a>) -> Self {
        Self {
            text,
            libraries,
            run,
            netlist: Netlist { included: text.included.clone(), ..Netlist::new(Dialect::Verilog) },
            budget: Budget::for_input(text.size()),
            nets: NameMap::default(),
            reading: 0,
            instance_names: Vec::new(),
            module_types: FxHashMap::default(),
            written_types: FxHashMap::default(),
            variants: FxHashMap::default(),
            unread: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn warn_once(
        &mut self,
        place: impl Into<Place>,
        code: Code,
        topic: &'static str,
        message: impl FnOnce() -> String,
    ) {
        match self.warnings.iter_mut().find(|warning| warning.topic == topic) {
            Some(warning) => warning.repeats += 1,
            None => self.warnings.push(Warning {
                code,
                topic,
                place: place.into(),
                message: message(),
                repeats: 0,
            }),
        }
    }

    fn finish(mut self) -> Netlist {
        for Warning { code, place, message, repeats, .. } in self.warnings {
            let at = self.text.location(place).map(|location| format!("{location}: ")).unwrap_or_default();
            let more = if repeats > 0 { format!(" (and {repeats} more like it)") } else { String::new() };
            self.run.warn(code, format!("{at}{message}{more}"));
        }
        self.netlist.directives.extend(self.text.timescale.clone());
        self.netlist
    }
}

struct Design<'a> {
    text: &'a Text<'a>,
    hierarchy: Hierarchy<'a>,
    top: Option<usize>,
    /// The modules that leaves use, which must be copied as written too.
    kept_whole: Vec<bool>,
}

impl<'a> Design<'a> {
    /// Reads every module. Returns false if it found more to keep whole, and must be called again.
    fn read(&mut self, shared: &mut Shared<'a>) -> Outcome<bool> {
        let roles = self.read_modules(shared)?;
        let outlines = self.hierarchy.outlines;
        let tops = self.hierarchy.tops(|module| roles[module] == Role::Netlist);
        let top = *self.top.get_or_insert_with(|| {
            let top = tops.first().copied().unwrap_or(0);
            let other = tops
                .iter()
                .skip(1)
                .find(|&&other| roles[other] == Role::Netlist && self.hierarchy.is_design(other));
            if let Some(&other) = other.filter(|_| !outlines[top].has_attribute("top")) {
                let (top, other) = (outlines[top].name, outlines[other].name);
                shared.run.warn(Code::AmbiguousTop, format!(
                    "`{top}` is taken for the top module, though nothing uses `{other}` either; --top chooses"
                ));
            }
            top
        });
        match roles[top] {
            Role::Behavioural(place) => return Err(self.not_a_netlist(&outlines[top], place)),
            Role::Stub if !outlines[top].is_encrypted => shared.read_empty(&outlines[top])?,
            Role::Netlist => {}
            _ => {
                return Err(Fault::at(
                    outlines[top].name,
                    "the top module is encrypted",
                    "give it as plain text, or choose another with --top",
                ));
            }
        }
        shared.netlist.top = Some(shared.netlist.names.intern(outlines[top].name));
        let leaves: Vec<usize> = self
            .hierarchy
            .under([top])
            .into_iter()
            .filter(|&module| roles[module] != Role::Netlist)
            .collect();
        let inside: Vec<usize> = self
            .hierarchy
            .under(leaves.iter().copied())
            .into_iter()
            .filter(|&module| roles[module] == Role::Netlist && module != top)
            .collect();
        inside.iter().for_each(|&module| self.kept_whole[module] = true);
        for module in leaves {
            self.warn_of_leaf(shared, module, roles[module]);
        }
        Ok(inside.is_empty())
    }

    fn read_modules(&self, shared: &mut Shared<'a>) -> Outcome<Vec<Role>> {
        let Hierarchy { outlines, order, used, .. } = &self.hierarchy;
        // This fixes their order in the netlist.
        for outline in *outlines {
            shared.netlist.modules.insert(Module::new(shared.netlist.names.intern(outline.name)));
            shared.module_types.insert(outline.name, None);
        }
        let mut roles = vec![Role::Netlist; outlines.len()];
        // A leaf may contain itself, so the sure ones go first.
        let (leaves, others): (Vec<usize>, Vec<usize>) =
            order.iter().partition(|&&module| outlines[module].behaviour.is_some());
        for module in leaves.into_iter().chain(others) {
            shared.run.check()?;
            let outline = &outlines[module];
            roles[module] = if self.kept_whole[module] {
                shared.add_leaf(outline, Role::Model)?
            } else {
                shared.read_module(outline, used[module] && self.top != Some(module))?
            };
            if outline.is_cut_short {
                let message = || {
                    format!(
                        "the file ends before the `endmodule` of `{}`: check that it is whole",
                        outline.name
                    )
                };
                shared.warn_once(&outline.text[outline.text.len()..], Code::Truncated, "end", message);
            }
        }
        shared.read_variants()?;
        for (position, module) in shared.netlist.modules.take().into_iter().enumerate() {
            if roles.get(position) != Some(&Role::Hidden) {
                shared.netlist.modules.insert(module);
            }
        }
        Ok(roles)
    }

    fn warn_of_leaf(&self, shared: &mut Shared<'a>, module: usize, role: Role) {
        let Outline { name, text, is_encrypted, unit, .. } = &self.hierarchy.outlines[module];
        if *is_encrypted {
            let message = || {
                format!(
                    "module `{name}` is encrypted, so it is a black box: give it to the tools with each netlist"
                )
            };
            shared.warn_once(*name, Code::Encrypted, "encrypted", message);
        } else if let Role::Behavioural(place) = role
            && !unit.library_cells
            && (text.len() > LARGE_LEAF
                || self.hierarchy.children[module].iter().any(|&child| self.kept_whole[child]))
        {
            let message = || {
                format!(
                    "module `{name}` is behavioural, so it is one cell with all that it holds: synthesise it to have it split"
                )
            };
            shared.warn_once(place, Code::BehaviouralLeaf, "leaf", message);
        }
    }

    fn not_a_netlist(&self, top: &Outline<'_>, place: Place) -> Fault {
        let file = self.text.location(top.name.into()).map(|location| location.file).unwrap_or_default();
        let file = if file.contains(' ') { format!("\"{file}\"") } else { file };
        let (name, output) = (top.name, "write_verilog -noexpr netlist.v");
        let remedy = format!(
            "synthesise it first: yosys -p 'read_verilog {file}; synth -flatten -top {name}; {output}' (synth_ice40, synth_ecp5 or synth_xilinx for those families)"
        );
        Fault::Error(
            Some(place),
            Error::input(format!("the top module `{name}` is RTL, not a netlist"), remedy),
        )
    }
}
