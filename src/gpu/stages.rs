//! The compute stages: what each shader is made of, and what it binds.

#[cfg(test)]
mod tests;

use std::fmt::Write;

use crate::prepared::MARGIN;
use crate::volume::SLOTS;

pub(super) const WORKGROUP: u32 = 128;
/// The scan has few threads, so small groups spread them over more cores.
pub(super) const SCAN_WORKGROUP: u32 = 32;
pub(super) const RUN: u32 = crate::prepared::RUN as u32;
/// Runs in a block of the scan.
pub(super) const BLOCK: u32 = 128;
/// Words in a piece's record before its corners.
pub(super) const RECORD_HEADER: u32 = 3;

macro_rules! bindings {
    ($($binding:ident = $name:literal,)*) => {
        /// Each buffer has one binding number, in every stage that uses it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Binding { $($binding,)* }

        const BINDING_NAMES: &[&str] = &[$($name,)*];
    };
}

bindings! {
    Params = "PARAMS",
    Batch = "BATCH",
    Vertices = "VERTICES",
    Indices = "INDICES",
    Outcodes = "OUTCODES",
    Boxes = "BOXES",
    OpenRuns = "OPEN_RUNS",
    Runs = "RUNS",
    Blocks = "BLOCKS",
    Queue = "QUEUE",
    HardQueue = "HARD_QUEUE",
    Records = "RECORDS",
    Positions = "POSITIONS",
    NewPositions = "NEW_POSITIONS",
    Origins = "ORIGINS",
    OutputIndices = "OUTPUT_INDICES",
    Sources = "SOURCES",
    Counters = "COUNTERS",
}

macro_rules! stages {
    ($($stage:ident: $file:literal with [$($shared:literal),*] binds [$($binding:ident),*];)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Stage { $($stage,)* }

        impl Stage {
            pub const ALL: &[Self] = &[$(Self::$stage,)*];

            pub fn label(self) -> &'static str {
                match self { $(Self::$stage => concat!("clipspace ", $file),)* }
            }

            pub fn bindings(self) -> &'static [Binding] {
                match self { $(Self::$stage => &[$(Binding::$binding),*],)* }
            }

            fn files(self) -> &'static [&'static str] {
                match self {$(
                    Self::$stage => &[
                        include_str!("../../shaders/shared/types.wgsl"),
                        $(include_str!(concat!("../../shaders/shared/", $shared, ".wgsl")),)*
                        include_str!(concat!("../../shaders/", $file, ".wgsl")),
                    ],
                )*}
            }
        }
    };
}

stages! {
    Transform: "transform" with ["floats"]
        binds [Params, Batch, Vertices, Positions, Outcodes];
    Begin: "begin" with ["counters"]
        binds [Batch, OpenRuns, Queue, HardQueue, Counters];
    Cull: "cull" with []
        binds [Params, Batch, Boxes, Runs, OpenRuns];
    Classify: "classify" with ["indices", "counters"]
        binds [Params, Batch, Indices, Outcodes, OpenRuns, Runs, Queue, Counters];
    Cut: "cut" with ["floats", "indices", "ring", "piece", "hard_queue"]
        binds [Params, Batch, Indices, Positions, Runs, Records, Queue, HardQueue];
    CutExact: "cut_exact" with ["floats", "indices", "ring", "piece", "determinant"]
        binds [Params, Batch, Indices, Positions, Runs, Records, HardQueue];
    ScanRuns: "scan_runs" with []
        binds [Batch, Runs, Blocks];
    ScanBlocks: "scan_blocks" with ["counters"]
        binds [Batch, Blocks, Queue, HardQueue, Counters];
    Emit: "emit" with ["indices", "output", "counters"]
        binds [Params, Batch, Indices, Runs, Blocks, Records, OutputIndices, Sources, Counters];
    EmitPieces: "emit_pieces" with ["floats", "indices", "output", "new_vertex"]
        binds [Params, Batch, Indices, Queue, Records, OutputIndices, Sources, NewPositions, Origins];
    Finish: "finish" with ["counters"]
        binds [Params, Queue, HardQueue, Counters];
    Place: "place" with ["floats", "new_vertex", "hard_queue"]
        binds [Params, Queue, HardQueue, Positions, NewPositions, Origins];
    PlaceExact: "place_exact" with ["floats", "new_vertex", "determinant", "counters"]
        binds [Params, HardQueue, Positions, NewPositions, Origins, Counters];
}

impl Stage {
    /// The stage's WGSL, led by the constants that it shares with the host.
    pub fn source(self) -> String {
        let sizes = [
            ("WORKGROUP", WORKGROUP),
            ("SCAN_WORKGROUP", SCAN_WORKGROUP),
            ("RUN", RUN),
            ("BLOCK", BLOCK),
            ("RECORD_HEADER", RECORD_HEADER),
            ("SLOTS", SLOTS as u32),
        ];
        let mut source = String::new();
        for (name, value) in BINDING_NAMES.iter().copied().zip(0..).chain(sizes) {
            _ = writeln!(source, "const {name} = {value}u;");
        }
        _ = writeln!(source, "const MARGIN = {MARGIN:e}f;");
        source + &self.files().concat()
    }

    pub fn compile(self, device: &wgpu::Device) -> wgpu::ComputePipeline {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(self.label()),
            source: wgpu::ShaderSource::Wgsl(self.source().into()),
        });
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(self.label()),
            layout: None,
            module: &module,
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        })
    }
}
