//! Telling whether a file of the folder, or a field of its summary, has been edited since it was written.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use flate2::Crc;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The field of `assignment.json` that holds them.
const FIELD: &str = "checksums";

/// CRC-32s in hexadecimal. They notice an edit, and are no defence against forgery.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Checksums {
    pub files: BTreeMap<String, String>,
    /// Of the summary's other fields.
    pub fields: BTreeMap<String, String>,
}

impl Checksums {
    pub fn note_fields(&mut self, summary: &Map<String, Value>) {
        let fields = summary.iter().filter(|(name, _)| *name != FIELD);
        self.fields = fields.map(|(name, value)| (name.clone(), of_value(value))).collect();
    }

    /// A field that `summary` has lost, or has with another meaning.
    pub fn changed_field(&self, summary: &Map<String, Value>) -> Option<&str> {
        let mut fields = self.fields.iter();
        fields
            .find(|&(name, sum)| summary.get(name).map(of_value).as_ref() != Some(sum))
            .map(|found| &**found.0)
    }

    /// Whether `summary` has a changed field, or one of the user's own.
    pub fn is_edited(&self, summary: &Map<String, Value>) -> bool {
        self.changed_field(summary).is_some() || summary.len() != self.fields.len() + 1
    }
}

/// Carriage returns do not count, since version control adds them unasked.
pub(super) fn of_file(path: &Path) -> io::Result<String> {
    let (mut file, mut crc) = (BufReader::with_capacity(1 << 16, File::open(path)?), Crc::new());
    while let block @ [_, ..] = file.fill_buf()? {
        let (mut start, length) = (0, block.len());
        for end in memchr::memchr_iter(b'\r', block).chain([length]) {
            crc.update(&block[start..end]);
            start = end + 1;
        }
        file.consume(length);
    }
    Ok(format!("{:08x}", crc.sum()))
}

/// Layout, the order of keys and the spelling of numbers do not count.
fn of_value(value: &Value) -> String {
    fn add(value: &Value, crc: &mut Crc) {
        match value {
            Value::Number(number) => crc.update(&number.as_f64().unwrap_or(0.0).to_le_bytes()),
            Value::Array(items) => items.iter().for_each(|item| add(item, crc)),
            Value::Object(fields) => {
                for (name, value) in fields.iter().collect::<BTreeMap<_, _>>() {
                    crc.update(name.as_bytes());
                    add(value, crc);
                }
            }
            _ => crc.update(value.to_string().as_bytes()),
        }
        crc.update(b",");
    }
    let mut crc = Crc::new();
    add(value, &mut crc);
    format!("{:08x}", crc.sum())
}
