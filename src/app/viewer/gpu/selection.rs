//! Decides which of a part's instances are drawn, and in which colours.

use clipspace::Instance;
use egui::Color32;

use crate::app::viewer::drawables::BY_OBJECT;
use crate::app::viewer::palette;
use crate::app::viewer::scene::{ObjectSet, Part};
use crate::app::viewer::state::Settings;

#[derive(Clone, Default, PartialEq)]
pub struct Selection {
    hidden: ObjectSet,
    highlighted: ObjectSet,
    colors_objects: bool,
}

/// Where an instance gets its colour from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColorSource {
    Original,
    Class(usize),
    Highlight,
}

/// What the instances of one draw have in common: their colour's source, and an index into the part's
/// surfaces.
pub type DrawMaterial = (ColorSource, usize);

impl Selection {
    pub fn of(settings: &Settings) -> Self {
        Self {
            highlighted: settings.highlighted.clone(),
            colors_objects: settings.color_by.as_deref() == Some(BY_OBJECT),
            ..Self::uncolored(settings)
        }
    }

    /// For lines that must stand out from their object.
    pub fn uncolored(settings: &Settings) -> Self {
        Self {
            hidden: settings.hidden.clone(),
            ..Self::default()
        }
    }

    /// Returns the instances to draw, and the table that their materials index.
    pub fn apply(&self, part: &Part) -> (Vec<Instance>, Vec<DrawMaterial>) {
        let color_source = |object: Option<usize>| match object {
            Some(object) if self.highlighted.contains(&object) => ColorSource::Highlight,
            Some(object) if self.colors_objects => {
                ColorSource::Class(object % palette::CLASSES.len())
            }
            _ => ColorSource::Original,
        };
        let (instances, labels) = part.without(&self.hidden);
        let mut all: Vec<_> = (instances.into_iter().zip(labels))
            .map(|(instance, label)| {
                (
                    (color_source(label.object), instance.material as usize),
                    instance,
                )
            })
            .collect();
        // Each material is one draw, so its instances must be next to each other.
        all.sort_by_key(|&(material, _)| material);
        let mut materials = Vec::new();
        let renumber = |(material, instance): (DrawMaterial, Instance)| {
            if materials.last() != Some(&material) {
                materials.push(material);
            }
            instance.with_material(materials.len() as u32 - 1)
        };
        (all.into_iter().map(renumber).collect(), materials)
    }
}

impl ColorSource {
    pub fn color(self) -> Option<Color32> {
        match self {
            Self::Original => None,
            Self::Class(class) => Some(palette::class(class)),
            Self::Highlight => Some(palette::HIGHLIGHT),
        }
    }
}
