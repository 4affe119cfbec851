//! What a packet starts with: its codebook's tag and its count of rows, twelve bits each.

#[derive(Clone, Copy, Debug)]
pub struct Preamble {
    pub tag: u16,
    pub rows: u16,
}

impl Preamble {
    pub const LEN: usize = 3;
    /// The greatest tag, and the most rows.
    pub const FIELD_MAX: u16 = 0xFFF;

    #[inline(always)]
    pub fn parse([first, second, third]: [u8; Self::LEN]) -> Self {
        Self {
            tag: u16::from_be_bytes([first, second]) >> 4,
            rows: u16::from_be_bytes([second, third]) & Self::FIELD_MAX,
        }
    }

    #[inline(always)]
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        let [_, bytes @ ..] = (u32::from(self.tag) << 12 | u32::from(self.rows)).to_be_bytes();
        bytes
    }
}
