//! Dumps as programmers save them.

use crate::Desk;

/// Bytes at their addresses, without the stretches that are erased.
fn pieces(regions: &[(u32, &[u8])], len: usize) -> Vec<(u32, Vec<u8>)> {
    let all = regions
        .iter()
        .flat_map(|&(start, bytes)| (start..=u32::MAX).step_by(len).zip(bytes.chunks(len)));
    all.filter(|(_, bytes)| bytes.iter().any(|&byte| byte != 0xFF))
        .map(|(at, bytes)| (at, bytes.to_vec()))
        .collect()
}

fn line(start: &str, bytes: &[&[u8]], sum: u8) -> String {
    let bytes = bytes.concat();
    let check = bytes.iter().copied().fold(sum, u8::wrapping_sub);
    format!("{start}{}{check:02X}\r\n", hex::encode_upper(bytes))
}

fn intel(regions: &[(u32, &[u8])]) -> Vec<u8> {
    let lines = pieces(regions, 16).into_iter().map(|(address, bytes)| {
        let address = address.to_be_bytes();
        line(":", &[&[2, 0, 0, 4], &address[..2]], 0)
            + &line(":", &[&[bytes.len() as u8], &address[2..], &[0], &bytes], 0)
    });
    (lines.collect::<String>() + ":00000001FF\r\n").into()
}

fn motorola(regions: &[(u32, &[u8])]) -> Vec<u8> {
    let lines = pieces(regions, 32).into_iter().rev();
    let lines = lines.map(|(address, bytes)| {
        line("S3", &[&[bytes.len() as u8 + 5], &address.to_be_bytes(), &bytes], 0xFF)
    });
    format!("S00600004844521B\r\n{}S70500000000FA\r\n", lines.collect::<String>()).into()
}

fn uf2(regions: &[(u32, &[u8])]) -> Vec<u8> {
    let pieces = pieces(regions, 256);
    let block = |((address, bytes), number): (&(u32, Vec<u8>), u32)| {
        let head = [
            0x0A32_4655,
            0x9E5D_5157,
            0,
            *address,
            bytes.len() as u32,
            number,
            pieces.len() as u32,
            0,
        ];
        let mut block = [head.map(u32::to_le_bytes).as_flattened(), bytes].concat();
        block.resize(508, 0);
        [block, 0x0AB1_6F30u32.to_le_bytes().into()].concat()
    };
    pieces.iter().zip(0..).flat_map(block).collect()
}

fn table() -> String {
    (0..3000u32).map(|row| format!("{row},{},7\n", row * row % 1009)).collect()
}

#[test]
fn each_kind_is_read_out_of_each_format_at_any_address() {
    let desk = Desk::with("table.csv", table());
    let program = b"\x89HFL\x01 is among the constants of a program".repeat(9);
    for command in ["pack", "pack --page-size 512", "journal --commit-every 7"] {
        let bytes = desk.run(&format!("{command} table.csv -o -")).ok();
        desk.write("plain", &bytes);
        let expected = desk.run("unpack plain -o -").text();
        assert!(expected.ends_with(&table()));
        for (save, address) in
            [intel, motorola, uf2].into_iter().zip([0x0800_F000, 0xFFF0_0000, 0x1000_0400])
        {
            desk.write(
                "dump",
                save(&[(0, &program), (address, &bytes), (address + 0x8_0000, &program)]),
            );
            let ran = desk.run("unpack -qf dump");
            assert!(ran.ok().is_empty() && desk.text("dump.csv") == expected, "{command}");
            desk.run("verify -q dump").ok();
            assert!(desk.run("inspect -q dump").text().contains("3,000"));
        }
    }
}

#[test]
fn a_bad_line_is_named_and_can_be_passed() {
    let desk = Desk::with("table.csv", table());
    let bytes = desk.run("pack table.csv --page-size 256 -o -").ok();
    let text = String::from_utf8(intel(&[(0x2_0000, &bytes)])).unwrap();
    for (number, bad, cause) in [
        (1, ":020000040002F9", "checksum"),
        (100, ":1000", "length"),
        (100, ":10zz", "hexadecimal"),
        (101, "Done.", "neither"),
        (100, line(":", &[&[1, 0, 0, 9, 0]], 0).trim(), "unknown type"),
    ] {
        let mut lines: Vec<&str> = text.lines().collect();
        lines[number - 1] = bad;
        desk.write("dump.hex", lines.join("\n"));
        desk.run("unpack dump.hex").fails(&[&format!("dump.hex, line {number}:"), cause]);
    }
    let ran = desk.run("unpack dump.hex --salvage -o -");
    assert!(ran.status == Some(1) && ran.stdout.ends_with(&table().as_bytes()[9000..]));

    desk.pipe("inspect -", text.replace(":00000001FF", "").as_bytes())
        .fails(&["before its end record"]);
    desk.pipe("inspect -", &intel(&[(16, b"one"), (16, b"on3")])).fails(&["address 0x12 has two"]);
    let blocks = uf2(&[(0, &bytes)]);
    desk.pipe("unpack -", &blocks[..1500]).fails(&["block 2, at byte 1024"]);
    desk.pipe("unpack -", &blocks[..1024]).fails(&["it has 2 of its"]);
}

#[test]
fn memory_follows_the_data_and_not_the_addresses() {
    let desk = Desk::with("table.csv", table());
    let bytes = desk.run("journal table.csv -o -").ok();
    let mut regions: Vec<(u32, &[u8])> = (2..60_000).map(|at| (at << 16, &b"x"[..])).collect();
    regions.push((0, &bytes));
    desk.write("dump", intel(&regions));
    let table = desk.run("sh ulimit -v 1000000; $HUFFLET unpack -q --threads 1 dump -o -").text();
    assert!(table.ends_with(&self::table()));
}

#[test]
fn an_image_that_lacks_the_start_of_a_journal_s_first_or_newest_block_is_damaged() {
    let desk = Desk::new();
    let flash = desk.pipe("journal -", crate::lines(crate::walk().take(1400)).as_bytes()).ok();
    assert_eq!(flash.len(), 3 * 4096);
    for (start, image) in
        [0, 8192].into_iter().flat_map(|at| [(at, intel as fn(&[(u32, &[u8])]) -> _), (at, uf2)])
    {
        let mut holed = flash.clone();
        let len = if image(&[]).is_empty() { 256 } else { 16 };
        holed[start..][..len].fill(0xFF);
        let ran = desk.pipe("unpack -", &image(&[(0x8000, &holed)]));
        assert!(ran.status == Some(1) && ran.stdout.is_empty(), "{start}, {len}: {}", ran.stderr);
    }
}

#[test]
fn images_for_two_boards_in_utf_16_and_as_listings_are_read() {
    let desk = Desk::with("rows", table());
    desk.run("journal rows -o flash").ok();
    let mut flash = desk.read("flash");
    flash.resize(flash.len().next_multiple_of(4096) + 4096, 0xFF);
    let (ours, other): (&[_], &[_]) = (&[(0x3_0000, &flash[..])], &[(0x3_0000, &[7; 600][..])]);

    let unended =
        |regions| String::from_utf8(intel(regions)).unwrap().replace(":00000001FF\r\n", "");
    let board = |id: u8| {
        line(":", &[&[2, 0, 0, 4, 0, 0]], 0)
            + &line(":", &[&[4, 0, 0, 0x0A, 0x99, id, 0xC0, 0xDE]], 0)
    };
    let second_data = pieces(ours, 32).into_iter().map(|(address, bytes)| {
        line(":", &[&[bytes.len() as u8], &address.to_be_bytes()[2..], &[0x0D], &bytes], 0)
    });
    let universal = [
        board(0) + &unended(other) + &line(":", &[&[1, 0, 0, 0x0B, 0xFF]], 0),
        board(3) + &line(":", &[&[2, 0, 0, 4, 0, 3]], 0) + &String::from_iter(second_data),
        ":00000001FF\r\n".to_owned() + &line(":", &[&[1, 0, 0, 0x0E, 9]], 0),
    ];
    let of_family = |mut blocks: Vec<u8>, family: u8| {
        blocks.chunks_mut(512).for_each(|block| (block[9], block[28]) = (0x20, family));
        blocks
    };
    let wide = [0xFF, 0xFE].into_iter().chain(intel(ours).into_iter().flat_map(|byte| [byte, 0]));
    let listing = |row: &dyn Fn(usize, &[u8]) -> String| {
        let rows = (0..).step_by(16).zip(flash.chunks(16)).map(|(at, bytes)| row(at, bytes));
        String::from_iter(rows).into_bytes()
    };
    let groups = |bytes: &[u8], len: usize, start: &str, are_words: bool| {
        let group = |group: &[u8]| {
            let bytes = (0..len).map(|at| group[if are_words { len - 1 - at } else { at }]);
            format!("{start}{}", hex::encode(Vec::from_iter(bytes)))
        };
        String::from_iter(bytes.chunks(len).map(group))
    };
    let shown = |bytes: &[u8]| {
        String::from_iter(
            bytes.iter().map(|&it| if (32..127).contains(&it) { it.into() } else { '.' }),
        )
    };
    let gdb = listing(&|at, bytes| {
        format!("{:#x} <log+{at}>:{}\n", at + 0x800_0000, groups(bytes, 4, "\t0x", true))
    });
    let hexdump =
        listing(&|at, bytes| match bytes == [0xFF; 16] && at > 0 && flash[at - 16..at] == *bytes {
            true => "*\n".into(),
            false => format!(
                "{at:08x} {} {}  |{}|\n",
                groups(&bytes[..8], 1, " ", false),
                groups(&bytes[8..], 1, " ", false),
                shown(bytes)
            ),
        });
    let xxd = listing(&|at, bytes| {
        format!("{at:08x}:{}  {}\n", groups(bytes, 2, " ", false), shown(bytes))
    });
    for (name, image) in [
        ("universal", universal.concat().into_bytes()),
        ("families", [of_family(uf2(other), 1), of_family(uf2(ours), 2)].concat()),
        ("wide", wide.collect()),
        ("xxd", xxd.clone()),
        (
            "xxd-e",
            listing(&|at, bytes| {
                format!("{at:08x}:{}  {}\n", groups(bytes, 4, " ", true), shown(bytes))
            }),
        ),
        ("hexdump", [hexdump, format!("{:08x}\n", flash.len()).into()].concat()),
        ("gdb", [&b"(gdb) x/4096xw 0x8000000\n"[..], &gdb].concat()),
        ("openocd", listing(&|at, bytes| format!("{at:#010x}:{} \n", groups(bytes, 4, " ", true)))),
        ("j-link", listing(&|at, bytes| format!("{at:08X} ={} \r\n", groups(bytes, 4, " ", true)))),
    ] {
        desk.write(name, image);
        assert!(
            desk.run(&format!("unpack {name} -q -o -")).text()
                == desk.run("unpack flash -o -").text(),
            "{name}"
        );
    }
    desk.write("torn", [&xxd[..3 * 68 + 13], b"\n", &xxd[4 * 68..]].concat());
    desk.run("unpack torn -o -").fails(&["line 4", "not whole bytes"]);
}
