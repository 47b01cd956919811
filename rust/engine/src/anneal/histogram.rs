//! The multiple-point histogram of a grid, against its target.

use rustc_hash::FxHashMap;

use super::window::{BROKEN, Window};
use crate::{Result, Shape, Stop, ensure, filled};

/// Up to so many classes, and a few for each cell, a table is used. Beyond, only the classes that occur are kept.
const TABLE_CLASSES: u64 = 1 << 21;
const TABLE_CLASSES_A_CELL: u64 = 64;
const TABULATED_COUNTS: usize = 1 << 20;

/// How far frequencies `g` lie from their targets `f`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// The sum of (f - g)^2 (Lyster et al., Eq. 1).
    Squares,
    /// The sum of g ln(g / f), which heeds rare patterns too.
    Divergence,
}

/// The frequencies that a window's patterns should have.
#[derive(Debug, Clone)]
pub struct Target {
    pub window: Window,
    /// The codes of one pattern after another.
    pub patterns: Vec<u8>,
    pub frequencies: Vec<f64>,
    /// The frequency that [`Measure::Divergence`] grants to any pattern that is not listed.
    pub floor: f64,
    /// Its weight in the objective.
    pub weight: f64,
}

impl Target {
    pub(super) fn check(&self, facies: usize) -> Result<()> {
        let sized = self.patterns.len() == self.frequencies.len() * self.window.cells();
        ensure(sized && self.patterns.iter().all(|&code| usize::from(code) < facies), || {
            format!("each frequency needs a pattern of {} codes below {facies}", self.window.cells())
        })?;
        let shares = self.frequencies.iter().chain([&self.floor]).all(|&share| share > 1e-300 && share <= 1.0);
        ensure(shares && (0.0..=1e12).contains(&self.weight), || "a frequency or a weight is out of range".into())
    }
}

/// Both measures are a convex function of each count less a multiple of it. This gives that function's steps.
pub(super) struct Steps {
    measure: Measure,
    table: Vec<f64>,
}

impl Steps {
    pub fn new(measure: Measure, cells: usize) -> Self {
        let table = (0..=cells.min(TABULATED_COUNTS)).map(|count| Self::compute(measure, count as u32)).collect();
        Self { measure, table }
    }

    #[cold]
    fn compute(measure: Measure, count: u32) -> f64 {
        let n = f64::from(count);
        match measure {
            Measure::Squares => 2.0 * n + 1.0,
            Measure::Divergence if count == 0 => 0.0,
            Measure::Divergence => (n + 1.0).ln() + n * (1.0 / n).ln_1p(),
        }
    }

    /// The rise from `count` to one more.
    #[inline]
    fn after(&self, count: u32) -> f64 {
        self.table.get(count as usize).copied().unwrap_or_else(|| Self::compute(self.measure, count))
    }
}

#[derive(Clone, Copy)]
struct Class {
    count: u32,
    /// What each occurrence takes off the measure: twice the target count, or its logarithm.
    credit: f64,
    /// What one more occurrence would add to the measure.
    slope: f64,
}

impl Class {
    fn empty(credit: f64, steps: &Steps) -> Self {
        Self { count: 0, credit, slope: steps.after(0) - credit }
    }

    #[inline]
    fn add(&mut self, steps: &Steps) -> f64 {
        self.count += 1;
        std::mem::replace(&mut self.slope, steps.after(self.count) - self.credit)
    }

    #[inline]
    fn remove(&mut self, steps: &Steps) -> f64 {
        self.count -= 1;
        self.slope = steps.after(self.count) - self.credit;
        -self.slope
    }
}

enum Classes {
    Table(Vec<Class>),
    Hashed(FxHashMap<u64, Class>),
}

pub(super) struct Histogram {
    classes: Classes,
    unlisted: Class,
    keys: Vec<u64>,
    /// For each window that holds a cell: how far on its key lies, and the cell's digit in it.
    slots: Vec<(usize, u64)>,
    /// Turns the measure of counts into the weighted one of frequencies.
    scale: f64,
    pub first_value: f64,
}

impl Histogram {
    pub fn new(
        target: &Target,
        steps: &Steps,
        (cells, shape): (&[u8], Shape),
        facies: usize,
        stop: &Stop,
    ) -> Result<Self> {
        let keys = target.window.keys(cells, shape, facies, stop)?;
        let (offsets, digits) = (target.window.offsets(shape)?, target.window.digits(facies));
        let windows = keys.iter().filter(|&&key| key != BROKEN).count().max(1) as f64;
        let (scale, floor) = match steps.measure {
            Measure::Squares => (target.weight / (windows * windows), 0.0),
            Measure::Divergence => (target.weight / windows, target.floor),
        };
        let credit = |frequency: f64| match steps.measure {
            Measure::Squares => 2.0 * frequency * windows,
            Measure::Divergence => (frequency * windows).ln(),
        };
        let unlisted = Class::empty(credit(floor), steps);
        let most = TABLE_CLASSES.min(TABLE_CLASSES_A_CELL * cells.len() as u64).max(1 << 16);
        let classes = match target.window.classes(facies) {
            Some(classes) if classes <= most => Classes::Table(filled(classes as usize, unlisted)?),
            _ => Classes::Hashed(FxHashMap::default()),
        };
        let slots = offsets.iter().copied().zip(digits.iter().copied().rev()).collect();
        let mut histogram = Self { classes, unlisted, keys, slots, scale, first_value: 0.0 };

        let mut value = 0.0;
        for (pattern, &frequency) in target.patterns.chunks(digits.len()).zip(&target.frequencies) {
            stop.check()?;
            let terms = pattern.iter().zip(&digits).map(|(&code, digit)| digit.wrapping_mul(code.into()));
            *histogram.class_mut(terms.fold(0, u64::wrapping_add)) = Class::empty(credit(frequency), steps);
            if steps.measure == Measure::Squares {
                value += (frequency * windows) * (frequency * windows);
            }
        }
        for index in 0..histogram.keys.len() {
            stop.check()?;
            if histogram.keys[index] != BROKEN {
                value += histogram.class_mut(histogram.keys[index]).add(steps);
            }
        }
        histogram.first_value = value * scale;
        Ok(histogram)
    }

    #[inline]
    fn class_mut(&mut self, key: u64) -> &mut Class {
        match &mut self.classes {
            Classes::Table(table) => &mut table[key as usize],
            Classes::Hashed(map) => map.entry(key).or_insert(self.unlisted),
        }
    }

    /// The least that it can cost to add `change` to a cell's code: a convex function lies above its tangents.
    #[inline]
    pub fn least_cost(&self, cell: usize, change: u64) -> f64 {
        let windows = self.slots.iter().map(|&(offset, digit)| (self.keys[cell + offset], digit.wrapping_mul(change)));
        let shifts = windows.filter(|window| window.0 != BROKEN).map(|(old, step)| (old, old.wrapping_add(step)));
        let sum: f64 = match &self.classes {
            Classes::Table(table) => {
                shifts.map(|(old, new)| table[new as usize].slope - table[old as usize].slope).sum()
            }
            Classes::Hashed(map) => {
                let slope_at = |key| map.get(&key).unwrap_or(&self.unlisted).slope;
                shifts.map(|(old, new)| slope_at(new) - slope_at(old)).sum()
            }
        };
        sum * self.scale
    }

    /// Adds `change` to a cell's code, and gives the cost.
    ///
    /// Eq. 2 of Lyster et al. is wrong when two windows share a class, so the counts change one after another.
    #[inline]
    pub fn change(&mut self, cell: usize, change: u64, steps: &Steps) -> f64 {
        let Self { classes, unlisted, keys, slots, .. } = self;
        let shifts = slots.iter().filter_map(|&(offset, digit)| {
            let key = Some(&mut keys[cell + offset]).filter(|key| **key != BROKEN)?;
            let new = key.wrapping_add(digit.wrapping_mul(change));
            Some((std::mem::replace(key, new), new))
        });
        let sum: f64 = match classes {
            Classes::Table(table) => {
                shifts.map(|(old, new)| table[old as usize].remove(steps) + table[new as usize].add(steps)).sum()
            }
            Classes::Hashed(map) => shifts
                .map(|(old, new)| {
                    let class = map.entry(old).or_insert(*unlisted);
                    let cost = class.remove(steps);
                    if class.count == 0 && class.credit == unlisted.credit {
                        map.remove(&old);
                    }
                    cost + map.entry(new).or_insert(*unlisted).add(steps)
                })
                .sum(),
        };
        sum * self.scale
    }
}
