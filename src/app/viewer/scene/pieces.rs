//! Clips a part on the CPU, for picking and for exports.

use std::collections::BTreeSet;

use clipspace::{Backend, Clipper, Instance, Primitive, Volume};
use glam::{DMat4, DVec4, Vec4};

use super::{InstanceSource, Part, Scene};

/// A primitive that a clip has left, and where it came from.
pub struct Piece<'a> {
    pub primitive: Primitive,
    pub label: InstanceSource,
    part: &'a Part,
    instance: &'a Instance,
    placement: DMat4,
}

impl Scene {
    /// Clips the objects of a part that are not `hidden`, and calls `take` with each piece. `matrix` goes
    /// from the world to clip space.
    pub fn for_each_piece(
        &self,
        part: &Part,
        hidden: &BTreeSet<usize>,
        (matrix, volume): (DMat4, &Volume),
        mut take: impl FnMut(Piece),
    ) -> anyhow::Result<()> {
        let (instances, labels) = part.without(hidden);
        let placement = self.placement();
        let input = part
            .input_of(&instances)
            .with_matrix((matrix * placement).as_mat4());
        let clipped = Clipper::new(Backend::Cpu)?.clip(&input, volume)?;
        for primitive in clipped.primitives(&input) {
            take(Piece {
                label: labels[primitive.instance],
                instance: &instances[primitive.instance],
                primitive,
                part,
                placement,
            });
        }
        Ok(())
    }
}

impl Piece<'_> {
    /// The index of its source primitive in the model's mesh.
    pub fn number(&self) -> usize {
        let mesh = self.part.meshes[self.instance.mesh as usize];
        let source = self.primitive.source.index();
        self.label.first + self.part.number_as_given(mesh, source)
    }

    pub fn is_mirrored(&self) -> bool {
        self.instance.is_mirrored()
    }

    /// The piece's corners in world space, interpolated from its source's by their weights.
    pub fn corners(&self) -> Vec<DVec4> {
        let source: Vec<_> = self.local_source().collect();
        let corner = |weights: &[f32; 3]| {
            let terms = source.iter().zip(weights);
            let point: DVec4 = terms.map(|(at, &weight)| at * f64::from(weight)).sum();
            self.placement * point
        };
        let weights = &self.primitive.weights[..source.len()];
        weights.iter().map(corner).collect()
    }

    /// The corners of its source, in the world.
    pub fn source(&self) -> Vec<DVec4> {
        self.local_source().map(|at| self.placement * at).collect()
    }

    /// The colour of its source's first vertex.
    pub fn color(&self) -> [f32; 4] {
        let first = self.vertices().next().unwrap_or_default();
        let [.., red, green, blue, alpha] = self.part.attributes[first];
        [red, green, blue, alpha]
    }

    fn local_source(&self) -> impl Iterator<Item = DVec4> {
        let matrix = self.instance.matrix.as_dmat4();
        self.vertices()
            .map(move |at| matrix * Vec4::from(self.part.positions[at]).as_dvec4())
    }

    fn vertices(&self) -> impl Iterator<Item = usize> {
        let mesh = self.part.meshes[self.instance.mesh as usize];
        let corners = self.part.topology.corners();
        let first = mesh.first_index as usize + self.primitive.source.index() * corners;
        let indices = self.part.indices[first..][..corners].iter();
        indices.map(move |index| (mesh.base_vertex + index) as usize)
    }
}
