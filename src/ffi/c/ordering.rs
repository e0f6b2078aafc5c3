//! Orderings of a design's cells.

use std::ffi::c_char;

use super::context::ContextHandle;
use super::design::DesignHandle;
use super::error::{ErrorHandle, Status, guard};
use super::options::{OptionsHandle, with_job};
use super::pointer::{Handle, borrow, create, free, get, lend, path};
use super::summary::{LazySummary, SummaryHandle};
use crate::flow::CellOrder;

/// The cells of a design in a row. It never changes, so threads may share it.
pub struct OrderingHandle {
    order: CellOrder,
    summary: LazySummary,
}

impl Handle for OrderingHandle {
    const NAME: &'static str = "ordering";
}

/// Puts the cells of `design` in a row with connected ones close together, as `netkerf order` does.
///
/// The caller owns `*ordering`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_order(
    context: *const ContextHandle,
    options: *const OptionsHandle,
    design: *const DesignHandle,
    ordering: *mut *mut OrderingHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    create(ordering, error, || {
        let order = with_job(context, options, |job| job.order(&borrow(design)?.design))?;
        Ok(OrderingHandle { order, summary: LazySummary::default() })
    })
}

/// Writes the file that `netkerf order -o` does, whole or not at all. It keeps nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_write_order(
    context: *const ContextHandle,
    options: *const OptionsHandle,
    ordering: *const OrderingHandle,
    path: *const c_char,
    error: *mut *mut ErrorHandle,
) -> Status {
    guard(error, || {
        let (order, path) = (&borrow(ordering)?.order, self::path(path, "path")?);
        with_job(context, options, |job| job.write_order(order, path))
    })
}

/// Frees an ordering, with the array and the summary that it has lent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_ordering_free(ordering: *mut OrderingHandle) {
    free(ordering);
}

/// Stores every cell once, the first first, and their `count`. `ordering` owns the array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_ordering_cells(
    ordering: *const OrderingHandle,
    result: *mut *const i32,
    count: *mut i32,
    error: *mut *mut ErrorHandle,
) -> Status {
    lend(ordering, (result, count), error, |handle| Ok(handle.order.cells()))
}

/// Stores what `netkerf order --json` prints. `ordering` owns the summary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_ordering_summary(
    ordering: *const OrderingHandle,
    result: *mut *const SummaryHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    get(ordering, result, error, |handle| handle.summary.of(|| handle.order.summary()))
}
