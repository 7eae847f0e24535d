//! Pairs the loops that go right round the walls of a prism.
//!
//! One is the top of a band, and the band's bottom is its hole. Alone, it is where a sheet was cut.
//! Loops are sorted by area, which for these is from the top down.

use super::Sketch;
use super::nest::Loop;

/// The top for a loop at which its own shell ends, if no loop that holds it would have it.
///
/// Below a cavity, that is the cavity's floor. A top may also cross or coincide with its bottom.
pub(super) fn top_of(sketch: &Sketch, higher: &[Loop], own: &Loop) -> Option<usize> {
    // The two sides of doubled faces are different shells, and a loop may name either.
    let patch = |one: &Loop| sketch.group.shells().patch(one.face());
    let shell = |one: &Loop| {
        Some(patch(one))
            .filter(|p| p.is_plain || !p.is_solid)
            .map(|p| p.shell)
    };
    let counts = |one: &Loop| one.laps > 0 && (one.twins.is_empty() || patch(one).is_plain);
    counts(own).then_some(())?;
    let above = (higher.iter()).filter(|one| counts(one) && shell(one) == shell(own));
    (above.map(|one| one.laps).sum::<u32>() % 2 == 1).then_some(())?;
    let surplus = surplus(higher);
    let tops = (0..higher.len()).filter(|&at| surplus[at] > 0 && fits(sketch, &higher[at], own));
    tops.max_by_key(|&at| shell(&higher[at]) == shell(own))
}

/// Pairs what loops are left, and tells for each loop whether it is that of a sheet.
pub(super) fn settle(sketch: &Sketch, loops: &mut [Loop]) -> Vec<bool> {
    let (surplus, mut alone) = (surplus(loops), Vec::new());
    for (at, one) in loops.iter_mut().enumerate() {
        // A sheet has no holes: what lies below it is there by itself.
        if surplus[one.outer.unwrap_or(at)] != 0 {
            one.outer = None;
            alone.extend((one.laps > 0).then_some(at));
        }
    }
    let mut tops: Vec<usize> = Vec::new();
    for own in alone {
        match (tops.iter()).rposition(|&top| fits(sketch, &loops[top], &loops[own])) {
            Some(found) => loops[own].outer = Some(tops.remove(found)),
            None => tops.push(own),
        }
    }
    let mut is_sheet = vec![false; loops.len()];
    tops.into_iter().for_each(|at| is_sheet[at] = true);
    is_sheet
}

fn fits(sketch: &Sketch, top: &Loop, bottom: &Loop) -> bool {
    let body = |one: &Loop| sketch.group.part(one.face()).body;
    top.laps == bottom.laps && top.is_negative != bottom.is_negative && body(top) == body(bottom)
}

/// How much more often each outer loop goes round than its holes do.
fn surplus(loops: &[Loop]) -> Vec<i64> {
    let mut laps = vec![0; loops.len()];
    for (at, one) in loops.iter().enumerate() {
        laps[one.outer.unwrap_or(at)] += i64::from(one.laps) * one.outer.map_or(1, |_| -1);
    }
    laps
}
