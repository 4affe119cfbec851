//! Codebooks that have their checksum right, but say something else than they should.

use hufflet::packed::*;

use crate::packed::noise;

fn resealed(mut head: Vec<u8>) -> Vec<u8> {
    let (bytes, stored) = head.split_last_chunk_mut().unwrap();
    *stored = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(bytes).to_le_bytes();
    head
}

/// A codebook file of one channel, its samples, and where its model starts.
fn trained(spread: u32) -> (Vec<u8>, Vec<i16>, usize) {
    let mut next = noise(8);
    let samples: Vec<i16> = (0..3000).map(|_| (next() % spread + next() % spread) as i16).collect();
    let file = train(&[&samples], &Options::default()).unwrap();
    let header = Header::parse(FileKind::Codebook, &file).unwrap();
    let model = header.head_len() - 4 - 1 - header.codebook_len() + 2;
    (file, samples, model)
}

#[test]
fn whatever_the_host_accepts_a_device_codes_rightly() {
    for spread in [6, 900] {
        let (file, mut samples, model) = trained(spread);
        samples.truncate(300);
        samples.extend([i16::MIN, i16::MAX, -70, 4000]);
        let mut refused = 0;
        for bit in 8 * model..8 * (file.len() - 5) {
            let mut changed = file.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            let changed = resealed(changed);
            if summarize(&changed).is_err() {
                refused += 1;
                continue;
            }
            let codebook = Codebook::new(&changed).unwrap();
            let mut buffer = [0; 2000];
            let mut writer = PacketWriter::<i16>::new(&codebook, &mut buffer).unwrap();
            let sent = samples.iter().take_while(|&&sample| writer.push(&[sample]).is_ok()).count();
            let read = PacketReader::<i16>::new(&codebook, writer.packet()).unwrap();
            assert!(read.map(Result::unwrap).eq(samples[..sent].iter().copied()), "bit {bit}");
        }
        assert!(refused > 3 * file.len());
    }
}

#[test]
fn a_write_shortcut_whose_length_overflows_is_refused() {
    // One context with a bin of 24 raw bits behind a code of 9: 33 bits, which five bits hold as 1.
    let mut code = Vec::new();
    for len in 1..=8 {
        code.extend([len, 1, 0, 100 + len]);
    }
    code.extend([9, 2, 24, 0, 31, 0]);
    let with_cell = |cell: [u8; 4]| {
        let mut file = b"\x89HFB\x01\x00\x05\x01".to_vec();
        let codebook_len = 2 + 6 + 2 + 516 + code.len();
        file.extend([codebook_len as u8 | 0x80, (codebook_len >> 7) as u8, 1, 0, 0]);
        file.extend([2, 0, 0, 0x10, 1, 0, 0, 0, 6, 2]);
        file.extend([[0; 4], cell].concat());
        file.extend([0; 4 * 127]);
        file.extend(&code);
        file.extend([0; 5]);
        summarize(&resealed(file)).map(drop)
    };
    assert_eq!(with_cell([0; 4]), Ok(()));
    assert_eq!(with_cell([33, 0, 0, 0]), Err(Error::InvalidCodebook));
    assert_eq!(with_cell([33, 1, 0, 0]), Err(Error::InvalidCodebook));
}

#[test]
fn an_unknown_order_or_form_is_refused_by_name() {
    let (file, _, model) = trained(6);
    let changed = |at: usize, byte: u8| {
        let mut file = file.clone();
        file[at] = byte;
        resealed(file)
    };
    assert_eq!(Codebook::new(&changed(model, 4)).err(), Some(Error::UnknownOrder(4)));
    assert_eq!(summarize(&changed(model, 9)), Err(Error::UnknownOrder(9)));
    assert_eq!(Form::of(&changed(file.len() - 5, 77)), Err(Error::UnknownForm(77)));
}
