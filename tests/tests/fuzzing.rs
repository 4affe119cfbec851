//! The fuzz targets as a regular test. A process of its own keeps the expected errors out of sight.

#[test]
fn seeds_and_their_mutations_hold() {
    let output =
        std::process::Command::new(env!("CARGO_BIN_EXE_seeds")).arg("check").output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    let unexpected: Vec<_> =
        messages.lines().filter(|line| !line.starts_with("hufflet: ")).collect();
    assert!(output.status.success(), "{unexpected:#?}");
}
