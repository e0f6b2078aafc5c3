//! The Tcl package `netkerf`. `docs/tcl.md` describes its commands.

mod builders;
mod call;
mod commands;
mod handles;
mod interp;
mod results;
mod syntax;
mod text;

use std::cell::{OnceCell, RefCell};
use std::ffi::{CString, c_int, c_void};
use std::rc::Rc;

use serde_json::{Value, json};

use super::contain;
use crate::base::error::Error;
use crate::base::run::Context;
use crate::base::warning::Warning;
use call::Call;
use handles::Handles;
use interp::{ERROR, Interp, OK, Object, RawInterp};
use syntax::Command;

/// What the package holds for one interpreter. It goes with the last command, and so with the interpreter.
#[derive(Default)]
struct Package {
    handles: RefCell<Handles>,
    context: OnceCell<Context>,
    /// Those of the last command that ran a job.
    warnings: RefCell<Vec<Warning>>,
    /// How that job failed, if it did.
    error: RefCell<Option<Error>>,
}

/// What Tcl keeps for each of our commands.
#[derive(Clone)]
struct Binding {
    package: Rc<Package>,
    command: &'static Command,
}

fn all_commands() -> impl Iterator<Item = &'static Command> {
    [commands::COMMANDS, builders::COMMANDS, results::COMMANDS].into_iter().flatten()
}

/// Called by Tcl's `load`, with a live interpreter.
#[unsafe(no_mangle)]
unsafe extern "C" fn Netkerf_Init(raw: *mut RawInterp) -> c_int {
    // SAFETY: as above.
    let Some(interp) = (unsafe { Interp::new(raw) }) else { return ERROR };
    let c_string = |text: String| CString::new(text).expect("our names hold no NUL");
    let registered = contain(|| {
        let package = Rc::new(Package::default());
        for command in all_commands() {
            let binding = Box::into_raw(Box::new(Binding { package: Rc::clone(&package), command }));
            let name = c_string(format!("::netkerf::{}", command.name));
            // SAFETY: both functions take their data to be a `Binding`.
            unsafe { interp.create_command(&name, run, binding.cast(), delete) };
        }
        interp.evaluate(&["::namespace", "eval", "::netkerf", "namespace export *"].map(Value::from));
        Ok(interp.provide(c"netkerf", &c_string(crate::VERSION.into())))
    });
    registered.unwrap_or_else(|error| raise(interp, &error))
}

unsafe extern "C" fn run(
    data: *mut c_void,
    raw: *mut RawInterp,
    count: c_int,
    words: *const Object,
) -> c_int {
    // SAFETY: Tcl passes our data, its interpreter, and the command's words with its name first. The
    // binding is cloned because a callback may delete the command while it runs.
    let (Binding { package, command }, interp, words) = unsafe {
        let words = std::slice::from_raw_parts(words, count as usize);
        ((*data.cast::<Binding>()).clone(), Interp::new(raw), &words[1..])
    };
    let Some(interp) = interp else { return ERROR };
    let outcome = contain(move || {
        if let Some(page) = command.help(interp, words) {
            interp.set_result(&page.into());
            return Ok(OK);
        }
        let call = Call::new(interp, &package, command.parse(interp, words)?);
        let result = (command.run)(&call);
        // The error of a callback is the one to pass on, and is still in the interpreter.
        if call.callback_failed() {
            return Ok(ERROR);
        }
        interp.set_result(&result?);
        Ok(OK)
    });
    outcome.unwrap_or_else(|error| raise(interp, &error))
}

unsafe extern "C" fn delete(data: *mut c_void) {
    // SAFETY: Tcl gives the data back once.
    let binding = unsafe { Box::from_raw(data.cast::<Binding>()) };
    // There is no one to tell of a failure here.
    let _ = contain(|| {
        drop(binding);
        Ok(())
    });
}

/// Sets the message, and an `errorCode` of `NETKERF KIND`, followed by any file and line.
fn raise(interp: Interp, error: &Error) -> c_int {
    let kind = json!(error.kind()).as_str().map(str::to_uppercase);
    interp.set_result(&error.to_string().into());
    interp.set_error_code(&match error.location() {
        Some(place) => json!(["NETKERF", kind, place.file, place.line]),
        None => json!(["NETKERF", kind]),
    });
    ERROR
}
