//! Which of a part's instances are drawn, and in which colours.

use clipspace::Instance;
use egui::Color32;

use crate::app::viewer::exhibit::BY_OBJECT;
use crate::app::viewer::palette;
use crate::app::viewer::scene::{ObjectSet, Part};
use crate::app::viewer::state::Shot;

#[derive(Clone, Default, PartialEq)]
pub struct Selection {
    hidden: ObjectSet,
    highlighted: ObjectSet,
    colors_objects: bool,
}

/// Whose colour an instance has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    Own,
    Class(usize),
    Highlight,
}

/// What the instances of one draw have in common: a tone, and an index into the part's surfaces.
pub type Finish = (Tone, usize);

impl Selection {
    pub fn of(shot: &Shot) -> Self {
        Self {
            highlighted: shot.highlighted.clone(),
            colors_objects: shot.color_by.as_deref() == Some(BY_OBJECT),
            ..Self::uncolored(shot)
        }
    }

    /// For lines that must stand out from their object.
    pub fn uncolored(shot: &Shot) -> Self {
        Self {
            hidden: shot.hidden.clone(),
            ..Self::default()
        }
    }

    /// The instances to draw, and the finishes that their materials then stand for.
    pub fn apply(&self, part: &Part) -> (Vec<Instance>, Vec<Finish>) {
        let tone = |object: Option<usize>| match object {
            Some(object) if self.highlighted.contains(&object) => Tone::Highlight,
            Some(object) if self.colors_objects => Tone::Class(object % palette::CLASSES.len()),
            _ => Tone::Own,
        };
        let (instances, labels) = part.without(&self.hidden);
        let mut all: Vec<_> = (instances.into_iter().zip(labels))
            .map(|(instance, label)| ((tone(label.object), instance.material as usize), instance))
            .collect();
        all.sort_by_key(|&(finish, _)| finish);
        let mut finishes = Vec::new();
        let renumber = |(finish, instance): (Finish, Instance)| {
            if finishes.last() != Some(&finish) {
                finishes.push(finish);
            }
            instance.with_material(finishes.len() as u32 - 1)
        };
        (all.into_iter().map(renumber).collect(), finishes)
    }
}

impl Tone {
    pub fn color(self) -> Option<Color32> {
        match self {
            Self::Own => None,
            Self::Class(class) => Some(palette::class(class)),
            Self::Highlight => Some(palette::HIGHLIGHT),
        }
    }
}
