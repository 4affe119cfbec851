//! `compress` and `decompress` beside the general compressors.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use hufflet_tests::logs;

use crate::Score;
use crate::desk::Desk;
use crate::timing::{race, row, table};

const ZSTD: &str = "zstd -q -3 -T2 in -o 3.zst";
const UNZSTD: &str = "zstd -q -d 3.zst -o unzstd";
const COMPRESS: &str = "hufflet compress in -o in.hfz";
const DECOMPRESS: &str = "hufflet decompress in.hfz -o again";

/// The sizes of the files that `folder/logs/peers.tsv` names, or else of generated ones.
pub fn sizes(desk: &Desk, folder: Option<&Path>) -> Result<()> {
    let files: Vec<(String, Vec<u8>)> =
        match folder.map(|folder| folder.join("logs")).filter(|logs| logs.is_dir()) {
            Some(logs) => {
                let list = fs::read_to_string(logs.join("peers.tsv"))?;
                let names = list.lines().skip(1).filter_map(|line| line.split('\t').next());
                names
                    .map(|name| Ok((name.to_owned(), fs::read(logs.join(name))?)))
                    .collect::<Result<_>>()?
            }
            None => logs::dialects(20_000)
                .into_iter()
                .map(|(name, file)| (name.to_owned(), file))
                .collect(),
        };
    table(
        "Logs, in bytes",
        &[
            "File",
            "Original",
            "`compress`",
            "`zstd -19`",
            "`xz -9`",
            "`bzip2 -9`",
            "Share of the best",
        ],
    );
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
        let share = ours as f64 / zstd.min(xz).min(bzip2) as f64;
        println!("| {name} | {} | {ours} | {zstd} | {xz} | {bzip2} | {share:.2} |", file.len());
    }
    Ok(())
}

/// The times on `log` or a generated one, and on ten times as much.
pub fn speed(desk: &Desk, log: Option<&Path>) -> Result<Vec<Score>> {
    let log = match log {
        Some(path) => fs::read(path)?,
        None => logs::motion_log().take(1_400_000).collect::<String>().into_bytes(),
    };
    let write_input = |copies: usize| -> Result<()> {
        let mut file = File::create(desk.path("in"))?;
        (0..copies).try_for_each(|_| file.write_all(&log))?;
        Ok(file.sync_all()?)
    };
    write_input(1)?;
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
    let ours = |label: &str, times: &[f64]| -> Result<()> {
        row(
            format!("{label} | {} | {}", desk.size("in.hfz")?, peaks([COMPRESS, DECOMPRESS])?),
            times,
            1e3,
        );
        Ok(())
    };
    ours("`compress`, `decompress`", &[compress, decompress])?;
    write_input(10)?;
    let times = race(1, [COMPRESS, DECOMPRESS].map(|line| desk.contestant(line)))?;
    desk.check(&["again"])?;
    ours("the same on ten times the log", &times)?;

    Ok(vec![
        Score { work: "`compress`", peer: "`zstd -3 -T2`", ratio: compress / zstd },
        Score { work: "`decompress`", peer: "`zstd -d`, level 3", ratio: decompress / unzstd },
    ])
}
