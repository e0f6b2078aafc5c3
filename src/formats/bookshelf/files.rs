//! Finding the files of a design: those that an `.aux` lists, or those beside the one that is given.

use std::path::{Path, PathBuf};

use super::grammar::{banner, statements};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::run::Run;
use crate::formats::Source;
use crate::formats::format::extension;
use crate::formats::source::{is_gz, is_standard_stream, without_gz};
use crate::formats::words::{lines, quoted, words};

named_enum! {
    /// A kind of file, under its extension. An `.aux` lists them in this order.
    pub enum Part as "Bookshelf file" {
        #[default]
        Aux = "aux",
        Nodes = "nodes",
        Outlines = "blocks",
        Nets = "nets",
        AcmNets = "net",
        AcmDirectedNets = "netD",
        Areas = "are",
        Weights = "wts",
        Places = "pl",
        Rows = "scl",
        Library = "lib",
        Shapes = "shapes",
        Routing = "route",
        Blocks = "blk",
        Fixed = "fix",
        Solution = "sol",
    }
}

impl Part {
    fn of_extension(extension: &str) -> Option<Self> {
        Self::NAMES.iter().find(|name| name.eq_ignore_ascii_case(extension))?.parse().ok()
    }

    pub(super) fn of_path(path: &Path) -> Option<Self> {
        Self::of_extension(&extension(path))
    }

    /// By its extension, or else by its first line.
    pub(super) fn of_source(source: &Source) -> Option<Self> {
        Self::of_path(source.path()).or_else(|| match lines(source.text()).next()? {
            "0" => Some(Self::AcmNets),
            line => banner(line).map_or_else(|| line.contains(':').then_some(Self::Aux), Self::of_extension),
        })
    }

    /// Whether a result would be wrong without it.
    pub(super) fn is_needed(self) -> bool {
        !matches!(
            self,
            Self::Places | Self::Rows | Self::Shapes | Self::Routing | Self::Solution | Self::Weights
        )
    }

    /// The kinds that are looked for beside a file of this kind.
    fn companions(self) -> &'static [Self] {
        use Part::*;
        match self {
            Nodes | Outlines | Nets => &[Nodes, Outlines, Nets, Weights, Places, Rows],
            AcmNets | AcmDirectedNets | Areas => &[AcmDirectedNets, AcmNets, Areas],
            _ => &[],
        }
    }

    /// Kinds that say the same thing, so that a design has only one of them.
    fn role(self) -> Self {
        match self {
            Self::Outlines => Self::Nodes,
            Self::AcmNets | Self::AcmDirectedNets => Self::Nets,
            other => other,
        }
    }
}

/// The open files of one design.
pub(super) struct Files<'a> {
    given: Vec<(Part, &'a Source)>,
    found: Vec<(Part, Source)>,
}

impl<'a> Files<'a> {
    pub(super) fn gather(sources: &'a [Source], run: &Run<'_>) -> Result<Self> {
        let mut files = Self { given: Vec::new(), found: Vec::new() };
        for source in sources {
            let part = Part::of_source(source).ok_or_else(|| {
                source
                    .file_error("this is no Bookshelf file that netkerf knows", "give the design's .aux file")
            })?;
            files.check_new(part).map_err(|error| error.at(source.location(0)))?;
            files.given.push((part, source));
        }
        // What the user names goes before what the `.aux` lists.
        match files.given.iter().find(|(part, _)| *part == Part::Aux) {
            Some(&(_, aux)) => files.open_listed(aux, run)?,
            None => files.open_companions()?,
        }
        Ok(files)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (Part, &Source)> {
        self.given.iter().copied().chain(self.found.iter().map(|(part, source)| (*part, source)))
    }

    /// The file that does the job of `role`, with its own kind.
    pub(super) fn get(&self, role: Part) -> Option<(Part, &Source)> {
        self.all().find(|(part, _)| part.role() == role.role())
    }

    pub(super) fn source(&self, role: Part) -> Option<&Source> {
        self.get(role).map(|(_, source)| source)
    }

    fn check_new(&self, part: Part) -> Result<()> {
        let Some(other) = self.source(part) else { return Ok(()) };
        let cause = format!("the design has a second .{part} file, after `{}`", other.name());
        Err(Error::input(cause, "give one file of each kind"))
    }

    fn open_listed(&mut self, aux: &Source, run: &Run<'_>) -> Result<()> {
        for name in listed_names(aux, run) {
            let Some(part) = Part::of_path(Path::new(name)) else { continue };
            if self.given.iter().any(|(given, _)| given.role() == part.role()) {
                continue;
            }
            let place = |error: Error| error.at(aux.location_of(name));
            self.check_new(part).map_err(place)?;
            match find(aux, Path::new(name)) {
                Some(name) => self.found.push((part, aux.open_beside(name).map_err(place)?)),
                None if part.is_needed() => {
                    let cause = format!("`{}` is listed, but does not exist", aux.beside(name).display());
                    return Err(aux.error_at(
                        name,
                        cause,
                        "put it beside the .aux file, or correct the name",
                    ));
                }
                None if part == Part::Solution => {}
                None if part == Part::Weights => {
                    let cause = format!("`{}` is listed, but does not exist", aux.beside(name).display());
                    let remedy = "put it beside the .aux file, since the balance depends on it";
                    run.refuse(Code::MissingFile, aux.error_at(name, cause, remedy))?;
                }
                None => run
                    .warn(Code::MissingFile, format!("{} lists `{name}`, which does not exist", aux.name())),
            }
        }
        Ok(())
    }

    fn open_companions(&mut self) -> Result<()> {
        let Some(&(first, source)) = self.given.first() else { return Ok(()) };
        if is_standard_stream(source.path()) {
            return Ok(());
        }
        let name = without_gz(Path::new(source.path().file_name().unwrap_or_default()));
        // An `.lib` beside any other design is likely to be Liberty.
        let library =
            |files: &Self| files.source(Part::Nets).is_some_and(is_fpga_nets).then_some(Part::Library);
        let open = |files: &mut Self, part: Part| -> Result<()> {
            if let (None, Some(name)) = (files.get(part), find(source, &name.with_extension(part.name()))) {
                files.found.push((part, source.open_beside(name)?));
            }
            Ok(())
        };
        first.companions().iter().try_for_each(|&part| open(self, part))?;
        library(self).map_or(Ok(()), |part| open(self, part))
    }
}

/// Whether a `.nets` file is in the ISPD 2016 grammar.
pub(super) fn is_fpga_nets(source: &Source) -> bool {
    statements(source).next().and_then(|line| words(line).next()) == Some("net")
}

/// The names after the keyword of each line that have a known extension. A name may hold spaces.
fn listed_names<'s>(aux: &'s Source, run: &Run<'_>) -> Vec<&'s str> {
    let (mut names, mut unknown) = (Vec::new(), Vec::new());
    for line in statements(aux) {
        let mut loose: Vec<&str> = Vec::new();
        for word in words(line.split_once(':').map_or(line, |(_, list)| list)) {
            if Part::of_path(Path::new(word)).is_none() {
                loose.push(word);
                continue;
            }
            let from = |start: &str| &aux.text()[aux.offset_of(start)..aux.offset_of(word) + word.len()];
            let nearby = loose.len().saturating_sub(8)..loose.len();
            let start = nearby.into_iter().find(|&start| aux.beside(from(loose[start])).is_file());
            names.push(start.map_or(word, |start| from(loose[start])));
            unknown.extend(loose.drain(..).take(start.unwrap_or(usize::MAX)));
        }
        unknown.append(&mut loose);
    }
    if let Some(name) = unknown.first() {
        run.warn(
            Code::MissingFile,
            format!("{} lists {}, which is of no kind that netkerf reads", aux.name(), quoted(name)),
        );
    }
    names
}

/// The name that the file `name` has beside `source`: it may have been packed, or have changed case.
fn find(source: &Source, name: &Path) -> Option<PathBuf> {
    let (path, packed) = (source.beside(name), name.with_added_extension("gz"));
    // A packed and a plain design of one name may lie side by side.
    if is_gz(source.path()) && source.beside(&packed).exists() {
        return Some(packed);
    }
    if path.exists() {
        return Some(name.into());
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let wanted = without_gz(Path::new(name.file_name()?));
    let entries = folder.read_dir().ok()?.filter_map(|entry| Some(entry.ok()?.file_name()));
    let alike =
        entries.filter(|entry| without_gz(Path::new(entry)).as_os_str().eq_ignore_ascii_case(&wanted));
    alike.min().map(|entry| name.with_file_name(entry))
}
