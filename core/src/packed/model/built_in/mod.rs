//! The built-in code of logs: eight contexts that follow the size of any signal's residuals.
//!
//! Bins are numbered by size, two to an octave and sign. The code lengths and the choice of the next
//! context give the fewest bits for generated noise, half normal and half heavy-tailed, whose
//! deviation drifts between a quarter and 2^12, and now and then up to 2^24. They are part of the
//! format.
//!
//! Writers use a table by bin number. Readers get the same code as an ordinary codebook.

pub mod codebook;

use super::MAX_CONTEXTS;
use super::bin::{Advance, Bin};
use super::code::MAX_CODE_LEN;
use super::predictor::Order;

/// The value bins come first, then the escape. Context 0 goes on with runs, shortest first.
pub const ESCAPE: usize = 104;
const FIRST_RUN: usize = ESCAPE + 1;
const BINS: usize = FIRST_RUN + u8::BITS as usize;

/// What a run takes with its raw bits, however long it is. So a writer can leave room for one.
pub const RUN_BITS: u8 = 12;

/// For each context, the code lengths of the value bins in hexadecimal. The rest are the longest.
const LENGTHS: [&[u8]; MAX_CONTEXTS] = [
    b"232445555667789999bbcdee",
    b"33344445445555666677889aaacddde",
    b"555555554445444544555566778899bbccddeee",
    b"77777777666655554445444544555566778899bbbcddeee",
    b"888888897777666655665555444444554555667788999abccce",
    b"aaaaaaaa99998888777766665555455544444455556666778899aadddde",
    b"bbbbbbbbaaaaaaaa999988887777666655554455444444555566779999bbbbccdde",
    b"ffffffffffffffffeeefddddccccbbbcaaab9999899988887777\
      666666665566556655665566556655665566566666777799aacc",
];

/// For each context, the first bins that lead to contexts 1 to 7. Runs lead to context 0.
const THRESHOLDS: [[u8; MAX_CONTEXTS - 1]; MAX_CONTEXTS] = [
    [7, 20, 42, 44, 46, 48, 64],
    [1, 14, 28, 50, 50, 52, 58],
    [0, 3, 22, 42, 48, 50, 56],
    [0, 0, 7, 28, 42, 52, 56],
    [0, 0, 0, 16, 36, 52, 62],
    [0, 0, 0, 0, 22, 42, 70],
    [0, 0, 0, 0, 0, 28, 60],
    [16, 16, 22, 22, 24, 24, 42],
];

/// Which of the built-in models a channel uses. Its number is its place in the [`codebook`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prediction {
    Samples,
    FirstDifferences,
    SecondDifferences,
    ThirdDifferences,
    /// The samples with no bit spent on a sign, as suits counts.
    UnsignedSamples,
}

impl Prediction {
    pub const ALL: [Self; 5] = [
        Self::Samples,
        Self::FirstDifferences,
        Self::SecondDifferences,
        Self::ThirdDifferences,
        Self::UnsignedSamples,
    ];

    #[inline(always)]
    pub const fn order(self) -> Order {
        match self {
            Self::Samples | Self::UnsignedSamples => Order::Zero,
            Self::FirstDifferences => Order::One,
            Self::SecondDifferences => Order::Two,
            Self::ThirdDifferences => Order::Three,
        }
    }
}

/// A residual's bin by number, which is [`ESCAPE`] or more if it has none.
#[derive(Clone, Copy, Debug)]
pub struct Numbered {
    pub bin: usize,
    pub raw_bits: u8,
}

impl Numbered {
    #[inline(always)]
    pub fn unsigned(residual: u32) -> Self {
        let raw_bits = raw_bits(residual);
        Self { bin: 4 * usize::from(raw_bits) + (residual >> raw_bits) as usize, raw_bits }
    }

    #[inline(always)]
    pub fn signed(residual: i32) -> Self {
        let raw_bits = raw_bits(zigzag(residual));
        Self { bin: 4 * usize::from(raw_bits) + zigzag(residual >> raw_bits) as usize, raw_bits }
    }
}

/// All but the top three bits of a number are raw.
#[inline(always)]
fn raw_bits(number: u32) -> u8 {
    (u32::BITS - (number >> 3).leading_zeros()) as u8
}

/// 0, -1, 1, -2 and so on become 0, 1, 2, 3.
#[inline(always)]
pub fn zigzag(number: i32) -> u32 {
    (number << 1 ^ number >> 31).cast_unsigned()
}

/// A bin's code, in two bytes: a table of whole codes would take 900 bytes more of a device's flash.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// How far the code is below 2^length. That is never more than there are bins.
    from_end: u8,
    advance: u8,
}

impl Entry {
    const NONE: Self = Self { from_end: 0, advance: 0 };

    /// That of a value bin, or else of the escape.
    #[inline(always)]
    pub fn of(context: u8, bin: usize) -> Self {
        static ENTRIES: [[Entry; FIRST_RUN]; MAX_CONTEXTS] = {
            let mut all = [[Entry::NONE; _]; _];
            let mut context = 0;
            while context < MAX_CONTEXTS {
                all[context] = *entries(context).first_chunk().expect("runs come last");
                context += 1;
            }
            all
        };
        ENTRIES[usize::from(context) % MAX_CONTEXTS][bin.min(ESCAPE)]
    }

    /// The code's length, and the next context.
    #[inline(always)]
    pub fn advance(self) -> Advance {
        Advance::parse(self.advance.into())
    }

    #[inline(always)]
    pub fn code(self) -> u32 {
        (1 << self.advance().bits()) - u32::from(self.from_end)
    }
}

/// The length of the code that `bits` start with in `context`, and its bin's number.
///
/// Its table takes a quarter of the flash that the [`codebook`] does.
#[inline(always)]
pub fn decode(context: u8, bits: u32) -> Option<(u8, usize)> {
    static CODES: [Canonical; MAX_CONTEXTS] = {
        let mut all = [Canonical::EMPTY; _];
        let mut context = 0;
        while context < MAX_CONTEXTS {
            all[context] = Canonical::of(context);
            context += 1;
        }
        all
    };
    let Canonical { counts, bins } = &CODES[usize::from(context) % MAX_CONTEXTS];
    // How far the bits so far are beyond the codes that are shorter, and the place of the next code.
    let (mut beyond, mut place, mut bits) = (0, 0, bits);
    for (&count, len) in counts.iter().zip(1..) {
        beyond = beyond << 1 | (bits >> 31) as usize;
        let Some(further) = beyond.checked_sub(count.into()) else {
            return Some((len, usize::from(*bins.get(place + beyond)?)));
        };
        (beyond, place, bits) = (further, place + usize::from(count), bits << 1);
    }
    None
}

/// A context's bins in the order of their codes, and how many have each length from 1.
#[derive(Clone, Copy)]
struct Canonical {
    counts: [u8; MAX_CODE_LEN as usize],
    bins: [u8; BINS],
}

impl Canonical {
    const EMPTY: Self = Self { counts: [0; _], bins: [0; _] };

    const fn of(context: usize) -> Self {
        let mut code = Self::EMPTY;
        let (mut place, mut len) = (0, 1);
        while len <= MAX_CODE_LEN {
            let mut bin = 0;
            while bin < BINS {
                if code_len(context, bin) == len {
                    code.counts[len as usize - 1] += 1;
                    code.bins[place] = bin as u8;
                    place += 1;
                }
                bin += 1;
            }
            len += 1;
        }
        code
    }
}

/// The [`RUN_BITS`] bits that stand for `zeros` residuals of zero, at least one, in context 0.
#[inline(always)]
pub fn run(zeros: u8) -> u32 {
    static RUNS: [Entry; BINS - FIRST_RUN] = *entries(0).last_chunk().expect("runs come last");
    let raw_bits = (zeros | 1).ilog2();
    let raw = u32::from(zeros) % (1 << raw_bits);
    RUNS[raw_bits as usize].code() << raw_bits | raw
}

/// The length of a bin's code, or 0 if the context has no such bin.
const fn code_len(context: usize, bin: usize) -> u8 {
    match (context, bin) {
        (0, ESCAPE) => RUN_BITS,
        (0, FIRST_RUN..) => RUN_BITS - (bin - FIRST_RUN) as u8,
        (_, FIRST_RUN..) => 0,
        _ if bin >= LENGTHS[context].len() => MAX_CODE_LEN,
        _ => (LENGTHS[context][bin] as char).to_digit(16).expect("a hexadecimal digit") as u8,
    }
}

const fn next_context(context: usize, bin: usize) -> u8 {
    let mut next = 0;
    while bin < FIRST_RUN && next < MAX_CONTEXTS - 1 && bin >= THRESHOLDS[context][next] as usize {
        next += 1;
    }
    next as u8
}

/// What the bin with this number holds.
const fn meaning(bin: usize, is_signed: bool) -> Bin {
    match bin {
        ESCAPE => Bin::Escape,
        FIRST_RUN.. => Bin::Run { raw_bits: (bin - FIRST_RUN) as u8 },
        _ if is_signed => {
            let (raw_bits, prefix) = signed_values(bin);
            Bin::Values { raw_bits, prefix }
        }
        _ => {
            let raw_bits = (bin / 4).saturating_sub(1);
            Bin::Values { raw_bits: raw_bits as u8, prefix: (bin - 4 * raw_bits) as i32 }
        }
    }
}

/// How many raw bits the signed residuals in a value bin have, and what stands above those.
#[inline(always)]
pub const fn signed_values(bin: usize) -> (u8, i32) {
    let raw_bits = (bin / 4).saturating_sub(1);
    let top = (bin - 4 * raw_bits) as i32;
    (raw_bits as u8, top >> 1 ^ -(top & 1))
}

/// Codes are canonical: shortest first, and by bin number within a length.
const fn entries(context: usize) -> [Entry; BINS] {
    let mut entries = [Entry::NONE; BINS];
    let mut unused_codes = 1;
    let mut len = 1;
    while len <= MAX_CODE_LEN {
        unused_codes *= 2;
        let mut bin = 0;
        while bin < BINS {
            if code_len(context, bin) == len {
                let advance = Advance::pack(len, next_context(context, bin));
                entries[bin] = Entry { from_end: unused_codes, advance };
                unused_codes -= 1;
            }
            bin += 1;
        }
        len += 1;
    }
    assert!(unused_codes == 0, "the code is not complete");
    entries
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::packed::model::spec::ModelSpec;

    #[test]
    fn the_codebook_is_valid_and_says_what_the_writer_s_table_says() {
        let models = ModelSpec::parse_all(&codebook::CODEBOOK, Prediction::ALL.len()).unwrap();
        for (model, prediction) in models.iter().zip(Prediction::ALL) {
            assert_eq!(model.order, prediction.order());
            for (context, code) in (0u8..).zip(&model.codes) {
                assert_eq!(code.symbols().len(), if context == 0 { BINS } else { FIRST_RUN });
                for bin in 0..code.symbols().len() {
                    let wanted = meaning(bin, prediction != Prediction::UnsignedSamples);
                    let symbol = code.symbols().iter().find(|symbol| symbol.bin == wanted).unwrap();
                    let entry = entries(context.into())[bin];
                    assert_eq!(entry.code(), symbol.code.into());
                    assert_eq!(entry.advance().bits(), symbol.len);
                    assert_eq!(entry.advance().next_context(), symbol.next_context.into());
                    let decoded = decode(context, entry.code() << (32 - symbol.len));
                    assert_eq!(decoded, Some((symbol.len, bin)));
                }
            }
        }
    }

    #[test]
    fn a_residual_lies_in_the_bin_that_it_is_numbered_with() {
        let edges = (0..26).flat_map(|shift| (0..9).map(move |top| top << shift));
        for residual in edges.flat_map(|edge: i32| [edge - 1, edge, -edge, -edge - 1]) {
            let signed = Numbered::signed(residual).bin;
            assert!(signed >= ESCAPE || meaning(signed, true).holds(residual));
            assert_eq!(signed < ESCAPE, (-1 << 26..1 << 26).contains(&residual));
            let unsigned = Numbered::unsigned(residual.cast_unsigned()).bin;
            assert!(unsigned >= ESCAPE || meaning(unsigned, false).holds(residual));
            assert_eq!(unsigned < ESCAPE, (0..1 << 27).contains(&residual));
        }
    }
}
