//! `.hfz` archives: exact for any input, and small for logs.

use hufflet_tests::archived;
use hufflet_tests::logs::{self, decimal};
use hufflet_tests::signals::{self, Random, to_text};

fn compressed(file: &[u8]) -> Vec<u8> {
    archived(file, 6)
}

fn zstd_9(file: &[u8]) -> usize {
    zstd::bulk::compress(file, 9).unwrap().len()
}

#[test]
fn every_dialect_and_recording_is_far_smaller_than_with_zstd() {
    for (files, share) in [(logs::dialects(3000), 0.55), (logs::recordings(3000), 0.85)] {
        for (name, file) in files {
            let (ours, peer) = (compressed(&file).len(), zstd_9(&file));
            assert!(ours as f64 <= share * peer as f64, "{name}: {ours} against {peer}");
        }
    }
}

#[test]
fn hundreds_of_columns_make_one_table() {
    let mut levels = [0; 300];
    let mut random = Random(1);
    let mut row = || {
        levels.iter_mut().for_each(|level| *level += random.normal(3));
        levels.map(|level| decimal(10_000 + level, 2)).join(",") + "\n"
    };
    let file: String = (0..400).map(|_| row()).collect();
    // A step has 3.6 bits of entropy.
    assert!(compressed(file.as_bytes()).len() < 300 * 400 * 5 / 8);
}

#[test]
fn a_resting_level_and_a_daily_pattern_cost_little_more_than_their_noise() {
    let mut random = Random(2);
    let idle = (0..50_000).map(|_| if random.below(20) == 0 { random.below(3000) } else { 512 });
    // 0.29 bits for whether it rests, and 11.6 for one value in twenty.
    assert!(compressed(to_text(&idle.collect::<Vec<_>>()).as_bytes()).len() < 50_000 / 8);
    let day: Vec<i64> = signals::uniform(1000).take(96).collect();
    let days = day.iter().cycle().take(48_000).map(|level| level + random.below(2));
    assert!(compressed(to_text(&days.collect::<Vec<_>>()).as_bytes()).len() < 48_000 * 17 / 80);
}

#[test]
fn the_quick_search_finds_bursts_and_a_converters_levels() {
    let mut random = Random(5);
    let mut level = 0;
    // It moves only between the places at which a first look is taken.
    let bursts = (0..240_000).map(|at| {
        let is_moving = (6500..8000).contains(&(at % 10_000));
        level = if is_moving { level + random.normal(2) } else { 0 };
        level
    });
    let bursts = to_text(&bursts.collect::<Vec<_>>());
    let volts = (0..20_000).map(|_| decimal(random.normal(700) * 30_517 / 1000, 6) + "\n");
    for (name, file) in [("bursts", bursts), ("volts", volts.collect())] {
        let [quick, thorough] = [5, 9].map(|level| archived(file.as_bytes(), level).len());
        assert!(100 * quick < 105 * thorough, "{name}: {quick} against {thorough}");
    }
}

#[test]
fn a_decimal_comma_in_a_header_does_not_decide_for_the_rows() {
    let mut random = Random(6);
    let rows: String =
        (0..5000).map(|_| format!("\t{}\n", decimal(random.normal(90), 2))).collect();
    let with_header = compressed(format!("Time\t09:18:09,71763\n{rows}").as_bytes());
    assert!(with_header.len() < compressed(rows.as_bytes()).len() + 40);
}

#[test]
fn tables_with_odd_spellings_come_back() {
    #[rustfmt::skip]
    const ODD: [&str; 34] = [
        "-0.00", "-0", "+5", ".5", "5.", "-.5", "1E+05", "1e-7", "1e999", "0e0", "007", " 7", "7 ", "",
        "NaN", "-inf", "0x1F", "1,5", "\"1\"", "\u{b5}", "--1", "1.2.3", "2026-02-30 00:00:00",
        "2026-12-31 23:59:60", "2026-01-01 24:00:00", "0000-01-01", "9999-12-31T23:59:59.999999999Z",
        "12:00 AM", "1234567890123456789012345", "0.1234567890123456789012345",
        "9223372036854775807", "-9223372036854775808", "18446744073709551615", "3.4028235e38",
    ];
    let spellings: [fn(i64) -> String; 9] = [
        |value| value.to_string(),
        |value| decimal(value, 3),
        |value| format!("{}", value as f64 / 64.0),
        |value| format!("{}", value as f32 / 7.0),
        |value| format!("{:.4E}", value as f64 * 1e-5),
        |value| format!("{value:+08}"),
        |value| value.wrapping_mul(0x0123_4567_89AB_CDEF).to_string(),
        |value| format!("{value}{value:020}"),
        |value| format!("2026-02-{:02} 00:{:02}:00", value.rem_euclid(31), value.rem_euclid(61)),
    ];
    for seed in 0..180 {
        let mut random = Random(seed);
        // Only long runs of rows that are alike go by the batch.
        let (most_rows, least_rarity) = if seed < 150 { (300, 1) } else { (3000, 64) };
        let columns: Vec<_> = (0..=random.below(5)).map(|_| random.pick(&spellings)).collect();
        let separator = random.pick(&[",", ";", "\t", " ", ", ", " x="]);
        let line_end = random.pick(&["\n", "\r\n", "\r"]);
        let rarity = least_rarity << random.below(8);
        let mut file = String::new();
        for level in signals::swing(1).take(random.below(most_rows) as usize) {
            let cell = |spell: &fn(i64) -> String| match random.below(rarity) {
                0 => random.pick(&ODD).to_string(),
                _ => spell(level + random.below(9)),
            };
            file += &(columns.iter().map(cell).collect::<Vec<_>>().join(separator) + line_end);
        }
        compressed(file.as_bytes());
    }
}

#[test]
fn odd_lines_in_a_long_log_cost_only_their_own_bytes() {
    let mut random = Random(8);
    let header = "time,level,volts,state\r\n";
    let row = |at: i64| {
        let (minute, second, milli) = (at / 6000, at / 100 % 60, at % 100 * 10);
        let (level, volts) = (random.normal(300) as f64 / 100.0, decimal(random.normal(9000), 6));
        let state = ["idle", "run"][at as usize / 1500 % 2];
        format!("2026-03-01 00:{minute:02}:{second:02}.{milli:03},{level},{volts},{state}\r\n")
    };
    let mut lines = Vec::from_iter((0..20_000).map(row));
    let clean = compressed((header.to_owned() + &lines.concat()).as_bytes()).len();
    let odd = [
        header,
        "reboot\r\n",
        "2026-03-01 00:01:0",
        "2026-03-01 00:01:60.000,-0,-0.000000,new\r\n",
        "2026-03-01 00:01:-1.000,1.50,12.000000,idle\r\n",
        "2026-03-01 00:01:00.000,1,0.000001,run\n",
    ];
    for line in odd.repeat(10) {
        lines.insert(random.below(20_000) as usize, line.to_owned());
    }
    let with_odd = compressed((header.to_owned() + &lines.concat()).as_bytes()).len();
    assert!(with_odd < clean + 10 * odd.concat().len(), "{with_odd} against {clean}");
}

#[test]
fn a_slow_wave_costs_little_more_than_its_noise() {
    let mut random = Random(9);
    let wave =
        (0..100_000).map(|at| (3e4 * (f64::from(at) / 900.0).sin()) as i64 + random.normal(20));
    let archive = archived(to_text(&wave.collect::<Vec<_>>()).as_bytes(), 5);
    // The noise has 6.4 bits of entropy, and its differences 6.9.
    assert!(archive.len() < 100_000 * 67 / 80, "{}", archive.len());
}

#[test]
fn edited_files_come_back() {
    let mut random = Random(3);
    for (_, mut file) in logs::dialects(200).into_iter().chain(logs::recordings(200)) {
        for _ in 0..12 {
            let at = random.below(file.len() as u64) as usize >> random.below(6);
            let end = file.len().min(at + random.below(4) as usize);
            let new: Vec<u8> =
                (0..random.below(4)).map(|_| random.pick(b"09.,-+e: \n\r\0\xFF")).collect();
            file.splice(at..end, new);
            compressed(&file);
        }
    }
}

#[test]
fn arbitrary_bytes_come_back_and_cost_no_more_than_with_zstd() {
    let mut random = Random(4);
    let all: Vec<u8> = (0..=255).collect();
    for alphabet in [&all[..], b"0123456789\n", b"01.,-e\n", b"\n", b"1", b"ab =:{}\"1\n"] {
        for len in [0, 1, 2, 50, 3000, 100_000] {
            let file: Vec<u8> = (0..len).map(|_| random.pick(alphabet)).collect();
            assert!(compressed(&file).len() <= zstd_9(&file) * 101 / 100 + 64);
        }
    }
}
