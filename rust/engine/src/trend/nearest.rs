//! The nearest data to each point of a vertical line: from each column the one at its height, or those on either side.

use std::ops::Range;

use super::{Place, squared_distance};

pub const NEIGHBOURS: usize = 8;
/// In scales. Farther data say nothing.
const REACH: f64 = 6.0;

#[derive(Debug, Clone, Copy)]
pub struct Neighbour {
    pub squared_distance: f64,
    pub piece: usize,
    /// From the datum to the point.
    pub lag: [f64; 3],
}

/// The pieces at one place, from the bottom up.
pub struct Column {
    pub place: Place,
    pub pieces: Range<usize>,
}

pub struct Search<'a> {
    /// Sorted by x.
    columns: &'a [Column],
    /// The base and the top of each piece.
    spans: &'a [[f64; 2]],
    place: Place,
    /// The columns within `radius`, nearest first, with their squared distances.
    candidates: Vec<(f64, usize)>,
    radius: f64,
    /// The farthest that a point of this place had to look: a guess for the next, which cannot change a result.
    needed: f64,
    found: Vec<Neighbour>,
}

impl<'a> Search<'a> {
    pub fn new(columns: &'a [Column], spans: &'a [[f64; 2]]) -> Self {
        let (place, candidates, found) = ([f64::NAN; 2], Vec::new(), Vec::new());
        Self { columns, spans, place, candidates, radius: REACH, needed: REACH, found }
    }

    /// Nearest first. It is quickest when points of one place follow each other.
    pub fn nearest(&mut self, place: Place, height: f64) -> &[Neighbour] {
        if place != self.place {
            self.place = place;
            self.gather(1.2 * self.needed);
            self.needed = 0.0;
        }
        loop {
            let farthest = self.scan(height).sqrt();
            if farthest <= self.radius {
                self.needed = self.needed.max(farthest);
                return &self.found;
            }
            self.gather(2.0 * self.radius);
        }
    }

    fn gather(&mut self, radius: f64) {
        let (place, radius) = (self.place, radius.clamp(1e-6, REACH));
        let first = self.columns.partition_point(|column| column.place[0] < place[0] - radius);
        let strip = self.columns[first..].iter().take_while(|column| column.place[0] <= place[0] + radius);
        let measured = strip.map(|column| squared_distance(column.place, place)).zip(first..);
        self.radius = radius;
        self.candidates.clear();
        self.candidates.extend(measured.filter(|&(lateral, _)| lateral <= radius * radius));
        self.candidates.sort_by(|one, other| one.0.total_cmp(&other.0));
    }

    /// Fills `found` from the candidates, and returns the squared distance within which another would matter.
    fn scan(&mut self, height: f64) -> f64 {
        let mut limit = REACH * REACH;
        self.found.clear();
        for &(lateral, column) in &self.candidates {
            if lateral >= limit {
                break;
            }
            let Column { place, pieces } = &self.columns[column];
            let above = pieces.start + self.spans[pieces.clone()].partition_point(|span| span[1] <= height);
            let inside = above < pieces.end && self.spans[above][0] <= height;
            let lowest = above - usize::from(!inside && above > pieces.start);
            for piece in lowest..pieces.end.min(above + 1) {
                let [base, top] = self.spans[piece];
                let lag = [self.place[0] - place[0], self.place[1] - place[1], height - height.clamp(base, top)];
                let squared_distance = lateral + lag[2] * lag[2];
                if squared_distance < limit {
                    self.found.truncate(NEIGHBOURS - 1);
                    let rank = self.found.partition_point(|other| other.squared_distance <= squared_distance);
                    self.found.insert(rank, Neighbour { squared_distance, piece, lag });
                    limit = self.found.get(NEIGHBOURS - 1).map_or(limit, |last| last.squared_distance);
                }
            }
        }
        limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_seen_from_both_sides_and_a_bed_once() {
        let (columns, spans) = ([Column { place: [0.0, 0.0], pieces: 0..2 }], [[0.0, 1.0], [2.0, 3.0]]);
        let mut search = Search::new(&columns, &spans);
        let mut pieces = |height| search.nearest([1.0, 0.0], height).iter().map(|it| it.piece).collect::<Vec<_>>();
        assert_eq!([pieces(0.5), pieces(1.8), pieces(4.0), pieces(40.0)], [vec![0], vec![1, 0], vec![1], vec![]]);
    }
}
