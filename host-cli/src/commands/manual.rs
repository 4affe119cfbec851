//! `hufflet completions` and `hufflet man`, both made from the command line's definition.

use anyhow::Result;
use clap::builder::styling::Style;

use crate::output;

/// The subcommands by the job that they do.
const JOBS: [(&str, &[&str]); 5] = [
    ("Any file, byte for byte", &["compress", "decompress"]),
    (
        "Numbers for devices: tables, journals and packets",
        &["pack", "unpack", "train", "formatter", "journal"],
    ),
    ("The classic pair", &["encode", "decode", "heaps"]),
    ("Looking at files", &["inspect", "verify"]),
    ("Help", &["man", "completions"]),
];

/// A heading in this `style` for each job, and a line for each of its subcommands.
pub fn commands_by_job(command: &clap::Command, style: Style) -> String {
    let line = |name: &&str| {
        let about = command.find_subcommand(name).and_then(clap::Command::get_about);
        format!("  {name:13}{}\n", about.map(ToString::to_string).unwrap_or_default())
    };
    let job = |(title, names): (&str, &[&str])| {
        format!("{style}{title}:{style:#}\n{}", names.iter().map(line).collect::<String>())
    };
    JOBS.map(job).join("\n")
}

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  hufflet completions bash > ~/.local/share/bash-completion/completions/hufflet"
)]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut definition: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition, "hufflet", &mut script);
        output::print(script)
    }
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hufflet man | man -l -")]
pub struct Man {}

impl Man {
    /// One page for everything: the overview, then each subcommand's help as a section.
    pub fn run(self, definition: clap::Command) -> Result<()> {
        let mut command = definition.disable_help_subcommand(true).term_width(72);
        command.build();
        let overview = clap_mangen::Man::new(command.clone());
        let mut page = Vec::new();
        overview.render_title(&mut page)?;
        overview.render_name_section(&mut page)?;
        overview.render_synopsis_section(&mut page)?;
        overview.render_options_section(&mut page)?;

        let mut section = |title: String, text: String| {
            let mut roff = clap_mangen::roff::Roff::new();
            roff.control("SH", [title.as_str()])
                .control("nf", [])
                .text([clap_mangen::roff::roman(text)])
                .control("fi", []);
            page.extend(roff.to_roff().bytes());
        };
        section("COMMANDS".to_owned(), commands_by_job(&command, Style::new()));
        section(
            "OVERVIEW".to_owned(),
            command.get_after_help().map(ToString::to_string).unwrap_or_default(),
        );
        for subcommand in command.get_subcommands_mut() {
            section(
                format!("hufflet {}", subcommand.get_name()),
                subcommand.render_help().to_string(),
            );
        }
        output::print(page)
    }
}
