//! What tests of real parts share: the vendors' models, and a bench that drives any design at random.

use std::fmt::Write;

use super::Sandbox;

/// The path of a file in Yosys's own folder, such as `ice40/cells_sim.v`.
pub fn yosys_file(name: &str) -> String {
    let path = std::env::var_os("PATH").unwrap();
    let folders = std::env::split_paths(&path).map(|folder| folder.join("../share/yosys").join(name));
    folders.into_iter().find(|file| file.is_file()).expect("Yosys is installed").display().to_string()
}

/// A design's ports, each as its name and its width.
pub struct Ports<'a> {
    pub clocks: &'a [&'a str],
    pub inputs: &'a [(&'a str, usize)],
    /// With the inouts. The bench pulls those whose names begin with `bus` to a random value.
    pub outputs: &'a [(&'a str, usize)],
}

impl Ports<'_> {
    /// A bench for `top` that changes the inputs at random, and prints the outputs in each of `cycles`.
    /// No two clocks have an edge at once, nor does an input change at one.
    pub fn bench(&self, top: &str, cycles: usize) -> String {
        let mut text = String::from("`timescale 1ns / 1ps\nmodule bench;\n");
        for (index, clock) in self.clocks.iter().enumerate() {
            let (delay, half) = (10 + index, 10 + 20 * index);
            writeln!(
                text,
                "reg {clock} = 0; initial begin #{delay}; forever #{half} {clock} = !{clock}; end"
            )
            .unwrap();
        }
        for (name, width) in self.inputs {
            writeln!(
                text,
                "reg [{width}-1:0] {name} = 0; initial #5 forever #20 {name} = $random | $random;"
            )
            .unwrap();
        }
        self.outputs.iter().for_each(|(name, width)| writeln!(text, "wire [{width}-1:0] {name};").unwrap());
        for (name, width) in self.outputs.iter().filter(|port| port.0.starts_with("bus")) {
            writeln!(
                text,
                "reg [{width}-1:0] {name}_idle = 0; initial #5 forever #20 {name}_idle = $random;"
            )
            .unwrap();
            writeln!(text, "assign (weak0, weak1) {name} = {name}_idle;").unwrap();
        }
        let outputs: Vec<_> = self.outputs.iter().map(|port| port.0).collect();
        let all =
            self.clocks.iter().copied().chain(self.inputs.iter().map(|port| port.0)).chain(outputs.clone());
        let connections: Vec<_> = all.map(|name| format!(".{name}({name})")).collect();
        writeln!(text, "{top} under_test({});", connections.join(", ")).unwrap();
        let (format, outputs) = (vec!["%b"; outputs.len()].join(" "), outputs.join(", "));
        writeln!(
            text,
            "initial begin #8 repeat ({cycles}) #20 $display(\"{format}\", {outputs}); $finish; end"
        )
        .unwrap();
        text + "endmodule\n"
    }
}

impl Sandbox {
    /// What `bench.v` prints with `files`, on Yosys's models of the primitives in its `folder`.
    #[track_caller]
    pub fn simulate_on(&self, folder: &str, files: &[&str]) -> String {
        let (models, include) = (yosys_file(&format!("{folder}/cells_sim.v")), "-I".to_owned());
        let include = include + models.trim_end_matches("cells_sim.v");
        let flags = ["-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", &include, "-s", "bench", "bench.v"];
        self.simulate(&[&flags, files, &[&models]].concat())
    }
}
