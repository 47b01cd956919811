//! Grids stored with a margin, so that a lag is one fixed distance in memory and needs no test for the edge.

use super::frame::Offset;
use crate::{Result, Shape, ensure};

/// Cells that are handled together, one to a bit of a `u32`.
pub const CHUNK: usize = 32;

/// Bytes after the margin, so that a few whole chunks can be read from any cell on.
pub const SLACK: usize = 3 * CHUNK;

#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub shape: Shape,
    pub pitch: [usize; 3],
    /// The index of the first cell, at the start of a chunk.
    pub first: usize,
    /// The chunks from `first` on that hold all the cells.
    pub chunks: usize,
}

impl Layout {
    /// No offset of up to `margin` cells on each axis leads from one cell to a wrong one, or out of the store.
    pub fn new(shape: Shape, margin: [usize; 3]) -> Result<Self> {
        let row = shape.nx + margin[2];
        let pitch = [(shape.ny + margin[1]) * row, row, 1];
        let first = (margin[0] * pitch[0] + margin[1] * row + margin[2]).next_multiple_of(CHUNK);
        let layout = Self { shape, pitch, first, chunks: (shape.nz * pitch[0]).div_ceil(CHUNK) };
        ensure(layout.len() <= u32::MAX as usize, || format!("{} cells are too many for a field", shape.cells()))?;
        Ok(layout)
    }

    pub fn len(&self) -> usize {
        2 * self.first + self.chunks * CHUNK + SLACK
    }

    pub fn index(&self, [z, y, x]: [usize; 3]) -> usize {
        self.first + z * self.pitch[0] + y * self.pitch[1] + x
    }

    pub fn position(&self, index: usize) -> [usize; 3] {
        let (within, [layer, row, _]) = (index - self.first, self.pitch);
        [within / layer, within % layer / row, within % row]
    }

    pub fn shift(&self, offset: Offset) -> isize {
        (0..3).map(|axis| offset[axis] * self.pitch[axis] as isize).sum()
    }

    /// Where each row starts, in (z, y) order.
    pub fn rows(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let layout = *self;
        (0..layout.shape.nz).flat_map(move |z| (0..layout.shape.ny).map(move |y| layout.index([z, y, 0])))
    }

    /// Drops the margin in place.
    pub fn compact(&self, mut cells: Vec<u8>) -> Vec<u8> {
        let width = self.shape.nx;
        for (row, start) in self.rows().enumerate() {
            cells.copy_within(start..start + width, row * width);
        }
        cells.truncate(self.shape.cells());
        cells.shrink_to_fit();
        cells
    }
}

/// A bit for each index of a layout.
#[derive(Debug, Clone)]
pub struct Bits(pub Vec<u32>);

impl Bits {
    pub fn new(layout: &Layout) -> Result<Self> {
        Ok(Self(crate::filled(layout.len() / CHUNK + 1, 0)?))
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> bool {
        self.0[index / CHUNK] >> (index % CHUNK) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, value: bool) {
        self.0[index / CHUNK] |= u32::from(value) << (index % CHUNK);
    }

    /// Sets `count` bits from `start` on.
    pub fn set_run(&mut self, start: usize, count: usize) {
        let (mut index, end) = (start, start + count);
        while index < end {
            let length = (CHUNK - index % CHUNK).min(end - index);
            self.0[index / CHUNK] |= (u32::MAX >> (CHUNK - length)) << (index % CHUNK);
            index += length;
        }
    }

    /// The bits of the chunk that starts at any index.
    #[inline(always)]
    pub fn window(&self, index: usize) -> u32 {
        let both = u64::from(self.0[index / CHUNK]) | u64::from(self.0[index / CHUNK + 1]) << CHUNK;
        (both >> (index % CHUNK)) as u32
    }
}

/// The positions of a mask's set bits.
#[inline(always)]
pub fn lanes(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_spans_two_words() {
        let mut bits = Bits(vec![0; 4]);
        bits.set_run(30, 40);
        assert_eq!((bits.window(28), bits.window(60)), (!0b11, 0x3ff));
    }
}
