//! The driver's self-test, on a thread, so that the window does not wait for shaders to compile.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;

use winit::window::Window;

use crate::viewer::gpu::Gpu;

#[derive(Default)]
pub struct SelfTest {
    started: Option<(JoinHandle<()>, Receiver<anyhow::Error>)>,
    pub has_failed: bool,
}

impl SelfTest {
    /// Starts the test, unless that has been done. A failure asks `window` for a frame.
    pub fn start(&mut self, gpu: &Gpu, window: &Arc<Window>) {
        self.started.get_or_insert_with(|| {
            let (gpu, window, (sender, failure)) = (gpu.clone(), Arc::clone(window), channel());
            let test = move || {
                let start = std::time::Instant::now();
                match gpu.clip.self_test(&gpu.queue) {
                    Ok(()) => log::info!("the self-test passed in {:.0?}", start.elapsed()),
                    // The next device is tested in its turn.
                    Err(_) if gpu.is_lost() => {}
                    Err(error) => {
                        let error = anyhow::Error::new(error)
                            .context("the self-test failed, so the views may be wrong");
                        eprintln!("warning: {error:#}");
                        _ = sender.send(error);
                        window.request_redraw();
                    }
                }
            };
            (std::thread::spawn(test), failure)
        });
    }

    /// The failure, the first time that it is asked for.
    pub fn take_failure(&mut self) -> Option<anyhow::Error> {
        let failure = self.started.as_ref()?.1.try_recv().ok()?;
        self.has_failed = true;
        Some(failure)
    }
}

impl Drop for SelfTest {
    /// The thread holds the window, which must go before the display does.
    fn drop(&mut self) {
        self.started.take().map(|(thread, _)| thread.join());
    }
}
