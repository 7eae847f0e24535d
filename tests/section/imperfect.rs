//! Meshes as people have them.

use clipspace::glam::DVec3;
use clipspace::mesh::{Mesh, Model};
use clipspace::section::Side::{Inside, Outside};
use clipspace::section::{Cutter, Region, SectionError};

use crate::checks::{assert_near, assert_solids, cut, leak, model, region, volume};
use crate::shapes::{self, cube, cuboid, inside_out, soup};

const LOW_QUARTER: [f64; 4] = [0.0, 0.0, -1.0, 0.25];

/// The same shells as one mesh, and as a mesh each.
fn joined_and_apart(shells: [Mesh; 2]) -> [Model; 2] {
    [soup(&shells).into(), model(shells)]
}

#[test]
fn triangle_soup_is_welded_by_position() {
    let model = Model::from(soup(&[shapes::bored_prism()]));
    assert_solids(&cut(&model, &region(&[LOW_QUARTER])), [10.0, 70.0]);
}

#[test]
fn corners_a_rounding_error_apart_are_one() {
    let mut mesh = soup(&[shapes::ell()]);
    let mut random = fastrand::Rng::with_seed(2);
    for coordinate in mesh.positions.as_flattened_mut() {
        *coordinate += (random.f64() - 0.5) * 1e-15;
    }
    let model = Model::from(mesh);
    assert_solids(&cut(&model, &region(&[[0.0, 0.0, 1.0, -1.0]])), [1.0, 2.0]);
    let corner = Region::new().with_box([0.5; 3], [1.0, 1.0, 2.0]).unwrap();
    assert_solids(&cut(&model, &corner), [0.375, 2.625]);
}

#[test]
fn loops_join_across_the_meshes_of_one_solid() {
    let whole = shapes::bored_prism();
    let model = model((0..3).map(|share| {
        let triangles = whole.triangles.iter().skip(share).step_by(3);
        Mesh::new(whole.positions.clone(), triangles.copied().collect())
    }));
    let planes = [LOW_QUARTER, [1.0, 0.0, 0.0, -4.0]];
    assert_solids(&cut(&model, &region(&planes)), [5.0, 75.0]);
}

#[test]
fn a_cavity_is_a_hole() {
    for model in joined_and_apart([cuboid([-1.0; 3], [2.0; 3]), inside_out(cube())]) {
        let cut = cut(&model, &region(&[LOW_QUARTER]));
        assert_solids(&cut, [11.0, 15.0]);
        assert_near(cut.cap_area(), 8.0);
    }
}

#[test]
fn overlapping_shells_fill_their_union_once() {
    let shells =
        [[0.0, 0.0], [1.0, 0.7]].map(|[x, y]| cuboid([x, y, 0.0], [x + 2.0, y + 2.0, 1.0]));
    for model in joined_and_apart(shells) {
        let one = cut(&model, &region(&[LOW_QUARTER]));
        assert_near(one.cap_area(), 6.7);
        assert_solids(&one, [2.0, 6.0]);
        assert!(one.has_overlaps() && one.outline().contours.len() == 1);
        let two = cut(&model, &region(&[LOW_QUARTER, [-1.0, 0.0, 0.0, 1.5]]));
        assert_near(two.cap_area(), 3.35 + 2.7 * 0.25);
        assert_eq!(two.open_chains(), [0.0; 0]);
    }
}

#[test]
fn objects_that_touch_each_stay_watertight() {
    let neighbours = [
        cuboid([1.0, 0.0, 0.0], [2.0, 1.0, 1.0]),
        cuboid([1.0, 0.3, -1.0], [2.0, 0.6, 2.0]),
    ];
    for neighbour in neighbours {
        let model = model([cube(), neighbour, cuboid([-1.0; 3], [0.0, 3.0, 3.0])]);
        let cut = cut(&model, &region(&[[0.1, 0.2, -1.0, 0.3]]));
        let meshes = [Inside, Outside]
            .map(|side| cut.model(side).meshes)
            .concat();
        assert_eq!(meshes.len(), 6);
        assert!(meshes.into_iter().all(|mesh| leak(&mesh.into()).is_none()));
    }
}

#[test]
fn a_shell_that_is_inside_out_gets_caps_to_match() {
    let model = Model::from(inside_out(shapes::ell()));
    assert_solids(&cut(&model, &region(&[LOW_QUARTER])), [-0.5, -2.5]);
    let at_step = cut(&model, &region(&[[0.0, 0.0, 1.0, -1.0]]));
    assert_solids(&at_step, [-1.0, -2.0]);
    assert_eq!(at_step.model(Inside).area(), 6.0);
}

#[test]
fn the_floor_of_a_pocket_stays_below() {
    let lines = [0.0, 1.0, 2.0, 3.0];
    let model = Model::from(shapes::cells([&lines; 3], |cell| cell != [1, 1, 2]));
    let cut = cut(&model, &region(&[[0.0, 0.0, 1.0, -2.0]]));
    assert_solids(&cut, [8.0, 18.0]);
    assert_eq!(cut.cap_area(), 8.0);
}

#[test]
fn repeated_flipped_and_degenerate_faces_do_not_spoil_the_cap() {
    let faults: [fn(&mut Vec<[u32; 3]>); 4] = [
        |faces| faces.push(faces[0]),
        |faces| faces.extend_from_within(..),
        |faces| faces[0].reverse(),
        |faces| faces.extend((0..8).map(|vertex| [0, 0, vertex])),
    ];
    for fault in faults {
        let mut mesh = cube();
        fault(&mut mesh.triangles);
        let model = Model::from(mesh);
        let cut = cut(&model, &region(&[LOW_QUARTER]));
        assert_eq!((cut.cap_area(), cut.open_chains()), (1.0, vec![]));
    }
}

#[test]
fn a_fin_or_an_inner_wall_is_a_chain_beside_the_cap() {
    for ([x, y], length) in [([-3.0, -4.0], 5.0), ([1.0, 1.0], 2f64.sqrt())] {
        let wall = [[0.0; 3], [x, y, 0.0], [x, y, 1.0], [0.0, 0.0, 1.0]];
        let model = Model::from(soup(&[cube(), shapes::from_quads([wall])]));
        let cut = cut(&model, &region(&[LOW_QUARTER]));
        assert_eq!((cut.cap_area(), cut.open_chains().len()), (1.0, 1));
        assert_near(cut.open_chains()[0], length);
    }
}

#[test]
fn a_hole_outside_the_region_does_no_harm_in_any_order() {
    let model = Model::from(shapes::topless_cube());
    let half = [-1.0, 0.0, 0.0, 0.5];
    for planes in [[half, LOW_QUARTER], [LOW_QUARTER, half]] {
        let cut = cut(&model, &region(&planes));
        assert_eq!(
            (leak(&cut.model(Inside)), cut.open_chains()),
            (None, vec![])
        );
        assert_near(volume(&cut.model(Inside)), 0.125);
    }
}

#[test]
fn open_chains_end_at_the_region() {
    let model = Model::from(shapes::grid(10));
    let square = Region::new()
        .with_box([2.5, 2.5, -1.0], [4.5, 5.5, 1.0])
        .unwrap();
    let cut = cut(&model, &square);
    assert_eq!(cut.open_chains(), [3.0, 3.0, 2.0, 2.0]);
    assert_eq!(cut.model(Inside).area(), 6.0);
}

#[test]
fn an_open_surface_in_the_plane_is_inside_and_has_no_cap() {
    let model = Model::from(shapes::grid(3));
    for sign in [1.0, -1.0] {
        let cut = cut(&model, &region(&[[0.0, 0.0, sign, 0.0]]));
        assert_eq!(cut.model(Inside), model);
        assert_eq!(cut.model(Outside).meshes, []);
    }
}

#[test]
fn bad_numbers_and_indices_are_skipped() {
    let mut mesh = cube();
    mesh.positions
        .extend([DVec3::NAN, DVec3::INFINITY].map(<[f64; 3]>::from));
    mesh.triangles.extend([[0, 1, 8], [0, 9, 1], [0, 1, 10]]);
    mesh.lines.push([0, u32::MAX]);
    mesh.points.push(8);
    let model = Model::from(mesh);
    let cut = cut(&model, &region(&[LOW_QUARTER, [1.0, 0.0, 0.0, -0.5]]));
    assert_solids(&cut, [0.125, 0.875]);
    assert_eq!(cut.skipped(), 5);
}

#[test]
fn a_short_attribute_is_an_error() {
    let mut mesh = cube();
    mesh.uvs.push([0.0; 2]);
    let (model, mut cutter) = (mesh.into(), Cutter::default());
    let refusal = cutter.cut(&model, &Region::new());
    assert!(matches!(refusal, Err(SectionError::InvalidMesh(_))));
}

#[test]
fn random_triangles_keep_their_area() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..150 {
        let mut lattice = || f64::from(random.i8(-2..=2));
        let positions = (0..9).map(|_| [(); 3].map(|()| lattice())).collect();
        let planes = [(); 3].map(|()| [lattice(), lattice(), lattice() + 3.0, lattice()]);
        let triangles = (0..30).map(|_| [(); 3].map(|()| random.u32(..9))).collect();
        let model = Model::from(Mesh::new(positions, triangles));
        let cut = cut(&model, &region(&planes));
        let both = cut.model(Inside).area() + cut.model(Outside).area();
        assert_near(both - 2.0 * cut.caps().area(), model.area());
    }
}
