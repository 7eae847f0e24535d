//! The names in an OBJ file, and whose the primitives at hand are.

use std::sync::Arc;

use crate::formats::common::QuickMap;
use crate::formats::common::reading::short_name;

/// Distinct names, numbered so that a long one costs nothing each time that it applies.
#[derive(Default)]
pub struct Names {
    numbers: QuickMap<Arc<str>, usize>,
    names: Vec<Arc<str>>,
}

impl Names {
    pub fn number(&mut self, name: &str) -> Option<usize> {
        let name = short_name(name);
        (!name.is_empty()).then(|| {
            *(self.numbers.entry(name.into())).or_insert_with_key(|name| {
                self.names.push(name.clone());
                self.names.len() - 1
            })
        })
    }

    pub fn name(&self, number: Option<usize>) -> &str {
        number.map_or("", |number| &self.names[number])
    }

    /// No name, and then all of them: the labels of values that are one more than the numbers.
    pub fn labels(&self) -> Arc<[String]> {
        let names = self.names.iter().map(|name| name.to_string());
        std::iter::once(String::new()).chain(names).collect()
    }
}

/// What a primitive belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    /// The object that starts at this line, with the number of its name.
    Object(usize, Option<usize>),
    /// A group that no object holds, which stands for one.
    Group(Option<usize>),
}
