//! Waiting for the GPU: by blocking where that is possible, and by yielding in a browser.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::task::{Poll, Waker};

use bytemuck::Pod;

use super::device::{guarded, stage, submit};
use crate::Error;

/// A browser's GPU answers only once control is back in its event loop.
pub(super) const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// Runs the async twin of the public function `call` to its end.
pub(crate) fn block_on<T>(
    call: &'static str,
    twin: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    match IN_BROWSER {
        true => Err(Error::WouldBlock(call)),
        false => pollster::block_on(twin),
    }
}

/// Reads `count` elements from byte `offset` on, as they are after all that has been submitted.
pub(super) async fn download<T: Pod>(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
    offset: u64,
    count: usize,
) -> Result<Vec<T>, Error> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let size = count * size_of::<T>();
    let staging = submit(device, queue, |encoder| {
        Ok(stage(device, encoder, buffer, offset, size as u64))
    })
    .await?;
    map(device, &staging).await?;
    let elements = (staging.get_mapped_range(..))
        .map(|bytes| bytemuck::pod_collect_to_vec(&bytes[..size]))
        .map_err(|_| Error::DeviceLost);
    // A browser would keep it until the next garbage collection.
    staging.destroy();
    elements
}

async fn map(device: &wgpu::Device, staging: &wgpu::Buffer) -> Result<(), Error> {
    let (sender, receiver) = mpsc::channel();
    let waiting = Arc::new(Mutex::new(Waker::noop().clone()));
    let to_wake = Arc::clone(&waiting);
    guarded(device, || {
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            _ = sender.send(mapped);
            (to_wake.lock().unwrap_or_else(PoisonError::into_inner)).wake_by_ref();
        });
        if !IN_BROWSER {
            (device.poll(wgpu::PollType::wait_indefinitely())).map_err(|_| Error::DeviceLost)?;
        }
        Ok(())
    })?;
    // Even after a wait, the callback may still be running on another thread that polled.
    poll_fn(move |context| {
        (waiting.lock().unwrap_or_else(PoisonError::into_inner)).clone_from(context.waker());
        match receiver.try_recv() {
            Ok(Ok(())) => Poll::Ready(Ok(())),
            Err(mpsc::TryRecvError::Empty) => Poll::Pending,
            _ => Poll::Ready(Err(Error::DeviceLost)),
        }
    })
    .await
}
