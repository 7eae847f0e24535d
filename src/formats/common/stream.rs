//! Streams a model's bytes through a small buffer, so that a binary file is never in memory beside
//! the mesh that is made from it.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::{FileError, Result};

/// The most that is read from a file that has to be in memory whole.
pub(crate) const MAX_WHOLE_FILE_SIZE: u64 = 4 << 30;

/// How many bytes are read at a time: few enough to stay in the cache while they are parsed.
const READ_SIZE: usize = 1 << 17;

pub(crate) struct ByteStream<'a> {
    reader: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// How much of `buffer` has been consumed.
    consumed: usize,
    /// How much has not yet come from `reader`.
    unread: u64,
    size: u64,
}

impl<'a> ByteStream<'a> {
    /// Opens a regular file. Anything else could block, or never end.
    pub fn open(path: &Path) -> Result<Self> {
        let found = fs::metadata(path).map_err(FileError::io)?;
        if !found.is_file() {
            let cause = "not a regular file, but a folder, a device or a pipe";
            return Err(FileError::unsupported(cause));
        }
        let file = File::open(path).map_err(FileError::io)?;
        Ok(Self::new(file, found.len()))
    }

    /// Opens a file that the user has named, which may also be a pipe. That is read to its end,
    /// since the readers need to know the size.
    pub fn open_input(path: &Path) -> Result<Self> {
        let kind = fs::metadata(path).map_err(FileError::io)?.file_type();
        #[cfg(unix)]
        let is_pipe = std::os::unix::fs::FileTypeExt::is_fifo(&kind);
        #[cfg(not(unix))]
        let is_pipe = path.to_string_lossy().starts_with(r"\\.\pipe\");
        let buffer = if !kind.is_file() && path == Path::new("/dev/stdin") {
            // It may be a socket, which cannot be opened by name.
            read_all(std::io::stdin())?
        } else if is_pipe {
            read_all(File::open(path).map_err(FileError::io)?)?
        } else {
            return Self::open(path);
        };
        Ok(Self {
            size: buffer.len() as u64,
            buffer,
            ..Self::new(std::io::empty(), 0)
        })
    }

    pub fn new(reader: impl Read + 'a, size: u64) -> Self {
        Self {
            reader: Box::new(reader),
            buffer: Vec::new(),
            consumed: 0,
            unread: size,
            size,
        }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn remaining(&self) -> u64 {
        self.unread + (self.buffer.len() - self.consumed) as u64
    }

    pub fn offset(&self) -> u64 {
        self.size - self.remaining()
    }

    /// The next bytes: at least `wanted` of them, unless the file ends first.
    #[inline]
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.consumed < wanted && self.unread > 0 {
            self.refill(wanted.max(READ_SIZE) as u64)?;
        }
        Ok(&self.buffer[self.consumed..])
    }

    /// Passes over bytes that [`peek`](Self::peek) has shown.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.consumed += count;
    }

    /// Exactly the next `count` bytes.
    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&[u8]> {
        if self.peek(count)?.len() < count {
            let size = self.size;
            let cause = format!("the file is cut short: it ends after {size} bytes");
            return Err(FileError::malformed(cause));
        }
        self.consume(count);
        Ok(&self.buffer[self.consumed - count..self.consumed])
    }

    /// At least one and at most `max_count` whole records of `size` bytes.
    pub fn take_records(&mut self, size: usize, max_count: usize) -> Result<&[u8]> {
        let available = self.peek(size)?.len() / size;
        self.take(available.min(max_count).max(1) * size)
    }

    /// All that has not been consumed.
    pub fn into_rest(mut self) -> Result<Vec<u8>> {
        if self.remaining() > MAX_WHOLE_FILE_SIZE {
            let (size, limit) = (self.size, MAX_WHOLE_FILE_SIZE >> 30);
            return Err(FileError::too_large(format!(
                "{size} bytes are over the limit of {limit} GiB: only binary PLY and STL may be larger"
            )));
        }
        self.refill(self.unread)?;
        Ok(self.buffer)
    }

    #[cold]
    fn refill(&mut self, count: u64) -> Result<()> {
        let count = count.min(self.unread);
        self.buffer.drain(..self.consumed);
        self.consumed = 0;
        reserve(&mut self.buffer, count)?;
        let read = (&mut self.reader).take(count).read_to_end(&mut self.buffer);
        if (read.map_err(FileError::io)? as u64) < count {
            return Err(FileError::malformed("the file shrank while it was read"));
        }
        self.unread -= count;
        Ok(())
    }
}

/// All of a stream, whose size is not known.
pub(crate) fn read_all(stream: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // One byte more than the limit shows whether the stream goes beyond it.
    let read = stream.take(MAX_WHOLE_FILE_SIZE + 1).read_to_end(&mut bytes);
    if read.map_err(FileError::io)? as u64 > MAX_WHOLE_FILE_SIZE {
        let limit = MAX_WHOLE_FILE_SIZE >> 30;
        let cause = format!("the stream is over the limit of {limit} GiB: save it as a file");
        return Err(FileError::too_large(cause));
    }
    Ok(bytes)
}

/// Makes room for `count` more items, or fails where a plain `reserve` would abort.
pub(crate) fn reserve<T>(items: &mut Vec<T>, count: u64) -> Result<()> {
    let reserved = items.try_reserve_exact(usize::try_from(count).unwrap_or(usize::MAX));
    reserved.map_err(|_| {
        let megabytes = count.saturating_mul(size_of::<T>() as u64) >> 20;
        FileError::too_large(format!("there is no memory for {megabytes} MiB more"))
    })
}

/// Checks that the system could allocate `bytes`, before code that would abort if it could not.
pub(crate) fn probe_memory(bytes: u64) -> Result<()> {
    reserve(&mut Vec::<u8>::new(), bytes)
}

/// Converts a vertex count to the index of the next vertex.
#[inline]
pub(crate) fn vertex_index(count: usize) -> Result<u32> {
    // `u32::MAX` is kept free to mean "no vertex".
    let index = u32::try_from(count).ok().filter(|&index| index < u32::MAX);
    index.ok_or_else(|| FileError::too_large("more vertices than 32-bit indices can name"))
}
