//! This turns a test case into the input that the clippers take, with its matrices, instances and AABBs.

use super::Case;
use crate::{Input, Instance, MeshRange, Prepared, Topology, Volume};

const VALID: &str = "every family makes valid input";

/// One of a case's lists, and what its input borrows.
pub struct Setting<'a> {
    case: &'a Case,
    topology: Topology,
    indices: Vec<u32>,
    meshes: [MeshRange; 1],
    instances: Option<Vec<Instance>>,
    bounds: Option<Prepared>,
}

impl Case {
    /// The triangles alone, with no matrix.
    pub fn input(&self) -> Input<'_> {
        Input::triangles(&self.positions).with_indices(self.triangles.as_flattened())
    }

    pub fn volume(&self) -> Volume {
        let volume = (Volume::new().with_depth(self.depth)).with_negative_w(self.negative_w);
        let volume = volume
            .with_cull(self.cull)
            .with_planes(self.planes.iter().copied())
            .expect(VALID);
        (volume.with_world_planes(self.world_planes.iter().copied())).expect(VALID)
    }

    pub fn lists(&self) -> [(Topology, Vec<u32>); 3] {
        [
            (Topology::Triangles, self.triangles.concat()),
            (Topology::Lines, self.lines().concat()),
            (Topology::Points, self.points()),
        ]
    }

    pub fn settings(&self) -> [Setting<'_>; 3] {
        self.lists().map(|(topology, indices)| {
            let instance = |&matrix| Instance::new(0, matrix);
            let mut setting = Setting {
                case: self,
                topology,
                meshes: [MeshRange::new(
                    0..indices.len() as u32,
                    0..self.positions.len() as u32,
                )],
                indices,
                instances: (self.instances.as_ref()).map(|all| all.iter().map(instance).collect()),
                bounds: None,
            };
            setting.bounds = self
                .is_prepared
                .then(|| Prepared::new(&setting.input()).expect(VALID));
            setting
        })
    }
}

impl Setting<'_> {
    pub fn input(&self) -> Input<'_> {
        let mut input = Input::new(self.topology, &self.case.positions).with_indices(&self.indices);
        if let Some(instances) = &self.instances {
            input = input.with_scene(&self.meshes, instances);
        }
        let input = self.case.matrix.into_iter().fold(input, Input::with_matrix);
        self.bounds.iter().fold(input, Input::with_prepared)
    }
}
