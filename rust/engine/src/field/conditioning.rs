//! Spreading the hard data into each cell's probabilities, once for all realizations.
//!
//! Each of the nearest data gives its transition probabilities to the cell, and simple kriging with the pooled
//! correlation weighs them. For one datum, or for facies that share one scale, as two always do, that is cokriging;
//! and the cost hardly grows with the number of facies.

use rustc_hash::FxHashMap;

use super::Geometry;
use super::algebra::{decay, factor, solve};
use super::data::{Data, NEAREST, Neighbour, Search};
use super::frame::Offset;
use super::site::{Coding, Site};
use crate::{MAX_FACIES, Result, Stop, Threads};

const CELLS_A_TASK: usize = 1 << 16;
const MOST_CACHED_VALUES: usize = 1 << 22;

/// Replaces the site's local proportions by the probabilities given the data.
pub fn condition(site: &mut Site, geometry: &Geometry, data: &Data, workers: usize, stop: &Stop) -> Result<()> {
    let shape = site.layout.shape;
    let (columns, width) = (shape.ny * shape.nx, (CELLS_A_TASK / shape.nz).max(1));
    let workers = workers.clamp(1, columns.div_ceil(width).min(64));
    let threads = Threads::new(workers)?;
    let mut krigers: Vec<Kriger> = (0..workers).map(|_| Kriger::new(geometry, data)).collect();
    for first in (0..columns).step_by(width * workers) {
        let local = &*site;
        threads.map(krigers.iter_mut().zip((first..columns).step_by(width)).collect(), |(kriger, start)| {
            let mut places = (start..columns.min(start + width)).map(|column| [column / shape.nx, column % shape.nx]);
            places.try_for_each(|place| kriger.column(local, place, stop))
        })?;
        for Kriger { indices, codes, .. } in &mut krigers {
            for (index, codes) in indices.drain(..).zip(codes.chunks_exact(site.facies)) {
                site.set_codes(index as usize, codes.iter().copied())?;
            }
            codes.clear();
        }
    }
    Ok(())
}

struct Kriger<'a> {
    geometry: &'a Geometry,
    data: &'a Data,
    search: Search<'a>,
    /// Where the matrix of each frame and offset starts in `departures`.
    cached: FxHashMap<(usize, Offset), usize>,
    departures: Vec<f32>,
    /// The cells done so far, and K codes for each.
    indices: Vec<u32>,
    codes: Vec<u8>,
}

/// The weight of a datum at an offset, and where that offset's matrix starts.
type Term = (Offset, f32, usize);

impl<'a> Kriger<'a> {
    fn new(geometry: &'a Geometry, data: &'a Data) -> Self {
        let search = Search::new(data, geometry.reach);
        Self {
            geometry,
            data,
            search,
            cached: FxHashMap::default(),
            departures: vec![],
            indices: vec![],
            codes: vec![],
        }
    }

    fn column(&mut self, site: &Site, [y, x]: [usize; 2], stop: &Stop) -> Result<()> {
        let count = site.facies;
        let (mut started, mut found) = (None, [Neighbour::default(); NEAREST]);
        let mut terms: Vec<Term> = Vec::with_capacity(NEAREST);
        let (mut local, mut estimate) = ([0.0; MAX_FACIES], [0.0; MAX_FACIES]);
        let (local, estimate) = (&mut local[..count], &mut estimate[..count]);
        for z in 0..site.layout.shape.nz {
            stop.check()?;
            let index = site.layout.index([z, y, x]);
            if !site.active.get(index) || site.hard.get(index) {
                continue;
            }
            let frame = site.frame(index);
            if started.replace(frame) != Some(frame) {
                terms.clear();
                if !self.search.start(&self.geometry.frames[frame], [y as isize, x as isize]) && site.frames.is_empty()
                {
                    break;
                }
            }
            let neighbours = self.search.nearest(z, &mut found);
            if neighbours.is_empty() {
                continue;
            }
            if !neighbours.iter().map(|neighbour| &neighbour.offset).eq(terms.iter().map(|term| &term.0)) {
                self.weigh(frame, neighbours, &mut terms);
            }
            local.iter_mut().zip(site.probabilities(index)).for_each(|(local, share)| *local = share);
            estimate.copy_from_slice(local);
            for (neighbour, &(_, weight, matrix)) in neighbours.iter().zip(&terms) {
                let facies = usize::from(self.data.facies[neighbour.datum]);
                let residuals = &self.data.residuals[neighbour.datum * count..][..count];
                let departures = &self.departures[matrix + facies * count..][..count];
                for ((estimate, residual), departure) in estimate.iter_mut().zip(residuals).zip(departures) {
                    *estimate += weight * (residual + residuals[facies] * departure);
                }
            }
            for (estimate, &local) in estimate.iter_mut().zip(&*local) {
                *estimate = if local > 0.0 { estimate.max(0.0) } else { 0.0 };
            }
            let total: f32 = estimate.iter().sum();
            if total > 0.0 && total.is_finite() {
                self.indices.push(index as u32);
                self.codes.extend(estimate.iter().map(|share| Coding::encode(share / total)));
            }
        }
        Ok(())
    }

    fn weigh(&mut self, frame: usize, neighbours: &[Neighbour], terms: &mut Vec<Term>) {
        let mut lags = [[0.0; 3]; NEAREST];
        let (mut system, mut weights) = ([0.0; NEAREST * NEAREST], [0.0; NEAREST]);
        for (row, neighbour) in neighbours.iter().enumerate() {
            lags[row] = self.geometry.frames[frame].scaled(neighbour.offset);
            weights[row] = correlation(lags[row]);
            system[row * NEAREST + row] = 1.0;
            for column in 0..row {
                system[row * NEAREST + column] = correlation(std::array::from_fn(|a| lags[row][a] - lags[column][a]));
            }
        }
        factor(&mut system, NEAREST, |_| 1e-9);
        solve(&system, &mut weights);
        if self.departures.len() > MOST_CACHED_VALUES {
            self.departures.clear();
            self.cached.clear();
        }
        terms.clear();
        for (neighbour, weight) in neighbours.iter().zip(weights) {
            terms.push((neighbour.offset, weight as f32, self.departure(frame, neighbour.offset)));
        }
    }

    /// How the transition probabilities depart from those of one shared scale, for each unit of correlation and of
    /// the datum's own residual. That changes slowly with the offset, so long offsets are rounded to four bits.
    fn departure(&mut self, frame: usize, offset: Offset) -> usize {
        let offset = offset.map(|cells| {
            let dropped = (cells.abs() | 15).ilog2() - 3;
            cells.signum() * ((cells.abs() + (1 << dropped >> 1)) >> dropped << dropped)
        });
        *self.cached.entry((frame, offset)).or_insert_with(|| {
            let (frame, shares) = (&self.geometry.frames[frame], &self.geometry.chains.proportions);
            let (start, pooled) = (self.departures.len(), correlation(frame.scaled(offset)));
            for (from, row) in self.geometry.chains.transitions(frame.lag(offset)).chunks(shares.len()).enumerate() {
                self.departures.extend(row.iter().zip(shares).enumerate().map(|(to, (probability, share))| {
                    (((probability - share) / pooled - (f64::from(from == to) - share)) / (1.0 - shares[from])) as f32
                }));
            }
            start
        })
    }
}

#[inline(always)]
fn correlation([u, v, w]: [f64; 3]) -> f64 {
    decay((u * u + v * v + w * w).sqrt())
}
