//! `hufflet decode` and `decoder`.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use hufflet::contract::Entry;
use hufflet::packed::{FileKind, Form, Header};

use super::options::Order;
use crate::input::Source;
use crate::output::{Existing, Output};
use crate::pair::{self, Table};
use crate::terminal::report;

const EXAMPLE: &str = "\
Example:
  hufflet decode encoded.bin code_table.txt -o values.txt
  decoder encoded.bin code_table.txt";

const NO_TABLE: &str = "which needs no table; `hufflet unpack` reads such a file";

/// Read a classic pair, ours or another encoder's, and write decoded.txt
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The payload, encoded.bin; - is standard input
    encoded: PathBuf,
    /// Its code table, code_table.txt; - is standard input
    table: PathBuf,
    /// Where to write, replacing an earlier file; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "decoded.txt")]
    output: PathBuf,
    /// The true number of values, for a payload whose padding reads as more
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    #[command(flatten)]
    order: Order,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        ensure!(
            self.encoded != *"-" || self.table != *"-",
            "only one of the two files can be standard input"
        );
        let (mut payload, table) = (Source::open(&self.encoded)?, Source::open(&self.table)?);
        let name = payload.name().to_owned();
        // A payload may start with any bytes, even these. So it is refused only if it also ends badly.
        let looks_packed = Header::parse(FileKind::Packed, payload.preview()).is_ok();
        let has_packed_head = looks_packed && Form::of(payload.preview()).is_ok();
        let swapped = looks_like_table(&payload) && !looks_like_table(&table);
        let table_name = table.name().to_owned();
        let mut output = Output::create(
            &self.output,
            Existing::Overwrite,
            &[payload.identity(), table.identity()],
        )?;

        let decoded = Table::read(table, threads).and_then(|table| {
            payload.show_progress("decoding");
            let decoded = pair::decode(
                &mut payload,
                &table,
                self.order.bit_order,
                self.count,
                threads,
                &mut output,
            )?;
            Ok((decoded, table.bytes_read))
        });
        let (decoded, table_len) = match decoded {
            Err(_) if swapped => bail!(
                "{name} is the code table, so the arguments are swapped; give {table_name} first"
            ),
            Err(_) if looks_packed => bail!("{name}: this is a packed file, {NO_TABLE}"),
            Ok((end, _)) if has_packed_head && (end.doubtful > 0 || end.has_leftover) => {
                bail!("{name}: this is a packed file, {NO_TABLE}")
            }
            decoded => decoded?,
        };
        let output_name = output.name().to_owned();
        let written = output.finish()?;
        if looks_packed {
            report::note(format_args!("{name}: it starts like a packed file, {NO_TABLE}"));
        }
        if decoded.has_leftover {
            report::note(format_args!(
                "{name}: it ends inside a code, with bits that are not zero; \
                 its encoder has probably lost the last byte, and so the last values"
            ));
        }
        if decoded.doubtful > 0 {
            let doubtful = decoded.doubtful;
            let values = decoded.values;
            report::note(format_args!(
                "{name}: the last {doubtful} of the {values} values may be only \
                 padding; --count N with the true number settles it"
            ));
        }
        report::summary(payload.bytes_read() + table_len, written, output_name);
        Ok(())
    }
}

fn looks_like_table(source: &Source) -> bool {
    source
        .preview_lines()
        .iter()
        .take(3)
        .any(|line| matches!(Entry::parse_with_arrow(line), Ok(Some(_))))
}
