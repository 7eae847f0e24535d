//! A [`ClippedView`] is one camera's view of one geometry, from frame to frame.

mod own_shader;

use std::collections::VecDeque;
use std::sync::Arc;

use self::own_shader::OwnShader;
use super::{DrawPass, Style};
use crate::clipping::gpu::{
    Capacity, ClipPass, Counters, Geometry, HeldScene, Output, PendingCounters,
};
use crate::{Error, Volume};

/// Counters that never come, as when an encoder is dropped, are given up after this many more clips. A
/// browser may answer a tenth of a second late, which is many frames.
const MOST_PENDING: usize = 64;

/// Clips a geometry each frame, and draws it. This is the type for a renderer.
///
/// It owns the [`Output`], reads the counters without waiting, and grows before the room runs out. It
/// remembers the geometry and the volume, so the draw cannot disagree with the clip. Every frame is
/// whole: where the output is too small, that frame is drawn uncut, and what is beyond the planes is
/// discarded.
///
/// Given a [viewport](Geometry::with_viewport) and clusters, as
/// [`SceneBuffers`](crate::gpu::SceneBuffers) have, it keeps only the triangles that may cover a sample,
/// and cuts none that only crosses the sides. Use one view for each geometry and camera.
///
/// ```
/// use clipspace::gpu::{ClipPass, SceneBuffers};
/// use clipspace::render::{ClippedView, ViewStatus};
/// use clipspace::{Cull, Input, Volume, wgpu};
///
/// # let (device, queue) = clipspace::gpu::open_device()?;
/// let corners = [[0.0, 0.0, 0.5], [3.0, 0.0, 0.5], [0.0, 0.5, 0.5]];
/// let scene = SceneBuffers::new(&device, &Input::triangles(&corners))?;
/// let mut view = ClippedView::new(ClipPass::new(&device)?)?;
///
/// let mut encoder = device.create_command_encoder(&Default::default());
/// let geometry = scene.geometry().with_viewport([1280, 720], 1);
/// view.clip(&mut encoder, &geometry, &Volume::new().with_cull(Cull::Back))?;
/// // Begin a render pass, and call `view.draw`.
/// queue.submit([encoder.finish()]);
///
/// device.poll(wgpu::PollType::wait_indefinitely())?;
/// assert_eq!(view.poll()?, ViewStatus::Complete);
/// // It crosses a side, which the rasterizer can deal with.
/// assert_eq!(view.counters().unwrap().counts.accepted, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ClippedView {
    pass: Arc<ClipPass>,
    first_guess: Option<fn(&Geometry) -> Capacity>,
    output: Option<Output>,
    /// The geometry and the volume of the last clip, which the output now holds.
    clipped: Option<(HeldScene, Volume)>,
    /// The counters that are on their way, oldest first, each with the capacity that its clip had.
    pending: VecDeque<(PendingCounters, Capacity)>,
    latest: Option<(Counters, Capacity)>,
    has_warned: bool,
    own_shader: OwnShader,
}

/// How a [`ClippedView`]'s last clip went. The picture is whole in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViewStatus {
    /// Its counters have not arrived, or there has been no clip.
    Waiting,
    /// The output held it all.
    Complete,
    /// It was drawn uncut. The next clip has more room, so draw another frame even if nothing moved.
    Outgrown,
    /// It was drawn uncut, and the device's limits allow no more room.
    TooLarge,
}

impl ClippedView {
    /// Takes a pass of its own, or an `Arc` of one that several views share.
    pub fn new(pass: impl Into<Arc<ClipPass>>) -> Result<Self, Error> {
        let pass = pass.into();
        Ok(Self {
            own_shader: OwnShader::new(&pass)?,
            pass,
            first_guess: None,
            output: None,
            clipped: None,
            pending: VecDeque::new(),
            latest: None,
            has_warned: false,
        })
    }

    /// Chooses the kind of output and its first size, such as [`Capacity::for_drawing`]. By default it is
    /// [`Capacity::for_viewport`] where the geometry allows, and else [`Capacity::estimate`].
    #[must_use]
    pub fn with_capacity(mut self, first_guess: fn(&Geometry) -> Capacity) -> Self {
        self.first_guess = Some(first_guess);
        self
    }

    /// Records the clip of `geometry` to `volume`, and a copy of its counters. It never waits.
    ///
    /// Prepared bounds that an earlier clip found to be of other geometry are an error here.
    pub fn clip(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        geometry: &Geometry,
        volume: &Volume,
    ) -> Result<(), Error> {
        self.clip_timed(encoder, geometry, volume, None)
    }

    /// As [`clip`](Self::clip), with timestamps at the ends of the compute pass.
    pub fn clip_timed(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        geometry: &Geometry,
        volume: &Volume,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<(), Error> {
        // After an error there is nothing to draw, rather than the frame before.
        let last = self.clipped.take().map(|(scene, _)| scene);
        let scene = HeldScene::new(&self.pass.device, geometry, last.as_ref())?;
        let geometry = &scene.geometry();
        // The output grows by the counters of an earlier frame, so that nothing waits for the GPU.
        self.take_in_counters()?;
        self.make_room(geometry, volume)?;
        let output = self.output.as_ref().expect("room was made");
        (self.pass).record_timed(encoder, geometry, volume, output, timestamp_writes)?;
        if self.pending.len() == MOST_PENDING {
            self.pending.pop_front();
        }
        (self.pending).push_back((output.request_counters(encoder), output.capacity()));
        self.clipped = Some((scene, volume.clone()));
        Ok(())
    }

    /// Draws the last clip, as [`DrawPass::record`] does for a scene.
    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        with: &DrawPass,
        style: &Style,
    ) -> Result<(), Error> {
        let (geometry, volume, output) = self.last_clip()?;
        with.record(pass, &geometry, volume, output, style)
    }

    /// Polls the device without waiting, and says how the last clip went. A renderer that draws all the
    /// time need not call it.
    pub fn poll(&mut self) -> Result<ViewStatus, Error> {
        (self.pass.device.poll(wgpu::PollType::Poll)).map_err(|_| Error::DeviceLost)?;
        self.take_in_counters()?;
        Ok(match self.pending.is_empty() {
            true => self.latest_status(),
            false => ViewStatus::Waiting,
        })
    }

    /// The latest counters that [`clip`](Self::clip) or [`poll`](Self::poll) has found to have arrived.
    pub fn counters(&self) -> Option<Counters> {
        self.latest.map(|(counters, _)| counters)
    }

    /// The output of the last clip, always laid out as a scene's. Any clip may replace its buffers.
    pub fn output(&self) -> Option<&Output> {
        self.clipped.as_ref().and(self.output.as_ref())
    }

    fn last_clip(&self) -> Result<(Geometry<'_>, &Volume, &Output), Error> {
        let (Some((scene, volume)), Some(output)) = (&self.clipped, &self.output) else {
            let reason = "the view has no clip to draw: call `clip` first";
            return Err(Error::NotSupported(reason));
        };
        Ok((scene.geometry(), volume, output))
    }

    fn latest_status(&self) -> ViewStatus {
        match (&self.latest, &self.output) {
            (Some((counters, _)), _) if counters.is_complete() => ViewStatus::Complete,
            (Some((counters, capacity)), Some(output)) => {
                // Another frame helps if the output has grown since that clip, or still can.
                match *capacity != output.capacity() || output.would_grow_ahead(counters) {
                    true => ViewStatus::Outgrown,
                    false => ViewStatus::TooLarge,
                }
            }
            _ => ViewStatus::Waiting,
        }
    }

    /// Takes the newest counters that have arrived, and gives up all before them.
    fn take_in_counters(&mut self) -> Result<(), Error> {
        for (index, (pending, capacity)) in self.pending.iter().enumerate().rev() {
            if let Some(counters) = pending.try_read().transpose() {
                let capacity = *capacity;
                // They are dropped even after an error, so that it is reported only once.
                self.pending.drain(..=index);
                self.latest = Some((counters?, capacity));
                break;
            }
        }
        if !self.has_warned && self.latest_status() == ViewStatus::TooLarge {
            self.has_warned = true;
            log::warn!(
                "what is in view is more than the device's limits allow an output: it is drawn uncut, and slowly"
            );
        }
        Ok(())
    }

    fn make_room(&mut self, geometry: &Geometry, volume: &Volume) -> Result<(), Error> {
        let guess = match self.first_guess {
            Some(first_guess) => first_guess(geometry),
            None => Capacity::for_view(geometry, volume),
        };
        let suits = |output: &&mut Output| {
            let capacity = output.capacity();
            capacity.kind.without_counts() == guess.kind.without_counts()
                && capacity.check_suits(geometry).is_ok()
        };
        match (self.output.as_mut().filter(suits), &self.latest) {
            (Some(output), Some((counters, _))) => output.grow_ahead(counters),
            (Some(_), None) => Ok(()),
            (None, _) => {
                // Counters of another kind of output say nothing of this one.
                self.output = None;
                self.latest = None;
                self.pending.clear();
                let device = &self.pass.device;
                self.output = Some(Output::new(device, guess.to_be_grown(&device.limits()))?);
                Ok(())
            }
        }
    }
}
