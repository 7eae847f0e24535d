//! Work that is too slow for a frame runs as a task: on a thread, or in a browser between two frames.

use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use futures_channel::oneshot;
use web_time::Instant;

/// `Send`, except in a browser, which has one thread and whose GPU objects are not `Send`.
#[cfg(not(target_family = "wasm"))]
pub trait MaybeSend: Send + 'static {}
#[cfg(not(target_family = "wasm"))]
impl<T: Send + 'static> MaybeSend for T {}
#[cfg(target_family = "wasm")]
pub trait MaybeSend: 'static {}
#[cfg(target_family = "wasm")]
impl<T: 'static> MaybeSend for T {}

/// In a browser a task blocks the frames, so one that took longer than this waits for the end of a drag.
const MAX_STALL: Duration = Duration::from_millis(50);

/// Starts tasks, and wakes the window when one has finished.
#[derive(Clone)]
pub struct Workers(Arc<dyn Fn() + Send + Sync>);

/// The future result of a task. Dropping it discards the result, but does not stop the work.
pub struct Task<T>(oneshot::Receiver<anyhow::Result<T>>);

impl Workers {
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self(Arc::new(wake))
    }

    pub fn wake(&self) {
        self.0();
    }

    pub fn start<T: MaybeSend>(
        &self,
        work: impl AsyncFnOnce() -> anyhow::Result<T> + MaybeSend,
    ) -> Task<T> {
        let (sender, receiver) = oneshot::channel();
        let workers = self.clone();
        #[cfg(not(target_family = "wasm"))]
        std::thread::spawn(move || {
            let run = || _ = sender.send(pollster::block_on(work()));
            // The window must be woken after a panic too. The dropped sender then reports it.
            _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
            workers.wake();
        });
        #[cfg(target_family = "wasm")]
        wasm_bindgen_futures::spawn_local(async move {
            let_the_page_draw().await;
            _ = sender.send(work().await);
            workers.wake();
        });
        Task(receiver)
    }

    /// Like [`start`](Self::start), for work that must stay on this thread. On a desktop it runs at once.
    pub fn start_here<T: MaybeSend>(
        &self,
        work: impl AsyncFnOnce() -> anyhow::Result<T> + MaybeSend,
    ) -> Task<T> {
        if cfg!(target_family = "wasm") {
            return self.start(work);
        }
        let (sender, receiver) = oneshot::channel();
        _ = sender.send(pollster::block_on(work()));
        Task(receiver)
    }
}

/// Waits out a frame, so that a message about the work is seen before the work holds the page.
#[cfg(target_family = "wasm")]
async fn let_the_page_draw() {
    let pause = js_sys::Promise::new(&mut |resume, _| {
        let window = web_sys::window().expect("the viewer runs in a page");
        _ = window.set_timeout_with_callback_and_timeout_and_arguments_0(&resume, 20);
    });
    _ = wasm_bindgen_futures::JsFuture::from(pause).await;
}

impl<T> Task<T> {
    /// Returns the result if the task has finished. Do not poll again after that.
    pub fn poll(&mut self) -> Option<anyhow::Result<T>> {
        let panicked = |_| Some(Err(anyhow!("internal error: the terminal has the details")));
        self.0.try_recv().unwrap_or_else(panicked)
    }

    #[cfg(not(target_family = "wasm"))]
    pub fn wait(self) {
        _ = pollster::block_on(self.0);
    }

    /// Returns the result of the task in `slot` if it has finished, and then empties the slot.
    pub fn take(slot: &mut Option<Self>) -> Option<anyhow::Result<T>> {
        let result = slot.as_mut()?.poll()?;
        *slot = None;
        Some(result)
    }
}

/// A value that is recomputed in the background when its key changes. One task runs at a time, so the keys
/// that come and go during it are skipped.
#[derive(Default)]
pub struct Derived<K, V> {
    pub value: Arc<V>,
    /// The key that the value was, or is being, computed for. The default key has the default value.
    key: K,
    task: Option<Task<(V, Duration)>>,
    took: Duration,
}

impl<K: Clone + PartialEq + MaybeSend, V: Default + MaybeSend> Derived<K, V> {
    pub fn is_working(&self) -> bool {
        self.task.is_some()
    }

    /// Starts to recompute the value if `key` is new. `is_moving` means that the key is about to change
    /// again.
    pub fn update(
        &mut self,
        workers: &Workers,
        (key, is_moving): (K, bool),
        make: impl FnOnce(K) -> anyhow::Result<V> + MaybeSend,
    ) {
        let would_stutter = cfg!(target_family = "wasm") && is_moving && self.took > MAX_STALL;
        if self.task.is_none() && self.key != key && !would_stutter {
            self.key = key.clone();
            self.task = Some(workers.start(async move || {
                let start = Instant::now();
                Ok((make(key)?, start.elapsed()))
            }));
        }
    }

    pub fn receive(&mut self) -> anyhow::Result<()> {
        if let Some(result) = Task::take(&mut self.task) {
            // If the task has failed, the old value must not stay on show for the new key.
            self.value = Arc::default();
            let (value, took) = result?;
            (self.value, self.took) = (Arc::new(value), took);
        }
        Ok(())
    }
}
