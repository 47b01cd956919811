//! Simple cokriging of the facies' indicators, with C_jk(h) = p_j (t_jk(h) - p_k) (Carle & Fogg 1997).

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::algebra::{factor, solve};
use super::frame::{Frame, Offset};
use super::transitions::Chains;

/// An indicator is dropped if the earlier ones leave it less than this share of its chance of changing over one step.
const LEAST_NEWS: f64 = 0.02;

/// Edges need many systems, so theirs are kept to this many unknowns, or to five neighbours if that is more.
const EDGE_UNKNOWNS: usize = 48;

/// What the facies of some neighbours add to a cell's probabilities.
#[derive(Debug)]
pub struct Weights {
    pub offsets: Vec<Offset>,
    /// By neighbour, its facies, and the cell's facies. The last two run to [`padded`] sizes.
    pub rows: Vec<f32>,
    /// How much of a change in all the neighbours' proportions reaches the cell.
    pub carry: f64,
}

/// The rows for each neighbour, and their length: a size for which the drawing loop is compiled.
pub fn padded(facies: usize) -> (usize, usize) {
    (facies.max(4), facies.next_power_of_two().max(4))
}

/// The neighbours of a pass, and the weights for each subset of them that the grid's edges leave.
#[derive(Debug)]
pub struct Neighbourhood {
    offsets: Vec<Offset>,
    transitions: FxHashMap<Offset, Vec<f64>>,
    subsets: Mutex<FxHashMap<Vec<Offset>, Arc<Weights>>>,
}

fn between(from: Offset, to: Offset) -> Offset {
    std::array::from_fn(|axis| to[axis] - from[axis])
}

impl Neighbourhood {
    pub fn new(chains: &Chains, frame: &Frame, offsets: Vec<Offset>) -> Self {
        let mut transitions = FxHashMap::default();
        for (index, &from) in offsets.iter().enumerate() {
            for &to in offsets[..=index].iter().chain([&[0; 3]]) {
                let offset = between(from, to);
                transitions.entry(offset).or_insert_with(|| chains.transitions(frame.lag(offset)));
            }
        }
        Self { offsets, transitions, subsets: Mutex::default() }
    }

    pub fn weights(&self, chains: &Chains, inside: impl Fn(&Offset) -> bool) -> Arc<Weights> {
        let mut offsets: Vec<Offset> = self.offsets.iter().copied().filter(inside).collect();
        if offsets.len() < self.offsets.len() {
            offsets.truncate((EDGE_UNKNOWNS / (chains.facies() - 1)).max(5));
        }
        let subsets = || self.subsets.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(weights) = subsets().get(&offsets) {
            return weights.clone();
        }
        let weights = Arc::new(self.solve(chains, offsets.clone()));
        subsets().insert(offsets, weights.clone());
        weights
    }

    /// The system is singular with all K indicators, so the background's is left out.
    fn solve(&self, chains: &Chains, offsets: Vec<Offset>) -> Weights {
        let (count, shares) = (chains.facies(), &chains.proportions);
        let kept: Vec<usize> = (0..count).filter(|&k| k != chains.background).collect();
        let (block, size) = (kept.len(), offsets.len() * kept.len());
        let covariance = |matrix: &[f64], j: usize, k: usize| shares[j] * (matrix[j * count + k] - shares[k]);
        let mut system = vec![0.0; size * size];
        for (a, &from) in offsets.iter().enumerate() {
            for (b, &to) in offsets[..=a].iter().enumerate() {
                let matrix = &self.transitions[&between(from, to)];
                for (row, &j) in kept.iter().enumerate() {
                    let entries = &mut system[(a * block + row) * size + b * block..];
                    entries.iter_mut().zip(&kept).for_each(|(entry, &k)| *entry = covariance(matrix, j, k));
                }
            }
        }
        let to_cell: Vec<&[f64]> = offsets.iter().map(|&from| &self.transitions[&between(from, [0; 3])][..]).collect();
        factor(&mut system, size, |unknown| {
            let j = kept[unknown % block];
            LEAST_NEWS * shares[j] * (1.0 - to_cell[0][j * count + j]).max(1e-9)
        });

        let (height, width) = padded(count);
        let (mut rows, mut carry) = (vec![0.0; offsets.len() * height * width], 0.0);
        for k in 0..count {
            let right = |unknown: usize| covariance(to_cell[unknown / block], kept[unknown % block], k);
            let mut weights: Vec<f64> = (0..size).map(right).collect();
            solve(&system, &mut weights);
            for (rows, weights) in rows.chunks_exact_mut(height * width).zip(weights.chunks_exact(block)) {
                let mean: f64 = kept.iter().zip(weights).map(|(&j, weight)| shares[j] * weight).sum();
                rows[chains.background * width + k] = -mean as f32;
                kept.iter().zip(weights).for_each(|(&j, weight)| rows[j * width + k] = (weight - mean) as f32);
                carry += f64::from(rows[k * width + k]) / block as f64;
            }
        }
        Weights { offsets, rows, carry }
    }
}
