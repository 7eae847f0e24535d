//! Reports the last frame's counters and times, and checks its output against the exact reference.

use std::sync::Arc;

use anyhow::bail;
use clipspace::{Clipper, Counts, Topology};

use super::Renderer;
use crate::app::viewer::gpu::layer::{Layer, Viewpoint};
use crate::app::viewer::gpu::timer::Timed;

/// The exact reference is slow, so of a part with more primitives than this, only some instances are
/// checked.
const MAX_CHECKED: usize = 1 << 21;

/// What the camera's clip of the scene did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statistics {
    /// For each kind of primitive that there is: what became of the input, and the output.
    pub kinds: Vec<(Topology, Counts, u64)>,
    /// Whether triangles that cover no sample are among the rejected ones.
    pub is_for_viewport: bool,
    pub milliseconds: Vec<(&'static str, f64)>,
}

impl Renderer {
    pub fn statistics(&mut self) -> Statistics {
        let kind = |topology| {
            let layers = self.layers.scene.iter();
            let layers = layers.filter(|layer| layer.part.topology == topology);
            let clips = layers.filter_map(|layer| layer.clip_of(Viewpoint::Camera));
            let mut clips = clips.peekable();
            clips.peek()?;
            let (mut counts, mut out) = (Counts::default(), 0);
            for counters in clips.filter_map(|clip| clip.view.counters()) {
                counts += counters.counts;
                out += u64::from(counters.primitives) + u64::from(counters.named_primitives);
            }
            Some((topology, counts, out))
        };
        let has_observer = self
            .observer_shows
            .as_ref()
            .is_some_and(|(_, sizes)| sizes.observer.is_some());
        let name = |(what, &time): (&Timed, &f64)| match what {
            Timed::Clip => Some(("clip", time)),
            Timed::Draw => Some(("draw", time)),
            Timed::Observer => has_observer.then_some(("observer", time)),
        };
        let is_for_viewport = |layer: &Layer| {
            let request = (layer.clip_of(Viewpoint::Camera)).and_then(|clip| clip.request.as_ref());
            layer.has_clusters && request.is_some_and(|request| request.viewport.is_some())
        };
        Statistics {
            is_for_viewport: self.layers.scene.iter().any(is_for_viewport),
            kinds: [Topology::Triangles, Topology::Lines, Topology::Points]
                .into_iter()
                .filter_map(kind)
                .collect(),
            milliseconds: self.timer.milliseconds().iter().filter_map(name).collect(),
        }
    }

    /// Hands over the outputs of the frame on screen. The work that is returned reads them back and
    /// compares them with the reference, which takes long enough to be a task.
    pub fn check(&mut self) -> impl AsyncFnOnce() -> anyhow::Result<String> + use<> {
        let take = |layer: &mut Layer| {
            let clip = layer.take_clip()?;
            // Only a full output that held it all can be read.
            let counters = clip.view.counters();
            let is_complete = counters.is_some_and(|counters| counters.is_complete());
            let is_readable = !layer.is_large && !clip.is_waiting && is_complete;
            Some((
                Arc::clone(&layer.part),
                layer.instances.clone(),
                clip.view.output().filter(|_| is_readable).cloned(),
                clip.request?,
            ))
        };
        let layers = self.layers.scene.iter_mut().chain(&mut self.layers.caps);
        let clips: Vec<_> = layers.filter_map(take).collect();
        // The outputs have been given away, so the next frame must clip again.
        self.forget_pictures();
        let gpu = self.gpu.clone();
        async move || {
            let mut total = 0;
            let mut cut = 0;
            let mut is_sample = false;
            for (part, instances, output, request) in clips {
                let step = part.primitive_count().div_ceil(MAX_CHECKED);
                let step = step.clamp(1, instances.len());
                let instances: Vec<_> = instances.into_iter().step_by(step).collect();
                let input = part.input_of(&instances).with_matrix(request.matrix);
                let clipped = match output.filter(|_| step == 1) {
                    Some(output) => {
                        (output.read_async(&gpu.queue, input.vertex_count() as u32)).await?
                    }
                    // This output cannot be read back, so the same device clips the input again.
                    None => {
                        let mut clipper = Clipper::on_queue(&gpu.device, &gpu.queue)?;
                        clipper.clip_async(&input, &request.volume).await?
                    }
                };
                let mismatches = clipspace::check(&input, &request.volume, &clipped);
                if let Some(first) = mismatches.first() {
                    bail!(
                        "{} primitives differ from the CPU reference on {} ({first}): `clipspace verify` makes a report",
                        mismatches.len(),
                        gpu.name()
                    );
                }
                let counts = clipped.counts();
                total += counts.accepted + counts.rejected + counts.cut + counts.skipped;
                cut += counts.cut;
                is_sample |= step > 1;
            }
            let what = match is_sample {
                true => "A sample of this frame's instances",
                false => "This frame",
            };
            Ok(format!(
                "{what} matches the CPU reference: {total} primitives, {cut} of them cut"
            ))
        }
    }
}
