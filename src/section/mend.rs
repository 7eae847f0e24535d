//! Splits faces so that each edge has exactly one partner, by position, as a file's reader sees it.

use glam::DVec3;

use super::Map;
use super::part::{Parent, Part, Piece, place};
use super::tolerance::Tolerance;
use super::vertices::{Key, edge_key, key};

/// Splits the chosen pieces at the points that `stops` gives for an edge, in order from its first end.
pub(super) fn split_edges<'a>(
    part: &mut Part,
    chosen: impl Fn(&Piece<3>) -> bool,
    stops: impl Fn(DVec3, DVec3) -> Option<&'a [DVec3]>,
) {
    for index in 0..part.triangles.pieces.len() {
        let piece = &part.triangles.pieces[index];
        if chosen(piece) {
            let [a, b, c] = part.corners(piece);
            let stops = [stops(a, b), stops(b, c), stops(c, a)];
            if stops.iter().any(Option::is_some) {
                split_piece(part, index, stops.map(Option::unwrap_or_default));
            }
        }
    }
}

fn split_piece(part: &mut Part, index: usize, stops: [&[DVec3]; 3]) {
    let piece = part.triangles.pieces[index];
    part.triangles.pieces[index].place = place::GONE;
    add_fans(part, piece, stops);
}

/// Fans out from the corner opposite an edge with stops. The fan's first and last triangles take
/// over the other two edges.
fn add_fans(part: &mut Part, mut piece: Piece<3>, mut stops: [&[DVec3]; 3]) {
    let Some(edge) = stops.iter().position(|stops| !stops.is_empty()) else {
        if part.vertices.are_apart(&piece.corners) {
            part.triangles.pieces.push(piece);
        }
        return;
    };
    piece.corners.rotate_left(edge);
    stops.rotate_left(edge);
    let [a, b, apex] = piece.corners;
    let mut path = vec![a];
    path.extend((stops[0].iter()).map(|&stop| part.vertices.add_between([a, b], stop)));
    path.push(b);
    for (step, &[from, to]) in path.array_windows().enumerate() {
        let after = if step == stops[0].len() {
            stops[1]
        } else {
            &[]
        };
        let before = if step == 0 { stops[2] } else { &[] };
        piece.corners = [from, to, apex];
        add_fans(part, piece, [&[], after, before]);
    }
}

/// A piece, and which of its edges.
#[derive(Clone, Copy)]
struct Use {
    piece: usize,
    edge: usize,
}

/// Where a cut makes the solid touch itself along an edge, as at the bottom of a groove, that edge
/// has four faces, and readers take the mesh for broken. A vertex in the middle of one pair's edge
/// parts them without changing the shape.
pub(super) fn part_pinched_edges(part: &mut Part, tolerance: &Tolerance) {
    let mut uses: Map<[Key; 2], Vec<Use>> = Map::default();
    for (index, piece) in part.triangles.pieces.iter().enumerate() {
        if piece.place != place::GONE && piece.parent != Parent::Layer {
            let corners = part.corners(piece);
            for edge in 0..3 {
                let ends = edge_key(corners[edge], corners[(edge + 1) % 3]);
                let piece = index;
                uses.entry(ends).or_default().push(Use { piece, edge });
            }
        }
    }
    let mut crowded: Vec<_> = (uses.iter().filter(|(_, all)| all.len() > 3))
        .map(|(&ends, all)| (ends, all.clone()))
        .collect();
    crowded.sort_unstable_by_key(|&(ends, _)| ends);

    let mut stops = std::collections::BTreeMap::<usize, [Option<DVec3>; 3]>::new();
    for (ends, mut crowd) in crowded {
        let [from, mut to] = ends.map(|end| DVec3::from(<[u64; 3]>::from(end).map(f64::from_bits)));
        while let Some(pair) = take_pair(part, &mut crowd) {
            // An earlier cut may have parted other faces at the middle.
            while !tolerance.same(from, to) && uses.contains_key(&edge_key(from, from.midpoint(to)))
            {
                to = from.midpoint(to);
            }
            if tolerance.same(from, to) {
                break;
            }
            let middle = from.midpoint(to);
            for Use { piece, edge } in pair {
                stops.entry(piece).or_default()[edge] = Some(middle);
            }
            to = middle;
        }
    }
    for (piece, stops) in stops {
        split_piece(part, piece, stops.each_ref().map(Option::as_slice));
    }
}

/// Takes two faces that run opposite ways from an edge which is still crowded on their side.
fn take_pair(part: &Part, uses: &mut Vec<Use>) -> Option<[Use; 2]> {
    // Caps belong to both sides, so they can only pair with each other.
    let kind = |used: &Use| match part.triangles.pieces[used.piece] {
        Piece {
            parent: Parent::Surface(_),
            place,
            ..
        } => Some(place),
        _ => None,
    };
    let count = |wanted| uses.iter().filter(|used| kind(used) == wanted).count();
    let is_crowded = |place| count(None) + count(Some(place)) > 3;
    let corner = |used: &Use, ahead: usize| {
        let corners = part.triangles.pieces[used.piece].corners;
        key(part.vertices.position(corners[(used.edge + ahead) % 3]))
    };
    let kinds = [None, Some(place::INSIDE), Some(place::OUTSIDE)].into_iter();
    let [i, j] = kinds
        .filter(|kind| match *kind {
            Some(place) => is_crowded(place),
            None => is_crowded(place::INSIDE) || is_crowded(place::OUTSIDE),
        })
        .find_map(|wanted| {
            let of_kind = || (0..uses.len()).filter(|&i| kind(&uses[i]) == wanted);
            let mut pairs = of_kind().flat_map(|i| of_kind().map(move |j| [i, j]));
            pairs.find(|&[i, j]| {
                let (a, b) = (&uses[i], &uses[j]);
                i > j && corner(a, 0) != corner(b, 0) && corner(a, 2) != corner(b, 2)
            })
        })?;
    Some([uses.remove(i), uses.remove(j)])
}
