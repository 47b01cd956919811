//! Drawing one row: a pass back from its data, then a pass forward through its cells.

use super::lookout::Lookout;
use super::rule::{Rule, Vector, product, rescaled};
use crate::{MISSING, Result, Stop};

const CELLS_BETWEEN_CHECKS: usize = 1024;

/// A row and all that bears on it. The slices run along rising x, whichever way the row is drawn.
pub struct Row<'a, const W: usize> {
    /// The index in the grid of the row's cell at the lowest x.
    pub start: usize,
    pub backward: bool,
    pub exact: bool,
    /// Of the whole grid.
    pub hard: &'a [u8],
    pub lookouts: &'a [Lookout<W>],
    pub rules: &'a [Rule<W>],
    pub panels: &'a [u8],
    pub contexts: &'a [u16],
    pub uniforms: &'a [f64],
}

impl<const W: usize> Row<'_, W> {
    #[inline(always)]
    fn position(&self, turn: usize) -> usize {
        if self.backward { self.panels.len() - 1 - turn } else { turn }
    }

    #[inline(always)]
    fn rule(&self, x: usize) -> &Rule<W> {
        &self.rules[usize::from(self.panels[x])]
    }

    fn own<'a>(&self, grid: &'a [u8]) -> &'a [u8] {
        &grid[self.start..][..self.panels.len()]
    }

    /// How many cells, in the order of drawing, lie at or before the last one that holds or sees data.
    pub fn informed(&self) -> usize {
        let count = |values: &[u8], none: u8| {
            // A fold vectorises where a search does not, and most rows of most lookouts are empty.
            if values.iter().fold(0, |any, value| any | (value ^ none)) == 0 {
                0
            } else if self.backward {
                values.len() - values.iter().take_while(|&&value| value == none).count()
            } else {
                values.len() - values.iter().rev().take_while(|&&value| value == none).count()
            }
        };
        let seen = self.lookouts.iter().map(|lookout| count(self.own(lookout.distances()), 0));
        seen.fold(count(self.own(self.hard), MISSING), usize::max)
    }

    /// For each informed cell and each facies, the likelihood of the data from there to the next known cell.
    ///
    /// This is the last column of the matrix product in Eq. 24, built from the right, so the cost is linear.
    pub fn look_ahead(&self, likelihoods: &mut [Vector<W>], stop: &Stop) -> Result<()> {
        let mut ahead = [1.0; W];
        for (turn, stored) in likelihoods.iter_mut().enumerate().rev() {
            if turn % CELLS_BETWEEN_CHECKS == 0 {
                stop.check()?;
            }
            let x = self.position(turn);
            let known = usize::from(self.hard[self.start + x]);
            if known < W {
                ahead = std::array::from_fn(|k| f64::from(k == known));
            }
            for lookout in self.lookouts {
                if let Some(seen) = lookout.likelihood(self.start + x, usize::from(self.panels[x]), self.hard) {
                    ahead = rescaled(&product(&ahead, seen)).unwrap_or(ahead);
                }
            }
            *stored = ahead;
            ahead = self.rule(x).step_back(self.exact.then(|| usize::from(self.contexts[x])), &ahead);
        }
        Ok(())
    }

    /// Fills `cells`, and counts those with a forbidden contact. A contact of two known cells is the data's own.
    pub fn fill(
        &self,
        likelihoods: &[Vector<W>],
        outside_known: impl Fn(usize) -> bool,
        cells: &mut [u8],
        stop: &Stop,
    ) -> Result<u64> {
        let hard = self.own(self.hard);
        let (mut before, mut impossible) = (None, 0);
        for turn in 0..cells.len() {
            if turn % CELLS_BETWEEN_CHECKS == 0 {
                stop.check()?;
            }
            let x = self.position(turn);
            let (rule, context) = (self.rule(x), usize::from(self.contexts[x]));
            let facies = match likelihoods.get(turn) {
                None => rule.pick_freely(before, context, self.uniforms[x]),
                Some(ahead) if hard[x] == MISSING => rule.pick(before, context, ahead, self.uniforms[x]),
                Some(_) => usize::from(hard[x]),
            };
            let (by_row, by_outside) = rule.forbids(before, context, facies);
            if by_row | by_outside {
                let by_drawn = by_row && hard[self.position(turn - 1)] == MISSING || by_outside && !outside_known(x);
                impossible += u64::from(hard[x] == MISSING || by_drawn);
            }
            cells[x] = facies as u8;
            before = Some(facies);
        }
        Ok(impossible)
    }
}
