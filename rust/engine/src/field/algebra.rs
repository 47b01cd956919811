//! Small dense algebra in a fixed order of operations. The libraries' products pick fused instructions at run time,
//! which would make a realization depend on the CPU.

/// Runs `work`, which must be inlined, compiled for the widest vectors that the CPU has.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

fn product(left: &[f64], right: &[f64], size: usize, result: &mut [f64]) {
    result.fill(0.0);
    for (row, factors) in result.chunks_exact_mut(size).zip(left.chunks_exact(size)) {
        for (factor, other) in factors.iter().zip(right.chunks_exact(size)) {
            row.iter_mut().zip(other).for_each(|(sum, value)| *sum += factor * value);
        }
    }
}

/// The exponential of a rate matrix, by a short series and repeated squaring.
pub fn exponential(mut rates: Vec<f64>, size: usize) -> Vec<f64> {
    let fastest = rates.iter().fold(0.0, |most: f64, rate| most.max(-rate));
    let (mut squarings, mut scale) = (0, 1.0);
    while fastest * scale > 0.125 && squarings < 1000 {
        (squarings, scale) = (squarings + 1, scale / 2.0);
    }
    rates.iter_mut().for_each(|rate| *rate *= scale);
    let (mut result, mut next) = (vec![0.0; size * size], vec![0.0; size * size]);
    for term in (1..=9).rev() {
        product(&rates, &result, size, &mut next);
        result.iter_mut().zip(&next).for_each(|(value, next)| *value = next * (1.0 / f64::from(term)));
        result.iter_mut().step_by(size + 1).for_each(|value| *value += 1.0);
    }
    // After this many squarings every chain has settled, and more would only pile up rounding.
    for _ in 0..squarings.min(32) {
        product(&result, &result, size, &mut next);
        std::mem::swap(&mut result, &mut next);
    }
    result
}

/// exp(-distance), to three digits or more while that exceeds 1e-3. It is quicker than `exp`, and the same on any system.
#[inline(always)]
pub fn decay(distance: f64) -> f64 {
    let part = (distance * (1.0 / 64.0)).min(1.0);
    (0..6).fold(1.0 - part * (1.0 - part * (0.5 - part * (1.0 / 6.0))), |value, _| value * value)
}

/// Factors a covariance matrix as L D L' in its lower triangle, with 1/D on the diagonal.
///
/// A variable with no more than `least(variable)` of its variance left, given those before it, is dropped: nothing
/// makes a model from three chains positive definite. The upper triangle is scratch space.
#[inline(always)]
pub fn factor(matrix: &mut [f64], size: usize, least: impl Fn(usize) -> f64) {
    for pivot in 0..size {
        let (done, rest) = matrix[..size * size].split_at_mut((pivot + 1) * size);
        let (diagonal, column) = done[pivot * size + pivot..].split_at_mut(1);
        let inverse = if diagonal[0] > least(pivot) { 1.0 / diagonal[0] } else { 0.0 };
        diagonal[0] = inverse;
        for (below, row) in rest.chunks_exact_mut(size).enumerate() {
            column[below] = row[pivot];
            let multiplier = row[pivot] * inverse;
            row[pivot] = multiplier;
            row[pivot + 1..][..=below].iter_mut().zip(&*column).for_each(|(value, other)| *value -= multiplier * other);
        }
    }
}

/// Solves in place with the result of [`factor`]. Dropped variables get 0.
#[inline(always)]
pub fn solve(factors: &[f64], values: &mut [f64]) {
    let size = values.len();
    for row in 0..size {
        values[row] -= factors[row * size..][..row].iter().zip(&*values).map(|(a, b)| a * b).sum::<f64>();
    }
    values.iter_mut().enumerate().for_each(|(row, value)| *value *= factors[row * size + row]);
    for row in (0..size).rev() {
        let known = values[row];
        values.iter_mut().zip(&factors[row * size..][..row]).for_each(|(value, factor)| *value -= factor * known);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_matches_the_two_state_formula() {
        let stay = exponential(vec![-3.0, 3.0, 1.0, -1.0], 2)[0];
        assert!((stay - (0.25 + 0.75 * (-4f64).exp())).abs() < 1e-10);
    }

    #[test]
    fn a_repeated_variable_is_dropped() {
        let (mut matrix, mut values) = ([2.0, 2.0, 1.0, 2.0, 2.0, 1.0, 1.0, 1.0, 2.0], [4.0, 4.0, 5.0]);
        factor(&mut matrix, 3, |_| 1e-9);
        solve(&matrix, &mut values);
        assert_eq!(values, [1.0, 0.0, 2.0]);
    }
}
