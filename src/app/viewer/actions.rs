//! What a key or a button can ask for.

use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueEnum;
use clipspace::NegativeW;
use clipspace::camera::ThinLens;
use clipspace::render::Wireframe;
use glam::{DQuat, DVec3};

use super::lesson::passages;
use super::pick::Click;
use super::scene::{Scene, SceneSource};
use super::state::{Panel, Stage, State, Tint, Views, plane_through};

/// A change to the state alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    NextViews,
    OtherPanel,
    Stage(Stage),
    /// This many stages on.
    Step(isize),
    /// The picked triangle, this many planes on.
    Pass(isize),
    Fit,
    Level,
    /// Stands the scene on the other of y and z.
    Vertical,
    /// Perspective with this many vanishing points.
    Preset(usize),
    /// A standard view, or its opposite if that is the present one.
    LookFrom(StandardView),
    /// Square on to this plane of the section, or else to the next that cuts the model.
    FacePlane(Option<usize>),
    OffCenter,
    Orthographic,
    Fly,
    DepthOfField,
    Cuboid,
    NegativeW,
    AddPlane,
    PlaneAtPick,
    /// Through the axis of the circle that was measured.
    PlaneThroughAxis,
    Block,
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

/// What to do with the objects that are highlighted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Showing {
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
    Showing(Showing),
    Open(PathBuf),
    Load(SceneSource),
    /// This many built-in scenes on.
    NextScene(isize),
    /// Back to how the scene opened.
    Reset,
    Undo,
    Redo,
    Pick(Click),
    /// Picks a triangle that is worth stepping through the planes.
    PickCut,
    /// Takes up a tool, or puts it down.
    Tool(Tool),
    MeasureTo(Click),
    MeasureDiameter(Click),
    /// Puts away the marks, the highlight and the message.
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
            Self::OtherPanel => state.panel = cycle(Panel::value_variants(), state.panel, 1),
            Self::Stage(stage) => state.go_to(stage),
            Self::Step(steps) => {
                let stages = Stage::value_variants();
                let at = (state.stage as usize).saturating_add_signed(steps);
                state.go_to(stages[at.min(stages.len() - 1)]);
            }
            Self::Pass(planes) => {
                let passages = state.marks.pick.as_ref().map(|pick| passages(shot, pick));
                let count = passages.and_then(Result::ok).map_or(0, |all| all.len());
                let last = count.saturating_sub(1);
                let passes = state.marks.passes.min(last);
                state.marks.passes = passes.saturating_add_signed(planes).min(last);
            }
            Self::LookFrom(side) => shot.rig.look_along(side.backward(shot.rig.upright())),
            Self::FacePlane(plane) => {
                if let Some(face) = shot.section.face(plane, bounds, toward_eye) {
                    shot.rig.look_from(face);
                }
            }
            Self::OffCenter => shot.rig.move_window_off_center(),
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
            Self::PlaneAtPick => {
                let pick = state
                    .marks
                    .pick
                    .as_ref()
                    .filter(|_| shot.section.has_room_for(1));
                shot.section.planes.extend(pick.and_then(|pick| {
                    let to_eye = match shot.rig.is_parallel() {
                        true => toward_eye,
                        false => shot.rig.pose().eye - pick.place(),
                    };
                    Some(plane_through(pick.place(), -pick.normal(to_eye)?))
                }));
            }
            Self::PlaneThroughAxis => {
                let circle = state.marks.circle.filter(|_| shot.section.has_room_for(1));
                (shot.section.planes).extend(circle.map(|circle| circle.axial_plane(toward_eye)));
            }
            Self::Block => shot.section.toggle_block(bounds, toward_eye),
            Self::ClearSection => (shot.section.planes, shot.section.block) = (Vec::new(), None),
            Self::Wireframe => shot.look.wireframe = cycle(Wireframe::ALL, shot.look.wireframe, 1),
            Self::Tint => shot.look.tint = cycle(Tint::value_variants(), shot.look.tint, 1),
            Self::Edges => shot.look.toggle_edges(),
        }
    }
}

impl StandardView {
    /// From the scene toward the eye. `upright` takes y to the scene's vertical.
    pub fn backward(self, upright: DQuat) -> DVec3 {
        let axis = match self {
            Self::Front => DVec3::Z,
            Self::Top => DVec3::Y,
            Self::Right => DVec3::X,
        };
        // Rounding would leave the view a hair from square.
        ((upright * axis * 1e9).round() / 1e9 + 0.0).normalize()
    }
}

impl Showing {
    pub fn apply(self, state: &mut State, scene: &Scene) {
        let chosen = Arc::clone(&state.shot.highlighted);
        let all = 0..scene.objects.entries.len();
        let hidden = match self {
            Self::All => Default::default(),
            _ if chosen.is_empty() => return,
            Self::ZoomTo => {
                return (state.shot.rig).fit_to(scene.bounds_of(|at| chosen.contains(&at)));
            }
            Self::Hide => state.shot.hidden.union(&chosen).copied().collect(),
            Self::Isolate => all.filter(|object| !chosen.contains(object)).collect(),
        };
        state.hide(Arc::new(hidden), scene);
        if self != Self::All {
            (state.shot.highlighted, state.marks.pick) = Default::default();
        }
        if self == Self::Isolate {
            state.shot.rig.fit();
        }
    }
}
