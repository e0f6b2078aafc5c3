//! The `<package>` element, and the packages that are built in. `formats/packages.md` describes them.

use rustc_hash::FxHashSet;

use super::words::quoted;
use super::xml::{self, Element};
use super::{Source, io_rules};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::pattern::Pattern;
use crate::base::spelling::list;
use crate::base::spelling::suggest;
use crate::family::{Build, FAMILIES, Family};
use crate::target::Package;
use crate::target::package::{Bank, Group, Kept, Pin, PinId, Site, is_plain_word};

/// Several times those of the largest package.
const MOST_PINS: usize = 10_000;

/// The package of the part of this name, if one is built in.
pub(crate) fn built_in(part: &str) -> Option<Package> {
    let (name, text) = FAMILIES
        .iter()
        .flat_map(|family| family.packages)
        .find(|(name, _)| name.eq_ignore_ascii_case(part))?;
    let source = Source::from_text(name, *text);
    let package = xml::read(&source, "package").and_then(|element| read(&element));
    Some(package.expect("a test reads every built-in package"))
}

pub(super) fn read(element: &Element<'_>) -> Result<Package> {
    element.allow(
        &["name", "family", "die", "footprint", "speed", "clock", "config", "open-drain", "dedicated"],
        &[&["bank", "kind", "group", "blocks", "beside", "link-buffers"][..], &io_rules::ELEMENTS].concat(),
    )?;
    let name = word(element, "name")?.unwrap_or_else(|| "the package".into());
    let mut package = Package { name, build: build(element)?, ..Package::default() };
    let children = |name| element.children().iter().filter(move |child| child.name() == name);
    let mut names = FxHashSet::default();
    children("bank").try_for_each(|bank| add_bank(&mut package, bank, &mut names))?;
    if package.pins.is_empty() {
        return Err(element.error("the package has no pin", "add a <bank pins=\"A1 A2 …\"/>"));
    }
    package.clocks = pins(&package, element, "clock")?;
    for (attribute, why) in
        [("config", Kept::Configuration), ("open-drain", Kept::OpenDrain), ("dedicated", Kept::Dedicated)]
    {
        pins(&package, element, attribute)?.into_iter().for_each(|pin| package.pins[pin].kept = Some(why));
    }
    for (bank, child) in children("bank").enumerate() {
        package.banks[bank].references = pins(&package, child, "vref")?;
    }
    if !package.clocks.is_empty() {
        package.kinds.insert("clock".into(), package.clocks.clone());
    }
    for child in children("kind") {
        child.allow(&["name", "pins", "banks"], &[])?;
        let members = members(&package, child)?;
        package.kinds.entry(child.required("name")?.into()).or_default().extend(members);
    }
    for child in children("group") {
        child.allow(&["kind", "pins", "banks"], &[])?;
        package.groups.push(Group { kind: child.required("kind")?.into(), pins: members(&package, child)? });
    }
    for bank in 0..package.banks.len() {
        let pins = ids(package.pins.len()).filter(|&pin: &PinId| package.pins[pin].bank == bank).collect();
        package.groups.push(Group { kind: "bank".into(), pins });
    }
    for child in children("blocks") {
        child.allow(&["cell", "pins"], &[])?;
        package.sites.push(site(&package, child)?);
    }
    for child in children("beside") {
        child.allow(&["sites"], &[])?;
        for entry in list(child.required("sites")?) {
            let Some((pin, site)) = entry.split_once('=') else {
                return Err(child.error(format!("{} names no site", quoted(entry)), "write PIN=SITE"));
            };
            let pin = package.pin(pin).map_err(|error| error.at(child.location()))?;
            package.pins[pin].beside = Some(site.into());
        }
    }
    for child in children("link-buffers") {
        child.allow(&["sites", "unless"], &[])?;
        package.link_buffers = list(child.required("sites")?).map(String::from).collect();
        for cell in list(child.optional("unless").unwrap_or_default()) {
            package.buffer_rivals.push(Pattern::new(cell).map_err(|error| error.at(child.location()))?);
        }
    }
    package.io = io_rules::read(&package, element)?;
    Ok(package)
}

fn build(element: &Element<'_>) -> Result<Option<Build>> {
    let Some(family) = element.optional("family") else { return Ok(None) };
    let family = Family::named(family).ok_or_else(|| {
        let known: Vec<_> = FAMILIES.iter().map(|known| known.name).collect();
        element.error(format!("there is no family {}", quoted(family)), suggest(family, &known))
    })?;
    let required = |attribute| word(element, attribute)?.ok_or_else(|| element.missing(attribute));
    let (die, footprint) = (required("die")?, required("footprint")?);
    Ok(Some(Build { family, die, footprint, speed: word(element, "speed")? }))
}

/// `names` are those of the pins so far, in upper case.
fn add_bank(package: &mut Package, element: &Element<'_>, names: &mut FxHashSet<String>) -> Result<()> {
    element.allow(&["name", "max-volts", "vref", "pins"], &[])?;
    let bank = package.banks.len();
    let name = word(element, "name")?.unwrap_or_else(|| bank.to_string());
    package.banks.push(Bank { name, max_volts: element.decimal("max-volts")?, references: Vec::new() });
    for entry in list(element.required("pins")?) {
        let first = package.pins.len();
        let pair = entry.split_once('/');
        for (half, name) in pair.map_or(vec![entry], |(a, b)| vec![a, b]).into_iter().enumerate() {
            let name = plain(element, name)?;
            if !names.insert(name.to_ascii_uppercase()) {
                return Err(element.error(format!("the pin `{name}` is listed twice"), "keep one"));
            }
            let partner = pair.map(|_| PinId::new(first + 1 - half));
            package.pins.push(Pin { name, bank, partner, kept: None, beside: None });
        }
        if package.pins.len() > MOST_PINS {
            return Err(element.error(format!("the package has over {MOST_PINS} pins"), "list only IO pins"));
        }
    }
    Ok(())
}

fn site(package: &Package, element: &Element<'_>) -> Result<Site> {
    let cell = Pattern::new(element.required("cell")?).map_err(|error| error.at(element.location()))?;
    element.required("pins")?;
    Ok(Site { cell, pins: pins(package, element, "pins")? })
}

/// The `pins` of `element`, and those of its `banks`.
fn members(package: &Package, element: &Element<'_>) -> Result<Vec<PinId>> {
    let mut members = pins(package, element, "pins")?;
    for name in list(element.optional("banks").unwrap_or_default()) {
        let known: Vec<_> = package.banks.iter().map(|bank| bank.name.as_str()).collect();
        let unknown =
            || element.error(format!("the package has no bank {}", quoted(name)), suggest(name, &known));
        let bank = known.iter().position(|&known| known == name).ok_or_else(unknown)?;
        members.extend(ids::<PinId>(package.pins.len()).filter(|&pin| package.pins[pin].bank == bank));
    }
    Ok(members)
}

pub(super) fn pins(package: &Package, element: &Element<'_>, attribute: &str) -> Result<Vec<PinId>> {
    let find = |name| package.pin(name).map_err(|error| error.at(element.location()));
    list(element.optional(attribute).unwrap_or_default()).map(find).collect()
}

fn word(element: &Element<'_>, attribute: &str) -> Result<Option<String>> {
    element.optional(attribute).map(|text| plain(element, text)).transpose()
}

fn plain(element: &Element<'_>, text: &str) -> Result<String> {
    if is_plain_word(text) {
        return Ok(text.into());
    }
    Err(element.error(
        format!("{} cannot be a name in a package", quoted(text)),
        "begin with a letter or a digit, and go on with those and `_.:+-`",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_packages_have_the_pins_of_their_parts() {
        let counts = FAMILIES.iter().flat_map(|family| family.packages).map(|&(part, _)| {
            let package = built_in(part).unwrap();
            assert!(package.name == part && package.build.is_some() && package.clocks.len() >= 4);
            let general = package.pins.iter().filter(|pin| pin.kept != Some(Kept::Dedicated)).count();
            (general, general as u32 - package.free_pins())
        });
        let counts: Vec<_> = counts.collect();
        assert_eq!(counts[..4], [(72, 4), (96, 4), (206, 4), (39, 7)]);
        assert_eq!(counts[4..8], [(197, 13), (203, 13), (205, 13), (365, 13)]);
        assert_eq!(counts[8..], [(210, 7), (210, 7), (285, 7), (500, 7)]);
    }
}
