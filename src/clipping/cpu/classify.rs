//! This trivially accepts or rejects the primitives of a run by their Cohen-Sutherland outcodes, and leaves the
//! rest to `cut`.

use super::planes::Planes;
use super::transform::{self, COLUMN_HEIGHT};
use crate::Input;
use crate::clipping::data::prepared::RUN;
use crate::clipping::data::volume::outcode::{BAD, OUTSIDE_NEGATIVE_W, OUTSIDE_POSITIVE_W, UNSURE};

/// The masks have a bit for each primitive of the run.
#[derive(Default)]
pub(super) struct Classes {
    pub accepted: u32,
    /// The primitives to cut for their part with w > 0, and for their part with w < 0.
    pub queued: [u32; 2],
    pub skipped: u32,
}

/// Classifies `count` primitives of `N` corners from `first` on.
///
/// `outcodes` ends with a bad one for indices out of range. If it is empty, the run works out its own.
#[inline(always)]
pub(super) fn classify<const N: usize>(
    input: &Input,
    planes: &Planes,
    outcodes: &[u32],
    first: usize,
    count: usize,
) -> Classes {
    let mut codes = [[0; N]; RUN];
    let flat = &mut codes.as_flattened_mut()[..count * N];
    let corners = first * N..(first + count) * N;
    match (outcodes.len().checked_sub(1), input.indices) {
        (Some(last), Some(indices)) => {
            for (code, &index) in flat.iter_mut().zip(&indices[corners]) {
                *code = outcodes[last.min(index as usize)];
            }
        }
        (Some(last), None) => {
            let start = input.corner(corners.start) as usize;
            for (i, code) in flat.iter_mut().enumerate() {
                *code = outcodes[last.min(start.saturating_add(i))];
            }
        }
        (None, _) => {
            let starts = corners.step_by(COLUMN_HEIGHT);
            for (codes, start) in flat.chunks_mut(COLUMN_HEIGHT).zip(starts) {
                // A loop, since `array::from_fn` is not inlined here.
                let mut vertices = [0; COLUMN_HEIGHT];
                for (vertex, corner) in vertices.iter_mut().zip(start..start + codes.len()) {
                    *vertex = input.corner(corner);
                }
                let found = transform::gathered(input, planes, vertices);
                codes.copy_from_slice(&found[..codes.len()]);
            }
        }
    }

    let all = u32::MAX >> (RUN - count);
    let whole_run = classify_one(flat, planes);
    // Most runs of a real mesh are of one kind throughout.
    if whole_run.skipped == 0 && whole_run.queued == [0; 2] {
        return Classes {
            accepted: whole_run.accepted * all,
            ..whole_run
        };
    }
    let mut classes = Classes::default();
    for (i, codes) in codes[..count].iter().enumerate() {
        let one = classify_one(codes, planes);
        classes.accepted |= one.accepted << i;
        classes.queued[0] |= one.queued[0] << i;
        classes.queued[1] |= one.queued[1] << i;
        classes.skipped |= one.skipped << i;
    }
    classes
}

#[inline(always)]
fn classify_one(codes: &[u32], planes: &Planes) -> Classes {
    // A primitive is inside if no corner is outside any plane, and outside if all corners are outside the same
    // one.
    let in_any = codes.iter().fold(0, |all, code| all | code);
    let in_all = codes.iter().fold(u32::MAX, |all, code| all & code);
    let is_good = in_any & BAD == 0;
    let is_inside = in_any & (OUTSIDE_POSITIVE_W | UNSURE) == 0;
    let is_pending = is_good & !is_inside;
    Classes {
        accepted: u32::from(is_good & is_inside),
        queued: [
            u32::from(is_pending & (in_all & OUTSIDE_POSITIVE_W == 0)),
            // The mask is zero where the part with w < 0 is discarded.
            u32::from(is_pending & (in_all & OUTSIDE_NEGATIVE_W == 0)) & (planes.sheets - 1),
        ],
        skipped: u32::from(!is_good),
    }
}
