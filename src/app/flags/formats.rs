//! Lists of the model formats for help texts and tooltips, derived from the library's table.

use clipspace::mesh::Format;

/// Joins words as in "a, b or c".
pub fn alternatives<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    match Vec::from_iter(words).as_slice() {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        one_or_none => one_or_none.concat(),
    }
}

/// The formats' names in prose: "OBJ, STL, ... or 3MF".
pub fn titles() -> String {
    alternatives(Format::ALL.iter().map(|format| format.title()))
}

/// The help of an argument that is a model file.
pub fn model_help() -> String {
    format!("A model ({}), or - for standard input", titles())
}
