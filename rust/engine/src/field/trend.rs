//! How local proportions change the frequency of contacts: facies that lie in different places meet less often.

use rand::RngExt;

use super::frame::Offset;
use super::layout::{CHUNK, lanes};
use super::site::Site;
use crate::generator;

/// The cells of each frame from which the effect of a lag is estimated. A smaller frame is taken whole.
const SAMPLE: usize = 2048;

/// The local proportions m over the active cells of one frame.
pub struct Mixture {
    pub mean: Vec<f64>,
    /// The mean of m_j m_k.
    products: Vec<f64>,
    sample: Vec<[usize; 3]>,
}

impl Mixture {
    /// One for each frame, or none for a frame with no active cell.
    pub fn of_frames(site: &Site, frames: usize) -> Vec<Option<Self>> {
        let count = site.facies;
        let empty = || Self { mean: vec![0.0; count], products: vec![0.0; count * count], sample: Vec::new() };
        let mut mixtures: Vec<(usize, Self)> = (0..frames).map(|_| (0, empty())).collect();
        let (mut random, mut shares) = (generator(0, 0), vec![0.0; count]);
        // A quarter of a million cells give the means to three digits.
        let thinning = (site.layout.shape.cells() / (1 << 18) / frames).max(1) as u32;
        for (chunk, &active) in site.active.0.iter().enumerate() {
            if thinning > 1 && random.random_range(0..thinning) > 0 {
                continue;
            }
            for index in lanes(active).map(|lane| chunk * CHUNK + lane) {
                let (seen, mixture) = &mut mixtures[site.frame(index)];
                shares.iter_mut().zip(site.probabilities(index)).for_each(|(share, local)| *share = f64::from(local));
                add_products(&mut mixture.products, &shares, &shares);
                *seen += 1;
                let place = if *seen <= SAMPLE { *seen - 1 } else { random.random_range(0..*seen as u64) as usize };
                if place < SAMPLE {
                    mixture.sample.resize(SAMPLE.min(*seen), [0; 3]);
                    mixture.sample[place] = site.layout.position(index);
                }
            }
        }
        let finish = |(seen, mut mixture): (usize, Self)| {
            let total: f64 = mixture.products.iter().sum();
            mixture.products.iter_mut().for_each(|product| *product /= total);
            mixture.mean = mixture.products.chunks(count).map(|row| row.iter().sum()).collect();
            (seen > 0).then_some(mixture)
        };
        mixtures.into_iter().map(finish).collect()
    }

    /// The mean of m_j(u) m_k(u + offset).
    pub fn lagged(&self, site: &Site, offset: Offset) -> Vec<f64> {
        let (count, sizes) = (site.facies, site.layout.shape.sizes());
        let (mut change, mut pairs) = (vec![0.0; count * count], 0.0);
        let (mut tail, mut step) = (vec![0.0; count], vec![0.0; count]);
        for &position in &self.sample {
            let other: [usize; 3] = std::array::from_fn(|axis| position[axis].wrapping_add_signed(offset[axis]));
            if (0..3).all(|axis| other[axis] < sizes[axis]) && site.active.get(site.layout.index(other)) {
                let both =
                    site.probabilities(site.layout.index(position)).zip(site.probabilities(site.layout.index(other)));
                for (k, (here, there)) in both.enumerate() {
                    (tail[k], step[k]) = (f64::from(here), f64::from(there - here));
                }
                add_products(&mut change, &tail, &step);
                pairs += 1.0;
            }
        }
        // Only the change from lag 0 is taken from the sample, since that is far less noisy than the whole.
        self.products
            .iter()
            .zip(change)
            .map(|(product, change)| (product + change / f64::max(pairs, 1.0)).max(0.0))
            .collect()
    }
}

#[inline(always)]
fn add_products(sums: &mut [f64], left: &[f64], right: &[f64]) {
    for (row, left) in sums.chunks_exact_mut(right.len()).zip(left) {
        row.iter_mut().zip(right).for_each(|(sum, right)| *sum += left * right);
    }
}
