//! The steps of the longest path that a page has room for.

use serde::Serialize;

use crate::timing::PathStep;

/// Steps shown at each end of a path, and crossings shown between them. More make a page that nobody reads.
const AT_EACH_END: usize = 100;
const CROSSINGS: usize = 300;

#[derive(Serialize)]
pub(super) struct ShownStep<'a> {
    #[serde(flatten)]
    step: &'a PathStep,
    /// The device of the step before.
    from: Option<&'a str>,
    /// How many steps before this one are left out.
    skipped: usize,
}

/// The ends of `path`, and its first crossings between them.
pub(super) fn abridged(path: &[PathStep]) -> Vec<ShownStep<'_>> {
    let (mut shown, mut crossings, mut skipped) = (Vec::new(), 0..CROSSINGS, 0);
    for (place, step) in path.iter().enumerate() {
        let is_at_end = place < AT_EACH_END || path.len() - place <= AT_EACH_END;
        if is_at_end || (!step.route.is_empty() && crossings.next().is_some()) {
            let from = path[..place].last().and_then(|before| before.device.as_deref());
            shown.push(ShownStep { step, from, skipped: std::mem::take(&mut skipped) });
        } else {
            skipped += 1;
        }
    }
    shown
}
