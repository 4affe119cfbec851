//! `hufflet train`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use hufflet::packed::{Options, SampleType, train};

use super::options::{self, Destination};
use crate::input::{Identity, Recording, Request, Source};
use crate::packed::{Gatherer, Integer, Samples, narrowest, with_sample_type};
use crate::terminal::report;

/// Learn a .hfb codebook from recordings, for packets or logs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hufflet train monday.csv tuesday.csv -o sensor.hfb")]
pub struct Args {
    /// Recordings with the same columns, in any format that `pack` reads; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    samples: options::Samples,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let default = || Ok(self.inputs[0].with_extension("hfb"));
        let inputs =
            Identity::few_of(&self.inputs, &self.destination.path(&self.inputs[0], default)?);
        let mut output = self.destination.open(&self.inputs[0], default, true, &inputs)?;

        // All go into one spool, from which a bounded number of excerpts is drawn.
        let mut gatherer: Option<Gatherer> = None;
        for path in &self.inputs {
            let source = Source::open(path)?;
            let known = gatherer.as_ref().map(Gatherer::known);
            let request =
                Request { known, skips_gaps: true, ..self.samples.request(&source, false) };
            let recording = Recording::open(source, &request)?;
            recording.check_width()?;
            if !recording.is_blank() {
                let first = || {
                    Gatherer::new(&recording, self.samples.sample_type, &output.scratch_folder())
                };
                gatherer.get_or_insert_with(first).add(recording, threads)?;
            }
        }
        let samples =
            gatherer.map(Gatherer::finish).transpose()?.filter(|samples| samples.rows() > 0);
        let mut samples = samples.context("the input holds no samples to train on")?;

        let sample_type = samples.given_type.unwrap_or_else(|| with_headroom(&samples));
        output.write(&with_sample_type!(sample_type, |T| self.codebook::<T>(&mut samples))?)?;
        let name = output.name().to_owned();
        report::summary(samples.bytes_read, output.finish()?, name);
        Ok(())
    }

    fn codebook<T: Integer>(&self, samples: &mut Samples) -> Result<Vec<u8>> {
        let excerpts = samples.excerpts::<T>()?;
        let excerpts: Vec<&[T]> = excerpts.iter().map(Vec::as_slice).collect();
        let mut options = Options::default();
        options.channels = samples.channels;
        options.form = samples.form();
        options.max_codebook = self.samples.max_codebook.unwrap_or(options.max_codebook);
        train(&excerpts, &options).context("cannot train within --max-codebook")
    }
}

/// A type that holds twice the extremes seen, if there is one, for the values yet to come.
fn with_headroom(samples: &Samples) -> SampleType {
    use SampleType::{I16, I32, U32};
    // A clock runs on, however short the recordings are.
    let has_clock = samples.columns.iter().any(|column| column.start != 0 || column.time.is_some());
    let doubled = 2 * samples.range.start()..=2 * samples.range.end();
    let roomy = narrowest(if has_clock { &[I32] } else { &[I16, I32] }, &doubled);
    let chosen = roomy.or(narrowest(&[U32], &samples.range)).unwrap_or(I32);
    let (from, to) = chosen.range().into_inner();
    report::note(format_args!(
        "the codebook is for {chosen} samples ({from} to {to}); --type chooses another type"
    ));
    chosen
}
