//! The compute stages: what each shader is made of, and what it binds.

#[cfg(test)]
mod tests;

use std::fmt::Write;

use super::{KernelShape, Scalar};
use crate::clipping::data::prepared::{MARGIN, TINY};
use crate::clipping::data::volume::{SLOTS, outcode};

pub(super) const WORKGROUP: u32 = 128;
/// The exact stages have few threads and long ones, so small groups spread them over more cores.
pub(super) const EXACT_WORKGROUP: u32 = 32;
pub(super) const RUN: u32 = crate::clipping::data::prepared::RUN as u32;
/// Instances or runs in a block of a scan.
pub(super) const BLOCK: u32 = 256;
/// Words in a piece's record before its corners.
pub(super) const RECORD_HEADER: u32 = 3;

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
    Starts = "STARTS",
    Dispatches = "DISPATCHES",
    Outcodes = "OUTCODES",
    Worlds = "WORLDS",
    OpenRuns = "OPEN_RUNS",
    Runs = "RUNS",
    Blocks = "BLOCKS",
    Queue = "QUEUE",
    HardQueue = "HARD_QUEUE",
    Records = "RECORDS",
    Positions = "POSITIONS",
    Owners = "OWNERS",
    NewPositions = "NEW_POSITIONS",
    Origins = "ORIGINS",
    OutputIndices = "OUTPUT_INDICES",
    Sources = "SOURCES",
    Draws = "DRAWS",
    Counters = "COUNTERS",
}

/// What a stage is compiled for. All else reaches it in its uniforms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub is_scene: bool,
    pub is_drawing: bool,
    pub scalar: Scalar,
    pub has_matrix: bool,
    /// Whether any plane is not one of the frustum's own faces.
    pub has_other_planes: bool,
}

/// How much of a [`Variant`] a stage heeds. The stages that are slow to compile heed none.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Heeds {
    Nothing,
    Layout,
    /// The layout, and in an output for drawing all the rest.
    VerticesToDraw,
    Vertices,
}

macro_rules! shader {
    ($path:expr) => {
        include_str!(concat!("../../../shaders/", $path, ".wgsl"))
    };
}

macro_rules! stages {
    ($($stage:ident: $file:literal heeds $heeds:ident with [$($shared:literal),*] $(and $part:ident)*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum ComputeStage { $($stage,)* }

        impl ComputeStage {
            pub const ALL: &[Self] = &[$(Self::$stage,)*];

            pub fn label(self) -> &'static str {
                match self { $(Self::$stage => concat!("clipspace ", $file),)* }
            }

            fn heeds(self) -> Heeds {
                match self { $(Self::$stage => Heeds::$heeds,)* }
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

fn team(shape: KernelShape) -> &'static [&'static str] {
    match shape {
        KernelShape::Cards => &[shader!("shape/cards")],
        KernelShape::Software => &[shader!("shape/software")],
    }
}

fn scan(shape: KernelShape) -> &'static [&'static str] {
    match shape {
        KernelShape::Cards => &[shader!("shared/blocks"), shader!("shape/cards_scan")],
        KernelShape::Software => &[shader!("shared/blocks"), shader!("shape/software_scan")],
    }
}

fn positions(_: KernelShape) -> &'static [&'static str] {
    &[shader!("shared/floats"), shader!("draw/positions")]
}

fn product(_: KernelShape) -> &'static [&'static str] {
    &[
        shader!("shared/instances"),
        shader!("shared/product"),
        shader!("draw/transform"),
    ]
}

stages! {
    Begin: "begin" heeds Layout with ["counters"];
    CheckBounds: "check_bounds" heeds Vertices with ["counters", "meshes", "indices"] and positions;
    CullInstances: "cull_instances" heeds Layout
        with ["floats", "counters", "instances", "meshes", "judge"] and scan;
    ScanInstances: "scan_instances" heeds Layout with ["counters"] and scan;
    Cull: "cull" heeds Layout with ["floats", "counters", "instances", "judge", "runs", "settle"];
    CullScene: "cull_scene" heeds Layout
        with ["floats", "counters", "instances", "meshes", "judge", "blocks", "runs", "settle"];
    Transform: "transform" heeds Vertices with ["outcode", "transformed"] and positions and product;
    TransformScene: "transform_scene" heeds Vertices
        with ["counters", "runs", "outcode", "transformed"] and positions and product;
    Classify: "classify" heeds VerticesToDraw
        with ["counters", "runs", "open_runs", "indices", "outcode"] and positions and product and team;
    Gather: "gather" heeds Vertices with ["runs", "transformed"] and positions and product;
    Cut: "cut" heeds Nothing with ["floats", "triangle", "ring", "piece", "defer"];
    CutExact: "cut_exact" heeds Nothing
        with ["floats", "triangle", "ring", "piece", "deferred", "determinant"];
    ScanRuns: "scan_runs" heeds Layout with ["counters", "runs"] and scan;
    ScanBlocks: "scan_blocks" heeds Layout with ["counters"] and scan;
    Emit: "emit" heeds Layout
        with ["counters", "runs", "open_runs", "blocks", "offsets", "indices", "output"] and team;
    EmitPieces: "emit_pieces" heeds Layout with ["runs", "output", "new_vertex"];
    Finish: "finish" heeds Layout with ["counters", "runs", "blocks", "offsets"];
    Name: "name" heeds Layout with ["counters", "runs", "blocks", "offsets"];
    Place: "place" heeds Nothing with ["floats", "triangle", "new_vertex", "fixed", "defer"];
    PlaceExact: "place_exact" heeds Nothing
        with ["floats", "counters", "triangle", "new_vertex", "deferred", "determinant"];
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
    pub fn heeded(self, variant: Variant) -> Variant {
        match self.heeds() {
            Heeds::Nothing => Variant::default(),
            Heeds::Vertices => variant,
            Heeds::VerticesToDraw if variant.is_drawing => variant,
            Heeds::Layout | Heeds::VerticesToDraw => Variant {
                is_scene: variant.is_scene,
                is_drawing: variant.is_drawing,
                ..Variant::default()
            },
        }
    }

    /// The stage's WGSL, led by the constants that it shares with the host.
    pub fn source(self, shape: KernelShape, variant: Variant) -> String {
        let numbers = [
            ("WORKGROUP", WORKGROUP),
            ("EXACT_WORKGROUP", EXACT_WORKGROUP),
            ("TEAM", shape.team()),
            (
                "SCAN_WORKGROUP",
                shape.scan_team() * shape.blocks_in_group(),
            ),
            ("SCAN_TEAM", shape.scan_team()),
            ("RUN", RUN),
            ("BLOCK", BLOCK),
            ("RECORD_HEADER", RECORD_HEADER),
            ("SLOTS", SLOTS as u32),
            ("SCALAR", variant.scalar as u32),
            ("NOT_POSITIVE_W", outcode::NOT_POSITIVE_W),
            ("OUTSIDE_A", outcode::OUTSIDE_A),
            ("UNSURE", outcode::UNSURE),
            ("SHEET_B_SHIFT", outcode::SHEET_B_SHIFT),
            ("NOT_NEGATIVE_W", outcode::NOT_NEGATIVE_W),
            ("OUTSIDE_B", outcode::OUTSIDE_B),
            ("BAD", outcode::BAD),
        ];
        let switches = [
            ("IS_SCENE", variant.is_scene),
            ("IS_DRAWING", variant.is_drawing),
            ("HAS_MATRIX", variant.has_matrix),
            ("HAS_OTHER_PLANES", variant.has_other_planes),
        ];
        let mut source = format!("const MARGIN = {MARGIN:e}f;\nconst TINY = {TINY:e}f;\n");
        let bindings = (Binding::NAMED.iter()).map(|&(binding, name)| (name, binding as u32));
        for (name, value) in bindings.chain(numbers) {
            _ = writeln!(source, "const {name} = {value}u;");
        }
        for (name, value) in switches {
            _ = writeln!(source, "const {name} = {value};");
        }
        source + &self.files(shape).concat()
    }
}
