//! Gaussian fields as sums of quadratic B-splines with independent coefficients (Higdon 2002).
//!
//! Each scale has a lattice of its own. The weights at a point are scaled to a sum of squares of 1, so that the
//! variance is the same on the knots and between them.

use std::ops::Range;

use super::{Place, all_finite};
use crate::{Result, ensure};

/// Facies are worked on four at a time, which compiles to vector code.
pub(super) const LANES: usize = 4;
pub(super) type Lanes = [f32; LANES];
/// A lateral node of a lattice.
pub(super) type Key = [i32; 2];

/// Knots are numbered within this, so that sums of their numbers cannot overflow.
const LAST_KNOT: f64 = 1e9;

/// The spacing of a lattice's knots.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    /// Infinite for a vertical curve, and 0 for noise, which each column has for itself.
    pub lateral: f64,
    pub vertical: f64,
    /// The surface that its layers follow, as an index of each column's datums.
    pub datum: usize,
}

/// Points on vertical lines.
pub struct Columns<'a> {
    places: &'a [Place],
    /// (column, datum)
    datums: &'a [f64],
    /// Where each column's points begin, and where the last ends.
    starts: &'a [i64],
    elevations: &'a [f64],
}

impl<'a> Columns<'a> {
    pub fn new(places: &'a [Place], datums: &'a [f64], starts: &'a [i64], elevations: &'a [f64]) -> Result<Self> {
        all_finite(places.as_flattened(), "places")?;
        all_finite(datums, "datums")?;
        all_finite(elevations, "elevations")?;
        let ends = starts.first() == Some(&0) && starts.last() == Some(&(elevations.len() as i64));
        ensure(ends && starts.len() == places.len() + 1 && starts.is_sorted(), || {
            "starts must rise from 0 to the number of points, with one more than there are places".into()
        })?;
        Ok(Self { places, datums, starts, elevations })
    }

    pub(super) fn check(&self, scales: &[Scale]) -> Result<()> {
        check_datums(scales, self.datums, self.places.len())
    }

    pub(super) fn count(&self) -> usize {
        self.places.len()
    }

    pub fn points(&self) -> usize {
        self.elevations.len()
    }

    pub(super) fn span(&self, column: usize) -> Range<usize> {
        self.starts[column] as usize..self.starts[column + 1] as usize
    }

    pub(super) fn line(&self, column: usize) -> Line<'a> {
        let width = self.datums.len() / self.places.len();
        let (datums, elevations) = (&self.datums[column * width..][..width], &self.elevations[self.span(column)]);
        Line { place: self.places[column], datums, elevations }
    }
}

pub(super) fn check_datums(scales: &[Scale], datums: &[f64], columns: usize) -> Result<()> {
    let width = datums.len().checked_div(columns).unwrap_or(usize::MAX);
    ensure(scales.iter().all(|scale| scale.datum < width), || "each column needs the datum of each scale".into())
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub place: Place,
    pub datums: &'a [f64],
    pub elevations: &'a [f64],
}

/// The first of the three knots that reach a position, and their weights.
fn spline(position: f64) -> (i32, [f32; 3]) {
    // Truncation is the floor of a positive number, and far quicker.
    let shifted = position.clamp(-LAST_KNOT, LAST_KNOT) + LAST_KNOT;
    let t = (shifted - f64::from(shifted as i32)) as f32;
    let weights = [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t];
    let norm = weights.iter().map(|weight| weight * weight).sum::<f32>().sqrt().recip();
    ((shifted as i32).saturating_sub(LAST_KNOT as i32), weights.map(|weight| weight * norm))
}

/// A scale's lattice. Each is turned and shifted by a multiple of the golden ratio, so that no two line up.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lattice {
    pub scale: Scale,
    turn: (f64, f64),
    shift: f64,
}

impl Lattice {
    pub fn new(scale: Scale, number: usize) -> Result<Self> {
        ensure(scale.lateral >= 0.0 && scale.vertical > 0.0, || "a scale's spacings must be above 0".into())?;
        let shift = ((number + 1) as f64 * 0.618_033_988_749_895).fract();
        Ok(Self { scale, turn: libm::sincos(shift * std::f64::consts::FRAC_PI_2), shift })
    }

    pub fn is_noise(&self) -> bool {
        self.scale.lateral == 0.0
    }

    /// Calls `each` with the nodes that reach a column, and their weights.
    pub fn nodes(&self, column: usize, [east, north]: Place, mut each: impl FnMut(Key, f32)) {
        if self.is_noise() || self.scale.lateral.is_infinite() {
            return each([if self.is_noise() { column as i32 } else { 0 }, 0], 1.0);
        }
        let (sin, cos) = self.turn;
        let (i, along) = spline((east * cos + north * sin) / self.scale.lateral + self.shift);
        let (j, across) = spline((north * cos - east * sin) / self.scale.lateral + self.shift);
        for (b, v) in (0..).zip(across) {
            (0..).zip(along).for_each(|(a, u)| each([i + a, j + b], u * v));
        }
    }

    /// The first knot and the three weights of each point of a line.
    pub fn knots(&self, line: Line) -> impl Iterator<Item = (i32, [f32; 3])> {
        let (datum, per_length, shift) = (line.datums[self.scale.datum], self.scale.vertical.recip(), self.shift);
        line.elevations.iter().map(move |elevation| spline((elevation - datum) * per_length + shift))
    }
}

/// All the knots that reach some points.
pub(super) fn reached(points: &[(i32, [f32; 3])]) -> Range<i32> {
    let firsts = points.iter().map(|point| point.0);
    firsts.clone().min().unwrap_or(0)..firsts.max().map_or(0, |last| last + 3)
}

#[inline]
pub(super) fn add_scaled(sum: &mut Lanes, factor: f32, values: Lanes) {
    *sum = std::array::from_fn(|lane| sum[lane] + factor * values[lane]);
}

#[inline]
pub(super) fn product(one: Lanes, other: Lanes) -> Lanes {
    std::array::from_fn(|lane| one[lane] * other[lane])
}

#[inline]
pub(super) fn interpolated(profile: &[Lanes], weights: [f32; 3]) -> Lanes {
    let mut sum = [0.0; LANES];
    profile[..3].iter().zip(weights).for_each(|(&values, weight)| add_scaled(&mut sum, weight, values));
    sum
}
