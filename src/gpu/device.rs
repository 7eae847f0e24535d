//! Opening a device, and using one without letting wgpu panic.

use std::sync::mpsc;
use std::task::{Context, Poll, Waker};

use bytemuck::Pod;

use crate::Error;

/// Opens a device with default limits on the adapter that [`choose_adapter`] picks, with no window.
pub fn open_device() -> Result<(wgpu::Device, wgpu::Queue), Error> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = choose_adapter(&instance, None)?;
    let descriptor = wgpu::DeviceDescriptor {
        label: Some("clipspace"),
        ..Default::default()
    };
    pollster::block_on(adapter.request_device(&descriptor))
        .map_err(|error| Error::NoAdapter(format!("{}: {error}", adapter.get_info().name)))
}

/// Picks the adapter that `WGPU_ADAPTER_NAME` and `WGPU_POWER_PREF` ask for, software adapters
/// included. Unlike wgpu's own helper, it does not panic where no name matches.
pub fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface>,
) -> Result<wgpu::Adapter, Error> {
    let Ok(wanted) = std::env::var("WGPU_ADAPTER_NAME") else {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: surface,
            ..Default::default()
        };
        return pollster::block_on(instance.request_adapter(&options))
            .map_err(|_| Error::NoAdapter("wgpu found none".into()));
    };
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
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

/// Runs `work`, and turns what wgpu would otherwise panic over into an error. It never waits.
pub(crate) fn guarded<T>(
    device: &wgpu::Device,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};

    let scopes = [Validation, Internal, OutOfMemory].map(|filter| device.push_error_scope(filter));
    let outcome = work();
    let mut reported = None;
    for scope in scopes.into_iter().rev() {
        // Native back ends answer at once.
        let answer = std::pin::pin!(scope.pop()).poll(&mut Context::from_waker(Waker::noop()));
        if let Poll::Ready(Some(error)) = answer {
            reported.get_or_insert(error);
        }
    }
    match reported {
        Some(error) => Err(Error::Device(error.to_string())),
        None => outcome,
    }
}

/// Makes a buffer that holds `contents`.
///
/// This is also how a lost device is noticed: wgpu tells only the owner's callback, but refuses to
/// map.
pub(crate) fn upload(
    device: &wgpu::Device,
    label: &str,
    contents: &[u8],
    usage: wgpu::BufferUsages,
) -> Result<wgpu::Buffer, Error> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size: contents.len().max(1).next_multiple_of(16) as u64,
        usage,
        mapped_at_creation: true,
    });
    let mapped = buffer.get_mapped_range_mut(..);
    (mapped.map_err(|_| Error::DeviceLost)?)
        .slice(..contents.len())
        .copy_from_slice(contents);
    buffer.unmap();
    Ok(buffer)
}

/// Makes a buffer of at least `size` bytes, and never so small that it cannot be bound.
pub(super) fn allocate(
    device: &wgpu::Device,
    label: &str,
    size: u64,
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size: size.max(32),
        usage,
        mapped_at_creation: false,
    })
}

/// Records a copy of part of `buffer` to where the host can map it.
pub(super) fn stage(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    buffer: &wgpu::Buffer,
    offset: u64,
    size: u64,
) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let staging = allocate(device, "clipspace readback", size, usage);
    encoder.copy_buffer_to_buffer(buffer, offset, &staging, 0, size);
    staging
}

/// Reads `count` elements from byte `offset` on, and waits for them.
pub(super) fn download<T: Pod>(
    device: &wgpu::Device,
    buffer: &wgpu::Buffer,
    offset: u64,
    count: usize,
) -> Result<Vec<T>, Error> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let size = count * size_of::<T>();
    guarded(device, || {
        let mut encoder = device.create_command_encoder(&Default::default());
        let staging = stage(device, &mut encoder, buffer, offset, size as u64);
        device.queue().submit([encoder.finish()]);
        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            _ = sender.send(mapped)
        });
        (device.poll(wgpu::PollType::wait_indefinitely())).map_err(|_| Error::DeviceLost)?;
        let mapped = receiver.recv().ok().and_then(Result::ok);
        let bytes = mapped.and_then(|()| staging.get_mapped_range(..).ok());
        Ok(bytemuck::pod_collect_to_vec(
            &bytes.ok_or(Error::DeviceLost)?[..size],
        ))
    })
}

/// The most bytes that one storage binding can have.
pub(crate) fn binding_limit(limits: &wgpu::Limits) -> u64 {
    (limits.max_storage_buffer_binding_size).min(limits.max_buffer_size)
}
