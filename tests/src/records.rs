//! Generated binary logs, framed as each format's specification says.

use crc::{CRC_16_IBM_3740, CRC_16_MCRF4XX, Crc};

use crate::logs::sentences;
use crate::signals::{self, Random};

/// What a flight controller has to say: the time in microseconds, one of three topics, and a payload.
pub fn topics() -> impl Iterator<Item = (u64, u8, Vec<u8>)> {
    let (mut random, mut motion, mut pulse) = (Random(21), signals::motion(), signals::pulse());
    let mut micros = 5_000_000;
    (0..).map(move |count: u64| {
        micros += 2500 + random.below(40) as u64;
        let topic = [0, 0, 1, 0, 2, 0, 1][(count + count / 50) as usize % 7];
        let level = pulse.next().unwrap_or(0);
        let payload: Vec<u8> = match topic {
            0 => motion.by_ref().take(6).flat_map(|axis| (axis as i16).to_le_bytes()).collect(),
            1 => [(level as f32 / 10.0).to_le_bytes(), (471_234_567 + count as u32).to_le_bytes()]
                .concat(),
            _ => [&(level as u16).to_le_bytes()[..], &[3, (count / 900) as u8, 1]].concat(),
        };
        (micros, topic, payload)
    })
}

/// A DataFlash log that goes on for ever. Only its start says how long its messages are.
pub fn dataflash() -> impl Iterator<Item = Vec<u8>> {
    let format = |(kind, len, letters): (u8, u8, &str)| {
        let mut message = [&[0xA3, 0x95, 128, kind, len][..], b"NAME", letters.as_bytes()].concat();
        message.resize(89, 0);
        message
    };
    let formats = [(128, 89, "BBnNZ"), (60, 23, "Qhhhhhh"), (61, 19, "QfL"), (62, 16, "QHBBB")];
    let message = |(micros, topic, payload): (u64, u8, Vec<u8>)| {
        [&[0xA3, 0x95, 60 + topic][..], &micros.to_le_bytes(), &payload].concat()
    };
    formats.map(format).into_iter().chain(topics().map(message))
}

/// Makes a message of its number, its time, its topic and its payload.
type Framing<'a> = &'a dyn Fn(u64, u64, u8, &[u8]) -> Vec<u8>;

/// Logs of about `count` messages each, by name, message by message.
pub fn messages(count: usize) -> Vec<(&'static str, Vec<Vec<u8>>)> {
    let each = |start: Vec<Vec<u8>>, frame: Framing<'_>| -> Vec<Vec<u8>> {
        let framed = (0..).zip(topics().take(count));
        let framed =
            framed.map(|(at, (micros, topic, payload))| frame(at, micros, topic, &payload));
        start.into_iter().chain(framed).collect()
    };
    let ulog = |_, micros: u64, topic: u8, payload: &[u8]| {
        [&[10 + payload.len() as u8, 0, b'D', topic, 0][..], &micros.to_le_bytes(), payload]
            .concat()
    };
    let tlog = |at, micros: u64, topic, payload: &[u8]| {
        [&(1_770_000_000_000_000 + micros).to_be_bytes()[..], &mavlink(1, at, topic, payload)]
            .concat()
    };
    let ubx_and_nmea = |at: u64, micros, topic, payload: &[u8]| {
        let second = (at / 4) as i64;
        let text = if at.is_multiple_of(4) {
            sentences(second, 950 + second % 7, second / 3)
        } else {
            String::new()
        };
        [ubx(micros, topic, payload), text.into_bytes()].concat()
    };
    let fit = |_, micros: u64, topic: u8, payload: &[u8]| {
        [&[topic][..], &(1_100_000_000 + micros as u32 / 2500).to_le_bytes(), payload].concat()
    };
    let own = |at: u64, _, topic: u8, payload: &[u8]| {
        let body = [&[at as u8, 0x10 + topic][..], payload].concat();
        let crc = Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&body);
        [&[0xAA, 0x55][..], &body, &crc.to_be_bytes()].concat()
    };
    vec![
        ("ulog", each(vec![b"ULog\x01\x12\x35\x01\0\0\0\0\0\0\0\0".to_vec()], &ulog)),
        ("dataflash", dataflash().take(count).collect()),
        ("mavlink-1", each(vec![], &|at, _, topic, payload| mavlink(1, at, topic, payload))),
        ("mavlink-2", each(vec![], &|at, _, topic, payload| mavlink(2, at, topic, payload))),
        ("tlog", each(vec![], &tlog)),
        ("ubx", each(vec![], &|_, micros, topic, payload| ubx(micros, topic, payload))),
        ("ubx-and-nmea", each(vec![], &ubx_and_nmea)),
        ("fit", each(fit_start(), &fit)),
        ("sync-word", each(vec![], &own)),
    ]
}

fn mavlink(version: u8, at: u64, id: u8, payload: &[u8]) -> Vec<u8> {
    let head = match version {
        1 => vec![0xFE, payload.len() as u8, at as u8, 1, 1, 26 + id],
        _ => vec![0xFD, payload.len() as u8, 0, 0, at as u8, 1, 1, 26 + id, 1, 0],
    };
    let summed = [&head[1..], payload, &[170 - 39 * id]].concat();
    let crc = Crc::<u16>::new(&CRC_16_MCRF4XX).checksum(&summed);
    [&head[..], payload, &crc.to_le_bytes()].concat()
}

fn ubx(micros: u64, id: u8, payload: &[u8]) -> Vec<u8> {
    let time = (micros as u32 / 1000).to_le_bytes();
    let body = [&[1, id, 4 + payload.len() as u8, 0][..], &time, payload].concat();
    let (a, b) =
        body.iter().fold((0, 0), |(a, b), &byte| (a + u32::from(byte), b + a + u32::from(byte)));
    [&[0xB5, 0x62][..], &body, &[a as u8, b as u8]].concat()
}

/// The header, and a definition for each topic: a timestamp, and one field of bytes.
fn fit_start() -> Vec<Vec<u8>> {
    let definition = |(topic, len): (u8, u8)| {
        vec![0x40 + topic, 0, 0, 20 + topic, 0, 2, 253, 4, 0x86, 0, len, 0x0D]
    };
    let mut start = vec![b"\x0C\x10\x40\0\0\0\0\0.FIT".to_vec()];
    start.extend([(0, 12), (1, 8), (2, 5)].map(definition));
    start
}

/// A logger's 24-byte C structs, for ever: a clock, six axes, a float, a voltage, a state and padding.
pub fn structs() -> impl Iterator<Item = Vec<u8>> {
    let (mut random, mut motion) = (Random(22), signals::motion());
    let (mut micros, mut heat) = (0u32, 5400 << 10);
    (0..).map(move |at: u32| {
        micros = micros.wrapping_add((1000 + random.normal(2)) as u32);
        heat += random.normal(30);
        let mut row = micros.to_le_bytes().to_vec();
        row.extend(motion.by_ref().take(6).flat_map(|axis| (axis as i16).to_le_bytes()));
        row.extend((((heat >> 10) + random.normal(1)) as f32 / 256.0).to_le_bytes());
        row.extend((4100 - (at / 9000 % 900) as u16).to_le_bytes());
        row.extend([(at / 50_000 % 3) as u8, 0]);
        row
    })
}

/// Files of about `rows` records of one length, by name.
pub fn fixed(rows: usize) -> Vec<(&'static str, Vec<u8>)> {
    let axes = |width: usize| {
        signals::motion()
            .take(6 * rows)
            .flat_map(move |axis| axis.to_le_bytes().into_iter().take(width))
    };
    let with_crc = |(at, level): (u16, i64)| {
        let row = [
            &at.to_be_bytes()[..],
            &(70_000 + level as i32).to_be_bytes(),
            &(level as i16 / 9).to_be_bytes(),
        ]
        .concat();
        [&row[..], &crc32fast::hash(&row).to_be_bytes()].concat()
    };
    let samples: Vec<u8> = axes(2).collect();
    let block = |(at, samples): (u32, &[u8])| {
        [b"BLOCK\x01\xF0\x33", &at.to_le_bytes()[..], b"\x7E\x81", samples].concat()
    };
    let heights = signals::swing(1).take(rows).flat_map(|height| (height as i16).to_be_bytes());
    let trace = signals::swing(1).take(rows).flat_map(|count| (count as f32).to_le_bytes());
    let nanos = |at: i64| (1_770_000_000_000_000_000 + at * 10_000_000).to_le_bytes();
    let record = |(at, level): (i64, i64)| {
        [&nanos(at)[..], &(level as f32 / 10.0).to_le_bytes(), &[1, 0, at as u8, 0]].concat()
    };
    let records = (0..).zip(signals::pulse().take(rows)).flat_map(record);
    vec![
        ("structs", b"LOG v1.2\n".iter().copied().chain(structs().take(rows).flatten()).collect()),
        (
            "big-endian-crc",
            [7; 5]
                .into_iter()
                .chain((0..=u16::MAX).zip(signals::pulse().take(rows)).flat_map(with_crc))
                .collect(),
        ),
        ("blocks", (0..).zip(samples.chunks(240)).flat_map(block).collect()),
        ("wfdb", samples.clone()),
        ("heights", heights.collect()),
        ("sac", [0xC6; 632].into_iter().chain(trace).collect()),
        ("edf", edf(b"0       ", 2, rows)),
        ("bdf", edf(b"\xFFBIOSEMI", 3, rows)),
        ("npy-times", npy("'<M8[ns]'", rows, (0..rows as i64).flat_map(|at| nanos(at + at / 70)))),
        (
            "npy-structs",
            npy("[('at', '<M8[ns]'), ('level', '<f4'), ('more', '<i2', (2,))]", rows, records),
        ),
    ]
}

fn npy(descr: &str, rows: usize, bytes: impl Iterator<Item = u8>) -> Vec<u8> {
    let text = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': ({rows},), }}");
    b"\x93NUMPY\x01\0\xB6\0"
        .iter()
        .copied()
        .chain(format!("{text:181}\n").bytes())
        .chain(bytes)
        .collect()
}

/// Three leads, of which the third follows from the others, and a slow signal.
fn edf(magic: &[u8], width: usize, rows: usize) -> Vec<u8> {
    let counts = format!("{:8}{:8}{:8}{:8}", "50", "50", "50", "2");
    let header = format!("{:176}{:52}{:<16}{:868}{counts}{:128}", "", "1280", rows / 50, "4", "");
    let one: Vec<i64> = signals::swing(1).take(rows).collect();
    let two: Vec<i64> = signals::motion().step_by(6).take(rows).map(|axis| axis / 4).collect();
    let record = |(one, two): (&[i64], &[i64])| {
        let three = one.iter().zip(two).map(|(one, two)| two - one / 2).collect();
        [one.to_vec(), two.to_vec(), three, vec![37, 37]].concat()
    };
    let samples = one.chunks_exact(50).zip(two.chunks_exact(50)).flat_map(record);
    let samples = samples.flat_map(|sample| sample.to_le_bytes().into_iter().take(width));
    magic.iter().copied().chain(header.bytes()).chain(samples).collect()
}

/// All of the above as whole files.
pub fn all(count: usize) -> Vec<(&'static str, Vec<u8>)> {
    let logs = messages(count).into_iter().map(|(name, messages)| (name, messages.concat()));
    logs.chain(fixed(count)).collect()
}
