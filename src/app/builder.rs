//! Applies an optional setting to one of the library's builders.

pub trait WithSome: Sized {
    /// Calls the builder method `with` if there is a `value`, and otherwise leaves the default.
    fn with_some<T>(self, value: Option<T>, with: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => with(self, value),
            None => self,
        }
    }
}

impl<Builder> WithSome for Builder {}
