//! Reading a file that another process may change meanwhile.
//!
//! A mapping of the file itself would raise SIGBUS in the host once the file shrank, and would show each
//! later write. So a copy is mapped: a temporary file without a name. The kernel makes that copy several
//! times as fast as it fills fresh memory, and may page it out.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use memmap2::Mmap;

use super::{Poll, display_name};
use crate::base::error::{Error, ErrorKind, Result};

/// Smaller files are quicker to read than to map.
const LEAST_MAPPED: u64 = 1 << 20;
/// The bytes that the kernel copies between two polls.
const COPY_STEP: u64 = 4 << 20;
/// The bytes that are compared at once: few enough to stay in the cache.
const COMPARE_STEP: usize = 128 << 10;
/// Touching a page may map others this far before it.
const MAPPED_TOGETHER: usize = 2 << 20;
/// A file's times are set as a write begins, and by a coarse clock, so they do not vouch for a file that
/// was touched less than this long before. Such a file is read twice.
const SETTLING: Duration = Duration::from_secs(1);

/// The state of a regular file, as far as its metadata tell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    taken: SystemTime,
}

impl Stamp {
    /// `None` for a pipe or a device, which is read only once.
    pub(super) fn of(metadata: &Metadata) -> Option<Self> {
        let (length, modified) = (metadata.len(), metadata.modified().ok());
        metadata.is_file().then(|| Self { length, modified, taken: SystemTime::now() })
    }

    fn matches(self, metadata: &Metadata) -> bool {
        (self.length, self.modified) == (metadata.len(), metadata.modified().ok())
    }

    /// Fails if the file at `path` is not as it was. One that is gone has had nothing written to it.
    pub(super) fn check_path(self, path: &Path) -> Result<()> {
        if path.metadata().is_ok_and(|now| !self.matches(&now)) { Err(changed(path)) } else { Ok(()) }
    }

    /// Fails unless `copy` is what `file` has held from `start` on, ever since this stamp.
    pub(super) fn check_copy(
        self,
        path: &Path,
        mut file: &File,
        start: u64,
        copy: &[u8],
        poll: Poll<'_>,
    ) -> Result<()> {
        let failed = |cause| Error::io("read", path, &cause);
        let mut now = file.metadata().map_err(failed)?;
        if self.matches(&now) && touched(&now).is_none_or(|touched| touched + SETTLING > self.taken) {
            file.seek(SeekFrom::Start(start)).map_err(failed)?;
            let (mut buffer, mut done) = (vec![0; COMPARE_STEP.min(copy.len() + 1)], 0);
            loop {
                poll()?;
                let length = file.read(&mut buffer).map_err(failed)?;
                if !copy[done..].starts_with(&buffer[..length]) || length == 0 && done < copy.len() {
                    return Err(changed(path));
                }
                if length == 0 {
                    break;
                }
                done += length;
            }
            now = file.metadata().map_err(failed)?;
        }
        if self.matches(&now) { Ok(()) } else { Err(changed(path)) }
    }
}

/// When the file last changed in any way. Unlike the time of modification, no program can set this back.
fn touched(metadata: &Metadata) -> Option<SystemTime> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let since = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
        SystemTime::UNIX_EPOCH.checked_add(since)
    }
    #[cfg(not(unix))]
    metadata.modified().ok()
}

fn changed(path: &Path) -> Error {
    Error::new(ErrorKind::Io, format!("`{}` changed while it was being read", display_name(path)))
        .with_remedy("wait for the step that writes it to end, and run again")
}

/// A mapped copy of a file, which no other process can reach.
#[derive(Debug)]
pub(super) struct Snapshot {
    mapping: Mmap,
    /// How far the pages were last handed back.
    released: AtomicUsize,
}

impl Snapshot {
    /// `None` for a file that is small, or that the temporary folder has no room for.
    #[expect(unsafe_code, reason = "mapping a file")]
    pub(super) fn take(file: &File, stamp: Stamp, poll: Poll<'_>) -> Result<Option<Self>> {
        if stamp.length < LEAST_MAPPED || stamp.length >= file_size_limit() {
            return Ok(None);
        }
        let Ok(mut copy) = tempfile::tempfile() else { return Ok(None) };
        // Reserving the blocks at once saves a quarter of the time. Without it the copy still works.
        #[cfg(target_os = "linux")]
        // SAFETY: the descriptor is open, and the call takes no pointer.
        unsafe {
            libc::fallocate(std::os::fd::AsRawFd::as_raw_fd(&copy), 0, 0, stamp.length as libc::off_t);
        }
        for done in (0..stamp.length).step_by(COPY_STEP as usize) {
            poll()?;
            let step = COPY_STEP.min(stamp.length - done);
            if io::copy(&mut file.take(step), &mut copy).ok() != Some(step) {
                return Ok(None);
            }
        }
        // SAFETY: the copy has no name, and its only descriptor is closed here, so nothing can change it.
        let mapping = unsafe { Mmap::map(&copy) }.ok();
        Ok(mapping.map(|mapping| Self { mapping, released: AtomicUsize::new(0) }))
    }

    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.mapping
    }

    /// Hands back the pages before `offset`. They stay readable.
    #[cfg_attr(unix, expect(unsafe_code, reason = "memmap2 cannot know that the mapping is read-only"))]
    pub(super) fn release_before(&self, offset: usize) {
        let end = offset.min(self.mapping.len());
        let last = self.released.swap(end, Ordering::Relaxed);
        // The kernel walks the whole range, so only a new pass over the text starts from 0.
        let start = if last < end { last.saturating_sub(MAPPED_TOGETHER) } else { 0 };
        // SAFETY: the mapping is read-only, so dropped pages come back from the file unchanged.
        // A refusal only leaves them resident.
        #[cfg(unix)]
        let _ = unsafe {
            self.mapping.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, start, end - start)
        };
    }
}

/// Writing past this, which `ulimit -f` sets, would end the host with SIGXFSZ.
#[cfg_attr(unix, expect(unsafe_code, reason = "the standard library has no getrlimit"))]
fn file_size_limit() -> u64 {
    #[cfg(unix)]
    {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is writable. A failure leaves it at 0, and so nothing is mapped.
        unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &raw mut limit) };
        limit.rlim_cur
    }
    #[cfg(not(unix))]
    u64::MAX
}
