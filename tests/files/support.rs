//! Short ways to read, write and measure a model.

use std::fs;
use std::path::{Path, PathBuf};

use clipspace::glam::DVec3;
use clipspace::mesh::{
    self, Encoding, FileError, Format, Loaded, Model, ReadOptions, WriteOptions,
};

/// Every kind of file that can be written.
pub const VARIANTS: [(Format, Encoding); 8] = [
    (Format::Obj, Encoding::Text),
    (Format::Stl, Encoding::Text),
    (Format::Stl, Encoding::Binary),
    (Format::Ply, Encoding::Text),
    (Format::Ply, Encoding::Binary),
    (Format::Ply, Encoding::BigEndian),
    (Format::Gltf, Encoding::Text),
    (Format::Glb, Encoding::Binary),
];

pub fn try_parse(format: Format, bytes: impl AsRef<[u8]>) -> Result<Loaded, FileError> {
    mesh::read_bytes(bytes.as_ref(), format, &ReadOptions::new())
}

#[track_caller]
pub fn parse(format: Format, bytes: impl AsRef<[u8]>) -> Loaded {
    try_parse(format, bytes).unwrap()
}

/// Reads with no flattening.
#[track_caller]
pub fn whole(format: Format, bytes: impl AsRef<[u8]>) -> Loaded {
    let options = ReadOptions::new().with_flattening(false);
    mesh::read_bytes(bytes.as_ref(), format, &options).unwrap()
}

/// The bytes of a model in a format, and the warnings.
#[track_caller]
pub fn convert(model: &Model, format: Format) -> (Vec<u8>, Vec<String>) {
    let mut bytes = Vec::new();
    let warnings = mesh::write_to(model, &mut bytes, format, &WriteOptions::new()).unwrap();
    (bytes, warnings)
}

#[track_caller]
pub fn read(path: impl AsRef<Path>) -> Loaded {
    mesh::read(path, &ReadOptions::new()).unwrap()
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "`{part}` is not in: {message}");
    }
}

#[track_caller]
pub fn assert_refused(format: Format, bytes: impl AsRef<[u8]>, parts: &[&str]) {
    assert_mentions(try_parse(format, bytes).unwrap_err(), parts);
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, relative: f64) {
    let tolerance = relative * expected.abs();
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

/// The positions of each triangle's corners, in order.
pub fn soup(model: &Model) -> Vec<[[f64; 3]; 3]> {
    let meshes = model.meshes.iter();
    meshes
        .flat_map(|mesh| (mesh.triangles.iter()).map(|t| t.map(|at| mesh.positions[at as usize])))
        .collect()
}

/// Positive where the triangles face outwards.
pub fn volume(model: &Model) -> f64 {
    let origin = DVec3::from(model.bounds().unwrap()[0]);
    let corners = soup(model)
        .into_iter()
        .map(|t| t.map(|p| DVec3::from(p) - origin));
    corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

pub fn names(model: &Model) -> Vec<&str> {
    model.meshes.iter().map(|mesh| &*mesh.name).collect()
}

/// A temporary folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    #[cfg(unix)]
    pub fn pipe(&self, name: &str) -> PathBuf {
        let status = std::process::Command::new("mkfifo")
            .arg(self.path(name))
            .status();
        assert!(status.unwrap().success());
        self.path(name)
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|e| e.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Writes with the default options, and returns the warnings.
    #[track_caller]
    pub fn write(&self, name: &str, model: &Model) -> Vec<String> {
        mesh::write(model, self.path(name), &WriteOptions::new()).unwrap()
    }

    #[track_caller]
    pub fn write_as(&self, (format, encoding): (Format, Encoding), model: &Model) -> PathBuf {
        let path = self.path(&format!("model.{format}"));
        mesh::write(model, &path, &WriteOptions::new().with_encoding(encoding)).unwrap();
        path
    }
}

pub fn encode(variant: (Format, Encoding), model: &Model) -> Vec<u8> {
    fs::read(Folder::new().write_as(variant, model)).unwrap()
}

#[track_caller]
pub fn round_trip(variant: (Format, Encoding), model: &Model) -> Model {
    let folder = Folder::new();
    let loaded = read(folder.write_as(variant, model));
    assert_eq!(loaded.warnings, [""; 0], "{variant:?}");
    loaded.model
}
