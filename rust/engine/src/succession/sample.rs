//! Drawing sequences from chains of first and second order.

use rand::RngExt;

use crate::{Error, Generator, MISSING, Result, Shape, Stop, check_codes, ensure, filled, generator};

const STEPS_BETWEEN_CHECKS: usize = 1024;

/// `count` sequences that agree with `known`, one after another. The first cell is drawn from `first`.
///
/// Each cell follows Elfeki & Dekking (2001), Eq. 10, with the chance of all later known cells in place of one.
pub fn sample_chain(
    matrix: &[f64],
    first: &[f64],
    known: &[u8],
    count: usize,
    seed: u64,
    stop: &Stop,
) -> Result<Vec<u8>> {
    let facies = first.len();
    let shape = Shape::new([1, count, known.len()])?;
    check_codes(known, Shape::new([1, 1, known.len()])?, facies)?;
    check_rows(first, 1, facies)?;
    check_rows(matrix, facies, facies)?;
    let ahead = chances_ahead(matrix, facies, known, stop)?;
    let mut cells = filled(shape.cells(), 0)?;
    let mut weights = vec![0.0; facies];
    for (stream, sequence) in cells.chunks_exact_mut(known.len()).enumerate() {
        let mut random = generator(seed, stream as u64);
        let mut row = first;
        for (index, cell) in sequence.iter_mut().enumerate() {
            if index % STEPS_BETWEEN_CHECKS == 0 {
                stop.check()?;
            }
            if let Some(chances) = ahead.get(index * facies..(index + 1) * facies) {
                for (weight, (probability, chance)) in weights.iter_mut().zip(row.iter().zip(chances)) {
                    *weight = probability * chance;
                }
                *cell = draw(&weights, &mut random)?;
            } else {
                *cell = draw(row, &mut random)?;
            }
            row = &matrix[usize::from(*cell) * facies..][..facies];
        }
    }
    Ok(cells)
}

/// For each cell up to the last known one and each facies in it, the relative chance of the known cells from there on.
fn chances_ahead(matrix: &[f64], facies: usize, known: &[u8], stop: &Stop) -> Result<Vec<f64>> {
    let length = known.iter().rposition(|&code| code != MISSING).map_or(0, |last| last + 1);
    let mut ahead = filled(length * facies, 0.0)?;
    let mut later = vec![1.0; facies];
    for (index, chances) in ahead.chunks_exact_mut(facies).enumerate().rev() {
        stop.check()?;
        for (code, (chance, row)) in chances.iter_mut().zip(matrix.chunks_exact(facies)).enumerate() {
            if known[index] == MISSING || usize::from(known[index]) == code {
                *chance = row.iter().zip(&later).map(|(probability, chance)| probability * chance).sum();
            }
        }
        // Rescaling keeps a long run of known cells from underflowing.
        let largest = chances.iter().copied().fold(0.0, f64::max);
        ensure(largest > 0.0, || {
            format!("The chain cannot lead from cell {index} to the known cells after it; leave some of them out.")
        })?;
        chances.iter_mut().for_each(|chance| *chance /= largest);
        later.copy_from_slice(chances);
    }
    Ok(ahead)
}

/// A chain in which the next cell depends on this one and on the one `lag` before it (Parks et al. 2000, Table 4).
pub struct SecondOrder<'a> {
    /// Probabilities by (earlier, present, next).
    pub table: &'a [f64],
    pub facies: usize,
    /// The `lag + 1` cells that each sequence begins with.
    pub start: &'a [u8],
    /// How many cells are dropped from the beginning.
    pub skipped: usize,
}

impl SecondOrder<'_> {
    /// `count` sequences of `length` cells, one after another.
    pub fn sample(&self, length: usize, count: usize, seed: u64, stop: &Stop) -> Result<Vec<u8>> {
        let Self { table, facies, start, skipped } = *self;
        let shape = Shape::new([1, count, length])?;
        check_codes(start, Shape::new([1, 1, start.len()])?, facies)?;
        ensure(start.len() > 1 && !start.contains(&MISSING), || "the start needs two known cells or more".into())?;
        check_rows(table, facies * facies, facies)?;
        let mut cells = filled(shape.cells(), 0)?;
        let mut path = filled(skipped.saturating_add(length).max(start.len()), 0)?;
        path[..start.len()].copy_from_slice(start);
        for (stream, sequence) in cells.chunks_exact_mut(length).enumerate() {
            stop.check()?;
            let mut random = generator(seed, stream as u64);
            for index in start.len()..path.len() {
                if index % STEPS_BETWEEN_CHECKS == 0 {
                    stop.check()?;
                }
                let row = usize::from(path[index - start.len()]) * facies + usize::from(path[index - 1]);
                path[index] = draw(&table[row * facies..][..facies], &mut random)?;
            }
            sequence.copy_from_slice(&path[skipped..][..length]);
        }
        Ok(cells)
    }
}

fn check_rows(values: &[f64], rows: usize, facies: usize) -> Result<()> {
    let valid = |row: &[f64]| row.iter().all(|&value| value >= 0.0) && (row.iter().sum::<f64>() - 1.0).abs() < 1e-6;
    ensure(values.len() == rows * facies && values.chunks_exact(facies).all(valid), || {
        format!("the probabilities must be {rows} rows of {facies} that each add up to 1")
    })
}

fn draw(weights: &[f64], random: &mut Generator) -> Result<u8> {
    let mut left = random.random::<f64>() * weights.iter().sum::<f64>();
    let mut chosen = None;
    for (code, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
        chosen = Some(code as u8);
        left -= weight;
        if left < 0.0 {
            break;
        }
    }
    chosen.ok_or_else(|| Error::Input("The chain never reaches the known cells; give its first cell too.".into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CYCLE: [f64; 9] = [0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0];

    #[test]
    fn a_later_cell_decides_the_earlier_ones() {
        let cells = sample_chain(&CYCLE, &[0.4, 0.3, 0.3], &[MISSING, MISSING, 0, MISSING], 1, 0, &Stop::default());
        assert_eq!(cells.unwrap(), [1, 2, 0, 1]);
    }

    #[test]
    fn impossible_known_cells_are_refused() {
        assert!(sample_chain(&CYCLE, &[0.4, 0.3, 0.3], &[0, 0], 1, 0, &Stop::default()).is_err());
    }
}
