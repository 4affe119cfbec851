//! The habits of gzip and zstd, and archives that are still being written.

use std::fs;
use std::io::Write;
use std::time::{Duration, Instant};

use crate::Desk;
use crate::archive::log;

#[test]
fn folders_are_walked_and_links_and_archives_left_alone() {
    let desk = Desk::with("outside", "1\n");
    desk.run("sh mkdir -p logs/old && ln -s ../outside logs/link").ok();
    desk.write("logs/a", log(100));
    desk.write("logs/old/b", log(200));
    let listed = || desk.run("sh find logs -not -type d | sort | xargs").text();
    desk.run("compress logs").fails(&["cannot read logs"]);
    for _ in 0..2 {
        desk.run("compress -r --rm logs").ok();
        assert_eq!(listed(), "logs/a.hfz logs/link logs/old/b.hfz\n");
    }
    desk.write("logs/new", "2\n");
    desk.run("decompress -r --rm logs").ok();
    assert_eq!(listed(), "logs/a logs/link logs/new logs/old/b\n");
    assert_eq!(desk.text("logs/old/b"), log(200));
}

#[test]
fn archives_are_tested_listed_and_inspected_in_numbers() {
    let desk = Desk::with("a", log(100));
    desk.write("b", "");
    desk.run("compress a b").ok();
    desk.write("cut.hfz", &desk.read("a.hfz")[..50]);
    for command in ["decompress", "compress", ""] {
        assert_eq!(desk.run(&format!("{command} -t a.hfz b.hfz")).text(), "");
        desk.run(&format!("{command} -t cut.hfz a.hfz")).says(1, 2, &["cut.hfz", "1 of 2"]);
    }
    let sizes = [desk.read("a.hfz").len(), log(100).len()].map(|size| size.to_string());
    let list = String::from_utf8(desk.pipe("-l a.hfz b.hfz -", &desk.read("a.hfz")).ok()).unwrap();
    let rows: Vec<Vec<&str>> = list.lines().map(|row| row.split_whitespace().collect()).collect();
    assert!(rows[1][..2] == sizes && rows[3][..2] == sizes && rows[2][1] == "0", "{list}");
    desk.run("-l cut.hfz").fails(&["cut.hfz", "cut short"]);

    let both = desk.run("inspect a.hfz missing b.hfz").says(1, 2, &["missing"]);
    assert_eq!(String::from_utf8(both).unwrap().matches("File ").count(), 2);
    let reports: serde_json::Value =
        serde_json::from_slice(&desk.run("inspect --json a.hfz b.hfz").ok()).unwrap();
    assert_eq!(reports[1]["file"], "b.hfz");
    assert_eq!(desk.files().len(), 5);
}

#[test]
fn verbose_sums_up_and_other_files_pass_through() {
    let desk = Desk::with("a", "1\n");
    desk.run("compress -v a").notes(&["2 B -> ", "a.hfz"]);
    desk.write("plain", "2\n");
    assert_eq!(desk.run("decompress -cf a.hfz plain a.hfz").text(), "1\n2\n1\n");
    assert_eq!(desk.pipe("-df", b"3\n").text(), "3\n");
    desk.run("decompress -f plain -o out").fails(&["not a .hfz"]);
    assert_eq!(desk.run("sh $HUFFLET pack a && $HUFFLET unpack -c a.hfl").text(), "1\n");
}

#[test]
fn levels_trade_size_for_time_and_threads_change_nothing() {
    // Only a search finds that the second column follows the first.
    let rows = crate::noise().take(5000).map(|word| format!("{},{}", word >> 16, (word >> 16) + 7));
    let desk = Desk::with("in", crate::lines(rows));
    let with = |flags: &str| desk.run(&format!("compress -c in {flags}")).ok();
    assert!(4 * with("-6").len() < 3 * with("-1").len());
    for same in [["-1", "--fast", "-9 -1"], ["-9", "--best", "-19"], ["", "-T1", "-6 -T 0"]] {
        assert!(same.iter().all(|flags| with(flags) == with(same[0])), "{same:?}");
    }
    for level in 1..=9 {
        assert!(desk.pipe("-d", &with(&format!("-{level}"))).ok() == desk.read("in"));
    }
}

#[test]
fn tar_and_logrotate_need_no_subcommand() {
    let desk = Desk::with("a", log(100));
    let tar = "sh tar -I $HUFFLET -cf all a && tar -I $HUFFLET -xOf all a";
    assert_eq!(desk.run(tar).text(), log(100));
    // Logrotate gives its command the file itself, which may be empty.
    desk.write("empty", "");
    assert_eq!(desk.run("sh $HUFFLET -6 < a > z && $HUFFLET -d < z").text(), log(100));
    assert_eq!(desk.run("sh $HUFFLET < empty | $HUFFLET -d").text(), "");
    for mistyped in ["pakc a", "-q a"] {
        assert_eq!(desk.run(mistyped).status, Some(2));
    }
}

#[test]
fn several_files_are_worked_on_side_by_side_and_reported_in_order() {
    let desk = Desk::new();
    let names: Vec<String> = (0..40).map(|number| format!("f{number:02}")).collect();
    for (rows, name) in names.iter().enumerate() {
        desk.write(name, log(rows));
    }
    desk.write("f07.hfz", "");
    desk.write("f31.hfz", "");
    let ran = desk.run(&format!("compress -T4 {}", names.join(" ")));
    let named: Vec<_> = ran.stderr.lines().map(|line| line.split(' ').nth(1).unwrap()).collect();
    assert_eq!(named, ["f07.hfz", "f31.hfz", "2"]);
    assert_eq!(desk.run("decompress -c f39.hfz f00.hfz").text(), log(39) + &log(0));

    // The second is what the first is turned into.
    desk.run("compress -T4 -f --rm f39 f39.hfz").ok();
    assert_eq!(desk.run("sh $HUFFLET -dc f39.hfz.hfz | $HUFFLET -d").text(), log(39));
}

#[test]
fn a_killed_logger_leaves_what_it_had_flushed() {
    let desk = Desk::new();
    let mut child = desk.command("compress --flush-every 0.05 -o live.hfz").spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let mut sent = String::new();
    for (written, whole) in
        [(log(30) + "30,0.", log(30)), ("5\n31,half a li".into(), "30,0.5\n".into())]
    {
        pipe.write_all(written.as_bytes()).unwrap();
        sent += &whole;
        let started = Instant::now();
        while desk.run("decompress -c live.hfz").stdout != sent.as_bytes() {
            assert!(started.elapsed() < Duration::from_secs(60), "nothing was flushed");
        }
    }
    child.kill().unwrap();
    child.wait().unwrap();
    desk.run("decompress --rm live.hfz").fails(&["its end is missing", "was written to live"]);
    assert_eq!((desk.text("live"), desk.files().len()), (sent.clone(), 2));

    // The logger starts again, and appends.
    let again = desk.pipe("compress", b"0,again\n").ok();
    fs::File::options()
        .append(true)
        .open(desk.path("live.hfz"))
        .unwrap()
        .write_all(&again)
        .unwrap();
    let all = desk.run("decompress -c live.hfz").says(1, 1, &["its end is missing"]);
    assert_eq!(all, (sent + "0,again\n").as_bytes());
}

#[test]
fn a_slow_pipe_is_not_flushed_if_that_is_turned_off() {
    let slowly = |flags: &str| {
        Desk::new().run(&format!("sh (echo 1; sleep 0.3; echo 2) | $HUFFLET compress {flags}")).ok()
    };
    assert_eq!(slowly("--flush-every 0"), Desk::new().pipe("compress", b"1\n2\n").ok());
    assert_eq!(Desk::new().run("compress --flush-every soon").status, Some(2));
}

#[test]
fn what_wrappers_and_aliases_pass_is_taken() {
    let desk = Desk::with("a", log(100));
    assert!(desk.run("-c a").ok() == desk.run("compress -c a").ok());
    desk.run("-9 a").ok();
    desk.run("-f -f -k -k a").ok();
    assert_eq!(desk.run("decompress -d -cc a.hfz").text(), log(100));
    let summed_up = desk.run("compress -vv -ff a");
    assert!(summed_up.status == Some(0) && summed_up.stderr.contains("a.hfz"));
}
