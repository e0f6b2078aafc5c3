//! Keeps a user's name in a CSV file from being run as a formula.

use std::borrow::Cow;
use std::io::Write;

/// Where a spreadsheet that does not split at commas starts a cell, even between our quotes.
const BREAKS: [char; 4] = [';', '\t', '\r', '\n'];

/// A CSV writer that also quotes a field with a semicolon, at which many spreadsheets split.
pub(crate) fn table_writer(out: &mut dyn Write) -> csv::Writer<&mut dyn Write> {
    // The writer quotes whatever holds its comment character, and has no other use for one.
    csv::WriterBuilder::new().comment(Some(b';')).from_writer(out)
}

/// `field`, with a `'` before each part that a spreadsheet would run.
pub(crate) fn guard(field: &str) -> Cow<'_, str> {
    if !field.split_inclusive(BREAKS).any(is_formula) {
        return field.into();
    }
    field.split_inclusive(BREAKS).flat_map(|part| [if is_formula(part) { "'" } else { "" }, part]).collect()
}

/// The field that [`guard`] was given.
pub(crate) fn unguard(field: &str) -> Cow<'_, str> {
    if !field.contains('\'') {
        return field.into();
    }
    let parts = field.split_inclusive(BREAKS);
    parts.map(|part| part.strip_prefix('\'').filter(|part| is_formula(part)).unwrap_or(part)).collect()
}

/// A part that only looks guarded counts too, so that guarding can be undone.
fn is_formula(part: &str) -> bool {
    part.trim_start_matches(['\'', '"', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn no_cell_is_a_formula_at_any_separator_and_the_name_comes_back(name in "[a;=@'\" \t\r\n,-]{0,8}") {
            let mut text = Vec::new();
            table_writer(&mut text).write_record([&*guard(&name), &*guard(&name)]).unwrap();
            for separator in *b",;\t" {
                let mut reader = csv::ReaderBuilder::new();
                reader.has_headers(false).flexible(true).delimiter(separator);
                for record in reader.from_reader(&text[..]).records() {
                    for cell in &record.unwrap() {
                        assert!(!cell.trim_start_matches(' ').starts_with(['=', '@', '-']), "{cell:?}");
                        assert!(separator != b',' || unguard(cell) == name);
                    }
                }
            }
        }
    }
}
