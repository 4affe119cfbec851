//! A page of a log, and its bytes.

use core::ops::RangeInclusive;

use crate::packed::checksum;
use crate::packed::error::Error;
use crate::packed::sample::SampleType;
use crate::packed::shape::Shape;

/// A page's first byte. Most of its bits are clear, so even a write that is cut at once shows.
pub const MARK: u8 = 0x81;
const VERSION: u16 = 1;
/// The version stands above the size.
const VERSION_SHIFT: u32 = 12;

/// The channels stand below the sample type, and that below the flag for a trained codebook.
const TYPE_SHIFT: u32 = 4;
const TRAINED: u8 = 1 << 7;

/// Where a page stands in its log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub number: u32,
    /// The low bits of the checksum of the log's first page, in which this is zero.
    pub log: u16,
    /// The low bits of the checksum of the page before.
    pub link: u8,
}

impl Place {
    pub const FIRST: Self = Self { number: 0, log: 0, link: 0 };

    /// The place that follows, if the page in this one has `checksum`.
    #[inline(always)]
    pub fn following(self, checksum: u32) -> Self {
        let log = if self.number == 0 { checksum as u16 } else { self.log };
        Self { number: self.number.wrapping_add(1), log, link: checksum as u8 }
    }
}

/// What all pages of a log have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Layout {
    pub size: usize,
    pub shape: Shape,
    /// The tag of the trained codebook, if there is one.
    pub codebook_tag: Option<u16>,
}

impl Layout {
    /// Where the payload starts: behind the codebook's tag, or four bits for each channel's model.
    #[inline(always)]
    pub fn payload_start(self) -> usize {
        let channels = usize::from(self.shape.channels);
        PageHead::LEN
            + if self.codebook_tag.is_some() { size_of::<u16>() } else { channels.div_ceil(2) }
    }

    /// The size of a page that holds one row.
    #[inline(always)]
    pub fn min_size(self) -> usize {
        self.payload_start() + self.shape.row_bytes()
    }
}

/// What a page says of itself, before its checksum has been checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageHead {
    pub layout: Layout,
    pub place: Place,
    pub rows: u32,
}

impl PageHead {
    const FIELDS_LEN: usize = 14;
    /// With the checksum.
    pub const LEN: usize = Self::FIELDS_LEN + checksum::LEN;
    /// How many bytes [`parse`](Self::parse) looks at.
    pub const WITH_TAG_LEN: usize = Self::LEN + size_of::<u16>();
    pub const MAX_ROWS: u32 = (1 << 24) - 1;

    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.first() != Some(&MARK) {
            return Err(Error::WrongMagic);
        }
        let bytes: &[u8; Self::WITH_TAG_LEN] = bytes.first_chunk().ok_or(Error::Truncated)?;
        let [_mark, size0, size1, shape, n0, n1, n2, n3, log0, log1, link, rest @ ..] = *bytes;
        let [rows0, rows1, rows2, _checksum @ .., tag0, tag1] = rest;

        let size = u16::from_le_bytes([size0, size1]);
        if size >> VERSION_SHIFT != VERSION {
            return Err(Error::UnknownVersion((size >> VERSION_SHIFT) as u8));
        }
        let type_number = (shape & !TRAINED) >> TYPE_SHIFT;
        let sample_type = SampleType::ALL.get(usize::from(type_number));
        let sample_type = *sample_type.ok_or(Error::UnknownSampleType(type_number))?;
        let layout = Layout {
            size: usize::from(size % (1 << VERSION_SHIFT)) + 1,
            shape: Shape { sample_type, channels: shape % (1 << TYPE_SHIFT) + 1 },
            codebook_tag: (shape & TRAINED != 0).then_some(u16::from_le_bytes([tag0, tag1])),
        };
        let number = u32::from_le_bytes([n0, n1, n2, n3]);
        let place = Place { number, log: u16::from_le_bytes([log0, log1]), link };
        let rows = u32::from_le_bytes([rows0, rows1, rows2, 0]);
        if !Page::SIZES.contains(&layout.size) || layout.size < layout.min_size() || rows == 0 {
            return Err(Error::DamagedPage);
        }
        Ok(Self { layout, place, rows })
    }

    /// Writes all but the checksum.
    #[inline(always)]
    pub fn write(self, page: &mut [u8]) {
        let Self { layout: Layout { size, shape, codebook_tag }, place, rows } = self;
        let Some(head) = page.first_chunk_mut::<{ Self::WITH_TAG_LEN }>() else { return };
        let size = VERSION << VERSION_SHIFT | (size as u16 - 1);
        head[0] = MARK;
        head[1..3].copy_from_slice(&size.to_le_bytes());
        head[3] = (shape.sample_type as u8) << TYPE_SHIFT | (shape.channels - 1);
        head[4..8].copy_from_slice(&place.number.to_le_bytes());
        head[8..10].copy_from_slice(&place.log.to_le_bytes());
        head[10] = place.link;
        [head[11], head[12], head[13], _] = rows.to_le_bytes();
        if let Some(tag) = codebook_tag {
            head[3] |= TRAINED;
            head[Self::LEN..].copy_from_slice(&tag.to_le_bytes());
        }
    }
}

/// Writes each channel's number among the built-in models.
#[inline(always)]
pub fn write_models(page: &mut [u8], models: impl Iterator<Item = u8>) {
    for (channel, model) in models.enumerate() {
        if let Some(pair) = page.get_mut(PageHead::LEN + channel / 2) {
            *pair = if channel % 2 == 0 { model } else { *pair | model << 4 };
        }
    }
}

/// Gives a finished page its checksum.
#[inline(never)]
pub fn seal(page: &mut [u8]) {
    let checksum = checksum_of(page);
    if let Some(stored) = page.get_mut(PageHead::FIELDS_LEN..PageHead::LEN) {
        stored.copy_from_slice(&checksum.to_le_bytes());
    }
}

#[inline(always)]
pub fn stored_checksum(page: &[u8]) -> u32 {
    let stored = page.get(PageHead::FIELDS_LEN..).and_then(<[u8]>::first_chunk);
    stored.copied().map_or(0, u32::from_le_bytes)
}

#[inline(always)]
fn checksum_of(page: &[u8]) -> u32 {
    let fields = checksum::extend(0, page.get(..PageHead::FIELDS_LEN).unwrap_or_default());
    checksum::extend(fields, page.get(PageHead::LEN..).unwrap_or_default())
}

/// A page of a log whose checksum is right. [`PageReader`](crate::packed::PageReader) decodes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Page<'a> {
    pub(super) head: PageHead,
    pub(super) bytes: &'a [u8],
}

impl<'a> Page<'a> {
    /// The sizes in bytes that a page can have.
    pub const SIZES: RangeInclusive<usize> = 64..=4096;

    /// Checks the page that `bytes` start with.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let head = PageHead::parse(bytes)?;
        let bytes = bytes.get(..head.layout.size).ok_or(Error::Truncated)?;
        if checksum_of(bytes) != stored_checksum(bytes) {
            return Err(Error::DamagedPage);
        }
        Ok(Self { head, bytes })
    }

    /// The whole page.
    pub const fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// How many pages of its log were written before it.
    pub const fn number(&self) -> u32 {
        self.head.place.number
    }

    /// The number of its rows, at least one.
    pub const fn rows(&self) -> u32 {
        self.head.rows
    }

    /// The type of the samples.
    pub const fn sample_type(&self) -> SampleType {
        self.head.layout.shape.sample_type
    }

    /// The number of samples in a row.
    pub const fn channels(&self) -> usize {
        self.head.layout.shape.channels as usize
    }

    /// The [tag](crate::packed::Codebook::tag) of the trained codebook that it needs, if any.
    pub const fn codebook_tag(&self) -> Option<u16> {
        self.head.layout.codebook_tag
    }

    pub(super) fn next_place(&self) -> Place {
        self.head.place.following(stored_checksum(self.bytes))
    }

    /// Whether its rows can follow those of `other` in one table.
    #[cfg(feature = "alloc")]
    pub(super) fn has_samples_of(&self, other: &Page<'_>) -> bool {
        self.head.layout.shape == other.head.layout.shape
            && self.codebook_tag() == other.codebook_tag()
    }

    /// What tells its log from others.
    pub(super) fn log(&self) -> LogId {
        LogId { layout: self.head.layout, tag: self.next_place().log }
    }

    /// A channel's number among the built-in models.
    pub(super) fn model(&self, channel: usize) -> Option<usize> {
        let pair = self.bytes.get(PageHead::LEN + channel / 2)?;
        Some(usize::from(if channel.is_multiple_of(2) { pair % 16 } else { pair / 16 }))
    }

    pub(super) fn payload(&self) -> &'a [u8] {
        self.bytes.get(self.head.layout.payload_start()..).unwrap_or_default()
    }
}

/// Equal for the pages of one log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LogId {
    pub layout: Layout,
    tag: u16,
}
