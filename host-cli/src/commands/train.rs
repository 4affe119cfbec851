//! `hufflet train`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use hufflet::packed::{Options, SampleType, train};

use super::options::{self, Destination};
use crate::input::Source;
use crate::packed::{Integer, Samples, narrowest, with_sample_type};
use crate::report;

/// Learn a .hfb codebook from recordings, to code packets with
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hufflet train monday.csv tuesday.csv -o sensor.hfb")]
pub struct Args {
    /// Recordings with the same columns, as text or raw samples; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    samples: options::Samples,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let sources: Vec<Source> =
            self.inputs.iter().map(|path| Source::open(path)).collect::<Result<_>>()?;
        let identities: Vec<_> = sources.iter().map(Source::identity).collect();
        let default = || Ok(self.inputs[0].with_extension("hfb"));
        let mut output = self.destination.open(&self.inputs[0], default, true, &identities)?;

        let mut recordings: Vec<Samples> = Vec::new();
        for source in sources {
            let reading = self.samples.reading(&source, false);
            let samples = Samples::read(
                source,
                reading,
                self.samples.channels,
                &output.scratch_folder(),
                threads,
            )?;
            if let Some(first) = recordings.first().filter(|_| samples.rows() > 0) {
                let (name, channels) = (&samples.name, samples.channels);
                ensure!(
                    channels == first.channels,
                    "{name} has {channels} channels, but {} has {}",
                    first.name,
                    first.channels
                );
                samples.check_names(first.form(), &first.name);
            }
            recordings.extend((samples.rows() > 0).then_some(samples));
        }
        ensure!(!recordings.is_empty(), "the input holds no samples to train on");

        let sample_type =
            self.samples.sample_type.map_or_else(|| with_headroom(&recordings), Ok)?;
        output.write(&with_sample_type!(sample_type, |T| self.codebook::<T>(&mut recordings))?)?;
        let (name, bytes_read) =
            (output.name().to_owned(), recordings.iter().map(|samples| samples.bytes_read).sum());
        report::summary(bytes_read, output.finish()?, name);
        Ok(())
    }

    fn codebook<T: Integer>(&self, recordings: &mut [Samples]) -> Result<Vec<u8>> {
        let excerpts: Vec<_> =
            recordings.iter_mut().map(Samples::excerpts::<T>).collect::<Result<_>>()?;
        let mut options = Options::default();
        (options.channels, options.form) = (recordings[0].channels, recordings[0].form());
        options.max_codebook = self.samples.max_codebook.unwrap_or(options.max_codebook);
        let excerpts: Vec<&[T]> = excerpts.iter().flatten().map(Vec::as_slice).collect();
        train(&excerpts, &options).context("cannot train within --max-codebook")
    }
}

/// A type that holds twice the extremes seen, if there is one, for the values yet to come.
fn with_headroom(recordings: &[Samples]) -> Result<SampleType> {
    let ends =
        || recordings.iter().flat_map(|samples| [*samples.range.start(), *samples.range.end()]);
    let (least, greatest) = (ends().min().unwrap_or(0), ends().max().unwrap_or(0));
    let roomy = narrowest(&[SampleType::I16, SampleType::I32], &(2 * least..=2 * greatest));
    let chosen = roomy.or(narrowest(&[SampleType::U32, SampleType::I32], &(least..=greatest)));
    let chosen = chosen.with_context(|| {
        format!("no sample type holds both {least} and {greatest}; subtract an offset")
    })?;
    let (from, to) = chosen.range().into_inner();
    report::note(format_args!(
        "the codebook is for {chosen} samples ({from} to {to}); --type chooses another type"
    ));
    Ok(chosen)
}
