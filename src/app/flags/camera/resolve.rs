//! Completes the camera flags that were given into a camera, by fitting the rest to the model.

use anyhow::ensure;
use clipspace::Depth;
use clipspace::camera::{
    Camera, CameraError, DepthMapping, LookAt, Projection, ReferencePoint, Window,
};
use clipspace::glam::{DQuat, DVec3, dvec3};

use super::{CameraFlags, Height, flag_error};

/// Where a model is seen from when y is up: the front, a little to the right and above.
const THREE_QUARTER_VIEW: DVec3 = dvec3(0.6, 0.5, 1.0);
/// The ratio of far to near, if one is given and the other's default would be on the wrong side of it.
const DEPTH_RATIO: f64 = 1000.0;

type ModelBox = Option<[DVec3; 2]>;

impl CameraFlags {
    /// The camera that the flags describe. What they leave out is fitted to `bounds`, the box
    /// `[min, max]` around the model. `aspect` is the picture's, or 1 where there is no picture.
    pub fn resolve(&self, bounds: ModelBox, aspect: f64) -> anyhow::Result<Camera> {
        self.resolve_facing(bounds, aspect, DVec3::ZERO)
    }

    /// As [`resolve`](Self::resolve). An eye that is left out looks at a face with the normal `face`,
    /// unless that is zero.
    pub fn resolve_facing(
        &self,
        bounds: ModelBox,
        aspect: f64,
        face: DVec3,
    ) -> anyhow::Result<Camera> {
        let aspect = self.aspect.unwrap_or(aspect);
        let depth = DepthMapping::new(self.depth.unwrap_or_default(), self.reversed_z);
        let camera = if let Some(matrix) = self.matrix {
            Camera::from_matrix(matrix, depth)
        } else if self.is_reference_point() {
            ensure!(
                matches!(self.depth, None | Some(Depth::MinusOneToZero)),
                "--depth {} contradicts the reference-point camera, whose range is \
                 minus-one-to-zero: leave it out",
                depth.range
            );
            self.reference_point(bounds, aspect)
        } else {
            ensure!(
                !matches!((self.ortho, self.fov), (Some(Height::Given(_)), Some(_))),
                "--fov contradicts the height given to --ortho: leave one of them out"
            );
            let look_at = self.look_at(bounds, aspect, face);
            look_at.and_then(|look_at| look_at.with_depth(depth).camera())
        };
        camera.map_err(flag_error)
    }

    fn is_reference_point(&self) -> bool {
        let has_vector = self.vrp.or(self.vpn).or(self.vup).is_some();
        let has_distance = self.focal.or(self.front).or(self.back).is_some();
        has_vector || has_distance || self.window.is_some()
    }

    fn look_at(&self, bounds: ModelBox, aspect: f64, face: DVec3) -> Result<LookAt, CameraError> {
        let mut camera = self.placed(bounds, aspect, face)?;
        if let Some(height) = self.ortho {
            let height = match (height, bounds) {
                (Height::Given(height), _) => height,
                (Height::Auto, Some(bounds)) if self.fov.is_none() => {
                    // The height is a placeholder, which the fit replaces.
                    let parallel = camera.with_projection(Projection::Orthographic { height: 1.0 });
                    let fitted = parallel.fit_around(camera.target, bounds)?;
                    fitted.window_at_target()?.size().y
                }
                (Height::Auto, _) => camera.window_at_target()?.size().y,
            };
            camera.projection = Projection::Orthographic { height };
        }
        let [near, far] = complete(self.near, self.far, [camera.near, camera.far]);
        Ok(camera.with_near_and_far(near, far))
    }

    /// The perspective camera with its eye and target in place, and default near and far planes.
    fn placed(&self, bounds: ModelBox, aspect: f64, face: DVec3) -> Result<LookAt, CameraError> {
        let middle = bounds.map_or(DVec3::ZERO, |[min, max]| min.midpoint(max));
        let target = match (self.target, self.eye) {
            (Some(target), _) => target,
            (None, Some(eye)) if eye == middle => eye - DVec3::Z,
            (None, None) if bounds.is_none() => DVec3::NEG_Z,
            (None, _) => middle,
        };
        let aimed = |eye: DVec3, target: DVec3| {
            let up = self.up.unwrap_or_else(|| default_up(eye - target));
            let fov = self.fov.map(f64::to_radians);
            let projection = fov.map(|fov| Projection::Perspective { fov });
            LookAt::new(eye, target, up)
                .with_projection(projection.unwrap_or_default())
                .with_aspect(aspect)
        };
        match (self.eye, bounds) {
            (Some(eye), Some(bounds)) => aimed(eye, target).fit_depth(bounds),
            (Some(eye), None) => Ok(aimed(eye, target)),
            (None, Some(bounds)) => {
                let up = self.up.unwrap_or(DVec3::Y).normalize_or(DVec3::Y);
                let direction = DQuat::from_rotation_arc(DVec3::Y, up) * THREE_QUARTER_VIEW;
                aimed(facing(direction, face, up), DVec3::ZERO).fit_around(target, bounds)
            }
            (None, None) if target == DVec3::ZERO => Ok(aimed(DVec3::Z, target)),
            (None, None) => Ok(aimed(DVec3::ZERO, target)),
        }
    }

    fn reference_point(&self, bounds: ModelBox, aspect: f64) -> Result<Camera, CameraError> {
        let middle = bounds.map_or(DVec3::ZERO, |[min, max]| min.midpoint(max));
        let vrp = self.vrp.unwrap_or(middle);
        let vpn = self.vpn.unwrap_or(DVec3::Z);
        let vup = self.vup.unwrap_or_else(|| default_up(vpn));
        let mut camera = ReferencePoint::new(vrp, vpn, vup);
        camera.focal = self.focal.unwrap_or(camera.focal);
        // Whatever is wrong so far must be named before a look-at camera is asked to fit.
        let planes = (camera.focal / 2.0, -camera.focal);
        camera.with_front_and_back(planes.0, planes.1).camera()?;
        let axes = camera.axes()?;
        // Only a look-at camera can be fitted, so the defaults come from one with the same axes.
        let mut equivalent = LookAt::new(axes.z_axis, DVec3::ZERO, axes.y_axis).with_aspect(aspect);
        equivalent.camera()?;

        camera.window = Window::centered(2.0 * aspect, 2.0);
        if let Some(bounds) = bounds {
            equivalent = equivalent.fit_around(vrp, bounds)?;
            camera.window = equivalent.window_at_target()?;
            camera.focal = self.focal.unwrap_or(equivalent.eye.distance(vrp));
            equivalent.eye = camera.eye()?;
            equivalent = equivalent.fit_depth(bounds)?;
        }
        if let Some([left, right, bottom, top]) = self.window {
            camera.window = Window::new(left, right, bottom, top);
        }
        let from_eye = |position: f64| camera.focal - position;
        let (near, far) = (self.front.map(from_eye), self.back.map(from_eye));
        let [front, back] = complete(near, far, [equivalent.near, equivalent.far]).map(from_eye);
        camera
            .with_front_and_back(self.front.unwrap_or(front), self.back.unwrap_or(back))
            .camera()
    }
}

/// A view direction about 30 degrees from the normal `face`, toward `usual`, so that the depth behind the
/// cut shows too.
fn facing(usual: DVec3, face: DVec3, up: DVec3) -> DVec3 {
    let Some(face) = face.try_normalize() else {
        return usual;
    };
    let aside = usual.reject_from_normalized(face).normalize_or_zero();
    let [toward, away] = [0.6, -0.6].map(|share| face + aside * share);
    // A camera cannot look along its up.
    match toward.normalize().dot(up).abs() < 0.99 {
        true => toward,
        false => away,
    }
}

/// +y, unless the camera looks along it. From above, the far side of a model is then at the top.
fn default_up(backward: DVec3) -> DVec3 {
    if backward.x.hypot(backward.z) > 1e-9 * backward.y.abs() {
        DVec3::Y
    } else {
        DVec3::NEG_Z * backward.y.signum()
    }
}

/// Fills in near and far so that a default is never what makes the camera impossible.
fn complete(near: Option<f64>, far: Option<f64>, default: [f64; 2]) -> [f64; 2] {
    match (near, far) {
        (Some(near), None) if near >= default[1] => [near, near * DEPTH_RATIO],
        (None, Some(far)) if far > 0.0 && far <= default[0] => [far / DEPTH_RATIO, far],
        _ => [near.unwrap_or(default[0]), far.unwrap_or(default[1])],
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::super::expand_bare_ortho;
    use super::*;

    #[derive(Parser)]
    struct CommandLine {
        model: Option<String>,
        #[command(flatten)]
        camera: CameraFlags,
    }

    fn parse(flags: &str) -> CommandLine {
        let words = ["clipspace"].into_iter().chain(flags.split_whitespace());
        CommandLine::parse_from(expand_bare_ortho(words.map(Into::into)))
    }

    #[test]
    fn what_is_left_out_is_fitted_to_the_model() {
        let bounds = [dvec3(1e6, 2.0, 3.0), dvec3(1e6 + 4.0, 3.0, 5.0)];
        for flags in [
            "",
            "--fov 10",
            "--up 0,0,1",
            "--up 0,-1,0",
            "--ortho",
            "--ortho --eye 0,0,0",
            "--eye 1e6,50,4",
            "--target 1e6,0,0",
            "--vpn 1,1,0",
            "--vrp 1e6,0,9",
        ] {
            let camera = parse(flags).camera;
            assert_eq!(camera.any_given(), !flags.is_empty());
            let matrix = camera.resolve(Some(bounds), 0.7).unwrap().matrix();
            let reach = bounds.map(|corner| matrix.project_point3(corner).abs());
            assert!(reach[0].max(reach[1]).max_element() < 1.0, "{flags}");
        }
    }

    #[test]
    fn a_bare_ortho_leaves_the_model_alone() {
        let bare = parse("--ortho part.stl");
        let sized = parse("--ortho 4 part.stl");
        assert_eq!(bare.camera.ortho, Some(Height::Auto));
        assert_eq!(sized.camera.ortho, Some(Height::Given(4.0)));
        assert!(bare.model.is_some() && sized.model.is_some());
    }
}
