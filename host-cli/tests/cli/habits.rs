use crate::Desk;

const COMMANDS: [&str; 14] = [
    "compress",
    "decompress",
    "pack",
    "unpack",
    "verify",
    "train",
    "formatter",
    "journal",
    "encode",
    "decode",
    "inspect",
    "heaps",
    "completions",
    "man",
];

#[test]
fn every_command_has_an_example_a_version_and_a_place_in_the_manual() {
    let desk = Desk::new();
    let (page, script) = (desk.run("man").text(), desk.run("completions bash").text());
    let help = desk.run("--help").text();
    assert!(help.contains("The classic pair:\n  encode ") && page.contains("The classic pair:"));
    assert!(help.lines().all(|line| line.len() <= 100), "{help}");
    for command in COMMANDS {
        assert_eq!(help.matches(&format!("\n  {command} ")).count(), 1, "{command}");
        assert!(
            desk.run(&format!("{command} --help")).text().contains(&format!("  hufflet {command}"))
        );
        assert!(page.contains(&format!(".SH \"hufflet {command}\"")) && script.contains(command));
    }
    for (line, name) in
        [("--version", "hufflet"), ("encoder --version", "encoder"), ("decoder -V", "decoder")]
    {
        assert_eq!(desk.run(line).text(), format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
    }
    assert!(desk.run("encoder --help").text().starts_with("Write the classic pair"));
}

#[test]
fn usage_errors_exit_with_2() {
    for line in [
        "",
        "encoder",
        "decoder one",
        "encode in --heap ternary",
        "pack in --channels 17",
        "pack in --threads 0",
        "pack in --packet-size 9",
    ] {
        let ran = Desk::new().run(line);
        assert_eq!((ran.status, ran.stdout.len()), (Some(2), 0), "{line}");
    }
}

#[test]
fn names_are_derived_inputs_are_kept_and_nothing_is_replaced_unasked() {
    let desk = Desk::with("log.csv", "1\n");
    desk.run("pack log.csv").ok();
    desk.write("log.csv", "2\n");
    desk.run("pack log.csv").fails(&["log.csv.hfl already exists", "-f"]);
    desk.run("unpack log.csv.hfl").fails(&["log.csv already exists"]);
    desk.run("unpack log.csv.hfl -f").ok();
    assert_eq!((desk.text("log.csv"), desk.files().len()), ("1\n".to_owned(), 2));
    desk.write("other", desk.read("log.csv.hfl"));
    desk.run("unpack other").fails(&["does not end in .hfl", "-o"]);
}

#[test]
fn quiet_hides_notes_but_not_errors() {
    Desk::new().pipe("encoder - --quiet", b"+1\n").ok();
    Desk::new().pipe("-q encode -", b"1.5\n").fails(&["line 1"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_summary_and_no_binary() {
    let desk = Desk::with("in", "1\n");
    let at_terminal = |args: &str| {
        String::from_utf8(desk.run(&format!("sh script -qec '$HUFFLET {args}' /dev/null")).stdout)
            .unwrap()
    };
    assert!(at_terminal("pack in").starts_with("2 B -> "));
    assert_eq!(at_terminal("pack in -f --quiet"), "");
    assert!(at_terminal("pack in -o -").contains("garble the terminal"));
}
