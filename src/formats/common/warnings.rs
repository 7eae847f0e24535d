//! Collects the warnings that a read or a write returns to the user.

/// Distinct warnings, and no more of them than anyone would read.
#[derive(Default)]
pub(crate) struct Warnings {
    lines: Vec<String>,
    /// What is left out. One warning names it all.
    losses: Vec<String>,
}

impl Warnings {
    /// A damaged file can have a different fault on every line.
    const MAX_LINES: usize = 20;
    /// This is higher because a Gaussian splat alone has some sixty properties to lose.
    const MAX_LOSSES: usize = 100;

    pub fn add(&mut self, warning: impl AsRef<str>) {
        let more = "further warnings are not shown";
        add_once(&mut self.lines, warning.as_ref(), Self::MAX_LINES, more);
    }

    pub fn lose(&mut self, what: impl AsRef<str>) {
        add_once(&mut self.losses, what.as_ref(), Self::MAX_LOSSES, "more");
    }

    /// The warnings, and last the one that lists the losses after `lead`.
    pub fn finish(mut self, lead: &str) -> Vec<String> {
        if !self.losses.is_empty() {
            (self.lines).push(format!("{lead}: {}", self.losses.join("; ")));
        }
        self.lines
    }
}

fn add_once(list: &mut Vec<String>, item: &str, limit: usize, more: &str) {
    let item = if list.len() < limit { item } else { more };
    if !list.iter().any(|known| known == item) {
        list.push(item.to_owned());
    }
}
