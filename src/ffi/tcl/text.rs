//! Tcl's strings, which are UTF-8 but for two things: NUL takes two bytes, and Tcl 8 writes a character
//! past U+FFFF as two surrogates of three bytes each.

use std::borrow::Cow;

pub(super) fn encode(text: &str, surrogates: bool) -> Cow<'_, [u8]> {
    if !text.bytes().any(|byte| byte == 0 || (surrogates && byte >= 0xF0)) {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::new();
    for character in text.chars() {
        if character == '\0' {
            bytes.extend([0xC0, 0x80]);
        } else if surrogates && character.len_utf16() == 2 {
            for &mut unit in character.encode_utf16(&mut [0; 2]) {
                bytes.extend([0xED, 0x80 | (unit >> 6 & 0x3F) as u8, 0x80 | (unit & 0x3F) as u8]);
            }
        } else {
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
        }
    }
    Cow::Owned(bytes)
}

pub(super) fn decode(mut bytes: &[u8]) -> String {
    let mut text = String::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        text.push_str(chunk.valid());
        bytes = &bytes[chunk.valid().len()..];
        let unit = |high: u8, low: u8| 0xD000 | u16::from(high & 0x3F) << 6 | u16::from(low & 0x3F);
        let length = match *bytes {
            [] => break,
            [0xC0, 0x80, ..] => {
                text.push('\0');
                2
            }
            [0xED, a, b, 0xED, c, d, ..] => {
                text.push_str(&String::from_utf16_lossy(&[unit(a, b), unit(c, d)]));
                6
            }
            _ => {
                text.push(char::REPLACEMENT_CHARACTER);
                chunk.invalid().len()
            }
        };
        bytes = &bytes[length..];
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nul_and_characters_past_the_first_plane_survive_both_versions() {
        let text = "a\0é\u{1F600}z";
        assert_eq!(&*encode(text, true), b"a\xC0\x80\xC3\xA9\xED\xA0\xBD\xED\xB8\x80z");
        assert_eq!(&*encode(text, false), b"a\xC0\x80\xC3\xA9\xF0\x9F\x98\x80z");
        for surrogates in [true, false] {
            assert_eq!(decode(&encode(text, surrogates)), text);
        }
        assert_eq!(decode(b"a\xFFb"), "a\u{FFFD}b");
    }
}
