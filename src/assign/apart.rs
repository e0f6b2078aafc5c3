//! Many rules that keep vertices apart, as one rule with few sets.
//!
//! A search gives every vertex a weight for each set, so thousands of rules would cost their number times the
//! design. Past a few, the named vertices are coloured so that no rule joins two of a colour, and devices are kept
//! to one colour each. That asks for more than the rules do. The colours follow an answer that ignores the rules,
//! so that they part little else.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Assignment, Problem, Rules, Search};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId};
use crate::partition::Preset;

/// Up to so many rules are searched as they are, which finds better answers and makes each move dearer.
const FEW_RULES: usize = 32;
/// So are any number that come to no more weights than this.
const FEW_WEIGHTS: usize = 1 << 20;

/// What must have one colour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unit {
    Fixed(u32),
    Free(VertexId),
}

impl<'a> Problem<'a> {
    fn has_many_rules(&self) -> bool {
        let count = self.rules.apart.len();
        count > FEW_RULES && count * self.graph.vertex_count() > FEW_WEIGHTS
    }

    /// The answer of `solve`, which is not given more rules than it can bear.
    pub(crate) fn solve_condensed(
        &self,
        search: &Search,
        solve: impl Fn(&Problem<'_>, &Search, &Run<'_>) -> Result<Assignment>,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        if !self.has_many_rules() {
            return solve(self, search, run);
        }
        let quick = Search { preset: Preset::Fast, ..search.clone() };
        let guide = solve(&self.with_apart(Vec::new()), &quick, &run.muted())?;
        match solve(&self.condensed(guide.layout.homes()), search, run) {
            // What is proved of the stricter problem does not hold for this one.
            Ok(found) => Ok(Assignment { lower_bound: guide.lower_bound, ..found }),
            Err(error) if error.kind() == ErrorKind::Infeasible => Err(Error::infeasible(
                "the design fits, but no fit was found that keeps all cells apart, though one may exist",
                "say the same in fewer `apart` lines, or `fix` the cells",
            )),
            Err(error) => Err(error),
        }
    }

    /// A problem with few rules, whose answers are answers to this one. It admits `homes` if this one does.
    pub(crate) fn condensed(&self, homes: &[BlockId]) -> Cow<'_, Self> {
        match self.has_many_rules() {
            true => Cow::Owned(self.with_apart(vec![colour(&self.rules, |vertex| homes[vertex].index())])),
            false => Cow::Borrowed(self),
        }
    }

    fn with_apart(&self, apart: Vec<Vec<Vec<VertexId>>>) -> Self {
        let mut problem = self.clone();
        problem.rules.apart = apart;
        problem
    }
}

/// The vertices of each colour. Those with one `home` get one colour, where the rules allow it.
pub(super) fn colour(rules: &Rules, home: impl Fn(VertexId) -> usize) -> Vec<Vec<VertexId>> {
    let fixed: FxHashMap<_, _> = rules.fixed.iter().copied().collect();
    let mut members = Vec::new();
    for (rule, sets) in rules.apart.iter().enumerate() {
        for (set, vertices) in sets.iter().enumerate() {
            let unit = |vertex| fixed.get(&vertex).map_or(Unit::Free(vertex), |&number| Unit::Fixed(number));
            members.extend(vertices.iter().map(|&vertex| (unit(vertex), vertex, rule, set)));
        }
    }
    members.sort_unstable();
    // Each unit takes its home for a label. One that finds a rival there takes the first label that has none.
    let (mut owners, mut labelled) = (FxHashMap::default(), Vec::<Vec<_>>::new());
    let mut takes = |unit: &[(Unit, VertexId, usize, usize)], label: usize| {
        let is_open =
            unit.iter().all(|&(.., rule, set)| owners.get(&(rule, label)).is_none_or(|&it| it == set));
        if is_open {
            owners.extend(unit.iter().map(|&(.., rule, set)| ((rule, label), set)));
            labelled.resize_with(labelled.len().max(label + 1), Vec::new);
            labelled[label].extend_from_slice(unit);
        }
        is_open
    };
    let mut units: Vec<_> = members.chunk_by(|a, b| a.0 == b.0).collect();
    units.retain(|unit| !takes(unit, home(unit[0].1)));
    for unit in units {
        (0..).find(|&label| takes(unit, label));
    }
    // Labels that no rule parts share a colour.
    let mut colours: Vec<(FxHashMap<usize, usize>, FxHashSet<VertexId>)> = Vec::new();
    for members in labelled.iter().filter(|members| !members.is_empty()) {
        let admits = |sets: &FxHashMap<_, _>| {
            members.iter().all(|(.., rule, set)| sets.get(rule).is_none_or(|it| it == set))
        };
        let colour = colours.iter().position(|(sets, _)| admits(sets)).unwrap_or(colours.len());
        colours.resize_with(colours.len().max(colour + 1), Default::default);
        colours[colour].0.extend(members.iter().map(|&(.., rule, set)| (rule, set)));
        colours[colour].1.extend(members.iter().map(|member| member.1));
    }
    let sorted = |(_, vertices): (_, FxHashSet<_>)| {
        let mut vertices = Vec::from_iter(vertices);
        vertices.sort_unstable();
        vertices
    };
    colours.into_iter().map(sorted).collect()
}
