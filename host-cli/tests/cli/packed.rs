use crate::{Desk, lines, noise, walk};

/// A file of ten blocks of 100 rows, and where each block starts.
fn ten_blocks() -> (Desk, Vec<i32>, Vec<usize>) {
    let values: Vec<i32> = walk().take(1000).collect();
    let desk = Desk::with("in", lines(&values));
    desk.run("pack in --block-rows 100").ok();
    let file = desk.read("in.hfl");
    let start =
        |block: u8| file.windows(6).position(|head| head == [block, 0, 0, 0, 100, 0]).unwrap();
    (desk, values, (0..10).map(start).collect())
}

#[test]
fn clean_text_and_raw_samples_come_back_byte_for_byte() {
    let rows = walk().zip(noise()).take(40_000).map(|(a, b)| format!("{a};{};7", b % 1000));
    let raw: Vec<u8> =
        walk().take(120_000).flat_map(|value| (value as i16).to_le_bytes()).collect();
    let texts = [
        String::new(),
        lines([u32::MAX, 0]),
        lines([i32::MIN, i32::MAX]),
        format!("x;y (mm);z\n{}", lines(rows)),
    ];
    let mut cases: Vec<(Vec<u8>, String)> =
        texts.map(|text| (text.into_bytes(), String::new())).into();
    cases.push((format!("level\n{}", lines(walk().take(50))).into_bytes(), String::new()));
    cases.push((lines(walk().take(600)).into_bytes(), "--channels 6".to_owned()));
    cases.extend(
        ["u8", "i8", "u16", "i16", "u32", "i32"]
            .map(|name| (raw.clone(), format!("--type {name} --channels 16"))),
    );
    for (input, options) in cases {
        let desk = Desk::new();
        let file = desk.pipe(&format!("pack - {options}"), &input).ok();
        assert!(desk.pipe("unpack -", &file).ok() == input, "{options}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads_and_are_the_library_s() {
    let samples: Vec<i16> = walk().take(700_000).map(|value| value as i16).collect();
    let desk = Desk::with(
        "in",
        samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>(),
    );
    let expected = hufflet::packed::pack(&samples, &Default::default()).unwrap();
    for threads in [1, 2, 5] {
        assert!(desk.run(&format!("pack in --type i16 -o - --threads {threads}")).ok() == expected);
        assert!(
            desk.pipe(&format!("unpack - --text --threads {threads}"), &expected).text()
                == lines(&samples)
        );
    }
}

#[test]
fn a_range_counts_rows_and_raw_drops_the_text() {
    let desk = Desk::with("in", "a,b\n1,-2\n3,4\n5,6\n");
    desk.run("pack in --block-rows 2").ok();
    for (range, rows) in [("1..3", "3,4\n5,6\n"), ("..1", "1,-2\n"), ("2..", "5,6\n"), ("1..1", "")]
    {
        assert_eq!(
            desk.run(&format!("unpack in.hfl -o - --range {range}")).text(),
            format!("a,b\n{rows}")
        );
    }
    assert_eq!(desk.run("unpack in.hfl -o - --raw --range 0..2").ok(), [1, 0xFE, 3, 4]);
    desk.run("unpack in.hfl -o - --range 0..4").fails(&["has 3 rows"]);
    assert_eq!(desk.run("unpack in.hfl --range 2..1").status, Some(2));
}

#[test]
fn max_codebook_is_kept() {
    let desk = Desk::with("in", lines(noise().take(50_000).map(|word| (word % 70).pow(4))));
    let codebook_len = |options: &str| {
        let file = desk.run(&format!("pack in -o - {options}")).ok();
        assert!(desk.pipe("unpack -", &file).ok() == desk.read("in"));
        hufflet::packed::Header::parse(hufflet::packed::FileKind::Packed, &file)
            .unwrap()
            .codebook_len()
    };
    assert!(codebook_len("") > 200 && (20..=100).contains(&codebook_len("--max-codebook 100")));
}

#[test]
fn a_limit_with_no_room_for_a_code_is_noted() {
    let desk = Desk::with("in", lines(walk().take(5000)));
    let file =
        desk.run("pack in -o - --max-codebook 10").notes(&["--max-codebook 10", "uncompressed"]);
    assert!(desk.pipe("unpack -", &file).ok() == desk.read("in"));
}

#[test]
fn blocks_of_another_file_with_the_same_shape_fail_verify() {
    let bytes: Vec<u8> = noise().take(2 << 16).map(|word| (word >> 24) as u8).collect();
    let desk = Desk::new();
    let [old, new] =
        [0, 1 << 16].map(|at| desk.pipe("pack - --type u8", &bytes[at..][..1 << 16]).ok());
    let boundary = new.len() - 4 - 2 * (12 + 16_384);
    let spliced = [&new[..boundary], &old[boundary..]].concat();
    desk.pipe("verify -", &spliced).says(1, 2, &["blocks 2 to 3"]);
}

#[test]
fn damaged_blocks_are_named_and_the_rest_is_salvaged() {
    let (desk, values, starts) = ten_blocks();
    assert_eq!(desk.run("verify in.hfl").text(), "in.hfl: ok\n");
    let mut file = desk.read("in.hfl");
    // A length, a payload, and the last block's checksum.
    for at in [starts[2] + 6, starts[3] + 20, file.len() - 5] {
        file[at] ^= 0x10;
    }
    desk.write("bad.hfl", &file);
    let blocks = ["block 2 is damaged: rows 200..300", "block 3 is damaged", "block 9 is damaged"];
    assert_eq!(desk.run("verify bad.hfl in.hfl").says(1, 4, &blocks), b"in.hfl: ok\n");

    desk.run("unpack bad.hfl").fails(&["bad.hfl", "block 2", "--salvage"]);
    assert_eq!(desk.files(), ["bad.hfl", "in", "in.hfl"]);
    desk.run("unpack bad.hfl --salvage").says(1, 4, &blocks);
    assert_eq!(desk.text("bad"), lines([&values[..200], &values[400..900]].concat()));
    assert_eq!(desk.run("unpack bad.hfl --range 450..610 -o -").text(), lines(&values[450..610]));
    desk.run("unpack bad.hfl --range 399..401 -o -").fails(&["block 3"]);
}

#[test]
fn cut_spliced_and_joined_files_are_told_apart() {
    let (desk, values, starts) = ten_blocks();
    let file = desk.read("in.hfl");
    for (damaged, part, kept) in [
        (
            file[..starts[7] + 9].to_vec(),
            "blocks 7 to 9 are lost, because the file is cut short",
            700,
        ),
        (file[..file.len() - 1].to_vec(), "every row is intact, but the data is cut short", 1000),
        ([&file[..starts[5]], &file[starts[4]..]].concat(), "no part of the packed file", 1000),
        ([&file[..], b"junk"].concat(), "no part of the packed file", 1000),
    ] {
        assert_eq!(
            desk.pipe("unpack - --salvage", &damaged).says(1, 2, &[part]),
            lines(&values[..kept]).as_bytes()
        );
    }
    desk.pipe("unpack -", &[&file[..4], &[9], &file[5..]].concat()).fails(&["version 9"]);
    desk.run("unpack in -o out").fails(&["not a packed file"]);
}

#[test]
fn joined_files_unpack_one_after_the_other() {
    let texts = [lines(noise().take(200_000)), "a,b\n1,-2\n".to_owned(), String::new(), lines([7])];
    let desk = Desk::new();
    let files = texts.each_ref().map(|text| desk.pipe("pack -", text.as_bytes()).ok()).concat();
    assert!(desk.pipe("unpack -", &files).text() == texts.concat());
    desk.pipe("verify -", &files).ok();
    desk.pipe("verify -", &files[..files.len() - 1]).says(1, 2, &["cut short"]);
    desk.pipe("inspect -", &files).notes(&["first of several"]);
}

#[test]
fn every_truncation_and_flipped_bit_fails_verify() {
    let desk = Desk::with("in", lines(walk().take(150)));
    let file = desk.run("pack in --block-rows 60 -o -").ok();
    let flipped = (0..8 * file.len()).map(|bit| {
        let mut file = file.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        file
    });
    let all = flipped.chain((0..file.len()).map(|len| file[..len].to_vec())).enumerate();
    let names: Vec<String> =
        all.map(|(at, file)| (desk.write(&at.to_string(), file), at.to_string()).1).collect();
    let ran = desk.run(&format!("verify {}", names.join(" ")));
    assert_eq!((ran.status, ran.stdout.len(), names.len()), (Some(1), 0, 9 * file.len()));
}

#[test]
fn values_that_need_more_bytes_only_late_come_back() {
    for stages in [[100, 200, -1, 70_000], [-100, 40_000, 0, -5], [0, 65_535, 1, 4_294_967_295_i64]]
    {
        let text = lines(stages.iter().flat_map(|&value| [value, value / 2].repeat(70_000)));
        let file = Desk::new().pipe("pack -", text.as_bytes()).ok();
        assert!(Desk::new().pipe("unpack -", &file).text() == text, "{stages:?}");
    }
}
