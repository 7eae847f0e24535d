//! Text files as people have them give the clean file's model.

use clipspace::mesh::{Encoding, Format, Model, read_text};

use crate::samples::cube;
use crate::support::*;

/// The name ends in ASCII, and the coordinates have fractions.
fn sample() -> Model {
    let mut mesh = cube([0.25, -1.5, 3.125], 1.5);
    mesh.name = "Größe 1".into();
    mesh.into()
}

fn texts() -> impl Iterator<Item = (Format, String)> {
    let variants = VARIANTS
        .into_iter()
        .filter(|variant| variant.1 == Encoding::Text);
    variants.map(|variant| {
        (
            variant.0,
            String::from_utf8(encode(variant, &sample())).unwrap(),
        )
    })
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    for (format, text) in texts() {
        let marked = format!("\u{feff}{text}");
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \t\n\n  ").into_bytes(),
            text.trim_end().into(),
            format!("\n\n{text}\0\0").into_bytes(),
        ];
        let clean = parse(format, &text).model;
        assert_eq!(soup(&clean), soup(&sample()));
        for (number, form) in forms.iter().enumerate() {
            let found = try_parse(format, form).map(|loaded| loaded.model);
            assert_eq!(found.as_ref(), Ok(&clean), "{format}, form {number}");
        }
    }
}

#[test]
fn tabs_capitals_and_decimal_commas_change_no_shape() {
    for (format, text) in texts().filter(|(format, _)| *format != Format::Gltf) {
        for form in [
            text.replace(' ', "\t "),
            text.replace(' ', "\u{a0}"),
            text.to_uppercase(),
        ] {
            assert_eq!(
                soup(&parse(format, form).model),
                soup(&sample()),
                "{format}"
            );
        }
        let commas = parse(format, text.replace('.', ","));
        assert_eq!(soup(&commas.model), soup(&sample()), "{format}");
        assert_mentions(&commas.warnings[0], &["decimal commas"]);
    }
}

#[test]
fn a_comma_that_separates_is_refused_by_name() {
    assert_refused(
        Format::Obj,
        "v 1,234.5 0 0",
        &["line 1", "`1,234.5`", "decimal comma"],
    );
    assert_refused(
        Format::Obj,
        "\nv 1,2,3",
        &["line 2", "`1,2,3`", "decimal comma"],
    );
}

#[test]
fn a_guessed_code_page_is_reported_and_spoils_no_other_line() {
    let loaded = parse(Format::Obj, b"v 0 0 0\no T\xfcr\np 1\no \xc3\xa9\np 1");
    assert_eq!(names(&loaded.model), ["Tür", "é"]);
    assert_mentions(&loaded.warnings[0], &["windows-1252"]);
    assert!(
        parse(Format::Obj, b"# \xa9 2001\nv 0 0 0\np 1")
            .warnings
            .is_empty()
    );
    let folder = Folder::new();
    assert_eq!(read_text(folder.put("price", b"\x80")).unwrap(), "€");
}

#[test]
fn names_in_other_scripts_are_recognised() {
    use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

    for (code_page, name) in [
        // The last byte of this one is a backslash.
        (SHIFT_JIS, "ソファの表"),
        (WINDOWS_1251, "Крышка корпуса"),
        (GBK, "发动机零件"),
        (EUC_KR, "자동차 바퀴"),
        (WINDOWS_1252, "Würfel_äöüß"),
        (WINDOWS_1252, "pièce été à côté"),
        (WINDOWS_1252, "Gehäusegröße été"),
    ] {
        let mut model = sample();
        model.meshes[0].name = name.into();
        for format in [Format::Obj, Format::Stl, Format::Gltf] {
            let text = String::from_utf8(encode((format, Encoding::Text), &model)).unwrap();
            let loaded = parse(format, code_page.encode(&text).0);
            assert_eq!(
                (names(&loaded.model), soup(&loaded.model)),
                (vec![name], soup(&model))
            );
            assert_mentions(&loaded.warnings[0], &[code_page.name()]);
        }
    }
}

#[test]
fn a_file_of_no_bytes_is_refused() {
    for &format in Format::ALL {
        assert_refused(format, "", &["the file is empty"]);
    }
}

#[test]
fn primitives_that_are_not_finite_are_skipped_and_counted() {
    let text =
        "v nan 0 0\nv 0 0 0\nv 1.0D0 0 0\nv 0 +1E0 0\nv -1.#IND00 0 0\nf 1 2 3\nf 2 3 4\nl 4 5";
    let loaded = parse(Format::Obj, text);
    assert_eq!(
        soup(&loaded.model),
        [[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]]
    );
    assert_eq!(loaded.model.meshes[0].positions.len(), 3);
    assert_mentions(&loaded.warnings[0], &["NaN", ": 2"]);
}

#[test]
fn a_message_carries_no_control_characters() {
    let error = try_parse(Format::Obj, "v \x1b[2J 0 0").unwrap_err();
    assert!(!error.to_string().contains(char::is_control));
}
