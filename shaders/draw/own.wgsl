// A caller's own shader is not specialised on the geometry's format, and so takes that from the uniforms.
//
// Uses draw/corner.wgsl: ClipFormat, clip_geometry.

const CLIP_IS_SCENE = true;

fn clip_format() -> ClipFormat {
    return clip_geometry.format;
}
