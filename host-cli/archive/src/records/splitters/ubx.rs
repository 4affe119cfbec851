//! UBX, from u-blox receivers: a sync word, a class, an id, a length, a payload and Fletcher's sum.

use super::name_of;
use crate::records::layout::{Checksum, Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};
use crate::tables::Sum;

const HEAD_LEN: usize = 6;
const SUM_LEN: usize = 2;
const LONGEST_PAYLOAD: usize = 8192;
/// The commonest messages, by class and id.
#[rustfmt::skip]
const NAMES: [([u8; 2], &str); 18] = [
    ([1, 0x01], "NAV-POSECEF"), ([1, 0x02], "NAV-POSLLH"), ([1, 0x03], "NAV-STATUS"),
    ([1, 0x04], "NAV-DOP"), ([1, 0x06], "NAV-SOL"), ([1, 0x07], "NAV-PVT"), ([1, 0x11], "NAV-VELECEF"),
    ([1, 0x12], "NAV-VELNED"), ([1, 0x14], "NAV-HPPOSLLH"), ([1, 0x20], "NAV-TIMEGPS"),
    ([1, 0x21], "NAV-TIMEUTC"), ([1, 0x22], "NAV-CLOCK"), ([1, 0x30], "NAV-SVINFO"), ([1, 0x35], "NAV-SAT"),
    ([1, 0x3C], "NAV-RELPOSNED"), ([1, 0x43], "NAV-SIG"), ([2, 0x13], "RXM-SFRBX"), ([2, 0x15], "RXM-RAWX"),
];

pub struct Ubx;

impl Splitter for Ubx {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let [0xB5, 0x62, class, id, low, high, ..] = *bytes else { return None };
        let payload = usize::from(u16::from_le_bytes([low, high]));
        let key = u16::from_be_bytes([class, id]).into();
        (payload <= LONGEST_PAYLOAD).then_some(Message { key, len: HEAD_LEN + payload + SUM_LEN })
    }

    /// Most messages start with the time of the week.
    fn known(&self, message: &[u8]) -> Known {
        let summed = 2..message.len() - SUM_LEN;
        let time = (summed.end >= HEAD_LEN + 4)
            .then(|| KnownField::at(HEAD_LEN, unsigned(4, false)).shared(0));
        let checksum = Some(Checksum { summed, encoding: unsigned(2, false), sum: Sum::Fletcher });
        Known {
            fields: time.into_iter().collect(),
            checksum,
            name: name_of([message[2], message[3]], &NAMES),
        }
    }
}
