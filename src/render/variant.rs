//! What tells one of the draw pass's pipelines from another.

use super::{Attributes, Interpolation, Style, Wireframe};
use crate::clipping::gpu::{Capacity, Geometry};
use crate::{Depth, Error, Topology, Volume};

/// How the vertex stage walks the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Walk {
    /// Once a vertex. It is the fastest, but a vertex does not know its primitive.
    Indexed,
    /// Once a corner.
    Pulled,
    /// Six times a line or a point.
    Widened,
    /// Once a vertex of what an output for drawing only names.
    Whole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DrawVariant {
    pub walk: Walk,
    pub topology: Topology,
    pub names_instances: bool,
    pub unbounded: bool,
    pub textured: bool,
    /// Whether the fragment stage may leave holes, and so is needed even with no colour.
    pub discards: bool,
    pub front_face: wgpu::FrontFace,
    pub cull_mode: Option<wgpu::Face>,
    /// The values of the shaders' `override` declarations.
    pub constants: [(&'static str, u32); 19],
}

impl DrawVariant {
    pub fn new(
        geometry: &Geometry,
        volume: &Volume,
        capacity: Capacity,
        style: &Style,
    ) -> Result<Self, Error> {
        let topology = geometry.topology;
        let triangles = topology == Topology::Triangles;
        let wired = triangles && style.wireframe != Wireframe::Off;
        let flat = style.interpolation == Interpolation::Flat;
        let linear = style.interpolation == Interpolation::Linear;
        let unbounded = volume.depth() == Depth::None && style.observer.is_none();
        let mut walk = match (triangles, style.reach) {
            (false, Some(_)) => Walk::Widened,
            _ if wired || flat => Walk::Pulled,
            _ => Walk::Indexed,
        };
        if capacity.is_for_drawing() {
            if walk != Walk::Indexed {
                return Err(Error::NotSupported(
                    "a wireframe, flat colours and wide lines or points need a full output, not one for drawing",
                ));
            }
            walk = Walk::Pulled;
        }
        let has = |offset: fn(Attributes) -> Option<u64>| {
            style.attributes.and_then(offset).is_some().into()
        };
        let index_size = geometry.indices.map_or(0, |indices| indices.size);
        let round = walk == Walk::Widened && topology == Topology::Points;
        let culled = style.cull_mode.filter(|_| triangles);
        let may_mirror = geometry.scene.is_some_and(|tables| tables.may_mirror);
        let culled_by_shader = match culled.filter(|_| may_mirror) {
            None => 0,
            Some(wgpu::Face::Front) => 1,
            Some(wgpu::Face::Back) => 2,
        };
        let needs_matrix = capacity.is_for_drawing() || (linear && geometry.scene.is_some());
        let constants = [
            ("CORNERS", topology.corners() as u32),
            ("INDEX_BITS", 8 * index_size as u32),
            ("SCALAR", geometry.scalar as u32),
            ("HAS_W", (geometry.coordinates == 4).into()),
            (
                "HAS_MATRIX",
                (needs_matrix && geometry.matrix.is_some()).into(),
            ),
            ("IS_SCENE", geometry.scene.is_some().into()),
            ("IS_DRAWING", capacity.is_for_drawing().into()),
            ("HAS_NORMAL", has(|given| given.normal)),
            ("HAS_UV", has(|given| given.uv)),
            ("HAS_COLOR", has(|given| given.color)),
            ("OBSERVED", style.observer.is_some().into()),
            ("UNBOUNDED", unbounded.into()),
            ("SCREEN_LINEAR", linear.into()),
            ("FLAT", flat.into()),
            ("LIT", (triangles && style.light_view.is_some()).into()),
            ("WIRED", wired.into()),
            ("ROUND", round.into()),
            ("MASKED", style.alpha_cutoff.is_some().into()),
            ("CULLED_FACE", culled_by_shader),
        ];
        Ok(Self {
            walk,
            topology,
            names_instances: capacity.names_instances(),
            unbounded,
            textured: style.texture.is_some(),
            discards: round || style.alpha_cutoff.is_some() || culled_by_shader != 0,
            front_face: style.front_face,
            cull_mode: culled.filter(|_| !may_mirror),
            constants,
        })
    }
}
