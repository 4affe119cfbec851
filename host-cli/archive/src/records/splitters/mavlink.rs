//! MAVLink 1 and 2, bare or with the clock that a `.tlog` puts before each message.

use super::name_of;
use crate::records::layout::{BYTE, Checksum, Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};
use crate::tables::Sum;

/// The byte that follows the payload in the sum depends only on the message's id. So a zero in its
/// place leaves one constant for each table, and no list of ids is needed.
const CRC: Sum = Sum::Crc { bits: 16, polynomial: 0x1021, is_reflected: true, zeros: 1 };
const CRC_LEN: usize = 2;
const SIGNATURE_LEN: usize = 13;
/// The commonest messages of the common set.
#[rustfmt::skip]
const NAMES: [(u32, &str); 24] = [
    (0, "HEARTBEAT"), (1, "SYS_STATUS"), (2, "SYSTEM_TIME"), (22, "PARAM_VALUE"), (24, "GPS_RAW_INT"),
    (26, "SCALED_IMU"), (27, "RAW_IMU"), (29, "SCALED_PRESSURE"), (30, "ATTITUDE"),
    (31, "ATTITUDE_QUATERNION"), (32, "LOCAL_POSITION_NED"), (33, "GLOBAL_POSITION_INT"),
    (35, "RC_CHANNELS_RAW"), (36, "SERVO_OUTPUT_RAW"), (42, "MISSION_CURRENT"),
    (62, "NAV_CONTROLLER_OUTPUT"), (65, "RC_CHANNELS"), (74, "VFR_HUD"), (105, "HIGHRES_IMU"),
    (109, "RADIO_STATUS"), (116, "SCALED_IMU2"), (147, "BATTERY_STATUS"), (241, "VIBRATION"),
    (253, "STATUSTEXT"),
];

pub struct Mavlink {
    clock_len: usize,
}

struct Head {
    len: usize,
    payload_len: usize,
    is_signed: bool,
    sequence_offset: usize,
    sender: u16,
    id: u32,
}

impl Mavlink {
    pub const BARE: Self = Self { clock_len: 0 };
    pub const TLOG: Self = Self { clock_len: 8 };

    fn head(&self, bytes: &[u8]) -> Option<Head> {
        Some(match *bytes.get(self.clock_len..)? {
            [0xFE, payload_len, _, system, component, id, ..] => Head {
                len: 6,
                payload_len: payload_len.into(),
                is_signed: false,
                sequence_offset: 2,
                sender: u16::from_le_bytes([system, component]),
                id: id.into(),
            },
            [
                0xFD,
                payload_len,
                flags @ (0 | 1),
                _,
                _,
                system,
                component,
                low,
                middle,
                high,
                ..,
            ] => Head {
                len: 10,
                payload_len: payload_len.into(),
                is_signed: flags == 1,
                sequence_offset: 4,
                sender: u16::from_le_bytes([system, component]),
                id: u32::from_le_bytes([low, middle, high, 0]),
            },
            _ => return None,
        })
    }
}

impl Splitter for Mavlink {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let head = self.head(bytes)?;
        let signature_len = if head.is_signed { SIGNATURE_LEN } else { 0 };
        let version = (head.len + signature_len) as u64;
        Some(Message {
            key: version << 48 | u64::from(head.sender) << 32 | u64::from(head.id),
            len: self.clock_len + head.len + head.payload_len + CRC_LEN + signature_len,
        })
    }

    fn known(&self, message: &[u8]) -> Known {
        let Some(head) = self.head(message) else { return Known::default() };
        let start = self.clock_len;
        // Each sender counts for itself.
        let sequence =
            KnownField::at(start + head.sequence_offset, BYTE).shared(head.sender.into());
        let clock = KnownField::at(0, unsigned(8, true)).shared(u64::MAX);
        let summed = start + 1..start + head.len + head.payload_len;
        Known {
            fields: if start > 0 { vec![sequence, clock] } else { vec![sequence] },
            checksum: Some(Checksum { summed, encoding: unsigned(2, false), sum: CRC }),
            name: name_of(head.id, &NAMES),
        }
    }
}
