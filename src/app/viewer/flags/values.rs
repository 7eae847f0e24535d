//! These functions parse the values of the viewer's flags, for clap.

use glam::{DVec2, DVec3, Vec3};

use crate::app::flags::numbers::{corner, direction, number, number_list, numbers};
use crate::app::viewer::state::{Circle, Look, Orbit, Pick, Settings};

/// Parses `WIDTHxHEIGHT`.
#[cfg(not(target_family = "wasm"))]
pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side| side > 0);
    let sides = text.split_once(['x', 'X', ',']);
    let sides = sides.and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| "expected a width and a height in pixels, such as 1280x800".into())
}

pub fn cuboid(text: &str) -> Result<[Vec3; 2], String> {
    let limits = Vec::from_iter(number_list(text)?.iter().map(|&limit| limit as f32));
    match limits.len() {
        1 => Ok(Settings::square_cuboid(limits[0])),
        6 => Ok([&limits[..3], &limits[3..]].map(Vec3::from_slice)),
        count => Err(format!("expected 1 or 6 numbers, found {count}")),
    }
}

pub fn orbit(text: &str) -> Result<Orbit, String> {
    let (yaw, pitch, zoom, pan) = match number_list(text)?[..] {
        [yaw, pitch] => (yaw, pitch, 1.0, DVec2::ZERO),
        [yaw, pitch, zoom] => (yaw, pitch, zoom, DVec2::ZERO),
        [yaw, pitch, zoom, x, y] => (yaw, pitch, zoom, DVec2::new(x, y)),
        ref other => return Err(format!("expected 2, 3 or 5 numbers, found {}", other.len())),
    };
    let [least, most] = Orbit::ZOOMS;
    if !(least..=most).contains(&zoom) {
        return Err(format!("the zoom must be from {least} to {most}"));
    }
    let mut orbit = Orbit::new(yaw, pitch);
    orbit.zoom = zoom;
    orbit.pan = pan;
    Ok(orbit)
}

/// The smallest crease angle of a feature edge in degrees, or `None` for no edges.
#[derive(Clone, Copy, Debug)]
pub struct CreaseAngle(pub Option<f64>);

pub fn crease_angle(text: &str) -> Result<CreaseAngle, String> {
    match text {
        "off" => Ok(CreaseAngle(None)),
        "on" => Ok(CreaseAngle(Some(Look::DEFAULT_CREASE_ANGLE))),
        _ => within(text, [1.0, 180.0]).map(|degrees| CreaseAngle(Some(degrees))),
    }
}

pub fn point_size(text: &str) -> Result<f64, String> {
    within(text, Look::POINT_SIZES)
}

fn within(text: &str, [least, most]: [f64; 2]) -> Result<f64, String> {
    let value = Some(number(text)?).filter(|value| (least..=most).contains(value));
    value.ok_or_else(|| format!("expected a number from {least} to {most}"))
}

pub fn pick(text: &str) -> Result<Pick, String> {
    let point = |text| {
        let point =
            corner(&number_list(text)?).filter(|at| at.w != 0.0 && at.as_vec4().is_finite());
        point.ok_or_else(|| {
            "expected x,y,z or x,y,z,w within the range of f32, with w not 0".to_owned()
        })
    };
    let mut corners = text.split(':').map(point).collect::<Result<Vec<_>, _>>()?;
    if corners.len() > 4 {
        return Err("a pick is a point, and at most three corners".into());
    }
    Ok(Pick {
        point: corners.remove(0),
        corners,
        description: String::new(),
    })
}

pub fn range(text: &str) -> Result<[f64; 2], String> {
    let ends = Some(numbers::<2>(text)?).filter(|[low, high]| low < high);
    ends.ok_or_else(|| "LOW must be less than HIGH".into())
}

pub fn circle(text: &str) -> Result<Circle, String> {
    let [center, normal, diameter] = text.split(':').collect::<Vec<_>>()[..] else {
        return Err("expected X,Y,Z:X,Y,Z:D, which are a centre, a normal and a diameter".into());
    };
    let diameter = Some(number(diameter)?).filter(|&diameter| diameter > 0.0);
    Ok(Circle {
        center: numbers(center)?.into(),
        normal: direction(normal)?,
        diameter: diameter.ok_or("the diameter must be above zero")?,
    })
}

pub fn ruler(text: &str) -> Result<[DVec3; 2], String> {
    let (from, to) = text
        .split_once(':')
        .ok_or("expected two points with a colon between them")?;
    Ok([numbers(from)?.into(), numbers(to)?.into()])
}
