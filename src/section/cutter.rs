//! The settings of a cut, and the order of its stages.

use rayon::prelude::*;

use super::cap::Capper;
use super::part::Part;
use super::region::Plane;
use super::tolerance::Tolerance;
use super::{Cut, Region, SectionError, mend, rim, split};
use crate::error::check_size;
use crate::mesh::{InvalidMesh, Mesh, Model, Precision};
use crate::{Backend, Clipper};

/// Cuts models. Every back end gives the same result, bit for bit.
#[derive(Debug)]
pub struct Cutter {
    clipper: Clipper,
    caps: bool,
    precision: Precision,
    tolerance: Option<f64>,
}

impl Cutter {
    /// Sets up a back end, with no caps and double precision. Only [`Backend::Gpu`] can fail.
    pub fn new(backend: Backend) -> Result<Self, SectionError> {
        Ok(Self {
            clipper: Clipper::new(backend)?,
            caps: false,
            precision: Precision::default(),
            tolerance: None,
        })
    }

    /// Sets whether [`Cut::model`] closes the cut.
    #[must_use]
    pub fn with_caps(mut self, caps: bool) -> Self {
        self.caps = caps;
        self
    }

    /// Sets the precision at which a closed model must stay closed: the lower of the model's own
    /// ([`Precision::of`]) and that of the file that it will be written to.
    ///
    /// A vertex that is on a plane to that precision is taken to be on it, and points on the plane
    /// that are equal to that precision become one.
    #[must_use]
    pub fn with_precision(mut self, precision: Precision) -> Self {
        self.precision = precision;
        self
    }

    /// Sets the distance within which coordinates count as equal, however small they are.
    ///
    /// The default is 3e-8, or a millionth of the model's size if that is less.
    #[must_use]
    pub fn with_tolerance(mut self, distance: f64) -> Self {
        self.tolerance = Some(distance.max(0.0));
        self
    }

    /// Cuts `model` by each plane of `region`.
    pub fn cut<'a>(&mut self, model: &'a Model, region: &Region) -> Result<Cut<'a>, SectionError> {
        (model.meshes.iter().enumerate()).try_for_each(|(index, mesh)| check(index, mesh))?;
        let tolerance = Tolerance::new(self.precision, self.tolerance, model);
        let planes: Vec<_> = region.planes().iter().copied().map(Plane::new).collect();
        let mut parts: Vec<_> = model.meshes.iter().map(Part::new).collect();
        let sort = |parts: &mut [Part], plane| {
            (parts.par_iter_mut()).for_each(|part| part.sort(plane, &tolerance));
        };
        if planes.is_empty() {
            sort(&mut parts, &Plane::EVERYWHERE);
        }
        let mut chains = Vec::new();
        // The edge in which two planes meet may lie in the surface.
        let mut may_pinch = planes.len() > 1;
        for (index, plane) in planes.iter().enumerate() {
            sort(&mut parts, plane);
            may_pinch |= split::split(&mut parts, plane, &tolerance, &mut self.clipper)?;
            let rim = rim::find(&mut parts, plane);
            may_pinch |= rim.is_folded;
            may_pinch |=
                Capper::new(&planes, index, &tolerance, &rim).close(&mut parts, &mut chains);
        }
        if may_pinch {
            (parts.par_iter_mut()).for_each(|part| mend::part_pinched_edges(part, &tolerance));
        }
        Ok(Cut::new(model, region, parts, chains, self.caps))
    }
}

fn check(index: usize, mesh: &Mesh) -> Result<(), SectionError> {
    let positions = mesh.positions.len();
    let attributes = [mesh.normals.len(), mesh.uvs.len(), mesh.colors.len()];
    if let Some(count) = attributes.into_iter().find(|&n| n != 0 && n != positions) {
        let cause = format!("has an attribute with {count} values for {positions} positions");
        return Err(InvalidMesh { mesh: index, cause }.into());
    }
    // Half of what an index can hold is left for what the cut adds.
    let primitives = mesh.triangles.len() + mesh.lines.len() + mesh.points.len();
    check_size("vertices", positions as u64, i32::MAX as u64)?;
    Ok(check_size(
        "primitives",
        primitives as u64,
        i32::MAX as u64,
    )?)
}
