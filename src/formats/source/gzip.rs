//! Unpacking gzip.

use std::io::Read;

use flate2::bufread::GzDecoder;

use super::{Poll, STEP};
use crate::base::error::{Error, Result};
use crate::base::limits::{GZIP_ALLOWANCE, GZIP_RATIO};

/// Watches the ratio as it goes, so that a bomb is refused before it has taken much memory.
pub(super) fn gunzip(packed: &[u8], poll: Poll<'_>) -> Result<Vec<u8>> {
    let damaged = |cause| Error::input(format!("the gzip data is damaged: {cause}"), "copy the file again");
    let (mut decoder, mut bytes) = (GzDecoder::new(packed), Vec::new());
    // The bytes in and out when a step last kept the ratio. A harmless start buys a bomb nothing.
    let (mut fair, mut last) = ((0, 0), (0, 0));
    loop {
        poll()?;
        if decoder.by_ref().take(STEP).read_to_end(&mut bytes).map_err(damaged)? == 0 {
            // Another member may follow, or the zeros that fill a tape's last block.
            let rest = *decoder.get_ref();
            if rest.iter().all(|&byte| byte == 0) {
                return Ok(bytes);
            }
            decoder = GzDecoder::new(rest);
            continue;
        }
        let now = ((packed.len() - decoder.get_ref().len()) as u64, bytes.len() as u64);
        let ratio = |since: (u64, u64)| (now.1 - since.1) / (now.0 - since.0).max(1);
        if ratio(last) <= GZIP_RATIO.most {
            fair = now;
        }
        for since in [(0, 0), fair].into_iter().filter(|since| now.1 - since.1 > GZIP_ALLOWANCE) {
            GZIP_RATIO.check(ratio(since), || "the file".into())?;
        }
        last = now;
    }
}
