//! Sums over the pairs of scattered points in a direction, by lag.
//!
//! Each point walks a k-d tree. Nodes outside the search are skipped, and nodes inside one class of lags are added
//! whole, so the work grows more slowly than the number of pairs.

use super::search::{Cone, Search, Verdict};
use super::tree::{Node, Tree, add};
use crate::{Result, Stop, ensure, filled};

/// Beyond this, squared distances could overflow.
const FARTHEST: f64 = 1e100;

/// For each class of lags, sums over its pairs. A point is paired with itself too, in class 0.
pub struct PairSums {
    pub pairs: Vec<f64>,
    /// Exact for single points; to second order for a node that is added whole.
    pub distances: Vec<f64>,
    /// Products (lag, value at the tail, value at the head). With indicators these count the transitions.
    pub products: Vec<f64>,
}

/// `values` has a row of `width` numbers for each position (x, y, z).
pub fn point_pairs(
    positions: &[[f64; 3]],
    values: &[f64],
    width: usize,
    search: Search,
    stop: &Stop,
) -> Result<PairSums> {
    let cone = Cone::new(search)?;
    ensure(!positions.is_empty() && width > 0 && positions.len().checked_mul(width) == Some(values.len()), || {
        format!("{} values for {} points; give a row of values for each point", values.len(), positions.len())
    })?;
    ensure(positions.as_flattened().iter().chain(values).all(|value| value.abs() < FARTHEST), || {
        format!("coordinates and values must be numbers below {FARTHEST:e}")
    })?;
    let mut points = filled(positions.len(), ([0.0; 3], 0))?;
    for (row, (point, &position)) in points.iter_mut().zip(positions).enumerate() {
        *point = (cone.to_frame(position), row);
    }
    let tree = Tree::new(points, values, width, cone.class_size(), stop)?;

    let classes = search.lags + 1;
    let mut products = filled(classes.saturating_mul(width).saturating_mul(width), 0.0)?;
    let mut walk = Walk {
        tree: &tree,
        cone: &cone,
        pairs: filled(classes, 0.0)?,
        distances: filled(classes, 0.0)?,
        heads: filled(classes * width, 0.0)?,
        width,
    };
    for &(tail, row) in &tree.points {
        stop.check()?;
        walk.visit(1, tail);
        for (heads, products) in walk.heads.chunks_exact_mut(width).zip(products.chunks_exact_mut(width * width)) {
            for (&value, products) in tree.values(row).iter().zip(products.chunks_exact_mut(width)) {
                if value != 0.0 {
                    products.iter_mut().zip(&*heads).for_each(|(sum, head)| *sum += value * head);
                }
            }
            heads.fill(0.0);
        }
    }
    Ok(PairSums { pairs: walk.pairs, distances: walk.distances, products })
}

struct Walk<'a> {
    tree: &'a Tree<'a>,
    cone: &'a Cone,
    pairs: Vec<f64>,
    distances: Vec<f64>,
    /// The sums (lag, value) over the heads of the present tail.
    heads: Vec<f64>,
    width: usize,
}

impl Walk<'_> {
    fn visit(&mut self, index: usize, tail: [f64; 3]) {
        let tree = self.tree;
        let node = &tree.nodes[index];
        match self.cone.judge([0, 1, 2].map(|axis| node.bounds[axis].map(|bound| bound - tail[axis]))) {
            Verdict::Outside => {}
            Verdict::Inside(class) if class > 0 && !node.is_leaf() => {
                self.count(class, node.points.len() as f64, mean_distance(node, tail), tree.sums(index));
            }
            _ if node.is_leaf() => {
                for &(head, row) in &tree.points[node.points.clone()] {
                    let separation = difference(head, tail);
                    if let Some(class) = self.cone.class_of(separation) {
                        self.count(class, 1.0, squared(separation).sqrt(), tree.values(row));
                    }
                }
            }
            _ => {
                self.visit(2 * index, tail);
                self.visit(2 * index + 1, tail);
            }
        }
    }

    fn count(&mut self, class: usize, pairs: f64, distance: f64, values: &[f64]) {
        self.pairs[class] += pairs;
        self.distances[class] += pairs * distance;
        add(&mut self.heads[class * self.width..][..self.width], values);
    }
}

/// The distance to the node's centre, lengthened by the node's spread across the line of sight.
fn mean_distance(node: &Node, from: [f64; 3]) -> f64 {
    let centre = difference(node.mean, from);
    let length = squared(centre).max(f64::MIN_POSITIVE);
    let across: f64 = (0..3).map(|axis| node.variance[axis] * (1.0 - centre[axis] * centre[axis] / length)).sum();
    (length + across).sqrt()
}

fn difference(head: [f64; 3], tail: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| head[axis] - tail[axis])
}

fn squared(vector: [f64; 3]) -> f64 {
    vector.iter().map(|value| value * value).sum()
}
