//! The coarse-to-fine path. Each stage halves the lattice's step on one axis, in up to four interleaved passes.
//!
//! All cells of a pass see the same pattern of earlier cells and none of their own pass. So they share their weights,
//! and can be drawn in any order.

use super::frame::{Frame, Offset, unit};
use crate::Shape;

/// How many steps of its stage a cell looks for neighbours.
pub const SIGHT: isize = 3;

/// The cells at `start` plus whole `step`s, along (z, y, x).
#[derive(Debug, Clone, Copy)]
pub struct Lattice {
    pub start: [usize; 3],
    pub step: [usize; 3],
}

impl Lattice {
    /// The lattice that passes through `anchor`, which may lie outside the grid.
    pub fn through(anchor: [usize; 3], step: [usize; 3]) -> Self {
        Self { start: std::array::from_fn(|axis| anchor[axis] % step[axis]), step }
    }

    pub fn counts(&self, shape: Shape) -> [usize; 3] {
        std::array::from_fn(|axis| shape.sizes()[axis].saturating_sub(self.start[axis]).div_ceil(self.step[axis]))
    }

    pub fn position(&self, node: [usize; 3]) -> [usize; 3] {
        std::array::from_fn(|axis| self.start[axis] + node[axis] * self.step[axis])
    }
}

/// Which of the eight sub-lattices of a stage: odd or even steps from the anchor, on each axis.
pub type Parity = [usize; 3];

#[derive(Debug, Clone)]
pub struct Stage {
    /// The lattice's step once the stage is done.
    pub step: [usize; 3],
    /// The axis that is halved; none for the single cell that starts the path.
    pub axis: Option<usize>,
}

/// The stages from one cell to all, always halving the step that is longest in scales.
pub fn stages(shape: Shape, frames: &[Frame]) -> Vec<Stage> {
    let length = |axis: usize| frames.iter().map(|frame| frame.distance(unit(axis, 1))).sum::<f32>();
    let lengths = [length(0), length(1), length(2)];
    let mut step = shape.sizes().map(usize::next_power_of_two);
    let mut stages = vec![Stage { step, axis: None }];
    loop {
        let longer = |a: &usize, b: &usize| (step[*a] as f32 * lengths[*a]).total_cmp(&(step[*b] as f32 * lengths[*b]));
        let Some(axis) = (0..3).filter(|&axis| step[axis] > 1).max_by(longer) else { return stages };
        step[axis] /= 2;
        stages.push(Stage { step, axis: Some(axis) });
    }
}

impl Stage {
    /// The passes in order. The second lies diagonally to the first, so that the last two are enclosed on all sides.
    pub fn passes(&self) -> Vec<Parity> {
        let Some(axis) = self.axis else { return vec![[0; 3]] };
        let place = |[first, second]: [usize; 2]| {
            let mut parity = [1; 3];
            (parity[(axis + 1) % 3], parity[(axis + 2) % 3]) = (first, second);
            parity
        };
        [[0, 0], [1, 1], [0, 1], [1, 0]].map(place).to_vec()
    }

    pub fn cells(&self, anchor: [usize; 3], parity: Parity) -> Lattice {
        let shifted = std::array::from_fn(|axis| anchor[axis] + parity[axis] * self.step[axis]);
        Lattice::through(shifted, self.step.map(|step| 2 * step))
    }

    /// The offsets of the cells known to pass number `pass`, nearest first, as far as `reach` scales.
    pub fn known(&self, pass: usize, shape: Shape, frame: &Frame, reach: f32) -> Vec<Offset> {
        let Some(axis) = self.axis else { return Vec::new() };
        let passes = self.passes();
        let span = |axis: usize| {
            let most = SIGHT.min(((shape.sizes()[axis] - 1) / self.step[axis]) as isize);
            -most..=most
        };
        let mut known = Vec::new();
        for steps in span(0).flat_map(|z| span(1).flat_map(move |y| span(2).map(move |x| [z, y, x]))) {
            let parity: Parity = std::array::from_fn(|axis| (passes[pass][axis] + steps[axis].unsigned_abs()) % 2);
            let offset = std::array::from_fn(|axis| steps[axis] * self.step[axis] as isize);
            if (parity[axis] == 0 || passes[..pass].contains(&parity)) && frame.distance(offset) < reach {
                // Opposite offsets stand together, so that a cut after an even number favours no direction.
                known.push((frame.distance(offset).to_bits(), offset.max(offset.map(|cells| -cells)), offset));
            }
        }
        known.sort_unstable();
        known.into_iter().map(|(_, _, offset)| offset).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cell_is_visited_once_and_after_its_neighbours() {
        let shape = Shape::new([3, 5, 6]).unwrap();
        let frames = [Frame::new(&[0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0], [3.0, 2.0, 1.0]).unwrap()];
        let mut seen = vec![false; shape.cells()];
        for stage in stages(shape, &frames) {
            for (pass, parity) in stage.passes().into_iter().enumerate() {
                let (lattice, before) = (stage.cells([1, 7, 2], parity), seen.clone());
                let [nz, ny, nx] = lattice.counts(shape);
                for node in 0..nz * ny * nx {
                    let [z, y, x] = lattice.position([node / (ny * nx), node / nx % ny, node % nx]);
                    assert!(!std::mem::replace(&mut seen[shape.index(z, y, x)], true));
                    for [dz, dy, dx] in stage.known(pass, shape, &frames[0], 99.0) {
                        let [z, y, x] = [(z, dz), (y, dy), (x, dx)].map(|(at, by)| at.wrapping_add_signed(by));
                        assert!(z >= 3 || y >= 5 || x >= 6 || before[shape.index(z, y, x)]);
                    }
                }
            }
        }
        assert!(seen.iter().all(|&seen| seen));
    }
}
