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
    let mut files = Vec::new();
    for folder in ["", "shared/", "shape/", "draw/"] {
        for entry in root.join(folder).read_dir().unwrap().flatten() {
            if let Ok(text) = fs::read_to_string(entry.path()) {
                files.push((format!("{folder}{}", entry.file_name().display()), text));
            }
        }
    }
    // For each file, the suppliers of each name. A name may come from another file in each shader.
    let mut imports = BTreeMap::<&str, BTreeMap<&str, Names>>::new();
    for shader in shaders {
        let parts = Vec::from_iter(files.iter().filter(|(_, text)| shader.contains(text)));
        let all_names = defined_names(shader);
        let mut owners = BTreeMap::new();
        for (path, text) in &parts {
            owners.extend(defined_names(text).iter().map(|&name| (name, &path[..])));
        }
        for (path, text) in parts {
            for name in &all_names & &used_names(text) {
                let suppliers = imports.entry(path).or_default().entry(name).or_default();
                suppliers.insert(owners.get(name).unwrap_or(&HOST));
            }
        }
    }
    let mut wrong = String::new();
    for (path, text) in &files {
        // A long line goes on in an indented one.
        let text = text.replace("\n//     ", " ");
        let found = text.lines().filter(|line| line.starts_with("// Uses "));
        let right = header(imports.remove(&path[..]).unwrap_or_default());
        if !found.eq(&right) {
            wrong += &format!("\nshaders/{path}\n{}\n", right.join("\n"));
        }
    }
    assert!(wrong.is_empty(), "these headers should read:\n{wrong}");
}

fn header(suppliers: BTreeMap<&str, Names>) -> Vec<String> {
    let mut lines = BTreeMap::<String, Vec<&str>>::new();
    for (name, files) in suppliers {
        let files = Vec::from_iter(files).join(" or ");
        lines.entry(files).or_default().push(name);
    }
    let line = |(files, names): (_, Vec<_>)| format!("// Uses {files}: {}.", names.join(", "));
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
