//! Cell definitions, from any of the formats that hold them.

use super::{Format, Source, blif, genlib, json, liberty, verilog};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::netlist::{Body, CellKind, Kind, Module, Netlist};

/// The cells that `source` defines, for [`Netlist::define_cells`].
pub(crate) fn read(source: &Source, run: &Run<'_>) -> Result<Netlist> {
    const REMEDY: &str = "give --cells a Liberty, genlib, Verilog, BLIF or Yosys JSON file";
    let library = match source.format()? {
        Format::Liberty => liberty::read(source, run)?,
        Format::Genlib => genlib::read(source)?,
        Format::Verilog => verilog::read_cells(source, run)?,
        Format::Blif => from_models(blif::read(std::slice::from_ref(source), run)?),
        Format::Json => from_models(json::read(std::slice::from_ref(source), run)?),
        other => return Err(source.file_error(format!("a {other} file holds no cell definitions"), REMEDY)),
    };
    if source.is_blank() {
        run.refuse(Code::EmptyFile, source.file_error("the file is empty", "check the step that wrote it"))?;
    } else if library.modules.len() == 0 {
        run.warn(Code::EmptyFile, format!("{}: the file defines no cell", source.name()));
    }
    Ok(library)
}

/// Tells `netlist` which pins of its cells any of `libraries` calls supplies.
pub(crate) fn mark_supplies(netlist: &mut Netlist, libraries: &[Netlist]) {
    for library in libraries {
        let find = |name| netlist.names.find(&library.names[name]);
        let pins = library.supply_pins.iter().filter_map(|&(cell, port)| Some((find(cell)?, find(port)?)));
        netlist.supply_pins.extend(pins);
    }
}

/// Of BLIF models only the ports count, and whether all that is inside is logic.
fn from_models(mut library: Netlist) -> Netlist {
    for id in library.modules.ids() {
        let has = |module: &Module, test: fn(Kind) -> bool| {
            module.cells().any(|(cell, _)| test(library.shapes[cell.shape].kind))
        };
        let module = &mut library.modules[id];
        if has(module, |kind| matches!(kind, Kind::Latch { .. } | Kind::MappedLatch { .. })) {
            module.kind = Some(CellKind::Other);
        } else if module.cell_count() + module.assigns.len() > 0 && !has(module, |kind| kind != Kind::Lut) {
            module.kind = Some(CellKind::Logic);
        }
        module.body = Body::BlackBox;
        module.wire_properties.clear();
    }
    library
}
