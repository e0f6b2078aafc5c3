//! The Makefile that builds a bitstream for each device with the open tools.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::pins::PartSummary;
use crate::target::package::Toolchain;

pub(crate) const MAKEFILE: &str = "Makefile";

/// The extensions of what `make` builds for a device, and of what programmers make of a bitstream.
pub(super) const PRODUCTS: [&str; 10] =
    ["asc", "config", "fasm", "frames", "log", "bin", "bit", "svf", "mcs", "dfu"];

/// The variables that name a tool chain's programs and data, with their defaults.
fn tools(toolchain: Toolchain) -> &'static [(&'static str, &'static str)] {
    match toolchain {
        Toolchain::Ice40 => &[("NEXTPNR_ICE40", "nextpnr-ice40"), ("ICEPACK", "icepack")],
        Toolchain::Ecp5 => &[("NEXTPNR_ECP5", "nextpnr-ecp5"), ("ECPPACK", "ecppack")],
        Toolchain::Xc7 => &[
            ("NEXTPNR_XILINX", "nextpnr-xilinx"),
            ("FASM2FRAMES", "fasm2frames"),
            ("XC7FRAMES2BIT", "xc7frames2bit"),
            ("CHIPDB", "$(error set CHIPDB to the folder of nextpnr-xilinx's chip databases)"),
            ("XRAY_DB", "$(error set XRAY_DB to the folder of Project X-Ray's database)"),
        ],
    }
}

/// The name of the file that programs `device`.
pub(super) fn bitstream(device: &str, toolchain: Toolchain) -> String {
    format!("{device}.{}", if toolchain == Toolchain::Ice40 { "bin" } else { "bit" })
}

/// Each of `devices` has a name that make and the shell take as plain text.
pub(crate) fn write(devices: &[(&str, PartSummary)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Builds a bitstream for each device: make -j. Written by netkerf.")?;
    writeln!(out, "# A variable can be set on the command line, as in: make NEXTPNR_FLAGS='--seed 2'\n")?;
    let toolchains: BTreeSet<_> = devices.iter().map(|(_, part)| part.family).collect();
    for (variable, default) in toolchains.into_iter().flat_map(tools) {
        writeln!(out, "{variable} ?= {default}")?;
    }
    writeln!(out, "NEXTPNR_FLAGS ?= --quiet\n\n.PHONY: all clean\n.DELETE_ON_ERROR:\n.SUFFIXES:\n")?;
    let bitstreams: Vec<_> = devices.iter().map(|(name, part)| bitstream(name, part.family)).collect();
    writeln!(out, "all: {}", bitstreams.join(" "))?;
    let mut built = Vec::new();
    for ((name, part), bitstream) in devices.iter().zip(&bitstreams) {
        let constraints = part.family.extension();
        let (routed, route, pack) = commands(name, part);
        writeln!(out, "\n{name}.{routed}: {name}.json {name}.{constraints}")?;
        writeln!(out, "\t{route} $@ --json {name}.json --{constraints} {name}.{constraints} \\")?;
        writeln!(out, "\t\t--log {name}.log $(NEXTPNR_FLAGS)")?;
        writeln!(out, "{bitstream}: {name}.{routed}\n\t{pack}")?;
        built.push(format!("{name}.{routed} {name}.log {bitstream}"));
    }
    writeln!(out, "\nclean:\n\trm -f {}", built.join(" \\\n\t\t"))
}

/// The extension of the routed design, the command that makes it up to the output's name, and the command
/// that packs it.
fn commands(
    name: &str,
    PartSummary { family, die, footprint, speed }: &PartSummary,
) -> (&'static str, String, String) {
    match family {
        Toolchain::Ice40 => (
            "asc",
            format!("$(NEXTPNR_ICE40) --{die} --package {footprint} --asc"),
            "$(ICEPACK) $< $@".into(),
        ),
        Toolchain::Ecp5 => {
            let speed = speed.as_deref().unwrap_or("6");
            let route = format!("$(NEXTPNR_ECP5) --{die} --package {footprint} --speed {speed} --textcfg");
            ("config", route, "$(ECPPACK) $< $@".into())
        }
        Toolchain::Xc7 => {
            let part = format!("{die}{footprint}-{}", speed.as_deref().unwrap_or("1"));
            let series = [("xc7k", "kintex7"), ("xc7s", "spartan7"), ("xc7z", "zynq7"), ("xc7v", "virtex7")];
            let series =
                series.iter().find(|(prefix, _)| die.starts_with(prefix)).map_or("artix7", |found| found.1);
            let pack = [
                format!("$(FASM2FRAMES) --part {part} --db-root $(XRAY_DB)/{series} $< {name}.frames"),
                format!(
                    "$(XC7FRAMES2BIT) --part_file $(XRAY_DB)/{series}/{part}/part.yaml --part_name {part} \\"
                ),
                format!("\t--frm_file {name}.frames --output_file $@"),
                format!("rm {name}.frames"),
            ];
            (
                "fasm",
                format!("$(NEXTPNR_XILINX) --chipdb $(CHIPDB)/{die}{footprint}.bin --fasm"),
                pack.join("\n\t"),
            )
        }
    }
}
