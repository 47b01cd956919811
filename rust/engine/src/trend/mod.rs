//! Local facies proportions smoothed from wells, as version 1 of a model stores them, and the probabilities around a
//! trend.

mod kriging;
mod logs;
mod nearest;
mod smoother;

pub use kriging::{Kriging, Pieces};
pub use logs::Logs;
pub use smoother::{Smoother, Smoothing};

/// An x and a y, in units of the scale at hand.
pub type Place = [f64; 2];

fn squared_distance(one: Place, other: Place) -> f64 {
    (one[0] - other[0]).powi(2) + (one[1] - other[1]).powi(2)
}

fn check_finite(values: &[f64], name: &str) -> crate::Result<()> {
    crate::ensure(values.iter().all(|value| value.abs() < 1e100), || format!("{name} must be finite"))
}
