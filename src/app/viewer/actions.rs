//! What a key or a button can ask for.

use std::path::PathBuf;

use clap::ValueEnum;
use clipspace::NegativeW;
use clipspace::camera::ThinLens;
use clipspace::render::Wireframe;
use glam::DVec3;

use super::pick::Click;
use super::scene::Builtin;
use super::state::{Stage, State, Tint, Views};

/// A change to the state alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    NextViews,
    Stage(Stage),
    /// This many stages on.
    Step(isize),
    Fit,
    Level,
    /// Stands the scene on the other of y and z.
    Vertical,
    /// Perspective with this many vanishing points.
    Preset(usize),
    Orthographic,
    Fly,
    DepthOfField,
    Cuboid,
    NegativeW,
    AddPlane,
    Block,
    ClearSection,
    Wireframe,
    Tint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Model,
    Export,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Change(Change),
    Open(PathBuf),
    Show(Builtin),
    /// This many built-in scenes on.
    NextScene(isize),
    /// Back to how the scene opened.
    Reset,
    Pick(Click),
    /// Puts away the pick and the message.
    Dismiss,
    Check,
    Export,
    CopyCommand,
    /// Gives the keyboard to a text field.
    Ask(Field),
    Help,
    Quit,
}

/// The value `steps` after `value`, round and round.
pub fn cycle<T: Copy + PartialEq>(values: &[T], value: T, steps: isize) -> T {
    let at = values.iter().position(|&other| other == value).unwrap_or(0);
    values[(at as isize + steps).rem_euclid(values.len() as isize) as usize]
}

impl Change {
    pub fn apply(self, state: &mut State) {
        let (shot, bounds) = (&mut state.shot, state.bounds);
        let toward_eye = shot.rig.axes()[2];
        match self {
            Self::NextViews => state.views = cycle(Views::value_variants(), state.views, 1),
            Self::Stage(stage) => state.go_to(stage),
            Self::Step(steps) => {
                let stages = Stage::value_variants();
                let at = (state.stage as usize).saturating_add_signed(steps);
                state.go_to(stages[at.min(stages.len() - 1)]);
            }
            Self::Fit => shot.rig.fit(),
            Self::Level => shot.rig.level(),
            Self::Vertical => {
                let next = cycle(&[DVec3::Z, DVec3::Y], shot.rig.vertical(), 1);
                shot.rig.stand_on(next);
            }
            Self::Preset(points) => shot.rig.preset(points),
            Self::Orthographic => shot.rig.use_look_at(!shot.rig.is_parallel()),
            Self::Fly => state.fly = !state.fly,
            Self::DepthOfField => {
                let distance = shot.rig.distance();
                shot.lens = shot.lens.xor(ThinLens::new(distance / 30.0, distance).ok());
            }
            Self::Cuboid => shot.toggle_cuboid(),
            Self::NegativeW => shot.negative_w = cycle(NegativeW::ALL, shot.negative_w, 1),
            Self::AddPlane => shot.section.add_plane(bounds, toward_eye),
            Self::Block => shot.section.toggle_block(bounds, toward_eye),
            Self::ClearSection => (shot.section.planes, shot.section.block) = (Vec::new(), None),
            Self::Wireframe => shot.look.wireframe = cycle(Wireframe::ALL, shot.look.wireframe, 1),
            Self::Tint => shot.look.tint = cycle(Tint::value_variants(), shot.look.tint, 1),
        }
    }
}
