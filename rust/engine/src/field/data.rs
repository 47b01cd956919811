//! Finding the hard data that are nearest to each cell of a column.

use std::ops::Range;

use super::frame::{Frame, Offset};
use super::site::Site;
use crate::MAX_FACIES;

/// The data that inform a cell: at most one from each column, or two where the cell's bed passes through a gap of it.
pub const NEAREST: usize = 6;

/// The columns that are considered of each tier. Tiers go by length, lest a mapped surface hide the wells.
const COLUMNS_A_TIER: usize = 16;
const TIERS: usize = 4;

struct Column {
    place: [isize; 2],
    data: Range<usize>,
}

/// The hard cells, column by column and upward.
pub struct Data {
    tiers: [Vec<Column>; TIERS],
    levels: Vec<isize>,
    /// For each datum, how many more follow directly above it.
    unbroken: Vec<u32>,
    pub facies: Vec<u8>,
    /// The indicators less the local proportions, K for each datum, and padding at the end.
    pub residuals: Vec<f32>,
}

impl Data {
    /// `hard` holds the index and the facies of each hard cell.
    pub fn new(site: &Site, hard: &mut [(u32, u8)]) -> Self {
        let [layer, row, _] = site.layout.pitch;
        let within = |index: u32| (index as usize - site.layout.first) % layer;
        hard.sort_by_key(|&(index, _)| within(index));
        let mut tiers: [Vec<Column>; TIERS] = Default::default();
        let mut start = 0;
        for cells in hard.chunk_by(|a, b| within(a.0) == within(b.0)) {
            let place = [within(cells[0].0) / row, within(cells[0].0) % row].map(|at| at as isize);
            let tier = (cells.len().ilog(4) as usize).min(TIERS - 1);
            tiers[tier].push(Column { place, data: start..start + cells.len() });
            start += cells.len();
        }
        let residuals = |&(index, facies): &(u32, u8)| {
            site.probabilities(index as usize).zip(0..).map(move |(share, k)| f32::from(k == facies) - share)
        };
        let mut unbroken = vec![0; hard.len()];
        for above in (1..hard.len()).rev() {
            if hard[above].0 as usize == hard[above - 1].0 as usize + layer {
                unbroken[above - 1] = unbroken[above] + 1;
            }
        }
        Self {
            tiers,
            levels: hard.iter().map(|&(index, _)| ((index as usize - site.layout.first) / layer) as isize).collect(),
            unbroken,
            facies: hard.iter().map(|&(_, facies)| facies).collect(),
            residuals: hard.iter().flat_map(residuals).chain([0.0; MAX_FACIES]).collect(),
        }
    }
}

/// A column of data as the cells of another see it.
struct Candidate {
    /// The squared distance along the beds, in scales.
    lateral: f32,
    offset: [isize; 2],
    /// How many layers a bed rises from the data to the cell.
    rise: f32,
    data: Range<usize>,
    /// The first datum that is not below the cell's bed.
    cursor: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Neighbour {
    squared_distance: f32,
    on_bed: bool,
    pub datum: usize,
    /// From the datum to the cell.
    pub offset: Offset,
}

pub struct Search<'a> {
    data: &'a Data,
    reach: f32,
    /// How far each tier had to be searched last time: a guess that saves work, and does not change the result.
    radii: [f32; TIERS],
    candidates: Vec<Candidate>,
    /// The thickness of a layer, in scales.
    layer: f32,
}

impl<'a> Search<'a> {
    pub fn new(data: &'a Data, reach: f32) -> Self {
        Self { data, reach, radii: [reach; TIERS], candidates: Vec::new(), layer: 0.0 }
    }

    /// Starts on the column at (y, x).
    pub fn start(&mut self, frame: &Frame, place: [isize; 2]) {
        self.candidates.clear();
        self.layer = frame.scaled([1, 0, 0])[2] as f32;
        let order =
            |a: &Candidate, b: &Candidate| a.lateral.total_cmp(&b.lateral).then(a.data.start.cmp(&b.data.start));
        for tier in (0..TIERS).filter(|&tier| !self.data.tiers[tier].is_empty()) {
            let before = self.candidates.len();
            loop {
                self.gather(tier, frame, place);
                if let Some(found) = self.candidates.get_mut(before..).filter(|found| found.len() >= COLUMNS_A_TIER) {
                    let farthest = found.select_nth_unstable_by(COLUMNS_A_TIER - 1, order).1.lateral.sqrt();
                    self.radii[tier] = (1.2 * farthest).clamp(1e-6 * self.reach, self.reach);
                    self.candidates.truncate(before + COLUMNS_A_TIER);
                    break;
                } else if self.radii[tier] >= self.reach {
                    break;
                }
                self.radii[tier] = (1.5 * self.radii[tier]).min(self.reach);
                self.candidates.truncate(before);
            }
        }
        self.candidates.sort_unstable_by(order);
    }

    fn gather(&mut self, tier: usize, frame: &Frame, [y, x]: [isize; 2]) {
        let radius = self.radii[tier];
        let [along, across] = [frame.offset([1.0, 0.0, 0.0]), frame.offset([0.0, 1.0, 0.0])];
        let span = |axis: usize| (along[axis].hypot(across[axis]) * f64::from(radius)).min(1e10) as isize + 1;
        let (tall, wide) = (span(1), span(2));
        let mut columns = &self.data.tiers[tier][..];
        let skip = |columns: &'a [Column], to: [isize; 2]| &columns[columns.partition_point(|it| it.place < to)..];
        columns = skip(columns, [y - tall, x - wide]);
        while let Some(column) = columns.first().filter(|column| column.place[0] <= y + tall) {
            let offset = [y - column.place[0], x - column.place[1]];
            if offset[1].abs() > wide {
                columns = skip(columns, [column.place[0] + isize::from(offset[1] < 0), x - wide]);
                continue;
            }
            let [u, v, w] = frame.scaled([0, offset[0], offset[1]]);
            let (lateral, rise, data) = ((u * u + v * v) as f32, -w as f32 / self.layer, column.data.clone());
            if lateral < radius * radius {
                self.candidates.push(Candidate { lateral, offset, rise, cursor: data.start, data });
            }
            columns = &columns[1..];
        }
    }

    /// The nearest data, for layers asked for in rising order, and for how many layers above each is simply followed
    /// by the datum above it.
    #[inline(always)]
    pub fn nearest<'b>(&mut self, z: usize, found: &'b mut [Neighbour; NEAREST]) -> (&'b [Neighbour], usize) {
        let (mut count, mut limit, mut steady) = (0, self.reach * self.reach, u32::MAX);
        for candidate in &mut self.candidates {
            if candidate.lateral >= limit {
                break;
            }
            let bed = z as f32 - candidate.rise;
            let levels = &self.data.levels[..candidate.data.end];
            while levels.get(candidate.cursor).is_some_and(|&level| (level as f32) < bed - 0.5) {
                candidate.cursor += 1;
            }
            let gap = levels.get(candidate.cursor).map_or(f32::INFINITY, |&level| level as f32 - bed);
            let on_bed = gap < 0.5;
            steady = steady.min(match on_bed {
                true => self.data.unbroken[candidate.cursor],
                false => (gap - (limit - candidate.lateral).sqrt() / self.layer - 1.0) as u32,
            });
            let lowest = candidate.cursor - usize::from(!on_bed && candidate.cursor > candidate.data.start);
            for (datum, &level) in levels.iter().enumerate().take(candidate.cursor + 1).skip(lowest) {
                let vertical = (bed - level as f32) * self.layer;
                let squared_distance = candidate.lateral + vertical * vertical;
                if squared_distance < limit {
                    count = (count + 1).min(NEAREST);
                    let mut place = count - 1;
                    while place > 0 && found[place - 1].squared_distance > squared_distance {
                        found[place] = found[place - 1];
                        place -= 1;
                    }
                    let offset = [z as isize - level, candidate.offset[0], candidate.offset[1]];
                    found[place] = Neighbour { squared_distance, on_bed, datum, offset };
                    if count == NEAREST {
                        limit = found[NEAREST - 1].squared_distance;
                    }
                }
            }
        }
        let found = &found[..count];
        (found, if found.iter().all(|neighbour| neighbour.on_bed) { steady as usize } else { 0 })
    }
}
