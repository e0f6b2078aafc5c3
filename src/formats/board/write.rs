//! A board as the file that reads back to it.

use std::fmt::Display;
use std::io::{self, Write};

use quick_xml::escape::escape;

use crate::netlist::Direction;
use crate::target::timing::Ps;
use crate::target::{Board, DeviceLibrary, Fpga, FpgaId};

/// The attribute `name`, if it has a value.
fn attribute(name: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(" {name}=\"{}\"", escape(value.to_string()))).unwrap_or_default()
}

fn time(name: &str, value: Option<Ps>) -> String {
    attribute(name, value.map(|picoseconds| picoseconds as f64 / 1000.0))
}

pub(crate) fn write(board: &Board, library: &DeviceLibrary, out: &mut dyn Write) -> io::Result<()> {
    let (name, delays) = (|fpga: FpgaId| &board.fpgas[fpga].name, &board.delays);
    let own = [
        attribute("name", Some(&board.name).filter(|name| !name.is_empty())),
        attribute("max-hops", board.most_hops),
        time("trace-delay", delays.trace),
        time("clock-skew", delays.clock_skew),
        time("crossing-delay", delays.crossing),
    ];
    writeln!(
        out,
        "<!-- The board of this result, for the option `board`. Written by netkerf. -->\n<board{}>",
        own.concat()
    )?;
    write_members(&board.fpgas.iter().collect::<Vec<_>>(), 0, library, out)?;
    for supply in &board.supplies {
        let place = attribute(if supply.is_reference { "pin" } else { "bank" }, Some(&supply.place));
        writeln!(out, "  <supply fpga=\"{}\"{place} volts=\"{}\"/>", name(supply.fpga), supply.volts)?;
    }
    for wire in &board.wires {
        write!(out, "  <wire{}>", attribute("standard", wire.standard.as_ref()))?;
        wire.ports.iter().try_for_each(|port| write!(out, "<port{}/>", attribute("name", Some(port))))?;
        for end in &wire.ends {
            let direction = attribute(
                "direction",
                Some(end.direction).filter(|&it| it != Direction::Input).map(Direction::keyword),
            );
            let pins = attribute("name", Some(&end.pin)) + &attribute("complement", end.complement.as_ref());
            write!(out, "<pin fpga=\"{}\"{pins}{direction}/>", name(end.fpga))?;
        }
        writeln!(out, "</wire>")?;
    }
    for link in &board.links {
        let [from, to] = link.ends.map(name);
        let trace =
            time("trace-delay", delays.links.iter().find(|it| it.0.each_ref() == [from, to]).map(|it| it.1));
        writeln!(
            out,
            "  <link from=\"{from}\" to=\"{to}\"{} delay=\"{}\"{trace}>",
            attribute("wires", link.wires),
            link.delay
        )?;
        link.pins
            .iter()
            .try_for_each(|[from, to]| writeln!(out, "    <wire from=\"{from}\" to=\"{to}\"/>"))?;
        writeln!(out, "  </link>")?;
    }
    for connector in &board.connectors {
        let ports: Vec<_> = connector.ports.iter().map(|pattern| pattern.as_str()).collect();
        let ports = attribute("ports", Some(ports.join(" ")).filter(|ports| !ports.is_empty()));
        let (own, fpga, wires) = (&connector.name, name(connector.fpga), connector.wires);
        writeln!(out, "  <connector name=\"{own}\" fpga=\"{fpga}\" wires=\"{wires}\"{ports}>")?;
        for pin in &connector.pins {
            writeln!(out, "    <pin name=\"{}\"{}/>", pin.name, attribute("port", pin.port.as_ref()))?;
        }
        writeln!(out, "  </connector>")?;
    }
    for clock in &board.clocks {
        writeln!(out, "  <clock{}>", attribute("port", Some(&clock.port)))?;
        clock.pins.iter().try_for_each(|(fpga, pin)| {
            writeln!(out, "    <pin fpga=\"{}\" name=\"{pin}\"/>", name(*fpga))
        })?;
        writeln!(out, "  </clock>")?;
    }
    writeln!(out, "</board>")
}

/// `fpgas` share their first `depth` groups.
fn write_members<'a>(
    fpgas: &[&'a Fpga],
    depth: usize,
    library: &DeviceLibrary,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (group, indent) =
        (|fpga: &'a Fpga| fpga.group.as_ref()?.split('/').nth(depth), "  ".repeat(depth + 1));
    let mut written = rustc_hash::FxHashSet::default();
    for &fpga in fpgas {
        match group(fpga) {
            None => writeln!(
                out,
                "{indent}<fpga name=\"{}\"{}/>",
                fpga.name,
                attribute("type", Some(&library.devices()[fpga.device].name))
            )?,
            Some(name) if written.insert(name) => {
                writeln!(out, "{indent}<group name=\"{name}\">")?;
                let members: Vec<_> =
                    fpgas.iter().copied().filter(|&other| group(other) == Some(name)).collect();
                write_members(&members, depth + 1, library, out)?;
                writeln!(out, "{indent}</group>")?;
            }
            Some(_) => {}
        }
    }
    Ok(())
}
