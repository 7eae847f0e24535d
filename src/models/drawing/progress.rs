//! Tells the caller how far the work has come, from any thread, and the work whether to stop.

use std::sync::Mutex;

use crate::models::section::cancel::Cancel;

/// The least step that is worth a call.
const STEP: f32 = 0.01;

pub(super) type Report<'a> = dyn Fn(f32) + Send + Sync + 'a;

/// One stage of the work, which takes the whole from one share to another.
pub(super) struct Progress<'a> {
    report: Option<&'a Report<'a>>,
    pub cancel: &'a Cancel,
    shares: [f32; 2],
    steps: usize,
    /// The steps that are done, and the share that was last reported.
    state: Mutex<(usize, f32)>,
}

impl<'a> Progress<'a> {
    pub fn new(report: Option<&'a Report<'a>>, cancel: &'a Cancel, shares: [f32; 2]) -> Self {
        report.inspect(|report| report(shares[0]));
        Self {
            report,
            cancel,
            shares,
            steps: 1,
            state: Mutex::new((0, shares[0])),
        }
    }

    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    pub fn advance(&self, steps: usize) {
        // The lock is held during the call, so that the shares arrive in rising order.
        if let Some(report) = self.report
            && let Ok(mut state) = self.state.lock()
        {
            state.0 += steps;
            let [from, to] = self.shares;
            let share = (from + (to - from) * state.0 as f32 / self.steps as f32).min(to);
            if share >= state.1 + STEP {
                state.1 = share;
                report(share);
            }
        }
    }
}
