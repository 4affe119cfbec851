use std::io::{BufRead, BufReader, Read, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::{Desk, lines, walk};

fn trained() -> (Desk, Vec<String>) {
    let rows: Vec<String> =
        walk().take(3000).map(|level| format!("{level},{}", level / 8)).collect();
    let desk = Desk::with("old.csv", format!("x,y\n{}", lines(&rows[..2000])));
    desk.write("new.csv", format!("x,y\n{}32767,-32768\n", lines(&rows[2000..])));
    desk.run("train old.csv -o sensor.hfb").notes(&["i16 samples"]);
    desk.run("pack new.csv --codebook sensor.hfb --packet-size 51").ok();
    let packets = desk.text("new.csv.hex").lines().map(str::to_owned).collect();
    (desk, packets)
}

#[test]
fn any_packets_in_any_order_and_case_give_their_own_rows() {
    let (desk, packets) = trained();
    let unpack = |hex: String| desk.pipe("unpack - --codebook sensor.hfb", hex.as_bytes()).text();
    assert!(packets.len() > 10 && packets.iter().all(|packet| packet.len() <= 102));
    assert_eq!(unpack(lines(&packets)), desk.text("new.csv"));
    let alone: Vec<String> =
        packets.iter().map(|packet| unpack(packet.clone())[4..].to_owned()).collect();
    let some = [7, 2, 9, 2, 0];
    assert_eq!(
        unpack(lines(some.map(|at| packets[at].to_uppercase()))),
        format!("x,y\n{}", some.map(|at| &*alone[at]).concat())
    );
}

#[test]
fn bad_lines_are_named_and_the_rest_is_decoded() {
    let (desk, packets) = trained();
    let foreign =
        format!("{}{}", if packets[1].starts_with('0') { 1 } else { 0 }, &packets[1][1..]);
    desk.write("in.hex", lines([&packets[0], "zz", &foreign, "", &packets[2][..20], &packets[3]]));
    let parts = [
        "line 2: `zz`",
        "hexadecimal",
        "line 3",
        "another codebook",
        "line 5",
        "cut short",
        "3 bad lines",
    ];
    desk.run("unpack in.hex --codebook sensor.hfb").says(1, 4, &parts);
    assert_eq!(
        desk.read("in"),
        desk.pipe("unpack - --codebook sensor.hfb", lines([&packets[0], &packets[3]]).as_bytes())
            .ok()
    );
}

#[test]
fn what_does_not_suit_the_codebook_is_refused() {
    let (desk, _) = trained();
    let pack = |options: &str, input: &str| {
        desk.pipe(&format!("pack - --codebook {options}"), input.as_bytes())
    };
    pack("sensor.hfb --packet-size 6", "1,2\n").fails(&["needs 7 bytes"]);
    pack("sensor.hfb --packet-size 7", "1,2\n3,40000\n").fails(&["line 2", "`40000`", "i16"]);
    pack("sensor.hfb --packet-size 7", "1,2,3\n").fails(&["2 channels expected"]);
    pack("sensor.hfb --packet-size 7", "a,b\n1,2\n").notes(&["header is not that of sensor.hfb"]);
    let swapped = pack("sensor.hfb --packet-size 7", "y,x\n1,2\n").ok();
    assert_eq!(desk.pipe("unpack - --codebook sensor.hfb", &swapped).text(), "x,y\n2,1\n");
    pack("old.csv --packet-size 7", "1,2\n").fails(&["not a codebook"]);
    let mut damaged = desk.read("sensor.hfb");
    damaged[40] ^= 1;
    desk.write("bad.hfb", damaged);
    pack("bad.hfb --packet-size 7", "1,2\n").fails(&["bad.hfb", "damaged"]);
    assert_eq!(desk.run("verify sensor.hfb bad.hfb").says(1, 2, &["bad.hfb"]), b"sensor.hfb: ok\n");
}

#[test]
fn training_takes_several_inputs_a_type_and_a_limit() {
    let desk = Desk::with("a", lines(walk().take(500)));
    desk.write("b", "20000\n1\n");
    desk.run("train a b -o wide.hfb").notes(&["i32 samples"]);
    desk.run("train a --type i16 --max-codebook 100").notes(&["read as text"]);
    assert!(desk.read("a.hfb").len() <= 100);
    desk.run("train a --max-codebook 9 -o - -q").fails(&["--max-codebook", "smallest codebook"]);
    desk.pipe("train a - -o -", b"1,2\n").fails(&["2 columns", "1 channel expected for a"]);
    desk.run("train -").fails(&["no samples"]);

    let raw: Vec<u8> = walk().take(500).flat_map(i32::to_le_bytes).collect();
    desk.pipe("train - --type i32 -o raw.hfb", &raw).ok();
    let hex = desk.pipe("pack - --type i32 --codebook raw.hfb --packet-size 20", &raw).ok();
    assert_eq!(desk.pipe("unpack - --codebook raw.hfb", &hex).ok(), raw);
}

#[test]
fn packets_may_be_in_base64() {
    let (desk, packets) = trained();
    let base64 =
        lines(packets.iter().map(|packet| BASE64_STANDARD.encode(hex::decode(packet).unwrap())));
    assert_eq!(
        desk.pipe("unpack - --codebook sensor.hfb", base64.as_bytes()).text(),
        desk.text("new.csv")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_gateway_passes_each_line_on_as_it_arrives_and_a_signal_loses_nothing() {
    use std::os::unix::process::ExitStatusExt;

    let (desk, packets) = trained();
    let rows = |packet: &str| desk.pipe("unpack - --codebook sensor.hfb", packet.as_bytes()).text();
    let and_a_row = rows(&packets[0]) + "32767,-32768\n";
    let last_packet =
        desk.pipe("pack - --codebook sensor.hfb --packet-size 51", b"32767,-32768\n").text();
    for (command, input, at_once, at_the_end) in [
        ("unpack -", lines([&packets[0]]), rows(&packets[0]), String::new()),
        ("pack - --packet-size 51", and_a_row + "1,2", lines([&packets[0]]), last_packet),
    ] {
        let mut child = desk.command(&format!("{command} --codebook sensor.hfb")).spawn().unwrap();
        let mut still_open = child.stdin.take().unwrap();
        still_open.write_all(input.as_bytes()).unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let mut text = String::new();
        while text.len() < at_once.len() && output.read_line(&mut text).unwrap() > 0 {}
        assert_eq!(text, at_once);
        desk.run(&format!("sh kill -TERM {}", child.id())).ok();
        output.read_to_string(&mut text).unwrap();
        assert_eq!((text, crate::ended(&mut child).signal()), (at_once + &at_the_end, Some(15)));
    }
}
