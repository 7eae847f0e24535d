//! Each view of the window.

use super::picture::{Picture, Pixel};
use super::{Studio, is_model};
use crate::app::viewer::tests::CUBE;

fn is_cut([red, green, blue]: Pixel) -> bool {
    let [red, green, blue] = [red, green, blue].map(f32::from);
    red > 120.0 && (0.45..0.72).contains(&(green / red)) && blue < 0.8 * green
}

fn is_magenta([red, green, blue]: Pixel) -> bool {
    red > green.saturating_add(25) && blue > green.saturating_add(25)
}

#[track_caller]
fn assert_all_differ(pictures: &[Picture]) {
    for (at, picture) in pictures.iter().enumerate() {
        assert!(
            picture.share(|[red, green, _]| red.max(green) > 90) > 0.003,
            "{at} is empty"
        );
        for (before, other) in pictures[..at].iter().enumerate() {
            assert!(picture.unlike(other) > 0.02, "{at} is like {before}");
        }
    }
}

#[test]
fn each_built_in_scene_is_drawn() {
    let scenes = [
        "shapes", "part", "interior", "floor", "stress", "infinity", "negated", "curve",
    ];
    let studio = Studio::with(&[]);
    assert_all_differ(&scenes.map(|scene| studio.render(&format!("--scene {scene}"))));
}

#[test]
fn each_stage_is_drawn_with_its_cuts_tinted() {
    let leaning = "cube.obj --vrp 0.5,0.5,0.5 --vpn 1,1,2 --window 0,1.2,-0.5,0.5 --focal 2 --front 1 --back -1";
    let stages = ["world", "camera", "sheared", "canonical", "box", "viewport"];
    let studio = Studio::with(&[("cube.obj", CUBE)]);
    let pictures =
        stages.map(|stage| studio.render(&format!("{leaning} --stage {stage} --size 360x240")));
    assert_all_differ(&pictures);
    assert!(
        pictures
            .iter()
            .all(|picture| picture.find(is_cut).len() > 200)
    );
}

#[test]
fn the_observer_sees_a_ghost_and_both_views_hold_the_camera() {
    let studio = Studio::with(&[]);
    let [observer, bare, both] = ["observer", "observer --no-ghost --tint never", "both"]
        .map(|flags| studio.render(&format!("--size 480x320 --views {flags}")));
    let is_empty = |pixel: Pixel| pixel.iter().all(|&level| level < 30);
    assert!(bare.share(is_empty) > observer.share(is_empty) + 0.05);
    assert!(observer.share(is_cut) > 0.003 && bare.share(is_cut) == 0.0);
    assert!(both.unlike(&observer) > 0.1);
}

#[test]
fn a_shrunk_cuboid_leaves_its_outside_empty_and_tints_the_cut() {
    let picture = Studio::with(&[]).render("--scene interior --cuboid 0.5");
    let is_inside = |[x, y]: [usize; 2]| (60..180).contains(&x) && (40..120).contains(&y);
    assert!(picture.find(is_model).into_iter().all(is_inside));
    assert!(picture.share(is_model) > 0.15 && picture.share(is_cut) > 0.01);
}

#[test]
fn negative_w_shows_in_its_own_colour_only_with_keep() {
    let studio = Studio::with(&[]);
    for scene in ["infinity", "negated", "curve"] {
        let [discard, keep] = ["discard", "keep"]
            .map(|choice| studio.render(&format!("--scene {scene} --negative-w {choice}")));
        assert!(keep.share(is_magenta) > 0.003, "{scene}");
        assert_eq!(discard.share(is_magenta), 0.0, "{scene}");
    }
}

#[test]
fn a_negated_matrix_draws_nothing_or_the_same_section() {
    let studio = Studio::with(&[]);
    let render = |flags| studio.render(&format!("--scene part {flags}"));
    assert_eq!(render("--negate").share(is_model), 0.0);
    render("--negate --negative-w keep").assert_like(&render(""), 0.0, "negated part");
}

#[test]
fn a_section_is_capped_and_outlined() {
    let studio = Studio::with(&[("cube.obj", CUBE)]);
    let is_red = |[red, green, blue]: Pixel| red > 100 && green < red / 2 && blue < red / 2;
    let front = "cube.obj --eye 0.5,0.5,4 --ortho 2 --size 100x100";
    let red = |flags: &str| {
        studio
            .render(&format!("{front} {flags}"))
            .find(is_red)
            .len()
    };
    assert_eq!(red(""), 0);
    // The cube is 50 pixels wide, and the outline 2.
    assert!(red("--plane 0,0,-1,0.5").abs_diff(48 * 48) < 100);
    assert!(red("--box -1,-1,-1,0.5,2,0.5").abs_diff(23 * 48) < 100);
    assert!(red("--plane 0,0,-1,0.5 --no-caps").abs_diff(4 * 50 * 2) < 50);
}

#[test]
fn edges_highlights_false_colours_and_point_sizes_are_drawn() {
    let inner = "o inner\nv 0.3 0.3 0.5\nv 0.7 0.3 0.5\nv 0.7 0.7 0.5\nf 9 10 11\n";
    let nested = CUBE.replace("o cube", "o outer") + inner;
    let studio = Studio::with(&[
        ("nested.obj", &nested),
        ("dots.obj", "v 0 0 0\nv 1 1 0\np 1 2\n"),
    ]);
    let render =
        |flags: &str| studio.render(&format!("nested.obj --eye 2,2,3 --size 200x200 {flags}"));
    let (plain, middle) = (render(""), 100 * 200 + 100);
    let is_yellow = |[red, _, blue]: Pixel| red > blue.saturating_add(50);
    let is_dark = |pixel: Pixel| pixel.iter().all(|&level| level < 100);
    assert!(render("--edges").find(is_dark).len() > plain.find(is_dark).len() + 100);
    assert!(render("--highlight outer").share(is_yellow) > 0.1);
    assert!(
        render("--highlight inner").unlike(&plain) > 0.002,
        "it shows through"
    );
    assert!(
        render("--hide outer --fov 45 --near 1 --far 9").share(is_model) < plain.share(is_model)
    );
    assert_ne!(
        render("--color-by object").pixels[middle],
        plain.pixels[middle]
    );

    let heights = studio.render("nested.obj --eye 0.5,0.5,4 --ortho 1 --size 200x200 --color-by y");
    let [top, bottom] = [4, 195].map(|row| heights.pixels[row * 200 + 150]);
    assert!(
        is_yellow(top) && bottom[2] > bottom[1],
        "{top:?} {bottom:?}"
    );
    let [small, large] = [4, 12].map(|size| {
        studio
            .render(&format!("dots.obj --point-size {size}"))
            .find(is_model)
            .len()
    });
    assert!((5 * small..12 * small).contains(&large), "{small} {large}");
}
