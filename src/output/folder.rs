//! Replacing the last run's files with this run's, all or nothing, and losing none that the user has edited.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::checksums::{self, Checksums};
use super::previous::{self, State};
use super::staging::{Fate, STALE, Staging};
use super::summary::is_file_name;
use super::wiring::CHANGES_FILE;
use super::{CELLS_FILE, DeviceSummary, SUMMARY_FILE, Summary};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::formats::atomic::{check_not_input, check_not_read_only, fill, write_error};

/// An output folder in the making. Dropped before [`Self::commit`], it leaves the disk as it was.
pub(crate) struct Folder<'a> {
    path: &'a Path,
    inputs: &'a [PathBuf],
    staging: Staging,
    files: Vec<String>,
    checksums: Checksums,
    /// Their names in lower case.
    taken: FxHashSet<String>,
    /// The files of the last run here, which are the only ones that may be replaced or removed.
    previous: BTreeMap<String, State>,
    /// After `staging`, so that the folders are empty when they are dropped.
    created: NewFolders,
}

impl<'a> Folder<'a> {
    /// Makes the folder if there is none, and waits for any other run in it. `inputs` are files to spare.
    pub fn open(path: &'a Path, inputs: &'a [PathBuf], run: &Run<'_>) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            let cause = format!("`{}` is a file, and the output is a folder", path.display());
            return Err(Error::usage(cause, "choose another place for the output"));
        }
        check_not_read_only(path)?;
        let missing =
            path.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists());
        let created = NewFolders(missing.map(Path::to_owned).collect());
        fs::create_dir_all(path).map_err(|cause| Error::io("create", path, &cause))?;
        let (staging, (files, checksums, taken, previous)) = (Staging::begin(path, run)?, Default::default());
        let mut folder = Self { path, inputs, staging, files, checksums, taken, previous, created };
        folder.look(run)?;
        [SUMMARY_FILE, CELLS_FILE].iter().try_for_each(|name| folder.check_free(name))?;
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
        self.check_free(name)?;
        let (path, staged) = (self.path.join(name), self.staging.path(name));
        let stage = || {
            let file = File::create_new(&staged)?;
            fs::metadata(&path).map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
            fill(&file, false, write).and_then(|()| checksums::of_file(&staged))
        };
        self.checksums.files.insert(name.into(), stage().map_err(|cause| write_error(&path, cause))?);
        self.files.push(name.to_owned());
        Ok(())
    }

    /// Adds `assignment.json`, with every file listed in it, and puts them all in place.
    pub fn commit(mut self, mut summary: Summary, run: &Run<'_>) -> Result<()> {
        // Those about what the folder held come later, so that the same input gives the same bytes.
        (summary.files, summary.warnings) = (self.files.clone(), run.warnings());
        let (checksums, devices) = (std::mem::take(&mut self.checksums), summary.devices.clone());
        self.add(SUMMARY_FILE, |out| summary.write(checksums, out))?;
        // Writing takes a while, and the user may have saved a file meanwhile.
        self.look(run)?;
        self.files.iter().try_for_each(|name| self.check_free(name))?;
        let leaving = self.leaving(&devices)?;
        let of = |fate| leaving.iter().filter(move |file| file.1 == fate).map(|file| file.0.clone());
        let shelter = self.staging.shelter().display().to_string();
        match self.previous.values().any(|&state| state == State::Unknown) {
            true => run.warn_of(Code::EarlierFiles, of(Fate::Kept), |files| {
                format!("nothing tells whether these files were edited, so they go to `{shelter}`: {files}")
            }),
            false => run.warn_of(Code::EditedFile, of(Fate::Kept), |files| {
                format!("these files were edited, and go to `{shelter}`: {files}")
            }),
        }
        run.check().and_then(|()| run.check_warnings())?;
        let stale = listing(of(Fate::Stale));
        self.staging.swap(leaving)?;
        self.created.0.clear();
        if !stale.is_empty() {
            let place = self.path.join(STALE);
            run.inform(format!(
                "these were built from an earlier split, and are now in `{}`: {stale}",
                place.display()
            ));
        }
        Ok(())
    }

    /// Learns the last run's files, and refuses to replace one that is edited or read-only.
    fn look(&mut self, run: &Run<'_>) -> Result<()> {
        self.previous = previous::files_in(self.path, run)?;
        // An input stays where it is, and `check_free` refuses to write in its place.
        self.previous.retain(|name, _| check_not_input(&self.path.join(name), self.inputs).is_ok());
        self.previous.keys().try_for_each(|name| check_not_read_only(&self.path.join(name)))?;
        let edited = self.previous.iter().filter(|file| *file.1 == State::Edited);
        let edited = listing(edited.map(|(name, _)| format!("`{}`", self.path.join(name).display())));
        if edited.is_empty() || run.allows(Code::EditedFile) {
            return Ok(());
        }
        run.refuse(
            Code::EditedFile,
            Error::usage(
                format!(
                    "these files were edited after the last run, and this run would replace them: {edited}"
                ),
                "give the change as a constraint and remove the files, or choose another folder",
            ),
        )
    }

    /// The files to take out of the folder. A file of one of `devices` that has not changed stays where it is, so that
    /// `make` sees no change; and so does what was built from such files alone.
    fn leaving(&self, devices: &[DeviceSummary]) -> Result<Vec<(String, Fate)>> {
        let own: FxHashSet<_> = devices
            .iter()
            .flat_map(|it| it.sources().into_iter().chain([&it.netlist, &it.pin_list]))
            .collect();
        let (mut leaving, mut staying) = (Vec::new(), FxHashSet::default());
        for (name, &state) in &self.previous {
            let (staged, read) = (self.staging.path(name), |path: &Path| fs::read(path).ok());
            let is_rewritten = || read(&staged).is_some_and(|new| Some(new) == read(&self.path.join(name)));
            if own.contains(name) && is_rewritten() {
                fs::remove_file(&staged).map_err(|cause| write_error(&staged, cause))?;
                staying.insert(name);
                continue;
            }
            let is_safe = state == State::Untouched || is_rewritten();
            // The changes may be yet to be made.
            let fate = if name == CHANGES_FILE { Fate::Stale } else { Fate::Deleted };
            leaving.push((name.clone(), if is_safe { fate } else { Fate::Kept }));
        }
        let earlier = (!staying.is_empty()).then(|| Summary::read(self.path).ok()).flatten();
        let earlier: BTreeMap<_, _> =
            earlier.iter().flat_map(|it| &it.devices).map(|it| (&it.name, it.part())).collect();
        let is_same = |it: &&DeviceSummary| {
            earlier.get(&it.name) == Some(&it.part())
                && it.sources().iter().all(|file| staying.contains(file))
        };
        let unchanged: FxHashSet<_> = devices.iter().filter(is_same).map(|device| &*device.name).collect();
        let mut products = previous::products_in(self.path, self.previous.keys().chain(&self.files))?;
        products.retain(|name| {
            !self.previous.contains_key(name)
                && !name.rsplit_once('.').is_some_and(|(device, _)| unchanged.contains(device))
                && check_not_input(&self.path.join(name), self.inputs).is_ok()
        });
        let stale = self.path.join(STALE);
        if (!products.is_empty() || self.previous.contains_key(CHANGES_FILE))
            && stale.symlink_metadata().is_ok_and(|found| !found.is_dir())
        {
            return Err(in_the_way(&stale));
        }
        leaving.extend(products.into_iter().map(|name| (name, Fate::Stale)));
        Ok(leaving)
    }

    fn check_free(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        check_not_input(&path, self.inputs)?;
        match self.previous.contains_key(name) || path.symlink_metadata().is_err() {
            true => Ok(()),
            false => Err(in_the_way(&path)),
        }
    }
}

fn in_the_way(path: &Path) -> Error {
    Error::usage(
        format!("`{}` is in the way, and is not from an earlier run", path.display()),
        "move it, or choose another folder for the output",
    )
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
    fn a_name_is_refused_if_it_leaves_the_folder_or_comes_twice() {
        let place = tempfile::tempdir().unwrap();
        let mut folder =
            crate::base::run::with_threads(1, |run| Folder::open(place.path(), &[], run)).unwrap();
        folder.add("top.blif", |_| Ok(())).unwrap();
        for name in ["top.blif", "TOP.blif", "../a.blif", "a/b.blif", "/a.blif", ""] {
            assert_eq!(folder.add(name, |_| Ok(())).unwrap_err().kind(), crate::ErrorKind::Input, "{name}");
        }
    }
}
