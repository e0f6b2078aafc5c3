//! The elements of a board that is given wire by wire.

use super::Reader;
use crate::base::error::Result;
use crate::formats::words::quoted;
use crate::formats::xml::Element;
use crate::netlist::Direction;
use crate::target::{BoardSupply, BoardWire, WireEnd};

impl Reader<'_, '_> {
    pub(super) fn add_wire(&mut self, element: &Element<'_>) -> Result<()> {
        element.allow(&["standard"], &["pin", "port"])?;
        let standard = element.optional("standard");
        if let Some(name) = standard.filter(|name| {
            name.is_empty() || name.contains(|it: char| !it.is_ascii_alphanumeric() && it != '_')
        }) {
            return Err(element.error(
                format!("{} cannot be an IO standard", quoted(name)),
                "give a name such as LVCMOS33",
            ));
        }
        let (number, mut wire) = (
            self.board.wires.len(),
            BoardWire { standard: standard.map(str::to_uppercase), ..BoardWire::default() },
        );
        self.board.wires.push(BoardWire::default());
        let directions = [Direction::Input, Direction::Output, Direction::Inout].map(|it| (it.keyword(), it));
        for child in element.children() {
            if child.name() == "port" {
                child.allow(&["name"], &[])?;
                wire.ports.push(self.port(child, child.required("name")?)?);
                continue;
            }
            child.allow(&["fpga", "name", "direction", "complement"], &[])?;
            let (fpga, direction) = (
                self.fpga(child, "fpga")?,
                child.choice("direction", &directions)?.unwrap_or(Direction::Input),
            );
            if direction.drives()
                && wire
                    .driver()
                    .is_some_and(|other| [other.direction, direction].contains(&Direction::Output))
            {
                return Err(child.error("the wire has a driver already", "make one of them an input"));
            }
            let complement =
                child.optional("complement").map(|_| self.pin(child, "complement", fpga)).transpose()?;
            wire.ends.push(WireEnd { fpga, pin: self.pin(child, "name", fpga)?, complement, direction });
        }
        if !element.children().is_empty() && (wire.ends.is_empty() || element.children().len() < 2) {
            return Err(
                element.error("the wire leads nowhere", "give it two <pin>s, or a <pin> and a <port>")
            );
        }
        self.board.wires[number] = wire;
        Ok(())
    }

    pub(super) fn add_supply(&mut self, element: &Element<'_>) -> Result<()> {
        element.allow(&["fpga", "bank", "pin", "volts"], &[])?;
        let (fpga, volts) =
            (self.fpga(element, "fpga")?, element.decimal("volts")?.ok_or_else(|| element.missing("volts"))?);
        let package = self.library.devices()[self.board.fpgas[fpga].device].package.as_ref();
        let (place, is_reference) = match (element.optional("bank"), element.optional("pin")) {
            (Some(bank), None)
                if package.is_some_and(|it| it.banks.iter().all(|known| known.name != bank)) =>
            {
                let cause = format!("`{}` has no bank {}", self.board.fpgas[fpga].name, quoted(bank));
                return Err(element.error(cause, "check it against the package's pin list"));
            }
            (Some(bank), None) => (bank.into(), false),
            (None, Some(_)) => (self.pin(element, "pin", fpga)?, true),
            _ => {
                return Err(
                    element.error("a supply is of a bank or of a VREF pin", "give either `bank` or `pin`")
                );
            }
        };
        let supply = BoardSupply { fpga, place, is_reference, volts };
        if self.board.supplies.iter().any(|known| known.is_at(&supply)) {
            return Err(element.error("this bank has a supply already", "keep one"));
        }
        self.board.supplies.push(supply);
        Ok(())
    }
}
