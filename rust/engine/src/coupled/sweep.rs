//! Drawing a grid, section by section and row by row.

use pulp::{Arch, Simd, WithSimd};
use rand::RngExt;

use super::nearest_data::NearestData;
use super::row::Row;
use super::rule::{Rule, Vector};
use super::{Drawn, Plan, ROW_KINDS, RULE_MATRICES, Spec};
use crate::{Generator, MISSING, Result, Shape, Stop, ensure, filled, generator};

pub struct Sweep<const W: usize> {
    shape: Shape,
    facies: u16,
    hard: Vec<u8>,
    /// Of the cells of a row drawn forward, and of one drawn backward.
    panels: [Vec<u8>; 2],
    /// For each kind of row, the rule of each panel.
    rules: [Vec<Rule<W>>; ROW_KINDS],
    nearest_data: Vec<NearestData<W>>,
    across: bool,
    refresh: f64,
    exact: bool,
}

impl<const W: usize> Sweep<W> {
    pub fn new(spec: &Spec, stop: &Stop) -> Result<Self> {
        let mut rules: [Vec<Rule<W>>; ROW_KINDS] = Default::default();
        for (index, matrices) in spec.rules.chunks(RULE_MATRICES * spec.facies * spec.facies).enumerate() {
            let kind = index % ROW_KINDS;
            rules[kind].push(Rule::new(matrices, spec.across, spec.facies, kind == 0, stop)?);
        }
        let mut panels = [copied(spec.panels)?, copied(spec.panels)?];
        panels[1].reverse();
        let mut nearest_data = Vec::new();
        for own in &spec.nearest_data {
            nearest_data.extend(Some(NearestData::new(own, spec, stop)?).filter(NearestData::sees_anything));
        }
        Ok(Self {
            shape: spec.shape,
            facies: spec.facies as u16,
            hard: copied(spec.hard)?,
            panels,
            rules,
            nearest_data,
            across: spec.across.is_some(),
            refresh: spec.refresh,
            exact: spec.exact,
        })
    }

    /// The starts of the rows whose cells enter the rule: the one above, and the one in the section before.
    fn neighbours(&self, section: usize, row: usize) -> [Option<usize>; 2] {
        let above = (row > 0).then(|| self.shape.index(section, row - 1, 0));
        [above, (self.across && section > 0).then(|| self.shape.index(section - 1, row, 0))]
    }

    fn set_contexts(&self, contexts: &mut [u16], cells: &[u8], [above, behind]: [Option<usize>; 2]) {
        match above {
            Some(start) => contexts.iter_mut().zip(&cells[start..]).for_each(|(context, &m)| *context = m.into()),
            None => contexts.fill(0),
        }
        if let Some(start) = behind {
            contexts
                .iter_mut()
                .zip(&cells[start..])
                .for_each(|(context, &n)| *context += self.facies * u16::from(n + 1));
        }
    }
}

impl<const W: usize> Plan for Sweep<W> {
    fn draw(&self, seed: u64, backward: &[bool], stop: &Stop) -> Result<Drawn> {
        let Shape { nz: sections, ny: rows, nx } = self.shape;
        ensure(backward.len() == rows, || format!("{} directions for {rows} rows", backward.len()))?;
        let shared = sections > 1 && self.refresh < 1.0;
        let mut random = generator(seed, 0);
        let mut uniforms = filled(if shared { rows * nx } else { nx }, 0.0)?;
        let (mut contexts, mut known) = (filled(nx, 0)?, filled(nx, MISSING)?);
        let mut likelihoods: Vec<Vector<W>> = Vec::new();
        let mut drawn = Drawn { cells: filled(self.shape.cells(), 0)?, impossible: 0 };
        for (section, index) in (0..sections).flat_map(|section| (0..rows).map(move |row| (section, row))) {
            let uniforms = &mut uniforms[if shared { index * nx } else { 0 }..][..nx];
            renew(uniforms, if section == 0 { 1.0 } else { self.refresh }, &mut random);
            let neighbours = self.neighbours(section, index);
            self.set_contexts(&mut contexts, &drawn.cells, neighbours);
            let (start, backward) = (self.shape.index(section, index, 0), index > 0 && backward[index]);
            known.copy_from_slice(&self.hard[start..][..nx]);
            if backward {
                contexts.reverse();
                known.reverse();
            }
            let row = Row {
                start,
                backward,
                exact: self.exact,
                hard: &self.hard,
                neighbours,
                nearest_data: &self.nearest_data,
                rules: &self.rules[usize::from(index > 0) + usize::from(backward)],
                known: &known,
                panels: &self.panels[usize::from(backward)],
                contexts: &contexts,
                uniforms,
            };
            let informed = row.informed();
            if informed > likelihoods.len() {
                likelihoods = filled(nx, [0.0; W])?;
            }
            let (likelihoods, cells) = (&mut likelihoods[..informed], &mut drawn.cells[start..][..nx]);
            // Wider registers change no result: nothing is fused or summed across lanes.
            drawn.impossible += Arch::new().dispatch(Passes { row, likelihoods, cells, stop })?;
            if backward {
                cells.reverse();
            }
        }
        Ok(drawn)
    }
}

/// The two passes over a row, compiled once for each width of vector.
struct Passes<'a, const W: usize> {
    row: Row<'a, W>,
    likelihoods: &'a mut [Vector<W>],
    cells: &'a mut [u8],
    stop: &'a Stop,
}

impl<const W: usize> WithSimd for Passes<'_, W> {
    type Output = Result<u64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Result<u64> {
        self.row.look_ahead(self.likelihoods, self.stop)?;
        self.row.fill(self.likelihoods, self.cells, self.stop)
    }
}

/// Draws each number anew with probability `share`.
fn renew(uniforms: &mut [f64], share: f64, random: &mut Generator) {
    if share >= 1.0 {
        // A local copy keeps the generator's state in registers.
        let mut local = random.clone();
        uniforms.fill_with(|| local.random());
        *random = local;
        return;
    }
    for uniform in uniforms {
        // Both numbers are always drawn, so that nearly equal shares give nearly equal sections.
        let (chance, fresh): (f64, f64) = (random.random(), random.random());
        *uniform = if chance < share { fresh } else { *uniform };
    }
}

fn copied(values: &[u8]) -> Result<Vec<u8>> {
    let mut copy = filled(values.len(), 0)?;
    copy.copy_from_slice(values);
    Ok(copy)
}
