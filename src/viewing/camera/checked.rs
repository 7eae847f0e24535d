//! A [`Camera`] holds the matrices of a camera of any kind, once its parameters have been checked.

use glam::{DMat4, DVec3, DVec4, Mat4};

use super::error::{CameraError, finite, require};
use super::frustum::intersect_planes;
use super::{DepthMapping, LookAt, ReferencePoint, Viewport, oblique_near_plane};
use crate::{Depth, Volume};

/// What a [`Camera`] was made from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Parameters {
    /// An eye, a target and an up direction.
    LookAt(LookAt),
    /// A view plane and a window on it.
    ReferencePoint(ReferencePoint),
    /// Matrices alone.
    Matrix,
}

/// One matrix on the way from the world to clip space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its short name, such as `roll` or `Sc1`.
    pub name: &'static str,
    /// What it does, in a few words.
    pub description: &'static str,
    /// It applies to the result of the step before.
    pub matrix: DMat4,
}

impl Step {
    pub(super) fn new(name: &'static str, description: &'static str, matrix: DMat4) -> Self {
        Self {
            name,
            description,
            matrix,
        }
    }
}

/// A view, a projection and a depth range that are known to work.
///
/// It comes from [`LookAt::camera`], [`ReferencePoint::camera`] or [`Camera::from_matrix`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    parameters: Parameters,
    view: DMat4,
    projection: DMat4,
    depth: DepthMapping,
}

impl Camera {
    /// A camera from one matrix, world to clip space. Its [`view`](Self::view) is the identity.
    ///
    /// The matrix must have an inverse, except that its `z` row is free with [`Depth::None`].
    ///
    /// ```
    /// use clipspace::camera::{Camera, pinhole};
    /// use clipspace::Depth;
    ///
    /// assert!(Camera::from_matrix(pinhole(1.0)?, Depth::None).is_ok());
    /// assert!(Camera::from_matrix(pinhole(1.0)?, Depth::ZeroToOne).is_err());
    /// # Ok::<(), clipspace::camera::CameraError>(())
    /// ```
    pub fn from_matrix(matrix: DMat4, depth: impl Into<DepthMapping>) -> Result<Self, CameraError> {
        let depth = depth.into();
        check_matrix("matrix", matrix, depth.range == Depth::None)?;
        Self::assemble(Parameters::Matrix, DMat4::IDENTITY, matrix, depth, "matrix")
    }

    /// A camera from a view matrix and a projection matrix.
    pub fn from_view_and_projection(
        view: DMat4,
        projection: DMat4,
        depth: impl Into<DepthMapping>,
    ) -> Result<Self, CameraError> {
        let depth = depth.into();
        check_matrix("view", view, false)?;
        check_matrix("projection", projection, depth.range == Depth::None)?;
        Self::assemble(Parameters::Matrix, view, projection, depth, "view")
    }

    /// Builds a camera, unless its matrix overflows `f32`. The error then blames the parameter
    /// `position`.
    pub(super) fn assemble(
        parameters: Parameters,
        view: DMat4,
        projection: DMat4,
        depth: DepthMapping,
        position: &'static str,
    ) -> Result<Self, CameraError> {
        require((projection * view).as_mat4().is_finite(), position, || {
            "is too far out: the camera's matrix overflows f32".into()
        })?;
        Ok(Self {
            parameters,
            view,
            projection,
            depth,
        })
    }

    /// What it was made from.
    pub fn parameters(&self) -> Parameters {
        self.parameters
    }

    /// From the world to camera space.
    pub fn view(&self) -> DMat4 {
        self.view
    }

    /// From camera space to clip space.
    pub fn projection(&self) -> DMat4 {
        self.projection
    }

    /// From the world to clip space.
    pub fn matrix(&self) -> DMat4 {
        self.projection * self.view
    }

    /// The depth range, and which end of it is near.
    pub fn depth(&self) -> DepthMapping {
        self.depth
    }

    /// [`matrix`](Self::matrix) as the clippers take it.
    pub fn clip_matrix(&self) -> Mat4 {
        self.matrix().as_mat4()
    }

    /// As [`clip_matrix`](Self::clip_matrix), for positions that `model` takes to the world. The
    /// product is rounded once, so a small part far from the origin keeps its precision.
    pub fn clip_matrix_with(&self, model: DMat4) -> Mat4 {
        (self.projection * (self.view * model)).as_mat4()
    }

    /// The volume that goes with [`clip_matrix`](Self::clip_matrix).
    pub fn volume(&self) -> Volume {
        Volume::new().with_depth(self.depth.range)
    }

    /// The centre of projection in the world. A parallel projection has none.
    pub fn eye(&self) -> Option<DVec3> {
        // The eye is the one point whose clip `x`, `y` and `w` are all zero.
        let [x, y, w] = [0, 1, 3].map(|row| self.projection.row(row));
        let eye = self.view.inverse() * intersect_planes(x, y, w);
        Some(eye.truncate() / eye.w).filter(|eye| eye.is_finite())
    }

    /// The factors of [`matrix`](Self::matrix), in the order in which they apply.
    ///
    /// ```
    /// use clipspace::camera::ReferencePoint;
    ///
    /// let steps = ReferencePoint::default().camera()?.steps();
    /// let names: Vec<_> = steps.iter().map(|step| step.name).collect();
    /// assert_eq!(names, ["T1", "R", "T2", "S1", "Sc1", "Sc2", "perspective"]);
    /// # Ok::<(), clipspace::camera::CameraError>(())
    /// ```
    pub fn steps(&self) -> Vec<Step> {
        match self.parameters {
            Parameters::LookAt(parameters) => parameters.steps(self),
            Parameters::ReferencePoint(parameters) => {
                let matrices = parameters.matrices();
                matrices.expect("a camera was made from them").steps()
            }
            Parameters::Matrix if self.view == DMat4::IDENTITY => {
                let does = "take the world to clip space";
                vec![Step::new("matrix", does, self.projection)]
            }
            Parameters::Matrix => vec![
                Step::new("view", "take the world to camera space", self.view),
                Step::new("projection", "take that to clip space", self.projection),
            ],
        }
    }

    /// Where a point of the world is on the screen, with its depth `z / w`. It may be outside the
    /// viewport. There is none for a point with `w <= 0`: level with the eye, or behind it.
    ///
    /// ```
    /// use clipspace::camera::{LookAt, Viewport};
    /// use clipspace::glam::dvec3;
    ///
    /// let camera = LookAt::default().camera()?;
    /// let viewport = Viewport::pixels(600.0, 600.0);
    /// let point = dvec3(0.0, 0.0, -4.0);
    /// let on_screen = camera.project(point, viewport).unwrap();
    /// assert_eq!((on_screen.x, on_screen.y), (300.0, 300.0));
    /// assert!(camera.unproject(on_screen, viewport).unwrap().abs_diff_eq(point, 1e-12));
    /// assert_eq!(camera.project(-point, viewport), None);
    /// # Ok::<(), clipspace::camera::CameraError>(())
    /// ```
    pub fn project(&self, point: DVec3, viewport: Viewport) -> Option<DVec3> {
        let clip = self.projection * (self.view * point.extend(1.0));
        let on_screen = viewport.to_screen(clip.truncate() / clip.w);
        (clip.w > 0.0 && on_screen.is_finite()).then_some(on_screen)
    }

    /// The inverse of [`project`](Self::project). There is none at the depth of an infinite far
    /// plane, or if the projection loses depth.
    pub fn unproject(&self, on_screen: DVec3, viewport: Viewport) -> Option<DVec3> {
        let ndc = viewport.to_ndc(on_screen);
        // Intersecting three planes, unlike inverting, leaves w exactly zero at infinity.
        let through = |axis| self.projection.row(axis) - self.projection.row(3) * ndc[axis];
        let point = self.view.try_inverse()? * intersect_planes(through(0), through(1), through(2));
        let has_depth = is_invertible(self.projection);
        Some(point.truncate() / point.w).filter(|point| has_depth && point.is_finite())
    }

    /// The same camera with `plane`, in the world, as its near plane. See [`oblique_near_plane`].
    pub fn with_near_plane(&self, plane: DVec4) -> Result<Self, CameraError> {
        let plane = self.view.inverse().transpose() * plane;
        let projection = oblique_near_plane(self.projection, plane, self.depth)?;
        let (view, depth) = (self.view, self.depth);
        Self::assemble(Parameters::Matrix, view, projection, depth, "plane")
    }
}

fn check_matrix(name: &'static str, matrix: DMat4, z_is_free: bool) -> Result<(), CameraError> {
    finite(name, &matrix.to_cols_array())?;
    let with_z = |z| DMat4::from_rows(matrix.row(0), matrix.row(1), z, matrix.row(3));
    // With no depth planes, it is enough that some `z` row would make the matrix invertible.
    let works = is_invertible(matrix)
        || z_is_free && DVec4::AXES.into_iter().map(with_z).any(is_invertible);
    require(works, name, || {
        "is singular, so it flattens the scene: its rows must be independent".into()
    })
}

/// Whether the determinant stands out from its own rounding, at any scale of rows and columns.
fn is_invertible(matrix: DMat4) -> bool {
    let size = matrix.abs().to_cols_array_2d();
    // Sum the magnitudes of the determinant's 24 terms, which is the permanent. Each code picks a
    // row for each column, two bits apiece, and only permutations count.
    let mut permanent = 0.0;
    for code in 0..256_usize {
        let rows = [0, 2, 4, 6].map(|shift| code >> shift & 3);
        if (0..4).all(|row| rows.contains(&row)) {
            permanent += (size.iter().zip(rows).map(|(column, row)| column[row])).product::<f64>();
        }
    }
    // The determinant's rounding error is at most a few epsilons of that sum.
    matrix.determinant().abs() > 8.0 * f64::EPSILON * permanent
}
