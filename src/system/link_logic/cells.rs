//! Telling added cells from the design's, and what each does.

use smallvec::SmallVec;

use crate::family::{Kit, Template};
use crate::netlist::{
    Cell, CellId, Constant, Kind, Module, Names, Netlist, PropertyKind, Roots, Signal, Trigger, WireId,
};

/// How the name of each net of link logic begins.
pub(super) const PREFIX: &str = "netkerf_link";
/// A wider LUT has no table in one word.
const MOST_INPUTS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    /// The output for each value of the inputs, of which the first is the lowest bit.
    Table(u64),
    /// A flip-flop, with the level to which its clock changes. Its inputs are the clock and the data.
    Register(bool),
}

impl Function {
    pub const BUFFER: Self = Self::Table(0b10);
}

/// What an added cell does, and what its pins are on.
pub(crate) struct Decoded {
    pub function: Function,
    /// The roots of their nets, or constants.
    pub inputs: SmallVec<[Signal; 4]>,
    /// As its pin has it.
    pub output: WireId,
}

/// How the cells of link logic are known.
#[derive(Clone, Copy)]
pub(crate) enum Marks<'a> {
    /// They are a family's, and have this attribute.
    Attribute(&'a Kit, &'a str),
    /// They are LUTs and latches, and drive a wire whose name has the links' prefix and is not among these of the design.
    Name(&'a Names),
}

impl Marks<'_> {
    /// For each cell of `module`, whether it is the links'.
    pub(super) fn cells(self, netlist: &Netlist, module: &Module, roots: &Roots) -> Vec<bool> {
        match self {
            Self::Attribute(_, mark) => {
                module.cells().map(|(cell, _)| has_mark(netlist, cell, mark)).collect()
            }
            Self::Name(design) => {
                let mut is_added = vec![false; module.wire_count()];
                let is_new = |name: &str| name.starts_with(PREFIX) && design.find(name).is_none();
                let wires = module.wires().filter(|&wire| is_new(&netlist.names[module.wire_name(wire)]));
                wires.filter_map(|wire| roots.net(wire).wire()).for_each(|net| is_added[net] = true);
                let output = |cell| roots.net(generic_output(netlist, module, cell)?).wire();
                module.cell_ids().map(|cell| output(cell).is_some_and(|net| is_added[net])).collect()
            }
        }
    }

    pub(super) fn decode(
        self,
        netlist: &Netlist,
        module: &Module,
        roots: &Roots,
        cell: CellId,
    ) -> Option<Decoded> {
        let net = |signal| roots.net(signal);
        match self {
            Self::Attribute(kit, _) => decode((netlist, module), cell, kit, &net),
            Self::Name(_) => decode_generic(netlist, module, cell, &net),
        }
    }
}

pub(super) fn has_mark(netlist: &Netlist, cell: &Cell, mark: &str) -> bool {
    netlist.spelling(cell.properties, PropertyKind::Attribute, mark).is_some()
}

/// `None` unless `cell` is just as one of the templates of `kit` has it. `net` gives the root of a signal.
pub(crate) fn decode(
    (netlist, module): (&Netlist, &Module),
    cell: CellId,
    kit: &Kit,
    net: &dyn Fn(Signal) -> Signal,
) -> Option<Decoded> {
    let (shape, list) = (&netlist.shapes[module.cell(cell).shape], module.cell(cell).properties);
    let parameter = |key| netlist.text(list, PropertyKind::Parameter, key);
    let count = netlist.properties[list].iter().filter(|property| property.is_parameter()).count();
    let pin = |port| Some(module.pins(cell)[shape.pin_named(&netlist.names, port)?]);
    let as_in = |template: &Template, more: usize, function: &dyn Fn() -> Option<Function>| {
        let is_set =
            |&(key, value): &(&'static str, &str)| parameter(key).is_some_and(|own| own.trim() == value);
        let is_tied = |&(port, level): &(&'static str, bool)| {
            pin(port).map(net) == Some(Constant::from_bit(level).into())
        };
        let is_it = template.cell_type == &netlist.names[shape.type_name]
            && count == template.parameters.len() + more
            && template.parameters.iter().all(is_set)
            && template.tied.iter().all(is_tied);
        let output = is_it.then(|| pin(template.output)?.wire())??;
        let inputs = template.inputs.iter().map(|&port| pin(port).map(net)).collect::<Option<_>>()?;
        Some(Decoded { function: function()?, inputs, output })
    };
    let lut = as_in(&kit.lut, 1, &|| Some(Function::Table(parameter(kit.contents)?.parse().ok()?)));
    let plain = [
        (&kit.rising, Function::Register(true)),
        (&kit.falling, Function::Register(false)),
        (&kit.buffer, Function::BUFFER),
    ];
    let mut others = plain.into_iter().chain(kit.gate.iter().map(|gate| (gate, Function::Table(0b1000))));
    lut.or_else(|| others.find_map(|(template, function)| as_in(template, 0, &|| Some(function))))
}

/// The output of a LUT or a latch, as any format spells one.
fn generic_output(netlist: &Netlist, module: &Module, cell: CellId) -> Option<Signal> {
    let shape = &netlist.shapes[module.cell(cell).shape];
    let named = || ["Y", "Q"].into_iter().find_map(|port| shape.pin_named(&netlist.names, port));
    let of_yosys = || netlist.generic_type(module.cell(cell).shape).and_then(|_| named());
    Some(module.pins(cell)[shape.named_output().or_else(of_yosys)?])
}

fn decode_generic(
    netlist: &Netlist,
    module: &Module,
    id: CellId,
    net: &dyn Fn(Signal) -> Signal,
) -> Option<Decoded> {
    let (cell, pins) = (module.cell(id), module.pins(id));
    let shape = &netlist.shapes[cell.shape];
    let port = |name: &str| Some(&pins[shape.spans().find(|(each, _)| &netlist.names[each.port] == name)?.1]);
    let table = |bits: &[Constant]| {
        let rows = bits.iter().take(1 << MOST_INPUTS);
        Function::Table(rows.rfold(0, |table, &bit| table << 1 | u64::from(bit == Constant::One)))
    };
    let (function, inputs) = match (shape.kind, &netlist.names[shape.type_name]) {
        (Kind::Lut, _) if pins.len() <= MOST_INPUTS + 1 => {
            (table(&netlist.truth_table(cell)), pins[..pins.len() - 1].to_vec())
        }
        (Kind::Instance, "$lut") => {
            let contents = netlist.value(cell.properties, PropertyKind::Parameter, "LUT")?.bits()?;
            (table(contents), port("A").filter(|inputs| inputs.len() <= MOST_INPUTS)?.to_vec())
        }
        (Kind::Latch { trigger: Some(Trigger::RisingEdge), .. }, _) | (Kind::Instance, "$_DFF_P_") => {
            (Function::Register(true), vec![*port("C")?.first()?, *port("D")?.first()?])
        }
        _ => return None,
    };
    let output = generic_output(netlist, module, id)?.wire()?;
    Some(Decoded { function, inputs: inputs.into_iter().map(net).collect(), output })
}
