//! The two functions of `libhmetis.a`, as `include/netkerf_hmetis.h` declares them.

use std::ffi::c_int;

use super::c::pointer::{count, optional_array, rows};
use super::{build_hypergraph, contain};
use crate::base::error::{Error, Result};
use crate::flow::{Design, HmetisOptions, Job, Options};

/// Positions in the `options` array.
const RUNS: usize = 1;
const OBJECTIVE: usize = 3;
const RECONSTRUCT: usize = 5;
const FIXED: usize = 6;
const SEED: usize = 7;

/// The arguments of either function. Each pointer is null, or valid as the header says.
struct Call {
    nvtxs: c_int,
    nhedges: c_int,
    vwgts: *const c_int,
    eptr: *const c_int,
    eind: *const c_int,
    hewgts: *const c_int,
    nparts: c_int,
    ubfactor: c_int,
    options: *const c_int,
    part: *mut c_int,
    edgecut: *mut c_int,
    kway: bool,
}

impl Call {
    /// Fills `part` whatever happens, since the caller has no status to look at.
    fn answer(&self) {
        let vertices = usize::try_from(self.nvtxs).unwrap_or(0);
        let (blocks, cut) = contain(|| self.solve()).unwrap_or_else(|_| {
            let parts = self.nparts.max(1) as usize;
            let dealt = |vertex| self.fixed_part(vertex).filter(|&part| (part as usize) < parts);
            ((0..vertices).map(|vertex| dealt(vertex).unwrap_or((vertex % parts) as u32)).collect(), -1)
        });
        // SAFETY: `part` has room for `nvtxs` entries, and `edgecut` for one.
        unsafe {
            if !self.part.is_null() {
                self.part.copy_from_nonoverlapping(blocks.as_ptr().cast(), vertices);
            }
            if !self.edgecut.is_null() {
                self.edgecut.write(cut);
            }
        }
    }

    fn solve(&self) -> Result<(Vec<u32>, c_int)> {
        let (vertices, net_count) = (count(self.nvtxs, "nvtxs")?, count(self.nhedges, "nhedges")?);
        // SAFETY: the arrays have the lengths that the counts and the offsets give.
        let graph = unsafe {
            let weights = (optional_array(self.vwgts, vertices), optional_array(self.hewgts, net_count));
            build_hypergraph(
                vertices,
                1,
                weights.0,
                rows(net_count, (self.eptr, "eptr"), (self.eind, "eind"))?,
                weights.1,
            )?
        };
        let mut hmetis = HmetisOptions::new(count(self.nparts, "nparts")?, self.ubfactor.into());
        hmetis.kway = self.kway;
        hmetis.runs = self.option(RUNS).map_or(hmetis.runs, |runs| runs.max(0) as u32);
        hmetis.count_blocks =
            if self.kway { self.option(OBJECTIVE) == Some(2) } else { self.option(RECONSTRUCT) == Some(1) };
        let options = Options {
            seed: self.option(SEED).map_or(0, |seed| seed.max(0) as u64),
            fixed_blocks: (0..vertices).map(|vertex| self.fixed_part(vertex)).collect(),
            // hMETIS starts no threads, and its callers may fork, or run their own on every core.
            ..Options::single_threaded()
        };
        if options.fixed_blocks.iter().flatten().any(|&part| part as usize >= hmetis.parts) {
            return Err(Error::input("a vertex is fixed to a part that is not there", "stay below nparts"));
        }
        let partition = Job::new(&options).partition_as_hmetis(&Design::from(graph), &hmetis)?;
        Ok((partition.blocks().to_vec(), partition.evaluation().cut.try_into().unwrap_or(c_int::MAX)))
    }

    /// `None` when the caller wants the defaults, and may have passed an array of one entry.
    fn option(&self, position: usize) -> Option<c_int> {
        // SAFETY: `options` has one entry, and nine if that is not 0.
        unsafe { (!self.options.is_null() && *self.options != 0).then(|| *self.options.add(position)) }
    }

    fn fixed_part(&self, vertex: usize) -> Option<u32> {
        let given = !self.kway && !self.part.is_null() && self.option(FIXED) == Some(1);
        // SAFETY: with that option, `part` holds an entry for each vertex.
        given.then(|| unsafe { *self.part.add(vertex) }).and_then(|part| part.try_into().ok())
    }
}

macro_rules! export {
    ($name:ident, kway: $kway:literal) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(
            nvtxs: c_int,
            nhedges: c_int,
            vwgts: *const c_int,
            eptr: *const c_int,
            eind: *const c_int,
            hewgts: *const c_int,
            nparts: c_int,
            ubfactor: c_int,
            options: *const c_int,
            part: *mut c_int,
            edgecut: *mut c_int,
        ) {
            Call {
                nvtxs,
                nhedges,
                vwgts,
                eptr,
                eind,
                hewgts,
                nparts,
                ubfactor,
                options,
                part,
                edgecut,
                kway: $kway,
            }
            .answer();
        }
    };
}

export!(HMETIS_PartRecursive, kway: false);
export!(HMETIS_PartKway, kway: true);
