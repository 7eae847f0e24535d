//! Tests diameters, units and the section's measurements.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, dvec2, dvec3};

use super::{Opened, TestSession, click_near, cube, drawables, file, model, row_of_cubes};
use crate::app::viewer::actions::Change;
use crate::app::viewer::pick::{circle_at, pick};
use crate::app::viewer::state::Circle;

/// Far from the origin, as on a map.
const CENTER: DVec3 = dvec3(500_000.25, 4_100_020.37, 0.3);

/// A prism from z = 0 to 1 round `CENTER`, cut across and seen from above.
fn prism(corners: &[DVec2]) -> Opened {
    let (count, mut text) = (corners.len(), String::new());
    for z in [0, 1] {
        for corner in corners {
            text += &format!("v {} {} {z}\n", CENTER.x + corner.x, CENTER.y + corner.y);
        }
    }
    for at in 1..=count {
        let next = at % count + 1;
        text += &format!("f {at} {next} {} {}\n", next + count, at + count);
    }
    model("prism.obj", &text, "--plane z<0.3")
}

fn arc(sides: u32, corners: u32) -> Vec<DVec2> {
    let corner = |at| DVec2::from_angle(TAU * f64::from(at) / f64::from(sides)) * 46.9;
    (0..corners).map(corner).collect()
}

fn measured(opened: &Opened, toward: DVec2) -> anyhow::Result<Circle> {
    let click = click_near(&opened.1, CENTER + toward.extend(0.0), [0.0; 2]);
    circle_at(&drawables(opened), &opened.1, click)
}

#[test]
fn a_faceted_bore_gives_its_nominal_diameter_and_a_plane_through_its_axis() {
    let mut keyed = arc(36, 28);
    keyed.push(dvec2(5.0, -5.0));
    for corners in [arc(8, 8), arc(24, 24), arc(720, 720), keyed] {
        let mut opened = prism(&corners);
        let circle = measured(&opened, dvec2(-30.0, 30.0)).unwrap();
        assert!((circle.diameter - 93.8).abs() < 1e-3, "{circle:?}");
        assert!(circle.center.distance(CENTER) < 1e-3, "{circle:?}");

        opened.1.marks.circle = Some(circle);
        Change::PlaneThroughAxis.apply(&mut opened.1);
        let plane = opened.1.settings.section.planes[1];
        assert!(plane.z == 0.0 && plane.dot(CENTER.extend(1.0)).abs() < 1e-3);
    }
}

#[test]
fn a_loop_that_is_not_round_has_no_diameter() {
    let oval: Vec<_> = arc(36, 36).iter().map(|at| at * dvec2(1.0, 0.9)).collect();
    for corners in [arc(4, 4), arc(6, 6), oval] {
        let error = measured(&prism(&corners), dvec2(30.0, 0.0)).unwrap_err();
        assert!(error.to_string().contains("not round"), "{error}");
    }
    let error = measured(&cube(""), DVec2::ZERO).unwrap_err();
    assert!(error.to_string().contains("no loop"), "{error}");
}

#[test]
fn labels_have_the_digits_that_the_model_needs_and_the_unit_that_was_chosen() {
    let (scene, _) = prism(&arc(8, 8));
    assert_eq!(
        scene.coordinates(CENTER),
        ["500000.25", "4100020.37", "0.3"]
    );
    let (scene, state) = cube("--units mm");
    assert_eq!(state.settings.with_unit(&scene, 93.8, ""), "93.8 mm");
}

#[test]
fn a_face_in_the_plane_is_hatched_and_is_still_what_a_click_picks() {
    let opened = cube("--plane z<1");
    let (shown, state) = (drawables(&opened), &opened.1);
    let triangles = shown.cutaway.parts.iter();
    let triangles = triangles.filter(|part| part.topology == clipspace::Topology::Triangles);
    assert_eq!(
        triangles.map(|part| part.primitive_count()).sum::<usize>(),
        2
    );
    let measures = shown.cutaway.measures;
    assert_eq!((measures.area, measures.perimeter), (1.0, 4.0));
    assert_eq!(measures.centroid(), Some([0.5, 0.5, 1.0]));
    let click = click_near(state, dvec3(0.3, 0.6, 1.0), [0.0; 2]);
    let (found, _) = pick(&shown, state, click).unwrap().unwrap();
    assert!(found.description.contains("triangle"), "{found:?}");
}

#[test]
fn an_empty_view_says_why() {
    let (_folder, path) = file("row.obj", &row_of_cubes());
    let why = |flags: &str| {
        let mut harness = TestSession::start(&format!("{}|{flags}", path.display()));
        harness.run_until_idle().unwrap().why_empty()
    };
    assert_eq!(why("--plane=x<1.5"), None);
    assert!(
        why("--plane=x<1.5|--only=nut1")
            .unwrap()
            .contains("section removes")
    );
}
