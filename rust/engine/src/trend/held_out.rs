//! Predicting every logged sample from the other wells: the trend, and the kriged residuals around it.

use std::ops::Range;

use super::kriging::{Weights, kriging_weights};
use super::nearest::NEIGHBOURS;
use super::smoother::{normalise, weight};
use super::{Place, Smoother, check_finite, squared_distance};
use crate::{Result, Stop, ensure, filled};

/// The nearest columns, among which each level finds its neighbours.
const CANDIDATES: usize = 48;
/// Added to the variance, so that wells may share a position.
const JITTER: f64 = 0.01;

/// Two arrays (sample, facies), whose sum is the prediction. Samples run by column, and then by level.
pub struct HeldOut {
    pub trend: Vec<f64>,
    pub kriged: Vec<f64>,
}

/// `well` names each column's well, whose columns follow each other. `places` are in units of the residuals' range,
/// so that their correlation is exp(-distance). The well is also left out of the trend at its neighbours.
pub fn held_out(smoother: &Smoother, well: &[i64], places: &[Place], stop: &Stop) -> Result<HeldOut> {
    let logs = &smoother.logs;
    let (columns, facies) = (logs.columns(), logs.facies);
    ensure(well.len() == columns && places.len() == columns, || "each log needs one well and one place".into())?;
    ensure(well.is_sorted(), || "the logs must be sorted by well".into())?;
    check_finite(places.as_flattened(), "places")?;

    let mut scratch = logs.empty_profile()?;
    let size = scratch.len();
    let mut sums = filled(columns * size, 0.0)?;
    for (&place, profile) in smoother.places.iter().zip(sums.chunks_mut(size)) {
        stop.check()?;
        smoother.smooth_at(place, profile, &mut scratch);
    }

    let samples = (0..columns * logs.levels).filter_map(|at| logs.code(at / logs.levels, at % logs.levels)).count();
    let mut found = HeldOut { trend: filled(samples * facies, 0.0)?, kriged: filled(samples * facies, 0.0)? };
    let mut rows = found.trend.chunks_mut(facies).zip(found.kriged.chunks_mut(facies));
    let (mut local, mut first) = (vec![0.0; facies], 0);
    for own in well.chunk_by(|one, other| one == other) {
        let without = Without::new(smoother, &sums, first..first + own.len(), &mut scratch)?;
        for column in without.own.clone() {
            stop.check()?;
            let candidates = nearest(places, column, &without.own);
            let (mut near, mut weights) = (Vec::new(), Weights::zeros());
            for (level, (trend, kriged)) in
                (0..logs.levels).filter(|&level| logs.code(column, level).is_some()).zip(&mut rows)
            {
                let logged = candidates.iter().copied().filter(|&other| logs.code(other, level).is_some());
                if !logged.clone().take(NEIGHBOURS).eq(near.iter().copied()) {
                    near = logged.take(NEIGHBOURS).collect();
                    let lag = |other: &usize| {
                        [places[column][0] - places[*other][0], places[column][1] - places[*other][1], 0.0]
                    };
                    weights = kriging_weights(&near.iter().map(lag).collect::<Vec<_>>(), JITTER)?;
                }
                without.trend(column, level, trend);
                for (&other, weight) in near.iter().zip(&weights) {
                    without.trend(other, level, &mut local);
                    let code = logs.code(other, level);
                    for (facies, (sum, share)) in kriged.iter_mut().zip(&local).enumerate() {
                        *sum += weight * (f64::from(code == Some(facies)) - share);
                    }
                }
            }
        }
        first += own.len();
    }
    Ok(found)
}

/// The trend at the logs, with one well taken out of the sums.
struct Without<'a> {
    smoother: &'a Smoother,
    sums: &'a [f64],
    own: Range<usize>,
    /// The smoothed log of each of the well's columns.
    profiles: Vec<Vec<f64>>,
    curve: Vec<f64>,
}

impl<'a> Without<'a> {
    fn new(smoother: &'a Smoother, sums: &'a [f64], own: Range<usize>, scratch: &mut [f64]) -> Result<Self> {
        let (mut profiles, mut curve) = (Vec::new(), smoother.total.clone());
        for column in own.clone() {
            let mut profile = smoother.logs.empty_profile()?;
            smoother.smooth([(column, 1.0)].into_iter(), &mut profile, scratch);
            curve.iter_mut().zip(&profile).for_each(|(sum, part)| *sum -= part);
            profiles.push(profile);
        }
        curve.chunks_mut(smoother.facies()).for_each(|level| smoother.make_curve(level));
        Ok(Self { smoother, sums, own, profiles, curve })
    }

    fn trend(&self, column: usize, level: usize, shares: &mut [f64]) {
        let (start, places) = (level * shares.len(), &self.smoother.places);
        shares.copy_from_slice(&self.sums[column * self.curve.len() + start..][..shares.len()]);
        for (own, profile) in self.own.clone().zip(&self.profiles) {
            let weight = weight(places[column], places[own]);
            shares.iter_mut().zip(&profile[start..]).for_each(|(sum, part)| *sum -= weight * part);
        }
        shares.iter_mut().zip(&self.curve[start..]).for_each(|(sum, curve)| *sum = sum.max(0.0) + curve);
        normalise(shares, 1.0);
    }
}

/// The nearest columns of other wells, in order.
fn nearest(places: &[Place], column: usize, own: &Range<usize>) -> Vec<usize> {
    let others = (0..places.len()).filter(|other| !own.contains(other));
    // The bits of a distance sort as it does.
    let mut ranked: Vec<_> =
        others.map(|other| (squared_distance(places[column], places[other]).to_bits(), other)).collect();
    if ranked.len() > CANDIDATES {
        ranked.select_nth_unstable(CANDIDATES);
        ranked.truncate(CANDIDATES);
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, other)| other).collect()
}
