use hufflet::packed::*;
use proptest::prelude::*;

use crate::packed::{any_signal, noise, options};

pub fn log_of<T: Sample>(samples: &[T], channels: usize, size: usize) -> Vec<u8> {
    let (mut page, mut file) = (vec![0xA5; size], File::default());
    let mut logger = Logger::<T, 16>::with_channels(&mut page, channels).unwrap();
    samples.chunks_exact(channels).for_each(|row| logger.push(row, &mut file).unwrap());
    logger.flush(&mut file).unwrap();
    file.bytes
}

pub fn values_of<T: Sample>(pages: &[Page], codebook: Option<&Codebook>) -> Vec<T> {
    let read = |page| PageReader::<T, 16>::new(page, codebook).unwrap().map(Result::unwrap);
    pages.iter().flat_map(read).collect()
}

fn pages_of(file: &[u8], size: usize) -> Vec<Page<'_>> {
    file.chunks(size).map(|page| Page::new(page).unwrap()).collect()
}

/// Takes a few bytes at a time, and fails once when it has `fails_at` of them.
#[derive(Default)]
struct File {
    bytes: Vec<u8>,
    fails_at: Option<usize>,
    flushed: usize,
}

impl embedded_io::ErrorType for File {
    type Error = embedded_io::ErrorKind;
}

impl embedded_io::Write for File {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        if self.fails_at.take_if(|at| self.bytes.len() >= *at).is_some() {
            return Err(embedded_io::ErrorKind::Other);
        }
        self.bytes.extend(bytes.iter().take(25));
        Ok(bytes.len().min(25))
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        self.flushed = self.bytes.len();
        Ok(())
    }
}

fn assert_round_trip<T: Sample + PartialEq + Into<i64>>(
    samples: &[T],
    channels: usize,
    size: usize,
) {
    let samples = &samples[..samples.len() / channels * channels];
    let file = log_of(samples, channels, size);
    let pages = pages_of(&file, size);
    assert!(pages.iter().zip(0..).all(|(page, number)| page.number() == number));
    assert!(values_of::<T>(&pages, None) == samples);
    if T::TYPE != SampleType::U32 {
        let wide = values_of::<i32>(&pages, None).into_iter().map(i64::from);
        assert!(wide.eq(samples.iter().map(|&sample| sample.into())));
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn every_page_gives_its_rows_back_alone(
        signal in any_signal(), channels in 1..=5usize, size in 64..400usize, hold in 1..40usize
    ) {
        // Each channel keeps its value for another number of rows, so that runs overlap.
        let held = |at: usize| signal[at - at % (channels * (1 + at % channels * hold))];
        let signal: Vec<u32> = (0..signal.len()).map(held).collect();
        macro_rules! each_type {($($type:ty)*) => {$(
            assert_round_trip(&Vec::from_iter(signal.iter().map(|&word| word as $type)), channels, size);
        )*}}
        each_type!(u8 i8 u16 i16 u32 i32);
    }
}

#[test]
fn a_trained_codebook_makes_pages_that_need_it() {
    let mut next = noise(1);
    let samples: Vec<i16> = (0..6000).map(|_| [-9000, 40, 700][next() as usize % 3]).collect();
    let [own, other] = [&samples[..4000], &[1, 2]].map(|seen| train(&[seen], &options(2, None)));
    let (own, other) = (own.unwrap(), other.unwrap());
    let (own, other) = (Codebook::new(&own).unwrap(), Codebook::new(&other).unwrap());

    let (mut page, mut file) = ([0; 128], File::default());
    let mut logger = Logger::<i16, 2>::with_codebook(&mut page, &own).unwrap();
    let samples = [&samples[..], &[i16::MIN, i16::MAX]].concat();
    samples.chunks(2).for_each(|row| logger.push(row, &mut file).unwrap());
    logger.flush(&mut file).unwrap();

    let pages = pages_of(&file.bytes, 128);
    assert_eq!(values_of::<i16>(&pages, Some(&own)), samples);
    assert!(4 * file.bytes.len() < log_of(&samples, 2, 128).len());
    for codebook in [None, Some(&other)] {
        let refused = PageReader::<i16, 2>::new(&pages[0], codebook).unwrap_err();
        assert_eq!(refused, Error::CodebookNeeded(own.tag()));
    }
    let wrong_type = Logger::<u16, 2>::with_codebook(&mut page, &own).unwrap_err();
    assert_eq!(wrong_type, Error::WrongSampleType(SampleType::I16));
}

#[test]
fn readings_that_stay_the_same_cost_a_tenth_of_a_bit() {
    let rows = (0..400_000).flat_map(|row| [-215, 1013 + row / 5000, row]);
    let samples: Vec<i32> = rows.collect();
    let file = log_of(&samples, 3, 4096);
    assert!(8 * file.len() < samples.len() / 10, "{}", file.len());
    let mut read = vec![0; samples.len() + 1];
    let filled = pages_of(&file, 4096).iter().fold(0, |filled, page| {
        filled + PageReader::<i32, 3>::new(page, None).unwrap().read(&mut read[filled..]).unwrap()
    });
    assert!(read[..filled] == samples);
}

#[test]
fn the_code_adapts_to_the_size_and_the_smoothness_of_a_signal() {
    for (bits, order) in [(2, 0), (2, 3), (6, 1), (10, 2), (14, 0), (22, 1)] {
        let (mut next, mut sums) = (noise(2), [0i32; 3]);
        let sample = |_| {
            sums[..order].iter_mut().fold(next() as i32 >> (32 - bits), |value, sum| {
                *sum = sum.wrapping_add(value);
                *sum
            })
        };
        let samples: Vec<i32> = (0..40_000).map(sample).collect();
        let each = 8.0 * log_of(&samples, 1, 1024).len() as f64 / 40_000.0;
        assert!(each < 1.06 * f64::from(bits) + 1.5, "{bits} bits at order {order} took {each}");
    }
}

#[test]
fn a_page_is_flushed_when_it_is_written_and_kept_when_that_fails() {
    let mut next = noise(3);
    let samples: Vec<u8> = (0..300).map(|_| next() as u8).collect();
    for fails_at in 0..200 {
        let mut file = File { fails_at: Some(fails_at), ..File::default() };
        let mut page = [0; 64];
        let mut logger = Logger::<u8>::new(&mut page).unwrap();
        for &sample in &samples {
            logger
                .push(&[sample], &mut file)
                .or_else(|_| logger.push(&[sample], &mut file))
                .unwrap();
            assert_eq!(file.flushed, file.bytes.len());
        }
        logger.flush(&mut file).unwrap();
        let dump = Dump::new(&file.bytes).unwrap();
        assert_eq!((values_of::<u8>(dump.pages(), None), file.fails_at), (samples.clone(), None));
        assert!(!dump.findings().iter().any(Finding::is_loss));
    }
}

#[test]
fn a_log_is_closed_early_and_goes_on_after_a_reset() {
    let (mut page, mut file) = ([0; 64], File::default());
    let mut logger = Logger::<i8>::new(&mut page).unwrap();
    logger.push(&[-1], &mut file).unwrap();
    assert_eq!((logger.pending_rows(), file.bytes.len()), (1, 0));
    logger.flush(&mut file).and_then(|()| logger.flush(&mut file)).unwrap();
    assert_eq!((logger.pending_rows(), file.bytes.len()), (0, 64));

    let before = file.bytes.clone();
    let last = Page::new(&before).unwrap();
    assert_eq!(Logger::<u8>::new(&mut page).unwrap().resume_after(&last), Err(Error::OtherLog));
    let mut logger = Logger::<i8>::new(&mut page).unwrap();
    logger.resume_after(&last).unwrap();
    logger.push(&[5], &mut file).and_then(|()| logger.flush(&mut file)).unwrap();
    let dump = Dump::new(&file.bytes).unwrap();
    assert_eq!((values_of::<i8>(dump.pages(), None), dump.findings()), (vec![-1, 5], &[][..]));
}

#[test]
fn wrong_buffers_and_rows_are_refused() {
    for size in [0, 63, 4097] {
        assert_eq!(Logger::<u8>::new(&mut vec![0; size]).unwrap_err(), Error::BadPageSize);
    }
    assert_eq!(Logger::<i32, 16>::new(&mut [0; 89]).unwrap_err(), Error::BufferTooSmall(90));
    assert_round_trip(&Vec::from_iter((0..160).map(|at: i32| at.wrapping_pow(9))), 16, 90);
    for channels in [0, 3] {
        let refused = Logger::<u8, 2>::with_channels(&mut [0; 64], channels).unwrap_err();
        assert_eq!(refused, Error::WrongChannels(channels as u8));
    }
    let pushed = Logger::<u8, 2>::new(&mut [0; 64]).unwrap().push(&[1], &mut File::default());
    assert_eq!(pushed, Err(LogError::WrongRowLen));
}

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let page = log_of(&[3i16, 4, 9, -2], 2, 64);
    for bit in 0..8 * page.len() {
        let mut flipped = page.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(Page::new(&flipped).is_err() && Page::new(&page[..bit / 8]).is_err());
    }
}
