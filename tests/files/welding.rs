//! The measures and the writers weld alike: a mesh that is measured as watertight is watertight by
//! index in the files that are written.

use std::collections::HashMap;

use clipspace::mesh::Format::{Obj, ThreeMf};
use clipspace::mesh::{Material, Measures, Mesh, Model};

use crate::samples::{cube, grid};
use crate::support::*;
use crate::three_mf::model_text;

/// One mesh of them all, with no vertex shared between them.
fn together(meshes: impl IntoIterator<Item = Mesh>) -> Mesh {
    let mut all = Mesh::default();
    for mesh in meshes {
        let first = all.positions.len() as u32;
        all.positions.extend(mesh.positions);
        (all.triangles).extend(mesh.triangles.iter().map(|t| t.map(|at| first + at)));
    }
    all
}

fn inside_out(mut mesh: Mesh) -> Mesh {
    mesh.triangles.iter_mut().for_each(|face| face.reverse());
    mesh
}

/// With three vertices of its own for each triangle.
fn unwelded(mesh: Mesh) -> Mesh {
    let faces = soup(&mesh.into()).into_iter();
    together(faces.map(|corners| Mesh::new(corners.into(), vec![[0, 1, 2]])))
}

/// With one vertex for each position, as from STL.
fn by_position(mesh: Mesh) -> Mesh {
    let stl = clipspace::mesh::Format::Stl;
    parse(stl, convert(&mesh.into(), stl).0)
        .model
        .meshes
        .remove(0)
}

fn measures(model: impl Into<Model>) -> Measures {
    model.into().measure()[0].1
}

/// The number of vertices in its 3MF file, and whether it is a manifold solid there.
fn as_3mf(model: impl Into<Model>) -> (usize, bool) {
    let text = model_text(convert(&model.into(), ThreeMf).0);
    let mut edges = HashMap::<_, usize>::new();
    for line in text.lines().filter(|line| line.starts_with("<triangle ")) {
        let [a, b, c] = [1, 3, 5].map(|at| line.split('"').nth(at).unwrap());
        for edge in [(a, b), (b, c), (c, a)] {
            *edges.entry(edge).or_default() += 1;
        }
    }
    let is_manifold = (edges.iter()).all(|(&(a, b), &n)| n == 1 && edges.contains_key(&(b, a)));
    assert_eq!(text.contains(r#"type="surface""#), !is_manifold);
    (text.matches("<vertex ").count(), is_manifold)
}

fn obj_vertices(model: &Model) -> usize {
    let text = String::from_utf8(convert(model, Obj).0).unwrap();
    text.lines().filter(|line| line.starts_with("v ")).count()
}

#[test]
fn noise_does_not_open_a_solid_wherever_it_lies() {
    let mut random = fastrand::Rng::with_seed(1);
    // The last lies halfway between the lines of any binary grid that is fine enough to weld by.
    for at in [0.0, 0.1, -7.3, 2f64.powi(-31), 2f64.powi(-30)] {
        let mut mesh = unwelded(cube([at; 3], 1.0));
        for value in mesh.positions.as_flattened_mut() {
            *value += (random.f64() - 0.5) * 1e-13;
        }
        assert_near(measures(mesh.clone()).volume.unwrap(), 1.0, 1e-9);
        assert_eq!(as_3mf(mesh.clone()), (8, true));
        mesh.normals = mesh.smooth_normals();
        assert_eq!(obj_vertices(&mesh.into()), 8);
    }
}

#[test]
fn a_crack_that_is_more_than_noise_is_open_everywhere() {
    let mut mesh = unwelded(cube([0.0; 3], 1.0));
    mesh.positions[0][0] = 1e-6;
    assert_eq!(measures(mesh.clone()).open_edges, 4);
    assert_eq!(as_3mf(mesh), (9, false));
    assert_eq!(as_3mf(unwelded(grid(3))), (16, false));
}

#[test]
fn shells_that_touch_stay_apart_however_they_are_stored() {
    for at in [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0; 3], [0.0; 3]] {
        let both = together([cube([0.0; 3], 1.0), cube(at, 1.0)]);
        // Each cube has two materials, so neither mesh is watertight.
        let mut painted = Model::default();
        painted.materials = vec![Material::default(); 2];
        for material in 0..2 {
            let faces = both.triangles.chunks(6).skip(material).step_by(2);
            let mut mesh = Mesh::new(both.positions.clone(), faces.flatten().copied().collect());
            mesh.material = Some(material);
            painted.meshes.push(mesh);
        }
        // Reading drops the vertices that a mesh does not use.
        let painted = parse(ThreeMf, convert(&painted, ThreeMf).0).model;
        for model in [both.clone().into(), unwelded(both.clone()).into(), painted] {
            assert_eq!(measures(model.clone()).volume, Some(2.0), "{at:?}");
            assert_eq!(as_3mf(model.clone()), (16, true), "{at:?}");
            if model.meshes.len() > 1 {
                assert_eq!(obj_vertices(&model), 16, "{at:?}");
            }
        }
        assert!(as_3mf(by_position(both)).1, "{at:?}");
    }
}

#[test]
fn the_surface_of_any_voxels_is_written_as_a_manifold() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..60 {
        let cells = (0..64).filter(|_| random.f64() < 0.6);
        let cells: Vec<_> = cells.map(|n| [n % 4, n / 4 % 4, n / 16]).collect();
        let voxel = |&cell: &[i32; 3]| {
            let mut mesh = cube(cell.map(f64::from), 1.0);
            let beyond = [(2, -1), (2, 1), (1, -1), (1, 1), (0, -1), (0, 1)];
            let mut is_bare = beyond.into_iter().flat_map(|(axis, step)| {
                let mut next = cell;
                next[axis] += step;
                [!cells.contains(&next); 2]
            });
            // Every other round keeps the walls between the voxels.
            (mesh.triangles).retain(|_| is_bare.next().unwrap() || round % 2 == 1);
            mesh
        };
        let mesh = together(cells.iter().map(voxel));
        for mesh in [by_position(mesh.clone()), unwelded(mesh)] {
            assert!(as_3mf(mesh.clone()).1, "round {round}");
            assert_near(measures(mesh).volume.unwrap(), cells.len() as f64, 1e-12);
        }
    }
}

#[test]
fn a_triangle_that_has_collapsed_does_not_open_a_solid() {
    let mut mesh = cube([0.0; 3], 1.0);
    mesh.triangles.push([0, 0, 2]);
    assert_eq!(as_3mf(mesh.clone()), (8, true));
    assert!(as_3mf(unwelded(mesh)).1);
}

#[test]
fn flipped_faces_are_turned_for_3mf() {
    let mut mesh = cube([0.0; 3], 2.0);
    mesh.triangles[0].reverse();
    assert_eq!(as_3mf(mesh.clone()), (8, true));
    let (bytes, warnings) = convert(&mesh.into(), ThreeMf);
    assert_mentions(&warnings[0], &["flipped faces were turned"]);
    assert_near(volume(&parse(ThreeMf, bytes).model), 8.0, 1e-12);
}

#[test]
fn a_shell_that_faces_inward_is_a_cavity_only_within_a_solid() {
    let (large, small) = (|| cube([0.0; 3], 20.0), |at| cube(at, 10.0));
    // The box of this tetrahedron holds the far corner, and the tetrahedron does not.
    let corners = [[0, 0, 0], [60, 0, 0], [0, 60, 0], [0, 0, 60]].map(|at| at.map(f64::from));
    let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
    let wedge = || Mesh::new(corners.into(), faces.clone());
    let hollow = || together([large(), inside_out(small([5.0; 3]))]);
    for (shells, volume, inside_out_shells) in [
        (vec![large(), inside_out(small([30.0; 3]))], 9000.0, 1),
        (vec![large(), inside_out(small([15.0; 3]))], 9000.0, 1),
        (vec![large(), small([5.0; 3])], 9000.0, 0),
        (vec![hollow()], 7000.0, 0),
        (vec![inside_out(hollow())], -7000.0, 1),
        (vec![hollow(), cube([9.0; 3], 2.0)], 7008.0, 0),
        (vec![hollow(), inside_out(cube([9.0; 3], 2.0))], 7008.0, 1),
        (vec![hollow(), inside_out(hollow())], 7000.0, 0),
        (vec![wedge(), inside_out(small([5.0; 3]))], 35000.0, 0),
        (vec![wedge(), inside_out(small([45.0; 3]))], 37000.0, 1),
        (vec![wedge(), inside_out(small([15.0; 3]))], 37000.0, 1),
    ] {
        let mesh = together(shells);
        for mesh in [mesh.clone(), by_position(mesh)] {
            let found = measures(mesh);
            assert_eq!(
                (found.volume, found.inside_out_shells),
                (Some(volume), inside_out_shells)
            );
        }
    }
}
