//! The project is laid out as ARCHITECTURE.md says.

use std::fs;
use std::path::{Path, PathBuf};

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(project().join(path)).unwrap()
}

/// The files below a folder whose names end in `extension`, from the project's root.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in project().join(folder).read_dir().unwrap() {
        let path = folder.join(entry.unwrap().file_name());
        if project().join(&path).is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found
}

/// The modules that a file declares, in order.
fn modules(file: &str) -> Vec<String> {
    let name = |line: &str| {
        let line = line
            .trim_start_matches("pub ")
            .trim_start_matches("pub(crate) ");
        Some(line.strip_prefix("mod ")?.strip_suffix(';')?.to_owned())
    };
    read(file).lines().filter_map(name).collect()
}

/// The path of a file's module from the root of the crate.
fn module_path(file: &Path) -> Vec<String> {
    let names = file.iter().skip(1);
    let names = names.map(|name| name.to_str().unwrap().replace(".rs", ""));
    names.filter(|name| name != "mod").collect()
}

/// The paths that `text` starts with: one, or with braces several.
fn paths_at(text: &str) -> Vec<Vec<&str>> {
    let end = text.find(|c: char| !(c.is_alphanumeric() || "_:".contains(c)));
    let (stem, rest) = text.split_at(end.unwrap_or(text.len()));
    let stem: Vec<_> = stem.split("::").filter(|name| !name.is_empty()).collect();
    match rest.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        None => vec![stem],
        Some((list, _)) => {
            let ends = list.split(',').flat_map(|item| paths_at(item.trim()));
            let ends = ends.filter(|end| !end.is_empty());
            ends.map(|end| [&stem[..], &end].concat()).collect()
        }
    }
}

/// Each path in the code of a file that starts with `lead`.
fn paths_in(file: &Path, lead: &str) -> Vec<Vec<String>> {
    let text = read(file);
    // A test module's `super` is the file itself.
    let text = text.split("mod tests {").next().unwrap();
    let lines = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join(" ");
    let starts = code
        .match_indices(lead)
        .filter(|(at, _)| !code[..*at].ends_with("::"));
    let paths = starts.flat_map(|(at, _)| paths_at(&code[at..]));
    paths
        .map(|path| path.into_iter().map(String::from).collect())
        .collect()
}

/// What a file uses of its own crate, as paths from the root, with what `lib.rs` re-exports resolved.
fn used_by(file: &Path, own: &[String], exports: &[Vec<String>]) -> Vec<Vec<String>> {
    let from_root = paths_in(file, "crate::")
        .into_iter()
        .map(|path| path[1..].to_vec());
    let from_above = paths_in(file, "super::").into_iter().map(|path| {
        let ups = path.iter().take_while(|name| *name == "super").count();
        [&own[..own.len() - ups], &path[ups..]].concat()
    });
    let resolve = |path: Vec<String>| {
        let export = exports.iter().find(|export| export.last() == path.first());
        export.cloned().unwrap_or(path)
    };
    from_root.chain(from_above).map(resolve).collect()
}

#[test]
fn each_part_and_each_of_its_modules_uses_only_those_above_it() {
    let parts = [modules("src/lib.rs"), modules("src/main.rs")].concat();
    assert_eq!(
        parts,
        ["clipping", "viewing", "render", "models", "formats", "app"]
    );
    let exports: Vec<_> = (parts.iter())
        .flat_map(|part| paths_in("src/lib.rs".as_ref(), &format!("{part}::")))
        .collect();
    let (mut upward, mut downward) = (Vec::new(), 0);
    for (rank, part) in parts.iter().enumerate() {
        // `render` is one module, whose files may use each other.
        let mut order = modules(&format!("src/{part}/mod.rs"));
        order.retain(|_| part != "render");
        let place = |path: &[String]| {
            let rank = parts.iter().position(|part| Some(part) == path.first())?;
            let module = order.iter().position(|name| Some(name) == path.get(1));
            Some((rank, module.filter(|_| path[0] == *part)))
        };
        for file in files(&Path::new("src").join(part), "rs") {
            let own = module_path(&file);
            let own_place = (
                rank,
                place(&own).and_then(|place| place.1).or(Some(usize::MAX)),
            );
            for path in used_by(&file, &own, &exports) {
                match place(&path) {
                    Some(used) if used <= own_place => downward += 1,
                    _ => upward.push(format!("{} uses {}", file.display(), path.join("::"))),
                }
            }
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
    assert!(downward > 1000, "the paths were not found");
}

#[test]
fn each_module_of_the_gpu_back_end_uses_only_those_above_it() {
    for group in ["", "/device", "/input", "/output", "/pass"] {
        let folder = format!("src/clipping/gpu{group}");
        let order = modules(&format!("{folder}/mod.rs"));
        let prefix = module_path(folder.as_ref());
        let rank = |name: &String| order.iter().position(|module| module == name);
        for file in files(folder.as_ref(), "rs") {
            let path = module_path(&file);
            // A `mod.rs` exports all its modules, and tests may use anything.
            let Some(module) = path
                .get(prefix.len())
                .filter(|_| !file.ends_with("tests.rs"))
            else {
                continue;
            };
            for used in used_by(&file, &path, &[]) {
                // A name that `mod.rs` re-exports has no rank. It would hide its module, so it is refused too.
                if let Some([other, ..]) = used.strip_prefix(&prefix[..]) {
                    let is_above = rank(other).is_some() && rank(other) <= rank(module);
                    assert!(is_above, "{} uses {other}", file.display());
                }
            }
        }
    }
}

#[test]
fn no_test_reaches_into_the_source() {
    for file in files("tests".as_ref(), "rs") {
        let reaches = |line: &str| line.starts_with("#[path") && line.contains("src/");
        assert!(!read(&file).lines().any(reaches), "{}", file.display());
    }
}

#[test]
fn the_rust_in_every_page_is_compiled() {
    let top = ["README.md", "ARCHITECTURE.md", "CONTRIBUTING.md"].map(PathBuf::from);
    for page in files("docs".as_ref(), "md").into_iter().chain(top) {
        let name = page.to_str().unwrap().replace('\\', "/");
        let is_listed = read("src/lib.rs").contains(&format!("\"{name}\""));
        assert_eq!(is_listed, read(&page).contains("```rust"), "{name}");
        assert!(!read(&page).contains("ignore\n"), "{name}");
    }
}

#[test]
fn the_map_names_every_compute_shader() {
    let map = read("ARCHITECTURE.md");
    for shader in files("shaders".as_ref(), "wgsl") {
        let name = shader.file_stem().unwrap().to_str().unwrap();
        let is_stage = read(&shader).contains("@compute");
        assert!(!is_stage || map.contains(&format!("`{name}`")), "{name}");
    }
}
