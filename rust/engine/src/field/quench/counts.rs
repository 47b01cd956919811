//! The statistics that quenching brings to their targets, counted from scratch or for a batch of changes.
//!
//! They lie in one vector. First, for each lag, the pairs of unlike facies by (tail, head), apart from pairs of two
//! hard cells. Then, for each facies, the free cells that hold it, by sixteen bins of its probability there.

use super::vector::{Vector, chunk_at};
use crate::field::layout::{Bits, CHUNK, lanes};
use crate::field::site::Site;
use crate::{MAX_FACIES, Result, Stop, Threads};

pub const BINS: usize = 16;
const CHUNKS_A_TASK: usize = 1 << 11;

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

    /// Adds up what `visit` counts in each chunk that has members.
    pub fn over_chunks<V: Vector>(
        &self,
        vector: V,
        size: usize,
        threads: &Threads,
        stop: &Stop,
        visit: impl Fn(usize, &mut [i64]) + Sync,
    ) -> Result<Vec<i64>> {
        let first = self.site.layout.first / CHUNK;
        let end = first + self.site.layout.chunks;
        let length = CHUNKS_A_TASK.max(self.site.layout.chunks.div_ceil(64));
        let parts = threads.map((first..end).step_by(length).collect(), |start| {
            let mut counts = vec![0; size];
            vector.enable(
                #[inline(always)]
                || {
                    for chunk in (start..end.min(start + length)).filter(|&chunk| self.members.0[chunk] != 0) {
                        stop.check()?;
                        visit(chunk, &mut counts);
                    }
                    Ok(())
                },
            )?;
            Ok(counts)
        })?;
        Ok(added(parts))
    }

    pub fn count<V: Vector>(&self, vector: V, cells: &[u8], threads: &Threads, stop: &Stop) -> Result<Vec<i64>> {
        let mut counts = self.over_chunks(
            vector,
            self.len(),
            threads,
            stop,
            #[inline(always)]
            |chunk, counts| match self.site.facies {
                2 => self.count_chunk(vector, cells, chunk, 2, counts),
                3 => self.count_chunk(vector, cells, chunk, 3, counts),
                4 => self.count_chunk(vector, cells, chunk, 4, counts),
                count => self.count_chunk(vector, cells, chunk, count, counts),
            },
        )?;
        self.clear_diagonals(&mut counts);
        Ok(counts)
    }

    #[inline(always)]
    fn count_chunk<V: Vector>(&self, vector: V, cells: &[u8], chunk: usize, count: usize, counts: &mut [i64]) {
        let (index, (pairs, bins)) = (chunk * CHUNK, counts.split_at_mut(self.pairs()));
        let own = chunk_at(cells, index);
        if count <= 6 {
            let mut holding = [0; 6];
            (0..count).for_each(|facies| holding[facies] = vector.equal(own, facies as u8));
            for (&shift, matrix) in self.shifts.iter().zip(pairs.chunks_exact_mut(count * count)) {
                let (tails, other) = (self.tails(chunk, shift), chunk_at(cells, index.wrapping_add_signed(shift)));
                for head in 0..count {
                    let heads = vector.equal(other, head as u8) & tails;
                    for tail in (0..count).filter(|&tail| tail != head) {
                        matrix[tail * count + head] += i64::from((holding[tail] & heads).count_ones());
                    }
                }
            }
        } else {
            for (&shift, matrix) in self.shifts.iter().zip(pairs.chunks_exact_mut(count * count)) {
                let other = chunk_at(cells, index.wrapping_add_signed(shift));
                let like = vector.equal(std::array::from_fn(|lane| own[lane] ^ other[lane]), 0);
                for lane in lanes(self.tails(chunk, shift) & !like) {
                    matrix[usize::from(own[lane]) * count + usize::from(other[lane])] += 1;
                }
            }
        }
        let planes = self.site.planes(index, count);
        for lane in lanes(self.free(chunk)) {
            let facies = usize::from(own[lane]);
            bins[facies * BINS + usize::from(planes[facies][lane] >> 4)] += 1;
        }
    }

    fn clear_diagonals(&self, counts: &mut [i64]) {
        let count = self.site.facies;
        for matrix in counts[..self.pairs()].chunks_exact_mut(count * count) {
            matrix.iter_mut().step_by(count + 1).for_each(|like| *like = 0);
        }
    }

    /// The effect of changes on the pairs that they start, given the cells from before them all.
    ///
    /// With [`Self::as_heads`] on the cells from after, that is exact even for changes that are each other's
    /// neighbours: it is as if they were made one by one in the order of memory.
    pub fn as_tails(&self, before: &[u8], changes: &[Change]) -> Vec<i64> {
        let (count, mut counts) = (self.site.facies, vec![0; self.len()]);
        let (pairs, bins) = counts.split_at_mut(self.pairs());
        for &Change { index, from, to } in changes {
            let (index, from, to) = (index as usize, usize::from(from), usize::from(to));
            for (&shift, matrix) in self.shifts.iter().zip(pairs.chunks_exact_mut(count * count)) {
                let head = usize::from(before[index.wrapping_add_signed(shift)]);
                if head < MAX_FACIES {
                    matrix[from * count + head] -= 1;
                    matrix[to * count + head] += 1;
                }
            }
            let bin =
                |facies: usize| facies * BINS + usize::from(self.site.planes(index, count)[facies][index % CHUNK] >> 4);
            bins[bin(from)] -= 1;
            bins[bin(to)] += 1;
        }
        self.clear_diagonals(&mut counts);
        counts
    }

    pub fn as_heads(&self, after: &[u8], changes: &[Change]) -> Vec<i64> {
        let (count, mut counts) = (self.site.facies, vec![0; self.len()]);
        let one_frame = self.site.frames.is_empty();
        for &Change { index, from, to } in changes {
            for (&shift, matrix) in self.shifts.iter().zip(counts.chunks_exact_mut(count * count)) {
                let other = (index as usize).wrapping_add_signed(-shift);
                let tail = usize::from(after[other]);
                if tail < MAX_FACIES && (one_frame || self.members.get(other)) {
                    matrix[tail * count + usize::from(from)] -= 1;
                    matrix[tail * count + usize::from(to)] += 1;
                }
            }
        }
        self.clear_diagonals(&mut counts);
        counts
    }
}
