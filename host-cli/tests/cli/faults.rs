use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Child;

use crate::{Desk, ended, lines, noise};

const PAIR: [&str; 2] = ["code_table.txt", "encoded.bin"];

/// A folder with a large input, and the pair of an earlier, small one.
fn with_earlier_pair() -> (Desk, [Vec<u8>; 2]) {
    let desk = Desk::with("in", lines(noise().take(300_000).map(|word| word % 1000)));
    desk.pipe("encode -", b"1\n2\n").ok();
    let earlier = PAIR.map(|name| desk.read(name));
    (desk, earlier)
}

/// Starts `line`, and returns once it has read more than a pipe holds, so its outputs are open.
fn start_midway(desk: &Desk, line: &str) -> Child {
    let mut child = desk.command(line).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&desk.read("in")).unwrap();
    child
}

#[test]
fn a_full_disk_leaves_the_earlier_result_and_nothing_else() {
    let (desk, earlier) = with_earlier_pair();
    // The table fits the limit, and the payload does not.
    desk.run("sh ulimit -f 100; exec $HUFFLET encode in").fails(&["cannot write encoded.bin"]);
    desk.run("sh ulimit -f 100; exec $HUFFLET pack in").fails(&["cannot write in.hfl"]);
    desk.run("pack in -o /dev/full").fails(&["/dev/full", "No space left"]);
    assert_eq!((PAIR.map(|name| desk.read(name)), desk.files().len()), (earlier, 3));
}

#[test]
fn a_read_only_folder_is_named() {
    let (desk, earlier) = with_earlier_pair();
    // Permissions do not bind root, so then the command runs as nobody, from where nobody can reach.
    fs::copy(env!("CARGO_BIN_EXE_hufflet"), desk.path("hufflet")).unwrap();
    let mut command = desk.command("sh ./hufflet encode in");
    if desk.run("sh id -u").text() == "0\n" {
        command.uid(65534);
    }
    fs::set_permissions(desk.path(""), PermissionsExt::from_mode(0o555)).unwrap();
    let output = command.output().unwrap();
    fs::set_permissions(desk.path(""), PermissionsExt::from_mode(0o755)).unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        message.starts_with("hufflet: cannot write encoded.bin: Permission denied"),
        "{message}"
    );
    assert_eq!((output.status.code(), PAIR.map(|name| desk.read(name))), (Some(1), earlier));
}

#[test]
fn a_signal_leaves_the_earlier_result_and_where_it_can_no_temporary_file() {
    // A shell's background job inherits an ignored SIGINT, which `env` undoes.
    for (signal, files) in [(2, 3), (15, 3), (9, 5)] {
        let (desk, earlier) = with_earlier_pair();
        let mut child = start_midway(&desk, "sh exec env --default-signal $HUFFLET encode -");
        let _still_open = child.stdin.take();
        assert_eq!(desk.files().len(), 5);
        desk.run(&format!("sh kill -{signal} {}", child.id())).ok();
        assert_eq!(ended(&mut child).signal(), Some(signal));
        assert_eq!((PAIR.map(|name| desk.read(name)), desk.files().len()), (earlier, files));
    }
}

#[test]
fn a_pair_is_replaced_whole_or_not_at_all() {
    let (desk, [_, earlier_payload]) = with_earlier_pair();
    let child = start_midway(&desk, "encode -");
    // The second rename will fail, after the first has been done.
    let is_staged = |name: &String| name.ends_with(".tmp");
    let inodes =
        desk.run(&format!("sh cd /proc/{}/fd && readlink $(ls | sort -n)", child.id())).stdout;
    let staged: Vec<String> =
        String::from_utf8(inodes).unwrap().lines().map(str::to_owned).filter(is_staged).collect();
    fs::remove_file(&staged[1]).unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert_eq!((desk.read("encoded.bin"), desk.files().len()), (earlier_payload, 3));
    assert_eq!(desk.run("decode encoded.bin code_table.txt -o -").text(), "1\n2\n");
}

#[test]
fn an_input_that_changes_while_it_is_read_is_an_error() {
    let desk = Desk::with("in", "1\n".repeat(5000));
    desk.run("sh mkfifo gate").ok();
    // The command opens its inputs in order, and waits at the second.
    let child = desk.command("decode in gate -o out").spawn().unwrap();
    let mut gate = fs::File::options().write(true).open(desk.path("gate")).unwrap();
    desk.write("in", "2\n".repeat(6000));
    gate.write_all(b"4 0\n5 1\n").unwrap();
    drop(gate);
    let message = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(message.contains("in changed while it was being read"), "{message}");
    assert_eq!(desk.files(), ["gate", "in"]);
}

#[test]
fn an_output_never_replaces_its_input() {
    let (desk, earlier) = with_earlier_pair();
    let input = desk.read("in");
    symlink("in", desk.path("soft")).unwrap();
    fs::hard_link(desk.path("in"), desk.path("hard")).unwrap();
    for line in [
        "pack in -f -o ./in",
        "pack in -f -o soft",
        "train in -f -o hard",
        "sh $HUFFLET pack - -f -o in < in",
        "sh $HUFFLET pack in -o - >> in",
        "encode code_table.txt --text",
        "decode encoded.bin code_table.txt -o encoded.bin",
    ] {
        desk.run(line).fails(&["is also the input"]);
    }
    assert_eq!((desk.read("in"), PAIR.map(|name| desk.read(name))), (input, earlier));
}

#[test]
fn pipes_devices_and_links_are_written_through() {
    let desk = Desk::with("in", "1\n2\n");
    desk.run("sh mkfifo a b; cat in > a & $HUFFLET pack a -o b & $HUFFLET unpack b -o out; wait")
        .ok();
    assert!(
        desk.text("out") == "1\n2\n" && fs::metadata(desk.path("b")).unwrap().file_type().is_fifo()
    );
    desk.run("sh $HUFFLET pack in -o - | $HUFFLET unpack /dev/stdin -o /dev/stdout >> out").ok();
    assert_eq!(desk.text("out"), "1\n2\n1\n2\n");
    desk.run("pack /dev/null -o /dev/null").ok();

    symlink("out", desk.path("link")).unwrap();
    fs::set_permissions(desk.path("out"), PermissionsExt::from_mode(0o640)).unwrap();
    fs::set_permissions(desk.path("in"), PermissionsExt::from_mode(0o600)).unwrap();
    desk.run("sh $HUFFLET pack in -f -o link && $HUFFLET pack in").ok();
    assert!(desk.path("link").is_symlink() && desk.read("out") == desk.read("in.hfl"));
    let mode = |name| fs::metadata(desk.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("out"), mode("in.hfl")), (0o640, 0o600));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (desk, _) = with_earlier_pair();
    desk.run("sh $HUFFLET encode in && $HUFFLET pack in").ok();
    for line in ["unpack in.hfl -o -", "decode encoded.bin code_table.txt -o -", "pack in -o -"] {
        let mut child = desk.command(line).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
    }
}

#[test]
fn verify_fails_for_a_bad_file_even_if_nobody_reads_its_output() {
    let desk = Desk::with("bad", "1\n");
    desk.run("pack bad -o good").ok();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = desk.command("verify good good bad").stdout(writer).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let (desk, _) = with_earlier_pair();
    let child = start_midway(&desk, "sh trap '' INT; exec $HUFFLET pack - -o out");
    desk.run(&format!("sh kill -INT {}", child.id())).ok();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
    assert!(desk.run("unpack out -o -").ok() == desk.read("in"));
}
