//! Formats the tables of `verify` in Markdown, so that they can be pasted into a bug report.

use std::env::consts::{ARCH, OS};
use std::fmt::Write;

use clipspace::{Counts, Fault, Mismatch};

#[derive(Default)]
pub struct Tally {
    pub name: String,
    counts: Counts,
    wrong: Vec<(Fault, usize)>,
}

impl Tally {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.replace('_', " "),
            ..Self::default()
        }
    }

    pub fn add(&mut self, counts: Counts, mismatches: &[Mismatch]) {
        self.counts += counts;
        for mismatch in mismatches {
            let mut known = self.wrong.iter_mut();
            match known.find(|(fault, _)| *fault == mismatch.fault) {
                Some((_, count)) => *count += 1,
                None => self.wrong.push((mismatch.fault, 1)),
            }
        }
    }
}

pub fn heading(seed: u64, rounds: u32) -> String {
    let version = env!("CARGO_PKG_VERSION");
    format!("clipspace {version} on {OS} {ARCH}, --seed {seed} --rounds {rounds}")
}

pub fn table(tallies: &[Tally]) -> String {
    let mut text = String::from(
        "| Input              | Primitives |       Cut | Exact path | Wrong\n\
         | ------------------ | ---------: | --------: | ---------: | -----\n",
    );
    for tally in tallies {
        let (name, counts) = (&tally.name, tally.counts);
        let all = counts.accepted + counts.rejected + counts.cut + counts.skipped;
        let faults = tally.wrong.iter().map(|(fault, n)| format!("{n} {fault}"));
        let faults = faults.reduce(|a, b| format!("{a}, {b}"));
        let (cut, exact) = (counts.cut, counts.exact_pieces);
        let wrong = faults.as_deref().unwrap_or("0");
        _ = writeln!(
            text,
            "| {name:18} | {all:10} | {cut:9} | {exact:10} | {wrong}"
        );
    }
    text
}
