//! The pins and IO standards that a netlist states itself, on its ports and its IO cells.

use rustc_hash::FxHashMap;

use super::port_bits;
use crate::error::Location;
use crate::netlist::{Flat, PropertyList, WireId, unquote};
use crate::run::Run;
use crate::spelling::listing;
use crate::target::constraints::{Origin, PortRule, Selector, Setting, Unmatched};
use crate::target::package::is_plain_word;
use crate::target::{Silicon, bus_name};

const STANDARD_KEYS: [&str; 2] = ["IO_TYPE", "IOSTANDARD"];
const PIN_KEYS: [&str; 2] = ["LOC", "PACKAGE_PIN"];

/// Rules whose selectors are the exact names of port bits. Pins count only `with_pins`.
pub(in crate::flow) fn stated_in(
    flat: &Flat,
    silicon: &Silicon,
    with_pins: bool,
    run: &Run<'_>,
) -> Vec<PortRule> {
    if silicon.family.is_none() {
        return Vec::new();
    }
    let (module, names, on_pads) = (flat.module(), &flat.netlist.names, pad_properties(flat, silicon));
    let (mut rules, mut unused) = (Vec::new(), Vec::new());
    for (port, _, bit) in port_bits(flat) {
        let (first, width) = module.declaration_of(bit);
        let of_port = module.wire_properties.get(&first).map(|&list| (list, width));
        let of_cell = flat.net(bit).wire().and_then(|net| on_pads.get(&net)).map(|&list| (list, 1));
        for (list, width) in of_port.into_iter().chain(of_cell) {
            for property in &flat.netlist.properties[list] {
                let key = names[property.key].to_ascii_uppercase();
                let is_standard = STANDARD_KEYS.contains(&&*key);
                let value = unquote(&names[property.value]).unwrap_or_default().to_ascii_uppercase();
                if !(is_standard || PIN_KEYS.contains(&&*key)) || matches!(&*value, "" | "DEFAULT") {
                    continue;
                }
                let excerpt = format!("{key}={value}");
                let setting = match is_standard {
                    true if is_plain_word(&value) => Setting::Standard(value),
                    false if with_pins && width == 1 && is_pin(&value) => {
                        Setting::Pins { pins: vec![value], device: None }
                    }
                    _ => {
                        unused.push(format!("`{excerpt}`"));
                        continue;
                    }
                };
                let origin =
                    Origin(Location { excerpt, ..Location::file(format!("the netlist's port `{port}`")) });
                rules.push(PortRule {
                    selector: Selector::new(&port),
                    setting,
                    unmatched: Unmatched::Ignore,
                    origin,
                });
            }
        }
    }
    unused.dedup();
    if !unused.is_empty() {
        run.warn(format!(
            "these settings in the netlist are not obeyed, so give constraints for them: {}",
            listing(unused)
        ));
    }
    rules
}

/// The properties of the IO cell on each net that is a pad.
fn pad_properties(flat: &Flat, silicon: &Silicon) -> FxHashMap<WireId, PropertyList> {
    let (mut found, mut pads_of) = (FxHashMap::default(), FxHashMap::<_, Vec<usize>>::default());
    let names = &flat.netlist.names;
    for (cell, pins) in flat.module().cells().filter(|(cell, _)| !cell.properties.is_empty()) {
        let pads = pads_of.entry(cell.shape).or_insert_with(|| {
            let shape = &flat.netlist.shapes[cell.shape];
            let Some(primitive) = silicon.primitive(&names[shape.type_name]) else { return Vec::new() };
            let spans = shape.spans().filter(|(each, _)| primitive.pads.matches(bus_name(&names[each.port])));
            spans.flat_map(|(_, span)| span).collect()
        });
        found.extend(pads.iter().filter_map(|&pin| Some((flat.net(pins[pin]).wire()?, cell.properties))));
    }
    found
}

/// Whether `text` is one package pin such as `AB12`, and no list or site such as `IOB_X0Y1`.
fn is_pin(text: &str) -> bool {
    let digits = text.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    text.len() - digits.len() <= 2 && digits.parse::<u16>().is_ok()
}
