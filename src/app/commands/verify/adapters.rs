//! The adapters to check.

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
    let mut lack = None;
    wgpu::Limits::default().check_limits_with_fail_fn(&adapter.limits(), true, |name, _, has| {
        lack = Some(format!("its {name}, {has}, falls short of wgpu's default"));
    });
    lack
}

pub fn open(adapter: &wgpu::Adapter) -> anyhow::Result<Clipper> {
    let (device, _queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    Ok(Clipper::on_device(&device)?)
}
