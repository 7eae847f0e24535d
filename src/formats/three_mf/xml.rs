//! Reads and writes XML as 3MF uses it: elements go by their local names, and nearly all data is in
//! attributes.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::escape::unescape;
use quick_xml::events::Event;

use crate::formats::common::error::quoted;
use crate::formats::common::reading::short_name;
use crate::formats::common::{FileError, Result};

pub const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

pub struct Element<'a> {
    /// The name, without its namespace prefix.
    pub name: &'a str,
    /// The names, with their prefixes, and the values.
    pub attributes: &'a [(&'a str, Cow<'a, str>)],
}

pub enum Node<'a> {
    Start(Element<'a>),
    /// An element's local name, and the text in it since its last child.
    End(&'a str, &'a str),
}

impl Element<'_> {
    /// An attribute, whatever its prefix.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&str> {
        let is_it = |key: &str| {
            (key.strip_suffix(name)).is_some_and(|rest| rest.is_empty() || rest.ends_with(':'))
        };
        let found = self.attributes.iter().find(|(key, _)| is_it(key));
        found.map(|(_, value)| &**value)
    }

    #[inline]
    pub fn optional<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        let invalid = |text: &str| {
            let (element, text) = (self.name, quoted(text));
            FileError::malformed(format!("the `{name}` of a `{element}` cannot be {text}"))
        };
        let parse = |text: &str| text.trim_ascii().parse().map_err(|_| invalid(text));
        self.get(name).map(parse).transpose()
    }

    #[inline]
    pub fn required<T: FromStr>(&self, name: &str) -> Result<T> {
        let missing = || FileError::malformed(format!("a `{}` has no `{name}`", self.name));
        self.optional(name)?.ok_or_else(missing)
    }
}

/// Calls `take` with each start and end of an element, and with the count of bytes read so far.
/// Errors get the line added.
pub fn walk(text: &str, path: &str, mut take: impl FnMut(Node, u64) -> Result<()>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_str(text);
    let (mut content, mut depth) = (String::new(), 0usize);
    let damaged = |error: &dyn std::error::Error| {
        FileError::malformed(format!("not valid XML: {}", quoted(&error.to_string())))
    };
    let mut step = |reader: &mut quick_xml::Reader<&[u8]>| {
        let event = reader.read_event().map_err(|error| damaged(&error))?;
        let done = reader.buffer_position();
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let mut attributes = Vec::new();
                // Repeated attributes are not checked for, which saves work on every vertex and
                // triangle.
                for found in tag.attributes().with_checks(false) {
                    let found = found.map_err(|error| damaged(&error))?;
                    // Most values are numbers, which need no unescaping and no copy.
                    let value = match found.value.contains('&') {
                        true => unescape(&found.value)
                            .map_or(found.value.to_string(), Cow::into_owned)
                            .into(),
                        false => found.value,
                    };
                    attributes.push((found.key.0, value));
                }
                let name = local(tag.name().0);
                content.clear();
                let attributes = &attributes;
                take(Node::Start(Element { name, attributes }), done)?;
                match event {
                    Event::Empty(_) => take(Node::End(name, ""), done)?,
                    _ => depth += 1,
                }
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                take(Node::End(local(tag.name().0), &content), done)?;
                content.clear();
            }
            Event::Text(piece) => content += &piece.xml10_content(),
            Event::CData(piece) => content += &piece.xml10_content(),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", name.xml10_content());
                content += &unescape(&entity).unwrap_or(Cow::Borrowed(&entity));
            }
            Event::Eof if depth > 0 => return Err(FileError::malformed("it is cut short")),
            Event::Eof => return Ok(false),
            _ => {}
        }
        Ok(true)
    };
    loop {
        match step(&mut reader) {
            Ok(true) => {}
            Ok(false) => return Ok(()),
            Err(error) => {
                // Lines are counted only on failure, which keeps them out of the main loop.
                let before = &text.as_bytes()[..text.len().min(reader.buffer_position() as usize)];
                let line = 1 + memchr::memchr_iter(b'\n', before).count();
                return Err(error.at(format_args!("{}, line {line}", quoted(path))));
            }
        }
    }
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Escapes text for an element's content. Control characters become spaces: XML 1.0 has no way to
/// write most of them, and lib3mf refuses every numeric reference, such as `&#10;`.
pub fn escaped_text(text: &str) -> String {
    let is_barred = |c: char| (c < ' ' && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_barred, " ")).into_owned()
}

/// Escapes a name for an attribute, which cannot keep a line break.
pub fn escaped(name: &str) -> String {
    escaped_text(&short_name(name).replace('\n', " "))
}
