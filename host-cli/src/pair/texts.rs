//! The lines that codes decode to.

use anyhow::Result;

use super::pages::{Pages, look_up};

/// Byte strings, end to end.
#[derive(Clone, Default)]
pub struct Strings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Strings {
    #[inline]
    pub fn push(&mut self, string: &[u8]) {
        self.bytes.extend(string);
        self.ends.push(self.bytes.len());
    }

    pub fn append(&mut self, other: &mut Self) {
        self.ends.extend(other.ends.drain(..).map(|end| end + self.bytes.len()));
        self.bytes.append(&mut other.bytes);
    }

    #[inline]
    pub fn get(&self, index: u32) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start..self.ends[index as usize]]
    }

    /// A string of fewer than `N` bytes, in a slot whose last byte is its length.
    #[inline]
    fn slot<const N: usize>(&self, index: u32) -> [u8; N] {
        let string = self.get(index);
        let start = self.ends[index as usize] - string.len();
        // What follows the string does no harm, and a copy of a fixed size needs no call.
        let mut slot = self.bytes[start..]
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|at| string.get(at).copied().unwrap_or(0)));
        slot[N - 1] = string.len() as u8;
        slot
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.ends.len() as u32).map(|index| self.get(index))
    }
}

impl<'a> FromIterator<&'a [u8]> for Strings {
    fn from_iter<I: IntoIterator<Item = &'a [u8]>>(strings: I) -> Self {
        let mut all = Self::default();
        strings.into_iter().for_each(|string| all.push(string));
        all
    }
}

/// Symbols in the narrowest form that holds them all.
pub enum Texts {
    Short(Pages<[u8; 8]>),
    Medium(Pages<[u8; 16]>),
    Any(Strings),
}

/// How far one call of [`Texts::render`] got.
#[derive(Clone, Copy, Default)]
pub struct Rendered {
    pub lines: usize,
    pub bytes: usize,
}

/// The most text that one call of `render` makes, give or take a symbol.
const MOST_TEXT: usize = 4 << 20;

impl Texts {
    pub fn new(symbols: &Strings) -> Result<Self> {
        let indices = 0..symbols.ends.len() as u32;
        Ok(match symbols.iter().map(<[u8]>::len).max().unwrap_or(0) {
            ..8 => Self::Short(Pages::collect(indices.map(|index| symbols.slot(index)))?),
            8..16 => Self::Medium(Pages::collect(indices.map(|index| symbols.slot(index)))?),
            _ => Self::Any(symbols.clone()),
        })
    }

    /// The symbols at `indices`, in that order.
    pub fn pick(&self, indices: impl ExactSizeIterator<Item = u32>) -> Result<Self> {
        Ok(match self {
            Self::Short(slots) => Self::Short(slots.pick(indices)?),
            Self::Medium(slots) => Self::Medium(slots.pick(indices)?),
            Self::Any(strings) => Self::Any(indices.map(|index| strings.get(index)).collect()),
        })
    }

    pub fn get(&self, index: u32) -> &[u8] {
        let slot: &[u8] = match self {
            Self::Short(slots) => &slots[index as usize],
            Self::Medium(slots) => &slots[index as usize],
            Self::Any(strings) => return strings.get(index),
        };
        &slot[..slot[slot.len() - 1].into()]
    }

    /// Writes the lines of the first of `ranks` to the start of `out`.
    pub fn render(&self, ranks: &[u32], out: &mut Vec<u8>) -> Rendered {
        match self {
            Self::Short(slots) => render_slots(slots, ranks, out),
            Self::Medium(slots) => render_slots(slots, ranks, out),
            Self::Any(strings) => {
                out.clear();
                let mut lines = 0;
                while lines < ranks.len() && out.len() < MOST_TEXT {
                    out.extend(strings.get(ranks[lines]));
                    out.push(b'\n');
                    lines += 1;
                }
                Rendered { lines, bytes: out.len() }
            }
        }
    }
}

/// Stores whole slots, and steps on by the length of each line.
fn render_slots<const N: usize>(slots: &[[u8; N]], ranks: &[u32], out: &mut Vec<u8>) -> Rendered {
    let ranks = &ranks[..ranks.len().min(MOST_TEXT / N)];
    if out.len() < N * ranks.len() {
        out.resize(N * ranks.len(), 0);
    }
    let out = &mut out[..];
    let mut bytes = 0;
    for slot in look_up(slots, ranks) {
        let len = usize::from(slot[N - 1]) % N;
        let line = &mut out[bytes..bytes + N];
        line.copy_from_slice(&slot);
        line[len] = b'\n';
        bytes += len + 1;
    }
    Rendered { lines: ranks.len(), bytes }
}
