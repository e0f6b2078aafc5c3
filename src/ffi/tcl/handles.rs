//! Designs, libraries and results, which scripts know by names such as `netkerf_design1`.

use std::any::Any;
use std::collections::BTreeMap;
use std::rc::Rc;

use crate::base::error::{Error, Result};
use crate::flow::{Assignment, CellOrder, Design, Partition};
use crate::target::DeviceLibrary;

/// What a script can hold a handle to.
pub(super) trait Held: 'static {
    const KIND: &'static str;
}

impl Held for Design {
    const KIND: &'static str = "design";
}

impl Held for DeviceLibrary {
    const KIND: &'static str = "library";
}

impl Held for Partition {
    const KIND: &'static str = "partition";
}

impl Held for Assignment {
    const KIND: &'static str = "assignment";
}

impl Held for CellOrder {
    const KIND: &'static str = "order";
}

/// Values are shared, so that a callback may free one that the running command uses.
#[derive(Default)]
pub(super) struct Handles {
    values: BTreeMap<String, Rc<dyn Any>>,
    /// No name is given twice, so a stale one is always an error.
    given: u64,
}

impl Handles {
    pub(super) fn add<T: Held>(&mut self, value: T) -> String {
        self.given += 1;
        let name = format!("netkerf_{}{}", T::KIND, self.given);
        self.values.insert(name.clone(), Rc::new(value));
        name
    }

    pub(super) fn find<T: Held>(&self, name: &str) -> Option<Rc<T>> {
        Rc::clone(self.values.get(name)?).downcast().ok()
    }

    pub(super) fn remove(&mut self, name: &str) -> Result<()> {
        self.values.remove(name).map(drop).ok_or_else(|| not_a_handle(name, "anything"))
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.values.keys().cloned().collect()
    }
}

pub(super) fn not_a_handle(name: &str, kinds: &str) -> Error {
    let name = crate::formats::words::quoted(name);
    Error::usage(
        format!("{name} is no handle of {kinds}"),
        "pass what a netkerf command returned, before it is freed",
    )
}
