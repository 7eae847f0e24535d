//! A model can bring in only the files of its own folder.

use std::path::{Path, PathBuf};

use clipspace::mesh::{self, FileErrorKind, Loaded, ReadOptions};
use serde_json::json;

use crate::samples::png;
use crate::support::*;

/// An OBJ in `model/` whose material names this texture.
fn textured(folder: &Folder, texture: &str) -> PathBuf {
    folder.put("model/a.mtl", format!("newmtl a\nmap_Kd {texture}"));
    folder.put("model/a.obj", "mtllib a.mtl\nusemtl a\nv 0 0 0\np 1")
}

/// A glTF file in `model/` whose one point is in this buffer.
fn buffered(folder: &Folder, uri: &str) -> PathBuf {
    let file = json!({
        "asset": {"version": "2.0"},
        "buffers": [{"uri": uri, "byteLength": 12}],
        "bufferViews": [{"buffer": 0, "byteLength": 12}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 1, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 0}]}],
    });
    folder.put("model/a.gltf", file.to_string())
}

fn read_anywhere(path: &Path) -> Result<Loaded, mesh::FileError> {
    mesh::read(path, &ReadOptions::new().with_outside_files(true))
}

fn has_texture(loaded: &Loaded) -> bool {
    loaded.model.materials[0].base_color_texture.is_some()
}

#[test]
fn a_file_outside_the_folder_needs_the_option() {
    let folder = Folder::new();
    let private = folder.put("model-private/photo.png", png(1));
    let mut names = vec![
        "../model-private/photo.png".to_owned(),
        "..\\MODEL-private\\photo.png".to_owned(),
        private.display().to_string(),
    ];
    #[cfg(unix)]
    {
        folder.put("model/keep", "");
        std::os::unix::fs::symlink(&private, folder.path("model/link.png")).unwrap();
        std::os::unix::fs::symlink("../model-private", folder.path("model/maps")).unwrap();
        names.extend(["link.png", "maps/photo.png"].map(String::from));
        names.push(format!("file://{}", private.display()));
    }
    for name in names {
        let path = textured(&folder, &name);
        assert!(!has_texture(&read(&path)), "{name}");
        assert_mentions(&read(&path).warnings[0], &["outside the model's folder"]);
        assert!(has_texture(&read_anywhere(&path).unwrap()), "{name}");

        let path = buffered(&folder, &name.replace("..", "%2e%2e"));
        let error = mesh::read(&path, &ReadOptions::new()).unwrap_err();
        assert_eq!(
            (error.kind(), error.place()),
            (FileErrorKind::Forbidden, Some("buffers[0]"))
        );
        assert_eq!(read_anywhere(&path).unwrap().model.meshes[0].points, [0]);
    }
}

#[test]
fn a_url_is_refused_even_with_the_option() {
    let folder = Folder::new();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let host = listener.local_addr().unwrap();
    for name in [
        format!("http://{host}/a"),
        format!("//{host}/a"),
        format!("file://{host}/a"),
    ] {
        let loaded = read_anywhere(&textured(&folder, &name)).unwrap();
        assert_mentions(&loaded.warnings[0], &["network"]);
        assert_mentions(
            read_anywhere(&buffered(&folder, &name)).unwrap_err(),
            &["a.gltf", "network"],
        );
    }
    assert!(listener.accept().is_err());
}

#[test]
fn names_are_unescaped_and_may_lead_into_subfolders() {
    let folder = Folder::new();
    folder.put("model/data/my größe.bin", [0; 12]);
    for uri in [
        "data/my%20gr%C3%B6%C3%9Fe.bin",
        "./data/../data/my größe.bin",
    ] {
        assert_eq!(read(buffered(&folder, uri)).files.len(), 1);
    }
}

#[test]
fn only_an_image_can_be_a_texture() {
    let folder = Folder::new();
    folder.put(
        "model/notes.txt",
        "private notes, long enough for any header",
    );
    let loaded = read(textured(&folder, "notes.txt"));
    assert!(!has_texture(&loaded));
    assert_mentions(&loaded.warnings[0], &["not an image"]);
}

#[cfg(unix)]
#[test]
fn a_pipe_that_a_model_refers_to_is_not_read() {
    let folder = Folder::new();
    let model = textured(&folder, "pipe.stl");
    folder.pipe("model/pipe.stl");
    assert_mentions(&read(model).warnings[0], &["not a regular file"]);
    for path in [buffered(&folder, "pipe.stl"), "/dev/null".into()] {
        assert_mentions(read_anywhere(&path).unwrap_err(), &["not a regular file"]);
    }
}

#[test]
fn files_in_memory_take_the_place_of_the_disk() {
    let held = |files: &[(&str, &str)]| {
        let files = files
            .iter()
            .map(|(name, text)| (name.to_string(), text.as_bytes().into()));
        clipspace::mesh::read(
            "part.obj",
            &clipspace::mesh::ReadOptions::new().with_files(files),
        )
    };
    let model = (
        "Part.OBJ",
        "mtllib C:\\art\\red.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
    );
    let loaded = held(&[model, ("RED.mtl", "newmtl red\nKd 1 0 0\n")]).unwrap();
    assert_eq!(
        (loaded.model.materials[0].base_color, loaded.warnings),
        ([1.0, 0.0, 0.0, 1.0], vec![])
    );
    assert!(held(&[model]).unwrap().warnings[0].contains("not among the files"));
    assert!(held(&[]).unwrap_err().to_string().contains("part.obj"));
}
