//! The objective of Parks et al. (2000), Eq. 4: transition counts against those of a Markov chain.

use std::hint::select_unpredictable;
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

/// The classes that one occurrence at each of two swapped cells leaves and enters.
pub(super) type Shift = [u32; 4];

/// A term as one of its cells sees it, with the `OTHERS`' offsets and their strides among the classes.
struct Link<const OTHERS: usize> {
    first_class: u32,
    /// [`KNOWN`] where it counts only the occurrences that touch data, or else 0.
    needs: u8,
    stride: u32,
    others: [(isize, u32); OTHERS],
}

impl<const OTHERS: usize> Link<OTHERS> {
    /// The class of its occurrence at `place` if that held the first facies, or `spare` if it does not count.
    #[inline]
    fn class(&self, marks: &[u8], place: usize, spare: u32) -> u32 {
        let (mut class, mut any) = (self.first_class, 0);
        for (offset, stride) in self.others {
            let mark = marks[place.wrapping_add_signed(offset)];
            class += u32::from(mark & FACIES_BITS) * stride;
            any |= mark;
        }
        select_unpredictable(any & (ABSENT | self.needs) == self.needs, class, spare)
    }
}

/// The objective for one grid and its known cells, before any normalising.
pub struct Transitions {
    shape: Shape,
    pub(super) facies: usize,
    pub(super) layout: Layout,
    known: Vec<u8>,
    active: Vec<bool>,
    /// The further weight of the occurrences that join known cells to free ones.
    extra: f64,
    offsets: Vec<Vec<isize>>,
    pairs: Vec<Link<1>>,
    triples: Vec<Link<2>>,
    /// The classes of each term, and its critical value.
    pub(super) tests: Vec<(Range<usize>, f64)>,
    pub(super) targets: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

impl Transitions {
    /// Pairs that join a known cell to a free one weigh `data_weight` in all: once among all pairs, and for the rest
    /// in a sum of their own, whose target is what the chain expects beside those data.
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
        ensure((1.0..=1e6).contains(&data_weight), || format!("the data weight {data_weight} is out of range"))?;
        let layout = Layout::new(shape, reach(terms, shape, facies)?, wrap)?;
        let has_data = known.iter().any(|&datum| datum != MISSING);
        let mut objective = Self {
            shape,
            facies,
            layout,
            known,
            active,
            extra: if has_data { data_weight - 1.0 } else { 0.0 },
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
        let classes = term.probabilities.len();
        self.link(&offsets, first_class, 0);
        if self.extra > 0.0 {
            self.link(&offsets, first_class + classes, KNOWN);
        }
        // Free cells are blank, so these are counts by which cells are known, and by what those hold.
        let mut found = vec![vec![0.0; classes]; 2 << offsets.len()];
        self.tally(canvas, &offsets, stop, |class, known| found[known][class] += 1.0)?;
        let total: f64 = found.iter().flatten().sum();
        // Eq. 3. No swap undoes a transition between known cells, so the target holds at least those.
        let settled = &found[found.len() - 1];
        self.targets.extend(term.probabilities.iter().zip(settled).map(|(share, &least)| (share * total).max(least)));
        if self.extra > 0.0 {
            self.targets.extend(beside_data(&term.probabilities, &found, k));
        }
        // Eq. 4 divides by the target, which may be 0.
        let weight = |(class, target): (usize, &f64)| if class < classes { 1.0 } else { self.extra } / target.max(1.0);
        let weights: Vec<f64> = self.targets[first_class..].iter().enumerate().map(weight).collect();
        self.weights.extend(weights);
        self.tests.push((first_class..self.targets.len(), term.critical));
        self.offsets.push(offsets);
        Ok(())
    }

    fn link(&mut self, offsets: &[isize], first_class: usize, needs: u8) {
        // The most terms, with the most facies, have 2^31 classes.
        let (first_class, k) = (first_class as u32, self.facies as u32);
        match *offsets {
            [a] => self.pairs.extend([
                Link { first_class, needs, stride: k, others: [(a, 1)] },
                Link { first_class, needs, stride: 1, others: [(-a, k)] },
            ]),
            [a, b] => self.triples.extend([
                Link { first_class, needs, stride: k * k, others: [(a, k), (b, 1)] },
                Link { first_class, needs, stride: k, others: [(-a, k * k), (b - a, 1)] },
                Link { first_class, needs, stride: 1, others: [(-b, k * k), (a - b, k)] },
            ]),
            _ => {}
        }
    }

    /// Reports each occurrence of a term: its class, and a bit for each cell that is known, the first cell's highest.
    fn tally(&self, canvas: &Canvas, offsets: &[isize], stop: &Stop, mut each: impl FnMut(usize, usize)) -> Result<()> {
        self.layout.places().try_for_each(|place| {
            let (mut class, mut known, mut any) = (0, 0, 0);
            for &offset in [0].iter().chain(offsets) {
                let mark = canvas.marks[place.wrapping_add_signed(offset)];
                class = class * self.facies + usize::from(mark & FACIES_BITS);
                known = known << 1 | usize::from(mark & KNOWN != 0);
                any |= mark;
            }
            if any & ABSENT == 0 {
                each(class, known);
            }
            stop.check()
        })
    }

    /// The count of each class of all terms.
    pub(super) fn count(&self, canvas: &Canvas, stop: &Stop) -> Result<Vec<f64>> {
        let mut counts = filled(self.targets.len(), 0.0)?;
        for (offsets, (classes, _)) in self.offsets.iter().zip(&self.tests) {
            let (own, all_known) = (&mut counts[classes.clone()], (2 << offsets.len()) - 1);
            self.tally(canvas, offsets, stop, |class, known| {
                own[class] += 1.0;
                if self.extra > 0.0 && known != 0 && known != all_known {
                    own[own.len() / 2 + class] += 1.0;
                }
            })?;
        }
        Ok(counts)
    }

    pub(super) fn links(&self) -> usize {
        self.pairs.len() + self.triples.len()
    }

    /// The terms' classes are followed by spare ones, which take the occurrences that do not count.
    pub(super) fn classes_with_spares(&self) -> usize {
        self.targets.len() + self.facies.pow(if self.triples.is_empty() { 2 } else { 3 })
    }

    /// What swapping the `codes` of two free `places` does to the counts. `room` has an entry for each link.
    #[inline]
    pub(super) fn shifts<'a>(
        &self,
        marks: &[u8],
        places: [usize; 2],
        codes: [u8; 2],
        room: &'a mut [Shift],
    ) -> &'a [Shift] {
        let pairs = self.follow(&self.pairs, marks, places, codes, room);
        let triples = self.follow(&self.triples, marks, places, codes, &mut room[pairs..]);
        &room[..pairs + triples]
    }

    #[inline]
    fn follow<const OTHERS: usize>(
        &self,
        links: &[Link<OTHERS>],
        marks: &[u8],
        places: [usize; 2],
        codes: [u8; 2],
        room: &mut [Shift],
    ) -> usize {
        let (spare, mut found) = (self.targets.len() as u32, 0);
        for link in links {
            let [first, second] = places.map(|place| link.class(marks, place, spare));
            let [a, b] = codes.map(|code| u32::from(code) * link.stride);
            // Where both cells have the same neighbours, the changes cancel. Overwriting is cheaper than a branch.
            room[found] = [first + a, first + b, second + b, second + a];
            found += usize::from(first != second);
        }
        found
    }

    pub(super) fn canvas(&self, start: &[u8]) -> Result<Canvas> {
        check_start(start, &self.known, &self.active, self.shape, self.facies)?;
        Canvas::new(self.layout, start, &self.known)
    }

    /// The objective if every count were off by a half, or less in the classes that should hardly occur.
    pub fn resolution(&self) -> f64 {
        self.weights.iter().zip(&self.targets).map(|(weight, target)| weight * target.min(0.25)).sum()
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

/// The counts to expect of the occurrences with both known and free cells, given what the known ones hold.
fn beside_data(probabilities: &[f64], found: &[Vec<f64>], facies: usize) -> Vec<f64> {
    let mut expected = vec![0.0; probabilities.len()];
    for (known, counts) in found.iter().enumerate().take(found.len() - 1).skip(1) {
        let units = (0..3).filter(|cell| known >> cell & 1 == 1).map(|cell| facies.pow(cell));
        let blanked = |class: usize| units.clone().map(|unit| class / unit % facies * unit).sum::<usize>();
        let mut margins = vec![0.0; probabilities.len()];
        probabilities.iter().enumerate().for_each(|(class, share)| margins[blanked(class)] += share);
        for (class, &share) in probabilities.iter().enumerate().filter(|it| *it.1 > 0.0) {
            expected[class] += counts[blanked(class)] * share / margins[blanked(class)];
        }
    }
    expected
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
