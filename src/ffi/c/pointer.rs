//! The checks on a caller's pointers, written once.
//!
//! Each function needs its pointers to be null, or valid as the header says.

use std::ffi::{CStr, CString, OsStr, c_char};
use std::path::Path;

use super::error::{ErrorHandle, Status, guard};
use crate::base::error::{Error, Result};

/// What an opaque pointer points to.
pub(super) trait Handle {
    /// The name that the header gives such an argument.
    const NAME: &'static str;
}

fn null(name: &str) -> Error {
    Error::usage(format!("the argument `{name}` is null"), "pass a valid pointer")
}

pub(super) unsafe fn borrow<'a, H: Handle>(handle: *const H) -> Result<&'a H> {
    handle.as_ref().ok_or_else(|| null(H::NAME))
}

/// Somewhere to store a result.
pub(super) struct Slot<T>(*mut T);

impl<T> Slot<T> {
    pub(super) unsafe fn new(pointer: *mut T, name: &str) -> Result<Self> {
        if pointer.is_null() { Err(null(name)) } else { Ok(Self(pointer)) }
    }

    pub(super) fn store(&self, value: T) {
        // SAFETY: `new` was promised a writable place.
        unsafe { self.0.write(value) }
    }
}

/// Stores a new handle in `*out`, or null if `make` fails.
pub(super) unsafe fn create<H: Handle>(
    out: *mut *mut H,
    error: *mut *mut ErrorHandle,
    make: impl FnOnce() -> Result<H>,
) -> Status {
    guard(error, || {
        let slot = Slot::new(out, H::NAME)?;
        slot.store(std::ptr::null_mut());
        make().map(|handle| slot.store(Box::into_raw(Box::new(handle))))
    })
}

/// Stores in `*out` what `read` finds in `handle`.
pub(super) unsafe fn get<H: Handle, T>(
    handle: *const H,
    out: *mut T,
    error: *mut *mut ErrorHandle,
    read: impl FnOnce(&H) -> Result<T>,
) -> Status {
    guard(error, || {
        let slot = Slot::new(out, "result")?;
        read(borrow(handle)?).map(|value| slot.store(value))
    })
}

/// Lends the caller an array of `handle`. `T` and `C` must be integers of one size.
pub(super) unsafe fn lend<H: Handle, T, C>(
    handle: *const H,
    (items, count): (*mut *const C, *mut i32),
    error: *mut *mut ErrorHandle,
    read: impl FnOnce(&H) -> Result<&[T]>,
) -> Status {
    const { assert!(size_of::<T>() == size_of::<C>()) };
    get(handle, items, error, |handle| {
        let array = read(handle)?;
        Slot::new(count, "count")?.store(array.len() as i32);
        Ok(array.as_ptr().cast())
    })
}

pub(super) unsafe fn change<H: Handle>(
    handle: *mut H,
    error: *mut *mut ErrorHandle,
    edit: impl FnOnce(&mut H) -> Result<()>,
) -> Status {
    guard(error, || edit(handle.as_mut().ok_or_else(|| null(H::NAME))?))
}

pub(super) unsafe fn free<H>(handle: *mut H) {
    if !handle.is_null() {
        guard(std::ptr::null_mut(), || {
            drop(Box::from_raw(handle));
            Ok(())
        });
    }
}

pub(in crate::ffi) fn count(value: i32, name: &str) -> Result<usize> {
    usize::try_from(value).map_err(|_| Error::usage(format!("`{name}` is {value}"), "pass 0 or more"))
}

/// An array, which may be null when it is empty.
pub(in crate::ffi) unsafe fn array<'a, T>(items: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    if length == 0 { Ok(&[]) } else { optional_array(items, length).ok_or_else(|| null(name)) }
}

pub(in crate::ffi) unsafe fn optional_array<'a, T>(items: *const T, length: usize) -> Option<&'a [T]> {
    (!items.is_null()).then(|| std::slice::from_raw_parts(items, length))
}

/// Fills the caller's array of `length` entries.
pub(super) unsafe fn fill(out: *mut i32, length: i32, name: &str, values: &[u32]) -> Result<()> {
    if count(length, "cell_count")? != values.len() {
        let message = format!("`cell_count` is {length}, and the design has {} cells", values.len());
        return Err(Error::usage(message, "pass an array with one entry for each cell"));
    }
    if !values.is_empty() {
        Slot::new(out, name)?.0.copy_from_nonoverlapping(values.as_ptr().cast(), values.len());
    }
    Ok(())
}

/// The rows of a CSR pair of named arrays, whose offsets are checked before any item is read.
pub(in crate::ffi) unsafe fn rows<'a>(
    row_count: usize,
    (starts, starts_name): (*const i32, &str),
    (items, items_name): (*const i32, &str),
) -> Result<impl Iterator<Item = &'a [i32]> + use<'a>> {
    let starts = array(starts, if row_count == 0 { 0 } else { row_count + 1 }, starts_name)?;
    let mut end = 0;
    for (row, &start) in starts.iter().enumerate() {
        if start < end {
            let message = format!("`{starts_name}` goes back from {end} to {start} at entry {row}");
            return Err(Error::input(message, "begin at 0, and give each offset and then the total"));
        }
        end = start;
    }
    let items = array(items, end as usize, items_name)?;
    Ok(starts.windows(2).map(|ends| &items[ends[0] as usize..ends[1] as usize]))
}

unsafe fn c_str<'a>(text: *const c_char, name: &str) -> Result<&'a CStr> {
    if text.is_null() { Err(null(name)) } else { Ok(CStr::from_ptr(text)) }
}

pub(super) unsafe fn text<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    let refuse = |_| Error::usage(format!("the argument `{name}` is not UTF-8"), "convert it first");
    c_str(text, name)?.to_str().map_err(refuse)
}

/// On Unix a path may be any bytes.
pub(super) unsafe fn path<'a>(path: *const c_char, name: &str) -> Result<&'a Path> {
    #[cfg(unix)]
    let path: &OsStr = std::os::unix::ffi::OsStrExt::from_bytes(c_str(path, name)?.to_bytes());
    #[cfg(not(unix))]
    let path: &OsStr = text(path, name)?.as_ref();
    Ok(Path::new(path))
}

pub(super) unsafe fn paths<'a>(paths: *const *const c_char, length: i32) -> Result<Vec<&'a Path>> {
    array(paths, count(length, "path_count")?, "paths")?.iter().map(|&each| path(each, "paths")).collect()
}

/// `text` for C, with any NUL in it replaced.
pub(super) fn to_c(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}
