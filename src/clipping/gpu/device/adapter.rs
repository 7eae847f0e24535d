//! These functions choose an adapter and open a device on it, for callers that have no device of their own.

use super::errors::IN_BROWSER;
use super::wait::block_on;
use crate::Error;

/// What wgpu's environment variables ask for, with shaders optimised even in a debug build.
///
/// wgpu would turn the shader compiler's optimiser off there, and so hide its faults from tests.
/// `WGPU_DEBUG=1` brings that back, with the labels that a graphics debugger shows.
pub fn instance_descriptor() -> wgpu::InstanceDescriptor {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags.remove(wgpu::InstanceFlags::DEBUG);
    descriptor.with_env()
}

/// Opens a device on the adapter that [`choose_adapter`] picks, with no window.
///
/// It has wgpu's default limits, or the adapter's where those are lower. An adapter is refused only
/// if it cannot clip.
pub fn open_device() -> Result<(wgpu::Device, wgpu::Queue), Error> {
    block_on("gpu::open_device", open_device_async())
}

/// Does what [`open_device`] does, and works in a browser too.
pub async fn open_device_async() -> Result<(wgpu::Device, wgpu::Queue), Error> {
    let instance = wgpu::Instance::new(instance_descriptor());
    let adapter = choose_adapter_async(&instance, None).await?;
    open_within(&adapter, &adapter.limits()).await
}

async fn open_within(
    adapter: &wgpu::Adapter,
    offered: &wgpu::Limits,
) -> Result<(wgpu::Device, wgpu::Queue), Error> {
    let refuse = |cause| Error::NoAdapter(format!("{}: {cause}", adapter.get_info().name));
    if let Some(shortfall) = shortfall(offered) {
        return Err(refuse(shortfall));
    }
    let descriptor = wgpu::DeviceDescriptor {
        label: Some("clipspace"),
        // Asking for no more than the defaults keeps the behaviour the same on every adapter.
        required_limits: wgpu::Limits::default().or_worse_values_from(offered),
        ..Default::default()
    };
    (adapter.request_device(&descriptor).await).map_err(|error| refuse(error.to_string()))
}

/// Names a limit that is too low for the compute stages. Sizes of buffers are not among them, as
/// the work is fitted to those.
fn shortfall(offered: &wgpu::Limits) -> Option<String> {
    // These are the uniforms and the storage group, the most buffers that a stage binds, and a block of the
    // prefix sum with its workgroup memory.
    let needed = wgpu::Limits {
        max_bind_groups: 2,
        max_storage_buffers_per_shader_stage: 8,
        max_compute_invocations_per_workgroup: 256,
        max_compute_workgroup_size_x: 256,
        max_compute_workgroup_storage_size: 16 << 10,
        ..offered.clone()
    };
    let mut shortfall = None;
    needed.check_limits_with_fail_fn(offered, true, |name, needed, offered| {
        shortfall = Some(format!(
            "its {name} is {offered}, and clipping needs {needed}"
        ));
    });
    shortfall
}

/// Picks the adapter that `WGPU_ADAPTER_NAME` and `WGPU_POWER_PREF` ask for, software adapters
/// included. Unlike wgpu's own helper, it does not panic where no name matches.
pub fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface>,
) -> Result<wgpu::Adapter, Error> {
    let chosen = choose_adapter_async(instance, surface);
    block_on("gpu::choose_adapter", chosen)
}

/// Does what [`choose_adapter`] does, and works in a browser too.
pub async fn choose_adapter_async(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter, Error> {
    let Ok(wanted) = std::env::var("WGPU_ADAPTER_NAME") else {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: surface,
            ..Default::default()
        };
        let cause = match IN_BROWSER {
            true => "this browser offers the page no WebGPU",
            false => "wgpu found none",
        };
        return (instance.request_adapter(&options).await)
            .map_err(|_| Error::NoAdapter(cause.into()));
    };
    let mut adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
    // An adapter that cannot present to the window is of no use, even if its name matches.
    adapters.retain(|adapter| surface.is_none_or(|surface| adapter.is_surface_supported(surface)));
    let names: Vec<_> = adapters.iter().map(|a| a.get_info().name).collect();
    let matches = |name: &String| name.to_lowercase().contains(&wanted.to_lowercase());
    match names.iter().position(matches) {
        Some(found) => Ok(adapters.swap_remove(found)),
        None => Err(Error::NoAdapter(format!(
            "`{wanted}` matches none of {names:?}"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{ClipPass, KernelShape};

    fn open(offered: wgpu::Limits) -> Result<(wgpu::Device, wgpu::Queue), Error> {
        let adapter = choose_adapter(&wgpu::Instance::new(instance_descriptor()), None).unwrap();
        let offered = offered.or_worse_values_from(&adapter.limits());
        pollster::block_on(open_within(&adapter, &offered))
    }

    #[test]
    fn an_adapter_with_only_what_clipping_needs_is_opened_and_clips() {
        let (device, queue) = open(wgpu::Limits {
            max_color_attachments: 4,
            max_bind_groups: 2,
            max_uniform_buffer_binding_size: 16 << 10,
            max_compute_workgroup_size_y: 1,
            max_compute_workgroup_size_z: 1,
            max_texture_dimension_2d: u32::MAX,
            ..Default::default()
        })
        .unwrap();
        let (limits, defaults) = (device.limits(), wgpu::Limits::default());
        assert_eq!(limits.max_color_attachments, 4);
        assert_eq!(limits.max_vertex_buffers, defaults.max_vertex_buffers);
        assert_eq!(
            limits.max_texture_dimension_2d,
            defaults.max_texture_dimension_2d
        );
        for &shape in KernelShape::ALL {
            let pass = ClipPass::shaped(&device, shape).unwrap();
            assert_eq!(pass.self_test(&queue), Ok(()));
        }
    }

    #[test]
    fn an_adapter_that_cannot_clip_is_refused_with_the_limit_that_it_lacks() {
        let offered = wgpu::Limits {
            max_storage_buffers_per_shader_stage: 4,
            ..Default::default()
        };
        let error = open(offered).unwrap_err().to_string();
        let cause = "its max_storage_buffers_per_shader_stage is 4, and clipping needs 8";
        assert!(error.contains(cause), "{error}");
    }
}
