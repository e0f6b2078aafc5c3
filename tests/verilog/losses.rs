//! What a format cannot hold is carried in another form, or refused.

use crate::bench::{stats, with_design, write_parts};
use crate::common::{Sandbox, repository};

const SPLIT: &str = "--devices parts.xml --preset fast --threads 1";

/// Asserts that neither `convert` nor `assign` writes `input` in any of `formats`, unless `code` is allowed.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, input: &str, formats: &[&str], code: &str, name: &str) {
    write_parts(sandbox, 8);
    let (design, options) = input.split_once(' ').unwrap_or((input, ""));
    for format in formats {
        for command in ["convert".to_owned(), format!("assign {SPLIT}")] {
            let output = format!("{}.{format}", &command[..6]);
            let line = format!("{command} {input} --format {format} -o {output}");
            sandbox.netkerf(&line).fails(1, &[name, &format!("--allow {code}")]);
            assert!(!sandbox.exists(&output));
            sandbox.netkerf(&format!("{line} --allow {code}")).warns(&[name]);
        }
        sandbox.netkerf(&format!("verify {design} assign.{format} {options}")).ok();
    }
}

#[test]
fn behaviour_pulls_and_strengths_are_refused() {
    let counter = "module acc (input c, output reg [1:0] q); always @(posedge c) q <= q + 1; endmodule";
    let latch = "primitive hold (q, e, d); output q; reg q; input e, d; table 1 1 : ? : 1; 1 0 : ? : 0; 0 ? : ? : -; endtable endprimitive";
    for (others, body, code, name) in [
        (counter, "acc u (d, {y, w});", "lost-logic", "`acc`"),
        (latch, "hold u (y, e, d);", "lost-logic", "`hold`"),
        ("", "tri1 bus; bufif1 (bus, d, e); and (y, bus, k);", "lost-pull", "`bus`"),
        ("", "trireg bus; bufif1 (bus, d, e); and (y, bus, k);", "lost-pull", "`bus`"),
        ("", "bufif1 (y, d, e); bufif0 (weak0, weak1) (y, k, d);", "lost-strength", "`y`"),
        ("", "not (strong0, highz1) (y, d);", "lost-strength", "`y`"),
        ("", "box #(.P(1.0 / 3)) b (.a(d), .y(y));", "lost-parameter", "`P`"),
        ("", "box #(.P(4'sb1011)) b (.a(d), .y(y));", "lost-parameter", "`P`"),
    ] {
        let sandbox =
            with_design(&format!("module top (input d, e, k, output y); {body} endmodule\n{others}"));
        assert_refused(&sandbox, "design.v", &["blif", "json"], code, name);
    }
}

#[test]
fn the_json_of_real_parts_is_refused_too() {
    let sandbox = with_design(
        "module top (input d, e, output y); tri1 y; SB_IO #(.PIN_TYPE(6'b101001)) p (.PACKAGE_PIN(y), .D_OUT_0(d), .OUTPUT_ENABLE(e)); endmodule",
    );
    sandbox.netkerf("assign design.v --devices ice40 -o out").fails(1, &["lost-pull"]);
    // A model of the part's own cell is no loss.
    sandbox.write(
        "design.v",
        "module top (input c, d, e, output y); SB_DFFE f (.C(c), .D(d), .E(e), .Q(y)); endmodule
         module SB_DFFE (output reg Q, input C, E, D); always @(posedge C) if (E) Q <= D; endmodule",
    );
    sandbox.netkerf("assign design.v --devices ice40 -o out").ok();
    assert!(sandbox.read("out/fpga0.json").contains(r#""type": "SB_DFFE""#));
}

#[test]
fn a_loss_that_leaves_the_circuit_alone_is_not_refused() {
    let sandbox = with_design(
        "module top (input a, b, output y, z); tri1 n; and (n, a, b); not (weak0, weak1) (y, n); stub s (a, z); endmodule
         module stub (input a, output y); endmodule
         module unused (input c, output reg [1:0] q); always @(posedge c) q <= q + 1; endmodule",
    );
    write_parts(&sandbox, 1);
    for format in ["blif", "json"] {
        sandbox.netkerf(&format!("convert design.v --top top -o copy.{format}")).ok();
        sandbox.netkerf(&format!("assign design.v --top top {SPLIT} --format {format} -o {format}")).ok();
    }
}

#[test]
fn a_combinational_primitive_becomes_a_cover_with_its_own_ports() {
    let sandbox = with_design(
        "module top (input a, b, c, output y); wire t; both #1 g0 (t, a, b); both g1 (y, t, c); endmodule
         primitive both (o, p, q); output o; input p, q;
           table /* p q */ 1 0 : 1; // the table; endtable
                 0 ? : 0; ? 1 : 0; x 0 : x; endtable
         endprimitive",
    );
    sandbox.write("right.blif", ".model top\n.inputs a b c\n.outputs y\n.names a b c y\n100 1\n.end\n");
    sandbox.netkerf("convert design.v -o r.blif").ok();
    assert!(sandbox.read("r.blif").contains(".model both\n.inputs p q\n.outputs o\n"));
    sandbox.netkerf("convert design.v -o r.json").ok();
    assert_eq!(sandbox.read_json("r.json")["modules"]["both"]["ports"]["o"]["direction"], "output");
    sandbox.yosys("read_json r.json; flatten; hierarchy -top top; write_blif json.blif");
    for file in ["r.blif", "json.blif"] {
        sandbox.assert_equivalent("cec", "right.blif", file);
    }
    assert_eq!(
        [stats(&sandbox, "r.blif")["cells"].clone(), stats(&sandbox, "r.json")["cells"].clone()],
        [2, 2]
    );
}

#[test]
fn parameters_have_the_values_that_yosys_gives_them() {
    let values = [
        "256'd340282366920938463463374607431768216116",
        "200'sd1_000_000_000_000_000_000_000_000_000_000_000_000_000",
        "8'd300",
        "130'o7_1234",
        "12'hx5",
        "-8'd3",
        "7",
        "1.5",
        "-2.25e1",
        "1_0.0",
        "\"0110\"",
        "\"x \"",
        "\"\"",
        "\"8'd1\"",
    ];
    let list: Vec<_> =
        values.iter().enumerate().map(|(index, value)| format!(".P{index}({value})")).collect();
    let sandbox =
        with_design(&format!("module top (input a); box #({}) b (.a(a)); endmodule", list.join(", ")));
    sandbox.yosys("read_verilog design.v; write_json yosys.json");
    let parameters = |file| sandbox.read_json(file)["modules"]["top"]["cells"]["b"]["parameters"].clone();
    for step in
        ["design.v -o a.json", "design.v -o b.blif", "b.blif -o b.json", "a.json -o c.v", "c.v -o c.json"]
    {
        sandbox.netkerf(&format!("convert {step}")).ok();
    }
    for file in ["a.json", "b.json", "c.json"] {
        assert_eq!(parameters(file), parameters("yosys.json"), "{file}");
    }
}

#[test]
fn signs_and_small_reals_survive_json() {
    let sandbox = with_design("module top (input a); box #(.N(-5), .R(1e-9)) b (.a(a)); endmodule");
    sandbox.write(
        "box.v",
        "module box #(parameter N = 0, R = 0.0) (input a); initial $write(\"%0d %g\", N, R); endmodule",
    );
    sandbox.netkerf("convert design.v -o a.json").ok();
    sandbox.netkerf("convert a.json -o a.v").ok();
    assert_eq!(sandbox.simulate(&["a.v", "box.v"]), sandbox.simulate(&["design.v", "box.v"]));
    assert_refused(&sandbox, "design.v", &["blif"], "lost-parameter", "`N`");
}

#[test]
fn a_wide_decimal_reaches_a_real_ram() {
    let sandbox = with_design(
        "module top (input c, input [10:0] a, output [15:0] q);
           SB_RAM40_4K #(.INIT_0(256'd340282366920938463463374607431768216116)) r (.RCLK(c), .RCLKE(1'b1), .RE(1'b1), .RADDR(a), .RDATA(q));
         endmodule",
    );
    sandbox.netkerf("assign design.v --devices ice40 -o out").ok();
    let cell = &sandbox.read_json("out/fpga0.json")["modules"]["fpga0"]["cells"]["r"];
    assert_eq!(cell["parameters"]["INIT_0"], format!("{:0128b}{:0128b}", 1, 0x1234));
}

#[test]
fn an_initial_value_on_a_parents_wire_reaches_the_register() {
    let sandbox = with_design(
        "module cell (input c, d, output reg q); always @(posedge c) q <= d; endmodule
         module top (input c, d, output p, q); (* init = 2'b10 *) wire [1:0] w; cell u (c, d, w[0]), v (c, d, w[1]);
           assign {p, q} = w; endmodule"
            .replace("cell", "stage")
            .as_str(),
    );
    sandbox.write(
        "bench.v",
        "module bench; top t (.c(1'b0), .d(1'b0), .p(p), .q(q)); initial #1 $write(p, q); endmodule",
    );
    sandbox.yosys("read_verilog design.v; hierarchy -top top; proc; techmap; write_json design.json");
    sandbox.netkerf("convert design.json -o a.v").ok();
    assert_eq!(sandbox.simulate(&["a.v", "bench.v"]), "10");
    sandbox.netkerf("convert design.json -o a.blif").ok();
    sandbox.yosys("read_blif a.blif; write_verilog b.v");
    assert_eq!(sandbox.simulate(&["b.v", "bench.v"]), "10");
}

#[test]
fn flip_flops_keep_their_initial_values_in_blif_or_are_refused() {
    let mut types = vec!["DFFE_PP".to_owned(), "DFFE_PN".into()];
    for reset in ["N0", "N1", "P0", "P1"] {
        types.extend(
            ["SDFF_P@", "SDFFE_P@N", "SDFFE_P@P", "SDFFCE_P@N", "SDFFCE_P@P"]
                .map(|form| form.replace('@', reset)),
        );
    }
    let design = |types: &[String]| {
        let cell = |(index, name): (usize, &String)| {
            let reset = if name.starts_with("DFFE") { "" } else { ".R(r)," };
            let enable = if name.contains("E_") { ".E(e)," } else { "" };
            format!("\\$_{name}_ f{index} (.C(c), .D(d), {reset} {enable} .Q(q[{index}]));\n")
        };
        let cells: String = types.iter().enumerate().map(cell).collect();
        let width = types.len();
        let sandbox = with_design(&format!(
            "module top (input c, d, e, r, (* init = {width}'h2d5a5 *) output [{width}-1:0] q);\n{cells}endmodule"
        ));
        sandbox.yosys("read_verilog -icells design.v; write_json design.json; async2sync; dffunmap; write_blif right.blif");
        sandbox
    };
    let sandbox = design(&types);
    sandbox.netkerf("convert design.json -o a.blif").ok();
    sandbox.assert_equivalent("dsec", "right.blif", "a.blif");
    assert_refused(&design(&["DFF_PP0".into()]), "design.json", &["blif"], "lost-initial-value", "`q`");
}

#[test]
fn yosys_reads_the_blif_of_its_json_and_no_attribute_is_lost() {
    let sandbox =
        with_design("module top (input a, b, output y); assign y = a & (* mine = \"a b\" *) b; endmodule");
    sandbox.yosys("read_verilog design.v; techmap; setattr -set mine \"kept\" t:*; rename -enumerate; write_json design.json");
    sandbox.netkerf("convert design.json -o a.blif").ok();
    sandbox.netkerf("assign a.blif --devices xc2064 -o out").ok();
    sandbox.yosys("read_blif a.blif; design -reset; read_blif out/whole.blif");
    sandbox.netkerf("convert out/fpga0.blif -o back.json").ok();
    assert!(sandbox.read("back.json").contains(r#""mine": "kept""#));
}

#[test]
fn what_only_blif_can_say_is_refused_elsewhere() {
    let gates = repository("formats/examples/gates.genlib");
    for (body, formats, code, name) in [
        (".latch a y as NIL\n", &["json"][..], "lost-logic", "`y`"),
        (".mlatch DFF D=a Q=y b 1\n", &["json", "verilog"], "lost-initial-value", "`DFF`"),
        (
            ".subckt box p=a o=y\n.end\n.model box\n.inputs p\n.outputs o\n.names p o\n0 1\n.blackbox\n",
            &["json", "verilog"],
            "lost-logic",
            "`box`",
        ),
        (
            ".subckt box p[0]=a p[1]=b o=y\n.end\n.model box\n.inputs p[1] p[0]\n.outputs o\n.blackbox\n",
            &["json", "verilog"],
            "bus-order",
            "`box.p`",
        ),
    ] {
        let (sandbox, text) = (Sandbox::new(), format!(".model top\n.inputs a b\n.outputs y\n{body}.end\n"));
        sandbox.write("a.blif", &text).write("gates.genlib", std::fs::read(&gates).unwrap());
        assert_refused(&sandbox, "a.blif --cells gates.genlib", formats, code, name);
        sandbox.netkerf("convert a.blif -o b.blif").ok();
        assert_eq!(sandbox.read("b.blif").replace("\n\n", "\n"), text);
    }
}

#[test]
fn the_order_of_ports_is_not_guessed_from_a_library_that_has_none() {
    let sandbox = with_design("module top (input a, b, output y); NAND2 g (y, a, b); endmodule");
    let cells = repository("formats/examples/gates.lib");
    sandbox
        .netkerf_args(&["convert", "design.v", "--cells", &cells, "-o", "a.json"])
        .fails(1, &["lost-connection", "`NAND2`"]);
}

#[test]
fn inferred_directions_that_a_net_speaks_against_are_refused() {
    // The pad passes for an input on `bus`, and yet it is all that can drive `own`.
    let sandbox = with_design(
        "module top (input a, e, output y, z, p, r, s); tbuf t (.a(a), .e(e), .y(bus)), u (.a(a), .e(e), .y(r)), v (.a(e), .e(a), .y(s));
           pad f (.d(a), .io(bus), .o(y)), g (.d(e), .io(own), .o(z)); not (p, own); endmodule",
    );
    write_parts(&sandbox, 3);
    let line = format!("assign design.v {SPLIT} -o out");
    let outcome = sandbox.netkerf(&line);
    outcome.fails(1, &["--cells", "doubtful-direction"]);
}
