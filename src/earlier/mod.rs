//! An earlier result as the start of a run: its board, which of its cells the design still has, and which of its
//! devices have not changed. `docs/reruns.md` has the rules.

mod lineage;
mod matching;
mod sketch;
mod unchanged;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use lineage::Lineage;

use crate::base::error::Result;
use crate::formats::SourceOptions;
use crate::output::{SUMMARY_FILE, Summary, Written};
use crate::system::{ADDED_PREFIX, System};
use crate::target::{Board, WireEnd};

pub(crate) struct Earlier {
    pub path: PathBuf,
    options: SourceOptions,
    pub summary: Summary,
    /// Its devices, ports and wires.
    pub system: System,
    /// Wire by wire. The types of its FPGAs are not looked up.
    pub board: Board,
    /// The board's wire for each of the system's, if it has one.
    pub on: Vec<Option<usize>>,
}

impl Earlier {
    pub fn read(path: &Path, options: SourceOptions) -> Result<Self> {
        let summary = Summary::read(path)?;
        let written = Written { path, summary: &summary, options: &options };
        let system = written.system()?;
        let board = written.board(&system)?;
        let mut earlier =
            Self { path: path.into(), options, summary, system, board: Board::default(), on: Vec::new() };
        earlier.move_to(board);
        Ok(earlier)
    }

    /// Takes `board` for its own. Its wires are found there by their pins.
    pub fn move_to(&mut self, board: Board) {
        let ends = board
            .wires
            .iter()
            .enumerate()
            .flat_map(|(at, wire)| wire.ends.iter().map(move |end| (end.key(), at)));
        let wires: FxHashMap<_, _> = ends.collect();
        let fpgas: Vec<_> = self.system.devices.iter().map(|device| board.find(&device.name)).collect();
        let on = |wire: &crate::system::Wire| {
            let end = WireEnd::new(fpgas[wire.ends[0].device]?, self.system.port(wire.ends[0]).pin.text());
            wires.get(&end.key()).copied()
        };
        (self.on, self.board) = (self.system.wires.iter().map(on).collect(), board);
    }

    /// The largest share of its period that a clock took, by the estimate.
    pub fn strain(&self) -> Result<f64> {
        let fields: serde_json::Value =
            serde_json::from_str(self.written().open(SUMMARY_FILE)?.text()).unwrap_or_default();
        let share = |clock: &serde_json::Value| {
            let [period, least, slack] =
                ["period_ns", "least_period_ns", "setup_slack_ns"].map(|name| clock[name].as_f64());
            Some(
                least.unwrap_or(0.0).max(
                    slack.filter(|&slack| slack < 0.0).map_or(0.0, |slack| period.unwrap_or(0.0) - slack),
                ) / period?,
            )
        };
        Ok(fields["clocks"].as_array().into_iter().flatten().filter_map(share).fold(0.0, f64::max))
    }

    /// The board's wires of each signal that netkerf added, by its name.
    pub fn added_wires(&self) -> FxHashMap<String, SmallVec<[usize; 1]>> {
        let mut added = FxHashMap::<_, SmallVec<_>>::default();
        for (net, &on) in
            self.system.wires.iter().map(|wire| &self.system.port(wire.ends[0]).net).zip(&self.on)
        {
            on.filter(|_| net.starts_with(ADDED_PREFIX))
                .inspect(|&on| added.entry(net.clone()).or_default().push(on));
        }
        added
    }

    pub fn written(&self) -> Written<'_> {
        Written { path: &self.path, summary: &self.summary, options: &self.options }
    }
}
