//! Writing a payload straight from its tokens, where each token has a bin of its own.
//!
//! Training has found the residuals and the runs already. So this takes a third of the time of the
//! table encoder, and gives the same bytes.

use alloc::vec;

use super::contexts::Walk;
use super::tokens::{ANY_TOKEN, FIRST_RUN, TOKENS, Token, Tokens, token_of};
use crate::packed::coder::lanes::{LANES, Mark, Marks};
use crate::packed::coder::pieces::{Piece, Writer};
use crate::packed::model::MAX_CONTEXTS;
use crate::packed::model::bin::Bin;
use crate::packed::model::spec::ModelSpec;

/// How a token is written in one context.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// The code, above room for the raw bits, and the mask that takes those from the value.
    code: u64,
    raw_mask: u32,
    len: u8,
}

impl Entry {
    #[inline(always)]
    fn bits(&self, value: i32) -> u64 {
        self.code | u64::from(value.cast_unsigned() & self.raw_mask)
    }

    #[inline(always)]
    fn piece(&self, value: i32) -> Piece {
        Piece::new(self.bits(value), self.len)
    }
}

/// Codes all but the plain first sample of one block into `out`, sets the `marks`, and returns the
/// length. `spec` has the [`codes_of_tokens`](super::codes::codes_of_tokens), and no token is odd.
pub fn encode(
    tokens: &Tokens,
    spec: &ModelSpec,
    out: &mut [u8],
    marks: &mut Marks,
) -> Option<usize> {
    let mut entries = vec![[Entry::default(); MAX_CONTEXTS]; ANY_TOKEN];
    let entries: &mut [_; ANY_TOKEN] = entries.first_chunk_mut()?;
    let mut next = [[0; MAX_CONTEXTS]; TOKENS];
    for (context, code) in spec.codes.iter().enumerate() {
        for symbol in code.symbols() {
            let (token, raw_bits) = match symbol.bin {
                Bin::Values { raw_bits, prefix } => (token_of(prefix << raw_bits), raw_bits),
                Bin::Run { raw_bits } => (FIRST_RUN + raw_bits, raw_bits),
                Bin::Escape => continue,
            };
            entries[usize::from(token)][context] = Entry {
                code: u64::from(symbol.code) << raw_bits,
                raw_mask: (1 << raw_bits) - 1,
                len: symbol.len + raw_bits,
            };
            next[usize::from(token)][context] = symbol.next_context;
        }
    }
    let mut writer = Writer::new(out);
    let (mut walk, mut rows) = (Walk::new(&next), 0);
    let lane_start = |lane: usize| 1 + (tokens.tokens.len() - 1) * lane / LANES;
    for lane in 0..LANES {
        let own = lane_start(lane)..lane_start(lane + 1);
        let (own, values) = (&tokens.tokens[own.clone()], &tokens.values[own]);
        writer = match spec.codes.len() {
            1 => write(own, values, |token| &entries[usize::from(token)][0], writer)?,
            _ => write(own, values, |it| &entries[usize::from(it)][walk.pass(it)], writer)?,
        };
        if let Some(mark) = marks.get_mut(lane) {
            let rows_of =
                |(&token, &value): (&u8, &i32)| if token >= FIRST_RUN { value as u32 } else { 1 };
            rows += match tokens.min_run {
                Some(_) => own.iter().zip(values).map(rows_of).sum(),
                None => own.len() as u32,
            };
            *mark = Mark { bits: writer.bits() as u32, rows, context: walk.state() as u8 };
        }
    }
    Some(writer.len())
}

/// Two pieces go in one write if they fit, as nearly all do.
#[inline(never)]
fn write<'a, 'b>(
    tokens: &[Token],
    values: &[i32],
    mut entry: impl FnMut(Token) -> &'b Entry,
    writer: Writer<'a>,
) -> Option<Writer<'a>> {
    let mut writer = writer.moved();
    let ((pairs, odd), (value_pairs, odd_value)) = (tokens.as_chunks(), values.as_chunks());
    for (&[first, second], &[first_value, second_value]) in pairs.iter().zip(value_pairs) {
        let (first, second) = (entry(first), entry(second));
        if first.len + second.len <= Piece::MOST_BITS {
            let bits = first.bits(first_value) << second.len | second.bits(second_value);
            writer.put(Piece::new(bits, first.len + second.len))?;
        } else {
            writer.put(first.piece(first_value))?;
            writer.put(second.piece(second_value))?;
        }
    }
    if let ([token], [value]) = (odd, odd_value) {
        writer.put(entry(*token).piece(*value))?;
    }
    Some(writer)
}
