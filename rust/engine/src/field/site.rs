//! What is known of each cell before a realization: whether it is simulated, and how likely each facies is.

use std::sync::Arc;

use super::layout::{Bits, CHUNK, Layout, lanes};
use super::path::Lattice;
use crate::{Error, MISSING, Result, Shape, filled};

/// The code of certainty.
const CERTAIN: u8 = 255;

/// Probabilities as bytes. The scale is quadratic, for the sake of rare facies, and holds each proportion exactly.
#[derive(Debug)]
pub struct Coding {
    pub usual: Vec<u8>,
    /// For each facies, how far each code's probability lies above the facies' proportion.
    pub excess: Vec<[f32; 256]>,
    pub proportions: Vec<f32>,
}

impl Coding {
    pub fn new(proportions: &[f64]) -> Self {
        // At least four planes, so that the commonest case has loops of a fixed length.
        let mut proportions: Vec<f32> = proportions.iter().map(|&share| share as f32).collect();
        let mut usual: Vec<u8> = proportions.iter().map(|&share| Self::encode(share).clamp(1, CERTAIN - 1)).collect();
        proportions.resize(proportions.len().max(4), 0.0);
        usual.resize(proportions.len(), 0);
        let table = |(&share, &usual): (&f32, &u8)| {
            let decode = |code: usize| (code * code) as f32 / (255.0 * 255.0);
            std::array::from_fn(|code| if code == usize::from(usual) { 0.0 } else { decode(code) - share })
        };
        Self { excess: proportions.iter().zip(&usual).map(table).collect(), usual, proportions }
    }

    #[inline(always)]
    pub fn encode(probability: f32) -> u8 {
        (probability.sqrt() * 255.0 + 0.5) as u8
    }

    #[inline(always)]
    pub fn decode(&self, facies: usize, code: u8) -> f32 {
        self.proportions[facies] + self.excess[facies][usize::from(code)]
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

    /// Whether anything in the chunk of this index differs from the proportions.
    #[inline(always)]
    pub fn informed(&self, index: usize) -> bool {
        self.slots[index / CHUNK] != 0
    }

    /// The codes of the chunk of this index: the first `count` planes, one for each facies.
    #[inline(always)]
    pub fn planes(&self, index: usize, count: usize) -> &[[u8; CHUNK]] {
        &self.pool[self.slots[index / CHUNK] as usize..][..count]
    }

    #[inline(always)]
    pub fn codes(&self, index: usize) -> impl Iterator<Item = u8> {
        self.planes(index, self.facies).iter().map(move |plane| plane[index % CHUNK])
    }

    #[inline(always)]
    pub fn probabilities(&self, index: usize) -> impl Iterator<Item = f32> {
        self.codes(index).enumerate().map(|(facies, code)| self.coding.decode(facies, code))
    }

    #[inline(always)]
    fn planes_mut(&mut self, index: usize) -> Result<&mut [[u8; CHUNK]]> {
        if !self.informed(index) {
            let (slot, count) = (self.pool.len(), self.coding.usual.len());
            let short = || Error::Memory { bytes: 2 * slot * CHUNK };
            self.pool.try_reserve(count).map_err(|_| short())?;
            self.pool.extend_from_within(..count);
            self.slots[index / CHUNK] = u32::try_from(slot).map_err(|_| short())?;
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
