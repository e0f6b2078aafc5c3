//! Preprocessed text, and the way back from it to the lines of the files.

use std::ops::{Deref, Range};
use std::rc::Rc;

use crate::base::error::{Error, Location};
use crate::formats::Source;
use crate::formats::verilog::fault::{Fault, Place};
use crate::netlist::Constant;

/// A file that the caller gave, or that one of those includes.
#[derive(Clone)]
pub(super) enum File<'a> {
    Given(&'a Source),
    Included(Rc<Source>),
}

impl Deref for File<'_> {
    type Target = Source;

    fn deref(&self) -> &Source {
        match self {
            Self::Given(source) => source,
            Self::Included(source) => source,
        }
    }
}

/// Where a stretch of a unit came from.
struct Origin<'a> {
    /// Where the stretch starts in the unit.
    start: usize,
    file: File<'a>,
    /// The stretch itself, or an empty range at the macro that made it.
    span: Range<usize>,
}

/// What the directives say of the modules under them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Mode {
    /// Under `` `celldefine ``.
    pub defines_cells: bool,
    /// The level of an input that is left open, under `` `unconnected_drive ``.
    pub open_inputs: Option<Constant>,
}

/// A run of whole modules. It is a slice of its file unless a directive stands inside one of them, so
/// a netlist is not copied for the sake of a `` `timescale `` above it.
#[derive(Default)]
pub struct Unit<'a> {
    origins: Vec<Origin<'a>>,
    copy: Option<String>,
    /// Each mode, and where it starts.
    modes: Vec<(usize, Mode)>,
    /// Whether it holds a `translate_off`.
    pub hides_text: bool,
}

impl<'a> Unit<'a> {
    pub fn text(&self) -> &str {
        match (&self.copy, self.origins.first()) {
            (Some(copy), _) => copy,
            (None, Some(only)) => &only.file.text()[only.span.clone()],
            (None, None) => "",
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.origins.is_empty()
    }

    /// Sets the mode of the text that is added next.
    pub(super) fn set_mode(&mut self, mode: Mode) {
        if self.modes.last().is_none_or(|&(_, last)| last != mode) {
            self.modes.push((self.text().len(), mode));
        }
    }

    /// The mode at the start of `part` of its text, and those that start inside.
    pub fn modes_of(&self, part: &str) -> impl Iterator<Item = Mode> {
        let start = Place::from(part).0 - Place::from(self.text()).0;
        let (first, end) = (self.modes.partition_point(|&(at, _)| at <= start), start + part.len());
        let modes = self.modes[first.saturating_sub(1)..].iter();
        modes.take_while(move |&&(at, _)| at < end).map(|&(_, mode)| mode)
    }

    pub(super) fn push_slice(&mut self, file: &File<'a>, span: Range<usize>) {
        let start = self.text().len();
        if !self.is_empty() {
            self.copy_mut().push_str(&file.text()[span.clone()]);
        }
        self.origins.push(Origin { start, file: file.clone(), span });
    }

    /// Adds `text`, which the directive at `offset` of `file` stands for.
    pub(super) fn push_expansion(&mut self, file: &File<'a>, offset: usize, text: &str) {
        let start = self.text().len();
        self.copy_mut().push_str(text);
        if self.origins.last().is_none_or(|last| last.span != (offset..offset)) {
            self.origins.push(Origin { start, file: file.clone(), span: offset..offset });
        }
    }

    fn copy_mut(&mut self) -> &mut String {
        let copy = self.copy.take().unwrap_or_else(|| self.text().to_owned());
        self.copy.insert(copy)
    }

    /// The file that `place` came from and the offset there, if it is in this unit.
    fn origin(&self, place: Place) -> Option<(&Source, usize)> {
        let offset = place.0.checked_sub(Place::from(self.text()).0).filter(|&at| at <= self.text().len())?;
        let origin = self.origins[..self.origins.partition_point(|origin| origin.start <= offset)].last()?;
        Some((&origin.file, origin.span.start + (offset - origin.start).min(origin.span.len())))
    }

    /// Hands back the memory of the mapped text before `place`.
    pub fn release_before(&self, place: Place) {
        if let Some((file, offset)) = self.origin(place) {
            file.release_before(offset);
        }
    }
}

/// All the files of a design, after preprocessing.
#[derive(Default)]
pub struct Text<'a> {
    pub units: Vec<Unit<'a>>,
    /// The first `` `timescale `` line.
    pub timescale: Option<String>,
    /// The files that `` `include `` brought in.
    pub included: Vec<std::path::PathBuf>,
}

impl Text<'_> {
    pub fn size(&self) -> usize {
        self.units.iter().map(|unit| unit.text().len()).sum()
    }

    pub fn location(&self, place: Place) -> Option<Location> {
        self.units.iter().find_map(|unit| unit.origin(place)).map(|(file, offset)| file.location(offset))
    }

    /// `error`, at the line of `place`.
    pub fn locate(&self, error: Error, place: Place) -> Error {
        self.location(place).into_iter().fold(error, Error::at)
    }

    pub fn error(&self, fault: Fault) -> Error {
        match fault {
            Fault::Error(None, error) => error,
            Fault::Error(Some(place), error) | Fault::Undeclared(place, error) => self.locate(error, place),
            Fault::Behaviour(place) => {
                self.locate(Error::input("this is not a constant", "write a number or a string here"), place)
            }
        }
    }
}
