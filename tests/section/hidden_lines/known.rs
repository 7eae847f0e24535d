//! These tests draw simple models whose lines can be worked out on paper.

use std::f64::consts::{PI, SQRT_2};
use std::sync::Mutex;

use clipspace::Depth;
use clipspace::camera::{Camera, LookAt, pinhole};
use clipspace::drawing::{Drafter, DrawError, Drawing, LineKind, StandardView};
use clipspace::glam::{DAffine3, DMat4, DVec3, DVec4, dvec3};
use clipspace::mesh::{Mesh, Model, Up};

use super::{assert_close, draw, instances, length};
use crate::checks::{model, region};
use crate::shapes::*;

fn dashed() -> Drafter<'static> {
    Drafter::new().with_hidden_lines(true)
}

fn of_kind(drawing: &Drawing, kind: LineKind) -> f64 {
    length(drawing, |line| line.kind == kind && line.visible)
}

fn rod(steps: usize) -> Mesh {
    turned(&[[0.0, -2.0], [1.0, -2.0], [1.0, 2.0], [0.0, 2.0]], steps)
}

#[test]
fn a_cube_has_nine_visible_edges_in_three_strokes_and_three_hidden_ones() {
    let drawing = draw(dashed(), &cube().into(), StandardView::Iso);
    let edge = (2.0_f64 / 3.0).sqrt();
    assert_close(drawing.visible_length(), 9.0 * edge);
    assert_close(length(&drawing, |line| !line.visible), 3.0 * edge);
    assert_eq!(drawing.lines.iter().filter(|line| line.visible).count(), 3);
    assert!(drawing.lines.iter().all(|l| l.kind == LineKind::Crease));
}

#[test]
fn no_dash_lies_under_a_visible_line() {
    let drawing = draw(dashed(), &bored_prism().into(), StandardView::Front);
    let [frame] = &drawing
        .lines
        .iter()
        .filter(|l| l.visible)
        .collect::<Vec<_>>()[..]
    else {
        panic!("{:?}", drawing.lines);
    };
    assert_eq!((frame.points.len(), frame.points[0]), (5, frame.points[4]));
    assert!(frame.points.iter().all(|point| point[1] == 0.0));
    // The walls of the bore and of the post, each once.
    assert_close(length(&drawing, |line| !line.visible), 4.0 * 2.0);
}

#[test]
fn each_standard_view_follows_the_up_of_the_model() {
    use StandardView::*;
    let mut model = Model::from(cube());
    let corner = [1.0, 2.0, 3.0];
    for (up, places) in [
        (None, [[1, 3], [-1, 3], [-2, 3], [2, 3], [1, 2], [1, -2]]),
        (
            Some(Up::Y),
            [[1, 2], [-1, 2], [3, 2], [-3, 2], [1, -3], [1, 3]],
        ),
    ] {
        model.up = up;
        for (view, place) in [Front, Back, Left, Right, Top, Bottom]
            .into_iter()
            .zip(places)
        {
            let found = draw(Drafter::new(), &model, view).project(corner);
            (0..2).for_each(|axis| assert_close(found[axis], place[axis].into()));
        }
    }
}

#[test]
fn a_smooth_rod_has_silhouettes_also_where_a_facet_is_edge_on() {
    // With 30 steps a facet is edge on from the right, and an edge is outermost from the front.
    for (view, width) in [
        (StandardView::Front, 2.0),
        (StandardView::Right, 2.0 * (PI / 30.0).cos()),
    ] {
        let drawing = draw(dashed(), &rod(30).into(), view);
        assert_close(of_kind(&drawing, LineKind::Silhouette), 8.0);
        assert_close(of_kind(&drawing, LineKind::Crease), 2.0 * width);
        assert_eq!(length(&drawing, |line| !line.visible), 0.0);
    }
    let from_above = draw(dashed(), &rod(30).into(), StandardView::Top);
    assert_eq!(from_above.lines.len(), 1);
    assert_close(from_above.visible_length(), 60.0 * (PI / 30.0).sin());
}

#[test]
fn the_crease_angle_decides_which_folds_are_drawn() {
    let folds = |degrees: f64| {
        let drafter = Drafter::new().with_crease_angle(degrees.to_radians());
        let drawing = draw(drafter, &rod(8).into(), StandardView::Front);
        ((drawing.visible_length() - 4.0) / 4.0).round()
    };
    assert_eq!([0.0, 44.0, 45.0, 180.0].map(folds), [5.0, 5.0, 2.0, 2.0]);
    let refused = Drafter::new().with_crease_angle(f64::NAN);
    let camera = LookAt::default().camera().unwrap();
    let error = refused.draw(&cube().into(), &camera).unwrap_err();
    assert!(matches!(error, DrawError::BadCreaseAngle(_)));
}

#[test]
fn parts_that_pierce_each_other_get_a_line_and_parts_that_touch_do_not() {
    let plate = cuboid([-3.0, -3.0, -1.0], [3.0, 3.0, 0.0]);
    // The ring at the torus's middle lies in the plate's top, and is no crease.
    let sunk = model([named("plate", plate.clone()), named("ring", torus())]);
    let in_one_mesh = joined(&[plate.clone(), torus()]).into();
    let perimeter = |radius: f64| 32.0 * radius * (PI / 16.0).sin();
    for model in [sunk, in_one_mesh] {
        let found = |drafter| {
            let drawing = draw(drafter, &model, StandardView::Iso);
            let own = drawing
                .lines
                .iter()
                .filter(|l| l.kind == LineKind::Intersection);
            let steps = own.flat_map(|line| line.points.windows(2));
            steps.fold(0.0, |sum, s| sum + DVec3::from(s[0]).distance(s[1].into()))
        };
        let pierced = found(dashed().with_crease_angle(1.0));
        assert!(
            pierced > 0.85 * (perimeter(1.0) + perimeter(3.0)),
            "{pierced}"
        );
        assert!(
            pierced <= perimeter(1.0) + perimeter(3.0) + 1e-9,
            "{pierced}"
        );
        assert_eq!(found(dashed().with_intersections(false)), 0.0);
    }
    let copies = model([named("a", torus()), named("b", torus())]);
    let [both, one] = [copies, torus().into()].map(|m| draw(dashed(), &m, StandardView::Iso));
    assert_close(length(&both, |_| true), length(&one, |_| true));
}

#[test]
fn the_models_own_lines_are_hidden_like_edges_and_an_open_surface_has_a_border() {
    let mut wire = Mesh::default();
    (wire.positions, wire.lines) = (vec![[-1.0, 1.0, -1.0], [3.0, 1.0, -1.0]], vec![[0, 1]]);
    let model = model([named("surface", grid(2)), named("wire", wire)]);
    let drawing = draw(dashed(), &model, StandardView::Top);
    assert_close(of_kind(&drawing, LineKind::Border), 8.0);
    assert_close(of_kind(&drawing, LineKind::Line), 2.0);
    let hidden: Vec<_> = drawing.lines.iter().filter(|line| !line.visible).collect();
    assert_eq!(
        (hidden.len(), &*hidden[0].name, hidden[0].body),
        (1, "wire", 1)
    );
}

#[test]
fn a_floor_that_passes_under_the_eye_hides_what_is_below_it() {
    let floor = moved(
        grid(1),
        DAffine3::from_scale(DVec3::splat(2e6))
            * DAffine3::from_translation(dvec3(-0.5, -0.5, 0.0)),
    );
    let post = cuboid([-0.5, 9.0, -1.0], [0.5, 10.0, 1.0]);
    let model = model([named("floor", floor), named("post", post)]);
    let camera = LookAt::new(dvec3(0.0, 0.0, 0.5), dvec3(0.0, 9.0, 0.5), DVec3::Z)
        .with_near_and_far(0.01, f64::INFINITY);
    let drafter = Drafter::new().with_tolerance(1e-7);
    let drawing = drafter.draw(&model, &camera.camera().unwrap()).unwrap();
    let is_near = |line: &clipspace::drawing::Line| line.points.iter().all(|p| p[1] < 11.0);
    // The post's face is 1 by 1 above the floor, and 9 away.
    assert_close(length(&drawing, is_near), 4.0 / 9.0);
    assert!(
        drawing
            .lines
            .iter()
            .flat_map(|l| &l.points)
            .all(|p| p[2] > -1e-9)
    );
}

#[test]
fn a_bare_matrix_may_be_oblique_or_have_no_depth() {
    // A cabinet projection: depth goes up and to the right at half its length.
    let slant = 0.5 / SQRT_2;
    let rows = [
        [1.0, 0.0, -slant, 0.0],
        [0.0, 1.0, -slant, 0.0],
        [0.0, 0.0, -1.0, 2.0],
    ];
    let [x, y, z] = rows.map(DVec4::from);
    let cabinet = Camera::from_matrix(DMat4::from_rows(x, y, z, DVec4::W * 4.0), Depth::ZeroToOne);
    let drawing = Drafter::new()
        .draw(&cube().into(), &cabinet.unwrap())
        .unwrap();
    assert_close(drawing.visible_length(), 6.0 + 3.0 * 0.5);

    let corridor = Model::from(cuboid([-1.0, -1.0, -4.0], [1.0, 1.0, 4.0]));
    let camera = Camera::from_matrix(pinhole(1.0).unwrap(), Depth::None).unwrap();
    let drawing = Drafter::new().draw(&corridor, &camera).unwrap();
    assert_close(drawing.visible_length(), 4.0 * 0.5 + 4.0 * 0.75 * SQRT_2);
}

#[test]
fn a_section_is_outlined_and_hatched_with_what_lies_beyond_it() {
    let floor = cuboid([-1.0, -1.0, -1.0], [9.0, 9.0, 0.0]);
    let bar = cuboid([0.5, 2.0, 0.5], [1.0, 6.0, 1.5]);
    let model = model([
        named("wall", bored_prism()),
        named("bar", bar),
        named("floor", floor),
    ]);
    let drafter = || Drafter::new().with_section(region(&[[0.0, 0.0, -1.0, 1.0]]));
    let plan = draw(drafter(), &model, StandardView::Top);
    assert_close(of_kind(&plan, LineKind::Section), 32.0 + 20.0 + 4.0 + 9.0);
    assert_close(of_kind(&plan, LineKind::Crease), 40.0);

    let stripes = |name: &'static str| {
        (plan.lines.iter()).filter(move |line| line.kind == LineKind::Hatch && line.name == name)
    };
    let slant = |name| {
        let points = &stripes(name).next().unwrap().points;
        (points[1][1] - points[0][1]) / (points[1][0] - points[0][0])
    };
    assert_close(slant("wall") * slant("bar"), -1.0);
    for (name, is_in_bar) in [("wall", false), ("bar", true)] {
        for line in stripes(name) {
            let [x, y, z] = DVec3::from(line.points[0])
                .midpoint(line.points[1].into())
                .to_array();
            assert_eq!(
                (0.5..1.0).contains(&x) && (2.0..6.0).contains(&y),
                is_in_bar
            );
            let from_middle = (x - 4.0).abs().max((y - 4.0).abs());
            assert!(z == 1.0 && !(0.5..2.5).contains(&from_middle));
        }
    }
    let blank = draw(drafter().with_hatching(false), &model, StandardView::Top);
    assert_eq!(of_kind(&blank, LineKind::Hatch), 0.0);
    let open = draw(drafter().with_caps(false), &model, StandardView::Top);
    assert!(
        open.lines
            .iter()
            .all(|line| ![LineKind::Hatch, LineKind::Section].contains(&line.kind))
    );
}

#[test]
fn only_what_is_in_view_counts_toward_the_memory_limit() {
    let along = |index: u32| DAffine3::from_translation(DVec3::X * 9.0 * f64::from(index));
    let model = instances(torus(), (0..3000).map(along));
    let drafter = Drafter::new().with_memory_limit(1 << 20);
    let near = LookAt::new(DVec3::Z * 9.0, DVec3::ZERO, DVec3::Y)
        .camera()
        .unwrap();
    let drawing = drafter.draw(&model, &near).unwrap();
    assert!(!drawing.lines.is_empty() && drawing.lines.iter().all(|l| l.name == "copy 0"));
    let whole = StandardView::Top.camera(&model).unwrap();
    let refusal = drafter.draw(&model, &whole).unwrap_err().to_string();
    assert!(refusal.contains("triangles in view") && refusal.contains("limit is 1 MiB"));

    let nudged = |index: u32| DAffine3::from_rotation_x(1e-2 * f64::from(index));
    let tangle = instances(torus(), (0..8).map(nudged));
    let refusal = drafter.draw(&tangle, &near).unwrap_err().to_string();
    assert!(refusal.contains("lines of intersection"), "{refusal}");
}

#[test]
fn progress_rises_to_one() {
    let fractions = Mutex::new(Vec::new());
    let drafter = Drafter::new().with_progress(|fraction| fractions.lock().unwrap().push(fraction));
    draw(drafter, &torus().into(), StandardView::Iso);
    let fractions = fractions.into_inner().unwrap();
    assert!(fractions.len() > 3 && fractions.is_sorted() && fractions.last() == Some(&1.0));
}
