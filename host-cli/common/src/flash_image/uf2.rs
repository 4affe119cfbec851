//! UF2: blocks of 512 bytes, each with its address.

use super::memory::Memory;

const BLOCK_LEN: usize = 512;
const START: &[u8] = b"UF2\n\x57\x51\x5D\x9E";
const END: &[u8] = b"\x30\x6F\xB1\x0A";
/// The flags of blocks that are comments or files, and no part of the flash.
const NOT_FLASH: u32 = 0x0001 | 0x1000;
const HAS_FAMILY: u32 = 0x2000;

struct Block<'a> {
    flags: u32,
    address: u32,
    /// How many blocks its file has.
    blocks: u32,
    family: u32,
    data: &'a [u8],
}

impl<'a> Block<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (head, data) =
            bytes.strip_prefix(START)?.strip_suffix(END)?.split_first_chunk::<24>()?;
        let [flags, address, len, _number, blocks, family]: [u32; 6] =
            bytemuck::cast::<_, [[u8; 4]; 6]>(*head).map(u32::from_le_bytes);
        Some(Self { flags, address, blocks, family, data: data.get(..len as usize)? })
    }
}

pub fn is_in(start: &[u8]) -> bool {
    start.chunks(BLOCK_LEN).take(2).any(|block| block.starts_with(START))
}

pub fn read<E>(
    file: &[u8],
    memory: &mut Memory,
    bad: &mut impl FnMut(String) -> Result<(), E>,
) -> Result<(), E> {
    let mut promised = 0;
    for (number, bytes) in file.chunks(BLOCK_LEN).enumerate() {
        let Some(block) = Block::parse(bytes) else {
            let start = number * BLOCK_LEN;
            bad(format!("block {number}, at byte {start}: it is damaged or cut short"))?;
            continue;
        };
        promised = block.blocks as usize;
        if block.flags & NOT_FLASH == 0 {
            memory.choose_board(if block.flags & HAS_FAMILY == 0 { 0 } else { block.family });
            memory.put(block.address.into(), block.data);
        }
    }
    match file.len().div_ceil(BLOCK_LEN) {
        found if found < promised => bad(format!("it has {found} of its {promised} blocks")),
        _ => Ok(()),
    }
}
