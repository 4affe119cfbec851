//! `pack` on sounds, images, and arrays in files and in source code.

use hufflet::packed::{FileKind, Header, SampleType};

use crate::Desk;
use crate::logs::{packed, refused};

fn wav(channels: u8, bits: u8, data: &[u8], claimed: u32) -> Vec<u8> {
    let format = [1, 0, channels, 0, 0, 0, 0, 0, 0, 0, 0, 0, channels * bits / 8, 0, bits, 0];
    let junk = [&b"JUNK\0\x20\0\0"[..], &[0; 0x2000]].concat();
    [b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0", &format[..], &junk, b"data", &claimed.to_le_bytes(), data]
        .concat()
}

fn npy(descr: &str, is_fortran: &str, data: &[u8]) -> Vec<u8> {
    let text = format!("{{'descr': '{descr}', 'fortran_order': {is_fortran}, 'shape': (2, 2), }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{text:117}\n").as_bytes(), data].concat()
}

fn shape(input: &[u8]) -> (SampleType, usize) {
    let header =
        Header::parse(FileKind::Packed, &Desk::new().pipe("pack - -q", input).ok()).unwrap();
    (header.sample_type(), header.channels())
}

#[test]
fn wav_npy_and_pgm_give_their_samples_type_and_channels() {
    let stereo = wav(2, 16, b"\x01\0\xFF\xFF\x03\0\x04\0LIST\0\0\0\0", 8);
    let wide: Vec<u8> = [1i64, -1, 3, 4].iter().flat_map(|value| value.to_be_bytes()).collect();
    for (input, expected, samples) in [
        (stereo.clone(), (SampleType::I16, 2), &[1, -1, 3, 4][..]),
        (wav(1, 24, b"\0\0\x80\x05\0\0", 200), (SampleType::I32, 1), &[-(1 << 23), 5]),
        (npy(">i8", "False", &wide), (SampleType::I8, 2), &[1, -1, 3, 4]),
        (b"P5\n2 1\n4095\n\x01\x02\0\x03".to_vec(), (SampleType::U16, 1), &[258, 3]),
    ] {
        assert_eq!(shape(&input), expected);
        assert_eq!(packed("", input, &["no header"]).1, samples);
    }
    assert_eq!(packed("--columns 2", stereo, &["no header"]).1, [-1, 4]);
    assert_eq!(packed("", "P5\n10\n20\n30\n40\n", &[]).1, [10, 20, 30, 40]);
    assert_eq!(
        packed("--type i16 --big-endian", [1, 2, 0xFF, 0xFE], &["little-endian"]).1,
        [258, -2]
    );
}

#[test]
fn a_sound_s_samples_end_where_they_truly_do() {
    const LIST: &[u8] = b"LIST\x04\0\0\0INFO";
    let samples = &[1, 2, 3, 4, 5][..];
    for (data, claimed, expected, note) in [
        ([samples, &[0], LIST].concat(), 5, samples, "LIST"),
        ([samples, LIST].concat(), 5, samples, "LIST"),
        ([samples, &[0], b"ours\x02\0\0\0ab"].concat(), 5, samples, "left out"),
        ([samples, &[0]].concat(), 5, samples, "no header"),
        (LIST.to_vec(), 0, &[], "LIST"),
        (Vec::new(), 0, &[], "no header"),
        (samples.to_vec(), 0, samples, "no header"),
        (samples.to_vec(), 2, samples, "past the 2 bytes"),
        ([samples, LIST].concat(), 2, samples, "past the 2 bytes"),
        ([samples, LIST].concat(), u32::MAX, samples, "LIST"),
        ([samples, LIST].concat(), 0x7FFF_0000, samples, "LIST"),
    ] {
        let read = packed("", wav(1, 8, &data, claimed), &[note]).1;
        assert!(
            read.iter().copied().eq(expected.iter().map(|&byte| i32::from(byte))),
            "{data:?} {read:?}"
        );
    }
    assert_eq!(packed("", wav(2, 8, &[1, 2, 3, 4], 3), &["past the 3 bytes"]).1, [1, 2, 3, 4]);

    let ds64 = [&b"ds64\x1C\0\0\0"[..], &[0; 8], &2u64.to_le_bytes(), &[0; 12]].concat();
    let plain = wav(1, 8, b"\x07\x08ours\0\0\0\0", u32::MAX);
    for magic in [b"RF64", b"BW64"] {
        let long = [magic, &plain[4..12], &ds64, &plain[12..]].concat();
        assert_eq!(packed("", long, &["ours"]).1, [7, 8]);
    }
}

#[test]
fn a_second_sound_array_or_image_is_read_or_refused() {
    let (sound, array) = (wav(1, 8, &[1, 2], 2), npy("|u1", "False", &[1, 2, 1, 2]));
    for (first, other) in [
        (sound.clone(), wav(2, 8, &[1, 2], 2)),
        (sound, b"data\x02\0\0\0\x03\x04".to_vec()),
        (array, npy("<f4", "False", &[0; 16])),
        (b"P5 2 1 255 \x01\x02\n".to_vec(), b"P6 1 1 255 abc".to_vec()),
        (b"P5 2 1 255 \x01\x02".to_vec(), b"P2 1 1 255 7".to_vec()),
        (b"P2 2 1 255 1 2\n".to_vec(), b"P3 1 1 255 7 8 9".to_vec()),
    ] {
        let once = packed("", &first, &["no header"]).1;
        assert_eq!(packed("", first.repeat(3), &["3 files"]).1, once.repeat(3));
        refused("", [first, other].concat(), &["a further", "hufflet compress"]);
    }
}

#[test]
fn images_that_look_like_text_are_read() {
    for (image, expected, samples) in [
        ("P2\n2\n2\n255\n1\n2\n3\n4\n", (SampleType::U8, 1), &[1, 2, 3, 4][..]),
        ("P2\r\n# by hand\r\n2 1\r\n999\r\n7 # first\r\n999", (SampleType::U16, 1), &[7, 999]),
        ("P3 1 2 255 1 2 3\n4 5 6\n", (SampleType::U8, 3), &[1, 2, 3, 4, 5, 6]),
        ("P5\n2 2\n255\n1234", (SampleType::U8, 1), &[49, 50, 51, 52]),
        ("P5\n2\n2\n255\n1\n3\n", (SampleType::U8, 1), &[49, 10, 51, 10]),
    ] {
        assert_eq!(
            (shape(image.as_bytes()), &packed("", image, &["no header"]).1[..]),
            (expected, samples)
        );
    }
    assert_eq!(packed("", "P2\n10\n20\n30\n4.5\n", &[]).0, "P2\n10.0\n20.0\n30.0\n4.5\n");
    refused("", "P2\n2 1\n9\n1\n10\n", &["line 5", "`10`"]);
    refused("", "P2\n2 1\n9\n1 2\n3\n", &["line 5", "follows the last pixel"]);
}

#[test]
fn samples_that_cannot_be_packed_as_they_are_say_why() {
    refused("", npy("<f4", "False", &[0; 16]), &["floats", "hufflet compress"]);
    refused("", npy("<i2", "True", &[0; 8]), &["Fortran order"]);
    let torn = wav(2, 8, &[1, 2, 3], 4);
    refused("", &torn, &["ends inside a row", "--salvage"]);
    assert_eq!(packed("--salvage", &torn, &["torn last row"]).1, [1, 2]);
}

#[test]
fn an_array_in_source_code_gives_its_values() {
    let c = "#include <stdint.h>\n/* sine[] = {9} */\nconst int16_t sine[2][3] PROGMEM = {\n  {0, 0x10, -3u}, // 4\n  {010,\n 0xFFFF, +7},\n};\nint len = 6;\n";
    assert_eq!(
        (packed("", c, &[]).1, shape(c.as_bytes())),
        (vec![0, 16, -3, 8, -1, 7], (SampleType::I16, 1))
    );
    let rust = "pub static GAMMA: [i32; 3] = [010, 1_000i32,\n 0b11];\n";
    assert_eq!(
        (packed("", rust, &[]).1, shape(rust.as_bytes())),
        (vec![10, 1000, 3], (SampleType::I32, 1))
    );
    assert_eq!(packed("", "  0x01, 0xff,\n  0x10\n", &[]).1, [1, 255, 16]);
    let long = format!("char a[] = {{{}}};", "100,".repeat(100_000));
    assert_eq!(packed("", long, &[]).1.len(), 100_000);
    for (source, part) in [
        ("int a[] = {1,\n2 * 3};", "`*`"),
        ("int a[] = {1,\n2 - 3};", "`-`"),
        ("float a[] = {1,\n2.5};", "`2.5`"),
        ("int a[] = {1};\nint b[] = {2};", "second array"),
        ("int a[] = {1,\n2", "does not end"),
    ] {
        refused("", source, &["line 2", part]);
    }
}
