//! Packet captures, old and new. The packets of one flow and length make a table.

use super::{LONGEST, number};
use crate::media::Encoding;
use crate::records::layout::{Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};

/// Each byte order, with micro- or nanoseconds, and the version.
pub const LITTLE_MAGICS: [&[u8]; 2] =
    [b"\xD4\xC3\xB2\xA1\x02\0\x04\0", b"\x4D\x3C\xB2\xA1\x02\0\x04\0"];
pub const BIG_MAGICS: [&[u8]; 2] =
    [b"\xA1\xB2\xC3\xD4\0\x02\0\x04", b"\xA1\xB2\x3C\x4D\0\x02\0\x04"];
/// In a pcapng's first block, the byte order and the version.
pub const NG_MAGICS: [&[u8]; 2] = [b"\x4D\x3C\x2B\x1A\x01\0\0\0", b"\x1A\x2B\x3C\x4D\0\x01\0\0"];
const HEAD_LEN: usize = 16;
const LONGEST_PACKET: i64 = 1 << 18;
const ENHANCED_PACKET: i64 = 6;
const NG_HEAD_LEN: usize = 28;

pub struct Pcap {
    pub word: Encoding,
}

pub struct PcapNg {
    pub word: Encoding,
}

/// The first `N` words of `bytes`.
fn words<const N: usize>(word: Encoding, bytes: &[u8]) -> Option<[i64; N]> {
    (bytes.len() >= 4 * N).then(|| std::array::from_fn(|at| word.read(&bytes[4 * at..])))
}

/// The protocol, the sender and the receiver's port, if `packet` is IPv4 on one of the usual links.
fn flow(packet: &[u8]) -> u64 {
    // Ethernet, with a VLAN, Linux's two cooked kinds, loopback, and raw.
    let header_at = |offset: usize| {
        let ip: &[u8; 24] = packet.get(offset..)?.first_chunk()?;
        let len = offset + usize::from(u16::from_be_bytes([ip[2], ip[3]]));
        let is_ip = ip[0] == 0x45 && len + 64 > packet.len() && len >= offset + 20;
        let is_first_fragment = u16::from_be_bytes([ip[6], ip[7]]).trailing_zeros() >= 13;
        let port = if is_first_fragment { number(ip, 22, 2)? } else { 0 };
        is_ip.then_some(u64::from(ip[9]) << 48 | (number(ip, 12, 4)? as u64) << 16 | port as u64)
    };
    [14, 18, 16, 20, 4, 0].into_iter().find_map(header_at).unwrap_or(0)
}

impl Splitter for Pcap {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let [_, fraction, captured, original] = words(self.word, bytes)?;
        let is_sound = fraction < 1_000_000_000
            && (8..=original).contains(&captured)
            && original <= LONGEST_PACKET;
        let len = Some(HEAD_LEN + captured as usize).filter(|&len| is_sound && len <= LONGEST)?;
        Some(Message { key: flow(&bytes[HEAD_LEN..len.min(bytes.len())]), len })
    }

    fn known(&self, _: &[u8]) -> Known {
        Known { fields: time_at(0, self.word), ..Known::default() }
    }
}

impl Splitter for PcapNg {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let [kind, len] = words(self.word, bytes)?;
        let len = Some(len as usize).filter(|len| (12..=LONGEST).contains(len) && len % 4 == 0)?;
        let block = bytes.get(..len).filter(|block| block[4..8] == block[len - 4..])?;
        let packet = block.get(NG_HEAD_LEN..len - 4).filter(|_| kind == ENHANCED_PACKET);
        Some(Message { key: packet.map_or(u64::MAX, flow), len })
    }

    fn known(&self, message: &[u8]) -> Known {
        let is_packet = message.len() >= NG_HEAD_LEN && self.word.read(message) == ENHANCED_PACKET;
        Known {
            fields: if is_packet { time_at(12, self.word) } else { Vec::new() },
            ..Known::default()
        }
    }
}

/// The high and the low word of a packet's time.
fn time_at(offset: usize, word: Encoding) -> Vec<KnownField> {
    vec![KnownField::at(offset, word).shared(0), KnownField::at(offset + 4, word).shared(1)]
}

pub const fn word(is_big_endian: bool) -> Encoding {
    unsigned(4, is_big_endian)
}
