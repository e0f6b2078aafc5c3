//! The commands that build a design or a library from lists and dicts.

use serde_json::Value;

use super::call::Call;
use super::interp::Object;
use super::syntax::{Command, Extra};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::named::unknown;
use crate::ffi::build_hypergraph;
use crate::flow::Design;
use crate::hypergraph::Weight;
use crate::target::{DeviceLibrary, DeviceType};

const WEIGHTS: &[Extra] = &[
    Extra("-cell_weights", "LIST", "For each cell, its weight, or a list of one for each resource"),
    Extra("-net_weights", "LIST", "For each net, its weight"),
];
const CONTENTS: &[Extra] = &[
    Extra("-rules", "LIST", "Dicts of type, and optionally resource and count"),
    Extra(
        "-devices",
        "LIST",
        "Dicts of name, cost, pins, and optionally resources, max_use, min_use, available",
    ),
];

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "create_design",
        &["CELL_COUNT", "NETS"],
        "Make a design from lists of cells from 0",
        design,
    )
    .taking(&[], WEIGHTS),
    Command::new("create_library", &["NAME"], "Make a device library, and return its handle", library)
        .taking(&[], CONTENTS),
];

fn design(call: &Call<'_>) -> Result<Value> {
    let cells = call.integer::<u32>(call.argument(0))? as usize;
    let nets: Vec<Vec<i32>> = rows(call, call.argument(1))?;
    let cell_weights: Option<Vec<Vec<Weight>>> =
        call.extra("-cell_weights").map(|list| rows(call, list)).transpose()?;
    let net_weights: Option<Vec<Weight>> =
        call.extra("-net_weights").map(|list| call.integers(list)).transpose()?;
    let resources = cell_weights.iter().flatten().next().map_or(1, Vec::len).max(1);
    if cell_weights
        .as_ref()
        .is_some_and(|rows| rows.len() != cells || rows.iter().any(|row| row.len() != resources))
    {
        let remedy = "give an entry for each cell, all of one length";
        return Err(Error::input(format!("`-cell_weights` does not suit {cells} cells"), remedy));
    }
    if net_weights.as_ref().is_some_and(|weights| weights.len() != nets.len()) {
        let message = format!("`-net_weights` does not suit {} nets", nets.len());
        return Err(Error::input(message, "give an entry for each net"));
    }
    let cell_weights = cell_weights.map(|rows| rows.concat());
    let nets = nets.iter().map(Vec::as_slice);
    let graph = build_hypergraph(cells, resources, cell_weights.as_deref(), nets, net_weights.as_deref())?;
    Ok(call.hold(Design::from(graph)))
}

fn rows<T: std::str::FromStr>(call: &Call<'_>, list: Object) -> Result<Vec<Vec<T>>> {
    call.list(list)?.into_iter().map(|row| call.integers(row)).collect()
}

fn library(call: &Call<'_>) -> Result<Value> {
    let mut library = DeviceLibrary::new(call.text(0));
    let dicts = |option| call.extra(option).map_or(Ok(Vec::new()), |list| call.list(list));
    for rule in dicts("-rules")? {
        let rule = Dict::new(call, rule)?.allowing(&["type", "resource", "count"])?;
        let resource = rule.optional("resource").map(|word| call.interp.text(word));
        let count = rule.optional("count").map_or(Ok(1), |word| call.integer(word))?;
        library.add_rule(&call.interp.text(rule.required("type")?), resource.as_deref(), count)?;
    }
    for dict in dicts("-devices")? {
        library.add_device(device(call, dict)?)?;
    }
    Ok(call.hold(library))
}

fn device(call: &Call<'_>, dict: Object) -> Result<DeviceType> {
    let keys = ["name", "cost", "pins", "resources", "max_use", "min_use", "available"];
    let dict = Dict::new(call, dict)?.allowing(&keys)?;
    let decimal = |word| call.interp.text(word).parse::<Decimal>();
    let (name, cost) = (call.interp.text(dict.required("name")?), decimal(dict.required("cost")?)?);
    let mut device = DeviceType::new(name, cost, call.integer(dict.required("pins")?)?);
    device.max_use = dict.optional("max_use").map_or(Ok(device.max_use), decimal)?;
    device.min_use = dict.optional("min_use").map_or(Ok(device.min_use), decimal)?;
    device.available = dict.optional("available").map(|word| call.integer(word)).transpose()?;
    if let Some(resources) = dict.optional("resources") {
        for (name, count) in Dict::new(call, resources)?.entries {
            device.resources.push((name, call.integer(count)?));
        }
    }
    Ok(device)
}

/// A dict's entries, but for those whose value is empty.
struct Dict {
    entries: Vec<(String, Object)>,
}

impl Dict {
    fn new(call: &Call<'_>, dict: Object) -> Result<Self> {
        let words = call.list(dict)?;
        let (pairs, []) = words.as_chunks() else {
            return Err(Error::usage("a dict has a key with no value", "give keys and values in pairs"));
        };
        let filled = pairs.iter().filter(|&&[_, value]| !call.interp.text(value).is_empty());
        Ok(Self { entries: filled.map(|&[key, value]| (call.interp.text(key), value)).collect() })
    }

    fn allowing(self, keys: &[&str]) -> Result<Self> {
        match self.entries.iter().find(|(key, _)| !keys.contains(&key.as_str())) {
            Some((key, _)) => Err(unknown("key", key, keys)),
            None => Ok(self),
        }
    }

    fn optional(&self, key: &str) -> Option<Object> {
        self.entries.iter().rfind(|(given, _)| given == key).map(|&(_, value)| value)
    }

    fn required(&self, key: &str) -> Result<Object> {
        self.optional(key).ok_or_else(|| Error::usage(format!("a dict has no `{key}`"), "add it"))
    }
}
