//! The size of a grid, and the codes in its cells.

use crate::{Result, ensure};

/// The code of a cell that is unknown or inactive.
pub const MISSING: u8 = 255;

/// The most facies that a model may have.
pub const MAX_FACIES: usize = 64;

/// Cells along each axis: at least one, and with a product that cannot overflow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    pub nz: usize,
    pub ny: usize,
    pub nx: usize,
}

impl Shape {
    pub fn new([nz, ny, nx]: [usize; 3]) -> Result<Self> {
        let cells = nz.checked_mul(ny).and_then(|rows| rows.checked_mul(nx));
        ensure(cells.is_some_and(|cells| (1..=i32::MAX as usize).contains(&cells)), || {
            format!("a grid of {nx} x {ny} x {nz} cells is not possible; it needs 1 to {} cells", i32::MAX)
        })?;
        Ok(Self { nz, ny, nx })
    }

    pub fn sizes(self) -> [usize; 3] {
        [self.nz, self.ny, self.nx]
    }

    pub fn cells(self) -> usize {
        self.nz * self.ny * self.nx
    }

    pub fn index(self, z: usize, y: usize, x: usize) -> usize {
        (z * self.ny + y) * self.nx + x
    }

    pub fn position(self, index: usize) -> [usize; 3] {
        [index / (self.nx * self.ny), index / self.nx % self.ny, index % self.nx]
    }
}

/// Checks that `cells` fills the grid with codes below `facies`, or [`MISSING`].
pub fn check_codes(cells: &[u8], shape: Shape, facies: usize) -> Result<()> {
    ensure((1..=MAX_FACIES).contains(&facies), || format!("{facies} facies; a model has 1 to {MAX_FACIES}"))?;
    ensure(cells.len() == shape.cells(), || format!("{} values for a grid of {} cells", cells.len(), shape.cells()))?;
    // MISSING wraps to 0, which leaves a plain maximum that the compiler vectorises.
    let needed = cells.iter().map(|code| code.wrapping_add(1)).max().unwrap_or(0);
    ensure(usize::from(needed) <= facies, || format!("a cell holds code {}, but there are {facies} facies", needed - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn empty_and_overflowing_grids_are_refused() {
        assert!(Shape::new([0, 1, 1]).is_err());
        assert!(Shape::new([usize::MAX, 2, 1]).is_err());
    }

    #[test]
    fn position_undoes_index() {
        let shape = Shape::new([3, 4, 5]).unwrap();
        assert_eq!(shape.position(shape.index(2, 1, 3)), [2, 1, 3]);
    }

    #[test]
    fn only_known_codes_and_missing_pass() {
        let shape = Shape::new([1, 1, 3]).unwrap();
        assert!(check_codes(&[0, 1, MISSING], shape, 2).is_ok());
        assert!(check_codes(&[0, 2, MISSING], shape, 2).is_err());
    }
}
