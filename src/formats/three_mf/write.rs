//! Writing the ZIP file around a 3MF model.

use std::io::{self, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::USUAL_PATH;
use super::build_write::write_model;
use super::mesh_write::MeshWriter;
use super::xml::DECLARATION;
use crate::formats::common::atomic::buffered;
use crate::formats::common::writing::Writing;
use crate::formats::common::{FileError, Result};
use crate::models::mesh::{Mesh, Model};

const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const RELATIONS: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01";

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let bytes = pack(model, writing).map_err(FileError::io)?;
    writing.main_file(|out| out.write_all(&bytes))
}

fn pack(model: &Model, writing: &mut Writing) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
    let options = options.compression_level(Some(2));
    zip.start_file("[Content_Types].xml", options)?;
    write!(
        zip,
        "{DECLARATION}\n<Types xmlns=\"{PACKAGE}/content-types\">"
    )?;
    for (extension, kind) in [
        (
            "rels",
            "application/vnd.openxmlformats-package.relationships+xml",
        ),
        (
            "model",
            "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
        ),
        ("png", "image/png"),
        ("jpg", "image/jpeg"),
    ] {
        write!(
            zip,
            r#"<Default Extension="{extension}" ContentType="{kind}"/>"#
        )?;
    }
    writeln!(zip, "</Types>")?;
    zip.start_file("_rels/.rels", options)?;
    relate(&mut zip, "3dmodel", [USUAL_PATH].into_iter())?;

    // As text, a mesh takes less than ten times its memory.
    let is_large = model.stored_meshes().map(Mesh::memory).sum::<u64>() > u64::from(u32::MAX / 10);
    zip.start_file(&USUAL_PATH[1..], options.large_file(is_large))?;
    let mut images = Vec::new();
    buffered(&mut zip, |out| {
        let mut meshes = MeshWriter::new(out, &model.materials, &mut writing.warnings);
        write_model(model, &mut meshes)?;
        images = meshes.images;
        Ok(())
    })?;
    if !images.is_empty() {
        zip.start_file("3D/_rels/3dmodel.model.rels", options)?;
        relate(
            &mut zip,
            "3dtexture",
            images.iter().map(|(path, _)| &**path),
        )?;
    }
    for (path, bytes) in images {
        zip.start_file(
            &path[1..],
            SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored),
        )?;
        zip.write_all(&bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}

fn relate<'a>(
    out: &mut impl Write,
    kind: &str,
    paths: impl Iterator<Item = &'a str>,
) -> io::Result<()> {
    write!(
        out,
        "{DECLARATION}\n<Relationships xmlns=\"{PACKAGE}/relationships\">"
    )?;
    for (id, path) in paths.enumerate() {
        write!(
            out,
            r#"<Relationship Id="rel{id}" Target="{path}" Type="{RELATIONS}/{kind}"/>"#
        )?;
    }
    writeln!(out, "</Relationships>")
}
