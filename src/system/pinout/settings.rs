//! The constraints on each port bit of a design, once their names are looked up.

use std::collections::BTreeMap;
use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::system::Port;
use crate::target::constraints::{
    Constraints, Directory, Origin, PortRule, Selector, Setting, Unmatched, is_same_clock,
};

type Table<'c> = BTreeMap<String, Vec<Applied<'c>>>;

/// The rules that hold for each port bit and each clock net, with none that a later one has overridden.
#[derive(Debug)]
pub(crate) struct Settings<'c> {
    pub constraints: &'c Constraints,
    /// By the name of the bit.
    ports: Table<'c>,
    /// The design's output bits.
    outputs: FxHashSet<String>,
    /// By the name that the net has in pin lists.
    nets: Table<'c>,
    /// The rules that match nothing.
    pub unmatched: Vec<&'c PortRule>,
}

/// A rule, on the bit at `position` of those that it matches.
#[derive(Clone, Copy, Debug)]
struct Applied<'c> {
    rule: &'c PortRule,
    position: usize,
}

/// A port bit's pin, as a constraint gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GivenPin<'c> {
    pub name: &'c str,
    pub device: Option<&'c str>,
    pub origin: &'c Origin,
}

impl<'c> Applied<'c> {
    fn pin(self) -> Option<GivenPin<'c>> {
        let Setting::Pins { pins, device } = &self.rule.setting else { return None };
        Some(GivenPin { name: &pins[self.position], device: device.as_deref(), origin: &self.rule.origin })
    }

    /// Whether the two say the same; `None` if they speak of different things.
    fn agrees(self, other: Self) -> Option<bool> {
        if let Some((a, b)) = self.pin().zip(other.pin()) {
            return (a.device == b.device).then(|| a.name.eq_ignore_ascii_case(b.name));
        }
        match (&self.rule.setting, &other.rule.setting) {
            (Setting::Clock(a), Setting::Clock(b)) => Some(is_same_clock(*a, *b)),
            (Setting::Other { syntax, key, value }, Setting::Other { syntax: t, key: k, value: v }) => {
                (syntax == t && key == k).then(|| value.eq_ignore_ascii_case(v))
            }
            (a, b) => (discriminant(a) == discriminant(b)).then(|| a == b),
        }
    }
}

impl<'c> Settings<'c> {
    /// `ports` are the design's port bits, each with whether it is an output. `wires` lists each wire's name
    /// with that of its net.
    pub(crate) fn new(
        constraints: &'c Constraints,
        ports: &[(&str, bool)],
        wires: impl FnOnce() -> Vec<(String, String)>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let outputs = ports.iter().filter(|port| port.1).map(|port| port.0.to_owned()).collect();
        let mut settings =
            Self { constraints, ports: Table::new(), outputs, nets: Table::new(), unmatched: Vec::new() };
        let directory = Directory::new(ports.iter().map(|port| port.0.to_owned()).zip(0..));
        let wires = std::cell::LazyCell::new(|| {
            let (wires, nets): (Vec<_>, Vec<_>) = wires().into_iter().unzip();
            (Directory::new(wires.into_iter().zip(0..)), nets)
        });
        let mut files: BTreeMap<&str, Misses<'_>> = BTreeMap::new();
        for rule in &constraints.ports {
            run.check()?;
            let bits = directory.select_ports(&rule.selector);
            let mut names: Vec<&str> = bits.into_iter().map(|port| ports[port].0).collect();
            names.sort_by_key(|name| super::bus_bit(name));
            let mut table = &mut settings.ports;
            if names.is_empty() && matches!(rule.setting, Setting::Clock(_)) {
                // Yosys joins the levels of a name with dots.
                let dotted = Selector::new(&rule.selector.as_str().replace('/', "."));
                let mut found = [&rule.selector, &dotted].into_iter().map(|name| wires.0.select(name, &[]));
                let found = found.find(|found| !found.is_empty()).unwrap_or_default();
                names = found.into_iter().map(|wire| &*wires.1[wire]).collect();
                table = &mut settings.nets;
            }
            let misses = files.entry(&rule.origin.0.file).or_default();
            match rule.unmatched {
                _ if !names.is_empty() => misses.has_hit = true,
                Unmatched::Refuse => return Err(directory.no_match(&rule.selector, "port", &rule.origin)),
                Unmatched::Warn | Unmatched::Dropped => misses.rules.push(rule),
                Unmatched::Ignore => {}
            }
            settings.unmatched.extend(names.is_empty().then_some(rule));
            apply(rule, &names, table)?;
        }
        files.into_iter().try_for_each(|(file, misses)| misses.report(file, &directory, run))?;
        for rule in &constraints.stated {
            let rules = settings.ports.entry(rule.selector.as_str().into()).or_default();
            let new = Applied { rule, position: 0 };
            if rules.iter().all(|&old| new.agrees(old).is_none() && new.pin().and(old.pin()).is_none()) {
                rules.push(new);
            }
        }
        settings.check_shared_pins()?;
        settings.check_unmatched(ports, &directory, run)?;
        Ok(settings)
    }

    /// Each port bit that has a pin, with that pin.
    pub(crate) fn pins(&self) -> impl Iterator<Item = (&str, GivenPin<'c>)> {
        let ports = self.ports.iter();
        ports.flat_map(|(port, rules)| rules.iter().filter_map(move |rule| Some((&**port, rule.pin()?))))
    }

    /// A pin that is given for `device` comes before one that is given for any.
    pub(crate) fn pin(&self, port: &str, device: &str) -> Option<GivenPin<'c>> {
        let pins = self.ports.get(port)?.iter().filter_map(|rule| rule.pin());
        pins.filter(|pin| pin.device.is_none_or(|name| name == device)).max_by_key(|pin| pin.device)
    }

    /// Whether a constraint gives `pin` to a port, be it one that the design lacks. The board has it wired then.
    pub(super) fn names_pin(&self, pin: &str) -> bool {
        let rules = self.constraints.ports.iter().chain(&self.constraints.stated);
        let mut lists =
            rules.filter_map(
                |rule| if let Setting::Pins { pins, .. } = &rule.setting { Some(pins) } else { None },
            );
        lists.any(|pins| pins.iter().any(|name| name.eq_ignore_ascii_case(pin)))
    }

    /// The design's ports that `row` is. A device that only listens to an output is not that output.
    pub(crate) fn own_ports<'r>(&'r self, row: &'r Port) -> impl Iterator<Item = &'r str> {
        row.design_ports().filter(move |&port| row.direction.drives() || !self.outputs.contains(port))
    }

    pub(crate) fn of_port(&self, port: &str) -> impl Iterator<Item = &'c Setting> {
        self.ports.get(port).into_iter().flatten().map(|applied| &applied.rule.setting)
    }

    /// The nets inside the design that are given a frequency, with that frequency.
    pub(crate) fn net_clocks(&self) -> impl Iterator<Item = (&str, f64)> {
        self.nets.iter().filter_map(|(net, rules)| Some((&**net, rules.first()?.rule.setting.megahertz()?)))
    }

    /// Each net inside the design that is given a frequency, with the constraint that gives it.
    pub(crate) fn clock_nets(&self) -> impl Iterator<Item = (&str, &'c Origin)> {
        self.nets.iter().filter_map(|(net, rules)| Some((&**net, &rules.first()?.rule.origin)))
    }

    /// Refuses a rule that matches nothing, unless it is for a port of the board that the design lacks.
    fn check_unmatched(&self, ports: &[(&str, bool)], directory: &Directory, run: &Run<'_>) -> Result<()> {
        let letters = |name: &str| name.to_lowercase().replace(['[', ']', '(', ')', '<', '>', '_'], "");
        let alike: FxHashMap<_, _> = ports.iter().map(|port| (letters(port.0), port.0)).collect();
        let is_pin = |rule: &&&PortRule| matches!(rule.setting, Setting::Pins { .. });
        let of_board: FxHashSet<_> =
            self.unmatched.iter().filter(is_pin).map(|it| it.selector.as_str()).collect();
        for rule in self.unmatched.iter().filter(|rule| !of_board.contains(rule.selector.as_str())) {
            let lacks = |port| self.of_port(port).all(|it| discriminant(it) != discriminant(&rule.setting));
            let error = match alike.get(&letters(rule.selector.as_str())).filter(|port| lacks(port)) {
                Some(port) => rule.origin.error(
                    format!("`{}` matches no port of the design", rule.selector),
                    format!("did you mean `{port}`?"),
                ),
                None if rule.unmatched == Unmatched::Dropped => {
                    directory.no_match(&rule.selector, "port or net", &rule.origin)
                }
                None => continue,
            };
            run.refuse(Code::ConstraintDropped, error)?;
        }
        Ok(())
    }

    fn check_shared_pins(&self) -> Result<()> {
        let mut owners = FxHashMap::default();
        for (port, GivenPin { name, device, origin }) in self.pins() {
            if let Some((other, earlier)) = owners.insert((name.to_uppercase(), device), (port, origin)) {
                return Err(
                    origin.contradicts(earlier, format!("`{port}` and `{other}` are both on pin {name}"))
                );
            }
        }
        Ok(())
    }
}

/// A later rule overrides an earlier one if either has a wildcard. Otherwise they must agree.
fn apply<'c>(rule: &'c PortRule, names: &[&str], table: &mut Table<'c>) -> Result<()> {
    if let (Setting::Pins { pins, .. }, [first, ..]) = (&rule.setting, names)
        && pins.len() != names.len()
    {
        return Err(rule.origin.error(
            format!("the bits of `{}` number {}, and its pins {}", rule.selector, names.len(), pins.len()),
            format!("give each bit one pin, beginning with `{first}`"),
        ));
    }
    for (position, &name) in names.iter().enumerate() {
        let (new, rules) = (Applied { rule, position }, table.entry(name.to_owned()).or_default());
        match rules.iter_mut().find_map(|old| Some((new.agrees(*old)?, old))) {
            None => rules.push(new),
            Some((true, old)) if !old.rule.selector.is_broad() => {}
            Some((_, old)) if old.rule.selector.is_broad() || rule.selector.is_broad() => *old = new,
            Some((_, old)) => {
                return Err(rule.origin.contradicts(&old.rule.origin, format!("they differ on `{name}`")));
            }
        }
    }
    Ok(())
}

/// The rules of one file that match nothing.
#[derive(Default)]
struct Misses<'c> {
    rules: Vec<&'c PortRule>,
    /// Whether some other rule of the file matches.
    has_hit: bool,
}

impl Misses<'_> {
    fn report(self, file: &str, ports: &Directory, run: &Run<'_>) -> Result<()> {
        let Some(first) = self.rules.first() else { return Ok(()) };
        if !self.has_hit {
            return Err(ports.no_match(&first.selector, "port", &first.origin));
        }
        run.warn_of(Code::UnusedPort, self.rules.iter().map(|rule| rule.selector.as_str()), |names| {
            format!("{file}: the design has no such ports, so their lines are left out: {names}")
        });
        Ok(())
    }
}
