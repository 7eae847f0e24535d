//! Finds a wgpu back end that can draw in a window.

use std::sync::Arc;

use anyhow::anyhow;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use crate::app::viewer::gpu::Gpu;
use crate::app::viewer::window::surface::WindowSurface;

/// An adapter may claim to suit a window and then fail to, so each back end gets its turn.
pub fn open_on_any_back_end(
    event_loop: &ActiveEventLoop,
    window: &Arc<Window>,
) -> anyhow::Result<(Gpu, WindowSurface)> {
    let mut tried = wgpu::Backends::empty();
    let mut failures = Vec::new();
    loop {
        let display = Box::new(event_loop.owned_display_handle());
        let mut descriptor = clipspace::gpu::instance_descriptor().with_display_handle(display);
        // Each turn rules out one more back end, so the loop ends when none is left.
        descriptor.backends -= tried;
        let instance = wgpu::Instance::new(descriptor);
        let found = (instance.create_surface(Arc::clone(window)))
            .map_err(|_| clipspace::Error::NoAdapter("none can draw in a window".into()))
            .and_then(|surface| {
                let adapter = clipspace::gpu::choose_adapter(&instance, Some(&surface))?;
                Ok((adapter, surface))
            });
        let (adapter, surface) = match found {
            Ok(found) => found,
            Err(error) if failures.is_empty() => return Err(error.into()),
            Err(_) => {
                return Err(anyhow!(
                    "no back end can draw in the window. Allow another with WGPU_BACKEND, or make \
                     a picture with `clipspace render`.\n{}",
                    failures.join("\n")
                ));
            }
        };
        let info = adapter.get_info();
        let opened = pollster::block_on(Gpu::on(adapter)).and_then(|gpu| {
            let surface = WindowSurface::new(instance, surface, window, &gpu)?;
            Ok((gpu, surface))
        });
        match opened {
            Ok(opened) => {
                for failure in failures {
                    eprintln!("warning: drawing on {:?}, not with {failure}", info.backend);
                }
                return Ok(opened);
            }
            Err(error) => failures.push(format!("{} on {:?}: {error:#}", info.name, info.backend)),
        }
        tried |= info.backend.into();
    }
}
