//! Selects some of a model's objects by name or by number.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use anyhow::{bail, ensure};
use clipspace::mesh::{Body, Model};

pub const OBJECTS: &str = "Objects (a name, with * for any text, or numbers such as '#2,5-9')";

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[group(skip)]
pub struct ObjectFlags {
    /// Leave out these objects, and their descendants. May be repeated
    #[arg(long, value_name = "OBJECTS", value_parser = Selector::parse, help_heading = OBJECTS)]
    hide: Vec<Selector>,
    /// Leave out all other objects. May be repeated
    #[arg(long, value_name = "OBJECTS", value_parser = Selector::parse, help_heading = OBJECTS)]
    only: Vec<Selector>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// In lower case.
    Name(String),
    /// Counting from 1.
    Numbers(Vec<RangeInclusive<usize>>),
}

impl ObjectFlags {
    /// The indices in [`Model::bodies`] of what is left out.
    pub fn hidden(&self, model: &Model) -> anyhow::Result<BTreeSet<usize>> {
        let mut hidden = select("--hide", &self.hide, model)?;
        if !self.only.is_empty() {
            let shown = select("--only", &self.only, model)?;
            hidden.extend((0..model.bodies().len()).filter(|body| !shown.contains(body)));
        }
        Ok(hidden)
    }
}

impl Selector {
    pub fn parse(text: &str) -> Result<Self, String> {
        let range = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
        };
        let ranges: Option<Vec<_>> =
            (text.strip_prefix('#')).and_then(|list| list.split(',').map(range).collect());
        match ranges {
            None => Ok(Self::Name(text.to_lowercase())),
            Some(ranges) if ranges.iter().any(|r| *r.start() == 0 || r.is_empty()) => {
                Err("objects are numbered from 1, and a range goes upward".into())
            }
            Some(ranges) => Ok(Self::Numbers(ranges)),
        }
    }
}

/// The indices in [`Model::bodies`] that any of `selectors` names. Each must name some.
pub fn select(
    flag: &str,
    selectors: &[Selector],
    model: &Model,
) -> anyhow::Result<BTreeSet<usize>> {
    let mut found = BTreeSet::new();
    if selectors.is_empty() {
        return Ok(found);
    }
    let bodies = model.bodies();
    for selector in selectors {
        match selector {
            Selector::Numbers(ranges) => {
                for range in ranges {
                    let (last, count) = (*range.end(), bodies.len());
                    ensure!(
                        last <= count,
                        "{flag}: there is no object {last} of {count}"
                    );
                    found.extend(range.start() - 1..last);
                }
            }
            Selector::Name(pattern) => match &named(pattern, model, &bodies)[..] {
                [] => bail!("{flag}: no object is called `{pattern}`: `clipspace info` lists them"),
                named => found.extend(named),
            },
        }
    }
    Ok(found)
}

/// The bodies whose name, or an ancestor's, matches a lower-case pattern.
pub fn named(pattern: &str, model: &Model, bodies: &[Body]) -> Vec<usize> {
    let fits = |name: &str| fits(pattern, &name.to_lowercase());
    // Parents come before their children, so one pass hands a match down the hierarchy.
    let mut is_named: Vec<bool> = Vec::with_capacity(model.objects.len());
    for object in &model.objects {
        let inherits = object.parent.and_then(|parent| is_named.get(parent)) == Some(&true);
        is_named.push(inherits || fits(&object.name));
    }
    let is_named = |body: &Body| {
        body.object
            .map_or_else(|| fits(body.name), |at| is_named[at])
    };
    (0..bodies.len())
        .filter(|&at| is_named(&bodies[at]))
        .collect()
}

fn fits(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = (name.strip_prefix(head)).and_then(|name| name.strip_suffix(tail));
    // Taking the earliest match of each word leaves the most room for the rest, so no backtracking is
    // needed.
    let mut words = middle.split('*');
    between.is_some_and(|between| {
        (words.try_fold(between, |left, word| Some(left.split_once(word)?.1))).is_some()
    })
}

/// The text of the selector that names these bodies.
pub fn to_selector(bodies: &BTreeSet<usize>) -> String {
    let numbers: Vec<_> = bodies.iter().map(|body| body + 1).collect();
    let text = |range: &[usize]| match range {
        [first, .., last] => format!("{first}-{last}"),
        _ => range[0].to_string(),
    };
    let ranges: Vec<_> = numbers.chunk_by(|a, b| a + 1 == *b).map(text).collect();
    format!("#{}", ranges.join(","))
}

#[test]
fn a_star_stands_for_any_text() {
    for (pattern, expected) in [
        ("bolt_12", true),
        ("bolt", false),
        ("bolt*", true),
        ("*", true),
        ("*t*1*", true),
        ("*1*t*", false),
        ("bolt_1*12", false),
    ] {
        assert_eq!(fits(pattern, "bolt_12"), expected, "{pattern}");
    }
}
