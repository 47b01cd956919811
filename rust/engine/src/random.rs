//! The one source of randomness.

use rand::SeedableRng;

/// A named generator, since `StdRng` and `SmallRng` change between releases of rand.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// One of a seed's independent streams. Work that is split by stream gives one result on any number of threads.
pub fn generator(seed: u64, stream: u64) -> Generator {
    Generator::seed_from_u64(scramble(scramble(seed) ^ stream))
}

/// SplitMix64's finaliser (Steele et al. 2014): near inputs give unrelated outputs.
pub(crate) fn scramble(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;
    use std::collections::HashSet;

    #[test]
    fn near_seeds_and_streams_do_not_meet() {
        let first: HashSet<u64> = (0..64 * 64).map(|i| generator(i / 64, i % 64).next_u64()).collect();
        assert_eq!(first.len(), 64 * 64);
    }
}
