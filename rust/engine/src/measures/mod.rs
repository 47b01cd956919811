//! Statistics of one realization or image. [`crate::MISSING`] cells belong to no facies, and part their neighbours.

mod bodies;
mod connectivity;
mod counts;
mod patterns;

pub use bodies::{Body, label_bodies};
pub use connectivity::connected_pairs;
pub use counts::{layer_counts, run_lengths};
pub use patterns::Patterns;

use crate::{Error, Result, Shape, ensure};

const CELLS_BETWEEN_CHECKS: usize = 1 << 16;

/// The number of cells along `axis` (0 is z), and the step between neighbours along it.
fn size_and_stride(shape: Shape, axis: usize) -> Result<(usize, usize)> {
    ensure(axis < 3, || format!("axis is {axis}; give 0, 1 or 2 for z, y or x"))?;
    let sizes = shape.sizes();
    Ok((sizes[axis], sizes[axis + 1..].iter().product()))
}

/// `Vec::push` for lists whose length follows from the user's grid.
fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    values.try_reserve(1).map_err(|_| Error::Memory { bytes: values.len().saturating_mul(2 * size_of::<T>()) })?;
    values.push(value);
    Ok(())
}
