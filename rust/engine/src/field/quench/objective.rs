//! The objective: the sum of weight x (count - target)^2 over the statistics of [`super::counts`].

use super::counts::{BINS, Counter};
use super::vector::{Tables, Vector};
use crate::field::layout::{CHUNK, lanes};
use crate::{Result, Stop, Threads};

/// Raises the weights of the lags that set the mean lengths.
const ADJACENT_BOOST: f64 = 2.0;

/// Raises the weights of the proportions, for each lag that they compete with.
const SHARE_BOOST: f64 = 0.5;

/// Shares of the usual count that are added to each, so that what should be rare or absent does not drown the rest.
const CONTACT_CUSHION: f64 = 0.1;
const BIN_CUSHION: f64 = 0.05;

/// The floor for each statistic, where pure chance would give 1.
const FLOOR: f64 = 0.3;

/// Past this many cells the floor rises, which keeps the relative error from falling further than anyone can use.
const LARGE: f64 = 5e5;

/// What the model asks of a pair of cells at one lag.
#[derive(Debug, Clone)]
pub struct Contacts {
    /// The probability of each (tail, head), if the facies have the proportions `at`.
    pub joint: Vec<f64>,
    pub at: Vec<f64>,
    /// Whether opposite faces of the grid may differ in their proportions.
    pub faces_differ: bool,
}

/// Where the proportions are to end.
#[derive(Debug, Clone, Copy)]
pub enum Proportions<'a> {
    /// At the model's.
    Forced,
    /// Where they are, less this bias.
    Unbiased(&'a [f64]),
}

/// What the site alone says about the statistics.
#[derive(Debug)]
pub struct Census {
    /// For each lag, the pairs that count.
    pairs: Vec<f64>,
    /// For each facies and bin, the mean and the variance of its count if the cells were independent.
    bins: Vec<[f64; 2]>,
    hard: Vec<f64>,
    pub free: f64,
}

impl Census {
    pub fn new<V: Vector>(counter: &Counter, vector: V, threads: &Threads, stop: &Stop) -> Result<Self> {
        let (site, count, lags) = (counter.site, counter.site.facies, counter.shifts.len());
        let tallies = counter.over_blocks(
            vector,
            lags + count + count * 256,
            threads,
            stop,
            #[inline(always)]
            |block, tallies| {
                let (pairs, rest) = tallies.split_at_mut(lags);
                let (hard, codes) = rest.split_at_mut(count);
                for chunk in block.filter(|&chunk| counter.members.0[chunk] != 0) {
                    let (index, free) = (chunk * CHUNK, counter.free(chunk));
                    for (pairs, &shift) in pairs.iter_mut().zip(&counter.shifts) {
                        *pairs += i64::from(counter.tails(chunk, shift).count_ones());
                    }
                    for lane in lanes(counter.members.0[chunk] & !free) {
                        hard[usize::from(site.known(index + lane))] += 1;
                    }
                    for (plane, codes) in site.planes(index, count).iter().zip(codes.as_chunks_mut::<256>().0) {
                        let usual = vector.equal(*plane, plane[CHUNK / 2]) & free;
                        codes[usize::from(plane[CHUNK / 2])] += i64::from(usual.count_ones());
                        lanes(free & !usual).for_each(|lane| codes[usize::from(plane[lane])] += 1);
                    }
                }
            },
        )?;
        let tallies: Vec<f64> = tallies.into_iter().map(|tally| tally as f64).collect();
        let codes = &tallies[lags + count..];
        let mut bins = vec![[0.0; 2]; count * BINS];
        for (entry, cells) in codes.iter().enumerate() {
            let share = f64::from(site.coding.decoder(entry / 256)(entry as u8)).clamp(0.0, 1.0);
            let [mean, variance] = &mut bins[entry / BINS];
            (*mean, *variance) = (*mean + cells * share, *variance + cells * share * (1.0 - share));
        }
        let (pairs, hard) = (tallies[..lags].to_vec(), tallies[lags..][..count].to_vec());
        Ok(Self { pairs, bins, hard, free: codes[..256].iter().sum() })
    }

    pub fn cells(&self) -> f64 {
        self.free + self.hard.iter().sum::<f64>()
    }
}

pub struct Objective {
    pub counts: Vec<i64>,
    pub targets: Vec<f64>,
    pub weights: Vec<f64>,
    /// The value at which the errors are well within the noise of counting.
    pub floor: f64,
}

impl Objective {
    /// The weights are those of chi-squared, raised for the proportions and for the `adjacent` first lags, which set
    /// the mean lengths.
    pub fn new(counts: Vec<i64>, census: &Census, model: &[Contacts], adjacent: usize, goal: Proportions) -> Self {
        let (count, cells) = (census.hard.len(), census.cells());
        let held = counts[counts.len() - count * BINS..].chunks(BINS).map(|bins| bins.iter().sum::<i64>() as f64);
        let (mut shares, mut bin_targets) = (Vec::new(), Vec::new());
        for (facies, (held, bins)) in held.zip(census.bins.chunks(BINS)).enumerate() {
            let wanted = match goal {
                Proportions::Forced => model[0].at[facies] * cells - census.hard[facies],
                Proportions::Unbiased(bias) => held - bias[facies] * cells,
            };
            let [mean, variance] = [0, 1].map(|moment| bins.iter().map(|bin| bin[moment]).sum::<f64>());
            // Uncertain cells take up the difference, as far as they can.
            let tilt = ((wanted - mean) / variance.max(1e-9)).clamp(-2.0, 4.0);
            let targets = bins.iter().map(|[mean, variance]| (mean + tilt * variance).max(0.0));
            shares.push((targets.clone().sum::<f64>() + census.hard[facies]) / cells);
            bin_targets.extend(targets);
        }

        let (mut targets, mut weights) = (Vec::new(), Vec::new());
        for (lag, (contacts, pairs)) in model.iter().zip(&census.pairs).enumerate() {
            let ratio = |facies: usize| shares[facies] / contacts.at[facies].max(1e-9);
            let start = targets.len();
            targets.extend(contacts.joint.iter().enumerate().map(|(entry, joint)| {
                let (tail, head) = (entry / count, entry % count);
                if tail == head { 0.0 } else { pairs * joint * ratio(tail) * ratio(head) }
            }));
            if contacts.faces_differ {
                keep_surplus(&mut targets[start..], &counts[start..][..count * count], count);
            }
            let cushion = 1.0 + CONTACT_CUSHION * targets[start..].iter().sum::<f64>() / (count * (count - 1)) as f64;
            let boost = if lag < adjacent { ADJACENT_BOOST } else { 1.0 };
            weights.extend(targets[start..].iter().map(|target| boost / (target + cushion)));
        }
        targets.extend(bin_targets);
        for bins in census.bins.chunks(BINS) {
            let cushion = 1.0 + BIN_CUSHION * bins.iter().map(|bin| bin[1]).sum::<f64>();
            let boost = SHARE_BOOST * model.len() as f64;
            weights.extend(bins.iter().map(|[_, variance]| boost / (variance + cushion)));
        }
        let statistics = targets.iter().filter(|&&target| target > 0.0).count();
        let floor = FLOOR * statistics as f64 * (1.0 + census.free / LARGE);
        Self { counts, targets, weights, floor }
    }

    /// The weighted shortfall of each statistic: half the objective's fall for one more of it.
    fn slopes(&self) -> impl Iterator<Item = f64> {
        let statistics = self.counts.iter().zip(&self.targets).zip(&self.weights);
        statistics.map(|((&count, target), weight)| weight * (target - count as f64))
    }

    pub fn value(&self) -> f64 {
        self.slopes().zip(&self.weights).map(|(slope, weight)| slope * slope / weight).sum()
    }

    /// Whether the contacts between adjacent nodes are within 1.5 % of their targets along each axis.
    pub fn has_its_lengths(&self, adjacent: usize, facies: usize) -> bool {
        let lags = self.counts.chunks(facies * facies).zip(self.targets.chunks(facies * facies));
        lags.take(adjacent).all(|(counts, targets)| {
            let due: f64 = targets.iter().sum();
            (counts.iter().sum::<i64>() as f64 - due).abs() <= 0.015 * due
        })
    }

    /// Adding `t` times `change` lowers the value by 2 t a - t^2 b. These are (a, b).
    pub fn response(&self, change: &[i64]) -> (f64, f64) {
        let terms = self.slopes().zip(&self.weights).zip(change.iter().map(|&change| change as f64));
        terms.fold((0.0, 0.0), |(a, b), ((slope, weight), change)| (a + slope * change, b + weight * change * change))
    }

    /// Writes the slopes as numbers from 1 to 127. Only their differences matter.
    pub fn tabulate(&self, tables: &mut Tables) {
        let (count, lags) = (tables.shares.len(), tables.shifts.len());
        let steepest =
            self.slopes().fold(1e-300, |most: f64, slope| if slope.abs() > most { slope.abs() } else { most });
        let scale = 63.0 / steepest;
        let mut bytes = self.slopes().map(|slope| (slope * scale + 64.5) as u8);
        for lag in 0..lags {
            for tail in 0..count {
                for (head, byte) in (0..count).zip(&mut bytes) {
                    tables.contacts[((tail * lags + lag) * 2) * tables.width + head] = byte;
                    tables.contacts[((head * lags + lag) * 2 + 1) * tables.width + tail] = byte;
                }
            }
        }
        tables.shares.iter_mut().flatten().zip(bytes).for_each(|(entry, byte)| *entry = byte);
    }
}

/// A facies ends more often than it starts by as many cells as it has more on the near face of the grid than on the far
/// one. Targets that ignore this would be met by wearing a trend off those faces, so they are scaled to that surplus.
fn keep_surplus(targets: &mut [f64], counts: &[i64], count: usize) {
    for facies in (0..count).cycle().take(20 * count) {
        let entries = || (0..count).map(|other| (facies * count + other, other * count + facies));
        let surplus = entries().map(|(end, start)| counts[end] - counts[start]).sum::<i64>() as f64;
        let (ends, starts) = entries().fold((0.0, 0.0), |(a, b), (end, start)| (a + targets[end], b + targets[start]));
        if ends > 0.0 && starts > 0.0 {
            let factor = ((surplus + (surplus * surplus + 4.0 * ends * starts).sqrt()) / (2.0 * ends)).clamp(0.5, 2.0);
            for (end, start) in entries() {
                (targets[end], targets[start]) = (targets[end] * factor, targets[start] / factor);
            }
        }
    }
}
