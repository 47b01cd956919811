//! Pairs of cells at given offsets.

use std::ops::Range;

use crate::{MISSING, Result, Shape, Stop, check_codes, filled};

const CELLS_BETWEEN_CHECKS: usize = 1 << 20;

/// Counts (offset, from, to) of the pairs of known cells that lie each offset (z, y, x) apart.
pub fn grid_pairs(cells: &[u8], shape: Shape, facies: usize, offsets: &[[i64; 3]], stop: &Stop) -> Result<Vec<u64>> {
    check_codes(cells, shape, facies)?;
    let mut counts = filled(offsets.len().saturating_mul(facies * facies), 0)?;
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
                for (tails, heads) in tails.chunks(CELLS_BETWEEN_CHECKS).zip(heads.chunks(CELLS_BETWEEN_CHECKS)) {
                    stop.check()?;
                    for (&tail, &head) in tails.iter().zip(heads) {
                        if tail != MISSING && head != MISSING {
                            counts[usize::from(tail) * facies + usize::from(head)] += 1;
                        }
                    }
                }
            }
        }
    }
    Ok(counts)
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
