//! Journals on the host.

use hufflet::journal::{FileJournal, Memory, Record};

use crate::{Desk, lines, walk};

#[derive(Record)]
struct Fix {
    #[record(time, utc, unit = "ms")]
    at: u64,
    #[record(decimals = 2, unit = "deg")]
    place: [f64; 2],
    #[record(scale = -0.0625, unit = "°C")]
    heat: i16,
    raw: f32,
    ok: bool,
}

#[derive(Record)]
#[record(name = "Fix")]
struct Updated {
    ok: bool,
    #[record(name = "=cmd()", unit = "a,b\u{1b}")]
    count: u64,
}

#[derive(Record)]
struct Battery(u8);

const FIX: Fix =
    Fix { at: 1_772_359_200_250, place: [48.137, -0.5], heat: -343, raw: 21.49, ok: true };

fn file(log: impl FnOnce(&mut FileJournal<&mut Vec<u8>>)) -> Vec<u8> {
    let (mut file, mut memory) = (Vec::new(), Memory::<16>::new());
    let mut journal = FileJournal::new(&mut file, &mut memory);
    log(&mut journal);
    journal.commit().unwrap();
    file
}

#[test]
fn a_table_has_a_header_units_floats_and_times() {
    let desk = Desk::with(
        "card",
        file(|journal| journal.push(&FIX).and(journal.push_text("hi")).unwrap()),
    );
    desk.run("unpack card").notes(&["left out 1 event", "--record events"]);
    assert_eq!(
        desk.text("card.csv"),
        "at,place[0] (deg),place[1] (deg),heat (°C),raw,ok\n2026-03-01T10:00:00.250Z,48.14,-0.5,21.4375,21.49,true\n"
    );
    assert_eq!(desk.run("verify card").text(), "card: ok\n");
    let shown = desk.run("inspect card").text();
    assert!(
        shown.contains("--record Fix") && shown.contains("[f64; 2], rounded to 2 places, in deg"),
        "{shown}"
    );
    desk.run("pack card").fails(&["journal", "hufflet unpack"]);
}

#[test]
fn one_of_several_kinds_is_picked_or_all_are_json() {
    let desk = Desk::with(
        "card",
        file(|journal| {
            journal.push(&Fix { raw: f32::NAN, ..FIX }).unwrap();
            journal.push_text("=1+1,\n").and(journal.push_bytes(&[0, 0xAB])).unwrap();
            (7..10).for_each(|level| journal.push(&Battery(level)).unwrap());
        }),
    );
    desk.run("unpack card").fails(&["`Fix`, `Battery`, `events`", "--record", "--json"]);
    desk.run("unpack card --record fix").fails(&["no record is called `fix`", "`Fix`"]);
    assert_eq!(desk.run("unpack card --record Battery --range 1.. -o -").text(), "0\n8\n9\n");
    assert_eq!(
        desk.run("unpack card --record events -o -").text(),
        "number,text,bytes\n1,\"'=1+1,_\",\n2,,0x00ab\n"
    );
    desk.run("unpack card --json --range ..4").ok();
    assert_eq!(
        desk.text("card.jsonl"),
        lines([
            r#"{"number":0,"kind":"Fix","fields":{"at":"2026-03-01T10:00:00.250Z","place":[48.14,-0.5],"heat":21.4375,"raw":"NaN","ok":true}}"#,
            r#"{"number":1,"text":"=1+1,\n"}"#,
            r#"{"number":2,"bytes":"00ab"}"#,
            r#"{"number":3,"kind":"Battery","fields":{"0":7}}"#,
        ])
    );
    desk.pipe("unpack - --json", &desk.pipe("pack -", b"1\n").ok()).says(
        2,
        1,
        &["only for journals"],
    );
}

#[test]
fn a_changed_kind_shares_its_table_and_names_stay_text() {
    let updated = file(|journal| journal.push(&Updated { ok: false, count: u64::MAX }).unwrap());
    let card = [file(|journal| journal.push(&FIX).unwrap()), updated].concat();
    let table =
        String::from_utf8(Desk::new().pipe("unpack -", &card).notes(&["a further boot"])).unwrap();
    let table: Vec<&str> = table.lines().collect();
    assert!(
        table[0].ends_with(",raw,ok,\"'=cmd() (a,b_)\"") && table[1].ends_with(",true,"),
        "{table:?}"
    );
    assert_eq!(table[2], ",,,,,false,18446744073709551615");
}

#[test]
fn a_table_comes_back_from_the_flash_that_a_device_would_have() {
    let table = "at,n,big,fixed,rounded,single,long,double,door\n\
        2026-03-01 10:00:00.5,-3,18446744073709551615,1.50,21.5,21.490807,21.490806579589844,0.30000000000000004,true\n\
        2026-03-01 10:00:01.0,70000,0,-0.25,21.55,NaN,0.5,-inf,false\n";
    let desk = Desk::with("rows.csv", table);
    for word in [1, 4, 32] {
        let flash = desk.run(&format!("journal rows.csv --commit-every 2 --word {word} -o -")).ok();
        assert_eq!((flash.len(), desk.pipe("unpack -", &flash).text().as_str()), (4096, table));
    }
    desk.run("journal rows.csv").ok();
    let report: serde_json::Value =
        serde_json::from_slice(&desk.run("inspect rows.csv.hfj --json").ok()).unwrap();
    let types = report["kinds"][0]["fields"].as_array().unwrap().iter().map(|field| &field["type"]);
    assert!(types.eq(&["u64", "i32", "u64", "i16", "f32", "f32", "f32", "f64", "bool"]));

    let flash = desk.pipe("journal -", b"1\n2.5\n").notes(&["line 1: `1`", "another spelling"]);
    assert_eq!(desk.pipe("unpack -", &flash).text(), "1.0\n2.5\n");
    desk.pipe("journal -", b"a,b\n1,2\n3,x\n5,6\n").fails(&[
        "line 3: `x`",
        "column `b`",
        "--columns",
    ]);
    desk.pipe("journal -", b"1,2\n3,4,5\n").fails(&["line 2", "2 columns"]);
    desk.pipe("journal -", ("1,".repeat(64) + "1\n").as_bytes())
        .fails(&["1 to 64 values", "--columns"]);
    assert_eq!(desk.run("journal rows.csv --word 3").status, Some(2));
}

#[test]
fn damage_is_named_and_the_rest_is_salvaged() {
    let (desk, table) = (Desk::new(), lines(walk().take(2000)));
    let mut flash = desk.pipe("journal -", table.as_bytes()).ok();
    flash[4200] ^= 1;
    desk.write("flash", &flash);
    for command in ["verify flash", "inspect flash", "unpack flash"] {
        desk.run(command).says(1, 2, &["block 1, at byte 4096", "are missing"]);
    }
    let rest = String::from_utf8(desk.run("unpack flash --salvage -o -").says(1, 2, &[])).unwrap();
    assert!(rest.lines().count() > 1400 && table.ends_with(&rest[rest.len() - 2000..]));
}

#[test]
fn a_journal_beside_a_page_log_is_named_and_picked() {
    let desk = Desk::new();
    let (journal, pages) =
        (desk.pipe("journal -", b"5\n").ok(), desk.pipe("pack - --page-size 64", b"6\n").ok());
    let chip = [journal, pages].concat();
    assert_eq!(desk.pipe("unpack -", &chip).says(0, 2, &["a journal; --log 2"]), b"6\n");
    assert_eq!(desk.pipe("unpack - --log 2 -q", &chip).text(), "5\n");
    desk.pipe("unpack - --log 3", &chip).fails(&["the last is number 2"]);
}

#[test]
fn a_page_that_a_journal_keeps_as_an_event_is_no_page_log() {
    let desk = Desk::new();
    let page = desk.pipe("pack - --page-size 64", b"6\n").ok();
    let card = file(|journal| journal.push_bytes(&page).and(journal.push(&Battery(7))).unwrap());
    assert_eq!(desk.pipe("unpack - --record Battery", &card).text(), "0\n7\n");
}
