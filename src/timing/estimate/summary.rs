//! An estimate in the user's names.

use super::{Estimator, Place, Placed, Timed};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use crate::netlist::{Direction, Flat, WireId};
use crate::target::timing::{Check, ClockId};
use crate::timing::{ClockTiming, Path, PathEnds, PathStep, Time, TimeUnit, Timing, readable_names, units};

impl Estimator<'_> {
    /// The longest path and each clock's figures, beside those on one of the fastest of the devices.
    pub fn summary(&self, placed: &Placed<'_>, run: &Run<'_>) -> Result<(Option<Timing>, Vec<ClockTiming>)> {
        let Some(&part) = placed.parts.iter().min_by_key(|&&part| self.grades[part].scale) else {
            return Ok((None, Vec::new()));
        };
        let whole = self.unsplit(part, run)?.0;
        let unsplit = ids::<ClockId>(whole.figures().len());
        let unsplit = unsplit.map(|id| {
            (whole.figures()[id].least_period, whole.worst_path(id, Check::Setup).map(|it| it.delay()))
        });
        let unsplit: Vec<_> = unsplit.collect();
        drop(whole);
        let timed = self.time(placed, run)?;
        let figures = timed.0.figures();
        let urgency = |&id: &ClockId| {
            (
                figures[id].setup_slack.is_none(),
                figures[id].setup_slack,
                figures[id].least_period.map(|it| -it),
            )
        };
        let checked = ids::<ClockId>(figures.len())
            .filter(|&id| figures[id].setup_slack.or(figures[id].least_period).is_some());
        let longest = checked.min_by_key(urgency).and_then(|clock| {
            let path = timed.0.worst_path(clock, Check::Setup)?;
            let steps = timed.steps(&path, placed.names);
            Some(Timing {
                delay: units(path.delay()),
                unsplit_delay: units(unsplit[clock].1?),
                unit: if self.is_real() { TimeUnit::Ns } else { TimeUnit::Relative },
                crossings: steps.iter().map(|step| step.route.len()).sum(),
                between: self.between,
                path: steps,
                loops: self.timer.graph.loops().len(),
                unknown_cells: self.unknown.len(),
            })
        });
        let beside = |(id, clock): (ClockId, ClockTiming)| ClockTiming {
            unsplit_least_period: unsplit[id].0.map(Time),
            ..clock
        };
        Ok((longest, timed.clocks(placed.names).into_iter().map(beside).collect()))
    }
}

impl Timed<'_> {
    /// Empty if the library has no delays. `names` are those of the devices, which are numbered without them.
    pub fn clocks(&self, names: Option<&[String]>) -> Vec<(ClockId, ClockTiming)> {
        let estimator = self.0.placement().estimator;
        let mut clocks =
            if estimator.is_real() { self.0.report(&|path| self.steps(path, names)) } else { Vec::new() };
        if estimator.between == PathEnds::Ports {
            // Those paths were timed only to have a longest one.
            clocks.retain(|(_, clock)| clock.period.is_some());
            clocks.iter_mut().for_each(|(_, clock)| (clock.setup_slack, clock.worst_path) = (None, None));
        }
        clocks
    }

    /// One for each cell or port on `path`. Followers are left out.
    fn steps(&self, path: &Path, names: Option<&[String]>) -> Vec<PathStep> {
        let (spread, mut steps) = (self.0.placement(), Vec::<PathStep>::new());
        let Estimator { flat, model, sites, .. } = spread.estimator;
        let device_name =
            |device: BlockId| names.map_or_else(|| format!("fpga{device}"), |names| names[device].clone());
        // For each step, the net that it is best known by.
        let (mut known_by, mut before) = (Vec::new(), None);
        for passed in path.points.iter().filter(|it| !matches!(sites[it.point].place, Place::Follower(_))) {
            let (place, device) = (sites[passed.point].place, spread.device(passed.point, passed.instance));
            let own_net = match place {
                Place::Output(_, net) => Some(net),
                Place::End(cell) | Place::Inside(cell) => {
                    let mut outputs =
                        flat.cell_nets(cell).filter(|&(_, direction)| direction == Some(Direction::Output));
                    outputs.next().filter(|_| outputs.next().is_none()).map(|(net, _)| net)
                }
                _ => None,
            };
            let last = before.replace((passed.point, device));
            if let Some((step, net)) = steps
                .last_mut()
                .zip(known_by.last_mut())
                .filter(|_| last.is_some_and(|it| matches!(sites[it.0].place, Place::Inside(_))))
            {
                (step.arrival, *net) = (units(passed.arrival), own_net);
                continue;
            }
            let name = match place {
                Place::Output(cell, _) | Place::End(cell) | Place::Inside(cell) => flat.cell_label(cell),
                _ => own_name(flat, place),
            };
            let net = last.map(|(from, _)| {
                sites[from]
                    .net
                    .map_or_else(|| own_name(flat, sites[from].place), |net| flat.wire_label(model.wire(net)))
            });
            let legs = last.map_or_else(Vec::new, |(from, source)| spread.legs(from, source, device));
            let route = legs.into_iter().map(|(reached, _)| device_name(reached)).collect();
            known_by.push(own_net);
            steps.push(PathStep {
                slot: None,
                label: name.clone(),
                name,
                device: device.map(device_name),
                net,
                route,
                arrival: units(passed.arrival),
            });
        }
        let labels = readable_names(flat, known_by.iter().flatten().copied());
        for (step, net) in steps.iter_mut().zip(known_by) {
            net.into_iter().for_each(|net| step.label.clone_from(&labels[&net]));
        }
        steps
    }
}

/// That of the port, the net or the cell at `place`.
pub(super) fn own_name(flat: &Flat, place: Place) -> String {
    match place {
        Place::Input(bit) => port_name(flat, bit, Direction::reads),
        Place::Port(bit) => port_name(flat, bit, Direction::drives),
        Place::Output(_, net) | Place::Follower(net) | Place::Clock(Some(net)) => flat.wire_label(net),
        Place::Inside(cell) | Place::End(cell) => flat.cell_label(cell),
        Place::Clock(None) => "(clock)".into(),
    }
}

/// That of a clock which starts at `place`.
pub(super) fn clock_name(flat: &Flat, place: Place) -> String {
    match place {
        Place::Output(_, net) | Place::Follower(net) => readable_names(flat, [net]).into_values().collect(),
        _ => own_name(flat, place),
    }
}

fn port_name(flat: &Flat, bit: WireId, is_wanted: fn(Direction) -> bool) -> String {
    let mut ports = flat.module().ports.iter().filter(|port| is_wanted(port.direction));
    let name = ports.find_map(|port| {
        Some(port.bit_name(&flat.netlist.names, port.bits.iter().position(|&it| it == bit)?))
    });
    name.unwrap_or_default()
}
