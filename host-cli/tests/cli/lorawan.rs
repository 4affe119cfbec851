//! From a log with gaps to a network server's uplinks.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::Desk;

const LOG: &str = "time,heat\n2026-03-01 10:00,21.5\n2026-03-01 10:10,21.7\n";

fn trained() -> (Desk, String) {
    let desk = Desk::with("log.csv", LOG);
    desk.run("train -q log.csv").ok();
    let packet = desk.run("pack log.csv --codebook log.hfb --packet-size 51 -o -").text();
    (desk, BASE64_STANDARD.encode(hex::decode(packet.trim()).unwrap()))
}

fn things_stack(device: &str, payload: &str) -> serde_json::Value {
    json!({ "end_device_ids": { "device_id": device }, "uplink_message": { "f_port": 1, "frm_payload": payload } })
}

fn chirpstack(device: &str, eui: &str, payload: &str) -> serde_json::Value {
    json!({ "deviceInfo": { "deviceName": device, "devEui": eui }, "fPort": 1, "data": payload })
}

#[test]
fn uplinks_are_read_and_other_events_passed_over() {
    let (desk, payload) = trained();
    let others = [
        json!({ "end_device_ids": { "device_id": "other" }, "join_accept": {} }),
        json!({ "end_device_ids": { "device_id": "other" }, "downlink_sent": { "frm_payload": "AA==" } }),
        json!({ "deviceInfo": { "deviceName": "other" }, "batteryLevel": 80 }),
        json!({ "devEui": "01", "fPort": 1, "data": "AA==" }),
        chirpstack("other", "01", ""),
    ];
    for uplink in [
        things_stack("cellar", &payload).to_string(),
        json!({ "result": things_stack("cellar", &payload) }).to_string(),
        format!("application/1/device/01/event/up {}", chirpstack("cellar", "01", &payload)),
        json!({ "deviceName": "cellar", "devEUI": "01", "fPort": 2, "data": payload }).to_string(),
    ] {
        let lines: String = others.iter().map(|event| format!("{event}\n")).collect();
        desk.write("up.json", format!("{lines}{uplink}\n"));
        desk.run("unpack -f up.json --codebook log.hfb").notes(&["passed over 5 events"]);
        assert_eq!(desk.text("up.json.csv"), LOG);
    }
}

#[test]
fn several_devices_get_a_column_and_a_bad_line_is_named() {
    let (desk, payload) = trained();
    let events = [
        things_stack("=roof,1", &payload),
        things_stack("other", "AAAAAAAA"),
        chirpstack("twin", "0A", &payload),
        chirpstack("twin", "0b", &payload),
    ];
    let lines: String = events.iter().map(|event| format!("{event}\n")).collect();
    let table = desk.pipe("unpack - --codebook log.hfb", lines.as_bytes()).says(
        1,
        2,
        &["line 2", "codebook"],
    );
    let rows = ["\"'=roof,1\"", "twin 0a", "twin 0b"].map(|device| {
        LOG.lines().skip(1).map(|row| format!("{device},{row}\n")).collect::<String>()
    });
    assert_eq!(String::from_utf8(table).unwrap(), format!("device,time,heat\n{}", rows.concat()));
}

#[test]
fn training_leaves_out_rows_with_gaps() {
    let (desk, _) = trained();
    let gaps = "time,heat\n,3\n2026-03-01 10:00,21.5\n2026-03-01 10:03,NaN\n2026-03-01 10:05,\n2026-03-01 10:10,21.7\n";
    for log in [
        gaps.to_owned(),
        gaps.replace(",3\n", "2026-03-01 09:00,\n"),
        gaps.replace(",3\n", "nan,nan\n"),
    ] {
        desk.write("gaps.csv", log);
        desk.run("train -f gaps.csv").says(
            0,
            2,
            &["left out 3 rows with an empty cell or NaN, the first at line 2"],
        );
        assert_eq!(desk.read("gaps.hfb"), desk.read("log.hfb"));
    }
    desk.run("pack gaps.csv").fails(&["line 2"]);
    desk.pipe("train - -q", b"1,2\n,\n3,\n-1,2\n4000000000,1\n").fails(&["line 5"]);
    desk.pipe("train - -q", b"1,2\n3\n").fails(&["line 2", "1 column"]);
}

#[test]
fn long_floats_are_rounded_only_when_that_is_asked_for() {
    let log = "n,heat\n1,21.489999771118164\n2,-0.125\n3,1.2345678901234567e-05\n4,7\n";
    let desk = Desk::with("log.csv", log);
    let rounded = "n,heat\n1,21.49\n2,-0.13\n3,0.00\n4,7.00\n";
    for (command, text) in
        [("train", log), ("pack", log), ("pack", "21.489999771118164\n3.100000381469727\n")]
    {
        desk.pipe(&format!("{command} -"), text.as_bytes()).fails(&["--decimals"]);
    }
    desk.run("pack log.csv --decimals 2").ok();
    assert_eq!(desk.run("unpack log.csv.hfl -o -").text(), rounded);
    desk.run("train -q log.csv --decimals 2").ok();
    desk.run("pack log.csv --codebook log.hfb --packet-size 51").fails(&["--decimals"]);
    desk.run("pack log.csv --codebook log.hfb --packet-size 51 --decimals 2").ok();
    assert_eq!(desk.run("unpack log.csv.hex --codebook log.hfb -o -").text(), rounded);
}

#[test]
fn a_formatter_that_no_server_takes_is_refused() {
    // Each column has its own few hundred values.
    let mut state = 1u64;
    let mut cell = |column: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((state >> 33) % 400 + 1).pow(3) * (column + 1) + column).to_string()
    };
    let rows: String =
        (0..8000).map(|_| Vec::from_iter((0..16).map(&mut cell)).join(",") + "\n").collect();
    let desk = Desk::with("wide.csv", rows);
    desk.run("train -q wide.csv").ok();
    let refusal = desk.run("formatter wide.hfb");
    let limit = refusal.stderr.split_once("--max-codebook").expect(&refusal.stderr).1.trim();
    desk.run(&format!("train -qf wide.csv --max-codebook {limit}")).ok();
    assert!(desk.run("formatter wide.hfb").text().contains("function decodeUplink"));
}

#[test]
fn a_consoles_export_is_read_oldest_first_and_by_port() {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde_json::json;

    let rows = String::from_iter((0..200).map(|row| format!("{row},{}\n", row * row % 97)));
    let desk = Desk::with("rows", format!("a,b\n{rows}"));
    desk.run("train rows -q -o book").ok();
    for (writer, reader) in [
        ("journal rows --parcel-size 40", ""),
        ("pack rows --codebook book --packet-size 40", "--codebook book"),
    ] {
        let frames = desk.run(&format!("{writer} -q -o -")).text();
        let frames =
            frames.lines().map(|frame| (1, BASE64_STANDARD.encode(hex::decode(frame).unwrap())));
        let (mut of_things_stack, mut of_chirpstack) = (Vec::new(), Vec::new());
        for (second, (port, payload)) in frames.chain([(4, "AA==".to_owned())]).enumerate() {
            let time = format!("2026-03-01T10:00:{second:02}Z");
            let event = |name: &str, payload: &str| {
                let uplink = json!({"f_port": port, "frm_payload": payload});
                let data =
                    json!({"end_device_ids": {"device_id": "tank"}, "uplink_message": uplink});
                json!({"name": name, "time": time, "identifiers": [], "data": data})
            };
            of_things_stack.splice(
                ..0,
                [event("as.up.data.forward", &payload), event("ns.up.data.forward", "c2VjcmV0")],
            );
            let device = json!({"deviceName": "tank"});
            let uplink =
                json!({"time": time, "deviceInfo": device, "fPort": port, "data": payload});
            of_chirpstack
                .splice(..0, [uplink, json!({"time": time, "deviceInfo": device, "margin": 7})]);
        }
        for events in [of_things_stack, of_chirpstack] {
            let export = serde_json::to_string_pretty(&events).unwrap();
            desk.write("export", &export);
            let table = desk.run(&format!("unpack export {reader} --port 1 -q -o -")).text();
            assert_eq!(table, format!("a,b\n{rows}"));
            desk.write("cut", &export[..export.len() - 9]);
            desk.run(&format!("unpack cut {reader} -o -")).fails(&[
                "cut",
                "not whole JSON",
                "line",
            ]);
        }
    }
    assert_eq!(desk.run("unpack rows --port 1").status, Some(2));
}
