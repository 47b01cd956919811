//! The coupled Markov chain (Elfeki & Dekking 2001).
//!
//! The axes here are the sweep's: a [`Shape`] counts sections, the rows of a section in the order of drawing, and
//! the cells of a row. Python turns the grid to match, and supplies every matrix.

mod calibration;
mod nearest_data;
mod row;
mod rule;
mod sweep;

pub use calibration::{Targets, balanced_factors};
pub use nearest_data::{Direction, NearestDataSpec};

use crate::{Result, Shape, Stop, check_codes, ensure};
use sweep::Sweep;

/// Rules for each panel: of a section's first row, of a row drawn forward, and of one drawn backward.
pub const ROW_KINDS: usize = 3;

/// Matrices in each rule; see [`Spec::rules`].
pub const RULE_MATRICES: usize = 4;

/// A model on one grid. Matrices are K x K in C order, and rows are "from".
#[derive(Debug, Clone)]
pub struct Spec<'a> {
    pub shape: Shape,
    pub facies: usize,
    pub hard: &'a [u8],
    /// For each cell of a row, the panel whose rules hold there.
    pub panels: &'a [u8],
    /// (panel, kind of row, matrix, K, K). The matrices are the two factors of Eq. 17, from the cell before and from
    /// the cell above; the chain along the row, for Eq. 21; and the law of a row's first cell, given the one above.
    pub rules: &'a [f64],
    /// A third factor, from the cell in the section before.
    pub across: Option<&'a [f64]>,
    /// The share of a section's random numbers that the next section draws anew.
    pub refresh: f64,
    /// Eq. 24 if true, else Eq. 21.
    pub exact: bool,
    pub nearest_data: Vec<NearestDataSpec<'a>>,
}

impl Spec<'_> {
    fn panel_count(&self) -> usize {
        self.panels.iter().max().map_or(0, |&last| usize::from(last) + 1)
    }

    fn check(&self) -> Result<()> {
        check_codes(self.hard, self.shape, self.facies)?;
        ensure(self.panels.len() == self.shape.nx, || "each cell of a row needs a panel".into())?;
        let matrix = self.facies * self.facies;
        check_weights(self.rules, self.panel_count() * ROW_KINDS * RULE_MATRICES * matrix, "rules")?;
        self.across.map_or(Ok(()), |across| check_weights(across, matrix, "across"))?;
        ensure((0.0..=1.0).contains(&self.refresh), || format!("refresh is {}; give 0 to 1", self.refresh))
    }
}

fn check_weights(values: &[f64], count: usize, name: &str) -> Result<()> {
    ensure(values.len() == count, || format!("{name} holds {} numbers; give {count}", values.len()))?;
    ensure(values.iter().all(|value| (0.0..=1.0).contains(value)), || format!("{name} must hold numbers from 0 to 1"))
}

/// One realization.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Drawn {
    pub cells: Vec<u8>,
    /// Cells that took a contact which the matrices forbid, since nothing else was possible.
    pub impossible: u64,
}

/// A model set up for one grid and its data.
pub trait Plan: Send + Sync {
    /// `backward` tells for each row whether it is drawn from its last cell to its first.
    fn draw(&self, seed: u64, backward: &[bool], stop: &Stop) -> Result<Drawn>;
}

/// Vectors over the facies are padded to a fixed width, which lets the compiler unroll and vectorise their loops.
pub fn plan(spec: &Spec, stop: &Stop) -> Result<Box<dyn Plan>> {
    spec.check()?;
    Ok(match spec.facies {
        0..=4 => Box::new(Sweep::<4>::new(spec, stop)?),
        5..=8 => Box::new(Sweep::<8>::new(spec, stop)?),
        9..=16 => Box::new(Sweep::<16>::new(spec, stop)?),
        _ => Box::new(Sweep::<{ crate::MAX_FACIES }>::new(spec, stop)?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MISSING;

    /// One row of two facies under the chain `along`.
    fn draw_row(along: [f64; 4], hard: &[u8]) -> Result<Drawn> {
        let rules = [along, [1.0; 4], along, [0.5; 4]].concat().repeat(ROW_KINDS);
        let (shape, panels) = (Shape::new([1, 1, hard.len()])?, &vec![0; hard.len()]);
        let spec = Spec {
            shape,
            facies: 2,
            hard,
            panels,
            rules: &rules,
            across: None,
            refresh: 1.0,
            exact: true,
            nearest_data: vec![],
        };
        plan(&spec, &Stop::default())?.draw(1, &[false], &Stop::default())
    }

    #[test]
    fn a_far_well_sets_the_phase_of_an_alternating_chain() {
        let mut hard = vec![MISSING; 100_001];
        hard[100_000] = 1;
        let drawn = draw_row([0.0, 1.0, 1.0, 0.0], &hard).unwrap();
        assert_eq!((drawn.cells[0], drawn.impossible), (1, 0));
    }

    #[test]
    fn wells_that_no_path_joins_cost_one_cell() {
        let drawn = draw_row([1.0, 0.0, 0.5, 0.5], &[0, MISSING, MISSING, 1]).unwrap();
        assert_eq!((drawn.cells[0], drawn.cells[3], drawn.impossible), (0, 1, 1));
    }

    #[test]
    fn weights_that_are_not_numbers_are_refused() {
        assert!(draw_row([f64::NAN; 4], &[MISSING]).is_err());
    }
}
