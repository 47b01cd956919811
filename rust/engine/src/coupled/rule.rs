//! The law of one cell, given the cells drawn before it (Eq. 17).

use std::array::from_fn;

use crate::{Result, Stop, filled};

/// A number for each facies, padded with zeros.
pub type Vector<const W: usize> = [f64; W];

/// Stands in for a zero where zeros rule out every facies, so that as few of them as possible are overruled.
const TRACE: f64 = 1e-30;

/// Keeps a path that is only very unlikely from rounding to an impossible one.
const LEAST: f64 = 1e-150;

/// Likelihoods are rescaled at once if all have fallen below this.
const FAINT: f64 = 1e-20;

pub fn padded<const W: usize>(values: &[f64]) -> Vector<W> {
    from_fn(|k| values.get(k).copied().unwrap_or(0.0))
}

#[inline(always)]
pub fn product<const W: usize>(a: &Vector<W>, b: &Vector<W>) -> Vector<W> {
    from_fn(|k| a[k] * b[k])
}

fn lenient<const W: usize>(values: &Vector<W>, facies: usize) -> Vector<W> {
    from_fn(|k| if k < facies && values[k] == 0.0 { TRACE } else { values[k] })
}

/// The weights scaled to a largest of 1, or `None` if all are 0.
#[inline(always)]
pub fn rescaled<const W: usize>(weights: &Vector<W>) -> Option<Vector<W>> {
    let most = weights.iter().fold(0.0, |most, &weight| if weight > most { weight } else { most });
    let scale = 1.0 / most;
    let floor = |weight: f64| if weight > 0.0 && weight < LEAST { LEAST } else { weight };
    (most >= f64::MIN_POSITIVE).then(|| from_fn(|k| floor(weights[k] * scale)))
}

#[inline(always)]
fn running_sums<const W: usize>(weights: &Vector<W>) -> Vector<W> {
    let mut sum = 0.0;
    from_fn(|k| {
        sum += weights[k];
        sum
    })
}

/// What the cells outside the row say of a cell.
#[derive(Clone)]
struct Context<const W: usize> {
    weights: Vector<W>,
    /// The weights if the cell is the first of its row.
    first: Vector<W>,
    /// C of Eq. 16 for each facies of the cell before; 0 where no facies is possible.
    constants: Vector<W>,
}

/// The rule for one kind of row in one panel.
///
/// A cell's context is the facies above it, plus K times one more than the facies behind it if that counts.
pub struct Rule<const W: usize> {
    facies: usize,
    along: Vec<Vector<W>>,
    along_columns: Vec<Vector<W>>,
    chain_columns: Vec<Vector<W>>,
    contexts: Vec<Context<W>>,
    /// Eq. 17 as a cumulative distribution, for each facies above and each facies before; zeros if it has none.
    cumulative: Vec<Vector<W>>,
}

impl<const W: usize> Rule<W> {
    /// `matrices` are the four of [`super::Spec::rules`].
    pub fn new(matrices: &[f64], across: Option<&[f64]>, facies: usize, top: bool, stop: &Stop) -> Result<Self> {
        let rows: Vec<Vector<W>> = matrices.chunks(facies).map(padded).collect();
        let [along, above, chain, first] = from_fn(|matrix| &rows[matrix * facies..][..facies]);
        let column = |rows: &[Vector<W>], k: usize| from_fn(|l| rows.get(l).map_or(0.0, |row| row[k]));
        let columns = |rows: &[Vector<W>]| (0..facies.next_multiple_of(4)).map(|k| column(rows, k)).collect();
        let behind: Vec<Vector<W>> = across.unwrap_or_default().chunks(facies).map(padded).collect();
        let blank = Context { weights: [0.0; W], first: [0.0; W], constants: [0.0; W] };
        let mut rule = Self {
            facies,
            along: along.to_vec(),
            along_columns: columns(along),
            chain_columns: columns(chain),
            contexts: filled(facies * (behind.len() + 1), blank)?,
            cumulative: filled(facies * facies, [0.0; W])?,
        };
        for (index, context) in rule.contexts.iter_mut().enumerate() {
            stop.check()?;
            let (m, n) = (index % facies, (index / facies).checked_sub(1));
            (context.weights, context.first) = match n {
                None => (above[m], first[m]),
                Some(n) if top => (behind[n], behind[n]),
                Some(n) => (product(&above[m], &behind[n]), product(&first[m], &behind[n])),
            };
            let sums = weighted_sum(&rule.along_columns, &context.weights);
            context.constants = sums.map(|sum| if sum > LEAST { 1.0 / sum } else { 0.0 });
        }
        for index in 0..facies * facies {
            let sums = rule.sums(Some(index % facies), index / facies, &[1.0; W]);
            if sums[W - 1] > 0.0 {
                rule.cumulative[index] = sums.map(|sum| sum / sums[W - 1]);
            }
        }
        Ok(rule)
    }

    #[inline(always)]
    fn factors(&self, before: Option<usize>, context: usize) -> (&Vector<W>, &Vector<W>) {
        let context = &self.contexts[context];
        match before {
            Some(before) => (&self.along[before], &context.weights),
            None => (&[1.0; W], &context.first),
        }
    }

    /// Running sums of each facies' weight, where `ahead` is the likelihood of the data still to come.
    #[inline(always)]
    fn sums(&self, before: Option<usize>, context: usize, ahead: &Vector<W>) -> Vector<W> {
        let (along, outside) = self.factors(before, context);
        running_sums(&product(along, &product(outside, ahead)))
    }

    /// Eq. 21 or 24, at the quantile `uniform`.
    pub fn pick(&self, before: Option<usize>, context: usize, ahead: &Vector<W>, uniform: f64) -> usize {
        let mut sums = self.sums(before, context, ahead);
        if sums[W - 1] <= 0.0 {
            let (along, outside) = self.factors(before, context);
            let [along, outside, ahead] = [along, outside, ahead].map(|factor| lenient(factor, self.facies));
            sums = running_sums(&product(&along, &product(&outside, &ahead)));
        }
        self.passed(&sums, uniform * sums[W - 1])
    }

    /// Whether `pick` would repeat the cell before. Most cells do, and a branch on that lets the processor run ahead.
    #[inline(always)]
    pub fn repeats(&self, before: usize, context: usize, ahead: &Vector<W>, uniform: f64) -> bool {
        let sums = self.sums(Some(before), context, ahead);
        holds(&sums, before, uniform * sums[W - 1])
    }

    /// Eq. 17 from its table, at the quantile `uniform`; `None` where the table has no answer.
    #[inline(always)]
    pub fn pick_freely(&self, before: usize, context: usize, uniform: f64) -> Option<usize> {
        let sums = self.cumulative.get(context * self.facies + before)?;
        if holds(sums, before, uniform) {
            return Some(before);
        }
        (sums[W - 1] > 0.0).then(|| self.passed(sums, uniform))
    }

    /// Kept out of line, or the compiler would compute it for every cell to save the branch.
    #[inline(never)]
    fn passed(&self, sums: &Vector<W>, level: f64) -> usize {
        sums.iter().filter(|&&sum| sum <= level).count().min(self.facies - 1)
    }

    /// Whether a zero stands against `facies`: of the cell before, and of the cells outside the row.
    #[inline(always)]
    pub fn forbids(&self, before: Option<usize>, context: usize, facies: usize) -> (bool, bool) {
        let (along, outside) = self.factors(before, context);
        (along[facies] == 0.0, outside[facies] == 0.0)
    }

    /// Carries the likelihood of the data from a cell to the cell before it: a factor of the matrix product in
    /// Eq. 24 or, without a context, of the power in Eq. 21. `stored` is a copy of `ahead`, which so stays in registers.
    #[inline(always)]
    pub fn step_back(&self, context: Option<usize>, ahead: &Vector<W>, stored: &Vector<W>) -> Vector<W> {
        let carried = match context.map(|context| &self.contexts[context]) {
            Some(context) => {
                product(&weighted_sum(&self.along_columns, &product(&context.weights, ahead)), &context.constants)
            }
            None => weighted_sum(&self.chain_columns, ahead),
        };
        if carried.iter().fold(false, |any, &likelihood| any | (likelihood > FAINT)) {
            return carried;
        }
        rescaled(&carried).unwrap_or_else(|| self.step_back_leniently(context, stored))
    }

    #[cold]
    fn step_back_leniently(&self, context: Option<usize>, ahead: &Vector<W>) -> Vector<W> {
        let mut carried = [0.0; W];
        if let Some(context) = context {
            let outside = lenient(&self.contexts[context].weights, self.facies);
            for (likelihood, along) in carried.iter_mut().zip(&self.along) {
                let weights = product(&lenient(along, self.facies), &outside);
                *likelihood = product(&weights, ahead).iter().sum::<f64>() / weights.iter().sum::<f64>().max(LEAST);
            }
        }
        rescaled(&carried).unwrap_or([1.0; W])
    }
}

/// Whether `level` falls into the part of the running sums that belongs to `facies`.
#[inline(always)]
fn holds<const W: usize>(sums: &Vector<W>, facies: usize, level: f64) -> bool {
    let lower = if facies == 0 { 0.0 } else { sums[facies - 1] };
    (lower <= level) & (level < sums[facies])
}

/// A matrix, given by a multiple of four columns, times a vector. The sums have one order on every processor.
#[inline(always)]
fn weighted_sum<const W: usize>(columns: &[Vector<W>], weights: &Vector<W>) -> Vector<W> {
    let mut sums = [0.0; W];
    for ([a, b, c, d], weights) in columns.as_chunks::<4>().0.iter().zip(weights.as_chunks::<4>().0) {
        for (l, sum) in sums.iter_mut().enumerate() {
            *sum += (a[l] * weights[0] + b[l] * weights[1]) + (c[l] * weights[2] + d[l] * weights[3]);
        }
    }
    sums
}
