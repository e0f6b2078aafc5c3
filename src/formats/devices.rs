//! Device libraries in XML, and those that are built in. `formats/devices.md` describes them.

use std::path::Path;

use super::words::quoted;
use super::xml::{self, Element};
use super::{Source, SourceOptions, packages};
use crate::base::error::{Error, Result};
use crate::base::spelling::suggest;
use crate::target::package::Toolchain;
use crate::target::{DeviceLibrary, DeviceType, Override, Patterns, Primitive, PrimitiveKind};

/// The name and the XML of each built-in library.
pub(crate) const BUILT_IN: [(&str, &str); 5] = [
    ("ice40", include_str!("../../formats/devices/ice40.xml")),
    ("ecp5", include_str!("../../formats/devices/ecp5.xml")),
    ("xc7", include_str!("../../formats/devices/xc7.xml")),
    ("xc2064", include_str!("../../formats/devices/xc2064.xml")),
    ("xc3000", include_str!("../../formats/devices/xc3000.xml")),
];

/// The attributes that a `<device>` and an `<override>` share.
const CHANGEABLE: [&str; 6] = ["cost", "max-use", "min-use", "available", "reserved-pins", "avoid-pins"];

/// The library in the file at `name`, or else the built-in one of that name.
pub(crate) fn load(name: &Path, options: &SourceOptions) -> Result<DeviceLibrary> {
    let text = name.to_string_lossy();
    let built_in = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(&text));
    match built_in {
        // A folder of that name is likely to be an earlier run's output.
        Some((known, xml)) if !name.is_file() => read(&Source::from_text(known, *xml)),
        _ if text != "-" && !name.exists() && !text.contains(['/', '.']) => Err(Error::input(
            format!("`{text}` is neither a file nor a built-in device library"),
            suggest(&text, &BUILT_IN.map(|(known, _)| known)),
        )),
        _ => read(&Source::open(name, options)?),
    }
}

pub(crate) fn read(source: &Source) -> Result<DeviceLibrary> {
    let root = xml::read(source, "library")?;
    root.allow(
        &["name", "extends", "parts", "family", "input-buffer", "output-buffer"],
        &["cell", "primitive", "device", "override"],
    )?;
    let mut library = base(&root)?.renamed(root.optional("name").map_or_else(|| source.stem(), Into::into));
    for element in root.children() {
        let added = match element.name() {
            "cell" => add_rule(&mut library, element),
            "primitive" => primitive(element).map(|primitive| library.silicon.primitives.push(primitive)),
            "device" => device(element).and_then(|device| library.add_device(device)),
            _ => add_override(&mut library, element),
        };
        added.map_err(|error| error.at(element.location()))?;
    }
    if library.devices().is_empty() {
        return Err(root.error("the library has no device", "add a <device name=… cost=… pins=…>"));
    }
    Ok(library)
}

/// What the root's own attributes make of a library.
fn base(root: &Element<'_>) -> Result<DeviceLibrary> {
    let mut library = match choice(root, "extends", &BUILT_IN)? {
        Some(xml) => read(&Source::from_text("the built-in library", xml))?,
        None if root.optional("parts").is_some() => return Err(root.missing("extends")),
        None => DeviceLibrary::new(""),
    };
    if let Some(parts) = root.optional("parts") {
        library.narrow(parts).map_err(|error| error.at(root.location()))?;
    }
    let silicon = &mut library.silicon;
    let families = Toolchain::ALL.map(|family| (family.name(), family));
    silicon.family = choice(root, "family", &families)?.or(silicon.family);
    for (attribute, buffer) in
        [("input-buffer", &mut silicon.input_buffer), ("output-buffer", &mut silicon.output_buffer)]
    {
        if let Some(name) = root.optional(attribute).map(str::trim) {
            if silicon.family.is_none() {
                return Err(root.missing("family"));
            }
            *buffer = (!name.is_empty()).then(|| name.into());
        }
    }
    Ok(library)
}

fn choice<T: Copy>(element: &Element<'_>, attribute: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
    let find = |text: &str| {
        choices.iter().find(|(name, _)| *name == text).map(|&(_, value)| value).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
            element.error(format!("`{attribute}` cannot be {}", quoted(text)), suggest(text, &names))
        })
    };
    element.optional(attribute).map(find).transpose()
}

fn add_rule(library: &mut DeviceLibrary, cell: &Element<'_>) -> Result<()> {
    cell.allow(&["type", "resource", "count"], &[])?;
    let (resource, count) = (cell.optional("resource"), cell.whole("count")?);
    if resource.is_none() && count.is_some_and(|count| count > 0) {
        return Err(
            cell.error("the rule has a count, but of no resource", "add resource=\"…\", or drop the count")
        );
    }
    library.add_rule(cell.required("type")?, resource, count.unwrap_or(1))
}

fn primitive(element: &Element<'_>) -> Result<Primitive> {
    element.allow(
        &[
            "types",
            "kind",
            "outputs",
            "inouts",
            "pads",
            "clocks",
            "enables",
            "resets",
            "dedicated",
            "contents",
        ],
        &[],
    )?;
    element.required("types")?;
    let patterns = |attribute| Patterns::try_from(element.optional(attribute).unwrap_or_default().to_owned());
    Ok(Primitive {
        types: patterns("types")?,
        kind: choice(element, "kind", &PrimitiveKind::NAMED)?.unwrap_or_default(),
        outputs: patterns("outputs")?,
        inouts: patterns("inouts")?,
        pads: patterns("pads")?,
        clocks: patterns("clocks")?,
        enables: patterns("enables")?,
        resets: patterns("resets")?,
        dedicated: patterns("dedicated")?,
        contents: element.optional("contents").map(Into::into),
    })
}

fn device(element: &Element<'_>) -> Result<DeviceType> {
    element.allow(&[&["name", "pins"], &CHANGEABLE[..]].concat(), &["resource", "package"])?;
    let (name, change) = (element.required("name")?, changes(element)?);
    let cost = change.cost.ok_or_else(|| element.missing("cost"))?;
    let pins = element.whole("pins")?.ok_or_else(|| element.missing("pins"))?;
    let mut device = DeviceType::new(name, cost, pins);
    for child in element.children() {
        if child.name() == "resource" {
            add_resource(&mut device, child)?;
        } else if device.package.replace(packages::read(child)?.into()).is_some() {
            return Err(child.error("the device has two packages", "make a device of each"));
        }
    }
    device.package = device.package.or_else(|| packages::built_in(name).map(Into::into));
    device.change(&change)?;
    Ok(device)
}

fn add_resource(device: &mut DeviceType, resource: &Element<'_>) -> Result<()> {
    resource.allow(&["name", "count", "max-use"], &[])?;
    let name = resource.required("name")?;
    device.resources.push((name.into(), resource.whole("count")?.ok_or_else(|| resource.missing("count"))?));
    device.resource_max_use.extend(resource.decimal("max-use")?.map(|share| (name.into(), share)));
    Ok(())
}

fn add_override(library: &mut DeviceLibrary, element: &Element<'_>) -> Result<()> {
    element.allow(&[&["parts"], &CHANGEABLE[..]].concat(), &[])?;
    library.change(element.optional("parts").unwrap_or("*"), &changes(element)?)
}

fn changes<'a>(element: &'a Element<'_>) -> Result<Override<'a>> {
    Ok(Override {
        cost: element.decimal("cost")?,
        max_use: element.decimal("max-use")?,
        min_use: element.decimal("min-use")?,
        available: element.whole("available")?,
        reserved_pins: element.whole("reserved-pins")?,
        avoid_pins: element.optional("avoid-pins").unwrap_or_default(),
    })
}
