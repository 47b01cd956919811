//! Setting a field up for one grid: all the work that its realizations share.

use std::sync::{Arc, OnceLock};

use super::conditioning::condition;
use super::data::Data;
use super::frame::{Frame, unit};
use super::layout::Layout;
use super::path::{Stage, stages};
use super::quench::{Contacts, Goal, in_cells, lags, margin};
use super::site::{Coding, Site};
use super::transitions::Chains;
use super::trend::Mixture;
use super::{Field, Geometry, Options, Step};
use crate::{MISSING, Result, Shape, Stop, check_codes, ensure};

/// A lattice is quenched if the next finer one that is has at least this many times its nodes.
const LEAST_REFINEMENT: usize = 4;

/// In scales. Nodes farther apart are all but independent, and need no quenching.
const MOST_SPACING: f32 = 1.5;

/// The grid, as arrays in (z, y, x) order.
pub struct Domain<'a> {
    pub shape: Shape,
    pub hard: &'a [u8],
    pub active: Option<&'a [bool]>,
    /// Matrices from offsets to lags, and which of them holds in each cell if there are several.
    pub frames: &'a [[f64; 9]],
    pub frame_of_cell: Option<&'a [u8]>,
}

pub struct Setup {
    geometry: Geometry,
    options: Options,
    site: Site,
    hard: Vec<(u32, u8)>,
    has_trend: bool,
}

impl Setup {
    pub fn new(chains: Chains, domain: &Domain, options: Options, stop: &Stop) -> Result<Self> {
        let (shape, count) = (domain.shape, chains.facies());
        check_codes(domain.hard, shape, count)?;
        ensure((1..=32).contains(&options.neighbours) && options.sweeps <= 1000, || {
            format!("{options:?} is out of range; give 1 to 32 neighbours and at most 1000 sweeps")
        })?;
        let lengths = [domain.active.map(<[_]>::len), domain.frame_of_cell.map(<[_]>::len)];
        ensure(lengths.iter().flatten().all(|&len| len == shape.cells()), || "the arrays differ in shape".into())?;
        let last = domain.frame_of_cell.and_then(|frames| frames.iter().max()).map_or(0, |&frame| usize::from(frame));
        ensure(last < domain.frames.len() && domain.frames.len() <= 256, || {
            format!("a cell has frame {last}, and there are {}; give 1 to 256", domain.frames.len())
        })?;

        let (scales, ranges) = (chains.scales(), chains.ranges());
        let frames = domain.frames.iter().map(|rows| Frame::new(rows, scales)).collect::<Result<_>>()?;
        let reach = (0..3).fold(3.0, |most: f64, axis| most.max(ranges[axis] / scales[axis])).min(10.0) as f32;
        let (layout, coding) = (Layout::new(shape, margin(shape.sizes()))?, Arc::new(Coding::new(&chains.proportions)));
        let mut site = Site::new(layout, count, coding, domain.frame_of_cell.is_some())?;
        let mut hard = Vec::new();
        for (row, start) in layout.rows().enumerate() {
            stop.check()?;
            let cells = row * shape.nx..(row + 1) * shape.nx;
            match domain.active {
                Some(active) => (start..).zip(&active[cells.clone()]).for_each(|(at, &on)| site.active.set(at, on)),
                None => site.active.set_run(start, shape.nx),
            }
            if let Some(frames) = domain.frame_of_cell {
                site.frames[start..start + shape.nx].copy_from_slice(&frames[cells.clone()]);
            }
            for (index, &facies) in (start..).zip(&domain.hard[cells]) {
                if facies != MISSING && site.active.get(index) {
                    site.hard.set(index, true);
                    hard.push((index as u32, facies));
                }
            }
        }
        let geometry = Geometry { chains, frames, reach, neighbours: options.neighbours };
        Ok(Self { geometry, options, site, hard, has_trend: false })
    }

    /// Gives layer `z` its local proportions, as (K, y, x). Each cell's are rescaled to add up to 1.
    pub fn set_layer(&mut self, z: usize, shares: &[f32], stop: &Stop) -> Result<()> {
        let (shape, site) = (self.site.layout.shape, &mut self.site);
        let area = shape.ny * shape.nx;
        ensure(z < shape.nz && shares.len() == site.facies * area, || {
            format!(
                "{} local proportions for layer {z}; give {} for each of {}",
                shares.len(),
                site.facies * area,
                shape.nz
            )
        })?;
        self.has_trend = true;
        let (mut totals, mut codes) = (vec![0.0; shape.nx], vec![0; shape.nx * site.facies]);
        for y in 0..shape.ny {
            stop.check()?;
            let rows = || shares.chunks_exact(area).map(|plane| &plane[y * shape.nx..][..shape.nx]);
            totals.fill(0.0);
            for row in rows() {
                // A negative share spoils the total, as NaN does.
                totals
                    .iter_mut()
                    .zip(row)
                    .for_each(|(total, &share)| *total += if share < 0.0 { f32::NAN } else { share });
            }
            for (codes, row) in codes.chunks_exact_mut(shape.nx).zip(rows()) {
                codes
                    .iter_mut()
                    .zip(row)
                    .zip(&totals)
                    .for_each(|((code, share), total)| *code = Coding::encode(share / total));
            }
            for (x, total) in totals.iter().enumerate() {
                let index = site.layout.index([z, y, x]);
                if site.active.get(index) {
                    ensure(total.is_normal(), || {
                        format!("the local proportions at (z, y, x) = ({z}, {y}, {x}) are negative, missing or all 0")
                    })?;
                    site.set_codes(index, codes[x..].iter().step_by(shape.nx).copied())?;
                }
            }
        }
        Ok(())
    }

    pub fn finish(mut self, threads: usize, stop: &Stop) -> Result<Field> {
        let stages = stages(self.site.layout.shape, &self.geometry.frames);
        let goals = self.goals(&stages, stop)?;
        if !self.hard.is_empty() {
            let data = Data::new(&self.site, &mut self.hard);
            condition(&mut self.site, &self.geometry, &data, threads, stop)?;
        }
        self.hard.iter().try_for_each(|&(index, facies)| self.site.set_hard(index as usize, facies))?;
        let frames = self.geometry.frames.len();
        let step = |(stage, goals): (Stage, Vec<Goal>)| Step {
            neighbourhoods: (0..stage.passes().len() * frames).map(|_| OnceLock::new()).collect(),
            stage,
            goals,
        };
        let steps = stages.into_iter().zip(goals).map(step).collect();
        let censuses = (0..frames).map(|_| OnceLock::new()).collect();
        Ok(Field { geometry: self.geometry, options: self.options, site: self.site, steps, censuses })
    }

    /// For each stage, what its lattice is quenched to. Clipping roughens the field at every stage, and quenching
    /// moves a contact only a node or two, so the coarser lattices are quenched too.
    fn goals(&self, stages: &[Stage], stop: &Stop) -> Result<Vec<Vec<Goal>>> {
        let Geometry { chains, frames, .. } = &self.geometry;
        let mixtures = self.has_trend.then(|| Mixture::of_frames(&self.site, frames.len()));
        let (sizes, shares) = (self.site.layout.shape.sizes(), &chains.proportions);
        let mut goals: Vec<Vec<Goal>> = stages.iter().map(|_| Vec::new()).collect();
        let mut least_volume = 1;
        for (Stage { step, .. }, goals) in stages.iter().zip(&mut goals).rev() {
            // The fewest nodes that the lattice can have, wherever it starts.
            let counts: [usize; 3] = std::array::from_fn(|axis| sizes[axis] / step[axis]);
            let volume: usize = step.iter().product();
            let even = (0..3).all(|axis| counts[axis] > 1 || sizes[axis] == 1);
            let spacing = |axis: usize| frames[0].distance(unit(axis, step[axis] as isize));
            let correlated = (0..3).all(|axis| step[axis] == 1 || spacing(axis) < MOST_SPACING);
            if volume < least_volume || !even || !correlated {
                continue;
            }
            least_volume = volume * LEAST_REFINEMENT;
            for (number, frame) in frames.iter().enumerate() {
                stop.check()?;
                let mixture = mixtures.as_ref().and_then(|mixtures| mixtures[number].as_ref());
                let lags = lags(frame, *step, counts);
                let contacts = |&lag: &_| {
                    let offset = in_cells(lag, *step);
                    let (count, products) = (shares.len(), mixture.map(|mixture| mixture.lagged(&self.site, offset)));
                    let mut joint = chains.transitions(frame.lag(offset));
                    for (entry, joint) in joint.iter_mut().enumerate() {
                        *joint *=
                            products.as_ref().map_or(shares[entry / count], |all| all[entry] / shares[entry % count]);
                    }
                    let faces_differ = self.has_trend || !self.options.force_proportions;
                    Contacts { joint, at: mixture.map_or(shares, |mixture| &mixture.mean).clone(), faces_differ }
                };
                goals.push(Goal { frame: number, contacts: lags.iter().map(contacts).collect(), lags });
            }
        }
        Ok(goals)
    }
}
