//! The search for each kind of place that devices go onto: a given board, cards, or neither.

use crate::assign::board::{self, Terminal};
use crate::assign::{self, Assignment, Card, Problem, Refill, Search};
use crate::base::error::{ErrorKind, Result};
use crate::base::run::Run;
use crate::hypergraph::Hypergraph;
use crate::partition::Preset;
use crate::target::Board;

/// Where the devices go.
#[expect(clippy::large_enum_variant, reason = "a job has one")]
#[derive(Clone)]
pub(crate) enum Site {
    Free,
    Cards(Card),
    /// With the design's ports, once they are known.
    Board(Board, Vec<Terminal>),
}

impl Site {
    pub fn board(&self) -> Option<&Board> {
        if let Self::Board(board, _) = self { Some(board) } else { None }
    }

    /// Chooses the devices and fills them. They are on no cards yet.
    pub(super) fn choose(&self, problem: &Problem<'_>, search: &Search, run: &Run<'_>) -> Result<Assignment> {
        let solve = |problem: &Problem<'_>, search: &Search, run: &Run<'_>| match self {
            Self::Free | Self::Cards(_) => assign::assign(problem, search, run),
            Self::Board(board, terminals) => board::map(problem, board, terminals, search, run),
        };
        problem.solve_condensed(search, solve, run)
    }

    /// The answers of [`assign::refill`] on this site. `weighted` is a problem for `graph`, with other weights.
    pub(super) fn refill(
        &self,
        graph: &Hypergraph,
        weighted: &Problem<'_>,
        how: &Refill<'_>,
        run: &Run<'_>,
    ) -> Result<Vec<Assignment>> {
        match self {
            Self::Free | Self::Cards(_) => self.onto_cards(graph, assign::refill(weighted, how, run)?, run),
            Self::Board(board, terminals) => {
                feasible([board::refill((graph, weighted), board, terminals, how, run)])
            }
        }
    }

    /// Those of the `answers` for `graph` that go onto its cards, if it has any.
    pub(super) fn onto_cards(
        &self,
        graph: &Hypergraph,
        answers: Vec<Assignment>,
        run: &Run<'_>,
    ) -> Result<Vec<Assignment>> {
        let Self::Cards(card) = self else { return Ok(answers) };
        let quick = Search { preset: Preset::Fast, is_trial: true, ..Search::default() };
        feasible(answers.into_iter().map(|it| card.pack(graph, it, &quick, run)))
    }
}

fn feasible(answers: impl IntoIterator<Item = Result<Assignment>>) -> Result<Vec<Assignment>> {
    answers
        .into_iter()
        .filter(|it| !it.as_ref().is_err_and(|error| error.kind() == ErrorKind::Infeasible))
        .collect()
}
