//! Why a design needs many devices, in its designer's words: its buses, the rules against copies, and its resets.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::copyable::{copyable_cells, unsettled_inputs};
use super::{Model, Replicate};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::{Fabric, Terminal, bus_name};
use crate::family::Family;
use crate::hypergraph::{NetId, VertexId};
use crate::netlist::{CellId, CellKind, Flat, Naming, WireId};

/// A message names so many buses.
const SHOWN: usize = 6;

pub(crate) struct Causes<'a> {
    pub flat: &'a Flat,
    pub model: &'a Model,
    pub family: Option<&'static Family>,
    /// What the model lets be copied.
    pub replicate: Replicate,
}

/// What keeps logic or a register from being copied. Of several, the last in this order counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bar {
    /// It takes `--replicate logic`, or `--replicate all`.
    Logic,
    Registers,
    /// It is in a synchroniser, makes a clock, is in an IO site, or is under a constraint.
    Kept,
    /// It samples this net, which may change at any time.
    Unsettled(WireId),
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Causes<'_> {
    /// The widest buses among `nets`, and how many nets are left.
    pub fn nets(&self, nets: &[NetId]) -> String {
        let (graph, naming) = (&self.model.graph, Naming::of(self.flat));
        let nets: Vec<_> = nets.iter().copied().filter(|net| net.index() < graph.net_count()).collect();
        let mut widths = BTreeMap::<_, usize>::new();
        for name in nets
            .iter()
            .map(|&net| &self.flat.netlist.names[self.flat.module().wire_name(self.model.wire(net))])
        {
            *widths.entry(bus_name(name)).or_default() += 1;
        }
        let mut buses: Vec<_> =
            widths.into_iter().filter(|&(name, bits)| bits > 1 && !naming.is_made_up(name)).collect();
        buses.sort_by_key(|&(_, bits)| Reverse(bits));
        buses.truncate(SHOWN);
        let rest = nets.len() - buses.iter().map(|&(_, bits)| bits).sum::<usize>();
        let named =
            buses.iter().map(|(name, bits)| format!("`{name}` ({bits} bits)")).collect::<Vec<_>>().join(", ");
        let all = match (named.is_empty(), rest) {
            (true, _) => format!("{} of no bus", counted(rest, "net")),
            (_, 0) => named,
            _ => format!("{named} and {}", counted(rest, "other net")),
        };
        match nets.iter().filter(|&&net| graph.wiring(net).port).count() {
            ports if ports == 0 || ports == nets.len() => all,
            ports => format!("{all}, with {} of the design among them", counted(ports, "port")),
        }
    }

    /// For each vertex of nothing but logic and flip-flops that may not be copied, why not.
    pub fn bars(&self, run: &Run<'_>) -> Result<Vec<Option<Bar>>> {
        let (model, fabric) = (self.model, Fabric::new(self.flat, &self.model.cell_types, run)?);
        let (valid, unsettled) =
            (copyable_cells(&fabric, Replicate::All, run)?, unsettled_inputs(&fabric, run)?);
        let (mut bars, mut never) = (vec![None; model.graph.vertex_count()], Vec::new());
        for cell in fabric.cells().filter(|&cell| !model.is_follower(cell)) {
            let (vertex, is_register) = (model.vertex(cell), fabric.cell_type(cell).is_clocked);
            let bar = match (unsettled.get(&cell), self.replicate) {
                (Some(&net), _) => Some(Bar::Unsettled(net)),
                _ if !valid[cell] => None,
                (_, Replicate::None | Replicate::Logic) if is_register => Some(Bar::Registers),
                (_, Replicate::None) => Some(Bar::Logic),
                _ => continue,
            };
            never.extend(bar.is_none().then_some(vertex));
            bars[vertex] = bars[vertex].max(bar);
        }
        for (vertex, bar) in bars.iter_mut().enumerate().take(model.first_cells.len()) {
            *bar = bar.or((model.copyable.get(vertex) != Some(&true)).then_some(Bar::Kept));
        }
        never.into_iter().for_each(|vertex| bars[vertex] = None);
        Ok(bars)
    }

    /// The rule that bars most of these copies, and the way round it.
    pub fn rule(&self, barred: impl Iterator<Item = (VertexId, Bar)>) -> Option<String> {
        let mut vertices = BTreeMap::<_, BTreeSet<_>>::new();
        barred.for_each(|(vertex, bar)| _ = vertices.entry(bar).or_default().insert(vertex));
        let (bar, vertices) = vertices.into_iter().max_by_key(|(_, vertices)| vertices.len())?;
        let graph = &self.model.graph;
        let driven =
            graph.net_ids().filter(|&net| graph.wiring(net).driver.is_some_and(|it| vertices.contains(&it)));
        let what = format!("the cells that drive {}", self.nets(&driven.collect::<Vec<_>>()));
        Some(match bar {
            Bar::Logic => format!("{what} are copied only with --replicate logic"),
            Bar::Registers => format!("{what} are registers, which are copied only with --replicate all"),
            Bar::Kept => format!(
                "{what} are not copied: they are under a constraint, in a synchroniser or an IO site, or make a clock"
            ),
            Bar::Unsettled(net) => format!(
                "{what} are registers that sample `{}`, which is not in step with their clock, so two copies could \
                 disagree. Pass it through registers of that clock first, and give --replicate all",
                self.flat.wire_label(net)
            ),
        })
    }

    /// Why the design takes much of `resource`, if that is its tiles.
    pub fn resource(&self, resource: &str, run: &Run<'_>) -> Result<Option<String>> {
        let Some((_, per_tile)) =
            self.family.map(|family| family.packer.tile).filter(|tile| tile.0 == resource)
        else {
            return Ok(None);
        };
        let fabric = Fabric::new(self.flat, &self.model.cell_types, run)?;
        let registers: Vec<CellId> =
            fabric.cells().filter(|&cell| fabric.is(cell, CellKind::FlipFlop)).collect();
        let on = |test: fn(Terminal) -> bool| -> BTreeSet<_> {
            registers.iter().flat_map(|&cell| fabric.nets_where(cell, test)).collect()
        };
        let kinds = [
            ("enable", on(|it| it.role.enable)),
            ("clock", on(|it| it.role.clock)),
            ("reset", on(|it| it.role.reset)),
        ];
        let most = kinds.into_iter().max_by_key(|(_, nets)| nets.len());
        let Some((kind, nets)) =
            most.filter(|(_, nets)| nets.len() > 1 && nets.len() * per_tile > registers.len())
        else {
            return Ok(None);
        };
        let mut alike = FxHashMap::<_, usize>::default();
        for (cell, _) in nets.iter().filter_map(|&net| Some((fabric.driver(net)?, net))) {
            let inputs: Vec<_> =
                fabric.terminals(cell).filter(|pin| !pin.is_output()).map(|pin| pin.signal).collect();
            let own = self.flat.module().cell(cell);
            let parameters =
                self.flat.netlist.properties[own.properties].iter().filter(|it| it.is_parameter());
            *alike
                .entry((own.shape, own.cover, parameters.copied().collect::<Vec<_>>(), inputs))
                .or_default() += 1;
        }
        let twins =
            alike.iter().map(|((.., inputs), &count)| (count, inputs.iter().find_map(|it| it.wire()))).max();
        let remedy = match twins {
            Some((count, Some(source))) if 2 * count > nets.len() => format!(
                "Equal cells make {count} of those from `{}`: merge them, as Yosys's `opt_merge -share_all` does",
                self.flat.wire_label(source)
            ),
            _ if kind == "clock" => "Give more of them one clock".into(),
            _ => format!("Have synthesis turn each {kind} of few flip-flops into logic"),
        };
        Ok(Some(format!(
            "Flip-flops that share a {resource} must share their {kind}, and the design's {} have {}. {remedy}",
            registers.len(),
            counted(nets.len(), kind)
        )))
    }
}
