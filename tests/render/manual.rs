//! The manual's own recipe for a scene draws all of it, from the first frame on.

mod scenes;

use clipspace::wgpu::{CompareFunction, Face};
use clipspace::{Backend, Clipper, Volume};

use crate::canvas::{COLOR, Canvas, depth_test};
use crate::yard::{ONE_IN_TEN_THOUSAND, SECTION, SIZE, Yard, camera};

#[test]
fn the_recipe_that_is_tested_is_the_manuals() {
    let fenced = format!("```rust\n{}```", include_str!("manual/scenes.rs"));
    assert!(include_str!("../../docs/scenes.md").contains(&fenced));
}

/// The page's fragments cannot be compiled alone, so they are held to the example, which is.
#[test]
fn each_step_of_the_tutorial_is_in_its_example() {
    let words = |text: &str| text.split_whitespace().collect::<String>();
    let example = words(include_str!("../../examples/tutorial.rs"));
    let steps = include_str!("../../docs/tutorial.md")
        .split("```rs")
        .skip(1);
    let steps: Vec<_> = steps.filter_map(|rest| rest.split("```").next()).collect();
    assert_eq!(steps.len(), 5);
    for step in steps {
        assert!(example.contains(&words(step)), "{step}");
    }
}

#[test]
fn every_frame_of_thousands_of_instances_is_whole_while_the_camera_turns() {
    let (canvas, yard) = (Canvas::get(), Yard::new(56));
    let targets = (COLOR, depth_test(CompareFunction::LessEqual));
    let mut renderer = scenes::Renderer::new(&canvas.device, &yard.input(), targets).unwrap();
    let all = camera([0.0, 60.0, 110.0], [0.0, 0.0, 0.0]);
    let in_view =
        (Clipper::new(Backend::Cpu).unwrap()).clip(&yard.input().with_matrix(all), &Volume::new());
    assert!(in_view.unwrap().instances().len() > 2500);

    let near = camera([1.0, 2.0, 1.0], [9.0, 0.0, -4.0]);
    let frames = [(all, &[][..]), (near, &[]), (all, &[SECTION])];
    for (turn, (camera, planes)) in frames.into_iter().enumerate() {
        let picture = canvas.frame(1.0, 1, |encoder, targets| {
            (renderer.frame(encoder, (targets, SIZE), camera, planes)).unwrap();
        });
        let expected = match planes {
            [] => yard.by_hardware(&canvas, camera, [0.0; 4], Some(Face::Back), 1),
            _ => yard.cut_by_cpu(&canvas, camera),
        };
        picture.assert_like(
            &expected,
            ONE_IN_TEN_THOUSAND,
            &format!("the manual's frame {turn}"),
        );
    }
}
