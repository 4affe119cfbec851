//! What the fuzz targets check. Each function takes any bytes, and panics at a finding.
//!
//! The regular tests run them too, on the seeds and on mutations of the seeds.

mod archive;
mod dump;
mod journal;
mod parcels;

use embedded_io::{ErrorType, Read, Write};
use hufflet::bits::BitOrder;
use hufflet::code::DecodeTree;
use hufflet::contract::{Decoder, TableError, TableReader, Value};
use hufflet::packed::{
    BlockHead, Codebook, FileKind, Header, PacketReader, PacketWriter, Reader, StreamDecoder,
    summarize, unpack,
};
use hufflet_firmware::app;
use hufflet_firmware::link::{self, Job, Link, MAX_DATA, Numbered, Reply};

use crate::host::{self, Folder, Pair};
use crate::remote::frames;
use crate::signals::from_text;

pub use archive::{columns, compress, decompress, query};
pub use dump::dump;
pub use journal::journal;
pub use parcels::parcels;

/// Where an input is cut in two, for the targets that need two files.
pub const CUT: u8 = 0xFE;

/// The text reader: plain integers are read as they are, and what is read is read again the same.
pub fn text(data: &[u8]) {
    let plain = str::from_utf8(data).ok().and_then(|text| {
        text.lines().map(|line| line.parse::<i32>().ok().map(i64::from)).collect::<Option<Vec<_>>>()
    });
    let Ok(file) = host::convert("pack --threads 1", data, &[]) else {
        return assert_eq!(plain, None, "plain integers were refused");
    };
    let values = host::values_of(&file).unwrap();
    assert!(plain.is_none_or(|plain| plain == values));
    let written = host::convert("unpack --threads 1", &file, &[]).unwrap();
    assert_eq!(
        host::values_of(&host::convert("pack --threads 1", &written, &[]).unwrap()).unwrap(),
        values
    );
}

/// A table and a payload: the device's tree decoder and the host's fast decoder agree.
pub fn table(data: &[u8]) {
    let (table, payload) = cut(data);
    let (mut branches, mut values) =
        (vec![[0u32; 2]; table.len() + 1], vec![Value::default(); table.len()]);
    let mut tree = DecodeTree::new(&mut branches, &mut values);
    let layout = TableReader::<{ 1 << 16 }>::new().read_to_end(&mut { table }, &mut tree);
    let mut on_device = Vec::new();
    let decoded = layout.as_ref().map(|&layout| {
        Decoder::new(&tree, layout, BitOrder::MsbFirst)
            .read_to_end(&mut { payload }, |value| on_device.push(value.get()))
    });

    let pair = Pair { table: table.to_vec(), payload: payload.to_vec() };
    let on_host = host::decode_text(&pair);
    // The two part ways by design elsewhere: the host also takes words, and refuses binary files.
    let numeric = table.iter().all(|byte| b"0123456789 -\r\n".contains(byte));
    let has_entries =
        table.split(|&byte| byte == b'\n').any(|line| line.first().is_some_and(u8::is_ascii_digit));
    let only_spelling = matches!(
        layout,
        Err(hufflet::ReadError::Data(TableError::BadValue(_) | TableError::Tree(..)))
    );
    match (decoded, on_host) {
        (Ok(Ok(_)), Ok(text)) if numeric => assert_eq!(from_text(&text).unwrap(), on_device),
        (Ok(Err(error)), Ok(_)) if numeric => panic!("only the host took the payload: {error}"),
        (Err(error), Ok(_)) if numeric && !only_spelling => {
            panic!("only the host took the table: {error}")
        }
        (Ok(Ok(_)), Err(_)) if numeric && has_entries && is_clean(table) => {
            panic!("only the device took the pair");
        }
        _ => {}
    }
}

/// Whether every number is spelled the one way that makes equal values equal text.
fn is_clean(table: &[u8]) -> bool {
    let lines = String::from_utf8_lossy(table).replace('\r', "\n");
    let mut symbols = lines.lines().filter_map(|line| line.split_whitespace().next());
    symbols.all(|symbol| symbol.parse::<i64>().is_ok_and(|value| value.to_string() == symbol))
}

/// A packed file whose checksums have been made right: all three decoders agree.
pub fn packed(data: &[u8]) {
    let file = resealed(FileKind::Packed, data);
    let in_place = Reader::<i32, 16>::new(&file).into_iter().collect::<Result<Vec<_>, _>>();
    let (mut codebook, mut chunk, mut source, mut streamed) =
        (vec![0; file.len()], [0; 7], &file[..], Vec::new());
    let mut decoder = StreamDecoder::<i32, 16>::new(&mut codebook);
    while let Ok(count @ 1..) = decoder.read(&mut source, &mut chunk) {
        streamed.extend_from_slice(&chunk[..count]);
    }
    assert_eq!(in_place.as_ref().ok(), decoder.is_finished().then_some(&streamed));
    // `unpack` checks the whole codebook first, so it may refuse more, but never less.
    if let Ok(values) = unpack::<i32>(&file) {
        assert_eq!(in_place.as_ref(), Ok(&values));
        let mut reader = Reader::<i32, 16>::new(&file);
        reader.seek(values.len() as u64 / 2).unwrap();
        assert_eq!(reader.into_iter().next(), values.get(values.len() / 2).copied().map(Ok));
    }
    let _ = summarize(&file);
    let folder = Folder::with(&[("in", &file)]).unwrap();
    let verified = folder.run("verify @in --threads 1").is_ok();
    assert_eq!(verified, folder.run("unpack @in --salvage --threads 1 -o /dev/null").is_ok());
}

/// A codebook whose checksum has been made right, and bytes to read as a packet and to write.
pub fn packets(data: &[u8]) {
    let (len, rest) = data.split_first().unwrap_or((&0, &[]));
    let (bytes, file) = rest.split_at(rest.len().min((*len).into()));
    let file = resealed(FileKind::Codebook, file);
    let Ok(codebook) = Codebook::new(&file) else {
        return;
    };
    let tagged = [&(codebook.tag() << 4).to_be_bytes(), bytes].concat();
    if let Ok(reader) = PacketReader::<i32, 16>::new(&codebook, &tagged) {
        let (remaining, read) = (reader.remaining(), reader.collect::<Result<Vec<_>, _>>());
        assert!(read.is_err() || read.is_ok_and(|values| values.len() == remaining));
    }

    let mut buffer = [0; 80];
    let Ok(mut writer) = PacketWriter::<i16, 16>::new(&codebook, &mut buffer) else {
        return;
    };
    let samples: Vec<i16> = bytes
        .iter()
        .map(|&byte| i16::from(byte.cast_signed()).wrapping_pow(1 + u32::from(byte % 3)))
        .collect();
    let rows = samples
        .chunks_exact(codebook.channels())
        .take_while(|row| writer.push(row).is_ok())
        .count();
    let read = PacketReader::<i16, 16>::new(&codebook, writer.packet())
        .and_then(Iterator::collect::<Result<Vec<_>, _>>);
    // The host checks the shortcuts against the codes; a device trusts them.
    if summarize(&file).is_ok() {
        assert_eq!(read.as_deref(), Ok(&samples[..rows * codebook.channels()]));
    }
}

/// The firmware's link: after any bytes, raw or framed as a job's input, the next job works.
pub fn link(data: &[u8]) {
    let Some((&kind, data)) = data.split_first() else {
        return;
    };
    let jobs = [
        Job::DecodePair { lsb_first: kind > 127 },
        Job::EncodePair,
        Job::DecodePacked,
        Job::WritePackets { size: kind },
    ];
    let first = match jobs.get(usize::from(kind % 5)) {
        Some(&job) => frames(job, &<[&[u8]; 2]>::from(cut(data)), MAX_DATA).concat(),
        None => [data, &[0]].concat(),
    };
    let input = [
        first,
        frames(Job::DecodePair { lsb_first: false }, &[b"4 1\n5 0\n", &[0xF1]], 3).concat(),
    ]
    .concat();

    let mut output = serve(&input);
    let replies = output.split_mut(|&byte| byte == 0).filter(|frame| !frame.is_empty());
    let replies: Vec<Reply<'_>> = replies
        .map(|frame| link::decode::<Numbered<_>>(frame).expect("a whole frame").message)
        .collect();
    let [.., Reply::Values(values), Reply::Finished(Ok(_)), Reply::Ready] = &replies[..] else {
        panic!("the next job failed: {:?}", replies.iter().rev().take(3).collect::<Vec<_>>());
    };
    assert_eq!(values[..], [4, 4, 4, 4, 5, 5, 5, 4]);
}

/// All that the demo's jobs send in reply to `input`, run on the host.
pub fn serve(input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    let mut link = Link::new(Wire { input, output: &mut output });
    while let Some(job) = link.next_job() {
        let outcome = job.and_then(|job| app::run(job, &mut link, |work| (work(), 0).1));
        link.finish(outcome);
    }
    output
}

struct Wire<'a> {
    input: &'a [u8],
    output: &'a mut Vec<u8>,
}

impl ErrorType for Wire<'_> {
    type Error = core::convert::Infallible;
}

impl Read for Wire<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Self::Error> {
        self.input.read(buffer)
    }
}

impl Write for Wire<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        self.output.write(bytes)
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

fn cut(data: &[u8]) -> (&[u8], &[u8]) {
    data.iter()
        .position(|&byte| byte == CUT)
        .map_or((data, &[]), |at| (&data[..at], &data[at + 1..]))
}

/// Makes every checksum right, so that mutations reach the code behind them.
fn resealed(kind: FileKind, data: &[u8]) -> Vec<u8> {
    let mut file = data.to_vec();
    let Some(header) =
        Header::parse(kind, data).ok().filter(|header| header.head_len() <= data.len())
    else {
        return file;
    };
    let seal = |bytes: &mut [u8], so_far: u32| {
        let (bytes, stored) = bytes.split_last_chunk_mut().expect("room for a checksum");
        let mut hasher = crc32fast::Hasher::new_with_initial(so_far);
        hasher.update(bytes);
        *stored = hasher.finalize().to_le_bytes();
        u32::from_le_bytes(*stored)
    };
    let (head, mut rest) = file.split_at_mut(header.head_len());
    let head_checksum = seal(head, 0);
    while let Some(block) =
        BlockHead::parse(&header, rest).and_then(|head| rest.split_off_mut(..head.block_len()))
    {
        seal(block, head_checksum);
    }
    if let Some(end_mark) = rest.first_chunk_mut() {
        *end_mark = head_checksum.to_le_bytes();
    }
    file
}

/// Valid inputs for each target to start from, by the target's name.
pub fn seeds() -> anyhow::Result<Vec<(&'static str, Vec<u8>)>> {
    use crate::signals::{pulse, showers, swing, to_text};
    let columns: Vec<i64> = showers().zip(swing(10)).flat_map(<[i64; 2]>::from).take(400).collect();
    let (columns, pulse) = (
        to_text(&columns).into_bytes(),
        to_text(&pulse().take(9000).collect::<Vec<_>>()).into_bytes(),
    );
    let pair = [
        &b"2 000\n9 001\n0 01\n-5 10\n446 110\n34 111\n"[..],
        &[CUT, 0x64, 0xCB, 0x5F, 0x7D, 0xC8],
    ]
    .concat();
    let deep =
        [format!("1 1\n2 {}\n3 01\n", "0".repeat(70)).as_bytes(), &[CUT, 0x80], &[0; 8], &[0x7F]]
            .concat();
    let small = host::convert("pack --channels 2 --block-rows 90", &columns, &[])?;
    let codebook = |options: &str, text: &[u8]| {
        host::convert(&format!("train {options}"), text, &[])
            .map(|file| [&[20; 21][..], &file].concat())
    };
    let seeds = vec![
        ("text", b"# log\r\n\"a\";b\r\n1;-2,0\r\n+3;4e2;\r\n".to_vec()),
        ("text", b"12\n-345\n2147483647\n0\n".to_vec()),
        ("text", b"\xFF\xFE1\0\t\x002\0\n\0".to_vec()),
        ("text", b"at,v\n2026-03-01 10:00:00.5,1.25\n2026-03-01 10:00:01,-3e-2\n".to_vec()),
        ("table", pair.clone()),
        ("table", deep),
        ("packed", small.clone()),
        ("packed", host::convert("pack", &pulse, &[])?),
        ("packets", codebook("", &pulse)?),
        ("packets", codebook("--channels 2 --max-codebook 200", &columns)?),
        ("link", [&[0][..], &pair].concat()),
        ("link", vec![1, 7, 0, 0, 0, 9, 0, 0, 0, CUT, 7, 0, 0, 0]),
        ("link", [&[2][..], &small].concat()),
        ("link", [vec![4], frames(Job::DecodeAsset, &[], 1).concat()].concat()),
    ];
    Ok([seeds, archive::seeds()?, dump::seeds()?, journal::seeds()?, parcels::seeds()?].concat())
}

/// A target's check.
pub type Check = fn(&[u8]);

/// Every target, by name.
pub const TARGETS: [(&str, Check); 12] = [
    ("text", text),
    ("table", table),
    ("packed", packed),
    ("packets", packets),
    ("dump", dump),
    ("journal", journal),
    ("parcels", parcels),
    ("link", link),
    ("compress", compress),
    ("decompress", decompress),
    ("columns", columns),
    ("query", query),
];
