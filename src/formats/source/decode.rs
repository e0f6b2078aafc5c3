//! From the bytes of a file to clean text.

use std::io::Read;

use flate2::bufread::GzDecoder;

use super::{Poll, STEP};
use crate::base::error::{Error, Result};
use crate::base::limits::{GZIP_ALLOWANCE, GZIP_RATIO};

const BYTE_ORDER_MARK: &str = "\u{feff}";
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
/// Other containers, with the command that opens each.
const PACKED: [(&[u8], &str, &str); 4] = [
    (b"\xfd7zXZ\0", "xz", "unxz"),
    (b"\x28\xb5\x2f\xfd", "zstd", "unzstd"),
    (b"PK\x03\x04", "zip", "unzip"),
    (b"BZh91AY&SY", "bzip2", "bunzip2"),
];
/// How far to look for a zero byte, which no text holds, before the rest is read.
const BINARY_PROBE: usize = 1024;

/// Whether [`text`] would leave `bytes` as they are.
pub(super) fn is_clean(bytes: &[u8], poll: Poll<'_>) -> Result<bool> {
    if bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) {
        return Ok(false);
    }
    let mut rest = bytes;
    while !rest.is_empty() {
        poll()?;
        let step = &rest[..rest.len().min(STEP as usize)];
        let valid = std::str::from_utf8(step).map_or_else(|fault| fault.valid_up_to(), str::len);
        // A character that the step cuts in two begins the next one.
        if valid == 0 || memchr::memchr2(b'\r', 0, step).is_some() {
            return Ok(false);
        }
        rest = &rest[valid..];
    }
    Ok(true)
}

/// Refuses what is neither text nor gzip by its first bytes, so that the rest need not be read.
pub(super) fn check_start(bytes: &[u8]) -> Result<()> {
    if bytes.starts_with(GZIP_MAGIC) { Ok(()) } else { check_text(bytes) }
}

fn check_text(bytes: &[u8]) -> Result<()> {
    // bzip2's mark is plain letters, which a name may be too.
    let fault = std::str::from_utf8(&bytes[..bytes.len().min(BINARY_PROBE)]).err();
    let is_plain = !is_binary(bytes) && fault.is_none_or(|fault| fault.error_len().is_none());
    if let Some((_, kind, command)) = PACKED.iter().find(|(magic, ..)| bytes.starts_with(magic) && !is_plain)
    {
        return Err(Error::input(
            format!("the file is packed with {kind}"),
            format!("run `{command}` on it"),
        ));
    }
    if is_binary(bytes) && !matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return Err(Error::input("the file is not text", "check the path, or save the file as UTF-8"));
    }
    Ok(())
}

/// Undoes gzip, the encoding and the line ends.
pub(super) fn text(bytes: Vec<u8>, poll: Poll<'_>) -> Result<String> {
    let bytes = if bytes.starts_with(GZIP_MAGIC) { gunzip(&bytes, poll)? } else { bytes };
    check_text(&bytes)?;
    let text = tidy(match bytes[..] {
        [0xff, 0xfe, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| from_mixed(error.as_bytes())),
    });
    // A crash or a full disk leaves blocks of zeros, which a reader would take for blanks.
    match memchr::memchr(0, text.as_bytes()) {
        Some(at) => {
            let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..at]).count() + 1;
            Err(Error::input(
                format!("line {line} holds a zero byte, so the file is damaged"),
                "write or copy it again",
            ))
        }
        None => Ok(text),
    }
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

fn is_binary(bytes: &[u8]) -> bool {
    bytes[..bytes.len().min(BINARY_PROBE)].contains(&0)
}

/// Watches the ratio as it goes, so that a bomb is refused before it has taken much memory.
fn gunzip(packed: &[u8], poll: Poll<'_>) -> Result<Vec<u8>> {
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

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Keeps what is UTF-8, and reads each other byte as Latin-1.
fn from_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len() + 64);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
