//! Drawing one row: a pass back from its data, then a pass forward through its cells.

use std::ops::Range;

use super::nearest_data::NearestData;
use super::rule::{Rule, Vector, product, rescaled};
use crate::{MISSING, Result, Stop};

const CELLS_BETWEEN_CHECKS: usize = 1024;
const CELLS_BETWEEN_RESCALINGS: usize = 16;

/// A row and all that bears on it. Its own slices run in the order of drawing, and a "turn" indexes them.
pub struct Row<'a, const W: usize> {
    /// The index in the grid of the row's cell at the lowest x.
    pub start: usize,
    pub backward: bool,
    pub exact: bool,
    /// Of the whole grid.
    pub hard: &'a [u8],
    /// The starts of the rows whose cells make up the contexts.
    pub neighbours: [Option<usize>; 2],
    pub nearest_data: &'a [NearestData<W>],
    pub rules: &'a [Rule<W>],
    pub known: &'a [u8],
    pub panels: &'a [u8],
    pub contexts: &'a [u16],
    pub uniforms: &'a [f64],
}

fn blocks(turns: Range<usize>) -> impl DoubleEndedIterator<Item = Range<usize>> {
    let end = turns.end;
    turns.step_by(CELLS_BETWEEN_CHECKS).map(move |start| start..end.min(start + CELLS_BETWEEN_CHECKS))
}

impl<const W: usize> Row<'_, W> {
    #[inline(always)]
    fn position(&self, turn: usize) -> usize {
        if self.backward { self.panels.len() - 1 - turn } else { turn }
    }

    #[inline(always)]
    fn rule(&self, turn: usize) -> &Rule<W> {
        &self.rules[usize::from(self.panels[turn])]
    }

    /// How many cells, in the order of drawing, lie at or before the last one that holds or sees data.
    pub fn informed(&self) -> usize {
        let count = |grid: &[u8], none: u8| {
            let values = &grid[self.start..][..self.panels.len()];
            // A fold vectorises where a search does not, and most rows have no data in most directions.
            if values.iter().fold(0, |any, value| any | (value ^ none)) == 0 {
                0
            } else if self.backward {
                values.len() - values.iter().take_while(|&&value| value == none).count()
            } else {
                values.len() - values.iter().rev().take_while(|&&value| value == none).count()
            }
        };
        let seen = self.nearest_data.iter().map(|nearest| count(nearest.distances(), 0));
        seen.fold(count(self.hard, MISSING), usize::max)
    }

    /// For each informed cell and each facies, the likelihood of the data from there to the next known cell.
    ///
    /// This is the last column of the matrix product in Eq. 24, built from the right, so the cost is linear.
    #[inline(always)]
    pub fn look_ahead(&self, likelihoods: &mut [Vector<W>], stop: &Stop) -> Result<()> {
        let mut ahead = [1.0; W];
        for block in blocks(0..likelihoods.len()).rev() {
            stop.check()?;
            for turn in block.rev() {
                let known = usize::from(self.known[turn]);
                if known < W {
                    ahead = std::array::from_fn(|k| f64::from(k == known));
                }
                for nearest in self.nearest_data {
                    let cell = self.start + self.position(turn);
                    if let Some(seen) = nearest.likelihood(cell, usize::from(self.panels[turn]), self.hard) {
                        ahead = rescaled(&product(&ahead, seen)).unwrap_or(ahead);
                    }
                }
                if turn % CELLS_BETWEEN_RESCALINGS == 0 {
                    ahead = rescaled(&ahead).unwrap_or(ahead);
                }
                likelihoods[turn] = ahead;
                let context = self.exact.then_some(usize::from(self.contexts[turn]));
                ahead = self.rule(turn).step_back(context, &ahead, &likelihoods[turn]);
            }
        }
        Ok(())
    }

    /// Fills `cells`, and counts those with a forbidden contact.
    #[inline(always)]
    pub fn fill(&self, likelihoods: &[Vector<W>], cells: &mut [u8], stop: &Stop) -> Result<u64> {
        let mut impossible = 0;
        let mut facies = self.choose(0, None, likelihoods.first().unwrap_or(&[1.0; W]), &mut impossible);
        cells[0] = facies as u8;
        for block in blocks(1..likelihoods.len()) {
            stop.check()?;
            for turn in block {
                let (context, ahead) = (usize::from(self.contexts[turn]), &likelihoods[turn]);
                if !self.rule(turn).repeats(facies, context, ahead, self.uniforms[turn]) {
                    facies = self.choose(turn, Some(facies), ahead, &mut impossible);
                }
                cells[turn] = facies as u8;
            }
        }
        for block in blocks(likelihoods.len().max(1)..cells.len()) {
            stop.check()?;
            let inputs = self.contexts[block.clone()].iter().zip(&self.uniforms[block.clone()]);
            for ((cell, (&context, &uniform)), turn) in cells[block.clone()].iter_mut().zip(inputs).zip(block) {
                facies = match self.rule(turn).pick_freely(facies, context.into(), uniform) {
                    Some(picked) => picked,
                    None => self.choose(turn, Some(facies), &[1.0; W], &mut impossible),
                };
                *cell = facies as u8;
            }
        }
        Ok(impossible)
    }

    /// The facies of any cell, without a short cut. A forbidden contact of two known cells is the data's own.
    #[inline(never)]
    fn choose(&self, turn: usize, before: Option<usize>, ahead: &Vector<W>, impossible: &mut u64) -> usize {
        let (rule, context, known) = (self.rule(turn), usize::from(self.contexts[turn]), self.known[turn]);
        let facies =
            if known == MISSING { rule.pick(before, context, ahead, self.uniforms[turn]) } else { known.into() };
        let (by_row, by_outside) = rule.forbids(before, context, facies);
        if by_row | by_outside {
            let drawn = |start: &usize| self.hard[start + self.position(turn)] == MISSING;
            let by_row = by_row && self.known[turn - 1] == MISSING;
            let by_outside = by_outside && self.neighbours.iter().flatten().any(drawn);
            *impossible += u64::from(known == MISSING || by_row || by_outside);
        }
        facies
    }
}
