//! Options by name and as arrays, and callbacks.

use std::ffi::{c_char, c_int, c_void};

use super::context::ContextHandle;
use super::edits::Edited;
use super::error::{ErrorHandle, Status};
use super::pointer::{Handle, array, change, count, create, free, optional_array, path, text, to_c};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::run::{Level, Observer, Progress};
use crate::base::warning::Warning;
use crate::flow::Job;

/// Options and callbacks. A call ignores the options that are not its own, so one set can serve a flow.
/// Threads may share it while none of them sets anything in it.
///
/// Wherever a function takes options, NULL stands for the defaults.
#[derive(Clone, Default)]
pub struct OptionsHandle {
    options: Edited,
    progress: Callback<ProgressCallback>,
    log: Callback<LogCallback>,
    warning: Callback<WarningCallback>,
    cancel: Callback<CancelCallback>,
}

impl Handle for OptionsHandle {
    const NAME: &'static str = "options";
}

/// The level of a message that the user should look at.
pub const NETKERF_LOG_WARNING: i32 = 1;
/// The level of a remark on the course of the job.
pub const NETKERF_LOG_INFO: i32 = 2;

/// Hears that the share `fraction`, from 0 to 1, of `stage` is done. `stage` lasts until it returns.
pub type ProgressCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, stage: *const c_char, fraction: f64)>;

/// Hears a message, whose `level` is NETKERF_LOG_WARNING or NETKERF_LOG_INFO. `message` lasts
/// until it returns.
pub type LogCallback = Option<unsafe extern "C" fn(data: *mut c_void, level: i32, message: *const c_char)>;

/// Hears a warning with its stable `code`, such as "undriven-net". The strings last until it returns.
pub type WarningCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, code: *const c_char, message: *const c_char)>;

/// Is asked every few milliseconds whether to stop, and returns nonzero for yes.
pub type CancelCallback = Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>;

#[derive(Clone, Default)]
struct Callback<F> {
    function: F,
    data: *mut c_void,
}

// SAFETY: an observer is only called on the thread that started its job, and `data` is only passed back.
unsafe impl<F: Sync> Sync for Callback<F> {}

impl Observer for OptionsHandle {
    fn progress(&self, progress: Progress) {
        if let Some(function) = self.progress.function {
            // SAFETY: the host gave us this function to call with this data.
            unsafe { function(self.progress.data, to_c(progress.stage).as_ptr(), progress.fraction) }
        }
    }

    fn log(&self, level: Level, message: &str) {
        let level = if level == Level::Warning { NETKERF_LOG_WARNING } else { NETKERF_LOG_INFO };
        if let Some(function) = self.log.function {
            // SAFETY: as above.
            unsafe { function(self.log.data, level, to_c(message).as_ptr()) }
        }
    }

    fn warning(&self, Warning { code, message, .. }: &Warning) {
        if let Some(function) = self.warning.function {
            // SAFETY: as above.
            unsafe { function(self.warning.data, to_c(code.name()).as_ptr(), to_c(message).as_ptr()) }
        }
        self.log(Level::Warning, message);
    }

    fn cancelled(&self) -> bool {
        // SAFETY: as above.
        self.cancel.function.is_some_and(|function| unsafe { function(self.cancel.data) } != 0)
    }
}

/// Does `work` under a context and options, either of which may be null.
pub(super) unsafe fn with_job<T>(
    context: *const ContextHandle,
    options: *const OptionsHandle,
    work: impl FnOnce(Job<'_>) -> Result<T>,
) -> Result<T> {
    let defaults;
    let options = match options.as_ref() {
        Some(options) => options,
        None => {
            defaults = OptionsHandle::default();
            &defaults
        }
    };
    let job = Job::new(options.options.options()).with_observer(options);
    work(context.as_ref().map_or(job, |context| job.with_context(&context.0)))
}

/// The caller's block numbers, none of which may be negative.
pub(super) fn block_numbers(blocks: &[i32]) -> Result<Vec<u32>> {
    blocks.iter().enumerate().map(|(cell, &block)| number("block", cell, block)).collect()
}

/// The block or the group of each cell, where -1 stands for none.
fn numbers_or_none(noun: &str, given: &[i32]) -> Result<Vec<Option<u32>>> {
    let of_cell =
        |(cell, &given): (usize, &i32)| (given != -1).then(|| number(noun, cell, given)).transpose();
    given.iter().enumerate().map(of_cell).collect()
}

fn number(noun: &str, cell: usize, given: i32) -> Result<u32> {
    let refuse =
        |_| Error::input(format!("cell {cell} has the {noun} {given}"), format!("count {noun}s from 0"));
    u32::try_from(given).map_err(refuse)
}

fn decimals(weights: &[f64]) -> Result<Vec<Decimal>> {
    weights.iter().copied().map(Decimal::try_from).collect()
}

/// Makes options with every default. The caller owns `*options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_new(
    options: *mut *mut OptionsHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    create(options, error, || Ok(OptionsHandle::default()))
}

/// Makes a copy of `original`, with its callbacks and their data. The caller owns `*options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_clone(
    original: *const OptionsHandle,
    options: *mut *mut OptionsHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    create(options, error, || Ok(original.as_ref().cloned().unwrap_or_default()))
}

/// Frees options. What was made with them stays valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_free(options: *mut OptionsHandle) {
    free(options);
}

/// Sets any option that `netkerf COMMAND --help` lists for a job, by its name without the leading dashes:
/// ("k", "4"), ("time-limit", "2.5"). `-` and `_` are the same in a name, and a flag takes "true" or
/// "false". An option that may be repeated, such as "cells", gains a value with each call.
///
/// The strings are copied. A refused value changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set(
    options: *mut OptionsHandle,
    name: *const c_char,
    value: *const c_char,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| handle.options.set(text(name, "name")?, path(value, "value")?))
}

/// Gives an option its default again, however it was set. The arrays go by the names "fixed-blocks",
/// "initial-blocks", "capacity", "minimum", "cell-weight-values", "net-weight-values", "position-values" and
/// "groups".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_unset(
    options: *mut OptionsHandle,
    name: *const c_char,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| handle.options.unset(text(name, "name")?))
}

/// netkerf_options_set with a whole number, or with 1 or 0 for a flag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_int(
    options: *mut OptionsHandle,
    name: *const c_char,
    value: i64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| handle.options.set(text(name, "name")?, value.to_string()))
}

/// netkerf_options_set with a real number, whatever the host's locale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_double(
    options: *mut OptionsHandle,
    name: *const c_char,
    value: f64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| handle.options.set(text(name, "name")?, value.to_string()))
}

/// Fixes cells: `blocks` has a block for each of `cell_count` cells, or -1 where the cell is free.
///
/// The array is copied, and replaces any earlier one. A `cell_count` of 0 frees every cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_fixed(
    options: *mut OptionsHandle,
    cell_count: i32,
    blocks: *const i32,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let fixed = numbers_or_none("block", array(blocks, count(cell_count, "cell_count")?, "blocks")?)?;
        handle.options.replace("fixed-blocks", fixed, |options, fixed| options.fixed_blocks = fixed);
        Ok(())
    })
}

/// Keeps cells together: `groups` has a number from 0 for each of `cell_count` cells, or -1 for a cell in no
/// group. A partition puts all cells of one number in one block.
///
/// The array is copied, and replaces any earlier one. A `cell_count` of 0 leaves no group.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_groups(
    options: *mut OptionsHandle,
    cell_count: i32,
    groups: *const i32,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let groups = numbers_or_none("group", array(groups, count(cell_count, "cell_count")?, "groups")?)?;
        handle.options.replace("groups", groups, |options, groups| options.groups = groups);
        Ok(())
    })
}

/// Gives the cells other weights than the design's, for all jobs but `assign`: `weights` has `cell_count` rows of
/// `resource_count`. Each counts as the shortest decimal that stands for it.
///
/// The array is copied, and replaces any earlier one. A `cell_count` of 0 brings back the design's weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_cell_weights(
    options: *mut OptionsHandle,
    cell_count: i32,
    resource_count: i32,
    weights: *const f64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let length = count(cell_count, "cell_count")? * count(resource_count, "resource_count")?;
        let weights = decimals(array(weights, length, "weights")?)?;
        handle
            .options
            .replace("cell-weight-values", weights, |options, all| options.cell_weight_values = all);
        Ok(())
    })
}

/// netkerf_options_set_cell_weights for the nets, which have one weight each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_net_weights(
    options: *mut OptionsHandle,
    net_count: i32,
    weights: *const f64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let weights = decimals(array(weights, count(net_count, "net_count")?, "weights")?)?;
        handle.options.replace("net-weight-values", weights, |options, all| options.net_weight_values = all);
        Ok(())
    })
}

/// Places the cells, for the option "bins": `positions` has an x and then a y for each of `cell_count` cells. A cell
/// of no weight may have NaN.
///
/// The array is copied, and replaces any earlier one. A `cell_count` of 0 removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_positions(
    options: *mut OptionsHandle,
    cell_count: i32,
    positions: *const f64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let positions = array(positions, 2 * count(cell_count, "cell_count")?, "positions")?.to_vec();
        handle
            .options
            .replace("position-values", positions, |options, all| options.tiers.position_values = all);
        Ok(())
    })
}

/// Gives partitions to start from: `blocks` has `partition_count` rows, each with a block for each of
/// `cell_count` cells. They need not be balanced, and -1 leaves a cell for the search to place. Several are recombined.
///
/// The array is copied, and replaces any earlier one. A `partition_count` of 0 leaves none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_initial(
    options: *mut OptionsHandle,
    partition_count: i32,
    cell_count: i32,
    blocks: *const i32,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let cells = count(cell_count, "cell_count")?;
        let rows = array(blocks, count(partition_count, "partition_count")? * cells, "blocks")?;
        let start = |row| {
            let blocks = numbers_or_none("block", row)?.into_iter();
            Ok(blocks.map(|block| block.unwrap_or(crate::flow::Options::NO_BLOCK)).collect())
        };
        let starts: Vec<_> = rows.chunks(cells.max(1)).map(start).collect::<Result<_>>()?;
        handle.options.replace("initial-blocks", starts, |options, starts| options.initial_blocks = starts);
        Ok(())
    })
}

/// Gives each block its own limits, in place of "epsilon" or "ubfactor", which must be unset. It also gives "k".
/// `capacities` and `minimums` have `block_count` rows of `resource_count` weights. `minimums` may be NULL.
///
/// The arrays are copied, and replace any earlier ones. A `block_count` of 0 removes the limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_capacities(
    options: *mut OptionsHandle,
    block_count: i32,
    resource_count: i32,
    capacities: *const i64,
    minimums: *const i64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let [most, least] = limits(block_count, resource_count, capacities, minimums, Ok)?;
        handle.options.replace("capacity", most, |to, rows| {
            (to.capacities, to.decimal_capacities) = (rows, Vec::new())
        });
        handle
            .options
            .replace("minimum", least, |to, rows| (to.minimums, to.decimal_minimums) = (rows, Vec::new()));
        Ok(())
    })
}

/// netkerf_options_set_capacities, with decimals. Each number counts as the shortest decimal that stands
/// for it, so that 0.3 holds three cells of 0.1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_capacities_double(
    options: *mut OptionsHandle,
    block_count: i32,
    resource_count: i32,
    capacities: *const f64,
    minimums: *const f64,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        let [most, least] = limits(block_count, resource_count, capacities, minimums, Decimal::try_from)?;
        handle.options.replace("capacity", most, |to, rows| {
            (to.decimal_capacities, to.capacities) = (rows, Vec::new())
        });
        handle
            .options
            .replace("minimum", least, |to, rows| (to.decimal_minimums, to.minimums) = (rows, Vec::new()));
        Ok(())
    })
}

/// The rows of the caller's `capacities` and `minimums`.
unsafe fn limits<T: Copy, U>(
    block_count: i32,
    resource_count: i32,
    capacities: *const T,
    minimums: *const T,
    convert: impl Fn(T) -> Result<U>,
) -> Result<[Vec<Vec<U>>; 2]> {
    let (blocks, resources) = (count(block_count, "block_count")?, count(resource_count, "resource_count")?);
    if blocks > 0 && resources == 0 {
        return Err(Error::usage("`resource_count` is 0", "pass the design's, which is 1 or more"));
    }
    let rows = |limits: &[T]| -> Result<Vec<Vec<U>>> {
        limits.chunks(resources.max(1)).map(|row| row.iter().copied().map(&convert).collect()).collect()
    };
    let capacities = rows(array(capacities, blocks * resources, "capacities")?)?;
    Ok([capacities, rows(optional_array(minimums, blocks * resources).unwrap_or_default())?])
}

/// Sets the progress callback, or with NULL removes it. `data` stays the caller's, and is only passed back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_progress(
    options: *mut OptionsHandle,
    callback: ProgressCallback,
    data: *mut c_void,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        handle.progress = Callback { function: callback, data };
        Ok(())
    })
}

/// Sets the log callback, or with NULL removes it. The library never prints.
/// `data` stays the caller's, and is only passed back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_log(
    options: *mut OptionsHandle,
    callback: LogCallback,
    data: *mut c_void,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        handle.log = Callback { function: callback, data };
        Ok(())
    })
}

/// Sets the warning callback, or with NULL removes it. The log callback hears warnings too, without their
/// codes, and a result's summary lists them at "/warnings". `data` stays the caller's, and is only passed back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_warning(
    options: *mut OptionsHandle,
    callback: WarningCallback,
    data: *mut c_void,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        handle.warning = Callback { function: callback, data };
        Ok(())
    })
}

/// Sets the cancel callback, or with NULL removes it. Once it says yes, the call returns NETKERF_CANCELLED
/// with no result; for the best result so far, use the option "time-limit". To cancel from another
/// thread, have it read an atomic flag. `data` stays the caller's, and is only passed back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_options_set_cancel(
    options: *mut OptionsHandle,
    callback: CancelCallback,
    data: *mut c_void,
    error: *mut *mut ErrorHandle,
) -> Status {
    change(options, error, |handle| {
        handle.cancel = Callback { function: callback, data };
        Ok(())
    })
}
