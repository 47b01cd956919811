//! Threads for one call. Rayon's global pool is never used, because it hangs after `fork`.

use rayon::prelude::*;

use crate::{Error, Result};

/// A pool that lives as long as this value; with one thread, work stays on the caller's.
pub struct Threads(Option<rayon::ThreadPool>);

impl Threads {
    const MOST: usize = 256;

    pub fn new(count: usize) -> Result<Self> {
        if count <= 1 {
            return Ok(Self(None));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count.min(Self::MOST)).build();
        Ok(Self(Some(pool.map_err(|cause| Error::Threads(cause.to_string()))?)))
    }

    /// The results of `work` on each item, in the items' order.
    pub fn map<T: Send, R: Send>(&self, items: Vec<T>, work: impl Fn(T) -> Result<R> + Sync) -> Result<Vec<R>> {
        match &self.0 {
            Some(pool) if items.len() > 1 => pool.install(|| items.into_par_iter().map(&work).collect()),
            _ => items.into_iter().map(work).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order() {
        let squares = Threads::new(3).unwrap().map((0..100).collect(), |i: u32| Ok(i * i)).unwrap();
        assert_eq!(squares, (0..100).map(|i| i * i).collect::<Vec<_>>());
    }
}
