//! These tests check that a mesh with defects is drawn as the solid that it was meant to be.

use clipspace::camera::LookAt;
use clipspace::drawing::{Drafter, LineKind, StandardView, feature_edges};
use clipspace::glam::{DAffine3, DQuat, DVec3};
use clipspace::mesh::{Mesh, Model};
use fastrand::Rng;

use super::{assert_close, draw, instances, length, parallel, rounded};
use crate::checks::{model, region, seeds};
use crate::shapes::*;

/// Splits some triangles at a point of an edge, and not their neighbours. With `fills`, a triangle
/// with no area closes each T-junction.
fn with_t_junctions(mut mesh: Mesh, fills: bool, random: &mut Rng) -> Mesh {
    for at in (0..mesh.triangles.len()).step_by(2) {
        let ([a, b, c], new) = (mesh.triangles[at], mesh.positions.len() as u32);
        let [from, to] = [a, b].map(|end| DVec3::from(mesh.positions[end as usize]));
        mesh.positions
            .push(from.lerp(to, 0.2 + 0.6 * random.f64()).into());
        mesh.triangles[at] = [a, new, c];
        mesh.triangles.push([new, b, c]);
        mesh.triangles.extend(fills.then_some([a, b, new]));
    }
    mesh
}

/// Gives the first triangle vertices of its own, as a texture's seam does.
fn with_seam(mut mesh: Mesh) -> Mesh {
    let first = mesh.positions.len() as u32;
    let corners = mesh.triangles[0].map(|corner| mesh.positions[corner as usize]);
    mesh.positions.extend(corners);
    mesh.triangles[0] = [first, first + 1, first + 2];
    mesh
}

fn cracked(mesh: Mesh, random: &mut Rng) -> Mesh {
    let mut mesh = soup(&[mesh]);
    for position in &mut mesh.positions {
        *position = (DVec3::from(*position) + any_point(random) * 1e-5).into();
    }
    mesh
}

fn partly_flipped(mut mesh: Mesh, random: &mut Rng) -> Mesh {
    (mesh.triangles.iter_mut().filter(|_| random.bool())).for_each(|triangle| triangle.reverse());
    mesh
}

#[test]
fn seams_cracks_and_winding_change_no_line() {
    for seed in seeds(12) {
        let random = &mut Rng::with_seed(seed);
        let turn = DAffine3::from_quat(DQuat::from_scaled_axis(any_point(random) * 3.0));
        let clean = moved(any_solid(random), turn);
        let camera = parallel(&clean.clone().into(), any_point(random), DVec3::Z);
        let lengths = |mesh: Mesh| {
            let drafter = Drafter::new().with_hidden_lines(true);
            let drawing = drafter.draw(&mesh.into(), &camera).unwrap();
            [true, false].map(|visible| length(&drawing, |line| line.visible == visible))
        };
        let expected = lengths(clean.clone());
        for (fault, mesh) in [
            ("soup", soup(std::slice::from_ref(&clean))),
            ("seams", with_seam(clean.clone())),
            ("flipped", partly_flipped(clean.clone(), random)),
            (
                "two-sided",
                soup(&[clean.clone(), inside_out(clean.clone())]),
            ),
            (
                "T-junctions",
                rounded(with_t_junctions(clean.clone(), false, random)),
            ),
            (
                "slivers",
                rounded(with_t_junctions(clean.clone(), true, random)),
            ),
            ("cracks", cracked(clean.clone(), random)),
        ] {
            let found = lengths(mesh);
            let is_same = (0..2).all(|at| (found[at] - expected[at]).abs() < 2e-3);
            assert!(is_same, "seed {seed}, {fault}: {found:?} for {expected:?}");
        }
    }
}

#[test]
fn a_crack_is_drawn_once_where_the_surface_bends_unless_it_is_to_be_closed() {
    let roof = |rise: f64| {
        let half = |transform| moved(grid(4), transform);
        let hinge = DAffine3::from_translation(DVec3::X * (4.0 + 1e-4));
        Model::from(joined(&[
            half(DAffine3::IDENTITY),
            half(hinge * DAffine3::from_rotation_y(rise)),
        ]))
    };
    let ridge = |rise: f64, drafter| {
        let outline = 16.0 + 8.0 * rise.cos();
        (draw(drafter, &roof(rise), StandardView::Top).visible_length() - outline).round()
    };
    assert_eq!(ridge(0.2, Drafter::new()), 4.0);
    assert_eq!(ridge(0.0, Drafter::new()), 0.0);
    assert_eq!(ridge(0.2, Drafter::new().with_max_gap(1e-3)), 0.0);
    assert_eq!(ridge(0.0, Drafter::new().with_max_gap(0.0)), 8.0);
}

#[test]
fn a_thin_skin_hides_and_a_narrow_slit_shows() {
    let skin = cuboid([0.0, -1e-5, 0.0], [50.0, 0.0, 50.0]);
    let behind = cuboid([10.0, 0.0, 10.0], [20.0, 5.0, 20.0]);
    let covered = model([named("skin", skin), named("behind", behind)]);
    assert_close(
        draw(Drafter::new(), &covered, StandardView::Front).visible_length(),
        200.0,
    );

    let halves =
        [[0.0, 24.999], [25.001, 50.0]].map(|[x, end]| cuboid([x, 0.0, 0.0], [end, 5.0, 50.0]));
    let slit = Model::from(rounded(joined(&halves)));
    assert_close(
        draw(Drafter::new(), &slit, StandardView::Front).visible_length(),
        300.0,
    );
}

#[test]
fn shells_that_overlap_have_one_outline_in_a_section() {
    let shells = joined(&[
        cuboid([0.0; 3], [2.0; 3]),
        cuboid([1.0, 1.0, 0.0], [3.0, 3.0, 2.0]),
    ]);
    let drafter = Drafter::new().with_section(region(&[[0.0, 0.0, -1.0, 1.0]]));
    let drawing = draw(
        drafter.with_hatching(false),
        &shells.into(),
        StandardView::Top,
    );
    assert_eq!(drawing.lines.len(), 1);
    assert_close(drawing.visible_length(), 12.0);
}

#[test]
fn a_gap_that_the_section_closes_is_marked() {
    let mut mesh = cube();
    // The first triangle is half of the face at x = 0.
    mesh.triangles.remove(0);
    let drafter = Drafter::new().with_section(region(&[[0.0, 0.0, -1.0, 0.5]]));
    let drawing = draw(drafter, &mesh.into(), StandardView::Top);
    let of_kind = |kind| length(&drawing, |line| line.kind == kind);
    assert_close(of_kind(LineKind::Gap), 0.5);
    assert_close(of_kind(LineKind::Section), 3.5);
}

#[test]
fn a_bad_triangle_is_skipped_and_counted() {
    let mut mesh = cube();
    mesh.positions
        .extend([[f64::NAN, 0.0, 0.0], [0.0, f64::INFINITY, 0.0]]);
    mesh.triangles
        .extend([[0, 1, 8], [0, 9, 1], [0, 1, 99], [2, 2, 3]]);
    mesh.lines.push([0, 77]);
    let model = Model::from(mesh);
    let drawing = draw(Drafter::new(), &model, StandardView::Front);
    assert_eq!(drawing.skipped, 4);
    assert_close(drawing.visible_length(), 4.0);
    let cut = Drafter::new().with_section(region(&[[0.0, 1.0, 0.0, -0.5]]));
    assert_eq!(draw(cut, &model, StandardView::Front).skipped, 4);

    let camera = LookAt::new(DVec3::splat(4.0), DVec3::ZERO, DVec3::Z)
        .camera()
        .unwrap();
    let places = [DVec3::NAN, DVec3::ZERO, DVec3::splat(1e300)].map(DAffine3::from_scale);
    let drawing = Drafter::new()
        .draw(&instances(cube(), places), &camera)
        .unwrap();
    assert!(drawing.skipped >= 12);
    assert!(
        Drafter::new()
            .draw(&Model::default(), &camera)
            .unwrap()
            .lines
            .is_empty()
    );
}

#[test]
fn feature_edges_need_no_camera() {
    let random = &mut Rng::with_seed(1);
    let count = |mesh: Mesh, degrees: f64| feature_edges([&mesh], degrees.to_radians()).lines.len();
    assert_eq!(count(cracked(cube(), random), 35.0), 12);
    assert_eq!(count(cube(), 91.0), 0);
    assert_eq!(count(grid(3), 0.0), 12);
}
