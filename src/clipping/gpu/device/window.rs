//! A storage binding must start at an aligned offset, and the caller's data need not. So a binding starts a
//! little early, and the shader is told how much to skip.

use super::buffers::binding_limit;
use crate::Error;
use crate::clipping::data::error::check_size;

/// Some bytes of a buffer, in a binding that starts at the alignment before them and ends on a word.
#[derive(Clone, Debug, Default)]
pub(crate) struct BufferWindow<'a> {
    /// This is `None` for an empty range, which cannot be bound.
    pub binding: Option<wgpu::BufferBinding<'a>>,
    /// Where the bytes start in the binding.
    pub lead: u32,
}

impl<'a> BufferWindow<'a> {
    /// The most bytes that surely fit in one.
    pub fn limit(limits: &wgpu::Limits) -> u64 {
        let alignment = u64::from(limits.min_storage_buffer_offset_alignment);
        // Up to one alignment is lost before the bytes, and up to one word after them.
        binding_limit(limits).saturating_sub(alignment + 4)
    }

    pub fn new(
        limits: &wgpu::Limits,
        buffer: &'a wgpu::Buffer,
        start: u64,
        extent: u64,
    ) -> Result<Self, Error> {
        let lead = start % u64::from(limits.min_storage_buffer_offset_alignment);
        let size = (lead + extent).next_multiple_of(4);
        check_size("bytes in one binding", size, binding_limit(limits))?;
        Ok(Self {
            binding: (extent > 0).then_some(wgpu::BufferBinding {
                buffer,
                offset: start - lead,
                size: wgpu::BufferSize::new(size),
            }),
            lead: lead as u32,
        })
    }
}

/// The bytes from the start of the first of `count` elements to the end of the last.
pub(crate) fn extent(count: u32, stride: u64, size: u64) -> u64 {
    match count {
        0 => 0,
        _ => stride
            .saturating_mul((count - 1).into())
            .saturating_add(size),
    }
}
