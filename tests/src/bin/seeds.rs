//! The fuzz targets' seeds: `seeds write` puts them in the corpus, `seeds check` runs them.

use anyhow::{Context, Result, bail};
use hufflet_tests::fuzzing::{TARGETS, seeds};
use hufflet_tests::signals::Random;

fn main() -> Result<()> {
    let mut random = Random(1);
    for (number, (target, seed)) in seeds()?.into_iter().enumerate() {
        match std::env::args().nth(1).as_deref() {
            Some("write") => {
                let folder = hufflet_tests::root().join("tests/fuzz/corpus").join(target);
                std::fs::create_dir_all(&folder)?;
                std::fs::write(folder.join(format!("seed-{number}")), seed)?;
            }
            Some("check") => {
                let (_, check) =
                    TARGETS.iter().find(|known| known.0 == target).context("no such target")?;
                check(&seed);
                (0..40).for_each(|_| check(&mutated(seed.clone(), &mut random)));
            }
            _ => bail!("usage: seeds write|check"),
        }
    }
    Ok(())
}

/// Flips a bit or two near the start, where headers and codebooks are.
fn mutated(mut data: Vec<u8>, random: &mut Random) -> Vec<u8> {
    let reach = data.len().min(700) as u64;
    for _ in 0..=random.below(2) {
        data[random.below(reach) as usize] ^= 1 << random.below(8);
    }
    data
}
