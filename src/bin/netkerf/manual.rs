//! One manual page for all commands.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::syntax;

pub fn write(out: &mut dyn Write) -> io::Result<()> {
    let mut root = syntax::command(true).disable_help_subcommand(true);
    root.build();
    let page = Man::new(root.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    root.get_subcommands().try_for_each(|command| write_command(command, out))?;
    Roff::new().control("SH", ["EXIT STATUS"]).text([roman(syntax::EXIT_STATUS)]).to_writer(out)
}

fn write_command(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let title = format!("NETKERF {}", command.get_name().to_uppercase());
    let mut roff = Roff::new();
    roff.control("SH", [title.as_str()]);
    for paragraph in [command.get_about(), command.get_after_help()].into_iter().flatten() {
        roff.control("PP", []).text([roman(paragraph.to_string())]);
    }
    roff.to_writer(out)?;
    let own = command.clone().mut_args(|arg| {
        let shared = arg.is_global_set() || arg.get_id() == "help";
        arg.hide(shared)
    });
    let (page, mut sections) = (Man::new(own), Vec::new());
    page.render_synopsis_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    // What would be the sections of a page of its own are subsections here.
    out.write_all(String::from_utf8_lossy(&sections).replace(".SH ", ".SS ").as_bytes())
}
