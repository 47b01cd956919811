//! Local proportions as a weighted mean of the logs, drawn toward their vertical curve where wells are far.

use super::{Logs, Place, check_finite, squared_distance};
use crate::{Result, Stop, ensure, filled};

/// The squared distance, in scales, beyond which a well has no weight.
const REACH: f64 = 64.0;

#[derive(Debug, Clone)]
pub struct Smoothing {
    /// The factor by which a sample's weight falls with each level.
    pub decay: f64,
    /// The weight, in samples, of the vertical curve in each mean.
    pub curve_weight: f64,
    /// The samples of each facies that each level of the curve starts from.
    pub curve_start: Vec<f64>,
}

pub struct Smoother {
    logs: Logs,
    places: Vec<Place>,
    smoothing: Smoothing,
    /// The smoothed sum of all logs (level, facies).
    total: Vec<f64>,
    /// The vertical curve, times its weight.
    curve: Vec<f64>,
}

/// Near 1 at a well, a quarter at one scale, and then a long tail, so that the nearest wells count most at any density.
fn weight(one: Place, other: Place) -> f64 {
    (1.0 / (1.0 + squared_distance(one, other)) - 1.0 / (1.0 + REACH)).max(0.0).powi(2)
}

/// Rescales to the given sum, without what rounding has left below zero.
fn normalise(values: &mut [f64], sum: f64) {
    values.iter_mut().for_each(|value| *value = value.max(0.0));
    let factor = sum / values.iter().sum::<f64>();
    values.iter_mut().for_each(|value| *value *= factor);
}

impl Smoother {
    pub fn new(logs: Logs, places: &[Place], smoothing: Smoothing) -> Result<Self> {
        let Smoothing { decay, curve_weight, curve_start } = &smoothing;
        ensure(places.len() == logs.columns(), || format!("{} places for {} logs", places.len(), logs.columns()))?;
        check_finite(places.as_flattened(), "the places of the logs")?;
        ensure((0.0..=1.0).contains(decay), || format!("a decay of {decay}; it must lie from 0 to 1"))?;
        ensure(curve_start.len() == logs.facies, || "the curve needs a start for each facies".into())?;
        let usable = |weight: &f64| (1e-30..1e30).contains(weight);
        ensure(usable(curve_weight) && curve_start.iter().all(usable), || "weights must be above 0".into())?;

        let (mut total, mut scratch) = (logs.empty_profile()?, logs.empty_profile()?);
        let mut smoother = Self { logs, places: places.to_vec(), smoothing, total: Vec::new(), curve: Vec::new() };
        smoother.smooth((0..places.len()).map(|column| (column, 1.0)), &mut total, &mut scratch);
        scratch.copy_from_slice(&total);
        scratch.chunks_mut(smoother.logs.facies).for_each(|level| smoother.make_curve(level));
        (smoother.total, smoother.curve) = (total, scratch);
        Ok(smoother)
    }

    pub fn facies(&self) -> usize {
        self.logs.facies
    }

    /// Turns one level's sum of logs into the weighted curve.
    fn make_curve(&self, sums: &mut [f64]) {
        sums.iter_mut().zip(&self.smoothing.curve_start).for_each(|(sum, start)| *sum = sum.max(0.0) + start);
        normalise(sums, self.smoothing.curve_weight);
    }

    /// The weighted sum of logs, spread over the levels: one recursive pass upward and one downward.
    fn smooth(&self, weights: impl Iterator<Item = (usize, f64)>, profile: &mut [f64], above: &mut [f64]) {
        self.logs.sum(weights, profile);
        let (facies, decay) = (self.logs.facies, self.smoothing.decay);
        let top = profile.len() - facies;
        above[top..].fill(0.0);
        for index in (0..top).rev() {
            above[index] = decay * (above[index + facies] + profile[index + facies]);
        }
        for index in facies..profile.len() {
            profile[index] += decay * profile[index - facies];
        }
        profile.iter_mut().zip(above).for_each(|(sum, above)| *sum += *above);
    }

    fn smooth_at(&self, place: Place, profile: &mut [f64], scratch: &mut [f64]) {
        self.smooth(self.places.iter().map(|&other| weight(place, other)).enumerate(), profile, scratch);
    }

    fn proportions_at(&self, place: Place, profile: &mut [f64], scratch: &mut [f64]) {
        self.smooth_at(place, profile, scratch);
        profile.iter_mut().zip(&self.curve).for_each(|(sum, curve)| *sum = sum.max(0.0) + curve);
        profile.chunks_mut(self.logs.facies).for_each(|level| normalise(level, 1.0));
    }

    /// The proportions at a height in levels: linear between the levels, and constant beyond them.
    fn between<'a>(&self, profile: &'a [f64], height: f64) -> impl Iterator<Item = f64> + use<'a> {
        let (facies, last) = (self.logs.facies, self.logs.levels - 1);
        let height = height.clamp(0.0, last as f64);
        let below = height as usize;
        let rise = height - below as f64;
        let level = |level: usize| &profile[level * facies..][..facies];
        level(below).iter().zip(level(last.min(below + 1))).map(move |(low, high)| low + rise * (high - low))
    }

    /// Proportions (point, facies). It is quickest when points of one place follow each other.
    pub fn at(&self, places: &[Place], heights: &[f64], stop: &Stop) -> Result<Vec<f64>> {
        ensure(places.len() == heights.len(), || "each place needs one height".into())?;
        check_finite(places.as_flattened(), "places").and(check_finite(heights, "heights"))?;
        let (mut profile, mut scratch) = (self.logs.empty_profile()?, self.logs.empty_profile()?);
        let mut found = filled(places.len() * self.logs.facies, 0.0)?;
        for (point, shares) in found.chunks_mut(self.logs.facies).enumerate() {
            stop.check()?;
            if point == 0 || places[point] != places[point - 1] {
                self.proportions_at(places[point], &mut profile, &mut scratch);
            }
            shares.iter_mut().zip(self.between(&profile, heights[point])).for_each(|(share, value)| *share = value);
        }
        Ok(found)
    }

    /// Proportions (layer, facies, place) in columns that start at the heights `bases`, and `rise` with each layer.
    pub fn columns(&self, places: &[Place], bases: &[f64], rise: f64, layers: usize, stop: &Stop) -> Result<Vec<f32>> {
        ensure(places.len() == bases.len(), || "each place needs one base".into())?;
        check_finite(places.as_flattened(), "places").and(check_finite(bases, "bases"))?;
        check_finite(&[rise], "the rise")?;
        let (mut profile, mut scratch) = (self.logs.empty_profile()?, self.logs.empty_profile()?);
        let size = places.len() * self.logs.facies;
        let mut found = filled(size.saturating_mul(layers), 0.0)?;
        for (column, (&place, base)) in places.iter().zip(bases).enumerate() {
            stop.check()?;
            self.proportions_at(place, &mut profile, &mut scratch);
            for (layer, planes) in found.chunks_mut(size).enumerate() {
                for (facies, share) in self.between(&profile, base + rise * layer as f64).enumerate() {
                    planes[facies * places.len() + column] = share as f32;
                }
            }
        }
        Ok(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_well_rules_and_far_away_the_curve_does() {
        let logs = Logs::new(&[0, 0, 1, 1], 2, 2, 2).unwrap();
        let smoothing = Smoothing { decay: 0.5, curve_weight: 0.01, curve_start: vec![1.0, 1.0] };
        let smoother = Smoother::new(logs, &[[0.0, 0.0], [20.0, 0.0]], smoothing).unwrap();
        let found = smoother.at(&[[0.0, 0.0], [10.0, 0.0]], &[0.5, 7.0], &Stop::default()).unwrap();
        assert!(found[0] > 0.99 && (found[2] - 0.5).abs() < 1e-12, "{found:?}");
    }
}
