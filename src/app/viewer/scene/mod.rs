//! What the viewer shows: a model, and the same model arranged for drawing.

mod arrange;
mod builtin;
mod parts;
mod solids;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clipspace::mesh::{self, Format, Model, ReadOptions, Up};
use glam::{DMat4, DVec3, DVec4};

pub use builtin::Builtin;
pub use parts::{Image, Label, Part, Surface};

/// Where a scene comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Builtin(Builtin),
    File { path: PathBuf, outside_files: bool },
}

impl Source {
    /// Reads or builds the scene. `progress` is told the share that has been read.
    pub fn load(&self, progress: impl Fn(f32) + Send + Sync + 'static) -> anyhow::Result<Scene> {
        let (path, outside_files) = match self {
            Self::Builtin(builtin) => return builtin.build(),
            Self::File {
                path,
                outside_files,
            } => (path, *outside_files),
        };
        let options = ReadOptions::new()
            .with_standard_input("-")
            .with_outside_files(outside_files)
            .with_flattening(false);
        let loaded = mesh::read(path, &options.with_progress(progress))?;
        let bounds = Bounds::of(loaded.model.bounds());
        let mut scene = Scene::new(self.clone(), loaded.model, &[], bounds);
        scene.warnings.extend(loaded.warnings);
        match (scene.model.up, loaded.format) {
            // STL comes from CAD programs and goes to printers, where z is up.
            (Some(Up::Z), _) | (None, Some(Format::Stl)) => scene.flags.push("--up=0,0,1".into()),
            _ => {}
        }
        if scene.parts.is_empty() {
            scene
                .warnings
                .push(format!("{} holds no geometry", path.display()));
        }
        Ok(scene)
    }

    pub fn name(&self) -> String {
        match self {
            Self::Builtin(builtin) => builtin.name(),
            Self::File { path, .. } => {
                let name = path.file_name().map_or(path.as_path(), Path::new);
                name.display().to_string()
            }
        }
    }
}

/// A box with a size, round what matters in a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    fn of(boxes: impl IntoIterator<Item = [[f64; 3]; 2]>) -> Self {
        let corners = boxes.into_iter().flatten();
        let [min, max] = Self::around(corners.map(DVec3::from)).corners();
        let padding = if min == max { 1.0 } else { 0.0 };
        Self {
            min: min - padding,
            max: max + padding,
        }
    }

    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let boxes = points.into_iter().map(|point| (point, point));
        let all = boxes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (min, max) = all.unwrap_or_default();
        Self { min, max }
    }

    pub fn corners(self) -> [DVec3; 2] {
        [self.min, self.max]
    }

    pub fn center(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn radius(self) -> f64 {
        self.min.distance(self.max) / 2.0
    }
}

pub struct Scene {
    pub source: Source,
    pub model: Model,
    pub bounds: Bounds,
    /// The model, moved so that the middle of the bounds is at the origin, where `f32` is finest.
    pub parts: Vec<Arc<Part>>,
    /// Whether some vertices have a `w` other than one.
    pub is_projective: bool,
    pub about: String,
    /// The settings that the scene opens with, as on the command line.
    pub flags: Vec<String>,
    pub warnings: Vec<String>,
}

impl Scene {
    /// `weights` holds the `w` of each mesh's vertices, or nothing where they are all one.
    fn new(source: Source, model: Model, weights: &[Vec<f64>], bounds: Bounds) -> Self {
        let mut warnings = Vec::new();
        Self {
            source,
            parts: arrange::arrange(&model, weights, bounds.center(), &mut warnings),
            model,
            bounds,
            is_projective: weights.iter().any(|weights| !weights.is_empty()),
            about: String::new(),
            flags: Vec::new(),
            warnings,
        }
    }

    /// From the coordinates of the parts to the world's.
    pub fn placement(&self) -> DMat4 {
        DMat4::from_translation(self.bounds.center())
    }

    /// A plane of the world in the coordinates of the parts. It gives way by what `f32` may have moved
    /// them, so that a face that lies in it stays.
    pub fn plane_among_parts(&self, plane: DVec4) -> [f32; 4] {
        let plane = self.placement().transpose() * plane / plane.truncate().abs().max_element();
        let slack = 4.0 * f64::from(f32::EPSILON) * self.bounds.radius();
        (plane + slack * DVec4::W).as_vec4().into()
    }

    /// Arranges other geometry in the same coordinates as the parts.
    pub fn arrange(&self, model: &Model) -> Vec<Arc<Part>> {
        arrange::arrange(model, &[], self.bounds.center(), &mut Vec::new())
    }
}
