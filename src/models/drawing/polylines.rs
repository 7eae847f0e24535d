//! Joins the segments of each object, kind and visibility, and leaves out the specks.

use glam::DVec3;
use rayon::prelude::*;

use super::Line;
use super::join::join;
use super::parts::concatenated;
use super::segment::{Picture, Segment};
use super::sources::Source;
use crate::models::mesh::Body;

/// A polyline shorter than this share of the picture is a speck: 0.06 mm on an A4 page.
const SPECK: f64 = 2e-4;
/// An object that is itself very small in the picture keeps the lines longer than this share of it.
const SPECK_OF_OBJECT: f64 = 0.05;

pub(super) fn polylines(
    mut segments: Vec<Segment>,
    picture: &Picture,
    bodies: &[Body],
    sources: &[Source],
) -> Vec<Line> {
    segments.par_sort_by_key(|segment| (segment.body, !segment.visible, segment.kind));
    let (viewpoint, mut sizes) = (picture.viewpoint, vec![0.0; bodies.len()]);
    for source in sources {
        sizes[source.body] = source.bounds.size().max(sizes[source.body]);
    }
    let of_object = |own: &[Segment]| {
        let object_extent = sizes[own[0].body] / viewpoint.distance(own[0].ends[0]);
        let speck = (SPECK * picture.extent).min(SPECK_OF_OBJECT * object_extent);
        let mut lines = Vec::new();
        for alike in own.chunk_by(|a, b| (a.visible, a.kind) == (b.visible, b.kind)) {
            let Segment {
                body,
                kind,
                visible,
                ..
            } = alike[0];
            let epsilon = alike.iter().fold(0.0, |most, own| own.epsilon.max(most));
            let paths: Vec<_> = alike.iter().map(|segment| segment.ends).collect();
            // Each of two ends may be off by its slack.
            let joined = join(&paths, |point| 2.0 * picture.slack(point, epsilon));
            let is_long = |points: &Vec<DVec3>| viewpoint.length(points.iter().copied()) >= speck;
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
