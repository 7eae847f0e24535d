//! Uniforms are written into a ring buffer, so that each clip and draw has its own without creating a buffer.
//!
//! A write through the queue takes effect before all that is then submitted, so no part of the ring
//! is written again until the work that reads it is done, or its encoder is dropped.

use std::sync::Arc;

use wgpu::BufferUsages;

use super::buffers::upload;
use super::errors::{guarded, queue_of};
use crate::Error;

/// The ring is reused a segment at a time. With more segments, less of it waits on unfinished work.
const SEGMENTS: usize = 8;
/// A segment starts with room for a few clips, and doubles whenever the ring is full.
const FIRST_SEGMENT_BYTES: u64 = 16 << 10;
const MAX_RING_BYTES: u64 = 64 << 20;

#[derive(Debug)]
pub(crate) struct UniformRing {
    /// Without it, as on wgpu 30 until it is given, each write makes a buffer. Holding it also keeps it
    /// alive, which a device does not do, though it cannot record without one.
    pub queue: Option<wgpu::Queue>,
    buffer: Option<wgpu::Buffer>,
    /// A segment is in use while anything else holds its token.
    tokens: [Arc<()>; SEGMENTS],
    segment: usize,
    used: u64,
}

/// A range of the ring, which is not written again until the lease has been released.
pub(crate) struct Lease {
    pub buffer: wgpu::Buffer,
    pub offset: u32,
    token: Arc<()>,
}

impl Lease {
    /// Binds a uniform of type `T`. Its place in the ring is given later, as a dynamic offset, so that one bind
    /// group serves every frame.
    pub fn entry<T>(&self, binding: u32) -> wgpu::BindGroupEntry<'_> {
        let resource = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.buffer,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<T>() as u64),
        });
        wgpu::BindGroupEntry { binding, resource }
    }

    /// Gives the callback for `on_submitted_work_done` of the pass that reads the uniforms.
    pub fn release(self) -> impl FnOnce() + Send + 'static {
        let token = self.token;
        move || drop(token)
    }
}

impl UniformRing {
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            queue: queue_of(device),
            buffer: None,
            tokens: Default::default(),
            segment: 0,
            used: 0,
        }
    }

    pub fn write(&mut self, device: &wgpu::Device, bytes: &[u8]) -> Result<Lease, Error> {
        const LABEL: &str = "clipspace uniforms";
        let (Some(queue), Some(size)) = (&self.queue, wgpu::BufferSize::new(bytes.len() as u64))
        else {
            return Ok(Lease {
                buffer: upload(device, LABEL, bytes, BufferUsages::UNIFORM)?,
                offset: 0,
                token: Arc::default(),
            });
        };
        let alignment = device.limits().min_uniform_buffer_offset_alignment;
        let needed = size.get().next_multiple_of(alignment.into());
        // `room` is the size of one segment.
        let mut room = (self.buffer.as_ref()).map_or(0, |ring| ring.size() / SEGMENTS as u64);
        if self.used + needed > room {
            self.segment = (self.segment + 1) % SEGMENTS;
            self.used = 0;
            // The next segment may still be read by the GPU. Waiting is not allowed, so the ring is replaced by
            // a larger one, and the old one lives until its work is done.
            if needed > room || Arc::strong_count(&self.tokens[self.segment]) > 1 {
                // An application that never lets its work finish must not double it for ever.
                let most = device.limits().max_buffer_size.min(MAX_RING_BYTES) / SEGMENTS as u64;
                room = (2 * room)
                    .clamp(FIRST_SEGMENT_BYTES, most)
                    .max(needed.next_power_of_two());
                let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
                self.buffer = None;
                self.tokens = Default::default();
                // wgpu zeroes any other buffer in the first submission that binds it. A write from another
                // thread that arrives during that `submit` runs ahead of it, and so would be wiped.
                let zeros = vec![0; room as usize * SEGMENTS];
                self.buffer = Some(guarded(device, || upload(device, LABEL, &zeros, usage))?);
            }
        }
        let buffer = self.buffer.clone().expect("it has room");
        let offset = self.segment as u64 * room + self.used;
        // This is also how a lost device is noticed.
        let view = queue.write_buffer_with(&buffer, offset, size);
        view.ok_or(Error::DeviceLost)?.copy_from_slice(bytes);
        self.used += needed;
        Ok(Lease {
            buffer,
            offset: offset as u32,
            token: Arc::clone(&self.tokens[self.segment]),
        })
    }
}
