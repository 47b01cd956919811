//! Terms and their coefficients as tables, so that a cell's logits are the sum of a few rows.
//!
//! What a table reads outside the row being drawn is gathered for a chunk of cells at once, a neighbour at a time,
//! which the compiler vectorises. Only the neighbours within the row wait for each cell.

use rustc_hash::FxHashMap;

use super::path::Frame;
use super::terms::{Kind, Term, bits};
use super::{Offset, Path, Terms, add, lanes};

/// The most cells of a row that are taken together.
const CHUNK: usize = 256;
/// The bits in the key of a group of pairs, whose table then stays in the fastest cache.
const GROUP_BITS: u32 = 8;

enum Index {
    /// The packed codes of a few two-point neighbours.
    Group,
    /// The first cell's code, then how many more cells repeat it.
    Strip,
    /// From packed codes to the arrangement's number. The last row, of zeros, is for those that have no feature.
    Pattern(FxHashMap<u32, u16>),
}

pub(super) struct Lookup {
    index: Index,
    facies: usize,
    table: Vec<f32>,
    sites: Vec<Offset>,
}

/// The tables of all the terms but the constant.
pub(super) fn lookups(terms: &Terms, coefficients: &[f64], path: Path) -> Vec<Lookup> {
    let facies = terms.facies;
    let build = |index, sites: Vec<Offset>, rows: Vec<Vec<usize>>| {
        let sum = |on: &[usize], k| on.iter().map(|feature| coefficients[feature * facies + k]).sum::<f64>() as f32;
        let lanes = |on: Vec<usize>| (0..lanes(facies)).map(move |k| if k < facies { sum(&on, k) } else { 0.0 });
        Lookup { index, facies, table: rows.into_iter().flat_map(lanes).collect(), sites }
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
                let rows = term.features.clone().map(|feature| vec![feature]).chain([Vec::new()]);
                all.push(build(Index::Pattern(index.clone()), sites(term), rows.collect()));
            }
        }
    }
    let bits = bits(facies) as usize;
    for group in pairs.iter().flat_map(|pairs| pairs.chunks(GROUP_BITS as usize / bits)) {
        let row = |key: usize| {
            let codes = (0..group.len()).map(|at| (key >> (at * bits)) % (1 << bits));
            let known = group.iter().zip(codes).filter(|&(_, code)| code < facies);
            known.map(|(term, code)| term.features.start + code).collect()
        };
        let rows = (0..1 << (group.len() * bits)).map(row).collect();
        all.push(build(Index::Group, group.iter().flat_map(|term| sites(term)).collect(), rows));
    }
    all
}

/// A [`Lookup`] at work on one buffer. A neighbour is its distance in the buffer, and its shift in the key.
pub(super) struct Reader<'a, const N: usize> {
    index: &'a Index,
    table: &'a [[f32; N]],
    before: Vec<(isize, u32)>,
    in_row: Vec<(isize, u32)>,
    /// For each cell of the chunk, the part of its key that comes from `before`.
    keys: [u32; CHUNK],
    /// The last pattern and its row: inside a body, the next is the same.
    last: (u32, usize),
}

impl<'a, const N: usize> Reader<'a, N> {
    pub fn new(lookup: &'a Lookup, path: Path, frame: &Frame) -> Self {
        let Lookup { index, facies, table, sites } = lookup;
        let whole = matches!(index, Index::Strip) && sites.iter().any(|&site| path.is_in_row(site));
        let (mut before, mut in_row) = (Vec::new(), Vec::new());
        for (at, &site) in (0..).zip(sites) {
            let side = if whole || path.is_in_row(site) { &mut in_row } else { &mut before };
            side.push((frame.lag(site), at * bits(*facies)));
        }
        let mut reader = Self { index, table: table.as_chunks().0, before, in_row, keys: [0; CHUNK], last: (1, 0) };
        reader.row(0);
        reader
    }

    /// Whether it reads the row being drawn, and so needs [`Self::finish`] for each cell.
    pub fn waits(&self) -> bool {
        !self.in_row.is_empty()
    }

    /// The most cells in a chunk. Where rows wrap, the end of one sees its own beginning, and a chunk stops short.
    pub fn chunk(readers: &[Self]) -> usize {
        let lags = readers.iter().flat_map(|reader| &reader.before).filter(|(lag, _)| lag.is_negative());
        lags.fold(CHUNK, |chunk, (lag, _)| chunk.min(lag.unsigned_abs()))
    }

    /// Reads for the chunk from `place`. Unless it waits, it adds to the chunk's `logits` at once.
    pub fn begin(&mut self, buffer: &[u8], place: usize, logits: &mut [[f32; N]]) {
        let count = logits.len();
        let line = |lag: isize| &buffer[place.wrapping_add_signed(lag)..][..count];
        match self.index {
            Index::Group if !self.waits() => {
                let mut keys = [0u8; CHUNK];
                for &(lag, shift) in &self.before {
                    keys.iter_mut().zip(line(lag)).for_each(|(key, &code)| *key |= code << shift);
                }
                logits.iter_mut().zip(&keys).for_each(|(sum, &key)| add(sum, &self.table[usize::from(key)]));
            }
            Index::Strip if !self.waits() => {
                let (mut runs, mut unbroken, firsts) = ([0u8; CHUNK], [1u8; CHUNK], line(self.before[0].0));
                for &(lag, _) in &self.before[1..] {
                    for ((run, unbroken), (first, code)) in
                        runs.iter_mut().zip(&mut unbroken).zip(firsts.iter().zip(line(lag)))
                    {
                        *unbroken &= u8::from(first == code);
                        *run += *unbroken;
                    }
                }
                for (sum, (&first, &run)) in logits.iter_mut().zip(firsts.iter().zip(&runs)) {
                    add(sum, &self.table[usize::from(first) * self.before.len() + usize::from(run)]);
                }
            }
            Index::Pattern(_) => {
                self.keys[..count].fill(0);
                for &(lag, shift) in &self.before {
                    self.keys.iter_mut().zip(line(lag)).for_each(|(key, &code)| *key |= u32::from(code) << shift);
                }
                if !self.waits() {
                    logits.iter_mut().enumerate().for_each(|(at, sum)| add(sum, self.row(self.keys[at])));
                }
            }
            Index::Group | Index::Strip => {}
        }
    }

    /// What it adds to the logits of the cell at `place`, which is number `at` of its chunk.
    #[inline(always)]
    pub fn finish(&mut self, buffer: &[u8], place: usize, at: usize) -> &'a [f32; N] {
        let mut cells = self.in_row.iter().map(|&(lag, shift)| (buffer[place.wrapping_add_signed(lag)], shift));
        if let Index::Strip = self.index {
            let first = cells.next().map_or(0, |(code, _)| code);
            let run = cells.take_while(|&(code, _)| code == first).count();
            return &self.table[usize::from(first) * self.in_row.len() + run];
        }
        self.row(cells.fold(self.keys[at], |key, (code, shift)| key | u32::from(code) << shift))
    }

    #[inline(always)]
    fn row(&mut self, key: u32) -> &'a [f32; N] {
        let Index::Pattern(index) = self.index else { return &self.table[key as usize] };
        if key != self.last.0 {
            self.last = (key, index.get(&key).map_or(index.len(), |&row| usize::from(row)));
        }
        &self.table[self.last.1]
    }
}
