//! The explanatory variables of section 3.1, as indicators of what the neighbours of a cell hold.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{MAX_FACIES, Result, ensure};

/// From a cell to a neighbour, as (z, y, x).
pub type Offset = [i32; 3];

const MOST_FEATURES: usize = 1 << 14;
const FURTHEST: u32 = 32;

#[derive(Debug, Clone)]
pub(super) enum Kind {
    /// One feature for each facies of one neighbour.
    Pair,
    /// For each facies, and each length from two cells up: the strip starts with so many cells of it.
    Strip,
    /// One feature for each listed arrangement of the neighbours, found by its [`key`].
    Pattern(FxHashMap<u32, u16>),
}

#[derive(Debug, Clone)]
pub(super) struct Term {
    pub kind: Kind,
    /// Its neighbours in [`Terms::sites`].
    pub sites: Range<usize>,
    pub features: Range<usize>,
}

/// Feature 0 is the constant. Those of the pairs, the strips and the patterns follow, in the order given.
///
/// In the cells that terms read, the code `facies` stands for an unknown cell, which turns no feature on.
#[derive(Debug, Clone)]
pub struct Terms {
    pub(super) facies: usize,
    pub(super) sites: Vec<Offset>,
    pub(super) terms: Vec<Term>,
}

impl Terms {
    /// A pattern is its neighbours, and the arrangements of facies in them that have a feature.
    pub fn new(
        facies: usize,
        pairs: &[Offset],
        strips: &[Vec<Offset>],
        patterns: &[(Vec<Offset>, Vec<Vec<u8>>)],
    ) -> Result<Self> {
        ensure((2..=MAX_FACIES).contains(&facies), || format!("{facies} facies; a mesh has 2 to {MAX_FACIES}"))?;
        let mut all = Self { facies, sites: Vec::new(), terms: Vec::new() };
        for pair in pairs {
            all.push(Kind::Pair, &[*pair], facies)?;
        }
        for strip in strips {
            ensure((2..=32).contains(&strip.len()), || format!("a strip of {} cells; give 2 to 32", strip.len()))?;
            all.push(Kind::Strip, strip, facies * (strip.len() - 1))?;
        }
        for (sites, arrangements) in patterns {
            let whole = |cells: &Vec<u8>| cells.len() == sites.len() && cells.iter().all(|&c| usize::from(c) < facies);
            let keyed = sites.len() <= (u32::BITS / bits(facies)) as usize;
            ensure(keyed && arrangements.iter().all(whole), || {
                format!("a pattern of {} cells is too large, or lacks a facies for one of them", sites.len())
            })?;
            let keys = arrangements.iter().map(|cells| key(cells.iter().copied(), facies));
            let index: FxHashMap<u32, u16> = keys.zip(0..u16::MAX).collect();
            ensure(index.len() == arrangements.len(), || "a pattern lists an arrangement twice".into())?;
            all.push(Kind::Pattern(index), sites, arrangements.len())?;
        }
        Ok(all)
    }

    fn push(&mut self, kind: Kind, sites: &[Offset], features: usize) -> Result<()> {
        let (site, feature) = (self.sites.len(), self.features());
        ensure(feature + features <= MOST_FEATURES && site + sites.len() <= MOST_FEATURES, || {
            format!("a mesh has at most {MOST_FEATURES} features; use a smaller neighbourhood or fewer facies")
        })?;
        ensure(sites.iter().flatten().all(|step| step.unsigned_abs() <= FURTHEST), || {
            format!("a neighbour lies more than {FURTHEST} cells away")
        })?;
        self.sites.extend(sites);
        self.terms.push(Term { kind, sites: site..site + sites.len(), features: feature..feature + features });
        Ok(())
    }

    pub fn features(&self) -> usize {
        self.terms.last().map_or(1, |term| term.features.end)
    }

    pub fn facies(&self) -> usize {
        self.facies
    }

    /// The greatest distance to a neighbour along each axis.
    pub(super) fn reach(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.sites.iter().map(|site| site[axis].unsigned_abs() as usize).max().unwrap_or(0))
    }

    /// Appends the features that are on, in rising order, given what each of `sites` holds.
    pub(super) fn list(&self, held: &[u8], on: &mut Vec<u16>) {
        on.push(0);
        for term in &self.terms {
            let cells = &held[term.sites.clone()];
            let start = term.features.start;
            match (&term.kind, cells.first().map(|&code| usize::from(code))) {
                (Kind::Pattern(index), _) => {
                    on.extend(index.get(&key(cells.iter().copied(), self.facies)).map(|at| start as u16 + at));
                }
                (Kind::Pair, Some(code)) if code < self.facies => on.push((start + code) as u16),
                (Kind::Strip, Some(code)) if code < self.facies => {
                    let further = cells[1..].iter().take_while(|&&cell| cell == cells[0]).count();
                    let first = start + code * (cells.len() - 1);
                    on.extend(first as u16..(first + further) as u16);
                }
                _ => {}
            }
        }
    }

    /// Refuses coefficients that are not a modest number for each feature and facies.
    pub(super) fn check(&self, coefficients: &[f64], largest: f64) -> Result<()> {
        ensure(coefficients.len() == self.features() * self.facies, || {
            format!("{} coefficients for {} features and {} facies", coefficients.len(), self.features(), self.facies)
        })?;
        ensure(coefficients.iter().all(|value| value.abs() <= largest), || {
            format!("a coefficient is not a number between -{largest:e} and {largest:e}")
        })
    }
}

/// How many bits hold a facies, or the code of an unknown cell.
pub(super) fn bits(facies: usize) -> u32 {
    facies.ilog2() + 1
}

/// Codes packed into one number, the first in the lowest bits.
fn key(cells: impl DoubleEndedIterator<Item = u8>, facies: usize) -> u32 {
    cells.rev().fold(0, |key, code| key << bits(facies) | u32::from(code))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn features_are_numbered_by_term_facies_and_length() {
        let strip = vec![[0, 0, -1], [0, 0, -2], [0, 0, -3]];
        let pattern = (vec![[0, 0, -1], [0, -1, 0]], vec![vec![0, 0], vec![1, 0]]);
        let terms = Terms::new(2, &[[0, -1, 0]], &[strip], &[pattern]).unwrap();
        let on = |held: [u8; 6]| {
            let mut on = Vec::new();
            terms.list(&held, &mut on);
            on
        };
        assert_eq!(on([0, 1, 1, 0, 1, 0]), [0, 1, 5, 8]);
        assert_eq!(on([2, 0, 0, 0, 0, 2]), [0, 3, 4]);
    }
}
