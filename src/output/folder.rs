//! Replacing the last run's files with this run's, all or nothing.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::makefile::bitstream;
use super::summary::is_file_name;
use super::{CELLS_FILE, CellRow, SUMMARY_FILE, Summary, tables};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::atomic::{Batch, check_not_input};
use crate::split::PinRow;
use crate::target::package::Toolchain;

/// An output folder in the making. Dropped before [`Self::commit`], it leaves the disk as it was.
pub(crate) struct Folder<'a> {
    path: &'a Path,
    inputs: &'a [PathBuf],
    batch: Batch<'a>,
    files: Vec<String>,
    /// Their names in lower case.
    taken: FxHashSet<String>,
    /// The files of the last run here, which are the only ones that may be replaced or removed.
    previous: Vec<String>,
    /// After `batch`, so that the folders are empty when they are dropped.
    created: NewFolders,
}

impl<'a> Folder<'a> {
    /// Makes the folder if there is none. `inputs` are files to spare.
    pub fn open(path: &'a Path, inputs: &'a [PathBuf]) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            let cause = format!("`{}` is a file, and the output is a folder", path.display());
            return Err(Error::usage(cause, "choose another place for the output"));
        }
        // One that cannot be read is not ours, and is refused below like any other file in the way.
        let previous = Summary::files_in(path).unwrap_or_default();
        let missing =
            path.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists());
        let created = NewFolders(missing.map(Path::to_owned).collect());
        fs::create_dir_all(path).map_err(|cause| Error::io("create", path, &cause))?;
        let (batch, files, taken) = (Batch::new(inputs), Vec::new(), FxHashSet::default());
        let mut folder = Self { path, inputs, batch, files, taken, previous, created };
        [SUMMARY_FILE, CELLS_FILE].iter().try_for_each(|name| folder.check_early(name))?;
        Ok(folder)
    }

    pub fn add(&mut self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let remedy = "give the device another name";
        if !is_file_name(name) {
            return Err(Error::input(format!("`{name}` cannot be the name of a file in the folder"), remedy));
        }
        // Some file systems do not tell the cases apart.
        if !self.taken.insert(name.to_lowercase()) {
            return Err(Error::input(format!("two files of the folder would be named `{name}`"), remedy));
        }
        self.check_early(name)?;
        self.files.push(name.to_owned());
        self.batch.add(&self.path.join(name), write)
    }

    pub fn add_pin_list(&mut self, name: &str, rows: &[PinRow]) -> Result<()> {
        self.add(name, |out| tables::write_pin_list(rows, out))
    }

    /// Adds `cells.csv`.
    pub fn add_cells<'r>(&mut self, rows: impl Iterator<Item = CellRow<'r>>) -> Result<()> {
        self.add(CELLS_FILE, |out| tables::write_cells(rows, out))
    }

    /// Adds `assignment.json`, with every file listed in it, and puts them all in place.
    pub fn commit(mut self, mut summary: Summary, run: &Run<'_>) -> Result<()> {
        run.check_warnings()?;
        summary.warnings = run.warnings();
        summary.files = self.files.clone();
        self.add(SUMMARY_FILE, |out| summary.write(out))?;
        let _turn = self.take_turn();
        self.files.iter().try_for_each(|name| self.check_free(name))?;
        let Self { path, inputs, batch, files, previous, mut created, .. } = self;
        // The summary leaves first and comes last, so it never stands beside files that are not its own.
        let old = previous.iter().rev().map(|name| path.join(name));
        let old = old.filter(|old| is_plain_file(old) && check_not_input(old, inputs).is_ok());
        replace(path, old, &files, || batch.commit())?;
        created.0.clear();
        Ok(())
    }

    /// The bitstreams that were built from the last run here, which are not its files and so stay.
    pub(super) fn old_bitstreams(&self) -> impl Iterator<Item = String> {
        let built = self.previous.iter().filter_map(|name| {
            let (device, extension) = name.rsplit_once('.')?;
            Some(bitstream(device, Toolchain::ALL.into_iter().find(|known| known.extension() == extension)?))
        });
        built.filter(|name| self.path.join(name).exists())
    }

    /// Waits for any other run that is putting its files here, where the system can lock the folder, and learns
    /// which they are. The turn lasts until the result is dropped.
    fn take_turn(&mut self) -> Option<File> {
        let turn = File::open(self.path).ok().filter(|folder| folder.lock().is_ok());
        self.previous = Summary::files_in(self.path).unwrap_or_default();
        turn
    }

    /// A file in the way may be that of a run which has written here since this one began.
    fn check_early(&mut self, name: &str) -> Result<()> {
        self.check_free(name).or_else(|_| {
            let _turn = self.take_turn();
            self.check_free(name)
        })
    }

    fn check_free(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        check_not_input(&path, self.inputs)?;
        let is_ours = self.previous.iter().any(|previous| previous == name) && is_plain_file(&path);
        if is_ours || path.symlink_metadata().is_err() {
            return Ok(());
        }
        Err(Error::usage(
            format!("`{}` is in the way, and is not from an earlier run", path.display()),
            "move it, or choose another folder for the output",
        ))
    }
}

/// Takes away the files at `old`, and lets `put` make those named `new`. If any step fails, it undoes them all.
fn replace(
    folder: &Path,
    mut old: impl Iterator<Item = PathBuf>,
    new: &[String],
    put: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let aside = tempfile::Builder::new().prefix(".netkerf-").tempdir_in(folder);
    let aside = aside.map_err(|cause| Error::io("write", folder, &cause))?;
    let mut moved = Vec::new();
    let cleared = old.try_for_each(|path| {
        let spare = aside.path().join(moved.len().to_string());
        fs::rename(&path, &spare).map_err(|cause| Error::io("replace", &path, &cause))?;
        moved.push((spare, path));
        Ok(())
    });
    let undo_new = |_: &Error| new.iter().for_each(|name| drop(fs::remove_file(folder.join(name))));
    let outcome = cleared.and_then(|()| put().inspect_err(undo_new));
    if outcome.is_err()
        && moved.iter().rev().filter(|(spare, path)| fs::rename(spare, path).is_err()).count() > 0
    {
        // What could not be put back is at least not deleted.
        drop(aside.keep());
    }
    outcome
}

/// Not a link, through which a file elsewhere would be replaced.
fn is_plain_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
}

/// Folders to take away again, innermost first.
struct NewFolders(Vec<PathBuf>);

impl Drop for NewFolders {
    fn drop(&mut self) {
        // One that something else has written into meanwhile stays.
        self.0.iter().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_half_way_puts_the_old_files_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let listing = || {
            let paths = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
            paths.map(|path| (fs::read(&path).ok(), path)).collect::<std::collections::BTreeSet<_>>()
        };
        ["kept", "stale", "other"].iter().for_each(|name| fs::write(path(name), name).unwrap());
        let (before, new) = (listing(), ["kept", "fresh", "never"].map(String::from));
        let half = || {
            new[..2].iter().for_each(|name| fs::write(path(name), "new").unwrap());
            Err(Error::internal("the disk has gone"))
        };
        replace(folder.path(), ["kept", "stale"].map(path).into_iter(), &new, half).unwrap_err();
        assert_eq!(listing(), before);
        replace(folder.path(), ["kept", "absent"].map(path).into_iter(), &new, half).unwrap_err();
        assert_eq!(listing(), before);
    }

    #[test]
    fn a_name_is_refused_if_it_leaves_the_folder_or_comes_twice() {
        let place = tempfile::tempdir().unwrap();
        let mut folder = Folder::open(place.path(), &[]).unwrap();
        folder.add("top.blif", |_| Ok(())).unwrap();
        for name in ["top.blif", "TOP.blif", "../a.blif", "a/b.blif", "/a.blif", ""] {
            assert_eq!(folder.add(name, |_| Ok(())).unwrap_err().kind(), crate::ErrorKind::Input, "{name}");
        }
    }
}
