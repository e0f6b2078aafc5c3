//! The longest path of an assignment, and the option that shortens it.

use super::board::Site;
use crate::assign::{Assignment, Problem, Search, System, board, timed};
use crate::base::error::{ErrorKind, Result};
use crate::base::run::Run;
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
    run: &Run<'_>,
) -> Result<Option<Timing>> {
    Ok(Arrivals::new(paths, &solution.layout, &timed::crossings(solution), run)?
        .summary(flat, model, devices))
}

impl Site {
    /// An answer to `problem` on this site whose longest path is no longer than that of `start`.
    pub(super) fn shorten(
        &self,
        problem: &Problem<'_>,
        paths: &Paths,
        start: Assignment,
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        let problem = &*problem.condensed(start.layout.homes());
        let improve = |weighted: &Problem<'_>, last: &Assignment, search: &Search, run: &Run<'_>| {
            let next = match self {
                Self::Free => timed::lighter(weighted, last, search, run),
                Self::Cards(card) => {
                    card.pack(problem.graph, timed::lighter(weighted, last, search, run)?, search, run)
                }
                Self::Board(board, terminals) => {
                    board::map(weighted, board, terminals, search, Some(last), run)
                }
            };
            match next {
                Ok(next) if card_count(&next) > card_count(last) => Ok(last.clone()),
                Err(error) if error.kind() == ErrorKind::Infeasible => Ok(last.clone()),
                next => next,
            }
        };
        timed::shorten(problem, paths, start, search, improve, run)
    }
}

fn card_count(assignment: &Assignment) -> usize {
    if let System::Cards(cards) = &assignment.system { cards.pins.len() } else { 0 }
}
