//! A box of cells, and the patterns that it finds in a grid.

use rand::Rng;
use rustc_hash::FxHashMap;

use crate::{MISSING, Result, Shape, Stop, check_codes, ensure, filled, generator};

/// The key of a window that reaches outside the grid, or holds a missing cell.
pub(super) const BROKEN: u64 = u64::MAX;
const MOST_CELLS: usize = 4096;
const MOST_PATTERN_BYTES: usize = 1 << 30;

/// `size` cells along (z, y, x), `stride` cells apart. Its cells are listed with x varying fastest.
#[derive(Debug, Clone, Copy)]
pub struct Window {
    size: [usize; 3],
    stride: [usize; 3],
}

impl Window {
    pub fn new(size: [usize; 3], stride: [usize; 3]) -> Result<Self> {
        let cells = size.iter().try_fold(1usize, |cells, &side| cells.checked_mul(side));
        ensure(cells.is_some_and(|cells| (1..=MOST_CELLS).contains(&cells)), || {
            format!("a window of {size:?} is not possible; it needs 1 to {MOST_CELLS} cells")
        })?;
        ensure(stride.iter().all(|step| (1..=1 << 30).contains(step)), || format!("a stride of {stride:?}"))?;
        Ok(Self { size, stride })
    }

    pub fn cells(&self) -> usize {
        self.size.iter().product()
    }

    /// How far each of its cells lies from the first, in a grid that it must fit.
    pub(super) fn offsets(&self, shape: Shape) -> Result<Vec<usize>> {
        let fits = (0..3).all(|axis| self.span(axis) < shape.sizes()[axis]);
        ensure(fits, || format!("{self:?} does not fit in a grid of {:?}", shape.sizes()))?;
        let (own, [dz, dy, dx]) = (Shape::new(self.size)?, self.stride);
        Ok((0..own.cells())
            .map(|cell| own.position(cell))
            .map(|[z, y, x]| shape.index(z * dz, y * dy, x * dx))
            .collect())
    }

    fn span(&self, axis: usize) -> usize {
        (self.size[axis] - 1) * self.stride[axis]
    }

    /// The number of classes, if 64 bits can count them.
    pub(super) fn classes(&self, facies: usize) -> Option<u64> {
        (facies as u64).checked_pow(self.cells() as u32)
    }

    /// A pattern's key is the sum of its codes times these, so one cell's change is one addition.
    ///
    /// It is the class number while that fits in 64 bits. Beyond, the digits are random, and two given patterns share
    /// a key with a chance under 1 in 10^17.
    pub(super) fn digits(&self, facies: usize) -> Vec<u64> {
        let (mut random, exact) = (generator(0, 0), self.classes(facies).is_some());
        (0..self.cells() as u32).map(|n| if exact { (facies as u64).pow(n) } else { random.next_u64() }).collect()
    }

    /// The key of the window that ends at each cell, followed by [`BROKEN`] as far as a window reaches.
    ///
    /// So the windows that hold a cell lie at its index plus the offsets, with no test for edges: a step over an
    /// edge lands where a window would start outside the grid.
    pub(super) fn keys(&self, cells: &[u8], shape: Shape, facies: usize, stop: &Stop) -> Result<Vec<u64>> {
        let (offsets, digits) = (self.offsets(shape)?, self.digits(facies));
        let reach = offsets[offsets.len() - 1];
        let mut keys = filled(cells.len() + reach, BROKEN)?;
        let [nz, ny, nx] = [0, 1, 2].map(|axis| shape.sizes()[axis] - self.span(axis));
        for row in (0..nz).flat_map(|z| (0..ny).map(move |y| shape.index(z, y, 0))) {
            for first in row..row + nx {
                stop.check()?;
                let key = offsets.iter().zip(&digits).try_fold(0u64, |key, (offset, digit)| {
                    let code = cells[first + offset];
                    (code != MISSING).then(|| key.wrapping_add(digit.wrapping_mul(code.into())))
                });
                keys[first + reach] = key.unwrap_or(BROKEN);
            }
        }
        Ok(keys)
    }

    /// The different patterns of an image, one after another in the order of their first finding, and their counts.
    pub fn count(&self, image: &[u8], shape: Shape, facies: usize, stop: &Stop) -> Result<(Vec<u8>, Vec<u64>)> {
        check_codes(image, shape, facies)?;
        let offsets = self.offsets(shape)?;
        let reach = offsets[offsets.len() - 1];
        let (mut found, mut patterns, mut counts) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (last, key) in self.keys(image, shape, facies, stop)?.into_iter().enumerate().filter(|it| it.1 != BROKEN) {
            stop.check()?;
            let index = *found.entry(key).or_insert(counts.len());
            if index == counts.len() {
                ensure(patterns.len() < MOST_PATTERN_BYTES, || {
                    format!("the image has over {index} different patterns, 1 GB of them; use a smaller window")
                })?;
                patterns.extend(offsets.iter().map(|offset| image[last - reach + offset]));
                counts.push(0);
            }
            counts[index] += 1;
        }
        Ok((patterns, counts))
    }
}
