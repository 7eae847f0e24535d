//! Depth of field, measured on the edge of a card.

use super::Studio;

const APERTURE: f64 = 0.3;
const FOCUS: f64 = 10.0;
const FOV_DEGREES: f64 = 4.0;
const HEIGHT: usize = 48;
const WIDTH: usize = 64;

/// The diameter in pixels of the disc that blurs an edge at `distance`.
fn measured_blur(distance: f64) -> f64 {
    let z = -distance;
    let card = format!("v 0 -9 {z}\nv 9 -9 {z}\nv 9 9 {z}\nv 0 9 {z}\nf 1 2 3 4\n");
    let picture = Studio::with(&[("card.obj", &card)]).render(&format!(
        "card.obj --eye 0,0,0 --target 0,0,-1 --near 1 --far 100 --fov {FOV_DEGREES} \
         --size {WIDTH}x{HEIGHT} --aperture {APERTURE} --focus {FOCUS}"
    ));
    let light = |x| ((f64::from(picture.at([x, HEIGHT / 2])[1]) / 255.0 + 0.055) / 1.055).powf(2.4);
    let (dark, bright) = (light(0), light(WIDTH - 1));
    assert!(bright > dark + 0.2);
    // The rise across the edge is the disc seen from its side, whose variance is diameter² / 16.
    let stage_space = |x: usize| {
        let cover = (light(x) - dark) / (bright - dark);
        let offset = x as f64 + 0.5 - WIDTH as f64 / 2.0;
        let spilt = if offset < 0.0 { cover } else { 1.0 - cover };
        if spilt > 0.02 {
            2.0 * offset.abs() * spilt
        } else {
            0.0
        }
    };
    4.0 * (0..WIDTH).map(stage_space).sum::<f64>().sqrt()
}

/// The same from `1/u + 1/v = 1/f`. The focal length cancels out.
fn lens_law(distance: f64) -> f64 {
    let image = |object: f64| 1.0 / (1.0 / 0.5 - 1.0 / object);
    let (sensor, sharp) = (image(FOCUS), image(distance));
    let pixel = 2.0 * sensor * (FOV_DEGREES / 2.0).to_radians().tan() / HEIGHT as f64;
    APERTURE * (sharp - sensor).abs() / sharp / pixel
}

#[test]
fn the_plane_of_focus_stays_sharp() {
    assert_eq!(measured_blur(FOCUS), 0.0);
}

#[test]
fn blur_has_the_size_that_the_lens_law_gives() {
    for distance in [4.0, 7.0, 40.0] {
        let (found, expected) = (measured_blur(distance), lens_law(distance));
        assert!(
            (found / expected - 1.0).abs() < 0.06,
            "{distance}: {found}, not {expected}"
        );
    }
}
