//! Writing a code table on all threads.

use anyhow::Result;
use hufflet::code::Code;
use hufflet::contract;

use super::table::is_dressed_number;
use super::{Census, Symbols};
use crate::output::Output;
use crate::work::parallel;

const LINES_A_JOB: usize = 8 << 10;

/// How many times the table repeats its first line.
pub fn repeats(census: &Census, codes: &[Code]) -> u8 {
    let bits: u64 = codes
        .iter()
        .zip(census.weights.iter())
        .map(|(code, weight)| u64::from(code.len) * weight)
        .sum();
    let longest = codes.iter().map(|code| code.len).max().unwrap_or(0);
    contract::repeats((bits.wrapping_neg() % 8) as u8, longest)
}

pub fn write_table(
    census: &Census,
    codes: &[Code],
    threads: usize,
    output: &mut Output,
) -> Result<()> {
    let order = table_order(codes, repeats(census, codes));
    let mut pieces = order.chunks(LINES_A_JOB);
    // The reader takes one layer of quotes off such symbols, so they get one.
    let quote = match &census.symbols {
        Symbols::Texts(texts) => texts.iter().all(|text| is_dressed_number(text)),
        Symbols::Numbers(_) => false,
    };

    let written = parallel::in_order(
        threads,
        |(symbols, _): &mut (&[u32], Vec<u8>)| {
            *symbols = pieces.next().unwrap_or_default();
            Ok(!symbols.is_empty())
        },
        |(symbols, text)| {
            text.clear();
            for symbol in symbols.iter().map(|&symbol| symbol as usize) {
                text.extend(quote.then_some(b'"'));
                census.write_symbol(symbol, text);
                text.extend(quote.then_some(b'"'));
                write_code(codes[symbol], text);
            }
            Ok(())
        },
        |(_, text)| output.write(text),
    );
    written.map(drop)
}

/// [`contract::table_order`] by a counting sort, where that sweeps over all codes for each length.
fn table_order(codes: &[Code], repeats: u8) -> Vec<u32> {
    let mut next = [0; 1 << u8::BITS];
    codes.iter().for_each(|code| next[usize::from(code.len)] += 1);
    next.iter_mut().rfold(0, |longer, next| longer + std::mem::replace(next, longer));
    let mut order = vec![0; codes.len()];
    for (symbol, code) in (0..).zip(codes) {
        let next = &mut next[usize::from(code.len)];
        order[*next] = symbol;
        *next += 1;
    }
    let first = order.first().copied();
    order.extend(first.into_iter().cycle().take(repeats.into()));
    order
}

/// Appends a space, the code's digits, and a line feed.
#[inline]
fn write_code(code: Code, text: &mut Vec<u8>) {
    let digits = |byte: u8| {
        let bits = u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) >> 7 & 0x0101_0101_0101_0101;
        (bits | 0x3030_3030_3030_3030).to_le_bytes()
    };
    text.push(b' ');
    let end = text.len() + usize::from(code.len);
    let low_len = code.len.min(32);
    text.resize(end - usize::from(low_len), b'0');
    text.extend((code.bits << (32 - low_len)).to_be_bytes().map(digits).as_flattened());
    text.truncate(end);
    text.push(b'\n');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_in_the_core_s_order() {
        let weights: Vec<u64> = (0..500).map(|at| 1 + at * at % 97).collect();
        let codes = crate::pair::HeapKind::default().codes(&weights).unwrap();
        let order = table_order(&codes, 3).into_iter().map(|symbol| symbol as usize);
        assert!(order.eq(contract::table_order(&codes, 3)));
    }

    #[test]
    fn codes_of_every_length_are_spelled_as_the_core_spells_them() {
        for len in 1..=91 {
            let code = Code { bits: 0x155_AA55 >> 25u8.saturating_sub(len), len };
            let mut text = Vec::new();
            write_code(code, &mut text);
            assert_eq!(text, format!(" {code}\n").as_bytes());
        }
    }
}
