//! What a constraint file or a Makefile says to its tool, without comments, layout or line ends.

use crate::family::Syntax;

/// Stands for a package pin, which the pin list has.
const PIN: &str = "PIN";

/// The commands of a constraint file, with single spaces between their words.
///
/// Our reader takes more than nextpnr does, so two files that it reads alike may build differently. Two with
/// the same statements and the same pins do not.
pub(crate) fn of_constraints(text: &str, syntax: Syntax) -> Vec<String> {
    let (comments, ends): (&[&str], &[char]) = match syntax {
        Syntax::Pcf => (&["#"], &['\n']),
        Syntax::Lpf => (&["#", "//"], &[';']),
        Syntax::Xdc => (&["#"], &['\n', ';']),
    };
    let statement = |text: &str| {
        let mut words: Vec<_> = text.split_whitespace().map(plain_number).collect();
        let pin = match &**words.first()? {
            "set_io" => Some(words.len() - 1),
            _ => {
                words.iter().position(|word| word == "SITE" || word.ends_with("PACKAGE_PIN")).map(|at| at + 1)
            }
        };
        pin.and_then(|pin| words.get_mut(pin)).into_iter().for_each(|word| *word = PIN.into());
        Some(words.join(" "))
    };
    without_comments(text, comments).split(ends).filter_map(statement).collect()
}

/// The lines of a Makefile, with single spaces between their words. Those of a recipe keep their tab.
pub(crate) fn of_makefile(text: &str) -> Vec<String> {
    // To make, a backslash continues a comment too.
    let text = text.lines().collect::<Vec<_>>().join("\n").replace("\\\n", " ");
    let line = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        (!words.is_empty())
            .then(|| if line.starts_with('\t') { "\t" } else { "" }.to_owned() + &words.join(" "))
    };
    without_comments(&text, &["#"]).lines().filter_map(line).collect()
}

fn without_comments(text: &str, marks: &[&str]) -> String {
    let code = |line: &str| marks.iter().filter_map(|mark| line.find(mark)).min().unwrap_or(line.len());
    text.lines().flat_map(|line| [&line[..code(line)], "\n"]).collect()
}

/// `25.0` as `25`. Any other word stays as it is.
fn plain_number(word: &str) -> String {
    let has_fraction = word.contains('.') && word.parse::<f64>().is_ok() && !word.contains(['e', 'E']);
    if has_fraction { word.trim_end_matches('0').trim_end_matches('.') } else { word }.into()
}
