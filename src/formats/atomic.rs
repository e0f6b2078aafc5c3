//! Writing files so that they appear whole or not at all, and never in the place of an input.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::{Compression, write::GzEncoder};
use tempfile::TempPath;

use super::source::{is_gz, is_standard_stream};
use crate::base::error::{Error, Result};
use crate::base::run::Run;

const BUFFER: usize = 1 << 16;

/// Writes one file through a buffer, packed if its name ends in `.gz`. `inputs` are the files to spare.
pub(crate) fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    run: &Run<'_>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut batch = Batch::new(inputs);
    batch.add(path, write)?;
    batch.commit(run)
}

/// Refuses a `path` that [`write_file`] would, so that no search is spent on it.
pub(crate) fn check_writable(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(Error::io("write", path, &io::ErrorKind::IsADirectory.into())),
        // Opening a pipe would end what its reader reads.
        Ok(found) if !found.is_file() => Ok(()),
        _ => Batch::new(inputs).add(path, |_| Ok(())),
    }
}

/// Refuses a file or a folder that nobody may write. A rename would replace such a file all the same, and so
/// would root.
pub(crate) fn check_not_read_only(path: &Path) -> Result<()> {
    if !fs::metadata(path).is_ok_and(|found| found.permissions().readonly()) {
        return Ok(());
    }
    let cause = io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only");
    Err(Error::io("write", path, &cause)
        .with_remedy("make it writable, or choose another place for the output"))
}

/// The error for a failure to write `path`. A writer may wrap one of ours, to refuse what its format cannot hold.
pub(crate) fn write_error(path: &Path, cause: io::Error) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| Error::io("write", path, &cause))
}

/// Files that belong together. Each waits under a hidden name until all are written.
pub(crate) struct Batch<'a> {
    inputs: &'a [PathBuf],
    waiting: Vec<(TempPath, PathBuf)>,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(inputs: &'a [PathBuf]) -> Self {
        Self { inputs, waiting: Vec::new() }
    }

    /// Writes what will be the file at `path`.
    pub(crate) fn add(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        check_not_input(path, self.inputs)?;
        check_not_read_only(path)?;
        self.stage(path, write).map_err(|cause| write_error(path, cause))
    }

    fn stage(&mut self, path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            // A pipe or a device must not be replaced, and a folder is refused here.
            return fill(&File::create(path)?, is_gz(path), write);
        }
        // Through a link, the file that it leads to is the one to replace.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let create = |name: &Path| File::create_new(name);
        let hidden =
            tempfile::Builder::new().prefix(".netkerf-").make_in(folder.unwrap_or(Path::new(".")), create)?;
        if let Some(metadata) = existing {
            hidden.as_file().set_permissions(metadata.permissions())?;
        }
        fill(hidden.as_file(), is_gz(path), write)?;
        self.waiting.push((hidden.into_temp_path(), target));
        Ok(())
    }

    /// Gives the files their names, unless a warning fails the run. A batch that is dropped leaves nothing.
    pub(crate) fn commit(self, run: &Run<'_>) -> Result<()> {
        run.check_warnings()?;
        self.waiting.into_iter().try_for_each(|(hidden, path)| {
            hidden.persist(&path).map_err(|failure| Error::io("write", &path, &failure.error))
        })
    }
}

/// Writes into `file` through a buffer.
pub(crate) fn fill(
    file: &File,
    packed: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if packed {
        let mut out = BufWriter::with_capacity(BUFFER, GzEncoder::new(file, Compression::default()));
        write(&mut out)?;
        out.into_inner()?.try_finish()
    } else {
        let mut out = BufWriter::with_capacity(BUFFER, file);
        write(&mut out)?;
        out.flush()
    }
}

/// Refuses a `path` that is one of `inputs`, under whatever name.
pub(crate) fn check_not_input(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let of_path = |path: &Path| fs::metadata(path).ok().and_then(identity);
    let Some(output) = of_path(path) else { return Ok(()) };
    let is_output = |input: &&PathBuf| {
        let file = if is_standard_stream(input) { Path::new("/dev/stdin") } else { input };
        of_path(file).as_ref() == Some(&output)
    };
    match inputs.iter().find(is_output) {
        None => Ok(()),
        Some(input) => Err(Error::usage(
            format!("writing `{}` would overwrite the input `{}`", path.display(), input.display()),
            "choose another place for the output",
        )),
    }
}

/// What two names of one regular file have in common.
pub(crate) fn identity(metadata: Metadata) -> Option<impl PartialEq> {
    let metadata = Some(metadata).filter(Metadata::is_file)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        Some((metadata.dev(), metadata.ino()))
    }
    #[cfg(not(unix))]
    Some((metadata.created().ok(), metadata.modified().ok(), metadata.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::run::with_threads;
    use crate::formats::{Source, SourceOptions};

    #[test]
    fn a_failed_batch_leaves_the_folder_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let (old, new) = (folder.path().join("old"), folder.path().join("new"));
        fs::write(&old, "before").unwrap();
        let mut batch = Batch::new(&[]);
        batch.add(&old, |out| out.write_all(b"after")).unwrap();
        let refusal = Error::input("too wide", "narrow it");
        assert_eq!(batch.add(&new, |_| Err(io::Error::other(refusal))).unwrap_err().message(), "too wide");
        drop(batch);
        assert_eq!(fs::read_to_string(&old).unwrap(), "before");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_spared_under_any_name() {
        let folder = tempfile::tempdir().unwrap();
        let inputs = [folder.path().join("input")];
        fs::write(&inputs[0], "design").unwrap();
        fs::hard_link(&inputs[0], folder.path().join("link")).unwrap();
        for name in ["input", "./input", "link"] {
            let error =
                with_threads(1, |run| write_file(&folder.path().join(name), &inputs, run, |_| Ok(())))
                    .unwrap_err();
            assert!(error.message().contains("would overwrite the input"));
        }
        assert_eq!(fs::read_to_string(&inputs[0]).unwrap(), "design");
    }

    #[test]
    fn a_gz_name_packs_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.hgr.gz");
        with_threads(1, |run| write_file(&path, &[], run, |out| out.write_all(b"0 1\n"))).unwrap();
        assert_eq!(fs::read(&path).unwrap()[..2], [0x1f, 0x8b]);
        assert_eq!(Source::open(&path, &SourceOptions::default()).unwrap().text(), "0 1\n");
    }
}
