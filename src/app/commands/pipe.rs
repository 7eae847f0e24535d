//! Ends the command quietly when a reader, such as `head`, closes the pipe.

use std::io::{self, ErrorKind};

use clipspace::mesh::{FileError, FileErrorKind};

/// What a shell reports for a program that a closed pipe has ended: 128, and the number of SIGPIPE.
pub const CUT_SHORT: u8 = 141;

/// Whether the cause of an error is a pipe that nobody reads any more.
pub fn is_closed(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let of_file = cause.downcast_ref().map(FileError::kind);
        of_file == Some(FileErrorKind::Io(ErrorKind::BrokenPipe))
            || cause.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe)
    })
}

/// Makes `println!` and its kin end the process where they would panic for a closed pipe.
///
/// The default action of SIGPIPE would do so too, but it would leave temporary files behind, and
/// end the viewer when a socket of the desktop closes.
pub fn end_when_printing_fails() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload_as_str().unwrap_or_default();
        if message.starts_with("failed printing to ") && message.contains("pipe") {
            std::process::exit(CUT_SHORT.into());
        }
        usual(panic);
    }));
}
