//! The built-in code as an ordinary codebook, which is how readers use it.

use super::{BINS, Prediction, code_len, meaning, next_context};
use crate::packed::model::MAX_CONTEXTS;
use crate::packed::model::bin::Record;
use crate::packed::model::bytes::OFFSET_LEN;
use crate::packed::model::code::MAX_CODE_LEN;
use crate::packed::model::in_place::SETTINGS_LEN;

/// A codebook with one model for each [`Prediction`].
pub static CODEBOOK: [u8; Builder::codebook().len] =
    *Builder::codebook().bytes.first_chunk().expect("it is the used part");

/// Writes [`CODEBOOK`] at compile time.
struct Builder {
    bytes: [u8; 4096],
    len: usize,
}

impl Builder {
    const MODEL_LEN: usize = SETTINGS_LEN + OFFSET_LEN * MAX_CONTEXTS;
    const FIRST_MODEL: usize = OFFSET_LEN * Prediction::ALL.len();

    const fn codebook() -> Self {
        let len = Self::FIRST_MODEL + Self::MODEL_LEN * Prediction::ALL.len();
        let mut builder = Self { bytes: [0; _], len };
        let signed = builder.push_codes(true);
        let unsigned = builder.push_codes(false);
        let mut number = 0;
        while number < Prediction::ALL.len() {
            match Prediction::ALL[number] {
                prediction @ Prediction::UnsignedSamples => builder.set_model(prediction, unsigned),
                prediction => builder.set_model(prediction, signed),
            }
            number += 1;
        }
        builder
    }

    const fn set_model(&mut self, prediction: Prediction, codes: [usize; MAX_CONTEXTS]) {
        let start = Self::FIRST_MODEL + Self::MODEL_LEN * prediction as usize;
        self.set_offset(OFFSET_LEN * prediction as usize, start);
        let [order, flags, step, ..] = self.bytes.split_at_mut(start).1 else { unreachable!() };
        *order = prediction.order() as u8;
        *flags = MAX_CONTEXTS as u8 - 1;
        *step = 1;
        let offsets = start + SETTINGS_LEN;
        let mut context = 0;
        while context < MAX_CONTEXTS {
            self.set_offset(offsets + OFFSET_LEN * context, codes[context] - offsets);
            context += 1;
        }
    }

    /// Returns where each context's code starts.
    const fn push_codes(&mut self, is_signed: bool) -> [usize; MAX_CONTEXTS] {
        let mut starts = [0; MAX_CONTEXTS];
        let mut context = 0;
        while context < MAX_CONTEXTS {
            starts[context] = self.len;
            let mut len = 1;
            while len <= MAX_CODE_LEN {
                self.push_group(context, len, is_signed);
                len += 1;
            }
            context += 1;
        }
        starts
    }

    const fn push_group(&mut self, context: usize, len: u8, is_signed: bool) {
        let start = self.len;
        let mut bin = 0;
        while bin < BINS {
            if code_len(context, bin) == len {
                if self.len == start {
                    self.push([len, 0]);
                }
                let record = Record::new(meaning(bin, is_signed), next_context(context, bin));
                self.push([record.tag.0, record.prefix as u8]);
                self.bytes[start + 1] += 1;
            }
            bin += 1;
        }
    }

    const fn push(&mut self, pair: [u8; 2]) {
        self.set_offset(self.len, u16::from_le_bytes(pair) as usize);
        self.len += 2;
    }

    const fn set_offset(&mut self, at: usize, offset: usize) {
        [self.bytes[at], self.bytes[at + 1]] = (offset as u16).to_le_bytes();
    }
}
