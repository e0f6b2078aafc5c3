//! The modules of a partition, whose blocks are devices of no part.

use super::{Extras, Netlists};
use crate::assign::{self, Assignment, Device};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::model::Model;
use crate::netlist::{Dialect, Flat};
use crate::partition::replication::Layout;
use crate::system::System;
use crate::target::DeviceLibrary;

impl System {
    /// `model` is that of `flat` without a library, and `layout` has a block for each of `names`.
    pub fn split_blocks(
        flat: &Flat,
        model: &Model,
        layout: Layout,
        names: Vec<String>,
        dialect: Dialect,
        run: &Run<'_>,
    ) -> Result<Netlists> {
        let device = |number| Device { number, type_id: Default::default(), load: Vec::new(), pins: 0 };
        let assignment = Assignment {
            links: None,
            devices: (0..names.len() as u32).map(device).collect(),
            layout,
            cost: Default::default(),
            lower_bound: Default::default(),
            binding: None,
            interconnect: assign::Interconnect::Free,
        };
        let extras = Extras { names: Some(&names), ..Extras::default() };
        let system =
            Self::split_as(flat, model, &assignment, (&DeviceLibrary::new(""), None), extras, dialect, run)?;
        system.netlists.ok_or_else(|| Error::internal("a netlist was split into no modules"))
    }
}
