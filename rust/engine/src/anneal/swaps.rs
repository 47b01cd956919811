//! Choosing the cells to swap.

use rand::Rng;

use super::canvas::{ABSENT, FACIES_BITS, KNOWN};
use super::counts::Counts;
use super::search::System;
use super::{Annealed, Schedule, Transitions, pick};
use crate::{Generator, Result, Stop, ensure, filled, generator};

/// How many offers are remembered for each change of facies.
const OFFERS: usize = 64;
/// One visit in so many offers any facies, so that new bodies can form.
const WILD_VISITS: u64 = 64;

#[derive(Debug, Clone, Copy)]
pub enum Swaps {
    /// The paper's: any two free cells of different facies.
    Random,
    /// A cell at a boundary takes a neighbour's facies, and one that offered the opposite change takes its own.
    /// `gain` is the step of the multipliers, which 0 turns off.
    Boundary { gain: f64 },
}

struct Swapper<'a> {
    counts: Counts<'a>,
    kind: Swaps,
    facies: usize,
    free: Vec<u32>,
    next: usize,
    faces: Vec<isize>,
    /// By (from, to), the places that lately offered that change. 0 is in the margin, and stands for none.
    offers: Vec<[u32; OFFERS]>,
}

impl Transitions {
    pub fn anneal(&self, start: &[u8], kind: Swaps, schedule: &Schedule, seed: u64, stop: &Stop) -> Result<Annealed> {
        if let Swaps::Boundary { gain } = kind {
            ensure((0.0..=1.0).contains(&gain), || format!("the gain is {gain}; it must be 0 to 1"))?;
        }
        let counts = Counts::new(self, start, stop)?;
        let places = || self.layout.places().filter(|&place| counts.canvas.marks[place] < KNOWN);
        let mut free = filled(places().count(), 0)?;
        free.iter_mut().zip(places()).for_each(|(slot, place)| *slot = place as u32);
        let (faces, offers) = (self.layout.faces(), vec![[0; OFFERS]; self.facies * self.facies]);
        let movable = free.len() > 1 && !faces.is_empty();
        let schedule = if movable { *schedule } else { Schedule { stages: 0, improvements: 0, ..*schedule } };
        let mut swapper = Swapper { counts, kind, facies: self.facies, free, next: 0, faces, offers };
        let (trajectory, converged) = schedule.run(&mut swapper, generator(seed, 0), stop)?;
        Ok(Annealed { cells: swapper.counts.canvas.cells()?, trajectory, converged })
    }
}

impl Swapper<'_> {
    fn differ(&self, [first, second]: [usize; 2]) -> bool {
        self.counts.canvas.marks[first] != self.counts.canvas.marks[second]
    }

    #[inline]
    fn at_boundary(&mut self, bits: u64) -> Option<[usize; 2]> {
        self.next = if self.next + 1 < self.free.len() { self.next + 1 } else { 0 };
        let (place, marks) = (self.free[self.next] as usize, &self.counts.canvas.marks);
        let from = marks[place];
        let mark = if (bits >> 32).is_multiple_of(WILD_VISITS) {
            pick(bits, self.facies) as u8
        } else {
            marks[place.wrapping_add_signed(self.faces[pick(bits, self.faces.len())])]
        };
        let to = mark & FACIES_BITS;
        if to == from || mark == ABSENT {
            return None;
        }
        let (change, opposite) = ([from, to], [to, from]);
        let index = |[from, to]: [u8; 2]| usize::from(from) * self.facies + usize::from(to);
        self.offers[index(change)][(bits >> 40) as usize % OFFERS] = place as u32;
        let partner = self.offers[index(opposite)][(bits >> 52) as usize % OFFERS] as usize;
        (partner != 0 && marks[partner] == to).then_some([place, partner])
    }
}

impl System for Swapper<'_> {
    type Move = [usize; 2];

    #[inline]
    fn propose(&mut self, random: &mut Generator) -> Option<[usize; 2]> {
        let bits = random.next_u64();
        match self.kind {
            Swaps::Random => Some([bits, bits >> 32].map(|half| self.free[pick(half, self.free.len())] as usize))
                .filter(|places| self.differ(*places)),
            Swaps::Boundary { .. } => self.at_boundary(bits),
        }
    }

    fn attempt(&mut self, places: [usize; 2], allowance: f64) -> bool {
        self.counts.swap(places, allowance)
    }

    fn objective(&self) -> f64 {
        self.counts.objective
    }

    fn passes(&self) -> bool {
        self.counts.passes()
    }

    fn prepare(&mut self, temperature: f64) {
        if let Swaps::Boundary { gain } = self.kind {
            self.counts.steer(gain, temperature);
        }
    }
}
