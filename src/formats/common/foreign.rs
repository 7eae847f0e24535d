//! Recognises the formats that are not supported, so that the error can name the format and say how
//! to convert it.

use std::path::Path;

use super::error::quoted;
use super::{FileError, decode_text};

/// How much of a file's start holds its signature, and in STEP its schema.
const HEAD: usize = 4096;

pub(crate) struct Foreign {
    /// What a file is, with its article.
    what: &'static str,
    next_step: &'static str,
    extensions: &'static [&'static str],
    /// What its content starts with.
    signatures: &'static [&'static [u8]],
}

const IFC: Foreign = Foreign {
    what: "an IFC building model",
    next_step: "convert it with IfcOpenShell, as in `IfcConvert model.ifc model.glb`",
    extensions: &["ifc", "ifcxml", "ifczip"],
    signatures: &[],
};

const STEP: Foreign = Foreign {
    what: "a STEP file",
    next_step: "export it as STL, 3MF or glTF from a CAD program, such as FreeCAD",
    extensions: &["step", "stp", "stpz", "p21"],
    signatures: &[b"ISO-10303-21"],
};

pub(crate) const TILESET: Foreign = Foreign {
    what: "a 3D Tiles tileset",
    next_step: "open one of the .glb tiles that it lists",
    extensions: &["3tz"],
    signatures: &[],
};

pub(crate) const COMPRESSED_PLY: Foreign = Foreign {
    what: "SuperSplat's compressed PLY",
    next_step: "export it from SuperSplat as an uncompressed PLY",
    extensions: &[],
    signatures: &[],
};

/// These may be the wrapping of another format, which the file's name then tells.
const COMPRESSED: [Foreign; 5] = [
    Foreign {
        what: "a gzip file",
        next_step: "unpack it with `gunzip`, or pipe it in, as in `gunzip -c FILE | clipspace info -`",
        extensions: &["gz", "gzip", "tgz"],
        signatures: &[b"\x1f\x8b\x08"],
    },
    Foreign {
        what: "a Zstandard file",
        next_step: "unpack it with `unzstd`",
        extensions: &["zst"],
        signatures: &[b"\x28\xb5\x2f\xfd"],
    },
    Foreign {
        what: "an xz file",
        next_step: "unpack it with `unxz`",
        extensions: &["xz"],
        signatures: &[b"\xfd7zXZ\0"],
    },
    Foreign {
        what: "a bzip2 file",
        next_step: "unpack it with `bunzip2`",
        extensions: &["bz2"],
        signatures: &[b"BZh"],
    },
    Foreign {
        what: "an archive",
        next_step: "unpack it, and open the model in it",
        extensions: &["zip", "7z", "rar", "tar"],
        signatures: &[b"7z\xbc\xaf\x27\x1c", b"Rar!\x1a\x07"],
    },
];

const MODELS: [Foreign; 13] = [
    STEP,
    IFC,
    TILESET,
    Foreign {
        what: "a LAS or LAZ point cloud",
        next_step: "convert it to PLY, as in `pdal translate cloud.laz cloud.ply`",
        extensions: &["las", "laz"],
        signatures: &[b"LASF"],
    },
    Foreign {
        what: "an E57 point cloud",
        next_step: "convert it to PLY, for example with CloudCompare",
        extensions: &["e57"],
        signatures: &[b"ASTM-E57"],
    },
    Foreign {
        what: "an FBX file",
        next_step: "convert it to glTF, for example with Blender",
        extensions: &["fbx"],
        signatures: &[b"Kaydara FBX Binary", b"; FBX "],
    },
    Foreign {
        what: "a USD file",
        next_step: "convert it to glTF, for example with Blender",
        extensions: &["usd", "usda", "usdc", "usdz"],
        signatures: &[b"PXR-USDC", b"#usda "],
    },
    Foreign {
        what: "a Blender file",
        next_step: "export it from Blender as glTF",
        extensions: &["blend"],
        signatures: &[b"BLENDER-v", b"BLENDER_v", b"BLENDER17-"],
    },
    Foreign {
        what: "a COLLADA file",
        next_step: "convert it to glTF, as in `assimp export model.dae model.glb`",
        extensions: &["dae"],
        signatures: &[],
    },
    Foreign {
        what: "a CAD program's file",
        next_step: "export it from that program as STL, 3MF or glTF",
        extensions: &[
            "3dm", "dwg", "f3d", "fcstd", "iges", "igs", "rvt", "skp", "sldprt",
        ],
        signatures: &[b"3D Geometry File Format"],
    },
    Foreign {
        what: "a tile of 3D Tiles 1.0",
        next_step: "convert it to GLB with `3d-tiles-tools`",
        extensions: &["b3dm", "i3dm", "pnts", "cmpt"],
        signatures: &[b"b3dm\x01", b"i3dm\x01", b"pnts\x01", b"cmpt\x01"],
    },
    Foreign {
        what: "a file of compressed Gaussian splats",
        next_step: "convert it to an uncompressed PLY, for example with SuperSplat",
        extensions: &["ksplat", "sog", "splat", "spz"],
        signatures: &[],
    },
    Foreign {
        what: "G-code",
        next_step: "open the model that it was sliced from",
        extensions: &["gcode", "bgcode"],
        signatures: &[b"GCDE"],
    },
];

impl Foreign {
    pub fn error(&self) -> FileError {
        let (what, next_step) = (self.what, self.next_step);
        FileError::unsupported(format!(
            "this is {what}, which is not supported: {next_step}"
        ))
    }

    /// The format of a file that begins with `start`, and may have a `name`.
    pub fn by_content(start: &[u8], name: Option<&Path>) -> Option<&'static Self> {
        let head = &start[..start.len().min(HEAD)];
        let text = decode_text(head);
        let is_signed = |format: &&Self| {
            // A text signature may come after a byte-order mark or white space.
            let heads = [head, text.trim_start().as_bytes()];
            (format.signatures.iter()).any(|mark| heads.iter().any(|head| head.starts_with(mark)))
        };
        // Some formats, such as SPZ, are compressed files, and only the extension tells which.
        if let Some(wrapping) = COMPRESSED.iter().find(is_signed) {
            return name
                .and_then(|name| named(&MODELS, name))
                .or(Some(wrapping));
        }
        let found = MODELS.iter().find(is_signed)?;
        // IFC is written in STEP's syntax, with a schema of its own.
        let schema = text.split_once("FILE_SCHEMA").map(|(_, rest)| rest);
        let schema = schema.and_then(|rest| rest.split('\'').nth(1));
        let is_ifc = found.what == STEP.what && schema.is_some_and(|name| name.starts_with("IFC"));
        Some(if is_ifc { &IFC } else { found })
    }

    pub fn by_name(name: &Path) -> Option<&'static Self> {
        named(&MODELS, name).or_else(|| named(&COMPRESSED, name))
    }
}

fn named(formats: &'static [Foreign], name: &Path) -> Option<&'static Foreign> {
    let extension = name.extension()?;
    let is_it = |known: &&str| extension.eq_ignore_ascii_case(known);
    formats
        .iter()
        .find(|format| format.extensions.iter().any(is_it))
}

/// The error for a ZIP file that has these `members` and no 3MF model.
pub(crate) fn zip_error(members: &[String], is_model: fn(&str) -> bool) -> FileError {
    // macOS adds a resource fork of the same name for each file.
    let members = || members.iter().filter(|name| !name.starts_with("__MACOSX/"));
    let foreign = |name: &String| named(&MODELS, name.as_ref());
    let cause = if members().any(|name| name.eq_ignore_ascii_case("tileset.json")) {
        return TILESET.error();
    } else if let Some(model) = members().find(|name| is_model(name)) {
        let model = quoted(model);
        format!("this ZIP archive has no 3MF model, but holds {model}: unzip it, and open that")
    } else if let Some(found) = members().find_map(foreign) {
        let (what, next_step) = (found.what, found.next_step);
        format!("this ZIP archive holds {what}, which is not supported: {next_step}")
    } else {
        "this ZIP archive has no 3MF model, and no other model that is supported".into()
    };
    FileError::unsupported(cause)
}
