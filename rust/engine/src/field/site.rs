//! What is known of each cell before a realization: whether it is simulated, and how likely each facies is.

use std::sync::Arc;

use super::layout::{Bits, CHUNK, Layout, lanes};
use super::path::Lattice;
use crate::{Error, MISSING, Result, Shape, filled};

/// The code of certainty.
const CERTAIN: u8 = 255;

/// Chunks that get their memory together, so that a row is read from one place.
const PAGE: usize = 8;

/// Probabilities as bytes. The scale is quadratic, for the sake of rare facies, and holds each proportion exactly.
#[derive(Debug)]
pub struct Coding {
    /// For each facies, the code that stands for its proportion.
    pub usual: Vec<u8>,
    pub proportions: Vec<f32>,
}

impl Coding {
    pub fn new(proportions: &[f64]) -> Self {
        let proportions: Vec<f32> = proportions.iter().map(|&share| share as f32).collect();
        let usual: Vec<u8> = proportions.iter().map(|&share| Self::encode(share).clamp(1, CERTAIN - 1)).collect();
        Self { usual, proportions }
    }

    #[inline(always)]
    pub fn encode(probability: f32) -> u8 {
        (probability.sqrt() * 255.0 + 0.5) as u8
    }

    #[inline(always)]
    pub fn decoder(&self, facies: usize) -> impl Fn(u8) -> f32 + use<> {
        let (usual, share) = (self.usual[facies], self.proportions[facies]);
        move |code| if code == usual { share } else { f32::from(code) * f32::from(code) * (1.0 / (255.0 * 255.0)) }
    }
}

#[derive(Debug)]
pub struct Site {
    pub layout: Layout,
    pub facies: usize,
    pub coding: Arc<Coding>,
    pub active: Bits,
    pub hard: Bits,
    /// Each cell's orientation; empty if there is only one.
    pub frames: Vec<u8>,
    /// Where each chunk's planes start in `pool`. Chunks that nothing informs share slot 0, and so take no memory.
    slots: Vec<u32>,
    pool: Vec<[u8; CHUNK]>,
}

impl Site {
    pub fn new(layout: Layout, facies: usize, coding: Arc<Coding>, oriented: bool) -> Result<Self> {
        Ok(Self {
            layout,
            facies,
            active: Bits::new(&layout)?,
            hard: Bits::new(&layout)?,
            frames: filled(if oriented { layout.len() } else { 0 }, 0)?,
            slots: filled(layout.len() / CHUNK, 0)?,
            pool: coding.usual.iter().map(|&code| [code; CHUNK]).collect(),
            coding,
        })
    }

    #[inline(always)]
    pub fn frame(&self, index: usize) -> usize {
        self.frames.get(index).map_or(0, |&frame| usize::from(frame))
    }

    /// Whether anything near this index differs from the proportions.
    #[inline(always)]
    pub fn informed(&self, index: usize) -> bool {
        self.slots[index / CHUNK] != 0
    }

    /// The codes of the chunk of this index: the first `count` planes, one for each facies.
    #[inline(always)]
    pub fn planes(&self, index: usize, count: usize) -> &[[u8; CHUNK]] {
        self.planes_at(count)(index)
    }

    /// [`Self::planes`] for loops that write bytes, after each of which the site's fields would be read again.
    #[inline(always)]
    pub fn planes_at<'a>(&'a self, count: usize) -> impl Fn(usize) -> &'a [[u8; CHUNK]] {
        let (pool, slots) = (&self.pool[..], &self.slots[..]);
        move |index| &pool[slots[index / CHUNK] as usize..][..count]
    }

    #[inline(always)]
    pub fn codes(&self, index: usize) -> impl Iterator<Item = u8> {
        self.planes(index, self.facies).iter().map(move |plane| plane[index % CHUNK])
    }

    #[inline(always)]
    pub fn probabilities(&self, index: usize) -> impl Iterator<Item = f32> {
        self.codes(index).enumerate().map(|(facies, code)| self.coding.decoder(facies)(code))
    }

    #[cold]
    fn inform_page(&mut self, page: usize) -> Result<()> {
        let bytes = 2 * self.pool.len() * CHUNK;
        self.pool.try_reserve(PAGE * self.facies).map_err(|_| Error::Memory { bytes })?;
        for slot in self.slots[page * PAGE..].iter_mut().take(PAGE) {
            *slot = u32::try_from(self.pool.len()).map_err(|_| Error::Memory { bytes })?;
            self.pool.extend_from_within(..self.facies);
        }
        Ok(())
    }

    #[inline(always)]
    fn planes_mut(&mut self, index: usize) -> Result<&mut [[u8; CHUNK]]> {
        if !self.informed(index) {
            self.inform_page(index / CHUNK / PAGE)?;
        }
        Ok(&mut self.pool[self.slots[index / CHUNK] as usize..][..self.facies])
    }

    #[inline(always)]
    pub fn set_codes(&mut self, index: usize, codes: impl Iterator<Item = u8>) -> Result<()> {
        self.planes_mut(index)?.iter_mut().zip(codes).for_each(|(plane, code)| plane[index % CHUNK] = code);
        Ok(())
    }

    pub fn set_hard(&mut self, index: usize, facies: u8) -> Result<()> {
        self.hard.set(index, true);
        self.set_codes(index, (0..=u8::MAX).map(|other| if other == facies { CERTAIN } else { 0 }))
    }

    /// The facies of a hard cell.
    pub fn known(&self, index: usize) -> u8 {
        self.codes(index).position(|code| code == CERTAIN).unwrap_or(0) as u8
    }

    /// A store of cells that is missing but for the hard ones.
    pub fn hard_cells(&self) -> Result<Vec<u8>> {
        let mut cells = filled(self.layout.len(), MISSING)?;
        for (chunk, &hard) in self.hard.0.iter().enumerate() {
            lanes(hard).map(|lane| chunk * CHUNK + lane).for_each(|index| cells[index] = self.known(index));
        }
        Ok(cells)
    }

    /// Makes the inactive cells missing.
    pub fn blank(&self, cells: &mut [u8]) {
        for (chunk, &active) in cells.chunks_exact_mut(CHUNK).zip(&self.active.0) {
            match active {
                0 => chunk.fill(MISSING),
                _ => lanes(!active).for_each(|lane| chunk[lane] = MISSING),
            }
        }
    }

    /// The nodes of a lattice as a site of their own, with the pairs of (index here, index there).
    pub fn sample(
        &self,
        lattice: Lattice,
        margin: [usize; 3],
    ) -> Result<(Self, impl Iterator<Item = (usize, usize)> + Clone)> {
        let layout = Layout::new(Shape::new(lattice.counts(self.layout.shape))?, margin)?;
        let mut coarse = Self::new(layout, self.facies, self.coding.clone(), !self.frames.is_empty())?;
        let fine = self.layout;
        let pairs = move || {
            layout.rows().enumerate().flat_map(move |(row, there)| {
                let here = fine.index(lattice.position([row / layout.shape.ny, row % layout.shape.ny, 0]));
                (0..layout.shape.nx).map(move |x| (here + x * lattice.step[2], there + x))
            })
        };
        pairs().try_for_each(|(here, there)| {
            coarse.active.set(there, self.active.get(here));
            coarse.hard.set(there, self.hard.get(here));
            if let Some(frame) = coarse.frames.get_mut(there) {
                *frame = self.frames[here];
            }
            if self.informed(here) { coarse.set_codes(there, self.codes(here)) } else { Ok(()) }
        })?;
        Ok((coarse, pairs()))
    }
}
