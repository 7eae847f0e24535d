//! This compares a result with the exact reference, and says which primitives are wrong and how.

#[cfg(test)]
mod tests;

use super::reference;
use crate::clipping::data::volume::{FACE_AXES, FACES};
use crate::{Clipped, Counts, Input, NewVertex, Source, Volume};

/// A way in which a result breaks the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A piece is missing, surplus, out of order, or has other corners.
    #[error("wrong pieces or corners")]
    Topology,
    /// A position or a weight is not the exact one rounded to nearest, or an input vertex has moved.
    #[error("inaccurate")]
    Inaccurate,
    /// A vertex is outside the frustum.
    #[error("outside the frustum")]
    Outside,
    /// A vertex is off a face of the frustum that the reference's is on.
    #[error("off its plane")]
    OffPlane,
    /// Never reported: a cut that differs from its neighbour's is [`Inaccurate`](Self::Inaccurate).
    #[error("crack")]
    Crack,
    /// The geometry is right, but [`Counts`](crate::Counts) is not. This names primitive 0.
    #[error("wrong counts")]
    Counts,
}

/// An input primitive whose result is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("primitive {primitive}{}: {fault}", instance.map(|at| format!(" of instance {at}")).unwrap_or_default())]
#[non_exhaustive]
pub struct Mismatch {
    /// Its instance, where the input is a scene.
    pub instance: Option<usize>,
    /// Its position in the input, or in a scene in its mesh.
    pub primitive: usize,
    /// The first thing found wrong with it.
    pub fault: Fault,
}

/// Checks `clipped` against the exact reference, and lists the primitives that are wrong.
///
/// New vertices must have exactly the reference's bits. The reference starts from the clip coordinates
/// that the back end itself computed, since WGSL does not say which way a matrix product rounds.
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
    let (mut counts, mut mismatches) = (Counts::default(), Vec::new());
    let mut parts = clipped.instances.iter().peekable();
    for index in 0..input.scene.map_or(1, |scene| scene.instances.len()) {
        let instance = input.scene.map(|_| index);
        let mut report = |primitive, fault| {
            mismatches.push(Mismatch {
                instance,
                primitive,
                fault,
            });
        };
        let part = parts.next_if(|part| part.instance == index);
        let first_new = clipped.first_new_vertex(input) as u32;
        let alone = part.map(|part| clipped.of_instance(part, input.topology, first_new));
        counts += match input.instance(index) {
            Ok(mesh) if instance.is_none() => check_mesh(&mesh, volume, clipped, &mut report),
            Ok(mesh) => check_mesh(&mesh, volume, &alone.unwrap_or_default(), &mut report),
            Err(skipped) => {
                if alone.is_some() {
                    report(0, Fault::Topology);
                }
                skipped
            }
        };
    }

    // The other counts say how much work a back end did, and may differ.
    let outcomes = |of: Counts| {
        let skipped = (of.skipped, of.skipped_instances);
        (of.accepted, of.rejected, of.cut, skipped)
    };
    let surplus = parts.next().map(|_| Fault::Topology);
    let miscount = (outcomes(clipped.counts) != outcomes(counts)).then_some(Fault::Counts);
    // A wrong primitive spoils the counts too, so they are blamed only if nothing else is.
    if let Some(fault) = surplus.or(miscount).filter(|_| mismatches.is_empty()) {
        mismatches.push(Mismatch {
            instance: None,
            primitive: 0,
            fault,
        });
    }
    mismatches
}

/// Reports the wrong primitives of what is not a scene, and gives the right counts.
fn check_mesh(
    input: &Input,
    volume: &Volume,
    clipped: &Clipped,
    report: &mut impl FnMut(usize, Fault),
) -> Counts {
    // Without a matrix the clip coordinates are the input's, and a back end has no reason to differ.
    let is_multiplied = input.matrix.or(input.placement).is_some();
    let transformed = match is_multiplied {
        true => &clipped.transformed[..],
        false => &[],
    };
    let expected = reference::clip_mesh(input, transformed, volume);

    let (mut got, mut want) = (Cursor::new(input, clipped), Cursor::new(input, &expected));
    let mut is_right = true;
    for primitive in 0..input.primitive_count() {
        let (got, want) = (got.take(primitive), want.take(primitive));
        let fault = if !got.has_shape_of(&want) {
            Some(Fault::Topology)
        } else if !is_multiplied && got.moves_input(input, clipped) {
            Some(Fault::Inaccurate)
        } else {
            let mut vertices = got.new_vertices.iter().zip(want.new_vertices);
            vertices.find_map(|(got, want)| fault_in(got, want, volume))
        };
        if let Some(fault) = fault {
            report(primitive, fault);
            is_right = false;
        }
    }
    let sizes = |of: &Clipped| [of.indices.len(), of.sources.len(), of.new_vertices.len()];
    if is_right && sizes(clipped) != sizes(&expected) {
        report(0, Fault::Topology);
    }
    expected.counts
}

fn fault_in(got: &NewVertex, want: &NewVertex, volume: &Volume) -> Option<Fault> {
    if bytemuck::bytes_of(got) == bytemuck::bytes_of(want) {
        return None;
    }
    // Any difference is a fault. The rest only finds the name that tells most about it.
    let clearance = |position: [f32; 4], face: usize| {
        let from_face = position[FACE_AXES[face]] - volume.frustum_limit(face)? * position[3];
        Some([from_face, -from_face][face % 2])
    };
    let clearances = || {
        (0..FACES)
            .filter_map(|face| clearance(got.position, face).zip(clearance(want.position, face)))
    };
    Some(if clearances().any(|(got, _)| got < 0.0) {
        Fault::Outside
    } else if clearances().any(|(got, want)| want == 0.0 && got > 0.0) {
        Fault::OffPlane
    } else {
        Fault::Inaccurate
    })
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
struct PrimitiveOutput<'a> {
    indices: &'a [u32],
    sources: &'a [Source],
    new_vertices: &'a [NewVertex],
    input_vertices: usize,
    /// New vertices before these, so that one fault does not spoil all that follows.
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

    fn take(&mut self, primitive: usize) -> PrimitiveOutput<'a> {
        let sources = &self.clipped.sources[self.primitive..];
        let vertices = &self.clipped.new_vertices[self.vertex..];
        let is_due = |source: &Source| source.index() <= primitive;
        let count = sources.iter().take_while(|source| is_due(source)).count();
        let new = vertices.iter().take_while(|v| is_due(&v.source)).count();
        let corners = self.primitive * self.corners..(self.primitive + count) * self.corners;
        let alone = PrimitiveOutput {
            indices: self.clipped.indices.get(corners).unwrap_or_default(),
            sources: &sources[..count],
            new_vertices: &vertices[..new],
            input_vertices: self.input_vertices,
            earlier_vertices: self.vertex,
        };
        self.primitive += count;
        self.vertex += new;
        alone
    }
}

impl PrimitiveOutput<'_> {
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
