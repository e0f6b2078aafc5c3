//! The files that hold a whole board, to simulate or prove.

use std::borrow::Cow;

use super::{Folder, Outcome, Summary};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::formats::netlists::{self, Role};
use crate::netlist::{Flat, Netlist};
use crate::system::link_logic::LinkLogic;
use crate::system::split::{Netlists, added_mark, remove_added};
use crate::system::startup::strip;

impl Outcome<'_> {
    /// Adds the board once it runs, which stands in for the design from the first cycle; and if it has links, the same
    /// with plain wires in their place. `split` is made of `flat`.
    pub(super) fn add_models(
        &self,
        (flat, split): (&Flat, &Netlists),
        folder: &mut Folder<'_>,
        summary: &mut Summary,
        run: &Run<'_>,
    ) -> Result<()> {
        let (system, silicon) = (self.system, &self.library.silicon);
        let modules = [&[split.board], &split.devices[..]].concat();
        let mut add = |stem: &str, netlist: &Netlist| {
            let name = format!("{stem}.{}", netlists::format_of(split.dialect).extension());
            folder
                .add(&name, |out| netlists::write(netlist, split.dialect, &modules, Role::Whole, out, run))?;
            Result::Ok(Some(name))
        };
        let mut netlist = Cow::Borrowed(&split.netlist);
        let links = system.multiplexing.as_ref().map(|links| (&links.clock, links.marks(silicon, flat)));
        for &device in &split.devices {
            if let Some((startup, family)) = system.startup.as_ref().zip(silicon.family) {
                strip(netlist.to_mut(), device, &family.startup, &startup.mark, run)?;
            }
            links.map_or(Ok(()), |(_, marks)| marks.unbuffer(netlist.to_mut(), device, run))?;
        }
        summary.whole = add("whole", &netlist)?;

        let Some((clock, marks)) = links else { return Ok(()) };
        let (netlist, board, mark) =
            (netlist.to_mut(), (split.board, &split.devices[..]), added_mark(&flat.netlist.names));
        split.devices.iter().try_for_each(|&device| remove_added(netlist, device, silicon, &mark, run))?;
        LinkLogic::of_board(netlist, board, clock, marks, run)?.unlink(netlist, board, marks, run)?;
        summary.plain = add("whole-plain", netlist)?;
        Ok(())
    }
}
