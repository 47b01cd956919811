//! How offsets between cells become lags along the chains.

use nalgebra::{Matrix3, Vector3};

use super::transitions::Lag;
use crate::{Error, Result};

/// Cells along (z, y, x).
pub type Offset = [isize; 3];

/// One orientation of the chains on the grid.
#[derive(Debug, Clone)]
pub struct Frame {
    to_lag: Matrix3<f64>,
    /// To lags in units of each chain's scale, in which the field is about isotropic.
    to_scaled: Matrix3<f64>,
    from_scaled: Matrix3<f64>,
}

impl Frame {
    /// `rows` take an offset (z, y, x) to a lag (x, y, z). A step in z must stay a step along the z chain.
    pub fn new(rows: &[f64; 9], scales: Lag) -> Result<Self> {
        let to_lag = Matrix3::from_row_slice(rows);
        let to_scaled = Matrix3::from_fn(|axis, column| to_lag[(axis, column)] / scales[axis]);
        let moderate = |matrix: &Matrix3<f64>| matrix.iter().all(|value| value.abs() < 1e15);
        let upright = rows[0] == 0.0 && rows[3] == 0.0 && rows[6] > 0.0;
        match to_scaled.try_inverse() {
            Some(from_scaled) if upright && moderate(&to_scaled) && moderate(&from_scaled) => {
                Ok(Self { to_lag, to_scaled, from_scaled })
            }
            _ => Err(Error::Input(format!(
                "the cells {rows:?} are out of all proportion to the chains' scales {scales:?}; use one unit for both"
            ))),
        }
    }

    pub fn lag(&self, offset: Offset) -> Lag {
        (self.to_lag * Vector3::from(offset.map(|cells| cells as f64))).into()
    }

    pub fn scaled(&self, offset: Offset) -> Lag {
        (self.to_scaled * Vector3::from(offset.map(|cells| cells as f64))).into()
    }

    /// The length of an offset in scales, rounded so that offsets alike by symmetry tie exactly.
    pub fn distance(&self, offset: Offset) -> f32 {
        self.scaled(offset).iter().map(|part| part * part).sum::<f64>().sqrt() as f32
    }

    /// The offset, in fractions of cells, of a lag given in scales.
    pub fn offset(&self, scaled: Lag) -> [f64; 3] {
        (self.from_scaled * Vector3::from(scaled)).into()
    }
}

pub fn unit(axis: usize, length: isize) -> Offset {
    std::array::from_fn(|other| if other == axis { length } else { 0 })
}
