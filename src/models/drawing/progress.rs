//! This file reports progress to the caller from any thread, and carries the flag that cancels the work.

use std::sync::Mutex;

use crate::models::section::cancel::Cancel;

/// The smallest advance that is reported, which limits the caller to about a hundred calls.
const MIN_ADVANCE: f32 = 0.01;

pub(super) type Report<'a> = dyn Fn(f32) + Send + Sync + 'a;

/// The progress of one stage, which covers the `range` of the whole from 0 to 1.
pub(super) struct Progress<'a> {
    report: Option<&'a Report<'a>>,
    pub cancel: &'a Cancel,
    range: [f32; 2],
    steps: usize,
    /// The number of steps that are done, and the fraction that was last reported.
    state: Mutex<(usize, f32)>,
}

impl<'a> Progress<'a> {
    pub fn new(report: Option<&'a Report<'a>>, cancel: &'a Cancel, range: [f32; 2]) -> Self {
        report.inspect(|report| report(range[0]));
        Self {
            report,
            cancel,
            range,
            steps: 1,
            state: Mutex::new((0, range[0])),
        }
    }

    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    pub fn advance(&self, steps: usize) {
        // The lock is held during the call, so that the reports arrive in rising order.
        if let Some(report) = self.report
            && let Ok(mut state) = self.state.lock()
        {
            let (done, reported) = &mut *state;
            *done += steps;
            let [from, to] = self.range;
            let fraction = (from + (to - from) * *done as f32 / self.steps as f32).min(to);
            if fraction >= *reported + MIN_ADVANCE {
                *reported = fraction;
                report(fraction);
            }
        }
    }
}
