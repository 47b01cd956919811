//! The lags at which a lattice is quenched.

use crate::field::frame::{Frame, Offset, unit};

/// No lag is longer than this many nodes on any axis: longer ones are settled on a coarser lattice.
const MOST_NODES: isize = 8;

/// Nor longer than this many scales, where little correlation is left.
const MOST_SCALES: f32 = 3.2;

/// Offsets in nodes of a lattice with this `step` and these `counts`, the steps to the adjacent nodes first.
///
/// They fan out evenly in the space where the field is isotropic. Lags along the axes alone make square corners.
pub fn lags(frame: &Frame, step: [usize; 3], counts: [usize; 3]) -> Vec<Offset> {
    let mut lags: Vec<Offset> = (0..3).filter(|&axis| counts[axis] > 1).map(|axis| unit(axis, 1)).collect();
    let in_nodes = |scaled| -> [f64; 3] { std::array::from_fn(|axis| frame.offset(scaled)[axis] / step[axis] as f64) };
    let longest = |nodes: [f64; 3]| nodes.iter().fold(0.0, |most: f64, part| most.max(part.abs()));
    let resolution: [f64; 3] = std::array::from_fn(|a| 1.0 / longest(in_nodes(unit(a, 1).map(|part| part as f64))));
    for code in 14..27 {
        let direction: [isize; 3] = [code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1];
        let axes = || (0..3).filter(|&axis| direction[axis] != 0);
        let length = axes().fold(0.0, |most: f64, axis| most.max(resolution[axis]));
        let multiples: &[f64] = match axes().count() {
            1 => &[1.0, 2.0, 4.0, 8.0],
            2 => &[1.0],
            _ => &[],
        };
        for multiple in multiples {
            let nodes = in_nodes(direction.map(|part| part as f64 * length * multiple));
            let lag = nodes.map(|part| (part as f32).round().clamp(-1e6, 1e6) as isize);
            let lag = lag.max(lag.map(|part| -part));
            let fits = (0..3).all(|axis| lag[axis].abs() <= MOST_NODES.min(counts[axis] as isize / 2));
            if fits && lag != [0; 3] && !lags.contains(&lag) && frame.distance(in_cells(lag, step)) < MOST_SCALES {
                lags.push(lag);
            }
        }
    }
    lags
}

pub fn in_cells(lag: Offset, step: [usize; 3]) -> Offset {
    std::array::from_fn(|axis| lag[axis] * step[axis] as isize)
}

/// The margin that the lags of any lattice need.
pub fn margin(counts: [usize; 3]) -> [usize; 3] {
    counts.map(|count| (count / 2).min(MOST_NODES as usize))
}
