//! The input is a file of any format, so the corpus decides which readers are fuzzed.

#![no_main]

use clipspace::mesh::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A reader also gets files that only their extension identifies.
    let by_extension = Format::ALL[bytes.len() % Format::ALL.len()];
    clipspace_fuzz::check(bytes, Format::from_content(bytes).unwrap_or(by_extension));
});
