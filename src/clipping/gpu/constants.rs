//! These are the sizes that the host and the compute shaders must agree on.

/// Threads in a workgroup, in most stages.
pub const WORKGROUP: u32 = 128;
/// The exact stages have few threads, each of which runs for long, so small workgroups spread them over more
/// cores.
pub const EXACT_WORKGROUP: u32 = 32;
/// Consecutive primitives that are culled together by one AABB. Each has a bit in the run's masks.
pub const RUN: u32 = crate::clipping::data::prepared::RUN as u32;
/// Instances or runs in a block of a prefix sum. It is the largest workgroup that default limits allow.
pub const BLOCK: u32 = 256;
/// Words in a piece's record before its corners.
pub const RECORD_HEADER: u32 = 3;

/// The size of a `vec4`, such as a position or a row of a table.
pub const VEC4_BYTES: u64 = 16;
/// The size of `Run` in `shaders/shared/types.wgsl`.
pub const RUN_BYTES: u64 = 80;
/// The dispatch arguments and the length, with which `List` and `Queue` in that file begin.
pub const LIST_HEADER_BYTES: u64 = 16;
/// An item of `Queue` is three vertex indices and a tag.
pub const QUEUE_ITEM_BYTES: u64 = 16;
/// Each draw of an unclipped range takes the arguments of an indexed indirect draw, and an instance index.
pub const DRAW_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64 + 4;

/// The words in the record of a piece that has up to `corners` corners, which take 16 bits each.
pub fn record_words(corners: u32) -> u32 {
    RECORD_HEADER + corners.div_ceil(2)
}
