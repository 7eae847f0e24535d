//! Follows a point, a segment or a triangle through the pipeline with the textbook clippers, and records
//! each step. `clipspace trace` and the viewer's learn panel show the result.

use clipspace::camera::{Camera, Parameters, Step, Viewport};
use clipspace::classic::{CohenSutherlandStep, LiangBarskyStep, Region, SutherlandHodgmanStep};
use clipspace::glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Vec3Swizzles, Vec4Swizzles};
use clipspace::{Backend, Clipper, Cull, Input, NegativeW};

use super::notation::{letter, listed};

/// The relative error that building a camera and applying its steps can add, generously.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Algorithm {
    /// For a segment: move an outside end onto a plane until the outcodes decide
    CohenSutherland,
    /// For a segment: narrow one interval by each plane
    LiangBarsky,
    /// For a triangle: pass it through one plane at a time
    SutherlandHodgman,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Plan {
    /// In three dimensions, against the canonical frustum
    A,
    /// In homogeneous coordinates, as hardware does
    B,
}

pub struct PipelineTrace {
    pub camera: Camera,
    pub plan: Plan,
    pub negative_w: NegativeW,
    pub cull: Cull,
    pub size: DVec2,
    pub world: Vec<DVec4>,
    /// Each step before the clip, with the corners after it.
    pub stages: Vec<(Step, Vec<DVec4>)>,
    /// The corners as the clip takes them.
    pub corners: Vec<DVec4>,
    /// With Plan A it is the canonical frustum, and every `w` is 1.
    pub region: Region<DVec4>,
    /// What is left to apply after the clip.
    to_clip_space: DMat4,
    /// Whether the exact clipper keeps anything, given the matrix and the corners in `f32`.
    pub is_kept_in_f32: bool,
}

/// The clip of the part with w > 0, or if it is `negated`, of the part with w < 0.
pub struct ClippedSheet {
    pub negated: bool,
    /// Whether it is dropped for the way that it faces, before it meets a plane.
    pub is_culled: bool,
    pub corners: Vec<DVec4>,
    pub steps: Vec<ClipStep>,
    pub kept: Vec<DVec4>,
}

/// The determinant of a triangle's `(x, y, w)` in clip space. Its sign gives the facing without a divide.
#[derive(Clone, Copy)]
pub struct Facing(pub f64);

impl Facing {
    /// A determinant that is within its rounding error of zero is taken as zero.
    pub fn of(corners: [DVec4; 3]) -> Self {
        let [a, b, c] = corners.map(DVec4::xyw);
        let value = DMat3::from_cols(a, b, c).determinant();
        // The rounding error is proportional to the sum of the magnitudes of the six terms.
        let minors = (b.yzx() * c.zxy()).abs() + (b.zxy() * c.yzx()).abs();
        let error = ROUNDING * a.abs().dot(minors);
        Self(if value.abs() > error { value } else { 0.0 })
    }

    pub fn is_culled(self, cull: Cull) -> bool {
        match cull {
            Cull::Back => self.0 <= 0.0,
            Cull::Front => self.0 >= 0.0,
            _ => false,
        }
    }

    pub fn in_words(self) -> &'static str {
        match self.0 {
            0.0 => "it is seen edge on",
            ..0.0 => "it is a back face",
            _ => "it is a front face",
        }
    }
}

pub enum ClipStep {
    CohenSutherland(CohenSutherlandStep<DVec4>),
    LiangBarsky(LiangBarskyStep),
    SutherlandHodgman(SutherlandHodgmanStep<DVec4>),
}

impl PipelineTrace {
    pub fn new(
        camera: Camera,
        plan: Plan,
        (negative_w, cull): (NegativeW, Cull),
        size: DVec2,
        world: Vec<DVec4>,
    ) -> anyhow::Result<Self> {
        let mut steps = camera.steps();
        let (region, to_clip_space) = match (plan, camera.parameters()) {
            (Plan::A, Parameters::ReferencePoint(parameters)) => {
                let matrices = parameters.matrices()?;
                let frustum = Region::canonical_frustum(matrices.z_min);
                // Plan A clips before the perspective step, which is then applied to what is left.
                steps.pop();
                (Region::new(frustum.planes().to_vec()), matrices.perspective)
            }
            _ => (Region::clip_space(camera.depth()), DMat4::IDENTITY),
        };
        let (mut corners, mut stages) = (world.clone(), Vec::new());
        // The product of the matrices' absolute values bounds how much they magnify rounding errors.
        let mut growth = DMat4::IDENTITY;
        for step in steps {
            corners = corners.iter().map(|&corner| step.matrix * corner).collect();
            growth = step.matrix.abs() * growth;
            stages.push((step, corners.clone()));
        }
        for (corner, given) in corners.iter_mut().zip(&world) {
            snap_to_planes(corner, growth * given.abs() * ROUNDING, &region);
        }
        Ok(Self {
            is_kept_in_f32: is_kept_in_f32(&camera, (negative_w, cull), &world)?,
            camera,
            plan,
            negative_w,
            cull,
            size,
            world,
            stages,
            corners,
            region,
            to_clip_space,
        })
    }

    /// Clips the part with w > 0, and also that with w < 0 if it is kept and a corner lies there.
    pub fn clip(&self, algorithm: Option<Algorithm>) -> Vec<ClippedSheet> {
        let mut sheets = vec![self.clip_sheet(algorithm, false)];
        if self.negative_w == NegativeW::Keep && self.corners.iter().any(|c| c.w < 0.0) {
            sheets.push(self.clip_sheet(algorithm, true));
        }
        sheets
    }

    pub fn clip_sheet(&self, algorithm: Option<Algorithm>, negated: bool) -> ClippedSheet {
        let sign = if negated { -1.0 } else { 1.0 };
        let corners: Vec<_> = self.corners.iter().map(|&corner| corner * sign).collect();
        let (region, mut steps) = (&self.region, Vec::new());
        let segment = || [corners[0], corners[1]];
        let facing = self.facing(&corners);
        let is_culled = facing.is_some_and(|facing| facing.is_culled(self.cull));
        let kept = match algorithm {
            _ if is_culled => None,
            None => {
                let is_kept = region.outcode(corners[0]).is_inside() && corners[0].w > 0.0;
                is_kept.then(|| corners.clone())
            }
            Some(Algorithm::CohenSutherland) => {
                let report = |step| steps.push(ClipStep::CohenSutherland(step));
                (region.cohen_sutherland_with_steps(segment(), report)).map(Vec::from)
            }
            Some(Algorithm::LiangBarsky) => {
                let report = |step| steps.push(ClipStep::LiangBarsky(step));
                (region.liang_barsky_with_steps(segment(), report)).map(Vec::from)
            }
            Some(Algorithm::SutherlandHodgman) => {
                let report = |step| steps.push(ClipStep::SutherlandHodgman(step));
                Some(region.sutherland_hodgman_with_steps(&corners, report))
            }
        };
        ClippedSheet {
            negated,
            is_culled,
            corners,
            steps,
            kept: kept.unwrap_or_default(),
        }
    }

    /// The way that these corners face, if they are a triangle's.
    pub fn facing(&self, corners: &[DVec4]) -> Option<Facing> {
        let corners: [DVec4; 3] = corners.try_into().ok()?;
        Some(Facing::of(corners.map(|at| self.clip_coordinates(at))))
    }

    pub fn plane_name(&self, plane: usize) -> &str {
        self.region.planes()[plane].name()
    }

    /// The names of the planes that have all of `corners` outside.
    pub fn rejected_by(&self, corners: &[DVec4]) -> Vec<&str> {
        let planes = self.region.planes().iter();
        let rejecting = planes.filter(|plane| corners.iter().all(|&c| plane.distance(c) < 0.0));
        rejecting.map(|plane| plane.name()).collect()
    }

    pub fn clip_coordinates(&self, corner: DVec4) -> DVec4 {
        self.to_clip_space * corner
    }

    /// A corner after the divide, if its `w` allows one.
    pub fn ndc(&self, corner: DVec4) -> Option<DVec3> {
        let clip = self.clip_coordinates(corner);
        Some(clip.truncate() / clip.w + 0.0).filter(|ndc| ndc.is_finite())
    }

    pub fn viewport(&self) -> Viewport {
        Viewport::pixels(self.size.x, self.size.y)
    }

    pub fn on_screen(&self, corner: DVec4) -> Option<DVec3> {
        self.ndc(corner).map(|ndc| self.viewport().to_screen(ndc))
    }
}

/// Snaps a corner onto each plane that it misses only by rounding, so that a point typed on the far plane is
/// on it. Depth comes first, because the sides of the canonical frustum depend on `z`.
fn snap_to_planes(corner: &mut DVec4, error: DVec4, region: &Region<DVec4>) {
    if corner.w.abs() <= error.w {
        corner.w = 0.0;
    }
    for plane in region.planes().iter().rev() {
        let coefficients = plane.coefficients();
        let distance = plane.distance(*corner);
        let bounded = (0..3).find(|&axis| coefficients[axis] != 0.0);
        if let Some(axis) = bounded.filter(|_| distance.abs() <= coefficients.abs().dot(error)) {
            // Solving for the coordinate afresh avoids the rounding of a small correction.
            corner[axis] = 0.0;
            corner[axis] -= plane.distance(*corner) / coefficients[axis];
        }
    }
}

fn is_kept_in_f32(
    camera: &Camera,
    (negative_w, cull): (NegativeW, Cull),
    world: &[DVec4],
) -> anyhow::Result<bool> {
    let corners: Vec<_> = world.iter().map(|corner| corner.as_vec4()).collect();
    let input = match corners.len() {
        1 => Input::points(&corners),
        2 => Input::lines(&corners),
        _ => Input::triangles(&corners),
    };
    let input = input.with_matrix(camera.clip_matrix());
    let volume = camera.volume().with_negative_w(negative_w).with_cull(cull);
    let clipped = Clipper::new(Backend::Reference)?.clip(&input, &volume)?;
    Ok(!clipped.indices().is_empty())
}

/// Names the corners A, B, C and so on: first the given ones, and then each new one.
#[derive(Default)]
pub struct Letters(Vec<DVec4>);

impl Letters {
    pub fn new(given: &[DVec4]) -> Self {
        Self(given.to_vec())
    }

    pub fn of(&mut self, corner: DVec4) -> String {
        let index = self.0.iter().position(|&known| known == corner);
        letter(index.unwrap_or_else(|| {
            self.0.push(corner);
            self.0.len() - 1
        }))
    }

    /// Describes in words what one plane does to the polygon `before`.
    pub fn describe_step(
        &mut self,
        before: &[DVec4],
        step: &SutherlandHodgmanStep<DVec4>,
    ) -> String {
        let measured = before.iter().zip(&step.distances);
        let outside = measured.filter(|&(_, &distance)| distance < 0.0);
        let outside: Vec<_> = outside.map(|(&corner, _)| self.of(corner)).collect();
        let outside: Vec<_> = outside.iter().map(String::as_str).collect();
        let after: Vec<_> = step.polygon.iter().map(|&corner| self.of(corner)).collect();
        let found = match outside[..] {
            [] => "all inside".into(),
            [one] => format!("{one} is outside"),
            _ => format!("{} are outside", listed(&outside)),
        };
        match &after[..] {
            [] => format!("{found}, which leaves nothing"),
            letters => format!("{found}, which leaves {}", letters.join(" ")),
        }
    }
}
