//! What a stage's cells see of the data that its path has yet to reach.

use super::Path;
use crate::{MAX_FACIES, Result, Shape, Stop, ensure, filled};

/// For each cell and facies, the largest weight of any datum of that facies, in steps of [`ConditioningWeights::STEP`] of a logit.
///
/// The largest and not the sum, since the cells of one bed in a well say much the same thing.
pub struct ConditioningWeights {
    pub(super) shape: Shape,
    pub(super) facies: usize,
    strengths: Vec<u8>,
}

impl ConditioningWeights {
    pub const STEP: f32 = 0.0625;

    /// `data` are (z, y, x, facies) on the finest grid, where the stage's cells lie `spacing` apart from the origin.
    /// `kernel` is (facies, z, y, x), with odd sizes: the weight of a datum on the cells about it, on the finest grid.
    pub fn new(
        path: Path,
        shape: Shape,
        spacing: [u16; 3],
        data: &[[i64; 4]],
        (kernel, window): (&[u8], Shape),
        stop: &Stop,
    ) -> Result<Self> {
        let facies = kernel.len() / window.cells();
        let odd = window.sizes().iter().all(|size| size % 2 == 1);
        ensure((1..=MAX_FACIES).contains(&facies) && odd && !spacing.contains(&0), || {
            "a kernel needs odd sizes and a layer for each facies, and a spacing is at least 1".into()
        })?;
        let sound = |datum: &[i64; 4]| datum.iter().all(|v| v.unsigned_abs() < 1 << 40) && (datum[3] as usize) < facies;
        ensure(data.iter().all(sound), || "a datum has an impossible position or facies".into())?;
        let mut strengths = filled(shape.cells() * facies, 0u8)?;
        let (spacing, radius) = (spacing.map(i64::from), window.sizes().map(|size| size as i64 / 2));
        for datum in data {
            stop.check()?;
            let (code, on_grid) = (datum[3] as usize, (0..3).all(|axis| datum[axis] % spacing[axis] == 0));
            // Along one axis: each cell in range, its place in the kernel, and the steps from it to the datum.
            let along = |axis: usize| {
                let (at, radius, spacing) = (datum[axis], radius[axis], spacing[axis]);
                let first = (at - radius + spacing - 1).div_euclid(spacing).max(0);
                let last = (at + radius).div_euclid(spacing).min(shape.sizes()[axis] as i64 - 1);
                let steps = move |cell: i64| (at / spacing - cell) as i32;
                (first..=last).map(move |cell| (cell as usize, (cell * spacing - at + radius) as usize, steps(cell)))
            };
            let columns: Vec<_> = along(2).collect();
            for ((z, kz, dz), (y, ky, dy)) in along(0).flat_map(|z| along(1).map(move |y| (z, y))) {
                for &(x, kx, dx) in &columns {
                    let offered = kernel[code * window.cells() + window.index(kz, ky, kx)];
                    let strength = &mut strengths[shape.index(z, y, x) * facies + code];
                    if offered > *strength && !(on_grid && path.is_behind([dz, dy, dx])) {
                        *strength = offered;
                    }
                }
            }
        }
        Ok(Self { shape, facies, strengths })
    }

    #[inline(always)]
    pub(super) fn add_to(&self, logits: &mut [f32], cell: usize) {
        let strengths = &self.strengths[cell * self.facies..][..self.facies];
        logits.iter_mut().zip(strengths).for_each(|(logit, &strength)| *logit += f32::from(strength) * Self::STEP);
    }
}
