//! This is the oracle for drawings. It checks one by brute-force ray casting, and shares no code
//! with the drafter.

use std::collections::BTreeMap;

use clipspace::camera::{Camera, frustum_planes};
use clipspace::drawing::{Drawing, LineKind};
use clipspace::glam::{DVec2, DVec3, DVec4};
use clipspace::mesh::Model;
use fastrand::Rng;

type Triangle = [DVec3; 3];
type Edge = [DVec3; 2];

pub struct RayCaster<'a> {
    camera: &'a Camera,
    eye: Option<DVec3>,
    planes: Vec<DVec4>,
    objects: Vec<Vec<Triangle>>,
    /// A ray that passes closer than this to an edge, or starts closer to a face, is inconclusive.
    margin: f64,
    /// How far a drawn line may be from where it belongs, in a picture that is 2 wide.
    pub near: f64,
}

/// The fraction of the sampled points that have each kind of fault.
#[derive(Debug, Default, PartialEq)]
pub struct Faults {
    pub missing: f64,
    pub wrongly_drawn: f64,
    pub drawn_twice: f64,
}

impl<'a> RayCaster<'a> {
    pub fn new(model: &Model, camera: &'a Camera, margin: f64) -> Self {
        let mut model = model.clone();
        model.flatten();
        let triangles = |&mesh: &usize| {
            let mesh = &model.meshes[mesh];
            (mesh.triangles.iter()).map(|t| t.map(|v| DVec3::from(mesh.positions[v as usize])))
        };
        let bodies = model.bodies().into_iter();
        Self {
            camera,
            eye: camera.eye(),
            planes: frustum_planes(camera.matrix(), camera.depth()),
            objects: (bodies.map(|body| body.meshes.iter().flat_map(triangles).collect()))
                .collect(),
            margin,
            near: 2e-5,
        }
    }

    fn toward_eye(&self, point: DVec3) -> DVec3 {
        let backward = self.planes[0].truncate() * -1.0;
        self.eye.map_or(backward, |eye| (eye - point).normalize())
    }

    fn is_in_view(&self, point: DVec3, slack: f64) -> bool {
        (self.planes.iter()).all(|plane| plane.dot(point.extend(1.0)) >= -slack)
    }

    /// Whether the eye sees `point`, or `None` if the ray grazes something.
    fn is_visible(&self, point: DVec3) -> Option<bool> {
        let (ray, mut is_sure) = (self.toward_eye(point), true);
        let (right, up) = ray.any_orthonormal_pair();
        for triangle in self.objects.iter().flatten() {
            let corners = triangle.map(|corner| corner - point);
            let misses = |axis: DVec3| corners.iter().all(|c| c.dot(axis) > self.margin);
            if misses(right) || misses(-right) || misses(up) || misses(-up) {
                continue;
            }
            let [a, b, c] = corners;
            let Some(normal) = (b - a).cross(c - a).try_normalize() else {
                continue;
            };
            let (depth, slope) = (normal.dot(a), normal.dot(ray));
            // A triangle whose plane contains the point cannot hide it.
            if depth.abs() < self.margin / 100.0 {
                continue;
            }
            let inside = |[p, q]: Edge| ray.cross(q - p).normalize().dot(-p) * slope.signum();
            let inside = [[a, b], [b, c], [c, a]]
                .map(inside)
                .into_iter()
                .fold(f64::MAX, f64::min);
            let hit = point + ray * (depth / slope);
            if inside < -self.margin
                || depth * slope < 0.0
                || self.planes[0].dot(hit.extend(1.0)) < 0.0
            {
                continue;
            }
            if inside > self.margin && depth.abs() > self.margin {
                return Some(false);
            }
            is_sure = false;
        }
        is_sure.then_some(true)
    }

    /// The creases at over 35 degrees, the borders and the silhouettes, with a degree to spare.
    fn edges(&self) -> Vec<Edge> {
        let mut edges = Vec::new();
        for triangles in &self.objects {
            let mut apexes = BTreeMap::<_, (Edge, Vec<DVec3>)>::new();
            for &[a, b, c] in triangles
                .iter()
                .filter(|[a, b, c]| a != b && b != c && c != a)
            {
                for [from, to, apex] in [[a, b, c], [b, c, a], [c, a, b]] {
                    let mut key = [from, to].map(|end| (end + 0.0).to_array().map(f64::to_bits));
                    key.sort();
                    apexes
                        .entry(key)
                        .or_insert(([from, to], vec![]))
                        .1
                        .push(apex);
                }
            }
            for ([from, to], apexes) in apexes.into_values() {
                let inward = |apex: DVec3| (apex - from).reject_from(to - from);
                let across = (to - from).cross(self.toward_eye(from)).normalize();
                let is_feature = match apexes.into_iter().map(inward).collect::<Vec<_>>()[..] {
                    [_] => true,
                    [one, other] if one.length().min(other.length()) > self.margin => {
                        one.angle_between(other) < 144_f64.to_radians()
                            || across.dot(one) * across.dot(other) > self.margin.powi(2)
                    }
                    _ => false,
                };
                edges.extend(is_feature.then_some([from, to]));
            }
        }
        let is_outside =
            |plane: &DVec4, edge: &Edge| edge.iter().all(|end| plane.dot(end.extend(1.0)) < 0.0);
        edges.retain(|edge| !self.planes.iter().any(|plane| is_outside(plane, edge)));
        edges
    }

    /// The points where an edge of one object passes through a face of another.
    pub fn piercings(&self) -> Vec<DVec3> {
        let mut points = Vec::new();
        for (at, own) in self.objects.iter().enumerate() {
            for &[a, b, c] in self.objects[..at].iter().flatten() {
                let normal = (b - a).cross(c - a).normalize();
                for [from, to] in own.iter().flat_map(|&[p, q, r]| [[p, q], [q, r], [r, p]]) {
                    let [here, there] = [from, to].map(|end| normal.dot(end - a));
                    let point = from + (to - from) * (here / (here - there));
                    let inside = |[p, q]: Edge| normal.cross(q - p).normalize().dot(point - p);
                    let is_inside = [[a, b], [b, c], [c, a]]
                        .map(inside)
                        .iter()
                        .all(|&d| d > self.margin);
                    let is_through =
                        here.min(there) < -self.margin && here.max(there) > self.margin;
                    points.extend((is_through && is_inside).then_some(point));
                }
            }
        }
        points
    }

    fn project(&self, point: DVec3) -> DVec2 {
        let in_camera = self.camera.view() * point.extend(1.0);
        let clip = self.camera.projection() * in_camera;
        DVec2::new(clip.x, clip.y) / clip.w
    }

    /// Points that are spread evenly over the length of some edges, each with its edge's index.
    fn samples(&self, edges: &[Edge], count: usize, random: &mut Rng) -> Vec<(usize, DVec3)> {
        let length = |&[from, to]: &Edge| (to - from).cross(self.toward_eye(from)).length();
        let step = edges.iter().map(length).sum::<f64>() / count as f64;
        let (mut samples, mut next) = (Vec::new(), step * random.f64());
        for (index, edge) in edges.iter().enumerate() {
            while next < length(edge) {
                samples.push((index, edge[0] + (edge[1] - edge[0]) * (next / length(edge))));
                next += step;
            }
            next -= length(edge);
        }
        samples
    }

    /// Samples `count` points on the model's edges, the `extra` points, and `count` points on the drawn lines.
    pub fn faults(
        &self,
        drawing: &Drawing,
        count: usize,
        extra: &[DVec3],
        random: &mut Rng,
    ) -> Faults {
        let (mut drawn, mut lines) = (Vec::new(), Vec::new());
        for line in &drawing.lines {
            for pair in line.points.windows(2) {
                let ends = [pair[0], pair[1]].map(DVec3::from);
                assert!(ends.iter().all(|&end| self.is_in_view(end, self.margin)));
                drawn.push(ends);
                lines.push(line);
            }
        }
        let flat: Vec<_> = drawn
            .iter()
            .map(|edge| edge.map(|end| self.project(end)))
            .collect();
        let through = |point: DVec3, reach: f64| {
            let (point, flat) = (self.project(point), &flat);
            (0..flat.len()).filter(move |&at| {
                let (along, offset) = (flat[at][1] - flat[at][0], point - flat[at][0]);
                let t = (offset.dot(along) / along.length_squared()).clamp(0.0, 1.0);
                offset.distance(along * t) <= reach
            })
        };

        let has_dashes = lines.iter().any(|line| !line.visible);
        let on_edges = self
            .samples(&self.edges(), count, random)
            .into_iter()
            .map(|s| s.1);
        let in_view =
            (on_edges.chain(extra.iter().copied())).filter(|&p| self.is_in_view(p, -self.margin));
        let is_missing = |point| match self.is_visible(point)? {
            true => Some(!through(point, self.near).any(|at| lines[at].visible)),
            false => has_dashes.then(|| through(point, self.near).next().is_none()),
        };
        let on_drawn = self.samples(&drawn, count, random);
        let is_wrong = |&(at, point): &(usize, DVec3)| {
            // A cut edge that lies in a cap counts as hidden, which no ray can tell.
            let may_be_covered = !lines[at].visible && lines[at].kind == LineKind::Border;
            (self.is_visible(point))
                .map(|is_visible| is_visible != lines[at].visible && !may_be_covered)
        };
        let is_twice = |&(own, point): &(usize, DVec3)| {
            let direction = |at: usize| (flat[at][1] - flat[at][0]).normalize();
            let is_along = |at: usize| direction(at).perp_dot(direction(own)).abs() < 1e-6;
            through(point, 1e-7).any(|other| other != own && is_along(other))
        };
        Faults {
            missing: fraction(in_view.filter_map(is_missing)),
            wrongly_drawn: fraction(on_drawn.iter().filter_map(is_wrong)),
            drawn_twice: fraction(on_drawn.iter().map(is_twice)),
        }
    }
}

fn fraction(answers: impl Iterator<Item = bool>) -> f64 {
    let (yes, all) = answers.fold((0, 0), |(yes, all), answer| {
        (yes + u32::from(answer), all + 1)
    });
    f64::from(yes) / f64::from(all.max(1))
}
