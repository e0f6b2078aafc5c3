//! Verilog's reserved words, by what they do.

use crate::netlist::Direction::{self, Inout, Input, Output};

pub(super) const DIRECTIONS: &[&str] = &["input", "output", "inout"];

/// The words that declare a net, or a variable that a netlist uses as one.
pub(super) const NET_KINDS: &[&str] = &[
    "wire", "reg", "tri", "supply0", "supply1", "tri0", "tri1", "wand", "wor", "triand", "trior", "trireg",
    "uwire", "logic",
];

pub(super) const STRENGTHS: &[&str] = &[
    "supply0", "supply1", "strong0", "strong1", "pull0", "pull1", "weak0", "weak1", "highz0", "highz1",
    "small", "medium", "large",
];

/// Whether a statement that starts with `word` has no place in a netlist.
pub(super) fn starts_behaviour(word: &str) -> bool {
    matches!(
        word,
        "always_comb"
            | "assert"
            | "assume"
            | "begin"
            | "case"
            | "casex"
            | "casez"
            | "cover"
            | "enum"
            | "event"
            | "for"
            | "function"
            | "generate"
            | "genvar"
            | "if"
            | "import"
            | "int"
            | "integer"
            | "real"
            | "realtime"
            | "struct"
            | "table"
            | "task"
            | "time"
            | "typedef"
    )
}

/// The families of built-in gates, by their terminals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Primitive {
    /// An output, then inputs.
    Gate,
    /// Outputs, then an input.
    Buffer,
    /// An output, an input and an enable.
    Tristate,
    /// A transistor: an output, an input and this many controls.
    Switch(usize),
    /// Two ends and this many controls.
    Pass(usize),
    Pull,
}

impl Primitive {
    pub(super) fn named(word: &str) -> Option<Self> {
        Some(match word {
            "and" | "nand" | "or" | "nor" | "xor" | "xnor" => Self::Gate,
            "buf" | "not" => Self::Buffer,
            "bufif0" | "bufif1" | "notif0" | "notif1" => Self::Tristate,
            "nmos" | "pmos" | "rnmos" | "rpmos" => Self::Switch(1),
            "cmos" | "rcmos" => Self::Switch(2),
            "tran" | "rtran" => Self::Pass(0),
            "tranif0" | "tranif1" | "rtranif0" | "rtranif1" => Self::Pass(1),
            "pullup" | "pulldown" => Self::Pull,
            _ => return None,
        })
    }

    pub(super) fn terminals(self) -> std::ops::RangeInclusive<usize> {
        match self {
            Self::Gate | Self::Buffer => 2..=usize::MAX,
            Self::Tristate => 3..=3,
            Self::Switch(controls) | Self::Pass(controls) => 2 + controls..=2 + controls,
            Self::Pull => 1..=1,
        }
    }

    /// The direction of the terminal at `position`, of `count`.
    pub(super) fn direction(self, position: usize, count: usize) -> Direction {
        match self {
            Self::Buffer if position + 1 < count => Output,
            Self::Pass(_) if position < 2 => Inout,
            _ if position == 0 => Output,
            _ => Input,
        }
    }
}

/// The reserved words of Verilog, and those of SystemVerilog, which many tools read Verilog as.
const RESERVED: &str = "\
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin \
    bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking \
    cmos config const constraint context continue cover covergroup coverpoint cross deassign default defparam \
    design disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction \
    endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence \
    endspecify endtable endtask enum event eventually expect export extends extern final first_match for force \
    foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins \
    illegal_bins implements implies import incdir include initial inout input inside instance int integer \
    interconnect interface intersect join join_any join_none large let liblist library local localparam logic \
    longint macromodule matches medium modport module nand negedge nettype new nexttime nmos nor \
    noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority \
    program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand \
    randc randcase randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos \
    rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence \
    shortint shortreal showcancelled signed small soft solve specify specparam static string strong strong0 \
    strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time \
    timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique \
    unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak \
    weak0 weak1 while wildcard wire with within wone wor wreal xnor xor";

pub(super) fn reserved() -> impl Iterator<Item = &'static str> {
    RESERVED.split(' ')
}
