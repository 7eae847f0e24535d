//! Cuts Bevy meshes with a movable plane, on Bevy's own device and into its camera's target.
//!
//! `cargo run --release`, in this folder. Up and down move the plane, and left and right turn it.

mod cutaway;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;

use cutaway::{Cut, CutawayPlugin, Knife};

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, CutawayPlugin))
        .add_systems(Startup, set_up)
        .add_systems(Update, move_knife)
        .run()
}

fn set_up(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
    let mut spawn = |mesh: Mesh, color: Color, x: f32| {
        let mesh = meshes.add(mesh);
        commands.spawn((Cut { mesh, color }, Transform::from_xyz(x, 0.0, 0.0)));
    };
    spawn(Sphere::new(0.8).into(), Color::srgb(0.6, 0.9, 0.7), -2.1);
    spawn(Torus::new(0.4, 1.1).into(), Color::srgb(0.7, 0.8, 1.0), 0.0);
    spawn(
        Capsule3d::new(0.6, 1.0).into(),
        Color::srgb(0.9, 0.7, 0.9),
        2.1,
    );
    commands.spawn((Knife, Transform::from_xyz(0.0, 0.0, 0.3)));
    commands.spawn((
        Camera3d::default(),
        Tonemapping::Linear,
        Transform::from_xyz(1.0, 2.5, 5.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}

fn move_knife(
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut knife: Single<&mut Transform, With<Knife>>,
) {
    let step = |more, less| {
        (f32::from(keys.pressed(more)) - f32::from(keys.pressed(less))) * 0.5 * time.delta_secs()
    };
    let ahead = knife.forward();
    knife.translation += ahead * step(KeyCode::ArrowUp, KeyCode::ArrowDown);
    knife.rotate_y(step(KeyCode::ArrowLeft, KeyCode::ArrowRight));
}
