//! WGSL has no imports, so the host joins each shader from several files. Each file therefore says at its top
//! what it takes from the others, and this check keeps those lines true.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Stands for the constants and structs that the host writes in front of the files.
const HOST: &str = "the host";

type Names<'a> = BTreeSet<&'a str>;

/// Holds the `// Uses FILE: NAMES.` lines of each file against `shaders`, which are the joined texts. On a
/// mismatch it prints the right lines.
pub fn assert_headers_are_true(shaders: &[String]) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders");
    let mut files = BTreeMap::new();
    for folder in ["", "shared/", "shape/", "draw/"] {
        for entry in root.join(folder).read_dir().unwrap().flatten() {
            if let Ok(text) = fs::read_to_string(entry.path()) {
                files.insert(format!("{folder}{}", entry.file_name().display()), text);
            }
        }
    }
    let mut wrong = String::new();
    for (path, text) in &files {
        // A long line goes on in an indented one.
        let unwrapped = text.replace("\n//     ", " ");
        let found = unwrapped
            .lines()
            .filter(|line| line.starts_with("// Uses "));
        let right = header(text, &files, shaders);
        if !found.eq(&right) {
            wrong += &format!("\nshaders/{path}\n{}\n", right.join("\n"));
        }
    }
    assert!(wrong.is_empty(), "these headers should read:\n{wrong}");
}

fn header(text: &str, files: &BTreeMap<String, String>, shaders: &[String]) -> Vec<String> {
    let used = used_names(text);
    // A name may come from one file in some shaders, and from another in the rest.
    let mut suppliers = BTreeMap::<&str, Names>::new();
    for shader in shaders.iter().filter(|shader| shader.contains(text)) {
        for name in defined_names(shader).intersection(&used) {
            let defines = |file: &str| {
                file.contains(name) && shader.contains(file) && defined_names(file).contains(name)
            };
            let file = files.iter().find(|(_, file)| defines(file));
            let supplier = file.map_or(HOST, |(path, _)| path);
            suppliers.entry(name).or_default().insert(supplier);
        }
    }
    let mut lines = BTreeMap::<String, Vec<&str>>::new();
    for (name, files) in suppliers {
        let files = Vec::from_iter(files).join(" or ");
        lines.entry(files).or_default().push(name);
    }
    let line =
        |(files, names): (String, Vec<&str>)| format!("// Uses {files}: {}.", names.join(", "));
    lines.into_iter().map(line).collect()
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The names at module scope, where every declaration starts a line.
fn defined_names(text: &str) -> Names<'_> {
    let mut names = Names::new();
    for line in text.lines().filter(|line| !line.starts_with([' ', '/'])) {
        let keyword = ["fn ", "struct ", "const "]
            .iter()
            .find_map(|keyword| line.strip_prefix(keyword));
        let variable = || {
            Some(
                line.split_once("var")?
                    .1
                    .split_once(": ")?
                    .0
                    .rsplit_once(' ')?
                    .1,
            )
        };
        names.extend(
            keyword
                .or_else(variable)
                .and_then(|rest| rest.split(|letter| !is_in_name(letter)).next()),
        );
    }
    names
}

/// The names that a file uses and does not declare. Members and attributes are not among them.
fn used_names(text: &str) -> Names<'_> {
    let mut names = Names::new();
    // A local name hides a global one only to the end of its function.
    for item in text.split("\n}") {
        let (mut used, mut local) = (Names::new(), Names::new());
        for code in item.lines().filter_map(|line| line.split("//").next()) {
            let mut before = "";
            for part in code.split_inclusive(|letter| !is_in_name(letter)) {
                let name = part.trim_end_matches(|letter| !is_in_name(letter));
                if part.ends_with(':') || ["let ", "var ", "const "].contains(&before) {
                    local.insert(name);
                } else if !before.ends_with(['.', '@']) {
                    used.insert(name);
                }
                before = part;
            }
        }
        names.extend(&used - &local);
    }
    &names - &defined_names(text)
}
