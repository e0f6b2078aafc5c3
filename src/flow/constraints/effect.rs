//! Options and constraints that a job cannot obey. One set of options may serve several jobs, so only those are
//! refused that a user would take to have shaped the result.

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::flow::design::Content;
use crate::flow::{Design, Job};
use crate::target::constraints::{Constraints, PlacementKind};

impl Job<'_> {
    pub(super) fn check_partition_options(&self, run: &Run<'_>) {
        if self.options.system.board.is_some() {
            run.warn(
                Code::NoEffect,
                "only `assign` maps onto a board, so the board has no effect on a partition",
            );
        }
        if self.options.system.crossing_delay.is_some() && !self.times_blocks() {
            run.warn(
                Code::NoEffect,
                "without the option `timing`, the delay of a crossing has no effect on a partition",
            );
        }
    }

    pub(in crate::flow) fn check_assign_options(&self, design: &Design, run: &Run<'_>) -> Result<()> {
        let options = self.options;
        if options.timing && !matches!(design.content(), Content::Netlist(..)) {
            let cause = "only a netlist has paths, so --timing has no effect";
            run.refuse(Code::NoEffect, Error::usage(cause, "leave it out"))?;
        }
        if options.fixed.is_some() || options.fixed_blocks.iter().any(Option::is_some) {
            let cause = "cells that are fixed to blocks have no effect on `assign`";
            run.refuse(Code::NoEffect, Error::usage(cause, "fix them to devices in a file of constraints"))?;
        }
        if !options.tiers.port_blocks.is_empty() || options.tiers.bins.is_some() {
            let cause = "port-blocks and bins have no effect on `assign`";
            run.refuse(Code::NoEffect, Error::usage(cause, "use `partition`, or leave them out"))?;
        }
        if options.groups.iter().any(Option::is_some) {
            let remedy = "keep the cells together in a file of constraints";
            run.refuse(Code::NoEffect, Error::usage("groups have no effect on `assign`", remedy))?;
        }
        let unused = [
            ("net-weights", options.net_weights.is_some() || !options.net_weight_values.is_empty()),
            ("net-slacks", !options.net_slacks.is_empty()),
            ("timing-path", !options.timing_paths.is_empty()),
            ("block-pins", !options.tiers.block_pins.is_empty()),
            ("move-cost", options.move_cost.is_some()),
            ("cell-weights", options.weighs_cells()),
            ("initial", !(options.initial.is_empty() && options.initial_blocks.is_empty())),
        ];
        let unused = unused.into_iter().filter(|option| option.1).map(|option| option.0);
        run.warn_of(Code::NoEffect, unused, |names| {
            format!("these options have no effect on `assign`: {names}")
        });
        Ok(())
    }
}

/// A partition has no pins or parts, which are refused where there is nothing else. Unless it `is_timed`, a clock is
/// refused too, since it suggests a cut that heeds timing.
pub(super) fn check_for_blocks(constraints: &Constraints, is_timed: bool, run: &Run<'_>) -> Result<()> {
    let Constraints { placements, ports, reserved, default_standard, .. } = constraints;
    let (clocks, ports): (Vec<_>, Vec<_>) = ports.iter().partition(|rule| rule.setting.megahertz().is_some());
    if let Some(clock) = clocks.first().filter(|_| !is_timed) {
        let remedy = "give the option `timing`";
        return run.refuse(
            Code::NoEffect,
            clock.origin.error("a clock has no effect on a partition that is not timed", remedy),
        );
    }
    let (types, obeyed): (Vec<_>, Vec<_>) =
        placements.iter().partition(|placement| matches!(placement.kind, PlacementKind::Type(_)));
    let mut idle = (ports.iter().map(|rule| &rule.origin))
        .chain(reserved.iter().map(|rule| &rule.origin))
        .chain(default_standard.iter().map(|(_, origin)| origin))
        .chain(types.iter().map(|placement| &placement.origin));
    let cause = "pins, standards and device types have no effect on a partition";
    match idle.next() {
        Some(first) if obeyed.is_empty() && !is_timed => {
            return run.refuse(Code::NoEffect, first.error(cause, "use `assign`"));
        }
        Some(first) => run.warn(Code::NoEffect, format!("{cause}, such as {first}")),
        None => {}
    }
    Ok(())
}
