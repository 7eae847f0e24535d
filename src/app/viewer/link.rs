//! A view as the part of a URL after its `#`, which a browser sends to no server.
//!
//! It holds the flags of `clipspace view`: `--eye=1,2,3 --fly` is `eye=1,2,3&fly`.

use clap::Parser;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::flags::SceneFlags;

const MODEL: &str = "model=";
/// Everything is percent-encoded but the punctuation of flags and numbers, so that links stay readable.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'=')
    .remove(b',')
    .remove(b'.')
    .remove(b':')
    .remove(b'_');

pub fn to_fragment(args: &[String]) -> String {
    let entry = |arg: &String| match arg.strip_prefix("--") {
        Some(flag) => utf8_percent_encode(flag, ESCAPED).to_string(),
        None => format!("{MODEL}{}", utf8_percent_encode(arg, ESCAPED)),
    };
    args.iter().map(entry).collect::<Vec<_>>().join("&")
}

/// Parses a fragment into flags, or returns what is wrong with it.
pub fn from_fragment(fragment: &str) -> Result<SceneFlags, String> {
    let arg = |entry| {
        let entry = percent_decode_str(entry).decode_utf8_lossy();
        // The folder keeps a name from being read as a flag.
        (entry.strip_prefix(MODEL)).map_or_else(|| format!("--{entry}"), |name| format!("./{name}"))
    };
    let entries = fragment
        .trim_start_matches('#')
        .split('&')
        .filter(|entry| !entry.is_empty());
    let args = ["view".into()].into_iter().chain(entries.map(arg));
    SceneFlags::try_parse_from(args).map_err(|error| {
        // The rest of clap's message is advice for a terminal.
        let text = error.to_string();
        let first_line = text.lines().next().unwrap_or_default();
        first_line.trim_start_matches("error: ").to_owned()
    })
}
