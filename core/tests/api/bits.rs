use hufflet::bits::{BitOrder, BitReader, BitWriter};
use proptest::collection::vec;
use proptest::prelude::*;

#[test]
fn the_orders_mirror_each_byte() {
    for (order, expected) in
        [(BitOrder::MsbFirst, [0xD0, 0x80]), (BitOrder::LsbFirst, [0x0B, 0x01])]
    {
        let mut bytes = [0; 2];
        let mut writer = BitWriter::new(&mut bytes[..], order);
        writer.write(0b1_1010_0001, 9).unwrap();
        assert_eq!(writer.padding(), 7);
        writer.finish().unwrap();
        assert_eq!(bytes, expected);
    }
}

#[test]
fn a_full_slice_is_an_error() {
    assert!(BitWriter::new(&mut [0u8; 1][..], BitOrder::MsbFirst).write(0, 16).is_err());
}

#[test]
fn a_short_read_takes_nothing() {
    let mut reader = BitReader::new(&[0xA5], BitOrder::MsbFirst);
    assert_eq!([reader.read(9), reader.read(8), reader.read(1)], [None, Some(0xA5), None]);
}

proptest! {
    #![proptest_config(crate::seeded(128))]

    #[test]
    fn fields_come_back(fields in vec((any::<u32>(), 0..=32u8), 0..50), lsb: bool) {
        let order = if lsb { BitOrder::LsbFirst } else { BitOrder::MsbFirst };
        let mut bytes = [0; 200];
        let mut writer = BitWriter::new(&mut bytes[..], order);
        fields.iter().for_each(|&(bits, count)| writer.write(bits, count).unwrap());
        writer.finish().unwrap();
        let mut reader = BitReader::new(&bytes, order);
        for (bits, count) in fields {
            assert_eq!(reader.read(count), Some((u64::from(bits) % (1 << count)) as u32));
        }
    }
}
