//! Exports what the viewer shows as a mesh, a section's outline or a hidden-line drawing.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clipspace::camera::frustum_planes;
use clipspace::drawing::{Drafter, Drawing, Line, LineKind};
use clipspace::mesh::{Format, Mesh, Model, Precision, WriteOptions};
use clipspace::section::{Cutter, Region, Side};
use clipspace::{Cull, NegativeW, Topology};
use glam::{DVec3, DVec4, Vec4};

use super::scene::Scene;
use super::state::{Section, Settings};
use crate::app::paper::{IN_THE_PANEL, page_warning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Picture,
    Mesh,
    /// The outline of the section, or the view as lines.
    Drawing,
}

/// Each extension, and what a file with it holds.
pub fn formats() -> impl Iterator<Item = (&'static str, Kind)> {
    let meshes = Format::ALL.iter().map(|format| (format.name(), Kind::Mesh));
    let drawings = ["svg", "dxf", "json"].map(|extension| (extension, Kind::Drawing));
    [PICTURE].into_iter().chain(meshes).chain(drawings)
}

const PICTURE: (&str, Kind) = ("png", Kind::Picture);

pub const DEFAULT_NAME: &str = "clipspace";
pub const UNBOUNDED: &str = "this scene runs through infinity, so it has no line drawing";

/// The contents of an export, ready to be written or downloaded.
pub enum ExportData {
    Model(Box<Model>, WriteOptions),
    Bytes(Vec<u8>),
    /// A drawing's text, and its warnings.
    Drawing(String, Vec<String>),
}

impl ExportData {
    /// Writes it whole or not at all, and gives the warnings.
    #[cfg(not(target_family = "wasm"))]
    pub fn write(&self, path: &Path) -> anyhow::Result<Vec<String>> {
        use clipspace::mesh::{write, write_atomically};
        Ok(match self {
            Self::Model(model, options) => write(model, path, options)?,
            Self::Bytes(bytes) => {
                write_atomically(path, |file| file.write_all(bytes)).map(|()| vec![])?
            }
            Self::Drawing(text, warnings) => {
                write_atomically(path, |file| file.write_all(text.as_bytes()))?;
                warnings.clone()
            }
        })
    }
}

/// What the user has chosen to export.
#[derive(Clone, Debug)]
pub struct Export {
    /// The file's name. An extension that is typed here overrules `format`.
    pub name: String,
    pub format: (&'static str, Kind),
    /// Whether a mesh is only what the camera keeps.
    pub in_view: bool,
    /// Whether a drawing is the whole view, even where there is a section to outline.
    pub whole_view: bool,
    pub dashes_hidden_lines: bool,
    /// A drawing's scale. Without one, an outline is true to size and a view fits a page.
    pub scale: Option<f64>,
}

impl Default for Export {
    fn default() -> Self {
        Self {
            name: String::new(),
            format: PICTURE,
            in_view: false,
            whole_view: false,
            dashes_hidden_lines: false,
            scale: None,
        }
    }
}

impl Export {
    fn typed_format(&self) -> Option<(&'static str, Kind)> {
        let typed = Path::new(self.name.trim()).extension()?;
        formats().find(|(extension, _)| typed.eq_ignore_ascii_case(extension))
    }

    pub fn format(&self) -> (&'static str, Kind) {
        self.typed_format().unwrap_or(self.format)
    }

    pub fn choose(&mut self, format: (&'static str, Kind)) {
        if let Some((typed, _)) = self.typed_format() {
            let name = self.name.trim();
            self.name = name[..name.len() - typed.len() - 1].to_owned();
        }
        self.format = format;
    }

    pub fn kind(&self) -> Kind {
        self.format().1
    }

    pub fn path(&self) -> PathBuf {
        match (self.name.trim(), self.typed_format()) {
            ("", _) => format!("{DEFAULT_NAME}.{}", self.format.0).into(),
            (name, Some(_)) => typed_path(name),
            (name, None) => typed_path(&format!("{name}.{}", self.format.0)),
        }
    }

    /// Whether the user has the choice between the section's outline and the view.
    pub fn may_be_outline(&self, section: &Section) -> bool {
        self.kind() == Kind::Drawing && self.format().0 != "json" && !section.is_empty()
    }

    /// Whether it is a hidden-line drawing.
    pub fn is_view(&self, section: &Section) -> bool {
        self.kind() == Kind::Drawing && (self.whole_view || !self.may_be_outline(section))
    }

    /// Whether it is a drawing on paper whose lengths are in proportion to the model's.
    pub fn may_have_scale(&self, settings: &Settings) -> bool {
        let is_perspective = self.is_view(&settings.section) && !settings.rig.is_parallel();
        self.kind() == Kind::Drawing && self.format().0 != "json" && !is_perspective
    }

    pub fn scale_for(&self, settings: &Settings) -> Option<f64> {
        self.scale.filter(|_| self.may_have_scale(settings))
    }

    pub fn has_caps(&self, section: &Section) -> bool {
        !section.is_empty() && (!section.open || self.kind() == Kind::Drawing)
    }

    pub fn is_cut_to_view(&self) -> bool {
        self.in_view && self.kind() == Kind::Mesh
    }

    /// Describes what the file will hold, for the message that follows an export.
    pub fn contents(&self, settings: &Settings) -> String {
        let what = match (self.kind(), self.in_view, settings.section.is_empty()) {
            (Kind::Picture, ..) => return "the views".into(),
            (Kind::Drawing, ..) if self.is_view(&settings.section) => "the view as lines",
            (Kind::Drawing, ..) => "the section's outline",
            (Kind::Mesh, true, _) => "only what the camera keeps",
            (Kind::Mesh, false, true) if settings.hidden.is_empty() => "the whole model",
            (Kind::Mesh, false, true) => "the model",
            (Kind::Mesh, false, false) => "all that the section keeps",
        };
        match settings.hidden.len() {
            0 => what.into(),
            1 => format!("{what}, without the hidden object,"),
            count => format!("{what}, without the {count} hidden objects,"),
        }
    }

    /// Makes the mesh or the drawing from the objects that are not hidden.
    pub fn cut(&self, scene: &Scene, settings: &Settings) -> anyhow::Result<ExportData> {
        let cutter = Cutter::default().with_caps(self.has_caps(&settings.section));
        let mut shown = scene.model_without(&settings.hidden);
        if settings.unit_of(scene) != shown.unit {
            shown.to_mut().unit = settings.unit;
        }
        if self.is_view(&settings.section) {
            ensure!(!scene.is_projective, UNBOUNDED);
            return self.view(&shown, settings);
        }
        if self.kind() == Kind::Drawing {
            return self.outline(cutter, &shown, settings);
        }
        // The cut is made in the output's precision, so that rounding on writing cannot spoil the caps.
        let options = WriteOptions::new();
        let precision = options.precision_for(self.path(), &shown)?;
        // The cutter works in 3D and knows no `w`, so a projective scene goes through the clipper. A negated
        // matrix gives all of an ordinary scene w < 0, and then nothing is kept.
        let model = if self.in_view && scene.is_projective {
            clipped_parts(scene, settings)?
        } else if self.in_view && settings.negate && settings.negative_w == NegativeW::Discard {
            Model::default()
        } else {
            ensure!(
                !scene.is_projective,
                "this scene is unbounded: export only what the camera keeps"
            );
            let mut sides = frustum_sides(settings)?
                .into_iter()
                .filter(|_| self.in_view);
            let region = sides.try_fold(settings.section.region()?, Region::with_plane)?;
            let mut cutter = cutter.with_precision(precision);
            cutter.cut(&shown, &region)?.model(Side::Inside)
        };
        ensure!(
            !model.stored_meshes().all(Mesh::is_empty),
            "nothing is shown, so there is nothing to export"
        );
        Ok(ExportData::Model(
            Box::new(model),
            options.with_precision(precision),
        ))
    }

    fn view(&self, model: &Model, settings: &Settings) -> anyhow::Result<ExportData> {
        let mut drafter = Drafter::new()
            .with_hidden_lines(self.dashes_hidden_lines)
            .with_section(settings.section.region()?)
            .with_caps(!settings.section.open);
        if let Some(degrees) = settings.look.edges {
            drafter = drafter.with_crease_angle(degrees.to_radians());
        }
        let mut drawing = drafter.draw(model, settings.camera())?;
        drawing.scale = self.scale_for(settings);
        ensure!(
            !drawing.lines.is_empty(),
            "no line is in view, so there is nothing to export"
        );
        let mut warnings = drawing_warnings(&drawing, model);
        let text = match self.format().0 {
            "dxf" => drawing.to_dxf(),
            "json" => drawing.to_json(),
            _ => {
                let size = drawing.svg_size();
                warnings.extend(page_warning(size, model.unit, drawing.scale, IN_THE_PANEL));
                drawing.to_svg()
            }
        };
        Ok(ExportData::Drawing(text, warnings))
    }

    fn outline(
        &self,
        cutter: Cutter,
        model: &Model,
        settings: &Settings,
    ) -> anyhow::Result<ExportData> {
        let mut cutter = cutter.with_precision(Precision::of(model));
        let mut outline = cutter.cut(model, &settings.section.region()?)?.outline();
        (outline.scale, outline.dxf_scale) = (self.scale, self.scale);
        // The file may name no up axis, and the drawing should be oriented as the screen is.
        outline.up = Some(settings.up());
        ensure!(
            !(outline.contours.is_empty() && outline.scatters.is_empty()),
            "there is no outline to export: put a section plane or box through the model"
        );
        let (text, size) = match self.format().0 {
            "dxf" => (outline.to_dxf(), None),
            _ => (outline.to_svg(), outline.svg_size()),
        };
        let warning =
            size.and_then(|size| page_warning(size, model.unit, self.scale, IN_THE_PANEL));
        Ok(ExportData::Drawing(text, warning.into_iter().collect()))
    }
}

/// Warns of what is in the model but missing from its hidden-line drawing.
pub fn drawing_warnings(drawing: &Drawing, model: &Model) -> Vec<String> {
    let is_gap = |line: &&Line| line.kind == LineKind::Gap;
    let mut warnings = Vec::new();
    let mut warn = |count: usize, what: &str| {
        if count > 0 {
            warnings.push(format!("{what} ({count})"));
        }
    };
    let skipped = "triangles or lines were skipped for a NaN, an infinity or an index out of range";
    warn(drawing.skipped, skipped);
    let points = model.total(|mesh| mesh.points.len());
    warn(points, "points are not drawn: a line drawing has none");
    let open = "curves of the section do not close, and have no cap";
    warn(drawing.open_chains.len(), open);
    let gaps = "gaps wider than a crack were closed in the section, and are marked";
    warn(drawing.lines.iter().filter(is_gap).count(), gaps);
    warnings
}

/// Cleans up a typed or pasted path, since no shell has removed its quotes or expanded `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let in_home = text.strip_prefix("~/").zip(std::env::home_dir());
    in_home.map_or(text.into(), |(rest, home)| home.join(rest))
}

/// Returns `path` if it is free, and otherwise the first free numbered name, so that no file is replaced.
pub fn unused_path(path: &Path) -> PathBuf {
    let mut candidate = path.to_owned();
    let mut number = 1;
    // Unlike `exists`, this also sees a symbolic link whose target is missing.
    while candidate.symlink_metadata().is_ok() {
        number += 1;
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        candidate = path.with_file_name(name);
        candidate.add_extension(path.extension().unwrap_or_default());
    }
    candidate
}

/// The planes of the frustum and the cuboid, in world space.
pub fn frustum_sides(settings: &Settings) -> anyhow::Result<Vec<[f64; 4]>> {
    let camera = settings.camera();
    let mut planes: Vec<_> = match settings.cuboid {
        None => frustum_planes(camera.matrix(), camera.depth()),
        Some(_) => {
            // Planes go from clip space to the world by the transpose of the matrix.
            let to_world = |plane| camera.matrix().transpose() * Vec4::from(plane).as_dvec4();
            settings.frustum()?.planes().map(to_world).collect()
        }
    };
    // A plane at infinity has no normal, and cuts nothing.
    planes.retain(|plane| plane.truncate() != DVec3::ZERO);
    Ok(planes.iter().map(DVec4::to_array).collect())
}

/// Clips the scene in clip space, with either sign of `w`, and returns what is left in world space.
fn clipped_parts(scene: &Scene, settings: &Settings) -> anyhow::Result<Model> {
    let camera = settings.camera();
    // A mesh is seen from all sides, so it keeps the faces that the camera culls.
    let matrix = settings.matrix(camera);
    let volume = settings.volume(camera)?.with_cull(Cull::None);
    let mut model = Model::default();
    for part in &scene.parts {
        let mut mesh = Mesh::default();
        scene.for_each_piece(part, &settings.hidden, (matrix, &volume), |piece| {
            let corners = piece.corners();
            let points: Vec<_> = corners.iter().map(|at| at.truncate() / at.w).collect();
            if !points.iter().all(|point| point.is_finite()) {
                return;
            }
            let first = mesh.positions.len() as u32;
            mesh.positions.extend(points.iter().map(DVec3::to_array));
            mesh.colors.resize(mesh.positions.len(), piece.color());
            match part.topology {
                Topology::Points => mesh.points.push(first),
                Topology::Lines => mesh.lines.push([first, first + 1]),
                _ => mesh.triangles.push([first, first + 1, first + 2]),
            }
        })?;
        model.meshes.push(mesh);
    }
    Ok(model)
}
