//! Truncated and corrupted files: an error or a valid model, with no panic and little memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use clipspace::mesh::{self, Format, ReadOptions, WriteOptions};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::gltf_kept::{annotated, compressed};
use crate::gltf_read::elaborate;
use crate::objects::assembly;
use crate::samples::{mixed, scene};
use crate::support::*;
use crate::three_mf::{ROOT, model_text, zipped};

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

/// Adds up what each thread asks for.
struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get().saturating_add(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const ROUNDS: usize = 1000;

/// Reads a few kilobytes, and says whether they were a model.
fn survive(format: Format, bytes: &[u8]) -> bool {
    ALLOCATED.set(0);
    let outcome = try_parse(format, bytes);
    let shown = || String::from_utf8_lossy(bytes);
    assert!(
        ALLOCATED.get() < 8 << 20,
        "{} bytes for {}",
        ALLOCATED.get(),
        shown()
    );
    match &outcome {
        Err(error) => assert!(error.place().is_some(), "{error} for {}", shown()),
        Ok(loaded) => {
            loaded.model.validate().unwrap();
            let mut positions = loaded.model.meshes.iter().flat_map(|mesh| &mesh.positions);
            assert!(positions.all(|position| position.iter().all(|value| value.is_finite())));
        }
    }
    outcome.is_ok()
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    const WORDS: [&[u8]; 10] = [
        b"4294967295",
        b"99999999",
        b"-1",
        b"1e308",
        b"1e-320",
        b"nan",
        b" 1 ",
        b"\\\n",
        b"\xff\xff\xff\x7f",
        b"\xc3\xa9",
    ];
    let at = random.usize(..bytes.len());
    let end = (at + random.usize(1..12)).min(bytes.len());
    match random.u8(..5) {
        0 => bytes[at] = random.u8(..),
        1 => bytes[at] = random.digit(10) as u8,
        2 => drop(bytes.drain(at..end)),
        3 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        _ => drop(bytes.splice(at..=at, WORDS[random.usize(..WORDS.len())].to_vec())),
    }
}

#[test]
fn a_truncated_file_is_refused() {
    for variant @ (format, _) in VARIANTS {
        let bytes = encode(variant, &scene());
        // A text that is cut in its last line may still say something whole.
        let last_line = bytes
            .trim_ascii_end()
            .iter()
            .rposition(|&byte| byte == b'\n');
        let is_text = variant.1 == mesh::Encoding::Text;
        let end = if is_text {
            last_line.unwrap_or(bytes.len() - 1)
        } else {
            bytes.len()
        };
        for size in 0..end {
            let kept = &bytes[..size];
            // OBJ has no counts and no end mark, and STL may end after any solid.
            let is_whole = format == Format::Obj
                || (format == Format::Stl && String::from_utf8_lossy(kept).contains("endsolid"));
            assert!(
                !survive(format, kept) || is_whole,
                "{variant:?} cut to {size} bytes"
            );
        }
    }
}

#[test]
fn changed_bytes_do_no_harm() {
    let mut random = Rng::with_seed(5);
    let polygons =
        "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 1 0\nv 1 1 1\nv 0 3 0\nf 1 2 3 4 5 6\nf 6 4 2 5 3 1 -2\n";
    let mut files = vec![(Format::Obj, polygons.as_bytes().to_vec())];
    for model in [scene(), mixed()] {
        files.extend(VARIANTS.map(|variant| (variant.0, encode(variant, &model))));
    }
    for (format, clean) in files {
        let mut survivors = 0;
        for _ in 0..ROUNDS {
            let mut bytes = clean.clone();
            (0..random.u8(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
            survivors += usize::from(survive(format, &bytes));
        }
        assert!((1..ROUNDS).contains(&survivors), "{format}: {survivors}");
    }
}

#[test]
fn changed_3mf_parts_do_no_harm_and_what_is_read_can_be_written() {
    let mut random = Rng::with_seed(7);
    for model in [scene(), assembly()] {
        let (clean, mut survivors) = (model_text(convert(&model, Format::ThreeMf).0), 0);
        for _ in 0..ROUNDS {
            let mut xml = clean.clone().into_bytes();
            (0..random.u8(1..3)).for_each(|_| mutate(&mut xml, &mut random));
            let bytes = zipped(&[(ROOT, &xml)]);
            if survive(Format::ThreeMf, &bytes) {
                survivors += 1;
                let model = whole(Format::ThreeMf, bytes).model;
                parse(Format::ThreeMf, convert(&model, Format::ThreeMf).0);
            }
        }
        assert!((1..ROUNDS).contains(&survivors), "{survivors}");
    }
}

/// Replaces one value somewhere in the tree.
fn mutate_json(value: &mut Value, random: &mut Rng) {
    let child = match value {
        _ if random.u8(..12) == 0 => None,
        Value::Array(items) => random.choice(items.iter_mut()),
        Value::Object(fields) => random.choice(fields.values_mut()),
        _ => None,
    };
    if let Some(child) = child {
        return mutate_json(child, random);
    }
    let odd = json!([
        u32::MAX,
        u64::MAX,
        -1,
        1e300,
        0.5,
        5120,
        5122,
        5125,
        5126,
        "SCALAR",
        "MAT2",
        "MAT4",
        [],
        {},
        null
    ]);
    *value = match random.bool() {
        true => random.u8(..9).into(),
        false => random.choice(odd.as_array().unwrap()).unwrap().clone(),
    };
}

#[test]
fn changed_gltf_values_do_no_harm_and_what_is_read_can_be_written() {
    let (mut random, folder) = (Rng::with_seed(6), Folder::new());
    let [draco, meshopt] = compressed();
    let files = [
        elaborate(),
        annotated(),
        elaborate(),
        draco,
        elaborate(),
        meshopt,
    ];
    let mut survivors = 0;
    for clean in files.iter().cycle().take(10 * ROUNDS) {
        let mut file = clean.clone();
        (0..random.u8(1..3)).for_each(|_| mutate_json(&mut file, &mut random));
        let text = file.to_string();
        if survive(Format::Gltf, text.as_bytes()) {
            survivors += 1;
            let path = folder.path("out.glb");
            match mesh::write(
                &parse(Format::Gltf, &text).model,
                &path,
                &WriteOptions::new(),
            ) {
                Ok(_) => drop(mesh::read(path, &ReadOptions::new()).expect(&text)),
                Err(error) => assert_mentions(error, &["range of f32"]),
            }
        }
    }
    assert!(survivors > ROUNDS / 2, "{survivors}");
}
