//! The design matrix of Appendix A, kept sparse, and the sums over its rows that the fit needs.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Terms, add, lanes};
use crate::{Result, Shape, Stop, check_codes, ensure, filled};

const MOST_ENTRIES: usize = 1 << 28;
const ROWS_BETWEEN_CHECKS: usize = 64;
/// Rows that the model is all but sure of add less than this to the curvature, and are left out of it.
const NEGLIGIBLE: f64 = 1e-5;

/// The distinct rows, each as its features that are on, with how often each facies came with it.
pub struct Design {
    terms: Terms,
    starts: Vec<usize>,
    on: Vec<u16>,
    counts: Vec<f64>,
}

impl Design {
    /// A row for each of the `cells` (flat indices) with its weight. A neighbour's offset is multiplied by `spacing`,
    /// and beyond the image's edge stands the cell on the edge.
    pub fn new(
        terms: Terms,
        image: (&[u8], Shape),
        spacing: [u16; 3],
        cells: &[i64],
        weights: &[f64],
        stop: &Stop,
    ) -> Result<Self> {
        let ((image, shape), facies) = (image, terms.facies);
        check_codes(image, shape, facies)?;
        let known = |&cell: &i64| image.get(cell as usize).is_some_and(|&code| usize::from(code) < facies);
        ensure(cells.iter().all(known), || "a cell to fit is unknown or outside the image".into())?;
        ensure(weights.len() == cells.len() && weights.iter().all(|weight| (0.0..1e12).contains(weight)), || {
            "each cell to fit needs a finite weight of 0 or more".into()
        })?;
        ensure(cells.len().saturating_mul(terms.sites.len() + terms.terms.len() + facies) <= MOST_ENTRIES, || {
            format!("{} cells are too many to fit at once", cells.len())
        })?;
        let steps: Vec<_> =
            terms.sites.iter().map(|site| [0, 1, 2].map(|a| site[a] as isize * spacing[a] as isize)).collect();
        let lags: Vec<_> = steps.iter().map(|[z, y, x]| (z * shape.ny as isize + y) * shape.nx as isize + x).collect();
        let (reach, sizes) = (terms.reach(), shape.sizes());
        let reach = [0, 1, 2].map(|a| reach[a] * usize::from(spacing[a]));

        let mut design = Self { terms, starts: vec![0], on: Vec::new(), counts: Vec::new() };
        let mut seen = FxHashMap::default();
        let mut held = Vec::new();
        for (number, (&cell, &weight)) in cells.iter().zip(weights).enumerate() {
            if number % ROWS_BETWEEN_CHECKS == 0 {
                stop.check()?;
            }
            let (cell, at) = (cell as usize, shape.position(cell as usize));
            let code = |index: usize| image[index].min(facies as u8);
            held.clear();
            if (0..3).all(|a| at[a] >= reach[a] && at[a] + reach[a] < sizes[a]) {
                held.extend(lags.iter().map(|&lag| code(cell.wrapping_add_signed(lag))));
            } else {
                let inside = |step: &[isize; 3], a: usize| at[a].saturating_add_signed(step[a]).min(sizes[a] - 1);
                held.extend(steps.iter().map(|s| code(shape.index(inside(s, 0), inside(s, 1), inside(s, 2)))));
            }
            let row = design.row_for(&held, &mut seen);
            design.counts[row * facies + usize::from(image[cell])] += weight;
        }
        Ok(design)
    }

    /// The row with these neighbours, added unless `seen` knows it by its hash.
    fn row_for(&mut self, held: &[u8], seen: &mut FxHashMap<u64, usize>) -> usize {
        let (start, next) = (self.on.len(), self.rows());
        self.terms.list(held, &mut self.on);
        let row = *seen.entry(FxBuildHasher.hash_one(&self.on[start..])).or_insert(next);
        if row != next && self.row(row) == &self.on[start..] {
            self.on.truncate(start);
            return row;
        }
        self.starts.push(self.on.len());
        self.counts.resize(self.counts.len() + self.terms.facies, 0.0);
        next
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    fn row(&self, row: usize) -> &[u16] {
        &self.on[self.starts[row]..self.starts[row + 1]]
    }

    /// The negative logarithm of Eq. A.1 about `coefficients` (feature, facies).
    pub fn expand(self: Arc<Self>, coefficients: &[f64], stop: &Stop) -> Result<Expansion> {
        self.terms.check(coefficients, 1e100)?;
        with_lanes!(self.terms.facies, self.expand_in(coefficients, stop))
    }

    fn expand_in<const N: usize>(self: Arc<Self>, coefficients: &[f64], stop: &Stop) -> Result<Expansion> {
        let facies = self.terms.facies;
        let coefficients = widened::<N>(coefficients, facies);
        let mut gradient = vec![[0.0; N]; coefficients.len()];
        let (mut loss, mut doubtful, mut probabilities) = (0.0, Vec::new(), Vec::new());
        for (row, counts) in self.counts.chunks_exact(facies).enumerate() {
            if row % ROWS_BETWEEN_CHECKS == 0 {
                stop.check()?;
            }
            let logits = gather(&coefficients, self.row(row));
            let top = logits[..facies].iter().copied().fold(f64::MIN, f64::max);
            let mut shares: [f64; N] = std::array::from_fn(|k| if k < facies { (logits[k] - top).exp() } else { 0.0 });
            let (sum, count) = (shares.iter().sum::<f64>(), counts.iter().sum::<f64>());
            let normaliser = top + sum.ln();
            let mut residuals = [0.0; N];
            for (k, &found) in counts.iter().enumerate() {
                shares[k] /= sum;
                loss += found * (normaliser - logits[k]);
                residuals[k] = count * shares[k] - found;
            }
            scatter(&mut gradient, self.row(row), &residuals);
            let variance = count * shares.iter().map(|share| share * (1.0 - share)).sum::<f64>();
            if variance > NEGLIGIBLE {
                doubtful.push(Doubtful { row, count, variance });
                probabilities.extend(shares);
            }
        }
        Ok(Expansion { loss, gradient: narrowed(&gradient, facies), design: self, doubtful, probabilities })
    }
}

struct Doubtful {
    row: usize,
    count: f64,
    /// The diagonals of Appendix A's W, summed over the facies.
    variance: f64,
}

/// A loss with its first and second derivatives.
pub struct Expansion {
    pub loss: f64,
    pub gradient: Vec<f64>,
    pub design: Arc<Design>,
    doubtful: Vec<Doubtful>,
    probabilities: Vec<f64>,
}

impl Expansion {
    /// The matrix of second derivatives times `direction` (feature, facies).
    pub fn curvature(&self, direction: &[f64], stop: &Stop) -> Result<Vec<f64>> {
        self.design.terms.check(direction, 1e100)?;
        with_lanes!(self.design.terms.facies, self.curvature_in(direction, stop))
    }

    fn curvature_in<const N: usize>(&self, direction: &[f64], stop: &Stop) -> Result<Vec<f64>> {
        let facies = self.design.terms.facies;
        let direction = widened::<N>(direction, facies);
        let mut product = vec![[0.0; N]; direction.len()];
        for (number, (one, shares)) in self.doubtful.iter().zip(self.probabilities.as_chunks::<N>().0).enumerate() {
            if number % ROWS_BETWEEN_CHECKS == 0 {
                stop.check()?;
            }
            let on = self.design.row(one.row);
            let change = gather(&direction, on);
            let mean: f64 = shares.iter().zip(change).map(|(share, change)| share * change).sum();
            scatter(&mut product, on, &std::array::from_fn(|k| one.count * shares[k] * (change[k] - mean)));
        }
        Ok(narrowed(&product, facies))
    }

    /// The upper triangle of ZᵀWZ, with W summed over the facies, from a systematic sample of at most `most` rows.
    pub fn gram(&self, most: usize, stop: &Stop) -> Result<Vec<f64>> {
        let features = self.design.terms.features();
        let mut gram = filled(features * features, 0.0)?;
        let total: f64 = self.doubtful.iter().map(|one| one.variance).sum();
        let quantum = if self.doubtful.len() <= most { 0.0 } else { total / most as f64 };
        let mut owed = 0.0;
        for one in &self.doubtful {
            if one.variance < quantum {
                owed += one.variance;
                if owed < quantum {
                    continue;
                }
                owed -= quantum;
            }
            stop.check()?;
            let (on, weight) = (self.design.row(one.row), one.variance.max(quantum));
            for (at, &first) in on.iter().enumerate() {
                let line = &mut gram[usize::from(first) * features..][..features];
                on[at..].iter().for_each(|&second| line[usize::from(second)] += weight);
            }
        }
        Ok(gram)
    }
}

fn widened<const N: usize>(values: &[f64], facies: usize) -> Vec<[f64; N]> {
    debug_assert_eq!(N, lanes(facies));
    values.chunks_exact(facies).map(|row| std::array::from_fn(|k| row.get(k).copied().unwrap_or(0.0))).collect()
}

fn narrowed<const N: usize>(rows: &[[f64; N]], facies: usize) -> Vec<f64> {
    rows.iter().flat_map(|row| &row[..facies]).copied().collect()
}

/// The sum of some rows of a table. Four partial sums keep the adder busy.
fn gather<const N: usize>(table: &[[f64; N]], on: &[u16]) -> [f64; N] {
    let mut sums = [[0.0; N]; 4];
    let (fours, rest) = on.as_chunks::<4>();
    for four in fours {
        sums.iter_mut().zip(four).for_each(|(sum, &feature)| add(sum, &table[usize::from(feature)]));
    }
    rest.iter().for_each(|&feature| add(&mut sums[0], &table[usize::from(feature)]));
    std::array::from_fn(|k| (sums[0][k] + sums[1][k]) + (sums[2][k] + sums[3][k]))
}

fn scatter<const N: usize>(table: &mut [[f64; N]], on: &[u16], values: &[f64; N]) {
    on.iter().for_each(|&feature| add(&mut table[usize::from(feature)], values));
}
