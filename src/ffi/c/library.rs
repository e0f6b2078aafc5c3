//! Device libraries, loaded or built in memory.

use std::ffi::c_char;

use super::error::{ErrorHandle, Status};
use super::options::{OptionsHandle, with_job};
use super::pointer::{Handle, array, change, count, create, free, get, path, text};
use super::summary::{LazySummary, SummaryHandle};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::target::{DeviceLibrary, DeviceType};

/// The device types to choose from, and what each type of cell takes of them. Threads may share it while
/// none of them adds to it.
pub struct LibraryHandle {
    pub(super) library: DeviceLibrary,
    summary: LazySummary,
}

impl Handle for LibraryHandle {
    const NAME: &'static str = "library";
}

impl LibraryHandle {
    fn new(library: DeviceLibrary) -> Self {
        Self { library, summary: LazySummary::default() }
    }

    fn edit(&mut self) -> &mut DeviceLibrary {
        self.summary = LazySummary::default();
        &mut self.library
    }
}

/// Rounds to six places, so that a computed 0.1 + 0.2 is a cost that a library can hold.
fn decimal(value: f64) -> Result<Decimal> {
    Decimal::try_from((value * 1e6).round() / 1e6)
}

fn amount(value: i64) -> Result<u64> {
    u64::try_from(value).map_err(|_| Error::usage(format!("a count is {value}"), "pass 0 or more"))
}

/// Loads the device library in the XML file at `name`, or else the built-in one of that name.
///
/// The caller owns `*library`, and may add to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_read_library(
    options: *const OptionsHandle,
    name: *const c_char,
    library: *mut *mut LibraryHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    create(library, error, || {
        with_job(std::ptr::null(), options, |job| job.read_library(path(name, "name")?))
            .map(LibraryHandle::new)
    })
}

/// Makes a library with no rules and no devices. `name` is copied. The caller owns `*library`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_library_new(
    name: *const c_char,
    library: *mut *mut LibraryHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    create(library, error, || Ok(LibraryHandle::new(DeviceLibrary::new(text(name, "name")?))))
}

/// Frees a library. Assignments made with it stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_library_free(library: *mut LibraryHandle) {
    free(library);
}

/// Makes each cell whose type matches `pattern` take `count` of `resource`, on top of what other rules
/// give it. A type is "$lut", "$latch", "$node" (Bookshelf, hMETIS and CSR, times the cell's weight) or
/// a module's name. With a NULL `resource` such cells are free. The strings are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_library_add_rule(
    library: *mut LibraryHandle,
    pattern: *const c_char,
    resource: *const c_char,
    count: i64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(library, error, |handle| {
        let resource = (!resource.is_null()).then(|| text(resource, "resource")).transpose()?;
        handle.edit().add_rule(text(pattern, "pattern")?, resource, amount(count)?)
    })
}

/// Adds a device type that has `counts[i]` of the resource `resources[i]`. It may be filled to the share
/// `max_use` of each, and must reach the share `min_use` of one. At most `available` of it are used, or
/// any number if that is -1. Real numbers are rounded to six places. The strings and arrays are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_library_add_device(
    library: *mut LibraryHandle,
    name: *const c_char,
    cost: f64,
    pins: i32,
    resource_count: i32,
    resources: *const *const c_char,
    counts: *const i64,
    max_use: f64,
    min_use: f64,
    available: i32,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(library, error, |handle| {
        let mut device = DeviceType::new(text(name, "name")?, decimal(cost)?, count(pins, "pins")? as u32);
        (device.max_use, device.min_use) = (decimal(max_use)?, decimal(min_use)?);
        device.available = if available == -1 { None } else { Some(count(available, "available")? as u32) };
        let length = count(resource_count, "resource_count")?;
        for (&name, &count) in
            array(resources, length, "resources")?.iter().zip(array(counts, length, "counts")?)
        {
            device.resources.push((text(name, "resources")?.into(), amount(count)?));
        }
        handle.edit().add_device(device)
    })
}

/// Stores what `netkerf devices LIBRARY --json` prints. `library` owns the summary, until it is added to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_library_summary(
    library: *const LibraryHandle,
    result: *mut *const SummaryHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    get(library, result, error, |handle| handle.summary.of(|| &handle.library))
}
