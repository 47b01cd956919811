//! Probabilities at any points: local proportions, plus the kriged residuals of the nearest data.
//!
//! This is the estimate that a field spreads over a grid before it draws, here without the grid.

use nalgebra::{SMatrix, SVector};
use rustc_hash::FxHashMap;

use super::nearest::{Column, NEIGHBOURS, Neighbour, Search};
use super::{Place, check_finite};
use crate::field::Chains;
use crate::{Error, Result, Stop, ensure};

const MOST_CACHED_VALUES: usize = 1 << 20;

pub type Weights = SVector<f64, NEIGHBOURS>;

/// Simple kriging with the correlation exp(-distance), for at most [`NEIGHBOURS`] lags. Further weights are zero.
/// `jitter` is added to the variance, so that data may share a position.
pub fn kriging_weights(lags: &[[f64; 3]], jitter: f64) -> Result<Weights> {
    let mut lower = SMatrix::<f64, NEIGHBOURS, NEIGHBOURS>::identity() * (1.0 + jitter);
    let mut target = Weights::zeros();
    for (row, one) in lags.iter().enumerate() {
        target[row] = correlation(*one);
        for (before, other) in lags[..row].iter().enumerate() {
            lower[(row, before)] = correlation(std::array::from_fn(|axis| one[axis] - other[axis]));
        }
    }
    let factor = lower.cholesky().ok_or_else(|| Error::Input("the places give no valid correlations".into()))?;
    Ok(factor.solve(&target))
}

fn correlation([u, v, w]: [f64; 3]) -> f64 {
    (-(u * u + v * v + w * w).sqrt()).exp()
}

/// Vertical pieces of logs, or points. Lengths are in scales of the pooled correlation.
pub struct Pieces {
    /// Rising, with the pieces of one column together and from the bottom up.
    pub places: Vec<Place>,
    /// Pieces with the same place and source are one column.
    pub sources: Vec<i64>,
    /// The base and the top of each.
    pub spans: Vec<[f64; 2]>,
    /// (piece, facies): an indicator, or probabilities.
    pub values: Vec<f64>,
    /// (piece, 2, facies): the local proportions at the base and the top.
    pub local: Vec<f64>,
}

pub struct Kriging {
    pieces: Pieces,
    columns: Vec<Column>,
    facies: usize,
    /// The chains, in scales. Without them, all facies share the pooled correlation.
    chains: Option<Chains>,
}

impl Kriging {
    pub fn new(pieces: Pieces, facies: usize, chains: Option<Chains>) -> Result<Self> {
        let Pieces { places, sources, spans, values, local } = &pieces;
        let count = places.len();
        let sizes = [sources.len() * facies, spans.len() * facies, values.len(), local.len() / 2];
        ensure(facies > 0 && sizes == [count * facies; 4], || "the pieces' arrays differ in shape".into())?;
        ensure(chains.as_ref().is_none_or(|chains| chains.facies() == facies), || "the chains do not fit".into())?;
        for numbers in [places.as_flattened(), spans.as_flattened(), values, local] {
            check_finite(numbers, "the pieces")?;
        }
        let ordered = places.is_sorted_by_key(|place| place[0]) && spans.iter().all(|[base, top]| base <= top);
        ensure(ordered, || "the pieces must be sorted by x, each with its base first".into())?;
        let mut columns: Vec<Column> = Vec::new();
        for (piece, &place) in places.iter().enumerate() {
            match columns.last_mut() {
                Some(last) if last.place == place && sources[piece - 1] == sources[piece] => last.pieces.end += 1,
                _ => columns.push(Column { place, pieces: piece..piece + 1 }),
            }
        }
        Ok(Self { pieces, columns, facies, chains })
    }

    /// Turns the local proportions (point, facies) into probabilities. `trust` scales the kriged residuals.
    pub fn update(&self, places: &[Place], heights: &[f64], shares: &mut [f64], trust: f64, stop: &Stop) -> Result<()> {
        let fits = places.len() == heights.len() && shares.len() == heights.len() * self.facies;
        ensure(fits, || "each place needs one height, and a proportion of each facies".into())?;
        check_finite(places.as_flattened(), "places").and(check_finite(heights, "heights"))?;
        check_finite(shares, "proportions").and(check_finite(&[trust], "the trust"))?;
        let mut search = Search::new(&self.columns, &self.pieces.spans);
        let (mut lags, mut weights) = (Vec::new(), Weights::zeros());
        let (mut estimate, mut departures) = (vec![0.0; self.facies], Departures::default());
        for ((&place, &height), shares) in places.iter().zip(heights).zip(shares.chunks_mut(self.facies)) {
            stop.check()?;
            let neighbours = search.nearest(place, height);
            let on_the_spot = neighbours.iter().take_while(|neighbour| neighbour.squared_distance < 1e-18);
            estimate.fill(0.0);
            for neighbour in on_the_spot {
                estimate.iter_mut().zip(self.value(neighbour.piece)).for_each(|(sum, value)| *sum += value);
            }
            if estimate.iter().all(|&sum| sum == 0.0) {
                if !neighbours.iter().map(|neighbour| &neighbour.lag).eq(&lags) {
                    lags = neighbours.iter().map(|neighbour| neighbour.lag).collect();
                    weights = kriging_weights(&lags, 1e-9)?;
                }
                for (neighbour, &weight) in neighbours.iter().zip(&weights) {
                    self.add_residual(neighbour, height, weight, &mut departures, &mut estimate);
                }
                for (estimate, &share) in estimate.iter_mut().zip(&*shares) {
                    *estimate = if share > 0.0 { (share + trust * *estimate).max(0.0) } else { 0.0 };
                }
            }
            let total: f64 = estimate.iter().sum();
            if total > 0.0 {
                shares.iter_mut().zip(&estimate).for_each(|(share, estimate)| *share = estimate / total);
            }
        }
        Ok(())
    }

    fn value(&self, piece: usize) -> &[f64] {
        &self.pieces.values[piece * self.facies..][..self.facies]
    }

    fn add_residual(&self, datum: &Neighbour, height: f64, weight: f64, cache: &mut Departures, sums: &mut [f64]) {
        let (count, [base, top]) = (self.facies, self.pieces.spans[datum.piece]);
        let rise = if top > base { ((height - base) / (top - base)).clamp(0.0, 1.0) } else { 0.0 };
        let (low, high) = self.pieces.local[datum.piece * 2 * count..][..2 * count].split_at(count);
        for (from, &value) in self.value(datum.piece).iter().enumerate() {
            let local = low[from] + rise * (high[from] - low[from]);
            sums[from] += weight * (value - local);
            if let Some(chains) = self.chains.as_ref().filter(|_| value > 0.0) {
                let row = &cache.at(chains, datum.lag)[from * count..][..count];
                sums.iter_mut().zip(row).for_each(|(sum, part)| *sum += weight * value * (1.0 - local) * part);
            }
        }
    }
}

/// How the transition probabilities depart from those of one shared scale, for each unit of correlation and of the
/// datum's own residual.
#[derive(Default)]
struct Departures(FxHashMap<[u64; 3], Vec<f64>>);

impl Departures {
    fn at(&mut self, chains: &Chains, lag: [f64; 3]) -> &[f64] {
        let (count, shares) = (chains.facies(), &chains.proportions);
        if self.0.len() * count * count > MOST_CACHED_VALUES {
            self.0.clear();
        }
        self.0.entry(lag.map(f64::to_bits)).or_insert_with(|| {
            let (mut matrix, pooled) = (chains.transitions(lag), correlation(lag));
            for (entry, value) in matrix.iter_mut().enumerate() {
                let (from, to) = (entry / count, entry % count);
                *value = ((*value - shares[to]) / pooled - (f64::from(from == to) - shares[to])) / (1.0 - shares[from]);
            }
            matrix
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_datum_gives_the_transition_probabilities() {
        let rates = [-1.0, 0.7, 0.3, 0.2, -0.7, 0.5, 0.8, 0.0, -0.8].repeat(3);
        let chains = Chains::new(&[1.0 / 3.0; 3], &rates).unwrap();
        let (expected, mut shares) = (chains.transitions([0.4, 0.0, 0.0]), chains.proportions.clone());
        let (values, local) = (vec![1.0, 0.0, 0.0], shares.repeat(2));
        let pieces = Pieces { places: vec![[0.0; 2]], sources: vec![0], spans: vec![[0.0, 1.0]], values, local };
        let kriging = Kriging::new(pieces, 3, Some(chains)).unwrap();
        kriging.update(&[[0.4, 0.0]], &[0.5], &mut shares, 1.0, &Stop::default()).unwrap();
        assert!(shares.iter().zip(expected).all(|(found, due)| (found - due).abs() < 1e-6), "{shares:?}");
    }
}
