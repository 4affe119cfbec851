//! `compress` and `decompress` beside the general compressors.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use hufflet_tests::{containers, logs, records, signals};

use crate::Score;
use crate::desk::Desk;
use crate::timing::{Contestant, race, row, table, time};

const ZSTD: &str = "zstd -q -3 -T2 in -o 3.zst";
const UNZSTD: &str = "zstd -q -d 3.zst -o unzstd";
const COMPRESS: &str = "hufflet compress in -o in.hfz";
const DECOMPRESS: &str = "hufflet decompress in.hfz -o again";

/// The sizes of the files that `peers.tsv` names in `folder/logs`, `devices` and `containers`, or else of
/// generated ones. Returns our share of the best peer's for each.
pub fn sizes(desk: &Desk, folder: Option<&Path>) -> Result<Vec<Score>> {
    let mut files: Vec<(String, Vec<u8>)> = Vec::new();
    let folders = folder
        .iter()
        .flat_map(|folder| ["logs", "devices", "containers"].map(|name| folder.join(name)));
    for folder in folders.filter(|folder| folder.is_dir()) {
        let list = fs::read_to_string(folder.join("peers.tsv"))?;
        for name in list.lines().skip(1).filter_map(|line| line.split('\t').next()) {
            files.push((name.to_owned(), fs::read(folder.join(name))?));
        }
    }
    if files.is_empty() {
        let generated = [logs::dialects(20_000), records::all(20_000)].concat();
        files.extend(generated.into_iter().map(|(name, file)| (name.to_owned(), file)));
    }
    let peers = ["`zstd -19`", "`xz -9`", "`bzip2 -9`"];
    table(
        "Files, in bytes",
        &[&["File", "Original", "`compress`"], &peers[..], &["Share of the best"]].concat(),
    );
    let mut scores = Vec::new();
    for (name, file) in files {
        fs::write(desk.path("in"), &file)?;
        for line in [COMPRESS, DECOMPRESS] {
            desk.contestant(line)()?;
        }
        desk.check(&["again"])?;
        for line in ["zstd -qf -19 in", "xz -kf -9 in", "bzip2 -kf -9 in"] {
            desk.run(line)?;
        }
        let [zstd, xz, bzip2] = [desk.size("in.zst")?, desk.size("in.xz")?, desk.size("in.bz2")?];
        let ours = desk.size("in.hfz")?;
        let ratio = ours as f64 / zstd.min(xz).min(bzip2) as f64;
        println!("| {name} | {} | {ours} | {zstd} | {xz} | {bzip2} | {ratio:.2} |", file.len());
        scores.push(Score { work: name.leak(), peer: "", ratio });
    }
    scores.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
    Ok(scores)
}

/// The times on `structs` or a generated file of them, and on 300 short pieces of a text log.
pub fn other_speeds(desk: &Desk, structs: Option<&Path>) -> Result<Vec<Score>> {
    let structs = structs
        .map_or_else(|| Ok(records::structs().take(2_500_000).flatten().collect()), fs::read)?;
    fs::write(desk.path("in"), structs)?;
    let [zstd, compress] = race(5, [ZSTD, COMPRESS].map(|line| desk.contestant(line)))?;
    table("Other inputs", &["Input", "Peer", "Its bytes", "Ours", "Its time, ms", "Ours"]);
    row(
        format!("C structs | `zstd -3 -T2` | {} | {}", desk.size("3.zst")?, desk.size("in.hfz")?),
        &[zstd, compress],
        1e3,
    );

    let names: Vec<String> = (0..300).map(|number| format!("short-{number}")).collect();
    let mut lines = logs::motion_log();
    let head = lines.next().unwrap_or_default();
    for name in &names {
        fs::write(desk.path(name), head.clone() + &lines.by_ref().take(350).collect::<String>())?;
    }
    let all = |command: &'static str, extension: &'static str| -> Contestant<'_> {
        let names = &names;
        Box::new(move || {
            let seconds = time(|| desk.run(&format!("{command} {}", names.join(" "))))?;
            for name in names {
                fs::rename(
                    desk.path(&format!("{name}.{extension}")),
                    desk.path(&format!("{name}.old.{extension}")),
                )?;
            }
            Ok(seconds)
        })
    };
    let [zstd_9, short] = race(5, [all("zstd -q -9", "zst"), all("hufflet compress", "hfz")])?;
    let total = |extension: &str| {
        names.iter().map(|name| desk.size(&format!("{name}.old.{extension}"))).sum::<Result<u64>>()
    };
    row(
        format!("300 files of 30 KB | `zstd -9` | {} | {}", total("zst")?, total("hfz")?),
        &[zstd_9, short],
        1e3,
    );
    Ok(vec![
        Score { work: "`compress`, C structs", peer: "`zstd -3 -T2`", ratio: compress / zstd },
        Score { work: "`compress`, 300 short files", peer: "`zstd -9`", ratio: short / zstd_9 },
    ])
}

/// The time for the slowest of the 4 MiB that are known to be slow, beside that of `xz -9` for noise.
pub fn slowest(desk: &Desk) -> Result<Score> {
    let random = |symbols: &[u8]| {
        let picks = signals::uniform(symbols.len() as u64).take(4 << 20);
        Vec::from_iter(picks.map(|at| symbols[at as usize]))
    };
    let repeated = |piece: Vec<u8>| Vec::from_iter(piece.into_iter().cycle().take(4 << 20));
    let digits = random(b"0123456789,\n");
    let members = Vec::from_iter(digits.chunks(66_000).take(62).map(<[u8]>::to_vec));
    let inputs = [
        ("Random text of four symbols", random(b"ACGT")),
        ("Random digits, commas and line ends", digits),
        ("A tar of such files", containers::tar(&members)),
        ("Many short arrays", repeated(containers::labelled(&containers::arrays(10_000)))),
    ];
    fs::write(desk.path("noise"), random(&Vec::from_iter(0..=255)))?;
    table("Slow inputs of 4 MiB", &["Input", "`xz -9` on noise, ms", "Ours"]);
    let [xz] = race(5, [desk.contestant("xz -kf -9 noise")])?;
    let mut slowest = 0.0;
    for (name, input) in inputs {
        fs::write(desk.path("in"), input)?;
        let [ours] = race(5, [desk.contestant(COMPRESS)])?;
        row(name, &[xz, ours], 1e3);
        slowest = f64::max(slowest, ours);
    }
    Ok(Score {
        work: "`compress`, the slowest 4 MiB",
        peer: "`xz -9` on noise",
        ratio: slowest / xz,
    })
}

/// Sizes and peak memory for a log of messages, and for one ten times as long.
pub fn long_log(desk: &Desk) -> Result<()> {
    table(
        "A long log of messages",
        &["Original", "Share that is left", "Peak MiB, writing", "Reading"],
    );
    for messages in [1_900_000, 19_000_000] {
        let mut file = BufWriter::new(File::create(desk.path("in"))?);
        records::dataflash().take(messages).try_for_each(|message| file.write_all(&message))?;
        file.flush()?;
        let [writing, reading] =
            [COMPRESS, DECOMPRESS].map(|line| desk.peak_mib(&format!("{line} -f")));
        desk.check(&["again"])?;
        let share = desk.size("in.hfz")? as f64 / desk.size("in")? as f64;
        println!("| {} | {share:.3} | {} | {} |", desk.size("in")?, writing?, reading?);
    }
    Ok(())
}

/// The times on `log` or a generated one.
pub fn speed(desk: &Desk, log: Option<&Path>) -> Result<Vec<Score>> {
    let log = match log {
        Some(path) => fs::read(path)?,
        None => logs::motion_log().take(1_400_000).collect::<String>().into_bytes(),
    };
    let mut file = File::create(desk.path("in"))?;
    file.write_all(&log).and_then(|()| file.sync_all())?;
    let [zstd, compress, unzstd, decompress] =
        race(9, [ZSTD, COMPRESS, UNZSTD, DECOMPRESS].map(|line| desk.contestant(line)))?;
    desk.check(&["again", "unzstd"])?;

    table("A large log", &["Tool", "Bytes", "Peak MiB", "Writing, ms", "Reading, ms"]);
    let peaks = |lines: [&str; 2]| -> Result<String> {
        let [writing, reading] = lines.map(|line| desk.peak_mib(&format!("{line} -f")));
        Ok(format!("{} and {}", writing?, reading?))
    };
    row(
        format!("`zstd -3 -T2` | {} | {}", desk.size("3.zst")?, peaks([ZSTD, UNZSTD])?),
        &[zstd, unzstd],
        1e3,
    );
    let ours = format!(
        "`compress`, `decompress` | {} | {}",
        desk.size("in.hfz")?,
        peaks([COMPRESS, DECOMPRESS])?
    );
    row(ours, &[compress, decompress], 1e3);

    Ok(vec![
        Score { work: "`compress`", peer: "`zstd -3 -T2`", ratio: compress / zstd },
        Score { work: "`decompress`", peer: "`zstd -d`, level 3", ratio: decompress / unzstd },
    ])
}
