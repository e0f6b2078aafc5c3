//! PCF, for iCE40.

use std::io::{self, Write};

use super::{Reader, decimal};
use crate::base::error::Result;
use crate::formats::words::words;
use crate::pinout::DevicePinout;
use crate::target::constraints::{Pull, Setting, Unmatched};
use crate::target::package::Toolchain;

pub(super) fn read(reader: &mut Reader<'_>) -> Result<()> {
    // Unlike in our own formats, a comment may begin inside a word.
    for line in reader.text().split('\n').map(|line| line.split('#').next().unwrap_or(line).trim()) {
        match words(line).collect::<Vec<_>>()[..] {
            [] => {}
            ["set_io", ref arguments @ ..] => set_io(reader, arguments, line)?,
            ["set_frequency", net, number] => {
                reader.set(net, reader.clock(number, "MHz", number)?, Unmatched::Warn, line);
            }
            ["set_frequency", ..] => {
                return Err(reader.error(line, "this line is malformed", "write `set_frequency NET MHZ`"));
            }
            [command, ..] => reader.skip(command, line),
        }
    }
    Ok(())
}

/// iCEcube puts the options after the pin, and nextpnr before the port.
fn set_io(reader: &mut Reader<'_>, arguments: &[&str], line: &str) -> Result<()> {
    let (mut names, mut settings, mut unmatched) = (Vec::new(), Vec::new(), Unmatched::Warn);
    let mut arguments = arguments.iter().copied();
    while let Some(word) = arguments.next() {
        match word {
            "-nowarn" => unmatched = Unmatched::Ignore,
            "--warn-no-port" => {}
            "-pullup" => settings.push(Setting::Pull(match arguments.next() {
                Some("yes" | "1") => Pull::Up,
                Some("no" | "0") => Pull::None,
                _ => return Err(reader.error(word, "`-pullup` lacks its value", "give `yes` or `no`")),
            })),
            "-pullup_resistor" => {
                let value = reader.plain(arguments.next().unwrap_or_default(), "a resistance", word)?;
                settings.push(Setting::Other { toolchain: Toolchain::Ice40, key: word[1..].into(), value });
            }
            "-io_std" => {
                arguments.next();
                reader.skip(word, word);
            }
            _ if word.starts_with('-') => reader.skip(word, word),
            _ => names.push(word),
        }
    }
    let [port, pin, ref trailing @ ..] = names[..] else {
        return Err(reader.error(line, "this line lacks a port or a pin", "write `set_io PORT PIN`"));
    };
    trailing.iter().take(1).for_each(|word| reader.skip(*word, word));
    settings.push(reader.pin(pin, pin)?);
    settings.into_iter().for_each(|setting| reader.set(port, setting, unmatched, line));
    Ok(())
}

pub(super) fn write(device: &DevicePinout, out: &mut dyn Write) -> io::Result<()> {
    for port in &device.ports {
        write!(out, "set_io")?;
        if let Some(pull) = port.pull {
            write!(out, " -pullup {}", if pull == Pull::Up { "yes" } else { "no" })?;
        }
        port.others.iter().try_for_each(|(key, value)| write!(out, " -{key} {value}"))?;
        writeln!(out, " {} {}", port.name, port.pin)?;
    }
    let mut clocks = device.clocks.iter();
    clocks.try_for_each(|clock| writeln!(out, "set_frequency {} {}", clock.name, decimal(clock.megahertz)))
}
