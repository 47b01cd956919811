//! One pass along a path: drawing cells by Eq. 3, or finding the probability of cells that are given.

use rand::RngExt;

use super::choice::choose;
use super::lookup::{Lookup, Reader, lookups};
use super::path::Frame;
use super::{ConditioningWeights, Path, Terms, add};
use crate::{MAX_FACIES, MISSING, Result, Shape, Stop, check_codes, ensure, filled, generator};

/// A Markov mesh model on one grid, or on the cells that halve the spacing of a coarser one.
pub struct Stage {
    path: Path,
    facies: usize,
    reach: [usize; 3],
    /// Lanes beyond the facies get a logit that is never drawn.
    constant: [f32; MAX_FACIES],
    lookups: Vec<Lookup>,
}

impl Stage {
    /// `coefficients` are (feature, facies).
    pub fn new(terms: &Terms, coefficients: &[f64], path: Path) -> Result<Self> {
        terms.check(coefficients, 1e6)?;
        for site in &terms.sites {
            ensure(path.is_behind(*site), || {
                format!("the neighbour at (z, y, x) = {site:?} is not behind on the path")
            })?;
        }
        let facies = terms.facies;
        let constant = std::array::from_fn(|k| if k < facies { coefficients[k] as f32 } else { -1e30 });
        Ok(Self { path, facies, reach: terms.reach(), constant, lookups: lookups(terms, coefficients, path) })
    }

    pub fn path(&self) -> Path {
        self.path
    }

    /// Draws the unknown cells of the path. With `start`, the grid wraps, and the cells before the path's first are
    /// drawn independently in those proportions; without it, what lies beyond the grid is unknown.
    pub fn draw(
        &self,
        (cells, shape): (&mut [u8], Shape),
        conditioning: Option<&ConditioningWeights>,
        start: Option<&[f64]>,
        [seed, stream]: [u64; 2],
        stop: &Stop,
    ) -> Result<()> {
        ensure(
            conditioning.is_none_or(|conditioning| conditioning.shape == shape && conditioning.facies == self.facies),
            || "the conditioning weights are for another grid or other facies".into(),
        )?;
        let (frame, mut buffer) = self.lay_out(cells, shape, start.is_some(), stop)?;
        let mut random = generator(seed, stream);
        if let Some(shares) = start {
            ensure(shares.len() == self.facies && shares.iter().all(|share| (0.0..=1.0).contains(share)), || {
                "the start needs a proportion for each facies".into()
            })?;
            for cell in &mut buffer[..frame.start] {
                let mut left: f64 = random.random();
                let passed = shares[..self.facies - 1].iter().take_while(|&share| {
                    left -= share;
                    left >= 0.0
                });
                *cell = passed.count() as u8;
            }
        }
        let mut drawing = Drawing { stage: self, frame: &frame, buffer: &mut buffer, cells, conditioning, random };
        with_lanes!(self.facies, drawing.run(stop))
    }

    /// The logarithm of Eq. 2 over the known cells of the path.
    pub fn log_likelihood(&self, cells: &[u8], shape: Shape, stop: &Stop) -> Result<f64> {
        with_lanes!(self.facies, self.log_likelihood_in(cells, shape, stop))
    }

    fn log_likelihood_in<const N: usize>(&self, cells: &[u8], shape: Shape, stop: &Stop) -> Result<f64> {
        let (frame, mut buffer) = self.lay_out(cells, shape, false, stop)?;
        let mut total = 0.0;
        self.walk::<N>(&frame, &mut buffer, stop, |cell, logits| {
            let Some(&own) = logits.get(usize::from(cells[cell])) else { return self.facies as u8 };
            let top = f64::from(logits.iter().copied().fold(own, f32::max));
            let sum: f64 = logits.iter().map(|&logit| (f64::from(logit) - top).exp()).sum();
            total += f64::from(own) - top - sum.ln();
            cells[cell]
        })?;
        Ok(total)
    }

    /// A buffer that holds the coarser stage's cells, and is unknown elsewhere.
    fn lay_out(&self, cells: &[u8], shape: Shape, wrapped: bool, stop: &Stop) -> Result<(Frame, Vec<u8>)> {
        check_codes(cells, shape, self.facies)?;
        let frame = Frame::new(self.path, shape, self.reach, wrapped)?;
        let mut buffer = filled(frame.len, self.facies as u8)?;
        for row in frame.rows(true) {
            stop.check()?;
            for (at, code) in buffer[row.place..][..row.len].iter_mut().enumerate() {
                *code = cells[row.cell(at)].min(self.facies as u8);
            }
        }
        Ok((frame, buffer))
    }

    /// Follows the path. `settle` gets each cell's index in the grid and its logits, and says what it holds.
    #[inline(always)]
    fn walk<const N: usize>(
        &self,
        frame: &Frame,
        buffer: &mut [u8],
        stop: &Stop,
        mut settle: impl FnMut(usize, [f32; N]) -> u8,
    ) -> Result<()> {
        let readers: Vec<_> = self.lookups.iter().map(|lookup| Reader::new(lookup, self.path, frame)).collect();
        let chunk = Reader::chunk(&readers);
        let (mut near, mut far): (Vec<_>, Vec<_>) = readers.into_iter().partition(Reader::waits);
        let constant: [f32; N] = std::array::from_fn(|k| self.constant[k]);
        let mut sums = vec![constant; chunk];
        for row in frame.rows(false) {
            for first in (0..row.len).step_by(chunk) {
                stop.check()?;
                let sums = &mut sums[..chunk.min(row.len - first)];
                sums.fill(constant);
                far.iter_mut().chain(&mut near).for_each(|reader| reader.begin(buffer, row.place + first, sums));
                for (at, &(mut logits)) in (first..).zip(sums.iter()) {
                    near.iter_mut()
                        .for_each(|reader| add(&mut logits, reader.finish(buffer, row.place + at, at - first)));
                    buffer[row.place + at] = settle(row.cell(at), logits);
                }
            }
        }
        Ok(())
    }
}

struct Drawing<'a> {
    stage: &'a Stage,
    frame: &'a Frame,
    buffer: &'a mut [u8],
    cells: &'a mut [u8],
    conditioning: Option<&'a ConditioningWeights>,
    random: crate::Generator,
}

impl Drawing<'_> {
    fn run<const N: usize>(&mut self, stop: &Stop) -> Result<()> {
        let Self { stage, frame, buffer, cells, conditioning, random } = self;
        stage.walk::<N>(frame, buffer, stop, |cell, mut logits| {
            let uniform = random.random();
            if cells[cell] == MISSING {
                if let Some(conditioning) = conditioning {
                    conditioning.add_to(&mut logits, cell);
                }
                cells[cell] = choose(&logits, uniform);
            }
            cells[cell]
        })
    }
}
