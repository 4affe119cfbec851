//! Runs the manual's Rust examples. `.ci/packages` puts them in the crate `stranger`.

use embedded_storage::nor_flash::*;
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

struct Flash(Vec<u8>);

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        Ok(bytes.copy_from_slice(&self.0[offset as usize..][..bytes.len()]))
    }

    fn capacity(&self) -> usize {
        self.0.len()
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = 4096;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        Ok(self.0[from as usize..to as usize].fill(0xFF))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        Ok(self.0[offset as usize..][..bytes.len()].copy_from_slice(bytes))
    }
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

    let (mut flash, mut memory) = (Flash(vec![0xFF; 0x3000]), Memory::<1>::new());
    let mut journal =
        Journal::open(&mut flash, 0x1000..0x3000, WhenFull::Stop, &mut memory).unwrap();
    let (mut levels, mut pieces) = (Vec::new(), Vec::new());
    journal.push(&example_7::Level(7)).and_then(|()| journal.commit()).unwrap();
    example_7::upload(&mut journal, |level| levels.push(level.0)).unwrap();
    journal.push(&example_7::Level(8)).and_then(|()| journal.commit()).unwrap();
    example_7::upload_bytes(&mut journal, |piece| pieces.extend_from_slice(piece)).unwrap();
    assert_eq!((levels, journal::Dump::new(&pieces).unwrap().records()), (vec![7], 2));
    assert!(journal.unreleased().is_empty());
}

#[rustfmt::skip]
#[path = "../src/firmware-demo/src/ram_flash.rs"]
mod ram;

#[test]
fn the_logging_examples_keep_every_row() {
    let values_in = |bytes: &[u8]| -> Vec<i32> {
        let pages = Dump::new(bytes).unwrap().pages().to_vec();
        let values = pages.iter().flat_map(|page| PageReader::<i32, 3>::new(page, None).unwrap());
        values.map(Result::unwrap).collect()
    };
    let mut flash = Flash(vec![0xFF; 0x8000]);
    example_8::record(&mut flash, 0x1000..0x8000, [[1, 2, 3]].into_iter()).unwrap();
    example_8::record(&mut flash, 0x1000..0x8000, [[4, 5, -6]].into_iter()).unwrap();
    assert_eq!(values_in(&flash.0), [1, 2, 3, 4, 5, -6]);

    let mut card = [0; 512];
    example_9::save(&mut &mut card[..], &[7, 8, 9]).unwrap();
    assert_eq!(values_in(&card), [7, 8, 9]);
}
