//! A column: one channel's codebook and payload, with no frame and no checksum.

use alloc::{vec, vec::Vec};

use super::coder::Invalid;
use super::coder::lanes::Marks;
use super::coder::pieces::SLACK;
use super::coder::table_decoder::TableDecoder;
use super::coder::table_encoder::TableEncoder;
use super::error::Error;
use super::model::layout;
use super::model::spec::ModelSpec;
use super::sample::{Sample, read_plain, write_plain};
use super::shape::Shape;
use super::train::fit::Fit;
use super::train::plan::Plan;
use super::train::purpose::Purpose;
use super::train::tokens::Tokens;
use super::train::{hasty, token_encoder};

/// Appends `values` to `out` in as few bytes as the value coder can, at most 11 more than they have.
///
/// This is for a container that has its own checksum, and knows the type and the count.
///
/// ```
/// use hufflet::packed::{pack_column, unpack_column};
///
/// let values: Vec<i32> = (0..1000).map(|at| at * at).collect();
/// let mut column = Vec::new();
/// pack_column(&values, &mut column);
///
/// let mut again = [0; 1000];
/// assert_eq!(unpack_column(&column, &mut again), Ok(column.len()));
/// assert!(column.len() < 50 && again[..] == values);
/// ```
pub fn pack_column<T: Sample>(values: &[T], out: &mut Vec<u8>) {
    pack_thoroughly(values, out);
}

/// Like [`pack_column`] in less than half the time, for one or two percent more bytes.
pub fn pack_column_fast<T: Sample>(values: &[T], out: &mut Vec<u8>) {
    pack_hastily(values, out);
}

/// Like [`pack_column`], or if it is to be `fast` like [`pack_column_fast`], with some 20 bytes
/// more that let [`unpack_column_in_lanes`] follow four parts of a long column at once.
///
/// ```
/// use hufflet::packed::{pack_column_in_lanes, unpack_column_in_lanes};
///
/// let values: Vec<i32> = (0..9000).map(|at| at * at % 1009).collect();
/// let (mut column, mut again) = (Vec::new(), vec![0; 9000]);
/// pack_column_in_lanes(&values, true, &mut column);
/// assert_eq!((unpack_column_in_lanes(&column, &mut again), again), (Ok(column.len()), values));
/// ```
pub fn pack_column_in_lanes<T: Sample>(values: &[T], fast: bool, out: &mut Vec<u8>) {
    let start = out.len();
    let marks = if fast { pack_hastily(values, out) } else { pack_thoroughly(values, out) };
    let is_worth_it = (LEAST_LANES_LEN..=u32::MAX as usize / 8).contains(&(out.len() - start));
    let marks = marks.filter(|_| is_worth_it && u32::try_from(values.len()).is_ok());
    let mut buffer = [0; 40];
    let marks = marks.map(|marks| postcard::to_slice(&marks, &mut buffer).expect("any marks fit"));
    let marks = marks.unwrap_or_default();
    out.push(marks.len() as u8);
    out.extend(&*marks);
}

/// A shorter column has few codes, and is soon decoded in one lane.
const LEAST_LANES_LEN: usize = 3000;

fn pack_thoroughly<T: Sample>(values: &[T], out: &mut Vec<u8>) -> Option<Marks> {
    let shape = Shape { sample_type: T::TYPE, channels: 1 };
    let fit = Fit::new(&[values], shape, Purpose::Column, usize::MAX).ok();
    let plan = fit.as_ref().and_then(|fit| fit.plans().next());
    put(values, plan.map(|plan| (plan, None)), out)
}

fn pack_hastily<T: Sample>(values: &[T], out: &mut Vec<u8>) -> Option<Marks> {
    let Some((plan, tokens)) = hasty::plan(values) else { return put(values, None, out) };
    match layout::reading_len(&plan.spec, plan.aids) < layout::MAX_LEN / 2 {
        true => put(values, Some((&plan, tokens.as_ref())), out),
        // Only the full search can cut a codebook down.
        false => pack_thoroughly(values, out),
    }
}

/// A plan, and the tokens of the values if they are its bins.
type Planned<'a> = (&'a Plan, Option<&'a Tokens>);

/// Returns the marks, unless the values are stored plainly.
fn put<T: Sample>(values: &[T], planned: Option<Planned<'_>>, out: &mut Vec<u8>) -> Option<Marks> {
    let (mut payload, mut marks) = (vec![0; size_of_val(values) + SLACK], Marks::default());
    let coded = planned.and_then(|planned| code(values, planned, &mut payload, &mut marks));
    let (codebook, len) = coded.unwrap_or_else(|| {
        write_plain(values, &mut payload);
        (Vec::new(), size_of_val(values))
    });
    let mut length = [0; 10];
    for bytes in [&codebook, &payload[..len]] {
        out.extend(&*postcard::to_slice(&bytes.len(), &mut length).expect("any varint fits"));
        out.extend(bytes);
    }
    (!codebook.is_empty()).then_some(marks)
}

/// Fills `values` from the column that `bytes` start with, and returns its length in bytes.
pub fn unpack_column<T: Sample>(bytes: &[u8], values: &mut [T]) -> Result<usize, Error> {
    let ((codebook, payload), rest): ((&[u8], &[u8]), _) =
        postcard::take_from_bytes(bytes).map_err(|_| Error::Truncated)?;
    unpack(codebook, payload, None, values).map(|()| bytes.len() - rest.len())
}

/// Likewise for a column from [`pack_column_in_lanes`], in about a third of the time.
pub fn unpack_column_in_lanes<T: Sample>(bytes: &[u8], values: &mut [T]) -> Result<usize, Error> {
    let ([codebook, payload, marks], rest): ([&[u8]; 3], _) =
        postcard::take_from_bytes(bytes).map_err(|_| Error::Truncated)?;
    let marks = (!marks.is_empty()).then(|| postcard::from_bytes(marks)).transpose();
    unpack(codebook, payload, marks.or(Err(Error::DamagedColumn))?, values)?;
    Ok(bytes.len() - rest.len())
}

fn unpack<T: Sample>(
    codebook: &[u8],
    payload: &[u8],
    marks: Option<Marks>,
    values: &mut [T],
) -> Result<(), Error> {
    if !codebook.is_empty() {
        let models = ModelSpec::parse_all(codebook, 1)?;
        let decoder = TableDecoder::new(models, T::TYPE, values.len() as u64);
        values.fill(T::default());
        decoder
            .decode_marked(payload, marks.as_ref(), values)
            .map_err(|Invalid| Error::DamagedColumn)?;
    } else if payload.len() == size_of_val(values) {
        for (value, plain) in values.iter_mut().zip(payload.chunks_exact(size_of::<T>())) {
            *value = T::from_word(read_plain(plain));
        }
    } else {
        return Err(Error::DamagedColumn);
    }
    Ok(())
}

/// Fills the start of `payload`, and returns the codebook and the length, if that saves anything.
fn code<T: Sample>(
    values: &[T],
    (plan, tokens): Planned<'_>,
    payload: &mut [u8],
    marks: &mut Marks,
) -> Option<(Vec<u8>, usize)> {
    let codebook = layout::codebook([(&plan.spec, plan.aids)].into_iter(), &[0]);
    let len = if let Some(tokens) = tokens {
        let (plain, coded) = payload.split_at_mut(size_of::<T>());
        write_plain(values.get(..1)?, plain);
        plain.len() + token_encoder::encode(tokens, &plan.spec, coded, marks)?
    } else {
        let mut encoder = TableEncoder::default();
        encoder.add_channel(&plan.spec, plan.min_run, values.len() as u64);
        encoder.encode_marked(values, payload, marks)?
    };
    (codebook.len() + len < size_of_val(values)).then_some((codebook, len))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::packed::coder::lanes::Mark;

    #[test]
    fn tokens_give_the_bytes_that_the_tables_do_and_both_mark_their_lanes() {
        let mut state = 1u32;
        let mut uniform = || {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            state.cast_signed() >> 16
        };
        let mut noise = |divisor: i32| (0..4).map(|_| uniform()).sum::<i32>() / divisor;
        // Loud and quiet stretches, short runs, and a run that is longer than any one code.
        let loud: Vec<i32> = (0..300_000).map(|at| noise(30 << (at / 500 % 4))).collect();
        let sparse: Vec<i32> = (0..9000).map(|_| noise(40_000)).collect();
        let still = [&loud[..], &[0; 70_000], &loud].concat();
        for values in [loud, sparse, still] {
            let (plan, tokens) = hasty::plan(&values).unwrap();
            let [by_tokens, by_tables] = [Some(&tokens.unwrap()), None].map(|tokens| {
                let mut column = Vec::new();
                let marks = put(&values, Some((&plan, tokens)), &mut column).unwrap();
                let ([codebook, payload], _): ([&[u8]; 2], _) =
                    postcard::take_from_bytes(&column).unwrap();
                let mut again = vec![0; values.len()];
                unpack(codebook, payload, Some(marks), &mut again).unwrap();
                assert!(again == values);
                let astray = [marks[0], Mark { rows: marks[1].rows + 1, ..marks[1] }, marks[2]];
                assert!(unpack(codebook, payload, Some(astray), &mut again).is_err());
                column
            });
            assert!(by_tokens == by_tables && by_tokens.len() < 2 * values.len());
        }
    }
}
