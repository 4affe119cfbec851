//! Finding the factor that a channel's residuals have in common, even if a few are odd ones out.

use alloc::vec::Vec;

use super::bins::ideal_bits;
use super::math::log2;
use crate::packed::sample::SampleType;

/// The step with which `residuals` code smallest. Those that are no multiple of it take the escape.
pub fn best_step(residuals: &[i32], sample_type: SampleType, price: f32) -> i32 {
    let of_all = common_factor(residuals);
    match factor_of_most(residuals).filter(|&of_most| of_most > of_all) {
        None => of_all,
        Some(of_most) => {
            let bits = |step| bits_in_steps(residuals, step, sample_type, price);
            // Bins of their own may serve a few distinct values just as well.
            if bits(of_most) < 0.98 * bits(of_all) { of_most } else { of_all }
        }
    }
}

/// About what one code takes for `residuals` with this `step`, its bins included.
pub fn bits_in_steps(residuals: &[i32], step: i32, sample_type: SampleType, price: f32) -> f32 {
    if step == 1 {
        return ideal_bits(residuals, price);
    }
    let multiples = residuals.iter().filter(|&residual| residual % step == 0);
    let steps: Vec<i32> = multiples.map(|residual| residual / step).collect();
    let odd = (residuals.len() - steps.len()) as f32;
    let escape_bits = log2(residuals.len() as f32 / odd.max(1.0)) + sample_type.bits() as f32;
    ideal_bits(&steps, price) + odd * (escape_bits + 1.0)
}

/// A factor of at least half of some small handfuls of residuals.
fn factor_of_most(residuals: &[i32]) -> Option<i32> {
    const HANDFUL: usize = 8;
    let spread = residuals.iter().step_by((residuals.len() / 256) | 1);
    let probe: Vec<i32> = spread.copied().filter(|&residual| residual != 0).collect();
    let mut factors: Vec<i32> = probe.chunks_exact(HANDFUL).map(common_factor).collect();
    factors.sort_unstable();
    let commonest = factors.chunk_by(i32::eq).max_by_key(|equal| equal.len())?;
    (2 * commonest.len() >= factors.len()).then_some(commonest[0])
}

/// The greatest common factor, or 1 if there is none below 2^31.
fn common_factor(residuals: &[i32]) -> i32 {
    let mut common = 0;
    for residual in residuals {
        let mut other = residual.unsigned_abs();
        while common != 0 {
            (common, other) = (other % common, common);
        }
        common = other;
        if common == 1 {
            break;
        }
    }
    i32::try_from(common).unwrap_or(1).max(1)
}
