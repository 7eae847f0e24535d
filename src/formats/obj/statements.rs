//! Parses the syntax that OBJ and MTL share: a keyword and its arguments, comments and continued
//! lines.

use crate::formats::common::reading::Reading;
use crate::formats::common::text::{Lines, split_word};
use crate::formats::common::{FileError, Result};

#[derive(Clone)]
pub struct Statement<'a> {
    pub line: usize,
    pub keyword: &'a str,
    /// All that follows the keyword.
    rest: &'a str,
}

impl<'a> Statement<'a> {
    /// The arguments, up to any comment.
    pub fn arguments(&self) -> &'a str {
        let end = memchr::memchr(b'#', self.rest.as_bytes());
        match end.map(|end| self.rest.split_at(end)) {
            // Microsoft's `1.#INF` is a number.
            Some((before, after)) if before.ends_with('.') && !after.starts_with("# ") => self.rest,
            Some((before, _)) => before,
            None => self.rest,
        }
    }

    /// The arguments as one name, which may hold spaces and, as in `Material #25`, a hash sign.
    pub fn name(&self) -> &'a str {
        let comment = [" # ", "\t# "]
            .iter()
            .filter_map(|mark| self.rest.find(mark));
        self.rest[..comment.min().unwrap_or(self.rest.len())].trim_end()
    }
}

/// Calls `take` with each statement, and adds the line to its errors.
pub fn for_each(
    text: &str,
    reading: &mut Reading,
    mut take: impl FnMut(&Statement, &mut Reading) -> Result<()>,
) -> Result<()> {
    let mut lines = Lines::new(text);
    let mut joined = String::new();
    while let Some(mut text) = lines.next_filled(reading) {
        let line = lines.number;
        if text.starts_with('#') {
            continue;
        }
        if continued(text).is_some() {
            joined.clear();
            while let Some(start) = continued(text) {
                joined.extend([start.trim_end(), " "]);
                let cause = "the file is cut short: it ends in a continued line";
                text = (lines.next()).ok_or_else(|| FileError::malformed(cause).at_line(line))?;
            }
            joined.push_str(text);
            text = joined.trim();
        }
        let (keyword, rest) = split_word(text);
        let statement = Statement {
            line,
            keyword,
            rest,
        };
        take(&statement, reading).map_err(|error| error.at_line(line))?;
    }
    Ok(())
}

/// A line without the backslash that continues it.
fn continued(line: &str) -> Option<&str> {
    // In Shift JIS, GBK and Big5 the second byte of a character can look like a backslash, and a
    // comment can end in a Windows folder.
    let start = line.strip_suffix('\\')?;
    (!start.ends_with(|c: char| !c.is_ascii()) && !start.contains("# ")).then_some(start)
}

/// Parses a signed integer, and reads an empty word as 0. It is several times quicker than
/// `str::parse`.
#[inline]
pub fn parse_index(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] if !digits.is_empty() => (-1, digits),
        [b'+', digits @ ..] => (1, digits),
        digits => (1, digits),
    };
    let mut value = 0;
    for &digit in digits {
        let digit = digit.is_ascii_digit().then(|| i64::from(digit - b'0'))?;
        // Saturating far above any valid index avoids overflow, and the caller reports the range.
        value = (value * 10 + digit).min(1 << 40);
    }
    Some(sign * value)
}
