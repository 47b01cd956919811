//! Transitions between upright logs, counted bed against bed.
//!
//! All samples of two logs that lie one step of levels apart have the same separation. So it is judged once, and the
//! work goes by the beds, however finely they are sampled.

use super::point_pairs::PairSums;
use super::search::{Cone, Search};
use crate::{MAX_FACIES, Result, Stop, ensure, filled};

/// Levels are whole numbers, which a float holds exactly well beyond this.
const LARGEST: f64 = 1e15;

/// The x and y of its log, its lowest level, the level above its highest, and its facies.
pub type Bed = [f64; 5];

struct Log<'a> {
    along: f64,
    across: f64,
    low: f64,
    high: f64,
    beds: &'a [Bed],
}

/// Gives what [`super::point_pairs`] gives for indicators at levels `step` apart. A log is a run of rising beds in one
/// place.
pub fn log_pairs(beds: &[Bed], facies: usize, step: f64, search: Search, stop: &Stop) -> Result<PairSums> {
    let cone = Cone::new(search)?;
    let valid = |bed: &Bed| {
        bed.iter().all(|value| value.abs() < LARGEST) && bed[2] < bed[3] && (0.0..facies as f64).contains(&bed[4])
    };
    ensure((1..=MAX_FACIES).contains(&facies) && step > 0.0 && step < LARGEST && beds.iter().all(valid), || {
        format!("each bed needs a place, rising levels and one of {facies} facies, and the step {step} must be above 0")
    })?;
    let mut logs: Vec<_> = beds
        .chunk_by(|lower, upper| lower[..2] == upper[..2] && lower[3] <= upper[2])
        .map(|beds| {
            let [along, across, _] = cone.to_frame([beds[0][0], beds[0][1], 0.0]);
            Log { along, across, low: beds[0][2], high: beds[beds.len() - 1][3], beds }
        })
        .collect();
    logs.sort_by(|one, other| one.along.total_cmp(&other.along));

    let (classes, reach) = (search.lags + 1, (search.lags as f64 + 0.5) * search.spacing);
    let mut sums = PairSums {
        pairs: filled(classes, 0.0)?,
        distances: filled(classes, 0.0)?,
        products: filled(classes * facies * facies, 0.0)?,
    };
    for tail in &logs {
        let nearest = logs.partition_point(|log| log.along < tail.along - reach);
        for head in logs[nearest..].iter().take_while(|log| log.along <= tail.along + reach) {
            let (along, across) = (head.along - tail.along, head.across - tail.across);
            let [least, most] = cone.heights(along, across).map(|height| height.clamp(-reach, reach) / step);
            let first = (least - 1e-9).ceil().max(head.low - tail.high + 1.0);
            let last = (most + 1e-9).floor().min(head.high - tail.low - 1.0);
            for shift in (first as i64..=last as i64).map(|shift| shift as f64) {
                stop.check()?;
                if let Some(class) = cone.class_of([along, across, shift * step]) {
                    let counts = &mut sums.products[class * facies * facies..][..facies * facies];
                    let pairs = add_overlaps(tail.beds, head.beds, shift, facies, counts);
                    sums.pairs[class] += pairs;
                    sums.distances[class] += pairs * (along * along + across * across + (shift * step).powi(2)).sqrt();
                }
            }
        }
        stop.check()?;
    }
    Ok(sums)
}

/// Counts the levels that each tail, raised by `shift`, shares with each head, and returns their total.
fn add_overlaps(tails: &[Bed], heads: &[Bed], shift: f64, facies: usize, counts: &mut [f64]) -> f64 {
    let (mut from, mut to, mut total) = (0, 0, 0.0);
    while let (Some(tail), Some(head)) = (tails.get(from), heads.get(to)) {
        let shared = ((tail[3] + shift).min(head[3]) - (tail[2] + shift).max(head[2])).max(0.0);
        counts[tail[4] as usize * facies + head[4] as usize] += shared;
        total += shared;
        let tail_ends = tail[3] + shift <= head[3];
        from += usize::from(tail_ends);
        to += usize::from(!tail_ends);
    }
    total
}
