//! Tests the numbers of the learn panel, and the legend.

use clipspace::{Cull, NegativeW};
use glam::{DMat4, DVec4, dvec4};

use super::{VIEW, cube, drawables, open};
use crate::app::pipeline_trace::{PipelineTrace, Plan};
use crate::app::viewer::actions::Change;
use crate::app::viewer::lesson::{matrices, plane_steps, trace_point};
use crate::app::viewer::pick::best_cut_triangle;
use crate::app::viewer::state::State;
use crate::app::viewer::ui::legend;

const POINT: DVec4 = dvec4(9.0, 1.9, 0.2, 1.0);

fn trace_of_command(state: &State) -> PipelineTrace {
    let camera = *state.settings.camera();
    let rules = (NegativeW::Discard, Cull::None);
    PipelineTrace::new(camera, Plan::B, rules, VIEW, vec![POINT]).unwrap()
}

#[test]
fn the_matrices_and_the_points_are_those_of_trace() {
    let (_, state) = open([]);
    let trace = trace_of_command(&state);
    let traced = trace_point(&state.settings, POINT, VIEW).unwrap();
    let shown = matrices(&state.settings, VIEW);
    // T1, R and T2; S1; Sc1 and Sc2; the perspective.
    for (stage, steps) in [(1, 0..3), (2, 3..4), (3, 4..6), (4, 6..7)] {
        let steps = &trace.stages[steps];
        let product = steps
            .iter()
            .fold(DMat4::IDENTITY, |all, step| step.0.matrix * all);
        assert!(shown[stage].abs_diff_eq(product, 1e-12), "{stage}");
        assert!(traced.places[stage].abs_diff_eq(steps[steps.len() - 1].1[0], 1e-12));
    }
    assert_eq!(
        (&*traced.tested.outcode, &traced.tested.rejected_by[..]),
        ("000010", &["right".to_owned()][..])
    );
}

#[test]
fn with_any_camera_the_matrices_lead_to_the_clip_coordinates_and_the_pixel() {
    for flags in [
        "",
        "--ortho",
        "--far inf --reversed-z",
        "--depth none",
        "--negate",
    ] {
        let (_, state) = cube(flags);
        let [.., viewport] = matrices(&state.settings, VIEW);
        let traced = trace_point(&state.settings, POINT, VIEW).unwrap();
        let clip = matrices(&state.settings, VIEW)[..5]
            .iter()
            .fold(POINT, |point, matrix| *matrix * point);
        assert!(
            clip.abs_diff_eq(state.settings.matrix(state.settings.camera()) * POINT, 1e-9),
            "{flags}"
        );
        assert!(traced.places[4].abs_diff_eq(clip, 1e-9), "{flags}");
        assert!(
            traced.places[5].abs_diff_eq(viewport * (clip / clip.w), 1e-6),
            "{flags}"
        );
    }
}

#[test]
fn every_stage_differs_from_the_last_with_the_opening_camera_or_one_moved_off_center() {
    let mut moved = cube("").1;
    let middle = |state: &State| {
        let matrix = state.settings.camera().matrix();
        matrix.project_point3(glam::DVec3::splat(0.5))
    };
    assert!(matrices(&moved.settings, VIEW)[2].abs_diff_eq(DMat4::IDENTITY, 1e-12));
    Change::OffCenter.apply(&mut moved);
    assert!(middle(&moved).truncate().length() < 1e-9);
    for state in [open([]).1, moved] {
        for matrix in &matrices(&state.settings, VIEW)[1..] {
            assert!(!matrix.abs_diff_eq(DMat4::IDENTITY, 0.19), "{matrix}");
        }
    }
}

#[test]
fn a_triangle_passes_the_planes_one_at_a_time() {
    let triangle = "--pick 0,0,0:0,0,0:3,0,0:0,3,0 --eye 0,0,4 --target 0,0,0 --ortho 2 --aspect 1 --near 1 --far 9";
    let (_, mut state) = cube(triangle);
    let all = plane_steps(&state.settings, state.marks.pick.as_ref().unwrap()).unwrap();
    let planes = all
        .iter()
        .map(|plane_step| (&*plane_step.plane, plane_step.corners.len()));
    let expected = [
        ("", 3),
        ("left", 3),
        ("right", 4),
        ("bottom", 4),
        ("top", 4),
        ("near", 4),
        ("far", 4),
    ];
    assert_eq!(planes.collect::<Vec<_>>(), expected);
    assert!(
        all[2].summary.starts_with("B is outside, which leaves"),
        "{}",
        all[2].summary
    );
    assert!(
        all[6]
            .corners
            .iter()
            .any(|at| at.in_world.abs_diff_eq(dvec4(1.0, 1.0, 0.0, 1.0), 1e-12))
    );
    let third = glam::DVec2::splat(1.0 / 3.0);
    assert!(
        all[6]
            .corners
            .iter()
            .any(|at| at.weights.abs_diff_eq(third, 1e-12))
    );
    assert_eq!(
        (&*all[2].formula, &all[2].distances[..]),
        ("-x + w", &[1.0, -2.0, 1.0][..])
    );
    let crossings = all[2].crossings.iter();
    let crossings = crossings.map(|new| (&*new.letter, &*new.ends[0].0, &*new.ends[1].0, new.t));
    let third = 1.0 / 3.0;
    assert_eq!(
        crossings.collect::<Vec<_>>(),
        [("D", "A", "B", third), ("E", "C", "B", third)]
    );
    for (planes, reached) in [(-1, 0), (2, 2), (99, 6)] {
        Change::Pass(planes).apply(&mut state);
        assert_eq!(state.marks.passes, reached);
    }
}

#[test]
fn the_triangle_that_is_offered_is_cut_and_one_through_infinity_passes_on_both_sheets() {
    let (scene, state) = open([]);
    let (pick, _) = best_cut_triangle(&scene, &state).unwrap().unwrap();
    let cuts = plane_steps(&state.settings, &pick).unwrap().into_iter();
    assert!(
        cuts.filter(|plane_step| plane_step.summary.contains("outside"))
            .count()
            >= 2
    );
    let matrix = state.settings.camera().matrix();
    let seen = |at: usize| matrix.project_point3(pick.corners[at].truncate());
    let doubled = (seen(1) - seen(0))
        .truncate()
        .perp_dot((seen(2) - seen(0)).truncate());
    let pixels = doubled.abs() / 8.0 * VIEW.element_product();
    assert!(pixels > 300.0, "{pixels}");
    let (scene, state) = cube("");
    assert_eq!(best_cut_triangle(&scene, &state).unwrap(), None);

    let (_, state) = open([
        "--scene=infinity",
        "--pick=0,0.3,0:-0.9,0.3,0.7:-0.9,0.3,-0.7:-0.9,-0.3,0,-1",
    ]);
    let all = plane_steps(&state.settings, state.marks.pick.as_ref().unwrap()).unwrap();
    assert_eq!(
        all.iter()
            .filter(|plane_step| plane_step.is_negated)
            .count(),
        7
    );
    assert!(all[13].corners.len() >= 3 && all[13].corners.iter().all(|at| at.in_world.w < 0.0));
}

#[test]
fn a_point_with_negative_w_is_negated_and_tested_again() {
    let (_, state) = open(["--scene=infinity"]);
    let traced = trace_point(&state.settings, dvec4(-2.0, -0.3, 0.0, -1.0), VIEW).unwrap();
    assert_eq!(traced.tested.outcode, "111111");
    assert_eq!(traced.negated.unwrap().outcode, "000000");
    assert!(
        trace_point(&state.settings, POINT, VIEW)
            .unwrap()
            .negated
            .is_none()
    );
}

#[test]
fn the_planes_keep_their_names_beside_a_section() {
    for (flags, ends) in [("", ["near", "far"]), ("--reversed-z", ["far", "near"])] {
        let (_, state) = cube(&format!("--plane z<0.5 {flags}"));
        let names = trace_point(&state.settings, POINT, VIEW).unwrap().planes;
        assert_eq!(
            names,
            [
                "left",
                "right",
                "bottom",
                "top",
                ends[0],
                ends[1],
                "section 1"
            ]
        );
    }
}

#[test]
fn a_legend_has_what_is_drawn_and_nothing_else() {
    for (flags, is_observer, present, absent) in [
        (
            "--scene=curve",
            false,
            &["tails", "ordinary arc", "negated"][..],
            &["cut", "discarded"][..],
        ),
        (
            "--scene=negated",
            true,
            &["negated", "discarded"],
            &["cut", "w > 0"],
        ),
        (
            "--scene=infinity --negative-w=discard",
            false,
            &["w < 0: discarded"],
            &["negated"],
        ),
        (
            "--negative-w=keep --color-sheets",
            true,
            &["cut", "frustum"],
            &["negated"],
        ),
        (
            "--scene=infinity --cuboid=0.5",
            false,
            &["cut"],
            &["frustum"],
        ),
    ] {
        let opened = open(flags.split(' '));
        let rows = legend::rows(is_observer, &drawables(&opened), &opened.1);
        let has = |words: &&str| rows.iter().any(|row| row.1.contains(words));
        assert!(
            present.iter().all(has) && !absent.iter().any(has),
            "{flags}: {rows:?}"
        );
    }
}
