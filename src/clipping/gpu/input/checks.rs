//! These checks refuse a caller's buffer with a typed error, before wgpu would refuse it with a panic.

use crate::Error;

pub(crate) fn check_alignment(what: &str, bytes: u64, alignment: u64) -> Result<(), Error> {
    if !bytes.is_multiple_of(alignment) {
        let fault = format!("the {what}, {bytes}, is not a multiple of {alignment}");
        return Err(Error::BufferLayout(fault));
    }
    Ok(())
}

pub(crate) fn check_buffer(
    name: &'static str,
    buffer: &wgpu::Buffer,
    offset: u64,
    extent: u64,
) -> Result<(), Error> {
    if !buffer.usage().contains(wgpu::BufferUsages::STORAGE) {
        return Err(Error::BufferUsage(name));
    }
    // Shaders read whole words.
    let end = offset.saturating_add(extent).checked_next_multiple_of(4);
    let needed = end.unwrap_or(u64::MAX);
    if needed > buffer.size() {
        return Err(Error::BufferTooSmall {
            buffer: name,
            size: buffer.size(),
            needed,
        });
    }
    Ok(())
}
