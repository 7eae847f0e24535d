//! Draws the first views on another thread, so that the controls answer while shaders are compiled.

use crate::app::viewer::gpu::{Gpu, Renderer, Sizes};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::tasks::{Task, Workers};

/// A renderer whose pipelines are compiled, and the device that it is on.
pub type Warmed = (Gpu, Renderer);

pub enum WarmUp {
    Due,
    Running { task: Task<Warmed>, is_last: bool },
    Done,
}

impl WarmUp {
    pub fn new(gpu: &Gpu) -> Self {
        match gpu.suits_threads() {
            true => Self::Due,
            false => Self::Done,
        }
    }

    pub fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }

    /// Starts it if it is due, and gives the outcome once there is one.
    pub fn poll(
        &mut self,
        gpu: &Gpu,
        workers: &Workers,
        open: &OpenScene,
        sizes: Sizes,
    ) -> Option<anyhow::Result<Warmed>> {
        let earlier = match self {
            Self::Due => None,
            Self::Running { task, is_last } => match task.poll()? {
                // Caps and edges arrive after their scene, and have shaders of their own.
                Ok(warmed) if !*is_last => Some(warmed),
                outcome => {
                    *self = Self::Done;
                    return Some(outcome);
                }
            },
            Self::Done => return None,
        };
        let gpu = gpu.clone();
        let drawables = open.drawables();
        let state = open.state.clone();
        let is_last = earlier.is_some();
        let task = workers.start(async move || {
            let (gpu, mut renderer) = match earlier {
                Some(warmed) => warmed,
                None => cold(gpu).await,
            };
            renderer.show(&drawables, &state.settings)?;
            renderer.draw(&state, sizes)?;
            gpu.finish().await?;
            renderer.collect()?;
            Ok((gpu, renderer))
        });
        *self = Self::Running { task, is_last };
        None
    }
}

/// Creates a renderer. A software driver compiles shaders in its queue, which would hold up the controls. So
/// there the views get another device, and the window moves to it afterwards.
async fn cold(gpu: Gpu) -> Warmed {
    let gpu = match gpu.is_software() {
        true => gpu.sibling().await,
        false => gpu,
    };
    let renderer = Renderer::new(&gpu);
    (gpu, renderer)
}
