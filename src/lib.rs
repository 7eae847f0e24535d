//! Exact, crack-free clipping in homogeneous coordinates, on wgpu and on the CPU.
//!
//! Hardware clips too, but hands nothing back. This crate gives you the clipped triangles, lines and
//! points as data, as exact arithmetic gives them, rounded once: the same bytes on every driver and on
//! the CPU, for every finite input.
//!
//! ```
//! use clipspace::camera::LookAt;
//! use clipspace::glam::DVec3;
//! use clipspace::{Backend, Clipper, Input};
//!
//! // A floor that passes under the eye, and on behind it.
//! let floor = [[-50.0, 0.0, 50.0], [50.0, 0.0, 50.0], [0.0, 0.0, -50.0]];
//! let camera = LookAt::new(DVec3::new(0.0, 1.7, 0.0), DVec3::NEG_Z * 9.0, DVec3::Y).camera()?;
//! let input = Input::triangles(&floor).with_matrix(camera.clip_matrix());
//!
//! let clipped = Clipper::new(Backend::Cpu)?.clip(&input, &camera.volume())?;
//! assert_eq!(clipped.counts().cut, 1);
//! for triangle in clipped.primitives(&input) {
//!     assert!(triangle.positions.iter().all(|&[x, _, _, w]| x.abs() <= w));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start at |
//! | --- | --- |
//! | Clip slices and get vectors back | [`Clipper`], [`Input`], [`Volume`] |
//! | Clip thousands of instances at once | [`Input::with_scene`], [`gpu::SceneTables`] |
//! | Reorder meshes so that more is culled | [`Clustered`] |
//! | Clip your own buffers, in your own encoder | [`gpu`] |
//! | Draw the result with no readback | [`render`] |
//! | Build view and projection matrices | [`camera`] |
//! | Cut a model, cap the cut and draw its outline | [`section`], [`mesh`] |
//! | Draw a view of a model as lines, without the hidden ones | [`drawing`] |
//! | Clip concave polygons | [`polygon`] |
//! | Follow the textbook algorithms step by step | [`classic`] |
//! | Compare a result with exact arithmetic | [`check()`] |
//!
//! # Conventions
//!
//! - Vectors are columns, space is right-handed, and a camera looks down its own -z.
//! - Clipping is in `f32`. Cameras, models and the classic algorithms are in `f64`.
//! - A plane `[a, b, c, d]` keeps `ax + by + cz + dw >= 0`. On a plane is inside.
//! - Subnormals count as zero. A primitive with a NaN, an infinity or an index out of range is
//!   skipped and counted. Anything else that is wrong is a typed error.
//! - Exactness starts at clip coordinates. The product with a matrix is `f32` arithmetic in a fixed
//!   order, which is the same on every driver that rounds to nearest.
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | none | All of the above, with no window, controls or file formats |
//! | `files` | Reading and writing OBJ, STL, PLY, glTF and 3MF, and writing SVG and DXF |
//! | `cli` (default) | `files`, and the `clipspace` command with its viewer |
//!
//! [`wgpu`] and [`glam`] are re-exported, so that you can use the versions that this crate does.

#![warn(missing_docs)]

// The parts, each of which uses only those above it. ARCHITECTURE.md says what they are.

mod clipping;

mod viewing;

pub mod render;

mod models;

#[cfg(feature = "files")]
mod formats;

pub use clipping::check::{Fault, Mismatch, check};
pub use clipping::clipper::{Backend, Clipper};
pub use clipping::clustered::Clustered;
pub use clipping::data::clipped::{Clipped, Counts, InstanceOutput, NewVertex, Primitive, Source};
pub use clipping::data::error::Error;
pub use clipping::data::input::{Input, Position, Topology};
pub use clipping::data::prepared::Prepared;
pub use clipping::data::scene::{Instance, MeshRange};
pub use clipping::data::volume::{Cull, Depth, NegativeW, Volume};
/// The hard cases that `clipspace verify` and the tests share. They may change in any release.
#[doc(hidden)]
pub use clipping::families;
pub use clipping::gpu;
pub use models::{drawing, polygon, section};
pub use viewing::{camera, classic};
pub use {glam, wgpu};

/// Models, and the files that hold them.
///
/// The types of a model are always there. Reading and writing OBJ, STL, PLY, glTF and 3MF needs
/// the `files` feature.
///
/// ```
/// # #[cfg(feature = "files")] {
/// use clipspace::mesh::{self, Mesh, Model, ReadOptions, WriteOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("triangle.stl");
/// let corners = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
/// let model = Model::from(Mesh::new(corners, vec![[0, 1, 2]]));
/// mesh::write(&model, &path, &WriteOptions::new())?;
///
/// let loaded = mesh::read(&path, &ReadOptions::new())?;
/// assert_eq!(loaded.model.area(), 1.0);
/// assert!(loaded.warnings.is_empty());
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod mesh {
    #[cfg(feature = "files")]
    pub use crate::formats::api::*;
    pub use crate::models::mesh::*;
}

/// `cargo test` compiles the Rust in each page of the manual.
#[cfg(all(doctest, feature = "files"))]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => {$(
            #[doc = include_str!(concat!("../", $path))]
            mod $name {}
        )*};
    }

    pages! {
        readme: "README.md",
        drawings: "docs/drawings.md",
        formats: "docs/formats.md",
        gpu: "docs/gpu.md",
        platforms: "docs/platforms.md",
        scenes: "docs/scenes.md",
        sections: "docs/sections.md",
        slices: "docs/slices.md",
    }
}
