//! Drawing the cells of one pass, in groups that see the same neighbours.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Geometry;
use super::batch::Batch;
use super::cokriging::{Neighbourhood, Subset};
use super::layout::{CHUNK, lanes};
use super::path::{Lattice, SIGHT, Stage};
use super::site::Site;
use super::strip::{Bytes, LANES, MOST_STRIDE, Strip};
use crate::{Generator, Result, Stop, Threads, generator};

/// Cells to a task. It is fixed, since each task has its own random stream.
const TASK: usize = 1 << 13;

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

/// Cells with one frame, whose neighbours inside the grid are the same.
struct Group {
    frame: usize,
    subset: Subset,
    strips: Vec<Strip>,
    /// The strip that collects cells from here and there.
    loose: Strip,
}

impl Group {
    fn add(&mut self, site: &Site, indices: Range<usize>, stride: usize) {
        let mut index = indices.start;
        while index < indices.end {
            let cells = (indices.end - index).div_ceil(stride).min(LANES);
            if stride <= MOST_STRIDE && cells >= LANES / 4 {
                let indices: [u32; LANES] = std::array::from_fn(|lane| (index + lane * stride) as u32);
                let mut free = (1 << cells) - 1;
                for start in (0..LANES * stride).step_by(CHUNK) {
                    let hard = lanes(site.hard.window(index + start)).filter(|cell| cell % stride == 0);
                    hard.for_each(|cell| free &= !(1 << ((start + cell) / stride)));
                }
                self.strips.push(Strip { indices, free, stride });
                index += cells * stride;
                continue;
            }
            if !site.hard.get(index) {
                self.loose.indices[self.loose.free.trailing_ones() as usize] = index as u32;
                self.loose.free = self.loose.free << 1 | 1;
                if self.loose.free >> (LANES - 1) == 1 {
                    self.strips.push(std::mem::take(&mut self.loose));
                }
            }
            index += stride;
        }
    }
}

/// The strips that a task drew with their facies, and what clipping added.
type Drawn = (Vec<(Vec<Strip>, Vec<Bytes>)>, Vec<f64>);

impl Pass<'_> {
    pub fn draw(&self, cells: &mut [u8], seed: u64, threads: &Threads, stop: &Stop) -> Result<Outcome> {
        let total: usize = self.lattice.counts(self.site.layout.shape).iter().product();
        let tasks: Vec<Range<usize>> = (0..total).step_by(TASK).map(|start| start..total.min(start + TASK)).collect();
        let mut clipped = vec![0.0; self.site.facies];
        // A few hundred tasks at a time, so that what waits to be written takes little memory.
        for tasks in tasks.chunks(256) {
            let known = &*cells;
            let draw = |nodes: Range<usize>| self.draw_nodes(known, generator(seed, nodes.start as u64), nodes, stop);
            for (groups, sums) in threads.map(tasks.to_vec(), draw)? {
                for (strip, facies) in groups.iter().flat_map(|(strips, facies)| strips.iter().zip(facies)) {
                    lanes(strip.free)
                        .for_each(|lane| cells[strip.indices[lane % LANES] as usize] = facies[lane % LANES]);
                }
                clipped.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
            }
        }
        let carry = self.neighbourhood(0).weights(&self.geometry.chains, Subset::MAX).carry.clamp(0.0, 1.0);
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
            Neighbourhood::new(chains, &frames[frame], offsets, self.stage.step)
        })
    }

    /// The free cells among some nodes, by group.
    fn groups(&self, nodes: Range<usize>) -> Vec<Group> {
        let (site, stride, sizes) = (self.site, self.lattice.step[2], self.site.layout.shape.sizes());
        let (mut groups, mut numbers) = (Vec::new(), FxHashMap::default());
        for ([z, y, first], count) in self.runs(nodes) {
            let (row, end, mut x) = (site.layout.index([z, y, 0]), first + count * stride, first);
            // Only near the two edges does the subset change along a row.
            let sight = SIGHT as usize * self.stage.step[2];
            let inner = sight..sizes[2].saturating_sub(sight).min(end);
            while x < end {
                let frame = site.frame(row + x);
                let neighbourhood = self.neighbourhood(frame);
                let fitting = |axis: usize, at: usize| {
                    let halvings = self.stage.step[axis].trailing_zeros();
                    neighbourhood.fitting(axis, at >> halvings, (sizes[axis] - 1 - at) >> halvings)
                };
                let (start, across) = (x, fitting(0, z) & fitting(1, y));
                let subset = across & fitting(2, x);
                while x < end && site.frame(row + x) == frame && across & fitting(2, x) == subset {
                    let even = site.frames.is_empty() && inner.contains(&x);
                    x += if even { (inner.end - x).next_multiple_of(stride) } else { stride };
                }
                let number = *numbers.entry((frame, subset)).or_insert(groups.len());
                if number == groups.len() {
                    groups.push(Group { frame, subset, strips: Vec::new(), loose: Strip::default() });
                }
                groups[number].add(site, row + start..row + x, stride);
            }
        }
        groups
    }

    fn draw_nodes(&self, known: &[u8], mut random: Generator, nodes: Range<usize>, stop: &Stop) -> Result<Drawn> {
        let (mut batch, mut drawn) = (Batch::new(self.site, known), Vec::new());
        for Group { frame, subset, mut strips, loose } in self.groups(nodes) {
            stop.check()?;
            strips.extend(Some(loose).filter(|loose| loose.free != 0));
            let weights = self.neighbourhood(frame).weights(&self.geometry.chains, subset);
            let facies = batch.draw(&strips, &weights, &mut random);
            drawn.push((strips, facies));
        }
        Ok((drawn, batch.clipped()))
    }
}
