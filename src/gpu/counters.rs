//! What a clip on the GPU reports, and reading it without waiting.

use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};

use crate::{Counts, Error};

/// The twin of `Counters` in `shaders/shared/counters.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RawCounters {
    pub draw_indexed: [u32; 5],
    pub draw: [u32; 4],
    pub draw_quads: [u32; 4],
    pub first_new_vertex: u32,
    pub demand: [u32; 2],
    pub written: [u32; 2],
    pub accepted: u32,
    pub rejected: u32,
    pub cut: u32,
    pub skipped: u32,
    pub queued: u32,
    pub exact_pieces: u32,
    pub exact_vertices: u32,
    pub padding: u32,
}

/// The outcome of one recorded clip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// What became of the input primitives, whether or not the output had room. Of the exact
    /// vertices, only those that were written count.
    pub counts: Counts,
    /// Output primitives that there are.
    pub primitives: u32,
    /// New vertices that there are.
    pub new_vertices: u32,
    /// Output primitives that were written, and that the draw arguments cover. They are the first
    /// ones, and end with a whole piece.
    pub written_primitives: u32,
    /// New vertices that were written.
    pub written_new_vertices: u32,
}

impl Counters {
    /// Whether the output had room for everything.
    pub fn is_complete(&self) -> bool {
        self.written_primitives == self.primitives
    }
}

impl RawCounters {
    pub fn counters(&self) -> Counters {
        Counters {
            counts: Counts {
                accepted: self.accepted.into(),
                rejected: self.rejected.into(),
                cut: self.cut.into(),
                skipped: self.skipped.into(),
                queued: self.queued.into(),
                exact_pieces: self.exact_pieces.into(),
                exact_vertices: self.exact_vertices.into(),
            },
            primitives: self.demand[0],
            new_vertices: self.demand[1],
            written_primitives: self.written[0],
            written_new_vertices: self.written[1],
        }
    }
}

/// Counters on their way from the GPU. See [`Output::request_counters`](super::Output::request_counters).
#[derive(Debug)]
pub struct PendingCounters {
    staging: wgpu::Buffer,
    is_mapped: Arc<OnceLock<bool>>,
}

impl PendingCounters {
    pub(super) fn new(encoder: &mut wgpu::CommandEncoder, staging: wgpu::Buffer) -> Self {
        let is_mapped = Arc::new(OnceLock::new());
        let answer = Arc::clone(&is_mapped);
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |mapped| {
            _ = answer.set(mapped.is_ok());
        });
        Self { staging, is_mapped }
    }

    /// The counters, once the GPU has finished and the device has been polled, as every submit does.
    pub fn try_read(&self) -> Result<Option<Counters>, Error> {
        let Some(&is_mapped) = self.is_mapped.get() else {
            return Ok(None);
        };
        let bytes = is_mapped.then(|| self.staging.get_mapped_range(..).ok());
        let raw: RawCounters =
            bytemuck::pod_read_unaligned(&bytes.flatten().ok_or(Error::DeviceLost)?);
        Ok(Some(raw.counters()))
    }
}
