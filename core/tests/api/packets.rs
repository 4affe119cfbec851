use hufflet::packed::*;
use proptest::prelude::*;

use crate::packed::{any_signal, options};

/// Each packet with the values that went into it.
fn packets<T: Sample, const N: usize>(
    codebook: &Codebook,
    samples: &[T],
    size: usize,
) -> Vec<(Vec<u8>, Vec<T>)> {
    let mut buffer = vec![0xA5; size];
    let mut writer = PacketWriter::<T, N>::new(codebook, &mut buffer).unwrap();
    let (mut packets, mut values) = (Vec::new(), Vec::new());
    for row in samples.chunks_exact(N) {
        let before = writer.packet().to_vec();
        if writer.push(row).is_err() {
            assert_eq!(writer.packet(), before, "a refused row leaves the packet as it was");
            packets.push((before, std::mem::take(&mut values)));
            writer.clear();
            writer.push(row).expect("an empty packet takes any row");
        }
        values.extend(row);
    }
    packets.push((writer.packet().to_vec(), values));
    packets
}

fn assert_packets_stand_alone<T: Sample + PartialEq, const N: usize>(
    seen: &[T],
    sent: &[T],
    limit: usize,
) {
    let mut options = options(N, None);
    options.max_codebook = limit;
    let file = train(&[&seen[..seen.len() / N * N]], &options).unwrap();
    assert!(file.len() <= limit);
    summarize(&file).expect("the shortcuts agree with the codes");
    let codebook = Codebook::new(&file).unwrap();
    let least = codebook.min_packet_len();
    let too_small = PacketWriter::<T, N>::new(&codebook, &mut vec![0; least - 1]).err();
    assert_eq!(too_small, Some(Error::BufferTooSmall(least as u32)));
    for size in (least..least + 50).chain([255]) {
        // Backwards, so that no packet can lean on the one before.
        for (packet, values) in packets::<T, N>(&codebook, sent, size).into_iter().rev() {
            let reader = PacketReader::<T, N>::new(&codebook, &packet).unwrap();
            assert_eq!(reader.remaining(), values.len());
            assert!(reader.map(Result::unwrap).eq(values));
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(16))]

    #[test]
    fn any_values_travel_in_packets_of_any_size(
        seen in any_signal(),
        unseen in any_signal(),
        limit in prop_oneof![Just(usize::MAX), 80..300usize],
    ) {
        macro_rules! check {
            ($($sample:ty),*) => {$({
                let cast = |words: &[u32]| words.iter().take(900).map(|&word| word as $sample).collect::<Vec<_>>();
                let extremes = [<$sample>::MIN, <$sample>::MAX, 0, <$sample>::MAX, <$sample>::MIN];
                let sent = [&cast(&seen)[..seen.len().min(100)], &extremes, &cast(&unseen)[..unseen.len().min(100)]].concat();
                assert_packets_stand_alone::<$sample, 1>(&cast(&seen), &sent, limit);
                assert_packets_stand_alone::<$sample, 3>(&cast(&seen), &sent, limit);
            })*};
        }
        check!(u8, i8, u16, i16, u32, i32);
    }
}

fn ramp_codebook(step: u8) -> (Vec<u8>, Vec<u8>) {
    let ramp: Vec<u8> = (0..=255u8).map(|at| at.wrapping_mul(step)).collect();
    (train(&[&ramp], &Options::default()).unwrap(), ramp)
}

#[test]
fn a_foreign_cut_or_lengthened_packet_is_noticed() {
    let ((file, ramp), (other, _)) = (ramp_codebook(1), ramp_codebook(3));
    let codebook = Codebook::new(&file).unwrap();
    let (packet, values) = packets::<u8, 1>(&codebook, &ramp, 20).remove(0);
    let read = |file, packet: &[u8]| {
        PacketReader::<u8>::new(&Codebook::new(file)?, packet)?.collect::<Result<Vec<_>, _>>()
    };
    assert_eq!(read(&other, &packet), Err(Error::WrongCodebook));
    for len in 0..packet.len() {
        assert_eq!(read(&file, &packet[..len]), Err(Error::DamagedPacket));
    }
    assert_eq!(
        read(&file, &[&packet[..], &[0, 0, 0, 0, 0, 1]].concat()),
        Err(Error::DamagedPacket)
    );
    assert_eq!(read(&file, &[&packet[..], &[0; 9]].concat()), Ok(values));
}

#[test]
fn a_packet_is_full_at_4095_rows() {
    let (file, ramp) = ramp_codebook(1);
    let sent = packets::<u8, 1>(&Codebook::new(&file).unwrap(), &ramp.repeat(16), 5000);
    assert_eq!(sent.iter().map(|(_, values)| values.len()).collect::<Vec<_>>(), [4095, 1]);
}

#[test]
fn every_truncation_and_flipped_bit_of_a_codebook_is_reported() {
    let (mut file, _) = ramp_codebook(1);
    for bit in 0..8 * file.len() {
        assert_eq!(Codebook::new(&file[..bit / 8]).err(), Some(Error::Truncated));
        file[bit / 8] ^= 1 << (bit % 8);
        assert!(Codebook::new(&file).is_err());
        file[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn the_smallest_codebook_limit_is_named_and_works() {
    let mut options = Options::default();
    options.max_codebook = 1;
    let Err(PackError::CodebookLimit(least)) = train(&[&[1u8, 2, 3]], &options) else { panic!() };
    assert_packets_stand_alone::<u8, 1>(&[1, 2, 3], &[9, 200, 4], least as usize);
}
