//! Clocks, and the unit of their periods.

use super::query::NET;
use super::{Tool, abbreviates};
use crate::formats::constraints::tcl::{
    Call, Outcome, is_opaque, is_unknown, misused, patterns, unsupported,
};
use crate::formats::constraints::{Skip, split_unit};
use crate::netlist::Direction;
use crate::target::constraints::{Selector, Setting, Unmatched, is_same_clock};

/// The options of the two commands that take a value.
#[rustfmt::skip]
const VALUED: [&str; 11] = [
    "-period", "-name", "-waveform", "-comment", "-source", "-master_clock", "-divide_by", "-multiply_by",
    "-duty_cycle", "-edges", "-edge_shift",
];
const FLAGS: [&str; 3] = ["-add", "-invert", "-combinational"];

/// The arguments of a command that makes a clock.
struct Definition<'d> {
    options: Vec<(&'static str, &'d str)>,
    objects: Vec<&'d str>,
}

impl<'d> Definition<'d> {
    fn parse(arguments: &[&'d str]) -> Option<Self> {
        let (mut options, mut objects, mut arguments) = (Vec::new(), Vec::new(), arguments.iter().copied());
        while let Some(argument) = arguments.next() {
            match VALUED.into_iter().chain(FLAGS).find(|option| abbreviates(argument, option)) {
                Some(flag) if FLAGS.contains(&flag) => options.push((flag, "")),
                Some(option) => options.push((option, arguments.next()?)),
                None if argument.starts_with('-') => return None,
                None => objects.push(argument),
            }
        }
        Some(Self { options, objects })
    }

    fn get(&self, option: &str) -> Option<&'d str> {
        self.options.iter().find(|(name, _)| *name == option).map(|&(_, value)| value)
    }
}

impl Tool<'_, '_> {
    /// `set_units -time ps`, and Quartus's `set_time_format -unit ps`.
    pub(super) fn set_units(&mut self, call: &Call<'_>, arguments: &[&str]) -> Outcome<()> {
        let flag = if call.name == "set_units" { "-time" } else { "-unit" };
        let Some(at) = arguments.iter().position(|word| abbreviates(word, flag)) else { return Ok(()) };
        let (number, unit) = split_unit(arguments.get(at + 1).ok_or_else(|| misused(call.name))?);
        let power = ["fs", "ps", "ns", "us", "ms", "s"].iter().position(|it| it.eq_ignore_ascii_case(unit));
        let count = if number.is_empty() { Some(1.0) } else { number.parse::<f64>().ok() };
        let (count, power) =
            count.zip(power).filter(|_| call.is_certain).ok_or_else(|| misused(call.name))?;
        self.unit_ns = count * 1e3_f64.powi(power as i32 - 2);
        Ok(())
    }

    pub(super) fn create_clock(&mut self, call: &Call<'_>, arguments: &[&str]) -> Outcome<()> {
        let (clock, statement) =
            (Definition::parse(arguments).ok_or_else(|| misused(call.name))?, call.statement);
        let is_generated = call.name != "create_clock";
        if !is_generated && clock.get("-period").is_none() {
            return Err(self
                .reader
                .error(statement, "this clock has no period", "add `-period NANOSECONDS`")
                .into());
        }
        // A virtual clock, a new name for a clock and one that leaves the design only serve other timing lines.
        if clock.objects.is_empty()
            || (is_generated && (clock.get("-source").is_none() || self.leaves(&clock)))
        {
            self.reader.skip(Skip::Timing, call.name, statement);
            return Ok(());
        }
        let objects = clock.objects.join(" ");
        if !call.is_certain || is_unknown(&objects) || clock.get("-period").is_some_and(is_opaque) {
            return unsupported("this clock depends on something that only the vendor's tool knows");
        }
        let megahertz = match clock.get("-period").map(split_unit) {
            Some((number, "")) => {
                let scaled =
                    number.parse().map_or_else(|_| number.into(), |it: f64| (it * self.unit_ns).to_string());
                self.reader.megahertz(&scaled, "ns", statement)?
            }
            Some((number, unit)) => self.reader.megahertz(number, unit, statement)?,
            None => match self.generated(&clock) {
                Some(megahertz) => self.reader.megahertz(&megahertz.to_string(), "MHz", statement)?,
                None => return unsupported("the frequency of this clock's source is unknown"),
            },
        };
        for (selector, unmatched) in self.targets(&patterns(&objects), statement) {
            self.add_clock(selector, megahertz, unmatched, clock.get("-add").is_some(), statement)?;
        }
        Ok(())
    }

    /// Of the clocks that `-add` puts on one object, the fastest is the one that a device must meet.
    fn add_clock(
        &mut self,
        selector: Selector,
        megahertz: f64,
        unmatched: Unmatched,
        is_added: bool,
        statement: &str,
    ) -> Outcome<()> {
        let constraints = &mut *self.reader.constraints;
        match self.clocks.get(selector.as_str()).map(|&rule| &mut constraints.ports[rule].setting) {
            Some(Setting::Clock(fastest)) if is_added => {
                if !is_same_clock(*fastest, megahertz) {
                    constraints.slower_clocks.push((selector.as_str().into(), fastest.min(megahertz)));
                    *fastest = fastest.max(megahertz);
                }
            }
            _ => {
                self.clocks.insert(selector.as_str().into(), constraints.ports.len());
                self.reader.add(selector, Setting::Clock(megahertz), unmatched, statement)?;
            }
        }
        Ok(())
    }

    fn leaves(&self, clock: &Definition<'_>) -> bool {
        let is_output = |name: &String| {
            let ports = self.directory.select_ports(&Selector::new(name));
            !name.starts_with(NET)
                && ports.iter().all(|&port| self.reader.scope.ports[port].1 == Direction::Output)
        };
        patterns(&clock.objects.join(" ")).iter().all(is_output)
    }

    fn generated(&self, clock: &Definition<'_>) -> Option<f64> {
        let [source] = &patterns(clock.get("-source")?)[..] else { return None };
        let rule = &self.reader.constraints.ports[*self.clocks.get(source.trim_start_matches(NET))?];
        let factor = |option| clock.get(option).map_or(Some(1.0), |text| text.parse::<f64>().ok());
        let edges = clock.get("-edges").map_or(Some(1.0), |edges| match &patterns(edges)[..] {
            [first, _, last] => Some((last.parse::<f64>().ok()? - first.parse::<f64>().ok()?) / 2.0),
            _ => None,
        });
        Some(rule.setting.megahertz()? * factor("-multiply_by")? / factor("-divide_by")? / edges?)
    }
}
