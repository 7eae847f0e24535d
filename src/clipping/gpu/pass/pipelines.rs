//! This holds the stages' layouts and pipelines. A pipeline is compiled when it is first needed, since most
//! programs use few of the variants.

use std::collections::HashMap;

use wgpu::BufferBindingType::{Storage, Uniform};

use super::params::{Batch, Params};
use super::shape::KernelShape;
use super::stages::{Binding, ComputeStage, Variant};
use crate::Error;
use crate::clipping::gpu::device::guarded;

#[derive(Debug)]
pub(super) struct Pipelines {
    pub shape: KernelShape,
    /// Group 0 of every stage: the parameters and the batch.
    pub uniforms: wgpu::BindGroupLayout,
    /// Group 1 of each stage, and what is in it.
    pub storage: Vec<(wgpu::BindGroupLayout, Vec<Binding>)>,
    built: HashMap<(ComputeStage, Variant), wgpu::ComputePipeline, foldhash::fast::RandomState>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, shape: KernelShape) -> Self {
        let entry = |binding, ty, size: usize| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty,
                // The uniforms move through a ring buffer, while their bind group stays the same.
                has_dynamic_offset: ty == Uniform,
                min_binding_size: wgpu::BufferSize::new(size as u64),
            },
            count: None,
        };
        let layout = |label, entries: &[_]| {
            let label = Some(label);
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries })
        };
        let storage = |stage: &ComputeStage| {
            let bindings = stage.bindings(shape);
            let entries: Vec<_> = bindings
                .iter()
                .map(|&(binding, read_only)| entry(binding as u32, Storage { read_only }, 0))
                .collect();
            let bindings = bindings.into_iter().map(|(binding, _)| binding);
            (layout(stage.label(), &entries), bindings.collect())
        };
        let uniforms = [
            entry(0, Uniform, size_of::<Params>()),
            entry(1, Uniform, size_of::<Batch>()),
        ];
        Self {
            shape,
            uniforms: layout("clipspace uniforms", &uniforms),
            storage: ComputeStage::ALL.iter().map(storage).collect(),
            built: HashMap::default(),
        }
    }

    pub fn get(
        &mut self,
        device: &wgpu::Device,
        stage: ComputeStage,
        variant: Variant,
    ) -> Result<wgpu::ComputePipeline, Error> {
        // Variants that differ only in what this stage ignores share one pipeline.
        let key = (stage, stage.specialized(variant));
        if let Some(pipeline) = self.built.get(&key) {
            return Ok(pipeline.clone());
        }
        let pipeline = guarded(device, || Ok(self.compile(device, key)))?;
        self.built.insert(key, pipeline.clone());
        Ok(pipeline)
    }

    fn compile(
        &self,
        device: &wgpu::Device,
        (stage, variant): (ComputeStage, Variant),
    ) -> wgpu::ComputePipeline {
        let label = Some(stage.label());
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label,
            source: wgpu::ShaderSource::Wgsl(stage.source(self.shape, variant).into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&self.uniforms), Some(&self.storage[stage as usize].0)],
            immediate_size: 0,
        });
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &module,
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        })
    }
}
