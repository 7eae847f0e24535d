//! Adapters that offer less than wgpu's defaults.

use clipspace::gpu::{choose_adapter, instance_descriptor};

use super::Studio;
use crate::app::viewer::gpu::Gpu;

#[test]
fn an_adapter_with_low_limits_draws_the_same_picture() {
    let usual = Gpu::for_test();
    // On GL the devices of one adapter share a context, and a second would spoil the first.
    let instance = wgpu::Instance::new(instance_descriptor());
    let adapter = choose_adapter(&instance, None).unwrap();
    let offered = wgpu::Limits {
        max_color_attachments: 4,
        max_bind_groups: 2,
        max_vertex_buffers: 2,
        max_vertex_attributes: 8,
        max_inter_stage_shader_variables: 8,
        max_uniform_buffer_binding_size: 16 << 10,
        ..adapter.limits()
    };
    let low = pollster::block_on(Gpu::within(adapter, offered)).unwrap();
    assert_eq!(low.device.limits().max_color_attachments, 4);
    let studio = Studio::with(&[]);
    let flags = "--views both --aperture 0.05 --size 96x64";
    assert!(studio.render_on(&usual, flags) == studio.render_on(&low, flags));
}
