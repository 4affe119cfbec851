//! Parcels on the host.

use base64::prelude::{BASE64_STANDARD, Engine};
use hufflet::journal::{Event, Memory, ParcelWriter, Record};

use crate::{Desk, lines, walk};

/// With words and empty cells.
fn table(rows: usize) -> String {
    let row = |(at, level): (usize, i32)| {
        let level = if at % 7 == 3 { String::new() } else { level.to_string() };
        format!("{},{level},{}", 10 * at, ["idle", "pumping", "\"off, locked\""][at / 9 % 3])
    };
    "time,level,state\n".to_owned() + &lines(walk().take(rows).enumerate().map(row))
}

/// A desk with `rows.csv`, and its parcels of records and of the schema.
fn sent(rows: usize) -> (Desk, Vec<String>, Vec<String>) {
    let desk = Desk::with("rows.csv", table(rows));
    let text = desk.run("journal rows.csv --parcel-size 24 -o -").text();
    assert!(text.lines().all(|line| line.len() <= 48) && text.starts_with("bf"));
    let (schema, records) = text.lines().map(String::from).partition(|line| line.starts_with("bf"));
    (desk, records, schema)
}

fn in_base64(parcel: &str) -> String {
    BASE64_STANDARD.encode(hex::decode(parcel).unwrap())
}

#[test]
fn a_journal_takes_words_and_empty_cells() {
    let words_first = "site,level,state\nnorth,1,idle\nsouth,,busy\n,3,idle\nnorth,4,\n";
    for table in [&table(100), words_first] {
        let desk = Desk::with("rows.csv", table);
        desk.run("journal rows.csv -o flash.bin").ok();
        assert_eq!(desk.run("unpack flash.bin -o -").text(), table);
    }
}

#[test]
fn records_come_once_and_in_order_from_hexadecimal_or_base64() {
    let (desk, records, schema) = sent(300);
    let mixed = Vec::from_iter(records.iter().chain(&schema).rev().chain(&records[3..9]));
    desk.write("up.hex", lines(&mixed));
    desk.write("up.txt", lines(mixed.iter().map(|parcel| in_base64(parcel))));
    desk.run("unpack up.hex").ok();
    assert_eq!(desk.text("up.hex.csv"), table(300));
    assert_eq!(desk.run("unpack up.txt -o -").text(), table(300));
}

#[test]
fn missing_numbers_are_named_and_salvage_gives_the_rest() {
    let (desk, mut records, schema) = sent(200);
    let number = |parcel: &str| usize::from_str_radix(&parcel[2..4], 16).unwrap();
    let missing = number(&records.remove(2))..number(&records[2]);
    desk.write("up.hex", lines(schema.iter().chain(&records)));
    let named = format!("records {missing:?} are missing");
    desk.run("unpack up.hex").says(1, 2, &[&named, "--salvage"]);
    assert_eq!(desk.files(), ["rows.csv", "up.hex"]);

    let rest = desk.run("unpack up.hex --salvage -o -").says(1, 2, &[&named]);
    let whole = table(200);
    let kept = whole.lines().enumerate().filter(|(at, _)| !missing.contains(&at.wrapping_sub(1)));
    assert_eq!(String::from_utf8(rest).unwrap(), lines(kept.map(|(_, line)| line)));
}

#[test]
fn a_damaged_parcel_is_named_by_its_line() {
    let (desk, mut records, schema) = sent(100);
    records[1].truncate(20);
    desk.write("up.hex", lines(records.iter().chain(&schema)));
    desk.run("unpack up.hex").says(1, 3, &["up.hex, line 2", "damaged", "are missing"]);
}

#[test]
fn schemas_come_from_a_dump_or_from_other_parcels_and_no_other_will_do() {
    let (desk, records, schema) = sent(100);
    desk.write("up.hex", lines(&records));
    desk.write("schema.hex", lines(&schema));
    desk.write("other.csv", table(100).replacen("level", "depth", 1));
    desk.run("journal rows.csv -o flash.bin").ok();
    desk.run("journal other.csv -o other.bin").ok();
    for file in ["schema.hex", "flash.bin"] {
        assert_eq!(desk.run(&format!("unpack up.hex --schema {file} -o -")).text(), table(100));
    }
    for options in ["", "--schema other.bin --salvage"] {
        let ran = desk.run(&format!("unpack up.hex -o - {options}"));
        assert!(ran.says(1, 2, &["line 1", "schema is not known", "--schema"]).is_empty());
    }
    desk.run("unpack up.hex --schema rows.csv").fails(&["rows.csv has no whole schema"]);
}

#[test]
fn a_server_s_uplinks_give_each_device_its_rows() {
    let (desk, records, schema) = sent(40);
    let uplinks = |parcel: &String| {
        let data = in_base64(parcel);
        ["north", "south"].map(|name| {
            format!(r#"{{"deviceInfo":{{"deviceName":"{name}"}},"fPort":1,"data":"{data}"}}"#)
        })
    };
    desk.write("up.json", lines(records.iter().chain(&schema).flat_map(uplinks)));
    let whole = table(40);
    let rows = |name| lines(whole.lines().skip(1).map(|row| format!("{name},{row}")));
    assert_eq!(
        desk.run("unpack up.json -o -").text(),
        format!("device,time,level,state\n{}{}", rows("north"), rows("south"))
    );
}

#[test]
fn an_event_s_time_is_shown_by_the_records_clock() {
    #[derive(Record)]
    struct Tick(#[record(time, utc, unit = "s")] u32);

    let (mut frame, mut memory) = ([0; 51], Memory::<1>::new());
    let schema = hex::encode(Tick::KIND.parcel::<()>(0, &mut frame).unwrap().unwrap().0);
    let mut writer = ParcelWriter::new(0, &mut frame, &mut memory);
    writer.push(&Tick(0)).unwrap();
    writer.push_event(Event::text("open").at(90)).unwrap();
    let desk = Desk::with("up.hex", lines([schema, hex::encode(writer.parcel().unwrap().bytes())]));
    let json = desk.run("unpack up.hex --json -o -").text();
    assert!(json.ends_with("{\"number\":1,\"text\":\"open\",\"time\":\"1970-01-01T00:01:30Z\"}\n"));
}

#[test]
fn a_row_that_fits_no_parcel_is_named() {
    let desk = Desk::with("rows.csv", "a,b,c\n1,2,3\n2000000000,-2000000000,1000000000\n");
    desk.run("journal rows.csv --parcel-size 12 -o up.hex").fails(&["line 3", "--parcel-size 12"]);
    assert_eq!(desk.files(), ["rows.csv"]);
}
