//! The wiring list, spare wires included, against the board's file in the folder and a board that the user gives.

use super::Written;
use super::pins::DevicePins;
use super::system::check_board;
use crate::base::error::{Error, Result};
use crate::base::limits::BOARD_FPGAS;
use crate::formats;
use crate::system::System;
use crate::target::{Board, DeviceLibrary};

/// `library` has the parts' names at least, and has read the `given` board.
pub(super) fn check(
    folder: Written<'_>,
    (system, devices): (&System, &[DevicePins<'_>]),
    given: Option<&Board>,
    library: &DeviceLibrary,
) -> Result<()> {
    let summary = folder.summary;
    if summary.board_file.is_none() && given.is_none() {
        return Ok(());
    }
    let listed = folder.board(system)?;
    let own = summary.as_filed(&listed);
    let compare = |board: &Board, what: &str, is_exact: bool| {
        if !board.is_wired() && (summary.board.is_some() || !is_exact) {
            return check_board(summary, devices, board, library);
        }
        let fault =
            |how: String| Err(Error::mismatch(format!("{what} differs from the wiring list in {how}")));
        let part = |name: &String| Some(&*library.devices()[board.fpgas[board.find(name)?].device].name);
        if let Some((fpga, _)) =
            own.fpgas.iter().zip(summary.fpga_types()).find(|(fpga, name)| part(&fpga.name) != Some(name))
        {
            return fault(format!("the FPGA {}", fpga.name));
        }
        let mut board = board.clone();
        if !is_exact {
            board.inherit(&own);
        }
        let extra = own.first_lacking(&board).filter(|_| is_exact).map(|wire| board.wire_name(wire));
        let supply = own.supplies.iter().find(|it| {
            let fpga = board.find(&own.fpgas[it.fpga].name).unwrap_or_default();
            !board.supplies.contains(&crate::target::BoardSupply { fpga, ..(*it).clone() })
                && board.is_wired()
        });
        let supply = supply.map(|it| format!("the supply of {} on {}", it.place, own.fpgas[it.fpga].name));
        board.first_lacking(&own).map(|wire| own.wire_name(wire)).or(extra).or(supply).map_or(Ok(()), fault)
    };
    given.map_or(Ok(()), |board| compare(board, "the board", false))?;
    let Some(file) =
        summary.board_file.as_ref().filter(|_| (1..=BOARD_FPGAS.most).contains(&(own.fpgas.len() as u64)))
    else {
        return Ok(());
    };
    compare(&formats::board::read(&folder.open(file)?, library)?, file, true)
}
