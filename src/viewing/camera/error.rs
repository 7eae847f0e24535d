//! [`CameraError`] says why a camera is impossible, and the checks here make it.

use glam::DVec3;

/// An impossible camera, with the parameter at fault.
///
/// ```
/// use clipspace::{Depth, camera::perspective};
///
/// let error = perspective(1.0, 1.0, 0.0, 10.0, Depth::ZeroToOne).unwrap_err();
/// assert_eq!(error.parameter(), "near");
/// assert_eq!(error.to_string(), "near must be above 0, but is 0");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{parameter} {problem}")]
pub struct CameraError {
    parameter: &'static str,
    problem: String,
}

impl CameraError {
    pub(super) fn new(parameter: &'static str, problem: impl Into<String>) -> Self {
        let problem = problem.into();
        Self { parameter, problem }
    }

    /// The name of the field or argument at fault.
    pub fn parameter(&self) -> &'static str {
        self.parameter
    }

    /// What is wrong with it, as the rest of a sentence that starts with its name.
    pub fn problem(&self) -> &str {
        &self.problem
    }
}

pub(super) fn require(
    holds: bool,
    parameter: &'static str,
    problem: impl FnOnce() -> String,
) -> Result<(), CameraError> {
    if holds {
        Ok(())
    } else {
        Err(CameraError::new(parameter, problem()))
    }
}

/// Refuses values that are not finite in `f32`, which is what the clippers take.
pub(super) fn finite(parameter: &'static str, values: &[f64]) -> Result<(), CameraError> {
    values.iter().try_for_each(|&value| {
        require((value as f32).is_finite(), parameter, || {
            format!("must be finite in f32, but has {value:e}")
        })
    })
}

pub(super) fn positive(parameter: &'static str, value: f64) -> Result<(), CameraError> {
    finite(parameter, &[value])?;
    require(value > 0.0, parameter, || {
        format!("must be above 0, but is {value}")
    })
}

/// The unit vector along `vector`, however short it is.
pub(super) fn direction(parameter: &'static str, vector: DVec3) -> Result<DVec3, CameraError> {
    finite(parameter, &vector.to_array())?;
    unit(vector).ok_or_else(|| CameraError::new(parameter, "must not be the zero vector"))
}

pub(super) fn unit(vector: DVec3) -> Option<DVec3> {
    // Dividing first keeps the squares from overflowing or underflowing.
    (vector / vector.abs().max_element()).try_normalize()
}
