//! The commands that find objects. A port is its name, and any other object a name behind a mark.

use super::Tool;
use super::filter::{Matching, admits};
use crate::formats::constraints::tcl::{Call, Outcome, UNKNOWN, is_opaque, list, misused, patterns};
use crate::netlist::Direction;
use crate::target::constraints::{Selector, Setting};

/// Marks the name of a net, or of a cell's pin.
pub(super) const NET: char = '\x02';
/// Marks the name of a package pin.
pub(super) const SITE: char = '\x03';
pub(super) const BANK: char = '\x04';
pub(super) const DESIGN: &str = "\x05";
/// The ports that the queries of one file may look at, which is some seconds' work.
const MOST_VISITS: usize = 1 << 25;

/// The arguments of a query.
#[derive(Default)]
struct Query<'q> {
    names: Vec<&'q str>,
    matching: Matching,
    filter: Option<&'q str>,
    of_objects: Option<&'q str>,
}

impl<'q> Query<'q> {
    fn parse(arguments: &[&'q str]) -> Option<Self> {
        let (mut query, mut arguments) = (Self::default(), arguments.iter().copied());
        while let Some(argument) = arguments.next() {
            let is = |flag: &str| super::abbreviates(argument, flag);
            match argument {
                _ if is("-regexp") => query.matching.is_regex = true,
                _ if is("-nocase") => query.matching.ignores_case = true,
                _ if is("-filter") => query.filter = Some(arguments.next()?),
                _ if is("-of_objects") => query.of_objects = Some(arguments.next()?),
                _ if argument.starts_with('-') => return None,
                _ => query.names.push(argument),
            }
        }
        Some(query)
    }

    /// Its names behind `mark`, if it asks for no more than names.
    fn marked(&self, mark: char) -> Option<String> {
        let is_plain = self.filter.or(self.of_objects).is_none() && self.matching == Matching::default();
        let names = self.names.iter().flat_map(|names| patterns(names));
        (is_plain && !self.names.is_empty())
            .then(|| list(names.map(|name| format!("{mark}{}", unescaped(&name)))))
    }
}

impl Tool<'_, '_> {
    /// `None` if the command is no query. What cannot be found out is unknown, which is only a fault if a pin,
    /// a standard or a clock depends on it.
    pub(super) fn query(&mut self, call: &Call<'_>, arguments: &[&str]) -> Option<Outcome> {
        let query = || Query::parse(arguments);
        let found = match (call.name, arguments) {
            ("get_ports" | "get_port", _) => query().and_then(|query| self.ports(&query, call.statement)),
            ("filter", [flags @ .., objects, filter]) => Query::parse(flags).and_then(|flags| {
                let found = self.named(objects, Matching::default(), call.statement)?;
                self.filtered(found, &Query { filter: Some(filter), ..flags })
            }),
            ("all_inputs", []) => Some(self.ports_but(Direction::Output)),
            ("all_outputs", []) => Some(self.ports_but(Direction::Input)),
            ("get_nets" | "get_net" | "get_pins" | "get_pin", _) => {
                query().and_then(|query| match query.of_objects {
                    Some(objects) if call.name.starts_with("get_net") && arguments.len() == 2 => {
                        Some(objects.into())
                    }
                    _ => query.marked(NET),
                })
            }
            ("get_sites" | "get_package_pins", _) => query().and_then(|query| query.marked(SITE)),
            ("get_iobanks", _) => query().and_then(|query| query.marked(BANK)),
            ("current_design" | "get_designs", _) => Some(DESIGN.into()),
            ("get_property", [key, port]) => self.one_port(port).and_then(|port| self.property(port, key)),
            ("get_object_name", [objects]) => Some((*objects).into()),
            ("filter" | "remove_from_collection" | "version", _) => None,
            (name, _) if name.starts_with("get_") || name.starts_with("all_") => None,
            _ => return None,
        };
        Some(match self.visits > MOST_VISITS {
            true => Err(misused(call.name)),
            false => Ok(found.unwrap_or_else(|| UNKNOWN.into())),
        })
    }

    fn ports(&mut self, query: &Query<'_>, statement: &str) -> Option<String> {
        let mut found = Vec::new();
        if query.names.is_empty() {
            found = self.named("*", Matching::default(), statement)?;
        }
        for names in &query.names {
            found.extend(self.named(names, query.matching, statement)?);
        }
        if let Some(banks) = query.of_objects {
            let within = self.in_banks(banks)?;
            found.retain(|&port| within.contains(&self.reader.scope.ports[port].0));
        }
        self.filtered(found, query)
    }

    /// The ports that a list of patterns matches: for each pattern, in the order of their names.
    pub(super) fn named(&mut self, names: &str, matching: Matching, statement: &str) -> Option<Vec<usize>> {
        let (ports, mut all) = (&self.reader.scope.ports, Vec::new());
        for pattern in patterns(Some(names).filter(|names| !is_opaque(names) && self.visits <= MOST_VISITS)?)
        {
            let selector = Selector::new(&unescaped(&pattern));
            let mut found = if matching == Matching::default() {
                self.directory.select_ports(&selector)
            } else {
                let matches = matching.compile(&pattern)?;
                self.visits += ports.len();
                let is_it = |name: &str| matches(name) || matches(crate::cells::bus_name(name));
                (0..ports.len()).filter(|&port| is_it(&ports[port].0)).collect()
            };
            self.visits += found.len();
            if found.is_empty() {
                self.absent.push((selector.clone(), self.reader.source.offset_of(statement)));
            }
            found.iter().for_each(|&port| self.is_broad[port] = selector.has_wildcard() || matching.is_regex);
            found.sort_by_key(|&port| &ports[port].0);
            all.extend(found);
            (self.visits <= MOST_VISITS).then_some(())?;
        }
        Some(all)
    }

    fn filtered(&mut self, found: Vec<usize>, query: &Query<'_>) -> Option<String> {
        let mut seen = rustc_hash::FxHashSet::default();
        let found: Vec<_> = found.into_iter().filter(|&port| seen.insert(port)).collect();
        let admitted = match query.filter {
            Some(filter) => {
                self.visits += found.len() * filter.len().div_ceil(16);
                (self.visits <= MOST_VISITS).then_some(())?;
                admits(filter, query.matching, found.len(), &|at, key| self.property(found[at], key))?
            }
            None => vec![true; found.len()],
        };
        let kept = found.into_iter().zip(admitted).filter(|&(_, admitted)| admitted);
        Some(list(kept.map(|(port, _)| &self.reader.scope.ports[port].0)))
    }

    fn ports_but(&mut self, other: Direction) -> String {
        self.is_broad.fill(true);
        let ports = self.reader.scope.ports.iter().filter(|port| port.1 != other);
        let mut names: Vec<_> = ports.map(|port| &port.0).collect();
        names.sort_unstable();
        list(names)
    }

    fn one_port(&self, name: &str) -> Option<usize> {
        let [name] = &patterns(name)[..] else { return None };
        let [port] = self.directory.select_ports(&Selector::literal(name, false))[..] else { return None };
        Some(port)
    }

    fn property(&self, port: usize, key: &str) -> Option<String> {
        let (name, direction) = &self.reader.scope.ports[port];
        Some(match (&*key.to_ascii_uppercase(), direction) {
            ("NAME", _) => name.clone(),
            ("BUS_NAME", _) => name.rsplit_once('[').map_or("", |(bus, _)| bus).into(),
            ("DIRECTION", Direction::Input) => "IN".into(),
            ("DIRECTION", Direction::Output) => "OUT".into(),
            ("DIRECTION", Direction::Inout) => "INOUT".into(),
            _ => return None,
        })
    }

    /// The ports whose pins so far are in one of `banks`. All packages that have those pins must agree.
    fn in_banks(&mut self, banks: &str) -> Option<Vec<String>> {
        let banks = patterns(banks);
        let banks = banks.iter().map(|bank| bank.strip_prefix(BANK)).collect::<Option<Vec<_>>>()?;
        let (scope, rules) = (self.reader.scope, &self.reader.constraints.ports);
        self.visits += rules.len() * (1 + scope.packages.len());
        let mut pinned = Vec::new();
        for rule in rules {
            if let Setting::Pins { pins, .. } = &rule.setting {
                let mut ports = self.directory.select_ports(&rule.selector);
                ports.sort_by_key(|&port| (scope.ports[port].0.len(), &scope.ports[port].0));
                pinned.extend(ports.into_iter().zip(pins));
            }
        }
        let mut answers = scope.packages.iter().filter_map(|package| {
            let mut within = Vec::new();
            for &(port, pin) in &pinned {
                let bank = &package.banks[package.pins[package.find(pin)?].bank].name;
                within.extend(banks.contains(&bank.as_str()).then(|| scope.ports[port].0.clone()));
            }
            Some(within)
        });
        let first = answers.next()?;
        answers.all(|other| other == first).then_some(first)
    }
}

/// People shield the brackets of a bit from Tcl, even inside braces.
pub(super) fn unescaped(pattern: &str) -> String {
    pattern.replace("\\[", "[").replace("\\]", "]")
}
