//! Runs the manual's Rust examples. `.ci/packages` puts them in the crate `stranger`.

use hufflet::packed::{Codebook, Options, PacketReader, train, unpack};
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
