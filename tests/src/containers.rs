//! Generated files that hold several things, framed as each format's specification says.

use std::fmt::Write;

use crate::records::{self, topics};
use crate::signals::{self, Random};

/// Makes a message of its number, its time, its topic and its data.
type Framing = fn(u32, u64, u8, &[u8]) -> Vec<u8>;

/// One file for each splitter that goes by a magic, with about `count` messages.
pub fn framed(count: usize) -> Vec<(&'static str, Vec<u8>)> {
    let each = |frame: Framing| {
        let messages = (0..).zip(topics().take(count));
        Vec::from_iter(messages.map(|(at, (micros, topic, data))| frame(at, micros, topic, &data)))
    };
    let pcap_head = b"\xD4\xC3\xB2\xA1\x02\0\x04\0\0\0\0\0\0\0\0\0\xFF\xFF\0\0\x01\0\0\0";
    let section = [0x0A0D_0D0A, 28, 0x1A2B_3C4D, 1, u32::MAX, u32::MAX, 28];
    let files: [(_, &[u8], _); 6] = [
        ("mcap", b"\x89MCAP0\r\n", in_chunks(&each(mcap_message), mcap_chunk)),
        ("rosbag", b"#ROSBAG V2.0\n", in_chunks(&each(bag_message), bag_chunk)),
        ("pcap", pcap_head, each(pcap_record)),
        ("pcapng", &words(&section), each(pcapng_block)),
        ("sqlite", b"SQLite format 3\0", in_chunks(&each(sqlite_cell), sqlite_page)),
        ("tdms", b"", tdms_segments(count)),
    ];
    files.map(|(name, head, pieces)| (name, [head, &pieces.concat()].concat())).into()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// `bytes` behind their length.
fn counted(bytes: &[u8]) -> Vec<u8> {
    [&words(&[bytes.len() as u32]), bytes].concat()
}

fn in_chunks(messages: &[Vec<u8>], chunk: fn(&[Vec<u8>]) -> Vec<u8>) -> Vec<Vec<u8>> {
    messages.chunks(120).map(chunk).collect()
}

fn mcap_record(opcode: u8, body: &[u8]) -> Vec<u8> {
    [&[opcode][..], &(body.len() as u64).to_le_bytes(), body].concat()
}

fn mcap_message(at: u32, micros: u64, topic: u8, data: &[u8]) -> Vec<u8> {
    let time = (1000 * micros).to_le_bytes();
    mcap_record(5, &[&[topic, 0][..], &at.to_le_bytes(), &time, &time, data].concat())
}

fn mcap_chunk(messages: &[Vec<u8>]) -> Vec<u8> {
    let records = messages.concat();
    let len = (records.len() as u64).to_le_bytes();
    mcap_record(6, &[&[0; 16][..], &len, &[0; 8], &len, &records].concat())
}

fn bag_record(fields: &[&[u8]], data: &[u8]) -> Vec<u8> {
    [counted(&Vec::from_iter(fields.iter().flat_map(|field| counted(field)))), counted(data)]
        .concat()
}

fn bag_message(_: u32, micros: u64, topic: u8, data: &[u8]) -> Vec<u8> {
    let time = words(&[(micros / 1_000_000) as u32, (micros % 1_000_000 * 1000) as u32]);
    let connection = [&b"conn="[..], &[topic, 0, 0, 0]].concat();
    bag_record(&[b"op=\x02", &connection, &[&b"time="[..], &time].concat()], data)
}

fn bag_chunk(messages: &[Vec<u8>]) -> Vec<u8> {
    bag_record(&[b"op=\x05", b"compression=none"], &messages.concat())
}

/// An Ethernet frame with a UDP packet.
fn packet(at: u32, topic: u8, data: &[u8]) -> Vec<u8> {
    let len = data.len() as u8;
    let ip = [0x45, 0, 0, 28 + len, (at >> 8) as u8, at as u8, 0x40, 0, 64, 17, 0, 0];
    let udp = [10, 0, 0, 7, 10, 0, 0, 1, 29, 78, 29, 78 + topic, 0, 8 + len, 0, 0];
    [&[2; 12][..], &[8, 0], &ip, &udp, data].concat()
}

fn pcap_record(at: u32, micros: u64, topic: u8, data: &[u8]) -> Vec<u8> {
    let packet = packet(at, topic, data);
    let time = [(micros / 1_000_000) as u32, (micros % 1_000_000) as u32];
    [words(&time), words(&[packet.len() as u32; 2]), packet].concat()
}

fn pcapng_block(at: u32, micros: u64, topic: u8, data: &[u8]) -> Vec<u8> {
    let mut packet = packet(at, topic, data);
    let len = packet.len() as u32;
    packet.resize(packet.len().next_multiple_of(4), 0);
    let whole = 32 + packet.len() as u32;
    [words(&[6, whole, 0, (micros >> 32) as u32, micros as u32, len, len]), packet, words(&[whole])]
        .concat()
}

/// A row of a null for its id, the topic, the time and a blob.
fn sqlite_cell(at: u32, micros: u64, topic: u8, data: &[u8]) -> Vec<u8> {
    let (id, len) = (at + (1 << 14), data.len() as u8);
    let id = [0x80 | (id >> 14) as u8, 0x80 | (id >> 7) as u8, id as u8 & 0x7F];
    let time = (1_770_000_000_000_000 + micros).to_be_bytes();
    [&[14 + len][..], &id, &[5, 0, 1, 6, 12 + 2 * len, 2 + topic], &time, data].concat()
}

/// A leaf, whose cells fill it from its end.
fn sqlite_page(cells: &[Vec<u8>]) -> Vec<u8> {
    let (mut page, mut start) = (vec![0; 4096], 4096);
    page[..5].copy_from_slice(&[13, 0, 0, 0, cells.len() as u8]);
    for (at, cell) in cells.iter().enumerate() {
        start -= cell.len();
        page[start..][..cell.len()].copy_from_slice(cell);
        page[8 + 2 * at..][..2].copy_from_slice(&(start as u16).to_be_bytes());
    }
    page
}

/// Two channels of doubles, in segments of uneven length.
fn tdms_segments(count: usize) -> Vec<Vec<u8>> {
    let (mut random, mut pulse, mut swing) = (Random(31), signals::pulse(), signals::swing(9));
    let segment = |_| {
        let len = 40 + random.below(20) as usize;
        let channel = |path: &[u8]| [counted(path), words(&[20, 10, 1, len as u32, 0, 0])].concat();
        let metadata =
            [words(&[2]), channel(b"/'run'/'pulse'"), channel(b"/'run'/'swing'")].concat();
        let volts = pulse.by_ref().take(len).map(|count| count as f64 * 0.000_488_3 - 0.21);
        let volts = volts.chain(swing.by_ref().take(len).map(|count| count as f64 * 0.001_17));
        let values = Vec::from_iter(volts.flat_map(f64::to_le_bytes));
        let lens = [(metadata.len() + values.len()) as u32, 0, metadata.len() as u32, 0];
        [b"TDSm".to_vec(), words(&[0x0E, 4713]), words(&lens), metadata, values].concat()
    };
    (0..count / 25).map(segment).collect()
}

/// Arrays of so many `values` and of different types, as MATLAB and HDF5 hold them.
pub fn arrays(values: usize) -> [Vec<u8>; 4] {
    let volts = signals::pulse().map(|count| count as f64 * 0.000_488_3 - 0.21);
    let levels = signals::swing(9).map(|count| (count as f64 * 0.001_17) as f32);
    [
        volts.take(values).flat_map(f64::to_le_bytes).collect(),
        signals::voice()
            .take(2 * values)
            .flat_map(|sample| (sample as i16).to_be_bytes())
            .collect(),
        levels.take(values).flat_map(f32::to_le_bytes).collect(),
        records::structs().take(values / 2).flatten().collect(),
    ]
}

/// `parts` end to end, each behind a short header.
pub fn labelled(parts: &[Vec<u8>]) -> Vec<u8> {
    let with_header = |part: &Vec<u8>| [&b"\x0E\0\0\0an array, of:"[..], &counted(part)].concat();
    parts.iter().flat_map(with_header).collect()
}

/// A tar of files with these contents.
pub fn tar(members: &[Vec<u8>]) -> Vec<u8> {
    let mut tar = Vec::new();
    for (number, member) in members.iter().enumerate() {
        let mut header = [0; 512];
        let mut put =
            |at: usize, text: &str| header[at..][..text.len()].copy_from_slice(text.as_bytes());
        put(0, &format!("file-{number}"));
        put(124, &format!("{:011o}", member.len()));
        put(148, "        0");
        put(257, "ustar\x0000");
        let sum: u32 = header.iter().copied().map(u32::from).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        tar.extend(header.iter().chain(member));
        tar.resize(tar.len().next_multiple_of(512), 0);
    }
    tar.extend([0; 1024]);
    tar
}

/// Text with digits of fixed width, and with counts times a gain, by name.
pub fn texts(rows: usize) -> Vec<(&'static str, Vec<u8>)> {
    let lines = |line: &dyn Fn(i64, i64, i64) -> String| {
        let rows = (0..rows as i64).zip(signals::pulse().zip(signals::swing(9)));
        rows.fold(String::new(), |mut text, (at, (pulse, swing))| {
            writeln!(text, "{}", line(at, pulse, swing)).expect("a string takes all");
            text
        })
    };
    let igc = |at: i64, pulse: i64, swing: i64| {
        let time = format!("{:02}{:02}{:02}", 9 + at / 3600 % 14, at / 60 % 60, at % 60);
        let (north, east) = (5_030_000 + swing, 710_000 + 3 * at);
        format!("B{time}{north:07}N{east:08}EA{:05}{:05}", pulse - 1000, 1500 + swing / 8)
    };
    let volts = |count: i64| count as f64 * 0.000_488_312_7 - 0.21;
    [
        ("igc", lines(&igc)),
        ("gain-fixed", lines(&|at, _, swing| format!("{at},{:.7}", volts(swing)))),
        ("gain-exponents", lines(&|at, _, swing| format!("{at},{:.8e}", volts(swing)))),
        ("gain-shortest", lines(&|at, _, swing| format!("{at},{}", volts(swing)))),
        ("gain-17-digits", lines(&|at, _, swing| format!("{at},{:.16e}", volts(swing)))),
    ]
    .map(|(name, text)| (name, text.into_bytes()))
    .into()
}

/// All of those with about `count` messages, values or rows, by name.
pub fn all(count: usize) -> Vec<(&'static str, Vec<u8>)> {
    [framed(count), vec![("arrays", labelled(&arrays(4 * count)))], texts(count)].concat()
}
