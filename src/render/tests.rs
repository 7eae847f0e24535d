//! Metal and DX12 cannot be run everywhere, so each draw shader is at least translated for them. The uniforms'
//! layouts and the shaders' headers are checked here too.

use std::path::Path;

use super::ClippedView;
use super::uniforms::{Format, GeometryUniforms, StyleUniforms};
use super::variant::{DrawVariant, Layout};
use crate::clipping::gpu::{Scalar, every_compute_shader};
use crate::clipping::portability::{
    assert_headers_are_true, assert_portable, assert_same_layout, offsets, struct_layout,
};
use crate::{Instance, Topology};

const OWN_SHADER: &str = "
struct Varyings { @builtin(position) position: vec4f, @location(0) clip: vec4f, @location(1) world: vec4f }
@vertex fn vertex(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Varyings {
    let corner = clip_corner(vertex, instance);
    return Varyings(corner.position, corner.position, clip_world(corner));
}
@fragment fn fragment(in: Varyings) -> @location(0) vec4f {
    return vec4(f32(clip_is_outside(in.clip, in.world)));
}";

fn plain(layout: Layout) -> DrawVariant {
    DrawVariant {
        layout,
        coordinates: 3,
        ..DrawVariant::default()
    }
}

/// A variant that takes the branches which the plain one does not.
fn switched_on(layout: Layout) -> DrawVariant {
    DrawVariant {
        topology: Topology::Lines,
        index_bits: 16,
        scalar: Scalar::F16,
        coordinates: 4,
        has_matrix: true,
        is_scene: layout != Layout::Mesh,
        is_drawing: layout == Layout::Scene,
        has_normal: true,
        has_uv: true,
        has_color: true,
        observed: true,
        unbounded: true,
        screen_linear: true,
        flat: true,
        lit: true,
        tinted: true,
        wired: true,
        masked: true,
        culled_face: Some(wgpu::Face::Back),
        ..plain(layout)
    }
}

fn every_draw_shader() -> Vec<String> {
    let layouts = [Layout::Mesh, Layout::Scene, Layout::Uncut];
    let variants = layouts
        .into_iter()
        .flat_map(|layout| [plain(layout), switched_on(layout)]);
    let mut sources: Vec<_> = variants.map(|variant| variant.source()).collect();
    sources.extend(ClippedView::SHADERS.map(|lead| [lead, OWN_SHADER].concat()));
    sources
}

#[test]
fn every_shader_file_says_what_it_takes_from_the_others() {
    assert_headers_are_true(&[every_compute_shader(), every_draw_shader()].concat());
}

#[test]
fn every_draw_shader_is_valid_and_translates() {
    let sources = every_draw_shader();
    for source in &sources {
        // Safari refuses one that an entry point does not use.
        assert!(!source.lines().any(|line| line.starts_with("override ")));
        assert_portable("a draw", source, &[]);
    }

    // The files that are in none of those are the viewer's.
    let mut others = Vec::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders/draw");
    for file in folder.read_dir().unwrap().flatten() {
        let text = std::fs::read_to_string(file.path()).unwrap();
        if !sources.iter().any(|source| source.contains(&text)) {
            assert_portable("the viewer's", &text, &[]);
            if text.contains("TARGET_ENCODES") {
                assert_portable("the viewer's", &text, &[("TARGET_ENCODES", 1.0)]);
            }
            others.push(file.file_name());
        }
    }
    others.sort();
    assert_eq!(others, ["average.wgsl", "interface.wgsl"]);
}

#[test]
fn a_style_pays_only_for_the_varyings_that_it_uses() {
    let varyings = |variant: DrawVariant| {
        let source = variant.source();
        let declared = source
            .lines()
            .find(|line| line.starts_with("struct Varyings"));
        declared.unwrap().matches("@location").count()
    };
    assert_eq!(varyings(plain(Layout::Scene)), 0);
    let mut lit = plain(Layout::Scene);
    lit.lit = true;
    assert_eq!(varyings(lit), 1);
}

#[test]
fn uniforms_have_the_same_layout_in_wgsl_and_in_rust() {
    let source = plain(Layout::Uncut).source();
    assert_same_layout!(&source, "ClipGeometry", GeometryUniforms,
        matrix planes format active_planes world_planes sheets kept_facing first_rows material_row
        first_new_vertex first_index corner_count vertex_count key_stride position_offset position_stride
    );
    assert_same_layout!(&source, "ClipFormat", Format, corners index_bits scalar coordinates);
    // The shaders declare the table of instances only as far as they read it, but must have its stride.
    let (members, stride) = struct_layout(&source, "ClipInstance");
    assert_eq!(members, offsets!(Instance, matrix mesh));
    assert_eq!(stride, size_of::<Instance>());
    assert_same_layout!(&source, "Style", StyleUniforms,
        observer light_view color cut_tint negated_tint wire_color depth_range reach attribute_stride
        normal_offset uv_offset color_offset hides_diagonals alpha_cutoff lift
    );
}
