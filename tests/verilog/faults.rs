//! Verilog that is wrong, or past a limit.

use crate::bench::with_design;

/// Asserts an error at `line` that holds `words`.
#[track_caller]
fn refused(text: &str, line: usize, words: &str) {
    with_design(text).netkerf("stats design.v").fails(1, &[&format!("design.v:{line}:"), words, "fix:"]);
}

#[test]
fn mistakes_are_placed_and_explained() {
    for (statement, words) in [
        ("not (y, a[0]) not (y, a[1]);", "expected `;` or `,`"),
        ("not (y, a[2]);", "no bit 2"),
        ("not (y, b[0]);", "bus `b` is not declared"),
        ("not (y, a);", "has 2 bits"),
        ("wire [2:0] w; wire [1:0] w;", "declared twice"),
        ("sub s (.input2(y));", "did you mean `input1`"),
        ("sub s (y, y, y);", "more connections"),
        ("sub #(.N(1)) s (y);", "parameter `N`"),
        ("other s (.a(y), .a(y));", "twice"),
        ("other s (.a(y), y);", "some by position"),
        ("other s (y), s (y);", "two instances"),
        ("defparam t.P = 1;", "no instance"),
        ("assign 1'b0 = y;", "only nets"),
        ("assign y = 1'b2;", "malformed"),
        ("`MISSING", "not defined"),
        ("`include \"missing.v\"", "missing.v"),
        ("`ifdef A", "never closed"),
        ("assign y = a + 1;", "yosys -p"),
        ("assign y = (4'h8 >> a) ? a[0] : a[1];", "is RTL"),
        ("assign y = !(4'h8 >> a);", "is RTL"),
        ("assign y = (4'sh9 >> a) ^ (1'sb1 >> a);", "is RTL"),
        ("assign y = a[0] && ~(4'h8 >> a);", "is RTL"),
        ("wire [4:0] w = {a[0], 4'h8 >> a};", "is RTL"),
        ("always @(a) case (a) 0: ; endcase", "is RTL"),
    ] {
        let sub = "module sub (input input1); not (w, input1); endmodule";
        refused(
            &format!("{sub}\nmodule top (input [1:0] a, output y); sub u (y);\n{statement}\nendmodule\n"),
            3,
            words,
        );
    }
    refused(
        "module a (input c, output wand q); always @(posedge c) q <= c; endmodule",
        1,
        "a register and a `wand`",
    );
    refused("module a (x);\nendmodule", 1, "no direction");
    refused("module a; b c (); endmodule\nmodule a; d e (); endmodule", 2, "defined twice");
    refused("module a; b c ();\nmodule b; endmodule", 2, "no `endmodule`");
    refused("module a; b c (x,\n y", 2, "the file ends");
}

#[test]
fn each_limit_is_named() {
    let in_top = |body: &str| format!("module top (input a, output y);\n{body}\nendmodule\n");
    refused(&in_top("wire [2000000000:0] w; not (y, a);"), 2, "bus width");
    refused(&in_top("assign y = {1000000{{1000000{a}}}};"), 2, "bus width");
    refused(&in_top("assign y = 4000000000'h0;"), 2, "bus width");
    refused(&in_top("not n [1000000:0] (y, a);"), 2, "expansion");
    let buses: String = (0..100).map(|bus| format!("wire [1000000:0] w{bus}; ")).collect();
    refused(&in_top(&(buses + "not (y, a);")), 2, "expansion");
    refused(&in_top(&format!("assign y = {}a;", "(".repeat(100_000))), 2, "nesting depth");
    refused(&in_top("top again (a, y);"), 2, "nesting depth");
    refused(&in_top("`include \"design.v\""), 2, "include depth");
    refused("`define A `A\n`A", 2, "nesting depth");
    let doubling: String =
        (1..60).map(|level| format!("`define M{level} `M{0} `M{0}\n", level - 1)).collect();
    refused(&format!("`define M0 {}\n{doubling}`M59", "wire w; ".repeat(100)), 61, "expansion");
}

#[test]
fn a_hierarchy_is_measured_before_it_is_expanded() {
    let levels = |count: usize, instances: &str| {
        let module = |level| format!("module m{level} (input a); m{} {instances}; endmodule\n", level + 1);
        with_design(&(0..count).map(module).collect::<String>())
    };
    levels(60, "x (a), y (a)").netkerf("stats design.v").fails(1, &["flattened size"]);
    levels(3000, "x (a)").netkerf("stats design.v").fails(1, &["nesting depth"]);
}
