//! The delays of a cell type, as a cell library gives them.

/// Ports go by their names, and a bus stands for all its bits.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CellTiming {
    pub arcs: Vec<TimingArc>,
    /// The femtofarads by which each pin of a port loads its net.
    pub loads: Vec<(String, f32)>,
    /// Those of the wire on an output, over the number of its readers as the load, if the library estimates them.
    pub wire_load: Option<Table>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TimingArc {
    /// An input, which is the clock of any arc but [`ArcKind::Through`].
    pub from: String,
    pub to: String,
    pub kind: ArcKind,
    pub edges: Vec<ArcEdge>,
}

/// One way that the far end of an arc may change.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ArcEdge {
    pub falls: bool,
    /// For a check, the time that it asks for.
    pub delay: Table,
    pub slew: Option<Table>,
}

/// In picoseconds and femtofarads.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    /// Each with its points, in rising order.
    pub axes: Vec<(Axis, Vec<f32>)>,
    /// One for each combination of points. The last axis counts fastest.
    pub values: Vec<f32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Axis {
    /// On the output.
    Load,
    /// At the arc's input, or at the pin that is checked.
    #[default]
    Slew,
    /// At the clock of a check.
    ClockSlew,
}

/// Where a table is read. A check's clock is taken to be sharp.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub load: f32,
    pub slew: f32,
}

/// Recovery is a kind of setup, and removal a kind of hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ArcKind {
    /// With whether it inverts, if it always or never does.
    Through(Option<bool>),
    Launch {
        falling: bool,
    },
    Setup {
        falling: bool,
    },
    Hold {
        falling: bool,
    },
}

impl CellTiming {
    pub fn load(&self, port: &str) -> f32 {
        self.loads.iter().find(|(name, _)| name == port).map_or(0.0, |(_, load)| *load)
    }
}

impl Table {
    /// Between its points the value follows a straight line, and beyond them the outer lines go on.
    pub fn at(&self, point: Point) -> f32 {
        value(&self.axes, &self.values, point)
    }
}

fn value(axes: &[(Axis, Vec<f32>)], values: &[f32], point: Point) -> f32 {
    let Some(((axis, points), rest)) = axes.split_first() else { return values[0] };
    let row = |at: usize| {
        value(rest, &values[at * (values.len() / points.len())..][..values.len() / points.len()], point)
    };
    if points.len() < 2 {
        return row(0);
    }
    let x = match axis {
        Axis::Load => point.load,
        Axis::Slew => point.slew,
        Axis::ClockSlew => 0.0,
    };
    let next = points.partition_point(|&known| known < x).clamp(1, points.len() - 1);
    let ([x0, x1], [y0, y1]) = ([points[next - 1], points[next]], [row(next - 1), row(next)]);
    if x1 > x0 { y0 + (y1 - y0) * (x - x0) / (x1 - x0) } else { y1 }
}
