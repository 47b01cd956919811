//! Cells by layer, and runs by length.

use super::{CELLS_BETWEEN_CHECKS, size_and_stride};
use crate::{MISSING, Result, Shape, Stop, check_codes, filled};

/// Adds the cells of each facies to `counts`. A pass for each facies vectorises, which a histogram does not.
pub(super) fn tally(cells: &[u8], counts: &mut [u64]) {
    for (code, count) in (0..).zip(counts) {
        for part in cells.chunks(128) {
            *count += u64::from(part.iter().map(|&cell| u8::from(cell == code)).sum::<u8>());
        }
    }
}

/// Counts (layer, facies).
pub fn layer_counts(cells: &[u8], shape: Shape, facies: usize, stop: &Stop) -> Result<Vec<u64>> {
    check_codes(cells, shape, facies)?;
    let mut counts = filled(shape.nz * facies, 0)?;
    for (layer, counts) in cells.chunks(shape.ny * shape.nx).zip(counts.chunks_mut(facies)) {
        for part in layer.chunks(CELLS_BETWEEN_CHECKS) {
            stop.check()?;
            tally(part, counts);
        }
    }
    Ok(counts)
}

/// Counts (facies, length - 1, cut ends) of the runs along an axis. An end is cut by the edge or a missing cell.
pub fn run_lengths(cells: &[u8], shape: Shape, facies: usize, axis: usize, stop: &Stop) -> Result<Vec<u64>> {
    check_codes(cells, shape, facies)?;
    let (size, stride) = size_and_stride(shape, axis)?;
    let mut counts = filled(facies * size * 3, 0)?;
    for block in cells.chunks(size * stride) {
        for line in 0..stride {
            let (mut code, mut start, mut starts_cut) = (MISSING, 0, true);
            let ahead = block[line..].iter().step_by(stride).chain(&[MISSING]);
            for (position, &next) in ahead.enumerate() {
                if position % CELLS_BETWEEN_CHECKS == 0 {
                    stop.check()?;
                }
                if next == code {
                    continue;
                }
                if code != MISSING {
                    let cut_ends = usize::from(starts_cut) + usize::from(next == MISSING);
                    counts[(usize::from(code) * size + position - start - 1) * 3 + cut_ends] += 1;
                }
                (code, start, starts_cut) = (next, position, code == MISSING);
            }
        }
    }
    Ok(counts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_and_missing_cells_cut_runs() {
        let shape = Shape::new([1, 1, 6]).unwrap();
        let counts = run_lengths(&[0, 1, 1, 0, MISSING, 0], shape, 2, 2, &Stop::default()).unwrap();
        assert_eq!(counts[..3], [0, 2, 1]);
        assert_eq!(counts[(6 + 1) * 3..][..3], [1, 0, 0]);
        assert_eq!(counts.iter().sum::<u64>(), 4);
    }
}
