//! Names for layers that a format allows.

use crate::models::QuickMap;

/// Makes names distinct, whatever their case, by numbering those that come again.
#[derive(Default)]
pub(super) struct Names(QuickMap<String, usize>);

impl Names {
    /// `name` is ASCII, and is cut to the `longest` that a name may be.
    pub fn distinct(&mut self, name: &str, longest: usize) -> String {
        let first = name[..name.len().min(longest)].to_ascii_uppercase();
        let mut number = self.0.get(&first).copied().unwrap_or(0);
        loop {
            number += 1;
            let suffix = if number == 1 {
                String::new()
            } else {
                format!("-{number}")
            };
            let name = format!(
                "{}{suffix}",
                &name[..name.len().min(longest - suffix.len())]
            );
            if !self.0.contains_key(&name.to_ascii_uppercase()) {
                self.0
                    .extend([(name.to_ascii_uppercase(), 1), (first, number)]);
                return name;
            }
        }
    }
}

/// A name of ASCII letters, digits and `_`, and the `others` that are allowed.
pub(super) fn plain_name(name: &str, others: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || others.contains(letter);
    let letters = name.trim().chars();
    letters
        .map(|letter| if is_plain(letter) { letter } else { '_' })
        .collect()
}
