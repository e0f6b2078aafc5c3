//! Chromium on the report in a sandbox's folder `out`.

use std::os::unix::fs::MetadataExt;

use serde_json::{Value, json};

use crate::common::{Outcome, Sandbox};

/// What every script may use.
const HELPERS: &str = r#"
const all = (selector) => [...document.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const rows = (id) => all(`#${id} tbody tr`).map((line) => [...line.cells].map((cell) => cell.textContent));
const named = (selector, text) => all(selector).find((element) => element.textContent.startsWith(text));
const type = (words) => Object.assign(one("input"), { value: words }).dispatchEvent(new Event("input"));
const press = (control) => (control.focus(), control.click(), new Promise((done) => setTimeout(done, 20)));
"#;

pub struct Browser<'a> {
    sandbox: &'a Sandbox,
    /// Of the window, in pixels.
    pub width: u32,
    /// What follows the file's name in the address.
    pub fragment: String,
}

impl<'a> Browser<'a> {
    pub fn new(sandbox: &'a Sandbox) -> Self {
        Self { sandbox, width: 1280, fragment: String::new() }
    }

    /// What `script`, the body of an asynchronous function, returns. Any error on the page fails the test.
    #[track_caller]
    pub fn evaluate(&self, script: &str) -> Value {
        let catch = "<body><script>var errors = []; onerror = (message) => errors.push(message);</script>";
        let page = self.sandbox.read("out/report.html").replacen("<body>", catch, 1);
        let finish = r#"(value) => document.body.replaceChildren(Object.assign(document.createElement("script"),
            { type: "application/json", id: "seen", textContent: JSON.stringify([errors, value]).replaceAll("<", "\\u003c") }))"#;
        let probe = format!(
            "(async () => {{ {HELPERS}{script} }})().catch((error) => errors.push(error.stack)).then({finish});"
        );
        self.sandbox.write("probed.html", format!("{page}<script>{probe}</script>"));
        let page = self.open("probed.html", &["--virtual-time-budget=10000", "--dump-dom"]);
        let seen = page.split_once("id=\"seen\">").and_then(|(_, rest)| rest.split_once("</script>"));
        let seen: Value = serde_json::from_str(seen.unwrap_or_else(|| panic!("{page}")).0).unwrap();
        assert_eq!(seen[0], json!([]));
        seen[1].clone()
    }

    /// The words on the paper when the report is printed.
    pub fn print(&self) -> String {
        self.open("out/report.html", &["--no-pdf-header-footer", "--print-to-pdf=report.pdf"]);
        self.sandbox.run("pdftotext", &["-raw", "report.pdf", "-"]).ok().stdout
    }

    fn open(&self, file: &str, arguments: &[&str]) -> String {
        let path = |name| self.sandbox.path(name).display().to_string();
        let mut chromium = self.sandbox.command("chromium");
        chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
        chromium.args(["--disable-background-networking", "--disable-component-update"]);
        // Chromium will not start as root with its sandbox on.
        chromium.args((self.sandbox.path("").metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
        chromium.arg(format!("--window-size={},900", self.width));
        chromium.arg(format!("--user-data-dir={}", path("profile"))).args(arguments);
        Outcome::of(chromium.arg(format!("file://{}{}", path(file), self.fragment))).ok().stdout
    }
}
