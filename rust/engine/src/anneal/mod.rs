//! Simulated annealing: one search, and two objectives for it to lower.
//!
//! [`Transitions`] is that of Parks et al. (2000), and [`Patterns`] that of Lyster, Ortiz & Deutsch (MPASIM).

mod canvas;
mod changes;
mod counts;
mod histogram;
mod patterns;
mod proportions;
mod search;
mod swaps;
mod transitions;
mod window;

pub use changes::Path;
pub use histogram::{Measure, Target};
pub use patterns::Patterns;
pub use proportions::Proportions;
pub use search::{Annealed, Point, Schedule};
pub use swaps::Swaps;
pub use transitions::{Term, Transitions};
pub use window::Window;

use crate::{MISSING, Result, Shape, check_codes, ensure};

/// Checks a grid to anneal: the known cells in their places, and [`MISSING`] in just those that are not active.
fn check_start(start: &[u8], known: &[u8], active: &[bool], shape: Shape, facies: usize) -> Result<()> {
    check_codes(start, shape, facies)?;
    let fits = |((&code, &datum), &active): ((&u8, &u8), &bool)| {
        if active { code != MISSING && (datum == MISSING || datum == code) } else { code == MISSING }
    };
    ensure(start.iter().zip(known).zip(active).all(fits), || {
        "the first image must hold the known cells, and a facies in just the active cells".into()
    })
}

/// An index below `count`, from the low half of `bits`. Its bias is under `count` in 2^32.
fn pick(bits: u64, count: usize) -> usize {
    (((bits & 0xffff_ffff) * count as u64) >> 32) as usize
}
