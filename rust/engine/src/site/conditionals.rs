//! A Gaussian surface as a product of conditionals, each on a few earlier points (Vecchia 1988).

use super::normal::standard;
use super::{Place, all_finite};
use crate::{Result, Stop, ensure, filled, generator};

const MOST_NEIGHBOURS: usize = 64;
/// Keeps the systems solvable where points coincide.
const JITTER: f64 = 1e-7;

/// Three Matérn 3/2 terms with ranges that fall by thirds, and a nugget. Their variances add up to 1.
#[derive(Debug, Clone, Copy)]
pub struct Covariance {
    pub range: f64,
    /// The variance of each term over that of the one before.
    pub roughness: f64,
    pub nugget: f64,
}

impl Covariance {
    /// Without the nugget.
    fn between(&self, one: Place, other: Place) -> f64 {
        let lag = ((one[0] - other[0]).powi(2) + (one[1] - other[1]).powi(2)).sqrt() / self.range;
        let (first, q) = (libm::exp(-lag), self.roughness);
        let (second, third) = (first.powi(3), first.powi(9));
        let sum = (1.0 + lag) * first + q * (1.0 + 3.0 * lag) * second + q * q * (1.0 + 9.0 * lag) * third;
        (1.0 - self.nugget) * sum / (1.0 + q + q * q)
    }
}

/// The kriging weights and the residual spread of each of the last points, given its neighbours.
pub struct Conditionals {
    first: usize,
    width: usize,
    neighbours: Vec<u32>,
    weights: Vec<f32>,
    spreads: Vec<f32>,
}

impl Conditionals {
    /// `neighbours` has a row of `width` earlier points for each of the last `count` of `places`, with -1 for none.
    /// Only the first `picked` places have a nugget.
    pub fn new(
        places: &[Place],
        picked: usize,
        (neighbours, count, width): (&[i32], usize, usize),
        covariance: Covariance,
        stop: &Stop,
    ) -> Result<Self> {
        let Covariance { range, roughness, nugget } = covariance;
        all_finite(places.as_flattened(), "places")?;
        ensure(range > 1e-12 && (0.0..=1.0).contains(&roughness) && (0.0..1.0).contains(&nugget), || {
            "give a range above 0, and a roughness and a nugget from 0 to 1".into()
        })?;
        let fits = (1..=MOST_NEIGHBOURS).contains(&width) && count <= places.len();
        ensure(fits && neighbours.len() == count * width, || "give a row of 1 to 64 neighbours for a place".into())?;
        let first = places.len() - count;
        let (weights, spreads) = (filled(neighbours.len(), 0.0)?, filled(count, 0.0)?);
        let mut found = Self { first, width, neighbours: filled(neighbours.len(), 0)?, weights, spreads };
        let (mut members, mut factor) = (Vec::new(), vec![0.0; (width + 1) * (width + 1)]);
        for (row, given) in neighbours.chunks_exact(width).enumerate() {
            stop.check()?;
            members.clear();
            members.extend(given.iter().filter_map(|&index| usize::try_from(index).ok()));
            ensure(members.iter().all(|&index| index < first + row), || "a neighbour must be earlier".into())?;
            let size = members.len();
            members.push(first + row);
            // The last row of the Cholesky factor holds the half-solved system, and then the spread.
            for (i, &one) in members.iter().enumerate() {
                for (j, &other) in members[..=i].iter().enumerate() {
                    let known: f64 = (0..j).map(|k| factor[i * (width + 1) + k] * factor[j * (width + 1) + k]).sum();
                    factor[i * (width + 1) + j] = if i == j {
                        (1.0 - if one < picked { 0.0 } else { nugget } - known).max(JITTER).sqrt()
                    } else {
                        (covariance.between(places[one], places[other]) - known) / factor[j * (width + 1) + j]
                    };
                }
            }
            let (lower, last) = factor.split_at_mut(size * (width + 1));
            for i in (0..size).rev() {
                let known: f64 = (i + 1..size).map(|k| lower[k * (width + 1) + i] * last[k]).sum();
                last[i] = (last[i] - known) / lower[i * (width + 1) + i];
                found.weights[row * width + i] = last[i] as f32;
                found.neighbours[row * width + i] = members[i] as u32;
            }
            found.spreads[row] = last[size] as f32;
        }
        Ok(found)
    }

    pub(super) fn rows(&self) -> usize {
        self.spreads.len()
    }

    pub(super) fn covers_all(&self) -> bool {
        self.first == 0
    }

    pub fn spreads(&self) -> &[f32] {
        &self.spreads
    }

    pub(super) fn terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = row * self.width..(row + 1) * self.width;
        self.neighbours[span.clone()].iter().zip(&self.weights[span]).map(|(&at, &weight)| (at as usize, weight.into()))
    }

    fn kriged(&self, row: usize, values: &[f64]) -> f64 {
        self.terms(row).map(|(at, weight)| weight * values[at]).sum()
    }

    /// Independent standard normals, if `values` at all places have this covariance.
    pub(super) fn whitened(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        (0..self.rows()).map(|row| (values[self.first + row] - self.kriged(row, values)) / f64::from(self.spreads[row]))
    }

    /// The values at the last places, drawn in turn given those `known` at the first. With `scale` 0, their means.
    pub fn draw(&self, known: &[f64], scale: f64, seed: u64, stop: &Stop) -> Result<Vec<f64>> {
        ensure(known.len() == self.first, || format!("give a value for each of the {} known places", self.first))?;
        let (mut values, mut random) = (filled(self.first + self.rows(), 0.0)?, generator(seed, 0));
        values[..self.first].copy_from_slice(known);
        for (row, &spread) in self.spreads.iter().enumerate() {
            stop.check()?;
            values[self.first + row] = self.kriged(row, &values) + scale * f64::from(spread) * standard(&mut random);
        }
        values.drain(..self.first);
        Ok(values)
    }
}
