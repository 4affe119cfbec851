//! Whole processes, beside `zstd`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};
use std::fs::{self, File};
use std::io::Write;

use anyhow::Result;
use hufflet::bits::{BitOrder, BitWriter};
use hufflet_tests::signals::{self, Random, to_text};

use crate::Score;
use crate::desk::Desk;
use crate::timing::{race, row, table};

const ZSTD_1: &str = "zstd -q -f -1 -T2 in -o 1.zst";
const ZSTD_3: &str = "zstd -q -f -3 -T2 in -o 3.zst";
const UNZSTD_1: &str = "zstd -q -f -d 1.zst -o unzstd-1";
const UNZSTD_3: &str = "zstd -q -f -d 3.zst -o unzstd-3";
const ENCODE: &str = "encoder in";
const DECODE: &str = "decoder encoded.bin code_table.txt -o decoded.txt";
const PACK: &str = "hufflet pack -f in -o in.hfl";
const UNPACK: &str = "hufflet unpack -f in.hfl -o unpacked";

impl Desk {
    pub fn reference(&self, values: &[i64]) -> Result<Vec<Score>> {
        self.write_input(values, 1)?;
        self.write_foreign_pair(values)?;
        let foreign =
            format!("decoder foreign.bin foreign.txt -o foreign --count {}", values.len());
        let alone = [ENCODE, DECODE, PACK, UNPACK].map(|line| format!("{line} --threads 1"));
        let lines = [ZSTD_1, ENCODE, PACK, ZSTD_3, UNZSTD_3, DECODE, &foreign, UNZSTD_1, UNPACK];
        let [zstd_1, encode, pack, zstd_3, unzstd_3, decode, foreign, unzstd_1, unpack] =
            race(21, lines.map(|line| self.contestant(line)))?;
        self.check(&["decoded.txt", "foreign", "unpacked", "unzstd-1", "unzstd-3"])?;
        let one = race(5, alone.each_ref().map(|line| self.contestant(line)))?;
        self.check(&["decoded.txt", "unpacked"])?;

        table("The reference workload", &["Tool", "Bytes", "Writing, ms", "Reading, ms"]);
        let pair = |payload, table| {
            Ok::<_, anyhow::Error>(format!("{} + {}", self.size(payload)?, self.size(table)?))
        };
        row(format!("`zstd -1 -T2` | {}", self.size("1.zst")?), &[zstd_1, unzstd_1], 1e3);
        row(format!("`zstd -3 -T2` | {}", self.size("3.zst")?), &[zstd_3, unzstd_3], 1e3);
        row(
            format!("`encoder`, `decoder` | {}", pair("encoded.bin", "code_table.txt")?),
            &[encode, decode],
            1e3,
        );
        row("the same on one thread |", &one[..2], 1e3);
        row(
            format!("`decoder`, shuffled table | {} |", pair("foreign.bin", "foreign.txt")?),
            &[foreign],
            1e3,
        );
        row(format!("`pack`, `unpack` | {}", self.size("in.hfl")?), &[pack, unpack], 1e3);
        row("the same on one thread |", &one[2..], 1e3);
        let score = |work, peer, ratio| Score { work, peer, ratio };
        Ok(vec![
            score("`encoder`", "`zstd -1 -T2`", encode / zstd_1),
            score("`decoder`", "`zstd -d`, level 3", decode / unzstd_3),
            score("`decoder`, shuffled table", "`zstd -d`, level 3", foreign / unzstd_3),
            score("`pack`, text in", "`zstd -1 -T2`", pack / zstd_1),
            score("`unpack`, text out", "`zstd -d`, level 1", unpack / unzstd_1),
        ])
    }

    pub fn shapes(&self) -> Result<()> {
        const LINES: usize = 10_000_000;
        table(
            "Other shapes of data: ms for 10 million lines",
            &[
                "Values",
                "`zstd -1 -T2`",
                "`encoder`",
                "`pack`",
                "`zstd -d`",
                "`decoder`",
                "`unpack`",
            ],
        );
        let mut random = Random(9);
        let wide: Vec<i64> = (0..1_000_000).map(|_| random.below(1 << 32)).collect();
        let shapes: [(&str, Box<dyn Iterator<Item = i64>>); 6] = [
            ("2 distinct", Box::new(signals::uniform(2))),
            ("16 distinct", Box::new(signals::uniform(16))),
            ("256 distinct", Box::new(signals::uniform(256))),
            ("Zipf below 2^19", Box::new(signals::zipf(19))),
            (
                "a million over 32 bits",
                Box::new(signals::uniform(1_000_000).map(|at| wide[at as usize])),
            ),
            ("multiples of 2^16", Box::new(signals::uniform(1 << 16).map(|at| at << 16))),
        ];
        for (name, values) in shapes {
            self.write_input(&values.take(LINES).collect::<Vec<_>>(), 1)?;
            let times = race(
                7,
                [ZSTD_1, ENCODE, PACK, UNZSTD_1, DECODE, UNPACK].map(|line| self.contestant(line)),
            )?;
            self.check(&["decoded.txt", "unpacked"])?;
            row(name, &times, 1e3);
        }
        Ok(())
    }

    pub fn scale(&self, values: &[i64]) -> Result<()> {
        table("Growth: ms (peak MiB)", &["Lines", "`encoder`", "`decoder`", "`pack`", "`unpack`"]);
        for (values, copies) in [(&values[..values.len() / 10], 1), (values, 1), (values, 10)] {
            self.write_input(values, copies)?;
            let lines = [ENCODE, DECODE, PACK, UNPACK];
            let times = race(3, lines.map(|line| self.contestant(line)))?;
            print!("| {} |", values.len() * copies);
            for (line, time) in lines.iter().zip(times) {
                print!(" {:.0} ({}) |", 1e3 * time, self.peak_mib(line)?);
            }
            println!();
            self.check(&["decoded.txt", "unpacked"])?;
        }
        Ok(())
    }

    fn write_input(&self, values: &[i64], copies: usize) -> Result<()> {
        let (text, mut file) = (to_text(values), File::create(self.path("in"))?);
        (0..copies).try_for_each(|_| file.write_all(text.as_bytes()))?;
        Ok(file.sync_all()?)
    }

    /// A linked Huffman tree with its children in random order, and its lines shuffled.
    fn write_foreign_pair(&self, values: &[i64]) -> Result<()> {
        let (mut counts, mut random) = (BTreeMap::<i64, u64>::new(), Random(8));
        values.iter().for_each(|&value| *counts.entry(value).or_default() += 1);
        let mut heap: BinaryHeap<_> =
            counts.values().zip(0usize..).map(|(&count, node)| Reverse((count, node))).collect();
        let mut parents = vec![(0, 0); counts.len()];
        while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
            let (parent, bit) = (parents.len(), random.below(2) as u32);
            (parents[a.1], parents[b.1]) = ((parent, bit), (parent, 1 - bit));
            parents.push((0, 0));
            heap.push(Reverse((a.0 + b.0, parent)));
        }
        let mut codes = vec![(0u32, 0u8); parents.len()];
        for (node, &(parent, bit)) in parents.iter().enumerate().rev().skip(1) {
            codes[node] = (codes[parent].0 << 1 | bit, codes[parent].1 + 1);
        }
        let mut entries: Vec<(i64, (u32, u8))> = counts.into_keys().zip(codes).collect();
        random.shuffle(&mut entries);
        let line = |&(value, (bits, len)): &(i64, (u32, u8))| {
            format!("{value} {bits:00$b}\n", usize::from(len))
        };
        fs::write(self.path("foreign.txt"), entries.iter().map(line).collect::<String>())?;

        let codes: HashMap<_, _> = entries.into_iter().collect();
        let mut writer = BitWriter::new(Vec::new(), BitOrder::MsbFirst);
        values.iter().try_for_each(|value| writer.write(codes[value].0, codes[value].1))?;
        Ok(fs::write(self.path("foreign.bin"), writer.finish()?)?)
    }
}
