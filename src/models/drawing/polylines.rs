//! This file joins the segments of each object, kind and visibility into polylines, and drops those
//! that are too short to see.

use glam::DVec3;
use rayon::prelude::*;

use super::Line;
use super::join::join;
use super::parts::concatenated;
use super::segment::{Picture, Segment};
use super::sources::Source;
use crate::models::mesh::Body;

/// A polyline shorter than this fraction of the picture is dropped. It is 0.06 mm on an A4 page.
const MIN_LENGTH: f64 = 2e-4;
/// An object that is itself very small in the picture keeps the lines longer than this fraction of it.
const MIN_LENGTH_IN_OBJECT: f64 = 0.05;

pub(super) fn polylines(
    mut segments: Vec<Segment>,
    picture: &Picture,
    bodies: &[Body],
    sources: &[Source],
) -> Vec<Line> {
    segments.par_sort_by_key(|segment| (segment.body, !segment.visible, segment.kind));
    let viewpoint = picture.viewpoint;
    let mut sizes = vec![0.0; bodies.len()];
    for source in sources {
        sizes[source.body] = source.bounds.size().max(sizes[source.body]);
    }
    let of_object = |object: &[Segment]| {
        let body = object[0].body;
        let object_extent = sizes[body] / viewpoint.distance(object[0].ends[0]);
        let min_length = (MIN_LENGTH * picture.extent).min(MIN_LENGTH_IN_OBJECT * object_extent);
        let mut lines = Vec::new();
        for group in object.chunk_by(|a, b| (a.visible, a.kind) == (b.visible, b.kind)) {
            let Segment { kind, visible, .. } = group[0];
            let epsilon = group.iter().fold(0.0, |max, one| one.epsilon.max(max));
            let paths: Vec<_> = group.iter().map(|segment| segment.ends).collect();
            // Each of the two ends that meet may be off by the tolerance.
            let joined = join(&paths, |point| 2.0 * picture.tolerance(point, epsilon));
            let is_long =
                |points: &Vec<DVec3>| viewpoint.length(points.iter().copied()) >= min_length;
            lines.extend(joined.into_iter().filter(is_long).map(|points| Line {
                points: points.iter().map(DVec3::to_array).collect(),
                visible,
                kind,
                body,
                name: bodies[body].name.to_owned(),
            }));
        }
        lines
    };
    let objects = segments.par_chunk_by(|a, b| a.body == b.body);
    concatenated(objects.map(of_object).collect())
}
