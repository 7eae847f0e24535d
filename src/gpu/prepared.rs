//! Prepared bounds on the device.

use glam::DVec4;

use super::device::{binding_limit, guarded, upload};
use crate::error::check_size;
use crate::prepared::Shape;
use crate::{Error, Prepared};

/// [`Prepared`] bounds, uploaded for [`Geometry::with_prepared`](super::Geometry::with_prepared).
#[derive(Clone, Debug)]
pub struct PreparedBuffer {
    pub(super) shape: Shape,
    pub(super) extent: DVec4,
    pub(super) boxes: wgpu::Buffer,
}

impl PreparedBuffer {
    /// Uploads the bounds.
    pub fn new(device: &wgpu::Device, prepared: &Prepared) -> Result<Self, Error> {
        // One more, since a binding cannot be empty.
        let boxes: Vec<_> = prepared.boxes().chain([[0.0; 8]]).collect();
        let limit = binding_limit(&device.limits()) / size_of::<[f32; 8]>() as u64;
        check_size("prepared runs", boxes.len() as u64, limit)?;
        let bytes = bytemuck::cast_slice(&boxes);
        Ok(Self {
            shape: prepared.shape,
            extent: prepared.extent,
            boxes: guarded(device, || {
                upload(
                    device,
                    "clipspace boxes",
                    bytes,
                    wgpu::BufferUsages::STORAGE,
                )
            })?,
        })
    }
}
