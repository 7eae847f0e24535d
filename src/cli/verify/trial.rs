//! One job on one adapter, held against the reference.

use clipspace::glam::Mat4;
use clipspace::{Clipped, Error, Input, Volume, check};

use super::families::Case;
use super::report::Tally;
use crate::cli::job::Job;

pub type Clip<'a> = &'a mut dyn FnMut(&Input, &Volume) -> Result<Clipped, Error>;

pub struct Trial {
    pub job: Job,
    pub matrix: Option<Mat4>,
}

impl Trial {
    pub fn of_case(case: Case) -> Self {
        let job = Job {
            lines: case.lines(),
            points: case.points(),
            positions: case.positions,
            triangles: case.triangles,
            planes: case.planes,
            depth: Some(case.depth.name().into()),
            negative_w: Some(case.negative_w.name().into()),
            polygons: Vec::new(),
        };
        Self { job, matrix: None }
    }

    /// Adds the outcome to `tally`. If it is wrong, gives the job in the adapter's own clip coordinates.
    pub fn run(&self, clip: Clip, tally: &mut Tally) -> anyhow::Result<Option<Job>> {
        let volume = self.job.volume()?;
        let mut failure = None;
        for input in self.job.inputs() {
            let input = self
                .matrix
                .map_or(input, |matrix| input.with_matrix(matrix));
            let clipped = clip(&input, &volume)?;
            let mismatches = check(&input, &volume, &clipped);
            tally.add(clipped.counts(), &mismatches);
            if !mismatches.is_empty() && failure.is_none() {
                let mut job = self.job.clone();
                if self.matrix.is_some() {
                    job.positions = clipped.positions(&input);
                    job.positions.truncate(input.vertex_count());
                }
                failure = Some(job);
            }
        }
        Ok(failure)
    }
}

pub fn fails(job: &Job, clip: Clip) -> bool {
    let trial = Trial {
        job: job.clone(),
        matrix: None,
    };
    matches!(trial.run(clip, &mut Tally::default()), Ok(Some(_)))
}
