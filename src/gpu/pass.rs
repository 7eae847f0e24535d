//! Recording a clip into the caller's encoder.

use std::sync::{Mutex, PoisonError};

use super::device::{guarded, queue_of, upload};
use super::params::{Batch, Params};
use super::plan::{Groups, Plan, Step};
use super::scratch::Scratch;
use super::stages::{Binding, Stage};
use super::{Capacity, Geometry, Output};
use crate::{Error, Volume};

/// The compute pipelines that clip, and their working memory. One is enough for a device.
#[derive(Debug)]
pub struct ClipPass {
    pub(super) device: wgpu::Device,
    /// A device does not keep its own queue alive, and cannot record without it.
    _queue: Option<wgpu::Queue>,
    pipelines: Vec<wgpu::ComputePipeline>,
    /// Stands in for an index buffer where there is none.
    placeholder: wgpu::Buffer,
    scratch: Mutex<Scratch>,
}

/// All that the stages of one clip bind.
struct Resources<'a> {
    uniforms: wgpu::Buffer,
    uniform_stride: u64,
    scratch: &'a Scratch,
    output: &'a Output,
    boxes: &'a wgpu::Buffer,
    placeholder: &'a wgpu::Buffer,
}

impl ClipPass {
    /// Compiles the pipelines.
    pub fn new(device: &wgpu::Device) -> Result<Self, Error> {
        guarded(device, || {
            Ok(Self {
                device: device.clone(),
                _queue: queue_of(device),
                placeholder: upload(
                    device,
                    "clipspace no indices",
                    &[],
                    wgpu::BufferUsages::STORAGE,
                )?,
                pipelines: (Stage::ALL.iter().map(|stage| stage.compile(device))).collect(),
                scratch: Mutex::default(),
            })
        })
    }

    /// Records one compute pass that clips `geometry` to `volume`, replacing what `output` held.
    ///
    /// An encoder may hold any number of clips. On an error nothing is recorded.
    pub fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
    ) -> Result<(), Error> {
        self.record_timed(encoder, geometry, volume, output, None)
    }

    /// As [`record`](Self::record), with timestamps at the ends of the pass.
    pub fn record_timed(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<(), Error> {
        geometry.validate()?;
        let needed = Capacity::new(geometry.topology, geometry.vertex_count);
        output.capacity().check_holds(&needed)?;
        let params = Params::new(geometry, volume, output);
        let plan = Plan::new(geometry, &params, &self.device.limits());

        let mut kept = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        // Buffers are kept only once they are known to be good.
        let mut scratch = kept.clone();
        let bind_groups = guarded(&self.device, || {
            scratch.reserve(&self.device, &params, plan.largest_batch);
            self.bind(geometry, &plan, &params, &scratch, output)
        })?;
        *kept = scratch;

        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("clipspace clip"),
            timestamp_writes,
        });
        let dispatches = plan.steps.iter().flat_map(|step| &step.dispatches);
        for (&(stage, groups), bind_group) in dispatches.zip(&bind_groups) {
            pass.set_pipeline(&self.pipelines[stage as usize]);
            pass.set_bind_group(0, bind_group, &[]);
            match groups {
                Groups::Count(count) => pass.dispatch_workgroups(count, 1, 1),
                Groups::Of(queue) => pass.dispatch_workgroups_indirect(&kept[queue], 0),
            }
        }
        Ok(())
    }

    /// A bind group for each dispatch of the plan.
    fn bind(
        &self,
        geometry: &Geometry,
        plan: &Plan,
        params: &Params,
        scratch: &Scratch,
        output: &Output,
    ) -> Result<Vec<wgpu::BindGroup>, Error> {
        // Each clip has uniforms of its own: a write through the queue would reach all clips in an
        // encoder at once.
        let stride = self.device.limits().min_uniform_buffer_offset_alignment as usize;
        let mut bytes = vec![0; plan.steps.len() * stride];
        for (slot, step) in bytes.chunks_exact_mut(stride).zip(&plan.steps) {
            slot[..size_of::<Batch>()].copy_from_slice(bytemuck::bytes_of(&step.batch));
        }
        bytes.extend(bytemuck::bytes_of(params));
        let resources = Resources {
            uniforms: upload(
                &self.device,
                "clipspace uniforms",
                &bytes,
                wgpu::BufferUsages::UNIFORM,
            )?,
            uniform_stride: stride as u64,
            scratch,
            output,
            boxes: (geometry.prepared).map_or(&self.placeholder, |prepared| &prepared.boxes),
            placeholder: &self.placeholder,
        };

        let mut bind_groups = Vec::new();
        for (number, step) in plan.steps.iter().enumerate() {
            for &(stage, _) in &step.dispatches {
                let entry = |&binding: &Binding| wgpu::BindGroupEntry {
                    binding: binding as u32,
                    resource: wgpu::BindingResource::Buffer(resources.get(binding, number, step)),
                };
                bind_groups.push(self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                    label: Some(stage.label()),
                    layout: &self.pipelines[stage as usize].get_bind_group_layout(0),
                    entries: &stage.bindings().iter().map(entry).collect::<Vec<_>>(),
                }));
            }
        }
        Ok(bind_groups)
    }
}

impl Resources<'_> {
    fn get<'a>(
        &'a self,
        binding: Binding,
        number: usize,
        step: &Step<'a>,
    ) -> wgpu::BufferBinding<'a> {
        let uniform = |offset: u64, size: usize| wgpu::BufferBinding {
            buffer: &self.uniforms,
            offset,
            size: wgpu::BufferSize::new(size as u64),
        };
        let params_offset = self.uniforms.size() - size_of::<Params>() as u64;
        let whole = wgpu::Buffer::as_entire_buffer_binding;
        match binding {
            Binding::Params => uniform(params_offset, size_of::<Params>()),
            Binding::Batch => uniform(number as u64 * self.uniform_stride, size_of::<Batch>()),
            Binding::Vertices | Binding::Indices => {
                step.window.clone().unwrap_or(whole(self.placeholder))
            }
            Binding::Boxes => whole(self.boxes),
            Binding::Positions => self.output.input_positions(),
            Binding::NewPositions => self.output.new_positions(),
            Binding::Origins => whole(self.output.origins()),
            Binding::OutputIndices => whole(self.output.indices()),
            Binding::Sources => whole(self.output.sources()),
            Binding::Counters => whole(self.output.counters()),
            working => whole(&self.scratch[working]),
        }
    }
}
