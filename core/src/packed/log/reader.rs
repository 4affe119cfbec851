//! Decoding a page.

use super::page::Page;
use crate::packed::coder::decoder::{Arrived, Decoder};
use crate::packed::coder::input::Input;
use crate::packed::error::Error;
use crate::packed::model::Model;
use crate::packed::model::built_in::{Prediction, codebook::CODEBOOK};
use crate::packed::packet::codebook::Codebook;
use crate::packed::sample::{Sample, SampleType, read_plain};

/// Decodes one page of up to `CHANNELS` channels. As an iterator it ends after the first error.
///
/// See [`Logger`](crate::packed::Logger) for an example.
#[derive(Clone, Debug)]
pub struct PageReader<'a, T, const CHANNELS: usize = 1> {
    /// What is left of the plain first row.
    first_row: &'a [u8],
    sample_type: SampleType,
    input: Input<'a>,
    decoder: Decoder<T, CHANNELS>,
    /// The values that the decoder has not been told of, since it counts only to 65,535.
    later: u32,
}

impl<'a, T: Sample, const CHANNELS: usize> PageReader<'a, T, CHANNELS> {
    /// `codebook` must be the one that the page was written with, if it was with any.
    pub fn new(page: &Page<'a>, codebook: Option<&Codebook<'a>>) -> Result<Self, Error> {
        let shape = page.head.layout.shape;
        shape.check::<T>(CHANNELS)?;
        let models = match (page.codebook_tag(), codebook) {
            (None, _) => &CODEBOOK,
            (Some(tag), Some(given)) if given.tag() == tag && given.shape == shape => given.models,
            (Some(tag), _) => return Err(Error::CodebookNeeded(tag)),
        };
        let model = |channel| match page.codebook_tag() {
            Some(_) => Model::of(models, channel),
            None => {
                let number = page.model(channel).filter(|&number| number < Prediction::ALL.len());
                Model::of(models, number?)
            }
        };

        let mut input = Input::new(models, page.payload());
        let decoder =
            Decoder::after_first_row(&mut input, shape, model).ok_or(Error::DamagedPage)?;
        Ok(Self {
            first_row: page.payload().get(..shape.row_bytes()).unwrap_or_default(),
            sample_type: shape.sample_type,
            input,
            decoder,
            later: (page.rows() - 1) * u32::from(shape.channels),
        })
    }

    /// Decodes values until `out` is full or the page ends, and returns how many.
    pub fn read(&mut self, out: &mut [T]) -> Result<usize, Error> {
        let mut filled = self.read_first_row(out);
        while let Some(rest @ [_, ..]) = out.get_mut(filled..) {
            if self.decoder.left() == 0 {
                let values = u16::try_from(self.later).unwrap_or(u16::MAX);
                self.later -= u32::from(values);
                self.decoder.expect(values);
            }
            match self.decoder.fill(&mut self.input, Arrived::All, rest) {
                Ok(0) if self.input.is_at_zeros() => break,
                Ok(count @ 1..) => filled += count,
                _ => {
                    self.decoder.stop();
                    self.later = 0;
                    self.input = Input::new(&[], &[]);
                    return Err(Error::DamagedPage);
                }
            }
        }
        Ok(filled)
    }

    fn read_first_row(&mut self, out: &mut [T]) -> usize {
        let mut filled = 0;
        while let Some(value) = out.get_mut(filled)
            && let Some(plain) = self.first_row.split_off(..self.sample_type.bytes())
        {
            *value = T::from_word(read_plain(plain));
            self.sample_type.widen(core::slice::from_mut(value));
            filled += 1;
        }
        filled
    }
}

impl<T: Sample, const CHANNELS: usize> Iterator for PageReader<'_, T, CHANNELS> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut value = [T::default()];
        self.read(&mut value).map(|count| (count == 1).then_some(value[0])).transpose()
    }
}
