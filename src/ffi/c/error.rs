//! Statuses, error objects, and the guard round every entry point.

use std::ffi::{CStr, CString, c_char};

use super::pointer::{free, to_c};
use crate::base::error::{Error, ErrorKind, Result};
use crate::ffi::contain;

/// How a call ended: NETKERF_OK or another of the numbers below. They never change, and later versions
/// may add more.
pub type Status = i32;

/// The call did what was asked.
pub const NETKERF_OK: Status = 0;
/// A file or an array is malformed, or is past a limit.
pub const NETKERF_BAD_INPUT: Status = 1;
/// An argument or an option is null, unknown or out of range, or options contradict each other.
pub const NETKERF_BAD_USAGE: Status = 2;
/// No legal result exists, or none was found.
pub const NETKERF_INFEASIBLE: Status = 3;
/// A result does not match the design that it was checked against.
pub const NETKERF_MISMATCH: Status = 4;
/// A file could not be read or written.
pub const NETKERF_IO_ERROR: Status = 5;
/// The cancel callback stopped the call.
pub const NETKERF_CANCELLED: Status = 6;
/// netkerf caught a fault of its own. Every handle is still good.
pub const NETKERF_INTERNAL_ERROR: Status = 7;

/// What went wrong, where, and what to do about it. Threads may share it.
pub struct ErrorHandle {
    status: Status,
    message: CString,
    cause: CString,
    remedy: CString,
    code: CString,
    file: CString,
    line: i64,
}

impl From<Error> for ErrorHandle {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Input => NETKERF_BAD_INPUT,
            ErrorKind::Usage => NETKERF_BAD_USAGE,
            ErrorKind::Infeasible => NETKERF_INFEASIBLE,
            ErrorKind::Mismatch => NETKERF_MISMATCH,
            ErrorKind::Io => NETKERF_IO_ERROR,
            ErrorKind::Cancelled => NETKERF_CANCELLED,
            ErrorKind::Internal => NETKERF_INTERNAL_ERROR,
        };
        Self {
            status,
            message: to_c(&error.to_string()),
            cause: to_c(error.message()),
            remedy: to_c(error.remedy().unwrap_or_default()),
            code: to_c(error.code().map_or("", |code| code.name())),
            file: to_c(error.location().map_or("", |location| &location.file)),
            line: error.location().map_or(0, |location| location.line as i64),
        }
    }
}

/// Maps the outcome of `work` to a status, and gives the caller an error object unless `error` is null.
pub(super) unsafe fn guard(error: *mut *mut ErrorHandle, work: impl FnOnce() -> Result<()>) -> Status {
    let failure = contain(work).err().map(|error| Box::new(ErrorHandle::from(error)));
    let status = failure.as_ref().map_or(NETKERF_OK, |failure| failure.status);
    if !error.is_null() {
        error.write(failure.map_or(std::ptr::null_mut(), Box::into_raw));
    }
    status
}

unsafe fn part(error: *const ErrorHandle, pick: impl FnOnce(&ErrorHandle) -> &CStr) -> *const c_char {
    error.as_ref().map_or(c"", pick).as_ptr()
}

/// The version of the library that is running, as "major.minor.patch". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn netkerf_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The same version as major * 10000 + minor * 100 + patch, to compare with NETKERF_VERSION_NUMBER.
#[unsafe(no_mangle)]
pub extern "C" fn netkerf_version_number() -> i32 {
    crate::VERSION.split(['.', '-']).take(3).fold(0, |number, part| number * 100 + part.parse().unwrap_or(0))
}

/// The status of the call that made `error`; NETKERF_OK for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_status(error: *const ErrorHandle) -> Status {
    error.as_ref().map_or(NETKERF_OK, |error| error.status)
}

/// The whole message, to show a user: place, cause and remedy. `error` owns it. It is "" for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_message(error: *const ErrorHandle) -> *const c_char {
    part(error, |error| &error.message)
}

/// The cause alone. `error` owns it. It is "" for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_cause(error: *const ErrorHandle) -> *const c_char {
    part(error, |error| &error.cause)
}

/// What the user can do about it, or "". `error` owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_remedy(error: *const ErrorHandle) -> *const c_char {
    part(error, |error| &error.remedy)
}

/// The code with which the option "allow" lifts this refusal, or "" if none does. `error` owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_code(error: *const ErrorHandle) -> *const c_char {
    part(error, |error| &error.code)
}

/// The input file at fault, or "". `error` owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_file(error: *const ErrorHandle) -> *const c_char {
    part(error, |error| &error.file)
}

/// The line at fault, counted from 1, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_line(error: *const ErrorHandle) -> i64 {
    error.as_ref().map_or(0, |error| error.line)
}

/// Frees an error and its strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_error_free(error: *mut ErrorHandle) {
    free(error);
}
