//! What the user is told about a read or a write.

/// Distinct warnings, and no more of them than anyone would read.
#[derive(Default)]
pub(crate) struct Warnings {
    lines: Vec<String>,
    /// What is left out. One warning names it all.
    losses: Vec<String>,
}

impl Warnings {
    const MOST: usize = 20;
    /// A Gaussian splat has some sixty properties.
    const MOST_LOSSES: usize = 100;

    pub fn add(&mut self, warning: impl AsRef<str>) {
        let more = "further warnings are not shown";
        add_once(&mut self.lines, warning.as_ref(), Self::MOST, more);
    }

    pub fn lose(&mut self, what: impl AsRef<str>) {
        add_once(&mut self.losses, what.as_ref(), Self::MOST_LOSSES, "more");
    }

    /// The warnings, and last the one that lists the losses after `lead`.
    pub fn finish(mut self, lead: &str) -> Vec<String> {
        if !self.losses.is_empty() {
            (self.lines).push(format!("{lead}: {}", self.losses.join("; ")));
        }
        self.lines
    }
}

fn add_once(list: &mut Vec<String>, item: &str, most: usize, more: &str) {
    let item = if list.len() < most { item } else { more };
    if !list.iter().any(|known| known == item) {
        list.push(item.to_owned());
    }
}
