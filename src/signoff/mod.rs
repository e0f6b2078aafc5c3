//! The timing of a routed board. The devices' SDF files are joined along the wiring into one timing graph.

mod board;
mod constraints;
mod device;
mod links;
mod matching;
mod names;
mod sites;
mod wiring;

use serde::Serialize;

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::warning::Warning;
use crate::output::Written;
use crate::target::timing::{BoardDelays, Check, ClockId};
use crate::timing::{AsBuilt, ClockTiming, Clocking, Time, Timer};
use board::Board;
use constraints::Wishes;
use links::Margins;

/// The timing of a routed board.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SignOff {
    /// Whether every setup and hold check is met. A clock without a period has only its hold checked.
    pub passed: bool,
    /// Each clock's least period, slacks and worst paths.
    pub clocks: Vec<ClockTiming>,
    /// What the slowest crossing between two devices takes, from the fabric of one to that of the other, with the
    /// skew of the clock. `None` if there is none.
    #[serde(rename = "crossing_delay_ns")]
    pub crossing_delay: Option<Time>,
    /// What no check covers.
    pub untimed: Untimed,
    /// Those of reading and timing.
    pub warnings: Vec<Warning>,
}

/// The parts of a board that no timed path passes, though they may change.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Untimed {
    /// The ports of the design that have no input or output delay, and are no clocks.
    pub ports: Vec<String>,
    /// The nets between devices that only paths from or to those ports, or those pins, pass.
    pub crossings: Vec<String>,
    /// The pins of hard blocks that have no timing, as `cell/pin`.
    pub pins: Vec<String>,
}

impl SignOff {
    /// An error of the kind [`Mismatch`](crate::ErrorKind::Mismatch) that names a check which fails, if any does.
    pub fn check(&self) -> Result<()> {
        let Some(clock) = self.clocks.iter().find(|clock| !clock.is_met()) else { return Ok(()) };
        let fails = |slack: Option<Time>| slack.filter(|slack| slack.ps() < 0).map(|slack| Time(-slack.ps()));
        let (check, miss, path, remedy) = match fails(clock.setup_slack) {
            Some(miss) => {
                let slower = clock.least_period.filter(|&least| Some(least) > clock.period);
                let slower = slower.map(|least| {
                    format!("run it at {:.2} MHz or less, ", (least.mhz() * 100.0).floor() / 100.0)
                });
                let remedy = "shorten the path, or route again with another seed: make clean all NEXTPNR_FLAGS='--seed 2'";
                let remedy = slower.unwrap_or_default() + remedy;
                ("setup", miss, &clock.worst_path, remedy)
            }
            None => {
                let remedy = "route again with another seed; use an enable in place of logic on the clock; \
                              give a multicycle path its `-hold`; hold an input longer; or if a synchroniser \
                              ends the path, make it a false path";
                ("hold", fails(clock.hold_slack).unwrap_or_default(), &clock.worst_hold_path, remedy.into())
            }
        };
        let ends = path.iter().filter_map(|path| path.steps.first().zip(path.steps.last()));
        let ends: String =
            ends.map(|(from, to)| format!(", from `{}` to `{}`", from.label, to.label)).collect();
        let cause = format!("the board fails timing: clock `{}` misses {check} by {miss}{ends}", clock.name);
        Err(Error::mismatch(cause).with_remedy(remedy))
    }
}

/// What `delays` state replaces what the folder has.
pub(crate) fn time(folder: Written<'_>, delays: BoardDelays, run: &Run<'_>) -> Result<SignOff> {
    let (system, mut board) = (folder.system()?, Board::default());
    let (mut wishes, mut primitives) = (Wishes::read(folder, &system, run)?, Default::default());
    for (device, stated) in system.devices.iter().zip(&folder.summary.devices) {
        device::add(&mut board, folder, (device, stated), &mut wishes, &mut primitives, run)?;
    }
    let delays = delays.or(wishes.delays());
    let crossing_delay = wiring::join(&mut board, &system, &delays)?.map(Time);
    let constraints = wishes.constraints(&board, run);
    let join = |stated| {
        let clock = links::clock_of(&board, stated)?;
        let id = constraints.clocks.iter().position(|it| it.sources.contains(&clock)).map(ClockId::new);
        let uncertainty = id.map_or(0, |id| constraints.uncertainty(id, id, Check::Setup));
        let margins = Margins { skew: delays.skew(), uncertainty };
        links::join(&mut board, (folder.summary, &system), (stated, clock), margins, run)
    };
    let links = folder.summary.multiplexing.as_ref().map(join).transpose()?;
    let untimed = board.untimed(&constraints);
    let graph = board.graph(folder.summary.startup.as_ref().map(|it| &*it.mark), run)?;
    run.warn_of(
        Code::CombinationalLoop,
        graph.loops().iter().map(|&point| board.signal_name(point)),
        |nets| {
            format!("logic feeds itself, so paths are timed as if the loops were cut at these nets: {nets}")
        },
    );
    let timer = Timer::new(graph, constraints, Clocking::Propagated, &|point| board.signal_name(point), run)?;
    timer.warn(run);
    let steps = &|path: &_| board.steps(path);
    let report = match &links {
        Some(links) => timer.report_with_waits(&links.waits, links.period(&timer)?, steps, run)?,
        None => timer.analyse(AsBuilt, run)?.report(steps),
    };
    let clocks: Vec<_> = report.into_iter().map(|(_, clock)| clock).collect();
    let open = clocks.iter().filter(|clock| clock.period.is_none() && clock.least_period.is_some());
    run.warn_of(Code::NoFrequency, open.map(|clock| clock.name.clone()), |clocks| {
        format!("no frequency is given for these clocks, so setup is not checked: keep to the least period of {clocks}")
    });
    let passed = clocks.iter().all(ClockTiming::is_met);
    Ok(SignOff { passed, clocks, crossing_delay, untimed, warnings: run.warnings() })
}
