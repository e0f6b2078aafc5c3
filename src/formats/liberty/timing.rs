//! A library's timing groups and their tables.

use rustc_hash::FxHashMap;

use super::Reader;
use super::syntax::Event;
use crate::base::error::Result;
use crate::netlist::{ArcEdge, ArcKind, Axis, CellTiming, Table, TimingArc};

/// What holds for the cells that follow.
pub(super) struct Settings {
    /// The picoseconds and the femtofarads in the library's units.
    time_unit: f32,
    load_unit: f32,
    default_load: f32,
    templates: FxHashMap<String, Table>,
    wire_loads: FxHashMap<String, Table>,
    default_wire_load: String,
}

impl Default for Settings {
    fn default() -> Self {
        let (templates, wire_loads, default_wire_load) = Default::default();
        Self { time_unit: 1e3, load_unit: 1e3, default_load: 0.0, templates, wire_loads, default_wire_load }
    }
}

/// One `timing` group.
#[derive(Clone, Default)]
pub(super) struct Group {
    from: Vec<String>,
    kind: Option<ArcKind>,
    /// For a rise, and for a fall.
    delays: [Option<Table>; 2],
    slews: [Option<Table>; 2],
    is_damaged: bool,
}

/// What the pins of a cell say.
#[derive(Default)]
pub(super) struct Pins {
    pub groups: Vec<(String, Group)>,
    pub loads: Vec<(String, f32)>,
}

fn is_whole(table: &Table) -> bool {
    let size = table.axes.iter().try_fold(1_usize, |size, axis| size.checked_mul(axis.1.len()));
    size == Some(table.values.len())
        && !table.values.is_empty()
        && table.axes.iter().all(|axis| axis.1.is_sorted())
}

/// All numbers of `lists`, times `unit`. Empty if there is anything else.
fn numbers(lists: &[&str], unit: f32) -> Vec<f32> {
    let words = lists.iter().flat_map(|list| list.split(|c: char| c <= ' ' || c == ',' || c == '\\'));
    let number =
        |word: &str| word.parse::<f32>().ok().map(|number| number * unit).filter(|it| it.is_finite());
    words.filter(|word| !word.is_empty()).map(number).collect::<Option<_>>().unwrap_or_default()
}

fn kind_of(timing_type: &str, sense: &str) -> Option<ArcKind> {
    let (name, falling) = (timing_type.split('_').next()?, timing_type.contains("falling"));
    Some(match (name, sense) {
        ("combinational", "positive_unate") => ArcKind::Through(Some(false)),
        ("combinational", "negative_unate") => ArcKind::Through(Some(true)),
        ("combinational" | "three", _) => ArcKind::Through(None),
        ("rising" | "falling", _) => ArcKind::Launch { falling },
        ("setup" | "recovery", _) => ArcKind::Setup { falling },
        ("hold" | "removal", _) => ArcKind::Hold { falling },
        // As in other tools, no path goes through a preset or a clear.
        _ => return None,
    })
}

/// A port's name without a bit or a range.
pub(super) fn port_name(pin: &str) -> String {
    pin.split('[').next().unwrap_or(pin).into()
}

impl<'a> Reader<'a> {
    /// Takes the units and the templates among a library's events.
    pub(super) fn in_library_timing(&mut self, event: Event<'a>) -> Result<()> {
        let settings = &mut self.shared.timing;
        let scaled = |number: &str, unit: &str, units: [(&str, f32); 2]| {
            let (_, unit) = units.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()))?;
            numbers(&[number], unit).pop()
        };
        match event {
            Event::Attribute("time_unit", text) => {
                let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(0));
                settings.time_unit = scaled(number, unit, [("ps", 1.0), ("ns", 1e3)]).unwrap_or(f32::NAN);
            }
            Event::List("capacitive_load_unit", words) if let [number, unit] = words[..] => {
                settings.load_unit = scaled(number, unit, [("ff", 1.0), ("pf", 1e3)]).unwrap_or(f32::NAN);
            }
            Event::Attribute("default_input_pin_cap", text) => {
                settings.default_load = numbers(&[text], 1.0).pop().unwrap_or(0.0)
            }
            Event::Attribute("default_wire_load", name) => settings.default_wire_load = name.into(),
            Event::Open("wire_load", names) if let [name] = names[..] => {
                let model = self.wire_load()?;
                self.shared.timing.wire_loads.extend(model.map(|model| (name.into(), model)));
            }
            Event::Open("lu_table_template", names) if let [name] = names[..] => {
                let template = self.table(Table::default())?;
                self.shared.timing.templates.insert(name.into(), template);
            }
            _ => {}
        }
        Ok(())
    }

    /// The open `wire_load` group, unless it gives no length. Beyond its fanouts, the length follows its slope.
    fn wire_load(&mut self) -> Result<Option<Table>> {
        let (mut per_length, mut slope, mut lengths) = (0.0, 0.0, Vec::new());
        self.contents(|reader, event| {
            let number = |text, unit| numbers(&[text], unit).pop().unwrap_or(0.0);
            match event {
                Event::Attribute("capacitance", text) => {
                    per_length = number(text, reader.shared.timing.load_unit)
                }
                Event::Attribute("slope", text) => slope = number(text, 1.0),
                Event::List("fanout_length", words)
                    if let [fanout, length, ..] = numbers(&words, 1.0)[..] =>
                {
                    lengths.push((fanout, length));
                }
                _ => {}
            }
            Ok(())
        })?;
        lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((&first, &last)) = lengths.first().zip(lengths.last()) else { return Ok(None) };
        let all = [(first.0 - 1.0, first.1 - slope)]
            .into_iter()
            .chain(lengths)
            .chain([(last.0 + 1.0, last.1 + slope)]);
        let (fanouts, values) = all.map(|(fanout, length)| (fanout, length * per_length)).unzip();
        Ok(Some(Table { axes: vec![(Axis::Load, fanouts)], values }))
    }

    /// The femtofarads of a pin with this `capacitance`.
    pub(super) fn load(&self, capacitance: Option<&str>) -> f32 {
        let Settings { load_unit, default_load, .. } = self.shared.timing;
        capacitance.and_then(|text| numbers(&[text], load_unit).pop()).unwrap_or(default_load * load_unit)
    }

    /// The open group, as far as it differs from its `template`.
    fn table(&mut self, mut template: Table) -> Result<Table> {
        let Settings { time_unit, load_unit, .. } = self.shared.timing;
        let mut indices = Vec::new();
        let axis = |key: &str| ["1", "2", "3"].iter().position(|digit| key.rsplit('_').next() == Some(digit));
        self.contents(|_, event| {
            match event {
                Event::Attribute(key, variable)
                    if let (true, Some(axis)) = (key.starts_with("variable_"), axis(key)) =>
                {
                    template.axes.resize(template.axes.len().max(axis + 1), Default::default());
                    template.axes[axis].0 = match variable {
                        "related_pin_transition" => Axis::ClockSlew,
                        _ if variable.contains("capacitance") => Axis::Load,
                        _ => Axis::Slew,
                    };
                }
                Event::List(key, lists) if key.starts_with("index_") => {
                    indices.extend(axis(key).map(|axis| (axis, lists)))
                }
                Event::List("values", lists) => template.values = numbers(&lists, time_unit),
                _ => {}
            }
            Ok(())
        })?;
        for (axis, lists) in indices {
            if let Some((kind, points)) = template.axes.get_mut(axis) {
                *points = numbers(&lists, if *kind == Axis::Load { load_unit } else { time_unit });
            }
        }
        Ok(template)
    }

    /// The open `timing` group.
    pub(super) fn timing_group(&mut self) -> Result<Group> {
        let (mut group, mut timing_type, mut sense) = (Group::default(), "combinational", "");
        // The older, linear model: for a rise and for a fall, a delay and a resistance.
        let mut linear = [[None; 2]; 2];
        self.contents(|reader, event| {
            match event {
                Event::Attribute("related_pin" | "related_bus_pins", pins) => {
                    group.from.extend(pins.split_whitespace().map(port_name))
                }
                Event::Attribute("timing_type", text) => timing_type = text,
                Event::Attribute("timing_sense", text) => sense = text,
                Event::Attribute(
                    key @ ("intrinsic_rise" | "intrinsic_fall" | "rise_resistance" | "fall_resistance"),
                    text,
                ) => {
                    let number = numbers(&[text], reader.shared.timing.time_unit).pop();
                    linear[usize::from(key.contains("fall"))][usize::from(key.ends_with("resistance"))] =
                        number;
                }
                Event::Open(
                    name @ ("cell_rise" | "cell_fall" | "rise_constraint" | "fall_constraint"
                    | "rise_transition" | "fall_transition"),
                    names,
                ) => {
                    let template =
                        names.first().and_then(|&name| reader.shared.timing.templates.get(name)).cloned();
                    let table = reader.table(template.unwrap_or_default())?;
                    group.is_damaged |= !is_whole(&table);
                    let tables =
                        if name.ends_with("transition") { &mut group.slews } else { &mut group.delays };
                    tables[usize::from(name.contains("fall"))] = Some(table);
                }
                _ => {}
            }
            Ok(())
        })?;
        let axes = vec![(Axis::Load, vec![0.0, self.shared.timing.load_unit])];
        let line = |[delay, slope]: [Option<f32>; 2]| {
            Some(Table { axes: axes.clone(), values: vec![delay?, delay? + slope.unwrap_or(0.0)] })
        };
        if group.delays == [None, None] {
            group.delays = linear.map(line);
        }
        group.kind = kind_of(timing_type, sense).filter(|_| group.delays != [None, None]);
        Ok(group)
    }
}

impl Pins {
    /// Whether a table that counts has too few or too many values, or one that is no number.
    pub fn is_damaged(&self) -> bool {
        self.groups.iter().any(|(_, group)| group.is_damaged && group.kind.is_some())
    }

    /// `None` for a cell without arcs.
    pub fn into_timing(self, settings: &Settings) -> Option<CellTiming> {
        let (mut arcs, mut places) = (Vec::<TimingArc>::new(), FxHashMap::default());
        for (to, group) in &self.groups {
            for (from, kind) in group.from.iter().filter_map(|from| Some((from, group.kind?))) {
                let place = *places.entry((from, to, kind)).or_insert(arcs.len());
                if place == arcs.len() {
                    arcs.push(TimingArc { from: from.clone(), to: to.clone(), kind, edges: Vec::new() });
                }
                let edge = |falls: bool| {
                    let way = usize::from(falls);
                    Some(ArcEdge { falls, delay: group.delays[way].clone()?, slew: group.slews[way].clone() })
                };
                arcs[place].edges.extend([false, true].into_iter().filter_map(edge));
            }
        }
        let wire_load = settings.wire_loads.get(&settings.default_wire_load).cloned();
        (!arcs.is_empty()).then_some(CellTiming { arcs, loads: self.loads, wire_load })
    }
}
