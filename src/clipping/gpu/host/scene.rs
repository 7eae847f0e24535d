//! A scene's meshes are uploaded once, and its instances are clipped as many at a time as one output holds.

use super::{Buffers, Host};
use crate::clipping::data::clipped::Piecemeal;
use crate::clipping::data::scene::Tables;
use crate::clipping::gpu::output::{Capacity, Output};
use crate::{Clipped, Error, Input, Instance, Prepared};

impl Host<'_> {
    pub(super) async fn clip_scene(
        &self,
        input: &Input<'_>,
        tables: Tables<'_>,
    ) -> Result<Clipped, Error> {
        let bounds = Prepared::if_worthwhile(input)?;
        let input = &input.or_prepared(bounds.as_ref());
        let shared = unless_too_large(self.upload(input).await)?;
        let mut all = Piecemeal::default();
        let mut first = 0;
        let mut size = tables.instances.len();
        while first < tables.instances.len() {
            let some = &tables.instances[first..tables.instances.len().min(first + size)];
            let output = match &shared {
                Some(shared) => unless_too_large(self.clip_instances(shared, input, some).await)?,
                None => None,
            };
            if let Some(output) = output {
                output.read_scene(self.queue, first, &mut all).await?;
                first += some.len();
            } else if some.len() > 1 {
                size = some.len() / 2;
            } else {
                // This instance is too large by itself, so it goes in several uploads as one mesh does.
                match input.instance(first) {
                    Ok(mesh) => {
                        all.push(first, mesh.vertex_count(), &self.clip_mesh(&mesh).await?)?
                    }
                    Err(skipped) => all.count(skipped),
                }
                first += 1;
            }
        }
        Ok(all.finish())
    }

    async fn clip_instances(
        &self,
        shared: &Buffers,
        input: &Input<'_>,
        instances: &[Instance],
    ) -> Result<Output, Error> {
        let meshes = input.scene.expect("it is a scene").meshes;
        // The order of the result does not depend on materials, so the caller need not have sorted by them.
        let instances: Vec<_> = instances.iter().map(|one| one.with_material(0)).collect();
        let tables = self.upload_tables(meshes, &instances).await?;
        let geometry = shared.geometry(input).with_scene(&tables);
        self.fill(&geometry, Capacity::estimate).await
    }
}

/// Gives `None` for the one error that splitting the input can cure.
fn unless_too_large<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::TooLarge { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}
