//! Formats known by their content, streams, and work that must stay within bounds.

use std::fs;

use clipspace::mesh::{self, FileErrorKind, FileSet, Format, ReadOptions, Texture, TextureDecoder};

use crate::samples::scene;
use crate::support::*;

#[test]
fn every_format_is_known_by_its_content_whatever_the_name() {
    let folder = Folder::new();
    let files = VARIANTS.map(|variant| (variant.0, encode(variant, &scene())));
    for (format, bytes) in files
        .into_iter()
        .chain([(Format::ThreeMf, convert(&scene(), Format::ThreeMf).0)])
    {
        let streamed = mesh::read_from(&bytes[..], &ReadOptions::new()).unwrap();
        assert_eq!(
            (streamed.format, streamed.model.area()),
            (Some(format), 30.0)
        );
        assert_eq!(read(folder.put("download", &bytes)).format, Some(format));
        if format != Format::Obj {
            let loaded = read(folder.put("wrong.obj", &bytes));
            assert_mentions(&loaded.warnings[0], &[&format!("read as .{format}")]);
        }
    }
    let error = mesh::read(folder.put("page.html", "<html>"), &ReadOptions::new()).unwrap_err();
    assert_eq!(error.kind(), FileErrorKind::Unsupported);
    assert_mentions(
        mesh::read_from(&b""[..], &ReadOptions::new()).unwrap_err(),
        &["empty"],
    );
}

#[test]
fn a_failed_commit_puts_back_the_files_that_it_replaced() {
    let folder = Folder::new();
    folder.put("0", "old");
    let mut files = FileSet::new();
    for name in 0..2000 {
        files
            .add(folder.path(&name.to_string()), |out| write!(out, "new"))
            .unwrap();
    }
    fs::create_dir(folder.path("1999")).unwrap();
    assert_mentions(files.commit().unwrap_err(), &["1999"]);
    assert_eq!(
        (folder.listing(), folder.text("0")),
        (vec!["0".into(), "1999".into()], "old".into())
    );
}

#[test]
fn a_texture_is_refused_from_its_header_or_made_smaller() {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let image = image::GrayImage::from_pixel(64, 16, image::Luma([9]));
    image
        .write_to(&mut bytes, image::ImageFormat::Jpeg)
        .unwrap();
    let mut bytes = bytes.into_inner();
    let mut decoder = TextureDecoder::new()
        .with_largest_side(20)
        .with_memory_limit(300);
    let pixels = decoder.decode(&Texture::new("", &bytes[..])).unwrap();
    assert_eq!(
        (pixels.width, pixels.height, &pixels.rgba[..4]),
        (16, 4, &[9, 9, 9, 255][..])
    );
    assert_mentions(
        decoder.decode(&Texture::new("", &bytes[..])).unwrap_err(),
        &["memory limit"],
    );

    let frame = bytes
        .windows(2)
        .position(|marker| marker == [0xff, 0xc0])
        .unwrap();
    bytes[frame + 5..][..4].fill(0x60);
    let error = TextureDecoder::new()
        .decode(&Texture::new("", bytes))
        .unwrap_err();
    assert_mentions(error, &["24672 by 24672", "texture size limit"]);
}

/// The model of an OBJ file with one face.
fn face(outline: impl Iterator<Item = [f64; 2]>) -> mesh::Model {
    let vertices: Vec<_> = outline.map(|[x, y]| format!("v {x} {y} 0\n")).collect();
    let corners: String = (1..=vertices.len()).map(|at| format!(" {at}")).collect();
    parse(Format::Obj, format!("{}f{corners}", vertices.concat())).model
}

#[test]
fn a_face_that_crosses_itself_everywhere_becomes_a_fan() {
    let mut random = fastrand::Rng::with_seed(2);
    for (corners, height) in [(5000, 1.0), (500, 0.0)] {
        let outline = (1..corners).map(|_| [random.f64(), height * random.f64()]);
        assert_eq!(
            face(outline.chain([[0.5, 1.0]])).triangle_count(),
            corners - 2
        );
    }
}

#[test]
fn a_concave_face_of_many_corners_is_still_split_along_its_outline() {
    let comb = (0..500).flat_map(|x| [[2 * x, 9], [2 * x + 1, 9], [2 * x + 1, 1], [2 * x + 2, 1]]);
    let outline = comb.chain([[1000, 0], [0, 0]]);
    assert_eq!(
        face(outline.map(|corner| corner.map(f64::from))).area(),
        5000.0
    );
}
