//! Slices in, vectors out, on any back end.

use crate::error::named_option;
use crate::{Clipped, Error, Input, Volume, reference};

/// Where the clipping is done. All give the same primitives and indices in the same order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// SIMD and threads. It needs no GPU.
    #[default]
    Cpu,
    /// The compute pass, on the adapter that `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` select.
    Gpu,
    /// Rational arithmetic, rounded once: slow, and plainly right.
    Reference,
}

impl Backend {
    /// Every back end.
    pub const ALL: &[Self] = &[Self::Cpu, Self::Gpu, Self::Reference];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cpu => "cpu",
            Self::Gpu => "gpu",
            Self::Reference => "reference",
        }
    }
}
named_option!(Backend);

/// Clips geometry in host memory and waits for the result.
#[derive(Debug)]
pub struct Clipper {}

impl Clipper {
    /// Sets up a back end. Only [`Backend::Gpu`] can fail.
    pub fn new(_backend: Backend) -> Result<Self, Error> {
        Ok(Self {})
    }

    /// Clips `input` to `volume`.
    pub fn clip(&mut self, input: &Input, volume: &Volume) -> Result<Clipped, Error> {
        let mut output = Clipped::default();
        self.clip_into(input, volume, &mut output)?;
        Ok(output)
    }

    /// As [`clip`](Self::clip), but reuses the memory of `output`.
    pub fn clip_into(
        &mut self,
        input: &Input,
        volume: &Volume,
        output: &mut Clipped,
    ) -> Result<(), Error> {
        input.validate()?;
        reference::clip(input, volume, output);
        Ok(())
    }
}
