//! Columns of text for a person to read.

use std::io::{self, Write};

use crate::terminal::printable;

/// Rows under a heading. The first columns hold words and are flush left; the rest are flush right.
pub struct Table {
    word_columns: usize,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<'a>(words: &[&str], figures: impl IntoIterator<Item = &'a str>) -> Self {
        let mut table = Self { word_columns: words.len(), rows: Vec::new() };
        table.row(words.iter().map(ToString::to_string).chain(figures.into_iter().map(String::from)));
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().map(|cell| printable(&cell)).collect());
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let width = |column: usize| {
            self.rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
        };
        let widths: Vec<usize> = (0..).map_while(width).collect();
        for row in &self.rows {
            let padded = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                if column < self.word_columns { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
            });
            writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
