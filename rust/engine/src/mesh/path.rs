//! The unilateral path of section 2, and the buffer in which its rows lie end to end.

use super::Offset;
use crate::{Error, Result, Shape, ensure};

/// The order in which a stage visits its cells.
#[derive(Debug, Clone, Copy)]
pub struct Path {
    /// The axes, from the slowest to the fastest.
    order: [usize; 3],
    /// For each of (z, y, x), whether the path runs against it.
    falling: [bool; 3],
    /// If given, the cells at even positions along this axis come from a coarser stage, and the path takes the rest.
    halved: Option<usize>,
}

impl Path {
    pub fn new(order: [usize; 3], falling: [bool; 3], halved: Option<usize>) -> Result<Self> {
        ensure((0..3).all(|axis| order.contains(&axis)) && halved.is_none_or(|axis| axis < 3), || {
            format!("a path along the axes {order:?}, halving {halved:?}; use each of 0, 1 and 2 once")
        })?;
        Ok(Self { order, falling, halved })
    }

    pub(super) fn is_first(&self) -> bool {
        self.halved.is_none()
    }

    fn is_coarse(&self, offset: Offset) -> bool {
        self.halved.is_some_and(|axis| offset[axis] % 2 != 0)
    }

    /// Whether a neighbour has been drawn when the path reaches a cell.
    pub(super) fn is_behind(&self, offset: Offset) -> bool {
        let leading = self.order.into_iter().find(|&axis| offset[axis] != 0);
        self.is_coarse(offset) || leading.is_some_and(|axis| (offset[axis] < 0) != self.falling[axis])
    }

    /// Whether a neighbour is drawn in the same row of the path.
    pub(super) fn is_in_row(&self, offset: Offset) -> bool {
        !self.is_coarse(offset) && offset[self.order[0]] == 0 && offset[self.order[1]] == 0
    }
}

/// Where the cells of a grid lie in a buffer: those of the path in its order, then the coarser stage's likewise.
///
/// Unknown cells surround them, so that every neighbour is at a fixed distance in the buffer. A wrapped frame has
/// them only before the first cell: each row runs on into the next, so the sides of the grid are no edges at all.
pub(super) struct Frame {
    path: Path,
    shape: Shape,
    sizes: [usize; 3],
    strides: [isize; 3],
    origin: usize,
    half: usize,
    /// The place of the path's first cell.
    pub start: usize,
    pub len: usize,
}

/// Cells that follow each other in the buffer from `place`, and lie `step` apart in the grid from `cell`.
pub(super) struct Row {
    pub place: usize,
    pub cell: usize,
    pub step: isize,
    pub len: usize,
}

impl Row {
    #[inline(always)]
    pub fn cell(&self, at: usize) -> usize {
        self.cell.wrapping_add_signed(at as isize * self.step)
    }
}

impl Frame {
    pub fn new(path: Path, shape: Shape, mut reach: [usize; 3], wrapped: bool) -> Result<Self> {
        let mut sizes = shape.sizes();
        if let Some(axis) = path.halved {
            (sizes[axis], reach[axis]) = (sizes[axis].div_ceil(2), reach[axis].div_ceil(2));
        }
        ensure(!wrapped || (path.is_first() && path.order[1..].iter().all(|&a| sizes[a] > 2 * reach[a])), || {
            "only a first stage wraps, on a grid that is wider than its neighbourhood".into()
        })?;
        let (mut strides, mut stride, mut start, mut turned) = ([0; 3], 1usize, 0, 0);
        for axis in path.order.into_iter().rev() {
            strides[axis] = if path.falling[axis] { -(stride as isize) } else { stride as isize };
            start += reach[axis] * stride;
            turned += if path.falling[axis] { (sizes[axis] - 1) * stride } else { 0 };
            let padded = sizes[axis] + if wrapped { 0 } else { 2 * reach[axis] };
            stride = stride.checked_mul(padded).ok_or(Error::Memory { bytes: usize::MAX })?;
        }
        let half = stride + if wrapped { start } else { 0 };
        let len = if path.is_first() { half } else { 2 * half };
        Ok(Self { path, shape, sizes, strides, origin: start + turned, half, start, len })
    }

    /// The distance in the buffer from a cell of the path to its neighbour.
    pub fn lag(&self, offset: Offset) -> isize {
        let mut steps = offset.map(|step| step as isize);
        if let Some(axis) = self.path.halved {
            steps[axis] = (steps[axis] + 1).div_euclid(2);
        }
        let within: isize = steps.iter().zip(self.strides).map(|(step, stride)| step * stride).sum();
        within + if self.path.is_coarse(offset) { self.half as isize } else { 0 }
    }

    /// The rows of the path in their order, or with `coarse` those of the coarser stage.
    pub fn rows(&self, coarse: bool) -> impl Iterator<Item = Row> {
        let (mut counts, mut first) = (self.sizes, 0);
        let mut steps = [self.shape.ny * self.shape.nx, self.shape.nx, 1];
        match self.path.halved {
            Some(axis) if coarse => steps[axis] *= 2,
            Some(axis) => {
                (counts[axis], first, steps[axis]) = (self.shape.sizes()[axis] / 2, steps[axis], 2 * steps[axis])
            }
            None if coarse => counts = [0; 3],
            None => {}
        }
        let Path { order: [slow, middle, fast], falling, .. } = self.path;
        let rows = if counts[fast] == 0 { 0 } else { counts[slow] * counts[middle] };
        (0..rows).map(move |row| {
            let (mut place, mut cell) = (self.origin + if coarse { self.half } else { 0 }, first);
            for (axis, taken) in [(slow, row / counts[middle]), (middle, row % counts[middle]), (fast, 0)] {
                let position = if falling[axis] { counts[axis] - 1 - taken } else { taken };
                place = place.wrapping_add_signed(position as isize * self.strides[axis]);
                cell += position * steps[axis];
            }
            Row { place, cell, step: steps[fast] as isize * self.strides[fast].signum(), len: counts[fast] }
        })
    }
}
