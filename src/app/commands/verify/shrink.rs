//! Shrinks a failing job to what makes it fail, in the manner of delta debugging.

use std::collections::HashMap;

use crate::app::commands::job::Job;

type Fails<'a> = &'a mut dyn FnMut(&Job) -> bool;

/// Primitives, and then planes.
pub fn size(job: &Job) -> (usize, usize) {
    let primitives = job.triangles.len() + job.lines.len() + job.points.len();
    let instances = job.instances.as_ref().map_or(1, Vec::len);
    (
        primitives * instances,
        job.planes.len() + job.world_planes.len(),
    )
}

/// A job that still fails, less every instance, primitive and plane that it can do without. One that does not
/// fail a second time comes back whole.
pub fn smallest(mut job: Job, fails: Fails) -> Job {
    if !fails(&job) {
        return job;
    }
    if job.instances.is_some() {
        drop_entries(&mut job, fails, |job| job.instances.get_or_insert_default());
    }
    drop_entries(&mut job, fails, |job| &mut job.points);
    drop_entries(&mut job, fails, |job| &mut job.lines);
    drop_entries(&mut job, fails, |job| &mut job.triangles);
    drop_entries(&mut job, fails, |job| &mut job.planes);
    drop_entries(&mut job, fails, |job| &mut job.world_planes);
    // Renumbering the vertices may hide the fault, so the result is tried once more.
    let compact = without_unused_positions(&job);
    if fails(&compact) { compact } else { job }
}

/// Tries to do without all of a list, then without each half, each quarter, and so on.
fn drop_entries<T>(job: &mut Job, fails: Fails, list: fn(&mut Job) -> &mut Vec<T>) {
    let mut step = list(job).len();
    while step > 0 {
        let mut start = 0;
        while start < list(job).len() {
            let end = list(job).len().min(start + step);
            let dropped: Vec<T> = list(job).drain(start..end).collect();
            if !fails(job) {
                list(job).splice(start..start, dropped);
                start = end;
            }
        }
        step = if step == 1 { 0 } else { step.div_ceil(2) };
    }
}

fn without_unused_positions(job: &Job) -> Job {
    let mut compact = job.clone();
    compact.positions.clear();
    let mut numbers = HashMap::new();
    let triangles = compact.triangles.as_flattened_mut().iter_mut();
    let indices = triangles
        .chain(compact.lines.as_flattened_mut())
        .chain(&mut compact.points);
    for index in indices {
        // An index that is out of range stays so.
        if let Some(&position) = job.positions.get(*index as usize) {
            *index = *numbers.entry(*index).or_insert_with(|| {
                compact.positions.push(position);
                compact.positions.len() as u32 - 1
            });
        }
    }
    compact
}
