//! What a search must know of the ports before any has a pin: which parts can serve each, and how many pins
//! each part can spare for them.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::carry::is_open_drain;
use super::demand::Demand;
use super::pads::Pads;
use super::{DEFAULTS, Settings};
use crate::assign::TypeId;
use crate::base::error::{Error, Location, Result};
use crate::base::id::ids;
use crate::base::run::Run;
use crate::netlist::{Direction, Flat, WireId};
use crate::target::DeviceLibrary;
use crate::target::constraints::Origin;

/// A port bit that limits where its cells may go.
#[derive(Debug)]
pub(crate) struct PortLimit {
    /// Its position among the design's port bits.
    pub port: usize,
    /// The parts that have a pin for it, if some have none.
    pub types: Option<Vec<TypeId>>,
    /// Whether it is an output whose pin is no plain copy of its net, so that no other device may read it there.
    pub keeps_readers: bool,
    /// Says why, in the place of a constraint.
    pub origin: Origin,
}

#[derive(Debug, Default)]
pub(crate) struct Prospects {
    pub limits: Vec<PortLimit>,
    /// For each part, the ports that take a pin which is kept for their cell.
    special: Vec<Vec<String>>,
}

impl Prospects {
    /// `bits` are the port bits of `flat`. Refuses a port that no part can serve.
    pub(crate) fn new(
        flat: &Flat,
        bits: &[(String, Direction, WireId)],
        library: &DeviceLibrary,
        settings: &Settings<'_>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let parts = library.devices();
        let mut prospects = Self { limits: Vec::new(), special: vec![Vec::new(); parts.len()] };
        let usual =
            settings.constraints.default_standard.as_ref().map_or(DEFAULTS[0].outside, |given| &given.0);
        let mut pads = Vec::new();
        for package in parts.iter().map(|part| part.package.as_deref()) {
            run.check()?;
            let ports = bits.iter().map(|(name, _, wire)| (name.as_str(), *wire));
            pads.push(
                package.map(|package| (package, Pads::new(&flat.netlist, flat.module(), ports, &package.io))),
            );
        }
        for (port, (name, direction, _)) in bits.iter().enumerate() {
            let (mut types, mut reason, mut is_differential) = (Vec::new(), None, false);
            for (id, pads) in ids::<TypeId>(parts.len()).zip(&pads) {
                let Some((package, pads)) = pads else {
                    types.push(id);
                    continue;
                };
                let pad = pads.of(name);
                let sides = [Some(name.as_str()), pad.complement, pad.true_side];
                let own: Vec<_> =
                    sides.into_iter().flatten().flat_map(|port| settings.of_port(port)).collect();
                let defaults = Demand::defaults(&pad, usual, settings);
                let demand = Demand::new(package, (pad, *direction), &own, &defaults, None);
                prospects.special[id.index()].extend(demand.is_special().then(|| name.clone()));
                is_differential |= demand.takes_pair();
                if !demand.is_choosy() || demand.has_pin() || demand.wrong_buffer(name).is_some() {
                    types.push(id);
                } else {
                    reason.get_or_insert_with(|| demand.explain(None));
                }
            }
            if let Some(reason) = reason.as_ref().filter(|_| types.is_empty()) {
                let cause = format!(
                    "no part of the library `{}` has a pin for `{name}`: it {reason}",
                    library.name()
                );
                return Err(Error::infeasible(
                    cause,
                    "allow a part that has one, or change the port's standard",
                ));
            }
            let keeps_readers = *direction == Direction::Output
                && (is_differential || settings.of_port(name).any(is_open_drain));
            if reason.is_some() || keeps_readers {
                let what =
                    reason.as_deref().unwrap_or("is differential or open-drain, so its readers stay with it");
                let place =
                    Location { excerpt: format!("{name} {what}"), ..Location::file("the design's ports") };
                let types = reason.map(|_| types);
                prospects.limits.push(PortLimit { port, types, keeps_readers, origin: Origin(place) });
            }
        }
        Ok(prospects)
    }

    /// `library`, with more pins on each part for the ports that take none of its free ones, and with a pin
    /// for each that the user has placed.
    pub(crate) fn offered<'l>(
        &self,
        library: &'l DeviceLibrary,
        settings: &Settings<'_>,
    ) -> Cow<'l, DeviceLibrary> {
        let mut offered = Cow::Borrowed(library);
        for (position, part) in library.devices().iter().enumerate() {
            let Some(package) = &part.package else { continue };
            let placed: Vec<_> =
                settings.pins().filter_map(|(port, pin)| Some((port, package.find(pin.name)?))).collect();
            let on_kept =
                placed.iter().filter(|(_, pin)| package.pins[*pin].kept.is_some()).map(|(port, _)| *port);
            let of_cells = self.special.get(position).into_iter().flatten().map(String::as_str);
            let special: FxHashSet<_> = on_kept.chain(of_cells).collect();
            let placed: FxHashSet<_> = placed.iter().map(|(_, pin)| pin).collect();
            let lent = special.len().max(placed.len().saturating_sub(part.pins as usize));
            if lent > 0 {
                offered.to_mut().lend_pins(position, lent as u32);
            }
        }
        offered
    }
}
