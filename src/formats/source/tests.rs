use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn open(bytes: &[u8], map: bool) -> Result<Source> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my design.BLIF.GZ");
    std::fs::write(&path, bytes).unwrap();
    Source::open(&path, &SourceOptions { map })
}

#[test]
fn every_encoding_gives_the_same_text() {
    // Long enough to be mapped.
    let clean = "# Müller\n.model a\n\n".repeat(60_000);
    let latin1: Vec<u8> = clean.chars().map(|character| character as u8).collect();
    let marked = format!("\u{feff}{clean}");
    let (head, tail) = clean.as_bytes().split_at(999);
    let variants = [
        clean.clone().into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        gzip(&latin1),
        [gzip(head), gzip(tail)].concat(),
        latin1,
    ];
    for (number, bytes) in variants.iter().enumerate() {
        for map in [true, false] {
            let source = open(bytes, map).unwrap();
            source.release_before(usize::MAX);
            assert!(source.text() == clean, "variant {number}");
            assert_eq!(matches!(source.storage, Storage::Mapped(..)), map && number == 0);
            assert_eq!(source.stem(), "my design");
        }
    }
}

#[test]
fn a_mapped_file_is_checked_across_its_steps() {
    let is_mapped = |bytes: &[u8]| matches!(open(bytes, true).unwrap().storage, Storage::Mapped(..));
    for before in 0..=4 {
        let head = vec![b'a'; 2 * STEP as usize - before];
        let with = |tail: &[u8]| is_mapped(&[&head, tail].concat());
        assert!(with("𝄞 and more".as_bytes()) && with("𝄞".as_bytes()), "{before}");
        assert!(!with(&"𝄞".as_bytes()[..3]) && !with(b"\xf0\x9d and more"), "{before}");
        assert!(!with(b"\x80\x80\x80\x80\x80\x80") && !with(b"ab\r\n"), "{before}");
    }
}

#[test]
fn what_is_not_text_is_refused_by_name() {
    let message = |bytes: &[u8]| open(bytes, true).unwrap_err().to_string();
    let packed = gzip(&b".model a\n".repeat(100));
    assert!(message(&packed[..packed.len() - 6]).contains("gzip data is damaged"));
    assert!(message(b"\xfd7zXZ\0....").contains("xz"));
    assert!(message(b"BZh91AY&SY\xc1\xc0\x80\xe2\0\0").contains("bzip2"));
    assert!(decode::check_start(b"BZh91AY&SY LUT4").is_ok());
    assert!(message(b"\x7fELF\x02\0\0").contains("not text"));
    assert!(message(&gzip(&vec![b' '; 1 << 20]).repeat(4096)).contains("gzip expansion ratio limit"));
}

#[test]
fn errors_count_lines_and_characters() {
    let source = Source::from_text("a.v", "one\r\nsüß word here\n\n");
    let location = source.location(source.text().find("word").unwrap());
    assert_eq!((location.to_string().as_str(), &location.excerpt[location.span]), ("a.v:2:5", "word"));
    assert_eq!(source.location(usize::MAX).to_string(), "a.v:2:14");
    assert_eq!(source.location_of("elsewhere").line, 2);
    assert_eq!(Source::from_text("a.v", "").location(0).to_string(), "a.v:1:1");
}

#[test]
fn a_long_line_is_shown_around_the_fault() {
    let source = Source::from_text("a", format!("{0} fault {0}", "é".repeat(9000)));
    let location = source.location_of(&source.text()[18001..18006]);
    assert_eq!((location.column, &location.excerpt[location.span]), (9002, "fault"));
    assert!(location.excerpt.len() < 200);
    // An offset inside a character must not split it.
    assert_eq!(source.location(1).column, 1);
}

#[test]
fn only_the_bytes_that_are_not_utf8_are_latin1() {
    let source = open(b"# M\xfcller \x80\x9f\ns\xc3\xbc\xc3\x9f\n", true).unwrap();
    assert_eq!(source.text(), "# Müller \u{80}\u{9f}\nsüß\n");
}

#[test]
fn a_change_at_any_poll_gives_an_error_or_a_whole_text() {
    type Change = fn(&mut File);
    let changes: [Change; 3] = [
        |file| file.set_len(100).unwrap(),
        |file| file.write_all(&vec![b'b'; 6 << 20]).unwrap(),
        // As `cp -p` does it.
        |file| {
            let modified = file.metadata().unwrap().modified().unwrap();
            file.write_all(&vec![b'b'; 5 << 20]).and_then(|()| file.set_modified(modified)).unwrap();
        },
    ];
    let (folder, old) = (tempfile::tempdir().unwrap(), "a".repeat(5 << 20));
    let path = folder.path().join("a");
    for (change, map) in changes.into_iter().flat_map(|change| [(change, true), (change, false)]) {
        let mut errors = 0;
        for due in [0, 1, 2, 4, 8, 30, 60] {
            std::fs::write(&path, &old).unwrap();
            let polls = std::cell::Cell::new(0);
            let poll = || {
                if polls.replace(polls.get() + 1) == due {
                    change(&mut File::options().write(true).open(&path).unwrap());
                }
                Ok(())
            };
            match Source::open_polling(&path, &SourceOptions { map }, &poll) {
                Ok(source) => assert!(source.text() == old || source.text() == old.replace('a', "b")),
                Err(error) => errors += usize::from(error.message().contains("changed while")),
            }
        }
        assert!(errors >= 4, "{errors}");
    }
}
