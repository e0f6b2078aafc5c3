//! Replacing the last run's files with this run's, all or nothing.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{CELLS_FILE, CellRow, SUMMARY_FILE, Summary, tables};
use crate::error::{Error, Result};
use crate::io::atomic::{Batch, check_not_input};
use crate::split::PinRow;

/// An output folder in the making. Dropped before [`Self::commit`], it leaves the disk as it was.
pub(crate) struct Folder<'a> {
    path: &'a Path,
    inputs: &'a [PathBuf],
    batch: Batch<'a>,
    files: Vec<String>,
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
        let folder = Self { path, inputs, batch: Batch::new(inputs), files: Vec::new(), previous, created };
        [SUMMARY_FILE, CELLS_FILE].iter().try_for_each(|name| folder.check_free(name))?;
        Ok(folder)
    }

    pub fn add(&mut self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.check_free(name)?;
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
    pub fn commit(mut self, mut summary: Summary) -> Result<()> {
        summary.files = self.files.clone();
        self.add(SUMMARY_FILE, |out| summary.write(out))?;
        self.batch.commit()?;
        self.created.0.clear();
        let stale =
            self.previous.iter().filter(|name| !self.files.contains(name)).map(|name| self.path.join(name));
        for path in stale.filter(|path| is_plain_file(path) && check_not_input(path, self.inputs).is_ok()) {
            fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, &cause))?;
        }
        Ok(())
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
