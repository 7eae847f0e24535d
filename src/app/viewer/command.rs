//! From a state to the command line that gives it again.

use std::fmt::{Debug, Display};

use anyhow::bail;
use clipspace::mesh::Up;
use clipspace::render::{Interpolation, Wireframe};
use clipspace::{Cull, NegativeW};

use super::export::{Export, Kind, frustum_sides, unused_path};
use super::scene::{ObjectSet, Scene, SceneSource};
use super::state::{Marks, Panel, Section, Shot, State, Tint, Views};
use super::value_name;
use crate::app::flags::camera::to_flags;
use crate::app::flags::objects::to_selector;
use crate::app::paper::ratio;

#[derive(Default)]
struct Words(Vec<String>);

fn with_commas(values: impl IntoIterator<Item = impl Debug>) -> String {
    let shortest = |value| format!("{value:?}").trim_end_matches(".0").to_owned();
    values
        .into_iter()
        .map(shortest)
        .collect::<Vec<_>>()
        .join(",")
}

impl Words {
    fn add_if(&mut self, is_wanted: bool, word: impl Into<String>) {
        self.0.extend(is_wanted.then(|| word.into()));
    }

    fn value(&mut self, flag: &str, value: Option<impl Display>) {
        (self.0).extend(value.map(|value| format!("--{flag}={value}")));
    }

    fn numbers(&mut self, flag: &str, values: impl IntoIterator<Item = impl Debug>) {
        self.0.push(format!("--{flag}={}", with_commas(values)));
    }

    fn objects(&mut self, flag: &str, objects: &ObjectSet) {
        self.add_if(
            !objects.is_empty(),
            format!("--{flag}={}", to_selector(objects)),
        );
    }

    fn marks(&mut self, marks: &Marks) {
        if let Some(pick) = &marks.pick {
            let points = [&pick.point].into_iter().chain(&pick.corners);
            let points: Vec<_> = points.map(|point| with_commas(point.to_array())).collect();
            self.0.push(format!("--pick={}", points.join(":")));
            self.add_if(marks.passes > 0, format!("--passes={}", marks.passes));
        }
        if let [from, to] = marks.ruler[..] {
            let [from, to] = [from, to].map(|end| with_commas(end.to_array()));
            self.0.push(format!("--measure={from}:{to}"));
        }
        if let Some(circle) = marks.circle {
            let [center, normal] =
                [circle.center, circle.normal].map(|v| with_commas(v.to_array()));
            (self.0).push(format!("--circle={center}:{normal}:{}", circle.diameter));
        }
    }

    fn source(&mut self, source: &SceneSource) {
        match source {
            SceneSource::Builtin(builtin) => {
                (self.0).extend([format!("--scene={}", builtin.name()), "--plain".into()]);
            }
            SceneSource::File {
                path,
                outside_files,
                ..
            } => {
                let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
                self.0.push(path.display().to_string());
                self.add_if(*outside_files, "--allow-outside-files");
            }
        }
    }

    fn section(&mut self, section: &Section) {
        for plane in &section.planes {
            self.numbers("plane", plane.to_array());
        }
        if let Some(block) = section.block {
            self.numbers("box", block.corners().map(|at| at.to_array()).concat());
        }
    }

    fn observer(&mut self, state: &State) {
        self.0.push(format!("--views={}", value_name(state.views)));
        self.0.push(format!("--stage={}", value_name(state.stage)));
        self.numbers("vertical", state.shot.rig.vertical().to_array());
        let orbit = state.orbit();
        let place = [orbit.yaw, orbit.pitch, orbit.zoom, orbit.pan.x, orbit.pan.y];
        self.numbers("observer", place);
    }

    fn shot(&mut self, shot: &Shot) {
        self.0.extend(to_flags(shot.rig.camera()));
        if let Some(corners) = shot.cuboid {
            self.numbers("cuboid", corners.map(|at| at.to_array()).concat());
        }
        self.add_if(shot.negative_w == NegativeW::Keep, "--negative-w=keep");
        self.add_if(shot.cull != Cull::None, format!("--cull={}", shot.cull));
        self.add_if(shot.negate, "--negate");
        self.section(&shot.section);
        self.add_if(shot.section.open, "--no-caps");
        let look = shot.look;
        let wireframe = format!("--wireframe={}", look.wireframe);
        self.add_if(look.wireframe != Wireframe::Off, wireframe);
        let interpolation = format!("--interpolation={}", look.interpolation);
        self.add_if(
            look.interpolation != Interpolation::Perspective,
            interpolation,
        );
        let tint = format!("--tint={}", value_name(look.tint));
        self.add_if(look.tint != Tint::Auto, tint);
        self.add_if(look.color_sheets, "--color-sheets");
        self.add_if(look.no_ghost, "--no-ghost");
        look.edges
            .inspect(|&degrees| self.numbers("edges", [degrees]));
        look.point_size
            .inspect(|&size| self.numbers("point-size", [size]));
        self.add_if(look.triad, "--triad");
        self.value("color-by", shot.color_by.as_ref());
        self.value("color-range", shot.color_range.map(with_commas));
        self.value("units", shot.unit);
        self.objects("hide", &shot.hidden);
        self.objects("highlight", &shot.highlighted);
        if let Some(lens) = shot.blur() {
            self.numbers("aperture", [lens.aperture()]);
            self.numbers("focus", [lens.focus()]);
        }
    }
}

/// The words after `clipspace render` that draw `state`, but for the size and the output.
pub fn render_words(source: &SceneSource, state: &State) -> Vec<String> {
    let mut words = Words::default();
    words.source(source);
    words.shot(&state.shot);
    words.marks(&state.marks);
    // The panel decides how a pick is drawn.
    words.add_if(
        state.marks.pick.is_some() && state.panel == Panel::Learn,
        "--panel=learn",
    );
    if state.views != Views::Camera {
        words.observer(state);
    }
    words.0
}

/// The words after `clipspace view` that bring `state` back, in a window of any shape.
pub fn view_words(source: &SceneSource, state: &State) -> Vec<String> {
    let (mut words, look) = (Words(render_words(source, state)), state.shot.look);
    if state.views == Views::Camera {
        words.0.push("--views=camera".into());
        words.numbers("vertical", state.shot.rig.vertical().to_array());
    }
    // A window has these unless it is told otherwise.
    let is_model = matches!(source, SceneSource::File { .. });
    words.add_if(!look.color_sheets, "--color-sheets=off");
    words.add_if(is_model && look.edges.is_none(), "--edges=off");
    words.add_if(is_model && !look.triad, "--triad=off");
    words.add_if(state.fly, "--fly");
    let panel = format!("--panel={}", value_name(state.panel));
    words.add_if(!words.0.contains(&panel), panel);
    words.0.push("--fit-aspect".into());
    words.0
}

/// The command for the user's shell that opens a window of this size on the same view.
#[cfg(not(target_family = "wasm"))]
pub fn view_command(source: &SceneSource, state: &State, [width, height]: [u32; 2]) -> String {
    let words: Vec<_> = view_words(source, state)
        .iter()
        .map(|word| quote(word))
        .collect();
    format!("clipspace view {} --size={width}x{height}", words.join(" "))
}

/// The words after `clipspace clip` that make the same cut as `export`, but for the output.
fn clip_words(scene: &Scene, shot: &Shot, export: &Export) -> anyhow::Result<Vec<String>> {
    let mut words = Words::default();
    words.source(&scene.source);
    words.value("units", shot.unit);
    words.value("scale", export.scale_for(shot).map(ratio));
    let is_turned = export.kind() == Kind::Drawing && shot.up() != scene.model.up.unwrap_or(Up::Z);
    words.value("model-up", is_turned.then(|| shot.up().name()));
    words.objects("hide", &shot.hidden);
    words.section(&shot.section);
    words.add_if(export.has_caps(&shot.section), "--cap");
    match shot.cuboid {
        _ if !export.is_cut_to_view() => {}
        None => words.0.extend(to_flags(shot.rig.camera())),
        Some(_) => (frustum_sides(shot)?.into_iter()).for_each(|side| words.numbers("plane", side)),
    }
    Ok(words.0)
}

/// The words after `clipspace draw` that give the same lines as `export`, but for the output.
fn draw_words(source: &SceneSource, shot: &Shot, export: &Export) -> Vec<String> {
    let mut words = Words::default();
    words.source(source);
    words.0.extend(to_flags(shot.rig.camera()));
    words.objects("hide", &shot.hidden);
    words.section(&shot.section);
    words.add_if(shot.section.open, "--no-caps");
    (shot.look.edges).inspect(|&degrees| words.numbers("crease", [degrees]));
    words.add_if(export.dashes_hidden_lines, "--hidden=dashed");
    words.value("units", shot.unit);
    words.value("scale", export.scale_for(shot).map(ratio));
    // With a unit and no scale, `draw` would not fit a page unless it is given one.
    let is_fitted = export.scale_for(shot).is_none();
    words.add_if(shot.unit.is_some() && is_fitted, "--page=a4");
    words.0
}

/// The command for the user's shell that writes what `export` would.
pub fn command_line(
    scene: &Scene,
    state: &State,
    [width, height]: [u32; 2],
    export: &Export,
) -> anyhow::Result<String> {
    let (source, shot, path) = (&scene.source, &state.shot, export.path());
    let (subcommand, mut words) = match (source, export.kind()) {
        (_, Kind::Picture) => {
            let mut words = render_words(source, state);
            words.push(format!("--size={width}x{height}"));
            ("render", words)
        }
        _ if export.is_view(&shot.section) => ("draw", draw_words(source, shot, export)),
        (SceneSource::File { .. }, _) => ("clip", clip_words(scene, shot, export)?),
        (SceneSource::Builtin(_), _) => bail!(
            "no command writes {} from a built-in scene, since `clip` cuts only files. Export it here, or copy the command of a picture or of the whole view as lines",
            path.display()
        ),
    };
    words.push(format!("--output={}", unused_path(&path).display()));
    let words: Vec<_> = words.iter().map(|word| quote(word)).collect();
    Ok(format!("clipspace {subcommand} {}", words.join(" ")))
}

fn quote(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_=,./:+".contains(c);
    match word.chars().all(is_plain) {
        true => word.to_owned(),
        false if cfg!(windows) => format!("\"{word}\""),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
