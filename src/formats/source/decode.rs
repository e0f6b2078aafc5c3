//! From the bytes of a file to clean text.

use encoding_rs::{Encoding, UTF_8, mem::decode_latin1};
use infer::archive::is_gz;

use super::Poll;
use super::gzip::gunzip;
use crate::base::error::{Error, Result};

const BYTE_ORDER_MARK: &str = "\u{feff}";
/// The bytes that [`is_clean`] takes at once: few enough to be in the cache for its second look.
const CLEAN_STEP: usize = 128 << 10;

/// Whether [`text`] would leave `bytes` as they are.
pub(super) fn is_clean(bytes: &[u8], poll: Poll<'_>) -> Result<bool> {
    if Encoding::for_bom(bytes).is_some() {
        return Ok(false);
    }
    let mut done = 0;
    while done < bytes.len() {
        poll()?;
        let step = &bytes[done..bytes.len().min(done + CLEAN_STEP)];
        // A character that the step cuts in two begins the next one.
        let valid = Encoding::utf8_valid_up_to(step);
        if valid == 0 || memchr::memchr2(b'\r', 0, step).is_some() {
            return Ok(false);
        }
        done += valid;
    }
    Ok(true)
}

/// Refuses what is neither text nor gzip by its first `bytes`, so that the rest need not be read.
pub(super) fn check_start(bytes: &[u8]) -> Result<()> {
    if is_gz(bytes) || utf16(bytes).is_some() { Ok(()) } else { check_text(bytes) }
}

/// Undoes gzip, the encoding and the line ends.
pub(super) fn text(bytes: Vec<u8>, poll: Poll<'_>) -> Result<String> {
    let bytes = if is_gz(&bytes) { gunzip(&bytes, poll)? } else { bytes };
    let text = match utf16(&bytes) {
        // An odd byte at the end is the line end that a shell appended.
        Some(encoding) => encoding.decode(&bytes[..bytes.len() & !1]).0.into_owned(),
        None => {
            check_text(&bytes)?;
            String::from_utf8(bytes).unwrap_or_else(|error| with_latin1(error.as_bytes()))
        }
    };
    check_text(text.as_bytes()).map(|()| tidy(text))
}

fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding).filter(|&encoding| encoding != UTF_8)
}

/// Only what is not UTF-8 is Latin-1, so that one old comment does not change the names around it.
fn with_latin1(bytes: &[u8]) -> String {
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), decode_latin1(chunk.invalid())]).collect()
}

/// No text holds a zero byte. A crash or a full disk leaves blocks of them, which a reader would take
/// for blanks.
fn check_text(bytes: &[u8]) -> Result<()> {
    let Some(zero) = memchr::memchr(0, bytes) else { return Ok(()) };
    let line = memchr::memchr_iter(b'\n', &bytes[..zero]).count() + 1;
    Err(match infer::get(bytes).filter(|kind| kind.matcher_type() == infer::MatcherType::Archive) {
        Some(kind) => Error::input(
            format!("the file is not text, but {}", kind.mime_type()),
            "check the path, or unpack the file: only gzip is read as it is",
        ),
        None => Error::input(
            format!("line {line} holds a zero byte, so the file is damaged or is not text"),
            "check the path, and write or copy the file again, as UTF-8",
        ),
    })
}

/// Drops a byte-order mark, and ends every line with `\n`.
pub(super) fn tidy(mut text: String) -> String {
    if text.starts_with(BYTE_ORDER_MARK) {
        text.drain(..text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len());
    }
    if !text.contains('\r') {
        return text;
    }
    // In place, since the text may take a good part of the machine's memory.
    let mut bytes = text.into_bytes();
    let (mut read, mut written) = (0, 0);
    while read < bytes.len() {
        let length = memchr::memchr(b'\r', &bytes[read..]).unwrap_or(bytes.len() - read);
        bytes.copy_within(read..read + length, written);
        (read, written) = (read + length, written + length);
        let returns = bytes[read..].iter().take_while(|&&byte| byte == b'\r').count();
        read += returns;
        if bytes.get(read) != Some(&b'\n') {
            bytes[written..written + returns].fill(b'\n');
            written += returns;
        }
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}
