#![no_main]

use clipspace::mesh::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| clipspace_fuzz::check(bytes, Format::Stl));
