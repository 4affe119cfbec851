//! Files that hold several things shrink as their parts do.

use std::io::Write;

use hufflet_archive::{Decoder, Encoder, Options, Piece, compress, decompress};
use hufflet_tests::containers::{self, arrays, labelled, tar};
use hufflet_tests::signals::{self, Random};
use hufflet_tests::{logs, records};

/// The size of its archive, after a round trip.
fn size(file: &[u8]) -> usize {
    let archive = compress(file);
    assert!(decompress(&archive).unwrap() == file);
    archive.len()
}

fn with_zstd(file: &[u8]) -> usize {
    zstd::bulk::compress(file, 9).unwrap().len()
}

fn noise(len: usize) -> Vec<u8> {
    signals::uniform(256).take(len).map(|byte| byte as u8).collect()
}

#[test]
fn each_kind_does_well_whole_cut_short_and_behind_other_bytes() {
    for (name, file) in containers::all(4000) {
        let whole = size(&file);
        assert!(10 * whole <= 6 * with_zstd(&file), "{name}: {whole} of {}", with_zstd(&file));
        let cut = size(&file[..file.len() * 9 / 10 - 3]);
        let behind = size(&[&noise(333), &file[..]].concat());
        assert!(cut <= whole && behind <= whole * 21 / 20 + 450, "{name}: {whole} {cut} {behind}");
    }
}

#[test]
fn chunks_with_no_header_do_as_well_as_the_first() {
    for (name, file) in containers::framed(300_000) {
        let mut encoder = Encoder::with_options(Vec::new(), Options::default().level(4));
        let archive = encoder.write_all(&file).and_then(|()| encoder.finish()).unwrap();
        let (mut decoder, mut shares, mut again) = (Decoder::new(&archive[..]), vec![], vec![]);
        while let Some(Piece::Chunk { bytes, parts, .. }) = decoder.next_piece().unwrap() {
            let coded: u64 = parts.iter().map(|part| part.bytes).sum();
            shares.push(coded as f64 / bytes.len() as f64);
            again.extend_from_slice(bytes);
        }
        assert!(again == file && shares.len() > 1, "{name}");
        assert!(shares.iter().all(|&share| share < 1.2 * shares[0]), "{name}: {shares:?}");
        assert!(10 * archive.len() <= 6 * with_zstd(&file), "{name}");
    }
}

#[test]
fn arrays_end_to_end_take_what_they_do_alone() {
    let parts = arrays(40_000);
    let (alone, together) =
        (parts.iter().map(|part| size(part)).sum::<usize>(), size(&labelled(&parts)));
    assert!(100 * together <= 105 * alone, "{together} against {alone}");
}

#[test]
fn a_tar_takes_what_its_members_do_however_it_arrives() {
    let mut members = Vec::from(arrays(30_000));
    members.extend(records::all(6000).into_iter().take(3).map(|(_, file)| file));
    members.push(logs::motion_log().take(60_000).collect::<String>().into_bytes());
    members.extend([noise(100_000), b"A short note.".to_vec()]);
    let (alone, tar) = (members.iter().map(|member| size(member)).sum::<usize>(), tar(&members));
    assert!(10 * size(&tar) <= 11 * alone, "{} against {alone}", size(&tar));

    let mut piped = Encoder::new(Vec::new());
    tar.chunks(10_240).try_for_each(|block| piped.write_all(block)).unwrap();
    assert!(piped.finish().unwrap() == compress(&tar));
}

#[test]
fn tiny_members_stay_together() {
    let mut lines = logs::motion_log();
    let members = (0..500).map(|_| lines.by_ref().take(9).collect::<String>().into_bytes());
    let tar = tar(&Vec::from_iter(members));
    assert!(size(&tar) <= with_zstd(&tar));
}

#[test]
fn counts_times_a_gain_take_what_the_counts_do() {
    let counts = Vec::from_iter(signals::swing(9).take(30_000));
    let alone = size(signals::to_text(&counts).as_bytes());
    let volts = || counts.iter().map(|&count| count as f64 * 0.000_488_312_7 - 0.21);
    for (name, file) in [
        ("f64", Vec::from_iter(volts().flat_map(f64::to_le_bytes))),
        ("f64be", volts().flat_map(f64::to_be_bytes).collect()),
        ("f32", volts().flat_map(|it| (it as f32).to_le_bytes()).collect()),
        ("text", volts().flat_map(|it| format!("{it:.7}\n").into_bytes()).collect()),
    ] {
        assert!(10 * size(&file) <= 13 * alone, "{name}: {} against {alone}", size(&file));
    }
}

#[test]
fn plain_arrays_and_long_records_are_found() {
    let mut random = Random(5);
    let mut levels = vec![0; 150];
    let long_record = |at: u32| {
        levels.iter_mut().for_each(|level| *level += random.normal(2));
        let floats = (1..).zip(&levels).map(|(gain, &level)| level as f32 * gain as f32 * 0.0119);
        Vec::from_iter(at.to_le_bytes().into_iter().chain(floats.flat_map(f32::to_le_bytes)))
    };
    let structs = Vec::from_iter((0..1500).flat_map(long_record));
    // FITS stores an unsigned pixel less 32,768, so a dark sky has no byte that text could not have.
    let sky = (0..200_000).flat_map(|_| ((100 + random.normal(10)) as u16 ^ 0x8000).to_be_bytes());
    let doubles = (0..50_000).flat_map(|at| (f64::from(at) / 7.0).sqrt().to_le_bytes());
    for (name, file) in
        [("structs", structs), ("sky", sky.collect()), ("doubles", doubles.collect())]
    {
        assert!(100 * size(&file) <= 85 * with_zstd(&file), "{name}");
    }
}

#[test]
fn numbers_that_no_style_writes_are_no_header() {
    // Engineering notation has up to three whole digits, and only one of them makes a style.
    let line = |level: i64| format!("+{0}.50E-09,-{0}.25E-06\n", 1 + level % 13);
    let archive = compress(String::from_iter(signals::pulse().take(5000).map(line)).as_bytes());
    let mut decoder = Decoder::new(&archive[..]);
    let Some(Piece::Chunk { parts, .. }) = decoder.next_piece().unwrap() else { panic!() };
    let order = parts.iter().find(|part| part.place == "order of the rows").unwrap();
    assert!(order.bytes < 20, "{parts:?}");
}

#[test]
fn edited_and_flushed_files_come_back() {
    let mut random = Random(6);
    let mut files = containers::all(300);
    files.push(("tar", tar(&arrays(9000))));
    for (name, mut file) in files {
        for level in [1, 5, 6, 5, 5, 5] {
            let at = random.below(file.len() as u64) as usize >> random.below(8);
            let end = file.len().min(at + (random.below(40) as usize >> random.below(5)));
            file.splice(at..end, (0..random.below(4)).map(|_| random.below(256) as u8));
            let mut encoder = Encoder::with_options(Vec::new(), Options::default().level(level));
            for piece in file.chunks(1 + file.len() / 3 + random.below(file.len() as u64) as usize)
            {
                encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
            }
            assert!(decompress(&encoder.finish().unwrap()).unwrap() == file, "{name}");
        }
    }
}
