//! Interns the names in an OBJ file, and tracks which object a primitive belongs to.

use std::sync::Arc;

use crate::formats::common::QuickMap;
use crate::formats::common::reading::short_name;

/// Interned names. Each has an index, so that a long one is not copied or hashed for every face.
#[derive(Default)]
pub struct Names {
    indices: QuickMap<Arc<str>, usize>,
    names: Vec<Arc<str>>,
}

impl Names {
    pub fn intern(&mut self, name: &str) -> Option<usize> {
        let name = short_name(name);
        (!name.is_empty()).then(|| {
            *(self.indices.entry(name.into())).or_insert_with_key(|name| {
                self.names.push(name.clone());
                self.names.len() - 1
            })
        })
    }

    pub fn name(&self, index: Option<usize>) -> &str {
        index.map_or("", |index| &self.names[index])
    }

    /// The labels of the `group` property: an empty one for the value 0, and then the names in
    /// order.
    pub fn labels(&self) -> Arc<[String]> {
        let names = self.names.iter().map(|name| name.to_string());
        std::iter::once(String::new()).chain(names).collect()
    }
}

/// What a primitive belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    /// The object that starts at this line, with the index of its name.
    Object(usize, Option<usize>),
    /// A group outside any named object, which counts as an object itself.
    Group(Option<usize>),
}
