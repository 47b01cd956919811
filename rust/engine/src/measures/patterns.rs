//! Histograms of the patterns in a moving window, and the divergence between two of them.

use rustc_hash::FxHashMap;

use super::CELLS_BETWEEN_CHECKS;
use crate::{Error, MISSING, Result, Shape, Stop, check_codes, ensure};

/// How often each pattern occurs. Windows that hold a missing cell are left out.
pub struct Patterns {
    facies: usize,
    window: [usize; 3],
    counts: FxHashMap<u128, u32>,
    total: u32,
}

impl Patterns {
    pub fn count(cells: &[u8], shape: Shape, facies: usize, window: [usize; 3], stop: &Stop) -> Result<Self> {
        check_codes(cells, shape, facies)?;
        let [depth, height, width] = window;
        let bits = facies.next_power_of_two().ilog2().max(1) as usize;
        let key_bits = window.iter().fold(bits, |product, &size| product.saturating_mul(size));
        ensure((1..=128).contains(&key_bits), || {
            format!("window is {window:?}; with {facies} facies, give one of 1 to {} cells", 128 / bits)
        })?;
        let mask = u128::MAX >> (128 - key_bits);
        let mut patterns = Self { facies, window, counts: FxHashMap::default(), total: 0 };
        let mut rows = Vec::new();
        for z in 0..(shape.nz + 1).saturating_sub(depth) {
            for y in 0..(shape.ny + 1).saturating_sub(height) {
                rows.clear();
                rows.extend(
                    (0..depth * height).map(|row| &cells[shape.index(z + row / height, y + row % height, 0)..]),
                );
                // The key takes in one column of the window at a time; the oldest drops out under the mask.
                let (mut key, mut known_columns) = (0u128, 0);
                for x in 0..shape.nx {
                    if x % CELLS_BETWEEN_CHECKS == 0 {
                        stop.check()?;
                    }
                    known_columns += 1;
                    for row in &rows {
                        key = key << bits | u128::from(row[x] & ((1 << bits) - 1));
                        if row[x] == MISSING {
                            known_columns = 0;
                        }
                    }
                    if known_columns >= width {
                        patterns.add(key & mask)?;
                    }
                }
            }
        }
        Ok(patterns)
    }

    fn add(&mut self, key: u128) -> Result<()> {
        self.counts.try_reserve(1).map_err(|_| Error::Memory { bytes: self.counts.len() * 64 })?;
        *self.counts.entry(key).or_default() += 1;
        self.total += 1;
        Ok(())
    }

    /// The Jensen-Shannon divergence in bits, from 0 to 1; NaN if either has no whole window.
    pub fn divergence(&self, other: &Self, stop: &Stop) -> Result<f64> {
        ensure((self.facies, self.window) == (other.facies, other.window), || {
            "the patterns differ in their window or facies; count both alike".into()
        })?;
        if self.total == 0 || other.total == 0 {
            return Ok(f64::NAN);
        }
        Ok(((self.entropy_from_mean(other, stop)? + other.entropy_from_mean(self, stop)?) / 2.0).clamp(0.0, 1.0))
    }

    /// The relative entropy from the mean of the two histograms.
    fn entropy_from_mean(&self, other: &Self, stop: &Stop) -> Result<f64> {
        let mut sum = 0.0;
        for (key, &count) in &self.counts {
            stop.check()?;
            let own = f64::from(count) / f64::from(self.total);
            let theirs = f64::from(other.counts.get(key).copied().unwrap_or(0)) / f64::from(other.total);
            sum += own * (2.0 * own / (own + theirs)).log2();
        }
        Ok(sum)
    }
}
