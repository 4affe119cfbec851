//! Finding records in bytes of which nothing is known.

use super::arrays::lay_out;
use super::checksum::Search;
use super::fields::Sample;
use super::gather;
use super::layout::{Item, Known, Layout, Rows};
use super::period::{LEAST_ROWS, phase};
use super::sync_word::SyncWord;
use super::walker::Walker;
use crate::effort::Effort;
use crate::general;
use crate::media::Number;
use crate::tables::{Draft, Field};

/// Shorter records have their checksum looked for at every offset.
const SHORT: usize = 64;
const WIDEST_NUMBER: usize = 8;
const LONGEST_HEADER: usize = 16 << 10;
/// How much is coded to settle a close race between lengths.
const TRIAL_LEN: usize = 256 << 10;

/// `chunk` as messages with a sync word or as records of one of `lens`, if either shows promise.
pub fn guess<'a>(chunk: &'a [u8], lens: &[usize], effort: Effort) -> Option<Draft<'a>> {
    let best = best_length(chunk, lens, effort);
    let fixed_bits = best.as_ref().map_or(8.0, |fixed| fixed.bits_a_byte);
    let record_len = best.as_ref().map(|fixed| fixed.layout.row_len());
    let splitter = SyncWord::learn(chunk).filter(|found| !found.only_finds(record_len, chunk));
    if let Some(splitter) = splitter {
        let messages = Walker::new(Box::new(splitter), None)
            .split(chunk, chunk.len())
            .searching_for_the_unknown();
        if messages.likely_bits(chunk) < 0.95 * fixed_bits * chunk.len() as f32 {
            return Some(messages.draft(chunk, effort));
        }
    }
    // The estimate knows nothing of runs, nor of what a search of each series finds.
    let promises =
        |_: &Fixed| fixed_bits < 7.9 && 0.5 * fixed_bits < 8.0 * general::likely_share(chunk);
    let fixed = best.filter(promises)?;
    Some(fixed.with_checksum(chunk, effort).unwrap_or(fixed).draft(chunk))
}

fn best_length(chunk: &[u8], lens: &[usize], effort: Effort) -> Option<Fixed> {
    let mut candidates: Vec<Fixed> = Vec::new();
    for &len in lens {
        // On a calm sample, the halves of two neighbours pass for a number in the other byte order.
        let found = phase(chunk, len, effort);
        let aligned = (found > 0 && len <= WIDEST_NUMBER).then_some(0);
        let shorter = candidates.len();
        for phase in aligned.into_iter().chain([found]) {
            let fixed = Fixed::new(chunk, len, phase, Known::default(), effort);
            // A multiple of the length has to do clearly better.
            let is_outdone = |other: &Fixed| {
                len % other.layout.row_len() == 0 && other.bits_a_byte < 1.03 * fixed.bits_a_byte
            };
            if !candidates[..shorter].iter().any(is_outdone) {
                candidates.push(fixed);
            }
        }
    }
    let least = candidates.iter().map(|fixed| fixed.bits_a_byte).fold(f32::MAX, f32::min);
    candidates.retain(|fixed| fixed.bits_a_byte <= 1.15 * least);
    if candidates.len() > 1 {
        let start = &chunk[..chunk.len().min(TRIAL_LEN)];
        candidates.sort_by_cached_key(|fixed| {
            let coded = fixed.draft(start).encode(start.len(), Effort::Fast);
            let len = coded
                .map_or(usize::MAX / 2, |coded| coded.series.len() + coded.description.len() / 3);
            // Only a clear gain is worth a longer record.
            len + len / 1000 * fixed.layout.row_len().ilog2() as usize
        });
    }
    candidates.into_iter().next()
}

struct Fixed {
    start: usize,
    layout: Layout,
    bits_a_byte: f32,
}

impl Fixed {
    /// Records of `len` bytes, one of which starts at `phase`.
    fn new(chunk: &[u8], len: usize, phase: usize, known: Known, effort: Effort) -> Self {
        let all = Rows::new(&chunk[phase..], len);
        let doubtful = (LONGEST_HEADER / len).min(all.count / 8);
        let rows = Rows::new(&chunk[phase + doubtful * len..], len);
        let cut = lay_out(&Sample::new(rows, all.count, effort), &known, effort);
        let start = phase + header_rows(all, doubtful, &cut.items) * len;
        Self {
            start,
            layout: Layout { items: cut.items, known },
            bits_a_byte: cut.bits / len as f32,
        }
    }

    /// The same records, if they have a checksum. That also shows where they truly start.
    fn with_checksum(&self, chunk: &[u8], effort: Effort) -> Option<Self> {
        let len = self.layout.row_len();
        let later = &chunk[chunk.len() / len / 4 * len..];
        let variety = Rows::new(&later[..later.len().min(4 * LEAST_ROWS * len)], len).variety();
        // A long record most likely starts with fixed bytes.
        let may_start = |&start: &usize| {
            variety[(start + len - 1) % len] && (len <= SHORT || start == 0 || !variety[start])
        };
        let search = Search::new();
        (0..len).filter(may_start).take(if len <= SHORT { len } else { 8 }).find_map(|start| {
            let checksum = Some(search.at(Rows::new(&later[start..], len), len)?);
            Some(Self::new(chunk, len, start, Known { checksum, ..Known::default() }, effort))
        })
    }

    fn draft<'a>(&self, chunk: &[u8]) -> Draft<'a> {
        let (before, later) = chunk.split_at(self.start);
        let rows = Rows::new(later, self.layout.row_len());
        gather::between(before, rows, &self.layout, &later[rows.count * rows.len..])
    }
}

/// How many of the first `doubtful` rows are a header. One row that does not fit the `items` would
/// turn each fixed byte into a column, and keep decimals from being found.
fn header_rows(rows: Rows<'_>, doubtful: usize, items: &[Item]) -> usize {
    let usual = doubtful..rows.count.min(doubtful + 32);
    let (mut offset, mut header) = (0, 0);
    for item in items {
        let mut others = header..doubtful;
        let last_misfit = match *item {
            Item::Fixed => others.rfind(|&row| rows.get(row)[offset] != rows.get(doubtful)[offset]),
            Item::Field(encoding) if encoding.number == Number::Float => {
                let scale = |some| {
                    Field::for_samples(
                        encoding,
                        &mut Vec::from_iter(rows.column(some, offset, encoding)),
                    )
                    .places()
                };
                scale(usual.clone()).and_then(|most| {
                    others.rfind(|&row| scale(row..row + 1).is_none_or(|own| own > most))
                })
            }
            _ => None,
        };
        header = last_misfit.map_or(header, |row| row + 1);
        offset += item.len();
    }
    header
}
