//! `report.html`: one page that needs no network. Its scripts draw it from the JSON that it carries, and
//! put names into it only as text nodes.

mod modules;

use std::io::{self, Write};

use serde::Serialize;

use crate::base::warning::Warning;
use crate::pinout::Pinout;
use crate::split::PinRow;
pub(crate) use modules::Modules;

pub(crate) const REPORT_FILE: &str = "report.html";

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPTS: [&str; 7] = [
    include_str!("elements.js"),
    include_str!("layout.js"),
    include_str!("nodes.js"),
    include_str!("drawing.js"),
    include_str!("tables.js"),
    include_str!("pins.js"),
    include_str!("page.js"),
];

/// What the page shows.
pub(crate) struct Report<'a> {
    pub design: &'a str,
    pub library: &'a str,
    /// What `assign --json` prints, from [`embeddable`].
    pub summary: String,
    pub modules: Modules,
    pub pin_lists: &'a [Vec<PinRow>],
    pub pinout: &'a Pinout,
}

/// A row of a pin list, and its IO standard.
type Pin<'a> = (&'a str, &'a str, &'a str, &'a [String], &'a str, &'a str);

#[derive(Serialize)]
struct Data<'a> {
    design: &'a str,
    library: &'a str,
    modules: &'a Modules,
    pins: Vec<Vec<Pin<'a>>>,
    warnings: &'a [Warning],
}

impl Report<'_> {
    /// `warnings` are all of the run's, with those of writing the other files.
    pub fn write(&self, warnings: &[Warning], out: &mut dyn Write) -> io::Result<()> {
        let (head, rest) = PAGE.split_once("@STYLE@").expect("the page has a place for its style");
        let (body, rest) = rest.split_once("@DATA@").expect("and one for its data");
        let Self { design, library, ref summary, ref modules, .. } = *self;
        let pins = (0..self.pin_lists.len()).map(|device| self.pins(device)).collect();
        let data = embeddable(&Data { design, library, modules, pins, warnings });
        write!(out, "{head}{STYLE}{body}[{summary},{data}]{}", rest.replace("@SCRIPTS@", &SCRIPTS.join("\n")))
    }

    fn pins(&self, device: usize) -> Vec<Pin<'_>> {
        let ports = self.pinout.devices.get(device).and_then(Option::as_ref).map(|device| &device.ports);
        let standard = |row: usize| ports.and_then(|ports| ports.get(row)).map_or("", |port| &port.standard);
        let rows = self.pin_lists[device].iter().enumerate();
        rows.map(|(index, PinRow { port, direction, net, peers, pin, .. })| {
            (&**port, direction.keyword(), &**net, &**peers, &**pin, standard(index))
        })
        .collect()
    }
}

/// JSON with no `<`, so that no name can end the element that holds it.
pub(crate) fn embeddable(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("our keys are strings or numbers").replace('<', "\\u003c")
}
