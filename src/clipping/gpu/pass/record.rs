//! A [`ClipPass`] records a clip into the caller's encoder or compute pass.

use std::sync::Mutex;

use super::params::{Batch, Params};
use super::pipelines::Pipelines;
use super::plan::{DispatchPlan, Groups, PlannedBatch};
use super::scratch::Scratch;
use super::shape::KernelShape;
use super::stages::{Binding, ComputeStage, Variant};
use crate::clipping::gpu::device::{BindGroups, Lease, UniformRing, guarded, lock, placeholder};
use crate::clipping::gpu::input::{Geometry, Rasterizer};
use crate::clipping::gpu::output::{Output, OutputKind};
use crate::{Error, Volume};

/// The compute pipelines that clip, and their working memory. One is enough for a device.
#[derive(Debug)]
pub struct ClipPass {
    pub(crate) device: wgpu::Device,
    limits: wgpu::Limits,
    rasterizer: Rasterizer,
    /// This is bound in place of an input that the geometry does not have.
    placeholder: wgpu::Buffer,
    kept: Mutex<Reused>,
}

/// What one clip leaves for the next.
#[derive(Debug)]
struct Reused {
    pipelines: Pipelines,
    scratch: Scratch,
    uniforms: UniformRing,
}

/// A clip that is ready to be recorded, with nothing left that can fail.
pub(super) struct Commands {
    pub lease: Lease,
    pub uniforms: wgpu::BindGroup,
    pub dispatches: Vec<Dispatch>,
}

pub(super) struct Dispatch {
    pipeline: wgpu::ComputePipeline,
    pub storage: wgpu::BindGroup,
    batch_offset: u32,
    size: DispatchSize,
}

enum DispatchSize {
    /// The workgroups in a row, and the number of rows.
    Direct(u32, u32),
    /// The buffer and the offset of arguments that an earlier stage writes.
    Indirect(wgpu::Buffer, u64),
}

impl ClipPass {
    /// Compiles the stages that all clips share, which take most of the time. The others are compiled
    /// by the first clip that needs them.
    pub fn new(device: &wgpu::Device) -> Result<Self, Error> {
        Self::shaped(device, KernelShape::for_device(device))
    }

    /// As [`new`](Self::new), which takes the shape that suits the adapter.
    pub fn shaped(device: &wgpu::Device, shape: KernelShape) -> Result<Self, Error> {
        use ComputeStage::{Cut, CutExact, Place, PlaceExact};

        let (placeholder, mut pipelines) = guarded(device, || {
            Ok((placeholder(device)?, Pipelines::new(device, shape)))
        })?;
        // These take no variant, so every clip will use them as they are.
        for stage in [Cut, CutExact, Place, PlaceExact] {
            pipelines.get(device, stage, Variant::default())?;
        }
        Ok(Self {
            device: device.clone(),
            limits: device.limits(),
            rasterizer: Rasterizer::of(device),
            placeholder,
            kept: Mutex::new(Reused {
                pipelines,
                scratch: Scratch::default(),
                uniforms: UniformRing::new(device),
            }),
        })
    }

    /// Gives it the device's queue, which wgpu 30 does not tell. Without one, each clip makes a small
    /// buffer and a bind group. Nothing is ever submitted to it.
    #[must_use]
    pub fn with_queue(self, queue: &wgpu::Queue) -> Self {
        lock(&self.kept).uniforms.queue = Some(queue.clone());
        self
    }

    /// The queue that it writes its uniforms through, if it has one.
    pub(crate) fn queue(&self) -> Option<wgpu::Queue> {
        lock(&self.kept).uniforms.queue.clone()
    }

    /// Records one compute pass that clips `geometry` to `volume`, replacing what `output` held.
    ///
    /// An encoder may hold any number of clips. On an error nothing is recorded. A clip of the same
    /// buffers as one of the output's last four makes no buffer and no bind group.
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
        let commands = self.commands(geometry, volume, output)?;
        let descriptor = wgpu::ComputePassDescriptor {
            label: Some("clipspace clip"),
            timestamp_writes,
        };
        commands.record(&mut encoder.begin_compute_pass(&descriptor));
        Ok(())
    }

    /// As [`record`](Self::record), in a compute pass of yours. It replaces the pass's pipeline and its
    /// bind groups 0 and 1.
    pub fn record_in_pass(
        &self,
        pass: &mut wgpu::ComputePass,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
    ) -> Result<(), Error> {
        self.commands(geometry, volume, output)?.record(pass);
        Ok(())
    }

    /// Does all that can fail before anything is recorded, so that an error leaves the caller's encoder as it
    /// was.
    pub(super) fn commands(
        &self,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
    ) -> Result<Commands, Error> {
        geometry.validate()?;
        output.capacity().check_suits(geometry)?;
        let kept = &mut *lock(&self.kept);
        let params = Params::new(geometry, volume, output, self.rasterizer);
        let kind = output.capacity().kind;
        let shape = kept.pipelines.shape;
        let plan = DispatchPlan::new(geometry, volume, params, kind, shape, &self.limits)?;
        kept.scratch.reserve(&self.device, &self.limits, &plan)?;
        output.with_bind_groups(&self.device, |groups| {
            groups.count_clip();
            self.bind(kept, groups, &plan, geometry, output)
        })
    }

    /// Writes the uniforms, and finds the pipeline and the bind group of each dispatch.
    fn bind(
        &self,
        kept: &mut Reused,
        groups: &mut BindGroups,
        plan: &DispatchPlan,
        geometry: &Geometry,
        output: &Output,
    ) -> Result<Commands, Error> {
        let device = &self.device;
        let stride = self.limits.min_uniform_buffer_offset_alignment as usize;
        // All uniforms go into the ring in one write: the parameters, and then each batch at an aligned offset.
        let mut bytes = bytemuck::bytes_of(&plan.params).to_vec();
        let mut batch_offsets = Vec::new();
        for planned in &plan.batches {
            bytes.resize(bytes.len().next_multiple_of(stride), 0);
            batch_offsets.push(bytes.len() as u32);
            bytes.extend(bytemuck::bytes_of(&planned.batch));
        }
        let lease = kept.uniforms.write(device, &bytes)?;
        let entries = [lease.entry::<Params>(0), lease.entry::<Batch>(1)];
        let layout = &kept.pipelines.uniforms;
        let uniforms = groups.get(device, "clipspace uniforms", layout, &entries);

        let starts = output.starts(geometry.scene)?;
        let rows = 1 << plan.params.row_shift;
        let mut dispatches = Vec::new();
        for (planned, batch_offset) in plan.batches.iter().zip(batch_offsets) {
            for &(stage, size) in &planned.dispatches {
                let entry = |&binding: &Binding| {
                    let buffer = self
                        .input_binding(binding, plan, planned, geometry)
                        .or_else(|| output_binding(binding, output, &starts))
                        .unwrap_or_else(|| kept.scratch[binding].as_entire_buffer_binding());
                    wgpu::BindGroupEntry {
                        binding: binding as u32,
                        resource: wgpu::BindingResource::Buffer(buffer),
                    }
                };
                let (layout, bindings) = &kept.pipelines.storage[stage as usize];
                let entries: Vec<_> = bindings.iter().map(entry).collect();
                let storage = groups.get(device, stage.label(), layout, &entries);
                let size = match size {
                    Groups::One => DispatchSize::Direct(1, 1),
                    Groups::Count(count) => DispatchSize::Direct(count.div_ceil(rows), rows),
                    Groups::Of(list, at) => DispatchSize::Indirect(kept.scratch[list].clone(), at),
                };
                dispatches.push(Dispatch {
                    pipeline: kept.pipelines.get(device, stage, plan.variant)?,
                    storage,
                    batch_offset,
                    size,
                });
            }
        }
        Ok(Commands {
            lease,
            uniforms,
            dispatches,
        })
    }

    /// The buffer for a binding, if that is one of the caller's inputs.
    fn input_binding<'a>(
        &'a self,
        binding: Binding,
        plan: &DispatchPlan<'a>,
        planned: &PlannedBatch<'a>,
        geometry: &Geometry<'a>,
    ) -> Option<wgpu::BufferBinding<'a>> {
        let whole = wgpu::Buffer::as_entire_buffer_binding;
        let prepared = geometry.prepared;
        let given = match binding {
            Binding::Vertices => planned.vertices.binding.clone(),
            Binding::Indices => planned.indices.binding.clone(),
            Binding::Meshes => plan.tables.meshes.binding.clone(),
            Binding::Instances => plan.tables.instances.binding.clone(),
            Binding::GivenCount => plan.tables.given_count.binding.clone(),
            Binding::Boxes => prepared.map(|bounds| whole(&bounds.boxes)),
            Binding::Clusters => prepared.and_then(|bounds| bounds.clusters.as_ref().map(whole)),
            _ => return None,
        };
        // A stage declares its buffers whether or not this geometry has them, and wgpu wants each one bound.
        given.or(Some(whole(&self.placeholder)))
    }
}

/// The buffer for a binding, if that is part of the output. What is neither input nor output is scratch memory.
fn output_binding<'a>(
    binding: Binding,
    output: &'a Output,
    starts: &'a wgpu::Buffer,
) -> Option<wgpu::BufferBinding<'a>> {
    let buffer = match binding {
        // Only a full output has the vertices that the cut reads. The others gather them in scratch memory.
        Binding::Positions => match output.capacity().kind {
            OutputKind::Mesh | OutputKind::Scene { .. } => return Some(output.input_positions()),
            OutputKind::Drawing { .. } | OutputKind::Viewport { .. } => return None,
        },
        Binding::KeptPositions => return Some(output.input_positions()),
        Binding::NewPositions => return Some(output.new_positions()),
        Binding::Starts => starts,
        Binding::Owners => output.owners()?,
        Binding::Origins => output.origins(),
        Binding::OutputIndices => output.indices(),
        Binding::Sources => output.sources(),
        Binding::Draws => output.draws()?,
        Binding::CompleteDraws => &output.unclipped.as_ref()?.complete,
        Binding::Keys => output.keys()?,
        Binding::Counters => output.counters(),
        _ => return None,
    };
    Some(buffer.as_entire_buffer_binding())
}

impl Commands {
    pub fn record(self, pass: &mut wgpu::ComputePass) {
        let start = self.lease.offset;
        for dispatch in &self.dispatches {
            pass.set_pipeline(&dispatch.pipeline);
            pass.set_bind_group(0, &self.uniforms, &[start, start + dispatch.batch_offset]);
            pass.set_bind_group(1, &dispatch.storage, &[]);
            match &dispatch.size {
                DispatchSize::Direct(count, rows) => pass.dispatch_workgroups(*count, *rows, 1),
                DispatchSize::Indirect(list, offset) => {
                    pass.dispatch_workgroups_indirect(list, *offset)
                }
            }
        }
        // The ring may not reuse these uniforms until the GPU has read them.
        pass.on_submitted_work_done(self.lease.release());
    }
}
