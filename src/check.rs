//! Holding a result against the reference.

#[cfg(test)]
mod tests;

use std::collections::HashMap;

use dashu_ratio::RBig;

use crate::volume::{FACE_AXES, FACES, mask};
use crate::{Clipped, Input, NewVertex, Source, Volume, reference};

/// 2^-18, less what the reference's own rounding may take of it.
const TOLERANCE: f64 = 1.0 / (1 << 18) as f64 - 1.0 / (1 << 23) as f64;

/// A way in which a result breaks the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A piece is missing, surplus, out of order, or has other corners.
    #[error("wrong pieces or corners")]
    Topology,
    /// A position or a weight is off by more than 2^-18, or an input vertex has moved.
    #[error("inaccurate")]
    Inaccurate,
    /// A vertex is outside the frustum.
    #[error("outside the frustum")]
    Outside,
    /// A vertex that belongs on a face of the frustum is not exactly on it.
    #[error("off its plane")]
    OffPlane,
    /// A cut on a shared edge has other bits than the neighbour's.
    #[error("crack")]
    Crack,
    /// The geometry is right, but [`Counts`](crate::Counts) is not. This names primitive 0.
    #[error("wrong counts")]
    Counts,
}

/// An input primitive whose result is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("primitive {primitive}: {fault}")]
#[non_exhaustive]
pub struct Mismatch {
    /// Its position in the input.
    pub primitive: usize,
    /// The first thing found wrong with it.
    pub fault: Fault,
}

/// What the reference knows of a new vertex before rounding.
struct Truth {
    /// The frustum's faces that it lies on.
    faces: u32,
    is_input: bool,
    /// The same number for the same cut on edges with the same ends.
    cut: Option<usize>,
}

/// Checks `clipped` against the exact reference, and lists the primitives that are wrong.
///
/// The reference starts from the clip coordinates that the back end itself computed, since a matrix
/// product is ordinary `f32` arithmetic.
///
/// ```
/// use clipspace::{Backend, Clipper, Input, Volume};
///
/// let input = Input::lines(&[[0.5, 0.0, 1.0, 3.0], [0.5, 0.0, 1.0, -1.0]]);
/// let clipped = Clipper::new(Backend::Cpu)?.clip(&input, &Volume::new())?;
/// assert!(clipspace::check(&input, &Volume::new(), &clipped).is_empty());
/// # Ok::<(), clipspace::Error>(())
/// ```
pub fn check(input: &Input, volume: &Volume, clipped: &Clipped) -> Vec<Mismatch> {
    let mut own = *input;
    if !clipped.transformed.is_empty() && input.matrix.is_some() {
        own = Input::new(input.topology, &clipped.transformed);
        own.indices = input.indices;
    }
    let (expected, truths) = run_reference(&own, volume);

    let (mut got, mut want) = (Cursor::new(&own, clipped), Cursor::new(&own, &expected));
    let mut cuts = HashMap::new();
    let mut mismatches = Vec::new();
    for primitive in 0..own.primitive_count() {
        let first_truth = want.vertex;
        let (got, want) = (got.take(primitive), want.take(primitive));
        let fault = if !got.has_shape_of(&want) {
            Some(Fault::Topology)
        } else if got.moves_input(&own, clipped) {
            Some(Fault::Inaccurate)
        } else {
            let vertices = got.new_vertices.iter().zip(want.new_vertices);
            (vertices.zip(&truths[first_truth..]))
                .find_map(|((got, want), truth)| fault_in(got, want, truth, volume, &mut cuts))
        };
        mismatches.extend(fault.map(|fault| Mismatch { primitive, fault }));
    }

    let sizes = |of: &Clipped| [of.indices.len(), of.sources.len(), of.new_vertices.len()];
    let outcomes = |of: &Clipped| {
        let counts = of.counts;
        [counts.accepted, counts.rejected, counts.cut, counts.skipped]
    };
    let surplus = (sizes(clipped) != sizes(&expected)).then_some(Fault::Topology);
    let miscount = (outcomes(clipped) != outcomes(&expected)).then_some(Fault::Counts);
    if let Some(fault) = surplus.or(miscount).filter(|_| mismatches.is_empty()) {
        mismatches.push(Mismatch {
            primitive: 0,
            fault,
        });
    }
    mismatches
}

fn run_reference(input: &Input, volume: &Volume) -> (Clipped, Vec<Truth>) {
    let (mut expected, mut truths, mut cuts) = (Clipped::default(), Vec::new(), HashMap::new());
    reference::clip(input, volume, &mut expected, &mut |position, mut blend| {
        let is_on = |face: usize| {
            (volume.frustum_limit(face)).is_some_and(|limit| {
                position[FACE_AXES[face]] == RBig::from(limit as i8) * &position[3]
            })
        };
        blend.sort();
        let next = cuts.len();
        let cut = <[_; 2]>::try_from(blend.as_slice()).ok().map(|ends| {
            let key = (ends.map(Clone::clone), position.clone());
            *cuts.entry(key).or_insert(next)
        });
        truths.push(Truth {
            faces: mask(FACES, is_on),
            is_input: blend.len() == 1,
            cut,
        });
    });
    (expected, truths)
}

fn fault_in(
    got: &NewVertex,
    want: &NewVertex,
    truth: &Truth,
    volume: &Volume,
    cuts: &mut HashMap<usize, [u32; 4]>,
) -> Option<Fault> {
    let bits = got.position.map(f32::to_bits);
    if truth.is_input {
        let is_copy = bits == want.position.map(f32::to_bits) && got.weights == want.weights;
        return (!is_copy).then_some(Fault::Inaccurate);
    }
    let size = want.position.iter().fold(0.0, |size, x| x.abs().max(size));
    // Below the least normal number, f32 has nothing closer to offer.
    let allowed = (TOLERANCE * f64::from(size)).max(2.0 * f64::from(f32::MIN_POSITIVE));
    let within = |got: &[f32], want: &[f32], allowed: f64| {
        (got.iter().zip(want)).all(|(&a, &b)| (f64::from(a) - f64::from(b)).abs() <= allowed)
    };
    let w = got.position[3];
    let clearance = |face: usize| {
        let from_face = f64::from(got.position[FACE_AXES[face]])
            - f64::from(volume.frustum_limit(face)?) * f64::from(w);
        Some([from_face, -from_face][face % 2])
    };

    if !within(&got.position, &want.position, allowed)
        || !within(&got.weights, &want.weights, TOLERANCE)
    {
        Some(Fault::Inaccurate)
    } else if w < f32::MIN_POSITIVE || (0..FACES).filter_map(clearance).any(|gap| gap < 0.0) {
        Some(Fault::Outside)
    } else if truth.faces & !mask(FACES, |face| clearance(face) == Some(0.0)) != 0 {
        Some(Fault::OffPlane)
    } else {
        let neighbours = truth.cut.map(|cut| *cuts.entry(cut).or_insert(bits));
        (neighbours.unwrap_or(bits) != bits).then_some(Fault::Crack)
    }
}

/// Walks through a result one input primitive at a time.
struct Cursor<'a> {
    clipped: &'a Clipped,
    corners: usize,
    input_vertices: usize,
    primitive: usize,
    vertex: usize,
}

/// All that came of one input primitive.
struct Share<'a> {
    indices: &'a [u32],
    sources: &'a [Source],
    new_vertices: &'a [NewVertex],
    input_vertices: usize,
    /// New vertices before this share, so that one fault does not spoil all that follows.
    earlier_vertices: usize,
}

impl<'a> Cursor<'a> {
    fn new(input: &Input, clipped: &'a Clipped) -> Self {
        Self {
            clipped,
            corners: input.topology.corners(),
            input_vertices: input.vertex_count(),
            primitive: 0,
            vertex: 0,
        }
    }

    fn take(&mut self, primitive: usize) -> Share<'a> {
        let sources = &self.clipped.sources[self.primitive..];
        let vertices = &self.clipped.new_vertices[self.vertex..];
        let is_due = |source: &Source| source.index() <= primitive;
        let count = sources.iter().take_while(|source| is_due(source)).count();
        let new = vertices.iter().take_while(|v| is_due(&v.source)).count();
        let corners = self.primitive * self.corners..(self.primitive + count) * self.corners;
        let share = Share {
            indices: self.clipped.indices.get(corners).unwrap_or_default(),
            sources: &sources[..count],
            new_vertices: &vertices[..new],
            input_vertices: self.input_vertices,
            earlier_vertices: self.vertex,
        };
        self.primitive += count;
        self.vertex += new;
        share
    }
}

impl Share<'_> {
    fn has_shape_of(&self, other: &Self) -> bool {
        let source = |vertex: &NewVertex| vertex.source;
        self.sources == other.sources
            && self.local_indices().eq(other.local_indices())
            && (self.new_vertices.iter().map(source)).eq(other.new_vertices.iter().map(source))
    }

    fn local_indices(&self) -> impl Iterator<Item = (bool, usize)> {
        self.indices.iter().map(|&index| {
            let is_new = index as usize >= self.input_vertices;
            let earlier = usize::from(is_new) * self.earlier_vertices;
            (is_new, (index as usize).wrapping_sub(earlier))
        })
    }

    /// Whether a GPU changed clip coordinates that it was only to copy.
    fn moves_input(&self, input: &Input, clipped: &Clipped) -> bool {
        self.indices.iter().any(|&index| {
            let copy = clipped.transformed.get(index as usize);
            let bits = |position: [f32; 4]| position.map(f32::to_bits);
            copy.is_some_and(|&copy| bits(copy) != bits(input.position(index as usize)))
        })
    }
}
