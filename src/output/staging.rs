//! Swapping the files of a folder so that a run may be killed at any moment.
//!
//! A run works in a hidden folder, and holds a lock there. It writes its files to `staged`, takes the last
//! run's away, and then renames `staged` to `new`. That one rename decides: before it the swap is undone, and
//! after it the swap is finished, by this run or by the next.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::SUMMARY_FILE;
use super::makefile::MAKEFILE;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::atomic::identity;

const WORK: &str = ".netkerf-work";
const LOCK: &str = "lock";
const STAGED: &str = "staged";
const NEW: &str = "new";
/// Where products of `make` end up, and the extension that they gain.
pub(super) const STALE: &str = "stale";
/// How often a run that waits for another looks again, and so how soon it can be cancelled.
const LOCK_POLL: Duration = Duration::from_millis(20);

/// What becomes of a file that a run takes away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Deleted,
    /// It goes to [`Staging::shelter`], since the user may have edited it.
    Kept,
    /// It goes to [`STALE`], under a name that no programmer takes for a bitstream.
    Stale,
}

impl Fate {
    const ALL: [Self; 3] = [Self::Stale, Self::Kept, Self::Deleted];

    fn bin(self) -> &'static str {
        ["old", "kept", "built"][self as usize]
    }
}

/// Whether a run is swapping the files of `folder`, or was killed while it did.
pub(crate) fn is_incomplete(folder: &Path) -> bool {
    folder.join(WORK).join(LOCK).exists() && !folder.join(SUMMARY_FILE).exists()
}

/// One run's turn in a folder. Dropped, it leaves the folder with the files of one run and nothing hidden.
pub(super) struct Staging {
    folder: PathBuf,
    work: PathBuf,
    _lock: File,
}

impl Staging {
    /// Waits for any other run in `folder`, and clears up after one that was killed.
    pub fn begin(folder: &Path, run: &Run<'_>) -> Result<Self> {
        let (work, failed) = (folder.join(WORK), |cause| Error::io("write", folder, &cause));
        let lock = loop {
            match try_turn(&work).map_err(failed)? {
                Some(lock) => break lock,
                None => run.check().map(|()| std::thread::sleep(LOCK_POLL))?,
            }
        };
        let staging = Self { folder: folder.into(), work, _lock: lock };
        staging.settle().and_then(|()| fs::create_dir(staging.work.join(STAGED))).map_err(failed)?;
        Ok(staging)
    }

    /// Where to write what will be the file `name`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.work.join(STAGED).join(name)
    }

    /// The folder that kept files go to, which does not exist yet.
    pub fn shelter(&self) -> PathBuf {
        let mut paths = (1..).map(|number: u64| self.folder.join(format!("earlier-{number}")));
        paths.find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
    }

    /// Takes away the files in `leaving`, and puts the staged ones in place.
    pub fn swap(self, mut leaving: Vec<(String, Fate)>) -> Result<()> {
        let failed = |cause| Error::io("write", &self.folder, &cause);
        Fate::ALL.iter().try_for_each(|fate| fs::create_dir(self.work.join(fate.bin()))).map_err(failed)?;
        leaving.sort_by_key(|(name, fate)| std::cmp::Reverse((rank(name.as_ref()), *fate == Fate::Stale)));
        for (name, fate) in leaving {
            let path = self.folder.join(&name);
            fs::rename(&path, self.work.join(fate.bin()).join(name))
                .map_err(|cause| Error::io("replace", &path, &cause))?;
        }
        fs::rename(self.work.join(STAGED), self.work.join(NEW)).and_then(|()| self.settle()).map_err(failed)
    }

    /// Finishes or undoes the swap, and leaves only the lock. Being killed in here does no harm either.
    fn settle(&self) -> io::Result<()> {
        let bin = |fate: Fate| self.work.join(fate.bin());
        if self.work.join(NEW).exists() {
            self.bring_out(&[self.work.join(NEW)])?;
            for name in names(&bin(Fate::Stale))? {
                let mut stale = self.folder.join(STALE).join(&name).into_os_string();
                stale.push(format!(".{STALE}"));
                fs::create_dir_all(self.folder.join(STALE))?;
                fs::rename(bin(Fate::Stale).join(name), stale)?;
            }
            if !names(&bin(Fate::Kept))?.is_empty() {
                fs::rename(bin(Fate::Kept), self.shelter())?;
            }
        } else {
            self.bring_out(&Fate::ALL.map(bin))?;
        }
        // `new` goes last, or else the old files would be put back.
        let all = Fate::ALL.map(Fate::bin).into_iter().chain([STAGED, NEW]).map(|name| self.work.join(name));
        all.filter(|path| path.exists()).try_for_each(fs::remove_dir_all)
    }

    /// Moves the files of `bins` into the folder. One that the user has put there since stays as it is, and
    /// the next run takes it for an edit.
    fn bring_out(&self, bins: &[PathBuf]) -> io::Result<()> {
        let mut files = Vec::new();
        for bin in bins {
            files.extend(names(bin)?.into_iter().map(|name| (name, bin)));
        }
        files.sort_by_key(|(name, _)| rank(name));
        let mut shelter = None;
        for (name, bin) in files {
            let mut place = self.folder.join(&name);
            if place.symlink_metadata().is_ok() {
                place = shelter.get_or_insert_with(|| self.shelter()).join(&name);
                shelter.iter().try_for_each(fs::create_dir_all)?;
            }
            fs::rename(bin.join(name), place)?;
        }
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // What cannot be settled now stays for the next run.
        if self.settle().is_ok() {
            drop(fs::remove_file(self.work.join(LOCK)).and_then(|()| fs::remove_dir(&self.work)));
        }
    }
}

/// The lock, unless another run has it or has just taken it away.
fn try_turn(work: &Path) -> io::Result<Option<File>> {
    match fs::create_dir_all(work) {
        Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(cause),
        _ if work.is_symlink() => return Err(ErrorKind::NotADirectory.into()),
        _ => {}
    }
    let path = work.join(LOCK);
    let lock = match File::options().append(true).create(true).open(&path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    // A file system without locks still serves one run at a time.
    let is_busy = matches!(lock.try_lock(), Err(TryLockError::WouldBlock));
    let is_current = path.metadata().ok().and_then(identity) == identity(lock.metadata()?);
    Ok((!is_busy && is_current).then_some(lock))
}

/// The summary and the Makefile leave first and come last, so neither stands beside files that are not its own.
fn rank(name: &std::ffi::OsStr) -> Option<usize> {
    [MAKEFILE, SUMMARY_FILE].iter().position(|&last| name == last)
}

/// None if there is no such folder. A link is refused, since it would lead to files elsewhere.
fn names(folder: &Path) -> io::Result<Vec<OsString>> {
    match folder.symlink_metadata() {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Ok(metadata) if !metadata.is_dir() => Err(ErrorKind::NotADirectory.into()),
        _ => fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect(),
    }
}
