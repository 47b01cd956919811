//! The Markov field: cokriging sequential simulation, then quenching (Carle & Fogg 1997; Purkis et al. 2012).
//!
//! Local proportions and hard data become one set of probabilities for each cell, shared by all realizations. A
//! realization adds correlated residuals to them along a regular path, whose place on the grid is drawn at random.

mod algebra;
mod batch;
mod cokriging;
mod conditioning;
mod data;
mod frame;
mod inspect;
mod layout;
mod path;
mod quench;
mod sequential;
mod setup;
mod site;
mod strip;
mod transitions;
mod trend;

use std::sync::OnceLock;

use rand::{Rng, RngExt};

pub use setup::{Domain, Setup};
pub use transitions::Chains;

use crate::{Generator, MISSING, Result, Shape, Stop, Threads, filled, generator};
use cokriging::Neighbourhood;
use frame::Frame;
use path::{Lattice, Stage};
use quench::{Census, Goal, Proportions, Quench, margin};
use sequential::Pass;
use site::Site;

/// Lattices with fewer free cells are not quenched: their statistics are mostly chance, which should stay.
const LEAST_QUENCHED: f64 = 256.0;

/// Below this, starting threads costs more than they save.
const LEAST_THREADED: usize = 1 << 18;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub neighbours: usize,
    pub sweeps: usize,
    pub force_proportions: bool,
}

/// The chains, and how they lie on the grid.
struct Geometry {
    chains: Chains,
    frames: Vec<Frame>,
    /// In scales: farther cells say nothing about each other.
    reach: f32,
    neighbours: usize,
}

struct Step {
    stage: Stage,
    /// By pass and frame, made when first needed.
    neighbourhoods: Vec<OnceLock<Neighbourhood>>,
    /// What the stage's lattice is quenched to; often nothing.
    goals: Vec<Goal>,
}

pub struct Field {
    geometry: Geometry,
    options: Options,
    site: Site,
    steps: Vec<Step>,
    censuses: Vec<OnceLock<Census>>,
}

/// A realization in the making.
struct Draft<'a> {
    field: &'a Field,
    cells: Vec<u8>,
    anchor: [usize; 3],
    drawn: usize,
    /// How far clipping and quenching have moved each proportion from where unbiased draws would have left it.
    bias: Vec<f64>,
    random: Generator,
    threads: Threads,
    stop: &'a Stop,
}

impl Field {
    pub fn shape(&self) -> Shape {
        self.site.layout.shape
    }

    /// One realization, with [`MISSING`] in the inactive cells. It does not depend on `threads`.
    pub fn draw(&self, seed: u64, threads: usize, stop: &Stop) -> Result<Vec<u8>> {
        let mut random = generator(seed, 0);
        let mut draft = Draft {
            field: self,
            cells: self.site.hard_cells()?,
            // A lattice at a random place leaves no trace in the ensemble.
            anchor: self.steps[0].stage.step.map(|step| random.random_range(0..step as u64) as usize),
            drawn: 0,
            bias: vec![0.0; self.site.facies],
            random,
            threads: Threads::new(if self.shape().cells() < LEAST_THREADED { 1 } else { threads })?,
            stop,
        };
        for step in &self.steps {
            draft.refine(step)?;
            draft.quench(step)?;
        }
        Ok(self.site.layout.compact(draft.cells))
    }
}

impl Draft<'_> {
    fn refine(&mut self, Step { stage, neighbourhoods, .. }: &Step) -> Result<()> {
        let Field { geometry, site, .. } = self.field;
        let passes = stage.passes().into_iter().zip(neighbourhoods.chunks(geometry.frames.len()));
        for (number, (parity, neighbourhoods)) in passes.enumerate() {
            let lattice = stage.cells(self.anchor, parity);
            if lattice.counts(site.layout.shape).contains(&0) {
                continue;
            }
            let pass = Pass { geometry, site, stage, number, lattice, neighbourhoods };
            let outcome = pass.draw(&mut self.cells, self.random.next_u64(), &self.threads, self.stop)?;
            let kept = self.drawn as f64 + outcome.cells as f64 * outcome.carry;
            self.drawn += outcome.cells;
            for (bias, clipped) in self.bias.iter_mut().zip(outcome.clipped) {
                *bias = (*bias * kept + clipped) / self.drawn as f64;
            }
        }
        Ok(())
    }

    fn quench(&mut self, Step { stage, goals, .. }: &Step) -> Result<()> {
        let Field { site, censuses, options, .. } = self.field;
        if stage.step == [1; 3] {
            site.blank(&mut self.cells);
            let mut cells = std::mem::take(&mut self.cells);
            self.quench_site(site, &mut cells, goals, censuses)?;
            self.cells = cells;
        } else if !goals.is_empty() && options.sweeps > 0 && self.drawn as f64 >= LEAST_QUENCHED {
            let lattice = Lattice::through(self.anchor, stage.step);
            let (coarse, nodes) = site.sample(lattice, margin(lattice.counts(site.layout.shape)))?;
            let mut cells = filled(coarse.layout.len(), MISSING)?;
            nodes.clone().for_each(|(here, there)| cells[there] = self.cells[here]);
            coarse.blank(&mut cells);
            let censuses: Vec<_> = goals.iter().map(|_| OnceLock::new()).collect();
            self.quench_site(&coarse, &mut cells, goals, &censuses)?;
            nodes
                .filter(|&(_, there)| cells[there] != MISSING)
                .for_each(|(here, there)| self.cells[here] = cells[there]);
        }
        Ok(())
    }

    fn quench_site(
        &mut self,
        site: &Site,
        cells: &mut [u8],
        goals: &[Goal],
        censuses: &[OnceLock<Census>],
    ) -> Result<()> {
        let Options { sweeps, force_proportions, .. } = self.field.options;
        if sweeps == 0 {
            return Ok(());
        }
        let bias = self.bias.clone();
        let proportions = if force_proportions { Proportions::Forced } else { Proportions::Unbiased(&bias) };
        let active: f64 = site.active.0.iter().map(|bits| f64::from(bits.count_ones())).sum();
        for (goal, census) in goals.iter().zip(censuses) {
            let (threads, stop) = (&self.threads, self.stop);
            let quench = Quench { site, goal, census, proportions, sweeps, least_cells: LEAST_QUENCHED, threads, stop };
            if let Some(quenched) = quench.run(cells, self.random.next_u64())? {
                self.bias.iter_mut().zip(quenched.gained).for_each(|(bias, gained)| *bias += gained as f64 / active);
            }
        }
        Ok(())
    }
}
