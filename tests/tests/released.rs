//! Devices in the field cannot be updated: the released core must read what is written today.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use hufflet_tests::host;
use hufflet_tests::signals::{self, Random, to_text};

const RELEASE: &str = "c81cb0d";

/// `released/reader.rs`, built against the core of that commit.
static READER: LazyLock<PathBuf> = LazyLock::new(|| {
    let root = hufflet_tests::root();
    let folder = root.join("target/released");
    fs::create_dir_all(folder.join("core/examples")).unwrap();
    let script = format!(
        "git archive --output=target/released/source.tar {RELEASE} && cd target/released && \
         tar -xf source.tar && cp -p ../../tests/released/reader.rs core/examples && \
         cargo build --quiet --locked --target-dir target --package hufflet --example reader"
    );
    let built = Command::new("sh").args(["-c", &script]).current_dir(root).status().unwrap();
    assert!(built.success(), "this test needs the git history back to {RELEASE}");
    folder.join("target/debug/examples/reader")
});

fn released(files: &[&[u8]]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let mut reader = Command::new(&*READER);
    for (number, bytes) in files.iter().enumerate() {
        let path = folder.path().join(number.to_string());
        fs::write(&path, bytes).unwrap();
        reader.arg(path);
    }
    let output = reader.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Signals that call for each kind of table and bin, with their channels.
fn signals() -> Vec<(Vec<i64>, usize)> {
    let mut random = Random(1);
    let tags: Vec<i64> = (0..3000).map(|_| random.below(1 << 32)).collect();
    let mut stepped: Vec<i64> = signals::swing(256).take(20_000).collect();
    stepped[500] = -9999;
    vec![
        (signals::pulse().take(40_000).collect(), 1),
        (signals::voice().take(40_000).collect(), 1),
        (signals::showers().take(40_000).collect(), 1),
        (signals::words().take(40_000).collect(), 1),
        (signals::motion().take(48_000).collect(), 6),
        (signals::uniform(256).take(70_000).collect(), 1),
        (signals::uniform(256).take(80_000).collect(), 16),
        (signals::uniform(3000).take(40_000).map(|at| tags[at as usize]).collect(), 1),
        (stepped, 1),
    ]
}

#[test]
#[ignore = "needs the git history; `.ci/run` runs it"]
fn the_released_core_reads_what_pack_writes() {
    for (values, channels) in signals() {
        let text = to_text(&values).into_bytes();
        for options in ["", "--max-codebook 600 --block-rows 700"] {
            let file = host::convert(&format!("pack --channels {channels} {options}"), &text, &[]);
            assert!(released(&[&file.unwrap()]) == text, "{:?} {options}", &values[..4]);
        }
    }
}

#[test]
#[ignore = "needs the git history; `.ci/run` runs it"]
fn the_released_core_writes_and_reads_the_same_packets_with_what_train_writes() {
    for (values, channels) in signals() {
        let (sent, seen) = values.split_at(2400);
        let train = format!("train --channels {channels}");
        let codebook = host::convert(&train, to_text(seen).as_bytes(), &[]).unwrap();
        let text = to_text(sent).into_bytes();
        let ours = host::convert("pack --codebook @codebook --packet-size 80", &text, &codebook);
        assert!(released(&[&codebook, &text]) == ours.unwrap(), "{:?}", &values[..4]);
    }
}
