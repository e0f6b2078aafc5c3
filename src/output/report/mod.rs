//! `report.html`: one page that needs no network. Its scripts draw it from the JSON that it carries, and
//! put names into it only as text nodes.

mod modules;
mod path;

use std::io::{self, Write};

use serde::Serialize;

use super::{Outcome, PinRow};
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::warning::Warning;
use crate::system::{Device, System};
pub(crate) use modules::Modules;

pub(crate) const REPORT_FILE: &str = "report.html";

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
/// Loads what `netkerf timing` leaves beside the page, if it has run. So the page itself never changes.
const SIGNOFF: &str = "<script src=\"signoff.js\"></script>\n";
const SCRIPTS: [&str; 13] = [
    include_str!("elements.js"),
    include_str!("state.js"),
    include_str!("table.js"),
    include_str!("layout.js"),
    include_str!("nodes.js"),
    include_str!("drawing.js"),
    include_str!("tables.js"),
    include_str!("clocks.js"),
    include_str!("links.js"),
    include_str!("pins.js"),
    include_str!("notes.js"),
    include_str!("rerun.js"),
    include_str!("page.js"),
];

/// Keeps the page small when a warning is about a whole design. `assignment.json` has every name.
const MOST_NAMES: usize = 2000;

/// A row of a pin list, its IO standard, and the other pin of a differential pair.
type Pin<'a> = (String, &'a str, String, Vec<String>, String, &'a str, &'a str);

#[derive(Serialize)]
struct Data<'a> {
    design: &'a str,
    library: &'a str,
    modules: &'a Modules,
    pins: Vec<Vec<Pin<'a>>>,
    supplies: Vec<Supplies<'a>>,
    path: Vec<path::ShownStep<'a>>,
    /// The worst path of each clock.
    clock_paths: Vec<Vec<path::ShownStep<'a>>>,
    warnings: Vec<ShownWarning<'a>>,
}

/// The volts of a device's banks and VREF pins.
#[derive(Default, Serialize)]
struct Supplies<'a> {
    banks: &'a [(String, Decimal)],
    references: &'a [(String, f64)],
}

#[derive(Serialize)]
struct ShownWarning<'a> {
    code: Code,
    message: &'a str,
    names: &'a [String],
    count: usize,
}

impl<'a> From<&'a Warning> for ShownWarning<'a> {
    fn from(Warning { code, message, names }: &'a Warning) -> Self {
        Self { code: *code, message, names: &names[..names.len().min(MOST_NAMES)], count: names.len() }
    }
}

/// `warnings` are all of the run's, with those of writing the other files.
pub(super) fn write(outcome: &Outcome<'_>, warnings: &[Warning], out: &mut dyn Write) -> io::Result<()> {
    let (head, rest) = PAGE.split_once("@STYLE@").expect("the page has a place for its style");
    let (body, rest) = rest.split_once("@DATA@").expect("and one for its data");
    let Outcome { name: design, library, system, ref modules, .. } = *outcome;
    // The page has the warnings and the paths' steps in a shorter form.
    let mut summary = outcome.summary.clone();
    summary.warnings.clear();
    let steps = summary.timing.as_mut().map(|timing| std::mem::take(&mut timing.path)).unwrap_or_default();
    let clock_paths =
        outcome.summary.clocks.iter().map(|clock| clock.worst_path.as_ref().map_or(&[][..], |it| &it.steps));
    let clock_paths = clock_paths.map(path::abridged).collect();
    for path in summary
        .clocks
        .iter_mut()
        .flat_map(|clock| [&mut clock.worst_path, &mut clock.worst_hold_path])
        .flatten()
    {
        path.steps.clear();
    }
    let pins = system.devices.iter().map(|device| pins(device, system)).collect();
    let supplies = system.devices.iter().map(|device| {
        let pinout = device.pinout.as_ref();
        pinout.map(|of| Supplies { banks: &of.supplies, references: &of.references }).unwrap_or_default()
    });
    let (path, warnings) = (path::abridged(&steps), warnings.iter().map(ShownWarning::from).collect());
    let data = Data {
        design,
        library: library.name(),
        modules,
        pins,
        supplies: supplies.collect(),
        path,
        clock_paths,
        warnings,
    };
    let (summary, data) = (embeddable(&summary), embeddable(&data));
    let rest = rest.replace("@SIGNOFF@", if library.family().is_some() { SIGNOFF } else { "" });
    write!(out, "{head}{STYLE}{body}[{summary},{data}]{}", rest.replace("@SCRIPTS@", &SCRIPTS.join("\n")))
}

fn pins<'a>(device: &'a Device, system: &System) -> Vec<Pin<'a>> {
    let rows = device.ports.iter().map(|port| PinRow::new(port, system)).enumerate();
    rows.map(|(index, PinRow { port, direction, net, peers, pin })| {
        let chosen = device.pinout.as_ref().and_then(|pinout| pinout.ports.get(index));
        let standard = chosen.map_or("", |chosen| &chosen.standard);
        let complement = chosen.and_then(|chosen| chosen.complement.as_deref()).unwrap_or_default();
        (port, direction.keyword(), net, peers, pin, standard, complement)
    })
    .collect()
}

/// JSON with no `<`, so that no name can end the element that holds it.
fn embeddable(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("our keys are strings or numbers").replace('<', "\\u003c")
}
