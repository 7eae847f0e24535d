//! Pairs the loops that go right around the walls of a prism.
//!
//! Two of them bound a band, as the top and the bottom of a slab do, and the bottom counts as the
//! top's hole. One alone is where an open surface was cut. Loops are sorted by area, which for
//! these is from the top down.

use super::Projection;
use super::nest::Loop;

/// Finds the top of the band that a loop is the bottom of, for a loop that is no hole in any of its
/// containers.
///
/// Below a cavity, that is the cavity's floor. A top may also cross or coincide with its bottom.
pub(super) fn top_of(projection: &Projection, higher: &[Loop], this: &Loop) -> Option<usize> {
    // The two sides of doubled faces are different shells, and a loop may name either.
    let patch = |item: &Loop| projection.group.shells().patch(item.face());
    let shell = |item: &Loop| {
        let patch = patch(item);
        (patch.is_plain || !patch.is_solid).then_some(patch.shell)
    };
    let counts =
        |item: &Loop| item.laps > 0 && (item.duplicates.is_empty() || patch(item).is_plain);

    let above = (higher.iter()).filter(|item| counts(item) && shell(item) == shell(this));
    // Going down, the shell's loops enter and leave it in turn, so a bottom has an odd number above
    // it.
    if !counts(this) || above.map(|item| item.laps).sum::<u32>() % 2 == 0 {
        return None;
    }
    let surplus = surplus(higher);
    let tops =
        (0..higher.len()).filter(|&at| surplus[at] > 0 && fits(projection, &higher[at], this));
    tops.max_by_key(|&at| shell(&higher[at]) == shell(this))
}

/// Pairs the loops that are left, and tells for each loop whether it is that of an open surface.
pub(super) fn pair_remaining(projection: &Projection, loops: &mut [Loop]) -> Vec<bool> {
    let (surplus, mut alone) = (surplus(loops), Vec::new());
    for (at, item) in loops.iter_mut().enumerate() {
        // An open surface has no holes: what lies below it is there by itself.
        if surplus[item.outer.unwrap_or(at)] != 0 {
            item.outer = None;
            alone.extend((item.laps > 0).then_some(at));
        }
    }
    // Match them as brackets are matched: each bottom takes the nearest top above it that fits.
    let mut tops: Vec<usize> = Vec::new();
    for this in alone {
        match (tops.iter()).rposition(|&top| fits(projection, &loops[top], &loops[this])) {
            Some(found) => loops[this].outer = Some(tops.remove(found)),
            None => tops.push(this),
        }
    }
    let mut is_open_surface = vec![false; loops.len()];
    tops.into_iter().for_each(|at| is_open_surface[at] = true);
    is_open_surface
}

fn fits(projection: &Projection, top: &Loop, bottom: &Loop) -> bool {
    let body = |item: &Loop| projection.group.part(item.face()).body;
    top.laps == bottom.laps && top.is_negative != bottom.is_negative && body(top) == body(bottom)
}

/// How much more often each outer loop goes around than its holes do.
fn surplus(loops: &[Loop]) -> Vec<i64> {
    let mut laps = vec![0; loops.len()];
    for (at, item) in loops.iter().enumerate() {
        laps[item.outer.unwrap_or(at)] += i64::from(item.laps) * item.outer.map_or(1, |_| -1);
    }
    laps
}
