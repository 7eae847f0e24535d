//! The counters are what a clip on the GPU reports. They can be read some frames later, without waiting.

use std::sync::{Arc, Mutex, OnceLock};

use bytemuck::{Pod, Zeroable};

use super::capacity::{Capacity, check_room};
use super::kind::OutputKind;
use crate::clipping::gpu::device::{allocate_staging, lock};
use crate::{Counts, Error};

/// This mirrors `Counters` in `shaders/shared/counters.wgsl`, up to its materials.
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
    pub vertices: u32,
    pub primitives: [u32; 2],
    pub draws: u32,
    pub unclipped: u32,
    pub uncut_runs: u32,
    pub is_incomplete: u32,
    pub from_pieces: u32,
    pub instances: u32,
    pub skipped_instances: u32,
    pub runs: u32,
    pub has_stale_bounds: u32,
}

/// This mirrors `Material` in `shaders/shared/counters.wgsl`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RawMaterial {
    pub draw_indexed: [u32; 5],
    pub draw: [u32; 4],
    pub draw_quads: [u32; 4],
    pub first_primitive: u32,
    pub first_slot: u32,
    pub slots: u32,
    pub first_draw: u32,
    pub draws: u32,
    pub complete_indexed: [u32; 5],
    pub complete: [u32; 4],
    pub complete_quads: [u32; 4],
    pub uncut: [u32; 4],
    pub uncut_quads: [u32; 4],
    pub uncut_instances: u32,
}

/// The outcome of one recorded clip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// What became of the input primitives, whether or not the output had room. Of the exact
    /// vertices, only those that were written count. For a viewport, what covers no sample counts as
    /// rejected, and what stays within the guard band as accepted.
    pub counts: Counts,
    /// The output primitives that the clip gives, whether or not they fitted. In an output for drawing, those
    /// of the unclipped ranges are not among them.
    pub primitives: u32,
    /// The new vertices that the clip gives, whether or not they fitted.
    pub new_vertices: u32,
    /// Output primitives that were written, and that the draw arguments cover. They are the first
    /// ones, and end with a whole piece.
    pub written_primitives: u32,
    /// New vertices that were written.
    pub written_new_vertices: u32,
    /// In an output for drawing, the primitives in the unclipped ranges, which are drawn from your own index
    /// buffer and are not written.
    #[doc(alias = "unclipped")]
    pub named_primitives: u32,
    /// The indirect draws that those ranges take.
    pub draws: u32,
    pub(crate) vertices: u32,
    pub(crate) runs: u32,
    lacks_working_memory: bool,
    lacks_draws: bool,
}

impl Counters {
    /// Whether the output had room for everything.
    pub fn is_complete(&self) -> bool {
        self.written_primitives == self.primitives && self.has_true_demand() && !self.lacks_draws
    }

    /// Whether all of the input was looked at, however little room there was for the output.
    ///
    /// It always is for one mesh's full output. Other clips have only the working memory that their
    /// capacity gives them. Where that ran out, the counts are of the part that fitted, and
    /// [`grow`](crate::gpu::Output::grow) makes room for the rest.
    pub fn has_true_demand(&self) -> bool {
        !self.lacks_working_memory
    }

    /// The most that one of the exact stages was given.
    pub(crate) fn deferred(&self) -> u32 {
        self.counts.exact_pieces.max(self.counts.exact_vertices) as u32
    }

    /// Names the part of the working memory that ran out, if any did.
    pub(super) fn check_working_memory(&self, room: &Capacity) -> Result<(), Error> {
        if room.kind == OutputKind::Mesh {
            return Ok(());
        }
        check_room("vertices", self.vertices, room.input_vertices)?;
        check_room("runs", self.runs, room.runs)?;
        check_room("queued pieces", self.counts.queued as u32, room.pieces)?;
        let most_deferred = room.deferred.unwrap_or(u32::MAX);
        check_room("exact cuts", self.deferred(), most_deferred)
    }
}

/// What an output shares with the readings of its counters.
#[derive(Debug, Default)]
pub(crate) struct Readings {
    /// Staging buffers that are free again.
    spare: Vec<wgpu::Buffer>,
    /// The draws of each material in the last reading. [`Counters`] is `Copy`, and cannot hold them.
    pub draws: Vec<u32>,
}

impl Readings {
    /// Decodes a copy of the counters buffer of an output with this capacity.
    pub fn take_in(&mut self, bytes: &[u8], capacity: &Capacity) -> Result<Counters, Error> {
        let (head, rest) = bytes.split_at(size_of::<RawCounters>());
        let raw: RawCounters = bytemuck::pod_read_unaligned(head);
        if raw.has_stale_bounds != 0 {
            return Err(Error::PreparedMismatch);
        }
        // The first entry is for all materials together.
        let mut materials = (rest.chunks_exact(size_of::<RawMaterial>()).skip(1))
            .take(capacity.kind.materials() as usize)
            .map(bytemuck::pod_read_unaligned::<RawMaterial>);
        self.draws = materials.clone().map(|material| material.draws).collect();
        // A scene may have more than 2^32 primitives, and WGSL has no 64-bit integer.
        let all = u64::from(raw.primitives[0]) | u64::from(raw.primitives[1]) << 32;
        let [accepted, cut, skipped] = [raw.accepted, raw.cut, raw.skipped].map(u64::from);
        let mut counters = Counters {
            counts: Counts {
                accepted,
                // The shaders' own count of these has only 32 bits.
                rejected: all.saturating_sub(accepted + cut + skipped),
                cut,
                skipped,
                skipped_instances: raw.skipped_instances.into(),
                queued: raw.queued.into(),
                exact_pieces: raw.exact_pieces.into(),
                exact_vertices: raw.exact_vertices.into(),
            },
            primitives: raw.demand[0],
            new_vertices: raw.demand[1],
            written_primitives: raw.written[0],
            written_new_vertices: raw.written[1],
            named_primitives: raw.unclipped,
            draws: raw.draws,
            vertices: raw.vertices,
            runs: raw.runs,
            lacks_working_memory: false,
            lacks_draws: materials.any(|material| material.draws > material.slots),
        };
        counters.lacks_working_memory = counters.check_working_memory(capacity).is_err();
        Ok(counters)
    }
}

/// Counters on their way from the GPU. See [`Output::request_counters`](crate::gpu::Output::request_counters).
#[derive(Debug)]
pub struct PendingCounters {
    staging: wgpu::Buffer,
    is_mapped: Arc<OnceLock<bool>>,
    capacity: Capacity,
    readings: Arc<Mutex<Readings>>,
}

impl PendingCounters {
    pub(crate) fn new(
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        counters: &wgpu::Buffer,
        capacity: Capacity,
        readings: &Arc<Mutex<Readings>>,
    ) -> Self {
        let spare = lock(readings).spare.pop();
        let staging = spare.unwrap_or_else(|| allocate_staging(device, counters.size()));
        encoder.copy_buffer_to_buffer(counters, 0, &staging, 0, None);
        let is_mapped = Arc::new(OnceLock::new());
        let answer = Arc::clone(&is_mapped);
        // A buffer that is being mapped may not be used by a submission, so the mapping must wait for this one.
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |mapped| {
            _ = answer.set(mapped.is_ok());
        });
        Self {
            staging,
            is_mapped,
            capacity,
            readings: Arc::clone(readings),
        }
    }

    /// The counters, once the GPU has finished and the device has been polled, as every submit does.
    ///
    /// Prepared bounds that the clip found to be of other geometry are an error here. The clip did
    /// without them.
    pub fn try_read(&self) -> Result<Option<Counters>, Error> {
        let bytes = match self.is_mapped.get() {
            None => return Ok(None),
            Some(true) => self
                .staging
                .get_mapped_range(..)
                .map_err(|_| Error::DeviceLost)?,
            Some(false) => return Err(Error::DeviceLost),
        };
        Ok(Some(lock(&self.readings).take_in(&bytes, &self.capacity)?))
    }
}

impl Drop for PendingCounters {
    fn drop(&mut self) {
        // On a lost device the range is refused, and unmapping would be an error.
        if self.is_mapped.get() == Some(&true) && self.staging.get_mapped_range(..).is_ok() {
            self.staging.unmap();
            lock(&self.readings).spare.push(self.staging.clone());
        }
    }
}
