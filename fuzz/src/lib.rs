//! What every target checks. See "Fuzzing" in docs/formats.md.

use clipspace::mesh::{self, FileErrorKind, Format, ReadOptions, WriteOptions};

const MEMORY_LIMIT: u64 = 16 << 20;

/// Any bytes give an error or a valid model, which can be written and then read again.
pub fn check(bytes: &[u8], format: Format) {
    let options = (ReadOptions::new().with_memory_limit(MEMORY_LIMIT))
        .with_flattening(bytes.len().is_multiple_of(5));
    let Ok(loaded) = mesh::read_bytes(bytes, format, &options) else {
        return;
    };
    loaded.model.validate().unwrap();
    // One format for each input keeps a run quick.
    let target = Format::ALL[bytes.len() % Format::ALL.len()];
    let options = WriteOptions::new().with_memory_limit(MEMORY_LIMIT);
    let mut written = Vec::new();
    match mesh::write_to(&loaded.model, &mut written, target, &options) {
        Ok(_) => drop(mesh::read_bytes(&written, target, &ReadOptions::new()).unwrap()),
        Err(error) => assert_eq!(error.kind(), FileErrorKind::TooLarge, "{error}"),
    }
}
