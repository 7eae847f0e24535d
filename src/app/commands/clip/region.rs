//! These flags describe the region that `clip` keeps.

use anyhow::Context;
use clipspace::glam::{DQuat, DVec3, EulerRot};
use clipspace::mesh::{Model, Up};
use clipspace::section::Region;

use super::polygon::Polygons;
use crate::app::flags::camera::CameraFlags;
use crate::app::flags::numbers::number_list;
use crate::app::flags::plane::{self, Coordinate, TypedPlane, point_within};

pub const REGION: &str = "What to keep (with none of these, the file is converted)";

#[derive(clap::Args, Default, PartialEq)]
#[group(skip)]
pub struct RegionFlags {
    #[arg(long, help = plane::FORMS, value_parser = TypedPlane::parse, allow_hyphen_values = true, help_heading = REGION)]
    plane: Vec<TypedPlane>,
    /// Keep what is in this box. Each limit may be a percentage of the model's bounds
    #[arg(long, value_name = "XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX", value_parser = Coordinate::list::<6>, allow_hyphen_values = true, help_heading = REGION)]
    r#box: Option<[Coordinate; 6]>,
    /// Turn the box about its centre: by one angle about the model's up, or by three about x, then y, then z
    #[arg(long, alias = "box-turn", value_name = "DEGREES", value_parser = Turn::parse, allow_hyphen_values = true, requires = "box", help_heading = REGION)]
    turn: Option<Turn>,
    /// Keep what is above or below a polygon: its corners, with / before each hole, or a GeoJSON file. May be repeated
    #[arg(long, value_name = "X,Y:X,Y:...|FILE", allow_hyphen_values = true, help_heading = REGION)]
    polygon: Vec<String>,
    /// Take the polygon's corners as east and north, as on a map or a plan: where y is up, x and -z [default: x and z]
    #[arg(long, requires = "polygon", help_heading = REGION)]
    east_north: bool,
}

/// Angles in radians.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    AboutUp(f64),
    AboutAxes(DVec3),
}

impl Turn {
    fn parse(text: &str) -> Result<Self, String> {
        let angles = number_list(text)?.into_iter().map(f64::to_radians);
        match angles.collect::<Vec<_>>()[..] {
            [angle] => Ok(Self::AboutUp(angle)),
            [x, y, z] => Ok(Self::AboutAxes(DVec3::new(x, y, z))),
            ref other => Err(format!("expected 1 or 3 angles, found {}", other.len())),
        }
    }

    fn rotation(self, up: Up) -> DQuat {
        match self {
            Self::AboutUp(angle) => DQuat::from_axis_angle(up.direction(), angle),
            Self::AboutAxes(DVec3 { x, y, z }) => DQuat::from_euler(EulerRot::ZYX, z, y, x),
        }
    }
}

impl RegionFlags {
    pub fn any_given(&self) -> bool {
        *self != Self::default()
    }

    /// Reads the polygons, which need no model.
    pub fn polygons(&self) -> anyhow::Result<Polygons> {
        Polygons::read(&self.polygon, self.east_north).context("--polygon")
    }

    /// The planes that were given as such come first.
    pub fn resolve(
        &self,
        polygons: &Polygons,
        camera: &CameraFlags,
        model: &Model,
    ) -> anyhow::Result<Region> {
        // Finding the bounds takes a pass over all vertices.
        let is_relative = |plane| !matches!(plane, &TypedPlane::Numbers(_));
        let needs_bounds =
            camera.any_given() || self.r#box.is_some() || self.plane.iter().any(is_relative);
        let found = needs_bounds.then(|| model.bounds()).flatten();
        let found = found.map(|corners| corners.map(DVec3::from));
        let bounds = found.unwrap_or([DVec3::ZERO, DVec3::ONE]);
        let up = model.up.unwrap_or(Up::Z);

        let mut planes = self.plane.iter().map(|plane| plane.within(bounds));
        let mut region = (planes.try_fold(Region::new(), Region::with_plane)).context("--plane")?;
        if let Some(limits) = self.r#box {
            let [min, max] = [&limits[..3], &limits[3..]].map(|at| point_within(at, bounds).into());
            let boxed = match self.turn {
                Some(turn) => region.with_turned_box(min, max, turn.rotation(up)),
                None => region.with_box(min, max),
            };
            region = boxed.context("--box XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX")?;
        }
        if !polygons.is_empty() {
            region = polygons.add_to(region, up).context("--polygon")?;
        }
        if camera.any_given() {
            let camera = camera.resolve(found, 1.0)?;
            region = (region.with_frustum(&camera)).context("the camera's frustum")?;
        }
        Ok(region)
    }

    pub fn plane_count(&self) -> usize {
        self.plane.len()
    }
}
