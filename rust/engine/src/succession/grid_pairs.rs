//! Pairs of cells at given offsets.

use std::ops::Range;

use crate::{Result, Shape, Stop, check_codes, filled};

const BATCH: usize = 256;
const ROW: usize = 128;
const LANES: usize = 4;

/// Counts (offset, from, to) of the pairs of known cells that lie each offset (z, y, x) apart.
pub fn grid_pairs(cells: &[u8], shape: Shape, facies: usize, offsets: &[[i64; 3]], stop: &Stop) -> Result<Vec<u64>> {
    check_codes(cells, shape, facies)?;
    let mut counts = filled(offsets.len().saturating_mul(facies * facies), 0)?;
    let mut lanes = vec![[0; LANES]; ROW * ROW];
    for (&[dz, dy, dx], counts) in offsets.iter().zip(counts.chunks_exact_mut(facies * facies)) {
        stop.check()?;
        let (tail_x, head_x) = overlap(shape.nx, dx);
        if tail_x.is_empty() {
            continue;
        }
        for (tail_z, head_z) in side_by_side(shape.nz, dz) {
            for (tail_y, head_y) in side_by_side(shape.ny, dy) {
                let tails = &cells[shape.index(tail_z, tail_y, 0)..][tail_x.clone()];
                let heads = &cells[shape.index(head_z, head_y, 0)..][head_x.clone()];
                for (tails, heads) in tails.chunks(BATCH).zip(heads.chunks(BATCH)) {
                    stop.check()?;
                    tally(tails, heads, facies as u8, &mut lanes);
                }
            }
        }
        for (pair, count) in counts.iter_mut().enumerate() {
            *count = std::mem::take(&mut lanes[pair / facies * ROW + pair % facies]).iter().sum();
        }
    }
    Ok(counts)
}

/// Neighbours mostly make the same pair, so they count in different lanes and need not wait for each other.
/// Missing cells count in a spare row and column.
fn tally(tails: &[u8], heads: &[u8], spare: u8, lanes: &mut [[u64; LANES]]) {
    let lanes = &mut lanes[..ROW * ROW];
    let mut pairs = [u16::MAX; BATCH];
    for (pair, (&tail, &head)) in pairs.iter_mut().zip(tails.iter().zip(heads)) {
        *pair = u16::from(tail.min(spare)) * ROW as u16 + u16::from(head.min(spare));
    }
    for group in &pairs.as_chunks::<LANES>().0[..tails.len().div_ceil(LANES)] {
        for (lane, &pair) in group.iter().enumerate() {
            lanes[usize::from(pair) % (ROW * ROW)][lane] += 1;
        }
    }
}

/// The indices of the tails and of the heads along one axis.
fn overlap(size: usize, offset: i64) -> (Range<usize>, Range<usize>) {
    let shift = offset.unsigned_abs().min(size as u64) as usize;
    if offset < 0 { (shift..size, 0..size - shift) } else { (0..size - shift, shift..size) }
}

fn side_by_side(size: usize, offset: i64) -> impl Iterator<Item = (usize, usize)> {
    let (tails, heads) = overlap(size, offset);
    tails.zip(heads)
}
