//! This is the reference: Sutherland-Hodgman clipping in rational arithmetic, rounded once at the end.
//!
//! It is what the fast paths are checked against, so it shares no clipping code with them.

use dashu_ratio::RBig;

use crate::clipping::data::clipped::Piecemeal;
use crate::clipping::data::product::is_mirrored;
use crate::{Clipped, Cull, Error, Input, NewVertex, Source, Topology, Volume};

/// A point of a primitive, as weights of its corners.
type Weights = [RBig; 3];

/// A plane, and whether it is in world space.
type ExactPlane = ([RBig; 4], bool);

pub(crate) fn clip(input: &Input, volume: &Volume) -> Result<Clipped, Error> {
    let Some(scene) = input.scene else {
        return Ok(clip_mesh(input, &[], volume));
    };
    let mut all = Piecemeal::default();
    for index in 0..scene.instances.len() {
        match input.instance(index) {
            Ok(mesh) => all.push(index, mesh.vertex_count(), &clip_mesh(&mesh, &[], volume))?,
            Err(skipped) => all.count(skipped),
        }
    }
    Ok(all.finish())
}

/// Clips what is not a scene. `transformed`, unless it is empty, holds its clip coordinates.
pub(crate) fn clip_mesh(input: &Input, transformed: &[[f32; 4]], volume: &Volume) -> Clipped {
    let in_clip_space = volume.planes().map(|plane| (plane.map(exact), false));
    let in_world = (volume.world_planes().iter()).map(|plane| (plane.map(exact), true));
    let planes: Vec<_> = in_clip_space.chain(in_world).collect();
    let position = |vertex: u32| match transformed.get(vertex as usize) {
        Some(&original) => original,
        None => input.clip_position(vertex as usize),
    };
    let is_good = |&vertex: &u32| {
        (vertex as usize) < input.vertex_count()
            && position(vertex).iter().all(|value| value.is_finite())
    };
    let mut output = Clipped::default();
    for index in 0..input.primitive_count() {
        let vertices = input.primitive(index);
        if !vertices.iter().all(is_good) {
            output.counts.skipped += 1;
            continue;
        }
        let earlier_primitives = output.sources.len();
        let earlier_vertices = output.new_vertices.len();
        for sheet in 0..volume.sheets() {
            let source = Source::new(index, sheet == 1);
            if !is_culled(input, vertices.map(position), source, volume.cull()) {
                clip_sheet(input, vertices.map(position), &planes, source, &mut output);
            }
        }
        if output.new_vertices.len() > earlier_vertices {
            output.counts.cut += 1;
        } else if output.sources.len() > earlier_primitives {
            output.counts.accepted += 1;
        } else {
            output.counts.rejected += 1;
        }
    }
    output
}

fn is_culled(input: &Input, positions: [[f32; 4]; 3], source: Source, cull: Cull) -> bool {
    if cull == Cull::None || input.topology != Topology::Triangles {
        return false;
    }
    let [a, b, c] = positions.map(|[x, y, _, w]| [x, y, w].map(exact));
    let cross = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| &b[i] * &c[j] - &b[j] * &c[i]);
    // Negating all three corners negates the determinant, and a mirrored instance swaps front and back.
    let is_flipped = source.is_negated() != input.placement.as_ref().is_some_and(is_mirrored);
    let determinant = dot(&a, &cross);
    let frontness = match is_flipped {
        true => -determinant,
        false => determinant,
    };
    match cull {
        Cull::Back => frontness <= RBig::ZERO,
        _ => frontness >= RBig::ZERO,
    }
}

fn clip_sheet(
    input: &Input,
    positions: [[f32; 4]; 3],
    planes: &[ExactPlane],
    source: Source,
    output: &mut Clipped,
) {
    let size = input.topology.corners();
    let vertices = input.primitive(source.index());
    let negate = |value: f32| if source.is_negated() { -value } else { value };
    let given = positions.map(|position| position.map(negate));
    let corners = given.map(|position| position.map(exact));
    let coordinate = |weights: &Weights, axis: usize| -> RBig {
        dot(weights, &corners.each_ref().map(|c| c[axis].clone()))
    };

    // The polygon is clipped in barycentric weights, on which the distance from any plane is linear.
    let mut piece: Vec<Weights> = (0..size)
        .map(|corner| std::array::from_fn(|other| RBig::from(u8::from(other == corner))))
        .collect();
    for (plane, is_in_world) in planes {
        let in_world = |vertex: u32| dot(plane, &input.world_position(vertex as usize).map(exact));
        let distances = match is_in_world {
            true => vertices.map(in_world),
            false => corners.each_ref().map(|corner| dot(plane, corner)),
        };
        piece = keep_inside(piece, &distances, size);
        // What is left only touches the plane, and has no area or no length.
        if piece.len() < size {
            return;
        }
    }
    // A corner at w = 0 has no place on the screen.
    if piece.iter().any(|point| coordinate(point, 3) <= RBig::ZERO) {
        return;
    }

    let input_corner = |weights: &Weights| weights.iter().position(RBig::is_one);
    let is_cut = piece.iter().any(|point| input_corner(point).is_none());
    // A repeated index would not say which corner it stands for, so such a piece gets copies.
    let repeats = size == 3 && (0..3).any(|i| vertices[i] == vertices[(i + 1) % 3]);
    let copies = source.is_negated() || (repeats && is_cut);
    let mut polygon = Vec::new();
    for point in &piece {
        let original = input_corner(point);
        if let Some(corner) = original.filter(|_| !copies) {
            polygon.push(vertices[corner]);
            continue;
        }
        let unrounded = std::array::from_fn(|axis| coordinate(point, axis));
        let position = original.map_or_else(|| round_position(unrounded), |corner| given[corner]);
        polygon.push((input.vertex_count() + output.new_vertices.len()) as u32);
        output.new_vertices.push(NewVertex {
            position,
            weights: point.each_ref().map(round),
            source,
        });
    }
    // A polygon becomes a fan around its first corner. A line or a point is one primitive.
    for rest in (0..=polygon.len() - size).map(|i| &polygon[i + 1..i + size]) {
        output.indices.push(polygon[0]);
        output.indices.extend(rest);
        output.sources.push(source);
    }
}

/// The part of `piece` on the inner side of a plane with these distances at the corners.
fn keep_inside(piece: Vec<Weights>, at_corners: &[RBig; 3], size: usize) -> Vec<Weights> {
    if at_corners.iter().all(|distance| *distance >= RBig::ZERO) {
        return piece;
    }
    let distances: Vec<_> = piece.iter().map(|point| dot(point, at_corners)).collect();
    let mut kept = Vec::new();
    for (i, here) in piece.iter().enumerate() {
        let j = (i + 1) % piece.len();
        let (a, b) = (&distances[i], &distances[j]);
        if *a >= RBig::ZERO {
            kept.push(here.clone());
        }
        // A line has one edge, not two.
        if a * b < RBig::ZERO && (size == 3 || i == 0) {
            let t = a / (a - b);
            kept.push(std::array::from_fn(|k| {
                &here[k] + &t * (&piece[j][k] - &here[k])
            }));
        }
    }
    kept
}

fn dot<const N: usize>(a: &[RBig; N], b: &[RBig; N]) -> RBig {
    let terms = a.iter().zip(b).filter(|(a, _)| !a.is_zero());
    terms.fold(RBig::ZERO, |sum, (a, b)| sum + a * b)
}

fn exact(value: f32) -> RBig {
    let value = if value.is_normal() { value } else { 0.0 };
    RBig::try_from(value).expect("a normal number or zero is rational")
}

fn round(value: &RBig) -> f32 {
    let rounded = value.to_f32().value();
    if rounded.is_normal() { rounded } else { 0.0 }
}

/// A `w` too small for `f32` becomes the least normal number, and so does what equals it in size.
fn round_position(position: [RBig; 4]) -> [f32; 4] {
    let w = round(&position[3]).max(f32::MIN_POSITIVE);
    position.each_ref().map(|value| match value {
        value if *value == position[3] => w,
        value if -value == position[3] => -w,
        value => round(value),
    })
}
