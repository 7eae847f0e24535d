//! Writes the ZIP archive around a 3MF model, by the Open Packaging Conventions.

use std::io::{self, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::DEFAULT_PATH;
use super::build_write::write_model;
use super::mesh_write::MeshWriter;
use super::xml::DECLARATION;
use crate::formats::common::atomic::buffered;
use crate::formats::common::writing::Writing;
use crate::formats::common::{FileError, Result};
use crate::models::mesh::{Mesh, Model};

const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const RELATIONS: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01";

const RELATIONS_TYPE: &str = "application/vnd.openxmlformats-package.relationships+xml";
const MODEL_TYPE: &str = "application/vnd.ms-package.3dmanufacturing-3dmodel+xml";

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    // The archive is built in memory, because its writer seeks and the target may be a pipe.
    let bytes = pack(model, writing).map_err(FileError::io)?;
    writing.main_file(|out| out.write_all(&bytes))
}

fn pack(model: &Model, writing: &mut Writing) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
    // A low level of deflate trades some size for speed.
    let options = options.compression_level(Some(2));
    zip.start_file("[Content_Types].xml", options)?;
    writeln!(zip, "{DECLARATION}")?;
    write!(zip, "<Types xmlns=\"{PACKAGE}/content-types\">")?;
    for (suffix, kind) in [
        ("rels", RELATIONS_TYPE),
        ("model", MODEL_TYPE),
        ("png", "image/png"),
        ("jpg", "image/jpeg"),
    ] {
        let attributes = format!(r#"Extension="{suffix}" ContentType="{kind}""#);
        write!(zip, "<Default {attributes}/>")?;
    }
    writeln!(zip, "</Types>")?;
    zip.start_file("_rels/.rels", options)?;
    relate(&mut zip, "3dmodel", &[DEFAULT_PATH])?;

    // A part of over 4 GiB needs ZIP64, which must be chosen before writing. As text, a mesh takes
    // less than ten times its memory.
    let is_large = model.stored_meshes().map(Mesh::memory).sum::<u64>() > u64::from(u32::MAX / 10);
    zip.start_file(&DEFAULT_PATH[1..], options.large_file(is_large))?;
    let mut images = Vec::new();
    buffered(&mut zip, |out| {
        let mut meshes = MeshWriter::new(out, &model.materials, &mut writing.warnings);
        write_model(model, &mut meshes)?;
        images = meshes.images;
        Ok(())
    })?;
    if !images.is_empty() {
        zip.start_file("3D/_rels/3dmodel.model.rels", options)?;
        let paths = Vec::from_iter(images.iter().map(|(path, _)| &**path));
        relate(&mut zip, "3dtexture", &paths)?;
    }
    // PNG and JPEG are compressed already.
    let stored = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    for (path, bytes) in images {
        zip.start_file(&path[1..], stored)?;
        zip.write_all(&bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}

/// Writes a relationships part, which lists the parts of one `kind`.
fn relate(out: &mut impl Write, kind: &str, paths: &[&str]) -> io::Result<()> {
    writeln!(out, "{DECLARATION}")?;
    write!(out, "<Relationships xmlns=\"{PACKAGE}/relationships\">")?;
    for (id, path) in paths.iter().enumerate() {
        let attributes = format!(r#"Id="rel{id}" Target="{path}" Type="{RELATIONS}/{kind}""#);
        write!(out, "<Relationship {attributes}/>")?;
    }
    writeln!(out, "</Relationships>")
}
