//! Runs the driver's self-test once the first views are drawn.

use web_time::Instant;

use crate::app::viewer::gpu::Gpu;
use crate::app::viewer::tasks::{Task, Workers};

pub enum SelfTest {
    Due,
    Running(Task<()>),
    Passed,
    Failed,
}

impl SelfTest {
    /// Starts the test. If it can, it runs on another thread and device, so that no frame waits for its
    /// shaders.
    pub fn start(gpu: &Gpu, workers: &Workers) -> Self {
        let gpu = gpu.clone();
        Self::Running(match gpu.suits_threads() {
            true => workers.start(async move || run(&gpu.sibling().await).await),
            false => workers.start_here(async move || run(&gpu).await),
        })
    }

    /// Gives the error of a test that has just failed.
    pub fn poll(&mut self) -> Option<anyhow::Error> {
        let Self::Running(task) = self else {
            return None;
        };
        let error = task.poll()?.err();
        *self = match error {
            Some(_) => Self::Failed,
            None => Self::Passed,
        };
        error
    }
}

async fn run(gpu: &Gpu) -> anyhow::Result<()> {
    let start = Instant::now();
    gpu.clip.self_test_async(&gpu.queue).await?;
    log::info!("the self-test passed in {:.0?}", start.elapsed());
    Ok(())
}
