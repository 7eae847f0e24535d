//! A view as the part of a URL after its `#`, which a browser sends to no server.
//!
//! It holds the flags of `clipspace view`: `--eye=1,2,3 --fly` is `eye=1,2,3&fly`.

use clap::Parser;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::flags::SceneFlags;

const MODEL: &str = "model=";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'=')
    .remove(b',')
    .remove(b'.')
    .remove(b':')
    .remove(b'_');

pub fn to_fragment(words: &[String]) -> String {
    let entry = |word: &String| match word.strip_prefix("--") {
        Some(flag) => utf8_percent_encode(flag, ESCAPED).to_string(),
        None => format!("{MODEL}{}", utf8_percent_encode(word, ESCAPED)),
    };
    words.iter().map(entry).collect::<Vec<_>>().join("&")
}

/// The flags, or what is wrong with them.
pub fn from_fragment(fragment: &str) -> Result<SceneFlags, String> {
    let word = |entry| {
        let entry = percent_decode_str(entry).decode_utf8_lossy();
        // The folder keeps a name from being read as a flag.
        (entry.strip_prefix(MODEL)).map_or_else(|| format!("--{entry}"), |name| format!("./{name}"))
    };
    let entries = fragment
        .trim_start_matches('#')
        .split('&')
        .filter(|entry| !entry.is_empty());
    SceneFlags::try_parse_from(["view".into()].into_iter().chain(entries.map(word))).map_err(
        |error| {
            let text = error.to_string();
            text.lines()
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ")
                .to_owned()
        },
    )
}
