//! What `--multiplex` asks of a design: a clock for the links, the nets that may share wires, and what to say of a result.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::design::Content;
use super::{Design, Job};
use crate::assign::improve::ESTIMATE_ERROR;
use crate::assign::links::{Logic, Sharing};
use crate::assign::{AssignAlgorithm, Assignment, Problem};
use crate::base::codes::Code;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::cells::Fabric;
use crate::hypergraph::NetId;
use crate::model::Model;
use crate::netlist::{Direction, Flat, Kind};
use crate::partition::Preset;
use crate::target::DeviceLibrary;
use crate::target::timing::{Object, Ps, TimingConstraints};
use crate::timing::glitch::{Harm, harmed};
use crate::timing::{ClockTiming, Estimator, Time};

/// The name of the link clock, unless the design has that.
pub(super) const CLOCK: &str = "link_clk";
/// Its frequency if no constraint gives one. The links of every built-in part reach it.
pub(super) const USUAL_MEGAHERTZ: u32 = 40;
/// Its period in a library without delays: that of a hundred connections.
const RELATIVE_PERIOD: Ps = 100_000;
/// The fewest cycles that a path over a shared wire takes.
const FEWEST_CYCLES: Ps = 4;
/// The least and the most inputs of a link's LUT in a library without a family. The design's widest decides.
const WIDTHS: [usize; 2] = [4, 6];

/// What may be multiplexed, and why the rest may not.
pub(super) struct Multiplexer<'a> {
    pub sharing: Sharing<'a>,
    flat: &'a Flat,
    model: &'a Model,
    /// By net.
    harms: Vec<Option<Harm>>,
}

impl Job<'_> {
    pub(super) fn check_link_options(&self) -> Result<()> {
        let system = &self.options.system;
        if system.max_cycles.is_some() && !system.multiplex {
            return Err(Error::usage("a limit on cycles needs multiplexed wires", "give --multiplex"));
        }
        if system.multiplex && self.device_search()?.algorithm != AssignAlgorithm::Auto {
            return Err(Error::usage("wcdp cannot multiplex wires", "leave out --algorithm"));
        }
        Ok(())
    }

    /// A sentence on what a quick search finds for `design` with multiplexed wires. `None` if it has them already, or
    /// there is no time.
    pub(super) fn multiplexed_cost(
        &self,
        design: &Design,
        library: &DeviceLibrary,
        run: &Run<'_>,
    ) -> Result<Option<String>> {
        if design.link_clock().is_some() || run.should_stop() {
            return Ok(None);
        }
        let (linked, mut options) = (design.with_link_clock()?, self.options.clone());
        let Content::Netlist(flat, _) = linked.content() else { return Ok(None) };
        (options.preset, options.no_timing, options.algorithm) = (Preset::Fast, true, None);
        let quiet = &run.muted();
        let (found, _) = quiet.holding_warnings(|run| {
            self.with_options(&options).assign_netlist(&linked, flat, library, None, run)
        });
        run.check()?;
        Ok(match found.as_ref().map(super::Assignment::summary) {
            Ok(summary) => summary.multiplexing.as_ref().map(|links| {
                let clocks = summary.clocks.iter().filter(|it| it.name != links.clock);
                let slowest = clocks.filter_map(|it| Some((it.least_period?, &it.name))).max();
                let speed = slowest.map(|(period, name)| format!(", for about {:.1} MHz on `{name}` at {USUAL_MEGAHERTZ} MHz", period.mhz()));
                format!(
                    "With --multiplex, a quick search fits it into {} devices that cost {}, whose paths take {} cycles of the link clock{}",
                    summary.devices.len(),
                    summary.cost,
                    links.cycles,
                    speed.unwrap_or_default()
                )
            }),
            Err(error) if error.code() == Some(Code::MissedClock) => Some("With --multiplex it fits, but only at a slower clock".into()),
            Err(_) => None,
        })
    }
}

/// The refusal of a search for plain wires, with what the `offer` says of multiplexed ones.
pub(super) fn with_offer(error: Error, offer: impl FnOnce() -> Result<Option<String>>) -> Error {
    if error.kind() != ErrorKind::Infeasible || error.code().is_some() {
        return error;
    }
    match offer() {
        Ok(Some(offer)) => {
            let remedy = error.remedy().map(|remedy| format!("{remedy}. ")).unwrap_or_default();
            error.with_remedy(remedy + &offer)
        }
        Ok(None) => error,
        Err(cancelled) => cancelled,
    }
}

impl<'a> Multiplexer<'a> {
    /// `flat` has the link `clock`, and the `estimator` is of it under the `constraints`.
    pub fn new(
        (flat, model): (&'a Flat, &'a Model),
        library: &DeviceLibrary,
        (estimator, constraints): (&'a Estimator<'a>, &TimingConstraints<Object>),
        (clock, max_cycles): (&'a str, Option<u32>),
        run: &Run<'_>,
    ) -> Result<Self> {
        let timed = constraints.io_delays.iter().filter(|delay| delay.max.is_some());
        let timed: FxHashSet<_> = timed.map(|delay| (delay.port, delay.is_output)).collect();
        let is_timed = |bit, direction| timed.contains(&(Object::Port(bit), direction == Direction::Output));
        let fabric = Fabric::new(flat, &model.cell_types, run)?;
        let by_wire = harmed(&fabric, (library.silicon.family, library.delays.as_ref()), &is_timed, run)?;
        let (graph, pin) = (&model.graph, flat.last_port().map(Object::Port));
        let stated =
            constraints.clocks.iter().find(|it| it.sources.iter().any(|&source| Some(source) == pin));
        let period =
            stated.filter(|_| estimator.is_real()).map_or(RELATIVE_PERIOD, |it| it.period.round() as Ps);
        let fastest =
            (0..library.devices().len()).min_by_key(|&part| estimator.link_period(part, 2)).unwrap_or(0);
        let urgent = estimator.urgent_nets(fastest, FEWEST_CYCLES * period, run)?;
        let harm = |net: NetId| {
            by_wire[model.wire(net)].into_iter().chain(urgent[net].then_some(Harm::FastClock)).min()
        };
        let harms: Vec<_> = graph.net_ids().map(harm).collect();
        // Without delays nothing could say that a port is timed.
        let spares_ports = estimator.is_real() && !run.allows(Code::MultiplexedPort);
        let is_shareable = |net: NetId| {
            let (wire, traits) = (model.wire(net), model.traits(net));
            let is_input = || {
                let has_pad =
                    |cell| fabric.terminals(cell).any(|pin| pin.role.pad) || model.is_follower(cell);
                fabric.port_direction(wire) == Some(Direction::Input) && !fabric.readers(wire).any(has_pad)
            };
            let is_driven = || fabric.driver(wire).is_some_and(|cell| !fabric.may_float(cell));
            harms[net].is_none_or(|harm| harm == Harm::Port && !spares_ports)
                && !(traits.clock || model.is_pad(net) || model.outlet(wire).is_some())
                && if graph.wiring(net).driver.is_some() { is_driven() } else { is_input() }
        };
        let shareable = graph.net_ids().map(is_shareable).collect();
        let luts = flat
            .used_shapes()
            .into_iter()
            .map(|shape| &flat.netlist.shapes[shape])
            .filter(|it| it.kind == Kind::Lut);
        let width = luts.map(|shape| shape.connections.len() - 1).fold(WIDTHS[0], usize::max).min(WIDTHS[1]);
        let logic = Logic::new(library, width)?;
        let sharing = Sharing { graph, shareable, estimator, logic, clock, period, max_cycles };
        Ok(Self { sharing, flat, model, harms })
    }

    /// Takes from `problem` the parts whose links clearly miss their clock, unless all do.
    pub fn leave_out_slow_parts(&self, problem: &mut Problem<'_>) {
        let Sharing { estimator, period, .. } = self.sharing;
        let is_slow = |part| {
            estimator.link_period(part, 2).is_some_and(|it| it as f64 > ESTIMATE_ERROR * period as f64)
        };
        if !problem.types().all(|id| is_slow(id.index())) {
            problem
                .offers
                .iter_mut()
                .enumerate()
                .filter(|it| is_slow(it.0))
                .for_each(|(_, offer)| offer.available = 0);
        }
    }

    /// The refusal of plain wires, with why shared ones are no help.
    pub fn blame(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Infeasible {
            return error;
        }
        let mut counts = BTreeMap::<_, usize>::new();
        let plain =
            self.harms.iter().zip(&self.sharing.shareable).filter(|(_, is_shareable)| !**is_shareable);
        plain.filter_map(|(harm, _)| *harm).for_each(|harm| *counts.entry(harm).or_default() += 1);
        let mut remedy = error.remedy().map(|remedy| format!("{remedy}. ")).unwrap_or_default();
        remedy += "No fit was found with multiplexed wires either, which save no pin of a port";
        if let Some((harm, count)) = counts.iter().max_by_key(|&(_, count)| count) {
            remedy += &format!(", nor of nets that {}, of which it has {count}", harm.words());
        }
        if counts.contains_key(&Harm::FastClock) {
            remedy += &format!(". Lower that frequency, or raise that of `{}`", self.sharing.clock);
        } else if counts.contains_key(&Harm::Port) {
            remedy += &format!(
                ". Give ports their delays, or if they may be slow and glitch, --allow {}",
                Code::MultiplexedPort
            );
        }
        error.with_remedy(remedy)
    }

    /// Refuses a `solution` whose links are too slow, and gives the link clock its figures among the `clocks`. Its
    /// frequency `is_assumed` if the user gave none.
    pub fn judge(
        &self,
        solution: &Assignment,
        clocks: &mut Vec<ClockTiming>,
        is_assumed: bool,
        run: &Run<'_>,
    ) -> Result<()> {
        let Sharing { estimator, clock, period, max_cycles, .. } = self.sharing;
        let Some(links) = &solution.links else {
            clocks.retain(|it| it.name != clock);
            return Ok(());
        };
        if let Some(most) = max_cycles.filter(|&most| links.cycles > most) {
            return Err(Error::infeasible(
                format!(
                    "no fit was found whose paths take at most {most} cycles of `{clock}`; the fastest takes {}",
                    links.cycles
                ),
                format!("give --max-cycles {}, or allow parts with more pins", links.cycles),
            ));
        }
        let mut slow: Vec<_> =
            links.signals.iter().map(|it| it.net).filter(|&net| self.harms[net].is_some()).collect();
        slow.dedup();
        run.warn_of(Code::MultiplexedPort, slow.into_iter().map(|net| self.flat.wire_label(self.model.wire(net))), |nets| {
            format!(
                "paths from or to ports pass multiplexed nets ({nets}), so inputs must be steady {0} cycles of `{clock}` before \
                 they are read, and outputs may glitch for {0} cycles after a change",
                links.cycles
            )
        });
        if is_assumed {
            run.warn_of(Code::NoFrequency, [clock], |clock| {
                format!("the links are timed at {USUAL_MEGAHERTZ} MHz, since no constraint gives {clock} a frequency: supply that, or state another")
            });
        }
        let periods =
            solution.devices.iter().filter_map(|it| estimator.link_period(it.type_id.index(), links.latency));
        let Some(least) = periods.max() else { return Ok(()) };
        for own in clocks.iter_mut().filter(|it| it.name == clock) {
            (own.least_period, own.setup_slack) = (Some(Time(least)), Some(Time(period - least)));
        }
        let finding = format!(
            "a cycle of `{clock}` has {}, and by the estimate the links take {}",
            Time(period),
            Time(least)
        );
        super::clocks::judge_cycle(clock, (Time(period).mhz(), Time(least)), &finding, "", run)
    }
}
