//! Tests the observer's animation through the stages.

use clap::ValueEnum;
use glam::{DVec3, dvec3};

use super::{ASPECT, cube, open};
use crate::app::viewer::actions::Change;
use crate::app::viewer::state::{INSET, Stage, Views};

/// The camera of docs/pipeline.md.
const WORKED: &str =
    "--vrp 0,0,0 --vpn 0,0,1 --vup 0,1,0 --window 0,4,-1,1 --focal 2 --front 1 --back -8";

#[test]
fn each_stage_puts_a_point_where_the_pipeline_does() {
    let expected = [
        dvec3(3.0, 0.5, -2.0),
        dvec3(3.0, 0.5, -4.0),
        dvec3(-1.0, 0.5, -4.0),
        dvec3(-0.1, 0.1, -0.4),
        dvec3(-0.25, 0.25, -5.0 / 6.0),
        dvec3(-0.25 * ASPECT, 0.25, 0.0),
    ];
    for (stage, place) in Stage::value_variants().iter().zip(expected) {
        let (_, state) = cube(&format!("{WORKED} --stage {stage:?}").to_lowercase());
        let found = state.stage_space().matrix.project_point3(expected[0]);
        let margin = if *stage == Stage::Viewport {
            0.01
        } else {
            1e-12
        };
        assert!(found.abs_diff_eq(place, margin), "{stage:?}: {found}");
    }
}

#[test]
fn the_animation_through_the_stages_has_no_jump_and_stays_in_view() {
    for flags in [
        WORKED,
        "",
        "--ortho",
        "--far inf --reversed-z",
        "--depth minus-one-to-one",
    ] {
        let (_, mut state) = cube(flags);
        let mut before: Option<[DVec3; 8]> = None;
        for step in 0..=1000 {
            state.progress = f64::from(step) / 200.0;
            let (corners, observer) = (state.stage_space().corners, state.observer_matrices());
            let now =
                corners.map(|corner| observer.world_to_clip.project_point3(corner).with_z(0.0));
            let on_screen = (0..8).filter(|&at| now[at].abs().max_element() < 1.0);
            let moved = on_screen.map(|at| now[at].distance(before.unwrap_or(now)[at]));
            assert!(moved.fold(0.0, f64::max) < 0.1, "{flags} at {step}");
            if step >= 200 {
                let reach = now.map(|corner| corner.abs().max_element());
                assert!(
                    reach.iter().all(|&reach| reach < 1.0),
                    "{flags} at {step}: {reach:?}"
                );
            }
            before = Some(now);
        }
    }
}

#[test]
fn going_to_a_stage_brings_the_observer_and_takes_time() {
    let (_, mut state) = cube("");
    assert_eq!(state.views, Views::Camera);
    Change::Stage(Stage::Box).apply(&mut state);
    assert_eq!((state.views, state.progress), (Views::Both, 0.0));
    let frames = (0..1000).take_while(|_| state.advance(1.0 / 60.0)).count();
    assert!((30..240).contains(&frames) && state.progress == 4.0);

    for (steps, stage) in [
        (1, Stage::Viewport),
        (1, Stage::Viewport),
        (-9, Stage::World),
    ] {
        Change::Step(steps).apply(&mut state);
        assert_eq!(state.stage, stage);
    }
}

#[test]
fn each_stage_of_a_built_in_scene_fills_its_view_and_keeps_clear_of_the_inset() {
    for scene in ["shapes", "part", "interior", "infinity", "negated", "curve"] {
        let (_, mut state) = open([&*format!("--scene={scene}")]);
        for (stage, views, aspect) in (0..6).flat_map(|stage| {
            [
                (Views::Observer, 1.6),
                (Views::Both, 1.4),
                (Views::Both, 0.7),
            ]
            .map(|(v, a)| (stage, v, a))
        }) {
            (state.progress, state.views) = (stage.into(), views);
            state.set_aspect(aspect);
            let observer = state.observer_matrices().world_to_clip;
            let seen = state
                .stage_space()
                .corners
                .map(|at| observer.project_point3(at).truncate());
            let (low, high) = seen
                .iter()
                .fold((seen[0], seen[0]), |(l, h), &at| (l.min(at), h.max(at)));
            let case = format!("{scene}, stage {stage}, {views:?} at {aspect}: {seen:?}");
            assert!(
                low.min_element() > -0.95 && high.max_element() < 0.95,
                "{case}"
            );
            assert!(
                (high - low).max_element() > if stage == 0 { 0.6 } else { 0.9 },
                "{case}"
            );
            let is_covered = |at: &glam::DVec2| at.min_element() > 1.0 - 2.0 * INSET;
            assert!(
                views != Views::Both || !seen.iter().any(is_covered),
                "{case}"
            );
        }
    }
}
