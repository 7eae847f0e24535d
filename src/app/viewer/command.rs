//! Turns a state back into the command line that reproduces it. Links and copied commands are made of this.
//!
//! The state's structs are destructured without `..`, so that a new field does not compile until it is
//! written here. `tests/links.rs` checks that each field comes back.

use std::fmt::{Debug, Display};

use anyhow::bail;
use clipspace::mesh::Up;

use super::export::{Export, Kind, frustum_sides, unused_path};
use super::scene::{ObjectSet, Scene, SceneSource};
use super::state::{Look, Marks, Panel, Section, Settings, State, Tint, Views};
use super::value_name;
use crate::app::flags::camera::to_flags;
use crate::app::flags::objects::to_selector;
use crate::app::paper::ratio;

#[derive(Default)]
struct Args(Vec<String>);

fn with_commas(values: impl IntoIterator<Item = impl Debug>) -> String {
    // `Debug` prints the fewest digits that read back as the same number.
    let shortest = |value| format!("{value:?}").trim_end_matches(".0").to_owned();
    let texts: Vec<_> = values.into_iter().map(shortest).collect();
    texts.join(",")
}

impl Args {
    fn add_if(&mut self, is_wanted: bool, arg: impl Into<String>) {
        if is_wanted {
            self.0.push(arg.into());
        }
    }

    /// Adds `--flag=value`. The equals sign keeps a negative number from being read as a flag.
    fn value(&mut self, flag: &str, value: impl Display) {
        self.0.push(format!("--{flag}={value}"));
    }

    fn optional(&mut self, flag: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.value(flag, value);
        }
    }

    fn unless_default<T: Default + PartialEq + Display>(&mut self, flag: &str, value: T) {
        self.add_if(value != T::default(), format!("--{flag}={value}"));
    }

    fn numbers(&mut self, flag: &str, values: impl IntoIterator<Item = impl Debug>) {
        self.value(flag, with_commas(values));
    }

    fn objects(&mut self, flag: &str, objects: &ObjectSet) {
        if !objects.is_empty() {
            self.value(flag, to_selector(objects));
        }
    }

    fn marks(&mut self, marks: &Marks) {
        let Marks {
            pick,
            passes,
            ruler,
            circle,
        } = marks;
        if let Some(pick) = pick {
            let points = [&pick.point].into_iter().chain(&pick.corners);
            let points: Vec<_> = points.map(|point| with_commas(point.to_array())).collect();
            self.value("pick", points.join(":"));
            self.unless_default("passes", *passes);
        }
        if let [from, to] = ruler[..] {
            let [from, to] = [from, to].map(|end| with_commas(end.to_array()));
            self.value("measure", format!("{from}:{to}"));
        }
        if let Some(circle) = circle {
            let [center, normal] =
                [circle.center, circle.normal].map(|v| with_commas(v.to_array()));
            self.value("circle", format!("{center}:{normal}:{}", circle.diameter));
        }
    }

    fn source(&mut self, source: &SceneSource) {
        match source {
            SceneSource::Builtin(builtin) => {
                self.value("scene", builtin.name());
                // The state is written out whole, so the scene's own settings must not be added to it.
                self.0.push("--plain".into());
            }
            SceneSource::File {
                path,
                outside_files,
                ..
            } => {
                // The command may be pasted into a shell in another folder.
                let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
                self.0.push(path.display().to_string());
                self.add_if(*outside_files, "--allow-outside-files");
            }
        }
    }

    /// Adds the planes and the box. Caps are the caller's to add, since `clip` has the opposite default.
    fn section(&mut self, section: &Section) {
        let Section {
            planes,
            clip_box,
            open: _,
        } = section;
        for plane in planes {
            self.numbers("plane", plane.to_array());
        }
        if let Some(clip_box) = clip_box {
            self.numbers("box", clip_box.corners().map(|at| at.to_array()).concat());
        }
    }

    fn look(&mut self, look: Look) {
        let Look {
            wireframe,
            interpolation,
            tint,
            color_sheets,
            no_ghost,
            edges,
            point_size,
            triad,
        } = look;
        self.unless_default("wireframe", wireframe);
        self.unless_default("interpolation", interpolation);
        self.add_if(tint != Tint::Auto, format!("--tint={}", value_name(tint)));
        self.add_if(color_sheets, "--color-sheets");
        self.add_if(no_ghost, "--no-ghost");
        self.optional("edges", edges);
        self.optional("point-size", point_size);
        self.add_if(triad, "--triad");
    }

    fn settings(&mut self, settings: &Settings) {
        let Settings {
            rig,
            cuboid,
            negative_w,
            cull,
            negate,
            section,
            lens: _, // Written below, and only if it has an effect.
            look,
            hidden,
            highlighted,
            color_by,
            color_range,
            unit,
        } = settings;
        self.0.extend(to_flags(rig.camera()));
        if let Some(corners) = cuboid {
            self.numbers("cuboid", corners.map(|at| at.to_array()).concat());
        }
        self.unless_default("negative-w", *negative_w);
        self.unless_default("cull", *cull);
        self.add_if(*negate, "--negate");
        self.section(section);
        self.add_if(section.open, "--no-caps");
        self.look(*look);
        self.optional("color-by", color_by.as_ref());
        self.optional("color-range", color_range.map(with_commas));
        self.optional("units", *unit);
        self.objects("hide", hidden);
        self.objects("highlight", highlighted);
        if let Some(lens) = settings.blurring_lens() {
            self.numbers("aperture", [lens.aperture()]);
            self.numbers("focus", [lens.focus()]);
        }
    }
}

/// The arguments of `clipspace render` that draw `state`, without the size and the output.
pub fn render_args(source: &SceneSource, state: &State) -> Vec<String> {
    let State {
        settings,
        views,
        stage,
        orbits: _, // Only the one in use is written.
        fly: _,    // Only a window has it, so `view_args` writes it.
        panel,
        marks,
        // The rest follow from the other fields, the scene and the picture's size.
        progress: _,
        bounds: _,
        held_framing: _,
        aspect: _,
    } = state;
    let mut args = Args::default();
    args.source(source);
    args.settings(settings);
    args.marks(marks);
    // A picture has no panel, but the panel decides how a pick is drawn.
    let shows_steps = marks.pick.is_some() && *panel == Panel::Learn;
    args.add_if(shows_steps, "--panel=learn");
    if *views != Views::Camera {
        args.value("views", value_name(*views));
        args.value("stage", value_name(*stage));
        args.numbers("vertical", settings.rig.vertical().to_array());
        let orbit = state.orbit();
        let place = [orbit.yaw, orbit.pitch, orbit.zoom, orbit.pan.x, orbit.pan.y];
        args.numbers("observer", place);
    }
    args.0
}

/// The arguments of `clipspace view` that bring `state` back, in a window of any shape.
pub fn view_args(source: &SceneSource, state: &State) -> Vec<String> {
    let mut args = Args(render_args(source, state));
    let look = state.settings.look;
    if state.views == Views::Camera {
        args.0.push("--views=camera".into());
        args.numbers("vertical", state.settings.rig.vertical().to_array());
    }
    // A window turns these on by default, and `render` does not, so "off" must be spelt out.
    let is_model = matches!(source, SceneSource::File { .. });
    args.add_if(!look.color_sheets, "--color-sheets=off");
    args.add_if(is_model && look.edges.is_none(), "--edges=off");
    args.add_if(is_model && !look.triad, "--triad=off");
    args.add_if(state.fly, "--fly");
    let panel = format!("--panel={}", value_name(state.panel));
    args.add_if(!args.0.contains(&panel), panel);
    // The new window may have another aspect ratio than the camera that was written.
    args.0.push("--fit-aspect".into());
    args.0
}

/// The command for the user's shell that opens a window of this size on the same view.
#[cfg(not(target_family = "wasm"))]
pub fn view_command(source: &SceneSource, state: &State, [width, height]: [u32; 2]) -> String {
    let args = shell_quoted(&view_args(source, state));
    format!("clipspace view {args} --size={width}x{height}")
}

/// The arguments of `clipspace clip` that make the same cut as `export`, without the output.
fn clip_args(scene: &Scene, settings: &Settings, export: &Export) -> anyhow::Result<Vec<String>> {
    let mut args = Args::default();
    args.source(&scene.source);
    args.optional("units", settings.unit);
    args.optional("scale", export.scale_for(settings).map(ratio));
    let is_turned =
        export.kind() == Kind::Drawing && settings.up() != scene.model.up.unwrap_or(Up::Z);
    args.optional("model-up", is_turned.then(|| settings.up().name()));
    args.objects("hide", &settings.hidden);
    args.section(&settings.section);
    args.add_if(export.has_caps(&settings.section), "--cap");
    match settings.cuboid {
        _ if !export.is_cut_to_view() => {}
        None => args.0.extend(to_flags(settings.camera())),
        // `clip` has no cuboid, so the volume is given plane by plane.
        Some(_) => {
            for side in frustum_sides(settings)? {
                args.numbers("plane", side);
            }
        }
    }
    Ok(args.0)
}

/// The arguments of `clipspace draw` that give the same lines as `export`, without the output.
fn draw_args(source: &SceneSource, settings: &Settings, export: &Export) -> Vec<String> {
    let mut args = Args::default();
    args.source(source);
    args.0.extend(to_flags(settings.camera()));
    args.objects("hide", &settings.hidden);
    args.section(&settings.section);
    args.add_if(settings.section.open, "--no-caps");
    args.optional("crease", settings.look.edges);
    args.add_if(export.dashes_hidden_lines, "--hidden=dashed");
    args.optional("units", settings.unit);
    args.optional("scale", export.scale_for(settings).map(ratio));
    // With a unit and no scale, `draw` would not fit a page unless it is given one.
    let is_fitted = export.scale_for(settings).is_none();
    args.add_if(settings.unit.is_some() && is_fitted, "--page=a4");
    args.0
}

/// The command for the user's shell that writes what `export` would.
pub fn command_line(
    scene: &Scene,
    state: &State,
    [width, height]: [u32; 2],
    export: &Export,
) -> anyhow::Result<String> {
    let source = &scene.source;
    let settings = &state.settings;
    let path = export.path();
    let (subcommand, mut args) = match (source, export.kind()) {
        (_, Kind::Picture) => {
            let mut args = render_args(source, state);
            args.push(format!("--size={width}x{height}"));
            ("render", args)
        }
        _ if export.is_view(&settings.section) => ("draw", draw_args(source, settings, export)),
        (SceneSource::File { .. }, _) => ("clip", clip_args(scene, settings, export)?),
        (SceneSource::Builtin(_), _) => bail!(
            "no command writes {} from a built-in scene, since `clip` cuts only files. Export it here, or copy the command of a picture or of the whole view as lines",
            path.display()
        ),
    };
    args.push(format!("--output={}", unused_path(&path).display()));
    Ok(format!("clipspace {subcommand} {}", shell_quoted(&args)))
}

fn shell_quoted(args: &[String]) -> String {
    Vec::from_iter(args.iter().map(|arg| quote(arg))).join(" ")
}

fn quote(arg: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_=,./:+".contains(c);
    match arg.chars().all(is_plain) {
        true => arg.to_owned(),
        false if cfg!(windows) => format!("\"{arg}\""),
        // A POSIX shell has no escape within single quotes: close them, add \', and reopen them.
        false => format!("'{}'", arg.replace('\'', r"'\''")),
    }
}
