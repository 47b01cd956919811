//! Simple cokriging of the facies' indicators, with C_jk(h) = p_j (t_jk(h) - p_k) (Carle & Fogg 1997).

use std::array::from_fn;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::algebra::{factor, solve};
use super::frame::{Frame, Offset};
use super::layout::lanes;
use super::path::SIGHT;
use super::transitions::Chains;

/// An indicator is dropped if the earlier ones leave it less than this share of its chance of changing over one step.
const LEAST_NEWS: f64 = 0.02;

/// Edges need many systems, so theirs are kept to this many unknowns, or to five neighbours if that is more.
const EDGE_UNKNOWNS: usize = 48;

const ROOMS: usize = SIGHT as usize + 1;

/// What the facies of some neighbours add to a cell's probabilities.
#[derive(Debug)]
pub struct Weights {
    pub offsets: Vec<Offset>,
    /// By neighbour, the cell's facies, and the neighbour's residual in each facies but the last.
    pub matrices: Vec<f32>,
    /// How much of a change in all the neighbours' proportions reaches the cell.
    pub carry: f64,
}

/// Some of a neighbourhood's offsets, a bit for each.
pub type Subset = u32;

/// The neighbours of a pass, and the weights for each subset of them that the grid's edges leave.
#[derive(Debug)]
pub struct Neighbourhood {
    offsets: Vec<Offset>,
    /// For each axis, by the steps of room before and after a cell, the neighbours that fit.
    fitting: [[[Subset; ROOMS]; ROOMS]; 3],
    transitions: FxHashMap<Offset, Vec<f64>>,
    subsets: Mutex<FxHashMap<Subset, Arc<Weights>>>,
}

fn between(from: Offset, to: Offset) -> Offset {
    from_fn(|axis| to[axis] - from[axis])
}

impl Neighbourhood {
    pub fn new(chains: &Chains, frame: &Frame, offsets: Vec<Offset>, step: [usize; 3]) -> Self {
        let mut transitions = FxHashMap::default();
        for (index, &from) in offsets.iter().enumerate() {
            for &to in offsets[..=index].iter().chain([&[0; 3]]) {
                let offset = between(from, to);
                transitions.entry(offset).or_insert_with(|| chains.transitions(frame.lag(offset)));
            }
        }
        let fit = |axis: usize, before: usize, after: usize| {
            let room = -((before * step[axis]) as isize)..=(after * step[axis]) as isize;
            offsets.iter().rev().fold(0, |subset, offset| subset << 1 | Subset::from(room.contains(&offset[axis])))
        };
        let fitting = from_fn(|axis| from_fn(|before| from_fn(|after| fit(axis, before, after))));
        Self { offsets, fitting, transitions, subsets: Mutex::default() }
    }

    /// The neighbours that lie inside the grid on one axis, given the steps of room on either side of the cell.
    #[inline(always)]
    pub fn fitting(&self, axis: usize, before: usize, after: usize) -> Subset {
        self.fitting[axis][before.min(ROOMS - 1)][after.min(ROOMS - 1)]
    }

    pub fn weights(&self, chains: &Chains, subset: Subset) -> Arc<Weights> {
        let subsets = || self.subsets.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(weights) = subsets().get(&subset) {
            return weights.clone();
        }
        let mut offsets: Vec<Offset> = lanes(subset).filter_map(|number| self.offsets.get(number)).copied().collect();
        if offsets.len() < self.offsets.len() {
            offsets.truncate((EDGE_UNKNOWNS / (chains.facies() - 1)).max(5));
        }
        let weights = Arc::new(self.solve(chains, offsets));
        subsets().insert(subset, weights.clone());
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

        let (mut matrices, mut carry) = (vec![0.0; offsets.len() * count * block], 0.0);
        for k in 0..count {
            let right = |unknown: usize| covariance(to_cell[unknown / block], kept[unknown % block], k);
            let mut weights: Vec<f64> = (0..size).map(right).collect();
            solve(&system, &mut weights);
            for (matrix, weights) in matrices.chunks_exact_mut(count * block).zip(weights.chunks_exact(block)) {
                let mut all = weights.to_vec();
                all.insert(chains.background, 0.0);
                // Residuals add up to 0, so the last one's weight can be taken from all.
                matrix[k * block..]
                    .iter_mut()
                    .zip(&all[..block])
                    .for_each(|(entry, w)| *entry = (w - all[block]) as f32);
                carry += (all[k] - all.iter().zip(shares).map(|(w, share)| w * share).sum::<f64>()) / block as f64;
            }
        }
        Weights { offsets, matrices, carry }
    }
}
