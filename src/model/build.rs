//! Making a [`Model`]: of single cells for `partition`, or of groups and resources for `assign`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checks::{check_cells, check_wiring};
use super::device_wide::Server;
use super::groups::{Bond, Groups};
use super::{Demands, Model, Replicate, Traits, copyable_cells, weights};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::family::Packing;
use crate::hypergraph::{HypergraphBuilder, Scale, VertexId, Weight, Wiring};
use crate::netlist::{CellId, CellKind, Direction, Flat, WireId};
use crate::target::DeviceLibrary;

pub(super) fn of_cells(flat: &Flat, replicate: Replicate, run: &Run<'_>) -> Result<Model> {
    let cell_types = CellTypes::new(&flat.netlist, &[]);
    let fabric = &Fabric::new(flat, &cell_types, run)?;
    let nets = &fabric.nets;
    nets.check_drivers(flat, false)?;
    nets.warn_of_undriven(flat, run);
    let first_cells: Vec<CellId> = flat.module().cell_ids().collect();
    let vertices: Vec<_> = first_cells.iter().map(|cell| VertexId::new(cell.index())).collect();
    let mut builder = HypergraphBuilder::new(1);
    let (areas, scale) = weights::areas(flat, run)?;
    for weight in areas {
        builder.add_vertex(&[weight])?;
    }
    let mut wires = Vec::new();
    for wire in flat.nets().filter(|&wire| nets.joins(wire)) {
        run.poll(wires.len())?;
        let driver = sole(nets.drivers(wire).map(|cell| vertices[cell]));
        let wiring = Wiring { driver, port: nets.ends(wire).is_port(), ..Wiring::default() };
        builder.add_wired_net(nets.pins(wire).iter().map(|pin| vertices[pin.cell]), 1, wiring)?;
        wires.push(wire);
    }
    let copyable = match replicate {
        Replicate::None => Vec::new(),
        _ => copyable_cells(fabric, replicate, run)?,
    };
    let (bonds, followers, outlets, traits) = Default::default();
    Ok(Model {
        graph: builder.build().with_scales(scale, Scale::default()),
        copyable,
        cell_types,
        rivals: Vec::new(),
        vertices,
        first_cells,
        bonds,
        followers,
        outlets,
        wires,
        traits,
    })
}

pub(super) fn for_devices(
    flat: &Flat,
    library: &DeviceLibrary,
    replicate: Replicate,
    demands: &Demands,
    run: &Run<'_>,
) -> Result<Model> {
    let (cell_types, family) = (weights::cell_types(flat, library)?, library.silicon.family);
    check_cells(flat, &cell_types, library, run)?;
    let fabric = &Fabric::new(flat, &cell_types, run)?;
    fabric.nets.check_drivers(flat, true)?;
    fabric.nets.warn_of_undriven(flat, run);
    if family.is_some() && !library.silicon.as_written {
        check_wiring(fabric, &library.silicon, run)?;
    }
    let clocks = fabric.clock_nets();
    run.check()?;
    let mut follows = match family {
        Some(_) => choose_followers(fabric, &clocks, replicate, demands),
        None => vec![false; flat.module().cell_count()],
    };
    let (mut copied, mut single) = (Vec::new(), Vec::new());
    for Server { cell, served, is_copied, .. } in fabric.device_wide_cells(&follows, library, run)? {
        if is_copied { &mut copied } else { &mut single }.push((cell, served));
    }
    copied.iter().for_each(|&(cell, _)| follows[cell] = true);
    let packing = family.map(|family| Packing::new(fabric, family, run)).transpose()?.unwrap_or_default();
    let mut groups = Groups::new(fabric, &follows, demands);
    run.check()?;
    let io_links = fabric.io_links(&demands.registered);
    for &(cell, net) in &io_links {
        groups.tie_all(fabric.io_cells(cell, net).chain([cell]), Bond::IoSite);
        groups.uncopied.push(cell);
    }
    if run.allows(Code::DeviceWideCell) {
        run.warn_of(Code::DeviceWideCell, single.iter().map(|&(cell, _)| flat.cell_label(cell)), |cells| {
            format!("these cells are not copied, and serve only their own device: {cells}")
        });
    } else {
        for (cell, served) in single {
            groups.tie_all(served.into_iter().chain([cell]), Bond::DeviceWide(cell));
        }
    }
    if let Some(family) = family {
        tie_for_real_parts(&mut groups, fabric, &packing, demands);
        if !demands.cut_clocks {
            let trees =
                if demands.fixed_board { Vec::new() } else { fabric.clock_trees(&clocks, &family.startup) };
            let looped = trees.iter().zip(fabric.may_be_looped(&trees)).filter(|found| found.1);
            groups.tie_inside_clocks(
                &clocks,
                &looped.map(|(tree, _)| tree.nets[0]).collect::<Vec<_>>(),
                &copied,
            );
        }
    }
    let outlets = family.map(|_| fabric.outlets(&follows, run)).unwrap_or_default();
    run.check()?;
    let vertices = Vertices::new(fabric, &follows, &mut groups, &outlets, copied);
    let rivals = vertices.rivals()?;

    let mut builder = HypergraphBuilder::new(weights::count(library));
    for vertex in vertices.weigh(&packing, library).chunks(weights::count(library)) {
        builder.add_vertex(vertex)?;
    }
    run.check()?;
    let resets = family.map(|_| fabric.reset_nets(&clocks));
    let (wires, traits) =
        vertices.add_nets(&mut builder, &outlets, &io_links, (&clocks, resets.as_deref()), run)?;
    let copyable = match replicate {
        Replicate::None => Vec::new(),
        _ => vertices.copyable(&copyable_cells(fabric, replicate, run)?, &groups.uncopied),
    };
    run.check()?;
    let Vertices { of_cell, first_cells, bonds, followers, outlets, .. } = vertices;
    Ok(Model {
        graph: builder.build(),
        copyable,
        cell_types,
        rivals,
        vertices: of_cell,
        first_cells,
        bonds,
        followers,
        outlets,
        wires,
        traits,
    })
}

/// Constants and the buffers of clocks, and of what a board brings like one, always follow. Other
/// buffers do where nothing speaks against it.
fn choose_followers(
    fabric: &Fabric<'_>,
    clocks: &[bool],
    replicate: Replicate,
    demands: &Demands,
) -> Vec<bool> {
    let single: FxHashSet<_> =
        demands.together.iter().flatten().chain(&demands.uncopied).chain(&demands.loose).collect();
    let buffered = |net| {
        fabric.readers(net).filter(|&cell| fabric.may_follow(cell)).flat_map(|cell| fabric.outputs(cell))
    };
    let direct = fabric.spread(demands.direct.iter().copied(), buffered);
    fabric.followers(|cell| {
        let is_needed =
            fabric.is(cell, CellKind::Constant) || fabric.outputs(cell).any(|net| clocks[net] || direct[net]);
        is_needed || (replicate != Replicate::None && !demands.fixed_board && !single.contains(&cell))
    })
}

fn tie_for_real_parts(groups: &mut Groups<'_>, fabric: &Fabric<'_>, packing: &Packing, demands: &Demands) {
    let loose: FxHashSet<_> = demands.loose.iter().collect();
    for &pair in packing.pairs.iter().filter(|pair| !pair.iter().any(|cell| loose.contains(cell))) {
        // A gain in packing is no reason to make one of two groups that the user has made.
        let bonds = pair.map(|cell| groups.first(cell)).map(|first| groups.bond(first));
        if bonds != [Some(Bond::Constraint); 2] {
            groups.tie_all(pair, Bond::Packing);
        }
    }
    for (first, second) in fabric.unmarked_stages().filter(|(a, b)| !(loose.contains(a) && loose.contains(b)))
    {
        groups.tie_all([first, second], Bond::Synchroniser);
        groups.uncopied.push(first);
    }
}

/// The vertices, as [`Model`] keeps them.
struct Vertices<'a> {
    fabric: &'a Fabric<'a>,
    follows: &'a [bool],
    count: usize,
    of_cell: Vec<VertexId>,
    first_cells: Vec<CellId>,
    bonds: FxHashMap<VertexId, Bond>,
    followers: FxHashMap<CellId, Vec<VertexId>>,
    outlets: FxHashMap<WireId, VertexId>,
    /// The vertices that each device-wide follower serves.
    served: FxHashMap<CellId, Vec<VertexId>>,
    /// The vertices of the outlets that read each net.
    tapping: FxHashMap<WireId, Vec<VertexId>>,
}

impl<'a> Vertices<'a> {
    fn new(
        fabric: &'a Fabric<'a>,
        follows: &'a [bool],
        groups: &mut Groups<'_>,
        outlets: &[WireId],
        served: Vec<(CellId, Vec<CellId>)>,
    ) -> Self {
        let cells = fabric.flat.module().cell_ids();
        let (mut of_cell, mut first_cells) = (vec![VertexId::new(0); follows.len()], Vec::new());
        let mut bonds = FxHashMap::default();
        for cell in cells.filter(|&cell| !follows[cell]) {
            let first = groups.first(cell);
            if first == cell {
                of_cell[cell] = VertexId::new(first_cells.len());
                bonds.extend(groups.bond(cell).map(|bond| (of_cell[cell], bond)));
                first_cells.push(cell);
            }
            of_cell[cell] = of_cell[first];
        }
        let of_cells = |cells: Vec<CellId>| cells.into_iter().map(|cell| of_cell[cell]).collect();
        let served = served.into_iter().map(|(cell, cells)| (cell, of_cells(cells))).collect();
        let (count, (followers, none, tapping)) = (first_cells.len(), Default::default());
        let mut this = Self {
            fabric,
            follows,
            count,
            of_cell,
            first_cells,
            bonds,
            followers,
            outlets: none,
            served,
            tapping,
        };
        outlets.iter().for_each(|&bit| this.add_outlet(bit));
        for cell in fabric.flat.module().cell_ids().filter(|&cell| follows[cell]) {
            let mut served = this.served.get(&cell).cloned().unwrap_or_default();
            fabric.outputs(cell).for_each(|net| this.collect_pins(net, &mut served));
            served.sort_unstable();
            served.dedup();
            this.of_cell[cell] = served[0];
            this.followers.insert(cell, served);
        }
        this
    }

    /// An outlet is with the cell that drives it, buffers aside; that way it never cuts a net.
    fn add_outlet(&mut self, bit: WireId) {
        let (fabric, net) = (self.fabric, self.fabric.flat.net(bit).wire());
        let before =
            |&net: &WireId| fabric.inputs(fabric.driver(net).filter(|&cell| self.follows[cell])?).next();
        let source = std::iter::successors(net, before).last();
        let driver = source.and_then(|net| fabric.nets.drivers(net).find(|&cell| !self.follows[cell]));
        let vertex = driver.map_or(VertexId::new(self.count), |cell| self.of_cell[cell]);
        self.count += usize::from(driver.is_none());
        self.outlets.insert(bit, vertex);
        net.into_iter().for_each(|net| self.tapping.entry(net).or_default().push(vertex));
    }

    /// Adds to `pins` the vertices on `net`, and those behind its followers.
    fn collect_pins(&self, net: WireId, pins: &mut Vec<VertexId>) {
        self.fabric.through_followers(net, self.follows, &mut |net| {
            for pin in self.fabric.nets.pins(net) {
                match self.follows[pin.cell] {
                    false => pins.push(self.of_cell[pin.cell]),
                    true => pins.extend(self.served.get(&pin.cell).into_iter().flatten()),
                }
            }
            pins.extend(self.tapping.get(&net).into_iter().flatten());
        });
    }

    /// For each site that several cells ask for, their vertices.
    fn rivals(&self) -> Result<Vec<Vec<VertexId>>> {
        let vertices = |(site, cells): (String, Vec<CellId>)| {
            let placed = cells.into_iter().filter(|&cell| !self.follows[cell]);
            let mut placed: Vec<_> = placed.map(|cell| (self.of_cell[cell], cell)).collect();
            placed.sort_unstable();
            let Some(pair) = placed.windows(2).find(|pair| pair[0].0 == pair[1].0) else {
                return Ok(placed.into_iter().map(|(vertex, _)| vertex).collect());
            };
            let [first, second] = [0, 1].map(|index| self.fabric.flat.cell_label(pair[index].1));
            Err(Error::infeasible(
                format!("`{first}` and `{second}` must share a device, and both need its site {site}"),
                "give one of them another site",
            ))
        };
        self.fabric.contested_sites()?.into_iter().map(vertices).collect()
    }

    fn weigh(&self, packing: &Packing, library: &DeviceLibrary) -> Vec<Weight> {
        let mut sums = weights::summed(self.fabric, library, &self.of_cell, self.count);
        for &(cell, resource, amount) in &packing.charges {
            if let Some(resource) = library.resources().iter().position(|name| name == resource) {
                let sum = &mut sums[self.of_cell[cell].index() * weights::count(library) + resource];
                *sum = sum.saturating_add(amount).max(0);
            }
        }
        sums
    }

    /// Returns the wire and the traits of each net. Only real parts have `resets`.
    fn add_nets(
        &self,
        builder: &mut HypergraphBuilder,
        outlets: &[WireId],
        io_links: &[(CellId, WireId)],
        (clocks, resets): (&[bool], Option<&[bool]>),
        run: &Run<'_>,
    ) -> Result<(Vec<WireId>, Vec<Traits>)> {
        let (fabric, follows) = (self.fabric, self.follows);
        let cells = fabric.cells().filter(|&cell| !follows[cell]);
        let pads: FxHashSet<_> = cells.flat_map(|cell| fabric.nets_where(cell, |pin| pin.role.pad)).collect();
        let linked: FxHashSet<_> = io_links.iter().map(|&(_, net)| net).collect();
        let (mut wires, mut all_traits, mut pins) = (Vec::new(), Vec::new(), Vec::new());
        let is_cut = |&net: &WireId| fabric.nets.joins(net) || self.tapping.contains_key(&net);
        for net in fabric.flat.nets().filter(is_cut) {
            run.poll(wires.len())?;
            if fabric.driver(net).is_some_and(|cell| follows[cell]) {
                continue;
            }
            let outside = fabric.port_direction(net);
            let pad = outside.filter(|_| pads.contains(&net));
            let drivers =
                || fabric.nets.drivers(net).filter(|&cell| !follows[cell] && pad != Some(Direction::Input));
            let reset = resets.is_some_and(|resets| resets[net] || fabric.is_named_as_reset(net));
            let combinational = !clocks[net] && drivers().any(|cell| is_logic(fabric, cell));
            let weight = if resets.is_some() && combinational { crossing_weight(fabric, net) } else { 1 };
            let driver = sole(drivers().map(|cell| self.of_cell[cell]));
            self.collect_pins(net, &mut pins);
            let wiring = Wiring { driver, port: outside.is_some(), ..Wiring::default() };
            builder.add_wired_net(pins.drain(..), weight, wiring)?;
            wires.push(net);
            let at_pin = outside.is_some()
                && (linked.contains(&net)
                    || fabric
                        .nets
                        .pins(net)
                        .iter()
                        .any(|pin| !follows[pin.cell] && needs_pin(fabric, pin.cell, net)));
            let floats = outside.is_some() && drivers().any(|cell| fabric.may_float(cell));
            all_traits.push(Traits { clock: clocks[net], reset, combinational, pad, at_pin, floats });
        }
        for bit in outlets {
            let vertex = self.outlets[bit];
            builder.add_wired_net(
                [vertex],
                1,
                Wiring { driver: Some(vertex), port: true, ..Wiring::default() },
            )?;
            wires.push(*bit);
            all_traits.push(Traits::default());
        }
        Ok((wires, all_traits))
    }

    /// A group may be copied if each of its cells may.
    fn copyable(&self, cells: &[bool], uncopied: &[CellId]) -> Vec<bool> {
        let mut copyable: Vec<_> = (0..self.count).map(|vertex| vertex < self.first_cells.len()).collect();
        let fixed =
            self.fabric.flat.module().cell_ids().filter(|&cell| !cells[cell]).chain(uncopied.iter().copied());
        fixed.filter(|&cell| !self.follows[cell]).for_each(|cell| copyable[self.of_cell[cell]] = false);
        copyable
    }
}

/// Whether `cell` is part of an IO site, and `net` is its way to the pad.
fn needs_pin(fabric: &Fabric<'_>, cell: CellId, net: WireId) -> bool {
    !fabric.is(cell, CellKind::Logic)
        && fabric.nets_where(cell, |pin| pin.role.dedicated).any(|other| other == net)
}

/// Whether the outputs of `cell` are known to be other than registers.
fn is_logic(fabric: &Fabric<'_>, cell: CellId) -> bool {
    match fabric.kind(cell) {
        CellKind::FlipFlop | CellKind::Registered | CellKind::Constant | CellKind::Unknown => false,
        // A library calls a block `registered` if it is; a definition has no such word.
        CellKind::Other => fabric.primitive(cell).is_some(),
        _ => true,
    }
}

/// What cutting a net that logic drives weighs, where one that a register drives weighs 1.
fn crossing_weight(fabric: &Fabric<'_>, net: WireId) -> Weight {
    if fabric.readers(net).any(|cell| is_logic(fabric, cell)) { 3 } else { 2 }
}

/// The vertex that all of `vertices` are.
fn sole(mut vertices: impl Iterator<Item = VertexId>) -> Option<VertexId> {
    vertices.next().filter(|&first| vertices.all(|other| other == first))
}
