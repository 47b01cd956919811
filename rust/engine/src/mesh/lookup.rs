//! Terms and their coefficients as tables, so that a cell's logits are the sum of a few rows.

use rustc_hash::FxHashMap;

use super::terms::{Kind, Term, key};
use super::{Offset, Path, Terms, add, lanes};

/// The most cells of a row that are taken together.
pub(super) const CHUNK: usize = 256;

enum Index {
    /// The [`key`] of a few two-point neighbours.
    Group,
    /// The first cell's code, then how many more cells repeat it.
    Strip,
    /// The arrangement's number from 1, or 0 for one that has no feature.
    Pattern(FxHashMap<u64, u16>),
}

pub(super) struct Lookup {
    index: Index,
    facies: usize,
    table: Vec<f32>,
    pub sites: Vec<Offset>,
    /// Whether it reads the row being drawn, and so must wait for each cell.
    pub in_row: bool,
}

/// The tables of all the terms but the constant.
pub(super) fn lookups(terms: &Terms, coefficients: &[f64], path: Path) -> Vec<Lookup> {
    let facies = terms.facies;
    let build = |index, sites: Vec<Offset>, rows: Vec<Vec<usize>>| {
        let sum = |on: &[usize], k| on.iter().map(|feature| coefficients[feature * facies + k]).sum::<f64>() as f32;
        let lanes = |on: Vec<usize>| (0..lanes(facies)).map(move |k| if k < facies { sum(&on, k) } else { 0.0 });
        let in_row = sites.iter().any(|&site| path.is_in_row(site));
        Lookup { index, facies, table: rows.into_iter().flat_map(lanes).collect(), sites, in_row }
    };
    let sites = |term: &Term| terms.sites[term.sites.clone()].to_vec();
    let (mut all, mut pairs) = (Vec::new(), [Vec::new(), Vec::new()]);
    for term in &terms.terms {
        match &term.kind {
            Kind::Pair => pairs[usize::from(path.is_in_row(terms.sites[term.sites.start]))].push(term),
            Kind::Strip => {
                let (length, start) = (term.sites.len(), term.features.start);
                let row = |at: usize| {
                    let first = start + at / length * (length - 1);
                    (first..first + at % length).filter(|_| at / length < facies).collect()
                };
                all.push(build(Index::Strip, sites(term), (0..(facies + 1) * length).map(row).collect()));
            }
            Kind::Pattern(index) => {
                let rows = [Vec::new()].into_iter().chain(term.features.clone().map(|feature| vec![feature]));
                all.push(build(Index::Pattern(index.clone()), sites(term), rows.collect()));
            }
        }
    }
    let radix = facies + 1;
    for group in pairs.iter().flat_map(|pairs| pairs.chunks(256usize.ilog(radix) as usize)) {
        let row = |key: usize| {
            let codes = (0..group.len() as u32).rev().map(|digit| key / radix.pow(digit) % radix);
            let known = group.iter().zip(codes).filter(|&(_, code)| code < facies);
            known.map(|(term, code)| term.features.start + code).collect()
        };
        let rows = (0..radix.pow(group.len() as u32)).map(row).collect();
        all.push(build(Index::Group, group.iter().flat_map(|term| sites(term)).collect(), rows));
    }
    all
}

impl Lookup {
    /// What it adds to the logits of the cell at `place`, whose neighbours lie at `lags`.
    #[inline(always)]
    pub fn at<const N: usize>(&self, buffer: &[u8], place: usize, lags: &[isize]) -> &[f32; N] {
        let mut cells = lags.iter().map(|&lag| buffer[place.wrapping_add_signed(lag)]);
        let row = match &self.index {
            Index::Group => key(cells, self.facies) as usize,
            Index::Strip => {
                let first = cells.next().unwrap_or(0);
                usize::from(first) * lags.len() + cells.take_while(|&cell| cell == first).count()
            }
            Index::Pattern(index) => index.get(&key(cells, self.facies)).map_or(0, |&at| usize::from(at) + 1),
        };
        &self.table.as_chunks().0[row]
    }

    /// The same for up to [`CHUNK`] cells in a row, a neighbour at a time, which the compiler vectorises.
    pub fn add_along<const N: usize>(&self, buffer: &[u8], place: usize, lags: &[isize], logits: &mut [[f32; N]]) {
        let (count, table) = (logits.len(), self.table.as_chunks::<N>().0);
        let line = |lag: isize| &buffer[place.wrapping_add_signed(lag)..][..count];
        match &self.index {
            Index::Group => {
                let (mut keys, radix) = ([0u16; CHUNK], self.facies as u16 + 1);
                for &lag in lags {
                    keys.iter_mut().zip(line(lag)).for_each(|(key, &code)| *key = *key * radix + u16::from(code));
                }
                logits.iter_mut().zip(&keys).for_each(|(sum, &key)| add(sum, &table[usize::from(key)]));
            }
            Index::Strip => {
                let (mut runs, mut unbroken, firsts) = ([0u8; CHUNK], [1u8; CHUNK], line(lags[0]));
                for &lag in &lags[1..] {
                    for ((run, unbroken), (first, code)) in
                        runs.iter_mut().zip(&mut unbroken).zip(firsts.iter().zip(line(lag)))
                    {
                        *unbroken &= u8::from(first == code);
                        *run += *unbroken;
                    }
                }
                for (sum, (&first, &run)) in logits.iter_mut().zip(firsts.iter().zip(&runs)) {
                    add(sum, &table[usize::from(first) * lags.len() + usize::from(run)]);
                }
            }
            Index::Pattern(_) => {
                logits.iter_mut().enumerate().for_each(|(at, sum)| add(sum, self.at(buffer, place + at, lags)));
            }
        }
    }
}
