//! The one way in for every file: mapping, standard input, gzip, encodings, and the places of errors.

mod decode;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use memmap2::Mmap;

use super::Format;
use crate::base::error::{Error, ErrorKind, Location, Result};

/// Smaller files are quicker to read than to map.
const LEAST_MAPPED: u64 = 64 << 10;
/// The bytes of a long line that an error shows on each side of the fault.
const EXCERPT_REACH: usize = 60;

/// The bytes that are copied or unpacked between two polls.
const STEP: u64 = 1 << 20;

/// Touching a page may map others this far before it.
const MAPPED_TOGETHER: usize = 2 << 20;

/// Asks whether to go on.
type Poll<'a> = &'a dyn Fn() -> Result<()>;

/// How files are opened.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SourceOptions {
    /// Maps large files into memory. Off, they are copied, and no other process can change them under us.
    pub map: bool,
}

impl Default for SourceOptions {
    fn default() -> Self {
        Self { map: true }
    }
}

/// The text of an input: UTF-8 with `\n` at the ends of lines, and no `\r` or byte-order mark.
#[derive(Debug)]
pub(crate) struct Source {
    path: PathBuf,
    options: SourceOptions,
    storage: Storage,
}

#[derive(Debug)]
enum Storage {
    /// Checked to be clean text as it stands. The number is the last offset given to `release_before`.
    Mapped(Mmap, AtomicUsize),
    Owned(String),
}

impl Source {
    /// Opens the file at `path`, or standard input for `-`.
    pub(crate) fn open(path: &Path, options: &SourceOptions) -> Result<Self> {
        Self::open_polling(path, options, &|| Ok(()))
    }

    /// [`Self::open`] for a file that may be large. An error from `poll` ends it.
    pub(crate) fn open_polling(path: &Path, options: &SourceOptions, poll: Poll<'_>) -> Result<Self> {
        if is_standard_stream(path) {
            return Self::copy(path, *options, io::stdin().lock(), poll);
        }
        let file = File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
        match options.map.then(|| map(&file)).flatten() {
            Some(mapping) if decode::is_clean(&mapping, poll)? => {
                let storage = Storage::Mapped(mapping, AtomicUsize::new(0));
                Ok(Self { path: path.into(), options: *options, storage })
            }
            _ => Self::copy(path, *options, file, poll),
        }
    }

    /// Text that is already in memory. `name` stands for its path.
    pub(crate) fn from_text(name: impl AsRef<Path>, text: impl Into<String>) -> Self {
        let storage = Storage::Owned(decode::tidy(text.into()));
        Self { path: name.as_ref().into(), options: SourceOptions::default(), storage }
    }

    fn copy(path: &Path, options: SourceOptions, mut reader: impl Read, poll: Poll<'_>) -> Result<Self> {
        let failed = |cause| Error::io("read", path, &cause);
        let placed = |error: Error| match error.kind() {
            ErrorKind::Input => error.at(Location::file(display_name(path))),
            _ => error,
        };
        let mut bytes = Vec::new();
        while reader.by_ref().take(STEP).read_to_end(&mut bytes).map_err(failed)? as u64 == STEP {
            poll().and_then(|()| decode::check_start(&bytes)).map_err(placed)?;
        }
        let text = decode::text(bytes, poll).map_err(placed)?;
        Ok(Self { path: path.into(), options, storage: Storage::Owned(text) })
    }

    /// The path of a file that this one names: `name` is relative to this file's folder.
    pub(crate) fn beside(&self, name: impl AsRef<Path>) -> PathBuf {
        let path = self.path.parent().unwrap_or(Path::new("")).join(name);
        if is_standard_stream(&path) { Path::new(".").join(path) } else { path }
    }

    /// Opens a file that this one names. It must be a regular file: a pipe or a device might never end.
    pub(crate) fn open_beside(&self, name: impl AsRef<Path>) -> Result<Self> {
        let path = self.beside(name);
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::input(format!("`{}` is not a file", path.display()), "name a regular file"));
        }
        Self::open(&path, &self.options)
    }

    #[inline]
    #[expect(unsafe_code, reason = "checking a mapping again would cost a pass over the file for each call")]
    pub(crate) fn text(&self) -> &str {
        match &self.storage {
            // SAFETY: `open` checked that the mapping is UTF-8, and see `map` for why it stays so.
            Storage::Mapped(mapping, _) => unsafe { std::str::from_utf8_unchecked(mapping) },
            Storage::Owned(text) => text,
        }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        self.text().as_bytes()
    }

    /// Whether it holds nothing but white space, as a step that failed may leave a file.
    pub(crate) fn is_blank(&self) -> bool {
        self.text().trim_start().is_empty()
    }

    /// Hands back the memory of the mapped text before `offset`, so that a large file and what is built
    /// from it are not resident together. The text stays readable. Call it every few megabytes.
    #[cfg_attr(unix, expect(unsafe_code, reason = "memmap2 cannot know that the mapping is read-only"))]
    pub(crate) fn release_before(&self, offset: usize) {
        #[cfg(unix)]
        if let Storage::Mapped(mapping, released) = &self.storage {
            let (advice, end) = (memmap2::UncheckedAdvice::DontNeed, offset.min(mapping.len()));
            // The kernel walks the whole range, so only a new pass over the text starts from 0.
            let last = released.swap(end, Ordering::Relaxed);
            let start = if last < end { last.saturating_sub(MAPPED_TOGETHER) } else { 0 };
            // SAFETY: the mapping is read-only, so dropped pages come back from the file unchanged.
            // A refusal only leaves them resident.
            let _ = unsafe { mapping.unchecked_advise_range(advice, start, end - start) };
        }
    }

    /// The path as the user gave it.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// What messages call this input.
    pub(crate) fn name(&self) -> String {
        display_name(&self.path)
    }

    /// The file's name without its folder, its extension or `.gz`: a name for a design that gives none.
    pub(crate) fn stem(&self) -> String {
        if is_standard_stream(&self.path) {
            return "top".into();
        }
        without_gz(&self.path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The format, told from the extension or else from the content.
    pub(crate) fn format(&self) -> Result<Format> {
        Format::of_source(self)
    }

    /// Where `part`, which is a slice of the text, begins. Any other slice gives the end of the text.
    #[inline]
    pub(crate) fn offset_of(&self, part: &(impl AsRef<[u8]> + ?Sized)) -> usize {
        part.as_ref().as_ptr().addr().wrapping_sub(self.bytes().as_ptr().addr()).min(self.bytes().len())
    }

    /// The line, column and excerpt of the word at `offset`. It counts lines, so keep it for errors.
    #[cold]
    pub(crate) fn location(&self, offset: usize) -> Location {
        let text = self.text();
        // The end of the file is shown on its last line.
        let start = text.floor_char_boundary(offset.min(text.trim_end().len()));
        let word = text[start..].find(char::is_whitespace).unwrap_or(text.len() - start);
        self.locate(start..start + word)
    }

    /// The place of `part`, which is a slice of the text.
    #[cold]
    pub(crate) fn location_of(&self, part: &(impl AsRef<[u8]> + ?Sized)) -> Location {
        let (text, start) = (self.text(), self.offset_of(part));
        match part.as_ref().len() {
            length if length > 0 && start < text.len() => {
                self.locate(text.floor_char_boundary(start)..text.ceil_char_boundary(start + length))
            }
            _ => self.location(start),
        }
    }

    fn locate(&self, range: Range<usize>) -> Location {
        let (text, start) = (self.text(), range.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(range.end.min(line_end).min(start + 2 * EXCERPT_REACH));
        let first = text.floor_char_boundary(start.saturating_sub(EXCERPT_REACH)).max(line_start);
        let last = text.ceil_char_boundary(end + EXCERPT_REACH).min(line_end);
        Location {
            file: self.name(),
            line: memchr::memchr_iter(b'\n', &self.bytes()[..line_start]).count() + 1,
            column: text[line_start..start].chars().count() + 1,
            excerpt: text[first..last].into(),
            span: start - first..end - first,
        }
    }

    /// An error about the word at `offset`.
    #[cold]
    pub(crate) fn error(&self, offset: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(cause, remedy).at(self.location(offset))
    }

    /// An error about `part`, which is a slice of the text.
    #[cold]
    pub(crate) fn error_at(
        &self,
        part: &(impl AsRef<[u8]> + ?Sized),
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        Error::input(cause, remedy).at(self.location_of(part))
    }

    /// An error about the file as a whole.
    #[cold]
    pub(crate) fn file_error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(cause, remedy).at(Location::file(self.name()))
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether `path` ends in `.gz`, in either case.
pub(super) fn is_gz(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// `path` without a final `.gz`.
pub(super) fn without_gz(path: &Path) -> PathBuf {
    if is_gz(path) { path.with_extension("") } else { path.into() }
}

fn display_name(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// `None` for a file that is small or cannot be mapped, such as a pipe.
#[expect(unsafe_code, reason = "mapping a file")]
fn map(file: &File) -> Option<Mmap> {
    file.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() >= LEAST_MAPPED)?;
    // SAFETY: this holds while no other process changes the file. A host that cannot promise that turns
    // mapping off, as the docs of the option say.
    unsafe { Mmap::map(file) }.ok()
}
