//! What is fitted from wells and serves any method: the strata, their surfaces, and the trend within a unit.

mod basis;
mod conditionals;
mod design;
mod normal;
mod picks;
mod posterior;
mod strata;
mod surface;
mod trend_chain;

pub use basis::{Columns, Scale};
pub use conditionals::{Conditionals, Covariance};
pub use normal::largest_probabilities;
pub use picks::{Log, Unit};
pub use posterior::{Moments, Posterior};
pub use strata::{Run, Strata, StrataChain, Sweeps};
pub use surface::{COVARIATES, Surface};
pub use trend_chain::{Amplitudes, Schedule, TrendChain};

/// East and north.
pub type Place = [f64; 2];

/// Far beyond any map, and small enough that squares and sums stay finite.
const LARGEST: f64 = 1e18;

fn all_finite(values: &[f64], name: &str) -> crate::Result<()> {
    crate::ensure(values.iter().all(|value| value.abs() < LARGEST), || format!("{name} must be finite"))
}
