//! Output appears whole or not at all, and harms no other file.

use std::{fs, io};

use clipspace::mesh::{
    self, Encoding, FileErrorKind, FileSet, Format, WriteOptions, write_atomically,
};

use crate::samples::{png, scene};
use crate::support::*;

#[test]
fn a_failure_keeps_the_old_file_and_leaves_no_other() {
    let folder = Folder::new();
    let path = folder.put("a.txt", "old");
    let error = write_atomically(&path, |out| {
        out.write_all(&vec![0; 1 << 20])?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert_eq!(
        error.unwrap_err().kind(),
        FileErrorKind::Io(io::ErrorKind::StorageFull)
    );
    assert_eq!(
        (folder.text("a.txt"), folder.listing()),
        ("old".into(), vec!["a.txt".into()])
    );
}

#[test]
fn a_set_appears_only_when_committed() {
    let folder = Folder::new();
    for commit in [false, true] {
        let mut files = FileSet::new();
        for name in ["in.obj", "out.obj"] {
            files
                .add_model(&scene(), folder.path(name), &WriteOptions::new())
                .unwrap();
        }
        assert!(folder.listing().iter().all(|name| name.starts_with('.')));
        if commit {
            files.commit().unwrap();
        }
    }
    assert_eq!(
        folder.listing(),
        ["grain.png", "in.mtl", "in.obj", "out.mtl", "out.obj"]
    );
}

#[test]
fn a_set_that_cannot_be_completed_is_withdrawn() {
    let folder = Folder::new();
    let mut files = FileSet::new();
    files
        .add_model(&scene(), folder.path("a.obj"), &WriteOptions::new())
        .unwrap();
    folder.put("a.obj/in the way", "");
    assert_mentions(files.commit().unwrap_err(), &["a.obj"]);
    assert_eq!(folder.listing(), ["a.obj"]);
}

#[test]
fn companions_never_replace_files_of_another_origin() {
    let folder = Folder::new();
    folder.put("a.mtl", "mine");
    folder.put("grain.png", png(99));
    for _ in 0..2 {
        folder.write("a.obj", &scene());
        assert_eq!(
            folder.listing(),
            ["a-2.mtl", "a.mtl", "a.obj", "grain-2.png", "grain.png"]
        );
    }
    assert_eq!(
        (
            folder.text("a.mtl"),
            fs::read(folder.path("grain.png")).unwrap()
        ),
        ("mine".into(), png(99))
    );
    assert_mentions(
        folder.text("a.obj") + &folder.text("a-2.mtl"),
        &["mtllib a-2.mtl", "map_Kd grain-2.png"],
    );
}

#[test]
fn an_earlier_output_loses_its_library_unless_that_is_preserved() {
    let (folder, mut model) = (Folder::new(), scene());
    folder.write("a.obj", &model);
    model.materials[1].name = "second".into();
    folder.write("a.obj", &model);
    assert_eq!(folder.listing(), ["a.mtl", "a.obj", "grain.png"]);

    let input = read(folder.put("copy.obj", folder.text("a.obj")));
    model.materials[1].name = "third".into();
    mesh::write(
        &model,
        folder.path("a.obj"),
        &WriteOptions::new().with_preserved(&input.files),
    )
    .unwrap();
    assert_eq!(read(folder.path("copy.obj")).model, input.model);
    assert_eq!(read(folder.path("a.obj")).model.materials[1].name, "third");
}

#[test]
fn impossible_targets_are_refused_with_the_cause() {
    let folder = Folder::new();
    let refusal =
        |name: &str, options| mesh::write(&scene(), folder.path(name), &options).unwrap_err();
    assert_mentions(
        refusal("a.step", WriteOptions::new()),
        &["a.step", ".obj, .stl"],
    );
    assert_mentions(
        refusal("gone/a.obj", WriteOptions::new()),
        &["gone does not exist"],
    );
    let big_endian = WriteOptions::new().with_encoding(Encoding::BigEndian);
    assert_mentions(
        refusal("a.stl", big_endian),
        &["big-endian", "binary or text"],
    );
    assert!(folder.listing().is_empty());
    assert_eq!(Format::from_path("A.b.GlTf"), Some(Format::Gltf));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    use super::*;

    #[test]
    fn permissions_are_kept_or_are_those_of_any_new_file() {
        let folder = Folder::new();
        let mode = |name| {
            fs::metadata(folder.path(name))
                .unwrap()
                .permissions()
                .mode()
                & 0o777
        };
        let set_mode =
            |mode| fs::set_permissions(folder.path("old"), fs::Permissions::from_mode(mode));
        let write = |name| write_atomically(folder.path(name), |out| write!(out, "new"));
        folder.put("old", "");
        write("new").unwrap();
        assert_eq!(mode("new"), mode("old"));
        set_mode(0o640).unwrap();
        write("old").unwrap();
        assert_eq!(mode("old"), 0o640);
        set_mode(0o444).unwrap();
        assert_mentions(write("old").unwrap_err(), &["read-only"]);
    }

    #[test]
    fn a_link_stays_a_link() {
        let folder = Folder::new();
        symlink("target", folder.path("link")).unwrap();
        for contents in ["dangling", "existing"] {
            write_atomically(folder.path("link"), |out| write!(out, "{contents}")).unwrap();
            assert!(folder.path("link").is_symlink());
            assert_eq!(folder.text("target"), contents);
        }
        symlink("loop", folder.path("loop")).unwrap();
        assert!(write_atomically(folder.path("loop"), |_| Ok(())).is_err());
    }

    #[test]
    fn a_pipe_is_written_directly_with_nothing_beside_it() {
        let folder = Folder::new();
        let pipe = folder.pipe("pipe");
        let bytes = std::thread::scope(|scope| {
            let reader = scope.spawn(|| fs::read(&pipe).unwrap());
            let warnings = mesh::write(
                &scene(),
                &pipe,
                &WriteOptions::new().with_format(Format::Obj),
            );
            assert_mentions(&warnings.unwrap()[0], &["materials are left out"]);
            reader.join().unwrap()
        });
        assert_eq!(parse(Format::Obj, bytes).model.area(), 30.0);
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
        assert_eq!(folder.listing(), ["pipe"]);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn an_open_descriptor_is_appended_to() {
        use std::os::fd::AsRawFd;

        let folder = Folder::new();
        let log = fs::File::open(folder.put("log", "first ")).unwrap();
        write_atomically(format!("/dev/fd/{}", log.as_raw_fd()), |out| {
            write!(out, "second")
        })
        .unwrap();
        assert_eq!(io::read_to_string(log).unwrap(), "first second");
    }
}
