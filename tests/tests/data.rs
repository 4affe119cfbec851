//! Checks on real data, which is not part of the project. `make check-data DATA=folder` runs them.
//!
//! The folder has `contract/*/{input.txt, code_table.txt, encoded.bin}`, and `series/*.txt` and
//! `logs/*` and `devices/*`, each with the peers' sizes in a `peers.tsv`. `faults/*` are awkward inputs.

use std::fs;
use std::path::PathBuf;

use hufflet_firmware::link::Job;
use hufflet_tests::board::Board;
use hufflet_tests::budgets;
use hufflet_tests::host::{self, Folder};
use hufflet_tests::journal::{CommitCosts, REAL_TABLES};
use hufflet_tests::remote::Remote;
use hufflet_tests::signals::{from_text, to_text};
use hufflet_tests::tasks::Workload;

fn read(path: &str) -> Vec<u8> {
    fs::read(
        PathBuf::from(std::env::var_os("HUFFLET_DATA").expect("HUFFLET_DATA names the folder"))
            .join(path),
    )
    .unwrap()
}

fn values(path: &str) -> Vec<i64> {
    from_text(&String::from_utf8(read(path)).unwrap()).unwrap()
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn other_encoders_pairs_decode() {
    for (name, options) in [
        ("official", ""),
        ("unordered", ""),
        ("lsb-first", "--bit-order lsb"),
        ("zero-padded", "--count 8"),
    ] {
        let [payload, table] =
            ["encoded.bin", "code_table.txt"].map(|file| read(&format!("contract/{name}/{file}")));
        let folder = Folder::with(&[("payload", &payload), ("table", &table)]).unwrap();
        let decoded = folder
            .run(&format!("decode @payload @table -o @out {options}"))
            .unwrap()
            .read("out")
            .unwrap();
        assert_eq!(
            decoded,
            to_text(&values(&format!("contract/{name}/input.txt"))).as_bytes(),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn the_series_pack_smaller_than_with_pcodec() {
    let peers = String::from_utf8(read("series/peers.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = peers.lines().map(|line| line.split('\t').collect()).collect();
    let pcodec = rows[0].iter().position(|&name| name == "pcodec").unwrap();
    let share = |row: &Vec<&str>| {
        let text = read(&format!("series/{}.txt", row[0]));
        let file =
            host::convert(if row[0] == "imu" { "pack --channels 6" } else { "pack" }, &text, &[])
                .unwrap();
        assert!(host::convert("unpack", &file, &[]).unwrap() == text);
        file.len() as f64 / row[pcodec].parse::<f64>().unwrap()
    };
    let shares: Vec<f64> = rows[1..].iter().map(share).collect();
    let mean = shares.iter().product::<f64>().powf(1.0 / shares.len() as f64);
    assert!(shares.iter().all(|&share| share <= 1.05) && mean <= 0.97, "{shares:?}");
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn the_ecg_fits_its_flash_and_its_packets() {
    let ecg = values("series/ecg.txt");
    assert!(
        host::convert("pack", to_text(&ecg[..20_000]).as_bytes(), &[]).unwrap().len() <= 10_000
    );
    let (first, second) = ecg.split_at(ecg.len() / 2);
    let codebook = host::convert("train", to_text(first).as_bytes(), &[]).unwrap();
    let hex = host::convert(
        "pack --codebook @codebook --packet-size 51",
        to_text(second).as_bytes(),
        &codebook,
    )
    .unwrap();
    assert!(second.len() >= 85 * hex.iter().filter(|&&byte| byte == b'\n').count());
}

#[test]
#[ignore = "needs real data and QEMU; see `make check-data`"]
fn the_boards_decode_real_tables_within_their_budgets() {
    for board in Board::ALL {
        budgets::check_heartbeat(board, &values("series/ecg.txt")).unwrap();
        if board == Board::Microbit {
            for series in ["series/ecg.txt", "series/elevation.txt"] {
                let values = &values(series)[..20_000];
                let pair = host::encode(to_text(values).as_bytes()).unwrap();
                let answer = Remote::boot(board)
                    .unwrap()
                    .run(Job::DecodePair { lsb_first: false }, &[&pair.table, &pair.payload]);
                assert!(answer.unwrap().values == values);
            }
        }
    }
}

#[test]
#[ignore = "needs real data and QEMU; see `make check-data`"]
fn the_cortex_m3_is_fast_on_every_16_bit_series() {
    let names = ["ecg", "elevation", "temperature", "pixels", "rain", "speech", "words", "imu"];
    let series = names.map(|name| (name, values(&format!("series/{name}.txt"))));
    let cases = series.iter().map(|&(name, ref signal)| {
        let channels = if name == "imu" { 6 } else { 1 };
        let writing = if name == "words" { budgets::WRITING_SYMBOLS } else { budgets::WRITING };
        (name, Workload::new(signal, channels).unwrap(), writing)
    });
    budgets::check_speed(cases.clone()).unwrap();
    budgets::check_logging(cases.map(|(name, workload, _)| (name, workload))).unwrap();
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn untrained_logs_are_no_larger_than_with_libaec() {
    // From `aec -j 16 -r 128` on each channel alone.
    let libaec = [
        ("ecg", "i16", 105_993),
        ("elevation", "i16", 153_471),
        ("imu", "i16 --channels 6", 72_710),
        ("pixels", "u8", 142_381),
        ("rain", "u8", 2437),
        ("seismic", "i32", 139_767),
        ("speech", "i16", 283_499),
        ("temperature", "i16", 17_819),
        ("timestamps", "u32", 73_337),
        ("words", "u32", 208_638),
    ];
    let shares = libaec.map(|(name, shape, size)| {
        let text = read(&format!("series/{name}.txt"));
        let pack = format!("pack --page-size 4096 --text --type {shape}");
        let log = host::convert(&pack, &text, &[]).unwrap();
        let returned = String::from_utf8(host::convert("unpack", &log, &[]).unwrap()).unwrap();
        assert!(returned.replace(',', "\n").as_bytes() == text, "{name}");
        log.len() as f64 / f64::from(size)
    });
    assert!(shares.iter().product::<f64>() <= 1.0, "{shares:?}");
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn real_logs_come_back_at_half_the_size_of_the_best_general_compressor() {
    let peers = String::from_utf8(read("logs/peers.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = peers.lines().map(|line| line.split('\t').collect()).collect();
    let columns = ["zstd19", "xz9", "bzip2"]
        .map(|peer| rows[0].iter().position(|&name| name == peer).unwrap());
    let mut tables = Vec::new();
    for row in &rows[1..] {
        let (name, file) = (row[0], read(&format!("logs/{}", row[0])));
        let archive = host::convert("compress", &file, &[]).unwrap();
        assert!(host::convert("decompress", &archive, &[]).unwrap() == file, "{name}");
        assert!(
            archive.len() <= zstd::bulk::compress(&file, 9).unwrap().len() * 101 / 100 + 64,
            "{name}"
        );
        let best = columns.iter().map(|&column| row[column].parse::<u32>().unwrap()).min().unwrap();
        let share = archive.len() as f64 / f64::from(best);
        match name.rsplit('.').next() {
            Some("wav") => assert!(share < 0.90, "{name}: {share}"),
            Some("csv" | "txt") => tables.push(share),
            _ => {}
        }
    }
    let mean = tables.iter().product::<f64>().powf(1.0 / tables.len() as f64);
    assert!(tables.iter().all(|&share| share <= 0.85) && mean <= 0.50, "{tables:?}");
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn real_logs_can_be_packed_and_trained_on() {
    for (name, options) in [
        ("actigraph-counts.csv", ""),
        ("arduino-rocket-imu.txt", ""),
        ("axivity-ax3.wav", ""),
        ("biosppy-ecg.txt", ""),
        ("heartpy-ppg.csv", ""),
        ("hobo-canopy.csv", "--columns 1,2"),
        ("homewizard-meter.csv", ""),
        ("openbci-eeg.txt", "--salvage --columns 1"),
        ("rigol-ds1054z.csv", ""),
        ("ros-map.pgm", ""),
        ("toon-gas-meter.csv", ""),
        ("xio-imu.csv", "--columns 7,10"),
    ] {
        let log = read(&format!("logs/{name}"));
        let file = host::convert(&format!("pack {options}"), &log, &[]).expect(name);
        let text = host::convert("unpack --text", &file, &[]).unwrap();
        let again = host::convert("pack", &text, &[]).expect(name);
        assert!(host::values_of(&again).unwrap() == host::values_of(&file).unwrap(), "{name}");
        host::convert(&format!("train {options}"), &log, &[]).expect(name);
    }
    // Its ten digits fit no 32 bits.
    assert!(host::convert("pack --columns 2", &read("logs/phyphox-gyro.csv"), &[]).is_err());
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn instruments_files_pack_with_no_options() {
    for (name, header, rows) in
        [("keysight.csv", "x-axis,1,2", 2000), ("labview.lvm", "F\tm_1\tm_2", 16_384)]
    {
        let file = host::convert("pack", &read(&format!("devices/{name}")), &[]).expect(name);
        let text = String::from_utf8(host::convert("unpack", &file, &[]).unwrap()).unwrap();
        assert_eq!((text.lines().next(), text.lines().count() - 1), (Some(header), rows));
    }
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn awkward_inputs_lose_nothing() {
    for (name, options, rows, is_intact) in [
        ("log-nuls-between-boots.bin", "", 5500, true),
        ("log-one-cut.bin", "", 5400, true),
        ("log-bad-first-page.bin", "--salvage", 5400, false),
        ("log-weak-bit.bin", "", 1030, true),
        ("log-rollback.bin", "", 840, true),
        ("log-rollback.bin", "--log 2", 820, true),
        ("log-two-regions.bin", "", 5000, true),
        ("log-two-regions.bin", "--log 2", 2000, true),
        ("log-then-prompt.bin", "", 5000, true),
        ("packed-then-erased.bin", "--text", 5000, true),
    ] {
        let folder = Folder::with(&[("in", &read(&format!("faults/{name}")))]).unwrap();
        let succeeds = folder.run(&format!("unpack @in {options} -o @out")).is_ok();
        let lines = folder.read("out").unwrap().split(|&byte| byte == b'\n').count() - 1;
        assert_eq!((lines, succeeds), (rows, is_intact), "{name} {options}");
    }
    let [export, codebook] =
        ["-console.json", ".hfb"].map(|end| read(&format!("faults/uplinks{end}")));
    let sent = host::convert("unpack --codebook @codebook --port 1", &export, &codebook).unwrap();
    assert!(
        sent.ends_with(to_text(&Vec::from_iter((0..240).map(|at| 200 + 7 * at % 13))).as_bytes())
    );
    for (name, values) in [
        ("rf64-then-list.wav", vec![1, -2, 3, -4]),
        ("stale-length.wav", [1, -2, 3, -4].repeat(100)),
        ("two-arrays.npy", vec![0, 1, 2, 3, 4, 5]),
        ("plain.pgm", vec![1, 2, 3, 4]),
    ] {
        let file = host::convert("pack", &read(&format!("faults/{name}")), &[]).expect(name);
        assert_eq!(host::values_of(&file).unwrap(), values, "{name}");
    }
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn damaged_and_nested_journals_lose_nothing_in_silence() {
    for (name, options, rows, is_intact) in [
        ("journal-newest-header.bin", "--salvage", 1004, false),
        ("journal-first-header.bin", "--salvage", 898, false),
        ("journal-length-bit.bin", "--salvage", 1383, false),
        ("journal-two-partitions.bin", "", 1004, true),
        ("journal-two-partitions.bin", "--log 2", 896, true),
        ("journal-holds-pieces.bin", "", 500, true),
        ("journal-holds-pieces.bin", "--record events", 4, true),
    ] {
        let folder = Folder::with(&[("in", &read(&format!("faults/{name}")))]).unwrap();
        let succeeds = folder.run(&format!("unpack @in {options} -o @out")).is_ok();
        let lines = folder.read("out").unwrap().split(|&byte| byte == b'\n').count() - 2;
        assert_eq!((lines, succeeds), (rows, is_intact), "{name} {options}");
        assert_eq!(folder.run("verify @in").is_ok(), is_intact, "{name}");
    }
    let lines = host::convert("decompress", &read("faults/padded.hfz"), &[]).unwrap();
    assert_eq!(lines.iter().filter(|&&byte| byte == b'\n').count(), 5000);
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn a_commit_costs_little_on_real_tables() {
    let costs = REAL_TABLES.map(|name| CommitCosts::of(&read(name)).expect(name));
    for costs in costs {
        println!("{costs:?} {:.2?} {:.3}", costs.each_commit(), costs.share_of_pages());
    }
    assert!(costs.iter().all(|costs| costs.share_of_pages() <= 1.1));
    for batch in 0..2 {
        let sum: f64 = costs.iter().map(|costs| costs.each_commit()[batch]).sum();
        assert!(sum / costs.len() as f64 <= 7.0);
    }
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn what_devices_write_comes_back_far_below_the_best_general_compressor() {
    let peers = String::from_utf8(read("devices/peers.tsv")).unwrap();
    let mut shares = [("binary", 0.70, Vec::new()), ("text", 0.58, Vec::new())];
    for row in peers.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let (name, file) = (row[0], read(&format!("devices/{}", row[0])));
        let archive = hufflet_archive::compress(&file);
        assert!(hufflet_archive::decompress(&archive).unwrap() == file, "{name}");
        let sizes: Vec<f64> = row[3..].iter().filter_map(|size| size.parse().ok()).collect();
        let (general, ours) =
            (sizes[..4].iter().copied().fold(f64::MAX, f64::min), archive.len() as f64);
        assert!(ours <= 1.01 * sizes[4], "{name} is larger than in version 1");
        if let Some(calculated) = sizes.get(5) {
            assert!(ours <= 1.15 * calculated, "{name}: {ours}");
            shares.iter_mut().find(|kind| kind.0 == row[1]).unwrap().2.push(ours / general);
        }
    }
    for (kind, most, shares) in shares {
        let mean = shares.iter().product::<f64>().powf(1.0 / shares.len() as f64);
        assert!(shares.len() >= 6 && mean <= most, "{kind}: {mean}");
    }
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn speech_is_smaller_than_with_flac() {
    const FLAC_8: usize = 256_858;
    let samples =
        values("series/speech.txt").into_iter().flat_map(|sample| (sample as i16).to_le_bytes());
    let header = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x22\x56\0\0\x44\xAC\0\0\x02\0\x10\0data\0\0\0\0";
    let wav: Vec<u8> = header.iter().copied().chain(samples).collect();
    assert!(hufflet_archive::compress(&wav).len() < FLAC_8);
}

/// The name of each file in `folder`, with the numbers in its row of `peers.tsv`.
fn listed(folder: &str) -> Vec<(String, Vec<usize>)> {
    let peers = String::from_utf8(read(&format!("{folder}/peers.tsv"))).unwrap();
    let row = |line: &str| {
        let (name, sizes) = line.split_once('\t').unwrap();
        (format!("{folder}/{name}"), sizes.split('\t').filter_map(|it| it.parse().ok()).collect())
    };
    peers.lines().skip(1).map(row).collect()
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn containers_come_back_far_below_the_best_general_compressor() {
    let share = |(name, sizes): &(String, Vec<usize>)| {
        let file = read(name);
        let archive = hufflet_archive::compress(&file);
        assert!(hufflet_archive::decompress(&archive).unwrap() == file, "{name}");
        archive.len() as f64 / *sizes[1..4].iter().min().unwrap() as f64
    };
    let shares = Vec::from_iter(listed("containers").iter().map(share));
    let mean = shares.iter().product::<f64>().powf(1.0 / shares.len() as f64);
    assert!(mean <= 0.65 && shares.iter().all(|&share| share <= 0.9), "{shares:?}");
}

#[test]
#[ignore = "needs real data; see `make check-data`"]
fn a_tar_of_all_files_takes_what_they_do_alone() {
    let names = ["logs", "devices", "containers"].into_iter().flat_map(listed);
    let files = Vec::from_iter(names.map(|(name, _)| read(&name)));
    let alone: usize = files.iter().map(|file| hufflet_archive::compress(file).len()).sum();
    let tar = hufflet_tests::containers::tar(&files);
    let archive = hufflet_archive::compress(&tar);
    assert!(hufflet_archive::decompress(&archive).unwrap() == tar);
    assert!(10 * archive.len() <= 11 * alone, "{} against {alone}", archive.len());
}
