//! The fast path for rows that hold nothing but integers in their plain spelling.

use std::ops::Range;

use hufflet_common::text::number::parse_clean;

use crate::input::text::scan::Ends;

/// Parses the clean lines that `padded[within]` starts with, and returns where they end.
pub fn parse_lines(padded: &[u8], within: Range<usize>, values: &mut Vec<i64>) -> usize {
    let parse = |within: Range<usize>, values: &mut _| parse_rows(padded, within, b'\n', 1, values);
    #[cfg(target_arch = "x86_64")]
    let within = {
        // The kernel takes a while to start, which would slow a file with few clean lines.
        const TRIAL: usize = 256;
        let start = parse(within.start..within.end.min(within.start + TRIAL), values);
        if start < within.start + TRIAL - 16 {
            return start;
        }
        super::avx2::parse_lines(padded, start..within.end, values)..within.end
    };
    parse(within, values)
}

/// Likewise for rows of any number of columns.
#[inline(always)]
pub fn parse_rows(
    text: &[u8],
    Range { mut start, end }: Range<usize>,
    separator: u8,
    columns: usize,
    values: &mut Vec<i64>,
) -> usize {
    let mut field = start;
    let mut column = 0;
    // A local vector keeps its length in a register.
    let mut parsed = std::mem::take(values);
    for end in Ends::new(text, start, end, separator) {
        let ends_row = columns == 1 || text[end] == b'\n';
        match parse_clean(&text[field..], end - field) {
            Some(value) if ends_row == (column + 1 == columns) => parsed.push(value),
            _ => break,
        }
        field = end + 1;
        (start, column) = if ends_row { (field, 0) } else { (start, column + 1) };
    }
    parsed.truncate(parsed.len() - column);
    *values = parsed;
    start
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::text::scan::BLOCK;

    #[test]
    fn lines_give_the_same_by_the_kernel_as_by_its_twin() {
        let number = |at: i64| {
            (at * at * 7919 % 2_100_000_000 % 10i64.pow(at as u32 / 45 % 11)) * (1 - at % 7 / 5 * 2)
        };
        let odd = [
            "",
            "-",
            "0",
            "-0",
            "00",
            "07",
            "-07",
            "--7",
            "7-",
            "1/",
            "1:",
            "+1",
            " 1",
            "1.5",
            "é",
            "\0",
            "99999999",
            "-9999999",
            "-99999999",
            "1234567x",
            "12345678x",
            "4294967295",
            "4294967296",
            "-2147483648",
            "-2147483649",
            "10000000000",
            "0123456789",
            "-012345678",
            "x23456789",
            "12-3456789",
            &"1".repeat(3000),
            &"\n".repeat(3000),
        ];
        for (line, place) in odd.iter().flat_map(|line| (400..420).map(move |place| (line, place)))
        {
            let mut lines: Vec<String> = (0..2000).map(|at| number(at).to_string()).collect();
            lines[place] = line.to_string();
            let mut text = (lines.join("\n") + "\n").into_bytes();
            let len = text.len();
            text.extend([b'1'; BLOCK]);
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            let end = parse_rows(&text, 0..len, b'\n', 1, &mut plain);
            assert_eq!((parse_lines(&text, 0..len, &mut fast), &fast), (end, &plain), "{line}");
            assert!(plain.len() == place || plain.len() == lines.len());
        }
    }
}
