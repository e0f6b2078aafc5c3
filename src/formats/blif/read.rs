//! The statements that shape a file: models, other files, and what is skipped.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::model::ModelReader;
use super::syntax::statement;
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::limits::INCLUDE_DEPTH;
use crate::base::run::Run;
use crate::base::spelling::nearest;
use crate::formats::Source;
use crate::netlist::{Body, Dialect, Netlist};

/// Timing, state encodings and hints, which say nothing of what the logic does.
const IGNORED: &[&str] = &[
    ".and_gate_delay",
    ".area",
    ".attrib",
    ".clock_event",
    ".code",
    ".cycle",
    ".default_input_arrival",
    ".default_input_drive",
    ".default_max_input_load",
    ".default_output_load",
    ".default_output_required",
    ".delay",
    ".input_arrival",
    ".input_drive",
    ".input_required",
    ".latch_order",
    ".max_input_load",
    ".no_merge",
    ".output_arrival",
    ".output_load",
    ".output_required",
    ".wire",
    ".wire_load_slope",
];

const UNDERSTOOD: &[&str] = &[
    ".attr",
    ".barbuf",
    ".blackbox",
    ".clock",
    ".cname",
    ".conn",
    ".end",
    ".gate",
    ".inputs",
    ".latch",
    ".mlatch",
    ".model",
    ".names",
    ".outputs",
    ".param",
    ".search",
    ".subckt",
];

/// Reads `sources`, and the files that they `.search`, as one design.
pub(crate) fn read(sources: &[Source], run: &Run<'_>) -> Result<Netlist> {
    let mut reader = Reader {
        netlist: Netlist::new(Dialect::Blif),
        run,
        seen: sources.iter().filter_map(|source| source.path().canonicalize().ok()).collect(),
        dropped: BTreeSet::new(),
    };
    for source in sources {
        reader.file(source, 0)?;
    }
    for directive in &reader.dropped {
        run.warn(Code::NotCarried, format!("`{directive}` is not carried into any written netlist"));
    }
    let mut netlist = reader.netlist;
    box_empty_models(&mut netlist, run);
    empty_black_boxes(&mut netlist, run);
    Ok(netlist)
}

struct Reader<'a> {
    netlist: Netlist,
    run: &'a Run<'a>,
    /// The files read so far: `.search` may name one twice, or in a cycle.
    seen: FxHashSet<PathBuf>,
    dropped: BTreeSet<String>,
}

impl Reader<'_> {
    fn file(&mut self, source: &Source, depth: usize) -> Result<()> {
        let before = self.netlist.modules.len();
        // After the file's own models, so that the first of those is still the top.
        let (named_model, searched) = self.models(source)?;
        // A model may take the place of another file's black box, and then adds none.
        if !named_model && self.netlist.modules.len() == before && searched.is_empty() {
            return Err(source.error(
                0,
                "the file holds no model",
                "a BLIF netlist starts with `.model NAME`",
            ));
        }
        for name in searched {
            let located = |error: Error| error.at(source.location_of(name));
            INCLUDE_DEPTH.check(depth as u64 + 1, || format!("`{name}`")).map_err(located)?;
            let other = source.open_beside(name).map_err(located)?;
            if self.seen.insert(other.path().canonicalize().unwrap_or_default()) {
                self.netlist.included.push(other.path().into());
                self.file(&other, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Returns whether there is a `.model`, and the names that `.search` gives.
    fn models<'s>(&mut self, source: &'s Source) -> Result<(bool, Vec<&'s str>)> {
        let mut model = ModelReader::new(source, &mut self.netlist);
        let (mut rest, mut words, mut searched) = (source.text(), Vec::new(), Vec::new());
        let mut named_model = false;
        for count in 0usize.. {
            if count % 16384 == 0 {
                self.run.check()?;
                source.release_before(source.offset_of(rest));
                self.run
                    .progress("reading", source.offset_of(rest) as f64 / source.text().len().max(1) as f64);
            }
            rest = statement(rest, &mut words);
            let Some((&keyword, arguments)) = words.split_first() else { break };
            if !keyword.starts_with('.') {
                model.cover_row(&words)?;
                continue;
            }
            model.end_cover()?;
            named_model |= keyword == ".model";
            match keyword {
                ".model" => model.begin(keyword, arguments)?,
                ".end" => model.end()?,
                ".search" => searched.extend(arguments.iter().map(|name| name.trim_matches('"'))),
                ".exdc" | ".start_kiss" => {
                    self.dropped.insert(keyword.to_owned());
                    rest = skip_section(source, keyword, rest)?;
                    model.note_section(keyword);
                }
                _ if model.statement(keyword, arguments)? => {}
                _ if IGNORED.contains(&keyword) => drop(self.dropped.insert(keyword.to_owned())),
                _ => return Err(unknown_directive(source, keyword)),
            }
        }
        model.end_cover()?;
        model.end()?;
        model.check_instances()?;
        Ok((named_model, searched))
    }
}

/// Returns the text after a state table, or from the end of the model that a don't-care network closes.
fn skip_section<'s>(source: &Source, keyword: &str, mut rest: &'s str) -> Result<&'s str> {
    let mut words = Vec::new();
    loop {
        let after = statement(rest, &mut words);
        match (keyword, words.first().copied()) {
            (".exdc", None | Some(".end" | ".model")) => return Ok(rest),
            (".start_kiss", Some(".end_kiss")) => return Ok(after),
            (_, None | Some(".model")) => {
                return Err(source.error_at(
                    keyword,
                    "this state table never ends",
                    "close it with `.end_kiss`",
                ));
            }
            _ => rest = after,
        }
    }
}

fn unknown_directive(source: &Source, keyword: &str) -> Error {
    let remedy = match (keyword, nearest(keyword, UNDERSTOOD.iter().copied())) {
        (".mv" | ".table" | ".reset" | ".default", _) => {
            "this is BLIF-MV: write it as plain BLIF first".into()
        }
        (".i" | ".o" | ".p", _) => "this is a PLA or a state table: write it as BLIF with ABC first".into(),
        (_, Some(known)) => format!("did you mean `{known}`?"),
        _ => "remove the line, or make it a comment with `#`".into(),
    };
    source.error_at(keyword, format!("`{keyword}` is no BLIF directive"), remedy)
}

/// `.blackbox` has the last word, whatever else its model holds.
fn empty_black_boxes(netlist: &mut Netlist, run: &Run<'_>) {
    for id in netlist.modules.ids() {
        let module = &mut netlist.modules[id];
        if module.is_leaf() && module.cell_count() + module.assigns.len() > 0 {
            *module = module.without_cells();
            module.assigns.clear();
            run.warn(
                Code::BlackBox,
                format!("model `{}` is a `.blackbox`, so its logic is left out", &netlist.names[module.name]),
            );
        }
    }
}

/// A model with outputs and nothing inside is a declaration. Expanding it would lose its instances.
fn box_empty_models(netlist: &mut Netlist, run: &Run<'_>) {
    let used: BTreeSet<_> = netlist.shapes.ids().filter_map(|shape| netlist.definition(shape)).collect();
    for id in used {
        let module = &mut netlist.modules[id];
        let has_own_output =
            module.wire_count() > module.ports.iter().filter(|port| port.direction.reads()).count();
        if !module.is_leaf() && module.cell_count() == 0 && module.assigns.is_empty() && has_own_output {
            module.body = Body::BlackBox;
            run.warn(
                Code::BlackBox,
                format!(
                    "model `{}` holds no logic, and is taken as a black box",
                    &netlist.names[module.name]
                ),
            );
        }
    }
}
