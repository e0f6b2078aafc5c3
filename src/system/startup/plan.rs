//! Which device leads each clock, and the wires that start-up takes on one assignment.

use std::cmp::Reverse;

use super::needs::{Clock, Mask, Needs, vertices};
use crate::assign::{self, Assignment, Router, Trace};
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::hypergraph::{BlockId, VertexId};

/// The cycles from the moment that all is ready to the first gated edge, besides a counter's and those of the way to
/// the other devices: two of the synchroniser, one of go, and one of the gate.
const LATENCY: f64 = 4.0;
/// What a clock of unknown frequency is taken for while devices wake up. A slower one only waits longer.
pub(super) const FASTEST_MEGAHERTZ: f64 = 200.0;

/// Empty for a single device.
#[derive(Default)]
pub(crate) struct Plan {
    /// Toward the device that learns that all are configured. Empty if nothing waits.
    pub(super) ready: Vec<Trace>,
    /// From there to the devices that must know.
    pub(super) up: Vec<Trace>,
    /// One for each of the design's clocks.
    pub(super) clocks: Vec<ClockPlan>,
    /// The devices that have each of the design's masks.
    pub(super) masks: Vec<Vec<BlockId>>,
}

pub(super) struct ClockPlan {
    /// The devices that have its sinks.
    pub devices: Vec<BlockId>,
    /// The home of the cell that makes it.
    pub maker: Option<BlockId>,
    /// The devices that take it from a wire of the board, though a cell makes it. If it is looped, that is the maker too.
    pub listeners: Vec<BlockId>,
    pub is_looped: bool,
    pub leader: Option<BlockId>,
    pub go: Vec<Trace>,
    /// The cycles that the leader waits before go.
    pub delay: usize,
}

impl ClockPlan {
    /// The registers that go has passed when it is known on `device`: one in each on its way that has the clock.
    pub fn stage(&self, device: BlockId) -> usize {
        let before = |device: &BlockId| Some(self.go.iter().find(|trace| trace.to.contains(device))?.from);
        let way = std::iter::successors(Some(device), before);
        way.filter(|&device| Some(device) != self.leader && self.devices.contains(&device)).count()
    }

    pub fn last_stage(&self) -> usize {
        self.devices.iter().map(|&device| self.stage(device)).max().unwrap_or(0)
    }
}

impl Needs<'_> {
    /// Fails if a fixed board has no wire to spare.
    pub fn plan(&self, assignment: &Assignment) -> Result<Plan> {
        if assignment.devices.len() < 2 {
            return Ok(Plan::default());
        }
        let mut plan = Plan {
            clocks: self.clocks.iter().map(|clock| self.place_clock(clock, assignment)).collect(),
            masks: self.masks.iter().map(|mask| self.place_mask(mask, assignment)).collect(),
            ..Plan::default()
        };
        self.route(&mut plan, assignment).map_err(|device| {
            let name = assignment.mapping().map_or("", |mapping| &mapping.fpga(device).name);
            Error::infeasible(
                format!("no spare wires join `{name}` to the other FPGAs in use, so they cannot wait for each other at start-up"),
                format!(
                    "leave {} wires free on links that join them, or use --no-startup and hold the design in reset until all are configured",
                    self.signals().max(2)
                ),
            )
        })?;
        self.align(&mut plan);
        Ok(plan)
    }

    fn place_clock(&self, clock: &Clock, assignment: &Assignment) -> ClockPlan {
        let (layout, devices) = (&assignment.layout, holders(&clock.users, assignment));
        let source = clock.tree.source.cell().map(|cell| self.model.vertex(cell));
        let maker = source.map(|vertex| layout.homes()[vertex]);
        let is_far = |&device: &BlockId| source.is_some_and(|vertex| !layout.holds(device, vertex));
        let mut listeners: Vec<_> = devices.iter().copied().filter(is_far).collect();
        let is_looped = !listeners.is_empty() && assignment.mapping().is_none();
        listeners.extend(maker.filter(|maker| is_looped && (clock.is_gated || devices.contains(maker))));
        ClockPlan { devices, maker, listeners, is_looped, leader: None, go: Vec::new(), delay: 0 }
    }

    fn place_mask(&self, mask: &Mask, assignment: &Assignment) -> Vec<BlockId> {
        let mut devices = holders(&vertices(self.model, mask.taps.iter().map(|tap| tap.cell)), assignment);
        if let Some((cone, reads_port)) = &mask.cone {
            // On a fixed board, another device may pass a port on.
            let is_relayed = *reads_port && assignment.mapping().is_some();
            devices
                .retain(|&device| is_relayed || cone.iter().any(|&it| !assignment.layout.holds(device, it)));
        }
        devices
    }

    /// Fails with a device that cannot be reached.
    fn route(&self, plan: &mut Plan, assignment: &Assignment) -> Result<(), BlockId> {
        let may_lead = |device: BlockId, (clock, placed): (&Clock, &ClockPlan)| {
            clock.is_gated && placed.maker.map_or(placed.devices.contains(&device), |maker| maker == device)
        };
        let all = || ids::<BlockId>(assignment.devices.len());
        let led = |device| self.clocks.iter().zip(&plan.clocks).filter(|&it| may_lead(device, it)).count();
        let Some(root) = all().min_by_key(|&device| Reverse(led(device))) else { return Ok(()) };
        let mut must_know: Vec<_> = plan.masks.concat();
        for (clock, placed) in self.clocks.iter().zip(&mut plan.clocks) {
            placed.leader = [root].into_iter().chain(all()).find(|&device| may_lead(device, (clock, placed)));
            must_know.extend(placed.leader);
            must_know.extend(placed.listeners.iter().filter(|_| self.waits && clock.initial.is_some()));
        }
        if must_know.is_empty() {
            return Ok(());
        }
        must_know.sort_unstable();
        must_know.dedup();
        let mut router = Router::new(assignment);
        // Go is timed, so it has the first choice of the short ways.
        for placed in &mut plan.clocks {
            placed.go =
                placed.leader.map_or(Ok(Vec::new()), |leader| router.spread(leader, &placed.devices))?;
        }
        (plan.ready, plan.up) = (router.gather(root)?, router.spread(root, &must_know)?);
        Ok(())
    }

    /// Delays the faster clocks, so that all start within a cycle of the slowest, as they would on one device.
    fn align(&self, plan: &mut Plan) {
        let latency = |placed: &ClockPlan| LATENCY + placed.last_stage() as f64;
        let gated = self.clocks.iter().zip(&plan.clocks).filter(|(clock, _)| clock.is_gated);
        let microseconds = gated.filter_map(|(clock, placed)| Some(latency(placed) / clock.megahertz?));
        let (slowest, wake_up) = (microseconds.fold(0.0, f64::max), self.family.startup.wake_up / 1000.0);
        for (clock, placed) in self.clocks.iter().zip(&mut plan.clocks) {
            let cycles = clock.megahertz.map(|megahertz| (slowest + wake_up) * megahertz - latency(placed));
            placed.delay = cycles.unwrap_or(wake_up * FASTEST_MEGAHERTZ).round() as usize;
        }
    }
}

impl Plan {
    /// Adds its pins and wires to the figures of `assignment`, which may then be past a limit.
    pub fn book(&self, assignment: &mut Assignment) {
        for trace in self.ready.iter().chain(&self.up).chain(self.clocks.iter().flat_map(|clock| &clock.go)) {
            let ends = || trace.to.iter().copied().chain([trace.from]);
            ends().for_each(|device| assignment.devices[device].pins += 1);
            match &mut assignment.interconnect {
                assign::Interconnect::Free => {}
                assign::Interconnect::Cards(cards) => {
                    let mut touched: Vec<_> = ends().map(|device| cards.of_device[device]).collect();
                    touched.sort_unstable();
                    touched.dedup();
                    touched
                        .iter()
                        .filter(|_| touched.len() > 1)
                        .for_each(|&card| cards.pins[card as usize] += 1);
                }
                assign::Interconnect::Board(mapping) => {
                    trace.hop.iter().for_each(|hop| mapping.usage.links[hop.link].load += 1);
                }
            }
        }
        for clock in &self.clocks {
            let back = clock.maker.filter(|maker| clock.listeners.contains(maker));
            back.inspect(|&maker| assignment.devices[maker].pins += 1);
        }
    }
}

/// The devices with an instance of any of `vertices`, in rising order.
fn holders(vertices: &[VertexId], assignment: &Assignment) -> Vec<BlockId> {
    let mut devices: Vec<_> = vertices.iter().flat_map(|&it| assignment.layout.instances(it)).collect();
    devices.sort_unstable();
    devices.dedup();
    devices
}
