//! These are precomputed AABBs for meshes and for runs of 32 consecutive primitives, by which those are
//! trivially accepted or rejected.

mod cull_box;

use glam::Vec4;
use rayon::prelude::*;

pub(crate) use self::cull_box::{BoxCuller, MARGIN, TINY, Verdict};
use crate::clipping::data::scene::Tables;
use crate::{Error, Input, MeshRange, Topology};

/// Primitives in a run: one bit of a word each.
pub(crate) const RUN: usize = 32;
/// Runs whose bounds are stored, and culled, side by side.
pub(crate) const LANES: usize = 8;
/// The most corners that are looked at to tell whether bounds belong to the geometry.
const SAMPLES: usize = 64;

/// With this many instances for each mesh, measuring the meshes costs less than it saves.
const WORTH_PREPARING: usize = 4;

/// Precomputed bounding boxes (AABBs) for static meshes that are clipped again and again, for frustum culling.
/// They never change the result.
///
/// They take one byte a primitive, hold for any matrix, instances and volume, and pay where
/// neighbours in the list are neighbours in space.
///
/// Prepare again when positions, indices or the table of meshes change. Each clip compares their
/// sizes and 64 corners with the bounds, which catches other geometry, but not a small edit. What
/// has then left its bounds may be kept uncut, or dropped.
///
/// ```
/// use clipspace::{Backend, Clipper, Input, Prepared, Volume, glam::Mat4};
///
/// let mesh = Input::triangles(&[[0.0, 0.0, 0.5], [2.0, 0.0, 0.5], [0.0, 2.0, 0.5]]);
/// let prepared = Prepared::new(&mesh)?;
/// let mut clipper = Clipper::new(Backend::Cpu)?;
/// for angle in [0.0, 0.1, 0.2] {
///     let frame = mesh.with_prepared(&prepared).with_matrix(Mat4::from_rotation_z(angle));
///     assert_eq!(clipper.clip(&frame, &Volume::new())?.counts().cut, 1);
/// }
/// # Ok::<(), clipspace::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "AABB", alias = "frustum culling")]
pub struct Prepared {
    pub(crate) shape: Dimensions,
    /// Geometry that is not a scene is one mesh.
    pub(crate) meshes: Vec<MeshBounds>,
    pub(crate) samples: Vec<Sample>,
}

#[derive(Clone, Debug)]
pub(crate) struct MeshBounds {
    pub range: MeshRange,
    pub whole: StoredBox,
    /// The largest size of each coordinate that is finite.
    pub extent: Vec4,
    pub runs: Vec<Boxes>,
}

/// A centre and a half size. One of all zeros lies on every plane, and so culls nothing.
pub(crate) type StoredBox = [Vec4; 2];

/// The centres' four coordinates and then the half sizes', for [`LANES`] runs.
pub(crate) type Boxes = [[f32; LANES]; 8];

/// The first corner of a run, and the bounds that it must be in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub corner: usize,
    pub base_vertex: u32,
    pub bounds: Extremes,
}

/// The sizes of some geometry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimensions {
    pub topology: Topology,
    pub vertices: usize,
    pub corners: usize,
    /// How many meshes it has, if it is a scene.
    pub meshes: Option<usize>,
}

impl Dimensions {
    /// The one mesh of geometry that is not a scene.
    pub fn whole_mesh(self) -> MeshRange {
        MeshRange::new(0..self.corners as u32, 0..self.vertices as u32)
    }
}

/// The least and the greatest of each coordinate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extremes(pub Vec4, pub Vec4);

impl Extremes {
    const EMPTY: Self = Self(Vec4::INFINITY, Vec4::NEG_INFINITY);
    /// For a run with a bad number or index, which must be looked at to be counted.
    const UNKNOWN: Self = Self(Vec4::NEG_INFINITY, Vec4::INFINITY);

    fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn is_known(self) -> bool {
        self.0.is_finite()
    }

    fn stored(self) -> StoredBox {
        // In `f64` the sum and the difference cannot overflow.
        let [low, high] = [self.0, self.1].map(|corner| corner.as_dvec4() / 2.0);
        match self.is_known() {
            true => [high + low, high - low].map(|vector| vector.as_vec4()),
            false => [Vec4::ZERO; 2],
        }
    }

    fn of_runs(mesh: &Input) -> Vec<Self> {
        let of_corner = |corner| {
            let vertex = mesh.corner(corner) as usize;
            let position = (vertex < mesh.vertex_count()).then(|| mesh.position(vertex).into());
            (position.filter(|position: &Vec4| position.is_finite()))
                .map_or(Self::UNKNOWN, |position| Self(position, position))
        };
        let corners = mesh.topology.corners();
        let total = mesh.primitive_count() * corners;
        let starts = (0..total).into_par_iter().step_by(RUN * corners);
        starts
            .map(|start| {
                let run = start..total.min(start + RUN * corners);
                run.map(of_corner).fold(Self::EMPTY, Self::union)
            })
            .collect()
    }
}

impl MeshBounds {
    fn new(range: MeshRange, runs: &[Extremes]) -> Self {
        let mut boxes = vec![[[0.0; LANES]; 8]; runs.len().div_ceil(LANES)];
        for (i, run) in runs.iter().enumerate() {
            let values = run.stored().into_iter().flat_map(<[f32; 4]>::from);
            for (row, value) in boxes[i / LANES].iter_mut().zip(values) {
                row[i % LANES] = value;
            }
        }
        let known = runs.iter().filter(|run| run.is_known());
        Self {
            range,
            whole: (runs.iter().copied().fold(Extremes::EMPTY, Extremes::union)).stored(),
            extent: known.fold(Vec4::ZERO, |all, run| all.max(run.0.abs()).max(run.1.abs())),
            runs: boxes,
        }
    }

    /// The centre and the half size of each run, and perhaps of a few more.
    pub fn boxes(&self) -> impl Iterator<Item = [f32; 8]> {
        (self.runs.iter()).flat_map(|rows| (0..LANES).map(|lane| rows.map(|row| row[lane])))
    }
}

impl Prepared {
    /// Measures the positions of `input` as they are before any matrix. Of a scene it takes the
    /// meshes, and so serves any instances of them.
    pub fn new(input: &Input) -> Result<Self, Error> {
        input.validate()?;
        let measured: Vec<(MeshRange, Vec<Extremes>)> = match input.scene {
            None => vec![(input.shape().whole_mesh(), Extremes::of_runs(input))],
            Some(scene) => (scene.meshes.par_iter())
                .map(|&range| {
                    let runs = input.mesh(range).map(|mesh| Extremes::of_runs(&mesh));
                    (range, runs.unwrap_or_default())
                })
                .collect(),
        };
        let run_corners = RUN * input.topology.corners();
        let all_runs: usize = measured.iter().map(|(_, runs)| runs.len()).sum();
        let candidates = measured.iter().flat_map(|(range, runs)| {
            runs.iter().enumerate().map(move |(run, &bounds)| Sample {
                corner: range.first_index as usize + run * run_corners,
                base_vertex: range.base_vertex,
                bounds,
            })
        });
        // The samples are spread evenly over all meshes, so that other geometry is likely to miss one.
        let spread = candidates.step_by(all_runs.div_ceil(SAMPLES).max(1));
        Ok(Self {
            shape: input.shape(),
            samples: spread.filter(|sample| sample.bounds.is_known()).collect(),
            meshes: (measured.iter())
                .map(|(range, runs)| MeshBounds::new(*range, runs))
                .collect(),
        })
    }

    /// Bounds for one clip of a scene that has none, if they would pay even so.
    pub(crate) fn if_worthwhile(input: &Input) -> Result<Option<Self>, Error> {
        let repeats = |scene: Tables| scene.instances.len() >= WORTH_PREPARING * scene.meshes.len();
        let pays = input.prepared.is_none() && input.scene.is_some_and(repeats);
        pays.then(|| Self::new(input)).transpose()
    }

    /// Whether these may be the bounds of `input`, as far as a quick look can tell.
    pub(crate) fn suits(&self, input: &Input) -> bool {
        let ranges = self.meshes.iter().map(|mesh| &mesh.range);
        let holds = |sample: &Sample| {
            let vertex = (input.corner(sample.corner)).saturating_add(sample.base_vertex) as usize;
            let Extremes(low, high) = sample.bounds;
            vertex < input.vertex_count() && {
                let position = Vec4::from(input.position(vertex));
                (position.cmpge(low) & position.cmple(high)).all()
            }
        };
        self.shape == input.shape()
            && input.scene.is_none_or(|scene| ranges.eq(scene.meshes))
            && self.samples.iter().all(holds)
    }
}
