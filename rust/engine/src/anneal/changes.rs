//! Choosing the cell to change, and its new facies.

use rand::Rng;

use super::patterns::Image;
use super::search::System;
use super::{Annealed, Patterns, Schedule, pick};
use crate::{Generator, MISSING, Result, Stop, ensure, generator};

/// With `at_boundaries`, one visit in so many offers any facies, so that new bodies can form.
const WILD_VISITS: u64 = 32;

/// The free cells in the order of their visits, and what they may become.
#[derive(Debug, Clone, Copy)]
pub struct Path<'a> {
    pub cells: &'a [u32],
    /// For each of them, a factor on the cost in the test of acceptance alone (Lyster et al., Figure 1).
    pub weights: &'a [f32],
    pub codes: &'a [u8],
    /// Whether a cell is offered a neighbour's facies, rather than any other.
    pub at_boundaries: bool,
}

struct Changer<'a> {
    image: Image<'a>,
    path: Path<'a>,
    next: usize,
    faces: Vec<isize>,
    allowed: [bool; 256],
}

impl Patterns {
    pub fn anneal(
        &self,
        start: &[u8],
        path: Path<'_>,
        schedule: &Schedule,
        seed: u64,
        stop: &Stop,
    ) -> Result<Annealed> {
        let mut changer = Changer::new(self, start, path, stop)?;
        let schedule =
            if changer.can_move() { *schedule } else { Schedule { stages: 0, improvements: 0, ..*schedule } };
        let (trajectory, converged) = schedule.run(&mut changer, generator(seed, 0), stop)?;
        Ok(Annealed { cells: changer.image.cells, trajectory, converged })
    }

    /// The largest change of the objective, up or down, when each cell of the path is perturbed and put back.
    pub fn largest_change(&self, start: &[u8], path: Path<'_>, seed: u64, stop: &Stop) -> Result<f64> {
        let mut changer = Changer::new(self, start, Path { at_boundaries: false, ..path }, stop)?;
        let (mut random, mut largest) = (generator(seed, 1), 0.0f64);
        for _ in 0..if changer.can_move() { path.cells.len() } else { 0 } {
            stop.check()?;
            if let Some((visit, code)) = changer.propose(&mut random) {
                largest = largest.max(changer.image.cost(path.cells[visit] as usize, code).abs());
            }
        }
        Ok(largest)
    }
}

impl<'a> Changer<'a> {
    fn new(problem: &'a Patterns, start: &[u8], path: Path<'a>, stop: &Stop) -> Result<Self> {
        let image = Image::new(problem, start, stop)?;
        let Path { cells, weights, codes, .. } = path;
        let rising = codes.is_sorted_by(|a, b| a < b) && codes.iter().all(|&code| usize::from(code) < problem.facies);
        ensure(rising, || format!("the codes {codes:?} must rise, and lie below {}", problem.facies))?;
        let mut allowed = [false; 256];
        codes.iter().for_each(|&code| allowed[usize::from(code)] = true);
        let holds_one = |&cell: &u32| allowed[usize::from(start.get(cell as usize).copied().unwrap_or(MISSING))];
        ensure(cells.iter().all(holds_one), || format!("each cell of the path must hold one of {codes:?}"))?;
        ensure(
            weights.len() == cells.len() && weights.iter().all(|weight| weight.is_finite() && *weight > 0.0),
            || "each cell of the path needs a weight above 0".into(),
        )?;
        let shape = problem.shape;
        let axes = [shape.ny * shape.nx, shape.nx, 1].into_iter().zip(shape.sizes()).filter(|axis| axis.1 > 1);
        let faces = axes.flat_map(|(stride, _)| [stride as isize, -(stride as isize)]).collect();
        Ok(Self { image, path, next: 0, faces, allowed })
    }

    fn can_move(&self) -> bool {
        !self.path.cells.is_empty() && self.path.codes.len() > 1
    }
}

impl System for Changer<'_> {
    /// The place on the path, and the new code.
    type Move = (usize, u8);

    #[inline]
    fn propose(&mut self, random: &mut Generator) -> Option<(usize, u8)> {
        let (visit, bits) = (self.next, random.next_u64());
        self.next = if visit + 1 < self.path.cells.len() { visit + 1 } else { 0 };
        let cell = self.path.cells[visit] as usize;
        let from = self.image.cells[cell];
        if self.path.at_boundaries && !self.faces.is_empty() && !(bits >> 32).is_multiple_of(WILD_VISITS) {
            // At an edge this may be a cell of the next row, which is as good an offer as any.
            let to = *self.image.cells.get(cell.wrapping_add_signed(self.faces[pick(bits, self.faces.len())]))?;
            return (to != from && self.allowed[usize::from(to)]).then_some((visit, to));
        }
        let codes = self.path.codes;
        let to = codes[pick(bits, codes.len() - 1)];
        Some((visit, if to == from { codes[codes.len() - 1] } else { to }))
    }

    fn attempt(&mut self, (visit, code): (usize, u8), allowance: f64) -> bool {
        self.image.change(self.path.cells[visit] as usize, code, allowance / f64::from(self.path.weights[visit]))
    }

    fn objective(&self) -> f64 {
        self.image.objective.max(0.0)
    }
}
