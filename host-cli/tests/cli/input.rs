use crate::{Desk, Ran, lines};

const CLEAN: &str = "7\n-20\n300\n7\n";
const COLUMNS: &str = "1,-2,3\n4,5,6\n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// Ways to save `clean` that change nothing.
fn resaved(clean: &str) -> Vec<Vec<u8>> {
    let around = |before: &str, after: &str| {
        lines(clean.lines().map(|line| {
            format!("{before}{}{after}", line.replace(',', &format!("{after},{before}")))
        }))
    };
    let mut texts =
        ["\r\n", "\r", "\n\n", "\r\n\n", ",\n", ";\n"].map(|end| clean.replace('\n', end)).to_vec();
    texts.extend([
        around(" ", "  "),
        around("\t", "\t"),
        around("\u{a0}", "\u{a0}"),
        around("\"", "\""),
    ]);
    texts.extend([
        clean.replacen('\n', "\r", 1),
        clean.trim_end().to_owned(),
        format!("\n \n{clean}"),
    ]);
    texts.extend([
        format!("\u{feff}{clean}"),
        format!("{clean}\u{1a}"),
        format!("{}\u{1a}", clean.trim_end()),
    ]);
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let wide = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
    ];
    texts.into_iter().map(String::into_bytes).chain(wide).collect()
}

/// Runs a command on `input`, and gives its result in a form that can be compared.
fn result(command: &str, input: impl AsRef<[u8]>) -> (Ran, Vec<u8>) {
    let desk = Desk::with("in.txt", input);
    let ran = desk.run(&format!("{command} in.txt"));
    let outputs = desk.files().into_iter().filter(|name| name != "in.txt");
    (ran, outputs.flat_map(|name| desk.read(&name)).collect())
}

fn round_trip(input: impl AsRef<[u8]>, note: &[&str]) -> String {
    let ran = Desk::new().pipe("pack -", input.as_ref());
    Desk::new().pipe("unpack -", &if note.is_empty() { ran.ok() } else { ran.notes(note) }).text()
}

#[test]
fn other_ways_to_save_a_file_give_the_same_result_without_a_word() {
    for (command, clean) in [
        ("encode", CLEAN),
        ("pack", CLEAN),
        ("pack", COLUMNS),
        ("train --text --type i16", COLUMNS),
    ] {
        let expected = result(command, clean).1;
        assert!(!expected.is_empty());
        for input in resaved(clean) {
            let (ran, output) = result(command, &input);
            assert_eq!((ran.stderr.as_str(), &output), ("", &expected), "{}", input.escape_ascii());
        }
    }
    for input in resaved(CLEAN) {
        assert!(result("heaps", input).0.text().starts_with("3 distinct values"));
    }
}

#[test]
fn each_separator_is_read_and_kept() {
    for separator in [",", ";", "\t", " "] {
        let text = format!("a,b,c\n{COLUMNS}").replace(',', separator);
        assert_eq!(round_trip(&text, &[]), text);
    }
    assert_eq!(round_trip("  1   22\n333    4\n", &[]), "1 22\n333 4\n");
}

#[test]
fn what_will_not_come_back_is_said_in_one_line() {
    let expected = result("encode", CLEAN).1;
    for (input, parts) in [
        (
            format!("Readings from run 7\n\n{CLEAN}"),
            &["line 1", "`Readings from run 7`", "will not come back"][..],
        ),
        (format!("value\n{CLEAN}"), &["`value`"]),
        (format!("# one\n# 2\n{CLEAN}"), &["2 lines", "`# one`"]),
        (CLEAN.replacen('7', "+7", 1), &["`+7` (line 1) as 7", "--text"]),
        (CLEAN.replace('7', "007"), &["`007`", "--text"]),
        (CLEAN.replace('\n', ".0\n"), &["`7.0`", "--text"]),
        (CLEAN.replace("300", "3.000000000000000000e+02"), &["line 3", "as 300"]),
        (CLEAN.replace('-', "\u{2212}"), &["line 2", "as -20"]),
        (format!("title\n+{CLEAN}"), &["`title`", "`+7`"]),
    ] {
        let (ran, output) = result("encode", input);
        ran.notes(parts);
        assert_eq!(output, expected);
    }
    assert_eq!(
        round_trip(format!("My log,,\nx,y,z\n{COLUMNS}"), &["1 line", "`My log,,`"]),
        format!("x,y,z\n{COLUMNS}")
    );
    assert_eq!(round_trip("t,x\ns,mm\n1,2\n", &["line 2: `s,mm`"]), "t,x\n1,2\n");
    assert_eq!(round_trip("1;2,0\n;\n3;4,00\n", &["`2,0`", "line 2"]), "1;2\n3;4\n");
}

#[test]
fn what_is_no_integer_is_an_error_with_its_place_and_a_way_out() {
    for (input, parts) in [
        ("12x\n5\n", &["line 1", "`12x`", "not an integer"][..]),
        ("#DIV/0!\n5\n", &["line 1", "`#DIV/0!`", "remove the row"]),
        ("\u{ff11}2\n5\n", &["line 1", "not an integer"]),
        ("\"\"\n5\n", &["line 1", "empty cell"]),
        ("NaN\n5\n", &["line 1", "`NaN`", "remove the row"]),
        ("5\n1.00000000000000000001\n", &["line 2", "not a whole number"]),
        ("5\n\"\"\n", &["line 2", "empty cell"]),
        ("5\nfive\n6\n", &["line 2", "`five`", "correct or remove"]),
        ("5\n# note\n6\n", &["line 2", "move it above"]),
        ("5\n4294967296\n", &["line 2", "`4294967296`", "out of range"]),
        ("-2147483649\n", &["line 1", "out of range"]),
        ("5\n1,234\n", &["line 2", "`1,234`", "thousands"]),
        ("\"1,234\"\n", &["line 1", "thousands"]),
        ("apple\npear\n", &["line 1", "`apple`", "no numbers follow"]),
    ] {
        for command in ["encode", "heaps", "pack", "train"] {
            let (ran, output) = result(command, input);
            if command == "train"
                && ["empty cell", "remove the row"].contains(parts.last().unwrap())
            {
                ran.says(0, 2, &["in.txt", "left out 1 row", parts[0]]);
                continue;
            }
            ran.fails(&[&["in.txt"], parts].concat());
            assert_eq!(output, b"");
        }
    }
    result("encode", "5\nfive\n").0.fails(&["--text"]);
    for command in ["encode", "heaps"] {
        result(command, "5\r\n\r\n12.5\r\n").0.fails(&["line 3", "`12.5`", "scale"]);
        result(command, "5\r1e-3\r").0.fails(&["line 2", "`1e-3`", "scale"]);
    }
}

#[test]
fn bad_columns_are_named() {
    for (command, input, parts) in [
        ("pack", "1,2,3\n4,,6\n", &["line 2", "`4,,6`", "empty cell"][..]),
        ("pack", "1,2\n3,\n", &["line 2", "empty cell"]),
        ("pack", "a,b,c\n1,2,\n", &["line 2", "empty cell"]),
        ("pack", "x,2\n3,4\n", &["line 1", "`x`"]),
        ("pack", "a,b\n1,2\n3\n", &["line 3", "has 1 column", "first row has 2"]),
        ("pack", "1,2,9\n3,4\n5,6\n", &["line 1", "has 3 columns", "most rows have 2"]),
        ("pack", "1,2\n3,4,5\n", &["line 2", "has 3 columns"]),
        ("pack", &"1,".repeat(17), &["line 1", "17 columns", "limit is 16"]),
        ("pack", "-1\n\n3000000000\n", &["line 3", "`3000000000`", "no sample type"]),
        ("pack --text --type u8", "1,2\n3,256\n", &["line 2", "`256`", "u8"]),
        ("pack --channels 3", "1,2\n", &["line 1", "3 channels expected"]),
        ("pack --channels 2", "1\n2\n3\n", &["ends inside a row"]),
        ("encode", "a,b\n1,2\n", &["line 2", "`1,2`", "2 columns", "hufflet pack"]),
        ("encode", "1,234\n", &["line 1", "if that is one number"]),
    ] {
        result(command, input).0.fails(parts);
    }
}

#[test]
fn a_number_that_could_be_two_columns_is_said_to_be_read_so() {
    for text in ["1,234\n5,678\n", "1 234\n", "7,0\n"] {
        assert_eq!(round_trip(text, &["as 2 columns, not as one number"]), text);
    }
    assert_eq!(round_trip("a,b\n1,234\n", &[]), "a,b\n1,234\n");
}

#[test]
fn files_that_are_not_text_are_named() {
    for (input, part) in
        [(&b"\x1f\x8b\x08\0"[..], "gzip"), (b"1\n\0\x01\x02", "binary"), (b"PK\x03\x04", "CSV")]
    {
        result("encode", input).0.fails(&["in.txt", part]);
        result("pack", input).0.fails(&["in.txt", part]);
    }
    result("pack --type i16", [1, 0, 2]).0.fails(&["in.txt, byte 2", "ends inside a sample"]);
}

#[test]
fn lines_are_counted_across_chunks_whatever_falls_on_the_border() {
    for shift in 0..3 {
        let text = format!("{}{}oops\r\n", " ".repeat(shift), "1\r\n".repeat(200_000));
        result("encode", text).0.fails(&["line 200001:"]);
    }
}

#[test]
fn text_from_a_file_cannot_command_a_terminal_or_a_spreadsheet() {
    let ran = result("encode", format!("1\n\u{1b}[2J\u{202e}{}\n", "x".repeat(5000))).0;
    assert!(
        ran.stderr.len() < 250
            && ran.stderr.trim_end().bytes().all(|byte| (32..127).contains(&byte))
    );
    ran.fails(&["\\u{1b}[2J", "x..."]);
    let header = round_trip("=1+1,@a,\"b,\"\"c\"\"\",\u{1b}d\n1,2,3,4\n", &[]);
    assert_eq!(header, "'=1+1,'@a,\"b,\"\"c\"\"\",_d\n1,2,3,4\n");
}

#[test]
fn a_name_with_control_characters_does_not_come_back_as_a_number() {
    assert_eq!(round_trip("\u{f}12\n5\n", &[]), "_12\n5\n");
}

#[test]
fn a_name_in_a_legacy_code_page_does_not_come_back_as_a_byte_order_mark() {
    let file = Desk::new().pipe("pack -", b" \xFE\xFFx\n5\n").ok();
    assert_eq!(Desk::new().pipe("unpack -", &file).ok(), b"\"\xFE\xFFx\"\n5\n");
}

#[test]
fn broken_utf16_is_refused() {
    for broken in [&b"\xFF\xFEa\0\0\xD8\n\0a\0\x01\xD8\n\0"[..], b"\xFF\xFEa\0\n"] {
        result("encode --text", broken).0.fails(&["in.txt", "UTF-16 is broken at byte 4"]);
    }
}
