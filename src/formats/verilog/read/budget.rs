//! A bound on the work that a file may ask for, in proportion to its size.

use crate::base::limits::{EXPANSION, Limit};
use crate::formats::verilog::fault::{Fault, Outcome};

/// Counts the bits that declarations, connections and constants expand to.
pub struct Budget {
    limit: Limit,
    spent: u64,
}

impl Budget {
    pub fn for_input(bytes: usize) -> Self {
        Self { limit: EXPANSION.for_input(bytes), spent: 0 }
    }

    #[inline]
    pub fn spend(&mut self, amount: usize, token: &str) -> Outcome<()> {
        self.spent = self.spent.saturating_add(amount as u64);
        self.limit.check(self.spent, || "with this, the design".into()).map_err(Fault::placing(token))
    }
}
