//! Writing a payload straight from its tokens, where each token has a bin of its own.
//!
//! Training has found the residuals and the runs already. So this takes a third of the time of the
//! table encoder, and gives the same bytes.

use alloc::vec;

use super::tokens::{FIRST_RUN, TOKENS, Tokens, token_of};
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
    next_context: u8,
}

/// Codes all but the plain first sample of one block into `out`, sets the `marks`, and returns
/// the length. `spec` has
/// the [`codes_of_tokens`](super::codes::codes_of_tokens), and no token is odd.
pub fn encode(
    tokens: &Tokens,
    spec: &ModelSpec,
    out: &mut [u8],
    marks: &mut Marks,
) -> Option<usize> {
    let mut entries = vec![[Entry::default(); MAX_CONTEXTS]; TOKENS];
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
                next_context: symbol.next_context,
            };
        }
    }
    let mut writer = Writer::new(out);
    let (mut context, mut rows) = (0, 0);
    let lane_start = |lane: usize| 1 + (tokens.tokens.len() - 1) * lane / LANES;
    for lane in 0..LANES {
        let own = lane_start(lane)..lane_start(lane + 1);
        let pairs = || tokens.tokens[own.clone()].iter().zip(&tokens.values[own.clone()]);
        for (&token, &value) in pairs() {
            let entry = entries[usize::from(token)][usize::from(context) % MAX_CONTEXTS];
            let raw = value.cast_unsigned() & entry.raw_mask;
            writer.put(Piece::new(entry.code | u64::from(raw), entry.len))?;
            context = entry.next_context;
        }
        if let Some(mark) = marks.get_mut(lane) {
            let rows_of =
                |(&token, &value): (&u8, &i32)| if token >= FIRST_RUN { value as u32 } else { 1 };
            rows += pairs().map(rows_of).sum::<u32>();
            *mark = Mark { bits: writer.bits() as u32, rows, context };
        }
    }
    Some(writer.len())
}
