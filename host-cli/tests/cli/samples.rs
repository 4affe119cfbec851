//! `pack` on sounds, images, and arrays in files and in source code.

use hufflet::packed::{FileKind, Header, SampleType};

use crate::Desk;
use crate::logs::{packed, refused};

fn wav(channels: u8, bits: u8, data: &[u8], claimed: u8) -> Vec<u8> {
    let format = [1, 0, channels, 0, 0, 0, 0, 0, 0, 0, 0, 0, channels * bits / 8, 0, bits, 0];
    let junk = [&b"JUNK\0\x20\0\0"[..], &[0; 0x2000]].concat();
    [b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0", &format[..], &junk, b"data", &[claimed, 0, 0, 0], data]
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
