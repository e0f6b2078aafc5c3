//! What a command prints with `--json`, read a value at a time. New figures need no new function.

use std::collections::BTreeSet;
use std::ffi::{CString, c_char};
use std::sync::{Mutex, OnceLock, PoisonError};

use serde::Serialize;
use serde_json::Value;

use super::error::{ErrorHandle, Status};
use super::pointer::{Handle, free, get, text, to_c};
use crate::base::error::{Error, Result};
use crate::ffi::position;
use crate::formats::words::quoted;

/// The figures of a design, a library or a result: what its command prints with `--json`. It never changes,
/// so threads may share it. One that is given as `const` belongs to the handle that it came from.
///
/// A `path` into it is a JSON Pointer (RFC 6901), such as "/devices/0/use/lut", or "" for the whole.
pub struct SummaryHandle {
    json: CString,
    root: Value,
    /// The strings that callers have been given, which must stay where they are.
    lent: Mutex<BTreeSet<CString>>,
}

impl Handle for SummaryHandle {
    const NAME: &'static str = "summary";
}

/// A summary that is made when it is first asked for.
#[derive(Default)]
pub(super) struct LazySummary(OnceLock<SummaryHandle>);

impl LazySummary {
    pub(super) fn of<T: Serialize>(&self, figures: impl FnOnce() -> T) -> Result<*const SummaryHandle> {
        Ok(self.0.get_or_init(|| SummaryHandle::new(&figures())))
    }
}

impl SummaryHandle {
    pub(super) fn new(figures: &impl Serialize) -> Self {
        let promise = "our results have only string keys";
        Self {
            json: to_c(&serde_json::to_string_pretty(figures).expect(promise)),
            root: serde_json::to_value(figures).expect(promise),
            lent: Mutex::default(),
        }
    }

    unsafe fn find(&self, path: *const c_char) -> Result<&Value> {
        let path = text(path, "path")?;
        self.root.pointer(path).ok_or_else(|| {
            let remedy = "begin the path with `/`; netkerf_summary_json shows all that there is";
            Error::usage(format!("the summary has nothing at {}", quoted(path)), remedy)
        })
    }

    fn lend(&self, text: &str) -> *const c_char {
        let (text, mut lent) = (to_c(text), self.lent.lock().unwrap_or_else(PoisonError::into_inner));
        lent.insert(text.clone());
        lent.get(&text).expect("it was just put in").as_ptr()
    }
}

fn not_a(kind: &str) -> Error {
    Error::usage(format!("the value at that path is not {kind}"), "read it with netkerf_summary_text")
}

/// Frees the summary that netkerf_verify made, with the strings that it has lent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_summary_free(summary: *mut SummaryHandle) {
    free(summary);
}

/// Stores the whole summary as JSON. `summary` owns the string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_summary_json(
    summary: *const SummaryHandle,
    result: *mut *const c_char,
    error: *mut *mut ErrorHandle,
) -> Status {
    get(summary, result, error, |handle| Ok(handle.json.as_ptr()))
}

/// Stores the number at `path`, with 1 for true and 0 for false.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_summary_number(
    summary: *const SummaryHandle,
    path: *const c_char,
    result: *mut f64,
    error: *mut *mut ErrorHandle,
) -> Status {
    get(summary, result, error, |handle| {
        let value = handle.find(path)?;
        value.as_f64().or(value.as_bool().map(f64::from)).ok_or_else(|| not_a("a number"))
    })
}

/// Stores the string at `path`, "" for null, and any other value as JSON. `summary` owns the string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_summary_text(
    summary: *const SummaryHandle,
    path: *const c_char,
    result: *mut *const c_char,
    error: *mut *mut ErrorHandle,
) -> Status {
    get(summary, result, error, |handle| {
        Ok(match handle.find(path)? {
            Value::Null => handle.lend(""),
            Value::String(text) => handle.lend(text),
            other => handle.lend(&other.to_string()),
        })
    })
}

/// Stores the number of entries in the array or object at `path`: 0 for a number, a string or a flag,
/// and -1 if nothing or null is there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_summary_count(
    summary: *const SummaryHandle,
    path: *const c_char,
    result: *mut i32,
    error: *mut *mut ErrorHandle,
) -> Status {
    get(summary, result, error, |handle| {
        Ok(match handle.root.pointer(text(path, "path")?) {
            None | Some(Value::Null) => -1,
            Some(Value::Array(items)) => items.len() as i32,
            Some(Value::Object(entries)) => entries.len() as i32,
            Some(_) => 0,
        })
    })
}

/// Stores the key of entry `index` in the object at `path`. `summary` owns the string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_summary_key(
    summary: *const SummaryHandle,
    path: *const c_char,
    index: i32,
    result: *mut *const c_char,
    error: *mut *mut ErrorHandle,
) -> Status {
    get(summary, result, error, |handle| {
        let entries = handle.find(path)?.as_object().ok_or_else(|| not_a("an object"))?;
        let key = entries.keys().nth(position("entry", index.into(), entries.len())?);
        Ok(handle.lend(key.expect("the index is in range")))
    })
}
