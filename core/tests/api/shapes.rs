//! Kinds of data whose size must not fall off a cliff.

use hufflet::packed::*;

use crate::packed::{noise, options};

fn bits_a_value<T: Sample + PartialEq>(samples: &[T], options: &Options) -> f64 {
    let file = pack(samples, options).unwrap();
    assert!(unpack::<T>(&file).unwrap() == samples);
    8.0 * file.len() as f64 / samples.len() as f64
}

fn tags(distinct: usize, count: usize) -> Vec<u32> {
    let mut next = noise(5);
    let tags: Vec<u32> = (0..distinct).map(|_| next()).collect();
    (0..count).map(|_| tags[next() as usize % distinct]).collect()
}

#[test]
fn tags_take_their_entropy_and_five_bytes_each() {
    const COUNT: usize = 600_000;
    for distinct in [2, 4, 100, 8000, 12_500] {
        let ideal = (distinct as f64).log2() + 40.0 * distinct as f64 / COUNT as f64;
        let bits = bits_a_value(&tags(distinct, COUNT), &Options::default());
        assert!(bits < 1.02 * ideal, "{distinct}: {bits}");
    }
}

#[test]
fn tags_that_do_not_fit_cost_only_their_own_share() {
    let mut limited = Options::default();
    limited.max_codebook = 2600;
    for (distinct, most_bits) in [(500, 10.0), (600, 14.5), (1000, 22.0), (2000, 27.5)] {
        let bits = bits_a_value(&tags(distinct, 100_000), &limited);
        assert!(bits < most_bits, "{distinct}: {bits}");
    }
}

#[test]
fn odd_values_do_not_take_the_step_away() {
    let mut next = noise(6);
    for (step, odd_every) in [(256, 50_000), (256, 200), (10, 3000)] {
        let sample = |at| if at % odd_every == 77 { -9999 } else { step * (next() >> 16) as i32 };
        let samples: Vec<i32> = (0..50_000).map(sample).collect();
        assert!(bits_a_value(&samples, &Options::default()) < 16.3, "{step}");

        let codebook = train(&[&samples], &Options::default()).unwrap();
        assert_eq!(summarize(&codebook).unwrap()[0].step, step as u32);
    }
}

#[test]
fn channels_that_are_alike_share_a_model() {
    let mut next = noise(7);
    let samples: Vec<i16> =
        (0..30_000).map(|at| ((next() % 50).pow(2) >> (at % 6 / 3 * 7)) as i16).collect();
    let file = pack(&samples, &options(6, None)).unwrap();
    let channels = summarize(&file).unwrap();
    assert!(channels[0] == channels[2] && channels[3] == channels[5] && channels[0] != channels[3]);
    assert!(Reader::<i16, 6>::new(&file).into_iter().map(Result::unwrap).eq(samples));
}
