//! The header and Python's keywords, the exported symbols, and the ABI that released versions have promised.

use std::collections::BTreeSet;
use std::fs;

use netkerf::{Step, Takes};

use crate::common::{Sandbox, repository};
use crate::prefix::{WARNINGS, installed};

const HEADER: &str = "include/netkerf.h";
const RECORD: &str = "tests/plugin/abi.txt";

pub const STEPS: &[Step] = &[
    Step::Read,
    Step::Partition,
    Step::Evaluate,
    Step::Assign,
    Step::Order,
    Step::Cluster,
    Step::Convert,
    Step::ReadLibrary,
    Step::WriteAssignment,
    Step::WritePartition,
    Step::Verify,
    Step::SignOff,
];

fn generate_header() -> String {
    let mut config = cbindgen::Config::from_file(repository("cbindgen.toml")).unwrap();
    let parts = netkerf::VERSION.split('.').map(|part| part.parse::<u32>().unwrap());
    config.after_includes = Some(format!(
        "\n/* The version of this header, as major * 10000 + minor * 100 + patch. */\n\
         #define NETKERF_VERSION_NUMBER {}",
        parts.fold(0, |number, part| number * 100 + part)
    ));
    let builder = cbindgen::Builder::new().with_config(config).with_src(repository("src/ffi/c/mod.rs"));
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    String::from_utf8(header).unwrap()
}

/// The statements and the numbers of both headers, each on one line.
pub fn declarations(header: &str) -> Vec<String> {
    let both = header.to_owned() + &fs::read_to_string(repository("include/netkerf_hmetis.h")).unwrap();
    let both: String = both.split_inclusive('\n').filter(|line| !line.starts_with("//")).collect();
    let code: String =
        both.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, rest)| rest)).collect();
    let (directives, statements): (Vec<&str>, _) = code.lines().partition(|line| line.starts_with('#'));
    let is_constant = |line: &&str| {
        line.starts_with("#define") && line.split(' ').count() == 3 && !line.contains("VERSION_NUMBER")
    };
    let statements =
        statements.into_iter().filter(|line| !line.contains("extern \"C\"") && !line.starts_with('}'));
    let statements = statements.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    let statements = statements.split_terminator(';').map(str::trim);
    directives.into_iter().filter(is_constant).chain(statements).map(String::from).collect()
}

/// A function of the header.
pub struct Function<'a> {
    pub result: &'a str,
    pub name: &'a str,
    /// Each one's type and name.
    pub parameters: Vec<(&'a str, &'a str)>,
}

impl<'a> Function<'a> {
    pub fn parse(declaration: &'a str) -> Option<Self> {
        let (head, list) = declaration.split_once('(').filter(|_| !declaration.starts_with("typedef"))?;
        let named = |text: &'a str| text.rfind([' ', '*']).map(|end| (text[..=end].trim(), &text[end + 1..]));
        let (result, name) = named(head)?;
        let parameters = list.trim_end_matches(')').split(", ").filter_map(named).collect();
        Some(Self { result, name, parameters })
    }
}

/// What a compiled caller depends on. The names of a function's parameters are no part of it.
fn promises(header: &str) -> BTreeSet<String> {
    let promise = |declaration: &String| match Function::parse(declaration) {
        Some(Function { result, name, parameters }) => {
            let types: Vec<_> = parameters.iter().map(|&(kind, _)| kind).collect();
            format!("{name}({}) -> {result}", types.join(", "))
        }
        None => declaration.clone(),
    };
    declarations(header).iter().map(promise).collect()
}

#[test]
fn the_header_is_fresh_and_keeps_every_recorded_promise() {
    let header = generate_header();
    let needed = promises(&header);
    let mut offered = needed.clone();
    offered.extend(Step::options(STEPS).map(|spec| format!("option {}", spec.name())));
    let mut recorded: BTreeSet<String> =
        fs::read_to_string(repository(RECORD)).unwrap().lines().map(String::from).collect();
    let broken: Vec<_> = recorded.difference(&offered).collect();
    assert!(broken.is_empty(), "callers rely on these, which have changed or gone: {broken:#?}");

    if std::env::var_os("NETKERF_UPDATE_HEADER").is_some() {
        recorded = offered;
        fs::write(repository(HEADER), &header).unwrap();
        fs::write(repository(RECORD), recorded.iter().fold(String::new(), |all, line| all + line + "\n"))
            .unwrap();
    }
    assert!(
        fs::read_to_string(repository(HEADER)).unwrap() == header,
        "{HEADER} is stale: run `make header`"
    );
    let new: Vec<_> = needed.difference(&recorded).collect();
    assert!(new.is_empty(), "run `make header` to record {new:#?}");
}

/// A `TypedDict` of keywords for each step.
fn generate_python_options() -> String {
    let mut text = String::from(
        "\"\"\"The keywords of each job. `make header` writes this file from the table of options.\"\"\"\n\n\
         from typing import Literal\n\nfrom numpy.typing import ArrayLike\n\n\
         from .values import Callbacks, Paths, Rows, StrPath, Words\n",
    );
    for step in STEPS {
        text += &format!("\n\nclass {step:?}Options(Callbacks, total=False):\n");
        for spec in Step::options(&[*step]) {
            let kind = match spec.takes() {
                Takes::Flag => "bool",
                Takes::Choice(names) => &format!("Literal{names:?}"),
                Takes::File => "StrPath",
                Takes::Files => "Paths",
                Takes::Lists(_) => "Rows",
                Takes::PerCell => "ArrayLike",
                _ => "Words",
            };
            let suffix = if spec.name() == "from" { "_" } else { "" };
            text += &format!("    {}{suffix}: {kind} | None\n", spec.name().replace('-', "_"));
            text += &format!("    \"\"\"{}.\"\"\"\n", spec.help());
        }
    }
    text
}

#[test]
fn the_keywords_of_python_are_fresh() {
    let (path, text) = (repository("python/netkerf/options.py"), generate_python_options());
    if std::env::var_os("NETKERF_UPDATE_HEADER").is_some() {
        fs::write(&path, &text).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == text, "{path} is stale: run `make header`");
}

#[test]
fn a_changed_type_or_status_changes_the_promises_and_a_renamed_parameter_does_not() {
    let header = generate_header();
    let changes = |from, to| {
        assert!(header.contains(from), "{from}");
        promises(&header.replace(from, to)) != promises(&header)
    };
    assert!(changes("int32_t threads", "int64_t threads"));
    assert!(changes("NETKERF_INFEASIBLE 3", "NETKERF_INFEASIBLE 9"));
    assert!(changes("double fraction", "float fraction"));
    assert!(changes("const char *netkerf_version(void);", ""));
    assert!(!changes("int32_t threads", "int32_t workers"));
}

#[test]
fn the_shared_library_exports_the_headers_functions_and_nothing_else() {
    let (sandbox, library) = (Sandbox::new(), installed("lib/libnetkerf.so"));
    let symbols = sandbox.run("nm", &["-D", "--defined-only", "--format=just-symbols", &library]).ok().stdout;
    let exported: BTreeSet<&str> = symbols.lines().collect();
    let declarations = declarations(&fs::read_to_string(installed(HEADER)).unwrap());
    let declared = declarations.iter().filter_map(|line| Some(Function::parse(line)?.name));
    assert_eq!(exported, declared.chain(["Netkerf_Init"]).collect());
    for name in exported {
        assert!(["netkerf_", "Netkerf_", "HMETIS_"].iter().any(|prefix| name.starts_with(prefix)), "{name}");
    }

    let dynamic = sandbox.run("readelf", &["-d", &library]).ok().stdout;
    assert!(dynamic.contains("[libnetkerf.so.0]") && !dynamic.contains("libtcl"), "{dynamic}");
}

#[test]
fn the_headers_compile_cleanly_as_c99_and_cpp11() {
    let sandbox = Sandbox::new();
    let source = "#include <netkerf.h>\n#include <netkerf_hmetis.h>\n".repeat(2)
        + "int main(void) { return netkerf_version_number() != NETKERF_VERSION_NUMBER || !&HMETIS_PartKway; }\n";
    sandbox.write("both.c", &source).write("both.cpp", &source);
    let (include, library) = (installed("include"), installed("lib/libnetkerf.so"));
    let run_path = format!("-Wl,-rpath,{}", installed("lib"));
    for (compiler, own) in [
        ("cc", ["both.c", "-std=c99", "-Wstrict-prototypes"]),
        ("c++", ["both.cpp", "-std=c++11", "-Wold-style-cast"]),
    ] {
        let rest = ["-Wno-address", "-I", &include, &library, &run_path, "-o", "both"];
        sandbox.run(compiler, &[&own[..], &WARNINGS, &rest].concat()).ok();
        sandbox.run("./both", &[]).ok();
    }
}
