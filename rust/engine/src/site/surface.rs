//! The base of one unit at the wells: a regression, and a Gaussian residual with one of a few covariances.

use super::conditionals::Conditionals;
use super::normal::{between, choose, gamma};
use super::picks::Expected;
use crate::Generator;

/// A constant, east, north, the ground, and the surface above.
pub const COVARIATES: usize = 5;
const GROUND: usize = 3;
pub(super) const ABOVE: usize = 4;
/// The prior on the variance is worth this many wells.
const PRIOR_WELLS: f64 = 3.0;

/// How a surface runs.
#[derive(Debug, Clone, Copy)]
pub struct Surface {
    pub slopes: [f64; COVARIATES],
    /// The residual's standard deviation.
    pub scale: f64,
    pub covariance: usize,
}

/// What is believed of any surface before the logs are read.
#[derive(Debug, Clone, Copy)]
pub(super) struct Prior {
    /// The usual depth of a hole. A surface may well rise by as much across the site.
    pub depth: f64,
    /// The usual residual.
    pub scale: f64,
}

/// A covariance over the wells, by the columns of its inverse Cholesky factor.
pub(super) struct Precision {
    conditionals: Conditionals,
    columns: Vec<Vec<(u32, f32)>>,
    diagonal: Vec<f64>,
    half_log_determinant: f64,
}

impl Precision {
    pub fn new(conditionals: Conditionals) -> Self {
        let mut columns = vec![Vec::new(); conditionals.rows()];
        for (row, &spread) in conditionals.spreads().iter().enumerate() {
            columns[row].push((row as u32, 1.0 / spread));
            for (well, weight) in conditionals.terms(row).filter(|(_, weight)| *weight != 0.0) {
                columns[well].push((row as u32, -weight as f32 / spread));
            }
        }
        let diagonal = columns.iter().map(|terms| terms.iter().map(|term| f64::from(term.1).powi(2)).sum()).collect();
        let half_log_determinant = conditionals.spreads().iter().map(|&spread| -libm::log(spread.into())).sum();
        Self { conditionals, columns, diagonal, half_log_determinant }
    }
}

/// A surface with its present residuals at the wells.
pub(super) struct Fitted {
    pub surface: Surface,
    pub residuals: Vec<f64>,
    whitened: Vec<f64>,
}

impl Fitted {
    pub fn new(surface: Surface, residuals: Vec<f64>, precisions: &[Precision]) -> Self {
        let whitened = precisions[surface.covariance].conditionals.whitened(&residuals).collect();
        Self { surface, residuals, whitened }
    }

    /// The residual in one well, as the other wells predict it.
    pub fn expected(&self, well: usize, precisions: &[Precision]) -> Expected {
        let precision = &precisions[self.surface.covariance];
        let terms = precision.columns[well].iter();
        let gradient: f64 = terms.map(|&(row, weight)| f64::from(weight) * self.whitened[row as usize]).sum();
        let diagonal = precision.diagonal[well];
        (self.residuals[well] - gradient / diagonal, self.surface.scale / diagonal.sqrt())
    }

    pub fn set(&mut self, well: usize, residual: f64, precisions: &[Precision]) {
        let change = residual - std::mem::replace(&mut self.residuals[well], residual);
        for &(row, weight) in &precisions[self.surface.covariance].columns[well] {
            self.whitened[row as usize] += f64::from(weight) * change;
        }
    }

    /// The shape and the rate of the inverse gamma that the variance follows.
    fn variance_law(&self, whitened: impl Iterator<Item = f64>, prior: Prior) -> (f64, f64) {
        let squares: f64 = whitened.map(|value| value * value).sum();
        (0.5 * (PRIOR_WELLS + self.residuals.len() as f64), 0.5 * (PRIOR_WELLS * prior.scale.powi(2) + squares))
    }

    /// Draws the covariance, whatever the scale; `draw_regression` must follow.
    pub fn draw_covariance(&mut self, precisions: &[Precision], prior: Prior, random: &mut Generator) {
        let evidence = |precision: &Precision| {
            let (shape, rate) = self.variance_law(precision.conditionals.whitened(&self.residuals), prior);
            precision.half_log_determinant - shape * libm::log(rate)
        };
        let evidences: Vec<f64> = precisions.iter().map(evidence).collect();
        let best = evidences.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        self.surface.covariance = choose(evidences.iter().map(|evidence| libm::exp(evidence - best)), random);
        self.whitened = precisions[self.surface.covariance].conditionals.whitened(&self.residuals).collect();
    }

    /// Draws the scale, and the slope on each of `covariates`. Of the ground's relief and of the surface above, a
    /// surface takes none, all, or a part; the top one is expected to follow the ground.
    pub fn draw_regression(
        &mut self,
        covariates: &[&[f64]],
        top: bool,
        precisions: &[Precision],
        prior: Prior,
        random: &mut Generator,
    ) {
        let (shape, rate) = self.variance_law(self.whitened.iter().copied(), prior);
        self.surface.scale = (rate / gamma(shape, random)).sqrt();
        let conditionals = &precisions[self.surface.covariance].conditionals;
        let dot = |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        for (index, covariate) in covariates.iter().enumerate() {
            let (usual, spread, [least, most]) = match index {
                0 => (0.0, 1e3 * prior.depth, [f64::NEG_INFINITY, f64::INFINITY]),
                GROUND if top => (1.0, 0.2, [0.0, 1.0]),
                GROUND | ABOVE => (0.0, 0.5, [0.0, 1.0]),
                _ => (0.0, 0.5 * prior.depth, [f64::NEG_INFINITY, f64::INFINITY]),
            };
            let whitened: Vec<f64> = conditionals.whitened(covariate).collect();
            let (old, variance) = (self.surface.slopes[index], self.surface.scale.powi(2));
            let precision = dot(&whitened, &whitened) / variance + 1.0 / (spread * spread);
            let mean =
                old + (dot(&whitened, &self.whitened) / variance + (usual - old) / (spread * spread)) / precision;
            let error = precision.sqrt().recip();
            let new = mean + error * between((least - mean) / error, (most - mean) / error, random);
            self.surface.slopes[index] = new;
            self.residuals.iter_mut().zip(*covariate).for_each(|(value, x)| *value -= (new - old) * x);
            self.whitened.iter_mut().zip(&whitened).for_each(|(value, x)| *value -= (new - old) * x);
        }
    }
}
