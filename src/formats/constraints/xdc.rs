//! XDC, for the Xilinx parts, and the clocks of SDC.

use std::io::{self, Write};

use super::tcl::{Script, Value, elements};
use super::{Reader, decimal};
use crate::base::error::Result;
use crate::pinout::DevicePinout;
use crate::target::constraints::{Pull, Reservation, Setting};
use crate::target::package::{Toolchain, is_plain_word};

const PULL_TYPES: [(&str, Pull); 4] =
    [("NONE", Pull::None), ("PULLUP", Pull::Up), ("PULLDOWN", Pull::Down), ("KEEPER", Pull::Keep)];

pub(super) fn read(reader: &mut Reader<'_>) -> Result<()> {
    let mut script = Script::new(reader.source);
    while let Some((mut words, statement)) = script.next_command()? {
        words.retain(|word| !matches!(word.text(), Some("-quiet" | "-verbose" | "-add")));
        match words.first().and_then(Value::text) {
            Some("set_property") => set_property(reader, &words[1..], statement)?,
            Some("create_clock") => create_clock(reader, &words[1..], statement)?,
            command => reader.skip(command.unwrap_or(statement), statement),
        }
    }
    Ok(())
}

fn set_property(reader: &mut Reader<'_>, arguments: &[Value], statement: &str) -> Result<()> {
    let (properties, objects): (Vec<_>, _) = match arguments {
        [Value::Text(flag), Value::Text(list), objects] | [objects, Value::Text(flag), Value::Text(list)]
            if flag == "-dict" =>
        {
            (elements(list).collect(), objects)
        }
        [Value::Text(key), Value::Text(value), objects] => (vec![key, value.trim()], objects),
        [_, _, _] => return skip_computed(reader, "set_property", statement),
        _ => (Vec::new(), &Value::Unknown),
    };
    if properties.is_empty() || properties.len() % 2 == 1 {
        let remedy =
            "write `set_property NAME VALUE OBJECTS`, or `set_property -dict {NAME VALUE …} OBJECTS`";
        return Err(reader.error(statement, "this `set_property` is malformed", remedy));
    }
    for pair in properties.chunks(2) {
        let (key, value) = (pair[0].to_ascii_uppercase(), pair[1]);
        let is_plain = is_plain_word(&key) && is_plain_word(value);
        match objects {
            Value::Design if is_plain => {
                let line = format!("set_property {key} {value} [current_design]");
                reader.constraints.preamble.push((Toolchain::Xc7, line));
            }
            Value::Ports(ports)
                if is_plain || ["PACKAGE_PIN", "LOC", "IOSTANDARD"].contains(&key.as_str()) =>
            {
                let setting = setting(reader, key, value, statement)?;
                reader.set_all(ports, &setting, statement)?;
            }
            Value::Sites(pins) if key == "PROHIBIT" && is_true(value) => {
                for pin in pins {
                    let (pin, origin) = (reader.plain(pin, "a pin", statement)?, reader.origin(statement));
                    reader.constraints.reserved.push(Reservation { pin, device: None, origin });
                }
            }
            _ => reader.skip(format!("set_property {key}"), statement),
        }
    }
    Ok(())
}

fn setting(reader: &Reader<'_>, key: String, value: &str, statement: &str) -> Result<Setting> {
    let pull = |name: &str| PULL_TYPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    Ok(match (key.as_str(), pull(&key), pull(value)) {
        ("PACKAGE_PIN" | "LOC", ..) => reader.pin(value, statement)?,
        ("IOSTANDARD", ..) => Setting::Standard(reader.standard(value, statement)?),
        ("PULLTYPE", _, Some(&(_, pull))) => Setting::Pull(pull),
        (_, Some(&(_, pull)), _) if is_true(value) => Setting::Pull(pull),
        _ => Setting::Other { toolchain: Toolchain::Xc7, key, value: value.into() },
    })
}

fn is_true(value: &str) -> bool {
    ["true", "yes", "1"].iter().any(|word| word.eq_ignore_ascii_case(value))
}

fn create_clock(reader: &mut Reader<'_>, arguments: &[Value], statement: &str) -> Result<()> {
    let (mut period, mut objects, mut arguments) = (None, None, arguments.iter());
    while let Some(argument) = arguments.next() {
        match argument.text() {
            Some("-period") => period = arguments.next(),
            Some("-name" | "-waveform" | "-comment") => drop(arguments.next()),
            _ => objects = Some(argument),
        }
    }
    let setting = match period.map(Value::text) {
        None => return Err(reader.error(statement, "this clock has no period", "add `-period NANOSECONDS`")),
        Some(None) => return skip_computed(reader, "create_clock", statement),
        Some(Some(period)) => reader.clock(period.trim().trim_end_matches("ns"), "ns", statement)?,
    };
    match objects {
        Some(Value::Ports(names) | Value::Nets(names)) => reader.set_all(names, &setting, statement),
        Some(Value::Text(list)) => reader.set_all(&elements(list).collect::<Vec<_>>(), &setting, statement),
        _ => {
            reader.skip("create_clock on no port or net", statement);
            Ok(())
        }
    }
}

fn skip_computed(reader: &mut Reader<'_>, command: &str, statement: &str) -> Result<()> {
    reader.skip(format!("{command} with a computed value"), statement);
    Ok(())
}

pub(super) fn write(device: &DevicePinout, out: &mut dyn Write) -> io::Result<()> {
    for port in &device.ports {
        write!(out, "set_property -dict {{PACKAGE_PIN {} IOSTANDARD {}", port.pin, port.standard)?;
        if let Some((kind, _)) = PULL_TYPES.iter().find(|&&(_, pull)| Some(pull) == port.pull) {
            write!(out, " PULLTYPE {kind}")?;
        }
        port.others.iter().try_for_each(|(key, value)| write!(out, " {key} {value}"))?;
        writeln!(out, "}} [get_ports {{{}}}]", port.name)?;
    }
    for clock in &device.clocks {
        let (period, kind) = (decimal(1e3 / clock.megahertz), if clock.is_port { "ports" } else { "nets" });
        writeln!(out, "create_clock -period {period} [get_{kind} {{{}}}]", clock.name)?;
    }
    Ok(())
}
