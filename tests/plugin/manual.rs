//! The links of the Markdown pages.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use regex_lite::Regex;

use crate::common::repository;

fn pages(pattern: &str) -> impl Iterator<Item = PathBuf> + use<> {
    glob::glob(&(glob::Pattern::escape(&repository("")) + pattern)).unwrap().map(Result::unwrap)
}

/// A page without its blocks of code, in which `#` begins no heading.
fn prose(page: &Path) -> String {
    read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The anchors that GitHub gives to the headings of `page`.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_relative_link_and_anchor_resolves() {
    let link = Regex::new(r"\]\(([^):#]*)(?:#([^)]*))?\)").unwrap();
    let patterns =
        ["*.md", "docs/**/*.md", "formats/**/*.md", "c_examples/*.md", "fuzz/*.md", "tests/**/*.md"];
    let (mut links, mut broken) = (0, Vec::new());
    for page in patterns.into_iter().flat_map(pages) {
        for found in link.captures_iter(&prose(&page)) {
            let target =
                if found[1].is_empty() { page.clone() } else { page.parent().unwrap().join(&found[1]) };
            let has_heading = |anchor: &str| anchors(&target).iter().any(|known| known == anchor);
            if !target.exists() || found.get(2).is_some_and(|anchor| !has_heading(anchor.as_str())) {
                broken.push(format!("{}: {}", page.display(), &found[0]));
            }
            links += 1;
        }
    }
    assert!(links > 100 && broken.is_empty(), "of {links} links, these are broken: {broken:#?}");
}

#[test]
fn the_indexes_lead_to_every_page() {
    for (index, pattern, prefix) in
        [("README.md", "docs/*.md", "docs/"), ("formats/README.md", "formats/*.md", "")]
    {
        let text = read_to_string(repository(index)).unwrap();
        for page in pages(pattern) {
            let name = page.file_name().unwrap().to_str().unwrap();
            assert!(
                name == "README.md" || text.contains(&format!("({prefix}{name})")),
                "{index} lacks {name}"
            );
        }
    }
}
