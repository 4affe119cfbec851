use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, SystemTime};

use crate::{Desk, lines, noise, walk};

const CHUNK: usize = 4 << 20;
/// The first chunk of a long text ends with the line that reaches beyond this.
const OPENING: usize = 256 << 10;

pub fn log(rows: usize) -> String {
    let row = |(at, level): (usize, i32)| {
        format!(
            "{at},{:.2},the quick brown logger jumps over the lazy sensor",
            f64::from(level) / 100.0
        )
    };
    "count,level,remark\n".to_owned() + &lines(walk().take(rows).enumerate().map(row))
}

/// A folder with a log of three chunks and its archive, and where each frame starts.
fn with_three_chunks() -> (Desk, Vec<usize>) {
    let desk = Desk::with("in", log(100_000));
    desk.run("compress in").ok();
    let starts: Vec<usize> = memchr::memmem::find_iter(&desk.read("in.hfz"), b"\x89HFZ").collect();
    assert_eq!(starts.len(), 3);
    (desk, starts)
}

#[test]
fn files_are_kept_with_their_mode_and_time_and_nothing_is_replaced_unasked() {
    let desk = Desk::with("a", log(100));
    desk.write("b", "");
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    fs::File::open(desk.path("a")).unwrap().set_modified(long_ago).unwrap();
    fs::set_permissions(desk.path("a"), PermissionsExt::from_mode(0o640)).unwrap();
    desk.run("compress -k a missing b").says(1, 2, &["cannot open missing", "1 of 3 files"]);
    desk.run("compress a").fails(&["a.hfz already exists", "-f"]);
    desk.run("compress a b -o both").fails(&["several files"]);
    desk.run("compress -f --rm a b").ok();
    assert_eq!(desk.files(), ["a.hfz", "b.hfz"]);
    desk.run("decompress --rm a.hfz b.hfz").ok();
    assert_eq!((desk.text("a"), desk.text("b"), desk.files().len()), (log(100), String::new(), 2));
    let metadata = fs::metadata(desk.path("a")).unwrap();
    assert_eq!(
        (metadata.modified().unwrap(), metadata.permissions().mode() & 0o777),
        (long_ago, 0o640)
    );
}

#[test]
fn a_file_is_removed_only_for_an_archive_on_disk() {
    let desk = Desk::with("in", lines(noise().take(50_000)));
    desk.run("sh ulimit -f 10; exec $HUFFLET compress --rm in").fails(&["cannot write in.hfz"]);
    desk.run("compress --rm in -o /dev/null").notes(&["in was kept"]);
    desk.run("compress --rm -f in -o in").fails(&["is also the input"]);
    assert_eq!(desk.files(), ["in"]);
}

#[test]
fn pipes_joined_archives_and_tar_work() {
    let desk = Desk::with("a", log(100));
    desk.write("b", "no line end");
    assert_eq!(desk.run("sh $HUFFLET compress < a | $HUFFLET compress -d").text(), log(100));
    assert_eq!(
        desk.run("sh $HUFFLET compress -c a b a | $HUFFLET decompress").text(),
        log(100) + "no line end" + &log(100)
    );
    let tar = "tar -I \"$HUFFLET compress\"";
    assert_eq!(
        desk.run(&format!("sh {tar} -cf all a b && {tar} -xOf all b")).text(),
        "no line end"
    );
}

#[test]
fn raw_samples_take_a_type_and_may_end_in_half_a_row() {
    let samples = walk().zip(walk().skip(9999)).take(20_000).flat_map(<[i32; 2]>::from);
    let raw: Vec<u8> =
        samples.flat_map(|sample| (sample as i16).to_be_bytes()).chain([1, 2, 3]).collect();
    let desk = Desk::new();
    let archive = desk.pipe("compress --type i16 --channels 2 --big-endian", &raw).ok();
    assert!(archive.len() < raw.len() / 4 && desk.pipe("decompress", &archive).ok() == raw);
    assert!(desk.pipe("inspect -", &archive).text().contains("field 2"));
}

#[test]
fn a_record_can_be_stated_and_inspect_shows_the_fields() {
    let record = |(at, (level, heat)): (u32, (i32, i32))| {
        [&at.to_le_bytes()[..], &(level as i16).to_be_bytes(), &(heat as f32 / 10.0).to_le_bytes()]
            .concat()
    };
    let desk = Desk::with(
        "in",
        Vec::from_iter(
            (0..5000)
                .map(|at| 1000 * at)
                .zip(walk().map(|level| 99 * (level.rem_euclid(40) - 20)).zip(walk().skip(9999)))
                .flat_map(record),
        ),
    );
    for stated in ["--record u32,i16be,f32", ""] {
        let report =
            desk.run(&format!("sh $HUFFLET compress -c in {stated} | $HUFFLET inspect -")).text();
        assert!(
            ["u32", "i16be", "f32, decimal, scale 1"].iter().all(|kind| report.contains(kind)),
            "{report}"
        );
    }
    let wrong = desk.run("compress in --record u32,i12");
    assert!(wrong.status == Some(2) && wrong.stderr.contains("`i12` is no field"));
}

#[test]
fn columns_are_named_only_by_a_real_header_or_by_their_keys() {
    let names = |text: String| {
        let desk = Desk::new();
        let report =
            desk.pipe("inspect - --json", &desk.pipe("compress", text.as_bytes()).ok()).ok();
        let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
        let names = report["columns"]
            .as_array()
            .unwrap()
            .iter()
            .map(|column| column["name"].as_str().unwrap());
        names.filter(|name| !name.is_empty()).collect::<Vec<_>>().join(" ")
    };
    let rows = |row: fn(usize, i32) -> String| {
        lines(walk().take(500).enumerate().map(|(at, level)| row(at, level)))
    };
    assert_eq!(
        names("at,unit,level\n".to_owned() + &rows(|at, level| format!("{at},mV,{level}"))),
        "at level"
    );
    let prologue = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    assert_eq!(
        names(prologue + &rows(|at, level| format!("<p at=\"{at}\"><up>{level}</up></p>"))),
        "at up"
    );
    let comment = "converted from raw data      COMMENT\n".to_owned();
    assert_eq!(names(comment + &rows(|at, level| format!("{at:8} {level:8}"))), "");
}

#[test]
fn inspect_shows_each_columns_kind_and_share() {
    let desk = Desk::with("in", log(5000));
    let report = desk.run("sh $HUFFLET compress in && $HUFFLET inspect in.hfz --json").ok();
    let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
    let level = &report["columns"][1];
    assert_eq!(
        (level["name"].as_str(), level["kind"].as_str()),
        (Some("level"), Some("decimal, scale 2"))
    );
    assert!((0.8..1.0).contains(&level["share"].as_f64().unwrap()));
}

#[test]
fn a_file_for_another_command_gets_that_commands_name() {
    let desk = Desk::with("in", "1\n");
    desk.run("sh $HUFFLET compress in && $HUFFLET pack in").ok();
    desk.run("decompress in.hfl -c").fails(&["`hufflet unpack`"]);
    desk.run("decompress in -c").fails(&["`hufflet compress`"]);
    for line in ["unpack in.hfz -o -", "pack in.hfz", "encode in.hfz"] {
        desk.run(line).fails(&["`hufflet decompress`"]);
    }
}

#[test]
fn damage_names_its_chunk_and_salvage_writes_the_others() {
    let (desk, starts) = with_three_chunks();
    let (original, mut archive) = (desk.read("in"), desk.read("in.hfz"));
    assert!(desk.run("compress in -c --threads 1").ok() == archive);
    desk.run("verify in.hfz").ok();
    archive[starts[1] + 100] ^= 1;
    desk.write("bad.hfz", &archive);
    desk.run("decompress bad.hfz").fails(&["chunk 1", "damaged", "--salvage"]);
    assert!(!desk.path("bad").exists());
    assert!(desk.run("verify bad.hfz").stderr.contains("chunk 1"));

    let cut_after = |at: usize| memchr::memrchr(b'\n', &original[..at]).unwrap() + 1;
    let start = OPENING + memchr::memchr(b'\n', &original[OPENING..]).unwrap() + 1;
    let lost = start..cut_after(start + CHUNK);
    desk.run("decompress bad.hfz --salvage --rm").says(1, 3, &[&format!("{lost:?}"), "--fill"]);
    assert!(desk.read("bad") == [&original[..lost.start], &original[lost.end..]].concat());
    assert!(desk.path("bad.hfz").exists());

    let filled = desk.run("decompress bad.hfz --fill -c").says(
        1,
        3,
        &[&format!("zeros for {}", lost.len())],
    );
    assert!(
        filled == [&original[..lost.start], &vec![0; lost.len()], &original[lost.end..]].concat()
    );
}

#[test]
fn zeros_behind_an_archive_are_no_damage() {
    let desk = Desk::new();
    let mut padded = desk.pipe("compress", log(50).as_bytes()).ok();
    padded.resize(200_000, 0);
    desk.write("two.hfz", padded.repeat(2));
    assert_eq!(desk.run("decompress -c two.hfz").text(), log(50).repeat(2));
    for command in ["verify", "inspect", "decompress -t", "decompress -l"] {
        desk.run(&format!("{command} two.hfz")).ok();
    }
    padded.push(1);
    desk.pipe("decompress -t", &padded).fails(&["from 200000 on are no part"]);
}

#[test]
fn every_cut_and_every_flipped_bit_is_reported() {
    let desk = Desk::new();
    let archive = desk.pipe("compress", log(60).as_bytes()).ok();
    assert!(desk.pipe("inspect -", &archive).text().contains("column 2"));
    let is_refused = |archive: &[u8]| {
        let ran = desk.pipe("decompress --threads 1", archive);
        ran.status == Some(1) && ran.stdout.is_empty() && ran.stderr.lines().count() == 1
    };
    for at in 0..archive.len() {
        assert!(is_refused(&archive[..at]), "cut at {at}");
        for bit in 0..8 {
            let mut flipped = archive.clone();
            flipped[at] ^= 1 << bit;
            assert!(is_refused(&flipped), "bit {bit} of byte {at}");
        }
    }
}

#[test]
fn lost_foreign_and_trailing_frames_are_reported() {
    let (desk, starts) = with_three_chunks();
    let archive = desk.read("in.hfz");
    let other = desk.pipe("compress", log(100_000).replacen("count", "COUNT", 1).as_bytes()).ok();
    let other_start = memchr::memmem::find_iter(&other, b"\x89HFZ").nth(1).unwrap();
    for (pieces, message) in [
        ([&archive[..starts[2]], &[]], "chunk 2"),
        ([&archive[..starts[2]], &archive], "cut short"),
        ([&archive[..starts[1]], &archive[starts[2]..]], "without chunk 1"),
        ([&other[..other_start], &archive[starts[1]..]], "another archive"),
        ([&archive, b"junk"], "no part of the archive"),
    ] {
        desk.pipe("decompress -o /dev/null", &pieces.concat()).fails(&[message]);
    }
}

#[test]
fn a_signal_ends_a_live_archive_with_what_has_arrived() {
    for signal in [1, 2, 15] {
        let desk = Desk::new();
        let mut child = desk
            .command("sh exec env --default-signal $HUFFLET compress -o live.hfz")
            .spawn()
            .unwrap();
        // More than a pipe holds, so the command is reading by the time it is written.
        let text = log(5000) + "5000,0.";
        let mut still_open = child.stdin.take().unwrap();
        still_open.write_all(text.as_bytes()).unwrap();
        desk.run(&format!("sh kill -{signal} {}", child.id())).ok();
        crate::ended(&mut child);
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.signal(), Some(signal));
        assert!(String::from_utf8(ended.stderr).unwrap().contains("the input was cut short"));
        assert!(desk.run("decompress -c live.hfz").text() == text);
    }
}

#[test]
fn an_endless_line_and_countless_skeletons_take_bounded_memory() {
    let round_trip = "$HUFFLET compress --threads 1 | $HUFFLET decompress --threads 1";
    let line = format!("sh ulimit -v 262144; head -c 300M /dev/zero | {round_trip} | wc -c");
    assert_eq!(Desk::new().run(&line).text().trim(), (300 << 20).to_string());

    let skeleton = |at: u32| {
        (0..7)
            .map(|place| format!("1{}", &",;=:|[]{"[(at >> (3 * place)) as usize % 8..][..1]))
            .collect::<String>()
    };
    let desk = Desk::with("in", lines((0..1_000_000).map(skeleton)));
    desk.run(&format!("sh ulimit -v 262144; cat in | {round_trip} | cmp in -")).ok();
}

#[test]
fn a_huge_chunk_and_a_later_version_are_refused_at_once() {
    let huge = b"\x89HFZ\x01\0\0\0\0\0\0\x01\x80\x80\x80\x80\x80\x80\x80\x80\x10\0\0\0\0\x01\0";
    Desk::new().pipe("decompress", huge).fails(&["chunk 0", "limit is 4 MiB"]);
    Desk::new().pipe("decompress", b"\x89HFZ\x04").fails(&["version 4"]);
}

#[test]
fn owner_and_group_are_kept_where_they_may_be() {
    let desk = Desk::with("in", "1\n");
    // Root gives the file away. Anyone else can give it to one of their groups.
    desk.run("sh chown 1234:5678 in 2>/dev/null || chgrp $(id -G | tr ' ' '\\n' | tail -n 1) in")
        .ok();
    desk.run("sh $HUFFLET compress in && $HUFFLET decompress in.hfz -o out").ok();
    let owner = |name| desk.run(&format!("sh stat -c %u:%g {name}")).text();
    assert_eq!([owner("in.hfz"), owner("out")], [owner("in"), owner("in")]);
}

#[test]
fn salvage_is_recommended_only_if_it_would_save_something() {
    let desk = Desk::with("in", "1\n2\n");
    let (archive, packed) = (desk.run("compress -c in").ok(), desk.run("pack in -o -").ok());
    let flipped = |file: &[u8], at: usize| [&file[..at], &[!file[at]], &file[at + 1..]].concat();
    for (command, input, saves) in [
        ("decompress", b"plain text".to_vec(), false),
        ("decompress", flipped(&archive, 0), false),
        ("decompress", flipped(&archive, 20), false),
        ("decompress", archive[..20].to_vec(), false),
        ("decompress", [flipped(&archive, 0), archive.clone()].concat(), true),
        ("decompress", [flipped(&archive, 20), archive.clone()].concat(), true),
        ("decompress", [&archive[..], b"more"].concat(), true),
        ("unpack -", flipped(&packed, packed.len() - 6), false),
        ("unpack -", flipped(&packed, packed.len() - 1), true),
        ("pack -", b"a,b\n1,".to_vec(), false),
        ("pack -", b"a,b\n1,2\n3,".to_vec(), true),
        ("pack -", b"a,b\n\0\0\0\0".to_vec(), false),
        ("pack - --type i16", b"\x01".to_vec(), false),
        ("pack - --type i16", b"\x01\x02\x03".to_vec(), true),
    ] {
        let ran = desk.pipe(command, &input);
        assert_eq!(
            (ran.status, ran.stderr.contains("salvage")),
            (Some(1), saves),
            "{}",
            ran.stderr
        );
    }
}
