//! Parts of tables, and seeing what an archive holds.

use crate::Desk;

const HEADER: &str = "time;ax (mg);state\n";

fn row(at: usize) -> String {
    let (hour, minute, second) = (at / 3600, at / 60 % 60, at % 60);
    format!(
        "2026-03-01 {hour:02}:{minute:02}:{second:02};{},{:02};\"a;{}\"\n",
        at % 7,
        at % 100,
        at % 2
    )
}

fn rows(range: std::ops::Range<usize>) -> String {
    range.map(row).collect()
}

fn desk() -> Desk {
    let desk = Desk::with(
        "log",
        format!("# boot\n{HEADER}{}{HEADER}{}", rows(0..9000), rows(9000..20_000)),
    );
    desk.run("compress log").ok();
    desk
}

#[test]
fn columns_times_and_tails_keep_their_spelling() {
    let desk = desk();
    let hour =
        desk.run("unpack log.hfz --since 2026-03-01T02:00 --until 2026-03-01T03:00 -o -").text();
    assert!(hour == HEADER.to_owned() + &rows(7200..10_800));
    assert_eq!(
        desk.run("unpack log.hfz --tail 2").text(),
        HEADER.to_owned() + &rows(19_998..20_000)
    );
    let piped = desk.pipe(
        "unpack - --columns 3,ax --until 2026-03-01T00:00:09 --tail 1",
        &desk.read("log.hfz"),
    );
    assert_eq!(piped.text(), "state;ax (mg)\n\"a;0\";1,08\n");
    desk.run("unpack log.hfz --columns ay").fails(&["no column `ay`", "`ax (mg)`"]);
    desk.run("unpack log.hfz --since noon").fails(&["`noon` does not suit `time`"]);
    desk.run("unpack log.hfz").fails(&["--columns, --since or --tail"]);
    assert_eq!(desk.files(), ["log", "log.hfz"]);
}

#[test]
fn journals_and_packed_files_give_parts_too() {
    let desk = Desk::with(
        "log",
        format!(
            "ms,level\n{}",
            String::from_iter((0..500).map(|at| format!("{},{}.5\n", 10 * at, at % 9)))
        ),
    );
    for (write, file) in [("pack", "log.hfl"), ("journal", "log.hfj")] {
        desk.run(&format!("{write} log -o {file} -q")).ok();
        let part = desk
            .run(&format!("unpack {file} --time ms --since 100 --until 120 --columns level"))
            .text();
        assert_eq!(part, "level\n1.5\n2.5\n");
        assert_eq!(desk.run(&format!("unpack {file} --tail 1")).text(), "ms,level\n4990,4.5\n");
        desk.run(&format!("unpack {file} --since 100")).fails(&["--time NAME"]);
    }
}

#[test]
fn a_live_archive_shows_what_it_has_and_damage_needs_a_salvage() {
    let desk = Desk::new();
    let mut encoder = hufflet_archive::Encoder::new(Vec::new());
    let mut ends = Vec::new();
    for piece in [HEADER.to_owned() + &rows(0..100), rows(100..200), rows(200..300)] {
        std::io::Write::write_all(&mut encoder, piece.as_bytes()).unwrap();
        std::io::Write::flush(&mut encoder).unwrap();
        ends.push(encoder.get_mut().len());
    }
    let mut archive = encoder.get_mut().clone();
    for len in [ends[1], ends[2] - 9] {
        desk.write("live.hfz", &archive[..len]);
        let [tail, list, facts] =
            ["unpack --tail 1", "decompress -l", "inspect --json"].map(|command| {
                let ran = desk.run(&format!("{command} live.hfz"));
                assert!(
                    ran.status == Some(0) && ran.stderr.contains("still be being written"),
                    "{}",
                    ran.stderr
                );
                String::from_utf8(ran.stdout).unwrap()
            });
        assert_eq!(tail, HEADER.to_owned() + &row(199));
        assert!(list.contains(&format!(" {} ", HEADER.len() + rows(0..200).len())), "{list}");
        let facts: serde_json::Value = serde_json::from_str(&facts).unwrap();
        assert_eq!((&facts["rows"], &facts["names"][1]), (&200.into(), &"ax (mg)".into()));
        assert_eq!(
            [&facts["earliest"], &facts["latest"]],
            ["2026-03-01 00:00:00", "2026-03-01 00:03:19"]
        );
    }
    archive[ends[1] - 9] ^= 1;
    desk.write("live.hfz", archive);
    desk.run("unpack live.hfz --tail 300").fails(&["chunk 1, at byte", "--salvage gives the rest"]);
    let ran = desk.run("unpack live.hfz --tail 300 --salvage");
    assert_eq!(ran.status, Some(1));
    assert!(ran.stdout == [HEADER, &rows(0..100), &rows(200..300)].concat().as_bytes());
}

#[test]
fn a_folder_is_compressed_once_and_checked_whole() {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("logs/old")).unwrap();
    desk.write("logs/old/a", rows(0..50));
    desk.run("compress -r logs").ok();
    desk.write("logs/b", rows(0..60));
    desk.run("compress -r logs").ok();
    assert_eq!(desk.run("verify -r logs").text(), "logs/b.hfz: ok\nlogs/old/a.hfz: ok\n");

    // One that has changed is not done, and its archive is not replaced unasked.
    desk.write("logs/b", rows(0..70));
    desk.run("compress -r --rm logs").says(1, 2, &["logs/b.hfz already exists"]);
    assert!(desk.path("logs/b").exists() && !desk.path("logs/old/a").exists());
    desk.write("logs/b.hfz", &desk.read("logs/b.hfz")[..40]);
    assert!(desk.run("verify -r logs").stderr.contains("1 of 2 files failed"));
}
