//! Where the views are, and what is written over them. A window and a PNG share this.

use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, StrokeKind, TextureId, pos2, vec2};
use glam::{DMat4, DVec3};

use crate::viewer::gpu::{Painter, Renderer, Sizes};
use crate::viewer::state::{Guides, Stage, State, Tint, Views};
use crate::viewer::{palette, value_help, value_name};

const CAMERA: TextureId = TextureId::User(0);
const OBSERVER: TextureId = TextureId::User(1);
/// The camera's share of the width and the height, when both views are shown.
const INSET: f32 = 0.37;
const MARGIN: f32 = 12.0;
const SMALL: FontId = FontId::proportional(13.0);

pub fn bind_views(painter: &mut Painter, renderer: &Renderer) {
    for (id, picture) in [
        (CAMERA, renderer.camera_picture()),
        (OBSERVER, renderer.observer_picture()),
    ] {
        if let Some(picture) = picture {
            painter.set_texture(id, picture);
        }
    }
}

/// The views' rectangles, on whole pixels. Both have the same shape.
#[derive(Clone, Copy)]
pub struct Layout {
    pub camera: Option<Rect>,
    pub observer: Option<Rect>,
    pixels_per_point: f32,
}

/// One of the views, as a map from the world to the screen.
#[derive(Clone, Copy)]
pub struct View {
    pub rect: Rect,
    pub is_observer: bool,
    /// To points on the screen, after a divide.
    pub to_screen: DMat4,
}

impl View {
    fn new(rect: Rect, is_observer: bool, to_clip: DMat4) -> Self {
        let (middle, half) = (rect.center(), rect.size() / 2.0);
        let viewport = DMat4::from_translation(DVec3::new(middle.x.into(), middle.y.into(), 0.0))
            * DMat4::from_scale(DVec3::new(half.x.into(), -f64::from(half.y), 1.0));
        Self {
            rect,
            is_observer,
            to_screen: viewport * to_clip,
        }
    }

    /// Where a point in front of the eye appears.
    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        let image = self.to_screen * point.extend(1.0);
        let place = pos2((image.x / image.w) as f32, (image.y / image.w) as f32);
        (image.w > 0.0 && place.is_finite()).then_some(place)
    }

    /// Where the part of a segment that is in front of the eye appears.
    pub fn project_segment(&self, [from, to]: [DVec3; 2]) -> Option<[Pos2; 2]> {
        let [a, b] = [from, to].map(|end| self.to_screen.row(3).dot(end.extend(1.0)));
        let least = a.max(b) / 200.0;
        let crossing = from.lerp(to, (least - a) / (b - a));
        let end = |end, w: f64| self.project(if w < least { crossing } else { end });
        Some([end(from, a)?, end(to, b)?]).filter(|_| least > 0.0)
    }
}

impl Layout {
    pub fn new(views: Views, area: Rect, pixels_per_point: f32) -> Self {
        let snap = |rect: Rect| {
            let [min, max] = [rect.min, rect.max].map(|corner| (corner * pixels_per_point).round());
            Rect::from_min_max(min, max.max(min + vec2(1.0, 1.0))) / pixels_per_point
        };
        let inset = Align2::RIGHT_TOP.anchor_size(
            area.right_top() + vec2(-MARGIN, MARGIN),
            area.size() * INSET,
        );
        let (camera, observer) = match views {
            Views::Camera => (Some(area), None),
            Views::Observer => (None, Some(area)),
            Views::Both => (Some(inset), Some(area)),
        };
        Self {
            camera: camera.map(snap),
            observer: observer.map(snap),
            pixels_per_point,
        }
    }

    pub fn sizes(&self) -> Sizes {
        let size = |rect: Rect| {
            [rect.width(), rect.height()].map(|side| (side * self.pixels_per_point).round() as u32)
        };
        Sizes {
            camera: self.camera.map(size),
            observer: self.observer.map(size),
            pixels_per_point: self.pixels_per_point,
        }
    }

    /// The size in pixels of the views together.
    pub fn size(&self) -> [u32; 2] {
        let sizes = self.sizes();
        sizes.observer.or(sizes.camera).unwrap_or([1, 1])
    }

    pub fn aspect(&self) -> f64 {
        let [width, height] = self.size().map(f64::from);
        width / height
    }

    /// The views from the back to the front.
    pub fn views(&self, state: &State) -> impl Iterator<Item = View> + use<> {
        let observer = self
            .observer
            .map(|rect| View::new(rect, true, state.sight().of_world));
        let camera = self
            .camera
            .map(|rect| View::new(rect, false, state.shot.rig.camera().matrix()));
        observer.into_iter().chain(camera)
    }

    /// Paints each view with its labels, and lets `decorate` add to it.
    pub fn paint(
        &self,
        painter: &egui::Painter,
        state: &State,
        mut decorate: impl FnMut(&egui::Painter, &View),
    ) {
        for view in self.views(state) {
            let within = painter.with_clip_rect(view.rect);
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            within.image(
                if view.is_observer { OBSERVER } else { CAMERA },
                view.rect,
                whole,
                Color32::WHITE,
            );
            if view.is_observer {
                let width = self
                    .camera
                    .map_or(view.rect.width(), |inset| inset.left() - view.rect.left());
                label_guides(&within, state, view.rect);
                caption(&within, state.stage, view.rect, width - 2.0 * MARGIN);
                legend(&within, state, view.rect);
            } else if self.observer.is_some() {
                painter.rect_stroke(
                    view.rect,
                    0.0,
                    Stroke::new(1.0, palette::FAINT),
                    StrokeKind::Outside,
                );
                tag(
                    &within,
                    view.rect.left_top() + vec2(8.0, 6.0),
                    Align2::LEFT_TOP,
                    "camera",
                );
            }
            decorate(&within, &view);
        }
    }
}

/// Text on a dark ground, which can be read over anything.
pub fn tag(painter: &egui::Painter, place: Pos2, align: Align2, text: &str) {
    let galley = painter.layout_no_wrap(text.to_owned(), SMALL, palette::TEXT);
    let rect = align.anchor_size(place, galley.size());
    painter.rect_filled(
        rect.expand2(vec2(4.0, 1.0)),
        3.0,
        Color32::from_black_alpha(170),
    );
    painter.galley(rect.min, galley, palette::TEXT);
}

fn label_guides(painter: &egui::Painter, state: &State, rect: Rect) {
    let view = View::new(rect, true, state.sight().of_space);
    let guides = Guides::new(state, &state.moment());
    for (point, text) in &guides.labels {
        if let Some(place) = view.project(*point) {
            tag(painter, place - vec2(0.0, 7.0), Align2::CENTER_BOTTOM, text);
        }
    }
    for (([_, tip], name), color) in guides.axes.iter().zip(["x", "y", "z"]).zip(palette::AXES) {
        if let Some(place) = view.project(*tip * 1.1) {
            painter.text(place, Align2::CENTER_CENTER, name, SMALL, color);
        }
    }
}

fn caption(painter: &egui::Painter, stage: Stage, rect: Rect, width: f32) {
    let corner = rect.left_top() + vec2(MARGIN, MARGIN);
    let title = format!("observer: {}", value_name(stage));
    let title = painter.text(
        corner,
        Align2::LEFT_TOP,
        title,
        FontId::proportional(18.0),
        Color32::WHITE,
    );
    let help = painter.layout(value_help(stage), SMALL, palette::FAINT, width);
    painter.galley(title.left_bottom() + vec2(0.0, 2.0), help, palette::FAINT);
}

fn legend(painter: &egui::Painter, state: &State, rect: Rect) {
    let shot = &state.shot;
    let has_sheet_b = shot.look.color_sheets && shot.negative_w == clipspace::NegativeW::Keep;
    let entries = [
        (shot.look.tint != Tint::Never, palette::CUT, "cut"),
        (has_sheet_b, palette::SHEET_B, "w < 0"),
        (
            !shot.look.no_ghost && state.stage != Stage::Viewport,
            palette::GHOST,
            "discarded",
        ),
        (shot.cuboid.is_some(), palette::CUBOID, "cuboid"),
    ];
    let mut place = rect.left_bottom() + vec2(MARGIN + 5.0, -MARGIN - 5.0);
    for (_, color, name) in entries.into_iter().filter(|entry| entry.0) {
        painter.rect_filled(Rect::from_center_size(place, vec2(10.0, 10.0)), 2.0, color);
        let text = painter.text(
            place + vec2(10.0, 0.0),
            Align2::LEFT_CENTER,
            name,
            SMALL,
            palette::TEXT,
        );
        place.x = text.right() + 20.0;
    }
}
