//! Keys and buttons ask for actions, which the window carries out after it has drawn the frame.

use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueEnum;
use clipspace::NegativeW;
use clipspace::camera::ThinLens;
use clipspace::render::Wireframe;
use glam::{DQuat, DVec3};

use super::lesson::plane_steps;
use super::pick::Click;
use super::scene::{Scene, SceneSource};
use super::state::{Panel, Stage, State, Tint, Views, plane_through};

/// An action that edits the state and needs nothing else.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    NextViews,
    OtherPanel,
    Stage(Stage),
    /// Moves the observer this many stages forward, or back if it is negative.
    Step(isize),
    /// Steps the picked triangle through this many more clip planes.
    Pass(isize),
    Fit,
    Level,
    /// Switches the scene's up axis between y and z.
    Vertical,
    /// Switches to a perspective with this many vanishing points.
    Preset(usize),
    /// Looks from a standard side, or from the opposite one if the camera is already there.
    LookFrom(StandardView),
    /// Looks straight at this section plane, or with `None` at the next one that cuts the model.
    FacePlane(Option<usize>),
    OffCenter,
    Orthographic,
    Fly,
    DepthOfField,
    Cuboid,
    NegativeW,
    AddPlane,
    PlaneAtPick,
    /// Adds a section plane through the axis of the measured circle.
    PlaneThroughAxis,
    ToggleBox,
    ClearSection,
    Wireframe,
    Tint,
    Edges,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StandardView {
    Front,
    Top,
    Right,
}

/// An action on the highlighted objects.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ObjectAction {
    Hide,
    Isolate,
    ZoomTo,
    /// Brings back every object.
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Model,
    Search,
    Export,
}

/// What a click in a view does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Pick,
    Ruler,
    Diameter,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Change(Change),
    ObjectAction(ObjectAction),
    Open(PathBuf),
    Load(SceneSource),
    /// Moves this many places through the list of built-in scenes.
    NextScene(isize),
    /// Restores the state that the scene opened with.
    Reset,
    Undo,
    Redo,
    Pick(Click),
    /// Picks a triangle that is worth stepping through the planes.
    PickCut,
    /// Selects a tool, or deselects it if it is the current one.
    Tool(Tool),
    MeasureTo(Click),
    MeasureDiameter(Click),
    /// Closes the message, or if there is none, clears the marks and the highlight.
    Dismiss,
    Check,
    /// Asks for a model in the system's dialog.
    Browse,
    Export,
    /// Asks where to export in the system's dialog.
    #[cfg(not(target_family = "wasm"))]
    BrowseExport,
    /// Exports to a path that the user has agreed to replace.
    #[cfg(not(target_family = "wasm"))]
    ExportTo(PathBuf),
    CopyCommand,
    CopyView,
    /// Gives the keyboard to a text field.
    Ask(Field),
    Help,
    Quit,
}

impl From<Change> for Action {
    fn from(change: Change) -> Self {
        Self::Change(change)
    }
}

/// The value `steps` after `value`, wrapping around at the ends.
pub fn cycle<T: Copy + PartialEq>(values: &[T], value: T, steps: isize) -> T {
    let at = values.iter().position(|&other| other == value).unwrap_or(0);
    values[(at as isize + steps).rem_euclid(values.len() as isize) as usize]
}

impl Change {
    pub fn apply(self, state: &mut State) {
        let (settings, bounds) = (&mut state.settings, state.bounds);
        let toward_eye = settings.rig.axes()[2];
        match self {
            Self::NextViews => state.views = cycle(Views::value_variants(), state.views, 1),
            Self::OtherPanel => state.panel = cycle(Panel::value_variants(), state.panel, 1),
            Self::Stage(stage) => state.go_to(stage),
            Self::Step(steps) => {
                let stages = Stage::value_variants();
                let at = (state.stage as usize).saturating_add_signed(steps);
                state.go_to(stages[at.min(stages.len() - 1)]);
            }
            Self::Pass(planes) => {
                let plane_steps = state
                    .marks
                    .pick
                    .as_ref()
                    .map(|pick| plane_steps(settings, pick));
                let count = plane_steps.and_then(Result::ok).map_or(0, |all| all.len());
                let last = count.saturating_sub(1);
                // The count may be left over from a camera with more planes, so clamp it first.
                let passes = state.marks.passes.min(last);
                state.marks.passes = passes.saturating_add_signed(planes).min(last);
            }
            Self::LookFrom(side) => settings
                .rig
                .look_along(side.backward(settings.rig.upright())),
            Self::FacePlane(plane) => {
                if let Some(face) = settings.section.face(plane, bounds, toward_eye) {
                    settings.rig.look_from(face);
                }
            }
            Self::OffCenter => settings.rig.move_window_off_center(),
            Self::Fit => settings.rig.fit(),
            Self::Level => settings.rig.level(),
            Self::Vertical => {
                let next = cycle(&[DVec3::Z, DVec3::Y], settings.rig.vertical(), 1);
                settings.rig.set_up_axis(next);
            }
            Self::Preset(points) => settings.rig.preset(points),
            Self::Orthographic => settings.rig.use_look_at(!settings.rig.is_parallel()),
            Self::Fly => state.fly = !state.fly,
            Self::DepthOfField => {
                let distance = settings.rig.distance();
                // A new lens is focused on the target. `xor` removes one that is already there.
                settings.lens = settings
                    .lens
                    .xor(ThinLens::new(distance / 30.0, distance).ok());
            }
            Self::Cuboid => settings.toggle_cuboid(),
            Self::NegativeW => settings.negative_w = cycle(NegativeW::ALL, settings.negative_w, 1),
            Self::AddPlane => settings.section.add_plane(bounds, toward_eye),
            Self::PlaneAtPick | Self::PlaneThroughAxis if !settings.section.has_room_for(1) => {}
            Self::PlaneAtPick => {
                let Some(pick) = &state.marks.pick else {
                    return;
                };
                let to_eye = match settings.rig.is_parallel() {
                    true => toward_eye,
                    false => settings.rig.pose().eye - pick.place(),
                };
                if let Some(outward) = pick.normal(to_eye) {
                    let plane = plane_through(pick.place(), -outward);
                    settings.section.planes.push(plane);
                }
            }
            Self::PlaneThroughAxis => {
                if let Some(circle) = state.marks.circle {
                    settings.section.planes.push(circle.axial_plane(toward_eye));
                }
            }
            Self::ToggleBox => settings.section.toggle_box(bounds, toward_eye),
            Self::ClearSection => {
                settings.section.planes.clear();
                settings.section.clip_box = None;
            }
            Self::Wireframe => {
                settings.look.wireframe = cycle(Wireframe::ALL, settings.look.wireframe, 1)
            }
            Self::Tint => settings.look.tint = cycle(Tint::value_variants(), settings.look.tint, 1),
            Self::Edges => settings.look.toggle_edges(),
        }
    }
}

impl StandardView {
    /// The direction from the scene toward the eye. `upright` rotates y to the scene's up axis.
    pub fn backward(self, upright: DQuat) -> DVec3 {
        let axis = match self {
            Self::Front => DVec3::Z,
            Self::Top => DVec3::Y,
            Self::Right => DVec3::X,
        };
        // The quaternion's rounding would leave the view slightly off the axis. Adding zero turns -0 into 0,
        // which keeps the sign out of copied commands.
        ((upright * axis * 1e9).round() / 1e9 + 0.0).normalize()
    }
}

impl ObjectAction {
    pub fn apply(self, state: &mut State, scene: &Scene) {
        let chosen = Arc::clone(&state.settings.highlighted);
        let all = 0..scene.objects.entries.len();
        let hidden = match self {
            Self::All => Default::default(),
            _ if chosen.is_empty() => return,
            Self::ZoomTo => {
                let bounds = scene.bounds_of(|object| chosen.contains(&object));
                return state.settings.rig.fit_to(bounds);
            }
            Self::Hide => state.settings.hidden.union(&chosen).copied().collect(),
            Self::Isolate => all.filter(|object| !chosen.contains(object)).collect(),
        };
        state.hide(Arc::new(hidden), scene);
        if self != Self::All {
            state.settings.highlighted = Default::default();
            state.marks.pick = None;
        }
        if self == Self::Isolate {
            state.settings.rig.fit();
        }
    }
}
