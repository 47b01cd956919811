//! A Gibbs sampler of the picks in all wells, tied together by the surfaces.

use super::all_finite;
use super::conditionals::Conditionals;
use super::normal::{accepts, standard};
use super::picks::{Expected, Filter, Likelihood, Log, Unit};
use super::surface::{ABOVE, Fitted, Precision, Prior, Surface};
use crate::{Generator, MAX_FACIES, Result, Stop, ensure, generator};

const MOST_UNITS: usize = 255;
const MOST_KEPT: usize = 1 << 31;
/// The covariances are compared only now and then, since that costs as much as a sweep.
const SWEEPS_A_COVARIANCE: usize = 4;

/// One state of the chain.
#[derive(Debug, Clone)]
pub struct Strata {
    pub units: Vec<Unit>,
    pub surfaces: Vec<Surface>,
    /// (well, surface). Above the surface before it, a level means that its unit is absent.
    pub levels: Vec<f64>,
}

/// What is drawn besides the picks.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    pub sweeps: usize,
    pub units: bool,
    pub covariances: bool,
    pub regressions: bool,
    /// Whether a surface may follow the one above it.
    pub following: bool,
}

pub struct StrataChain {
    logs: Vec<Log>,
    /// A constant, east, north and the ground, each at all wells.
    covariates: [Vec<f64>; ABOVE],
    covariances: Vec<Precision>,
    prior: Prior,
    facies: usize,
    /// The mean thickness of a bed.
    bed: f64,
}

/// The last state of a run, and for each sweep the picks and how well the other wells predicted each log.
pub struct Sweeps {
    pub last: Strata,
    /// (sweep, well, surface), NaN below the hole.
    pub picks: Vec<f64>,
    /// (sweep, well): logarithms of probabilities.
    pub evidence: Vec<f64>,
}

/// Room for the work on one well.
#[derive(Default)]
struct Bench {
    filter: Filter,
    likelihood: Likelihood,
    /// Each surface's mean less the part that follows the one above, and its spread given that one.
    own: Vec<Expected>,
    marginal: Vec<Expected>,
    follows: Vec<f64>,
    proposal: Vec<f64>,
    ends: Vec<usize>,
}

impl StrataChain {
    /// `covariates` holds east, north and the ground for each well. `usual` holds a hole's depth, a surface's
    /// residual and a bed's thickness.
    pub fn new(
        logs: Vec<Log>,
        covariates: &[[f64; 3]],
        covariances: Vec<Conditionals>,
        usual: [f64; 3],
    ) -> Result<Self> {
        let wells = logs.len();
        all_finite(covariates.as_flattened(), "covariates")?;
        ensure(usual.iter().all(|size| (1e-12..1e15).contains(size)), || "usual sizes must be above 0".into())?;
        let cover = covariances.iter().all(|one| one.covers_all() && one.rows() == wells);
        ensure(wells > 0 && covariates.len() == wells && cover && !covariances.is_empty(), || {
            "give covariates and at least one covariance for each well".into()
        })?;
        let column = |index: usize| covariates.iter().map(|row| row[index]).collect();
        let facies = logs.iter().map(Log::most_facies).max().unwrap_or(0);
        let (covariates, [depth, scale, bed]) = ([vec![1.0; wells], column(0), column(1), column(2)], usual);
        let covariances = covariances.into_iter().map(Precision::new).collect();
        Ok(Self { logs, covariates, covariances, prior: Prior { depth, scale }, facies, bed })
    }

    pub fn wells(&self) -> usize {
        self.logs.len()
    }

    fn check(&self, state: &Strata, run: Run) -> Result<()> {
        let (surfaces, facies) = (state.surfaces.len(), state.units.first().map_or(0, |unit| unit.proportions.len()));
        ensure(state.units.len() == surfaces + 1 && surfaces < MOST_UNITS, || {
            "give one unit more than surfaces".into()
        })?;
        ensure(state.levels.len() == surfaces * self.wells(), || "give each surface a level in each well".into())?;
        ensure(run.sweeps <= MOST_KEPT / (self.wells() * (surfaces + 1)), || "there are too many sweeps".into())?;
        all_finite(&state.levels, "levels")?;
        let sound = |unit: &Unit| {
            let positive = unit.proportions.iter().all(|share| (1e-300..=1.0).contains(share));
            positive && unit.proportions.len() == facies && (1e-300..1e18).contains(&unit.rate)
        };
        ensure((self.facies.max(1)..=MAX_FACIES).contains(&facies) && state.units.iter().all(sound), || {
            "give each unit a rate, and a proportion of each facies, above 0".into()
        })?;
        state.surfaces.iter().try_for_each(|surface| {
            all_finite(&surface.slopes, "slopes")?;
            ensure(surface.covariance < self.covariances.len() && (1e-12..1e18).contains(&surface.scale), || {
                "give each surface one of the covariances, and a scale above 0".into()
            })
        })
    }

    /// The part of a surface's mean that does not depend on the surface above.
    fn plane(&self, surface: &Surface, well: usize) -> f64 {
        self.covariates.iter().zip(surface.slopes).map(|(values, slope)| slope * values[well]).sum()
    }

    fn residual(&self, surface: &Surface, number: usize, well: usize, levels: &[f64]) -> f64 {
        let above = if number > 0 { surface.slopes[ABOVE] * levels[number - 1] } else { 0.0 };
        levels[number] - self.plane(surface, well) - above
    }

    pub fn run(&self, start: Strata, run: Run, seed: u64, stop: &Stop) -> Result<Sweeps> {
        self.check(&start, run)?;
        let Strata { mut units, surfaces, mut levels } = start;
        let (count, width, mut random) = (surfaces.len(), units[0].proportions.len() + 1, generator(seed, 0));
        let precisions = self.covariances.as_slice();
        let fit = |(number, surface): (usize, &Surface)| {
            let residuals = (0..self.wells()).map(|well| self.residual(surface, number, well, &levels[well * count..]));
            Fitted::new(*surface, residuals.collect(), precisions)
        };
        let mut fitted: Vec<Fitted> = surfaces.iter().enumerate().map(fit).collect();
        let mut picks = crate::filled(run.sweeps * levels.len(), 0.0)?;
        let (mut evidence, mut bench) = (crate::filled(run.sweeps * self.wells(), 0.0)?, Bench::default());
        for sweep in 0..run.sweeps {
            let logarithms = |unit: &Unit| unit.proportions.iter().chain([&unit.rate]).map(|&x| libm::log(x)).collect();
            let logarithms: Vec<Vec<f64>> = units.iter().map(logarithms).collect();
            let mut totals = vec![0.0; units.len() * width];
            for (well, log) in self.logs.iter().enumerate() {
                stop.check()?;
                let (own, row) = (&mut levels[well * count..][..count], sweep * self.wells() + well);
                log.likelihood(&units, &logarithms, &mut bench.likelihood);
                bench.expect(fitted.iter().map(|one| {
                    let (residual, spread) = one.expected(well, precisions);
                    ((self.plane(&one.surface, well) + residual, spread), one.surface.slopes[ABOVE])
                }));
                evidence[row] = bench.draw(log, own, &mut random);
                for (number, one) in fitted.iter_mut().enumerate() {
                    one.set(well, self.residual(&one.surface, number, well, own), precisions);
                    picks[row * count + number] = log.pick(bench.ends[number]);
                }
                log.count(&bench.ends, &mut totals, width);
            }
            if run.units {
                units = self.estimated_units(&totals, width);
            }
            for (number, one) in fitted.iter_mut().enumerate().filter(|_| run.regressions) {
                if run.covariances && sweep % SWEEPS_A_COVARIANCE == SWEEPS_A_COVARIANCE - 1 {
                    one.draw_covariance(precisions, self.prior, &mut random);
                }
                let above = (run.following && number > 0).then(|| levels.iter().skip(number - 1).step_by(count));
                self.regress(one, above.map(|levels| levels.copied().collect()), number == 0, precisions, &mut random);
            }
        }
        let surfaces = fitted.iter().map(|one| one.surface).collect();
        Ok(Sweeps { last: Strata { units, surfaces, levels }, picks, evidence })
    }

    /// The surface above is centred meanwhile, or its slope could move only as fast as the constant.
    fn regress(&self, one: &mut Fitted, above: Option<Vec<f64>>, top: bool, all: &[Precision], random: &mut Generator) {
        let mut above = above.unwrap_or_default();
        let centre = above.iter().sum::<f64>() / self.wells() as f64;
        above.iter_mut().for_each(|level| *level -= centre);
        let covariates = self.covariates.iter().chain([&above]).map(Vec::as_slice).filter(|values| !values.is_empty());
        one.surface.slopes[0] += one.surface.slopes[ABOVE] * centre;
        one.draw_regression(&covariates.collect::<Vec<_>>(), top, all, self.prior, random);
        one.surface.slopes[0] -= one.surface.slopes[ABOVE] * centre;
    }

    /// Each unit also holds a tenth of a bed of all facies together, and two beds at the site's own rate of contacts.
    fn estimated_units(&self, totals: &[f64], width: usize) -> Vec<Unit> {
        let estimate = |row: &[f64]| {
            let (lengths, trace) = (&row[..width - 1], 0.1 * self.bed);
            let length: f64 = lengths.iter().sum();
            let proportions: Vec<f64> =
                lengths.iter().map(|own| (own + trace / lengths.len() as f64) / (length + trace)).collect();
            let unlike = 1.0 - proportions.iter().map(|share| share * share).sum::<f64>();
            Unit { proportions, rate: (row[width - 1] + 2.0) / (length * unlike + self.bed) }
        };
        totals.chunks_exact(width).map(estimate).collect()
    }
}

impl Bench {
    fn expect(&mut self, surfaces: impl Iterator<Item = (Expected, f64)>) {
        self.own.clear();
        self.follows.clear();
        self.marginal.clear();
        for ((mean, spread), follows) in surfaces {
            let follows = if self.own.is_empty() { 0.0 } else { follows };
            let above = self.marginal.last().copied().unwrap_or_default();
            self.marginal.push((mean + follows * above.0, (spread * spread + (follows * above.1).powi(2)).sqrt()));
            self.own.push((mean, spread));
            self.follows.push(follows);
        }
    }

    /// The logarithm of the levels' joint density over the product of their marginal ones, but for a constant.
    fn dependence(&self, levels: &[f64]) -> f64 {
        let square = |level: f64, (mean, spread): Expected| 0.5 * ((level - mean) / spread).powi(2);
        let term = |u: usize| {
            square(levels[u], self.marginal[u]) - square(levels[u] - self.follows[u] * levels[u - 1], self.own[u])
        };
        (1..levels.len()).map(term).sum()
    }

    fn set_ends(ends: &mut Vec<usize>, log: &Log, levels: &[f64]) {
        ends.clear();
        for &level in levels {
            ends.push(log.position(level).max(ends.last().copied().unwrap_or(0)));
        }
    }

    /// Draws one well's levels, and leaves their positions in `ends`. The filter takes the surfaces as independent;
    /// where they follow each other, its draw is a Metropolis proposal.
    fn draw(&mut self, log: &Log, levels: &mut [f64], random: &mut Generator) -> f64 {
        let evidence = self.filter.forward(log, &self.likelihood, &self.marginal);
        self.ends.resize(levels.len(), 0);
        self.filter.backward(&self.likelihood, &mut self.ends, random);
        self.proposal.clear();
        for (unit, &end) in self.ends.iter().enumerate() {
            let absent = end == if unit > 0 { self.ends[unit - 1] } else { 0 };
            self.proposal.push(log.level(end, absent, self.marginal[unit], random));
        }
        let independent = self.follows.iter().all(|&follows| follows == 0.0);
        if independent || accepts(self.dependence(&self.proposal) - self.dependence(levels), random) {
            levels.copy_from_slice(&self.proposal);
        }
        if !independent {
            self.shift(log, levels, random);
        }
        evidence
    }

    /// Proposes each residual afresh, which carries along the surfaces that follow. It serves where the log is silent.
    fn shift(&mut self, log: &Log, levels: &mut [f64], random: &mut Generator) {
        Self::set_ends(&mut self.ends, log, levels);
        let mut present = self.likelihood.of(&self.ends);
        for (unit, &(mean, spread)) in self.own.iter().enumerate() {
            let above = if unit > 0 { self.follows[unit] * levels[unit - 1] } else { 0.0 };
            let moved = unit..unit + 1 + self.follows[unit + 1..].iter().take_while(|&&follows| follows != 0.0).count();
            let pinned = |ends: &[usize]| moved.clone().any(|lower| log.pins(ends, lower));
            Self::set_ends(&mut self.ends, log, levels);
            if pinned(&self.ends) {
                continue;
            }
            let mut change = mean + above + spread * standard(random) - levels[unit];
            self.proposal.copy_from_slice(levels);
            for lower in unit..levels.len() {
                self.proposal[lower] += change;
                change *= self.follows.get(lower + 1).copied().unwrap_or(0.0);
            }
            Self::set_ends(&mut self.ends, log, &self.proposal);
            let proposed = self.likelihood.of(&self.ends);
            if !pinned(&self.ends) && accepts(proposed - present, random) {
                levels.copy_from_slice(&self.proposal);
                present = proposed;
            }
        }
        Self::set_ends(&mut self.ends, log, levels);
    }
}
