//! Scales and shifts the observer's picture in NDC, so that the frustum fills the free part of the view.

use glam::{DMat4, DVec2, dvec2};

/// The share of the width and the height that the camera's inset takes when both views are shown.
pub const INSET: f64 = 0.37;
/// The rectangle in NDC that the caption, the legend and the labels leave free.
const ROOM: [DVec2; 2] = [dvec2(-0.9, -0.84), dvec2(0.9, 0.74)];
/// The inset's inner corner, with a margin.
const CORNER: DVec2 = DVec2::splat(0.94 - 2.0 * INSET);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framing {
    pub scale: f64,
    pub shift: DVec2,
}

impl Framing {
    /// The framing that makes `points` as large as fits.
    pub fn around(points: &[DVec2], has_inset: bool) -> Self {
        if !has_inset {
            return Self::behind(points, DVec2::X, ROOM[1]);
        }
        // The subject can pass the inset on the left, below or aslant. A blend that favours the best
        // of these changes smoothly as the subject does.
        let normals = [0.0, 22.5, 45.0, 67.5, 90.0].map(|a: f64| DVec2::from_angle(a.to_radians()));
        let ways = normals.map(|normal| Self::behind(points, normal, CORNER));
        let best = ways.iter().fold(0.0, |best, way| way.scale.max(best));
        let (mut blend, mut total) = (ways[0], 0.0);
        for way in ways {
            // The high power makes this a soft maximum. Simply taking the best would make the picture jump.
            let weight = (way.scale / best).powi(40);
            total += weight;
            blend = blend.toward(way, weight / total.max(f64::MIN_POSITIVE));
        }
        blend
    }

    /// Fits `points` into `ROOM`, and on the near side of the line through `limit` with this normal.
    fn behind(points: &[DVec2], normal: DVec2, limit: DVec2) -> Self {
        let low = points.iter().copied().fold(DVec2::MAX, DVec2::min);
        let size = points.iter().copied().fold(DVec2::MIN, DVec2::max) - low;
        // The floor keeps the scale finite for a frustum that is seen edge on.
        let size = size.max(DVec2::splat(1e-3));
        let reach = points.iter().map(|&point| normal.dot(point - low));
        let reach = reach.fold(1e-3, f64::max);
        let allowed = normal.dot(limit - ROOM[0]);
        let room = ROOM[1] - ROOM[0];
        let scale = (room / size).min_element().min(allowed / reach);
        let centered = (room - size * scale) / 2.0;
        let fraction = ((allowed - reach * scale) / normal.dot(centered).max(1e-9)).clamp(0.0, 1.0);
        // Along the line, it is free to stay in the middle.
        let is_along_line = normal.cmplt(DVec2::splat(1e-9));
        let offset = DVec2::select(is_along_line, centered, centered * fraction);
        Self {
            scale,
            shift: ROOM[0] + offset - low * scale,
        }
    }

    pub fn toward(self, other: Self, fraction: f64) -> Self {
        Self {
            scale: self.scale + (other.scale - self.scale) * fraction,
            shift: self.shift.lerp(other.shift, fraction),
        }
    }

    pub fn is_near(self, other: Self) -> bool {
        // This much is a pixel or two in a usual window, so the last step is not seen.
        (self.scale / other.scale - 1.0).abs() < 0.004 && self.shift.distance(other.shift) < 0.004
    }

    pub fn matrix(self) -> DMat4 {
        DMat4::from_translation(self.shift.extend(0.0))
            * DMat4::from_scale(DVec2::splat(self.scale).extend(1.0))
    }
}
