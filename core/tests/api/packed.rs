use hufflet::ReadError;
use hufflet::packed::*;
use proptest::collection::vec;
use proptest::prelude::*;

pub fn options(channels: usize, block_rows: Option<usize>) -> Options<'static> {
    let mut options = Options::default();
    (options.channels, options.block_rows) = (channels, block_rows);
    options
}

pub fn noise(seed: u64) -> impl FnMut() -> u32 {
    let mut state = seed;
    move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 32) as u32
    }
}

/// Stretches of different kinds of signal, so that every order, runs, steps and contexts get used.
pub fn any_signal() -> impl Strategy<Value = Vec<u32>> {
    (vec((0..7, 0..32u32, 0..700usize), 0..4), any::<u64>(), prop_oneof![Just(1u32), 1..300u32])
        .prop_map(|(stretches, seed, step)| {
            let (mut next, mut signal, mut sums) = (noise(seed), Vec::new(), [0u32; 3]);
            for (kind, bits, len) in stretches {
                for _ in 0..len {
                    let mut value = (next() as i32 >> (31 - bits)) as u32;
                    match kind {
                        4 if !next().is_multiple_of(30) => value = 0,
                        5 => {
                            value = [0, u32::MAX, 1 << 31, (1 << 31) - 1, 1 << 15, 127]
                                [value as usize % 6]
                        }
                        6 => value = bits,
                        _ => {}
                    }
                    for sum in sums.iter_mut().take(if kind < 4 { kind as usize } else { 0 }) {
                        *sum = sum.wrapping_add(value);
                        value = *sum;
                    }
                    signal.push(value.wrapping_mul(step));
                }
            }
            signal
        })
}

fn stream<'a, T: Sample>(
    pieces: impl Iterator<Item = &'a [u8]>,
    room: usize,
) -> Result<Vec<T>, Error> {
    let mut codebook = vec![0; 1 << 16];
    let mut decoder = StreamDecoder::<T, 16>::new(&mut codebook);
    let (mut values, mut chunk) = (Vec::new(), vec![T::default(); room]);
    for mut piece in pieces {
        loop {
            let Progress { read, written } = decoder.decode(piece, &mut chunk)?;
            values.extend(&chunk[..written]);
            piece = &piece[read..];
            if written == 0 {
                break;
            }
        }
    }
    decoder.is_finished().then_some(values).ok_or(Error::Truncated)
}

fn every_decoder<T: Sample>(file: &[u8]) -> [Result<Vec<T>, Error>; 3] {
    let in_place = Reader::<T, 16>::new(file).into_iter().collect();
    [unpack(file), in_place, stream(file.chunks(7), 5)]
}

fn assert_round_trip<T: Sample + PartialEq + std::fmt::Debug>(
    samples: &[T],
    options: &Options,
) -> Vec<u8> {
    let samples = &samples[..samples.len() - samples.len() % options.channels];
    let file = pack(samples, options).unwrap();
    assert!(file.len() as u64 <= options.max_packed_len::<T>(samples.len() as u64).unwrap());
    assert!(Header::parse(FileKind::Packed, &file).unwrap().codebook_len() <= options.max_codebook);
    for decoded in every_decoder::<T>(&file) {
        assert!(decoded.unwrap() == samples);
    }
    file
}

/// Two channels in coded blocks, then a stored block.
fn small_file() -> (Vec<i16>, Vec<u8>) {
    let mut next = noise(3);
    let sample =
        |at: i16| if at >= 240 { next() as i16 } else { at % 2 * at + (next() % 3) as i16 };
    let samples: Vec<i16> = (0..250).map(sample).collect();
    let file = assert_round_trip(&samples, &options(2, Some(40)));
    assert!(file.len() < 300);
    (samples, file)
}

proptest! {
    #![proptest_config(crate::seeded(96))]

    #[test]
    fn every_type_round_trips(
        signal in any_signal(),
        channels in prop_oneof![Just(1usize), 1..=16usize],
        block_rows in proptest::option::of(1..400usize),
        max_codebook in prop_oneof![Just(usize::MAX), 0..200usize],
    ) {
        let mut options = options(channels, block_rows);
        options.max_codebook = max_codebook;
        macro_rules! check {
            ($($sample:ty),*) => {$(
                assert_round_trip(&signal.iter().map(|&word| word as $sample).collect::<Vec<_>>(), &options);
            )*};
        }
        check!(u8, i8, u16, i16, u32, i32);
    }

    #[test]
    fn blocks_unlike_the_excerpts_round_trip(seen in any_signal(), unseen in any_signal()) {
        let samples = [seen.clone(), unseen, seen.repeat(20)].concat();
        let options = options(1, Some(500));
        let packer = Packer::new(&[&seen, &[]], samples.len() as u64, &options).unwrap();
        let mut file = packer.head().to_vec();
        for (block, number) in samples.chunks(500).zip(0..) {
            packer.block(number, block, &mut file).unwrap();
        }
        file.extend(packer.end_mark());
        assert!(file.len() as u64 <= options.max_packed_len::<u32>(samples.len() as u64).unwrap());
        for decoded in every_decoder::<u32>(&file) {
            assert!(decoded.unwrap() == samples);
        }
    }
}

#[test]
fn every_truncation_is_reported() {
    let (_, file) = small_file();
    for len in 0..file.len() {
        assert_eq!(
            every_decoder::<i16>(&file[..len]),
            [const { Err(Error::Truncated) }; 3],
            "{len}"
        );
    }
}

#[test]
fn every_flipped_bit_is_reported_and_the_reader_yields_only_true_values() {
    let (samples, mut file) = small_file();
    for bit in 0..8 * file.len() {
        file[bit / 8] ^= 1 << (bit % 8);
        assert!(every_decoder::<i16>(&file).iter().all(Result::is_err), "{bit}");
        let yielded: Vec<i16> = Reader::<i16, 2>::new(&file).into_iter().flatten().collect();
        assert!(samples.starts_with(&yielded));
        file[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn blocks_side_by_side_stop_at_the_first_that_is_damaged() {
    let mut next = noise(5);
    let samples = Vec::from_iter((0..950).map(|at| at + (next() % 9) as i16));
    let file = assert_round_trip(&samples, &options(1, Some(100)));
    let unpacker = Unpacker::<i16>::new(&file).unwrap();
    let blocks = &file[unpacker.header().head_len()..];
    let mut end = 0;
    for number in 0..10 {
        end += unpacker.check_block(number, &blocks[end..]).unwrap();
        let (mut damaged, mut out) = (blocks.to_vec(), Vec::new());
        damaged[end - 6] ^= 1;
        assert_eq!(unpacker.blocks(0..10, &damaged, &mut out), Err(Error::DamagedBlock(number)));
        assert_eq!(out, samples[..100 * number as usize]);
    }
}

#[test]
fn every_split_point_decodes_the_same() {
    let (samples, file) = small_file();
    for at in 0..=file.len() {
        for room in [1, 7, 1000] {
            assert_eq!(stream([&file[..at], &file[at..]].into_iter(), room).as_ref(), Ok(&samples));
        }
    }
    assert_eq!(stream(file.chunks(1), 1), Ok(samples));
}

#[test]
fn streams_are_read_to_the_end_mark_and_no_further() {
    use std::task::{Context, Poll, Waker};
    let (samples, file) = small_file();
    for asynchronous in [false, true] {
        let followed = [&file[..], b"next"].concat();
        let (mut source, mut codebook, mut chunk, mut values) =
            (&followed[..], [0; 200], [0; 9], Vec::new());
        let mut decoder = StreamDecoder::<i16, 2>::new(&mut codebook);
        loop {
            let count = match asynchronous {
                false => Poll::Ready(decoder.read(&mut source, &mut chunk)),
                true => std::pin::pin!(decoder.read_async(&mut source, &mut chunk))
                    .poll(&mut Context::from_waker(Waker::noop())),
            };
            let Poll::Ready(Ok(count @ 1..)) = count else { break };
            values.extend_from_slice(&chunk[..count]);
            assert!(decoder.verified() < values.len() as u64);
        }
        assert_eq!((&values, source, decoder.verified()), (&samples, &b"next"[..], 250));
    }
    let mut codebook = [0; 200];
    let cut = StreamDecoder::<i16, 2>::new(&mut codebook).read(&mut &file[..20], &mut [0; 9]);
    assert_eq!(cut, Err(ReadError::Data(Error::Truncated)));
}

#[test]
fn the_header_tells_the_ram_that_a_stream_needs() {
    let (_, file) = small_file();
    let header = Header::parse(FileKind::Packed, &file[..Header::MAX_LEN]).unwrap();
    let needed = StreamDecoder::<i16, 2>::ram_needed(&header) - size_of::<StreamDecoder<i16, 2>>();
    let start = |len| {
        StreamDecoder::<i16, 2>::new(&mut vec![0; len]).decode(&file, &mut [0; 1]).map(|_| ())
    };
    assert_eq!(
        [start(needed), start(needed - 1)],
        [Ok(()), Err(Error::BufferTooSmall(needed as u32))]
    );
}

#[test]
fn seeking_reaches_every_value_even_past_a_damaged_block() {
    let (samples, mut file) = small_file();
    let mut reader = Reader::<i16, 2>::new(&file);
    for index in (0..samples.len() + 3).rev() {
        reader.seek(index as u64).unwrap();
        assert!(reader.clone().into_iter().flatten().eq(samples.iter().copied().skip(index)));
    }
    let first_payload = Header::parse(FileKind::Packed, &file).unwrap().head_len() + BlockHead::LEN;
    file[first_payload] ^= 1;
    let mut reader = Reader::<i16, 2>::new(&file);
    assert_eq!(reader.read(&mut [0; 4]), Err(Error::DamagedBlock(0)));
    reader.seek(85).unwrap();
    assert_eq!(reader.into_iter().next(), Some(Ok(samples[85])));
}

#[test]
fn what_a_later_release_may_write_is_refused_by_name() {
    let (_, file) = small_file();
    for (at, byte, error) in [
        (3, b'B', Error::WrongMagic),
        (4, 2, Error::UnknownVersion(2)),
        (5, 1, Error::ReservedBits),
        (6, 7, Error::UnknownSampleType(7)),
    ] {
        let mut changed = file.clone();
        changed[at] = byte;
        assert_eq!(every_decoder::<i16>(&changed), [Err(error), Err(error), Err(error)]);
    }
}

#[test]
fn a_type_that_holds_every_sample_may_read_and_no_other() {
    let (samples, file) = small_file();
    let wide: Vec<i32> = samples.into_iter().map(i32::from).collect();
    assert!(every_decoder::<i32>(&file).into_iter().all(|decoded| decoded.as_ref() == Ok(&wide)));
    assert_eq!(unpack::<i16>(&pack(&[255u8; 99], &Options::default()).unwrap()), Ok(vec![255; 99]));
    assert_eq!(unpack::<u32>(&file), Err(Error::WrongSampleType(SampleType::I16)));
    assert_eq!(Reader::<i16, 1>::new(&file).read(&mut [0]), Err(Error::WrongChannels(2)));
}

#[test]
fn noise_grows_by_less_than_one_percent() {
    let mut next = noise(1);
    for len in [0, 1, 100, 9000, 600_000] {
        let samples: Vec<u8> = (0..len).map(|_| next() as u8).collect();
        assert_round_trip(&samples, &Options::default());
        assert!(Options::default().max_packed_len::<u8>(len).unwrap() <= len + len / 100 + 128);
    }
}

#[test]
fn the_packer_finds_order_step_and_runs() {
    let mut next = noise(2);
    let chosen = |samples: Vec<i32>| {
        let channel =
            summarize(&assert_round_trip(&samples, &Options::default())).unwrap().remove(0);
        let runs = channel.codes.iter().flatten().any(|bin| matches!(bin.1, Meaning::Zeros(_)));
        (channel.order, channel.step, runs)
    };
    let mut signal: Vec<i32> = (0..5000).map(|_| (next() % 64) as i32 * 10 - 320).collect();
    for order in 0..=3 {
        assert_eq!(chosen(signal.clone()), (order, 10, false));
        for at in 1..signal.len() {
            signal[at] = signal[at].wrapping_add(signal[at - 1]);
        }
    }
    assert_eq!(
        chosen((0..5000).map(|_| i32::from(next().is_multiple_of(50))).collect()),
        (0, 1, true)
    );
}

#[test]
fn a_steady_clock_costs_far_less_than_a_bit_a_value() {
    let ticks: Vec<u32> = (0..600_000).map(|at| 1000 * at + at / 5000).collect();
    assert!(assert_round_trip(&ticks, &Options::default()).len() < 3000);
}

#[test]
fn impossible_options_are_named() {
    assert_eq!(pack(&[0u8; 17], &options(17, None)), Err(PackError::BadChannels));
    assert_eq!(pack(&[0u8; 5], &options(2, None)), Err(PackError::PartialRow));
    assert_eq!(pack(&[0u32], &options(1, Some(16384))), Err(PackError::BadBlockRows(16383)));
    assert_eq!(pack(&[0u8], &options(1, Some(0))), Err(PackError::BadBlockRows(65535)));
}
