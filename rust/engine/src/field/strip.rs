//! Cells that are drawn side by side, and how what is known around them is copied into lanes.

use std::array::from_fn;

use super::layout::{CHUNK, SLACK};
use super::site::Site;

pub const LANES: usize = 16;
pub type Bytes = [u8; LANES];

/// Cells farther apart than this are fetched one by one.
pub const MOST_STRIDE: usize = 4;

/// The whole chunks of one plane that a strip reaches into.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Window([[u8; CHUNK]; LANES * MOST_STRIDE / CHUNK + 1]);

const _: () = assert!(size_of::<Window>() <= SLACK);

#[derive(Clone, Copy, Default)]
pub struct Strip {
    pub indices: [u32; LANES],
    /// The lanes that are to be drawn. The others are read and ignored.
    pub free: u32,
    /// The step between the indices if it is even throughout, or else 0.
    pub stride: usize,
}

/// For each of some shifts from a strip, the cells' facies, and the codes of their first `count` probabilities.
#[derive(Default)]
pub struct Surroundings {
    pub facies: Vec<Bytes>,
    pub codes: Vec<Bytes>,
    windows: Vec<Window>,
}

impl Surroundings {
    pub fn resize(&mut self, shifts: usize, count: usize) {
        self.facies.resize(shifts, [0; LANES]);
        self.codes.resize(shifts * count, [0; LANES]);
        self.windows.resize(shifts * count, Window::default());
    }

    #[inline(always)]
    pub fn gather(&mut self, site: &Site, known: &[u8], strip: &Strip, shifts: &[isize], count: usize) {
        let first = strip.indices[0] as usize;
        match strip.stride {
            2 => self.gather_evenly::<2>(site, known, first, shifts, count),
            MOST_STRIDE => self.gather_evenly::<MOST_STRIDE>(site, known, first, shifts, count),
            _ => self.gather_one_by_one(site, known, strip, shifts, count),
        }
    }

    #[inline(always)]
    fn gather_one_by_one(&mut self, site: &Site, known: &[u8], strip: &Strip, shifts: &[isize], count: usize) {
        let (planes_at, indices) = (site.planes_at(count), &strip.indices[..=strip.free.ilog2() as usize]);
        for ((&shift, facies), codes) in shifts.iter().zip(&mut self.facies).zip(self.codes.chunks_exact_mut(count)) {
            for (lane, &index) in (0..LANES).zip(indices) {
                let index = (index as usize).wrapping_add_signed(shift);
                facies[lane] = known[index];
                for (codes, plane) in codes.iter_mut().zip(planes_at(index)) {
                    codes[lane] = plane[index % CHUNK];
                }
            }
        }
    }

    #[inline(always)]
    fn gather_evenly<const STRIDE: usize>(
        &mut self,
        site: &Site,
        known: &[u8],
        first: usize,
        shifts: &[isize],
        count: usize,
    ) {
        let planes_at = site.planes_at(count);
        for (&shift, windows) in shifts.iter().zip(self.windows.chunks_exact_mut(count)) {
            for part in 0..=LANES * STRIDE / CHUNK {
                let planes = planes_at(first.wrapping_add_signed(shift) + part * CHUNK);
                for (window, plane) in windows.iter_mut().zip(planes) {
                    window.0[part] = *plane;
                }
            }
        }
        // A second loop, since reading across two fresh writes stalls the processor.
        let lanes = self.facies.iter_mut().zip(self.codes.chunks_exact_mut(count));
        for ((&shift, windows), (facies, codes)) in shifts.iter().zip(self.windows.chunks_exact(count)).zip(lanes) {
            let start = first.wrapping_add_signed(shift);
            *facies = spaced::<STRIDE>(&known[start..]);
            for (codes, window) in codes.iter_mut().zip(windows) {
                *codes = spaced::<STRIDE>(&window.0.as_flattened()[start % CHUNK..]);
            }
        }
    }
}

/// Every `STRIDE`th byte. Taken as the low bytes of words, they compile to vector packs.
#[inline(always)]
fn spaced<const STRIDE: usize>(bytes: &[u8]) -> Bytes {
    let bytes = &bytes[..LANES * STRIDE];
    if STRIDE == 2 {
        let words: [u16; LANES] = pulp::bytemuck::pod_read_unaligned(bytes);
        from_fn(|lane| u16::from_le(words[lane]) as u8)
    } else {
        let words: [u32; LANES] = pulp::bytemuck::pod_read_unaligned(bytes);
        from_fn(|lane| u32::from_le(words[lane]) as u8)
    }
}
