//! The parameters that an instance is given, by `#(...)` and by `defparam`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cell_type::PATH_SEPARATOR;
use super::outline::after;
use super::scope::Scope;
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::syntax::grammar::{Argument, Cursor, Spelt, defparam, more};
use crate::formats::verilog::syntax::token::{any, skip};
use crate::netlist::{Name, Names, Property, PropertyKind};

/// The `defparam`s of a module that have not met their instance yet.
#[derive(Default)]
pub struct Defparams {
    given: ByInstance,
    /// Those under `translate_off`. Quartus and Diamond put the contents of their cells there.
    hidden: ByInstance,
}

type ByInstance = FxHashMap<Name, SmallVec<[Property; 1]>>;

fn add(all: &mut ByInstance, scope: &mut Scope<'_, '_>, instance: &str, key: &str, value: &str) {
    let property = scope.shared.property(PropertyKind::Parameter, key, value);
    all.entry(scope.shared.netlist.names.intern(instance)).or_default().push(property);
}

/// Adds those of the statement that goes on at `rest`.
fn read_statement<'a>(all: &mut ByInstance, scope: &mut Scope<'_, 'a>, rest: &'a str) -> Outcome<()> {
    let mut cursor = Cursor { rest };
    loop {
        let (first, path, value) = cursor.take(defparam)?;
        let (instance, path) = match &path[..] {
            [] => return Err(Fault::at(first, "this `defparam` names no instance", "write `instance.NAME`")),
            [instance, inner @ ..] if first == scope.outline.name && !inner.is_empty() => (*instance, inner),
            path => (first, path),
        };
        let text = scope.parameters.literal_text(&value)?;
        scope.shared.budget.spend(text.len(), first)?;
        add(all, scope, instance, &path.join(&PATH_SEPARATOR.to_string()), &text);
        if !cursor.take(more)? {
            return Ok(());
        }
    }
}

impl Defparams {
    /// Those written in the module of `scope`, and after them those `inherited` from outside.
    pub fn collect(scope: &mut Scope<'_, '_>, inherited: &[Property]) -> Outcome<Self> {
        let mut all = Self::default();
        for (count, &rest) in scope.outline.defparams.iter().enumerate() {
            scope.poll(count + 1, &Cursor { rest })?;
            read_statement(&mut all.given, scope, rest)?;
        }
        for (count, &part) in scope.outline.hidden.iter().enumerate() {
            let mut cursor = Cursor { rest: skip(part) };
            scope.poll(count + 1, &cursor)?;
            while let Some(token) = cursor.attempt(any) {
                if token == "defparam" {
                    match read_statement(&mut all.hidden, scope, cursor.rest) {
                        // Its value is made of what only a simulator knows.
                        Err(Fault::Behaviour(_)) => {}
                        outcome => outcome?,
                    }
                    cursor.rest = after(cursor.rest, b";");
                }
            }
        }
        for property in inherited {
            let names = &scope.shared.netlist.names;
            let (path, value) = (names[property.key].to_owned(), names[property.value].to_owned());
            let (instance, key) = path.split_once(PATH_SEPARATOR).unwrap_or_default();
            add(&mut all.given, scope, instance, key, &value);
        }
        Ok(all)
    }

    /// Adds those of `instance` to `parameters`, each in place of any of its name.
    #[inline]
    pub fn apply(&mut self, instance: Name, parameters: &mut Vec<Property>) {
        if self.given.is_empty() {
            return;
        }
        for given in self.given.remove(&instance).into_iter().flatten() {
            match parameters.iter_mut().find(|earlier| earlier.key == given.key) {
                Some(earlier) => *earlier = given,
                None => parameters.push(given),
            }
        }
    }

    /// Adds the hidden ones of the leaf cell `instance`. A value that synthesis sees comes first, and a
    /// list by position may hold any.
    #[inline]
    pub fn apply_hidden(&mut self, instance: Name, parameters: &mut Vec<Property>, names: &Names) {
        if self.hidden.is_empty() || parameters.iter().any(|given| given.key.is_empty()) {
            return;
        }
        let seen = parameters.len();
        for hidden in self.hidden.remove(&instance).into_iter().flatten() {
            match parameters.iter().position(|earlier| earlier.key == hidden.key) {
                Some(earlier) if earlier >= seen => parameters[earlier] = hidden,
                None if !names[hidden.key].contains(PATH_SEPARATOR) => parameters.push(hidden),
                _ => {}
            }
        }
    }

    /// Refuses any that is left, since its value would be lost.
    pub fn finish(self, scope: &Scope<'_, '_>) -> Outcome<()> {
        let Some(&instance) = self.given.keys().min() else {
            return Ok(());
        };
        let (outline, instance) = (scope.outline, &scope.shared.netlist.names[instance]);
        let written = outline
            .defparams
            .iter()
            .find(|rest| defparam(rest).is_ok_and(|(_, (first, ..))| first == instance));
        let cause =
            format!("a `defparam` names `{instance}`, which is no instance of module `{}`", outline.name);
        Err(Fault::at(written.unwrap_or(&outline.name), cause, "correct the name, or remove the `defparam`"))
    }
}

impl Scope<'_, '_> {
    /// Appends the parameters of a `#(...)` to `parameters`.
    pub fn overrides(
        &mut self,
        list: &[Argument<'_, Spelt<'_>>],
        parameters: &mut Vec<Property>,
    ) -> Outcome<()> {
        for Argument { name, value } in list {
            let text = value
                .as_ref()
                .map(|value| self.parameters.literal_text(value))
                .transpose()?
                .unwrap_or_default();
            self.shared.budget.spend(text.len(), value.as_ref().map_or("", |value| value.text))?;
            parameters.push(self.shared.property(PropertyKind::Parameter, name.unwrap_or_default(), &text));
        }
        Ok(())
    }
}
