//! Spreading the hard data into each cell's probabilities, once for all realizations.
//!
//! Each of the nearest data gives its transition probabilities to the cell, and simple kriging with the pooled
//! correlation weighs them. For one datum, or for facies that share one scale, as two always do, that is cokriging;
//! and the cost hardly grows with the number of facies.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::Geometry;
use super::algebra::{decay, factor, solve};
use super::data::{Data, NEAREST, Neighbour, Search};
use super::frame::Offset;
use super::site::{Coding, Site};
use crate::{MAX_FACIES, Result, Stop, Threads};

const CELLS_A_TASK: usize = 1 << 16;
const MOST_CACHED_VALUES: usize = 1 << 24;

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
            places.try_for_each(|place| match local.facies {
                ..=4 => kriger.column::<4>(local, place, stop),
                5..=8 => kriger.column::<8>(local, place, stop),
                9..=16 => kriger.column::<16>(local, place, stop),
                _ => kriger.column::<MAX_FACIES>(local, place, stop),
            })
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

/// A datum's part in an estimate.
struct Term {
    datum: usize,
    offset: Offset,
    weight: f32,
    /// Where the offset's matrix starts in `departures`.
    matrix: usize,
}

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

    /// `WIDTH` is at least the number of facies; the lanes past them hold no meaning.
    fn column<const WIDTH: usize>(&mut self, site: &Site, [y, x]: [usize; 2], stop: &Stop) -> Result<()> {
        let count = site.facies;
        let (mut started, mut found) = (None, [Neighbour::default(); NEAREST]);
        let mut terms: Vec<Term> = Vec::with_capacity(NEAREST);
        // The layers for which the terms hold, with each datum as far up its column as the layer is from the first.
        let mut steady = 0..0;
        for z in 0..site.layout.shape.nz {
            let index = site.layout.index([z, y, x]);
            if !site.active.get(index) || site.hard.get(index) {
                continue;
            }
            let frame = site.frame(index);
            if started.replace(frame) != Some(frame) {
                steady = 0..0;
                terms.clear();
                self.search.start(&self.geometry.frames[frame], [y as isize, x as isize]);
            }
            if !steady.contains(&z) {
                stop.check()?;
                let (neighbours, above) = self.search.nearest(z, &mut found);
                steady = z..z + above + 1;
                if neighbours.iter().map(|neighbour| &neighbour.offset).eq(terms.iter().map(|term| &term.offset)) {
                    terms.iter_mut().zip(neighbours).for_each(|(term, neighbour)| term.datum = neighbour.datum);
                } else {
                    self.weigh::<WIDTH>(frame, neighbours, &mut terms);
                }
            }
            if terms.is_empty() {
                continue;
            }
            let mut local = [0.0; WIDTH];
            local.iter_mut().zip(site.probabilities(index)).for_each(|(local, share)| *local = share);
            let mut estimate = local;
            for &Term { datum, weight, matrix, .. } in &terms {
                let datum = datum + z - steady.start;
                let facies = usize::from(self.data.facies[datum]) % WIDTH;
                let residuals = &self.data.residuals[datum * count..][..WIDTH];
                let departures = &self.departures[matrix + facies * count..][..WIDTH];
                estimate = from_fn(|k| estimate[k] + weight * (residuals[k] + residuals[facies] * departures[k]));
            }
            estimate = from_fn(|k| if (local[k] > 0.0) & (estimate[k] > 0.0) { estimate[k] } else { 0.0 });
            let total: f32 = estimate.iter().sum();
            if total > 0.0 && total.is_finite() {
                self.indices.push(index as u32);
                self.codes.extend(estimate.map(|share| Coding::encode(share / total)));
                self.codes.truncate(self.indices.len() * count);
            }
        }
        Ok(())
    }

    fn weigh<const WIDTH: usize>(&mut self, frame: usize, neighbours: &[Neighbour], terms: &mut Vec<Term>) {
        let mut lags = [[0.0; 3]; NEAREST];
        let (mut system, mut weights) = ([0.0; NEAREST * NEAREST], [0.0; NEAREST]);
        for (row, neighbour) in neighbours.iter().enumerate() {
            lags[row] = self.geometry.frames[frame].scaled(neighbour.offset);
            weights[row] = correlation(lags[row]);
            system[row * NEAREST + row] = 1.0;
            for column in 0..row {
                system[row * NEAREST + column] = correlation(from_fn(|a| lags[row][a] - lags[column][a]));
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
            let &Neighbour { datum, offset, .. } = neighbour;
            terms.push(Term { datum, offset, weight: weight as f32, matrix: self.departure(frame, offset, WIDTH) });
        }
    }

    /// How the transition probabilities depart from those of one shared scale, for each unit of correlation and of
    /// the datum's own residual. That changes slowly with the offset, so offsets are rounded to a few bits: the
    /// fewer, the more facies make each matrix dear.
    fn departure(&mut self, frame: usize, offset: Offset, width: usize) -> usize {
        let bits = match self.geometry.chains.facies() {
            ..=8 => 4,
            9..=12 => 3,
            13..=28 => 2,
            _ => 1,
        };
        let offset = offset.map(|cells| {
            let dropped = (cells.abs() | ((1 << bits) - 1)).ilog2() + 1 - bits;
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
            // The last row too is read at the full width.
            self.departures.resize(self.departures.len() + width - shares.len(), 0.0);
            start
        })
    }
}

#[inline(always)]
fn correlation([u, v, w]: [f64; 3]) -> f64 {
    decay((u * u + v * v + w * w).sqrt())
}
