//! Files that give a number to each vertex, cell or net: partitions, fix files and weights.
//!
//! Each has two forms: one number on each line, in order; or `name number`, in any order.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::Source;
use super::words::quoted;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::limits::FLAT_CELLS;
use crate::base::spelling::nearest;
use crate::hypergraph::BlockId;

/// The things that a file lists, numbered from 0.
#[derive(Clone, Copy)]
pub(crate) struct Items<'a> {
    /// What one is called: "vertex", "cell", "node" or "net".
    pub noun: &'a str,
    pub count: usize,
    /// `None` where they have no names, and a file may call them by their number from 1.
    pub name: Option<&'a dyn Fn(usize) -> String>,
}

impl Items<'_> {
    fn name(&self, item: usize) -> String {
        self.name.map_or_else(|| (item + 1).to_string(), |name| name(item))
    }
}

/// The block of every item. With `k`, blocks must be below it.
pub(crate) fn read_partition(source: &Source, items: Items<'_>, k: Option<usize>) -> Result<Vec<BlockId>> {
    let blocks = read(source, items, &[], |word| block(word, k))?;
    let missing = |item| {
        let cause = format!("{} {} is given no block", items.noun, quoted(&items.name(item)));
        source.file_error(
            cause,
            format!("list every {}, and check that the file is for this design", items.noun),
        )
    };
    blocks.into_iter().enumerate().map(|(item, block)| block.ok_or_else(|| missing(item))).collect()
}

/// The block of each item that is fixed. One that is free has -1, or in the named form is left out.
pub(crate) fn read_fixed(
    source: &Source,
    items: Items<'_>,
    k: Option<usize>,
) -> Result<Vec<Option<BlockId>>> {
    let blocks = read(source, items, &[], |word| (word != "-1").then(|| block(word, k)).transpose())?;
    Ok(blocks.into_iter().map(Option::flatten).collect())
}

/// The same for a partition to start from, with the names in it that no item has.
pub(crate) fn read_start(
    source: &Source,
    items: Items<'_>,
    k: usize,
) -> Result<(Vec<Option<BlockId>>, Vec<String>)> {
    let lines = source.text().split('\n').map(str::trim_ascii).filter(|line| !is_comment(line));
    let mut names =
        lines.filter_map(|line| Some(line.rsplit_once([' ', '\t'])?.0.trim_ascii_end())).peekable();
    let known = names.peek().map(|_| Directory::new(items, &[]).first).unwrap_or_default();
    let strangers: Vec<_> =
        names.filter(|&name| !known.contains_key(name)).map(|name| (name.to_owned(), None)).collect();
    let blocks =
        read(source, items, &strangers, |word| (word != "-1").then(|| block(word, Some(k))).transpose())?;
    Ok((
        blocks.into_iter().map(Option::flatten).collect(),
        strangers.into_iter().map(|(name, _)| name).collect(),
    ))
}

/// The item and the block of each `name block` line. An item may be in any number of blocks.
pub(crate) fn read_members(source: &Source, items: Items<'_>) -> Result<Vec<(usize, BlockId)>> {
    let (directory, mut members) = (Directory::new(items, &[]), Vec::new());
    for line in source.text().split('\n').map(str::trim_ascii).filter(|line| !line.is_empty()) {
        let (name, word) = line.rsplit_once([' ', '\t']).unwrap_or((line, ""));
        match directory.first.get(name.trim_ascii_end()).filter(|_| !word.is_empty()) {
            Some(&Some(item)) => {
                members.push((item, block(word, None).map_err(|error| error.at(source.location_of(word)))?));
            }
            _ if is_comment(line) => {}
            _ => return Err(directory.unknown(name, word).at(source.location_of(name))),
        }
    }
    Ok(members)
}

/// The weight of each item that the file lists.
///
/// `aliases` are other names of nets, with the net of each; `None` for one that has no part in the cut.
pub(crate) fn read_weights(
    source: &Source,
    items: Items<'_>,
    aliases: &[(String, Option<usize>)],
) -> Result<Vec<Option<Decimal>>> {
    let weight = |word: &str| {
        let weight = Decimal::parse(word).filter(|&weight| weight <= Decimal::from(u32::MAX));
        weight.ok_or_else(|| {
            Error::input(format!("{} is not a weight", quoted(word)), "use a number from 0 to 2^32 - 1")
        })
    };
    read(source, items, aliases, weight)
}

/// Writes `name block` for items that have names, and else only the block.
pub(crate) fn write_partition(
    items: Items<'_>,
    blocks: impl IntoIterator<Item = BlockId>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (mut digits, mut line) = (itoa::Buffer::new(), String::new());
    for (item, block) in blocks.into_iter().enumerate() {
        line.clear();
        if let Some(name) = items.name {
            line.push_str(&on_one_line(name(item)));
            line.push(' ');
        }
        line.push_str(digits.format(block.0));
        line.push('\n');
        out.write_all(line.as_bytes())?;
    }
    Ok(())
}

/// How an item is listed: by its name, or else by its number from 1.
pub(crate) fn label(items: Items<'_>, item: usize) -> String {
    on_one_line(items.name(item))
}

/// How a name is listed. Only JSON has names that this changes.
pub(crate) fn on_one_line(name: String) -> String {
    let plain = !name.is_empty() && name.trim_ascii().len() == name.len() && !name.contains(['\n', '\r']);
    if plain { name } else { format!("{name:?}") }
}

fn block(word: &str, k: Option<usize>) -> Result<BlockId> {
    let limit = k.unwrap_or(FLAT_CELLS.most as usize);
    word.parse().ok().filter(|&block| block < limit).map(BlockId::new).ok_or_else(|| {
        let last = k.map_or_else(|| "up".into(), |k| format!("to {}", k.saturating_sub(1)));
        Error::input(format!("{} is not a block", quoted(word)), format!("use a whole number from 0 {last}"))
    })
}

fn is_comment(line: &str) -> bool {
    line.starts_with(['%', '#'])
}

/// The value of each item that the file lists, in whichever form it has.
fn read<T>(
    source: &Source,
    items: Items<'_>,
    aliases: &[(String, Option<usize>)],
    parse: impl Fn(&str) -> Result<T>,
) -> Result<Vec<Option<T>>> {
    if source.is_blank() && items.count > 0 {
        let remedy = "check the step that wrote it; a file that is meant to list nothing needs a comment";
        return Err(source.file_error("the file is empty", remedy));
    }
    let lines = source.text().split('\n').map(str::trim_ascii).filter(|line| !line.is_empty());
    let parse = |word: &str| parse(word).map_err(|error| error.at(source.location_of(word)));
    let plain = lines.clone().filter(|line| !is_comment(line));
    if plain.clone().next().is_none_or(|line| line.contains([' ', '\t'])) {
        return read_named(source, lines, Directory::new(items, aliases), parse);
    }
    let values = plain.clone().map(|word| parse(word).map(Some)).collect::<Result<Vec<_>>>()?;
    if values.len() != items.count {
        let cause = format!("the file has {} entries, and the design needs {}", values.len(), items.count);
        let remedy =
            format!("give one line for each {}, and check that the file is for this design", items.noun);
        return Err(source.error_at(plain.take(items.count + 1).last().unwrap_or_default(), cause, remedy));
    }
    Ok(values)
}

fn read_named<'s, T>(
    source: &Source,
    lines: impl Iterator<Item = &'s str>,
    directory: Directory<'_>,
    parse: impl Fn(&str) -> Result<T>,
) -> Result<Vec<Option<T>>> {
    let Items { noun, count, .. } = directory.items;
    let mut values: Vec<Option<T>> = std::iter::repeat_with(|| None).take(count).collect();
    let mut next = directory.first.clone();
    for line in lines {
        let (name, word) = line.rsplit_once([' ', '\t']).unwrap_or((line, ""));
        let name = name.trim_ascii_end();
        // A name may begin like a comment.
        let Some(entry) = next.get_mut(name).filter(|_| !word.is_empty()) else {
            match is_comment(line) {
                true => continue,
                false => return Err(directory.unknown(name, word).at(source.location_of(name))),
            }
        };
        let value = parse(word)?;
        let Some(item) = *entry else { continue };
        if values[item].replace(value).is_some() {
            return Err(source.error_at(
                name,
                format!("{noun} {} is listed twice", quoted(name)),
                "keep one line",
            ));
        }
        *entry = directory.namesakes.get(&item).copied().or(*entry);
    }
    Ok(values)
}

/// Items by name. Those that share a name are listed in their order.
struct Directory<'a> {
    items: Items<'a>,
    first: FxHashMap<String, Option<usize>>,
    namesakes: FxHashMap<usize, usize>,
}

impl<'a> Directory<'a> {
    fn new(items: Items<'a>, aliases: &[(String, Option<usize>)]) -> Self {
        let (mut first, mut namesakes) = (FxHashMap::default(), FxHashMap::default());
        for item in (0..items.count).rev() {
            if let Some(Some(later)) = first.insert(on_one_line(items.name(item)), Some(item)) {
                namesakes.insert(item, later);
            }
        }
        for (name, item) in aliases {
            first.entry(on_one_line(name.clone())).or_insert(*item);
        }
        Self { items, first, namesakes }
    }

    fn unknown(&self, name: &str, word: &str) -> Error {
        let noun = self.items.noun;
        if word.is_empty() {
            return Error::input(
                format!("{} stands alone", quoted(name)),
                format!("give a {noun} and then its number"),
            );
        }
        let names: Vec<_> = (0..self.items.count).map(|item| self.items.name(item)).collect();
        let remedy =
            match nearest(name, names.iter().map(AsRef::as_ref)).filter(|_| self.items.name.is_some()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "check that the file is for this design".into(),
            };
        Error::input(format!("the design has no {noun} {}", quoted(name)), remedy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [&str; 6] = ["u1/q", "#odd", "two words", "u1/q", "7", " line\nbreak"];
    const CELLS: Items<'_> = Items { noun: "cell", count: 6, name: Some(&|cell| NAMES[cell].into()) };
    const VERTICES: Items<'_> = Items { noun: "vertex", count: 6, name: None };

    fn source(text: &str) -> Source {
        Source::from_text("a.part", text)
    }

    #[test]
    fn both_forms_come_back_as_written() {
        let blocks = [2, 1, 0, 1, 12, 3].map(BlockId);
        for items in [CELLS, VERTICES] {
            let mut text = b"# a comment 1\n\n".to_vec();
            write_partition(items, blocks, &mut text).unwrap();
            let source = source(str::from_utf8(&text).unwrap());
            assert_eq!(read_partition(&source, items, None).unwrap(), blocks);
            assert_eq!(read_partition(&source, CELLS, Some(13)).unwrap(), blocks);
        }
    }

    #[test]
    fn a_fix_file_leaves_the_rest_free() {
        let expected = [None, None, Some(BlockId(1)), None, None, None];
        for (items, text) in
            [(VERTICES, "-1\n-1\n1\n-1\n-1\n-1"), (VERTICES, "3 1"), (CELLS, "two words\t1\n7 -1")]
        {
            assert_eq!(read_fixed(&source(text), items, Some(2)).unwrap(), expected);
        }
    }

    #[test]
    fn net_weights_keep_their_decimals() {
        let aliases = [("alias".into(), Some(4)), ("gnd".into(), None)];
        let read = read_weights(&source("u1/q 0.25\nalias 3\ngnd 9\n"), CELLS, &aliases).unwrap();
        assert_eq!(read, ["0.25", "", "", "", "3", ""].map(Decimal::parse));
    }

    #[test]
    fn errors_give_the_place_and_the_cause() {
        for (text, expected) in [
            (" \n", "a.part: the file is empty"),
            ("0\n1\n", "a.part:2:1: the file has 2 entries, and the design needs 6"),
            ("0\n2\n", "a.part:2:1: `2` is not a block\n  fix: use a whole number from 0 to 1"),
            ("u1/Q 0", "a.part:1:1: the design has no cell `u1/Q`\n  fix: did you mean `u1/q`?"),
            ("7 0\n7 1", "a.part:2:1: cell `7` is listed twice"),
            ("7 0\nu1/q", "a.part:2:1: `u1/q` stands alone"),
            ("7 0", "a.part: cell `u1/q` is given no block"),
        ] {
            let message = read_partition(&source(text), CELLS, Some(2)).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
