//! A scene comes from the built-in list or from a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clipspace::mesh::{self, Format, Loaded, ReadOptions, Up};

use super::{Builtin, Scene, bounds_to_frame};

#[derive(Clone, Debug, PartialEq)]
pub enum SceneSource {
    Builtin(Builtin),
    File {
        path: PathBuf,
        outside_files: bool,
        /// The contents of the model and of the files that came with it, in a browser, which has no disk.
        held: Option<Vec<(String, Arc<[u8]>)>>,
    },
}

impl SceneSource {
    /// Reads or builds the scene. `progress` is told the fraction that has been read.
    pub fn load(&self, progress: impl Fn(f32) + Send + Sync + 'static) -> anyhow::Result<Scene> {
        let (path, outside_files, held) = match self {
            Self::Builtin(builtin) => return builtin.build(),
            Self::File {
                path,
                outside_files,
                held,
            } => (path, *outside_files, held.clone()),
        };
        let options = ReadOptions::new()
            .with_outside_files(outside_files)
            .with_flattening(false)
            .with_progress(progress);
        let options = match held {
            Some(files) => options.with_files(files),
            None => options.with_standard_input("-"),
        };
        let mut scene = Scene::of_file(self, mesh::read(path, &options)?).with_parts(&[]);
        if scene.parts.is_empty() {
            let warning = format!("{} holds no geometry", path.display());
            scene.warnings.push(warning);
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

impl Scene {
    /// A scene that has no parts yet, and so cannot be shown on the GPU.
    pub fn of_file(source: &SceneSource, loaded: Loaded) -> Self {
        let bounds = bounds_to_frame(loaded.model.bounds());
        let mut scene = Self::new(source.clone(), loaded.model, bounds);
        scene.warnings = loaded.warnings;
        match (scene.model.up, loaded.format) {
            // STL comes from CAD programs and goes to printers, where z is up.
            (Some(Up::Z), _) | (None, Some(Format::Stl)) => scene.flags.push("--up=0,0,1".into()),
            (Some(Up::X), _) => scene.flags.push("--up=1,0,0".into()),
            _ => {}
        }
        scene
    }
}
