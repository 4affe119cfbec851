//! Logs in pages, as files and as flash dumps.

use crate::{Desk, lines, walk};

const SIZE: usize = 128;

/// A desk with `in`, and the pages of its log.
fn logged(options: &str) -> (Desk, Vec<Vec<u8>>) {
    let desk = Desk::with("in", lines(walk().take(4000)));
    desk.run("train in -o codebook").notes(&[]);
    let log = desk.run(&format!("pack in --page-size {SIZE} -o - {options}")).ok();
    (desk, log.chunks(SIZE).map(<[u8]>::to_vec).collect())
}

/// The rows of `pages`, taken one at a time.
fn rows(desk: &Desk, pages: &[Vec<u8>]) -> Vec<u8> {
    pages.iter().flat_map(|page| desk.pipe("unpack - -q", page).ok()).collect()
}

#[test]
fn a_log_comes_back_with_no_options() {
    let (desk, pages) = logged("");
    desk.run("pack in --page-size 128").ok();
    assert_eq!(desk.read("in.hfp"), pages.concat());
    desk.run("unpack in.hfp").fails(&["in already exists"]);
    assert_eq!(desk.run("verify in.hfp").text(), "in.hfp: ok\n");
    assert_eq!(
        desk.run("unpack in.hfp --range 999..1400 -o -").text(),
        lines(walk().take(1400).skip(999))
    );
    desk.run("pack in.hfp").fails(&["a device's log", "hufflet unpack"]);

    desk.write("dump.bin", [vec![0xFF; 9000], pages.concat(), vec![0xFF; 500]].concat());
    desk.run("unpack dump.bin").ok();
    assert_eq!(desk.text("dump.bin.csv"), desk.text("in"));
    let report: serde_json::Value =
        serde_json::from_slice(&desk.run("inspect dump.bin --json").ok()).unwrap();
    assert_eq!((&report["kind"], &report["page_size"]), (&"log".into(), &SIZE.into()));
    assert_eq!((&report["pages"], &report["count"]), (&pages.len().into(), &4000.into()));
}

#[test]
fn channels_come_back_as_columns_or_raw() {
    let desk = Desk::with("in", "1,-2\n3,400\n");
    let log = desk.run("pack in --page-size 64 -o -").ok();
    assert_eq!(desk.pipe("unpack -", &log).text(), "1,-2\n3,400\n");
    assert_eq!(desk.pipe("unpack - --raw", &log).ok(), [1, 0, 254, 255, 3, 0, 144, 1]);
}

#[test]
fn a_wrapped_ring_is_put_in_order_and_an_earlier_log_left_out() {
    let (desk, pages) = logged("");
    let ring = [&pages[8..10], &[vec![0xFF; SIZE]], &pages[3..8]].concat().concat();
    assert_eq!(
        desk.pipe("unpack -", &ring).notes(&["starts at page 3"]),
        rows(&desk, &pages[3..10])
    );

    let new = desk.pipe("pack - --page-size 128", b"5\n6\n").ok();
    let dump = [new, pages[1..].concat()].concat();
    assert_eq!(desk.pipe("unpack -", &dump).notes(&["of an earlier log", "--log 2"]), b"5\n6\n");
    assert_eq!(desk.pipe("unpack - --log 2 -q", &dump).ok(), rows(&desk, &pages[1..]));
}

#[test]
fn damaged_and_missing_pages_are_named_and_the_rest_is_salvaged() {
    let (desk, mut pages) = logged("");
    let rest = rows(&desk, &[&pages[1..5], &pages[7..]].concat());
    pages[0][0] ^= 1;
    pages.drain(5..7);
    desk.write("log", pages.concat());
    let named = ["log: page 0 is damaged", "log: pages 5 to 6 are missing"];
    for command in ["verify log", "inspect log", "unpack log"] {
        desk.run(command).says(1, 3, &named);
    }
    assert!(!desk.path("log.csv").exists());
    desk.run("unpack log --salvage").says(1, 3, &named);
    assert_eq!(desk.read("log.csv"), rest);
}

#[test]
fn a_trained_log_needs_its_codebook() {
    let (desk, pages) = logged("--codebook codebook");
    desk.write("log", [vec![0xFF; 5000], pages.concat()].concat());
    assert_eq!(desk.run("unpack log --codebook codebook -o -").text(), desk.text("in"));
    assert_eq!(
        desk.pipe("unpack - --codebook codebook --range ..2", &pages.concat()).text(),
        lines(walk().take(2))
    );
    desk.run("verify log").ok();
    desk.run("verify log --codebook codebook").ok();
    desk.run("unpack log").fails(&["needs the codebook with the tag", "--codebook"]);
    desk.pipe("train - -q -o other", b"1\n2\n").ok();
    desk.run("unpack log --codebook other").fails(&["other is another codebook"]);
}

#[test]
fn names_and_scales_are_kept_by_a_codebook_alone() {
    let text = "volts,amps\n1.50,2\n-0.25,3\n";
    let desk = Desk::with("in", text);
    let log = desk
        .run("pack in --page-size 64 -o -")
        .notes(&["names", "`volts` stands for (decimal, scale 2)"]);
    assert_eq!(desk.pipe("unpack -", &log).text(), "150,2\n-25,3\n");
    desk.run("train in -q -o codebook").ok();
    let log = desk.run("pack in --page-size 64 --codebook codebook -o -").ok();
    assert_eq!(desk.pipe("unpack - --codebook codebook", &log).text(), text);
}

#[test]
fn what_is_no_log_is_refused_with_the_reason() {
    let (desk, pages) = logged("");
    desk.pipe("unpack -", &[0xFF; 999]).fails(&["erased flash"]);
    desk.pipe("unpack -", &pages[0][..100]).fails(&["no page of a log is intact", "cut short"]);
    desk.pipe("pack - --page-size 64 --type i32 --channels 16", &[1; 64])
        .fails(&["needs 90 bytes"]);
    for line in [
        "pack in --page-size 63",
        "pack in --page-size 4097",
        "pack in --codebook codebook",
        "pack in --codebook codebook --page-size 64 --packet-size 51",
        "unpack in --codebook codebook --salvage",
    ] {
        assert_eq!(desk.run(line).status, Some(2), "{line}");
    }
}

#[test]
fn the_logs_of_a_dump_are_listed_and_picked() {
    let (desk, pages) = logged("");
    let mut second = desk.pipe("pack - --page-size 64", b"5,6\n").ok();
    desk.write("chip", [pages.concat(), vec![0xFF; 999], second.clone()].concat());
    assert!(desk.run("unpack chip -o -").notes(&["other samples", "--log 2"]) == desk.read("in"));
    assert_eq!(desk.run("unpack chip --log 2 -o -").notes(&["--log 1"]), b"5,6\n");
    desk.run("unpack chip --log 3").fails(&["the last is number 2"]);
    let listing = desk.run("inspect chip -q").text();
    assert!(
        listing.contains("1: 4,000 rows of 1 i16") && listing.contains("2: 1 row of 2 u8"),
        "{listing}"
    );

    desk.write("file", [pages.concat(), second.clone()].concat());
    desk.run("unpack file").says(1, 2, &["--log 2", "--log 1"]);
    desk.run("inspect file").says(0, 1, &["--log 2"]);

    second.extend_from_within(..30);
    desk.write("chip", [pages.concat(), vec![0xFF; 999], second].concat());
    desk.run("verify chip --log 1").notes(&["--log 2"]);
    desk.run("verify chip --log 2").says(1, 3, &["page 1 is damaged"]);
    desk.run("pack in").ok();
    desk.run("unpack in.hfl --log 1").says(2, 1, &["only for log files"]);
}

#[test]
fn a_capture_may_have_text_of_any_length_around_it() {
    let (desk, pages) = logged("");
    desk.write(
        "log",
        ["boot\r\n".repeat(999).into(), pages.concat(), b"\r\nOK\r\n".into()].concat(),
    );
    assert!(desk.run("unpack log -o -").says(0, 2, &["no part of the log"]) == desk.read("in"));
    desk.run("verify log -q").ok();
}

#[test]
fn erased_flash_behind_a_packed_file_is_no_damage() {
    let desk = Desk::new();
    let file = desk.pipe("pack -", b"5\n6\n").ok();
    assert_eq!(desk.pipe("unpack -", &[&file[..], &[0xFF; 999_999]].concat()).text(), "5\n6\n");
    desk.pipe("unpack -", &[&file[..], &[0xFF; 999_999], &[1]].concat()).fails(&["no part"]);
}
