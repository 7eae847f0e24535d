//! Lays out the camera's and the observer's view. The window and PNG export share this.

use egui::{Align2, Color32, Pos2, Rect, Stroke, StrokeKind, TextureId, pos2, vec2};
use glam::{DMat4, DVec3, DVec4};

use super::overlay;
use crate::app::viewer::drawables::Drawables;
use crate::app::viewer::gpu::{Painter, Renderer, Sizes};
use crate::app::viewer::palette;
use crate::app::viewer::state::{INSET, State, Views};

const CAMERA: TextureId = TextureId::User(0);
const OBSERVER: TextureId = TextureId::User(1);
pub const MARGIN: f32 = 12.0;

pub fn bind_views(painter: &mut Painter, renderer: &Renderer) {
    if let Some(picture) = renderer.camera_picture() {
        painter.set_texture(CAMERA, picture);
    }
    if let Some(picture) = renderer.observer_picture() {
        painter.set_texture(OBSERVER, picture);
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
    /// Whether it fills the picture, and is not the inset.
    pub is_main: bool,
    /// To points on the screen, after a divide.
    pub to_screen: DMat4,
}

impl View {
    pub fn new(rect: Rect, is_observer: bool, to_clip: DMat4) -> Self {
        let (middle, half) = (rect.center(), rect.size() / 2.0);
        let viewport = DMat4::from_translation(DVec3::new(middle.x.into(), middle.y.into(), 0.0))
            * DMat4::from_scale(DVec3::new(half.x.into(), -f64::from(half.y), 1.0));
        Self {
            rect,
            is_observer,
            is_main: true,
            to_screen: viewport * to_clip,
        }
    }

    /// Where a point in front of the eye appears.
    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        self.project_homogeneous(point.extend(1.0))
    }

    fn project_homogeneous(&self, point: DVec4) -> Option<Pos2> {
        let image = self.to_screen * point;
        let place = pos2((image.x / image.w) as f32, (image.y / image.w) as f32);
        (image.w > 0.0 && place.is_finite()).then_some(place)
    }

    /// Where the part of a segment that is in front of the eye appears.
    pub fn project_segment(&self, ends: [DVec3; 2]) -> Option<[Pos2; 2]> {
        self.project_homogeneous_segment(ends.map(|end| end.extend(1.0)))
    }

    /// Projects a segment with homogeneous ends, after clipping off what is behind the eye.
    pub fn project_homogeneous_segment(&self, [from, to]: [DVec4; 2]) -> Option<[Pos2; 2]> {
        let [a, b] = [from, to].map(|end| self.to_screen.row(3).dot(end));
        // Clipping a little before w = 0 keeps the projected end finite.
        let least = a.max(b) / 200.0;
        let crossing = from.lerp(to, (least - a) / (b - a));
        let end = |end, w: f64| self.project_homogeneous(if w < least { crossing } else { end });
        Some([end(from, a)?, end(to, b)?]).filter(|_| least > 0.0)
    }
}

impl Layout {
    pub fn new(views: Views, area: Rect, pixels_per_point: f32) -> Self {
        // On whole pixels a view is shown texel for pixel. No texture may be empty.
        let snap = |rect: Rect| {
            let [min, max] = [rect.min, rect.max].map(|corner| (corner * pixels_per_point).round());
            Rect::from_min_max(min, max.max(min + vec2(1.0, 1.0))) / pixels_per_point
        };
        let inset = Align2::RIGHT_TOP.anchor_size(
            area.right_top() + vec2(-MARGIN, MARGIN),
            area.size() * INSET as f32,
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
            .map(|rect| View::new(rect, true, state.observer_matrices().world_to_clip));
        let camera = self.camera.map(|rect| View {
            is_main: self.observer.is_none(),
            ..View::new(rect, false, state.settings.rig.front_matrix())
        });
        observer.into_iter().chain(camera)
    }

    /// Paints each view with its labels, and lets `decorate` draw between the two.
    pub fn paint(
        &self,
        painter: &egui::Painter,
        drawables: &Drawables,
        state: &State,
        mut decorate: impl FnMut(&egui::Painter, &View),
    ) {
        for view in self.views(state) {
            let within = painter.with_clip_rect(view.rect);
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            let texture = if view.is_observer { OBSERVER } else { CAMERA };
            within.image(texture, view.rect, whole, Color32::WHITE);
            if !view.is_main {
                let border = Stroke::new(1.0, palette::FAINT);
                painter.rect_stroke(view.rect, 0.0, border, StrokeKind::Outside);
            }
            decorate(&within, &view);
            overlay::paint(&within, &view, drawables, state);
        }
    }
}
