//! The hidden Markov chain down one log: where each unit ends, given what the surfaces predict there.
//!
//! A log is a run of pieces. Position p lies at the top of piece p, and the last position below the hole. A unit whose
//! surface lies above the base of the one before it is absent, so each unit ends at or below that one's position.

use super::all_finite;
use super::normal::{between, choose, decay, nearer_tail};
use crate::{Generator, MISSING, Result, ensure};

/// Even the least likely pick keeps this probability, so that one wrong log cannot break the chain.
const LEAST_MASS: f64 = 1e-30;
/// The logarithm of the odds against a piece lying in another unit than the one that the log names.
const CONTRADICTION: f64 = 30.0;

/// Within a unit the facies is drawn anew from `proportions`, `rate` times in a unit of length.
#[derive(Debug, Clone)]
pub struct Unit {
    pub proportions: Vec<f64>,
    pub rate: f64,
}

/// One well's pieces, from the top down.
pub struct Log {
    /// The elevation of each position.
    faces: Vec<f64>,
    /// The facies of each piece, or MISSING in a gap.
    codes: Vec<u8>,
    /// The unit that the log names for each piece, or MISSING.
    named: Vec<u8>,
    /// A surface below `edges[p]`, and not below `edges[p + 1]`, is at position p + 1.
    edges: Vec<f64>,
    /// The logarithms of the distances between the edges.
    log_widths: Vec<f64>,
}

/// A log's likelihood in each unit: that of pieces p to q is exp(enter[p] + leave[q + 1]).
#[derive(Default)]
pub(super) struct Likelihood {
    positions: usize,
    enter: Vec<f64>,
    leave: Vec<f64>,
}

/// The mean and the spread of a surface in one well.
pub(super) type Expected = (f64, f64);

impl Log {
    pub fn new(faces: &[f64], codes: &[u8], named: &[u8]) -> Result<Self> {
        all_finite(faces, "faces")?;
        let pieces = codes.len();
        ensure(pieces > 0 && faces.len() == pieces + 1 && named.len() == pieces, || {
            "a log has at least one piece, a unit for each, and one face more".into()
        })?;
        ensure(faces.windows(2).all(|pair| pair[0] > pair[1]), || "faces must fall".into())?;
        let mut edges: Vec<f64> = faces.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        edges[0] = faces[0];
        edges[pieces - 1] = if pieces > 1 { faces[pieces] } else { edges[0] };
        let log_widths = edges.windows(2).map(|pair| libm::log(pair[0] - pair[1])).collect();
        Ok(Self { faces: faces.to_vec(), codes: codes.to_vec(), named: named.to_vec(), edges, log_widths })
    }

    pub(super) fn pieces(&self) -> usize {
        self.codes.len()
    }

    pub(super) fn most_facies(&self) -> usize {
        self.codes.iter().filter(|&&code| code != MISSING).map(|&code| usize::from(code) + 1).max().unwrap_or(0)
    }

    pub(super) fn position(&self, level: f64) -> usize {
        self.edges.partition_point(|&edge| level < edge)
    }

    fn is_contact(&self, position: usize) -> bool {
        let differ = |labels: &[u8]| labels[position - 1] != labels[position];
        (1..self.pieces()).contains(&position) && (differ(&self.codes) || differ(&self.named))
    }

    /// Whether a unit is present and ends at a logged contact, which then is its level.
    pub(super) fn pins(&self, ends: &[usize], unit: usize) -> bool {
        self.is_contact(ends[unit]) && (unit == 0 || ends[unit - 1] < ends[unit])
    }

    /// Adds each unit's length of each facies, and then its number of contacts, to the rows of `totals`.
    pub(super) fn count(&self, ends: &[usize], totals: &mut [f64], width: usize) {
        let mut first = 0;
        for (&end, row) in ends.iter().chain(&[self.pieces()]).zip(totals.chunks_exact_mut(width)) {
            for piece in (first..end).filter(|&piece| self.codes[piece] != MISSING) {
                row[usize::from(self.codes[piece])] += self.faces[piece] - self.faces[piece + 1];
                let contact = piece > first && ![MISSING, self.codes[piece]].contains(&self.codes[piece - 1]);
                row[width - 1] += f64::from(u8::from(contact));
            }
            first = end;
        }
    }

    /// `logarithms` holds, for each unit, those of its proportions and then that of its rate.
    pub(super) fn likelihood(&self, units: &[Unit], logarithms: &[Vec<f64>], into: &mut Likelihood) {
        into.positions = self.pieces() + 1;
        into.enter.clear();
        into.leave.clear();
        for (number, (unit, logarithms)) in units.iter().zip(logarithms).enumerate() {
            let (mut total, mut above) = (0.0, MISSING);
            for (piece, &code) in self.codes.iter().enumerate() {
                into.leave.push(total);
                let (share, afresh) = match code {
                    MISSING => (1.0, 0.0),
                    _ => (unit.proportions[usize::from(code)], logarithms[usize::from(code)]),
                };
                if code != above {
                    total += afresh;
                    if above != MISSING && code != MISSING {
                        total += logarithms[unit.proportions.len()] + self.log_widths[piece - 1];
                    }
                }
                into.enter.push(afresh - total);
                total -= unit.rate * (1.0 - share) * (self.faces[piece] - self.faces[piece + 1]);
                if self.named[piece] != MISSING && usize::from(self.named[piece]) != number {
                    total -= CONTRADICTION;
                }
                above = code;
            }
            into.leave.push(total);
            into.enter.push(0.0);
        }
    }

    /// A surface's elevation, given that its unit ends at `end`. At a logged contact it is that contact.
    pub(super) fn level(&self, end: usize, absent: bool, (mean, spread): Expected, random: &mut Generator) -> f64 {
        if !absent && self.is_contact(end) {
            return self.faces[end];
        }
        let low = self.edges.get(end).copied().unwrap_or(f64::NEG_INFINITY);
        let high = if absent { f64::INFINITY } else { self.edges[end - 1] };
        mean + spread * between((low - mean) / spread, (high - mean) / spread, random)
    }

    /// The elevation of a unit's base as the log shows it: NaN below the hole.
    pub(super) fn pick(&self, end: usize) -> f64 {
        if end < self.pieces() { self.faces[end] } else { f64::NAN }
    }
}

impl Likelihood {
    fn span(&self, unit: usize, first: usize, end: usize) -> f64 {
        let row = unit * self.positions;
        if first < end { self.enter[row + first] + self.leave[row + end] } else { 0.0 }
    }

    /// Of the whole log, if its units end at `ends`.
    pub fn of(&self, ends: &[usize]) -> f64 {
        let (firsts, last) = ([0].iter().chain(ends), [self.positions - 1]);
        firsts.zip(ends.iter().chain(&last)).enumerate().map(|(unit, (&first, &end))| self.span(unit, first, end)).sum()
    }
}

/// A sum of exponentials that neither overflows nor underflows: `scaled` times exp(`exponent`).
#[derive(Clone, Copy)]
struct Weight {
    scaled: f64,
    exponent: f64,
}

impl Weight {
    const NONE: Self = Self { scaled: 0.0, exponent: f64::NEG_INFINITY };

    fn times(self, factor: f64, exponent: f64) -> Self {
        match self.scaled * factor {
            0.0 => Self::NONE,
            scaled if scaled < 1e-20 => {
                // Moves the powers of two into the exponent, which is quicker than a logarithm.
                let twos = (scaled.to_bits() >> 52) as i64 - 1023;
                let scaled = f64::from_bits(scaled.to_bits() & ((1 << 52) - 1) | 1023 << 52);
                Self { scaled, exponent: self.exponent + exponent + twos as f64 * std::f64::consts::LN_2 }
            }
            scaled => Self { scaled, exponent: self.exponent + exponent },
        }
    }

    fn plus(self, other: Self) -> Self {
        let (high, low) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        Self { scaled: high.scaled + low.over(high.exponent), exponent: high.exponent }
    }

    fn over(self, exponent: f64) -> f64 {
        let gap = self.exponent - exponent;
        if gap > -80.0 { self.scaled * decay(gap) } else { 0.0 }
    }
}

/// Forward filtering and backward sampling, with room that serves one log after another.
#[derive(Default)]
pub(super) struct Filter {
    /// (unit, position): the weight of all the ways in which the unit begins there.
    begins: Vec<Weight>,
    /// (surface, position): the probability that the surface lies at that position, and at or above it.
    masses: Vec<[f64; 2]>,
    options: Vec<Weight>,
}

impl Filter {
    /// The logarithm of the log's probability.
    pub fn forward(&mut self, log: &Log, likelihood: &Likelihood, expected: &[Expected]) -> f64 {
        let positions = likelihood.positions;
        self.masses.clear();
        self.begins.clear();
        self.begins.resize(positions, Weight::NONE);
        self.begins[0] = Weight { scaled: 1.0, exponent: 0.0 };
        for (unit, &(mean, spread)) in expected.iter().enumerate() {
            let (row, mut passing, mut before) = (unit * positions, Weight::NONE, (f64::INFINITY, 0.0));
            let per_spread = spread.recip();
            for position in 0..positions {
                let edge = log.edges.get(position).map_or(f64::NEG_INFINITY, |edge| (edge - mean) * per_spread);
                // The nearer tail, so that small masses keep their digits on both sides.
                let tail = nearer_tail(edge);
                let above = if edge > 0.0 { tail } else { 1.0 - tail };
                let mass = if before.0 > 0.0 { above - before.1 } else { before.1 - tail };
                let [mass, above] = [mass.max(LEAST_MASS), above.max(LEAST_MASS)];
                before = (edge, tail);
                self.masses.push([mass, above]);
                let begins = self.begins[row + position];
                self.begins.push(passing.times(mass, likelihood.leave[row + position]).plus(begins.times(above, 0.0)));
                passing = passing.plus(begins.times(1.0, likelihood.enter[row + position]));
            }
        }
        self.ways(likelihood, expected.len(), positions - 1, [1.0; 2]);
        let total = self.options.iter().fold(Weight::NONE, |sum, &way| sum.plus(way));
        total.exponent + libm::log(total.scaled)
    }

    /// Fills `options` with the weight of each beginning of a unit that ends at `end`.
    fn ways(&mut self, likelihood: &Likelihood, unit: usize, end: usize, [mass, above]: [f64; 2]) {
        let begins = self.begins[unit * likelihood.positions..][..=end].iter().enumerate();
        self.options.clear();
        self.options.extend(begins.map(|(first, weight)| {
            weight.times(if first < end { mass } else { above }, likelihood.span(unit, first, end))
        }));
    }

    /// Draws where each unit but the lowest ends. It must follow `forward`.
    pub fn backward(&mut self, likelihood: &Likelihood, ends: &mut [usize], random: &mut Generator) {
        for unit in (0..ends.len()).rev() {
            let largest = self.options.iter().fold(f64::NEG_INFINITY, |largest, way| largest.max(way.exponent));
            self.options.iter_mut().for_each(|way| way.scaled = way.over(largest));
            ends[unit] = choose(self.options.iter().map(|way| way.scaled), random);
            self.ways(likelihood, unit, ends[unit], self.masses[unit * likelihood.positions + ends[unit]]);
        }
    }
}
