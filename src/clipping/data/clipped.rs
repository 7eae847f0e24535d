//! This is the result of a clip, in host memory.

mod instances;

use bytemuck::{Pod, Zeroable};

pub use self::instances::InstanceOutput;
pub(crate) use self::instances::Piecemeal;
use crate::Input;

/// The input primitive that an output came from, and whether from its part with `w < 0`.
///
/// On the GPU it is a `u32` with the index in the low 31 bits and the negation in the top one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Source(pub(crate) u32);

impl Source {
    pub(crate) fn new(index: usize, negated: bool) -> Self {
        Self(index as u32 | u32::from(negated) << 31)
    }

    /// The position of the primitive in the input, or in a scene in its mesh.
    pub fn index(self) -> usize {
        (self.0 & !(1 << 31)) as usize
    }

    /// Whether the output is from the part with `w < 0`, and so negated.
    pub fn is_negated(self) -> bool {
        self.0 >> 31 != 0
    }
}

/// A vertex that clipping made.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct NewVertex {
    /// Clip coordinates, with `w > 0`.
    pub position: [f32; 4],
    /// Its weights in the corners of the source. Those that a line or a point lacks are zero.
    pub weights: [f32; 3],
    /// The primitive that it lies in.
    pub source: Source,
}

/// What became of the input primitives.
///
/// The first four add up to the input, in a scene over all instances that have a mesh. They and
/// `skipped_instances` are the same on every back end. The others tell how hard it had to work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Primitives that came out whole.
    pub accepted: u64,
    /// Primitives of which nothing is left.
    pub rejected: u64,
    /// Primitives that came out cut or negated.
    pub cut: u64,
    /// Primitives with a NaN, an infinity or an index out of range.
    pub skipped: u64,
    /// Bad entries in a scene's table of instances.
    pub skipped_instances: u64,
    /// Primitives that outcodes could neither accept nor reject, counted once for each sign of `w`.
    pub queued: u64,
    /// Those of the queued whose shape needed integer arithmetic.
    pub exact_pieces: u64,
    /// New vertices whose rounding needed the long integers.
    pub exact_vertices: u64,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.accepted += other.accepted;
        self.rejected += other.rejected;
        self.cut += other.cut;
        self.skipped += other.skipped;
        self.skipped_instances += other.skipped_instances;
        self.queued += other.queued;
        self.exact_pieces += other.exact_pieces;
        self.exact_vertices += other.exact_vertices;
    }
}

/// What is left of an [`Input`]: indexed primitives, in the order of their sources.
///
/// An index below [`Input::vertex_count`] is that of an input vertex; the new vertices follow. A cut
/// triangle is a fan. The input's positions are not copied, so the methods that need them take the
/// input that was clipped.
///
/// A scene's output is in the order of its instances. Each that has any output gets its own indices for its
/// mesh's vertices, and the new vertices follow all of those: see [`instances`](Self::instances).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clipped {
    pub(crate) indices: Vec<u32>,
    pub(crate) sources: Vec<Source>,
    pub(crate) new_vertices: Vec<NewVertex>,
    pub(crate) counts: Counts,
    pub(crate) instances: Vec<InstanceOutput>,
    /// The input after the matrices, where a GPU multiplied: its rounding is its own.
    pub(crate) transformed: Vec<[f32; 4]>,
}

/// One output primitive with all that is known of it. A line uses the first two corners, and a
/// point the first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Primitive {
    /// The instance that it is part of, or 0 where the input is not a scene.
    pub instance: usize,
    /// The input primitive that it is part of.
    pub source: Source,
    /// The index of each corner.
    pub vertices: [u32; 3],
    /// The clip coordinates of each corner.
    pub positions: [[f32; 4]; 3],
    /// The weights of each corner in the corners of the source.
    pub weights: [[f32; 3]; 3],
}

impl Clipped {
    /// The corners of the output primitives, as many in a row as a primitive has.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// The source of each output primitive.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The vertices that clipping made.
    pub fn new_vertices(&self) -> &[NewVertex] {
        &self.new_vertices
    }

    /// What became of the input primitives.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// The part of the output of each instance that has any. It is empty unless the input is a scene.
    pub fn instances(&self) -> &[InstanceOutput] {
        &self.instances
    }

    /// All that [`indices`](Self::indices) refers to: the clip coordinates of the input, as the
    /// back end computed them, and then those of the new vertices.
    pub fn positions(&self, input: &Input) -> Vec<[f32; 4]> {
        let mut positions = Vec::new();
        for (part, mesh) in self.parts(input) {
            let vertices = part.vertices.clone();
            positions.extend(vertices.map(|vertex| self.position(&part, &mesh, vertex)));
        }
        positions.extend(self.new_vertices.iter().map(|vertex| vertex.position));
        positions
    }

    /// The output primitives, each with its source, positions and weights.
    ///
    /// # Panics
    ///
    /// May panic if `input` is not what was clipped.
    pub fn primitives<'a>(
        &'a self,
        input: &'a Input,
    ) -> impl ExactSizeIterator<Item = Primitive> + 'a {
        let mut parts = self.parts(input).peekable();
        let first_new = self.first_new_vertex(input);
        (0..self.sources.len()).map(move |at| {
            parts.next_if(|(part, _)| part.primitives.end == at);
            let (part, mesh) = parts.peek().expect("each primitive is in a part");
            self.primitive(part, mesh, at, first_new)
        })
    }

    fn primitive(
        &self,
        part: &InstanceOutput,
        mesh: &Input,
        at: usize,
        first_new: usize,
    ) -> Primitive {
        let (corners, source) = (mesh.topology.corners(), self.sources[at]);
        let row = &self.indices[at * corners..][..corners];
        let vertices = std::array::from_fn(|corner| *row.get(corner).unwrap_or(&row[0]));
        let original =
            (mesh.primitive(source.index())).map(|index| index + part.vertices.start as u32);
        let corners = [0, 1, 2].map(|corner| {
            let vertex = vertices[corner];
            if let Some(new) = (vertex as usize).checked_sub(first_new) {
                let new = &self.new_vertices[new];
                return (new.position, new.weights);
            }
            // A cut piece never shares an index that its source repeats, so this is unique.
            let found = original.iter().position(|&index| index == vertex);
            let given = found.filter(|_| vertices != original).unwrap_or(corner);
            let weights = std::array::from_fn(|other| f32::from(other == given));
            (self.position(part, mesh, vertex as usize), weights)
        });
        Primitive {
            instance: part.instance,
            source,
            vertices,
            positions: corners.map(|corner| corner.0),
            weights: corners.map(|corner| corner.1),
        }
    }

    /// The clip coordinates of one of a part's input vertices.
    fn position(&self, part: &InstanceOutput, mesh: &Input, vertex: usize) -> [f32; 4] {
        match self.transformed.get(vertex) {
            Some(&given) => given,
            None => mesh.clip_position(vertex - part.vertices.start),
        }
    }
}
