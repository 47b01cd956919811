//! The transition counts of a grid, and what a swap does to them.

use std::ops::Range;

use super::Transitions;
use super::canvas::Canvas;
use crate::{Result, Stop, filled};

/// A grid with its counts, kept up to date swap by swap.
pub struct Counts<'a> {
    problem: &'a Transitions,
    pub canvas: Canvas,
    pub objective: f64,
    excess: Vec<f64>,
    /// The derivative of the cost by each count, with the multipliers' pull.
    slopes: Vec<f64>,
    multipliers: Vec<f64>,
    /// The changes that the swap on trial would make, and their classes.
    pending: Vec<f64>,
    changes: Vec<(usize, f64)>,
    critical_sum: f64,
}

impl<'a> Counts<'a> {
    pub fn new(problem: &'a Transitions, start: &[u8], stop: &Stop) -> Result<Self> {
        let canvas = problem.canvas(start)?;
        let zeros = filled(problem.targets.len(), 0.0)?;
        let mut excess = problem.count(&canvas, stop)?;
        excess.iter_mut().zip(&problem.targets).for_each(|(count, target)| *count -= target);
        let mut counts = Self {
            problem,
            canvas,
            objective: 0.0,
            excess,
            slopes: zeros.clone(),
            multipliers: zeros.clone(),
            pending: zeros,
            changes: Vec::new(),
            critical_sum: problem.tests.iter().map(|test| test.1).sum(),
        };
        counts.objective = counts.chi_squared(0..problem.targets.len());
        counts.steer(0.0, 0.0);
        Ok(counts)
    }

    fn chi_squared(&self, classes: Range<usize>) -> f64 {
        classes.map(|class| self.problem.weights[class] * self.excess[class] * self.excess[class]).sum()
    }

    /// Whether every term passes its chi-squared test.
    pub fn passes(&self) -> bool {
        self.objective <= self.critical_sum
            && self.problem.tests.iter().all(|(classes, critical)| self.chi_squared(classes.clone()) <= *critical)
    }

    /// A step of the method of multipliers.
    ///
    /// While it is warm, disorder holds the counts off their targets, and when cold enough for that to end, swaps have
    /// all but stopped. A pull that grows with the excess brings the counts home while the grid still moves.
    pub fn steer(&mut self, gain: f64, temperature: f64) {
        for (class, multiplier) in self.multipliers.iter_mut().enumerate() {
            let slope = 2.0 * self.problem.weights[class] * self.excess[class];
            if gain > 0.0 && temperature > 0.0 {
                *multiplier += gain * (slope / temperature).clamp(-1.0, 1.0);
            }
            self.slopes[class] = slope + *multiplier * temperature;
        }
    }

    /// Swaps the facies at two free places, unless that costs more than `allowance`.
    pub fn swap(&mut self, [first, second]: [usize; 2], allowance: f64) -> bool {
        let Self { problem, canvas, slopes, pending, changes, .. } = self;
        let (a, b) = (canvas.marks[first], canvas.marks[second]);
        // The second cell is judged after the first has changed, since they may be each other's neighbours.
        let (mut gained, mut lost) = (0.0, 0.0);
        problem.shifts(&canvas.marks, first, [a, b], |old, new, times| gained += times * (slopes[new] - slopes[old]));
        canvas.set(first, b);
        problem.shifts(&canvas.marks, second, [b, a], |old, new, times| lost += times * (slopes[new] - slopes[old]));
        // The cost is this linear part plus a sum of squares, so most swaps fail here.
        let mut cost = gained + lost;
        if cost > allowance {
            canvas.set(first, a);
            return false;
        }

        changes.clear();
        let mut note = |old: usize, new: usize, times: f64| {
            pending[old] -= times;
            pending[new] += times;
            changes.extend([(old, 0.0), (new, 0.0)]);
        };
        problem.shifts(&canvas.marks, first, [a, b], &mut note);
        problem.shifts(&canvas.marks, second, [b, a], &mut note);
        for (class, change) in changes.iter_mut() {
            // Of a class that is listed several times, the first entry takes the whole change.
            *change = std::mem::take(&mut pending[*class]);
            cost += problem.weights[*class] * *change * *change;
        }
        if cost > allowance {
            canvas.set(first, a);
            return false;
        }

        canvas.set(second, a);
        let mut rise = 0.0;
        for &(class, change) in changes.iter() {
            let weighted = problem.weights[class] * change;
            rise += weighted * (2.0 * self.excess[class] + change);
            self.excess[class] += change;
            slopes[class] += 2.0 * weighted;
        }
        self.objective = (self.objective + rise).max(0.0);
        true
    }
}
