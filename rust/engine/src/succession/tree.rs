//! A k-d tree whose nodes know the sums of their points' values.

use std::ops::Range;

use super::search::Span;
use crate::{Result, Stop, filled};

const LEAF_POINTS: usize = 8;

#[derive(Clone, Default)]
pub(super) struct Node {
    pub points: Range<usize>,
    pub bounds: [Span; 3],
    pub mean: [f64; 3],
    pub variance: [f64; 3],
}

impl Node {
    pub fn is_leaf(&self) -> bool {
        self.points.len() <= LEAF_POINTS
    }
}

/// A position, and the row of its values.
pub(super) type Point = ([f64; 3], usize);

/// Node 1 is the root, and node i has the children 2i and 2i + 1.
pub(super) struct Tree<'a> {
    pub points: Vec<Point>,
    pub nodes: Vec<Node>,
    values: &'a [f64],
    sums: Vec<f64>,
    width: usize,
}

impl<'a> Tree<'a> {
    /// Nodes are split along the axis on which they are longest in units of `scale`.
    pub fn new(points: Vec<Point>, values: &'a [f64], width: usize, scale: [f64; 3], stop: &Stop) -> Result<Self> {
        let count = 2 * points.len().div_ceil(LEAF_POINTS).next_power_of_two();
        let (nodes, sums) = (filled(count, Node::default())?, filled(count.saturating_mul(width), 0.0)?);
        let mut tree = Self { points, nodes, values, sums, width };
        tree.build(1, 0..tree.points.len(), scale, stop)?;
        Ok(tree)
    }

    pub fn values(&self, row: usize) -> &'a [f64] {
        &self.values[row * self.width..][..self.width]
    }

    pub fn sums(&self, node: usize) -> &[f64] {
        &self.sums[node * self.width..][..self.width]
    }

    fn build(&mut self, index: usize, range: Range<usize>, scale: [f64; 3], stop: &Stop) -> Result<()> {
        stop.check()?;
        let mut node = Node { points: range.clone(), ..Node::default() };
        let points = &mut self.points[range.clone()];
        for axis in 0..3 {
            let coordinates = || points.iter().map(|(position, _)| position[axis]);
            let mean = coordinates().sum::<f64>() / points.len() as f64;
            node.bounds[axis] = [coordinates().fold(f64::MAX, f64::min), coordinates().fold(f64::MIN, f64::max)];
            node.mean[axis] = mean;
            node.variance[axis] = coordinates().map(|at| (at - mean) * (at - mean)).sum::<f64>() / points.len() as f64;
        }
        let width = self.width;
        if node.is_leaf() {
            for &(_, row) in &*points {
                add(&mut self.sums[index * width..][..width], &self.values[row * width..][..width]);
            }
        } else {
            let length = |axis: usize| (node.bounds[axis][1] - node.bounds[axis][0]) / scale[axis];
            let axis = (0..3).max_by(|&one, &other| length(one).total_cmp(&length(other))).unwrap_or(0);
            let half = points.len() / 2;
            points.select_nth_unstable_by(half, |one, other| one.0[axis].total_cmp(&other.0[axis]));
            self.build(2 * index, range.start..range.start + half, scale, stop)?;
            self.build(2 * index + 1, range.start + half..range.end, scale, stop)?;
            let (parents, children) = self.sums.split_at_mut(2 * index * width);
            for child in children.chunks_exact(width).take(2) {
                add(&mut parents[index * width..][..width], child);
            }
        }
        self.nodes[index] = node;
        Ok(())
    }
}

pub(super) fn add(sums: &mut [f64], values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}
