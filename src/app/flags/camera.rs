//! Every subcommand shares these camera flags.

mod resolve;

use std::ffi::OsString;

use clipspace::Depth;
use clipspace::camera::{Camera, CameraError, Parameters, Projection};
use clipspace::glam::{DMat4, DVec3};

use super::numbers::{number, numbers, unbounded};

const LOOK_AT: &str = "Look-at camera (what is left out is fitted to the model)";
const REFERENCE_POINT: &str = "Reference-point camera (depth range minus-one-to-zero)";
const OTHER: &str = "Other camera flags";

const LOOK_AT_FLAGS: [&str; 7] = ["eye", "target", "up", "fov", "ortho", "near", "far"];
const REFERENCE_FLAGS: [&str; 7] = ["vrp", "vpn", "vup", "window", "focal", "front", "back"];

/// The value of a bare `--ortho`.
const AUTO: &str = "auto";

// Values allow hyphens, since clap does not take `-1,2,3` for a negative number.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[group(skip)]
pub struct CameraFlags {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, help_heading = LOOK_AT)]
    eye: Option<DVec3>,
    /// The point that it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, help_heading = LOOK_AT)]
    target: Option<DVec3>,
    /// The direction that points up the screen [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, help_heading = LOOK_AT)]
    up: Option<DVec3>,
    /// The vertical field of view [default: 45]
    #[arg(long, value_name = "DEGREES", value_parser = number, allow_hyphen_values = true, help_heading = LOOK_AT)]
    fov: Option<f64>,
    /// Project in parallel, showing HEIGHT world units from bottom to top
    #[arg(long, value_name = "HEIGHT", value_parser = height, num_args = 0..=1, default_missing_value = AUTO, allow_negative_numbers = true, help_heading = LOOK_AT)]
    ortho: Option<Height>,
    /// The distance from the eye to the near plane
    #[arg(long, value_name = "DISTANCE", value_parser = number, allow_hyphen_values = true, help_heading = LOOK_AT)]
    near: Option<f64>,
    /// The distance from the eye to the far plane, or `inf`
    #[arg(long, value_name = "DISTANCE", value_parser = unbounded, allow_hyphen_values = true, help_heading = LOOK_AT)]
    far: Option<f64>,

    /// The view reference point: the origin of the view plane
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, help_heading = REFERENCE_POINT)]
    vrp: Option<DVec3>,
    /// The view plane's normal, toward the viewer [default: 0,0,1]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, help_heading = REFERENCE_POINT)]
    vpn: Option<DVec3>,
    /// The direction that points up the screen [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, help_heading = REFERENCE_POINT)]
    vup: Option<DVec3>,
    /// The part of the view plane that fills the screen
    #[arg(long, value_name = "UMIN,UMAX,VMIN,VMAX", value_parser = numbers::<4>, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, help_heading = REFERENCE_POINT)]
    window: Option<[f64; 4]>,
    /// Where the eye is along the normal
    #[arg(long, value_name = "N", value_parser = number, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, help_heading = REFERENCE_POINT)]
    focal: Option<f64>,
    /// Where the front plane is along the normal: less than --focal
    #[arg(long, value_name = "N", value_parser = number, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, help_heading = REFERENCE_POINT)]
    front: Option<f64>,
    /// Where the back plane is along the normal: less than --front
    #[arg(long, value_name = "N", value_parser = number, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, help_heading = REFERENCE_POINT)]
    back: Option<f64>,

    /// The whole camera, world to clip space: 16 numbers, row by row, for column vectors
    #[arg(long, value_name = "M00,M01,...,M33", value_parser = matrix, allow_hyphen_values = true, conflicts_with_all = LOOK_AT_FLAGS, conflicts_with_all = REFERENCE_FLAGS, help_heading = OTHER)]
    matrix: Option<DMat4>,
    /// The depth range: zero-to-one (the default), minus-one-to-one, minus-one-to-zero or none
    #[arg(long, value_name = "RANGE", help_heading = OTHER)]
    depth: Option<Depth>,
    /// The near plane is at the high end of the depth range
    #[arg(long, conflicts_with_all = REFERENCE_FLAGS, help_heading = OTHER)]
    reversed_z: bool,
    /// Width over height, such as 1.5 or 16:9 [default: that of the picture, or 1]
    #[arg(long, value_name = "RATIO", value_parser = ratio, allow_hyphen_values = true, conflicts_with_all = ["matrix", "window"], help_heading = OTHER)]
    aspect: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Height {
    Auto,
    Given(f64),
}

impl CameraFlags {
    /// Whether any camera flag was given.
    pub fn any_given(&self) -> bool {
        *self != Self::default()
    }

    /// Returns these flags with the `up` of `other`, if they only choose a projection and leave the pose to
    /// be fitted.
    pub fn with_default_up(&self, other: &Self) -> Self {
        let pose = Self {
            fov: None,
            ortho: None,
            near: None,
            far: None,
            ..self.clone()
        };
        Self {
            up: self.up.or(other.up.filter(|_| !pose.any_given())),
            ..self.clone()
        }
    }
}

/// The flags that give `camera` again, one word each. They hold no spaces, and need no quoting.
pub fn to_flags(camera: &Camera) -> Vec<String> {
    let flag = |name: &str, values: &[f64]| {
        let values: Vec<_> = values.iter().map(|&value| shortest(value)).collect();
        format!("--{name}={}", values.join(","))
    };
    let mut flags = match camera.parameters() {
        Parameters::ReferencePoint(given) => {
            return vec![
                flag("vrp", &given.vrp.to_array()),
                flag("vpn", &given.vpn.to_array()),
                flag("vup", &given.vup.to_array()),
                flag("window", &given.window.edges()),
                flag("focal", &[given.focal]),
                flag("front", &[given.front]),
                flag("back", &[given.back]),
            ];
        }
        Parameters::LookAt(given) => vec![
            flag("eye", &given.eye.to_array()),
            flag("target", &given.target.to_array()),
            flag("up", &given.up.to_array()),
            match given.projection {
                Projection::Perspective { fov } => flag("fov", &[degrees(fov)]),
                Projection::Orthographic { height } => flag("ortho", &[height]),
                _ => unreachable!("the library has no other projection"),
            },
            flag("aspect", &[given.aspect]),
            flag("near", &[given.near]),
            flag("far", &[given.far]),
        ],
        _ => vec![flag("matrix", &camera.matrix().to_rows_array())],
    };
    let depth = camera.depth();
    if depth.range != Depth::default() {
        flags.push(format!("--depth={}", depth.range));
    }
    if depth.reversed {
        flags.push("--reversed-z".to_owned());
    }
    flags
}

/// Undoes `to_radians`, so that 60 comes back as 60 and not as 59.99999999999999.
fn degrees(radians: f64) -> f64 {
    let rounded = (radians.to_degrees() * 1e9).round() / 1e9;
    if rounded.to_radians() == radians {
        rounded
    } else {
        radians.to_degrees()
    }
}

/// The shortest text that reads back as `value`.
fn shortest(value: f64) -> String {
    let plain = format!("{}", value + 0.0);
    let scientific = format!("{value:e}");
    if plain.len() > scientific.len() + 4 {
        scientific
    } else {
        plain
    }
}

/// Restates a camera's or a lens's error in terms of the flag at fault.
pub fn flag_error(error: CameraError) -> anyhow::Error {
    let flag = match error.parameter() {
        "bounds" => return anyhow::anyhow!("cannot fit a camera to the model: its {error}"),
        "height" => "ortho",
        parameter => parameter,
    };
    anyhow::anyhow!("impossible camera: --{flag} {}", error.problem())
}

/// Keeps a bare `--ortho` from taking the file name after it for its height.
pub fn expand_bare_ortho(words: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut words: Vec<_> = words.into_iter().collect();
    for at in 1..words.len() {
        let is_height = |word: &str| word == AUTO || word.parse::<f64>().is_ok();
        match words[at - 1].to_str() {
            Some("--") => break,
            Some("--ortho") if !words[at].to_str().is_some_and(is_height) => {
                words[at - 1] = format!("--ortho={AUTO}").into();
            }
            _ => {}
        }
    }
    words
}

fn vector(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from_array)
}

fn matrix(text: &str) -> Result<DMat4, String> {
    numbers(text).map(|rows| DMat4::from_rows_array(&rows))
}

fn height(text: &str) -> Result<Height, String> {
    match text {
        AUTO => Ok(Height::Auto),
        _ => number(text).map(Height::Given),
    }
}

fn ratio(text: &str) -> Result<f64, String> {
    let (width, height) = text.split_once([':', '/']).unwrap_or((text, "1"));
    Ok(number(width)? / number(height)?)
}
