//! Markov mesh models (Stien & Kolbjørnsen 2011): features, the sums of their fit, and sampling along the path.
//!
//! Python chooses the [`Terms`]. A [`Design`] evaluates them on an image for the fit, and a [`Stage`] joins them to
//! coefficients and a [`Path`] to draw cells.
//! [`ConditioningWeights`] show those cells the data that the path has yet to reach.

/// Calls a function that is generic over the lanes in which it keeps a number for each facies.
macro_rules! with_lanes {
    ($facies:expr, $owner:ident.$method:ident($($argument:expr),*)) => {
        match $crate::mesh::lanes($facies) {
            2 => $owner.$method::<2>($($argument),*),
            4 => $owner.$method::<4>($($argument),*),
            8 => $owner.$method::<8>($($argument),*),
            16 => $owner.$method::<16>($($argument),*),
            _ => $owner.$method::<{ $crate::MAX_FACIES }>($($argument),*),
        }
    };
}

mod choice;
mod conditioning;
mod design;
mod lookup;
mod path;
mod stage;
mod terms;

pub use conditioning::ConditioningWeights;
pub use design::{Design, Expansion};
pub use path::Path;
pub use stage::Stage;
pub use terms::{Offset, Terms};

fn lanes(facies: usize) -> usize {
    [2, 4, 8, 16].into_iter().find(|&lanes| lanes >= facies).unwrap_or(crate::MAX_FACIES)
}

#[inline(always)]
fn add<T: Copy + std::ops::AddAssign, const N: usize>(sum: &mut [T; N], term: &[T; N]) {
    for (sum, &term) in sum.iter_mut().zip(term) {
        *sum += term;
    }
}
