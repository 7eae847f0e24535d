//! The stages share their work among threads in one of two ways, since hardware GPUs and software drivers want
//! opposite things.

use crate::clipping::gpu::constants::{BLOCK, RUN};

/// How a [`ClipPass`](crate::gpu::ClipPass) shares its work among threads. Both shapes give the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KernelShape {
    /// For hardware GPUs: neighbouring threads read neighbouring memory, and prefix sums are parallel.
    #[doc(alias = "hardware")]
    Cards,
    /// For drivers that run on the CPU: each thread takes a stretch of memory, and none waits for
    /// another.
    Software,
}

impl KernelShape {
    /// Both shapes.
    pub const ALL: &[Self] = &[Self::Cards, Self::Software];

    pub(super) fn for_device(device: &wgpu::Device) -> Self {
        match device.adapter_info().device_type {
            wgpu::DeviceType::Cpu => Self::Software,
            _ => Self::Cards,
        }
    }

    /// The number of threads that share a run, which the shaders call a team.
    pub(super) fn team(self) -> u32 {
        match self {
            Self::Cards => RUN,
            Self::Software => 1,
        }
    }

    /// The number of a scene's runs that one thread culls. A longer span searches for its instance less often,
    /// and leaves fewer threads to run side by side.
    pub(super) fn span(self) -> u32 {
        match self {
            Self::Cards => 1,
            Self::Software => 16,
        }
    }

    /// Threads that share a block of a scan.
    pub(super) fn scan_team(self) -> u32 {
        match self {
            Self::Cards => BLOCK,
            Self::Software => 1,
        }
    }

    /// Blocks of a scan in one workgroup. A software driver needs 8 to fill a vector, and fewer groups
    /// would leave cores idle.
    pub(super) fn blocks_in_group(self) -> u32 {
        match self {
            Self::Cards => 1,
            Self::Software => 8,
        }
    }
}
