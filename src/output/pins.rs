//! The files that follow from package pins: constraint files, JSON netlists and the Makefile.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::makefile::{self, MAKEFILE};
use super::{Folder, Summary, statements};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::family::Build;
use crate::formats::constraints;
use crate::formats::netlists::{self, Role};
use crate::netlist::Dialect;
use crate::system::pinout::DevicePinout;
use crate::system::{Device, System};
use crate::target::constraints::Pull;
use crate::target::package::{Kept, is_safe_name};

/// What `assignment.json` says of a device whose pins have names.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PackageSummary {
    pub name: String,
    /// Those that its ports may have, with spaces between them.
    pub pins: String,
    /// The volts of each bank that needs any.
    pub supplies: BTreeMap<String, f64>,
    /// The volts that the board must supply to each VREF pin.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub references: BTreeMap<String, f64>,
    /// By the pin of each port that takes both of a pair, the other one.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub pairs: BTreeMap<String, String>,
    /// The ports whose pull was put in a parameter of their IO cell, and whether it is up.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub cell_pulls: BTreeMap<String, bool>,
    /// The IO standard of each port.
    #[serde(default)]
    pub standards: Option<BTreeMap<String, String>>,
    /// The files for place and route, if the Makefile builds the device.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub build: Option<BuildSummary>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BuildSummary {
    pub constraints: String,
    pub json: String,
    pub bitstream: String,
    /// The file of its delays, if the Makefile ends by timing the board.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sdf: Option<String>,
    /// How the tools name the part.
    #[serde(default)]
    pub part: Option<Build>,
    /// The commands of the constraint file, but for its pins.
    #[serde(default)]
    pub statements: Option<Vec<String>>,
}

impl Folder<'_> {
    /// Adds a file of `device`: the earlier one if it keeps that, or else what `write` makes.
    pub(super) fn add_of(
        &mut self,
        device: &Device,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.add(name, |out| match device.earlier_file(name) {
            Some(earlier) => out.write_all(earlier),
            None => write(out),
        })
    }

    /// Adds what the pins of `system` call for, and notes it in `summary`. Only netlists can be built.
    pub(super) fn add_pinout(&mut self, system: &System, summary: &mut Summary, run: &Run<'_>) -> Result<()> {
        for (stated, device) in summary.devices.iter_mut().zip(&system.devices) {
            stated.package = device.pinout.as_ref().map(package_summary);
        }
        let Some(split) = &system.netlists else { return Ok(()) };
        let mut builds = system.devices.iter().map(|device| device.pinout.as_ref()?.package.build.as_ref());
        let signs_off = builds.all(|build| build.is_some_and(|build| build.family.recipe.unpack.is_some()));
        let (mut netlist, mut built) = (Cow::Borrowed(&split.netlist), Vec::new());
        for ((own, stated), &module) in system.devices.iter().zip(&mut summary.devices).zip(&split.devices) {
            let (Some(device), Some(package)) = (&own.pinout, &mut stated.package) else { continue };
            let (name, Some(build)) = (device.name.as_str(), &device.package.build) else { continue };
            run.check()?;
            if let Some(port) = device.ports.iter().find(|port| !is_safe_name(&port.name)) {
                return Err(Error::internal(format!(
                    "a constraint file cannot name the port `{}`",
                    port.name
                )));
            }
            if name.starts_with(['-', '.'])
                || name.contains(|c: char| !c.is_ascii_alphanumeric() && !"_.-".contains(c))
            {
                return Err(Error::input(
                    format!("a Makefile cannot name the device `{name}`"),
                    "use letters and digits",
                ));
            }
            let (constraints, mut text) = (format!("{name}.{}", build.family.syntax.extension()), Vec::new());
            self.add(&constraints, |out| {
                match own.earlier_file(&constraints) {
                    Some(earlier) => text.extend(earlier),
                    None => constraints::write(device, build.family.syntax, &mut text)?,
                }
                out.write_all(&text)
            })?;
            let files = BuildSummary {
                constraints,
                json: format!("{name}.json"),
                bitstream: makefile::bitstream(name, build.family),
                sdf: signs_off.then(|| makefile::sdf(name)),
                part: Some(build.clone()),
                statements: Some(statements::of_constraints(
                    &String::from_utf8_lossy(&text),
                    build.family.syntax,
                )),
            };
            if split.dialect != Dialect::Json {
                if netlist.dialect != Dialect::Json {
                    netlist.to_mut().lower(Dialect::Json, run)?;
                }
                self.add_of(own, &files.json, |out| {
                    netlists::write(&netlist, Dialect::Json, &[module], Role::Device, out, run)
                })?;
            }
            package.build = Some(files);
            built.push((name, build.clone()));
        }
        if !built.is_empty() {
            self.add(MAKEFILE, |out| makefile::write(&built, signs_off, out))?;
            summary.makefile = Some(MAKEFILE.into());
        }
        Ok(())
    }
}

fn package_summary(device: &DevicePinout) -> PackageSummary {
    let is_given = |name: &str| device.ports.iter().any(|port| port.pin == name);
    let open = device.package.pins.iter().filter(|pin| match pin.kept {
        None => true,
        Some(Kept::Reserved) => false,
        Some(Kept::Configuration | Kept::OpenDrain | Kept::Dedicated) => is_given(&pin.name),
    });
    let pairs = device.ports.iter().filter_map(|port| Some((port.pin.clone(), port.complement.clone()?)));
    let pulled = device.ports.iter().filter(|port| port.pull_parameter.is_some());
    PackageSummary {
        name: device.package.name.clone(),
        pins: open.map(|pin| pin.name.as_str()).collect::<Vec<_>>().join(" "),
        supplies: device.supplies.iter().map(|(bank, volts)| (bank.clone(), volts.to_f64())).collect(),
        references: device.references.iter().cloned().collect(),
        pairs: pairs.collect(),
        cell_pulls: pulled.map(|port| (port.name.clone(), port.pull == Some(Pull::Up))).collect(),
        standards: Some(device.ports.iter().map(|port| (port.name.clone(), port.standard.clone())).collect()),
        build: None,
    }
}
