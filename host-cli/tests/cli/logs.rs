//! `pack`, `train` and `inspect` on what loggers write.

use crate::{Desk, lines, walk};

/// Packs `input`, and gives the text that comes back and the samples that a device reads.
#[track_caller]
pub fn packed(options: &str, input: impl AsRef<[u8]>, note: &[&str]) -> (String, Vec<i32>) {
    let desk = Desk::new();
    let ran = desk.pipe(&format!("pack - {options}"), input.as_ref());
    let file = if note.is_empty() { ran.ok() } else { ran.notes(note) };
    (desk.pipe("unpack - --text", &file).text(), hufflet::packed::unpack(&file).unwrap())
}

#[track_caller]
pub fn refused(options: &str, input: impl AsRef<[u8]>, parts: &[&str]) {
    Desk::new().pipe(&format!("pack - {options}"), input.as_ref()).fails(parts);
}

#[test]
fn decimals_become_integers_at_their_columns_own_scale() {
    let (text, samples) = packed("", "t,v,n\n21.50,3,7\n-0.10,2.5e-3,8\n22.00,1,9\n", &[]);
    assert_eq!(text, "t,v,n\n21.50,3.0000,7\n-0.10,0.0025,8\n22.00,1.0000,9\n");
    assert_eq!(samples, [2150, 30_000, 7, -10, 25, 8, 2200, 10_000, 9]);
    assert_eq!(packed("", "7.0\n8.0\n", &["`7.0`"]).1, [7, 8]);
    assert_eq!(packed("", "0.000082\n", &[]), ("0.000082\n".to_owned(), vec![82]));
    assert_eq!(packed("", "1.500000000000\n", &[]).1, [15]);
}

#[test]
fn a_fraction_far_down_scales_all_that_came_before() {
    let levels: Vec<i32> = walk().take(300_000).collect();
    let samples = packed("", lines(&levels) + "0.5\n", &[]).1;
    assert!(samples.into_iter().eq(levels.iter().map(|level| 10 * level).chain([5])));
}

#[test]
fn times_and_long_clocks_become_offsets_and_come_back() {
    for (text, second) in [
        ("2026-03-01 23:59:59,-1\n2026-03-02 00:00:04,2\n", 5),
        ("2026-03-01T10:00:00.250000+01:00,-1\n2026-03-01T10:00:01.500000+01:00,2\n", 125),
        ("3/21/26 11:59 AM;-1\n3/21/26 12:01 PM;2\n", 120),
        ("21 Mar 2026 10:00:00,-1\n21 Mar 2026 10:00:09,2\n", 9),
        ("28.02.2026,-1\n01.03.2026,2\n", 86_400),
        ("1770000000000000000,-1\n1770000000001000001,2\n", 1_000_001),
        ("1770000000.125,-1\n1770000001.000,2\n", 875),
    ] {
        assert_eq!(packed("", text, &[]), (text.to_owned(), vec![0, -1, second, 2]));
    }
    let wide = "10000000000,-1\n14294967295,2\n";
    assert_eq!(packed("", wide, &[]), (wide.to_owned(), vec![i32::MIN, -1, i32::MAX, 2]));

    let doubtful = "03/04/2026\n03/05/2026\n";
    assert_eq!(packed("", doubtful, &["order mdy", "--date-order"]).1, [0, 86_400]);
    assert_eq!(packed("--date-order dmy", doubtful, &[]).1, [0, 30 * 86_400]);
    refused("", "2026-02-28\n2026-02-30\n", &["line 2", "no valid time"]);
}

#[test]
fn a_column_that_does_not_fit_is_refused_by_name_and_the_advice_works() {
    let log = "ns,level\n1770000000000000000,1\n1770000009000000000,2\n";
    refused("", log, &["line 3", "column `ns`", "--columns", "hufflet compress"]);
    assert_eq!(packed("--columns level", log, &[]).0, "level\n1\n2\n");
    refused("", "v\n0.0000001\n5000\n", &["line 3", "column `v`", "7 places"]);
    for input in ["0.000082\n", "2026-03-01\n"] {
        Desk::new().pipe("encode -", input.as_bytes()).fails(&["`hufflet pack`"]);
        packed("", input, &[]);
    }
    let ran = Desk::new().pipe("pack -", b"-1,1\n3000000000,2\n");
    assert!(!ran.stderr.contains("encode"));
    ran.fails(&["hufflet compress"]);
}

#[test]
fn columns_are_picked_by_name_or_number_and_the_others_may_hold_anything() {
    let log = "node,ax,note,ay,flag\nnorth,1.5,\"a, b\",2,ok\nsouth,2.5,,3,\nwest,3.5,NaN,4,x\n";
    assert_eq!(packed("--columns ay,2", log, &[]).0, "ay,ax\n2,1.5\n3,2.5\n4,3.5\n");
    refused("", log, &["line 2", "`north`", "--columns", "hufflet compress"]);
    refused("--columns note", log, &["line 2"]);
    refused("--columns az", log, &["no column `az`", "1 to 5", "`ay`"]);
    refused("--columns 1", "1,2,3\n4,5\n6,7,8\n", &["line 2", "2 columns"]);
    refused("", "1,,3\n", &["empty cell", "--columns", "hufflet compress"]);
    let wide = "1,".repeat(39) + "2\n";
    refused("", &wide, &["40 columns", "--columns", "hufflet compress"]);
    assert_eq!(packed("--columns 40", &wide, &[]).1, [2]);
}

#[test]
fn an_empty_cell_between_tabs_shifts_nothing() {
    for input in
        ["1\t2\t\n\t3\t4\n", "\t1\t2\n3\t4\t\n", "1\t\n\t2\n", "a\tb\tc\n1\t2\t3\n\t4\t5\n"]
    {
        refused("", input, &["empty cell"]);
    }
    assert_eq!(packed("", "\t1\t2\n\t3\t4\n", &[]).1, [1, 2, 3, 4]);
    assert_eq!(packed("", "\t1\n2\n", &[]).1, [1, 2]);
}

#[test]
fn a_decimal_comma_is_told_from_a_separator_or_asked_about() {
    assert_eq!(
        packed("", "temp\n21,05\n-0,5\n", &["come back as points"]).0,
        "temp\n21.05\n-0.50\n"
    );
    assert_eq!(packed("", "a;b\n1,234;0,5\n", &["come back as points"]).1, [1234, 5]);
    let either = "21,05\n22,50\n";
    assert_eq!(packed("", either, &["--decimal-comma", "--channels 2"]).1, [21, 5, 22, 50]);
    assert_eq!(packed("--decimal-comma", either, &["as points"]).1, [2105, 2250]);
    assert_eq!(packed("--channels 2", either, &["`05`"]).1, [21, 5, 22, 50]);
    assert_eq!(packed("", "temp\n21,5\n", &["--decimal-comma"]).1, [21, 5]);
    refused("", "1,234;5\n", &["thousands", "--decimal-comma"]);
    assert_eq!(packed("--decimal-comma", "1,234;5\n", &["come back as points"]).1, [1234, 5]);

    refused("", "21,5;40\n22,5;1.240\n", &["line 2", "`1.240`", "thousands"]);
    refused("--decimal-comma", "7\n\"-12.000\"\n", &["line 2", "thousands"]);
    assert_eq!(packed("", "0.125;21,5\n1.240;22,5\n", &["as points"]).1, [125, 215, 1240, 225]);
}

#[test]
fn readings_are_not_taken_for_something_else() {
    refused("", "01E3\n0200\n00E5\n", &["line 1", "hexadecimal"]);
    refused("", "FF\nA0\n10\n11\n", &["line 1", "`FF`"]);
    refused("", "v\nERR\nERR\n5\n", &["line 2", "`ERR`"]);
    refused("", "v\nlow\nlow\n5\n", &["line 2", "`low`"]);
    assert_eq!(packed("", "temp\n20\n\n22\n", &["line 3", "gap"]).1, [20, 22]);
}

#[test]
fn the_header_is_found_and_kept() {
    for text in ["#,t,v\n1,2,3\n", "Temp (C)\n5\n", "A0\n10\n", "err\n5\n"] {
        assert_eq!(packed("", text, &[]).0, text);
    }
    assert_eq!(packed("", "# t,v\n1,2\n", &[]).0, "t,v\n1,2\n");
    let titled = "Logger A,site 3\ntime,level\n1,2\n";
    assert_eq!(packed("", titled, &["`Logger A,site 3`"]).0, "time,level\n1,2\n");
}

#[test]
fn what_a_power_cut_leaves_is_salvaged_and_said() {
    let whole = "t,v\n1,2.5\n";
    for (tail, said) in [("2,", "`2,`"), ("2\n", "`2`"), ("2,2\0\0\0\0", "4 NUL bytes")] {
        refused("", whole.to_owned() + tail, &["--salvage"]);
        assert_eq!(packed("--salvage", whole.to_owned() + tail, &["dropped", said]).0, whole);
    }
    assert_eq!(packed("--salvage", whole.to_owned() + &"\0".repeat(600_000), &["NUL"]).0, whole);
    refused("--salvage", "1,2\n3\n4,5\n", &["line 2"]);
    let rebooted = "t,v\n1,2\nt,v\n3,4\n";
    assert_eq!(packed("", rebooted, &["repeated header", "line 3"]).1, [1, 2, 3, 4]);
    refused("--text --type u8", rebooted.to_owned() + "5,600\n", &["line 5", "`600`"]);
}

#[test]
fn a_codebook_keeps_its_columns_scales_and_start() {
    let row = |(at, level): (usize, i32)| {
        format!(
            "2026-03-01 10:{:02}:{:02},{:.2},ok,{level}",
            at / 60,
            at % 60,
            f64::from(level) / 4.0
        )
    };
    let log = |skipped| {
        "time,temp,state,n\n".to_owned()
            + &lines(walk().enumerate().skip(skipped).take(600).map(row))
    };
    let desk = Desk::with("a", log(0));
    desk.write("b", "n,time,temp\n5,2026-03-01 09:00:00,1.5\n");
    desk.write("empty", "");
    desk.run("train empty a b --columns time,temp,n -o book").notes(&["i32 samples"]);
    let pack = "pack - --codebook book --packet-size 51";
    let hex = desk.pipe(pack, log(2000).as_bytes()).ok();
    assert_eq!(
        desk.pipe("unpack - --codebook book", &hex).text(),
        log(2000).replace(",ok", "").replace(",state", "")
    );
    desk.pipe(pack, b"2026-03-01 10:00:00,1.234,5\n").fails(&[
        "line 1",
        "`1.234`",
        "column `temp`",
    ]);
    desk.pipe(pack, b"n,temp,when\n1,2,3\n").fails(&["`when`", "those of book"]);
}

#[test]
fn training_takes_more_files_than_can_be_open() {
    let desk = Desk::new();
    (0..600).for_each(|file| desk.write(&format!("{file}.txt"), lines(walk().skip(file).take(50))));
    desk.run("sh ulimit -n 64; $HUFFLET train *.txt -o book").notes(&["i16 samples"]);
    desk.run("train 0.txt 1.txt -f -o 1.txt").fails(&["is also the input"]);
}

#[test]
fn inspect_shows_each_column_and_what_pack_would_give() {
    let row = |(at, level): (usize, i32)| format!("{},{:.2}", 10 * at, f64::from(level) / 100.0);
    let desk =
        Desk::with("in", "t,v\n".to_owned() + &lines(walk().take(5000).enumerate().map(row)));
    let report: serde_json::Value =
        serde_json::from_slice(&desk.run("inspect in --json").ok()).unwrap();
    desk.run("pack in").ok();
    assert_eq!(report["bytes"][1]["bytes"], desk.read("in.hfl").len());
    assert!(report["columns"][1]["share"].as_f64().unwrap() > 0.9);
    assert!(desk.run("inspect in.hfl").text().contains("decimal, scale 2"));
    desk.pipe("inspect -", b"-1\n3000000000\n").notes(&["`pack` would refuse"]);
}

#[test]
fn titles_and_headers_may_hold_numbers() {
    let table = "0.5,3,4\n1.5,5,6\n";
    for (above, header, note) in [
        ("x-axis,1,2\nsecond,Volt,Volt\n", "x-axis,1,2\n", &["skipped 1 line"][..]),
        ("nm,400,410\n", "nm,400,410\n", &[]),
        (",0,1\n", ",0,1\n", &[]),
        ("Rate,1000\nGain,2\n", "", &["skipped 2 lines"]),
        ("2026-03-01\nRange,16,16\nt,x,y\n", "t,x,y\n", &["skipped 2 lines"]),
        ("t,n,x\n\"TS\",\"RN\",\"NTU\"\n\"\",\"\",\"Max\"\n", "t,n,x\n", &["skipped 2 lines"]),
    ] {
        assert_eq!(packed("", [above, table].concat(), note).0, [header, table].concat());
    }
    let settings = "Version\t0.92\nSamples\t2\t2\t\n***End***\t\nX_Value\tF\tm\tComment\n";
    for (rows, expected) in [
        ("\t1\t2\n\t3\t4\n", "F\tm\n1\t2\n3\t4\n"),
        ("0\t1\t2\n1\t3\t4\n", "X_Value\tF\tm\n0\t1\t2\n1\t3\t4\n"),
    ] {
        for separator in ["\t", ","] {
            let text = [settings, rows].concat().replace('\t', separator);
            assert_eq!(packed("", text, &["skipped 3 lines"]).0, expected.replace('\t', separator));
        }
    }
    assert_eq!(packed("", "#\tt\tx\n1\t2\t\n", &[]).0, "t\tx\n1\t2\n");
    assert_eq!(packed("", "X,F,Comment\n21,05\n", &["line 2"]).0, "X,F\n21,5\n");
    let one_channel = "***End***\t\nX_Value\tF 1\tComment\n\t1\n\t3\n";
    assert_eq!(packed("", one_channel, &["skipped 1 line"]).0, "F 1\n1\n3\n");
    for first_row in ["x,9,7\n", "ERR,1,2\n", "a,9,7\nb,1,2\n"] {
        refused("", [first_row, table].concat(), &["line 1"]);
    }
    refused("", ["1,2,3\nt,x,y\n", table].concat(), &["line 2"]);
}

#[test]
fn a_point_that_may_part_thousands_gets_a_note() {
    let late = "1;999\n".repeat(3000) + "2;1.000\n";
    packed("", &late, &["`1.000` (line 3001)", "thousands", "without grouping"]);
    packed("", late + "3;0.125\n", &[]);
}

#[test]
fn a_few_values_that_are_too_fine_keep_their_last_places_in_a_further_channel() {
    let usual = "6.199864,7\n".repeat(300);
    let (text, samples) =
        packed("", format!("m,n\n-5.458060E-6,8\n{usual}"), &["column `m`", "channel 3"]);
    assert_eq!(text, format!("m,n\n-0.00000545806,8\n{usual}"));
    assert_eq!(samples[..6], [-5, 8, -45_806, 6_199_864, 7, 0]);
    refused("", "-5.458060E-6,8\n".repeat(9) + &usual, &["line 10", "nothing is rounded"]);
}
