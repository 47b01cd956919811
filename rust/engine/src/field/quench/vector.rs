//! The two operations on a chunk of cells that quenching spends its time in, with a plain twin of each.
//! All is integer arithmetic, so the twins agree bit for bit.

use crate::MAX_FACIES;
use crate::field::layout::{CHUNK, lanes};

pub type Chunk = [u8; CHUNK];

/// Three steps to adjacent nodes, four lags on each axis, and six diagonals.
const MOST_LAGS: usize = 21;

/// How much each facies is worth in a cell, by the facies of each neighbour and by the cell's own probability.
pub struct Tables {
    /// The neighbours, in pairs of opposite ones. The first `adjacent` pairs share a face with the cell.
    pub shifts: Vec<isize>,
    pub adjacent: usize,
    /// By facies, neighbour and the neighbour's facies, the last padded to `width`. All are below 128, so that two
    /// add up within a byte.
    pub contacts: Vec<u8>,
    pub width: usize,
    /// By facies and the top four bits of its probability's code.
    pub shares: Vec<[u8; 16]>,
}

/// The cells of a chunk that gain more than a threshold by a change, with their best gains and facies.
pub struct Best {
    pub mask: u32,
    pub gains: [i16; CHUNK],
    pub facies: Chunk,
}

#[inline(always)]
pub fn chunk_at(cells: &[u8], index: usize) -> Chunk {
    let mut chunk = [0; CHUNK];
    chunk.copy_from_slice(&cells[index..index + CHUNK]);
    chunk
}

pub trait Vector: Copy + Send + Sync {
    /// Runs `work` compiled for these instructions.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;

    fn equal(self, chunk: Chunk, code: u8) -> u32;

    /// A `free` cell may take the facies of an adjacent one, unless its probability in `planes` is 0.
    fn best(self, tables: &Tables, cells: &[u8], index: usize, planes: &[Chunk], free: u32, threshold: i16) -> Best;
}

#[derive(Clone, Copy)]
pub struct Plain;

impl Vector for Plain {
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    fn equal(self, chunk: Chunk, code: u8) -> u32 {
        chunk.iter().rev().fold(0, |mask, &cell| mask << 1 | u32::from(cell == code))
    }

    fn best(self, tables: &Tables, cells: &[u8], index: usize, planes: &[Chunk], free: u32, threshold: i16) -> Best {
        let mut best = Best { mask: 0, gains: [0; CHUNK], facies: [0; CHUNK] };
        let neighbours = 2 * tables.shifts.len();
        for lane in lanes(free) {
            let cell = index + lane;
            let around = || {
                tables.shifts.iter().flat_map(|&shift| [shift, -shift]).map(|by| cells[cell.wrapping_add_signed(by)])
            };
            let worth = |facies: usize| {
                let rows = tables.contacts[facies * neighbours * tables.width..].chunks_exact(tables.width);
                let contacts = rows.zip(around()).filter_map(|(row, code)| row.get(usize::from(code)));
                contacts
                    .chain([&tables.shares[facies][usize::from(planes[facies][lane] >> 4)]])
                    .map(|&v| i16::from(v))
                    .sum::<i16>()
            };
            let beside = around().take(2 * tables.adjacent).filter(|&code| usize::from(code) < MAX_FACIES);
            let offered = beside.fold(0u64, |offered, code| offered | 1 << code) & !(1 << cells[cell]);
            let options = (0..planes.len()).filter(|&facies| offered >> facies & 1 == 1 && planes[facies][lane] > 0);
            if let Some((most, facies)) = options.rev().map(|facies| (worth(facies), facies)).max_by_key(|pair| pair.0)
            {
                let gain = most - worth(usize::from(cells[cell]));
                best.mask |= u32::from(gain > threshold) << lane;
                (best.gains[lane], best.facies[lane]) = (gain, facies as u8);
            }
        }
        best
    }
}

/// For up to 16 facies, whose tables fit one byte shuffle.
#[cfg(target_arch = "x86_64")]
impl Vector for pulp::x86::V3 {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.vectorize(work)
    }

    #[inline(always)]
    fn equal(self, chunk: Chunk, code: u8) -> u32 {
        let same = self.avx2._mm256_cmpeq_epi8(pulp::cast(chunk), self.avx._mm256_set1_epi8(code as i8));
        self.avx2._mm256_movemask_epi8(same) as u32
    }

    #[inline(always)]
    fn best(self, tables: &Tables, cells: &[u8], index: usize, planes: &[Chunk], free: u32, threshold: i16) -> Best {
        use std::arch::x86_64::__m256i;
        let (avx, avx2) = (self.avx, self.avx2);
        macro_rules! load {
            ($shift:expr) => {
                pulp::cast::<Chunk, __m256i>(chunk_at(cells, index.wrapping_add_signed($shift)))
            };
        }
        macro_rules! look_up {
            ($table:expr, $codes:expr) => {
                avx2._mm256_shuffle_epi8(avx2._mm256_broadcastsi128_si256(pulp::cast::<[u8; 16], _>($table)), $codes)
            };
        }
        // Sums need 16 bits. Interleaving splits the 32 cells into two halves, in an order that packing undoes.
        macro_rules! halves {
            ($a:expr, $b:expr) => {
                [avx2._mm256_unpacklo_epi8($a, $b), avx2._mm256_unpackhi_epi8($a, $b)]
            };
        }
        let (zero, own) = (avx._mm256_setzero_si256(), load!(0));
        let mut around = [[zero; 2]; MOST_LAGS];
        let around = &mut around[..tables.shifts.len()];
        let (adjacent, farther) = around.split_at_mut(tables.adjacent);
        for (pair, &shift) in adjacent.iter_mut().zip(&tables.shifts) {
            *pair = [load!(shift), load!(-shift)];
        }
        macro_rules! offer {
            ($code:expr, $held:expr, $plane:expr) => {{
                let mut offer = zero;
                for &beside in around[..tables.adjacent].as_flattened() {
                    offer = avx2._mm256_or_si256(offer, avx2._mm256_cmpeq_epi8(beside, $code));
                }
                let barred = avx2._mm256_or_si256($held, avx2._mm256_cmpeq_epi8(pulp::cast($plane), zero));
                avx2._mm256_andnot_si256(barred, offer)
            }};
        }
        let mut inside = avx2._mm256_cmpeq_epi8(own, own);
        for &beside in adjacent.as_flattened() {
            let like = avx2._mm256_or_si256(avx2._mm256_cmpeq_epi8(beside, own), beside);
            inside = avx2._mm256_and_si256(inside, like);
        }
        // The top bit is set where a neighbour is alike or missing.
        let (bordering, mut changing) = (!avx2._mm256_movemask_epi8(inside) as u32 & free, 0);
        if bordering == 0 {
            return Best { mask: 0, gains: [0; CHUNK], facies: [0; CHUNK] };
        }
        for (pair, &shift) in farther.iter_mut().zip(&tables.shifts[tables.adjacent..]) {
            *pair = [load!(shift), load!(-shift)];
        }

        let (mut now, mut most, mut choice) = ([zero; 2], [avx._mm256_set1_epi16(i16::MIN); 2], zero);
        let rows = tables.contacts.as_chunks::<16>().0.as_chunks::<2>().0.chunks_exact(tables.shifts.len());
        for (facies, (&plane, rows)) in planes.iter().zip(rows).enumerate() {
            let code = avx._mm256_set1_epi8(facies as i8);
            let held = avx2._mm256_cmpeq_epi8(own, code);
            let offer = offer!(code, held, plane);
            changing |= avx2._mm256_movemask_epi8(offer) as u32 & free;
            if avx2._mm256_movemask_epi8(avx2._mm256_or_si256(offer, held)) as u32 & bordering == 0 {
                continue;
            }
            let bins = avx2._mm256_and_si256(avx2._mm256_srli_epi16::<4>(pulp::cast(plane)), avx._mm256_set1_epi8(15));
            // Bytes are added as 16-bit words. The odd cells' sums, kept apart, then take their carry out of the even.
            let mut words = look_up!(tables.shares[facies], bins);
            let mut odd = avx2._mm256_srli_epi16::<8>(words);
            for (codes, &[ahead, behind]) in around.iter().zip(rows) {
                // A missing neighbour has its top bit set, for which the shuffle gives 0 whatever the facies.
                let both = avx2._mm256_add_epi8(look_up!(ahead, codes[0]), look_up!(behind, codes[1]));
                words = avx2._mm256_add_epi16(words, both);
                odd = avx2._mm256_add_epi16(odd, avx2._mm256_srli_epi16::<8>(both));
            }
            let even = avx2._mm256_sub_epi16(words, avx2._mm256_slli_epi16::<8>(odd));
            let worth = [avx2._mm256_unpacklo_epi16(even, odd), avx2._mm256_unpackhi_epi16(even, odd)];
            let (held, offer, mut better) = (halves!(held, held), halves!(offer, offer), [zero; 2]);
            for half in 0..2 {
                now[half] = avx2._mm256_blendv_epi8(now[half], worth[half], held[half]);
                better[half] = avx2._mm256_and_si256(avx2._mm256_cmpgt_epi16(worth[half], most[half]), offer[half]);
                most[half] = avx2._mm256_blendv_epi8(most[half], worth[half], better[half]);
            }
            choice = avx2._mm256_blendv_epi8(choice, code, avx2._mm256_packs_epi16(better[0], better[1]));
        }
        let (low, high) = (avx2._mm256_sub_epi16(most[0], now[0]), avx2._mm256_sub_epi16(most[1], now[1]));
        let least = avx._mm256_set1_epi16(threshold);
        let above = avx2._mm256_packs_epi16(avx2._mm256_cmpgt_epi16(low, least), avx2._mm256_cmpgt_epi16(high, least));
        let gains =
            [avx2._mm256_permute2x128_si256::<0x20>(low, high), avx2._mm256_permute2x128_si256::<0x31>(low, high)];
        let mask = avx2._mm256_movemask_epi8(above) as u32 & changing;
        Best { mask, gains: pulp::cast(gains), facies: pulp::cast(choice) }
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::{MISSING, generator};
    use rand::RngExt;

    #[test]
    fn the_twins_agree() {
        let Some(fast) = pulp::x86::V3::try_new() else { return };
        let mut changes = 0;
        for seed in 0..500 {
            let mut random = generator(seed, 0);
            let (count, lags) = (random.random_range(2..=16), random.random_range(1..=MOST_LAGS as u32) as usize);
            let span: u8 = if seed % 2 == 0 { 2 } else { 127 };
            let tables = Tables {
                shifts: (0..lags).map(|_| random.random_range(1..64i32) as isize).collect(),
                adjacent: lags.min(3),
                contacts: (0..count * lags * 32).map(|_| random.random_range(0..=span)).collect(),
                width: 16,
                shares: (0..count).map(|_| std::array::from_fn(|_| random.random_range(0..=span))).collect(),
            };
            let mut code = || if random.random_bool(0.1) { MISSING } else { random.random_range(0..count as u8) };
            let cells: Vec<u8> = (0..160).map(|_| code()).collect();
            let planes: Vec<Chunk> = (0..count).map(|_| random.random::<Chunk>().map(|code| code & 0xe0)).collect();
            let missing = Plain.equal(chunk_at(&cells, 64), MISSING);
            assert_eq!(missing, fast.equal(chunk_at(&cells, 64), MISSING));
            let free = random.random::<u32>() & !missing;
            let listed = |best: Best| lanes(best.mask).map(|i| (i, best.gains[i], best.facies[i])).collect::<Vec<_>>();
            let plain = listed(Plain.best(&tables, &cells, 64, &planes, free, 1));
            assert_eq!(plain, listed(fast.best(&tables, &cells, 64, &planes, free, 1)));
            changes += plain.len();
        }
        assert!(changes > 1000);
    }
}
