//! What a format cannot hold: a loss that changes the circuit is refused, and any other is a warning.

use std::collections::BTreeMap;

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::netlist::Dialect;

/// A loss that makes another circuit of the design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Body,
    BoxedLogic,
    AsynchronousLatch,
    Pull,
    Strength,
    Initial,
    MappedInitial,
    ParameterValue,
    ParameterSign,
    ParameterOrder,
    PortOrder,
    MappedControl,
    TwoWayWire,
    BusOrder,
}

impl Change {
    /// The code that allows it, what is lost, and the remedy.
    fn describe(self) -> (Code, &'static str, &'static str) {
        const VERILOG: &str = "write Verilog";
        const DEFINE: &str = "define the cell in Verilog, with --cells";
        match self {
            Self::Body => (
                Code::LostLogic,
                "the inside of a behavioural module",
                "synthesise it first, write Verilog, or give it with --cells if the next tool has its own model",
            ),
            Self::BoxedLogic => {
                (Code::LostLogic, "the logic in a `.blackbox`", "remove `.blackbox`, or the logic")
            }
            Self::AsynchronousLatch => (Code::LostLogic, "an asynchronous latch", "write BLIF or Verilog"),
            Self::Pull => (
                Code::LostPull,
                "the level that a `tri0`, `tri1` or `trireg` has while nothing drives it",
                "write Verilog, or drive the net at all times",
            ),
            Self::Strength => (Code::LostStrength, "the strengths of the drivers of a net", VERILOG),
            Self::Initial => (
                Code::LostInitialValue,
                "the initial value of a register that is no plain latch",
                "write Verilog or JSON",
            ),
            Self::MappedInitial => {
                (Code::LostInitialValue, "the initial value of an `.mlatch`", "write BLIF")
            }
            Self::ParameterValue => (
                Code::LostParameter,
                "a parameter that is an expression or has no width",
                "give it as a plain number, or write Verilog",
            ),
            Self::ParameterSign => (
                Code::LostParameter,
                "the sign of a negative parameter",
                "give it without a sign, at the width that the cell declares, or write Verilog",
            ),
            Self::ParameterOrder => {
                (Code::LostParameter, "parameters by position, whose order is not known", DEFINE)
            }
            Self::PortOrder => {
                (Code::LostConnection, "connections by position, whose order is not known", DEFINE)
            }
            Self::MappedControl => (
                Code::LostConnection,
                "the control of an `.mlatch`, whose pin is not known",
                "define the cell with --cells",
            ),
            Self::TwoWayWire => {
                (Code::LostConnection, "a two-way wire from an inout", "keep the design's format")
            }
            Self::BusOrder => (
                Code::BusOrder,
                "a bus that is listed downwards, so that either end may be the most significant",
                DEFINE,
            ),
        }
    }
}

/// All that one lowering lost, each kind with the names of what it befell.
#[derive(Default)]
pub(crate) struct Losses {
    changes: BTreeMap<Change, Vec<String>>,
    harmless: BTreeMap<(Code, &'static str), Vec<String>>,
}

impl Losses {
    /// `is_used` if the top holds `name` at some depth. What is lost elsewhere leaves the circuit as it is.
    pub(super) fn change(&mut self, change: Change, name: String, is_used: bool) {
        match is_used {
            true => self.changes.entry(change).or_default().push(name),
            false => self.note(Code::NotCarried, change.describe().1, name),
        }
    }

    pub(super) fn note(&mut self, code: Code, what: &'static str, name: String) {
        let names = self.harmless.entry((code, what)).or_default();
        if names.last() != Some(&name) {
            names.push(name);
        }
    }

    /// Refuses the changes that the user has not allowed, and warns of everything else.
    pub fn judge(self, target: Dialect, run: &Run<'_>) -> Result<()> {
        let message = |what: &str, names: &str| format!("{} cannot hold {what}: {names}", target.title());
        for (change, mut names) in self.changes {
            names.sort_unstable();
            names.dedup();
            let ((code, what, remedy), names) =
                (change.describe(), names.iter().map(|name| format!("`{name}`")));
            run.refuse(code, Error::input(message(what, &listing(names)), remedy))?;
        }
        for ((code, what), names) in self.harmless {
            run.warn_of(code, names, |names| message(what, names));
        }
        Ok(())
    }
}
