//! The trend given the logs, at any points.
//!
//! Coefficients that the logs reach come from the sampler's states. All others are as free as they ever were, and
//! are made from the seed and their own position, so a realization is the same on any grid.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::basis::{Columns, Key, LANES, Lanes, Lattice, Line, Scale, add_scaled, interpolated, product, reached};
use super::design::{Design, Profile};
use super::normal::upper_tail;
use super::trend_chain::Amplitudes;
use crate::random::scramble;
use crate::{Result, Stop, ensure, filled};

/// States keep each coefficient, a standard normal, as a byte with this many steps to 1.
const STEPS: f32 = 24.0;
/// A field too fine for the cells is replaced by a free one of at least this many times the finest scale. Leaving it
/// out would let the slightest lead in a broad field decide every cell.
const COARSENED: f64 = 2.0;
const MOST_KNOTS: usize = 1 << 22;

/// The coefficients of one scale that the logs reach.
struct Reached {
    lattice: Lattice,
    number: usize,
    nodes: FxHashMap<Key, Profile>,
    count: usize,
    /// (group, coefficient), over all sweeps.
    mean: Vec<Lanes>,
    /// (state, group, coefficient)
    states: Vec<[i8; LANES]>,
}

pub struct Posterior {
    scales: Vec<Reached>,
    amplitudes: Amplitudes,
    /// (state, facies), and last their mean over all sweeps.
    means: Vec<Vec<f64>>,
    /// The middles of 256 equally likely parts of the standard normal, scaled to a variance of 1.
    quantiles: [f32; 256],
}

/// The mean and the variance (point, facies) of the scores, without noise.
pub struct Moments {
    pub means: Vec<f64>,
    pub variances: Vec<f64>,
}

/// Where coefficients come from: a state or else the mean, and a seed for the free ones or else 0.
#[derive(Clone, Copy)]
struct Source {
    state: Option<usize>,
    seed: Option<u64>,
}

/// A node's coefficients, kept because the next column most often needs them too.
#[derive(Clone, Default)]
struct Cached {
    key: Key,
    knots: Range<i32>,
    values: Vec<Lanes>,
}

/// Evaluates one source along line after line.
struct Reader<'a> {
    posterior: &'a Posterior,
    source: Source,
    finest: [f64; 2],
    /// (scale, group, 4 x 4 nodes)
    cache: Vec<Cached>,
    points: Vec<(i32, [f32; 3])>,
    profile: Vec<Lanes>,
    /// (group, point)
    scores: Vec<Lanes>,
}

fn quantiles() -> [f32; 256] {
    let values: [f64; 256] = std::array::from_fn(|part| {
        let bisect = |(low, high): (f64, f64), _| match 0.5 * (low + high) {
            middle if upper_tail(middle) > (part as f64 + 0.5) / 256.0 => (middle, high),
            middle => (low, middle),
        };
        (0..30).fold((-4.0, 4.0), bisect).0
    });
    let spread = (values.iter().map(|value| value * value).sum::<f64>() / 256.0).sqrt();
    values.map(|value| (value / spread) as f32)
}

impl Posterior {
    pub(super) fn new(designs: &[Design], amplitudes: Amplitudes, states: usize) -> Result<Self> {
        let (facies, shared) = (amplitudes.means.len(), designs.iter().enumerate());
        let reached = |(number, design): (usize, &Design)| {
            let (count, groups) = (design.leverage.len(), facies.div_ceil(LANES));
            let nodes = design.nodes.iter().map(|node| (node.key, node.profile.clone())).collect();
            let (mean, states) = (filled(groups * count, [0.0; LANES])?, filled(states * groups * count, [0; LANES])?);
            Ok(Reached { lattice: design.lattice, number, nodes, count, mean, states })
        };
        let scales = shared.filter(|(_, design)| !design.lattice.is_noise()).map(reached).collect::<Result<_>>()?;
        Ok(Self { scales, amplitudes, means: vec![vec![0.0; facies]; states + 1], quantiles: quantiles() })
    }

    /// Takes in one sweep, whose `coefficients` go by scale and group.
    pub(super) fn add<'a>(
        &mut self,
        coefficients: impl Fn(usize, usize) -> &'a [Lanes],
        means: &[f64],
        weight: f32,
        state: Option<usize>,
    ) {
        let (groups, states) = (self.groups(), self.states());
        for scale in &mut self.scales {
            for group in 0..groups {
                let drawn = coefficients(scale.number, group);
                let sums = scale.mean[group * scale.count..].iter_mut();
                sums.zip(drawn).for_each(|(sum, &values)| add_scaled(sum, weight, values));
                if let Some(state) = state {
                    let kept = scale.states[(state * groups + group) * scale.count..].iter_mut();
                    let byte = |value: f32| (value * STEPS + 0.5f32.copysign(value)) as i8;
                    kept.zip(drawn).for_each(|(kept, values)| *kept = values.map(byte));
                }
            }
        }
        self.means[states].iter_mut().zip(means).for_each(|(sum, mean)| *sum += f64::from(weight) * mean);
        if let Some(state) = state {
            self.means[state] = means.to_vec();
        }
    }

    pub fn facies(&self) -> usize {
        self.amplitudes.means.len()
    }

    fn groups(&self) -> usize {
        self.facies().div_ceil(LANES)
    }

    pub fn states(&self) -> usize {
        self.means.len() - 1
    }

    fn reader(&self, source: Source, finest: [f64; 2], columns: &Columns) -> Result<Reader<'_>> {
        columns.check(&self.scales.iter().map(|one| one.lattice.scale).collect::<Vec<_>>())?;
        ensure(source.state.is_none_or(|state| state < self.states()), || "there is no such state".into())?;
        let cache = vec![Cached::default(); self.scales.len() * self.groups() * 16];
        Ok(Reader {
            posterior: self,
            source,
            finest,
            cache,
            points: Vec::new(),
            profile: Vec::new(),
            scores: Vec::new(),
        })
    }

    /// Calls `each` with every point's index, a facies and its score.
    fn visit(
        &self,
        mut reader: Reader,
        columns: &Columns,
        stop: &Stop,
        mut each: impl FnMut(usize, usize, f32),
    ) -> Result<()> {
        for column in 0..columns.count() {
            stop.check()?;
            let span = columns.span(column);
            let scores = reader.along(columns.line(column))?;
            for k in 0..self.facies() {
                let own = &scores[k / LANES * span.len()..];
                span.clone().zip(own).for_each(|(point, lanes)| each(point, k, lanes[k % LANES]));
            }
        }
        Ok(())
    }

    /// The scores (point, facies) in one realization, without noise. `finest` is the least lateral and vertical
    /// scale that is drawn as it is.
    pub fn scores(
        &self,
        columns: &Columns,
        state: usize,
        seed: u64,
        finest: [f64; 2],
        stop: &Stop,
    ) -> Result<Vec<f32>> {
        let reader = self.reader(Source { state: Some(state), seed: Some(seed) }, finest, columns)?;
        let mut found = filled(columns.points() * self.facies(), 0.0)?;
        self.visit(reader, columns, stop, |point, k, score| found[point * self.facies() + k] = score)?;
        Ok(found)
    }

    /// The variance comes from `sampled` of the states, and from the free coefficients.
    pub fn moments(&self, columns: &Columns, sampled: usize, stop: &Stop) -> Result<Moments> {
        let (facies, sampled) = (self.facies(), sampled.clamp(1, self.states()));
        let (mut means, mut variances) =
            (filled(columns.points() * facies, 0.0)?, filled(columns.points() * facies, 0.0)?);
        let reader = |state| self.reader(Source { state, seed: None }, [0.0; 2], columns);
        self.visit(reader(None)?, columns, stop, |point, k, score| means[point * facies + k] = score.into())?;
        for state in (0..sampled).map(|turn| turn * self.states() / sampled) {
            self.visit(reader(Some(state))?, columns, stop, |point, k, score| {
                variances[point * facies + k] +=
                    (f64::from(score) - means[point * facies + k]).powi(2) / sampled as f64;
            })?;
        }
        for column in 0..columns.count() {
            stop.check()?;
            let (line, rows) = (columns.line(column), &mut variances[columns.span(column).start * facies..]);
            for scale in &self.scales {
                let mut nodes = Vec::new();
                scale
                    .lattice
                    .nodes(0, line.place, |key, weight| nodes.extend(scale.nodes.get(&key).map(|it| (it, weight))));
                for ((first, weights), row) in scale.lattice.knots(line).zip(rows.chunks_exact_mut(facies)) {
                    let held = |(profile, lateral): &(&Profile, f32)| {
                        let knots = (first..).zip(weights).filter(|(knot, _)| profile.knots.contains(knot));
                        knots.map(|(_, weight)| (lateral * weight).powi(2)).sum::<f32>()
                    };
                    let free = f64::from(1.0 - nodes.iter().map(held).sum::<f32>()).max(0.0);
                    let variance = free * self.amplitudes.scales[scale.number].powi(2);
                    row.iter_mut().zip(&self.amplitudes.loadings).for_each(|(sum, own)| *sum += variance * own * own);
                }
            }
        }
        Ok(Moments { means, variances })
    }

    fn fill(&self, scale: &Reached, conditioned: bool, group: usize, source: Source, cached: &mut Cached) {
        let [i, j] = cached.key.map(|index| u64::from(index as u32));
        let stream = source
            .seed
            .map(|seed| scramble(scramble(scramble(seed) ^ (scale.number << 8 | group) as u64) ^ (i << 32 | j)));
        let known = scale.nodes.get(&cached.key).filter(|_| conditioned);
        cached.values.clear();
        cached.values.extend(cached.knots.clone().map(|knot| {
            match (known.filter(|profile| profile.knots.contains(&knot)), source.state, stream) {
                (Some(profile), Some(state), _) => {
                    let bytes = scale.states[(state * self.groups() + group) * scale.count + profile.index(knot)];
                    bytes.map(|byte| f32::from(byte) / STEPS)
                }
                (Some(profile), None, _) => scale.mean[group * scale.count + profile.index(knot)],
                (None, _, Some(stream)) => {
                    let bytes = scramble(stream ^ u64::from(knot as u32)).to_le_bytes();
                    std::array::from_fn(|lane| self.quantiles[usize::from(bytes[lane])])
                }
                (None, _, None) => [0.0; LANES],
            }
        }));
    }
}

impl Reader<'_> {
    /// The scores (group, point) along a line.
    fn along(&mut self, line: Line) -> Result<&[Lanes]> {
        let (posterior, count) = (self.posterior, line.elevations.len());
        self.scores.clear();
        for means in posterior.means[self.source.state.unwrap_or(posterior.states())].chunks(LANES) {
            let lanes = std::array::from_fn(|lane| means.get(lane).map_or(0.0, |&mean| mean as f32));
            self.scores.extend(std::iter::repeat_n(lanes, count));
        }
        let caches = self.cache.chunks_exact_mut(posterior.groups() * 16);
        for (scale, cache) in posterior.scales.iter().zip(caches) {
            let Scale { lateral, vertical, .. } = scale.lattice.scale;
            if count == 0 {
                continue;
            }
            let (mut lattice, resolved) = (scale.lattice, lateral >= self.finest[0] && vertical >= self.finest[1]);
            if !resolved {
                lattice.scale.lateral = lateral.max(COARSENED * self.finest[0]);
                lattice.scale.vertical = vertical.max(COARSENED * self.finest[1]);
            }
            self.points.clear();
            self.points.extend(lattice.knots(line));
            let knots = reached(&self.points);
            ensure(knots.len() < MOST_KNOTS, || "the points of one column lie too far apart".into())?;
            for (group, scores) in self.scores.chunks_exact_mut(count).enumerate() {
                self.profile.clear();
                self.profile.resize(knots.len(), [0.0; LANES]);
                lattice.nodes(0, line.place, |key, weight| {
                    let cached = &mut cache[group * 16 + ((key[0] & 3) * 4 + (key[1] & 3)) as usize];
                    if cached.key != key || knots.start < cached.knots.start || knots.end > cached.knots.end {
                        (cached.key, cached.knots) = (key, knots.start - 1..knots.end + 1);
                        posterior.fill(scale, resolved, group, self.source, cached);
                    }
                    let values = &cached.values[(knots.start - cached.knots.start) as usize..];
                    self.profile.iter_mut().zip(values).for_each(|(sum, &values)| add_scaled(sum, weight, values));
                });
                let factors = posterior.amplitudes.lanes(scale.number, false, group);
                for (score, &(first, weights)) in scores.iter_mut().zip(&self.points) {
                    let values = interpolated(&self.profile[(first - knots.start) as usize..], weights);
                    add_scaled(score, 1.0, product(factors, values));
                }
            }
        }
        Ok(&self.scores)
    }
}
