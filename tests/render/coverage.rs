//! Additive blending shows each gap as a dark pixel, and each overlap as a bright one.

use clipspace::render::{DrawPass, Style};
use clipspace::wgpu::{self, CompareFunction};
use clipspace::{Topology, Volume};
use fastrand::Rng;

use crate::canvas::{COLOR, Canvas, Vertex, depth_test};

const ONCE: u8 = 64;

/// A crumpled surface that covers more than the screen, as triangles that share no index.
fn surface(random: &mut Rng) -> Vec<Vertex> {
    const CELLS: usize = 9;
    let mut corner = |at: usize| {
        let [x, y] = [at % (CELLS + 1), at / (CELLS + 1)]
            .map(|step| (step as f32 + 0.3 * random.f32()) / CELLS as f32 * 2.8 - 1.4);
        let w = 0.2 + 5.0 * random.f32();
        [[x * w, y * w, (0.1 + 0.8 * random.f32()) * w, w], [1.0; 4]]
    };
    let corners: Vec<_> = (0..(CELLS + 1).pow(2)).map(&mut corner).collect();
    let cell = |at: usize| {
        let first = at / CELLS * (CELLS + 1) + at % CELLS;
        [0, 1, CELLS + 2, 0, CELLS + 2, CELLS + 1].map(|step| corners[first + step])
    };
    (0..CELLS * CELLS).flat_map(cell).collect()
}

#[test]
fn a_plane_and_its_negation_hit_each_pixel_once() {
    let canvas = Canvas::get();
    let sum = wgpu::BlendComponent {
        dst_factor: wgpu::BlendFactor::One,
        ..wgpu::BlendComponent::REPLACE
    };
    let target = wgpu::ColorTargetState {
        blend: Some(wgpu::BlendState {
            color: sum,
            alpha: sum,
        }),
        ..COLOR.into()
    };
    let always = depth_test(CompareFunction::Always);
    let additive = DrawPass::new(&canvas.device, target, always, 1).unwrap();
    let step = f32::from(ONCE) / 255.0;

    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let scene = canvas.scene(&surface(&mut random));
        let geometry = scene.list(Topology::Triangles);
        let [a, b, c] = [(); 3].map(|()| random.f32() * 2.0 - 1.0);
        let plane = match seed {
            // Through the middles of pixels, where only the fill rule tells the sides apart.
            0 => [1.0, -1.0, 0.0, 0.0],
            1 => [1.0, 0.0, 0.0, -1.0 / 64.0],
            _ => [a, b, c, -c / 2.0],
        };
        let picture = canvas.paint(1.0, |pass| {
            for (sign, color) in [(1.0, [step, step, 0.0, 1.0]), (-1.0, [step, 0.0, 0.0, 1.0])] {
                let volume = Volume::new()
                    .with_planes([plane.map(|k| k * sign)])
                    .unwrap();
                let (output, style) = (canvas.clipped(&geometry, &volume), Style::new());
                let style = style.with_color(color);
                (additive.record(pass, &geometry, &volume, &output, &style)).unwrap();
            }
        });
        let first_side = picture.share(|[_, green, _]| green > 0);
        assert!(
            (0.1..0.9).contains(&first_side),
            "seed {seed}: {first_side}"
        );
        let wrong = picture.find(|[hits, ..]| hits != ONCE);
        assert!(
            wrong.is_empty(),
            "seed {seed}: {wrong:?} in {}",
            picture.save("hits")
        );
    }
}
