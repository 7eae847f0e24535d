//! Finds and opens the adapters to check.

use clipspace::{Clipper, Error, gpu, wgpu};

/// All that `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` allow. There is at least one.
pub fn present() -> Result<Vec<wgpu::Adapter>, Error> {
    let descriptor = gpu::instance_descriptor();
    let instance = wgpu::Instance::new(descriptor);
    let wanted = std::env::var("WGPU_ADAPTER_NAME")
        .unwrap_or_default()
        .to_lowercase();
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&wanted));
    if adapters.is_empty() {
        // For its error, which says what there is and what to do.
        adapters.push(gpu::choose_adapter(&instance, None)?);
    }
    Ok(adapters)
}

pub fn describe(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    let driver = format!("{} {}", info.driver, info.driver_info);
    let (backend, kind) = (info.backend, info.device_type);
    format!(
        "{}: {backend:?}, {kind:?}, driver {}",
        info.name,
        driver.trim()
    )
}

/// Why clipspace makes no promise for this adapter, if it does not.
pub fn lack(adapter: &wgpu::Adapter) -> Option<String> {
    use wgpu::DownlevelFlags as Flags;

    let flags = adapter.get_downlevel_capabilities().flags;
    if !flags.contains(Flags::COMPUTE_SHADERS | Flags::INDIRECT_EXECUTION) {
        return Some("it has no compute shaders".into());
    }
    // Sizes of buffers are not among these, as the work is fitted to those.
    let offered = adapter.limits();
    let usual = wgpu::Limits::default();
    let needed = wgpu::Limits {
        max_storage_buffers_per_shader_stage: usual.max_storage_buffers_per_shader_stage,
        max_compute_invocations_per_workgroup: usual.max_compute_invocations_per_workgroup,
        max_compute_workgroup_size_x: usual.max_compute_workgroup_size_x,
        max_compute_workgroup_storage_size: usual.max_compute_workgroup_storage_size,
        ..offered.clone()
    };
    let mut lack = None;
    needed.check_limits_with_fail_fn(&offered, true, |name, needed, has| {
        lack = Some(format!("its {name} is {has}, and clipping needs {needed}"));
    });
    lack
}

pub fn open(adapter: &wgpu::Adapter) -> anyhow::Result<Clipper> {
    let descriptor = wgpu::DeviceDescriptor {
        required_limits: wgpu::Limits::default().or_worse_values_from(&adapter.limits()),
        ..Default::default()
    };
    let (device, _queue) = pollster::block_on(adapter.request_device(&descriptor))?;
    Ok(Clipper::on_device(&device)?)
}
