//! The clip pass and the draw pass as one of egui's paint callbacks.

use std::sync::Arc;

use clipspace::camera::Camera;
use clipspace::glam::Vec3;
use clipspace::gpu::{Capacity, ClipPass, Geometry, Output};
use clipspace::render::{DrawPass, Style};
use clipspace::{Error, Topology, Volume};
// These are the very types that clipspace takes.
use eframe::wgpu::{self, util::DeviceExt};
use eframe::{egui, egui_wgpu};

/// What lasts from frame to frame.
pub struct Cutaway {
    clip: ClipPass,
    draw: DrawPass,
    vertices: wgpu::Buffer,
    vertex_count: u32,
    output: Output,
}

/// One frame's camera and plane.
pub struct Frame {
    pub cutaway: Arc<Cutaway>,
    pub camera: Camera,
    pub volume: Volume,
}

impl Cutaway {
    pub fn new(state: &egui_wgpu::RenderState, corners: &[Vec3]) -> Result<Self, Error> {
        let device = &state.device;
        let clip = ClipPass::new(device)?.with_queue(&state.queue);
        clip.self_test(&state.queue)?;
        let depth = wgpu::DepthStencilState {
            format: wgpu::TextureFormat::Depth32Float,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::LessEqual),
            stencil: Default::default(),
            bias: Default::default(),
        };
        let vertices = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("model"),
            contents: bytemuck::cast_slice(corners),
            usage: wgpu::BufferUsages::STORAGE,
        });
        let vertex_count = corners.len() as u32;
        // Room for any camera and any one plane. A large model would start from
        // `Capacity::estimate`, and grow.
        let one_plane = Volume::new().with_world_planes([[1.0; 4]])?;
        let capacity = Capacity::worst_case(&geometry(&vertices, vertex_count), &one_plane);
        Ok(Self {
            clip,
            draw: DrawPass::new(device, state.target_format, Some(depth), 1)?
                .with_queue(&state.queue),
            output: Output::new(device, capacity)?,
            vertices,
            vertex_count,
        })
    }
}

fn geometry(vertices: &wgpu::Buffer, count: u32) -> Geometry<'_> {
    Geometry::new(Topology::Triangles, vertices, count).with_coordinates(3)
}

impl Frame {
    fn geometry(&self) -> Geometry<'_> {
        geometry(&self.cutaway.vertices, self.cutaway.vertex_count)
            .with_matrix(self.camera.clip_matrix())
    }
}

impl egui_wgpu::CallbackTrait for Frame {
    fn prepare(
        &self,
        _: &wgpu::Device,
        _: &wgpu::Queue,
        _: &egui_wgpu::ScreenDescriptor,
        encoder: &mut wgpu::CommandEncoder,
        _: &mut egui_wgpu::CallbackResources,
    ) -> Vec<wgpu::CommandBuffer> {
        let Cutaway { clip, output, .. } = &*self.cutaway;
        if let Err(error) = clip.record(encoder, &self.geometry(), &self.volume, output) {
            eprintln!("cannot clip: {error}");
        }
        Vec::new()
    }

    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        let Cutaway { draw, output, .. } = &*self.cutaway;
        let style = Style::new()
            .with_color([0.8, 0.88, 1.0, 1.0])
            .with_light(self.camera.view().as_mat4())
            .with_cut_tint([1.0, 0.5, 0.1, 1.0]);
        if let Err(error) = draw.record(pass, &self.geometry(), &self.volume, output, &style) {
            eprintln!("cannot draw: {error}");
        }
    }
}
