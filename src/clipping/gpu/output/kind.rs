//! An output has one of four layouts, which `docs/gpu.md` and `docs/scenes.md` describe byte by byte.

/// Which layout an output has, with the counts that only that layout needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum OutputKind {
    /// The full output of one mesh: all that is left of it, and every input vertex transformed. It is the only
    /// kind that is clipped in batches, so its working memory cannot run out.
    #[default]
    Mesh,
    /// The full output of a scene, which also records the instance of each vertex and primitive.
    Scene { materials: u32 },
    /// An output for drawing holds only the runs near a plane. The unclipped ranges are drawn from the caller's
    /// index buffer, by up to `draws` indirect draws. It is for one mesh where `scene` is `None`.
    Drawing {
        scene: Option<SceneRoom>,
        draws: u32,
    },
    /// An output for a viewport is laid out as a scene's, but holds only the triangles that may cover a sample,
    /// and only their vertices.
    Viewport { materials: u32 },
}

/// The scene that an output for drawing was made for. Its draws need a buffer with every instance's index, so
/// it alone limits the number of instances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SceneRoom {
    pub instances: u32,
    pub materials: u32,
}

impl OutputKind {
    /// The number of materials, if it is for a scene.
    pub fn scene_materials(self) -> Option<u32> {
        match self {
            Self::Mesh => None,
            Self::Scene { materials } | Self::Viewport { materials } => Some(materials),
            Self::Drawing { scene, .. } => scene.map(|scene| scene.materials),
        }
    }

    /// The number of materials that have draw arguments. One mesh counts as one material.
    pub fn materials(self) -> u32 {
        self.scene_materials().unwrap_or(1)
    }

    /// The room for draws of unclipped ranges.
    pub fn draws(self) -> u32 {
        match self {
            Self::Drawing { draws, .. } => draws,
            _ => 0,
        }
    }

    /// The number of `u32` in an entry of `sources`, and of `vec4` in an entry of `origins`. The second of
    /// each holds the instance.
    pub fn entry_width(self) -> u64 {
        if self == Self::Mesh { 1 } else { 2 }
    }

    /// The same layout with all counts at zero. Counts reach the shaders as uniforms, so outputs that differ
    /// only in them share their pipelines.
    pub fn without_counts(self) -> Self {
        match self {
            Self::Mesh => Self::Mesh,
            Self::Scene { .. } => Self::Scene { materials: 0 },
            Self::Drawing { scene, .. } => Self::Drawing {
                scene: scene.and(Some(SceneRoom::default())),
                draws: 0,
            },
            Self::Viewport { .. } => Self::Viewport { materials: 0 },
        }
    }

    /// The value of `KIND` in the shaders. They tell the two full outputs apart by `IS_SCENE`.
    pub fn shader_code(self) -> u32 {
        match self {
            Self::Mesh | Self::Scene { .. } => 0,
            Self::Drawing { .. } => 1,
            Self::Viewport { .. } => 2,
        }
    }
}
