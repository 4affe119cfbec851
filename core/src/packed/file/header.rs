//! The head of a packed file or a codebook: magic, version, header, codebook, form, checksum.

use crate::packed::checksum;
use crate::packed::error::Error;
use crate::packed::sample::{MAX_CHANNELS, SampleType};
use crate::packed::shape::Shape;

const VERSION: u8 = 1;

/// The two kinds of file, which share their head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FileKind {
    /// A `.hfl`: a head and blocks of samples.
    Packed,
    /// A `.hfb`: a head alone, for packets.
    Codebook,
}

impl FileKind {
    /// The kind of file that starts with `bytes`, going by its first four.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        [Self::Packed, Self::Codebook].into_iter().find(|kind| bytes.starts_with(kind.magic()))
    }

    const fn magic(self) -> &'static [u8; 4] {
        match self {
            Self::Packed => b"\x89HFL",
            Self::Codebook => b"\x89HFB",
        }
    }
}

/// What a file says of itself in its first few bytes.
///
/// ```
/// use hufflet::packed::{FileKind, Header, Options, SampleType, pack};
///
/// let file = pack(&[7u16; 500], &Options::default())?;
/// let header = Header::parse(FileKind::Packed, &file[..Header::MAX_LEN])?;
/// assert_eq!((header.sample_type(), header.rows()), (SampleType::U16, 500));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Header {
    pub(crate) shape: Shape,
    /// The bytes before the codebook.
    pub(crate) len: u8,
    codebook_len: u16,
    form_len: u16,
    block_rows: u16,
    /// Below 2^48. A `u64` would make the struct half as large again.
    rows: [u16; 3],
}

impl Header {
    /// This many bytes are always enough for [`parse`](Self::parse).
    pub const MAX_LEN: usize = 27;

    /// Stands in until a header has been read.
    pub(crate) const EMPTY: Self = Self {
        shape: Shape { sample_type: SampleType::U8, channels: 0 },
        len: 0,
        codebook_len: 0,
        form_len: 0,
        block_rows: 0,
        rows: [0; 3],
    };

    /// Reads the header at the start of a file. Its checksum, further on, is not checked.
    #[inline]
    pub fn parse(kind: FileKind, bytes: &[u8]) -> Result<Self, Error> {
        Self::parse_in_place(kind, bytes)
    }

    /// For a caller that stores the result: a call would return it through 600 bytes of `memcpy`.
    #[inline(always)]
    pub(crate) fn parse_in_place(kind: FileKind, bytes: &[u8]) -> Result<Self, Error> {
        let bytes = bytes.get(..Self::MAX_LEN).unwrap_or(bytes);
        if bytes.iter().zip(kind.magic()).any(|(byte, magic)| byte != magic) {
            return Err(Error::WrongMagic);
        }
        let (sample_type, channels, mut rest) = match *bytes {
            [_, _, _, _, VERSION, 0, sample_type, channels, ref rest @ ..] => {
                (sample_type, channels, rest)
            }
            [_, _, _, _, VERSION, 1..=u8::MAX, ..] => return Err(Error::ReservedBits),
            [_, _, _, _, version, ..] if version != VERSION => {
                return Err(Error::UnknownVersion(version));
            }
            _ => return Err(Error::Truncated),
        };
        let known = SampleType::ALL.get(usize::from(sample_type));
        let shape =
            Shape { sample_type: *known.ok_or(Error::UnknownSampleType(sample_type))?, channels };
        // One loop over `postcard` integers is far less code than a derived deserialiser.
        let mut lengths = [0u16; 3];
        let mut last_field = 0u64;
        for field in 0..=lengths.len() {
            (last_field, rest) = postcard::take_from_bytes(rest).map_err(|cause| match cause {
                postcard::Error::DeserializeUnexpectedEnd if bytes.len() < Self::MAX_LEN => {
                    Error::Truncated
                }
                _ => Error::DamagedHeader,
            })?;
            if let Some(length) = lengths.get_mut(field) {
                *length = last_field.try_into().map_err(|_| Error::DamagedHeader)?;
            }
        }
        let [codebook_len, form_len, block_rows] = lengths;
        let rows = last_field;
        let blocks_fit = match kind {
            // Blocks are numbered in 32 bits, and their length has 16.
            FileKind::Packed => {
                let stored_len = usize::from(block_rows) * shape.row_bytes();
                rows >> 32 < block_rows.into() && stored_len <= u16::MAX.into()
            }
            FileKind::Codebook => rows == 0 && block_rows == 0,
        };
        if !blocks_fit || !(1..=MAX_CHANNELS).contains(&channels.into()) {
            return Err(Error::DamagedHeader);
        }
        let len = (bytes.len() - rest.len()) as u8;
        Ok(Self {
            shape,
            len,
            codebook_len,
            form_len,
            block_rows,
            rows: [rows as u16, (rows >> 16) as u16, (rows >> 32) as u16],
        })
    }

    /// The type of the samples.
    pub const fn sample_type(&self) -> SampleType {
        self.shape.sample_type
    }

    /// The number of interleaved channels. A row holds one sample of each.
    pub const fn channels(&self) -> usize {
        self.shape.channels as usize
    }

    /// The number of rows in the file.
    pub const fn rows(&self) -> u64 {
        (self.rows[2] as u64) << 32 | (self.rows[1] as u64) << 16 | self.rows[0] as u64
    }

    /// The number of rows in every block but the last.
    pub const fn block_rows(&self) -> usize {
        self.block_rows as usize
    }

    /// The number of blocks.
    pub fn blocks(&self) -> u64 {
        self.rows().div_ceil(self.block_rows.max(1).into())
    }

    /// The size of the codebook: the buffer that a [`StreamDecoder`](crate::packed::StreamDecoder) needs.
    pub const fn codebook_len(&self) -> usize {
        self.codebook_len as usize
    }

    /// The number of bytes before the first block.
    pub const fn head_len(&self) -> usize {
        self.len as usize + self.codebook_len() + self.form_len() + checksum::LEN
    }

    /// The rows that block `number` holds; zero past the last block.
    pub(crate) fn rows_in(&self, number: u32) -> u16 {
        let left = self.rows().saturating_sub(u64::from(number) * u64::from(self.block_rows));
        left.min(self.block_rows.into()) as u16
    }

    /// The header of a packed file or a codebook, once the whole `head` has been found intact.
    pub(crate) fn of_intact(head: &[u8]) -> Result<Self, Error> {
        let header = Self::parse(FileKind::of(head).ok_or(Error::WrongMagic)?, head)?;
        header.verify(head)?;
        Ok(header)
    }

    /// Checks the head at the start of `file`, and returns its checksum.
    #[inline(always)]
    pub(crate) fn verify(&self, file: &[u8]) -> Result<u32, Error> {
        let stored = self.stored_checksum(file)?;
        let found =
            checksum::extend(0, file.get(..self.head_len() - checksum::LEN).unwrap_or_default());
        if found == stored { Ok(stored) } else { Err(Error::DamagedHeader) }
    }

    #[inline(always)]
    pub(crate) fn stored_checksum(&self, file: &[u8]) -> Result<u32, Error> {
        let stored = file.get(..self.head_len()).and_then(<[u8]>::last_chunk);
        stored.copied().map(u32::from_le_bytes).ok_or(Error::Truncated)
    }

    pub(crate) fn codebook<'a>(&self, file: &'a [u8]) -> &'a [u8] {
        let start = usize::from(self.len);
        file.get(start..start + self.codebook_len()).unwrap_or_default()
    }

    pub(crate) fn form<'a>(&self, file: &'a [u8]) -> &'a [u8] {
        let end = self.head_len() - checksum::LEN;
        file.get(end - self.form_len()..end).unwrap_or_default()
    }

    pub(crate) const fn form_len(&self) -> usize {
        self.form_len as usize
    }
}

/// All that a head says. `codebook` and `form` are each shorter than 64 KiB.
#[cfg(feature = "alloc")]
pub struct Head<'a> {
    pub kind: FileKind,
    pub shape: Shape,
    pub block_rows: u16,
    pub rows: u64,
    pub codebook: &'a [u8],
    pub form: &'a [u8],
}

#[cfg(feature = "alloc")]
impl Head<'_> {
    pub fn to_bytes(&self) -> alloc::vec::Vec<u8> {
        let reserved = 0;
        let fixed = [VERSION, reserved, self.shape.sample_type as u8, self.shape.channels];
        let varints = (self.codebook.len(), self.form.len(), self.block_rows, self.rows);
        let mut buffer = [0; Header::MAX_LEN];
        let varints = postcard::to_slice(&varints, &mut buffer).expect("MAX_LEN covers them");
        let mut head = [self.kind.magic(), &fixed, &*varints, self.codebook, self.form].concat();
        head.extend(checksum::extend(0, &head).to_le_bytes());
        head
    }
}
