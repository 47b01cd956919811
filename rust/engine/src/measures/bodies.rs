//! Connected bodies of one facies, by union-find over the runs along x.

use std::ops::Range;

use super::push;
use crate::{MISSING, Result, Shape, Stop, check_codes, ensure, filled};

/// Triples run (z, y, x).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Body {
    pub facies: u8,
    pub cells: u32,
    /// The pairs of its own cells that share a face, along each axis.
    pub inner_faces: [u32; 3],
    pub first: [u32; 3],
    pub last: [u32; 3],
}

struct Run {
    facies: u8,
    cells: Range<u32>,
    /// An earlier run of the same body, or the run itself.
    parent: u32,
    /// Faces shared with runs of its facies in the layer below, and in the row before.
    inner_faces: [u32; 2],
}

/// The body of each cell, numbered from 1 in the order of their first cells with 0 for a missing one, and the bodies.
///
/// Cells touch if they share a face (6 `neighbours`), also an edge (18), or also a corner (26).
pub fn label_bodies(
    cells: &[u8],
    shape: Shape,
    facies: usize,
    neighbours: usize,
    stop: &Stop,
) -> Result<(Vec<u32>, Vec<Body>)> {
    check_codes(cells, shape, facies)?;
    ensure([6, 18, 26].contains(&neighbours), || format!("neighbours is {neighbours}; give 6, 18 or 26"))?;
    let most_steps = 1 + usize::from(neighbours > 6) + usize::from(neighbours > 18);
    let (mut runs, row_starts) = find_runs(cells, shape, stop)?;
    let runs_of = |row: usize| row_starts[row] as usize..row_starts[row + 1] as usize;
    for row in 0..shape.nz * shape.ny {
        let (z, y) = (row / shape.ny, row % shape.ny);
        // Each earlier row that can touch this one: whether it exists, how far back, and the axis of a shared face.
        let earlier = [
            (z > 0, shape.ny, Some(0)),
            (y > 0, 1, Some(1)),
            (z > 0 && y > 0, shape.ny + 1, None),
            (z > 0 && y + 1 < shape.ny, shape.ny - 1, None),
        ];
        for (exists, back, face) in earlier {
            let steps = if face.is_some() { 1 } else { 2 };
            if exists && steps <= most_steps {
                join_rows(&mut runs, runs_of(row - back), runs_of(row), steps < most_steps, face, stop)?;
            }
        }
    }

    let mut labels = filled(cells.len(), 0)?;
    let mut bodies: Vec<Body> = Vec::new();
    for (row, labels) in labels.chunks_mut(shape.nx).enumerate() {
        let (z, y) = ((row / shape.ny) as u32, (row % shape.ny) as u32);
        for index in runs_of(row) {
            stop.check()?;
            let Run { facies, ref cells, parent, inner_faces: [below, before] } = runs[index];
            let length = cells.end - cells.start;
            let (first, last) = ([z, y, cells.start], [z, y, cells.end - 1]);
            let part = Body { facies, cells: length, inner_faces: [below, before, length - 1], first, last };
            // Parents come first, so by now the field of a parent holds its body's label instead.
            let label = if parent as usize == index {
                push(&mut bodies, part)?;
                bodies.len() as u32
            } else {
                let label = runs[parent as usize].parent;
                bodies[label as usize - 1].absorb(&part);
                label
            };
            labels[cells.start as usize..cells.end as usize].fill(label);
            runs[index].parent = label;
        }
    }
    Ok((labels, bodies))
}

impl Body {
    fn absorb(&mut self, part: &Self) {
        self.cells += part.cells;
        for axis in 0..3 {
            self.inner_faces[axis] += part.inner_faces[axis];
            self.first[axis] = self.first[axis].min(part.first[axis]);
            self.last[axis] = self.last[axis].max(part.last[axis]);
        }
    }
}

/// The runs, and the index of the first one in each row and beyond the last row.
fn find_runs(cells: &[u8], shape: Shape, stop: &Stop) -> Result<(Vec<Run>, Vec<u32>)> {
    let mut runs = Vec::new();
    let mut row_starts = filled(shape.nz * shape.ny + 1, 0)?;
    for (row, next_start) in cells.chunks(shape.nx).zip(&mut row_starts[1..]) {
        let mut start = 0;
        for same in row.chunk_by(u8::eq) {
            stop.check()?;
            let end = start + same.len() as u32;
            if same[0] != MISSING {
                let parent = runs.len() as u32;
                push(&mut runs, Run { facies: same[0], cells: start..end, parent, inner_faces: [0; 2] })?;
            }
            start = end;
        }
        *next_start = runs.len() as u32;
    }
    Ok((runs, row_starts))
}

/// Joins the runs of one facies that overlap in two rows, or that meet end to end if `diagonal`.
fn join_rows(
    runs: &mut [Run],
    mut earlier: Range<usize>,
    later: Range<usize>,
    diagonal: bool,
    face: Option<usize>,
    stop: &Stop,
) -> Result<()> {
    let reach = u32::from(diagonal);
    for index in later {
        stop.check()?;
        let Range { start, end } = runs[index].cells;
        while !earlier.is_empty() && runs[earlier.start].cells.end + reach <= start {
            earlier.start += 1;
        }
        for other in earlier.clone() {
            if runs[other].cells.start >= end + reach {
                break;
            }
            if runs[other].facies == runs[index].facies {
                if let Some(axis) = face {
                    runs[index].inner_faces[axis] +=
                        end.min(runs[other].cells.end) - start.max(runs[other].cells.start);
                }
                let (one, another) = (root(runs, index), root(runs, other));
                runs[one.max(another)].parent = one.min(another) as u32;
            }
        }
    }
    Ok(())
}

fn root(runs: &mut [Run], mut index: usize) -> usize {
    while runs[index].parent as usize != index {
        runs[index].parent = runs[runs[index].parent as usize].parent;
        index = runs[index].parent as usize;
    }
    index
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chequerboard_joins_only_across_edges() {
        let shape = Shape::new([1, 2, 2]).unwrap();
        let labels = |neighbours| label_bodies(&[0, 1, 1, 0], shape, 2, neighbours, &Stop::default()).unwrap().0;
        assert_eq!(labels(6), [1, 2, 3, 4]);
        assert_eq!(labels(18), [1, 2, 2, 1]);
    }

    #[test]
    fn a_horseshoe_is_one_body() {
        let shape = Shape::new([1, 2, 3]).unwrap();
        let (_, bodies) = label_bodies(&[0, MISSING, 0, 0, 0, 0], shape, 1, 6, &Stop::default()).unwrap();
        assert_eq!(bodies, [Body { facies: 0, cells: 5, inner_faces: [0, 2, 2], first: [0; 3], last: [0, 1, 2] }]);
    }
}
