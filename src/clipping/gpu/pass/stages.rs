//! This table says which WGSL files each compute stage is joined from. What a stage binds is read from their
//! text, so there is no second list to keep in step.

use std::fmt::Write;

use super::shape::KernelShape;
use crate::clipping::data::prepared::{MARGIN, TINY};
use crate::clipping::data::volume::{GUARD_BAND, SLOTS, outcode};
use crate::clipping::gpu::constants::{BLOCK, EXACT_WORKGROUP, RECORD_HEADER, RUN, WORKGROUP};
use crate::clipping::gpu::input::{IS_BAD_TRIANGLE, IS_NO_TRIANGLE, Scalar};
use crate::clipping::gpu::output::OutputKind;

macro_rules! bindings {
    ($($binding:ident = $name:literal,)*) => {
        /// Each storage buffer has one binding number, in every stage that uses it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Binding { $($binding,)* }

        impl Binding {
            pub const NAMED: &[(Self, &str)] = &[$((Self::$binding, $name),)*];
        }
    };
}

bindings! {
    Vertices = "VERTICES",
    Indices = "INDICES",
    Meshes = "MESHES",
    Instances = "INSTANCES",
    GivenCount = "GIVEN_COUNT",
    Boxes = "BOXES",
    Clusters = "CLUSTERS",
    Starts = "STARTS",
    Dispatches = "DISPATCHES",
    Outcodes = "OUTCODES",
    Worlds = "WORLDS",
    PendingRuns = "PENDING_RUNS",
    Runs = "RUNS",
    Queue = "QUEUE",
    ExactQueue = "EXACT_QUEUE",
    Records = "RECORDS",
    Positions = "POSITIONS",
    KeptPositions = "KEPT_POSITIONS",
    Owners = "OWNERS",
    NewPositions = "NEW_POSITIONS",
    Origins = "ORIGINS",
    OutputIndices = "OUTPUT_INDICES",
    Sources = "SOURCES",
    Draws = "DRAWS",
    CompleteDraws = "COMPLETE_DRAWS",
    Keys = "KEYS",
    Counters = "COUNTERS",
}

/// What a stage is compiled for. All else reaches it in its uniforms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    /// The output's layout, without its counts.
    pub kind: OutputKind,
    pub scalar: Scalar,
    pub has_matrix: bool,
    /// Whether any plane is not one of the frustum's own faces.
    pub has_other_planes: bool,
    /// Whether any plane is in world space. As a uniform this would decide a branch, and lavapipe would compile
    /// the shader again at every dispatch to inline it.
    pub has_world_planes: bool,
    /// Whether triangles are culled by their facing.
    pub culls: bool,
}

/// The part of a [`Variant`] that a stage is specialised on. The stages that are slow to compile are
/// specialised on nothing, and so are compiled only once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SpecializedOn {
    Nothing,
    /// The kind of output.
    Layout,
    /// The kind of output, and whether triangles are culled by their facing.
    Facing,
    /// Everything but whether triangles are culled by their facing.
    Vertices,
    All,
}

macro_rules! shader {
    ($path:expr) => {
        include_str!(concat!("../../../../shaders/", $path, ".wgsl"))
    };
}

macro_rules! stages {
    ($($stage:ident: $file:literal specialized_on $specialized_on:ident with [$($shared:literal),*] $(and $part:ident)*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum ComputeStage { $($stage,)* }

        impl ComputeStage {
            pub const ALL: &[Self] = &[$(Self::$stage,)*];

            pub fn label(self) -> &'static str {
                match self { $(Self::$stage => concat!("clipspace ", $file),)* }
            }

            fn specialized_on(self) -> SpecializedOn {
                match self { $(Self::$stage => SpecializedOn::$specialized_on,)* }
            }

            fn files(self, shape: KernelShape) -> Vec<&'static str> {
                match self {$(
                    Self::$stage => [
                        &[shader!("shared/types"), shader!($file)][..],
                        &[$(shader!(concat!("shared/", $shared)),)*],
                        $($part(shape),)*
                    ].concat(),
                )*}
            }
        }
    };
}

/// This and the next few functions give the groups of files that several stages share.
fn team(shape: KernelShape) -> &'static [&'static str] {
    match shape {
        KernelShape::Cards => &[shader!("shape/hardware")],
        KernelShape::Software => &[shader!("shape/software")],
    }
}

fn scan(shape: KernelShape) -> &'static [&'static str] {
    match shape {
        KernelShape::Cards => &[shader!("shared/blocks"), shader!("shape/hardware_scan")],
        KernelShape::Software => &[shader!("shared/blocks"), shader!("shape/software_scan")],
    }
}

fn positions(_: KernelShape) -> &'static [&'static str] {
    &[shader!("draw/positions")]
}

fn transform(_: KernelShape) -> &'static [&'static str] {
    &[
        shader!("shared/floats"),
        shader!("shared/instances"),
        shader!("draw/transform"),
        shader!("draw/mirror"),
    ]
}

fn search(_: KernelShape) -> &'static [&'static str] {
    &[shader!("shared/starts"), shader!("draw/starts")]
}

stages! {
    CheckBounds: "check_bounds" specialized_on Vertices with ["floats", "counters", "meshes", "indices"] and positions;
    Begin: "begin" specialized_on Layout with ["counters", "reset"];
    CullInstances: "cull_instances" specialized_on Layout
        with ["floats", "counters", "instances", "meshes", "cull_box", "starts"] and scan;
    ScanInstances: "scan_instances" specialized_on Layout with ["counters", "reset", "starts", "dispatches"] and scan;
    Cull: "cull" specialized_on Layout with ["floats", "counters", "instances", "cull_box", "runs", "verdict"];
    CullScene: "cull_scene" specialized_on Layout
        with ["floats", "counters", "instances", "meshes", "cull_box", "clusters", "cone", "runs", "verdict"] and search;
    Transform: "transform" specialized_on Vertices
        with ["product", "vertices", "outcode", "transformed"] and positions and transform;
    TransformScene: "transform_scene" specialized_on Vertices
        with ["counters", "runs", "product", "vertices", "outcode", "transformed"] and positions and transform;
    Classify: "classify" specialized_on Facing
        with ["counters", "runs", "pending_runs", "indices", "stored", "facing", "enqueue"] and transform and team;
    ClassifyToDraw: "classify" specialized_on All
        with ["counters", "runs", "pending_runs", "indices", "product", "vertices", "outcode", "computed", "facing", "enqueue"]
        and positions and transform and team;
    CullTriangles: "cull_triangles" specialized_on All
        with ["counters", "runs", "pending_runs", "clusters", "product", "quick_product", "transformed", "coverage", "facing", "enqueue"]
        and transform and team;
    Gather: "gather" specialized_on Vertices with ["runs", "product", "vertices", "transformed"] and positions and transform;
    Cut: "cut" specialized_on Nothing with ["floats", "triangle", "facing", "polygon", "piece", "defer"];
    CutExact: "cut_exact" specialized_on Nothing
        with ["floats", "triangle", "facing", "polygon", "piece", "deferred", "determinant"];
    ScanRuns: "scan_runs" specialized_on Layout with ["counters", "runs"] and scan;
    ScanBlocks: "scan_blocks" specialized_on Layout
        with ["floats", "counters", "runs", "instances", "starts", "dispatches", "materials"] and scan;
    Emit: "emit" specialized_on Layout with ["counters", "runs", "pending_runs", "indices", "output", "mesh_indices"] and team;
    EmitClusters: "emit_clusters" specialized_on Layout with ["runs", "pending_runs", "clusters", "cluster_indices", "quick_product"] and transform and team;
    EmitPieces: "emit_pieces" specialized_on Layout with ["runs", "output", "mesh_indices", "new_vertex"];
    EmitClusterPieces: "emit_pieces" specialized_on Layout with ["runs", "output", "clusters", "cluster_indices", "new_vertex"];
    Place: "place" specialized_on Nothing with ["floats", "counters", "triangle", "new_vertex", "fixed", "defer"];
    PlaceExact: "place_exact" specialized_on Nothing
        with ["floats", "counters", "triangle", "new_vertex", "deferred", "determinant"];
    EmitDraws: "emit_draws" specialized_on Layout with ["counters", "runs"];
}

impl ComputeStage {
    /// The storage buffers that it declares, each with whether it is read only.
    pub fn bindings(self, shape: KernelShape) -> Vec<(Binding, bool)> {
        let lines = self.files(shape).into_iter().flat_map(str::lines);
        let declared = |line: &str| {
            let (name, rest) = line.strip_prefix("@group(1) @binding(")?.split_once(')')?;
            let &(binding, _) = Binding::NAMED.iter().find(|(_, known)| *known == name)?;
            Some((binding, !rest.contains("read_write")))
        };
        lines.filter_map(declared).collect()
    }

    /// `variant` without what makes no difference to this stage.
    pub fn specialized(self, variant: Variant) -> Variant {
        let layout = Variant {
            kind: variant.kind,
            ..Variant::default()
        };
        match self.specialized_on() {
            SpecializedOn::Nothing => Variant::default(),
            SpecializedOn::Layout => layout,
            SpecializedOn::Facing => Variant {
                culls: variant.culls,
                ..layout
            },
            SpecializedOn::Vertices => Variant {
                culls: false,
                ..variant
            },
            SpecializedOn::All => variant,
        }
    }

    /// The stage's WGSL, led by the constants that it shares with the host.
    pub fn source(self, shape: KernelShape, variant: Variant) -> String {
        let kind = variant.kind;
        let scan_workgroup = shape.scan_team() * shape.blocks_in_group();
        let numbers = [
            ("WORKGROUP", WORKGROUP),
            ("EXACT_WORKGROUP", EXACT_WORKGROUP),
            ("TEAM", shape.team()),
            ("SPAN", shape.span()),
            ("SCAN_WORKGROUP", scan_workgroup),
            ("SCAN_TEAM", shape.scan_team()),
            ("RUN", RUN),
            ("BLOCK", BLOCK),
            ("RECORD_HEADER", RECORD_HEADER),
            ("SLOTS", SLOTS as u32),
            ("SCALAR", variant.scalar as u32),
            ("KIND", kind.shader_code()),
            ("FULL", OutputKind::Mesh.shader_code()),
            ("IS_BAD_TRIANGLE", IS_BAD_TRIANGLE),
            ("IS_NO_TRIANGLE", IS_NO_TRIANGLE),
            ("NOT_POSITIVE_W", outcode::NOT_POSITIVE_W),
            ("OUTSIDE_POSITIVE_W", outcode::OUTSIDE_POSITIVE_W),
            ("UNSURE", outcode::UNSURE),
            ("NEGATIVE_W_SHIFT", outcode::NEGATIVE_W_SHIFT),
            ("NOT_NEGATIVE_W", outcode::NOT_NEGATIVE_W),
            ("OUTSIDE_NEGATIVE_W", outcode::OUTSIDE_NEGATIVE_W),
            ("BAD", outcode::BAD),
        ];
        let switches = [
            ("IS_SCENE", kind.scene_materials().is_some()),
            ("IS_DRAWING", matches!(kind, OutputKind::Drawing { .. })),
            ("IS_VIEWPORT", matches!(kind, OutputKind::Viewport { .. })),
            ("HAS_WORLD_PLANES", variant.has_world_planes),
            ("CULLS", variant.culls),
            ("HAS_MATRIX", variant.has_matrix),
            ("HAS_OTHER_PLANES", variant.has_other_planes),
        ];
        // Rust prints the shortest digits that read back as the same `f32`, so the shaders get the host's very
        // bits.
        let mut source = format!("const MARGIN = {MARGIN:e}f;\nconst TINY = {TINY:e}f;\n");
        _ = writeln!(source, "const GUARD_BAND = {GUARD_BAND:e}f;");
        for &(binding, name) in Binding::NAMED {
            _ = writeln!(source, "const {name} = {}u;", binding as u32);
        }
        for (name, value) in numbers {
            _ = writeln!(source, "const {name} = {value}u;");
        }
        for (name, value) in switches {
            _ = writeln!(source, "const {name} = {value};");
        }
        source + &self.files(shape).concat()
    }
}
