//! Shortening the longest path of an assignment.

use super::Assignment;
use crate::decimal::Decimal;
use crate::hypergraph::{BlockId, NetId};

/// The ways of the nets of `assignment`, as timing wants them.
pub(crate) fn crossings(
    assignment: &Assignment,
) -> impl Fn(NetId, Option<BlockId>, Option<BlockId>) -> Vec<(BlockId, Decimal)> {
    |net, from, to| assignment.legs(net, from, to).into_iter().map(|leg| (leg.to, leg.delay)).collect()
}
