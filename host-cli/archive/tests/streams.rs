//! The crate's streams, as a program uses them.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use hufflet_archive::{Decoder, Encoder, Error, InvalidRecord, Options, Record, decompress};

/// Ten flushed pieces of text, their archive, and where each frame starts.
fn flushed() -> (Vec<u8>, Vec<u8>, Vec<usize>) {
    let text: String = (0..5000).map(|at| format!("{at:04},{:04}\n", at * at % 9973)).collect();
    let mut encoder = Encoder::new(Vec::new());
    let mut starts = Vec::new();
    for piece in text.as_bytes().chunks(5000) {
        starts.push(encoder.get_mut().len());
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    assert_eq!(encoder.stored(), 50_000);
    starts.push(encoder.get_mut().len());
    (text.into_bytes(), encoder.finish().unwrap(), starts)
}

fn named(error: io::Error) -> Error {
    error.downcast().unwrap()
}

#[test]
fn the_bytes_depend_neither_on_the_threads_nor_on_the_writes() {
    let text: String = (0..450_000).map(|at| format!("{at},the same few words again\n")).collect();
    let archives = [(1, usize::MAX), (3, 70_001), (0, 4 << 20)].map(|(threads, piece)| {
        let mut encoder = Encoder::with_options(Vec::new(), Options::default().threads(threads));
        text.as_bytes().chunks(piece).for_each(|piece| encoder.write_all(piece).unwrap());
        encoder.finish().unwrap()
    });
    assert!(archives.iter().all(|archive| *archive == archives[0]));

    let mut decoder =
        Decoder::with_options(Cursor::new(&archives[0]), Options::default().threads(3));
    for start in [9 << 20, 5, 4 << 20] {
        decoder.seek(SeekFrom::Start(start)).unwrap();
        assert!(io::read_to_string(&mut decoder).unwrap() == text[start as usize..]);
    }
}

#[test]
fn what_was_flushed_is_given_before_the_end_is_missed() {
    let (text, archive, starts) = flushed();
    let mut decoder = Decoder::new(&archive[..starts[3]]);
    let mut read = Vec::new();
    let error = decoder.read_to_end(&mut read).unwrap_err();
    assert_eq!((error.kind(), &read[..]), (ErrorKind::UnexpectedEof, &text[..15_000]));
    assert_eq!(named(error), Error::Unfinished { chunk: 3, offset: starts[3] as u64 });
    assert!(decoder.read(&mut [0]).is_err());
    assert_eq!(decompress(b"text"), Err(Error::NotAnArchive));
}

#[test]
fn seeks_agree_with_a_cursor_across_joined_archives() {
    let (text, archive, _) = flushed();
    let mut file = Cursor::new([b"some header", &archive[..], &archive].concat());
    file.set_position(11);
    let (mut ours, mut plain) = (Decoder::new(file), Cursor::new(text.repeat(2)));
    for step in 0..300i64 {
        let distance = step * step * 7919 % 60_000 / 500 * 500;
        let from = match step % 4 {
            0 => SeekFrom::Start(2 * distance as u64),
            1 => SeekFrom::End(1000 - 2 * distance),
            2 => SeekFrom::Current(distance - 30_001),
            _ => SeekFrom::Current(-9),
        };
        assert_eq!(ours.seek(from).ok(), plain.seek(from).ok(), "{from:?}");
        let some = |reader: &mut dyn Read| io::read_to_string(reader.take(700)).unwrap();
        assert_eq!(some(&mut ours), some(&mut plain), "{from:?}");
    }
}

struct Counted<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|count| self.1.set(self.1.get() + count))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.0.seek(from)
    }
}

#[test]
fn a_seek_reads_only_the_heads_and_the_chunk_that_it_needs() {
    let (text, mut archive, starts) = flushed();
    archive[starts[2] - 9] ^= 1;
    let count = Cell::new(0);
    let options = Options::default().threads(4);
    let mut decoder = Decoder::with_options(Counted(Cursor::new(&archive), &count), options);
    let mut line = [0; 10];
    decoder.seek(SeekFrom::Start(41_000)).and_then(|_| decoder.read_exact(&mut line)).unwrap();
    assert_eq!(line, text[41_000..41_010]);
    assert!(count.get() <= 9 * 48 + starts[9] - starts[8]);

    decoder.seek(SeekFrom::Start(6000)).unwrap();
    let damaged = Error::Damaged { chunk: 1, offset: starts[1] as u64 };
    assert_eq!(named(decoder.read(&mut line).unwrap_err()), damaged);
    decoder.rewind().and_then(|()| decoder.read_exact(&mut line)).unwrap();
    assert_eq!(line, text[..10]);
}

#[test]
fn a_salvage_reads_and_seeks_in_what_is_intact() {
    let (text, mut archive, starts) = flushed();
    archive[starts[1] + 12] ^= 1;
    let mut decoder = Decoder::with_options(Cursor::new(archive), Options::default().salvage(true));
    let rest = io::read_to_string(&mut decoder).unwrap();
    assert!(rest.as_bytes() == [&text[..5000], &text[10_000..]].concat());
    let missing = Error::Missing { chunks: 1..2, bytes: 5000..10_000 };
    assert_eq!(decoder.take_damage().last(), Some(&missing));
    assert_eq!(decoder.seek(SeekFrom::End(-40_000)).unwrap(), 5000);
    assert!(io::read_to_string(&mut decoder).unwrap() == rest[5000..]);
}

#[test]
fn no_seek_gives_wrong_bytes_whichever_bit_of_a_head_is_flipped() {
    let (text, archive, starts) = flushed();
    for bit in 0..8 * 24 {
        let mut flipped = archive.clone();
        flipped[starts[4] + bit / 8] ^= 1 << (bit % 8);
        for start in [21_000, 26_000, 49_000] {
            let mut decoder = Decoder::new(Cursor::new(&flipped));
            let mut line = [0; 10];
            let read = decoder.seek(SeekFrom::Start(start)).and_then(|_| decoder.read(&mut line));
            assert!(read.is_err() || line == text[start as usize..][..10], "bit {bit}");
        }
    }
}

#[test]
fn a_failed_write_is_never_followed_by_a_whole_looking_end() {
    let mut room = [0; 20];
    let mut encoder = Encoder::new(&mut room[..]);
    encoder.write_all(b"more than there is room for").unwrap();
    assert_eq!(encoder.flush().unwrap_err().kind(), ErrorKind::WriteZero);
    assert!(encoder.finish().unwrap_err().to_string().contains("an earlier write failed"));
}

#[test]
fn a_record_names_the_field_that_is_wrong() {
    assert_eq!("u32, 2i16be".parse::<Record>(), "u32le,i16be,i16be".parse());
    for wrong in ["", "3", "0u8", "u12", "f8", "int", "é"] {
        let unknown = InvalidRecord::UnknownField(wrong.to_owned());
        assert_eq!(format!("u8,{wrong}").parse::<Record>(), Err(unknown));
    }
    assert_eq!("65536u8,u8".parse::<Record>(), Err(InvalidRecord::TooManyFields));
}

#[test]
fn only_text_keeps_an_unfinished_line_back() {
    let wide = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let long = vec![b'7'; 5000];
    for (written, stored) in [
        (&b"1,2\r\n3,"[..], 5),
        (b"1,2\r3,", 4),
        (b"1,2", 0),
        (&long, 5000),
        (b"\x01\x02\nbinary", 9),
        (&wide("1,2\n3,"), 8),
    ] {
        let mut encoder = Encoder::new(Vec::new());
        encoder.write_all(written).and_then(|()| encoder.flush_lines()).unwrap();
        assert_eq!(encoder.stored(), stored);
        assert_eq!(hufflet_archive::decompress(&encoder.finish().unwrap()).unwrap(), written);
    }
}
