//! These are the viewer's colours, in sRGB.

use egui::Color32;

pub const BACKGROUND: Color32 = Color32::from_rgb(24, 28, 36);
pub const OBSERVER_BACKGROUND: Color32 = Color32::from_rgb(17, 20, 26);
pub const PANEL: Color32 = Color32::from_rgb(31, 35, 44);
pub const TEXT: Color32 = Color32::from_rgb(222, 227, 235);
pub const FAINT: Color32 = Color32::from_rgb(146, 156, 172);
pub const ACCENT: Color32 = Color32::from_rgb(44, 104, 170);
pub const GOOD: Color32 = Color32::from_rgb(130, 214, 130);
pub const WARNING: Color32 = Color32::from_rgb(240, 200, 96);
pub const ERROR: Color32 = Color32::from_rgb(150, 36, 44);

pub const CUT: Color32 = Color32::from_rgb(255, 128, 24);
pub const NEGATIVE_W: Color32 = Color32::from_rgb(240, 70, 190);
pub const GHOST: Color32 = Color32::from_rgb(84, 94, 110);
pub const WIRE: Color32 = Color32::from_rgb(14, 16, 22);
pub const FRUSTUM: Color32 = Color32::from_rgb(240, 244, 250);
pub const CUBOID: Color32 = Color32::from_rgb(255, 216, 80);
pub const CAP: Color32 = Color32::from_rgb(255, 96, 72);
pub const OUTLINE: Color32 = Color32::from_rgb(40, 16, 16);
pub const OPEN_CHAIN: Color32 = Color32::from_rgb(255, 72, 56);
pub const HANDLE: Color32 = Color32::from_rgb(64, 224, 255);
pub const PICK: Color32 = Color32::from_rgb(180, 255, 64);
pub const HIGHLIGHT: Color32 = Color32::from_rgb(176, 240, 40);
pub const RULER: Color32 = Color32::from_rgb(255, 244, 150);
pub const AXES: [Color32; 3] = [
    Color32::from_rgb(235, 96, 96),
    Color32::from_rgb(120, 205, 100),
    Color32::from_rgb(100, 150, 255),
];

/// The colour map, from low to high. Its lightness rises all the way, so it reads without colour vision too.
pub const RAMP: [Color32; 5] = [
    Color32::from_rgb(84, 40, 130),
    Color32::from_rgb(62, 104, 190),
    Color32::from_rgb(36, 168, 168),
    Color32::from_rgb(124, 214, 96),
    Color32::from_rgb(254, 238, 72),
];
pub const CLASSES: [Color32; 9] = [
    Color32::from_rgb(96, 158, 232),
    Color32::from_rgb(240, 146, 72),
    Color32::from_rgb(108, 194, 108),
    Color32::from_rgb(228, 100, 104),
    Color32::from_rgb(170, 132, 224),
    Color32::from_rgb(92, 204, 200),
    Color32::from_rgb(236, 150, 196),
    Color32::from_rgb(176, 132, 100),
    Color32::from_rgb(214, 216, 222),
];

/// The colour of a class. The colours repeat when there are more classes.
pub fn class(number: usize) -> Color32 {
    CLASSES[number % CLASSES.len()]
}

/// Converts to linear RGB with straight, not premultiplied, alpha.
pub fn linear(color: Color32, alpha: f32) -> [f32; 4] {
    let [red, green, blue, _] = egui::Rgba::from(color).to_array();
    [red, green, blue, alpha]
}
