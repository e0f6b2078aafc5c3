//! Threads that calls share.

use super::error::{ErrorHandle, Status};
use super::pointer::{Handle, create, free};
use crate::base::run::Context;
use crate::flow::Options;

/// Worker threads that are kept from call to call. Any number of threads may use one context at once.
///
/// Wherever a function takes a context, NULL makes that call start and end its own threads.
pub struct ContextHandle(pub(super) Context);

impl Handle for ContextHandle {
    const NAME: &'static str = "context";
}

/// Makes a context of `threads` threads, with 0 for one on each core. They start when a call first needs
/// them, and with 1 none ever does. The option "threads" overrides the number for one call.
///
/// The caller owns `*context`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_context_new(
    threads: i32,
    context: *mut *mut ContextHandle,
    error: *mut *mut ErrorHandle,
) -> Status {
    create(context, error, || {
        let mut options = Options::default();
        options.set("threads", threads.to_string())?;
        Ok(ContextHandle(Context::new(options.threads.unwrap_or(0))))
    })
}

/// Frees a context, and waits for its threads to end. What was made with it stays valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn netkerf_context_free(context: *mut ContextHandle) {
    free(context);
}
