//! Clocks and paths as a person reads them.

use std::io::{self, Write};

use netkerf::{ClockTiming, PathStep, TimeUnit, TimedPath, Timing};

use crate::report::{counted, joined};
use crate::terminal::printable;

/// A line for each clock and for its worst path, and one for each net on that which crosses.
pub fn write(clocks: &[ClockTiming], out: &mut dyn Write) -> io::Result<()> {
    for clock in clocks {
        let speed = clock.least_period.map(|least| match clock.unsplit_least_period {
            Some(whole) => format!("about {:.1} MHz ({least}; unsplit {:.1} MHz)", least.mhz(), whole.mhz()),
            None => format!("up to {:.1} MHz ({least})", least.mhz()),
        });
        let verdict = clock.period.zip(clock.setup_slack).map(|(period, slack)| {
            format!(
                "{} {:.1} MHz with a slack of {slack}",
                if slack.ps() < 0 { "FAILS" } else { "meets" },
                period.mhz()
            )
        });
        let verdict = verdict.or(clock.setup_slack.map(|slack| format!("slack {slack}")));
        // Before routing, a hold slack says little.
        let hold = clock.hold_slack.filter(|slack| clock.unsplit_least_period.is_none() || slack.ps() < 0);
        let parts = [speed, verdict, hold.map(|slack| format!("hold slack {slack}"))];
        let text = joined(parts.into_iter().flatten(), ", ");
        writeln!(
            out,
            "clock {}: {}",
            printable(&clock.name),
            if text.is_empty() { "no paths" } else { &text }
        )?;
        let fails_hold = hold.is_some_and(|slack| slack.ps() < 0);
        for (kind, path) in [
            ("worst", clock.worst_path.as_ref()),
            ("hold", clock.worst_hold_path.as_ref().filter(|_| fails_hold)),
        ] {
            let Some(TimedPath { delay, crossings, steps, .. }) = path else { continue };
            writeln!(out, "  {kind} path: {delay}, {}", way(*crossings, steps, |step| &step.label))?;
            nets(steps, |before, _| &before.label, out)?;
        }
    }
    Ok(())
}

pub fn longest_path(timing: &Timing, out: &mut dyn Write) -> io::Result<()> {
    let Timing { delay, unsplit_delay, crossings, path, .. } = timing;
    let (unit, way) =
        (if timing.unit == TimeUnit::Ns { " ns" } else { "" }, way(*crossings, path, |step| &step.name));
    writeln!(out, "longest path: delay {delay}{unit} ({unsplit_delay}{unit} unsplit), {way}")?;
    nets(path, |_, step| step.net.as_deref().unwrap_or_default(), out)
}

fn way(crossings: usize, path: &[PathStep], name: fn(&PathStep) -> &str) -> String {
    let [from, to] = [path.first(), path.last()].map(|step| printable(step.map_or("", name)));
    format!("{}, from {from} to {to}", counted(crossings, "crossing"))
}

/// `name` is that of the net between two steps.
fn nets(
    path: &[PathStep],
    name: for<'a> fn(&'a PathStep, &'a PathStep) -> &'a str,
    out: &mut dyn Write,
) -> io::Result<()> {
    for (before, step) in path.iter().zip(path.iter().skip(1)).filter(|(_, step)| !step.route.is_empty()) {
        let devices = [before.device.as_deref().unwrap_or("its port")]
            .into_iter()
            .chain(step.route.iter().map(String::as_str));
        let slot = step.slot.as_ref().map(|it| format!(", slot {} of {} on {}", it.slot, it.ratio, it.wire));
        let way = joined(devices, " > ") + &slot.unwrap_or_default();
        writeln!(out, "  net {}: {}", printable(name(before, step)), printable(&way))?;
    }
    Ok(())
}
