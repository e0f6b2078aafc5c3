//! Which modules use which: the order to read them in, and the top.

use rustc_hash::FxHashMap;

use super::outline::Outline;
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::syntax::token::any;

/// The module that Vivado appends, which only its simulation models refer to.
const GLOBAL_SIGNALS: &str = "glbl";

pub struct Hierarchy<'a> {
    pub outlines: &'a [Outline<'a>],
    pub positions: FxHashMap<&'a str, usize>,
    pub children: Vec<Vec<usize>>,
    /// Each module after those that it uses, wherever there is no cycle.
    pub order: Vec<usize>,
    /// Whether anything but a test bench has an instance of the module.
    pub used: Vec<bool>,
}

/// Keeps one definition of each module. It may be repeated, or have stubs beside it, but not differ.
pub fn distinct(outlines: Vec<Outline<'_>>) -> Outcome<Vec<Outline<'_>>> {
    let (mut kept, mut positions) = (Vec::<Outline<'_>>::new(), FxHashMap::default());
    for outline in outlines {
        let position = *positions.entry(outline.name).or_insert(kept.len());
        match kept.get_mut(position) {
            None => kept.push(outline),
            Some(earlier) if outline.is_stub() || tokens(earlier.text).eq(tokens(outline.text)) => {}
            Some(earlier) if earlier.is_stub() => *earlier = outline,
            Some(_) => {
                let cause = format!("module `{}` is defined twice, in different ways", outline.name);
                return Err(Fault::at(outline.name, cause, "rename one of them, or leave its file out"));
            }
        }
    }
    Ok(kept)
}

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    nom::combinator::iterator(text, any)
}

fn is_bench(outline: &Outline<'_>) -> bool {
    let has_ports = outline.port_list.is_some_and(|list| tokens(list).nth(1) != Some(")"));
    outline.name == GLOBAL_SIGNALS || (!has_ports && outline.is_procedural)
}

impl<'a> Hierarchy<'a> {
    pub fn new(outlines: &'a [Outline<'a>]) -> Self {
        let positions: FxHashMap<_, _> =
            outlines.iter().enumerate().map(|(at, outline)| (outline.name, at)).collect();
        let defined = |outline: &Outline<'_>| {
            outline.uses.iter().filter_map(|name| positions.get(name).copied()).collect()
        };
        let children: Vec<Vec<usize>> = outlines.iter().map(defined).collect();
        let mut used = vec![false; outlines.len()];
        for (_, children) in outlines.iter().zip(&children).filter(|(outline, _)| !is_bench(outline)) {
            children.iter().for_each(|&child| used[child] = true);
        }
        let order = children_first(&children, 0..outlines.len());
        Self { outlines, positions, children, order, used }
    }

    /// `roots` and the modules under them, each after those that it uses.
    pub fn under(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        children_first(&self.children, roots)
    }

    /// The modules that could be the top, the likeliest first: one that says so, then a netlist or what
    /// holds one, and then by the length of its text and of that under it.
    pub fn tops(&self, is_netlist: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut weights = vec![0_u64; self.outlines.len()];
        for &module in &self.order {
            let below = self.children[module].iter().map(|&child| weights[child]);
            weights[module] = below.fold(self.outlines[module].text.len() as u64, u64::saturating_add);
        }
        let mut tops: Vec<usize> = (0..self.outlines.len()).filter(|&module| !self.used[module]).collect();
        let rank = |&module: &usize| {
            let outline = &self.outlines[module];
            let holds_netlist =
                is_netlist(module) || self.children[module].iter().any(|&child| is_netlist(child));
            let is_design = !is_bench(outline) && !outline.is_primitive && !outline.is_cell;
            std::cmp::Reverse((
                is_design,
                outline.has_attribute("top"),
                holds_netlist,
                !outline.is_stub(),
                weights[module],
            ))
        };
        tops.sort_by_key(rank);
        tops
    }

    /// Whether a reader would think of `module` as a design of its own.
    pub fn is_design(&self, module: usize) -> bool {
        let outline = &self.outlines[module];
        !is_bench(outline)
            && (outline.is_encrypted || !outline.is_stub())
            && !outline.is_primitive
            && !outline.is_cell
    }
}

/// A depth-first search with a stack of its own, since a chain of modules may be as long as its file.
fn children_first(children: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let (mut order, mut seen, mut stack) = (Vec::new(), vec![false; children.len()], Vec::new());
    for root in roots {
        if !std::mem::replace(&mut seen[root], true) {
            stack.push((root, children[root].iter()));
        }
        while let Some((module, rest)) = stack.last_mut() {
            match rest.find(|&&child| !std::mem::replace(&mut seen[child], true)) {
                Some(&child) => stack.push((child, children[child].iter())),
                None => {
                    order.push(*module);
                    stack.pop();
                }
            }
        }
    }
    order
}
