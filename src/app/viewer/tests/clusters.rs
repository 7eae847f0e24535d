//! Tests the reordering of large parts into clusters.

use std::sync::Arc;

use clipspace::mesh::AlphaMode;
use clipspace::{Topology, Volume};
use glam::{DMat4, Mat4};

use super::cube;
use crate::app::viewer::scene::{InstanceSource, Part, Surface};

const TRIANGLES: usize = 1024;

/// Where a triangle is along x. Neighbours in the list are far apart.
fn place_of(number: usize) -> f32 {
    (number * 389 % TRIANGLES) as f32 / TRIANGLES as f32
}

/// Two meshes, with instances of the second. Only the first of those is of no object.
fn part(instances: usize, alpha_mode: AlphaMode) -> Arc<Part> {
    let mut part = Part::new(Topology::Triangles);
    for triangles in [50, TRIANGLES] {
        for x in (0..triangles).map(place_of) {
            for [y, z] in [[0.0, 0.5], [0.1, 0.5], [0.0, 0.6]] {
                let index = part.push([x, y, z, 1.0], [0.0; 3], [0.0; 2], [1.0; 4]);
                part.indices.push(index);
            }
        }
        part.end_mesh();
    }
    let material = part.material_of(&Surface {
        image: None,
        alpha_mode,
    });
    for at in 0..instances {
        let object = (at > 0).then_some(0);
        part.place(
            1,
            material,
            Mat4::IDENTITY,
            InstanceSource {
                object,
                first: 7000,
            },
        );
    }
    part.finish()
}

#[test]
fn only_a_large_part_that_is_not_blended_is_reordered() {
    for (instances, alpha_mode, expected) in [
        (513, AlphaMode::Opaque, true),
        (512, AlphaMode::Opaque, false),
        (513, AlphaMode::Blend, false),
    ] {
        let part = part(instances, alpha_mode);
        assert_eq!(part.is_clustered, expected);
        assert_eq!(part.indices[150..].is_sorted(), !expected);
    }
}

#[test]
fn a_reordered_triangle_keeps_its_number() {
    let ((scene, _), part) = (cube(""), part(513, AlphaMode::Opaque));
    let (matrix, mut numbers) = (DMat4::from_translation(-scene.bounds.center()), Vec::new());
    let clip = scene.for_each_piece(&part, &[0].into(), (matrix, &Volume::new()), |piece| {
        let number = piece.number() - 7000;
        assert_eq!(piece.primitive.positions[0][0], place_of(number));
        numbers.push(number);
    });
    clip.unwrap();
    assert!(numbers.len() == TRIANGLES && !numbers.is_sorted());
}
