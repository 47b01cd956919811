//! The deterministic steps of a field, laid open so that the oracle can check them exactly.

use std::sync::OnceLock;

use super::Field;
use super::frame::Offset;
use super::quench::{Objective, Proportions, Quench};
use crate::{Error, MISSING, Result, Stop, Threads, check_codes, ensure, filled};

impl Field {
    /// Each cell's probabilities given the hard data, as (z, y, x, K).
    pub fn probabilities(&self) -> Result<Vec<f32>> {
        let mut values = filled(self.shape().cells() * self.site.facies, 0.0)?;
        let indices = self.site.layout.rows().flat_map(|start| start..start + self.shape().nx);
        values
            .iter_mut()
            .zip(indices.flat_map(|index| self.site.probabilities(index)))
            .for_each(|(to, from)| *to = from);
        Ok(values)
    }

    /// Quenches the first frame of a whole grid, however small, to the model's proportions.
    pub fn quench(
        &self,
        cells: &[u8],
        sweeps: usize,
        seed: u64,
        stop: &Stop,
    ) -> Result<(Vec<u8>, Vec<Offset>, Objective)> {
        let (site, shape) = (&self.site, self.shape());
        check_codes(cells, shape, site.facies)?;
        ensure(!cells.contains(&MISSING) && sweeps <= 1000, || {
            "give every cell a facies, and at most 1000 sweeps".into()
        })?;
        let mut stored = filled(site.layout.len(), MISSING)?;
        for (start, row) in site.layout.rows().zip(cells.chunks_exact(shape.nx)) {
            stored[start..start + shape.nx].copy_from_slice(row);
        }
        site.blank(&mut stored);
        let nothing = || Error::Input("there is nothing to quench".into());
        let goal = self.steps.last().and_then(|step| step.goals.first()).ok_or_else(nothing)?;
        let (census, threads) = (&OnceLock::new(), &Threads::new(1)?);
        let quench =
            Quench { site, goal, census, proportions: Proportions::Forced, sweeps, least_cells: 0.0, threads, stop };
        let quenched = quench.run(&mut stored, seed)?.ok_or_else(nothing)?;
        Ok((site.layout.compact(stored), goal.lags.clone(), quenched.objective))
    }
}
