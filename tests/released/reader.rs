//! Reads a file with every decoder of the core that it is built against.
//!
//! `reader FILE.hfl` prints the values. `reader FILE.hfb VALUES` prints them as packets of 80 bytes
//! in hexadecimal, after reading each back.

use std::{env, fs};

use hufflet::packed::{
    Codebook, Form, PacketReader, PacketWriter, Reader, Sample, SampleType, StreamDecoder,
    summarize, unpack,
};

fn main() {
    let files: Vec<Vec<u8>> = env::args().skip(1).map(|path| fs::read(path).unwrap()).collect();
    summarize(&files[0]).unwrap();
    Form::of(&files[0]).unwrap();
    match &files[..] {
        [file] if unpack::<i32>(file).is_ok() => print_values::<i32>(file),
        [file] => print_values::<u32>(file),
        [codebook, values] => {
            let codebook = Codebook::new(codebook).unwrap();
            let values = str::from_utf8(values).unwrap();
            match codebook.sample_type() {
                SampleType::I16 => print_packets::<i16>(&codebook, values),
                SampleType::I32 => print_packets::<i32>(&codebook, values),
                _ => print_packets::<u32>(&codebook, values),
            }
        }
        _ => panic!("usage: reader FILE.hfl | reader FILE.hfb VALUES"),
    }
}

fn print_values<T: Sample + PartialEq + ToString>(file: &[u8]) {
    let values = unpack::<T>(file).unwrap();
    assert!(Reader::<T, 16>::new(file).into_iter().map(Result::unwrap).eq(values.iter().copied()));

    let mut codebook = vec![0; 1 << 16];
    let mut decoder = StreamDecoder::<T, 16>::new(&mut codebook);
    let mut source = file;
    let mut chunk = [T::default(); 16];
    let mut streamed = Vec::new();
    while let count @ 1.. = decoder.read(&mut source, &mut chunk).unwrap() {
        streamed.extend_from_slice(&chunk[..count]);
    }
    assert!(streamed == values);
    print!("{}", values.iter().map(|value| value.to_string() + "\n").collect::<String>());
}

fn print_packets<T: Sample + PartialEq + std::str::FromStr>(codebook: &Codebook<'_>, values: &str) {
    let values: Vec<T> = values.lines().map(|line| line.parse().ok().unwrap()).collect();
    let mut rest = &values[..];
    while !rest.is_empty() {
        let mut buffer = [0; 80];
        let mut writer = PacketWriter::<T, 16>::new(codebook, &mut buffer).unwrap();
        let rows = rest.chunks(codebook.channels()).take_while(|row| writer.push(row).is_ok());
        let sent = rest.split_off(..rows.count() * codebook.channels()).unwrap();
        let read = PacketReader::<T, 16>::new(codebook, writer.packet()).unwrap();
        assert!(read.map(Result::unwrap).eq(sent.iter().copied()));
        println!(
            "{}",
            writer.packet().iter().map(|byte| format!("{byte:02x}")).collect::<String>()
        );
    }
}
