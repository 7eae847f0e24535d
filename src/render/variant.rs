//! A variant is all that tells one of the draw pass's pipelines from another. This file chooses the variants
//! that draw an output in a style.

use wgpu::{BufferUsages, Face, FrontFace};

use super::{Attributes, Interpolation, Style, Wireframe};
use crate::clipping::gpu::{Geometry, Output, OutputKind, Scalar};
use crate::{Cull, Depth, Error, Topology, Volume};

/// What the vertex stage reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Layout {
    /// One mesh's full output.
    #[default]
    Mesh,
    /// Any other output.
    Scene,
    /// The geometry itself, in place of an output that was too small.
    Uncut,
}

/// How the vertex stage goes through the primitives. Each way has an entry point of its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Walk {
    /// An indexed draw shades each vertex once. It is the fastest, but a vertex does not know its primitive.
    #[default]
    Indexed,
    /// Vertex pulling: each corner is shaded on its own, and reads its index from storage.
    Pulled,
    /// Each line or point becomes a quad of six vertices.
    Widened,
    /// An indexed draw of the written part of an output for drawing, whose indices include the instance.
    Keyed,
    /// Indexed draws of the unclipped ranges of an output for drawing, from the caller's index buffer.
    Unclipped,
    /// As `Unclipped`, but vertex fetch reads the caller's positions, at this stride, and the instances'
    /// matrices.
    Fetched { stride: u64 },
}

/// What a pipeline is specialised on. Most fields are constants of the same name in the shaders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct DrawVariant {
    pub layout: Layout,
    pub walk: Walk,
    pub topology: Topology,
    pub index_bits: u32,
    pub scalar: Scalar,
    pub coordinates: u32,
    pub has_matrix: bool,
    pub is_scene: bool,
    pub is_drawing: bool,
    pub has_normal: bool,
    pub has_uv: bool,
    pub has_color: bool,
    pub textured: bool,
    pub observed: bool,
    pub unbounded: bool,
    pub screen_linear: bool,
    pub flat: bool,
    pub lit: bool,
    pub tinted: bool,
    pub wired: bool,
    pub masked: bool,
    pub front_face: FrontFace,
    /// The face that the rasterizer culls.
    pub cull_mode: Option<Face>,
    /// The face that the fragment stage discards instead, where an instance may be mirrored.
    pub culled_face: Option<Face>,
}

impl DrawVariant {
    /// The draws that show an output, in order.
    pub fn all(
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        style: &Style,
        limits: &wgpu::Limits,
    ) -> Result<Vec<Self>, Error> {
        let capacity = output.capacity();
        let mut styled = Self::of_style(geometry, volume, style);
        styled.layout = match capacity.kind {
            OutputKind::Mesh => Layout::Mesh,
            _ => Layout::Scene,
        };
        let mut all = match capacity.kind {
            OutputKind::Drawing { .. } => styled.for_drawing(geometry, output, limits)?,
            _ => vec![styled],
        };
        // Only the GPU will know whether the output overflowed, so the fallback is recorded too, and the clip
        // sets its instance count to zero if not. Where no overflow is possible, it is not worth compiling.
        if !capacity.is_always_enough(geometry, volume) {
            styled.layout = Layout::Uncut;
            if styled.walk != Walk::Widened {
                styled.walk = Walk::Pulled;
            }
            all.push(styled);
        }
        Ok(all)
    }

    fn of_style(geometry: &Geometry, volume: &Volume, style: &Style) -> Self {
        let triangles = geometry.topology == Topology::Triangles;
        let wired = triangles && style.wireframe != Wireframe::Off;
        let flat = style.interpolation == Interpolation::Flat;
        let lit = triangles && style.light_view.is_some();
        let textured = style.texture.is_some();
        let has =
            |offset: fn(Attributes) -> Option<u64>| style.attributes.and_then(offset).is_some();
        let culled = style
            .cull_mode
            .filter(|_| triangles && !is_culled_already(volume, style));
        let may_mirror = geometry.scene.is_some_and(|tables| tables.may_mirror);
        Self {
            walk: match (triangles, style.reach) {
                (false, Some(_)) => Walk::Widened,
                // These need to know which primitive a corner belongs to.
                _ if wired || flat => Walk::Pulled,
                _ => Walk::Indexed,
            },
            topology: geometry.topology,
            index_bits: geometry.index_bits(),
            scalar: geometry.scalar,
            coordinates: geometry.coordinates,
            has_matrix: geometry.matrix.is_some(),
            is_scene: geometry.scene.is_some(),
            // An attribute that nothing uses is left out, which spares its loads and its varying.
            has_normal: lit && has(|given| given.normal),
            has_uv: textured && has(|given| given.uv),
            has_color: has(|given| given.color),
            textured,
            observed: style.observer.is_some(),
            unbounded: volume.depth() == Depth::None && style.observer.is_none(),
            screen_linear: style.interpolation == Interpolation::Linear,
            flat,
            lit,
            tinted: style.cut_tint[3] != 0.0 || style.negated_tint[3] != 0.0,
            wired,
            masked: style.alpha_cutoff.is_some(),
            front_face: style.front_face,
            // The rasterizer culls all instances by one winding, which is wrong for a mirrored one.
            cull_mode: culled.filter(|_| !may_mirror),
            culled_face: culled.filter(|_| may_mirror),
            ..Self::default()
        }
    }

    /// The variants for an output for drawing: one for its unclipped ranges, and one for what it wrote.
    fn for_drawing(
        mut self,
        geometry: &Geometry,
        output: &Output,
        limits: &wgpu::Limits,
    ) -> Result<Vec<Self>, Error> {
        if self.walk != Walk::Indexed {
            return Err(Error::NotSupported(
                "a wireframe, flat colours and wide lines or points need a full output, not one for drawing",
            ));
        }
        if (geometry.indices)
            .is_some_and(|indices| !indices.buffer.usage().contains(BufferUsages::INDEX))
        {
            return Err(Error::NotSupported(
                "to be drawn as they are, indices need BufferUsages::INDEX",
            ));
        }
        let is_vertex_buffer =
            |buffer: &wgpu::Buffer| buffer.usage().contains(BufferUsages::VERTEX);
        // Vertex fetch is quicker than loads from storage, but does not tell the shader its vertex or its
        // instance.
        let needs_indices = self.has_color
            || self.has_uv
            || self.lit
            || self.observed
            || self.culled_face.is_some();
        let stride = geometry.stride();
        let can_fetch = !needs_indices
            && self.scalar == Scalar::F32
            && stride <= limits.max_vertex_buffer_array_stride.into()
            && geometry.vertex_count > 0
            && output.has_first_instance()
            && is_vertex_buffer(geometry.vertices)
            && (geometry.scene).is_some_and(|tables| {
                tables.instance_count > 0 && is_vertex_buffer(&tables.instances)
            });
        let mut walks = Vec::new();
        // An empty index buffer cannot be bound.
        if geometry.corner_count() > 0 {
            walks.push(match can_fetch {
                true => Walk::Fetched { stride },
                false => Walk::Unclipped,
            });
        }
        // Without keys, an index does not say which instance its vertex belongs to, and only its primitive
        // does.
        walks.push(match !self.is_scene || output.keys().is_some() {
            true => Walk::Keyed,
            false => Walk::Pulled,
        });
        self.is_drawing = true;
        Ok(walks.iter().map(|&walk| Self { walk, ..self }).collect())
    }

    pub fn is_round(&self) -> bool {
        self.walk == Walk::Widened && self.topology == Topology::Points
    }

    /// Whether the fragment stage may leave holes, and so is needed even with no colour.
    pub fn discards(&self) -> bool {
        self.is_round() || self.masked || self.culled_face.is_some() || self.layout == Layout::Uncut
    }
}

/// Whether the clip has dropped all that the style would.
fn is_culled_already(volume: &Volume, style: &Style) -> bool {
    let by_style = match (style.cull_mode, style.front_face) {
        (Some(Face::Back), FrontFace::Ccw) | (Some(Face::Front), FrontFace::Cw) => Cull::Back,
        (Some(_), _) => Cull::Front,
        (None, _) => Cull::None,
    };
    // An observer sees other faces than the camera that the clip culled for.
    by_style == volume.cull() && style.observer.is_none()
}
