//! The head of a packed file or a codebook: magic, version, header, codebook, form, checksum.

use serde::{Deserialize, Serialize};

use super::{BlockHead, Error, Form, Sample, SampleType, checksum};

/// The most channels that a file or a codebook can have.
pub const MAX_CHANNELS: usize = 16;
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
        [Self::Packed, Self::Codebook].into_iter().find(|kind| bytes.starts_with(&kind.magic()))
    }

    const fn magic(self) -> [u8; 4] {
        match self {
            Self::Packed => *b"\x89HFL",
            Self::Codebook => *b"\x89HFB",
        }
    }
}

/// The header's fields, in their `postcard` order.
#[derive(Serialize, Deserialize)]
struct Fields {
    reserved: u8,
    sample_type: u8,
    channels: u8,
    codebook_len: u16,
    form_len: u16,
    block_rows: u16,
    rows: u64,
}

/// What a row is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Shape {
    pub sample_type: SampleType,
    pub channels: u8,
}

impl Shape {
    pub fn row_bytes(self) -> usize {
        self.sample_type.bytes() * usize::from(self.channels)
    }

    /// The most rows in a block, whose length has to fit 16 bits even when it is stored plain.
    pub fn fits_block(self, rows: u16) -> bool {
        usize::from(rows) * self.row_bytes() <= u16::MAX.into()
    }

    /// Checks that a decoder of `T`s with state for `channels` channels can read such rows.
    pub fn check<T: Sample>(self, channels: usize) -> Result<(), Error> {
        if !T::TYPE.holds(self.sample_type) {
            Err(Error::WrongSampleType(self.sample_type))
        } else if usize::from(self.channels) > channels {
            Err(Error::WrongChannels(self.channels))
        } else {
            Ok(())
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
    pub(super) shape: Shape,
    /// The bytes before the codebook.
    pub(super) len: u8,
    codebook_len: u16,
    form_len: u16,
    block_rows: u16,
    /// Two halves, because a `u64` would pad the struct to a multiple of eight bytes.
    rows: [u32; 2],
}

impl Header {
    /// This many bytes are always enough for [`parse`](Self::parse).
    pub const MAX_LEN: usize = 27;

    /// Reads the header at the start of a file. Its checksum, further on, is not checked.
    pub fn parse(kind: FileKind, bytes: &[u8]) -> Result<Self, Error> {
        if bytes.iter().zip(kind.magic()).any(|(&byte, magic)| byte != magic) {
            return Err(Error::WrongMagic);
        }
        let (fields, rest): (Fields, _) = match bytes {
            [_, _, _, _, VERSION, rest @ ..] => {
                postcard::take_from_bytes(rest).map_err(|cause| match cause {
                    postcard::Error::DeserializeUnexpectedEnd => Error::Truncated,
                    _ => Error::DamagedHeader,
                })?
            }
            [_, _, _, _, version, ..] => return Err(Error::UnknownVersion(*version)),
            _ => return Err(Error::Truncated),
        };
        let Fields { reserved, sample_type, channels, codebook_len, form_len, block_rows, rows } =
            fields;
        if reserved != 0 {
            return Err(Error::ReservedBits);
        }
        let known = SampleType::ALL.get(usize::from(sample_type));
        let shape =
            Shape { sample_type: *known.ok_or(Error::UnknownSampleType(sample_type))?, channels };
        let blocks_fit = match kind {
            // Blocks are numbered in 32 bits.
            FileKind::Packed => rows >> 32 < block_rows.into() && shape.fits_block(block_rows),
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
            rows: [rows as u32, (rows >> 32) as u32],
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
        (self.rows[1] as u64) << 32 | self.rows[0] as u64
    }

    /// The number of rows in every block but the last.
    pub const fn block_rows(&self) -> usize {
        self.block_rows as usize
    }

    /// The number of blocks.
    pub fn blocks(&self) -> u64 {
        self.rows().div_ceil(self.block_rows.max(1).into())
    }

    /// The size of the codebook: the buffer that a [`StreamDecoder`](super::StreamDecoder) needs.
    pub const fn codebook_len(&self) -> usize {
        self.codebook_len as usize
    }

    /// The number of bytes before the first block.
    pub const fn head_len(&self) -> usize {
        self.len as usize + self.codebook_len() + self.form_len as usize + checksum::LEN
    }

    /// The smallest size that a whole file with this header can have.
    pub fn min_file_len(&self) -> u64 {
        let block = BlockHead::LEN + self.shape.row_bytes() + checksum::LEN;
        (self.head_len() + checksum::LEN) as u64 + self.blocks() * block as u64
    }

    /// The rows that block `number` holds; zero past the last block.
    pub(super) fn rows_in(&self, number: u32) -> u16 {
        let left = self.rows().saturating_sub(u64::from(number) * u64::from(self.block_rows));
        left.min(self.block_rows.into()) as u16
    }

    /// Checks the head at the start of `file`, and returns its checksum.
    pub(super) fn verify(&self, file: &[u8]) -> Result<u32, Error> {
        let head = file.get(..self.head_len()).ok_or(Error::Truncated)?;
        checksum::verify(0, head).map(|(_, checksum)| checksum).ok_or(Error::DamagedHeader)
    }

    pub(super) fn codebook<'a>(&self, file: &'a [u8]) -> &'a [u8] {
        let start = usize::from(self.len);
        file.get(start..start + self.codebook_len()).unwrap_or_default()
    }

    pub(super) fn form<'a>(&self, file: &'a [u8]) -> Result<Form<'a>, Error> {
        let end = self.head_len() - checksum::LEN;
        Form::parse(file.get(end - usize::from(self.form_len)..end).ok_or(Error::Truncated)?)
    }
}

/// Lays out a whole head. `codebook` and `form` are each shorter than 64 KiB.
#[cfg(feature = "alloc")]
pub(super) fn write_head(
    kind: FileKind,
    shape: Shape,
    (block_rows, rows): (u16, u64),
    codebook: &[u8],
    form: &[u8],
) -> alloc::vec::Vec<u8> {
    let fields = Fields {
        reserved: 0,
        sample_type: shape.sample_type as u8,
        channels: shape.channels,
        codebook_len: codebook.len() as u16,
        form_len: form.len() as u16,
        block_rows,
        rows,
    };
    let mut buffer = [0; Header::MAX_LEN];
    let fields = postcard::to_slice(&fields, &mut buffer).expect("MAX_LEN covers every header");
    let mut head = [&kind.magic()[..], &[VERSION], fields, codebook, form].concat();
    head.extend(checksum::extend(0, &head).to_le_bytes());
    head
}
