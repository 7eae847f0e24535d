//! Choosing an adapter, and opening a device on it.

use super::wait::{IN_BROWSER, block_on};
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

/// Opens a device with default limits on the adapter that [`choose_adapter`] picks, with no window.
pub fn open_device() -> Result<(wgpu::Device, wgpu::Queue), Error> {
    block_on("gpu::open_device", open_device_async())
}

/// As [`open_device`], in a browser too.
pub async fn open_device_async() -> Result<(wgpu::Device, wgpu::Queue), Error> {
    let instance = wgpu::Instance::new(instance_descriptor());
    let adapter = choose_adapter_async(&instance, None).await?;
    let descriptor = wgpu::DeviceDescriptor {
        label: Some("clipspace"),
        ..Default::default()
    };
    (adapter.request_device(&descriptor).await)
        .map_err(|error| Error::NoAdapter(format!("{}: {error}", adapter.get_info().name)))
}

/// Picks the adapter that `WGPU_ADAPTER_NAME` and `WGPU_POWER_PREF` ask for, software adapters
/// included. Unlike wgpu's own helper, it does not panic where no name matches.
pub fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface>,
) -> Result<wgpu::Adapter, Error> {
    block_on(
        "gpu::choose_adapter",
        choose_adapter_async(instance, surface),
    )
}

/// As [`choose_adapter`], in a browser too.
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
