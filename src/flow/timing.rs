//! The longest path of an assignment.

use crate::assign::{self, Assignment};
use crate::model::Model;
use crate::netlist::Flat;
use crate::timing::{Arrivals, Paths, Timing};

/// `None` if the design has no path. `devices` are their names.
pub(super) fn longest_path(
    flat: &Flat,
    model: &Model,
    paths: &Paths,
    solution: &Assignment,
    devices: &[String],
) -> Option<Timing> {
    Arrivals::new(paths, &solution.layout, &assign::timed::crossings(solution)).summary(flat, model, devices)
}
