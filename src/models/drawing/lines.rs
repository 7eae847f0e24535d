//! This file defines a finished drawing and its polylines.

use glam::DVec3;

use super::viewpoint::Viewpoint;
use crate::models::mesh::Unit;

/// What a camera sees of a model, as polylines. No part of the picture is drawn twice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// The lines, by object.
    pub lines: Vec<Line>,
    /// How many triangles and lines in view were left out for a NaN, an infinity or an index out of range.
    pub skipped: usize,
    /// The length of each curve of the section that has no cap, because it does not close.
    pub open_chains: Vec<f64>,
    /// The model's unit. It is taken for a millimetre if there is none.
    pub unit: Option<Unit>,
    /// The size of a parallel view on paper as a fraction of the true size, such as 0.02 for 1:50.
    /// Without one, and in perspective, the drawing is fitted to the [`page`](Self::page).
    pub scale: Option<f64>,
    /// The two sides of the page in millimetres, A4 by default. It is turned to suit the drawing.
    pub page: [f64; 2],
    pub(super) viewpoint: Viewpoint,
    /// The distance in the picture within which two points count as one.
    pub(crate) resolution: f64,
}

/// One polyline. If it is a loop, its last point is its first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// World coordinates, within the camera's frustum.
    pub points: Vec<[f64; 3]>,
    /// Whether the camera sees it.
    pub visible: bool,
    /// Why it is drawn.
    pub kind: LineKind,
    /// The index of its object in [`Model::bodies`](crate::mesh::Model::bodies).
    pub body: usize,
    /// The object's name.
    pub name: String,
}

/// Why a line is drawn. If several reasons apply, or two lines coincide, the first in this list wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum LineKind {
    /// The outline spans a gap wider than a crack, where the model has no surface.
    Gap,
    /// The outline of the section.
    Section,
    /// One of the model's own [`lines`](crate::mesh::Mesh::lines).
    Line,
    /// The surface folds sharply.
    Crease,
    /// The surface ends: this is a boundary edge.
    Border,
    /// A smooth surface turns away from the eye.
    Silhouette,
    /// Two parts pierce each other.
    Intersection,
    /// A stripe on a cap of the section.
    Hatch,
}

impl LineKind {
    /// Its name in lower case, as in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gap => "gap",
            Self::Section => "section",
            Self::Line => "line",
            Self::Crease => "crease",
            Self::Border => "border",
            Self::Silhouette => "silhouette",
            Self::Intersection => "intersection",
            Self::Hatch => "hatch",
        }
    }
}

impl Drawing {
    /// Where a point of the world is in the picture, with `y` up.
    ///
    /// A parallel view keeps the model's units, so a view along an axis has the model's other two
    /// coordinates. A perspective is on a plane at a distance of 1 from the eye.
    pub fn project(&self, point: [f64; 3]) -> [f64; 2] {
        self.viewpoint.project(DVec3::from(point)).into()
    }

    /// Whether the view is parallel, and so has a true size.
    pub fn is_parallel(&self) -> bool {
        self.viewpoint.is_parallel()
    }

    /// The length of the visible lines in the picture, as [`project`](Self::project) measures it.
    pub fn visible_length(&self) -> f64 {
        let visible = self.lines.iter().filter(|line| line.visible);
        let length = |line: &Line| self.viewpoint.length(line.points.iter().map(|&p| p.into()));
        // `sum` would give -0 for an empty drawing.
        visible.map(length).fold(0.0, |sum, length| sum + length)
    }
}
