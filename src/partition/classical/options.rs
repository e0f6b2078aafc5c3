//! The named algorithms, and their settings.

use super::{
    AnnealOptions, ChengWeiOptions, CmmOptions, FlowOptions, FmOptions, GeneticOptions, GrowOptions,
    KlOptions, RatioCutOptions, SpectralOptions, Start,
};
use crate::base::named::named_enum;
use crate::partition::Preset;

named_enum! {
    /// A method of [`Job::partition`](crate::Job::partition) from the literature.
    pub enum Method as "algorithm" {
        /// Kernighan-Lin.
        Kl = "kl",
        /// Flat Fiduccia-Mattheyses.
        #[default]
        Fm = "fm",
        /// Constructive growth from a seed.
        Grow = "grow",
        /// Sweeps along eigenvectors of the Laplacian.
        Spectral = "spectral",
        /// Minimum cuts by network flow, balanced by FBB.
        Flow = "flow",
        /// Wei and Cheng's ratio cut.
        RatioCut = "ratio-cut",
        /// Ratio-cut clustering, then FM.
        ChengWei = "cheng-wei",
        /// Ratio-cut clustering, then module migration.
        Cmm = "cmm",
        /// Simulated annealing.
        Anneal = "anneal",
        /// A genetic algorithm with simulated evolution.
        Genetic = "genetic",
    }
}

impl Method {
    /// Whether it can begin from a partition.
    pub(super) fn improves(self) -> bool {
        !matches!(self, Self::Grow | Self::Spectral | Self::Flow)
    }

    /// The quick methods whose results swing with the start get several.
    pub(super) fn tries(self, preset: Preset) -> usize {
        let usual = if matches!(self, Self::Kl | Self::Fm | Self::Grow | Self::Flow | Self::RatioCut) {
            8
        } else {
            1
        };
        match preset {
            Preset::Fast => 1,
            Preset::Default => usual,
            Preset::Quality => 4 * usual,
            Preset::Best => 16 * usual,
        }
    }
}

/// The settings of the named algorithms. Each method reads its own, and those of the methods that it builds on.
///
/// ```
/// let mut options = netkerf::Options::default();
/// options.algorithm = Some("fm".into());
/// options.classical.start = netkerf::Start::Spectral;
/// options.classical.fm.pass_limit = Some(4);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClassicalOptions {
    /// The independent runs for each bisection, of which the best is kept; `None` chooses by the preset.
    pub tries: Option<u32>,
    /// Where `kl`, `fm`, `cheng-wei`, `cmm`, `anneal` and `genetic` begin, when no partition is given.
    pub start: Start,
    /// For `kl`.
    pub kl: KlOptions,
    /// For `fm` and `cheng-wei`.
    pub fm: FmOptions,
    /// For `grow`.
    pub grow: GrowOptions,
    /// For `spectral`, and the spectral ordering and clustering.
    pub spectral: SpectralOptions,
    /// For `flow`.
    pub flow: FlowOptions,
    /// For `ratio-cut`, and every clustering by ratio cuts.
    pub ratio_cut: RatioCutOptions,
    /// For `cheng-wei`.
    pub cheng_wei: ChengWeiOptions,
    /// For `cmm`.
    pub cmm: CmmOptions,
    /// For `anneal`.
    pub anneal: AnnealOptions,
    /// For `genetic`.
    pub genetic: GeneticOptions,
}
