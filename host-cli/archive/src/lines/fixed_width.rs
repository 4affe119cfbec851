//! Digits with nothing between their fields, as in IGC: the cheapest cuts on a sample win.

use crate::series::rough_bits;
use crate::tables::Padded;

/// Fewer digits are one number, whatever they stand for.
const LEAST_LEN: usize = 12;
/// About what a further column takes in each row, and a little so that chance cuts nothing.
const COLUMN_BITS: f32 = 0.4;

/// Such a field is a run of these.
pub enum Piece {
    Fixed(u8),
    Letter,
    Number(Padded),
}

/// Whether `cell` is long and mostly digits, with at most capitals and signs among them.
pub fn is_packed(cell: &[u8]) -> bool {
    let digits = || cell.iter().filter(|byte| byte.is_ascii_digit()).count();
    cell.len() >= LEAST_LEN
        && cell.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'Z' | b'-' | b'+'))
        && 4 * digits() >= 3 * cell.len()
}

/// The pieces of `cells`, if they are several numbers that always have their places.
pub fn pieces(cells: &[&[u8]]) -> Option<Vec<Piece>> {
    const LONGEST: usize = 512;
    let len = Some(cells[cells.len() / 2])
        .filter(|usual| is_packed(usual) && usual.len() <= LONGEST)?
        .len();
    let alike = Vec::from_iter(cells.iter().copied().filter(|cell| cell.len() == len));
    let is_one_number = |cell: &&[u8]| {
        cell[0] != b'0' && str::from_utf8(cell).is_ok_and(|it| it.parse::<i64>().is_ok())
    };
    if 20 * alike.len() < 19 * cells.len() || alike.iter().all(is_one_number) {
        return None;
    }
    let rows =
        Vec::from_iter(alike.chunks(32).step_by(alike.len().div_ceil(512)).flatten().copied());

    // For each place, the bits from there to the end, and the width to start with.
    let mut best = vec![(0.0, 0); len + 1];
    for at in (0..len).rev() {
        let number = |width: usize| {
            let padded = Padded { width: width as u8 };
            let values: Option<Vec<i64>> = rows.iter().map(|row| padded.read(&row[at..])).collect();
            Some((rough_bits(&values?) + COLUMN_BITS + best[at + width].0, width))
        };
        let numbers = (1..=Padded::WIDEST.min(len - at)).rev().filter_map(number);
        best[at] = numbers.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((best[at + 1].0, 0));
    }
    let (mut pieces, mut at) = (Vec::new(), 0);
    while at < len {
        pieces.push(match best[at].1 {
            0 if alike.iter().all(|row| row[at] == alike[0][at]) => Piece::Fixed(alike[0][at]),
            0 => Piece::Letter,
            width => Piece::Number(Padded { width: width as u8 }),
        });
        at += best[at].1.max(1);
    }
    // Hexadecimal digits would be letters in most places.
    (4 * pieces.iter().filter(|piece| matches!(piece, Piece::Letter)).count() < len)
        .then_some(pieces)
}
