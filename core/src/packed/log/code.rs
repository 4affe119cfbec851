//! The two kinds of code that a logger can use. A program holds only the one that it names.

use super::page;
use crate::packed::coder::adaptive_encoder::AdaptiveEncoder;
use crate::packed::coder::encoder::Encoder;
use crate::packed::coder::output::{Full, Output};
use crate::packed::sample::Sample;

/// [`BuiltIn`] or [`Trained`].
pub trait LogCode: Sealed {}

/// Names the built-in code in a [`Logger`](crate::packed::Logger)'s type.
#[derive(Clone, Copy, Debug)]
pub enum BuiltIn {}

/// Names the code of a trained codebook in a [`Logger`](crate::packed::Logger)'s type.
#[derive(Clone, Copy, Debug)]
pub enum Trained {}

impl LogCode for BuiltIn {}
impl LogCode for Trained {}

pub trait Sealed {
    type Encoder<'a, T: Sample, const CHANNELS: usize>: PageEncoder<T>;
}

impl Sealed for BuiltIn {
    type Encoder<'a, T: Sample, const CHANNELS: usize> = AdaptiveEncoder<T, CHANNELS>;
}

impl Sealed for Trained {
    type Encoder<'a, T: Sample, const CHANNELS: usize> = Tagged<Encoder<'a, T, CHANNELS>>;
}

/// What a logger needs of an encoder.
pub trait PageEncoder<T> {
    fn codebook_tag(&self) -> Option<u16>;
    fn first_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full>;
    fn next_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full>;
    /// Writes what the payload still lacks.
    fn finish(&mut self, _output: &mut Output<'_>) {}
    /// Notes in `page` which model each of its channels has, if that can change.
    fn write_models(&self, _channels: u8, _page: &mut [u8]) {}
}

impl<T: Sample, const CHANNELS: usize> PageEncoder<T> for AdaptiveEncoder<T, CHANNELS> {
    #[inline(always)]
    fn codebook_tag(&self) -> Option<u16> {
        None
    }

    #[inline(always)]
    fn first_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        self.first_row(row, output)
    }

    #[inline(always)]
    fn next_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        self.next_row(row, output)
    }

    #[inline(always)]
    fn finish(&mut self, output: &mut Output<'_>) {
        self.finish(output);
    }

    #[inline(always)]
    fn write_models(&self, channels: u8, page: &mut [u8]) {
        let models = self.predictions().take(channels.into()).map(|prediction| prediction as u8);
        page::write_models(page, models);
    }
}

/// An encoder, and the tag of its codebook.
#[derive(Debug)]
pub struct Tagged<E> {
    pub encoder: E,
    pub tag: u16,
}

impl<T: Sample, const CHANNELS: usize> PageEncoder<T> for Tagged<Encoder<'_, T, CHANNELS>> {
    #[inline(always)]
    fn codebook_tag(&self) -> Option<u16> {
        Some(self.tag)
    }

    #[inline(always)]
    fn first_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        self.encoder.first_row(row, output)
    }

    #[inline(always)]
    fn next_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        self.encoder.next_row(row, output)
    }
}
