//! `hufflet inspect`.

use std::path::PathBuf;

use anyhow::Result;

use super::inputs::Batch;
use crate::input::{Choices, Identity, Source};
use crate::inspect;
use crate::output::{Existing, Output};
use crate::terminal::report;

const EXAMPLES: &str = "\
Examples:
  hufflet inspect log.csv.hfl
  hufflet inspect code_table.txt --dot | dot -Tsvg > tree.svg";

/// Show what any of Hufflet's files holds, or a flash dump, or an input of `pack`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Where to write, replacing an earlier file; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Print JSON; for several files, a list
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
        let inputs = Identity::few_of(&self.files, &self.output);
        let mut output = Output::create(&self.output, Existing::Overwrite, &inputs)?;
        let is_one = self.files.len() == 1;
        let mut reports = Vec::new();
        let mut texts = Vec::new();
        let verdict = Batch::of(&self.files).in_turn(|file| {
            let source = Source::open(file)?;
            let source = if self.text { source } else { source.through_image(false)? };
            let name = (!is_one).then(|| source.name().to_owned());
            let (mut report, tree) = inspect::examine(source, self.text, &self.choices, threads)?;
            report.file = name;
            texts.push(if self.dot { tree.to_dot() } else { report.to_string() });
            reports.push(report);
            Ok(())
        });
        let text = match &reports[..] {
            [] => return verdict,
            [report] if self.json && is_one => serde_json::to_string_pretty(report)? + "\n",
            _ if self.json => serde_json::to_string_pretty(&reports)? + "\n",
            _ => texts.join("\n"),
        };
        report::clear_progress();
        output.write(text.as_bytes())?;
        output.finish().and(verdict)
    }
}
