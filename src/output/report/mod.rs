//! `report.html`: one page that needs no network. Its scripts draw it from the JSON that it carries, and
//! put names into it only as text nodes.

mod modules;
mod path;

use std::io::{self, Write};

use serde::Serialize;

use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::warning::Warning;
use crate::system::pinout::{DevicePinout, Pinout};
use crate::system::split::PinRow;
use crate::timing::PathStep;
pub(crate) use modules::Modules;

pub(crate) const REPORT_FILE: &str = "report.html";

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPTS: [&str; 10] = [
    include_str!("elements.js"),
    include_str!("state.js"),
    include_str!("table.js"),
    include_str!("layout.js"),
    include_str!("nodes.js"),
    include_str!("drawing.js"),
    include_str!("tables.js"),
    include_str!("pins.js"),
    include_str!("notes.js"),
    include_str!("page.js"),
];

/// Keeps the page small when a warning is about a whole design. `assignment.json` has every name.
const MOST_NAMES: usize = 2000;

/// What the page shows.
pub(crate) struct Report<'a> {
    pub design: &'a str,
    pub library: &'a str,
    /// What `assign --json` prints but for the warnings and the path's steps, from [`embeddable`].
    pub summary: String,
    /// The steps of the longest path.
    pub path: &'a [PathStep],
    pub modules: Modules,
    pub pin_lists: &'a [Vec<PinRow>],
    pub pinout: &'a Pinout,
}

/// A row of a pin list, its IO standard, and the other pin of a differential pair.
type Pin<'a> = (&'a str, &'a str, &'a str, &'a [String], &'a str, &'a str, &'a str);

#[derive(Serialize)]
struct Data<'a> {
    design: &'a str,
    library: &'a str,
    modules: &'a Modules,
    pins: Vec<Vec<Pin<'a>>>,
    supplies: Vec<Supplies<'a>>,
    path: Vec<path::ShownStep<'a>>,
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

impl Report<'_> {
    /// `warnings` are all of the run's, with those of writing the other files.
    pub fn write(&self, warnings: &[Warning], out: &mut dyn Write) -> io::Result<()> {
        let (head, rest) = PAGE.split_once("@STYLE@").expect("the page has a place for its style");
        let (body, rest) = rest.split_once("@DATA@").expect("and one for its data");
        let Self { design, library, ref summary, ref modules, .. } = *self;
        let pins = (0..self.pin_lists.len()).map(|device| self.pins(device)).collect();
        let supplies = |device| {
            let pinout = self.pinout_of(device);
            pinout.map(|of| Supplies { banks: &of.supplies, references: &of.references }).unwrap_or_default()
        };
        let supplies = (0..self.pin_lists.len()).map(supplies).collect();
        let (path, warnings) = (path::abridged(self.path), warnings.iter().map(ShownWarning::from).collect());
        let data = embeddable(&Data { design, library, modules, pins, supplies, path, warnings });
        write!(out, "{head}{STYLE}{body}[{summary},{data}]{}", rest.replace("@SCRIPTS@", &SCRIPTS.join("\n")))
    }

    fn pinout_of(&self, device: usize) -> Option<&DevicePinout> {
        self.pinout.devices.get(device)?.as_ref()
    }

    fn pins(&self, device: usize) -> Vec<Pin<'_>> {
        let ports = self.pinout_of(device).map(|device| &device.ports);
        let rows = self.pin_lists[device].iter().enumerate();
        rows.map(|(index, PinRow { port, direction, net, peers, pin, .. })| {
            let chosen = ports.and_then(|ports| ports.get(index));
            let standard = chosen.map_or("", |chosen| &chosen.standard);
            let complement = chosen.and_then(|chosen| chosen.complement.as_deref()).unwrap_or_default();
            (&**port, direction.keyword(), &**net, &**peers, &**pin, standard, complement)
        })
        .collect()
    }
}

/// JSON with no `<`, so that no name can end the element that holds it.
pub(crate) fn embeddable(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("our keys are strings or numbers").replace('<', "\\u003c")
}
