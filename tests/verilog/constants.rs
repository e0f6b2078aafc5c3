//! Arithmetic on constants, judged by Icarus Verilog.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::bench::with_design;

/// Asserts that each expression has the same value in the design and in its copy, where it goes to a net, a
/// parameter and a port of its width.
fn assert_values(cases: &[(usize, String)]) {
    let (mut design, mut bench) = (String::from("module top (output y); not (y, 1'b0);\n"), String::new());
    for (index, (width, expr)) in cases.iter().enumerate() {
        let range = format!("[{}:0]", width - 1);
        design += &format!(
            "wire {range} n{index} = {expr}; localparam {range} P{index} = {expr}; wire {range} p{index} = P{index};
             wire {range} q{index}; pass #({width}) u{index} ({expr}, q{index});\n"
        );
        bench += &format!("$display(\"{index}: %b %b %b\", top.n{index}, top.p{index}, top.q{index});\n");
    }
    design += "endmodule\nmodule pass #(parameter W = 1) (input [W-1:0] a, output [W-1:0] y); assign y = a; endmodule\n";
    let sandbox = with_design(&design);
    sandbox.write("bench.v", format!("module bench; top top (); initial #1 begin\n{bench}end endmodule"));
    sandbox.netkerf("convert design.v -o copy.v").ok();
    let values = |file| sandbox.simulate(&["-gstrict-expr-width", "-s", "bench", file, "bench.v"]);
    let (expected, found) = (values("design.v"), values("copy.v"));
    assert_eq!(expected.lines().count(), cases.len());
    for (case, (expected, found)) in cases.iter().zip(expected.lines().zip(found.lines())) {
        assert_eq!(found, expected, "{case:?}");
    }
}

#[test]
fn operands_take_the_width_of_their_place() {
    let cases = [
        (8, "1'b1 << 4"),
        (8, "4'hf + 4'h1"),
        (8, "(4'hf + 4'h1) >> 1"),
        (8, "{4'hf + 4'h1}"),
        (40, "(1 << 36) - 1"),
        (8, "{1'b1, 1 ? 2'b11 : 4'h0}"),
        (8, "1 ? 2'sb11 : 4'h0"),
        (8, "0 ? 2'b11 : 4'bz1x0"),
        (8, "4'sb1000 + 4'h0"),
        (8, "$signed(4'h8) >>> 1"),
        (200, "-1"),
        (200, "~4'h3"),
        (200, "2 ** 100"),
    ];
    assert_values(&cases.map(|(width, expr)| (width, expr.to_owned())));
}

fn expression() -> impl Strategy<Value = String> {
    let sized = (1..10_u32, select(&["", "s"][..]), any::<u16>())
        .prop_map(|(width, sign, value)| format!("{width}'{sign}d{}", value % (1 << width)));
    let unary = &["~", "-", "!", "&", "|", "^", "~&", "~^", "$signed", "$unsigned"][..];
    let binary = &["+", "-", "*", "&", "|", "^", "~^", "==", "!=", "<", "<=", ">", ">=", "&&", "||"][..];
    let by_constant = &["<< 3", ">> 2", ">>> 1", "<<< 1", "/ 4'd3", "% 4'sd5", "/ 4'sd2", "** 2'd3"][..];
    sized.prop_recursive(4, 16, 3, move |inner| {
        prop_oneof![
            (select(unary), inner.clone()).prop_map(|(operator, a)| format!("({operator}({a}))")),
            (inner.clone(), select(binary), inner.clone())
                .prop_map(|(a, operator, b)| format!("({a} {operator} {b})")),
            (inner.clone(), select(by_constant)).prop_map(|(a, rest)| format!("({a} {rest})")),
            [inner.clone(), inner.clone(), inner.clone()].prop_map(|[a, b, c]| format!("({a} ? {b} : {c})")),
            [inner.clone(), inner].prop_map(|[a, b]| format!("{{{a}, {b}}}")),
        ]
    })
}

#[test]
fn random_expressions_have_their_values() {
    let cases = prop::collection::vec((1..24_usize, expression()), 600);
    assert_values(&cases.new_tree(&mut TestRunner::deterministic()).unwrap().current());
}
