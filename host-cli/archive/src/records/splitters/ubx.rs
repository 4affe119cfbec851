//! UBX, from u-blox receivers: a sync word, a class, an id, a length, a payload and Fletcher's sum.

use crate::records::layout::{Checksum, Known, unsigned};
use crate::records::messages::{Message, Splitter};
use crate::tables::Sum;

const HEAD_LEN: usize = 6;
const SUM_LEN: usize = 2;
const LONGEST_PAYLOAD: usize = 8192;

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
        let time = (summed.end >= HEAD_LEN + 4).then_some((HEAD_LEN, unsigned(4, false), 0));
        let checksum = Some(Checksum { summed, encoding: unsigned(2, false), sum: Sum::Fletcher });
        Known { shared: time.into_iter().collect(), checksum }
    }
}
