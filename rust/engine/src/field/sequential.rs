//! Drawing the cells of one pass: P = m + sum of W (I - m) over the neighbours, with m the site's probabilities.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use pulp::Arch;
use rand::Rng;
use rustc_hash::FxHashMap;

use super::Geometry;
use super::cokriging::{Neighbourhood, Weights, padded};
use super::layout::CHUNK;
use super::path::{Lattice, SIGHT, Stage};
use super::site::Site;
use crate::{Generator, Result, Stop, Threads, generator};

/// Cells to a task. It is fixed, since each task has its own random stream.
const TASK: usize = 1 << 14;

pub struct Pass<'a> {
    pub geometry: &'a Geometry,
    pub site: &'a Site,
    pub stage: &'a Stage,
    pub number: usize,
    pub lattice: Lattice,
    /// One for each frame, shared by all realizations.
    pub neighbourhoods: &'a [OnceLock<Neighbourhood>],
}

/// What a pass did to the proportions.
pub struct Outcome {
    pub cells: usize,
    /// For each facies, the cells that clipping the estimates added, in expectation.
    pub clipped: Vec<f64>,
    pub carry: f64,
}

struct Stencil {
    shifts: Vec<isize>,
    weights: Arc<Weights>,
}

impl Pass<'_> {
    pub fn draw(&self, cells: &mut [u8], seed: u64, threads: &Threads, stop: &Stop) -> Result<Outcome> {
        let total: usize = self.lattice.counts(self.site.layout.shape).iter().product();
        let tasks: Vec<Range<usize>> = (0..total).step_by(TASK).map(|start| start..total.min(start + TASK)).collect();
        let known = &*cells;
        let drawn = threads.map(tasks.clone(), |nodes| {
            let random = generator(seed, nodes.start as u64);
            match padded(self.site.facies).1 {
                4 => self.draw_nodes::<4>(known, nodes, random, stop),
                8 => self.draw_nodes::<8>(known, nodes, random, stop),
                16 => self.draw_nodes::<16>(known, nodes, random, stop),
                32 => self.draw_nodes::<32>(known, nodes, random, stop),
                _ => self.draw_nodes::<64>(known, nodes, random, stop),
            }
        })?;
        let mut clipped = vec![0.0; self.site.facies];
        for (nodes, (codes, sums)) in tasks.into_iter().zip(drawn) {
            let mut codes = codes.into_iter();
            for (position, count) in self.runs(nodes) {
                let row = cells[self.site.layout.index(position)..].iter_mut().step_by(self.lattice.step[2]);
                row.take(count).zip(&mut codes).for_each(|(cell, code)| *cell = code);
            }
            clipped.iter_mut().zip(sums).for_each(|(total, sum)| *total += f64::from(sum));
        }
        let carry = self.neighbourhood(0).weights(&self.geometry.chains, |_| true).carry.clamp(0.0, 1.0);
        Ok(Outcome { cells: total, clipped, carry })
    }

    /// A range of nodes as runs along x: the position of the first cell, and the number of cells.
    fn runs(&self, mut nodes: Range<usize>) -> impl Iterator<Item = ([usize; 3], usize)> {
        let [_, ny, nx] = self.lattice.counts(self.site.layout.shape);
        std::iter::from_fn(move || {
            let node = (!nodes.is_empty()).then_some(nodes.start)?;
            let count = (nx - node % nx).min(nodes.len());
            nodes.start += count;
            Some((self.lattice.position([node / (ny * nx), node / nx % ny, node % nx]), count))
        })
    }

    fn neighbourhood(&self, frame: usize) -> &Neighbourhood {
        self.neighbourhoods[frame].get_or_init(|| {
            let Geometry { chains, frames, reach, neighbours } = self.geometry;
            let mut offsets = self.stage.known(self.number, self.site.layout.shape, &frames[frame], *reach);
            offsets.truncate(*neighbours);
            Neighbourhood::new(chains, &frames[frame], offsets)
        })
    }

    /// How many steps fit between a cell and the two edges on one axis, as far as neighbours go, in four bits.
    #[inline(always)]
    fn room(&self, axis: usize, at: usize) -> usize {
        let steps = |cells: usize| (cells >> self.stage.step[axis].trailing_zeros()).min(SIGHT as usize);
        steps(at) << 2 | steps(self.site.layout.shape.sizes()[axis] - 1 - at)
    }

    #[cold]
    fn stencil(&self, frame: usize, position: [usize; 3]) -> Stencil {
        let sizes = self.site.layout.shape.sizes();
        let weights = self.neighbourhood(frame).weights(&self.geometry.chains, |offset| {
            (0..3).all(|axis| position[axis].wrapping_add_signed(offset[axis]) < sizes[axis])
        });
        Stencil { shifts: weights.offsets.iter().map(|&offset| self.site.layout.shift(offset)).collect(), weights }
    }

    fn draw_nodes<const WIDTH: usize>(
        &self,
        known: &[u8],
        nodes: Range<usize>,
        mut random: Generator,
        stop: &Stop,
    ) -> Result<(Vec<u8>, Vec<f32>)> {
        let (site, stride, arch) = (self.site, self.lattice.step[2], Arch::new());
        let mut stencils = FxHashMap::default();
        let mut codes = Vec::with_capacity(nodes.len());
        let mut clipped = [0.0; WIDTH];
        for ([z, y, first], count) in self.runs(nodes) {
            let (row, end) = (site.layout.index([z, y, 0]), first + count * stride);
            let row_key = self.room(0, z) << 8 | self.room(1, y) << 4;
            let key_at = |x: usize| site.frame(row + x) << 12 | row_key | self.room(2, x);
            let mut x = first;
            while x < end {
                stop.check()?;
                let key = key_at(x);
                let stencil = &*stencils.entry(key).or_insert_with(|| self.stencil(key >> 12, [z, y, x]));
                arch.dispatch(
                    #[inline(always)]
                    || {
                        while x < end && key_at(x) == key {
                            let chance = (random.next_u32() >> 8) as f32 / (1 << 24) as f32;
                            codes.push(draw_cell(site, known, row + x, stencil, chance, &mut clipped));
                            x += stride;
                        }
                    },
                );
            }
        }
        Ok((codes, clipped.to_vec()))
    }
}

#[inline(always)]
fn draw_cell<const WIDTH: usize>(
    site: &Site,
    known: &[u8],
    index: usize,
    stencil: &Stencil,
    chance: f32,
    clipped: &mut [f32; WIDTH],
) -> u8 {
    if site.hard.get(index) {
        return site.known(index);
    }
    let height = if WIDTH == 4 { 4 } else { site.facies.min(WIDTH) };
    let (excess, proportions) = (&site.coding.excess[..height], &site.coding.proportions[..height]);
    let mut expected = [0.0; WIDTH];
    for (k, plane) in site.planes(index, height).iter().enumerate() {
        expected[k] = proportions[k] + excess[k][usize::from(plane[index % CHUNK])];
    }
    let mut estimate = expected;
    for (&shift, rows) in stencil.shifts.iter().zip(stencil.weights.rows.as_chunks::<WIDTH>().0.chunks_exact(height)) {
        let other = index.wrapping_add_signed(shift);
        let mut residual = rows[usize::from(known[other])];
        if site.informed(other) {
            for ((plane, row), excess) in site.planes(other, height).iter().zip(rows).zip(excess) {
                let excess = excess[usize::from(plane[other % CHUNK])];
                residual = std::array::from_fn(|k| residual[k] - excess * row[k]);
            }
        }
        estimate = std::array::from_fn(|k| estimate[k] + residual[k]);
    }

    let allowed = |k: usize| if expected[k] > 0.0 && estimate[k] > 0.0 { estimate[k] } else { 0.0 };
    let mut weights: [f32; WIDTH] = std::array::from_fn(allowed);
    let mut total: f32 = weights.iter().sum();
    if total == 0.0 {
        (weights, total) = (expected, expected.iter().sum());
    }
    *clipped = std::array::from_fn(|k| clipped[k] + (weights[k] / total - estimate[k]));
    let (mark, mut below, mut code) = (chance * total, 0.0, 0);
    for weight in weights {
        below += weight;
        code += u8::from(below <= mark);
    }
    code.min(site.facies as u8 - 1)
}
