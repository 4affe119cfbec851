use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::{Desk, lines, noise};

const TABLE: &str = "2 000\n999999 001\n0 01\n2245 10\n446 110\n34 111\n";
const PAYLOAD: [u8; 5] = [0x64, 0xCB, 0x5F, 0x7D, 0xC8];
const VALUES: [u32; 16] =
    [0, 2245, 0, 999999, 2245, 0, 0, 2245, 2245, 34, 446, 34, 446, 34, 999999, 2];

/// Another encoder's work: a plain linked tree, and its codes in no order.
fn foreign_pair(text: &str) -> (String, Vec<u8>) {
    let mut counts = HashMap::<&str, u64>::new();
    text.lines().for_each(|line| *counts.entry(line).or_default() += 1);
    let mut codes: HashMap<&str, String> =
        counts.keys().map(|&line| (line, String::new())).collect();
    let mut heap: BinaryHeap<_> =
        counts.into_iter().map(|(line, count)| Reverse((count, vec![line]))).collect();
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        for (side, digit) in [(&a.1, '1'), (&b.1, '0')] {
            side.iter().for_each(|line| codes.get_mut(line).unwrap().insert(0, digit));
        }
        heap.push(Reverse((a.0 + b.0, [a.1, b.1].concat())));
    }
    let code = |line: &str| if codes.len() == 1 { "0" } else { &codes[line] };
    (
        lines(codes.keys().map(|line| format!("{line} {}", code(line)))),
        to_bytes(&text.lines().map(code).collect::<String>()),
    )
}

fn to_bytes(bits: &str) -> Vec<u8> {
    let byte =
        |bits: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | bits.get(at).map_or(0, |bit| bit & 1));
    bits.as_bytes().chunks(8).map(byte).collect()
}

fn pair(table: impl AsRef<[u8]>, payload: &[u8]) -> Desk {
    let desk = Desk::with("table", table);
    desk.write("payload", payload);
    desk
}

#[track_caller]
fn assert_round_trip(text: &str, options: &str) -> Desk {
    let desk = Desk::with("in", text);
    assert_eq!(desk.run(&format!("encoder in {options}")).ok(), b"");
    assert_eq!(desk.run("decoder encoded.bin code_table.txt").ok(), b"");
    assert!(desk.text("decoded.txt") == text);
    assert_eq!(desk.read("encoded.bin").len(), foreign_pair(text).1.len());
    desk
}

#[test]
fn the_worked_example_decodes_and_encodes_as_small() {
    let decoded = pair(TABLE, &PAYLOAD).run("decoder payload table -o - --count 16").text();
    assert_eq!(decoded, lines(VALUES));
    let desk = assert_round_trip(&decoded, "");
    assert_eq!(desk.text("code_table.txt"), "2 000\n34 001\n446 010\n999999 011\n0 10\n2245 11\n");
    assert_eq!(desk.files(), ["code_table.txt", "decoded.txt", "encoded.bin", "in"]);
}

#[test]
fn every_padding_length_round_trips_without_a_word() {
    for distinct in [1, 2, 3] {
        for count in 0..=9 {
            assert_round_trip(&lines((0..count).rev().map(|at| at % distinct - 1)), "");
        }
    }
    let desk = assert_round_trip("5\n5\n5\n5\n5\n5\n", "");
    assert_eq!(
        (desk.text("code_table.txt"), desk.read("encoded.bin")),
        ("5 0\n".repeat(3), vec![0])
    );
}

#[test]
fn doubtful_padding_is_named_and_count_settles_it() {
    let desk = pair("7 1\n20 01\n300 00\n", &[0b1010_0000]);
    assert_eq!(
        desk.run("decoder payload table -o -").notes(&["last 2 of the 4", "--count N"]),
        b"7\n20\n300\n300\n"
    );
    assert_eq!(desk.run("decoder payload table -o - --count 2").ok(), b"7\n20\n");
    desk.run("decoder payload table --count 5").fails(&["payload", "holds 4 values"]);
}

#[test]
fn the_output_is_the_same_for_every_heap_and_thread_count() {
    let wide = [i32::MIN.into(), -48_577, -48_576, -1, 999_999, 1_000_000, i64::from(u32::MAX)];
    let text = lines(
        noise().take(300_000).map(|word| i64::from((word % 90_000) >> (word >> 29))).chain(wide),
    );
    let desk = assert_round_trip(&text, "--threads 1");
    for options in ["--heap binary --threads 2", "--heap pairing --threads 7", "--text"] {
        desk.pipe(&format!("encode - --out-dir new/folder {options}"), text.as_bytes()).ok();
        for name in ["encoded.bin", "code_table.txt"] {
            assert!(desk.read(name) == desk.read(&format!("new/folder/{name}")), "{options}");
        }
    }
    desk.run("encode in --bit-order lsb --out-dir lsb").ok();
    assert!(
        desk.read("lsb/encoded.bin").into_iter().map(u8::reverse_bits).eq(desk.read("encoded.bin"))
    );
    assert!(
        desk.pipe("decode - code_table.txt --bit-order lsb -o -", &desk.read("lsb/encoded.bin"))
            .text()
            == text
    );
}

#[test]
fn long_payloads_of_other_encoders_decode_on_any_number_of_threads() {
    // Eight equal codes never fall into step from a wrong start, and the others do so slowly.
    for distinct in [2, 8, 257, 30_000] {
        let text = lines(noise().take(400_000).map(|word| word % distinct * 1000));
        let (table, payload) = foreign_pair(&text);
        for threads in [1, 3] {
            let line = format!("decoder payload table -o - --count 400000 --threads {threads}");
            assert!(pair(&table, &payload).run(&line).text() == text, "{distinct}");
        }
    }
}

#[test]
fn a_payload_that_never_falls_into_step_is_decoded_all_the_same() {
    let payload = to_bytes(&format!("0{}", "111".repeat(500_001)));
    let decoded = pair("1 0\n2 10\n3 110\n4 111\n", &payload)
        .run("decoder payload table -o - --count 500002")
        .text();
    assert!(decoded == format!("1\n{}", "4\n".repeat(500_001)));
}

#[test]
fn codes_of_thousands_of_bits_decode() {
    let code = |value: usize| "0".repeat(value) + "1";
    let values: Vec<usize> = noise().take(3000).map(|word| word as usize % 2000).collect();
    let table = lines((0..2000).map(|value| format!("{value} {}", code(value))));
    let payload = to_bytes(&values.iter().map(|&value| code(value)).collect::<String>());
    assert!(pair(table, &payload).run("decoder payload table -o -").text() == lines(values));
}

#[test]
fn text_symbols_come_back_unchanged() {
    let long = "x".repeat(60_000);
    assert_round_trip(
        &lines(["007", "7", "+7", "#", "a,b", "é", "\"q\"", "5,", "0", "twelve_letter"]),
        "--text",
    );
    assert_round_trip(&lines(["5,", "\"6\"", "5,"]), "--text");
    assert_round_trip(&lines(std::iter::repeat_n(&long[..], 700).chain(["y"])), "--text");
    Desk::with("in", "a\nb c\n").run("encoder in --text").fails(&[
        "in, line 2",
        "`b c`",
        "white space",
    ]);
}

#[test]
fn tables_may_be_saved_in_many_ways() {
    let utf16: Vec<u8> =
        format!("\u{feff}{TABLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let decode =
        |table: Vec<u8>| pair(table, &PAYLOAD).run("decoder payload table -o - --count 16");
    let quoted = lines(TABLE.lines().map(|line| format!("\"{}\"", line.replace(' ', "\",\""))));
    let line_ends = ["\r\n", "\r", "\n\n", " \n", ";\n"].map(|end| TABLE.replace('\n', end));
    let gaps = ["\t", ",", ", ", ";", "   ", "\u{a0}"].map(|gap| TABLE.replace(' ', gap));
    let others = [quoted, format!("\u{feff}{TABLE}\u{1a}"), TABLE.trim_end().to_owned()];
    for table in
        [&line_ends[..], &gaps, &others].concat().into_iter().map(String::into_bytes).chain([utf16])
    {
        assert_eq!(decode(table).text(), lines(VALUES));
    }
    let titled = decode(format!("# my table\nvalue code\n{TABLE}").into_bytes());
    assert_eq!(titled.notes(&["line 1", "# my table"]), lines(VALUES).as_bytes());
}

#[test]
fn bad_pairs_are_named_and_leave_the_earlier_output() {
    let packed = Desk::new().pipe("pack -", b"1\n").ok();
    let long = [&[0xFF; 300_000][..], &[0xEF], &[0xFF; 300_000]].concat();
    for (table, payload, parts) in [
        (
            &b"1 0\n\n2 01\n"[..],
            &[0][..],
            &["table, line 3", "`2`", "line 1", "not a prefix code"][..],
        ),
        (b"1 0\n2 0\n", &[0], &["table, line 2", "same code"]),
        (b"000 2\n001 7\n", &[0], &["table, line 1", "`000 2`", "swapped"]),
        (b"1 0\n2 1x\n", &[0], &["table, line 2", "`2 1x`", "only 0 and 1"]),
        (b"1\n2\n", &[0], &["table, line 1", "a value, a space and a code"]),
        (b"no table here\n", &[0], &["table, line 1"]),
        (b"1 1\n2 0000000000\n", &[0xFF, 0], &["payload", "cut short"]),
        (b"1 1\n", &long, &["payload", "byte 300000", "no code"]),
        (b"", &[1, 2, 3], &["payload", "no code"]),
        (&PAYLOAD, TABLE.as_bytes(), &["arguments are swapped"]),
        (TABLE.as_bytes(), &packed, &["payload", "hufflet unpack"]),
        (&packed, &PAYLOAD, &["table", "hufflet unpack"]),
    ] {
        let desk = pair(table, payload);
        desk.write("decoded.txt", "earlier");
        desk.run("decoder payload table").fails(parts);
        assert_eq!((desk.text("decoded.txt"), desk.files().len()), ("earlier".to_owned(), 3));
    }
    Desk::new().run("decoder nothing here").fails(&["cannot open nothing"]);
}

#[test]
fn heaps_reports_each_heap_and_the_fastest() {
    let desk = Desk::with("in", lines(VALUES));
    assert!(desk.run("heaps in").text().contains("The codes agree. Fastest: "));
    assert!(desk.run("heaps in --runs 1").text().contains("too close to call"));
    let report: serde_json::Value =
        serde_json::from_slice(&desk.run("heaps in --runs 2 --json").ok()).unwrap();
    let heaps = report["heaps"].as_array().unwrap();
    assert!(heaps.iter().map(|heap| &heap["heap"]).eq(&["binary", "four-way", "pairing"]));
    let fastest = heaps
        .iter()
        .min_by(|a, b| a["mean_us"].as_f64().partial_cmp(&b["mean_us"].as_f64()).unwrap());
    assert_eq!(
        (&report["fastest"], report["distinct"].as_u64()),
        (&fastest.unwrap()["heap"], Some(6))
    );
}

#[test]
fn a_payload_that_starts_like_a_packed_file_is_decoded() {
    let desk = Desk::with("table", lines((0..256).map(|byte| format!("{byte} {byte:08b}"))));
    let payload = desk.pipe("pack -", b"1\n2\n").ok();
    let values = desk.pipe("decode - table -o -", &payload).notes(&["`hufflet unpack`"]);
    assert_eq!(values, lines(&payload).as_bytes());
    desk.write("short", "1 00\n2 01\n");
    desk.pipe("decode - short", &payload).fails(&["this is a packed file"]);
}

#[test]
fn leftover_bits_that_are_not_zero_are_pointed_out() {
    let desk = Desk::with("table", "1 0\n2 100\n3 101\n4 11\n");
    let values = desk.pipe("decode - table -o -", &[0b1111_1110]).notes(&["lost the last byte"]);
    assert_eq!(values, b"4\n4\n4\n");
    desk.pipe("decode - table -o -", &[0b1111_1111]).ok();
}

#[test]
fn a_table_may_have_an_arrow_between_value_and_code() {
    for arrow in [" ===> ", " -> ", "\t:\t", " = ", " | "] {
        let desk = Desk::with("table", format!("-5{arrow}0\n7{arrow}1\n"));
        let values = desk.pipe("decode - table -o -", &[0b0111_1111]).text();
        assert_eq!(values, lines([-5, 7, 7, 7, 7, 7, 7, 7]));
    }
}

#[test]
fn large_alphabets_come_back_wherever_their_values_lie() {
    let gaps = |at: i64| if at % 3000 == 0 { at * 40 } else { at - 70_000 };
    let spread = |at: i64| at * 42_949 % (3 << 31) - (1 << 31);
    for value in [gaps, spread] {
        let common = (0..9000).map(|at| 7 + at % 3);
        let desk = Desk::with("in", lines((0..150_000).chain(common).map(value)));
        desk.run("encoder in").ok();
        desk.run("decoder encoded.bin code_table.txt").ok();
        assert!(desk.read("decoded.txt") == desk.read("in"));
        let shortest = desk.text("code_table.txt").lines().next_back().unwrap().to_owned();
        assert!(
            shortest.starts_with(&format!("{} ", value(9))) && shortest.len() < 20,
            "{shortest}"
        );
    }
}
