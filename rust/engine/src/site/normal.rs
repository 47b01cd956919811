//! The normal distribution: its tails, and draws from parts of it.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::sync::LazyLock;

use rand::RngExt;
use rand_distr::{Exp1, Gamma, StandardNormal};

use crate::{Generator, MAX_FACIES, Result, Stop, ensure, filled};

/// Every rejection sampler here accepts at least one try in four, so only NaN gets this far.
const MOST_TRIES: usize = 200;

/// P(Z > value). libm gives the same digits on every machine.
pub fn upper_tail(value: f64) -> f64 {
    0.5 * libm::erfc(value * FRAC_1_SQRT_2)
}

/// exp(value) for a value from -80 to 0, right to 1 in 10^8.
#[inline]
pub fn decay(value: f64) -> f64 {
    let halvings = (0.5 - value * LOG2_E) as i64;
    let rest = value + halvings as f64 * LN_2;
    let (square, [a, b, c]) = (rest * rest, [1.0 / 6.0, 1.0 / 120.0, 1.0 / 5040.0].map(|factor| factor * rest));
    let series = (1.0 + rest) + square * (0.5 + a) + square * square * ((1.0 / 24.0 + b) + square * (1.0 / 720.0 + c));
    series * f64::from_bits(((1023 - halvings) as u64) << 52)
}

/// The upper tail over exp(-value^2 / 2), from 0 to `TAIL_REACH` in `RATIO_STEPS` to 1. It varies slowly.
static RATIOS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let values = (0..=TAIL_REACH * RATIO_STEPS).map(|at| f64::from(at) / f64::from(RATIO_STEPS));
    values.map(|value| upper_tail(value) * libm::exp(0.5 * value * value)).collect()
});
const RATIO_STEPS: i32 = 256;
const TAIL_REACH: i32 = 11;

/// The smaller of the two tails at `value`, right to 1 in 10^5 of itself, and 0 where it is below 1e-28.
#[inline]
pub fn nearer_tail(value: f64) -> f64 {
    let position = value.abs() * f64::from(RATIO_STEPS);
    if position < f64::from(TAIL_REACH * RATIO_STEPS) {
        let (at, ratios) = (position as i32, &*RATIOS);
        let (low, high) = (ratios[at as usize], ratios[at as usize + 1]);
        (low + (position - f64::from(at)) * (high - low)) * decay(-0.5 * value * value)
    } else {
        0.0
    }
}

pub fn standard(random: &mut Generator) -> f64 {
    random.sample(StandardNormal)
}

pub fn gamma(shape: f64, random: &mut Generator) -> f64 {
    Gamma::new(shape, 1.0).map_or(shape, |law| random.sample(law))
}

/// Metropolis's rule.
pub fn accepts(log_ratio: f64, random: &mut Generator) -> bool {
    -random.sample::<f64, _>(Exp1) < log_ratio
}

/// A standard normal above `low` (Robert 1995).
pub fn above(low: f64, random: &mut Generator) -> f64 {
    if low < 0.3 {
        return (0..MOST_TRIES).map(|_| standard(random)).find(|&value| value > low).unwrap_or(low);
    }
    let rate = 0.5 * (low + (low * low + 4.0).sqrt());
    for _ in 0..MOST_TRIES {
        let value = low + random.sample::<f64, _>(Exp1) / rate;
        if accepts(-0.5 * (value - rate).powi(2), random) {
            return value;
        }
    }
    low
}

/// A standard normal between `low` and `high`, either of which may be infinite.
pub fn between(low: f64, high: f64, random: &mut Generator) -> f64 {
    let (sign, low, high) = if low + high < 0.0 { (-1.0, -high, -low) } else { (1.0, low, high) };
    let mode = low.max(0.0);
    if high * high - mode * mode > 2.0 {
        return sign * (0..MOST_TRIES).map(|_| above(low, random)).find(|&value| value < high).unwrap_or(mode);
    }
    for _ in 0..MOST_TRIES {
        let value = low + (high - low) * random.random::<f64>();
        if accepts(0.5 * (mode * mode - value * value), random) {
            return sign * value;
        }
    }
    sign * mode
}

/// The index of a draw in proportion to `weights`.
pub fn choose(weights: impl Iterator<Item = f64> + Clone, random: &mut Generator) -> usize {
    let mut rest = random.random::<f64>() * weights.clone().sum::<f64>();
    let mut chosen = 0;
    for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
        chosen = index;
        rest -= weight;
        if rest < 0.0 {
            break;
        }
    }
    chosen
}

/// The upper tail from -8 to 8, in `TAIL_STEPS` to 1.
static TAILS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    (0..=16 * TAIL_STEPS + 1).map(|at| upper_tail(f64::from(at) / f64::from(TAIL_STEPS) - 8.0)).collect()
});
const TAIL_STEPS: i32 = 64;

/// Right to 1e-5, and never 0.
fn tabled_tail(tails: &[f64], value: f64) -> f64 {
    let position = (value.clamp(-8.0, 8.0) + 8.0) * f64::from(TAIL_STEPS);
    let at = position as i32;
    let (low, high) = (tails[at as usize], tails[at as usize + 1]);
    low + (position - f64::from(at)) * (high - low)
}

/// For each row of `facies` independent normals, the probability that each is the largest.
pub fn largest_probabilities(means: &[f64], spreads: &[f64], facies: usize, stop: &Stop) -> Result<Vec<f64>> {
    const NODES: usize = 20;
    const REACH: f64 = 3.5;
    ensure((1..=MAX_FACIES).contains(&facies) && means.len() == spreads.len(), || {
        "give a spread for each mean, and 1 to 64 facies".into()
    })?;
    let mut found = filled(means.len(), 0.0)?;
    let rows = means.chunks_exact(facies).zip(spreads.chunks_exact(facies));
    let (mut before, mut after, tails) = (vec![0.0; facies], vec![0.0; facies], &*TAILS);
    for ((means, spreads), row) in rows.zip(found.chunks_exact_mut(facies)) {
        stop.check()?;
        let end = |reach: f64| means.iter().zip(spreads).fold(f64::MIN, |end, (mean, sd)| end.max(mean + reach * sd));
        let (low, high) = (end(-REACH), end(REACH));
        for node in 0..=NODES {
            let level = low + (high - low) * node as f64 / NODES as f64;
            for ((cdf, mean), spread) in after.iter_mut().zip(means).zip(spreads) {
                *cdf = tabled_tail(tails, (mean - level) / spread);
            }
            if node > 0 {
                let all: f64 = before.iter().zip(&after).map(|(low, high)| 0.5 * (low + high)).product();
                for ((share, low), high) in row.iter_mut().zip(&before).zip(&after) {
                    *share += (high - low) * all / (0.5 * (low + high));
                }
            }
            std::mem::swap(&mut before, &mut after);
        }
        let total: f64 = row.iter().sum();
        row.iter_mut().for_each(|share| *share /= total);
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generator;

    #[test]
    fn truncated_draws_have_the_right_mean() {
        let density = |value: f64| (-0.5 * value * value).exp() / (2.0 * std::f64::consts::PI).sqrt();
        let mut random = generator(0, 0);
        for (low, high) in [(-0.3, 0.8), (-3.0, -0.1), (5.0, 5.1), (2.0, f64::INFINITY), (f64::NEG_INFINITY, 1.0)] {
            let mean = (0..40_000).map(|_| between(low, high, &mut random)).sum::<f64>() / 40_000.0;
            let exact = (density(low) - density(high)) / (upper_tail(low) - upper_tail(high));
            assert!((mean - exact).abs() < 0.015, "{low} to {high}: {mean} for {exact}");
        }
    }

    #[test]
    fn the_quick_functions_are_as_right_as_they_say() {
        for value in (0..1000).map(|step| f64::from(step) * 0.0109) {
            assert!((decay(-7.0 * value) / libm::exp(-7.0 * value) - 1.0).abs() < 1e-8);
            assert!((nearer_tail(-value) / upper_tail(value) - 1.0).abs() < 1e-5);
        }
    }

    #[test]
    fn the_larger_of_two_is_a_normal_tail() {
        let found = largest_probabilities(&[1.0, 0.0], &[1.0, 2.0], 2, &Stop::default()).unwrap();
        assert!((found[1] - upper_tail(1.0 / 5f64.sqrt())).abs() < 3e-3);
    }
}
