//! The objective of Lyster, Ortiz & Deutsch: multiple-point histograms against their targets.

use super::histogram::{Histogram, Steps};
use super::proportions::Excess;
use super::{Measure, Proportions, Target};
use crate::{MISSING, Result, Shape, Stop, check_codes, ensure};

/// The objective for one grid: the weighted sum of a measure over one window or several.
pub struct Patterns {
    pub(super) shape: Shape,
    pub(super) facies: usize,
    targets: Vec<Target>,
    shares: Option<Proportions>,
    steps: Steps,
}

impl Patterns {
    pub fn new(
        shape: Shape,
        facies: usize,
        targets: Vec<Target>,
        shares: Option<Proportions>,
        measure: Measure,
    ) -> Result<Self> {
        check_codes(&[MISSING], Shape::new([1; 3])?, facies)?;
        for target in &targets {
            target.check(facies)?;
            target.window.offsets(shape)?;
        }
        shares.iter().try_for_each(|shares| shares.check(shape.cells(), facies))?;
        Ok(Self { shape, facies, targets, shares, steps: Steps::new(measure, shape.cells()) })
    }

    /// The objective of `start`, and then after each change of a cell to a code.
    pub fn replay(&self, start: &[u8], changes: &[(usize, u8)], stop: &Stop) -> Result<Vec<f64>> {
        let mut image = Image::new(self, start, stop)?;
        let mut values = vec![image.objective];
        for &(cell, code) in changes {
            stop.check()?;
            let possible = start.get(cell).is_some_and(|&old| old != MISSING) && usize::from(code) < self.facies;
            ensure(possible, || format!("cell {cell} cannot take the code {code}"))?;
            image.change(cell, code, f64::INFINITY);
            values.push(image.objective);
        }
        Ok(values)
    }
}

/// A grid with its histograms, kept up to date change by change.
pub(super) struct Image<'a> {
    pub cells: Vec<u8>,
    pub objective: f64,
    histograms: Vec<Histogram>,
    excess: Option<Excess<'a>>,
    steps: &'a Steps,
}

impl<'a> Image<'a> {
    pub fn new(problem: &'a Patterns, start: &[u8], stop: &Stop) -> Result<Self> {
        let Patterns { shape, facies, targets, shares, steps } = problem;
        check_codes(start, *shape, *facies)?;
        let histograms = targets.iter().map(|target| Histogram::new(target, steps, (start, *shape), *facies, stop));
        let histograms = histograms.collect::<Result<Vec<_>>>()?;
        let excess = shares.as_ref().map(|shares| Excess::new(shares, start));
        let objective =
            histograms.iter().map(|histogram| histogram.first_value).chain(excess.iter().map(Excess::value)).sum();
        Ok(Self { cells: start.to_vec(), objective, histograms, excess, steps })
    }

    fn step(&self, cell: usize, code: u8) -> u64 {
        u64::from(code).wrapping_sub(self.cells[cell].into())
    }

    fn shift(&mut self, cell: usize, step: u64) -> f64 {
        self.histograms.iter_mut().map(|histogram| histogram.change(cell, step, self.steps)).sum()
    }

    fn cost_in_shares(&self, cell: usize, code: u8) -> f64 {
        self.excess.as_ref().map_or(0.0, |excess| excess.cost(cell, [self.cells[cell], code]))
    }

    /// What it would cost to give a cell another code.
    pub fn cost(&mut self, cell: usize, code: u8) -> f64 {
        let step = self.step(cell, code);
        let cost = self.shift(cell, step);
        self.shift(cell, step.wrapping_neg());
        cost + self.cost_in_shares(cell, code)
    }

    /// Gives a cell another code, unless that costs more than `allowance`.
    pub fn change(&mut self, cell: usize, code: u8, allowance: f64) -> bool {
        let (step, in_shares) = (self.step(cell, code), self.cost_in_shares(cell, code));
        let least: f64 = self.histograms.iter().map(|histogram| histogram.least_cost(cell, step)).sum();
        if least + in_shares > allowance {
            return false;
        }
        let cost = self.shift(cell, step) + in_shares;
        if cost > allowance {
            self.shift(cell, step.wrapping_neg());
            return false;
        }
        if let Some(excess) = &mut self.excess {
            excess.change(cell, [self.cells[cell], code]);
        }
        self.cells[cell] = code;
        self.objective += cost;
        true
    }
}
