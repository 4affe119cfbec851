use crate::{Desk, lines, noise};

const CAPPED: &str = "sh ulimit -v 524288;";

#[test]
fn an_endless_line_is_refused_in_bounded_memory() {
    for command in ["encode -", "encode - --text", "pack -", "decode /dev/null -", "inspect -"] {
        let line = format!("{CAPPED} tr '\\0' 1 < /dev/zero | $HUFFLET {command}");
        Desk::new().run(&line).fails(&["line 1", "limit of 256 KiB"]);
    }
    Desk::with("in", "x".repeat(70_000))
        .run("encode in --text")
        .fails(&["line 1", "limit of 64 KiB"]);
}

#[test]
fn a_header_cannot_claim_more_than_the_file_holds() {
    // No codebook, blocks of 16,384 bytes, and 2^60 or 2^45 rows.
    let start = b"\x89HFL\x01\0\0\x01\0\x01\x80\x80\x01";
    for (rows, part) in [
        (&b"\x80\x80\x80\x80\x80\x80\x80\x80\x10"[..], "header"),
        (b"\x80\x80\x80\x80\x80\x80\x08", "cut short"),
    ] {
        let head = [&start[..], rows, &[0]].concat();
        let file = [&head[..], &crc32fast::hash(&head).to_le_bytes()].concat();
        assert!(hufflet::packed::unpack::<u8>(&file).is_err());
        let desk = Desk::with("in.hfl", file);
        desk.run(&format!("{CAPPED} $HUFFLET unpack in.hfl")).fails(&[part]);
        desk.run(&format!("{CAPPED} $HUFFLET inspect in.hfl")).fails(&[part]);
    }
}

#[test]
fn wide_and_colliding_values_round_trip_in_bounded_memory() {
    // Multiples of a power of two all land in one bucket of a table that masks the value.
    let text = lines(noise().take(200_000).chain((0..1 << 16).map(|at| at << 16)));
    let desk = Desk::with("in", &text);
    let both = "$HUFFLET encode in --threads 2 && $HUFFLET decode encoded.bin \
        code_table.txt --threads 2 -o -";
    assert!(desk.run(&format!("{CAPPED} {both}")).text() == text);
    assert!(
        desk.run(&format!(
            "{CAPPED} $HUFFLET pack in --threads 2 -o - | $HUFFLET unpack - --threads 2"
        ))
        .text()
            == text
    );
}

#[test]
fn inspect_counts_distinct_values_in_bounded_memory() {
    let desk = Desk::with("in", (0..9_000_000u32).flat_map(u32::to_le_bytes).collect::<Vec<_>>());
    desk.run("pack in --type u32").ok();
    let report = desk.run("sh ulimit -v 200000; $HUFFLET inspect in.hfl --threads 1").text();
    assert!(report.contains("9,000,000") && !report.contains("Distinct"));
}
