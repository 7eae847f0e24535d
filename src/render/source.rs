//! This joins the WGSL of each of the draw pass's pipelines, and of a caller's own.
//!
//! A variant is compiled from its own text, with constants and not `override`s. So its varyings are only
//! those that it uses, and Safari, which refuses an override that an entry point does not use, has none
//! to refuse.

use std::fmt::Write;

use wgpu::Face;

use super::variant::{DrawVariant, Layout};

macro_rules! shaders {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../shaders/draw/", $name, ".wgsl"))),*)
    };
}

macro_rules! corner_shaders {
    ($($name:literal),*) => {
        shaders!("interpolate", "transform", "mirror", "positions", "corner", $($name),*)
    };
}

/// What goes in front of a caller's shader: the first draws an output, and the second the uncut fallback.
pub(super) const OWN_SHADERS: [&str; 2] = [
    corner_shaders!("own", "instances", "kept"),
    corner_shaders!("own", "instances", "indices", "starts", "uncut"),
];

impl DrawVariant {
    pub(super) fn source(&self) -> String {
        // `shaders/draw/shade.wgsl` compares with these numbers.
        let culled_face = match self.culled_face {
            None => 0,
            Some(Face::Front) => 1,
            Some(Face::Back) => 2,
        };
        let numbers = [
            ("CORNERS", self.topology.corners() as u32),
            ("INDEX_BITS", self.index_bits),
            ("SCALAR", self.scalar as u32),
            ("COORDINATES", self.coordinates),
            ("CULLED_FACE", culled_face),
        ];
        let switches = [
            ("HAS_MATRIX", self.has_matrix),
            ("CLIP_IS_SCENE", self.is_scene),
            ("IS_DRAWING", self.is_drawing),
            ("HAS_NORMAL", self.has_normal),
            ("HAS_UV", self.has_uv),
            ("HAS_COLOR", self.has_color),
            ("OBSERVED", self.observed),
            ("UNBOUNDED", self.unbounded),
            ("SCREEN_LINEAR", self.screen_linear),
            ("FLAT", self.flat),
            ("LIT", self.lit),
            ("TINTED", self.tinted),
            ("WIRED", self.wired),
            ("ROUND", self.is_round()),
            ("MASKED", self.masked),
            ("DISCARDS", self.discards()),
        ];
        let mut source = String::new();
        for (name, value) in numbers {
            _ = writeln!(source, "const {name} = {value}u;");
        }
        for (name, value) in switches {
            _ = writeln!(source, "const {name} = {value};");
        }
        let layout = match self.layout {
            Layout::Mesh => corner_shaders!("indices", "walk_mesh", "walk_output"),
            Layout::Scene => corner_shaders!("instances", "kept", "walk_scene", "walk_output"),
            Layout::Uncut => {
                corner_shaders!("instances", "indices", "starts", "uncut", "walk_uncut")
            }
        };
        source + &self.varyings() + layout + shaders!("vertex", "shade")
    }

    /// `Varyings`, with the members of `Shading` that are used, and the functions between the two.
    fn varyings(&self) -> String {
        let members = [
            ("color", "vec4f", self.has_color),
            ("uv", "vec2f", self.has_uv),
            ("factor", "f32", self.screen_linear),
            ("in_view", "vec4f", self.lit),
            ("normal", "vec3f", self.has_normal),
            ("is_mirrored", "f32", self.culled_face.is_some()),
            ("marks", "vec2f", self.tinted),
            ("depth", "vec2f", self.unbounded),
            ("edges", "vec3f", self.wired || self.is_round()),
            ("clip", "vec4f", self.layout == Layout::Uncut),
            ("world", "vec4f", self.layout == Layout::Uncut),
        ];
        // WGSL cannot leave a member out by a constant, and each varying costs the rasterizer even if it is
        // unused.
        let [mut declared, mut packed, mut unpacked] = [const { String::new() }; 3];
        for (location, (name, kind, _)) in members.iter().filter(|member| member.2).enumerate() {
            _ = write!(declared, ", @location({location}) {name}: {kind}");
            _ = write!(packed, ", every.{name}");
            _ = write!(unpacked, " every.{name} = used.{name};");
        }
        format!(
            "struct Varyings {{ @builtin(position) position: vec4f{declared} }}\n\
             fn varyings_of(every: Shading) -> Varyings {{ return Varyings(every.position{packed}); }}\n\
             fn shading_of(used: Varyings) -> Shading {{ var every: Shading;{unpacked} return every; }}\n"
        )
    }
}
