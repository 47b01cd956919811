//! Weights for Eq. 17 under which a section keeps given proportions and rates of change.
//!
//! If the row above is a Markov chain, then so are the pairs (above, here) along the next row, and their law follows
//! from a few products of K x K matrices. The new row is taken to be a Markov chain in turn. That is exact where the
//! two chains commute (Pickard 1980) and close elsewhere, and it needs no random numbers.

use super::check_weights;
use crate::{MAX_FACIES, Result, Stop, ensure};

const MOST_ROUNDS: usize = 600;

/// Tight, since among facies of like lengths a weight that is off by 0.3 % moves a proportion by 0.01.
const TOLERANCE: f64 = 2e-5;

/// No weight or rate is changed by more than this factor, since some targets cannot be met.
const MOST_CHANGE: f64 = 1e3;

/// What a section should keep.
#[derive(Debug, Clone, Copy)]
pub struct Targets<'a> {
    pub proportions: &'a [f64],
    /// The shares of cells that differ from the one before, and from the one above.
    pub rates: [f64; 2],
}

#[derive(Clone)]
struct Matrix {
    size: usize,
    values: Vec<f64>,
}

impl Matrix {
    fn new(size: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(size * size);
        (0..size).for_each(|row| values.extend((0..size).map(|column| value(row, column))));
        Self { size, values }
    }

    fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.size + column]
    }

    fn transposed(&self) -> Self {
        Self::new(self.size, |row, column| self.at(column, row))
    }

    /// By plain loops: a library's product fuses and reorders its sums as the processor allows.
    fn times(&self, other: &Self) -> Self {
        let mut values = vec![0.0; self.values.len()];
        for (sums, row) in values.chunks_mut(self.size).zip(self.values.chunks(self.size)) {
            for (factor, others) in row.iter().zip(other.values.chunks(self.size)) {
                sums.iter_mut().zip(others).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        Self { size: self.size, values }
    }

    fn combined(mut self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        self.values.iter_mut().zip(&other.values).for_each(|(value, &other)| *value = combine(*value, other));
        self
    }

    fn with_row_sums(mut self, sum: impl Fn(usize) -> f64) -> Self {
        for (index, row) in self.values.chunks_mut(self.size).enumerate() {
            let scale = quotient(sum(index), row.iter().sum());
            row.iter_mut().for_each(|value| *value *= scale);
        }
        self
    }

    /// For each row, its sum without the diagonal.
    fn changes(&self) -> Vec<f64> {
        (0..self.size).map(|row| (0..self.size).filter(|&k| k != row).map(|k| self.at(row, k)).sum()).collect()
    }
}

fn quotient(above: f64, below: f64) -> f64 {
    if below > 1e-150 { above / below } else { 0.0 }
}

/// The rows that are drawn in one direction.
struct Rows {
    along: Matrix,
    /// Factors on each facies' weight of 1 / proportion, then on a change along the row and on one from above.
    factors: Vec<f64>,
    /// The joint law of a cell and the one above it, [above, here].
    pairs: Matrix,
    /// The chain that the row above follows, in this direction.
    upper: Matrix,
}

impl Rows {
    /// The two factors of Eq. 17.
    fn rule(&self, above: &Matrix, weights: &[f64]) -> [Matrix; 2] {
        let size = above.size;
        let change = |axis: usize, from: usize, to: usize| if from == to { 1.0 } else { self.factors[size + axis] };
        [
            Matrix::new(size, |l, k| self.along.at(l, k) * change(0, l, k)),
            Matrix::new(size, |m, k| above.at(m, k) * change(1, m, k) * weights[k] * self.factors[k]),
        ]
    }

    /// Moves one cell on and adjusts the factors. Gives the joint law [before, here], and the largest misfit.
    fn advance(&mut self, above: &Matrix, weights: &[f64], targets: &Targets) -> (Matrix, f64) {
        let [along, above] = self.rule(above, weights);
        // The joint law of the cells before and above, times C of Eq. 16.
        let parents = self.pairs.transposed().times(&self.upper).combined(&along.times(&above.transposed()), quotient);
        let beside = parents.times(&above).combined(&along, |a, b| a * b);
        let pairs = parents.transposed().times(&along).combined(&above, |a, b| a * b);

        // A facies keeps its share if as much of it begins in a row as ends.
        let (ending, beginning) = (pairs.changes(), pairs.transposed().changes());
        let rates = [beside.changes().iter().sum(), ending.iter().sum()];
        let mut misfit = 0.0_f64;
        let wanted_and_found = ending.iter().chain(&targets.rates).zip(beginning.iter().chain(&rates));
        for (factor, (wanted, found)) in self.factors.iter_mut().zip(wanted_and_found) {
            let ratio = (wanted + 1e-12) / (found + 1e-12);
            misfit = misfit.max((ratio - 1.0).abs());
            // A fourth root damps the step, and unlike powf it rounds alike everywhere.
            *factor = (*factor * ratio.sqrt().sqrt()).clamp(1.0 / MOST_CHANGE, MOST_CHANGE);
        }
        self.pairs = pairs.with_row_sums(|m| targets.proportions[m]);
        (beside, misfit)
    }
}

/// The factors of Eq. 17 (direction, from before or from above, K, K), each row scaled to add up to 1.
///
/// `along` holds the chain along a row: one matrix, or one for each direction if the rows alternate.
pub fn balanced_factors(along: &[f64], above: &[f64], targets: &Targets, stop: &Stop) -> Result<Vec<f64>> {
    let (shares, size) = (targets.proportions, targets.proportions.len());
    ensure((1..=MAX_FACIES).contains(&size), || format!("{size} facies; a model has 1 to {MAX_FACIES}"))?;
    let directions = (along.len() / (size * size)).clamp(1, 2);
    check_weights(along, directions * size * size, "along")?;
    check_weights(above, size * size, "above")?;
    check_weights(shares, size, "proportions")?;
    check_weights(&targets.rates, 2, "rates")?;

    let above = Matrix { size, values: above.to_vec() };
    let weights: Vec<f64> = shares.iter().map(|&share| if share > 1e-12 { 1.0 / share } else { 1.0 }).collect();
    let pairs = above.clone().with_row_sums(|m| shares[m]);
    let mut rows: Vec<Rows> = (along.chunks(size * size).map(|values| Matrix { size, values: values.to_vec() }))
        .map(|along| Rows { upper: along.clone(), along, factors: vec![1.0; size + 2], pairs: pairs.clone() })
        .collect();
    for _ in 0..MOST_ROUNDS {
        stop.check()?;
        let mut worst = 0.0_f64;
        for direction in 0..directions {
            let (beside, misfit) = rows[direction].advance(&above, &weights, targets);
            let seen_from_next = if directions == 2 { beside.transposed() } else { beside };
            rows[(direction + 1) % directions].upper = seen_from_next.with_row_sums(|_| 1.0);
            worst = worst.max(misfit);
        }
        if worst < TOLERANCE {
            break;
        }
    }
    let rules = rows.iter().flat_map(|rows| rows.rule(&above, &weights));
    Ok(rules.flat_map(|factor| factor.with_row_sums(|_| 1.0).values).map(|value| value.min(1.0)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chains_that_commute_need_only_the_inverse_proportions() {
        let (along, above) = ([0.97, 0.03, 0.01, 0.99], [0.7, 0.3, 0.1, 0.9]);
        let targets = Targets { proportions: &[0.25, 0.75], rates: [0.015, 0.15] };
        let factors = balanced_factors(&along, &above, &targets, &Stop::default()).unwrap();
        let expected = [0.97, 0.03, 0.01, 0.99, 0.875, 0.125, 0.25, 0.75];
        assert!(factors.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-9));
    }
}
