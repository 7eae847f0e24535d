//! These functions wait for the GPU: by blocking where that is possible, and by yielding in a browser.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, mpsc};
use std::task::{Poll, Waker};

use bytemuck::Pod;

use super::buffers::allocate_staging;
use super::errors::{IN_BROWSER, guarded, lock, submit};
use crate::Error;

/// Runs `future`, the async version of the public function `call`, to its end.
pub(crate) fn block_on<T>(
    call: &'static str,
    future: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    match IN_BROWSER {
        true => Err(Error::WouldBlock(call)),
        false => pollster::block_on(future),
    }
}

/// Reads `count` elements from byte `offset` on, as they are after all that has been submitted.
pub(crate) async fn download<T: Pod>(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
    offset: u64,
    count: usize,
) -> Result<Vec<T>, Error> {
    // An empty range cannot be mapped.
    if count == 0 {
        return Ok(Vec::new());
    }
    let size = count * size_of::<T>();
    let staging = submit(device, queue, |encoder| {
        let staging = allocate_staging(device, size as u64);
        encoder.copy_buffer_to_buffer(buffer, offset, &staging, 0, size as u64);
        Ok(staging)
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

/// Maps a staging buffer for reading. wgpu reports by a callback, which this turns into a future.
async fn map(device: &wgpu::Device, staging: &wgpu::Buffer) -> Result<(), Error> {
    let (sender, receiver) = mpsc::channel();
    let waiting = Arc::new(Mutex::new(Waker::noop().clone()));
    let to_wake = Arc::clone(&waiting);
    guarded(device, || {
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            _ = sender.send(mapped);
            lock(&to_wake).wake_by_ref();
        });
        // A browser runs the callback from its event loop. Elsewhere only a poll does.
        if !IN_BROWSER {
            (device.poll(wgpu::PollType::wait_indefinitely())).map_err(|_| Error::DeviceLost)?;
        }
        Ok(())
    })?;
    // Even after a wait, the callback may still be running on another thread that polled.
    poll_fn(move |context| {
        // The waker is stored before the channel is checked, so that no wake-up is lost in between.
        lock(&waiting).clone_from(context.waker());
        match receiver.try_recv() {
            Ok(Ok(())) => Poll::Ready(Ok(())),
            Err(mpsc::TryRecvError::Empty) => Poll::Pending,
            _ => Poll::Ready(Err(Error::DeviceLost)),
        }
    })
    .await
}
