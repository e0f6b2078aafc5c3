//! Device libraries in XML, and those that are built in.

use std::path::Path;

use super::xml::{self, Element};
use super::{Source, SourceOptions};
use crate::error::{Error, Result};
use crate::spelling::suggest;
use crate::target::{DeviceLibrary, DeviceType};

/// The name and the XML of each built-in library.
pub(crate) const BUILT_IN: [(&str, &str); 2] = [
    ("xc2064", include_str!("../../formats/devices/xc2064.xml")),
    ("xc3000", include_str!("../../formats/devices/xc3000.xml")),
];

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
    root.allow(&["name"], &["cell", "device"])?;
    let mut library = DeviceLibrary::new(root.optional("name").map_or_else(|| source.stem(), Into::into));
    for element in root.children() {
        let added = match element.name() {
            "cell" => add_rule(&mut library, element),
            _ => library.add_device(device(element)?),
        };
        added.map_err(|error| error.at(element.location()))?;
    }
    if library.devices().is_empty() {
        return Err(root.error("the library has no device", "add a <device name=… cost=… pins=…>"));
    }
    Ok(library)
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

fn device(element: &Element<'_>) -> Result<DeviceType> {
    element.allow(&["name", "cost", "pins", "max-use", "min-use", "available"], &["resource"])?;
    let name = element.required("name")?;
    let cost = element.decimal("cost")?.ok_or_else(|| element.missing("cost"))?;
    let pins = element.whole("pins")?.ok_or_else(|| element.missing("pins"))?;
    let mut device = DeviceType::new(name, cost, pins);
    device.max_use = element.decimal("max-use")?.unwrap_or(device.max_use);
    device.min_use = element.decimal("min-use")?.unwrap_or(device.min_use);
    device.available = element.whole("available")?;
    for resource in element.children() {
        resource.allow(&["name", "count"], &[])?;
        let count = resource.whole("count")?.ok_or_else(|| resource.missing("count"))?;
        device.resources.push((resource.required("name")?.into(), count));
    }
    Ok(device)
}
