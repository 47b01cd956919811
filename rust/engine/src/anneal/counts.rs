//! The transition counts of a grid, and what a swap does to them.

use std::ops::Range;

use super::Transitions;
use super::canvas::Canvas;
use super::transitions::Shift;
use crate::{Result, Stop, filled};

#[derive(Clone, Copy, Default)]
struct Class {
    weight: f64,
    /// The count less its target.
    excess: f64,
    /// The derivative of the cost by the count, with the multiplier's term.
    slope: f64,
    /// The change that the swap on trial would make.
    pending: f64,
}

/// A grid with its counts, kept up to date swap by swap.
pub struct Counts<'a> {
    problem: &'a Transitions,
    pub canvas: Canvas,
    pub objective: f64,
    /// Those of the terms, and then weightless ones for the occurrences that do not count.
    classes: Vec<Class>,
    multipliers: Vec<f64>,
    shifts: Vec<Shift>,
    critical_sum: f64,
}

impl<'a> Counts<'a> {
    pub fn new(problem: &'a Transitions, start: &[u8], stop: &Stop) -> Result<Self> {
        let canvas = problem.canvas(start)?;
        let mut classes = filled(problem.classes_with_spares(), Class::default())?;
        for (index, count) in problem.count(&canvas, stop)?.into_iter().enumerate() {
            classes[index].weight = problem.weights[index];
            classes[index].excess = count - problem.targets[index];
        }
        let mut counts = Self {
            problem,
            canvas,
            objective: 0.0,
            classes,
            multipliers: filled(problem.targets.len(), 0.0)?,
            shifts: vec![[0; 4]; problem.links()],
            critical_sum: problem.tests.iter().map(|test| test.1).sum(),
        };
        counts.objective = counts.chi_squared(0..problem.targets.len());
        counts.steer(0.0, 0.0);
        Ok(counts)
    }

    fn chi_squared(&self, classes: Range<usize>) -> f64 {
        self.classes[classes].iter().map(|class| class.weight * class.excess * class.excess).sum()
    }

    /// Whether every term passes its chi-squared test.
    pub fn passes(&self) -> bool {
        self.objective <= self.critical_sum
            && self.problem.tests.iter().all(|(classes, critical)| self.chi_squared(classes.clone()) <= *critical)
    }

    /// A step of the method of multipliers.
    ///
    /// While it is warm, disorder holds the counts off their targets, and when cold enough for that to end, swaps have
    /// all but stopped. A multiplier that grows with the excess brings the counts home while the grid still moves.
    pub fn steer(&mut self, gain: f64, temperature: f64) {
        for (class, multiplier) in self.classes.iter_mut().zip(&mut self.multipliers) {
            let slope = 2.0 * class.weight * class.excess;
            if gain > 0.0 && temperature > 0.0 {
                *multiplier += gain * (slope / temperature).clamp(-1.0, 1.0);
            }
            class.slope = slope + *multiplier * temperature;
        }
    }

    /// Swaps the facies at two free places, unless that costs more than `allowance`.
    pub fn swap(&mut self, [first, second]: [usize; 2], allowance: f64) -> bool {
        let Self { problem, canvas, classes, shifts, .. } = self;
        let (a, b) = (canvas.marks[first], canvas.marks[second]);
        // The second cell is judged after the first has changed, since they may be each other's neighbours.
        canvas.set(first, b);
        let shifts = problem.shifts(&canvas.marks, [first, second], [a, b], shifts);
        if !affordable(classes, shifts, allowance) {
            canvas.set(first, a);
            return false;
        }
        canvas.set(second, a);
        let mut rise = 0.0;
        for_each_step(classes, shifts, |class, step| {
            rise += class.weight * (2.0 * step * class.excess + 1.0);
            class.excess += step;
            class.slope += 2.0 * step * class.weight;
        });
        self.objective = (self.objective + rise).max(0.0);
        true
    }
}

#[inline]
fn affordable(classes: &mut [Class], shifts: &[Shift], allowance: f64) -> bool {
    let slope = |class: u32| classes[class as usize].slope;
    let mut cost: f64 = shifts.iter().map(|&[a, b, c, d]| (slope(b) - slope(a)) + (slope(d) - slope(c))).sum();
    // The cost is this linear part plus a sum of squares, so many swaps fail here.
    if cost > allowance {
        return false;
    }
    for_each_step(classes, shifts, |class, step| class.pending += step);
    // Of a class that is listed several times, the first entry takes the whole change.
    let mut square = |class: u32| {
        let class = &mut classes[class as usize];
        let change = std::mem::take(&mut class.pending);
        class.weight * change * change
    };
    for &[a, b, c, d] in shifts {
        cost += (square(a) + square(b)) + (square(c) + square(d));
    }
    cost <= allowance
}

#[inline]
fn for_each_step(classes: &mut [Class], shifts: &[Shift], mut each: impl FnMut(&mut Class, f64)) {
    for shift in shifts {
        for (&class, step) in shift.iter().zip([-1.0, 1.0, -1.0, 1.0]) {
            each(&mut classes[class as usize], step);
        }
    }
}
