//! Telling fields of hexadecimal or binary digits from decimals and from words.

use foldhash::HashSet;

use crate::tables::Digits;

/// As in a CAN FD frame.
const MOST_BYTES: usize = 64;

/// Fixed text, and then so many columns with nothing between them.
pub struct Run<'a> {
    pub prefix: &'a [u8],
    pub digits: Digits,
    pub count: usize,
}

/// What `cells` are, if they are such digits. `before` is the column before, if that is.
pub fn run_in<'a>(cells: &[&'a [u8]], before: Option<Digits>) -> Option<Run<'a>> {
    let usual = cells[cells.len() / 2];
    let prefix = match usual {
        [b'0', b'x' | b'X' | b'b', _, ..] if !usual.iter().all(u8::is_ascii_hexdigit) => {
            &usual[..2]
        }
        [b'0', b'b', bits @ ..] if bits.len() > 3 && is_binary(bits) => &usual[..2],
        // Not `&[]`: some `memcmp`s take a hundred cycles over a pointer that leads nowhere.
        _ => &usual[..0],
    };
    let bare = cells.iter().filter_map(|cell| cell.strip_prefix(prefix));
    let runs: Vec<&[u8]> =
        bare.filter(|run| !run.is_empty() && run.iter().all(u8::is_ascii_hexdigit)).collect();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let least = runs.iter().map(|run| run.len()).min().filter(|_| 10 * runs.len() >= 9 * filled)?;
    let most = runs.iter().map(|run| run.len()).max()?;
    let with = |class: fn(&u8) -> bool| runs.iter().filter(|run| run.iter().any(class)).count();
    let (upper, lower) = (with(u8::is_ascii_uppercase), with(u8::is_ascii_lowercase));
    let is_upper =
        if upper == lower { before.is_none_or(|digits| digits.is_upper) } else { upper > lower };
    let column = |bits, least: usize, most: usize, count| {
        Some(Run {
            prefix,
            digits: Digits { bits, least: least as u8, most: most as u8, is_upper },
            count,
        })
    };

    let varies = runs.iter().any(|run| *run != runs[0]);
    let is_flags = prefix == b"0b" || (prefix.is_empty() && least == most && most >= 4 && varies);
    if is_flags
        && most < 64
        && before.is_none_or(|digits| digits.bits == 1 || usize::from(digits.most) != most)
        && runs.iter().all(|run| is_binary(run))
    {
        return column(1, least, if least == most { most } else { 63 }, 1);
    }
    // One letter alone may be an exponent's or a label, and letters alone a word.
    let mut letters = runs.iter().flat_map(|run| run.iter()).filter(|&&digit| digit > b'9');
    let has_letters = letters.next().is_some_and(|first| letters.any(|letter| letter != first))
        && upper + lower > 1
        && with(u8::is_ascii_digit) > 0;
    let goes_on = before.is_some_and(|digits| [least, most] == [digits.most.into(); 2]);
    if !(has_letters || goes_on || (!prefix.is_empty() && varies)) {
        return None;
    }
    let is_bytes = runs.iter().all(|run| run.len() % 2 == 0);
    match most {
        ..=8 if least == most => column(4, least, most, 1),
        _ if is_bytes && (most <= 8 || is_payload(&runs)) => column(4, 2, 2, (most / 2).max(8)),
        ..=8 => column(4, least, 15, 1),
        _ => None,
    }
}

fn is_binary(run: &[u8]) -> bool {
    run.iter().all(|digit| b"01".contains(digit))
}

/// Hashes have a zero in one digit of sixteen, and a few long names repeat. Both are best as words.
fn is_payload(runs: &[&[u8]]) -> bool {
    let digits = || runs.iter().flat_map(|run| run.iter());
    runs.iter().all(|run| run.len() <= 2 * MOST_BYTES)
        && 10 * digits().filter(|&&digit| digit == b'0').count() > digits().count()
        && 16 * runs.iter().collect::<HashSet<_>>().len() > runs.len()
}
