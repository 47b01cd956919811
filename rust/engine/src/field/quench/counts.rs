//! The statistics that quenching brings to their targets, counted from scratch or for a batch of changes.
//!
//! They lie in one vector. First, for each lag, the pairs of unlike facies by (tail, head), apart from pairs of two
//! hard cells. Then, for each facies, the free cells that hold it, by sixteen bins of its probability there.

use std::ops::Range;

use super::vector::{Vector, chunk_at};
use crate::field::layout::{Bits, CHUNK, lanes};
use crate::field::site::Site;
use crate::{MISSING, Result, Stop, Threads};

pub const BINS: usize = 16;
pub const MOST_CHANGES: usize = i16::MAX as usize;
const CHUNKS_A_TASK: usize = 1 << 10;

/// Chunks that are counted together, one lag after another.
const BLOCK: usize = 64;

#[derive(Debug, Clone, Copy)]
pub struct Change {
    pub index: u32,
    pub from: u8,
    pub to: u8,
}

/// The cells of one frame, and their lags as distances in memory, all above 0.
pub struct Counter<'a> {
    pub site: &'a Site,
    /// Only these cells start pairs, and may change.
    pub members: &'a Bits,
    pub shifts: Vec<isize>,
}

pub fn added(parts: Vec<Vec<i64>>) -> Vec<i64> {
    let add = |mut total: Vec<i64>, part: Vec<i64>| {
        total.iter_mut().zip(part).for_each(|(total, part)| *total += part);
        total
    };
    parts.into_iter().reduce(add).unwrap_or_default()
}

impl Counter<'_> {
    /// Where the bins start.
    pub fn pairs(&self) -> usize {
        self.shifts.len() * self.site.facies * self.site.facies
    }

    pub fn len(&self) -> usize {
        self.pairs() + self.site.facies * BINS
    }

    #[inline(always)]
    pub fn free(&self, chunk: usize) -> u32 {
        self.members.0[chunk] & !self.site.hard.0[chunk]
    }

    /// The cells of a chunk that start a pair that counts.
    #[inline(always)]
    pub fn tails(&self, chunk: usize, shift: isize) -> u32 {
        let head = (chunk * CHUNK).wrapping_add_signed(shift);
        self.members.0[chunk] & self.site.active.window(head) & !(self.site.hard.0[chunk] & self.site.hard.window(head))
    }

    /// Adds up what `visit` counts in each block of chunks.
    pub fn over_blocks<V: Vector>(
        &self,
        vector: V,
        size: usize,
        threads: &Threads,
        stop: &Stop,
        visit: impl Fn(Range<usize>, &mut [i64]) + Sync,
    ) -> Result<Vec<i64>> {
        let first = self.site.layout.first / CHUNK;
        let end = first + self.site.layout.chunks;
        let length = CHUNKS_A_TASK.max(self.site.layout.chunks.div_ceil(64)).next_multiple_of(BLOCK);
        let parts = threads.map((first..end).step_by(length).collect(), |start| {
            let mut counts = vec![0; size];
            vector.enable(
                #[inline(always)]
                || {
                    for block in (start..end.min(start + length)).step_by(BLOCK) {
                        stop.check()?;
                        visit(block..end.min(block + BLOCK), &mut counts);
                    }
                    Ok(())
                },
            )?;
            Ok(counts)
        })?;
        Ok(added(parts))
    }

    pub fn count<V: Vector>(&self, vector: V, cells: &[u8], threads: &Threads, stop: &Stop) -> Result<Vec<i64>> {
        let mut counts = self.over_blocks(
            vector,
            self.len(),
            threads,
            stop,
            #[inline(always)]
            |block, counts| {
                let (pairs, bins) = counts.split_at_mut(self.pairs());
                match self.site.facies {
                    2 => self.count_by_masks::<2, V>(vector, cells, block.clone(), pairs),
                    3 => self.count_by_masks::<3, V>(vector, cells, block.clone(), pairs),
                    4 => self.count_by_masks::<4, V>(vector, cells, block.clone(), pairs),
                    5 => self.count_by_masks::<5, V>(vector, cells, block.clone(), pairs),
                    6 => self.count_by_masks::<6, V>(vector, cells, block.clone(), pairs),
                    _ => self.count_one_by_one(vector, cells, block.clone(), pairs),
                }
                self.count_bins(cells, block, bins);
            },
        )?;
        self.clear_diagonals(&mut counts);
        Ok(counts)
    }

    /// With few facies, each pair of them costs one population count for 64 cells.
    #[inline(always)]
    fn count_by_masks<const K: usize, V: Vector>(
        &self,
        vector: V,
        cells: &[u8],
        block: Range<usize>,
        pairs: &mut [i64],
    ) {
        let stretch = block.start * CHUNK..block.end * CHUNK;
        let mut tails = masks::<K, V>(vector, &cells[stretch.clone()]);
        let mut members = [0u32; BLOCK];
        members[..block.len()].copy_from_slice(&self.members.0[block.clone()]);
        let members: [u64; BLOCK / 2] = pulp::cast(members);
        for words in &mut tails {
            words.iter_mut().zip(members).for_each(|(word, members)| *word &= members);
        }
        let hard: Vec<usize> = block.filter(|&chunk| self.site.hard.0[chunk] != 0).collect();
        for (&shift, matrix) in self.shifts.iter().zip(pairs.chunks_exact_mut(K * K)) {
            let heads = masks::<K, V>(vector, &cells[stretch.start + shift as usize..][..stretch.len()]);
            for (tail, row) in matrix.chunks_exact_mut(K).enumerate() {
                for (head, total) in row.iter_mut().enumerate() {
                    if head != tail {
                        let mut sum = 0;
                        for word in 0..BLOCK / 2 {
                            sum += u64::from((tails[tail][word] & heads[head][word]).count_ones());
                        }
                        *total += sum as i64;
                    }
                }
            }
            for &chunk in &hard {
                let (index, head) = (chunk * CHUNK, chunk * CHUNK + shift as usize);
                for lane in lanes(self.members.0[chunk] & self.site.hard.0[chunk] & self.site.hard.window(head)) {
                    matrix[usize::from(cells[index + lane]) * K + usize::from(cells[head + lane])] -= 1;
                }
            }
        }
    }

    #[inline(always)]
    fn count_one_by_one<V: Vector>(&self, vector: V, cells: &[u8], block: Range<usize>, pairs: &mut [i64]) {
        let count = self.site.facies;
        for (&shift, matrix) in self.shifts.iter().zip(pairs.chunks_exact_mut(count * count)) {
            for chunk in block.clone() {
                let (own, other) = (chunk_at(cells, chunk * CHUNK), chunk_at(cells, chunk * CHUNK + shift as usize));
                let like = vector.equal(std::array::from_fn(|lane| own[lane] ^ other[lane]), 0);
                for lane in lanes(self.tails(chunk, shift) & !like) {
                    matrix[usize::from(own[lane]) * count + usize::from(other[lane])] += 1;
                }
            }
        }
    }

    #[inline(always)]
    fn count_bins(&self, cells: &[u8], block: Range<usize>, bins: &mut [i64]) {
        for chunk in block {
            let (own, planes) = (chunk_at(cells, chunk * CHUNK), self.site.planes(chunk * CHUNK, self.site.facies));
            for lane in lanes(self.free(chunk)) {
                let facies = usize::from(own[lane]);
                bins[facies * BINS + usize::from(planes[facies][lane] >> 4)] += 1;
            }
        }
    }

    fn clear_diagonals(&self, counts: &mut [i64]) {
        let count = self.site.facies;
        for matrix in counts[..self.pairs()].chunks_exact_mut(count * count) {
            matrix.iter_mut().step_by(count + 1).for_each(|like| *like = 0);
        }
    }

    /// The effect of at most [`MOST_CHANGES`] on the pairs that they start, given the cells from before them all.
    ///
    /// With [`Self::as_heads`] on the cells from after, that is exact even for changes that are each other's
    /// neighbours: it is as if they were made one by one in the order of memory.
    pub fn as_tails(&self, before: &[u8], changes: &[Change]) -> Vec<i64> {
        let count = self.site.facies;
        let mut counts = self.effect(changes, [count, 1], |index, shift| before[index + shift as usize]);
        for &Change { index, from, to } in changes {
            let planes = self.site.planes(index as usize, count);
            for (facies, gain) in [(usize::from(from), -1), (usize::from(to), 1)] {
                counts[self.pairs() + facies * BINS + usize::from(planes[facies][index as usize % CHUNK] >> 4)] += gain;
            }
        }
        counts
    }

    pub fn as_heads(&self, after: &[u8], changes: &[Change]) -> Vec<i64> {
        let strides = [1, self.site.facies];
        if self.site.frames.is_empty() {
            return self.effect(changes, strides, |index, shift| after[index - shift as usize]);
        }
        self.effect(changes, strides, |index, shift| {
            let tail = index - shift as usize;
            if self.members.get(tail) { after[tail] } else { MISSING }
        })
    }

    /// `strides` place the changed cell's facies and its partner's in a lag's matrix.
    fn effect(&self, changes: &[Change], strides: [usize; 2], partner: impl Fn(usize, isize) -> u8) -> Vec<i64> {
        let mut counts = match self.site.facies {
            ..8 => self.tally::<8>(changes, strides, partner),
            8..16 => self.tally::<16>(changes, strides, partner),
            16..32 => self.tally::<32>(changes, strides, partner),
            _ => self.tally::<128>(changes, strides, partner),
        };
        self.clear_diagonals(&mut counts);
        counts
    }

    /// A loss and a gain are one vector addition. `WIDTH` exceeds the facies, so a missing partner has its own row.
    fn tally<const WIDTH: usize>(
        &self,
        changes: &[Change],
        [own, other]: [usize; 2],
        partner: impl Fn(usize, isize) -> u8,
    ) -> Vec<i64> {
        let mut tallies = vec![[[0i16; WIDTH]; WIDTH]; self.shifts.len()];
        for &Change { index, from, to } in changes {
            let gains: [i16; WIDTH] = std::array::from_fn(|k| i16::from(k as u8 == to) - i16::from(k as u8 == from));
            for (&shift, rows) in self.shifts.iter().zip(&mut tallies) {
                let row = &mut rows[usize::from(partner(index as usize, shift)) % WIDTH];
                *row = std::array::from_fn(|k| row[k] + gains[k]);
            }
        }
        let (count, mut counts) = (self.site.facies, vec![0; self.len()]);
        for (matrix, rows) in counts.chunks_exact_mut(count * count).zip(&tallies) {
            for (partner, row) in rows[..count].iter().enumerate() {
                (0..count).for_each(|facies| matrix[facies * own + partner * other] = i64::from(row[facies]));
            }
        }
        counts
    }
}

/// For each facies, where it lies in a block.
#[inline(always)]
fn masks<const K: usize, V: Vector>(vector: V, cells: &[u8]) -> [[u64; BLOCK / 2]; K] {
    let mut masks = [[0u32; BLOCK]; K];
    for (place, &chunk) in (0..BLOCK).zip(cells.as_chunks::<CHUNK>().0) {
        for (facies, masks) in masks.iter_mut().enumerate() {
            masks[place] = vector.equal(chunk, facies as u8);
        }
    }
    masks.map(pulp::cast)
}
