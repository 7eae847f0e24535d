//! The input is the model's XML, since a changed ZIP file only ever fails its checksum.

#![no_main]

use std::io::{Cursor, Write};

use clipspace::mesh::Format;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

libfuzzer_sys::fuzz_target!(|xml: &[u8]| {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    zip.start_file("3D/3dmodel.model", stored).unwrap();
    zip.write_all(xml).unwrap();
    clipspace_fuzz::check(&zip.finish().unwrap().into_inner(), Format::ThreeMf);
});
