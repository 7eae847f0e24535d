//! This file turns the names of objects into layer names that are legal and distinct.

use crate::models::QuickMap;

/// Makes names distinct, ignoring case, by adding a number to those that repeat.
#[derive(Default)]
pub(super) struct Names(QuickMap<String, usize>);

impl Names {
    /// Returns a distinct form of `name` with at most `longest` characters. `name` must be ASCII.
    pub fn distinct(&mut self, name: &str, longest: usize) -> String {
        let shortened = |length: usize| &name[..name.len().min(length)];
        let base = shortened(longest).to_ascii_uppercase();
        // The map has the last number that each name got, so many repeats do not take quadratic time.
        let mut number = self.0.get(&base).copied().unwrap_or(0);
        loop {
            number += 1;
            let suffix = match number {
                1 => String::new(),
                _ => format!("-{number}"),
            };
            let name = format!("{}{suffix}", shortened(longest - suffix.len()));
            if !self.0.contains_key(&name.to_ascii_uppercase()) {
                self.0.insert(name.to_ascii_uppercase(), 1);
                self.0.insert(base, number);
                return name;
            }
        }
    }
}

/// Replaces each character by `_` unless it is an ASCII letter, a digit or one of the `others`.
pub(super) fn plain_name(name: &str, others: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || others.contains(letter);
    let letters = name.trim().chars();
    letters
        .map(|letter| if is_plain(letter) { letter } else { '_' })
        .collect()
}
