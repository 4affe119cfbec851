//! Tables from archives: the direct way gives what the plain way does.

use hufflet_archive::{Decoder, Piece};
use hufflet_table::Query;
use hufflet_tests::logs::{self, decimal};
use hufflet_tests::signals::Random;
use hufflet_tests::tables::{assert_plain, in_chunks, read};

/// A day and a time of day, which move on by 97 minutes a row.
fn moment(row: i64) -> (i64, i64, String) {
    let minutes = row * 97;
    let day = minutes / 1440;
    (
        1 + day / 28 % 12,
        1 + day % 28,
        format!("{:02}:{:02}:{:02}", minutes / 60 % 24, minutes % 60, row % 60),
    )
}

/// Each spells a row's number and a level.
const SPELLINGS: [fn(i64, i64) -> String; 22] = [
    |row, _| row.to_string(),
    |_, level| level.to_string(),
    |_, level| decimal(level, 3),
    |_, level| format!("{:.2}", level as f64 / 900.0),
    |_, level| format!("{}", level as f64 / 64.0),
    |_, level| format!("{}", level as f32 / 7.0),
    |_, level| format!("{}", f64::from(level as f32 / 7.0)),
    |_, level| format!("{:.4E}", level as f64 * 1e-25),
    |_, level| format!("{level:+08}"),
    |_, level| format!("{:9.1}", level as f64 / 10.0),
    |_, level| format!("\"{}\"", decimal(level, 1)),
    |_, level| decimal(level, 2).replace('-', "\u{2212}"),
    |row, level| decimal((1 << 55) + 1001 * row + level, 5),
    |row, level| if row < 700 { level.to_string() } else { decimal(level, 1) },
    |_, level| format!("{:04X}", level & 0xFFFF),
    |row, _| ["true", "False"][row as usize / 7 % 2].to_owned(),
    |row, level| {
        format!(
            "{}{}",
            ["IDLE", "low battery ", "v1.", "\"a, \"\"b\"\"\""][row as usize / 9 % 4],
            level % 3
        )
    },
    |row, _| moment(row).2,
    |row, _| {
        format!(
            "2026-{:02}-{:02} {}.{:03}",
            moment(row).0,
            moment(row).1,
            moment(row).2,
            row % 1000
        )
    },
    |row, _| {
        format!(
            "2026-{:02}-{:02}T{}.{:07}+0{}:00",
            moment(row).0,
            moment(row).1,
            moment(row).2,
            row,
            1 + row / 500
        )
    },
    |row, _| format!("{:02}/{:02}/2026 {}", moment(row).0, moment(row).1, moment(row).2),
    |row, _| format!("\"{}.{}.2026\"", moment(row).1, moment(row).0),
];

#[rustfmt::skip]
const ODD_CELLS: [&str; 24] = [
    "", "", "", "nan", "NA", "#N/A", "-inf", "-0", "-0.00", "+5", ".5", "5.", "1e999", " 7", "7 ", "ovf", "5\"",
    "\"two\nlines\"", "\"torn", "1,5", "1234567890123456789012345", "2026-02-30 00:00:00", "7\0", "AB\0\0",
];
const ODD_LINES: [&str; 7] =
    ["", "# a comment", "rebooting", "1", ",,", "\0\0\0\0\0\0\0\0", "#1,2,3"];

fn random_table(random: &mut Random) -> String {
    let columns = Vec::from_iter((0..=random.below(5)).map(|_| random.pick(&SPELLINGS)));
    let separator = random.pick(&[",", ",", ";", "\t", " ", ", "]);
    let end = random.pick(&["\n", "\n", "\r\n", "\r", ",\n"]);
    let point = if separator == ";" { random.pick(&[".", ","]) } else { "." };
    let names = Vec::from_iter((1..=columns.len()).map(|at| format!("n{at}")));
    let header = names.join(separator) + end;
    let mut text = random.pick(&["", "# log\n"]).to_owned() + random.pick(&[&header, &header, ""]);
    // Most odd cells are gaps, which leave a column its type.
    let (rarity, oddities) = (1 << (4 + random.below(12)), random.pick(&[3, 10, ODD_CELLS.len()]));
    let mut level = 0;
    for row in 0..100 + random.below(2000) {
        let mut cells = Vec::new();
        for spell in &columns {
            level += random.normal(40);
            cells.push(match random.below(rarity) {
                0 => random.pick(&ODD_CELLS[..oddities]).to_owned(),
                _ => spell(row, level).replace('.', point),
            });
        }
        text += &(cells.join(separator) + end);
        match random.below(4 * rarity) {
            0 => text += &(random.pick(&ODD_LINES).to_owned() + end),
            1 => text += &header,
            2 => {
                let words = columns.iter().map(|_| random.pick(&["", "low", "high"]));
                text += &(Vec::from_iter(words).join(separator) + end)
            }
            _ => {}
        }
    }
    text
}

/// `text` in a few pieces, which mostly end with a line.
fn pieces<'a>(mut text: &'a [u8], random: &mut Random) -> Vec<&'a [u8]> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let mut len = text.len().min(1 + random.below(70_000) as usize);
        if random.below(5) > 0 {
            len += text[len..].iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        }
        pieces.extend(text.split_off(..len));
    }
    pieces
}

#[test]
fn random_tables_read_as_their_text_does() {
    let seeds = std::env::var("SEEDS").map_or(200, |seeds| seeds.parse().unwrap());
    let (mut tables, mut filtered) = (0, 0);
    for seed in 0..seeds {
        let mut random = Random(seed);
        let text = random_table(&mut random);
        let text = &text.as_bytes()[..text.len() - random.pick(&[0, 0, 1, 3])];
        let archive = in_chunks(pieces(text, &mut random));
        let mut query = Query::default();
        let Some(all) = assert_plain(&query, archive.clone(), text) else { continue };
        tables += 1;

        let mut column = || (1 + random.below(all.columns.len() as u64)).to_string();
        query.columns = vec![column(), column()];
        let bounds = [["2026-02-01", "2026-03-02 10:00"], ["-100", "650.5"], ["03:00", "04:00"]];
        for (time, [since, until]) in [None, Some(column()), Some(column())].into_iter().zip(bounds)
        {
            (query.time, query.since, query.until) = (time, Some(since.into()), Some(until.into()));
            filtered += u64::from(assert_plain(&query, archive.clone(), text).is_some());
        }
    }
    assert!(10 * tables > 9 * seeds && 2 * filtered > seeds, "{tables} and {filtered}");
}

#[test]
fn golden_archives_of_each_version_read_as_their_text_does() {
    let mut tables = 0;
    for version in ["hfz-v1", "hfz-v2", "hfz-v3"] {
        for file in
            std::fs::read_dir(hufflet_tests::root().join("tests/golden").join(version)).unwrap()
        {
            let archive = std::fs::read(file.unwrap().path()).unwrap();
            let text = hufflet_archive::decompress(&archive).unwrap();
            if text.len() <= 4 << 20 {
                tables += usize::from(assert_plain(&Query::default(), archive, &text).is_some());
            }
        }
    }
    assert!(tables >= 20, "{tables}");
}

#[test]
fn a_chunk_outside_the_range_is_passed_over_and_one_inside_is_checked() {
    let lines: Vec<String> = logs::motion_log().take(6001).collect();
    let pieces =
        Vec::from_iter([&lines[..4001], &lines[4001..5001], &lines[5001..]].map(<[_]>::concat));
    let mut archive = in_chunks(pieces.iter().map(String::as_bytes));
    let mut decoder = Decoder::new(&archive[..]);
    let Some(Piece::Chunk { parts, .. }) = decoder.next_piece().unwrap() else { panic!() };
    assert!(parts.len() > 10);

    let last_frame = archive.windows(4).rposition(|bytes| bytes == b"\x89HFZ").unwrap();
    archive[last_frame - 100] ^= 1;
    let mut query = Query::default();
    query.since = Some(lines[5001][..23].to_owned());
    assert_eq!(read(&query, archive.clone()).unwrap().columns[0].len(), 1 + 1000);
    query.since = Some(lines[5000][..23].to_owned());
    assert!(read(&query, archive).unwrap_err().contains("chunk 1, at byte"));
}
