//! A grid inside a margin, so that a cell's neighbour at any lag is one addition away.

use crate::{MISSING, Result, Shape, ensure, filled};

/// A mark holds the facies in its low six bits, and above them whether the cell is known or absent.
pub const FACIES_BITS: u8 = 63;
pub const KNOWN: u8 = 64;
pub const ABSENT: u8 = 128;

/// The margin is absent or, with wrapped edges, repeats the opposite side.
pub struct Canvas {
    pub marks: Vec<u8>,
    layout: Layout,
}

#[derive(Debug, Clone, Copy)]
pub struct Layout {
    shape: Shape,
    reach: [usize; 3],
    strides: [usize; 3],
    len: usize,
    wrap: bool,
}

impl Layout {
    /// `reach` must be less than the shape on every axis.
    pub fn new(shape: Shape, reach: [usize; 3], wrap: bool) -> Result<Self> {
        // Without wrapping, the margin before a row also serves as the one after the row before it.
        let [nz, ny, nx] = [0, 1, 2].map(|axis| shape.sizes()[axis] + reach[axis] * (1 + usize::from(wrap)));
        let strides = [ny * nx, nx, 1];
        let len = nz * ny * nx + (0..3).map(|axis| reach[axis] * strides[axis]).sum::<usize>();
        ensure(len <= u32::MAX as usize, || "the grid with its lags is too large; use shorter lags".into())?;
        Ok(Self { shape, reach, strides, len, wrap })
    }

    pub fn offset(&self, lag: [isize; 3]) -> isize {
        (0..3).map(|axis| lag[axis] * self.strides[axis] as isize).sum()
    }

    pub fn place(&self, cell: usize) -> usize {
        let position = self.shape.position(cell);
        (0..3).map(|axis| (position[axis] + self.reach[axis]) * self.strides[axis]).sum()
    }

    /// The places of all cells, in the grid's order.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let nx = self.shape.nx;
        (0..self.shape.cells()).step_by(nx).map(|cell| self.place(cell)).flat_map(move |first| first..first + nx)
    }

    /// The offsets of the cells that share a face with one.
    pub fn faces(&self) -> Vec<isize> {
        let axes = (0..3).filter(|&axis| self.reach[axis] > 0);
        axes.flat_map(|axis| [self.strides[axis] as isize, -(self.strides[axis] as isize)]).collect()
    }
}

impl Canvas {
    pub fn new(layout: Layout, cells: &[u8], known: &[u8]) -> Result<Self> {
        let mut canvas = Self { marks: filled(layout.len, ABSENT)?, layout };
        for ((place, &code), &datum) in layout.places().zip(cells).zip(known) {
            if code != MISSING {
                canvas.set(place, if datum == MISSING { code } else { code | KNOWN });
            }
        }
        Ok(canvas)
    }

    #[inline]
    pub fn set(&mut self, place: usize, mark: u8) {
        self.marks[place] = mark;
        if self.layout.wrap {
            self.repeat(place, 0, mark);
        }
    }

    /// Copies a mark into the margins of `first_axis` and of the axes after it.
    fn repeat(&mut self, place: usize, first_axis: usize, mark: u8) {
        let Layout { shape, reach, strides, .. } = self.layout;
        for axis in (first_axis..3).filter(|&axis| reach[axis] > 0) {
            let (size, reach) = (shape.sizes()[axis], reach[axis]);
            let position = place / strides[axis] % (size + 2 * reach);
            let after = (position < 2 * reach).then(|| place + size * strides[axis]);
            let before = (position >= size).then(|| place - size * strides[axis]);
            for copy in after.into_iter().chain(before) {
                self.marks[copy] = mark;
                self.repeat(copy, axis + 1, mark);
            }
        }
    }

    pub fn cells(&self) -> Result<Vec<u8>> {
        let mut cells = filled(self.layout.shape.cells(), MISSING)?;
        for (code, place) in cells.iter_mut().zip(self.layout.places()) {
            if self.marks[place] != ABSENT {
                *code = self.marks[place] & FACIES_BITS;
            }
        }
        Ok(cells)
    }
}
