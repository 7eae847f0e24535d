//! Runs one job on one adapter, and compares the result with the reference.

use clipspace::{Clipped, Cull, Error, Input, Prepared, Volume, check};

use super::report::Tally;
use crate::app::commands::job::Job;
use clipspace::families::Case;

use crate::app::builder::WithSome;

/// The clipper under test.
pub type Clip<'a> = &'a mut dyn FnMut(&Input, &Volume) -> Result<Clipped, Error>;

pub struct TestJob {
    pub job: Job,
    pub is_prepared: bool,
}

impl TestJob {
    pub fn of_case(case: Case) -> Self {
        let job = Job {
            lines: case.lines(),
            points: case.points(),
            positions: case.positions,
            triangles: case.triangles,
            planes: case.planes,
            depth: Some(case.depth.name().into()),
            negative_w: Some(case.negative_w.name().into()),
            cull: cull_entry(case.cull),
            polygons: Vec::new(),
            world_planes: case.world_planes,
            instances: case.instances,
            matrix: case.matrix,
        };
        let is_prepared = case.is_prepared;
        Self { job, is_prepared }
    }

    /// Adds the outcome to `tally`, and gives the job if it is wrong.
    pub fn run(&self, clip: Clip, tally: &mut Tally) -> anyhow::Result<Option<Job>> {
        let volume = self.job.volume()?;
        let mut is_wrong = false;
        for list in self.job.lists() {
            let bounds = self.is_prepared.then(|| Prepared::new(&list.input()));
            let bounds = bounds.transpose()?;
            let input = list
                .input()
                .with_some(bounds.as_ref(), Input::with_prepared);
            let clipped = clip(&input, &volume)?;
            let mismatches = check(&input, &volume, &clipped);
            tally.add(clipped.counts(), &mismatches);
            is_wrong |= !mismatches.is_empty();
        }
        Ok(is_wrong.then(|| self.job.clone()))
    }
}

/// A job that culls nothing leaves the key out.
pub fn cull_entry(cull: Cull) -> Option<String> {
    (cull != Cull::None).then(|| cull.name().into())
}

/// Whether the job goes wrong, with precomputed AABBs or without.
pub fn fails(job: &Job, clip: Clip) -> bool {
    [false, true].into_iter().any(|is_prepared| {
        let job = job.clone();
        let test_job = TestJob { job, is_prepared };
        matches!(test_job.run(clip, &mut Tally::default()), Ok(Some(_)))
    })
}
