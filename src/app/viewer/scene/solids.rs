//! Generates the solids that the built-in scenes are made of. Each is centred on the origin, with y up.

use std::f64::consts::{PI, TAU};

use anyhow::Context;
use glam::{DVec2, DVec3};
use serde::Deserialize;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Triangles that share their corners, counter-clockwise seen from outside.
#[derive(Default)]
pub struct Solid {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

/// A closed curve in the xz plane.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum PlateOutline {
    /// Centre and radius.
    Circle(f64, f64, f64),
    /// Centre, width, depth and the radius of the corners.
    Rectangle(f64, f64, f64, f64, f64),
    /// The middle of the sill, the width, and the height towards -z.
    Arch(f64, f64, f64, f64),
    /// Teeth, and the radius at their roots and at their tips.
    Gear(u32, f64, f64),
}

fn arc(centre: DVec2, radius: f64, from: f64, to: f64, steps: u32) -> Vec<DVec2> {
    let angle = |step| from + (to - from) * f64::from(step) / f64::from(steps);
    (0..=steps)
        .map(|step| centre + radius * DVec2::from_angle(angle(step)))
        .collect()
}

fn circle(centre: DVec2, radius: f64, sides: u32) -> Vec<DVec2> {
    let mut points = arc(centre, radius, 0.0, TAU, sides);
    points.pop();
    points
}

impl PlateOutline {
    /// The corners, counter-clockwise in (x, z).
    fn points(&self) -> Vec<DVec2> {
        match *self {
            Self::Circle(x, z, radius) => circle(DVec2::new(x, z), radius, 48),
            Self::Rectangle(x, z, width, depth, radius) => {
                let inner = DVec2::new(width, depth) / 2.0 - radius;
                let signs = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
                let corner = |(quarter, sign): (usize, [f64; 2])| {
                    let from = quarter as f64 * PI / 2.0;
                    let centre = DVec2::new(x, z) + inner * DVec2::from(sign);
                    arc(centre, radius, from, from + PI / 2.0, 8)
                };
                let mut points: Vec<_> = signs.into_iter().enumerate().flat_map(corner).collect();
                points.dedup();
                points
            }
            Self::Arch(x, z, width, height) => {
                let radius = width / 2.0;
                let mut points = arc(DVec2::new(x, z - height + radius), radius, PI, TAU, 16);
                points.extend([DVec2::new(x + radius, z), DVec2::new(x - radius, z)]);
                points
            }
            Self::Gear(teeth, root, tip) => {
                let flanks = [(0.0, root), (0.2, tip), (0.42, tip), (0.62, root)];
                let tooth = |tooth| {
                    flanks.map(|(part, radius)| {
                        let turn = (f64::from(tooth) + part) / f64::from(teeth);
                        radius * DVec2::from_angle(TAU * turn)
                    })
                };
                (0..teeth).flat_map(tooth).collect()
            }
        }
    }
}

impl Solid {
    /// A grid of `rings` by `sides` that is closed in both directions.
    fn tube(rings: u32, sides: u32, position: impl Fn(u32, u32) -> DVec3) -> Self {
        let mut surface = Self::default();
        let index = |ring: u32, side: u32| ring % rings * sides + side % sides;
        for ring in 0..rings {
            for side in 0..sides {
                surface.positions.push(position(ring, side));
                let [a, b] = [index(ring, side), index(ring, side + 1)];
                let [c, d] = [index(ring + 1, side + 1), index(ring + 1, side)];
                surface.triangles.extend([[a, b, c], [a, c, d]]);
            }
        }
        surface
    }

    /// Turns a closed, counter-clockwise profile of (radius, y) about the y axis.
    pub fn lathe(profile: &[DVec2], sides: u32) -> Self {
        let turns = circle(DVec2::ZERO, 1.0, sides);
        let mut surface = Self::tube(sides, profile.len() as u32, |side, point| {
            let (turn, point) = (turns[side as usize], profile[point as usize]);
            DVec3::new(point.x * turn.x, point.y, point.x * turn.y)
        });
        // Points on the axis leave triangles with no area.
        surface.triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(|vertex| surface.positions[vertex as usize]);
            a != b && b != c && c != a
        });
        surface
    }

    pub fn sphere(radius: f64, sides: u32) -> Self {
        let mut profile = arc(DVec2::ZERO, radius, -PI / 2.0, PI / 2.0, sides / 2);
        // The cosine of a right angle is not quite zero, and the poles must be on the axis to be watertight.
        profile[0].x = 0.0;
        profile[sides as usize / 2].x = 0.0;
        Self::lathe(&profile, sides)
    }

    pub fn torus(radius: f64, tube: f64, sides: u32) -> Self {
        Self::lathe(&circle(DVec2::new(radius, 0.0), tube, sides / 2), sides)
    }

    /// A tube around the torus knot that winds `p` times about the axis and `q` times through the
    /// hole. `braid` is the depth of the strands carved into it.
    pub fn knot([p, q]: [f64; 2], tube: f64, braid: f64, [rings, sides]: [u32; 2]) -> Self {
        let spine = |t: f64| {
            let (around, through) = (DVec2::from_angle(p * t), DVec2::from_angle(q * t));
            let reach = 1.0 + 0.45 * through.x;
            DVec3::new(reach * around.x, 0.55 * through.y, reach * around.y)
        };
        let frames: Vec<_> = (0..rings)
            .map(|ring| {
                let t = TAU * f64::from(ring) / f64::from(rings);
                let along = (spine(t + 1e-4) - spine(t - 1e-4)).normalize();
                let across = along.cross(DVec3::Y).normalize();
                (t, spine(t), across, along.cross(across))
            })
            .collect();
        Self::tube(rings, sides, |ring, side| {
            let (t, centre, across, up) = frames[ring as usize];
            let angle = TAU * f64::from(side) / f64::from(sides);
            let radius = tube * (1.0 + braid * (5.0 * angle + 60.0 * t).sin());
            centre + radius * (across * angle.cos() + up * angle.sin())
        })
    }

    pub fn cuboid([x, y, z]: [f64; 3]) -> anyhow::Result<Self> {
        Self::plate(&[PlateOutline::Rectangle(0.0, 0.0, x, z, 0.0)], y)
    }

    /// A slab with the first outline as its edge and the others as holes.
    pub fn plate(outlines: &[PlateOutline], height: f64) -> anyhow::Result<Self> {
        let mut rings: Vec<_> = outlines.iter().map(PlateOutline::points).collect();
        rings.iter_mut().skip(1).for_each(|hole| hole.reverse());
        let points = rings.concat();
        let mut edges = Vec::new();
        for ring in &rings {
            let first = edges.len();
            edges.extend((0..ring.len()).map(|at| [first + at, first + (at + 1) % ring.len()]));
        }
        let corners = points.iter().map(|p| Point2::new(p.x, p.y)).collect();
        let faces = ConstrainedDelaunayTriangulation::<_>::bulk_load_cdt(corners, edges.clone())
            .context("a plate's outline is not finite")?;

        let level = |y| points.iter().map(move |p| DVec3::new(p.x, y, p.y));
        let positions = level(-height / 2.0).chain(level(height / 2.0)).collect();
        let top = points.len() as u32;
        let mut triangles = Vec::new();
        for face in faces.inner_faces() {
            let centre = DVec2::new(face.center().x, face.center().y);
            // The triangulation fills the holes too. The even-odd rule tells which faces are in the plate.
            let crosses = |edge: &&[usize; 2]| {
                let [a, b] = edge.map(|end| points[end] - centre);
                (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(b) > 0.0) == (b.y > 0.0)
            };
            if edges.iter().filter(crosses).count() % 2 == 1 {
                let [a, b, c] = face.vertices().map(|vertex| vertex.index() as u32);
                triangles.extend([[a, b, c], [a + top, c + top, b + top]]);
            }
        }
        for [a, b] in edges.iter().map(|edge| edge.map(|end| end as u32)) {
            triangles.extend([[a, b + top, b], [a, a + top, b + top]]);
        }
        Ok(Self {
            positions,
            triangles,
        })
    }

    /// The squares of one colour of a chequered floor.
    pub fn tiles([columns, rows]: [u32; 2], size: f64, odd: bool) -> Self {
        let mut surface = Self::default();
        let middle = DVec2::new(columns.into(), rows.into()) / 2.0;
        for (x, z) in (0..rows).flat_map(|z| (0..columns).map(move |x| (x, z))) {
            if ((x + z) % 2 == 1) == odd {
                let a = surface.positions.len() as u32;
                for [x, z] in [[x, z], [x, z + 1], [x + 1, z + 1], [x + 1, z]] {
                    let corner = (DVec2::new(x.into(), z.into()) - middle) * size;
                    surface.positions.push(DVec3::new(corner.x, 0.0, corner.y));
                }
                surface
                    .triangles
                    .extend([[a, a + 1, a + 2], [a, a + 2, a + 3]]);
            }
        }
        surface
    }

    /// Gives each vertex a normal, splitting those on a crease.
    pub fn with_normals(&self) -> (Self, Vec<DVec3>) {
        // The cosine of 35 degrees. Faces that meet at less than that angle share a normal.
        const CREASE: f64 = 0.82;
        // For each vertex: the triangle, the corner, and the face's normal and angle there.
        let mut fans = vec![Vec::new(); self.positions.len()];
        for (number, triangle) in self.triangles.iter().enumerate() {
            let corners = triangle.map(|vertex| self.positions[vertex as usize]);
            for (corner, &vertex) in triangle.iter().enumerate() {
                let [u, v] = [1, 2].map(|next| corners[(corner + next) % 3] - corners[corner]);
                let normal = u.cross(v).normalize_or_zero();
                fans[vertex as usize].push((number, corner, normal, u.angle_between(v)));
            }
        }
        let (mut positions, mut normals) = (Vec::new(), Vec::new());
        let mut triangles = self.triangles.clone();
        for (fan, &position) in fans.iter().zip(&self.positions) {
            let first = normals.len();
            for &(number, corner, face_normal, _) in fan {
                // Weighting by angle makes the normal independent of how the faces are triangulated.
                let smooth = fan.iter().filter(|face| face.2.dot(face_normal) > CREASE);
                let normal = smooth.map(|face| face.2 * face.3).sum::<DVec3>();
                let normal = normal.normalize_or(DVec3::Y);
                let known = normals[first..].iter().position(|&known| known == normal);
                let vertex = known.map_or(normals.len(), |known| first + known);
                if known.is_none() {
                    positions.push(position);
                    normals.push(normal);
                }
                triangles[number][corner] = vertex as u32;
            }
        }
        let surface = Self {
            positions,
            triangles,
        };
        (surface, normals)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn volume(surface: &Solid) -> f64 {
        let cone = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| surface.positions[vertex as usize]);
            a.dot(b.cross(c)) / 6.0
        };
        surface.triangles.iter().map(cone).sum()
    }

    #[test]
    fn solids_face_outward() {
        let bored = [
            PlateOutline::Rectangle(0.0, 0.0, 4.0, 4.0, 0.0),
            PlateOutline::Circle(0.5, 0.0, 1.0),
        ];
        for (surface, expected) in [
            (Solid::cuboid([1.0, 2.0, 3.0]).unwrap(), 6.0),
            (Solid::plate(&bored, 2.0).unwrap(), 2.0 * (16.0 - PI)),
            (Solid::sphere(1.0, 64), 4.0 / 3.0 * PI),
            (Solid::torus(2.0, 0.5, 64), PI * PI),
        ] {
            assert!((volume(&surface) / expected - 1.0).abs() < 0.01);
        }
        assert!(volume(&Solid::knot([2.0, 3.0], 0.2, 0.0, [64, 8])) > 0.0);
    }
}
