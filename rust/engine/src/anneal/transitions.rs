//! The objective of Parks et al. (2000), Eq. 4: transition counts against those of a Markov chain.

use std::ops::Range;

use super::canvas::{ABSENT, Canvas, FACIES_BITS, KNOWN, Layout};
use super::check_start;
use super::counts::Counts;
use crate::{MISSING, Result, Shape, Stop, check_codes, ensure, filled};

const MOST_TERMS: usize = 4096;

/// A pair or a triple of cells, and how often it should hold each combination of facies.
#[derive(Debug, Clone)]
pub struct Term {
    /// Where the second cell, and the third, lie from the first, as (z, y, x).
    pub lags: Vec<[isize; 3]>,
    /// Joint probabilities, with the first cell's facies varying slowest.
    pub probabilities: Vec<f64>,
    /// The term passes its chi-squared test at or below this.
    pub critical: f64,
}

/// A term as one of its cells sees it, with the `OTHERS`' offsets and their strides among the classes.
struct Link<const OTHERS: usize> {
    first_class: usize,
    stride: usize,
    others: [(isize, usize); OTHERS],
}

/// The objective for one grid and its known cells, before any normalising.
pub struct Transitions {
    shape: Shape,
    pub(super) facies: usize,
    pub(super) layout: Layout,
    known: Vec<u8>,
    active: Vec<bool>,
    /// How often a pair counts, by the top two bits of its marks taken together.
    times: [f64; 4],
    pub(super) offsets: Vec<Vec<isize>>,
    pairs: Vec<Link<1>>,
    triples: Vec<Link<2>>,
    /// The classes of each term, and its critical value.
    pub(super) tests: Vec<(Range<usize>, f64)>,
    pub(super) targets: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

impl Transitions {
    /// Pairs that join a known cell to a free one count `data_weight` times, in the grid and in the target alike.
    pub fn new(
        (known, active, shape): (Vec<u8>, Vec<bool>, Shape),
        facies: usize,
        terms: &[Term],
        wrap: bool,
        data_weight: f64,
        stop: &Stop,
    ) -> Result<Self> {
        check_codes(&known, shape, facies)?;
        ensure(active.len() == known.len(), || "the active cells and the known ones differ in shape".into())?;
        ensure((1e-6..=1e6).contains(&data_weight), || format!("the data weight {data_weight} is out of range"))?;
        let layout = Layout::new(shape, reach(terms, shape, facies)?, wrap)?;
        let mut objective = Self {
            shape,
            facies,
            layout,
            known,
            active,
            times: [1.0, data_weight, 0.0, 0.0],
            offsets: Vec::new(),
            pairs: Vec::new(),
            triples: Vec::new(),
            tests: Vec::new(),
            targets: Vec::new(),
            weights: Vec::new(),
        };
        let mut blank = filled(shape.cells(), MISSING)?;
        for ((code, &datum), _) in blank.iter_mut().zip(&objective.known).zip(&objective.active).filter(|it| *it.1) {
            *code = if datum == MISSING { 0 } else { datum };
        }
        let canvas = Canvas::new(layout, &blank, &objective.known)?;
        for term in terms {
            objective.add(term, &canvas, stop)?;
        }
        Ok(objective)
    }

    fn add(&mut self, term: &Term, canvas: &Canvas, stop: &Stop) -> Result<()> {
        let offsets: Vec<isize> = term.lags.iter().map(|&lag| self.layout.offset(lag)).collect();
        let (first_class, k) = (self.targets.len(), self.facies);
        match offsets[..] {
            [a] => self.pairs.extend([
                Link { first_class, stride: k, others: [(a, 1)] },
                Link { first_class, stride: 1, others: [(-a, k)] },
            ]),
            [a, b] => self.triples.extend([
                Link { first_class, stride: k * k, others: [(a, k), (b, 1)] },
                Link { first_class, stride: k, others: [(-a, k * k), (b - a, 1)] },
                Link { first_class, stride: 1, others: [(-b, k * k), (a - b, k)] },
            ]),
            _ => {}
        }
        let (mut total, mut settled) = (0.0, vec![0.0; term.probabilities.len()]);
        self.tally(canvas, &offsets, stop, |class, times, all_known| {
            total += times;
            if all_known {
                settled[class] += times;
            }
        })?;
        // Eq. 3. No swap undoes a transition between known cells, so the target holds at least those.
        self.targets.extend(term.probabilities.iter().zip(settled).map(|(share, least)| (share * total).max(least)));
        // Eq. 4 divides by the target, which may be 0.
        self.weights.extend(self.targets[first_class..].iter().map(|target| 1.0 / target.max(1.0)));
        self.tests.push((first_class..self.targets.len(), term.critical));
        self.offsets.push(offsets);
        Ok(())
    }

    /// Reports each occurrence of a term: its class, how often it counts, and whether all its cells are known.
    pub(super) fn tally(
        &self,
        canvas: &Canvas,
        offsets: &[isize],
        stop: &Stop,
        mut each: impl FnMut(usize, f64, bool),
    ) -> Result<()> {
        self.layout.places().try_for_each(|place| {
            let first = canvas.marks[place];
            let (mut class, mut any, mut all) = (usize::from(first & FACIES_BITS), first, first);
            for &offset in offsets {
                let mark = canvas.marks[place.wrapping_add_signed(offset)];
                (class, any, all) = (class * self.facies + usize::from(mark & FACIES_BITS), any | mark, all & mark);
            }
            if any & ABSENT == 0 {
                let all_known = all & KNOWN != 0;
                each(class, if all_known { 1.0 } else { self.times[usize::from(any >> 6)] }, all_known);
            }
            stop.check()
        })
    }

    /// Reports each occurrence that the free cell at `place` takes from one class to another, and how often it counts.
    #[inline]
    pub(super) fn shifts(
        &self,
        marks: &[u8],
        place: usize,
        [from, to]: [u8; 2],
        mut each: impl FnMut(usize, usize, f64),
    ) {
        self.follow(&self.pairs, marks, place, [from, to], &mut each);
        self.follow(&self.triples, marks, place, [from, to], &mut each);
    }

    #[inline]
    fn follow<const OTHERS: usize>(
        &self,
        links: &[Link<OTHERS>],
        marks: &[u8],
        place: usize,
        [from, to]: [u8; 2],
        each: &mut impl FnMut(usize, usize, f64),
    ) {
        for link in links {
            let (mut class, mut any) = (link.first_class, 0);
            for (offset, stride) in link.others {
                let mark = marks[place.wrapping_add_signed(offset)];
                class += usize::from(mark & FACIES_BITS) * stride;
                any |= mark;
            }
            let [old, new] = [from, to].map(|code| class + usize::from(code) * link.stride);
            each(old, new, self.times[usize::from(any >> 6)]);
        }
    }

    pub(super) fn canvas(&self, start: &[u8]) -> Result<Canvas> {
        check_start(start, &self.known, &self.active, self.shape, self.facies)?;
        Canvas::new(self.layout, start, &self.known)
    }

    /// The objective if every count were off by one.
    pub fn resolution(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// The objective of `start`, and then after each swap of two of its free cells.
    pub fn replay(&self, start: &[u8], swaps: &[[usize; 2]], stop: &Stop) -> Result<Vec<f64>> {
        let mut counts = Counts::new(self, start, stop)?;
        let mut values = vec![counts.objective];
        for swap in swaps {
            stop.check()?;
            let is_free = |&cell: &usize| self.active.get(cell) == Some(&true) && self.known[cell] == MISSING;
            ensure(swap.iter().all(is_free), || format!("the cells {swap:?} are not both free"))?;
            counts.swap(swap.map(|cell| self.layout.place(cell)), f64::INFINITY);
            values.push(counts.objective);
        }
        Ok(values)
    }
}

/// Checks the terms, and finds how far they span along each axis.
fn reach(terms: &[Term], shape: Shape, facies: usize) -> Result<[usize; 3]> {
    ensure(terms.len() <= MOST_TERMS, || format!("{} lags; the limit is {MOST_TERMS}", terms.len()))?;
    let mut reach = [0; 3];
    for Term { lags, probabilities, .. } in terms {
        let apart = matches!(lags[..], [a] if a != [0; 3])
            || matches!(lags[..], [a, b] if a != [0; 3] && b != [0; 3] && a != b);
        ensure(apart, || format!("the lags {lags:?} do not make a pair or a triple of different cells"))?;
        let classes = facies.pow(lags.len() as u32 + 1);
        ensure(probabilities.len() == classes && probabilities.iter().all(|p| (0.0..=1.0).contains(p)), || {
            format!("the lags {lags:?} need {classes} probabilities")
        })?;
        for (axis, reach) in reach.iter_mut().enumerate() {
            let (low, high) = lags.iter().fold((0, 0), |(low, high), lag| (lag[axis].min(low), lag[axis].max(high)));
            let span = high.abs_diff(low);
            ensure(span < shape.sizes()[axis], || format!("the lags {lags:?} do not fit in the grid"))?;
            *reach = span.max(*reach);
        }
    }
    Ok(reach)
}
