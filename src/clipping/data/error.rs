//! An [`Error`] says why a clip could not be done.

/// An error from setting up a volume or from clipping.
///
/// Bad numbers and bad indices in the geometry are not errors: those primitives are skipped and
/// counted in [`Counts::skipped`](crate::Counts::skipped).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// More than [`Volume::MAX_PLANES`](crate::Volume::MAX_PLANES) user planes.
    #[error("a volume takes at most {} user planes", crate::Volume::MAX_PLANES)]
    TooManyPlanes,
    /// A user plane has a NaN or an infinity.
    #[error("plane {0:?} is not finite")]
    PlaneNotFinite([f32; 4]),
    /// The clipping cuboid has no inside.
    #[error("the clipping cuboid is empty along {0}: it needs finite min < max that meet the view")]
    EmptyCuboid(char),
    /// The matrix has a NaN or an infinity.
    #[error("the matrix is not finite")]
    MatrixNotFinite,
    /// The last primitive lacks a corner.
    #[error("{count} corners do not make whole primitives of {corners} each")]
    #[non_exhaustive]
    PartialPrimitive {
        /// The number of indices, or of vertices where there are no indices.
        count: u64,
        /// Corners a primitive.
        corners: usize,
    },
    /// A name that is none of an option's values.
    #[error("unknown value `{found}`: use one of {expected}")]
    #[non_exhaustive]
    UnknownName {
        /// What was given.
        found: String,
        /// The values that there are.
        expected: String,
    },
    /// More than a buffer, a binding or a 32-bit index can hold.
    #[error("{count} {what} are more than the {limit} that fit: split the geometry")]
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How many there are.
        count: u64,
        /// How many fit.
        limit: u64,
    },
    /// A prepared form was made from other geometry.
    #[error("the prepared bounds belong to other geometry: prepare them again")]
    PreparedMismatch,
    /// A buffer was created without [`wgpu::BufferUsages::STORAGE`].
    #[error("the {0} buffer needs BufferUsages::STORAGE")]
    BufferUsage(&'static str),
    /// The stride or an offset is misaligned, or the stride is shorter than a position.
    #[error("bad buffer layout: {0}")]
    BufferLayout(String),
    /// A buffer ends before the data that it should hold.
    #[error("the {buffer} buffer has {size} bytes, but the geometry reaches to byte {needed}")]
    #[non_exhaustive]
    BufferTooSmall {
        /// Which buffer.
        buffer: &'static str,
        /// Its size in bytes.
        size: u64,
        /// The size that the offset, stride and count call for.
        needed: u64,
    },
    /// A [`gpu::Output`](crate::gpu::Output) has less room than the clip needs.
    #[error("the output has room for {room} {what}, but there are {needed}: make a larger one")]
    #[non_exhaustive]
    OutputTooSmall {
        /// What there is too little room for.
        what: &'static str,
        /// How many there are.
        needed: u32,
        /// How many fit.
        room: u32,
    },
    /// A [`gpu::Output`](crate::gpu::Output) was made for another kind of primitive.
    #[error("the output was made for another topology than the geometry has")]
    TopologyMismatch,
    /// A [`gpu::Output`](crate::gpu::Output) was made for a scene and the geometry is none, or the other way
    /// around, or their numbers of materials differ.
    #[error("the output was made for another kind of geometry: take its capacity from this one")]
    SceneMismatch,
    /// This instance's material is less than that of the one before.
    #[error("instance {0} has a lower material than the one before it: sort them by material")]
    MaterialsNotSorted(usize),
    /// [`gpu::Output::read`](crate::gpu::Output::read) was told of fewer vertices than were clipped.
    #[error("the clipped geometry had {clipped} vertices, not {given}")]
    #[non_exhaustive]
    TooFewVertices {
        /// The count that was given.
        given: u32,
        /// The geometry's count.
        clipped: u32,
    },
    /// Two things that do not go together. The text says which, and what to do.
    #[error("{0}")]
    NotSupported(&'static str),
    /// wgpu found no adapter that runs compute shaders.
    #[error(
        "no GPU adapter: {0}. Install a Vulkan, Metal or DX12 driver (without a GPU, on Debian: \
         `apt-get install mesa-vulkan-drivers`), and check WGPU_BACKEND and WGPU_ADAPTER_NAME"
    )]
    NoAdapter(String),
    /// The device was lost or destroyed.
    #[error("the GPU device is lost: create a new one")]
    DeviceLost,
    /// wgpu refused something, or ran out of memory.
    #[error("the GPU device reported: {0}")]
    Device(String),
    /// A call that waits for the GPU was made in a browser, where nothing may wait.
    #[error("`{0}` waits for the GPU, which a browser does not allow: use `{0}_async`")]
    WouldBlock(&'static str),
    /// A call needs the device's queue, and wgpu 30 does not give it. It names the call to use.
    #[error("wgpu 30 does not tell a device's queue: pass it to `{0}`")]
    NeedsQueue(&'static str),
    /// The driver or its shader compiler failed
    /// [`ClipPass::self_test`](crate::gpu::ClipPass::self_test).
    #[error("the driver of {adapter} clips wrongly ({fault}): update it, or use another back end")]
    #[non_exhaustive]
    FaultyDriver {
        /// The adapter's name and back end.
        adapter: String,
        /// The first thing that it got wrong.
        fault: String,
    },
}

/// Finds the value called `name` in a table of an option's values.
pub(crate) fn parse_name<T: Copy>(
    name: &str,
    values: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, Error> {
    let names = || values.iter().map(|&value| name_of(value));
    match names().position(|known| known == name) {
        Some(found) => Ok(values[found]),
        None => Err(Error::UnknownName {
            found: name.to_owned(),
            expected: names().collect::<Vec<_>>().join(", "),
        }),
    }
}

/// Gives an option with `ALL` and `name` the matching `FromStr` and `Display`.
macro_rules! named_option {
    ($option:ty) => {
        impl std::str::FromStr for $option {
            type Err = $crate::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                $crate::clipping::data::error::parse_name(name, Self::ALL, Self::name)
            }
        }

        impl std::fmt::Display for $option {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }
    };
}
pub(crate) use named_option;

/// Refuses a `count` of `what` above `limit`.
pub(crate) fn check_size(what: &'static str, count: u64, limit: u64) -> Result<(), Error> {
    if count > limit {
        return Err(Error::TooLarge { what, count, limit });
    }
    Ok(())
}
