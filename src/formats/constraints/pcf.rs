//! PCF, for iCE40.

use std::io::{self, Write};

use super::{Reader, Skip, decimal};
use crate::base::error::Result;
use crate::family::Syntax;
use crate::formats::words::{quoted, words};
use crate::system::pinout::DevicePinout;
use crate::target::constraints::{Pull, Setting, Unmatched};

pub(super) fn read(reader: &mut Reader<'_>) -> Result<()> {
    // Unlike in our own formats, a comment may begin inside a word.
    for line in reader.text().split('\n').map(|line| line.split('#').next().unwrap_or(line).trim()) {
        match words(line).collect::<Vec<_>>()[..] {
            [] => {}
            ["set_io", ref arguments @ ..] => set_io(reader, arguments, line)?,
            ["set_frequency", net, number] => {
                reader.set(net, reader.clock(number, "MHz", number)?, Unmatched::Dropped, line)?;
            }
            ["set_frequency", ..] => {
                return Err(reader.error(line, "this line is malformed", "write `set_frequency NET MHZ`"));
            }
            [comment, ..] if comment.starts_with("//") => {}
            [command @ "set_location", ..] => reader.skip(Skip::Setting, command, line),
            [command, ..] => {
                reader.refuse(format!("the command {} is not understood", quoted(command)), line)?
            }
        }
    }
    Ok(())
}

/// iCEcube puts the options after the pin, and nextpnr before the port.
fn set_io(reader: &mut Reader<'_>, arguments: &[&str], line: &str) -> Result<()> {
    let (mut names, mut settings, mut unmatched) = (Vec::new(), Vec::new(), Unmatched::Warn);
    let mut arguments = arguments.iter().copied().take_while(|word| !word.starts_with("//"));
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
                settings.push(Setting::Other { syntax: Syntax::Pcf, key: word[1..].into(), value });
            }
            // That is what every pin is, unless its cell says otherwise.
            "-io_std" => match arguments.next().unwrap_or_default() {
                "SB_LVCMOS" => {}
                other => {
                    reader.refuse(format!("nextpnr takes {} only from an IO cell", quoted(other)), line)?
                }
            },
            _ if word.starts_with('-') => {
                reader.refuse(format!("the option {} is not understood", quoted(word)), line)?
            }
            _ => names.push(word),
        }
    }
    let [port, pin, ref trailing @ ..] = names[..] else {
        return Err(reader.error(line, "this line lacks a port or a pin", "write `set_io PORT PIN`"));
    };
    if trailing.iter().any(|word| word.starts_with("set_")) {
        reader.refuse("this line holds a second command", line)?;
    }
    trailing.iter().take(1).for_each(|word| reader.skip(Skip::Setting, *word, word));
    settings.push(reader.pin(pin, pin)?);
    settings.into_iter().try_for_each(|setting| reader.set(port, setting, unmatched, line))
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
