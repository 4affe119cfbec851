//! `hufflet inspect`.

use std::path::PathBuf;

use anyhow::Result;

use crate::input::{Choices, Source};
use crate::inspect;
use crate::output::{Existing, Output};

const EXAMPLES: &str = "\
Examples:
  hufflet inspect log.csv.hfl
  hufflet inspect code_table.txt --dot | dot -Tsvg > tree.svg";

/// Show what any of Hufflet's files holds, or a flash dump, or an input of `pack`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file; - is standard input
    file: PathBuf,
    /// Where to write, replacing an earlier file; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print the Huffman tree for Graphviz; for a .hfl or a codebook, that of its first context
    #[arg(long, conflicts_with = "json")]
    dot: bool,
    /// Take each line as a symbol, as `encode --text` does
    #[arg(long)]
    text: bool,
    #[command(flatten)]
    choices: Choices,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let source = Source::open(&self.file)?;
        let source = if self.text { source } else { source.through_image(false)? };
        let mut output = Output::create(&self.output, Existing::Overwrite, &[source.identity()])?;
        let (report, tree) = inspect::examine(source, self.text, &self.choices, threads)?;
        let text = match (self.json, self.dot) {
            (true, _) => serde_json::to_string_pretty(&report)? + "\n",
            (_, true) => tree.to_dot(),
            _ => report.to_string(),
        };
        crate::terminal::report::clear_progress();
        output.write(text.as_bytes())?;
        output.finish().map(drop)
    }
}
