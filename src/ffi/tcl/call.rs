//! One running command: its arguments, its job, and the script's callbacks.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::str::FromStr;

use serde::Serialize;
use serde_json::Value;

use super::Package;
use super::handles::{Held, not_a_handle};
use super::interp::{Interp, OK, Object};
use super::syntax::Words;
use crate::base::error::{Error, Result};
use crate::base::run::{Context, Level, Observer, Progress};
use crate::base::warning::Warning;
use crate::flow::{Job, parse_flag};
use crate::formats::words::quoted;

pub(super) struct Call<'a> {
    pub interp: Interp,
    pub package: &'a Package,
    words: Words,
    /// Whether a callback has raised an error, which the interpreter still holds.
    failed: Cell<bool>,
}

impl<'a> Call<'a> {
    pub(super) fn new(interp: Interp, package: &'a Package, words: Words) -> Self {
        Self { interp, package, words, failed: Cell::new(false) }
    }

    pub(super) fn callback_failed(&self) -> bool {
        self.failed.get()
    }

    /// Does `work` under the command's options and callbacks, and keeps its warnings for the script.
    pub(super) fn job<T>(&self, work: impl FnOnce(Job<'_>) -> Result<T>) -> Result<T> {
        let prefix = |name| self.extra(name).map_or(Ok(Vec::new()), |command| self.texts(command));
        let callbacks = Callbacks {
            call: self,
            progress: prefix("-progress")?,
            log: prefix("-log")?,
            cancel: prefix("-cancel")?,
            warnings: RefCell::default(),
        };
        let context = self.package.context.get_or_init(Context::default);
        let outcome = work(Job::new(&self.words.options).with_context(context).with_observer(&callbacks));
        self.package.warnings.replace(callbacks.warnings.take());
        self.package.error.replace(outcome.as_ref().err().cloned());
        outcome
    }

    pub(super) fn argument(&self, position: usize) -> Object {
        self.words.arguments[position]
    }

    pub(super) fn text(&self, position: usize) -> String {
        self.interp.text(self.argument(position))
    }

    pub(super) fn arguments(&self) -> Vec<String> {
        self.words.arguments.iter().map(|&word| self.interp.text(word)).collect()
    }

    /// The last value given for one of the command's own options.
    pub(super) fn extra(&self, name: &str) -> Option<Object> {
        self.words.extras.iter().rfind(|(given, _)| *given == name).map(|&(_, value)| value)
    }

    pub(super) fn required(&self, name: &str) -> Result<String> {
        let missing = || Error::usage(format!("the option `{name}` is not given"), "this command needs it");
        self.extra(name).map(|value| self.interp.text(value)).ok_or_else(missing)
    }

    pub(super) fn find<T: Held>(&self, name: &str) -> Option<Rc<T>> {
        self.package.handles.borrow().find(name)
    }

    /// What the handle at `position` stands for.
    pub(super) fn held<T: Held>(&self, position: usize) -> Result<Rc<T>> {
        let name = self.text(position);
        self.find(&name).ok_or_else(|| not_a_handle(&name, &format!("the kind `{}`", T::KIND)))
    }

    /// A new handle for `value`, unless the command is failing and so could not return it.
    pub(super) fn hold<T: Held>(&self, value: T) -> Value {
        if self.failed.get() { Value::Null } else { self.package.handles.borrow_mut().add(value).into() }
    }

    pub(super) fn list(&self, list: Object) -> Result<Vec<Object>> {
        let refuse = || {
            Error::usage(format!("{} is not a list", quoted(&self.interp.text(list))), "balance its braces")
        };
        self.interp.elements(list).ok_or_else(refuse)
    }

    pub(super) fn texts(&self, list: Object) -> Result<Vec<String>> {
        Ok(self.list(list)?.into_iter().map(|item| self.interp.text(item)).collect())
    }

    pub(super) fn integer<T: FromStr>(&self, word: Object) -> Result<T> {
        let text = self.interp.text(word);
        let refuse =
            |_| Error::usage(format!("{} is not a whole number in range", quoted(&text)), "count from 0");
        text.trim().parse().map_err(refuse)
    }

    pub(super) fn integers<T: FromStr>(&self, list: Object) -> Result<Vec<T>> {
        self.list(list)?.into_iter().map(|item| self.integer(item)).collect()
    }
}

/// `value` as a script sees it: structs become dicts.
pub(super) fn to_value(value: impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(|error| Error::internal(error.to_string()))
}

/// Each callback is the first words of a command, and empty if the script gave none.
struct Callbacks<'a> {
    call: &'a Call<'a>,
    progress: Vec<String>,
    log: Vec<String>,
    cancel: Vec<String>,
    warnings: RefCell<Vec<Warning>>,
}

// SAFETY: an observer is only called on the thread that started its job, which is the interpreter's.
unsafe impl Sync for Callbacks<'_> {}

impl Callbacks<'_> {
    /// The callback's result. Once one has failed no other runs, so that its error stays in place.
    fn run(&self, prefix: &[String], arguments: impl IntoIterator<Item = Value>) -> Option<String> {
        if prefix.is_empty() || self.call.failed.get() {
            return None;
        }
        let words: Vec<Value> = prefix.iter().map(|word| word.as_str().into()).chain(arguments).collect();
        let (code, result) = self.call.interp.evaluate(&words);
        self.call.failed.set(code != OK);
        Some(result)
    }
}

impl Observer for Callbacks<'_> {
    fn progress(&self, progress: Progress) {
        self.run(&self.progress, [progress.stage.into(), progress.fraction.into()]);
    }

    fn warning(&self, warning: &Warning) {
        self.warnings.borrow_mut().push(warning.clone());
        self.log(Level::Warning, &warning.message);
    }

    fn log(&self, level: Level, message: &str) {
        self.run(
            &self.log,
            [if level == Level::Warning { "warning" } else { "info" }.into(), message.into()],
        );
    }

    fn cancelled(&self) -> bool {
        let is_true =
            |text: String| parse_flag(&text).unwrap_or_else(|| text.parse().is_ok_and(|n: f64| n != 0.0));
        self.run(&self.cancel, []).is_some_and(is_true) || self.call.failed.get()
    }
}
