//! The [`Cutter`] holds the settings, and its methods are the ways to cut.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use glam::DVec3;

use super::cancel::Cancel;
use super::classify::{BspTree, Stack};
use super::output::Partition;
use super::prepare::{PIECE_BYTES, SEGMENT_BYTES, Scene};
use super::{Cut, Outline, Region, SectionError, Tiles, Trace, sweep};
use crate::models::mesh::{Material, Model, Precision};
use crate::{Backend, Clipper};

/// Cuts models, on the CPU in `f64`. The default has no caps and double precision.
#[derive(Debug, Default)]
pub struct Cutter {
    settings: Settings,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub caps: bool,
    pub cap_material: Option<Material>,
    pub precision: Precision,
    pub tolerance: Option<f64>,
    pub max_gap: Option<f64>,
    pub thickness: Option<f64>,
    pub memory_limit: Option<u64>,
    pub cancel: Cancel,
}

impl Cutter {
    /// The most slices, slabs or tiles that one call makes.
    pub const MAX_TILES: usize = 1 << 20;

    /// The same as [`Cutter::default`], once the back end is checked: [`Backend::Gpu`] fails if
    /// there is no adapter. It is not used for cutting.
    pub fn new(backend: Backend) -> Result<Self, SectionError> {
        Clipper::new(backend)?;
        Ok(Self::default())
    }

    /// Sets whether [`Cut::model`] and [`Tiles::model`] close the cut with caps.
    #[must_use]
    pub fn with_caps(mut self, caps: bool) -> Self {
        self.settings.caps = caps;
        self
    }

    /// Puts each object's caps in a mesh of their own, with this material in place of the object's.
    #[must_use]
    pub fn with_cap_material(mut self, material: Material) -> Self {
        self.settings.cap_material = Some(material);
        self
    }

    /// Sets the precision at which a watertight model must stay watertight: the lower of the
    /// model's own ([`Precision::of`]) and that of the file that it will be written to.
    ///
    /// A vertex that is on a plane to that precision is taken to be on it, and points on the plane
    /// that are equal to that precision are welded.
    #[must_use]
    pub fn with_precision(mut self, precision: Precision) -> Self {
        self.settings.precision = precision;
        self
    }

    /// Sets the distance within which coordinates count as equal, however small they are.
    ///
    /// The default follows each mesh's [`rounding`](crate::mesh::Mesh::rounding). It is at least
    /// 3e-8, or a millionth of the model's size if that is less.
    #[must_use]
    pub fn with_tolerance(mut self, distance: f64) -> Self {
        self.settings.tolerance = Some(distance.max(0.0));
        self
    }

    /// Closes the gaps in a section that are up to this wide, and no others. Zero closes none.
    ///
    /// The default closes cracks, missing triangles, and damage of up to a twentieth of its loop,
    /// but no opening that was modelled, such as a doorway.
    #[must_use]
    pub fn with_max_gap(mut self, distance: f64) -> Self {
        self.settings.max_gap = Some(distance.max(0.0));
        self
    }

    /// Sets the thickness of the slab around a plane whose points an [`Outline`] shows.
    ///
    /// The default is all that a region keeps between two opposite planes, and otherwise a
    /// hundredth of the model's size.
    #[must_use]
    pub fn with_thickness(mut self, distance: f64) -> Self {
        self.settings.thickness = Some(distance.max(0.0));
        self
    }

    /// Sets the most bytes that the copies of cut instances may take, and the pieces of many cuts.
    ///
    /// The default is [`Model::memory_limit`].
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: u64) -> Self {
        self.settings.memory_limit = Some(bytes);
        self
    }

    /// Ends the work with [`SectionError::Cancelled`] soon after another thread sets `flag`.
    ///
    /// The flag is checked before each plane, and must stay set until the call has returned.
    #[must_use]
    pub fn with_cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.settings.cancel = Cancel(Some(flag));
        self
    }

    /// Cuts `model` by the boundary of `region`.
    pub fn cut<'a>(&mut self, model: &'a Model, region: &Region) -> Result<Cut<'a>, SectionError> {
        let scene = Scene::new(model, &self.settings)?;
        // A `Cut` gives its caps and its outline even if its models are left open, so the caps are
        // always made.
        Ok(Cut::new(Partition::new(
            scene,
            BspTree::of_region(region),
            true,
        )?))
    }

    /// The sections in parallel planes, found in one sweep and drawn on top of each other.
    ///
    /// `at` holds the planes' distances from the origin along `normal`, in rising order.
    pub fn slices(
        &mut self,
        model: &Model,
        normal: [f64; 3],
        at: &[f64],
    ) -> Result<Outline, SectionError> {
        let stack = stack(normal, at)?;
        let scene = Scene::new(model, &self.settings)?;
        scene.check_crossings(&[stack], SEGMENT_BYTES)?;
        sweep::outline(&scene, stack)
    }

    /// Finds the curves where the surface rises from the planes of [`slices`](Self::slices), and
    /// the triangles that they run through.
    ///
    /// Unlike an outline, a trace leaves out the faces in a plane, and does not unite shells that
    /// overlap. Traces are in the order of their planes, and a plane may have one for each object.
    pub fn traces(
        &mut self,
        model: &Model,
        normal: [f64; 3],
        at: &[f64],
    ) -> Result<Vec<Trace>, SectionError> {
        let stack = stack(normal, at)?;
        let scene = Scene::new(model, &self.settings)?;
        scene.check_crossings(&[stack], SEGMENT_BYTES)?;
        sweep::traces(&scene, stack)
    }

    /// Cuts the model into what lies below, between and above the planes of
    /// [`slices`](Self::slices).
    pub fn slabs<'a>(
        &mut self,
        model: &'a Model,
        normal: [f64; 3],
        at: &[f64],
    ) -> Result<Tiles<'a>, SectionError> {
        self.grid(model, &[stack(normal, at)?])
    }

    /// Cuts the model into the cells of a grid with planes `at` these rising values of `x`, `y` and
    /// `z`.
    ///
    /// The outer cells are unbounded. Tiles are indexed with `z` changing fastest, then `y`.
    pub fn tiles<'a>(
        &mut self,
        model: &'a Model,
        at: [&[f64]; 3],
    ) -> Result<Tiles<'a>, SectionError> {
        let [x, y, z] = [0, 1, 2].map(|axis| stack(DVec3::AXES[axis].into(), at[axis]));
        self.grid(model, &[x?, y?, z?])
    }

    fn grid<'a>(&self, model: &'a Model, stacks: &[Stack]) -> Result<Tiles<'a>, SectionError> {
        let counts = stacks.iter().map(|(_, at)| at.len() + 1);
        let count = counts.fold(1, usize::saturating_mul);
        if count > Self::MAX_TILES {
            return Err(SectionError::TooManyTiles(count));
        }
        let scene = Scene::new(model, &self.settings)?;
        scene.check_crossings(stacks, PIECE_BYTES)?;
        let partition = Partition::new(scene, BspTree::of_grid(stacks), self.settings.caps)?;
        Ok(Tiles::new(partition, count, stacks))
    }
}

/// Checks the arguments that describe parallel planes, and normalises their normal.
fn stack(normal: [f64; 3], at: &[f64]) -> Result<Stack<'_>, SectionError> {
    let [a, b, c] = normal;
    // Scaling first keeps the squares of a huge or a tiny normal from leaving the range of `f64`.
    let scaled = DVec3::from(normal) / DVec3::from(normal).abs().max_element();
    let unit = (scaled.try_normalize()).ok_or(SectionError::BadPlane([a, b, c, 0.0]))?;
    if at.len() > Cutter::MAX_TILES {
        return Err(SectionError::TooManyTiles(at.len()));
    }
    if !at.iter().all(|at| at.is_finite()) || !at.is_sorted_by(|a, b| a < b) {
        return Err(SectionError::UnorderedPlanes);
    }
    Ok((unit, at))
}
