//! Which pairs of points belong to a direction, and to which lag (Deutsch & Journel 1992).

use crate::{Result, ensure};

/// Keeps pairs on the very edge of a cone inside it, whatever the rounding.
const SLACK: f64 = 1e-9;

/// A direction with its tolerances, in degrees, and its classes of lags.
#[derive(Debug, Clone, Copy)]
pub struct Search {
    /// Clockwise from north.
    pub azimuth: f64,
    pub azimuth_tolerance: f64,
    pub horizontal_band: f64,
    /// Upward from the horizontal.
    pub dip: f64,
    pub dip_tolerance: f64,
    pub vertical_band: f64,
    /// Class i holds the distances within `tolerance` of i times `spacing`, for i from 0 to `lags`.
    pub spacing: f64,
    pub tolerance: f64,
    pub lags: usize,
}

/// The least and the greatest of some values.
pub(super) type Span = [f64; 2];

pub(super) enum Verdict {
    Outside,
    Inside(usize),
    Mixed,
}

/// A checked [`Search`], which judges separations in the frame (along the azimuth, across it, up).
pub(super) struct Cone {
    search: Search,
    azimuth: (f64, f64),
    dip: (f64, f64),
    least_azimuth_cosine: f64,
    least_dip_cosine: f64,
}

impl Cone {
    pub fn new(search: Search) -> Result<Self> {
        let Search { azimuth, azimuth_tolerance, dip, dip_tolerance, spacing, tolerance, .. } = search;
        let widths = [azimuth_tolerance, dip_tolerance, search.horizontal_band, search.vertical_band, tolerance];
        let valid = azimuth.is_finite() && dip.abs() <= 90.0 && widths.iter().all(|&width| width >= 0.0);
        ensure(valid && spacing > 0.0 && spacing.is_finite() && search.lags <= 1 << 20, || {
            format!("{search:?} needs a dip within 90 degrees, a spacing above 0 and no negative tolerance")
        })?;
        let least_cosine = |tolerance: f64| (sin_cos(tolerance.min(90.0)).1 - SLACK).max(0.0);
        Ok(Self {
            search,
            azimuth: sin_cos(azimuth),
            dip: sin_cos(dip),
            least_azimuth_cosine: least_cosine(azimuth_tolerance),
            least_dip_cosine: least_cosine(dip_tolerance),
        })
    }

    pub fn to_frame(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let (sin, cos) = self.azimuth;
        [x * sin + y * cos, x * cos - y * sin, z]
    }

    /// About how far one class of lags extends along each axis of the frame.
    pub fn class_size(&self) -> [f64; 3] {
        let Search { spacing, horizontal_band, vertical_band, .. } = self.search;
        let (sin, cos) = self.dip;
        [vertical_band / sin.abs(), horizontal_band, vertical_band / cos].map(|band| spacing.min(band).max(1e-300))
    }

    /// The heights between which the vertical band lies, at a separation on the map.
    pub fn heights(&self, along: f64, across: f64) -> Span {
        let (sin, cos) = self.dip;
        let level = (along * along + across * across).sqrt();
        let centre = if along > 0.0 || (along == 0.0 && across >= 0.0) { level * sin } else { -level * sin };
        [-1.0, 1.0].map(|side| (centre + side * self.search.vertical_band) / cos.max(1e-300))
    }

    /// The class of one separation, if it has one.
    pub fn class_of(&self, separation: [f64; 3]) -> Option<usize> {
        match self.judge(separation.map(|value| [value; 2])) {
            Verdict::Inside(class) => Some(class),
            _ => None,
        }
    }

    /// Judges all the separations in a box at once. A box of one separation is never `Mixed`.
    #[inline]
    pub fn judge(&self, [along, across, up]: [Span; 3]) -> Verdict {
        let Search { spacing, tolerance, lags, horizontal_band, vertical_band, .. } = self.search;
        let (forward, sideways, height) = (magnitude(along), magnitude(across), magnitude(up));
        if sideways[0] > horizontal_band {
            return Verdict::Outside;
        }
        let level_squared = [0, 1].map(|end| forward[end] * forward[end] + sideways[end] * sideways[end]);
        let level = level_squared.map(f64::sqrt);
        // A separation square to the azimuth counts as forward on one side only, so that each pair has one order.
        let is_forward = |end: usize| along[end] > 0.0 || (along[end] == 0.0 && across[end] >= 0.0);
        let signed = match (is_forward(0), is_forward(1)) {
            (true, _) => level,
            (_, false) => [-level[1], -level[0]],
            _ => [-level[1], level[1]],
        };
        let (sin, cos) = self.dip;
        let ahead = combined(signed, cos, up, sin);
        let aside = magnitude(combined(up, cos, signed, -sin));
        if aside[0] > vertical_band || ahead[1] < 0.0 || forward[1] < level[0] * self.least_azimuth_cosine {
            return Verdict::Outside;
        }
        let distance = [0, 1].map(|end| (level_squared[end] + height[end] * height[end]).sqrt());
        let [nearest, farthest] = distance.map(|distance| (distance / spacing + 0.5) as usize);
        // The class around 0 has no direction to speak of, so only the bands confine it.
        let least_cosine = |class: usize| if class == 0 { 0.0 } else { self.least_dip_cosine };
        if nearest > lags || ahead[1] < distance[0] * least_cosine(nearest) {
            return Verdict::Outside;
        }
        if nearest != farthest {
            return Verdict::Mixed;
        }
        let off_centre = magnitude(distance.map(|distance| distance - nearest as f64 * spacing));
        if off_centre[0] > tolerance {
            return Verdict::Outside;
        }
        let inside = off_centre[1] <= tolerance
            && sideways[1] <= horizontal_band
            && aside[1] <= vertical_band
            && forward[0] >= level[1] * self.least_azimuth_cosine
            && ahead[0] >= distance[1] * least_cosine(nearest);
        if inside { Verdict::Inside(nearest) } else { Verdict::Mixed }
    }
}

/// Exact along the axes, where regular samples put whole rows of pairs on a band's edge.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}

fn magnitude([low, high]: Span) -> Span {
    [low.max(-high).max(0.0), high.max(-low)]
}

/// The span of `first * first_factor + second * second_factor`.
fn combined(first: Span, first_factor: f64, second: Span, second_factor: f64) -> Span {
    let scaled = |[low, high]: Span, factor: f64| {
        if factor < 0.0 { [high * factor, low * factor] } else { [low * factor, high * factor] }
    };
    let (first, second) = (scaled(first, first_factor), scaled(second, second_factor));
    [first[0] + second[0], first[1] + second[1]]
}
