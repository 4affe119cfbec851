//! Other crates' Huffman coders, beside the core's, on symbols in memory.

use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use constriction::symbol::huffman::{DecoderHuffmanTree, EncoderHuffmanTree};
use constriction::symbol::{DefaultQueueEncoder, ReadBitStream, WriteBitStream};
use hufflet::bits::BitOrder;
use hufflet::code::{CanonicalCodes, Code, LookupBuilder, code_lengths_by_runs};
use hufflet::contract::Encoder;
use hufflet::heap::FourWayHeap;

use crate::timing::{row, table};

/// Each step takes seconds for some of them, so each runs once.
struct Laps(Instant, Vec<f64>);

impl Laps {
    fn lap(&mut self) {
        self.1.push(std::mem::replace(&mut self.0, Instant::now()).elapsed().as_secs_f64());
    }
}

type Coder = fn(&[u64], &[usize], &mut Laps) -> Result<Vec<usize>>;

pub fn compare(values: &[i64]) -> Result<()> {
    let (distinct, weights): (Vec<i64>, Vec<u64>) =
        crate::heaps::weights(values).into_iter().unzip();
    let symbols: Vec<usize> =
        values.iter().map(|value| distinct.partition_point(|other| other < value)).collect();
    table(
        "Huffman crates on the reference workload's symbols: ms, one run",
        &["Crate", "Build", "Encode", "Decode"],
    );
    let coders: [(&str, Coder); 3] =
        [("hufflet", ours), ("huffman-compress", huffman_compress), ("constriction", constriction)];
    for (name, coder) in coders {
        let mut laps = Laps(Instant::now(), Vec::new());
        ensure!(coder(&weights, &symbols, &mut laps)? == symbols, "{name} did not round-trip");
        row(format!("`{name}`"), &laps.1, 1e3);
    }
    Ok(())
}

fn ours(weights: &[u64], symbols: &[usize], laps: &mut Laps) -> Result<Vec<usize>> {
    let lengths = code_lengths_by_runs(weights, &mut FourWayHeap::with_capacity(weights.len()))?;
    let codes: Vec<Code> = CanonicalCodes::new(&lengths)?.collect();
    let mut builder = LookupBuilder::default();
    codes.iter().for_each(|code| builder.push(code.to_string().as_bytes()));
    let lookup = builder.build(|_, _| false)?;
    let by_rank: Vec<u32> = lookup.indices().collect();
    laps.lap();

    let mut payload = Vec::new();
    let mut encoder = Encoder::new(&mut payload, &codes, BitOrder::MsbFirst);
    symbols.iter().try_for_each(|&symbol| encoder.push(codes[symbol]))?;
    encoder.finish()?;
    laps.lap();

    let mut position = 0;
    let next = |_| {
        lookup
            .decode(&payload, position)
            .inspect(|code| position += code.1)
            .map(|code| by_rank[code.0 as usize] as usize)
    };
    let decoded = symbols.iter().map(next).collect::<Option<_>>().context("no such code");
    laps.lap();
    decoded
}

fn huffman_compress(weights: &[u64], symbols: &[usize], laps: &mut Laps) -> Result<Vec<usize>> {
    let (book, tree) =
        huffman_compress::CodeBuilder::from_iter(weights.iter().copied().enumerate()).finish();
    laps.lap();
    let mut bits = bit_vec::BitVec::new();
    symbols.iter().try_for_each(|symbol| book.encode(&mut bits, symbol))?;
    laps.lap();
    let decoded = tree.decoder(&bits, symbols.len()).collect();
    laps.lap();
    Ok(decoded)
}

fn constriction(weights: &[u64], symbols: &[usize], laps: &mut Laps) -> Result<Vec<usize>> {
    let book = EncoderHuffmanTree::from_probabilities::<u64, _>(weights);
    let tree = DecoderHuffmanTree::from_probabilities::<u64, _>(weights);
    laps.lap();
    let mut encoder = DefaultQueueEncoder::new();
    encoder.encode_iid_symbols(symbols, &book).map_err(|error| anyhow!("{error:?}"))?;
    laps.lap();
    let mut decoder = encoder.into_decoder()?;
    let decoded = decoder.decode_iid_symbols(symbols.len(), &tree).collect::<Result<_, _>>();
    laps.lap();
    decoded.map_err(|error| anyhow!("{error:?}"))
}
