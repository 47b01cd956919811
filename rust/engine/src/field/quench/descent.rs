//! Lowering the objective in rounds. A round looks at a scattered part of the grid, and makes the changes that gain
//! most. It makes only as many as keep the objective on a steady fall, so that all parts of the grid share the work.

use rand::RngExt;

use super::counts::{Change, Counter, MOST_CHANGES, added};
use super::objective::Objective;
use super::vector::{Tables, Vector};
use crate::field::layout::{CHUNK, lanes};
use crate::{Result, Stop, Threads, generator};

/// Chunks that one task looks at, and changes that one task counts.
const CHUNKS_A_TASK: usize = 128;
const CHANGES_A_TASK: usize = 512;

/// The sweeps over which the fall is spread. More follow only while the mean lengths are off, and improving.
const PLANNED: usize = 2;

/// A lattice this small costs little, and gets twice as many.
const FEW_CHUNKS: usize = 1 << 11;

/// Rounds to a sweep.
const MOST_ROUNDS: usize = 32;

/// Chunks in a row that go to one round.
const LONGEST_STRETCH: usize = 4;

pub struct Descent<'a, V> {
    pub counter: &'a Counter<'a>,
    pub adjacent: usize,
    pub vector: V,
    pub threads: &'a Threads,
    pub stop: &'a Stop,
}

/// A possible change, ordered by its gain and then by chance: gain, 8 random bits, facies, index.
type Candidate = u64;

impl<V: Vector> Descent<'_, V> {
    /// The objective never rises: a round that would raise it is undone.
    pub fn run(&self, cells: &mut [u8], objective: &mut Objective, sweeps: usize, seed: u64) -> Result<()> {
        let (site, shifts) = (self.counter.site, self.counter.shifts.clone());
        let width = site.facies.max(16);
        let contacts = vec![0; site.facies * 2 * shifts.len() * width];
        let mut tables =
            Tables { shifts, adjacent: self.adjacent, contacts, width, shares: vec![[0; 16]; site.facies] };
        let rounds_a_sweep = (site.layout.chunks / 8).clamp(1, MOST_ROUNDS);
        // Longer stretches spare the cache, and a round must still have many.
        let stretch = (site.layout.chunks / rounds_a_sweep / 32).clamp(1, LONGEST_STRETCH);
        let sweep = rounds_a_sweep.max(16);
        let planned = sweep * sweeps.min(if site.layout.chunks < FEW_CHUNKS { 2 * PLANNED } else { PLANNED });
        let (mut value, mut threshold) = (objective.value(), 0);
        let mut quota = (site.layout.chunks as f64 / rounds_a_sweep as f64 / 4.0).max(1.0);
        let (mut order, end) = (Vec::new(), (site.layout.len() / CHUNK) as u32);
        let mut before_sweep = value;
        for round in 0..sweeps * sweep {
            if round % sweep == 0 {
                let stalled = value > 0.8 * std::mem::replace(&mut before_sweep, value);
                if round >= planned && (stalled || objective.has_its_lengths(self.adjacent, site.facies)) {
                    break;
                }
            }
            if value <= objective.floor {
                break;
            }
            if round % rounds_a_sweep == 0 {
                order = self.order(rounds_a_sweep, stretch, seed, round);
            }
            objective.tabulate(&mut tables);
            let stretches = order.iter().skip(round % rounds_a_sweep).step_by(rounds_a_sweep);
            let chunks = stretches.flat_map(|&first| first..end.min(first + stretch as u32));
            let part = chunks.filter(|&chunk| self.counter.free(chunk as usize) != 0).collect();
            let mut candidates = self.screen(cells, &tables, part, threshold, seed ^ round as u64)?;
            let wanted = quota as usize;
            if let Some(surplus) = candidates.len().checked_sub(wanted).filter(|&surplus| surplus > 0) {
                let least = *candidates.clone().select_nth_unstable(surplus).1;
                threshold = ((least >> 48) as f64 * 0.7) as i16;
                // They stay in the order of memory, which makes counting their effect faster.
                candidates.retain(|&candidate| candidate >= least);
            } else {
                threshold /= 2;
            }
            if candidates.is_empty() {
                continue;
            }
            let change =
                |it: &Candidate| Change { index: *it as u32, from: cells[*it as u32 as usize], to: (it >> 32) as u8 };
            let changes: Vec<Change> = candidates.iter().map(change).collect();
            let effect = self.apply(cells, &changes)?;
            let (along, curvature) = objective.response(&effect);
            let fall = 2.0 * along - curvature;
            if fall > 0.0 {
                objective.counts.iter_mut().zip(effect).for_each(|(count, effect)| *count += effect);
                value -= fall;
            } else {
                changes.iter().for_each(|change| cells[change.index as usize] = change.from);
            }
            // The next round takes its share of the way to the floor, and stops short of where this one turned upward.
            let left = (0.75 * planned as f64 - round as f64).max(2.0);
            let due = value * f64::from((value / objective.floor) as u32 | 1).log2().ceil() * 0.7 / left;
            let growth = (due / (2.0 * along)).min(0.7 * along / curvature);
            quota = (changes.len() as f64 * if along > 0.0 { growth.clamp(0.3, 2.0) } else { 0.3 }).max(1.0) + 0.5;
        }
        Ok(())
    }

    /// The first chunks of the stretches with free cells, turned at random within each group of `rounds`, so that each
    /// round gets one of every group.
    fn order(&self, rounds: usize, stretch: usize, seed: u64, round: usize) -> Vec<u32> {
        let (mut random, chunks) = (generator(!seed, round as u64), self.counter.site.layout.len() / CHUNK);
        let any_free = |&first: &usize| (first..chunks.min(first + stretch)).any(|chunk| self.counter.free(chunk) != 0);
        let mut order: Vec<u32> = (0..chunks).step_by(stretch).filter(any_free).map(|first| first as u32).collect();
        order
            .chunks_mut(rounds)
            .for_each(|group| group.rotate_left(random.random_range(0..group.len() as u32) as usize));
        order
    }

    fn screen(
        &self,
        cells: &[u8],
        tables: &Tables,
        part: Vec<u32>,
        threshold: i16,
        seed: u64,
    ) -> Result<Vec<Candidate>> {
        let site = self.counter.site;
        let found = self.threads.map(part.chunks(CHUNKS_A_TASK).collect(), |chunks: &[u32]| {
            self.stop.check()?;
            let (mut candidates, mut random) = (Vec::new(), generator(seed, u64::from(chunks[0])));
            self.vector.enable(
                #[inline(always)]
                || {
                    for &chunk in chunks {
                        let (index, free) = (chunk as usize * CHUNK, self.counter.free(chunk as usize));
                        let best =
                            self.vector.best(tables, cells, index, site.planes(index, site.facies), free, threshold);
                        for lane in lanes(best.mask) {
                            let rank = (best.gains[lane] as u64) << 8 | u64::from(random.random::<u8>());
                            candidates.push(rank << 40 | u64::from(best.facies[lane]) << 32 | (index + lane) as u64);
                        }
                    }
                },
            );
            Ok(candidates)
        })?;
        Ok(found.concat())
    }

    /// Makes the changes, and returns their effect on the counts.
    fn apply(&self, cells: &mut [u8], changes: &[Change]) -> Result<Vec<i64>> {
        let tasks: Vec<&[Change]> =
            changes.chunks(changes.len().div_ceil(32).clamp(CHANGES_A_TASK, MOST_CHANGES)).collect();
        let mut effects = self.threads.map(tasks.clone(), |changes| Ok(self.counter.as_tails(cells, changes)))?;
        changes.iter().for_each(|change| cells[change.index as usize] = change.to);
        effects.extend(self.threads.map(tasks, |changes| Ok(self.counter.as_heads(cells, changes)))?);
        Ok(added(effects))
    }
}
