//! Inspects and rewrites the command line's arguments before clap parses them.

use std::ffi::OsString;
use std::path::Path;

use clap::Command;

/// Whether the first word is a mistyped subcommand, and not the model for `view`.
///
/// Parsing it as a subcommand then makes clap refuse it, and suggest the right one.
pub fn starts_with_typo(command: &Command, words: &[OsString]) -> bool {
    let Some(first) = words.get(1).and_then(|word| word.to_str()) else {
        return false;
    };
    let is_word = first.chars().all(char::is_alphabetic) && !first.is_empty();
    is_word
        && first != "help"
        && command.find_subcommand(first).is_none()
        && !Path::new(first).exists()
}

/// Rewrites `--up z` as `--model-up z`. `--up` is the camera's flag, but before the name of an axis it can
/// only mean the model's.
pub fn rewrite_up_axis(mut words: Vec<OsString>) -> Vec<OsString> {
    let subcommand = words.get(1).and_then(|word| word.to_str());
    if !matches!(subcommand, Some("clip" | "slice" | "draw")) {
        return words;
    }
    let is_axis = |word: &str| matches!(word, "x" | "y" | "z");
    for at in 2..words.len() {
        let next = words.get(at + 1).and_then(|word| word.to_str());
        let word = words[at].to_str().unwrap_or_default();
        match word.strip_prefix("--up") {
            Some("") if next.is_some_and(is_axis) => words[at] = "--model-up".into(),
            Some(rest) if rest.strip_prefix('=').is_some_and(is_axis) => {
                words[at] = format!("--model-up{rest}").into();
            }
            _ => {}
        }
    }
    words
}
