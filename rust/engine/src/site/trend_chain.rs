//! A Gibbs sampler of the trend within one unit (a multinomial probit, after Albert & Chib 1993).
//!
//! Each facies has a score: a mean, a field at each scale, each hole's own noise, and a standard normal in each
//! sample. The log shows the facies whose score is highest.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::basis::{Columns, LANES, Lanes, Lattice, Scale, add_scaled, interpolated, product};
use super::design::Design;
use super::normal::{above, accepts, gamma, standard};
use super::posterior::Posterior;
use crate::{Generator, MAX_FACIES, Result, Stop, ensure, filled, generator};

/// Prior spreads, in units of a sample's own noise.
const MEAN_SPREAD: f64 = 4.0;
const AMPLITUDE_SPREAD: f64 = 0.4;
/// A facies' loading is about 1, give or take this.
const LOADING_SPREAD: f64 = 0.5;

/// A scale's field in a facies' score is multiplied by the scale's amplitude and, but for noise, the facies' loading.
#[derive(Debug, Clone)]
pub struct Amplitudes {
    pub scales: Vec<f64>,
    pub loadings: Vec<f64>,
    pub means: Vec<f64>,
}

impl Amplitudes {
    pub(super) fn lanes(&self, scale: usize, noise: bool, group: usize) -> Lanes {
        std::array::from_fn(|lane| {
            let loading = self.loadings.get(group * LANES + lane).map_or(0.0, |&own| if noise { 1.0 } else { own });
            (self.scales[scale] * loading) as f32
        })
    }
}

/// After `burn_in` sweeps, one state in every `thinning` is kept until there are `states`.
#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub burn_in: usize,
    pub states: usize,
    pub thinning: usize,
}

/// One scale's field in four facies.
struct Field {
    coefficients: Vec<Lanes>,
    /// Along each column's profile.
    values: Vec<Lanes>,
}

/// Four facies. Given the scores, facies are independent.
struct Group {
    fields: Vec<Field>,
    scores: Vec<Lanes>,
    /// The scores less all that explains them.
    residuals: Vec<Lanes>,
}

pub struct TrendChain {
    designs: Vec<Design>,
    codes: Vec<u8>,
    amplitudes: Amplitudes,
    groups: Vec<Group>,
    random: Generator,
}

fn positive_normal(weighted: f64, precision: f64, random: &mut Generator) -> f64 {
    let (mean, spread) = (weighted / precision, precision.sqrt().recip());
    (mean + spread * above(-mean / spread, random)).max(1e-3)
}

impl TrendChain {
    pub fn new(
        columns: &Columns,
        codes: &[u8],
        scales: &[Scale],
        start: Amplitudes,
        seed: u64,
        stop: &Stop,
    ) -> Result<Self> {
        let facies = start.means.len();
        columns.check(scales)?;
        ensure((2..=MAX_FACIES).contains(&facies) && start.loadings.len() == facies, || {
            "give a mean and a loading for each of 2 to 64 facies".into()
        })?;
        ensure(start.scales.len() == scales.len(), || "give an amplitude for each scale".into())?;
        let mut sizes = start.scales.iter().chain(&start.loadings).chain(&start.means);
        ensure(sizes.all(|size| size.abs() < 1e3), || "amplitudes, loadings and means must be below 1000".into())?;
        ensure(codes.len() == columns.points() && codes.iter().all(|&code| usize::from(code) < facies), || {
            "give one of the facies for each point".into()
        })?;
        let design = |(number, &scale)| Design::new(Lattice::new(scale, number)?, columns, stop);
        let designs: Vec<Design> = scales.iter().enumerate().map(design).collect::<Result<_>>()?;
        let zeros = |length| filled(length, [0.0; LANES]);
        let group = |group: usize| {
            let field =
                |one: &Design| Ok(Field { coefficients: zeros(one.leverage.len())?, values: zeros(one.band.len())? });
            let means =
                std::array::from_fn(|lane| start.means.get(group * LANES + lane).map_or(0.0, |&mean| mean as f32));
            let fields = designs.iter().map(field).collect::<Result<_>>()?;
            Ok(Group { fields, scores: filled(codes.len(), means)?, residuals: zeros(codes.len())? })
        };
        let groups = (0..facies.div_ceil(LANES)).map(group).collect::<Result<_>>()?;
        Ok(Self { designs, codes: codes.to_vec(), amplitudes: start, groups, random: generator(seed, 0) })
    }

    /// The amplitudes after each of some sweeps that draw them too.
    pub fn learn(&mut self, sweeps: usize, stop: &Stop) -> Result<Vec<Amplitudes>> {
        ensure(sweeps <= 1 << 20, || "there are too many sweeps".into())?;
        (0..sweeps).map(|_| self.sweep(true, stop).map(|()| self.amplitudes.clone())).collect()
    }

    /// The fields given the logs, at the present amplitudes.
    pub fn sample(&mut self, schedule: Schedule, stop: &Stop) -> Result<Posterior> {
        let Schedule { burn_in, states, thinning } = schedule;
        ensure((1..=1 << 16).contains(&states) && (1..=1 << 16).contains(&thinning), || {
            "give 1 to 65,536 states, and as many sweeps between them".into()
        })?;
        let mut posterior = Posterior::new(&self.designs, self.amplitudes.clone(), states)?;
        (0..burn_in).try_for_each(|_| self.sweep(false, stop))?;
        for sweep in 0..states * thinning {
            self.sweep(false, stop)?;
            let state = ((sweep + 1) % thinning == 0).then_some(sweep / thinning);
            let coefficients = |scale: usize, group: usize| self.groups[group].fields[scale].coefficients.as_slice();
            posterior.add(coefficients, &self.amplitudes.means, 1.0 / (states * thinning) as f32, state);
        }
        Ok(posterior)
    }

    fn sweep(&mut self, learn: bool, stop: &Stop) -> Result<()> {
        self.draw_scores();
        self.draw_means();
        for scale in 0..self.designs.len() {
            stop.check()?;
            self.draw_scale(scale, learn);
        }
        if learn {
            self.draw_loadings();
        }
        Ok(())
    }

    fn draw_scores(&mut self) {
        let facies = self.amplitudes.means.len();
        for (sample, &code) in self.codes.iter().enumerate() {
            let (logged, groups) = (usize::from(code), &mut self.groups);
            let others = (0..facies).filter(|&other| other != logged);
            let rival = others.clone().map(|k| groups[k / LANES].scores[sample][k % LANES]).fold(f32::MIN, f32::max);
            let mut redraw = |k: usize, bound: f32, side: f32| {
                let Group { scores, residuals, .. } = &mut groups[k / LANES];
                let (score, residual) = (&mut scores[sample][k % LANES], &mut residuals[sample][k % LANES]);
                let expected = *score - *residual;
                *residual = side * above(f64::from(side * (bound - expected)), &mut self.random) as f32;
                *score = expected + *residual;
                *score
            };
            let highest = redraw(logged, rival, 1.0);
            others.for_each(|other| _ = redraw(other, highest, -1.0));
        }
    }

    fn draw_means(&mut self) {
        let precision = self.codes.len() as f64 + MEAN_SPREAD.powi(-2);
        for (k, mean) in self.amplitudes.means.iter_mut().enumerate() {
            let residuals = &mut self.groups[k / LANES].residuals;
            let sum: f64 = residuals.iter().map(|lanes| f64::from(lanes[k % LANES])).sum();
            let change =
                (sum - *mean * MEAN_SPREAD.powi(-2)) / precision + standard(&mut self.random) / precision.sqrt();
            *mean += change;
            residuals.iter_mut().for_each(|lanes| lanes[k % LANES] -= change as f32);
        }
    }

    /// The work is done on the columns' profiles, which are shorter than their samples.
    fn draw_scale(&mut self, scale: usize, learn: bool) {
        let (design, facies) = (&self.designs[scale], self.amplitudes.means.len());
        let (noise, amplitude) = (design.lattice.is_noise(), self.amplitudes.scales[scale]);
        let (mut before, mut fit, mut size) = (Vec::new(), 0.0, 0.0);
        for (number, group) in self.groups.iter_mut().enumerate() {
            let (factors, field) = (self.amplitudes.lanes(scale, noise, number), &mut group.fields[scale]);
            before.push(field.values.iter().map(|&values| product(factors, values)).collect::<Vec<_>>());
            let mut gradient = vec![[0.0; LANES]; design.band.len()];
            for (&(first, weights), &residual) in design.samples.iter().zip(&group.residuals) {
                let sums = &mut gradient[first as usize..][..3];
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| add_scaled(sum, weight, residual));
            }
            field.draw(design, &mut gradient, factors, (facies - number * LANES).min(LANES), &mut self.random);
            if learn {
                let (own_fit, own_size) = field.regression(design, &gradient, factors);
                (fit, size) = (fit + own_fit / amplitude, size + own_size / (amplitude * amplitude));
            }
        }
        if learn {
            let precision = size + AMPLITUDE_SPREAD.powi(-2);
            self.amplitudes.scales[scale] = positive_normal(fit + amplitude * size, precision, &mut self.random);
        }
        for (number, (group, mut change)) in self.groups.iter_mut().zip(before).enumerate() {
            let (factors, values) = (self.amplitudes.lanes(scale, noise, number), &group.fields[scale].values);
            change.iter_mut().zip(values).for_each(|(change, &now)| add_scaled(change, -1.0, product(factors, now)));
            for (&(first, weights), residual) in design.samples.iter().zip(&mut group.residuals) {
                add_scaled(residual, 1.0, interpolated(&change[first as usize..], weights));
            }
        }
        if learn {
            self.rescale(scale);
        }
    }

    /// Draws the amplitude again with the field itself held, which is the quicker way where the logs fix the field
    /// (the interweaving of Yu & Meng 2011).
    fn rescale(&mut self, scale: usize) {
        let fields = self.groups.iter().flat_map(|group| group.fields[scale].coefficients.as_flattened());
        let squares: f64 = fields.map(|&value| f64::from(value * value)).sum();
        let count = self.designs[scale].leverage.len() * self.amplitudes.means.len();
        let ratio = (squares / (2.0 * gamma(0.5 * (count as f64 - 1.0), &mut self.random))).sqrt();
        let old = self.amplitudes.scales[scale] / AMPLITUDE_SPREAD;
        if ratio > 0.0 && accepts(0.5 * old * old * (1.0 - ratio * ratio), &mut self.random) {
            self.amplitudes.scales[scale] *= ratio;
            for Field { coefficients, values } in self.groups.iter_mut().map(|group| &mut group.fields[scale]) {
                coefficients.iter_mut().chain(values).flatten().for_each(|value| *value /= ratio as f32);
            }
        }
    }

    fn draw_loadings(&mut self) {
        for (group, loadings) in self.groups.iter_mut().zip(self.amplitudes.loadings.chunks_mut(LANES)) {
            let mut shared = vec![[0.0; LANES]; self.codes.len()];
            for ((design, field), &amplitude) in self.designs.iter().zip(&group.fields).zip(&self.amplitudes.scales) {
                for (sum, &(first, weights)) in
                    shared.iter_mut().zip(&design.samples).filter(|_| !design.lattice.is_noise())
                {
                    add_scaled(sum, amplitude as f32, interpolated(&field.values[first as usize..], weights));
                }
            }
            for (lane, loading) in loadings.iter_mut().enumerate() {
                let pairs = shared.iter().zip(&group.residuals).map(|(field, residual)| (field[lane], residual[lane]));
                let (fit, size) =
                    pairs.fold((0.0, 0.0), |sums, (x, y)| (sums.0 + f64::from(x * y), sums.1 + f64::from(x * x)));
                let prior = LOADING_SPREAD.powi(-2);
                let new = positive_normal(fit + *loading * size + prior, size + prior, &mut self.random);
                let change = (new - std::mem::replace(loading, new)) as f32;
                group
                    .residuals
                    .iter_mut()
                    .zip(&shared)
                    .for_each(|(residual, field)| residual[lane] -= change * field[lane]);
            }
        }
    }
}

impl Field {
    /// Draws each coefficient given the rest, and keeps `gradient`, the residuals on the columns' profiles, in step.
    /// Knots three apart share no sample, so a node's are drawn in three turns.
    fn draw(&mut self, design: &Design, gradient: &mut [Lanes], factors: Lanes, used: usize, random: &mut Generator) {
        let mut changes: Vec<Lanes> = Vec::new();
        for node in &design.nodes {
            let (coefficients, leverage) =
                (&mut self.coefficients[node.profile.span()], &design.leverage[node.profile.span()]);
            changes.clear();
            changes.resize(coefficients.len(), [0.0; LANES]);
            for turn in 0..3 {
                // Of a column's knots in this turn, the place in the node's profile and that in the column's.
                let shared = |column: usize| {
                    let own = &design.profiles[column];
                    let offset = (own.knots.start - node.profile.knots.start) as usize;
                    ((turn + 3 - offset % 3) % 3..own.knots.len()).step_by(3).map(move |i| (offset + i, own.start + i))
                };
                for &(column, weight) in &node.columns {
                    shared(column).for_each(|(knot, at)| add_scaled(&mut changes[knot], weight, gradient[at]));
                }
                for knot in (turn..coefficients.len()).step_by(3) {
                    let mut normals: Lanes = [0.0; LANES];
                    normals[..used].iter_mut().for_each(|normal| *normal = random.sample(StandardNormal));
                    let (old, fit) = (coefficients[knot], changes[knot]);
                    changes[knot] = std::array::from_fn(|lane| {
                        let variance = 1.0 / (1.0 + factors[lane] * factors[lane] * leverage[knot]);
                        (factors[lane] * fit[lane] - old[lane]) * variance + normals[lane] * variance.sqrt()
                    });
                    add_scaled(&mut coefficients[knot], 1.0, changes[knot]);
                }
                for &(column, weight) in &node.columns {
                    for (knot, at) in shared(column) {
                        add_scaled(&mut self.values[at], weight, changes[knot]);
                        let (change, row) = (product(factors, changes[knot]), design.band[at]);
                        let near = gradient[at - 2..at + 3].iter_mut().zip(row);
                        near.for_each(|(sum, overlap)| add_scaled(sum, -weight * overlap, change));
                    }
                }
            }
        }
    }

    /// Over the samples, the sums of the field times the residuals, and of the field squared.
    fn regression(&self, design: &Design, gradient: &[Lanes], factors: Lanes) -> (f64, f64) {
        let total = |lanes: Lanes| f64::from(lanes.iter().sum::<f32>());
        let rows = self.values.windows(5).zip(design.band.iter().zip(gradient).skip(2));
        rows.fold((0.0, 0.0), |(fit, size), (near, (row, &gradient))| {
            let (own, mut smoothed) = (product(factors, near[2]), [0.0; LANES]);
            near.iter().zip(row).for_each(|(&values, &overlap)| add_scaled(&mut smoothed, overlap, values));
            (fit + total(product(own, gradient)), size + total(product(own, product(factors, smoothed))))
        })
    }
}
