//! What the journal costs, and its demo.

use hufflet_firmware::app::journal::{READINGS, measure};
use hufflet_tests::board::Board;
use hufflet_tests::{host, journal};

#[test]
fn the_reference_row_takes_few_bytes() {
    let cases =
        [(1, usize::MAX, 11.4), (10, usize::MAX, 5.4), (100, usize::MAX, 5.0), (1, 1, 12.6)];
    for (commit_every, open_every, most) in cases {
        let bytes = journal::bytes_a_row(commit_every, open_every).unwrap();
        println!("{commit_every}, {open_every}: {bytes:.2}");
        assert!(bytes <= most);
    }
}

#[test]
fn the_reference_row_takes_few_bytes_in_a_file_with_a_boot_for_each() {
    let bytes = journal::bytes_a_row_in_a_file().unwrap();
    println!("{bytes:.2}");
    assert!(bytes <= 20.0);
}

#[test]
fn the_reference_row_takes_few_bytes_in_parcels() {
    let bytes = [51, 115, 222, 1024].map(|size| journal::bytes_a_row_in_parcels(size).unwrap());
    println!("{bytes:.2?}");
    assert!(bytes.into_iter().zip([10.5, 6.6, 5.8, 5.0]).all(|(bytes, most)| bytes <= most));
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn waking_and_sending_keep_their_budgets() {
    let [kept, cold] = [true, false].map(|keeps| journal::wake_cost(keeps).unwrap());
    let (sending, _) = journal::parcel_cost(Board::Microbit).unwrap();
    println!("{kept:.0} {cold:.0} {sending:?}");
    assert!(kept <= 10_000.0 && cold <= 300_000.0);
    assert!(sending.ram <= 3584 && sending.flash <= 32 << 10);
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn the_reference_row_keeps_its_budgets() {
    let cost = |probe, board, commit_every| {
        let cost = journal::cost(probe, board, commit_every).unwrap();
        println!(
            "{probe}, {board:?}, {commit_every}: {cost:?}, {:.0} a value",
            journal::each(cost)
        );
        cost
    };
    let [tens, singly] =
        [10, 1].map(|every| journal::each(cost("journal", Board::Lm3s6965evb, every)));
    let [blocking, waiting] =
        ["journal", "journal-async"].map(|probe| cost(probe, Board::Microbit, 1));
    assert!(tens <= 250.0 && singly <= 330.0);
    assert!(blocking.ram <= 2 << 10 && blocking.flash <= 25 << 10);
    assert!(waiting.ram <= 4608 && waiting.flash <= 32 << 10);
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn the_demo_logs_through_a_reset_and_sends_the_first_boot_s_records() {
    let line = |tick| {
        let row = measure(tick);
        let [x, y, z] = row.acceleration;
        format!("{},{x},{y},{z},{:?},{}\n", row.uptime, row.temperature, row.door_open)
    };
    let header = "uptime (ms),acceleration[0] (mg),acceleration[1] (mg),acceleration[2] (mg),temperature,door_open\n";
    let boot: String = (0..READINGS).map(line).collect();
    for board in Board::ALL {
        let (answer, log) = journal::run_demo(board).unwrap();
        let table = |bytes: &[u8]| {
            String::from_utf8(host::convert("unpack --record Reading", bytes, &[]).unwrap())
                .unwrap()
        };
        assert_eq!(table(&answer.packets.concat()), [header, &boot].concat());
        assert_eq!(table(&answer.payload), [header, &boot, &boot].concat());
        assert_eq!(hufflet::journal::Dump::new(&answer.payload).unwrap().released(), 106);
        assert!(log.len() == 2 && log[1].contains("21.609375"), "{log:?}");
    }
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn the_sensor_on_embassy_logs_sleeps_and_sends() {
    // Its region goes round once in that time.
    let table = host::convert("unpack", &journal::run_embassy_sensor(220).unwrap(), &[]).unwrap();
    let table = String::from_utf8(table).unwrap();
    let row = |minute: u32| {
        let temperature =
            if minute % 50 == 7 { String::new() } else { format!("21.{:02}", minute % 13) };
        format!("{minute},{temperature},{}", if minute % 100 < 5 { "Open" } else { "Closed" })
    };
    let mut lines = table.lines();
    assert_eq!(lines.next(), Some("uptime (min),temperature (°C),door"));
    assert!(
        lines.clone().count() > 2000 && lines.zip(0..).all(|(line, minute)| line == row(minute))
    );
}
