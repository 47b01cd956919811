//! Drawing cells side by side: P = m + sum of W (I - m) over the neighbours, with m the site's probabilities.
//!
//! Each lane does the same operations in the same order, so the result does not depend on the vector width.

use std::array::from_fn;

use rand::Rng;

use super::algebra::vectorized;
use super::cokriging::Weights;
use super::site::Site;
use super::strip::{Bytes, LANES, Strip, Surroundings};
use crate::Generator;

type Values = [f32; LANES];

/// Working space. Each list has an entry for each facies.
pub struct Batch<'a> {
    site: &'a Site,
    known: &'a [u8],
    expected: Vec<Values>,
    estimates: Vec<Values>,
    residuals: Vec<Values>,
    clipped: Vec<Values>,
    own: Surroundings,
    around: Surroundings,
}

impl<'a> Batch<'a> {
    pub fn new(site: &'a Site, known: &'a [u8]) -> Self {
        let [expected, estimates, residuals, clipped] = from_fn(|_| vec![[0.0; LANES]; site.facies]);
        Self {
            site,
            known,
            expected,
            estimates,
            residuals,
            clipped,
            own: Surroundings::default(),
            around: Surroundings::default(),
        }
    }

    /// For each facies, the cells that clipping has added so far, in expectation.
    pub fn clipped(&self) -> Vec<f64> {
        self.clipped.iter().map(|lanes| lanes.iter().map(|&sum| f64::from(sum)).sum()).collect()
    }

    /// The facies of each strip.
    pub fn draw(&mut self, strips: &[Strip], weights: &Weights, random: &mut Generator) -> Vec<Bytes> {
        let shifts: Vec<isize> = weights.offsets.iter().map(|&offset| self.site.layout.shift(offset)).collect();
        self.own.resize(1, self.site.facies);
        self.around.resize(shifts.len(), self.site.facies - 1);
        let mut drawn = Vec::with_capacity(strips.len());
        vectorized(
            #[inline(always)]
            || {
                for strip in strips {
                    // The commonest number of facies gets loops of a fixed length.
                    match self.site.facies {
                        4 => self.estimate(strip, &shifts, &weights.matrices, 4),
                        count => self.estimate(strip, &shifts, &weights.matrices, count),
                    }
                    drawn.push(self.choose(strip.free, random));
                }
            },
        );
        drawn
    }

    #[inline(always)]
    fn estimate(&mut self, strip: &Strip, shifts: &[isize], matrices: &[f32], count: usize) {
        let (site, last) = (self.site, count - 1);
        self.own.gather(site, self.known, strip, &[0], count);
        self.around.gather(site, self.known, strip, shifts, last);
        for k in 0..count {
            let decode = site.coding.decoder(k);
            let (codes, mut values) = (self.own.codes[k], [0.0; LANES]);
            for lane in 0..LANES {
                values[lane] = decode(codes[lane]);
            }
            (self.expected[k], self.estimates[k]) = (values, values);
        }
        let neighbours = self.around.facies.iter().zip(self.around.codes.chunks_exact(last));
        for ((facies, codes), matrix) in neighbours.zip(matrices.chunks_exact(count * last)) {
            let residuals = &mut self.residuals[..last];
            for (j, (residual, codes)) in residuals.iter_mut().zip(codes).enumerate() {
                let decode = site.coding.decoder(j);
                let (facies, codes, mut values) = (*facies, *codes, [0.0; LANES]);
                for lane in 0..LANES {
                    values[lane] = if facies[lane] == j as u8 { 1.0 } else { 0.0 } - decode(codes[lane]);
                }
                *residual = values;
            }
            for (estimate, row) in self.estimates[..count].iter_mut().zip(matrix.chunks_exact(last)) {
                let mut sum = *estimate;
                for (&weight, residual) in row.iter().zip(&*residuals) {
                    for lane in 0..LANES {
                        sum[lane] += weight * residual[lane];
                    }
                }
                *estimate = sum;
            }
        }
    }

    /// Negative estimates are clipped, as are those of facies that cannot occur in the cell, and the rest rescaled.
    #[inline(always)]
    fn choose(&mut self, free: u32, random: &mut Generator) -> Bytes {
        let (mut clipped_total, mut expected_total) = ([0.0; LANES], [0.0; LANES]);
        let weights = &mut self.residuals;
        for ((weight, estimate), expected) in weights.iter_mut().zip(&self.estimates).zip(&self.expected) {
            for lane in 0..LANES {
                weight[lane] = if (expected[lane] > 0.0) & (estimate[lane] > 0.0) { estimate[lane] } else { 0.0 };
                clipped_total[lane] += weight[lane];
                expected_total[lane] += expected[lane];
            }
        }
        let (mut scale, mut chances, mut counted) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for pair in chances.as_chunks_mut::<2>().0 {
            let bits = random.next_u64();
            *pair = [(bits >> 40) as i32, (bits as u32 >> 8) as i32].map(|bits| bits as f32 / (1 << 24) as f32);
        }
        for lane in 0..LANES {
            counted[lane] = if free & 1 << lane == 0 { 0.0 } else { 1.0 };
            let total = if clipped_total[lane] > 0.0 { clipped_total[lane] } else { expected_total[lane] };
            scale[lane] = 1.0 / (total + f32::MIN_POSITIVE);
        }
        let (mut below, mut choice) = ([0.0; LANES], [0u32; LANES]);
        for (k, (weight, clipped)) in weights.iter().zip(&mut self.clipped).enumerate() {
            let (weight, estimate, expected, mut sum) = (*weight, self.estimates[k], self.expected[k], *clipped);
            for lane in 0..LANES {
                let share = scale[lane] * if clipped_total[lane] > 0.0 { weight[lane] } else { expected[lane] };
                sum[lane] += counted[lane] * (share - estimate[lane]);
                // Rounding can leave the shares short of 1; the last facies that is possible takes the rest.
                choice[lane] = if (share > 0.0) & (below[lane] <= chances[lane]) { k as u32 } else { choice[lane] };
                below[lane] += share;
            }
            *clipped = sum;
        }
        choice.map(|facies| facies as u8)
    }
}
