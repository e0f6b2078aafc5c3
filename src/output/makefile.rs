//! The Makefile that builds a bitstream for each device with the open tools.

use crate::family::{Build, FAMILIES, Family, Recipe};

use std::io::{self, Write};

pub(crate) const MAKEFILE: &str = "Makefile";

/// Whether `make` builds a file with this extension for a device, or programmers make one of a bitstream.
pub(super) fn is_product(extension: &str) -> bool {
    let builds =
        |it: &Recipe| [it.routed, it.bitstream].contains(&extension) || it.intermediates.contains(&extension);
    ["log", "svf", "mcs", "dfu"].contains(&extension) || FAMILIES.iter().any(|family| builds(&family.recipe))
}

/// The name of the file that programs `device`.
pub(super) fn bitstream(device: &str, family: &Family) -> String {
    format!("{device}.{}", family.recipe.bitstream)
}

/// Each of `devices` has a name that make and the shell take as plain text.
pub(crate) fn write(devices: &[(&str, Build)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Builds a bitstream for each device: make -j. Written by netkerf.")?;
    writeln!(out, "# A variable can be set on the command line, as in: make NEXTPNR_FLAGS='--seed 2'\n")?;
    let families = FAMILIES.iter().filter(|&&family| devices.iter().any(|(_, part)| part.family == family));
    for (variable, default) in families.flat_map(|family| family.recipe.variables) {
        writeln!(out, "{variable} ?= {default}")?;
    }
    writeln!(out, "NEXTPNR_FLAGS ?= --quiet\n\n.PHONY: all clean\n.DELETE_ON_ERROR:\n.SUFFIXES:\n")?;
    let bitstreams: Vec<_> = devices.iter().map(|(name, part)| bitstream(name, part.family)).collect();
    writeln!(out, "all: {}", bitstreams.join(" "))?;
    let mut built = Vec::new();
    for ((name, part), bitstream) in devices.iter().zip(&bitstreams) {
        let (constraints, recipe) = (part.family.syntax.extension(), &part.family.recipe);
        let (routed, route, assemble) = (recipe.routed, (recipe.route)(part), (recipe.assemble)(part, name));
        writeln!(out, "\n{name}.{routed}: {name}.json {name}.{constraints}")?;
        writeln!(out, "\t{route} $@ --json {name}.json --{constraints} {name}.{constraints} \\")?;
        writeln!(out, "\t\t--log {name}.log $(NEXTPNR_FLAGS)")?;
        writeln!(out, "{bitstream}: {name}.{routed}\n\t{assemble}")?;
        built.push(format!("{name}.{routed} {name}.log {bitstream}"));
    }
    writeln!(out, "\nclean:\n\trm -f {}", built.join(" \\\n\t\t"))
}
