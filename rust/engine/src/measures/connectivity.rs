//! The pair counts of the connectivity function.

use super::counts::tally;
use super::size_and_stride;
use crate::{MISSING, Result, Shape, Stop, check_codes, ensure, filled};

const BATCH: usize = 1 << 13;

/// Counts (lag, kind, facies) of the pairs along an axis whose cells hold one facies (kind 0), and one label too (1).
pub fn connected_pairs(
    cells: &[u8],
    labels: &[u32],
    shape: Shape,
    facies: usize,
    axis: usize,
    lags: &[usize],
    stop: &Stop,
) -> Result<Vec<u64>> {
    check_codes(cells, shape, facies)?;
    ensure(labels.len() == cells.len(), || format!("{} labels for {} cells", labels.len(), cells.len()))?;
    let (size, stride) = size_and_stride(shape, axis)?;
    let mut counts = filled(lags.len().saturating_mul(2 * facies), 0)?;
    // The facies of each pair, gathered over short rows so that they are tallied in long batches.
    let (mut alike, mut joined) = (Vec::with_capacity(2 * BATCH), Vec::with_capacity(2 * BATCH));
    for (&lag, counts) in lags.iter().zip(counts.chunks_mut(2 * facies)).filter(|&(&lag, _)| lag < size) {
        let (alike_counts, joined_counts) = counts.split_at_mut(facies);
        let (shift, pairs) = (lag * stride, (size - lag) * stride);
        for block in (0..cells.len()).step_by(size * stride) {
            for start in (block..block + pairs).step_by(BATCH) {
                let (tails, heads) = (start..(start + BATCH).min(block + pairs), start + shift..);
                let done = alike.len();
                alike.extend(where_equal(&cells[tails.clone()], &cells[heads.clone()], &cells[tails.clone()]));
                joined.extend(where_equal(&labels[tails], &labels[heads], &alike[done..]));
                if alike.len() >= BATCH || (block + size * stride == cells.len() && start + BATCH >= block + pairs) {
                    stop.check()?;
                    tally(&alike, alike_counts);
                    tally(&joined, joined_counts);
                    alike.clear();
                    joined.clear();
                }
            }
        }
    }
    Ok(counts)
}

fn where_equal<T: Eq>(tails: &[T], heads: &[T], codes: &[u8]) -> impl Iterator<Item = u8> {
    tails.iter().zip(heads).zip(codes).map(|((tail, head), &code)| if tail == head { code } else { MISSING })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_longer_than_a_batch_are_counted_whole() {
        let shape = Shape::new([1, 2, BATCH + 7]).unwrap();
        let labels: Vec<u32> = (0..shape.cells() as u32).map(|cell| cell % 2).collect();
        let counts = connected_pairs(&vec![0; shape.cells()], &labels, shape, 1, 2, &[1, 2], &Stop::default()).unwrap();
        let pairs = |lag| 2 * (BATCH as u64 + 7 - lag);
        assert_eq!(counts, [pairs(1), 0, pairs(2), pairs(2)]);
    }
}
