//! Simulated quenching (Carle 1997): greedy changes that bring a lattice's statistics to the model's.

mod counts;
mod descent;
mod lags;
mod objective;
mod vector;

use std::sync::OnceLock;

pub use lags::{in_cells, lags, margin};
pub use objective::{Census, Contacts, Objective, Proportions};

use super::frame::Offset;
use super::layout::{Bits, CHUNK};
use super::site::Site;
use crate::{Result, Stop, Threads};
use counts::{BINS, Counter};
use descent::Descent;
use vector::{Plain, Vector};

/// What the cells of one frame on one lattice are to show.
#[derive(Debug)]
pub struct Goal {
    pub frame: usize,
    /// In nodes of the lattice.
    pub lags: Vec<Offset>,
    pub contacts: Vec<Contacts>,
}

pub struct Quench<'a> {
    pub site: &'a Site,
    pub goal: &'a Goal,
    /// Kept by the caller, since realizations of one site share it.
    pub census: &'a OnceLock<Census>,
    pub proportions: Proportions<'a>,
    pub sweeps: usize,
    /// With fewer free cells than this, chance outweighs any bias, and nothing is changed.
    pub least_cells: f64,
    pub threads: &'a Threads,
    pub stop: &'a Stop,
}

pub struct Quenched {
    pub objective: Objective,
    /// For each facies, the cells that it gained.
    pub gained: Vec<i64>,
}

impl Quench<'_> {
    pub fn run(&self, cells: &mut [u8], seed: u64) -> Result<Option<Quenched>> {
        #[cfg(target_arch = "x86_64")]
        if let Some(vector) = pulp::x86::V3::try_new().filter(|_| self.site.facies <= 16) {
            return self.run_with(vector, cells, seed);
        }
        self.run_with(Plain, cells, seed)
    }

    fn run_with<V: Vector>(&self, vector: V, cells: &mut [u8], seed: u64) -> Result<Option<Quenched>> {
        let Self { site, goal, threads, stop, .. } = *self;
        let own = (!site.frames.is_empty()).then(|| members(site, goal.frame, vector));
        let shifts = goal.lags.iter().map(|&lag| site.layout.shift(lag)).collect();
        let counter = Counter { site, members: own.as_ref().unwrap_or(&site.active), shifts };
        let census = match self.census.get() {
            Some(census) => census,
            None => Census::new(&counter, vector, threads, stop).map(|census| self.census.get_or_init(|| census))?,
        };
        if goal.lags.is_empty() || census.free < self.least_cells.max(1.0) {
            return Ok(None);
        }
        let adjacent = site.layout.shape.sizes().iter().filter(|&&count| count > 1).count();
        let counts = counter.count(vector, cells, threads, stop)?;
        let held = |counts: &[i64]| -> Vec<i64> {
            counts[counter.pairs()..].chunks(BINS).map(|bins| bins.iter().sum()).collect()
        };
        let before = held(&counts);
        let mut objective = Objective::new(counts, census, &goal.contacts, adjacent, self.proportions);
        Descent { counter: &counter, adjacent, vector, threads, stop }.run(cells, &mut objective, self.sweeps, seed)?;
        let gained = held(&objective.counts).iter().zip(before).map(|(after, before)| after - before).collect();
        Ok(Some(Quenched { objective, gained }))
    }
}

fn members<V: Vector>(site: &Site, frame: usize, vector: V) -> Bits {
    let mut members = site.active.clone();
    vector.enable(
        #[inline(always)]
        || {
            for (bits, &frames) in members.0.iter_mut().zip(site.frames.as_chunks::<CHUNK>().0) {
                *bits &= vector.equal(frames, frame as u8);
            }
        },
    );
    members
}
