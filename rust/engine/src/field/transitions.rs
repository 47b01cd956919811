//! Transition probabilities in any direction, from a chain along each axis (Carle & Fogg 1997).

use super::algebra::exponential;
use crate::{MAX_FACIES, Result, ensure};

/// A lag along the x, y and z chains.
pub type Lag = [f64; 3];

/// Three chains that share their proportions. Matrices are row-major, K by K.
#[derive(Debug, Clone)]
pub struct Chains {
    pub proportions: Vec<f64>,
    /// For each axis, the rates forward and backward.
    rates: [[Vec<f64>; 2]; 3],
    /// The facies whose rates follow from the others': the commonest.
    pub background: usize,
}

impl Chains {
    pub fn new(proportions: &[f64], rates: &[f64]) -> Result<Self> {
        let count = proportions.len();
        ensure((2..=MAX_FACIES).contains(&count) && rates.len() == 3 * count * count, || {
            format!("{count} proportions and {} rates; give 2 to {MAX_FACIES} facies and three matrices", rates.len())
        })?;
        let total: f64 = proportions.iter().sum();
        ensure(proportions.iter().all(|&share| share > 1e-12) && (total - 1.0).abs() < 1e-6, || {
            format!("the proportions {proportions:?} must be above 0 and add up to 1")
        })?;
        for (index, row) in rates.chunks(count).enumerate() {
            let leaving = -row[index % count];
            let valid = row.iter().enumerate().all(|(to, &rate)| to == index % count || rate >= 0.0);
            ensure(
                valid && (1e-30..1e30).contains(&leaving) && row.iter().sum::<f64>().abs() < 1e-6 * leaving,
                || format!("the rates {row:?} must add up to 0, with only the diagonal negative"),
            )?;
        }
        let rates = std::array::from_fn(|axis| {
            let forward = &rates[axis * count * count..][..count * count];
            let reverse = |(from, to): (usize, usize)| forward[to * count + from] * proportions[to] / proportions[from];
            [forward.to_vec(), (0..count * count).map(|entry| reverse((entry / count, entry % count))).collect()]
        });
        let background = (0..count).fold(0, |best, k| if proportions[k] > proportions[best] + 1e-9 { k } else { best });
        Ok(Self { proportions: proportions.to_vec(), rates, background })
    }

    pub fn facies(&self) -> usize {
        self.proportions.len()
    }

    /// T(h) = exp(Q), where each rate of Q lies on the ellipsoid through its values on the axes.
    pub fn transitions(&self, lag: Lag) -> Vec<f64> {
        let (count, last, shares) = (self.facies(), self.background, &self.proportions);
        let mut rates = vec![0.0; count * count];
        for (entry, rate) in rates.iter_mut().enumerate() {
            let (from, to) = (entry / count, entry % count);
            if from != last && to != last {
                let along = |axis: usize| lag[axis] * self.rates[axis][usize::from(lag[axis] < 0.0)][entry];
                let size = (0..3).map(|axis| along(axis) * along(axis)).sum::<f64>().sqrt();
                *rate = if from == to { -size } else { size };
            }
        }
        for k in (0..count).filter(|&k| k != last) {
            let others = || (0..count).filter(|&j| j != last);
            let leaving = -shares[k] * others().map(|j| rates[k * count + j]).sum::<f64>();
            let entering = -others().map(|j| shares[j] * rates[j * count + k]).sum::<f64>();
            // Off the axes these can be negative. Adding the same flux both ways mends that and keeps the proportions.
            let mend = (-leaving.min(entering)).max(0.0);
            rates[k * count + last] = (leaving + mend) / shares[k];
            rates[last * count + k] = (entering + mend) / shares[last];
            rates[k * count + k] -= mend / shares[k];
            rates[last * count + last] -= (entering + mend) / shares[last];
        }
        exponential(rates, count)
    }

    /// For each axis, the lag at which the indicators' pooled autocorrelation falls to 1/e.
    pub fn scales(&self) -> Lag {
        let variance = |share: f64| share * (1.0 - share);
        let total: f64 = self.proportions.iter().map(|&share| variance(share)).sum();
        self.fall_below((-1f64).exp(), |each| {
            each.iter().zip(&self.proportions).map(|(correlation, &share)| correlation * variance(share) / total).sum()
        })
    }

    /// For each axis, the lag beyond which no facies has an autocorrelation worth counting.
    pub fn ranges(&self) -> Lag {
        self.fall_below(0.01, |each| each.iter().fold(0.0, |most, correlation| correlation.max(most)))
    }

    fn fall_below(&self, level: f64, pool: impl Fn(&[f64]) -> f64) -> Lag {
        let count = self.facies();
        std::array::from_fn(|axis| {
            let above = |distance: f64| {
                let matrix = self.transitions(std::array::from_fn(|a| if a == axis { distance } else { 0.0 }));
                let correlation = |(k, share): (usize, &f64)| (matrix[k * count + k] - share) / (1.0 - share);
                pool(&self.proportions.iter().enumerate().map(correlation).collect::<Vec<_>>()) > level
            };
            let fastest = self.rates[axis][0].iter().fold(0.0, |most: f64, rate| most.max(-rate));
            let mut high = 0.5 / fastest;
            for _ in 0..60 {
                if !above(high) {
                    break;
                }
                high *= 2.0;
            }
            let halve = |(low, high): (f64, f64), _| {
                let middle = (low + high) / 2.0;
                if above(middle) { (middle, high) } else { (low, middle) }
            };
            (0..10).fold((high / 2.0, high), halve).1
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle() -> Chains {
        let rates = [-1.0, 1.0, 0.0, 0.0, -1.0, 1.0, 1.0, 0.0, -1.0];
        Chains::new(&[1.0 / 3.0; 3], &[rates, rates, rates].concat()).unwrap()
    }

    #[test]
    fn rows_are_probabilities_off_the_axes() {
        for row in cycle().transitions([0.1, -0.2, 0.1]).chunks(3) {
            assert!(row.iter().all(|&value| value >= 0.0) && (row.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn two_facies_have_the_scale_of_their_one_exponential() {
        let chains = Chains::new(&[0.25, 0.75], &[-0.3, 0.3, 0.1, -0.1].repeat(3)).unwrap();
        assert!((chains.scales()[1] - 2.5).abs() < 0.01);
    }
}
