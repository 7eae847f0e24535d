//! wgpu panics on an error that nobody catches. These functions use error scopes to return an [`Error`]
//! instead.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use crate::Error;

/// A browser's GPU answers only once control is back in its event loop.
pub(crate) const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// The device's queue. wgpu 31 has `Device::queue`, and on wgpu 30 this gives `None`.
pub(crate) fn queue_of(device: &wgpu::Device) -> Option<wgpu::Queue> {
    /// An inherent method wins over a trait's, so this is called only on wgpu 30.
    #[allow(dead_code)]
    trait Fallback {
        fn queue(&self) -> Option<wgpu::Queue> {
            None
        }
    }
    impl Fallback for wgpu::Device {}

    device.queue().into()
}

/// Runs `work`, and turns what wgpu would otherwise panic over into an error. It never waits.
///
/// A browser tells of errors only later, so there none is caught. They go to the enclosing error
/// scope, which may be that of [`guarded_async`], or else to the device's handler and the console.
pub(crate) fn guarded<T>(
    device: &wgpu::Device,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    if IN_BROWSER {
        return work();
    }
    // Outside a browser an error scope answers at once, so one poll is enough.
    let outcome = std::pin::pin!(guarded_async(device, work));
    match outcome.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => Err(Error::Device("an error scope gave no answer".into())),
    }
}

/// Does what [`guarded`] does, and catches the errors in a browser too.
pub(crate) async fn guarded_async<T>(
    device: &wgpu::Device,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};

    // All scopes end before the first wait, or they would catch what other tasks do meanwhile.
    let (mut outcome, answers) = {
        let [outer, middle, inner] =
            [OutOfMemory, Internal, Validation].map(|filter| device.push_error_scope(filter));
        (work(), [inner.pop(), middle.pop(), outer.pop()])
    };
    // The last answer stands, since a lack of memory makes what follows it invalid.
    for answer in answers {
        if let Some(error) = answer.await {
            outcome = Err(Error::Device(error.to_string()));
        }
    }
    outcome
}

/// Records with `record` and submits.
pub(crate) async fn submit<T>(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<T, Error>,
) -> Result<T, Error> {
    guarded_async(device, || {
        let mut encoder = device.create_command_encoder(&Default::default());
        let outcome = record(&mut encoder)?;
        queue.submit([encoder.finish()]);
        Ok(outcome)
    })
    .await
}

/// Locks a mutex even if it is poisoned. What ours guard is consistent between any two steps, so a panic on
/// another thread does it no harm.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
