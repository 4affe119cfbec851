//! Runs the manual's Rust examples. `.ci/packages` puts them in the crate `stranger`.

use hufflet::packed::{Codebook, Dump, Options, PacketReader, PageReader, train, unpack};
use stranger::*;

static PULSE: &[u8] = include_bytes!("../src/firmware-demo/assets/pulse.hfl");

#[test]
fn the_packed_examples_give_the_file_s_samples() {
    let expected = unpack::<i16>(PULSE).unwrap();
    let (mut played, mut window, mut received) = (Vec::new(), [0; 5], Vec::new());
    example_1::play(|sample| played.push(sample)).unwrap();
    assert_eq!(example_2::window(PULSE, 700, &mut window), Ok(5));
    example_3::receive(&mut { PULSE }, |chunk| received.extend_from_slice(chunk)).unwrap();
    assert_eq!((&played, &window[..], &received), (&expected, &expected[700..705], &expected));
}

#[test]
fn the_pair_example_decodes() {
    let mut values = Vec::new();
    example_4::decode(b"4 0\n5 1\n", &[0b0011_0101], |value| values.push(value)).unwrap();
    assert_eq!(values, [4, 4, 5, 5, 4, 5, 4, 5]);
}

#[test]
fn the_packet_example_sends_every_row() {
    let (samples, mut options) = (unpack::<i16>(PULSE).unwrap(), Options::default());
    options.channels = 2;
    let (file, mut received) = (train(&[&samples], &options).unwrap(), Vec::new());
    let codebook = Codebook::new(&file).unwrap();
    let receive =
        |packet: &[u8]| received.extend(PacketReader::<i16, 2>::new(&codebook, packet).unwrap());
    example_5::report(&file, samples.as_chunks().0.iter().copied(), receive).unwrap();
    assert!(received.into_iter().map(Result::unwrap).eq(samples));
    example_5::report(&file, [].into_iter(), |_| panic!("an empty packet")).unwrap();
}

#[test]
fn the_journal_examples_log_and_send() {
    use hufflet::journal::{self, Memory, WhenFull, blocking::Journal};

    let mut bytes = [0xFF; 0x3000];
    let reading =
        example_6::Reading { uptime: 1, acceleration: [2; 3], temperature: 0.5, door_open: true };
    embassy_futures::block_on(example_6::log(ram::RamFlash(&mut bytes), 0x1000..0x3000, reading))
        .unwrap();
    assert_eq!(journal::Dump::new(&bytes).unwrap().records(), 1);

    let mut memory = Memory::<6>::new();
    let flash = ram::RamFlash(&mut bytes);
    let mut journal = Journal::open(flash, 0x1000..0x3000, WhenFull::Stop, &mut memory).unwrap();
    journal.push_text("hello").and_then(|()| journal.commit()).unwrap();
    example_7::upload(&mut journal, |entry| matches!(entry, journal::Entry::Record(_))).unwrap();
    example_10::upload_bytes(&mut journal, |_| false).unwrap();
    assert_eq!(journal.unreleased(), 1..2);

    let mut pieces = Vec::new();
    let send = |piece: &[u8]| {
        pieces.extend_from_slice(piece);
        true
    };
    example_10::upload_bytes(&mut journal, send).unwrap();
    assert!(journal::Dump::new(&pieces).unwrap().records() == 2 && journal.unreleased().is_empty());
}

#[test]
fn the_parcel_example_releases_only_what_has_gone_out() {
    use hufflet::journal::{Journal, Memory, Receiver, WhenFull};

    let (mut bytes, mut memory) = ([0xFF; 0x2000], Memory::<1>::new());
    embassy_futures::block_on(async {
        let opened =
            Journal::open(ram::RamFlash(&mut bytes), 0..0x2000, WhenFull::Stop, &mut memory);
        let mut journal = opened.await.unwrap();
        journal.push_text("hello").await.and(journal.commit().await).unwrap();
        example_8::upload(&mut journal, async |_| false).await.unwrap();
        assert_eq!(journal.unreleased(), 0..1);
        let send = async |parcel: &[u8]| Receiver::new().take(parcel).unwrap().len() == 1;
        example_8::upload(&mut journal, send).await.unwrap();
        assert!(journal.unreleased().is_empty());
    });
}

#[rustfmt::skip]
#[path = "../src/firmware-demo/src/ram_flash.rs"]
mod ram;

#[test]
fn the_page_log_example_keeps_every_row() {
    let values_in = |bytes: &[u8]| -> Vec<i32> {
        let pages = Dump::new(bytes).unwrap().pages().to_vec();
        let values = pages.iter().flat_map(|page| PageReader::<i32, 3>::new(page, None).unwrap());
        values.map(Result::unwrap).collect()
    };
    let mut bytes = [0xFF; 0x8000];
    let mut flash = ram::RamFlash(&mut bytes);
    example_9::record(&mut flash, 0x1000..0x8000, [[1, 2, 3]].into_iter()).unwrap();
    example_9::record(&mut flash, 0x1000..0x8000, [[4, 5, -6]].into_iter()).unwrap();
    assert_eq!(values_in(flash.0), [1, 2, 3, 4, 5, -6]);
}
