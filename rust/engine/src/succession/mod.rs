//! One-dimensional chains: drawing them, and counting the pairs that measure them.

mod grid_pairs;
mod log_pairs;
mod point_pairs;
mod sample;
mod search;
mod tree;

pub use grid_pairs::grid_pairs;
pub use log_pairs::log_pairs;
pub use point_pairs::{PairSums, point_pairs};
pub use sample::{SecondOrder, sample_chain};
pub use search::Search;
