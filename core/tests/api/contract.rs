use hufflet::bits::BitOrder;
use hufflet::code::*;
use hufflet::contract::*;
use hufflet::heap::BinaryHeap;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::code::{fibonacci, optimal_bits};

const EXAMPLE: &str = "2 000\n999999 001\n0 01\n2245 10\n446 110\n34 111\n";
type Decoded = Result<(Vec<i64>, u8), DecodeError>;

fn with_table<T>(
    table: &str,
    then: impl FnOnce(&DecodeTree<Value>, Layout) -> T,
) -> Result<T, TableError> {
    let (mut branches, mut values) = (vec![[0u16; 2]; 30_000], vec![Value::default(); 500]);
    let mut tree = DecodeTree::new(&mut branches, &mut values);
    let mut reader = TableReader::<400>::new();
    table.as_bytes().chunks(1).try_for_each(|byte| reader.feed(byte, &mut tree))?;
    let layout = reader.finish(&mut tree)?;
    Ok(then(&tree, layout))
}

/// Decodes through the tree at once, the tree byte by byte, and the lookup. All must agree.
fn decode(table: &str, payload: &[u8], order: BitOrder) -> Decoded {
    let run = |tree: &DecodeTree<Value>, layout| {
        let in_pieces = |size: usize| -> Decoded {
            let (mut decoder, mut values) = (Decoder::new(tree, layout, order), Vec::new());
            for piece in payload.chunks(size) {
                decoder.feed(piece, |value| values.push(value.get()))?;
            }
            let doubtful = decoder.finish(|value| values.push(value.get()))?;
            Ok((values, doubtful))
        };
        assert_eq!(in_pieces(1), in_pieces(usize::MAX));
        assert_eq!(in_pieces(1), by_lookup(table, layout, payload, order));
        in_pieces(3)
    };
    with_table(table, run).unwrap()
}

fn by_lookup(table: &str, layout: Layout, payload: &[u8], order: BitOrder) -> Decoded {
    let entries: Vec<_> = table.lines().map(|line| line.split_once(' ').unwrap()).collect();
    let mut builder = LookupBuilder::default();
    entries.iter().for_each(|entry| builder.push(entry.1.as_bytes()));
    let lookup = builder.build(|_, _| true).unwrap();
    let by_rank: Vec<i64> =
        lookup.indices().map(|at| entries[at as usize].0.parse().unwrap()).collect();
    let bytes: Vec<u8> = payload.iter().map(|&byte| order.convert(byte)).collect();
    let mut values = Vec::new();
    let doubtful =
        decode_last_codes(&lookup, layout, &bytes, 0, |rank| values.push(by_rank[rank as usize]))?;
    Ok((values, doubtful))
}

/// Returns the payload's length, after checking that it decodes to `symbols` beyond doubt.
fn round_trip(weights: &[u64], symbols: &[usize], order: BitOrder) -> usize {
    let lengths =
        code_lengths_by_runs(weights, &mut BinaryHeap::with_capacity(weights.len())).unwrap();
    let codes: Vec<Code> = CanonicalCodes::new(&lengths).unwrap().collect();
    let mut buffer = vec![0; 12 * symbols.len()];
    let mut unused = &mut buffer[..];
    let mut encoder = Encoder::new(&mut unused, &codes, order);
    symbols.iter().for_each(|&symbol| encoder.push(codes[symbol]).unwrap());
    let repeats = encoder.finish().unwrap();
    let len = 12 * symbols.len() - unused.len();
    let table: String =
        table_order(&codes, repeats).map(|at| format!("{at} {}\n", codes[at])).collect();
    let expected = symbols.iter().map(|&symbol| symbol as i64).collect();
    assert_eq!(decode(&table, &buffer[..len], order), Ok((expected, 0)));
    len
}

fn assert_optimal_round_trip(symbols: &[usize], order: BitOrder) {
    let mut weights = vec![0; 300];
    symbols.iter().for_each(|&symbol| weights[symbol] += 1);
    assert_eq!(round_trip(&weights, symbols, order) as u128, optimal_bits(&weights).div_ceil(8));
}

/// Any prefix code: leaves split at random, some stretched, some dropped.
fn any_code() -> impl Strategy<Value = Vec<String>> {
    vec((any::<prop::sample::Index>(), 0..40), 0..120).prop_map(|steps| {
        let mut codes = vec!["0".to_owned(), "1".to_owned()];
        for (at, kind) in steps {
            let code =
                codes.swap_remove(if kind < 15 { codes.len() - 1 } else { at.index(codes.len()) });
            match kind {
                0 if code.len() < 200 => codes.push(code + &"011".repeat(20)),
                _ => codes.extend([format!("{code}0"), format!("{code}1")]),
            }
        }
        codes
    })
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn round_trips_are_exact_and_optimal(
        symbols in prop_oneof![vec(0..2usize, 0..40), vec(0..6usize, 0..40), vec(0..300usize, 0..900)],
        lsb: bool,
    ) {
        assert_optimal_round_trip(&symbols, if lsb { BitOrder::LsbFirst } else { BitOrder::MsbFirst });
    }

    #[test]
    fn codes_beyond_32_and_64_bits_round_trip(symbols in vec(0..40usize, 0..50), count in 40..=91usize) {
        round_trip(&fibonacci(count), &symbols, BitOrder::MsbFirst);
    }

    #[test]
    fn the_lookup_agrees_with_the_tree_on_any_code(
        codes in any_code(),
        picks in vec(any::<prop::sample::Index>(), 0..40),
        noise in vec(any::<u8>(), 0..4),
    ) {
        let table: String = codes.iter().enumerate().map(|(at, code)| format!("{at} {code}\n")).collect();
        let bits: String = picks.iter().map(|pick| pick.get(&codes).as_str()).collect();
        let byte = |bits: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | bits.get(at).map_or(0, |bit| bit & 1));
        let mut payload: Vec<u8> = bits.as_bytes().chunks(8).map(byte).collect();
        let expected: Vec<i64> = picks.iter().map(|pick| pick.index(codes.len()) as i64).collect();
        let (values, _) = decode(&table, &payload, BitOrder::MsbFirst).unwrap();
        assert!(values.starts_with(&expected));
        // What damage decodes to is open, but `decode` asserts that all ways agree on it.
        payload.extend(noise);
        let _ = decode(&table, &payload, BitOrder::MsbFirst);
        let _ = decode(&table, &payload[payload.len() / 3..payload.len() / 2], BitOrder::LsbFirst);
    }
}

#[test]
fn every_padding_length_round_trips() {
    for distinct in 1..=5 {
        for count in 0..=24 {
            let symbols: Vec<usize> = (0..count).map(|at| (count - at - 1) % distinct).collect();
            assert_optimal_round_trip(&symbols, BitOrder::MsbFirst);
        }
    }
}

#[test]
fn the_worked_example_decodes_from_streams() {
    let (mut branches, mut values) = ([[0u16; 2]; 5], [Value::default(); 6]);
    let mut tree = DecodeTree::new(&mut branches, &mut values);
    let layout = TableReader::<16>::new().read_to_end(&mut EXAMPLE.as_bytes(), &mut tree).unwrap();
    let mut decoded = Vec::new();
    let mut payload = &[0x64, 0xCB, 0x5F, 0x7D, 0xC8][..];
    let decoder = Decoder::new(&tree, layout, BitOrder::MsbFirst);
    assert_eq!(decoder.read_to_end(&mut payload, |value| decoded.push(value.get())), Ok(1));
    assert_eq!(
        decoded,
        [0, 2245, 0, 999999, 2245, 0, 0, 2245, 2245, 34, 446, 34, 446, 34, 999999, 2]
    );
}

#[test]
fn the_last_byte_follows_the_contract() {
    let decode = |table, payload| decode(table, payload, BitOrder::MsbFirst);
    assert_eq!(decode("7 1\n20 01\n300 00", &[0b1010_0000]), Ok((vec![7, 20, 300, 300], 2)));
    assert_eq!(
        decode("9 0\n7 1", &[0b1111_1100]).unwrap().1,
        2,
        "descending values are not our layout"
    );
    assert_eq!(decode("1 1\n2 0000000000", &[0b1000_0000]), Ok((vec![1], 0)));
    assert_eq!(decode("1 1\n2 0000000000", &[0xFF, 0]), Err(DecodeError::CutShort));
    assert_eq!(decode("1 1", &[0b1101_1111]), Ok((vec![1, 1], 0)));
    assert_eq!(decode("1 1", &[0xFF, 0xFE, 0xFF]), Err(DecodeError::NoSuchCode { offset: 1 }));
    assert_eq!(decode("1 0\n2 1\n1 0", &[0xFF]), Err(DecodeError::WrongPadding));
    assert_eq!(decode("1 0\n1 0", &[]), Err(DecodeError::WrongPadding));
}

#[test]
fn tables_may_be_saved_in_many_ways() {
    for table in [
        "5 0\r\n-6 1\r\n\n",
        "5 0\r-6 1",
        "\u{feff}5\t0\n\n  -6   1 \n\u{1a}",
        "value,code\n5,0,\n-6,1,\n",
        "# a table\n\"5\";\"0\"\n\"-6\";\"1\"\n",
        "5, 0\n-6\u{a0}1\u{a0}\n",
    ] {
        let read = |tree: &DecodeTree<Value>, _| {
            [false, true].map(|bit| tree.decode([bit]).unwrap().0.get())
        };
        assert_eq!(with_table(table, read), Ok([5, -6]), "{table:?}");
    }
}

#[test]
fn table_errors_name_their_line() {
    for (table, error) in [
        ("1 0\r\n2\r\n", TableError::Line(2, LineError::MissingField)),
        ("1 0\n\n2 1 1", TableError::Line(3, LineError::ExtraField)),
        ("12 0x", TableError::Line(1, LineError::BadCode)),
        ("000 2", TableError::Line(1, LineError::Swapped)),
        ("1 0\n2 01", TableError::Tree(2, TreeError::NotPrefixCode)),
        ("1 0\n2 0", TableError::Tree(2, TreeError::CodeTaken)),
        ("4294967296 0", TableError::BadValue(1)),
        (&"1".repeat(401), TableError::LineTooLong(1)),
    ] {
        assert_eq!(with_table(table, |_, _| ()), Err(error));
    }
}
