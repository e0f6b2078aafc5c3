//! Compiler directives: macros, conditions, included files and encrypted regions.

mod macros;
mod text;

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::macros::{Macro, piece_length};
use self::text::{File, Mode};
pub use self::text::{Text, Unit};
use super::marks::BLACK_BOXES;
use super::syntax::token::{peek_word, run_length, skip};
use super::syntax::translate::{Translate, may_switch_off, switches};
use crate::base::error::{Error, Result};
use crate::base::limits::{EXPANSION, INCLUDE_DEPTH, NESTING_DEPTH};
use crate::base::run::Run;
use crate::formats::Source;
use crate::netlist::Constant;

/// What stands in the text for an encrypted region.
pub const ENCRYPTED: &str = "`protected";

/// What an inclusion or a use of a macro counts for beside its text, so that empty ones count too.
const OVERHEAD: usize = 16;

/// Directives that change nothing in a netlist, and take the rest of their line.
const IGNORED_LINES: &[&str] = &[
    "begin_keywords",
    "default_decay_time",
    "default_nettype",
    "default_trireg_strength",
    "line",
    "pragma",
    "uselib",
];

/// Directives that change nothing in a netlist, and take no arguments.
const IGNORED_WORDS: &[&str] = &[
    "accelerate",
    "autoexpand_vectornets",
    "delay_mode_distributed",
    "delay_mode_path",
    "delay_mode_unit",
    "delay_mode_zero",
    "disable_portfaults",
    "enable_portfaults",
    "end_keywords",
    "endprotect",
    "expand_vectornets",
    "noaccelerate",
    "noexpand_vectornets",
    "noremove_gatenames",
    "noremove_netnames",
    "nosuppress_faults",
    "protect",
    "remove_gatenames",
    "remove_netnames",
    "suppress_faults",
];

/// What the text is read for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Design,
    /// The ports of simulation models. Those expect macros from the command line, for the parts that we
    /// do not read, and may be hidden from synthesis as a whole.
    Cells,
}

/// Preprocesses `sources` in order. A macro of one holds in those after it, and `SYNTHESIS` in all.
pub fn preprocess<'a>(sources: &'a [Source], purpose: Purpose, run: &Run<'_>) -> Result<Text<'a>> {
    let mut preprocessor = Preprocessor {
        run,
        purpose,
        text: Text::default(),
        unit: Unit::default(),
        between_modules: true,
        mode: Mode::default(),
        hidden_from: None,
        macros: ["SYNTHESIS", BLACK_BOXES].into_iter().map(|name| (name.to_owned(), Rc::default())).collect(),
        conditions: Vec::new(),
        included: FxHashMap::default(),
        input_size: sources.iter().map(|source| source.text().len()).sum(),
        grown: 0,
    };
    for source in sources {
        preprocessor.file(&File::Given(source), Depth::default())?;
        if let Some((file, offset)) = preprocessor.hidden_from {
            let remedy = "add a `// synthesis translate_on`, or check that the file is whole";
            return Err(file.error(offset, "this `translate_off` is never closed", remedy));
        }
        preprocessor.close_unit();
    }
    Ok(preprocessor.text)
}

#[derive(Clone, Copy, Default)]
struct Depth {
    files: u64,
    macros: u64,
}

/// An open `` `ifdef ``.
struct Condition {
    active: bool,
    /// Whether no later branch may be taken.
    settled: bool,
    offset: usize,
}

/// The file being read, and the outermost use of a macro there if we are inside its expansion.
#[derive(Clone, Copy)]
struct Site<'f, 'a> {
    file: &'f File<'a>,
    expansion_of: Option<usize>,
    depth: Depth,
    /// The conditions that were open when the file began.
    outer_conditions: usize,
}

impl Site<'_, '_> {
    fn offset(&self, part: &str) -> usize {
        self.expansion_of.unwrap_or_else(|| self.file.offset_of(part))
    }
}

struct Preprocessor<'a, 'r> {
    run: &'r Run<'r>,
    purpose: Purpose,
    text: Text<'a>,
    unit: Unit<'a>,
    /// Whether the text so far is sure to end outside any module.
    between_modules: bool,
    mode: Mode,
    /// The `translate_off` that is in force. What it hides stays in the text, where it counts as a comment.
    hidden_from: Option<(File<'a>, usize)>,
    macros: FxHashMap<String, Rc<Macro>>,
    conditions: Vec<Condition>,
    included: FxHashMap<PathBuf, Rc<Source>>,
    input_size: usize,
    /// The bytes that macros and inclusions have added.
    grown: usize,
}

impl<'a> Preprocessor<'a, '_> {
    fn file(&mut self, file: &File<'a>, depth: Depth) -> Result<()> {
        let outer_conditions = self.conditions.len();
        self.scan(file.text(), Site { file, expansion_of: None, depth, outer_conditions })?;
        file.release_before(usize::MAX);
        match self.conditions.get(outer_conditions) {
            Some(open) => Err(file.error(open.offset, "this condition is never closed", "add an `endif")),
            None => Ok(()),
        }
    }

    fn scan(&mut self, mut rest: &str, site: Site<'_, 'a>) -> Result<()> {
        while let Some(start) = next_directive(rest) {
            self.run.check()?;
            let (plain, directive) = rest.split_at(start);
            self.emit(plain, site);
            if self.between_modules {
                self.close_unit();
            }
            let located = |error: Error| error.at(site.file.location(site.offset(directive)));
            rest = self.directive(directive, site).map_err(located)?;
        }
        self.emit(rest, site);
        Ok(())
    }

    fn is_active(&self) -> bool {
        self.conditions.last().is_none_or(|condition| condition.active)
    }

    fn emit(&mut self, plain: &str, site: Site<'_, 'a>) {
        if !self.is_active() {
            return;
        }
        let (was_hidden, mut start) = (self.hidden_from.is_some(), 0);
        let mut hides_text = false;
        let searched = if was_hidden || may_switch_off(plain) { plain.as_bytes() } else { &[] };
        for (comment, to) in switches(searched) {
            match (self.purpose, to) {
                (Purpose::Cells, _) => {
                    self.append(&plain[start..comment.start], site, false);
                    self.append(" ", Site { expansion_of: Some(site.offset(plain)), ..site }, false);
                    start = comment.end;
                }
                (_, Translate::On) => self.hidden_from = None,
                (_, Translate::Off) => {
                    hides_text = true;
                    self.hidden_from.get_or_insert((site.file.clone(), site.offset(&plain[comment.start..])));
                }
            }
        }
        self.append(&plain[start..], site, was_hidden || self.hidden_from.is_some());
        self.unit.hides_text |= hides_text;
    }

    /// `is_hidden` if `plain` starts or ends in hidden text, which must stay in one unit.
    fn append(&mut self, plain: &str, site: Site<'_, 'a>, is_hidden: bool) {
        let blank = !is_hidden && skip(plain).is_empty();
        if plain.is_empty() || (blank && self.between_modules) {
            return;
        }
        self.unit.set_mode(self.mode);
        let offset = site.offset(plain);
        match site.expansion_of {
            Some(_) => self.unit.push_expansion(site.file, offset, plain),
            None => self.unit.push_slice(site.file, offset..offset + plain.len()),
        }
        self.between_modules = !blank && !is_hidden && ends_a_module(plain);
    }

    fn close_unit(&mut self) {
        if !self.unit.is_empty() {
            self.text.units.push(std::mem::take(&mut self.unit));
        }
        self.between_modules = true;
    }

    /// Acts on the directive that starts `text`, and returns what follows it.
    fn directive<'t>(&mut self, text: &'t str, site: Site<'_, 'a>) -> Result<&'t str> {
        let name = peek_word(&text[1..]);
        let rest = &text[1 + name.len()..];
        if let Some(after) = encrypted_region(name, rest)? {
            self.emit(" `protected ", Site { expansion_of: Some(site.offset(text)), ..site });
            return Ok(after);
        }
        match name {
            "ifdef" | "ifndef" | "elsif" | "else" | "endif" => return self.condition(name, rest, site),
            "define" => return self.define(rest),
            _ if !self.is_active() => {}
            "include" => return self.include(rest, site),
            "undef" => {
                let (name, rest) = macro_name(rest)?;
                if self.hidden_from.is_none() {
                    self.macros.remove(name);
                }
                return Ok(rest);
            }
            "timescale" => {
                let (scale, rest) = rest_of_line(rest);
                self.text.timescale.get_or_insert_with(|| format!("`timescale {}", scale.trim()));
                return Ok(rest);
            }
            "unconnected_drive" => {
                let word = skip(rest);
                self.mode.open_inputs = Some(match peek_word(word) {
                    "pull0" => Constant::Zero,
                    "pull1" => Constant::One,
                    _ => return Err(Error::input("this directive names no level", "add `pull0` or `pull1`")),
                });
                return Ok(&word[peek_word(word).len()..]);
            }
            "nounconnected_drive" => self.mode.open_inputs = None,
            "undefineall" => self.macros.clear(),
            "celldefine" | "endcelldefine" => self.mode.defines_cells = name == "celldefine",
            "resetall" => self.mode = Mode::default(),
            _ if IGNORED_LINES.contains(&name) => return Ok(rest_of_line(rest).1),
            _ if IGNORED_WORDS.contains(&name) => {}
            _ => return self.expand(name, rest, site),
        }
        Ok(rest)
    }

    fn condition<'t>(&mut self, directive: &str, text: &'t str, site: Site<'_, 'a>) -> Result<&'t str> {
        let (holds, rest) = match directive {
            "else" | "endif" => (true, text),
            _ => macro_name(text)
                .map(|(name, rest)| (self.macros.contains_key(name) != (directive == "ifndef"), rest))?,
        };
        if directive.starts_with("if") {
            let settled = !self.is_active();
            self.conditions.push(Condition { active: false, settled, offset: site.offset(directive) });
        }
        let Some(condition) = self.conditions[site.outer_conditions..].last_mut() else {
            return Err(Error::input(
                format!("this `{directive} has no `ifdef"),
                "remove it, or add the `ifdef",
            ));
        };
        condition.active = holds && !condition.settled;
        condition.settled |= holds;
        if directive == "endif" {
            self.conditions.pop();
        }
        Ok(rest)
    }

    fn define<'t>(&mut self, text: &'t str) -> Result<&'t str> {
        let (name, rest) = macro_name(text)?;
        let unclosed = || Error::input(format!("the arguments of macro `{name}` never end"), "add a `)`");
        let (definition, rest) = Macro::parse(rest).ok_or_else(unclosed)?;
        if self.is_active() && self.hidden_from.is_none() {
            self.macros.insert(name.to_owned(), Rc::new(definition));
        }
        Ok(rest)
    }

    fn expand<'t>(&mut self, name: &str, text: &'t str, site: Site<'_, 'a>) -> Result<&'t str> {
        let Some(definition) = self.macros.get(name).cloned() else {
            return match (self.purpose, &self.hidden_from) {
                (Purpose::Cells, _) | (_, Some(_)) => Ok(text),
                (Purpose::Design, None) => Err(Error::input(
                    format!("macro `{name}` is not defined"),
                    "give the file that defines it first, or add a `define",
                )),
            };
        };
        let depth = Depth { macros: site.depth.macros + 1, ..site.depth };
        NESTING_DEPTH.check(depth.macros, || format!("macro `{name}`"))?;
        let misfit = || Error::input(format!("these arguments do not fit macro `{name}`"), "see its `define");
        let (expansion, rest) = definition.expand(text, self.allowance() - self.grown).ok_or_else(misfit)?;
        self.grow(expansion.len().max(definition.size()), name)?;
        self.scan(&expansion, Site { expansion_of: Some(site.offset(name)), depth, ..site })?;
        Ok(rest)
    }

    fn include<'t>(&mut self, text: &'t str, site: Site<'_, 'a>) -> Result<&'t str> {
        let quoted = skip(text).strip_prefix(['"', '<']).and_then(|text| text.split_once(['"', '>', '\n']));
        let (name, rest) = quoted
            .ok_or_else(|| Error::input("this `include names no file", "put the file's name in quotes"))?;
        let depth = Depth { files: site.depth.files + 1, ..site.depth };
        INCLUDE_DEPTH.check(depth.files, || format!("`{name}`"))?;
        let source = match self.open(site.file, name) {
            Err(_) if self.hidden_from.is_some() => return Ok(rest),
            source => source?,
        };
        self.grow(source.text().len() + 16 * OVERHEAD, name)?;
        self.file(&File::Included(source), depth)?;
        Ok(rest)
    }

    /// Looks beside the including file, and then in the working folder, as other tools do.
    fn open(&mut self, including: &Source, name: &str) -> Result<Rc<Source>> {
        let found = including.beside(name).canonicalize().map(|path| (path, PathBuf::from(name)));
        let found = found.or_else(|_| PathBuf::from(name).canonicalize().map(|path| (path.clone(), path)));
        let (key, path) = found.unwrap_or_else(|_| (including.beside(name), name.into()));
        if let Some(source) = self.included.get(&key) {
            return Ok(source.clone());
        }
        let source = Rc::new(including.open_beside(path)?);
        self.input_size += source.text().len();
        self.text.included.push(source.path().into());
        self.included.insert(key, source.clone());
        Ok(source)
    }

    fn allowance(&self) -> usize {
        EXPANSION.for_input(self.input_size).most as usize
    }

    fn grow(&mut self, bytes: usize, name: &str) -> Result<()> {
        self.grown += bytes + OVERHEAD;
        EXPANSION.for_input(self.input_size).check(self.grown as u64, || format!("the text of `{name}`"))
    }
}

/// The offset of the first backtick that is not in a comment, a string or an escaped name.
fn next_directive(text: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    loop {
        let backtick = at + memchr::memchr(b'`', &bytes[at..])?;
        while at <= backtick {
            let Some(gap) = memchr::memchr3(b'/', b'"', b'\\', &bytes[at..backtick]) else {
                return Some(backtick);
            };
            at += gap + piece_length(&text[at + gap..]);
        }
    }
}

/// Whether the last line of `text` is `endmodule` or `endprimitive`. A miss costs only a copy of the text.
fn ends_a_module(text: &str) -> bool {
    let text = text.trim_ascii_end();
    let before = text.strip_suffix("endmodule").or_else(|| text.strip_suffix("endprimitive"));
    before.is_some_and(|before| before.trim_end_matches([' ', '\t']).ends_with('\n'))
}

fn macro_name(text: &str) -> Result<(&str, &str)> {
    let text = &text[run_length(text.as_bytes(), |byte| byte == b' ' || byte == b'\t')..];
    match peek_word(text) {
        "" => Err(Error::input("this directive names no macro", "put the macro's name on the same line")),
        name => Ok((name, &text[name.len()..])),
    }
}

/// Splits `text` where its first line ends, or a comment starts.
fn rest_of_line(text: &str) -> (&str, &str) {
    let line = text.split('\n').next().unwrap_or_default();
    text.split_at([line.find("//"), line.find("/*")].into_iter().flatten().min().unwrap_or(line.len()))
}

/// If the directive `name`, which `text` follows, opens an encrypted region: what follows that.
fn encrypted_region<'t>(name: &str, text: &'t str) -> Result<Option<&'t str>> {
    let end = match name {
        "protected" | "protected128" => "`endprotected",
        "pragma" if rest_of_line(text).0.contains("begin_protected") => "end_protected",
        _ => return Ok(None),
    };
    match text.split_once(end) {
        Some((_, after)) => Ok(Some(&after[peek_word(after).len()..])),
        None => Err(Error::input("this encrypted region never ends", "check that the file is whole")),
    }
}
