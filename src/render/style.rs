//! A [`Style`] says how clipped geometry looks.

use glam::Mat4;

use crate::clipping::data::error::named_option;

/// How vertex colours and texture coordinates vary across a primitive.
///
/// Each kind gives what the hardware would give for the source primitive, however that was cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// Linear in clip space, as on a real surface.
    #[default]
    Perspective,
    /// Linear on the screen.
    Linear,
    /// The colour of the source's first corner. Texture coordinates stay in perspective.
    Flat,
}

impl Interpolation {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Perspective, Self::Linear, Self::Flat];

    /// The name in WGSL and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Perspective => "perspective",
            Self::Linear => "linear",
            Self::Flat => "flat",
        }
    }
}
named_option!(Interpolation);

/// Which edges are drawn over the triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wireframe {
    /// None.
    #[default]
    Off,
    /// The outline of each piece, without the diagonals of its fan.
    Pieces,
    /// Every edge of every output triangle.
    Triangles,
}

impl Wireframe {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Off, Self::Pieces, Self::Triangles];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Pieces => "pieces",
            Self::Triangles => "triangles",
        }
    }
}
named_option!(Wireframe);

/// Where the input vertices' attributes are. Offsets and the stride are in bytes, and multiples
/// of 4.
///
/// The buffer needs [`wgpu::BufferUsages::STORAGE`]. It may be the one that holds the positions.
#[derive(Clone, Copy, Debug)]
pub struct Attributes<'a> {
    pub(super) buffer: &'a wgpu::Buffer,
    pub(super) stride: u64,
    pub(super) normal: Option<u64>,
    pub(super) uv: Option<u64>,
    pub(super) color: Option<u64>,
}

impl<'a> Attributes<'a> {
    /// No attributes yet, in vertices that are `stride` apart.
    pub fn new(buffer: &'a wgpu::Buffer, stride: u64) -> Self {
        Self {
            buffer,
            stride,
            normal: None,
            uv: None,
            color: None,
        }
    }

    /// The first vertex's normal is three `f32` at `offset`. A zero normal means the face's own.
    #[must_use]
    pub fn with_normal(mut self, offset: u64) -> Self {
        self.normal = Some(offset);
        self
    }

    /// The first vertex's texture coordinates are two `f32` at `offset`.
    #[must_use]
    pub fn with_uv(mut self, offset: u64) -> Self {
        self.uv = Some(offset);
        self
    }

    /// The first vertex's linear colour and alpha are four `f32` at `offset`.
    #[must_use]
    pub fn with_color(mut self, offset: u64) -> Self {
        self.color = Some(offset);
        self
    }
}

/// How a [`DrawPass`](super::DrawPass) shades. The default is plain white, unlit.
///
/// Colours are linear. The style's colour, the vertex colour and the texture are multiplied.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style<'a> {
    pub(super) color: Option<[f32; 4]>,
    pub(super) attributes: Option<Attributes<'a>>,
    pub(super) texture: Option<(&'a wgpu::TextureView, &'a wgpu::Sampler)>,
    pub(super) alpha_cutoff: Option<f32>,
    pub(super) interpolation: Interpolation,
    pub(super) light_view: Option<Mat4>,
    pub(super) cut_tint: [f32; 4],
    pub(super) negated_tint: [f32; 4],
    pub(super) wireframe: Wireframe,
    pub(super) wire_color: [f32; 4],
    /// Half the width of a line or a point, in normalised device coordinates.
    pub(super) reach: Option<[f32; 2]>,
    pub(super) observer: Option<Mat4>,
    pub(super) cull_mode: Option<wgpu::Face>,
    pub(super) front_face: wgpu::FrontFace,
    pub(super) material: Option<u32>,
}

impl<'a> Style<'a> {
    /// Plain white, unlit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the colour and alpha.
    #[must_use]
    pub fn with_color(mut self, color: [f32; 4]) -> Self {
        self.color = Some(color);
        self
    }

    /// Takes normals, texture coordinates or colours from the input vertices.
    #[must_use]
    pub fn with_attributes(mut self, attributes: Attributes<'a>) -> Self {
        self.attributes = Some(attributes);
        self
    }

    /// Samples a filterable 2D texture at the texture coordinates.
    #[must_use]
    pub fn with_texture(mut self, view: &'a wgpu::TextureView, sampler: &'a wgpu::Sampler) -> Self {
        self.texture = Some((view, sampler));
        self
    }

    /// Leaves holes where alpha is below `cutoff`.
    #[must_use]
    pub fn with_alpha_cutoff(mut self, cutoff: f32) -> Self {
        self.alpha_cutoff = Some(cutoff);
        self
    }

    /// Sets how vertex colours and texture coordinates vary.
    #[must_use]
    pub fn with_interpolation(mut self, interpolation: Interpolation) -> Self {
        self.interpolation = interpolation;
        self
    }

    /// Lights both sides of triangles, with lamps that move with the camera. `view` takes world
    /// space to camera space, scaling all axes alike if at all.
    #[must_use]
    pub fn with_light(mut self, view: Mat4) -> Self {
        self.light_view = Some(view);
        self
    }

    /// Mixes a colour, by its alpha, into the primitives that were cut, where w > 0.
    #[must_use]
    pub fn with_cut_tint(mut self, tint: [f32; 4]) -> Self {
        self.cut_tint = tint;
        self
    }

    /// Mixes a colour, by its alpha, into all that comes from the part with w < 0.
    #[must_use]
    pub fn with_negated_tint(mut self, tint: [f32; 4]) -> Self {
        self.negated_tint = tint;
        self
    }

    /// Draws edges over the triangles.
    #[must_use]
    pub fn with_wireframe(mut self, wireframe: Wireframe, color: [f32; 4]) -> Self {
        self.wireframe = wireframe;
        self.wire_color = color;
        self
    }

    /// Draws lines and points `pixels` wide in a viewport of the size `viewport`, instead of with
    /// the rasterizer's own, which are one pixel wide. They are lifted clear of any surface that they
    /// lie on.
    #[must_use]
    pub fn with_width(mut self, pixels: f32, viewport: [u32; 2]) -> Self {
        // The viewport is two units across, so this ratio is half the width.
        self.reach = Some(viewport.map(|side| pixels / side.max(1) as f32));
        self
    }

    /// Shows what was kept from another point of view. `matrix` takes world space to the
    /// observer's clip space, with depth from zero to one.
    #[must_use]
    pub fn with_observer(mut self, matrix: Mat4) -> Self {
        self.observer = Some(matrix);
        self
    }

    /// Leaves out the triangles that show this face. A mirrored instance shows the same faces as its
    /// mesh would.
    #[must_use]
    pub fn with_cull_mode(mut self, cull_mode: Option<wgpu::Face>) -> Self {
        self.cull_mode = cull_mode;
        self
    }

    /// Sets which winding is the front. The default is counter-clockwise.
    #[must_use]
    pub fn with_front_face(mut self, front_face: wgpu::FrontFace) -> Self {
        self.front_face = front_face;
        self
    }

    /// Draws only those instances of a scene that have this material.
    #[must_use]
    pub fn with_material(mut self, material: u32) -> Self {
        self.material = Some(material);
        self
    }
}
