//! Which coefficients of one scale the logs reach, and with what weights.

use std::collections::BTreeMap;
use std::ops::Range;

use super::basis::{Columns, Key, Lattice, reached};
use crate::{Result, Stop, ensure, filled};

const MOST_COEFFICIENTS: usize = 1 << 28;

/// A run of vertical knots, and where its values begin in a flat array.
#[derive(Debug, Clone)]
pub(super) struct Profile {
    pub knots: Range<i32>,
    pub start: usize,
}

impl Profile {
    pub fn index(&self, knot: i32) -> usize {
        self.start + (knot - self.knots.start) as usize
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.knots.len()
    }
}

pub(super) struct Node {
    pub key: Key,
    pub profile: Profile,
    /// The columns that it reaches, with its weight in each.
    pub columns: Vec<(usize, f32)>,
}

pub(super) struct Design {
    pub lattice: Lattice,
    pub nodes: Vec<Node>,
    /// Of each column. Two unused values on either side spare the band its bounds.
    pub profiles: Vec<Profile>,
    /// For each sample, its first value in the columns' profiles, and its three weights.
    pub samples: Vec<(u32, [f32; 3])>,
    /// The five diagonals of the products of the samples' weights, along the columns' profiles.
    pub band: Vec<[f32; 5]>,
    /// For each coefficient, the sum of its squared weights in all samples.
    pub leverage: Vec<f32>,
}

impl Design {
    pub fn new(lattice: Lattice, columns: &Columns, stop: &Stop) -> Result<Self> {
        let too_many = || "the logs span too many knots; use a larger vertical scale".into();
        let (mut profiles, mut samples, mut length) = (Vec::new(), Vec::new(), 2);
        let mut reach: BTreeMap<Key, Vec<(usize, f32)>> = BTreeMap::new();
        for column in 0..columns.count() {
            stop.check()?;
            let line = columns.line(column);
            let points: Vec<_> = lattice.knots(line).collect();
            let profile = Profile { knots: reached(&points), start: length };
            length += profile.knots.len();
            ensure(length < MOST_COEFFICIENTS, too_many)?;
            samples.extend(points.iter().map(|&(knot, weights)| (profile.index(knot) as u32, weights)));
            profiles.push(profile);
            if !points.is_empty() {
                lattice.nodes(column, line.place, |key, weight| reach.entry(key).or_default().push((column, weight)));
            }
        }
        let mut band = filled(length + 2, [0.0; 5])?;
        for &(first, weights) in &samples {
            for (i, one) in weights.iter().enumerate() {
                (0..3).for_each(|j| band[first as usize + i][2 + j - i] += one * weights[j]);
            }
        }
        let (mut nodes, mut coefficients) = (Vec::new(), 0);
        for (key, columns) in reach {
            let spans = columns.iter().map(|&(column, _)| profiles[column].knots.clone());
            let knots = spans.reduce(|all, one| all.start.min(one.start)..all.end.max(one.end)).unwrap_or(0..0);
            let profile = Profile { knots, start: coefficients };
            coefficients += profile.knots.len();
            ensure(coefficients < MOST_COEFFICIENTS, too_many)?;
            nodes.push(Node { key, profile, columns });
        }
        let mut leverage = filled(coefficients, 0.0)?;
        for node in &nodes {
            for (own, weight) in node.columns.iter().map(|&(column, weight)| (&profiles[column], weight)) {
                let sums = &mut leverage[node.profile.index(own.knots.start)..];
                sums.iter_mut().zip(&band[own.span()]).for_each(|(sum, row)| *sum += weight * weight * row[2]);
            }
        }
        Ok(Self { lattice, nodes, profiles, samples, band, leverage })
    }
}
