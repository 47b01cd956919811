//! Conditioning on the nearest data outside the row being drawn.

use super::rule::{Vector, padded};
use super::{Spec, check_weights};
use crate::{MISSING, Result, Stop, ensure, filled};

/// Where the search for data runs: later rows of the section, later sections, or earlier ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Below,
    Ahead,
    Behind,
}

#[derive(Debug, Clone)]
pub struct NearestDataSpec<'a> {
    pub direction: Direction,
    /// (panel, distance - 1, known facies, facies here): the N-step probabilities of Eq. 10, to at most 255 steps.
    pub likelihoods: &'a [f64],
    /// A known cell d steps away is hidden by a nearer one less than `spread * d` cells along the row. Such cells
    /// mostly show the same body, which would otherwise be counted many times.
    pub spread: f64,
}

/// For each cell, the nearest known cell in one direction.
pub struct NearestData<const W: usize> {
    /// In steps; 0 where none is in sight.
    distances: Vec<u8>,
    stride: isize,
    reach: usize,
    facies: usize,
    likelihoods: Vec<Vector<W>>,
}

impl<const W: usize> NearestData<W> {
    pub fn new(own: &NearestDataSpec, spec: &Spec, stop: &Stop) -> Result<Self> {
        let (shape, facies) = (spec.shape, spec.facies);
        let step = spec.panel_count() * facies * facies;
        let reach = (own.likelihoods.len() / step).clamp(1, usize::from(u8::MAX));
        check_weights(own.likelihoods, reach * step, "likelihoods")?;
        ensure(own.spread >= 0.0, || format!("spread is {}; give 0 or more", own.spread))?;

        let rows = shape.nz * shape.ny;
        let mut distances = filled(shape.cells(), 0u8)?;
        let mut carried = filled(shape.nx, 0u8)?;
        for turn in 0..rows {
            stop.check()?;
            let row = if own.direction == Direction::Behind { turn } else { rows - 1 - turn };
            let next = match own.direction {
                Direction::Below => Some(row + 1).filter(|next| next % shape.ny != 0),
                Direction::Ahead => Some(row + shape.ny).filter(|&next| next < rows),
                Direction::Behind => row.checked_sub(shape.ny),
            };
            let Some(next) = next.map(|next| next * shape.nx..(next + 1) * shape.nx) else { continue };
            for ((here, &there), &code) in carried.iter_mut().zip(&distances[next.clone()]).zip(&spec.hard[next]) {
                let farther = if there != 0 && there < reach as u8 { there + 1 } else { 0 };
                *here = if code == MISSING { farther } else { 1 };
            }
            distances[row * shape.nx..][..shape.nx].copy_from_slice(&carried);
        }
        for (row, hard) in distances.chunks_mut(shape.nx).zip(spec.hard.chunks(shape.nx)) {
            stop.check()?;
            row.iter_mut().zip(hard).for_each(|(distance, &code)| *distance *= u8::from(code == MISSING));
            hide_screened(row, own.spread);
        }
        let section = (shape.ny * shape.nx) as isize;
        let stride = match own.direction {
            Direction::Below => shape.nx as isize,
            Direction::Ahead => section,
            Direction::Behind => -section,
        };
        let likelihoods = own.likelihoods.chunks(facies).map(padded).collect();
        Ok(Self { distances, stride, reach, facies, likelihoods })
    }

    pub fn sees_anything(&self) -> bool {
        self.distances.iter().fold(0, |any, distance| any | distance) != 0
    }

    pub fn distances(&self) -> &[u8] {
        &self.distances
    }

    /// The likelihood of the known cell that is in sight from `cell`.
    #[inline(always)]
    pub fn likelihood(&self, cell: usize, panel: usize, hard: &[u8]) -> Option<&Vector<W>> {
        let distance = usize::from(self.distances[cell]);
        let step = distance.checked_sub(1)?;
        let known = usize::from(hard[cell.wrapping_add_signed(self.stride * distance as isize)]);
        Some(&self.likelihoods[(panel * self.reach + step) * self.facies + known])
    }
}

/// Goes along a row, and of two sightings that lie too close together keeps the nearer, or else the earlier.
fn hide_screened(distances: &mut [u8], spread: f64) {
    if distances.iter().fold(0, |any, distance| any | distance) == 0 {
        return;
    }
    let mut kept: Option<usize> = None;
    for cell in 0..distances.len() {
        let distance = distances[cell];
        if distance == 0 {
            continue;
        }
        if let Some(last) =
            kept.filter(|&last| ((cell - last) as f64) < spread * f64::from(distance.max(distances[last])))
        {
            if distances[last] <= distance {
                distances[cell] = 0;
                continue;
            }
            distances[last] = 0;
        }
        kept = Some(cell);
    }
}
