//! What to say, before any routing, of clocks that the estimate misses or only just meets.

use super::Job;
use crate::assign::Assignment;
use crate::assign::improve::{ESTIMATE_ERROR, Verdict, needed};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::system::System;
use crate::timing::{ClockTiming, Estimator, PathStep, Time, TimedPath};

impl Job<'_> {
    /// Refuses the `clocks` of `solution` that clearly fail, and warns of those that sign-off must decide.
    pub(super) fn judge_clocks(
        &self,
        clocks: &[ClockTiming],
        solution: &Assignment,
        run: &Run<'_>,
    ) -> Result<()> {
        let mut missed = Vec::new();
        for clock in clocks {
            let Some((slack, path)) = clock.setup_slack.zip(clock.worst_path.as_ref()) else { continue };
            let (period, least) = (clock.period.map(Time::ps), clock.least_period.map(Time::ps));
            let takes = period.map(|period| Time(needed(period, least, Some(slack.ps()))));
            let is_close =
                clock.period.zip(takes).is_some_and(|(has, takes)| takes.ns() * ESTIMATE_ERROR > has.ns());
            let verdict = Verdict::new(period, least, Some(slack.ps()));
            if verdict == Verdict::Missed {
                missed.push((
                    slack,
                    Error::infeasible(finding(clock, slack, path), self.advice(clock, path, solution)),
                ));
            } else if verdict == Verdict::Doubtful || is_close {
                warn_of_doubt(
                    &clock.name,
                    &finding(clock, slack, path),
                    &self.advice(clock, path, solution),
                    run,
                );
            }
        }
        clocks.iter().for_each(|clock| warn_of_hold(clock, run));
        missed.sort_by_key(|&(slack, _)| slack);
        missed.into_iter().try_for_each(|(_, error)| run.refuse(Code::MissedClock, error))
    }

    /// What would help `clock`, whose worst path is `path`.
    fn advice(&self, clock: &ClockTiming, path: &TimedPath, solution: &Assignment) -> String {
        let mut ways = Vec::new();
        // With a limit on a delay or a port's delay at fault, the period may be beside the point.
        let slower = clock
            .least_period
            .zip(clock.period)
            .filter(|(least, has)| least.ns() * ESTIMATE_ERROR > has.ns());
        ways.extend(
            slower.map(|(least, _)| format!("run the clock at {:.1} MHz or less", safe_megahertz(least))),
        );
        let is_split_at_fault = path.crossings > 0 && !misses_unsplit(clock);
        ways.push(match solution.mapping() {
            _ if !is_split_at_fault => "allow a faster part or speed grade".into(),
            Some(_) => "use a board with larger parts, or more direct wires".into(),
            None => "allow larger parts, or raise --max-use".into(),
        });
        if is_split_at_fault && self.options.no_timing {
            ways.push("leave out --no-timing".into());
        }
        ways.extend(register_site(path).map(|step| format!("put a register on `{}`", step.label)));
        format!(
            "{}, or give the path `set_multicycle_path` if it may take several cycles",
            ways.join(", or ")
        )
    }
}

/// Judges the signal that starts each clock on several devices. It crosses in one cycle, whatever the design's own
/// paths may take.
pub(super) fn judge_startup(
    system: &System,
    solution: &Assignment,
    estimator: &Estimator<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let periods =
        solution.devices.iter().filter_map(|device| estimator.crossing_period(device.type_id.index()));
    let Some(takes) = periods.max().map(Time) else { return Ok(()) };
    for clock in system.startup.iter().flat_map(|startup| &startup.clocks) {
        let Some(megahertz) = clock.megahertz.filter(|_| !clock.go_wires.is_empty()) else { continue };
        let finding = format!(
            "the signal that starts clock `{}` on all devices must cross in one cycle of {megahertz:.1} MHz, and by the \
             estimate takes {takes}",
            clock.net
        );
        let other_way = ", or use --no-startup and hold the design in reset until all devices run";
        judge_cycle(&clock.net, (megahertz, takes), &finding, other_way, run)?;
    }
    Ok(())
}

/// Judges added logic that `takes` this long, and has one cycle of a `clock` of so many `megahertz`.
pub(super) fn judge_cycle(
    clock: &str,
    (megahertz, takes): (f64, Time),
    finding: &str,
    other_way: &str,
    run: &Run<'_>,
) -> Result<()> {
    let advice = format!("run the clock at {:.1} MHz or less{other_way}", safe_megahertz(takes));
    if megahertz > takes.mhz() * ESTIMATE_ERROR {
        run.refuse(Code::MissedClock, Error::infeasible(finding, advice))?;
    } else if megahertz * ESTIMATE_ERROR > takes.mhz() {
        warn_of_doubt(clock, finding, &advice, run);
    }
    Ok(())
}

fn warn_of_doubt(clock: &str, finding: &str, advice: &str, run: &Run<'_>) {
    run.warn_of(Code::TightClock, [clock], |_| {
        format!(
            "{finding}. That is within the estimate's error, so only sign-off can tell; to be sure, {advice}"
        )
    });
}

fn warn_of_hold(clock: &ClockTiming, run: &Run<'_>) {
    let Some((slack, path)) =
        clock.hold_slack.filter(|slack| slack.ps() < 0).zip(clock.worst_hold_path.as_ref())
    else {
        return;
    };
    let advice = if clock.period.is_some_and(|period| -2 * slack.ps() > period.ps()) {
        "a multicycle path of N cycles also needs `set_multicycle_path N-1 -hold`"
    } else if path.steps.first().is_some_and(|step| step.device.is_none()) {
        "state the input's true least delay with `set_input_delay -min`, or have the board delay it"
    } else if path.steps.last().is_some_and(|step| step.device.is_none()) {
        "state the output's true least delay with `set_output_delay -min`, or have the board delay it"
    } else if path.crossings > 0 {
        "lower the board's clock skew"
    } else {
        "take the gate or the divider out of the way of the later clock"
    };
    let [from, to] = ends(path);
    run.warn_of(Code::TightClock, [&clock.name], |name| {
        format!("by the estimate, the path from `{from}` to `{to}` misses hold on clock {name}, with a slack of {slack}: {advice}")
    });
}

/// A frequency that leaves room for the estimate's error, if the period is estimated at `least`.
fn safe_megahertz(least: Time) -> f64 {
    (least.mhz() / ESTIMATE_ERROR * 10.0).floor() / 10.0
}

fn ends(path: &TimedPath) -> [&str; 2] {
    [path.steps.first(), path.steps.last()].map(|step| step.map_or("", |step| &step.label))
}

fn misses_unsplit(clock: &ClockTiming) -> bool {
    clock.unsplit_least_period.zip(clock.period).is_some_and(|(least, period)| least > period)
}

/// How `clock` does, and by which path.
fn finding(clock: &ClockTiming, slack: Time, path: &TimedPath) -> String {
    let [from, to] = ends(path);
    let asked = clock.period.map_or("its limits".into(), |period| format!("{:.1} MHz", period.mhz()));
    let verb = if slack.ps() < 0 { "misses" } else { "only just meets" };
    let mut text = format!(
        "clock `{}` {verb} {asked}, with an estimated slack of {slack}: the path from `{from}` to `{to}` takes {}",
        clock.name, path.delay
    );
    let crossings = crossings(path).map(|(before, step)| {
        let source = before.device.as_deref().unwrap_or("its port");
        format!("`{}` ({source} > {})", before.label, step.route.join(" > "))
    });
    if path.crossings > 0 {
        text += &format!(", and crosses on {}", listing(crossings));
    }
    if let Some(least) = clock.unsplit_least_period.filter(|_| misses_unsplit(clock)) {
        text += &format!("; even unsplit, the design reaches only about {:.1} MHz", least.mhz());
    }
    text
}

/// The steps before and after each net of `path` that crosses.
fn crossings(path: &TimedPath) -> impl Iterator<Item = (&PathStep, &PathStep)> {
    path.steps.iter().zip(path.steps.iter().skip(1)).filter(|(_, step)| !step.route.is_empty())
}

/// The step after which a register would best halve `path`: at a crossing, if it has any.
fn register_site(path: &TimedPath) -> Option<&PathStep> {
    let pairs = path.steps.iter().zip(path.steps.iter().skip(1));
    let sites =
        pairs.filter(|(_, step)| path.crossings == 0 || !step.route.is_empty()).map(|(before, _)| before);
    sites.min_by_key(|step| (2 * crate::timing::ticks(step.arrival)).abs_diff(path.delay.ps()))
}
