//! These functions create buffers.

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::errors::guarded;
use crate::Error;
use crate::clipping::data::error::check_size;

/// A binding must hold one element of its array. The largest in an output is a scene's origin of a new vertex.
const LARGEST_ELEMENT: u64 = 32;

/// Makes a buffer that holds `contents`.
///
/// This is also how a lost device is noticed: wgpu tells only the owner's callback, but refuses to
/// map.
pub(crate) fn upload(
    device: &wgpu::Device,
    label: &str,
    contents: &[u8],
    usage: BufferUsages,
) -> Result<wgpu::Buffer, Error> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        // An empty buffer cannot be mapped or bound, and shaders read up to a `vec4` at a time.
        size: contents.len().max(1).next_multiple_of(16) as u64,
        usage,
        mapped_at_creation: true,
    });
    match buffer.get_mapped_range_mut(..) {
        Ok(mut mapped) => mapped.slice(..contents.len()).copy_from_slice(contents),
        Err(_) => return Err(Error::DeviceLost),
    }
    buffer.unmap();
    Ok(buffer)
}

/// Uploads a slice that a shader will bind whole, as a storage buffer with any `extra` usage.
pub(crate) fn upload_storage<T: Pod>(
    device: &wgpu::Device,
    label: &str,
    contents: &[T],
    extra: BufferUsages,
) -> Result<wgpu::Buffer, Error> {
    let bytes: &[u8] = bytemuck::cast_slice(contents);
    let limit = binding_limit(&device.limits());
    check_size("bytes in one binding", bytes.len() as u64, limit)?;
    let usage = BufferUsages::STORAGE | extra;
    guarded(device, || upload(device, label, bytes, usage))
}

/// A buffer to bind where there is nothing to read. It holds one element of any table.
pub(crate) fn placeholder(device: &wgpu::Device) -> Result<wgpu::Buffer, Error> {
    let bytes = [0; size_of::<crate::Instance>()];
    upload(
        device,
        "clipspace placeholder",
        &bytes,
        BufferUsages::STORAGE,
    )
}

/// Makes a buffer of at least `size` bytes, and never so small that it cannot be bound. It is for
/// commands to write, and not for the queue: `UniformRing::write` says why.
pub(crate) fn allocate(
    device: &wgpu::Device,
    label: &str,
    size: u64,
    usage: BufferUsages,
) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size: size.max(LARGEST_ELEMENT),
        usage,
        mapped_at_creation: false,
    })
}

/// Makes a buffer that results are copied to, so that the host can map them.
pub(crate) fn allocate_staging(device: &wgpu::Device, size: u64) -> wgpu::Buffer {
    let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
    allocate(device, "clipspace readback", size, usage)
}

/// The most bytes that one storage binding can have, and that a shader can count.
pub(crate) fn binding_limit(limits: &wgpu::Limits) -> u64 {
    (limits.max_storage_buffer_binding_size)
        .min(limits.max_buffer_size)
        .min(u32::MAX.into())
}
