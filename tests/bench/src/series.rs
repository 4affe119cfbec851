//! Packing series in memory on one thread, beside `pco`.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use hufflet::packed::{Options, Sample, SampleType, pack, unpack};
use hufflet_tests::signals;
use pco::standalone::{simple_compress, simple_decompress};

use crate::Score;
use crate::timing::{contestant, race, row, table};

pub struct Series {
    pub name: String,
    pub values: Vec<i64>,
    pub sample_type: SampleType,
    pub channels: usize,
}

/// The `.txt` files in `folder` or its `series` folder. A `peers.tsv` there may name their types.
pub fn load(folder: Option<&Path>, channels: &[String]) -> Result<Vec<Series>> {
    let mut types = String::new();
    let mut named: Vec<(String, Vec<i64>)> = Vec::new();
    if let Some(folder) = folder {
        let inner = ["data/series", "series"]
            .map(|inner| folder.join(inner))
            .into_iter()
            .find(|inner| inner.is_dir());
        let folder = inner.as_deref().unwrap_or(folder);
        types = fs::read_to_string(folder.join("peers.tsv")).unwrap_or_default();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(".txt") {
                named.push((
                    name.to_owned(),
                    signals::from_text(&fs::read_to_string(entry.path())?)
                        .context(name.to_owned())?,
                ));
            }
        }
        ensure!(!named.is_empty(), "there is no .txt file in {}", folder.display());
        named.sort();
    } else {
        let generated: [(&str, &mut dyn Iterator<Item = i64>); 5] = [
            ("pulse", &mut signals::pulse()),
            ("clock", &mut signals::clock()),
            ("showers", &mut signals::showers()),
            ("swing", &mut signals::swing(1)),
            ("zipf", &mut signals::zipf(13)),
        ];
        named.extend(
            generated.map(|(name, values)| (name.to_owned(), values.take(200_000).collect())),
        );
    }

    let series = |(name, values): (String, Vec<i64>)| {
        let stated = types
            .lines()
            .find_map(|line| line.strip_prefix(&name)?.strip_prefix('\t')?.split('\t').next());
        let suits = |known: &&SampleType| {
            stated.is_none_or(|stated| stated == known.name())
                && values.iter().all(|value| known.range().contains(value))
        };
        let preferred = [SampleType::U8, SampleType::I16, SampleType::I32]
            .iter()
            .chain(SampleType::ALL)
            .find(suits);
        let sample_type = *preferred.with_context(|| format!("no sample type holds {name}"))?;
        let channels = channels
            .iter()
            .find_map(|given| given.strip_prefix(&name)?.strip_prefix('='))
            .map_or(Ok(1), str::parse)?;
        Ok(Series { name, values, sample_type, channels })
    };
    named.into_iter().map(series).collect()
}

pub fn compare(all: &[Series]) -> Result<Vec<Score>> {
    let columns = [
        "Series",
        "Values",
        "Ours, bytes",
        "`pco`, bytes",
        "Share",
        "Pack, ns a value",
        "`pco`",
        "Unpack, ns a value",
        "`pco`",
    ];
    table("Series in memory, on one thread", &columns);
    let mut logs = [0.0; 3];
    for series in all {
        let ratios = match series.sample_type {
            SampleType::U8 => measure::<u8>(series),
            SampleType::I8 => measure::<i8>(series),
            SampleType::U16 => measure::<u16>(series),
            SampleType::I16 => measure::<i16>(series),
            SampleType::U32 => measure::<u32>(series),
            _ => measure::<i32>(series),
        };
        logs.iter_mut().zip(ratios?).for_each(|(sum, ratio)| *sum += ratio.ln());
    }
    let [size, packing, unpacking] = logs.map(|sum| (sum / all.len() as f64).exp());
    Ok(vec![
        Score { work: "Size of the series", peer: "`pco`", ratio: size },
        Score { work: "Packing in memory", peer: "`pco`", ratio: packing },
        Score { work: "Unpacking in memory", peer: "`pco`", ratio: unpacking },
    ])
}

/// Our size, packing time and unpacking time as shares of `pco`'s.
fn measure<T: Sample + pco::data_types::Number + TryFrom<i64>>(
    series: &Series,
) -> Result<[f64; 3]> {
    let samples: Vec<T> = series.values.iter().filter_map(|&value| value.try_into().ok()).collect();
    let (mut options, config) =
        (Options::default(), pco::ChunkConfig::default().with_enable_8_bit(true));
    options.channels = series.channels;
    let (ours, theirs) = (pack(&samples, &options)?, simple_compress(&samples, &config)?);
    ensure!(
        unpack::<T>(&ours)? == samples && simple_decompress::<T>(&theirs)? == samples,
        "{} did not round-trip",
        series.name
    );
    let times = race(
        31,
        [
            contestant(|| pack(&samples, &options)),
            contestant(|| simple_compress(&samples, &config)),
            contestant(|| unpack::<T>(&ours)),
            contestant(|| simple_decompress::<T>(&theirs)),
        ],
    )?;
    let share = ours.len() as f64 / theirs.len() as f64;
    let label = format!(
        "{} ({}) | {} | {} | {} | {share:.3}",
        series.name,
        T::TYPE,
        samples.len(),
        ours.len(),
        theirs.len()
    );
    row(label, &times, 1e9 / samples.len() as f64);
    Ok([share, times[0] / times[1], times[2] / times[3]])
}
