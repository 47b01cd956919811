//! The per-cell loops of lithomarkov. Nothing here knows of Python.
//!
//! A grid is a flat slice of facies codes in (z, y, x) order, with [`MISSING`] where nothing is known.

pub mod anneal;
pub mod coupled;
pub mod field;
pub mod measures;
pub mod mesh;
pub mod site;
pub mod succession;
pub mod trend;

mod error;
mod random;
mod shape;
mod stop;
mod threads;

pub use error::{Error, Result, ensure, filled};
pub use random::{Generator, generator};
pub use shape::{MAX_FACIES, MISSING, Shape, check_codes};
pub use stop::Stop;
pub use threads::Threads;
