//! Bind groups are cached by what they bind, so that a steady frame creates none.

use std::collections::HashMap;

use wgpu::BindingResource;

/// A group is dropped after this many clips without use, since it keeps the caller's buffers alive.
const KEPT_FOR: u32 = 4;
/// An output that is drawn but no longer clipped must age its groups too, so this many new groups count as a
/// clip.
const GROUPS_TO_A_CLIP: u32 = 1024;

/// A bind group is identified by its resources and its layout.
#[derive(Debug, PartialEq, Eq, Hash)]
enum KeyPart {
    Layout(wgpu::BindGroupLayout),
    Buffer(wgpu::Buffer, u64, Option<wgpu::BufferSize>),
    View(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

/// The cache of one output.
#[derive(Debug, Default)]
pub(crate) struct BindGroups {
    /// Each group with its age, which is the number of clips since it was last used.
    known: HashMap<Vec<KeyPart>, (wgpu::BindGroup, u32), foldhash::fast::RandomState>,
    made_since_clip: u32,
}

impl BindGroups {
    /// Finds the group with these entries, or creates it.
    pub fn get(
        &mut self,
        device: &wgpu::Device,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        entries: &[wgpu::BindGroupEntry],
    ) -> wgpu::BindGroup {
        let part = |entry: &wgpu::BindGroupEntry| match &entry.resource {
            BindingResource::Buffer(part) => {
                KeyPart::Buffer(part.buffer.clone(), part.offset, part.size)
            }
            BindingResource::TextureView(view) => KeyPart::View((*view).clone()),
            BindingResource::Sampler(sampler) => KeyPart::Sampler((*sampler).clone()),
            _ => unreachable!("no stage binds another kind"),
        };
        let mut key: Vec<_> = entries.iter().map(part).collect();
        key.push(KeyPart::Layout(layout.clone()));
        if self.made_since_clip == GROUPS_TO_A_CLIP {
            self.count_clip();
        }
        let (group, age) = self.known.entry(key).or_insert_with(|| {
            self.made_since_clip += 1;
            let descriptor = wgpu::BindGroupDescriptor {
                label: Some(label),
                layout,
                entries,
            };
            (device.create_bind_group(&descriptor), 0)
        });
        *age = 0;
        group.clone()
    }

    /// Ages every group by one clip, and drops those that are too old.
    pub fn count_clip(&mut self) {
        self.made_since_clip = 0;
        self.known.retain(|_, (_, age)| {
            *age += 1;
            *age <= KEPT_FOR
        });
    }
}
