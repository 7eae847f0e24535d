//! What is made of the command line's words before they are parsed.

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

/// In `clip` and `draw`, `--up` is the camera's. Before the name of an axis it can only mean the model's.
pub fn settle_up(mut words: Vec<OsString>) -> Vec<OsString> {
    if !words
        .get(1)
        .is_some_and(|w| w == "clip" || w == "slice" || w == "draw")
    {
        return words;
    }
    let is_axis = |word: &str| matches!(word, "x" | "y" | "z");
    for at in 2..words.len() {
        let next = words.get(at + 1).and_then(|word| word.to_str());
        match words[at]
            .to_str()
            .and_then(|word| word.strip_prefix("--up"))
        {
            Some("") if next.is_some_and(is_axis) => words[at] = "--model-up".into(),
            Some(rest) if rest.strip_prefix('=').is_some_and(is_axis) => {
                words[at] = format!("--model-up{rest}").into();
            }
            _ => {}
        }
    }
    words
}
