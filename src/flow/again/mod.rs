//! The board that a run must keep: an earlier result's, or one that is given wire by wire. `docs/reruns.md` has the rules.

mod fit;
mod probes;

use std::path::Path;

pub(super) use fit::Subject;
pub(super) use probes::taps;

use super::{Assignment, Job, SystemOptions};
use crate::assign::Card;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::BOARD_FPGAS;
use crate::base::run::Run;
use crate::earlier::Earlier;
use crate::fit::Site;
use crate::formats;
use crate::output::{Summary, Written};
use crate::target::{Board, DeviceLibrary};

const AFRESH: &str = "use --afresh for a new board";

/// What a run starts from.
pub(super) struct Past {
    /// `None` for a board that no result is known for.
    earlier: Option<Earlier>,
    /// Wire by wire.
    pub board: Board,
}

/// The summary of the result in `folder`, if that has package pins and is of the module `top`.
fn locked(folder: &Path, top: &str) -> Option<Summary> {
    Summary::read(folder).ok().filter(|summary| summary.design == top && summary.has_package_pins())
}

impl Job<'_> {
    /// Refuses what cannot go together, and an earlier result for a design that is no netlist.
    pub(super) fn check_rerun_options(&self, is_netlist: bool) -> Result<()> {
        match &self.options.system {
            SystemOptions { from: Some(_), afresh: true, .. } => Err(Error::usage(
                "both an earlier result and a fresh start are asked for",
                "give only one of --from and --afresh",
            )),
            SystemOptions { from: Some(_), .. } if !is_netlist => Err(Error::usage(
                "only a netlist can keep the board of an earlier result",
                "leave out --from",
            )),
            _ => Ok(()),
        }
    }

    /// Where the devices go, and what is there already. The result for the module `top` is to go into `folder`.
    pub(super) fn site_and_past(
        &self,
        top: &str,
        library: &DeviceLibrary,
        folder: Option<&Path>,
        run: &Run<'_>,
    ) -> Result<(Site, Option<Past>)> {
        let SystemOptions { from, afresh, board: file, .. } = &self.options.system;
        let lock = folder.filter(|folder| !afresh && locked(folder, top).is_some());
        let (mut site, path) = (self.site(library)?, from.as_deref().or(lock));
        let wired = site.board().filter(|board| board.is_wired()).cloned();
        let Some(mut earlier) = path.map(|path| self.read_earlier(path)).transpose()? else {
            let Some(mut board) = wired else { return Ok((site, None)) };
            // The result that the file came with shows how the design fits.
            let beside = file
                .as_ref()
                .and_then(|file| file.parent())
                .map(|it| if it.as_os_str().is_empty() { Path::new(".") } else { it });
            let mut earlier = beside.and_then(|path| Earlier::read(path, self.source_options()).ok());
            earlier = earlier.filter(|it| {
                it.summary.design == top && it.summary.whole.is_some() && it.summary.board.is_none()
            });
            earlier = earlier.filter(|it| take_over(&mut board.clone(), it, library).is_ok());
            earlier
                .iter_mut()
                .try_for_each(|it| take_over(&mut board, it, library).map(|()| it.move_to(board.clone())))?;
            return Ok((Site::Free, Some(Past { earlier, board })));
        };
        run.inform(format!("keeping the board of the result in `{}`", earlier.path.display()));
        let own = earlier.summary.board_file.as_ref().map(|file| earlier.written().open(file));
        let own = own.filter(|_| file.is_none()).map(|source| formats::board::read(&source?, library));
        let typed = typed(&earlier, library)?;
        let own = own.transpose().map_err(unreadable)?;
        let board = match (wired, &mut site) {
            (Some(mut board), _) if earlier.summary.board.is_none() => {
                take_over(&mut board, &earlier, library)?;
                site = Site::Free;
                board
            }
            (None, Site::Board(links, _)) if earlier.summary.board.is_some() => onto_links(links, &typed)?,
            (_, Site::Board(..)) => return Err(other_board(&earlier, "it is of another kind")),
            (_, Site::Free) if earlier.summary.board.is_some() => {
                let lost = || {
                    Error::usage(
                        "the earlier result is on a given board, and has no file of it",
                        "give that with --board",
                    )
                };
                let links = own.ok_or_else(lost)?;
                let board = onto_links(&links, &typed)?;
                site = Site::Board(links, Vec::new());
                board
            }
            (_, Site::Cards(card))
                if earlier
                    .summary
                    .cards
                    .iter()
                    .map(|it| it.devices.len())
                    .max()
                    .is_none_or(|most| most > card.devices as usize) =>
            {
                return Err(Error::usage("the earlier result is not on such cards", AFRESH));
            }
            _ => own.map_or(typed.clone(), |own| Board { delays: own.delays, ..typed }),
        };
        if let (Site::Free, Some(card)) =
            (&site, earlier.summary.cards.first().filter(|_| board.fpgas.iter().all(|it| it.group.is_some())))
        {
            site = Site::Cards(Card { devices: card.device_limit, pins: card.pin_limit });
        }
        earlier.move_to(board.clone());
        Ok((site, Some(Past { earlier: Some(earlier), board })))
    }

    fn read_earlier(&self, path: &Path) -> Result<Earlier> {
        let earlier = Earlier::read(path, self.source_options()).map_err(unreadable)?;
        let refuse = |what: &str, remedy: &str| {
            Err(Error::usage(format!("the result in `{}` {what}", path.display()), remedy))
        };
        match &earlier.summary {
            Summary { whole: None, .. } => refuse("is not of a netlist", AFRESH),
            Summary { multiplexing: Some(_), .. } if !self.options.system.multiplex => {
                refuse("has multiplexed wires", "give --multiplex, or use --afresh for a new board")
            }
            _ if earlier.board.fpgas.len() as u64 > BOARD_FPGAS.most => {
                refuse(&format!("has more than the {} devices that can be kept", BOARD_FPGAS.most), AFRESH)
            }
            _ => Ok(earlier),
        }
    }

    /// Refuses to replace a result with package pins by an `assignment` that has another board, and did not start from it.
    pub(super) fn check_board_is_kept(&self, assignment: &Assignment, path: &Path) -> Result<()> {
        let summary = locked(path, assignment.design.name()).filter(|_| !self.options.system.afresh);
        let Some((summary, wiring)) = summary.as_ref().zip(assignment.system.wiring.as_ref()) else {
            return Ok(());
        };
        let folder = Written { path, summary, options: &self.source_options() };
        let held = folder.system().and_then(|system| folder.board(&system)).map_err(unreadable)?;
        let is_start =
            assignment.earlier_board.as_ref().is_some_and(|start| start.first_lacking(&held).is_none());
        match wiring.board.first_lacking(&held).filter(|_| !is_start) {
            Some(wire) => Err(Error::usage(
                format!(
                    "`{}` holds a result for a board that this one does not keep, such as {}",
                    path.display(),
                    held.wire_name(wire)
                ),
                "assign with that folder as --from, choose another folder, or give --afresh if no such board was built",
            )),
            None => Ok(()),
        }
    }
}

/// An error in an earlier result, with the way round it.
fn unreadable(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Cancelled | ErrorKind::Internal => error,
        _ => error.with_remedy(format!(
            "give the whole folder that `assign` wrote as the earlier result, or {AFRESH}"
        )),
    }
}

fn other_board(earlier: &Earlier, why: &str) -> Error {
    let cause = format!("the board is not that of the result in `{}`: {why}", earlier.path.display());
    Error::usage(cause, "give that result's board, or use --afresh and erase every device")
}

/// The board of `earlier`, with the types of `library`.
fn typed(earlier: &Earlier, library: &DeviceLibrary) -> Result<Board> {
    let mut board = earlier.board.clone();
    for (fpga, name) in board.fpgas.iter_mut().zip(earlier.summary.fpga_types()) {
        let lacking = || {
            let cause = format!(
                "{} of the result in `{}` is a {name}, which is not among the parts on offer",
                fpga.name,
                earlier.path.display()
            );
            Error::usage(cause, format!("give the earlier --devices and --parts, or {AFRESH}"))
        };
        fpga.device = library.devices().iter().position(|part| part.name == name).ok_or_else(lacking)?;
    }
    Ok(board)
}

/// Tells a `board` that is given wire by wire what `earlier` knows of it. It must have all of that one's.
fn take_over(board: &mut Board, earlier: &Earlier, library: &DeviceLibrary) -> Result<()> {
    let old = typed(earlier, library)?;
    if let Some(fpga) =
        old.fpgas.iter().find(|it| board.find(&it.name).is_none_or(|at| board.fpgas[at].device != it.device))
    {
        return Err(other_board(earlier, &format!("it has no such FPGA as {}", fpga.name)));
    }
    board.inherit(&old);
    match board.first_lacking(&old) {
        Some(wire) => Err(other_board(earlier, &format!("it differs in {}", old.wire_name(wire)))),
        None => Ok(()),
    }
}

/// The `old` wires on the FPGAs of `links`, and the further ones that it names.
fn onto_links(links: &Board, old: &Board) -> Result<Board> {
    let differs = |what: String| {
        Error::usage(
            format!("the board is not that of the earlier result: it lacks {what}"),
            "give that result's board, or use --afresh and erase every device",
        )
    };
    let mut board = Board {
        fpgas: links.fpgas.clone(),
        wires: old.wires.clone(),
        supplies: old.supplies.clone(),
        ..Board::default()
    };
    let fpgas = board.wires.iter_mut().flat_map(|wire| &mut wire.ends).map(|end| &mut end.fpga);
    for id in fpgas.chain(board.supplies.iter_mut().map(|supply| &mut supply.fpga)) {
        let was = &old.fpgas[*id];
        *id = links
            .find(&was.name)
            .filter(|&it| links.fpgas[it].device == was.device)
            .ok_or_else(|| differs(format!("such an FPGA as {}", was.name)))?;
    }
    let is_linked = |wire: &&crate::target::BoardWire| {
        let has = |fpga, pin: Option<&String>| {
            wire.ends.iter().any(|end| end.fpga == fpga && pin.is_none_or(|pin| end.is_at(fpga, pin)))
        };
        let link = links.links.iter().find(|link| link.ends.iter().all(|&end| has(end, None)));
        link.is_some_and(|it| {
            it.pins.is_empty()
                || it.pins.iter().any(|pins| (0..2).all(|side| has(it.ends[side], Some(&pins[side]))))
        })
    };
    if let Some(wire) = board.wires.iter().find(|wire| wire.is_inner() && !is_linked(wire)) {
        return Err(differs(board.wire_name(wire)));
    }
    board.add_link_wires(links);
    Ok(board)
}
