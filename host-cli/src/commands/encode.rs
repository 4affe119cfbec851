//! `hufflet encode` and `encoder`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::options::Order;
use crate::input::Source;
use crate::output::{Existing, Output};
use crate::pair::{Census, HeapKind, write_payload, write_table};
use crate::terminal::{report, show};
use crate::work::parallel;
use crate::work::spool::Spool;

const EXAMPLE: &str = "\
Example:
  hufflet encode values.txt --out-dir coded
  encoder values.txt";

/// Write the classic pair, encoded.bin and code_table.txt
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// One integer a line; - is standard input
    input: PathBuf,
    /// The folder to write to; earlier outputs in it are replaced [default: the current one]
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// The heap that builds the code; the output does not depend on it
    #[arg(long, value_enum, default_value_t)]
    heap: HeapKind,
    /// Take each line as a symbol, unchanged, instead of as an integer
    #[arg(long)]
    text: bool,
    #[command(flatten)]
    order: Order,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let source = Source::open(&self.input)?;
        let folder = self.out_dir.unwrap_or_default();
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("cannot create the folder {}", show::path(&folder)))?;
        let create =
            |name| Output::create(&folder.join(name), Existing::Overwrite, &[source.identity()]);
        let (mut payload, mut table) = (create("encoded.bin")?, create("code_table.txt")?);

        let mut spool = Spool::new(&payload.scratch_folder());
        let census = Census::of_lines(source, self.text, threads, Some(&mut spool))?;
        let codes = self.heap.codes(&census.weights)?;
        // Each has stretches of work for one thread, which the other fills.
        let order = self.order.bit_order;
        parallel::both(
            threads,
            || write_table(&census, &codes, threads, &mut table),
            || write_payload(&census, &codes, &mut spool, order, threads, &mut payload),
        )?;

        let names = format!("{} and {}", payload.name(), table.name());
        report::summary(census.bytes_read, Output::finish_pair([payload, table])?, names);
        Ok(())
    }
}
