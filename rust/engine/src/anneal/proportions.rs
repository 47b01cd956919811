//! The part of a pattern objective that holds the proportions.

use crate::{MISSING, Result, ensure};

const LEAST_SHARE: f64 = 1e-3;

/// `weight` times the sum of (g - p)^2 / p, for the grid's shares g and their targets p.
///
/// A cell at an edge lies in few windows. If it counted in full, any facies that the windows hold too little of would
/// gather there. So each cell counts by its `coverage`.
#[derive(Debug, Clone)]
pub struct Proportions {
    pub proportions: Vec<f64>,
    pub coverage: Vec<f32>,
    pub weight: f64,
}

impl Proportions {
    pub(super) fn check(&self, cells: usize, facies: usize) -> Result<()> {
        let sized = self.proportions.len() == facies && self.coverage.len() == cells;
        let mut parts = self.proportions.iter().copied().chain(self.coverage.iter().map(|&part| f64::from(part)));
        ensure(sized && parts.all(|part| (0.0..=1.0).contains(&part)) && (0.0..=1e12).contains(&self.weight), || {
            "each facies needs a proportion, and each cell a coverage, of 0 to 1".into()
        })
    }
}

/// By how much a grid's shares exceed their targets.
pub(super) struct Excess<'a> {
    coverage: &'a [f32],
    unit: f64,
    excess: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> Excess<'a> {
    pub fn new(shares: &'a Proportions, cells: &[u8]) -> Self {
        let mut sums = vec![0.0; shares.proportions.len()];
        for (&code, &part) in cells.iter().zip(&shares.coverage).filter(|cell| *cell.0 != MISSING) {
            sums[usize::from(code)] += f64::from(part);
        }
        let unit = 1.0 / sums.iter().sum::<f64>().max(1e-30);
        let excess = sums.iter().zip(&shares.proportions).map(|(sum, share)| sum * unit - share).collect();
        let weights = shares.proportions.iter().map(|share| shares.weight / share.max(LEAST_SHARE)).collect();
        Self { coverage: &shares.coverage, unit, excess, weights }
    }

    pub fn value(&self) -> f64 {
        self.excess.iter().zip(&self.weights).map(|(excess, weight)| weight * excess * excess).sum()
    }

    #[inline]
    pub fn cost(&self, cell: usize, codes: [u8; 2]) -> f64 {
        let ([from, to], part) = (codes.map(usize::from), f64::from(self.coverage[cell]) * self.unit);
        let rise = |code: usize, step: f64| self.weights[code] * step * (2.0 * self.excess[code] + step);
        if from == to { 0.0 } else { rise(from, -part) + rise(to, part) }
    }

    pub fn change(&mut self, cell: usize, [from, to]: [u8; 2]) {
        let part = f64::from(self.coverage[cell]) * self.unit;
        self.excess[usize::from(from)] -= part;
        self.excess[usize::from(to)] += part;
    }
}
