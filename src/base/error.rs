//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;
use std::path::Path;

use serde::{Serialize, Serializer};

use super::codes::Code;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What a caller can tell about an error without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an array is malformed, or is past a limit.
    Input,
    /// The options are unknown, out of range or contradict each other.
    Usage,
    /// No legal result exists, or none was found.
    Infeasible,
    /// A result does not match the design that it was checked against.
    Mismatch,
    /// A file could not be read or written.
    Io,
    /// The caller's observer asked the job to stop.
    Cancelled,
    /// netkerf caught a fault of its own.
    Internal,
}

/// A place in an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as the user gave it.
    pub file: String,
    /// The line, counted from 1; 0 when the whole file is meant.
    pub line: usize,
    /// The column in characters, counted from 1; 0 when the whole line is meant.
    pub column: usize,
    /// The text of the line, or of the part around the column when the line is long.
    pub excerpt: String,
    /// The bytes of `excerpt` that are at fault.
    pub span: std::ops::Range<usize>,
}

impl Location {
    /// A whole file.
    pub(crate) fn file(file: impl Into<String>) -> Self {
        Self { file: file.into(), line: 0, column: 0, excerpt: String::new(), span: 0..0 }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        [self.line, self.column].iter().take_while(|&&n| n > 0).try_for_each(|n| write!(f, ":{n}"))
    }
}

/// A failure, with its cause and, where known, its place and its remedy.
///
/// ```text
/// cpu.hgr:7:12: pin `0` is not a vertex
///   fix: use a number from 1 to 940, or correct the header
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    remedy: Option<String>,
    location: Option<Location>,
    code: Option<Code>,
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)?;
        self.remedy.iter().try_for_each(|remedy| write!(f, "\n  fix: {remedy}"))
    }
}

/// As `--json` prints it. What is unknown is null.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            kind: ErrorKind,
            code: Option<Code>,
            message: &'a str,
            remedy: Option<&'a str>,
            file: Option<&'a str>,
            line: Option<usize>,
            column: Option<usize>,
        }
        let place = self.location();
        let fields = Fields {
            kind: self.kind(),
            code: self.code(),
            message: self.message(),
            remedy: self.remedy(),
            file: place.map(|place| &*place.file),
            line: place.map(|place| place.line).filter(|&line| line > 0),
            column: place.map(|place| place.column).filter(|&column| column > 0),
        };
        fields.serialize(serializer)
    }
}

impl Error {
    /// An error with no place and no remedy, for a shell that reports its own failures like a job's.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), remedy: None, location: None, code: None }))
    }

    pub(crate) fn input(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message).with_remedy(remedy)
    }

    pub(crate) fn usage(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message).with_remedy(remedy)
    }

    pub(crate) fn infeasible(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Infeasible, message).with_remedy(remedy)
    }

    /// A written result that is not what it should be.
    pub(crate) fn mismatch(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Mismatch, message).with_remedy(
            "check that the design and its options are those given to `assign`, or run `assign` again",
        )
    }

    pub(crate) fn internal(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Internal, message)
            .with_remedy("this is a fault in netkerf: please report it, with the input and the options")
    }

    /// A failure to `action` ("read", "write", "create") the file at `path`.
    pub(crate) fn io(action: &str, path: &Path, cause: &std::io::Error) -> Self {
        let remedy = match cause.kind() {
            std::io::ErrorKind::NotFound => "check the path, and that its folder exists",
            std::io::ErrorKind::PermissionDenied => "check the permissions of the file and its folder",
            std::io::ErrorKind::IsADirectory => "name a file, not a folder",
            std::io::ErrorKind::StorageFull => "free some space, or write to another disk",
            _ => "check the path and the disk",
        };
        Self::new(ErrorKind::Io, format!("cannot {action} `{}`: {cause}", path.display())).with_remedy(remedy)
    }

    pub(crate) fn with_remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }

    pub(crate) fn with_code(mut self, code: Code) -> Self {
        self.0.code = Some(code);
        self
    }

    /// Gives the error a place, unless it has one.
    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location.get_or_insert(location);
        self
    }

    /// The class of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The code that [`Options::allow`](crate::Options::allow) must hold for the job to go on, if any does.
    pub fn code(&self) -> Option<Code> {
        self.0.code
    }

    /// The cause, without the place or the remedy.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// The place in an input file.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}
