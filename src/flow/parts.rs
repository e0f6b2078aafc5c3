//! Making a library and a design ready for each other.

use std::borrow::Cow;

use super::options::PartOptions;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::cells::define_primitives;
use crate::model::translate;
use crate::netlist::Flat;
use crate::target::{DeviceLibrary, Override, Silicon};

impl PartOptions {
    /// `library` as these options have it.
    pub(super) fn applied_to(&self, library: &DeviceLibrary) -> Result<DeviceLibrary> {
        let none = Override::default;
        let prices = self.prices.iter().map(|(part, cost)| (part, Override { cost: Some(*cost), ..none() }));
        let shares =
            self.max_use.iter().map(|(part, share)| (part, Override { max_use: Some(*share), ..none() }));
        let counts =
            self.available.iter().map(|(part, n)| (part, Override { available: Some(*n), ..none() }));
        let spares =
            self.reserved_pins.iter().map(|(part, n)| (part, Override { reserved_pins: Some(*n), ..none() }));
        let pins = self.avoid_pins.iter().map(|(part, pin)| (part, Override { avoid_pins: pin, ..none() }));
        let mut library = library.clone();
        let narrowed = if self.only.is_empty() { Ok(()) } else { library.narrow(&self.only.join(" ")) };
        let mut changes = prices.chain(shares).chain(counts).chain(spares).chain(pins);
        let changed =
            narrowed.and_then(|()| changes.try_for_each(|(parts, change)| library.change(parts, &change)));
        // The fault is in an option, and not in a file.
        changed.map(|()| library).map_err(|error| {
            Error::new(ErrorKind::Usage, error.message()).with_remedy(error.remedy().unwrap_or_default())
        })
    }
}

/// `flat` as `silicon` translates and knows its cells, and then with the directions that its nets imply. Only a
/// split needs them, so reading does not look.
pub(super) fn directed<'f>(flat: &'f Flat, silicon: &Silicon, run: &Run<'_>) -> Result<Cow<'f, Flat>> {
    flat.netlist.check_whole(run)?;
    if silicon.family.is_some() {
        flat.refuse_inverted_pins()?;
    }
    let mut flat = Cow::Borrowed(flat);
    if !silicon.primitives.is_empty() {
        flat = Cow::Owned(translate(flat.into_owned(), silicon, run)?);
        define_primitives(&mut flat.to_mut().netlist, &silicon.primitives);
    }
    let shapes = &flat.netlist.shapes;
    if shapes.ids().any(|shape| shapes[shape].directions().any(|direction| direction.is_none())) {
        flat.to_mut().infer_directions(run)?;
    }
    if flat.netlist.has_pulled_nets() {
        flat.to_mut().tie_pulled_nets();
    }
    Ok(flat)
}
