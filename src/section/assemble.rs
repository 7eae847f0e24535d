//! Builds the mesh that one side of a part makes.
//!
//! This is where a large model's time goes, mostly in touching fresh memory. So each output is
//! allocated once, at its size, and filled in parallel.

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::part::{CHUNK, List, Parent, Part, Piece, RUN};
use super::vertices::{Vertex, Vertices};
use super::{Map, Origin};
use crate::mesh::Mesh;

/// Which primitives to take.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    pub place: u8,
    pub caps: bool,
}

impl Selection {
    fn pieces<'a, const N: usize>(self, list: &'a List<N>) -> impl Iterator<Item = &'a Piece<N>> {
        list.pieces.iter().filter(move |piece| {
            piece.place == self.place && (self.caps || matches!(piece.parent, Parent::Surface(_)))
        })
    }

    pub fn origins<const N: usize>(self, list: &List<N>) -> Vec<Origin> {
        let whole = (0..list.places.len()).filter(|&index| list.places[index] == self.place);
        let pieces = self.pieces(list).filter_map(|piece| match piece.parent {
            Parent::Surface(index) => Some(Origin::Primitive(index as usize)),
            Parent::Cap(plane) => Some(Origin::Cap(plane as usize)),
            Parent::Layer => None,
        });
        whole.map(Origin::Primitive).chain(pieces).collect()
    }

    /// Marks the vertices that the primitives use.
    fn mark<const N: usize>(self, list: &List<N>, used: &[AtomicBool]) {
        let mark = |corners: &[u32]| {
            (corners.iter()).for_each(|&corner| used[corner as usize].store(true, Relaxed));
        };
        self.pieces(list).for_each(|piece| mark(&piece.corners));
        let chunks = (list.whole.par_chunks(CHUNK)).zip(list.places.par_chunks(CHUNK));
        chunks.for_each(|(whole, places)| {
            for (run, places) in whole.chunks(RUN).zip(places.chunks(RUN)) {
                match count_run(places, self.place) {
                    0 => {}
                    RUN => mark(run.as_flattened()),
                    _ => chosen(run, places, self.place).for_each(|corners| mark(corners)),
                }
            }
        });
    }

    /// The primitives, with each vertex renumbered by its rank.
    fn take<const N: usize>(self, list: &List<N>, ranks: &[u32]) -> Vec<[u32; N]> {
        let renumber = |corners: [u32; N]| std::array::from_fn(|i| ranks[corners[i] as usize]);
        let pieces: Vec<_> = self.pieces(list).map(|p| renumber(p.corners)).collect();
        compact(list.whole, &list.places, self.place, renumber, &pieces)
    }
}

/// The selected primitives of `part`, unless there are none.
pub(super) fn mesh(part: &Part, selection: Selection) -> Option<Mesh> {
    let vertices = &part.vertices;
    let used: Vec<_> = (0..vertices.count())
        .map(|_| AtomicBool::new(false))
        .collect();
    selection.mark(&part.triangles, &used);
    selection.mark(&part.lines, &used);
    selection.mark(&part.points, &used);
    let used: Vec<_> = used.into_iter().map(|u| u8::from(u.into_inner())).collect();
    let (mut mesh, ranks) = rayon::join(|| gather(vertices, &used), || ranks(&used));
    mesh.triangles = selection.take(&part.triangles, &ranks);
    mesh.lines = selection.take(&part.lines, &ranks);
    mesh.points = selection.take(&part.points, &ranks).into_flattened();
    (!mesh.positions.is_empty()).then_some(mesh)
}

/// The caps of `part`, unless there are none. It costs nothing for the rest of the mesh.
pub(super) fn caps(part: &Part) -> Option<Mesh> {
    let (mut numbers, mut added) = (Map::default(), Vec::new());
    let mut number = |corner: u32| {
        *numbers.entry(corner).or_insert_with(|| {
            added.push(part.vertices.get(corner));
            added.len() as u32 - 1
        })
    };
    let triangles: Vec<_> = part
        .caps()
        .map(|(_, p)| p.corners.map(&mut number))
        .collect();
    let mesh = with_attributes(part.vertices.mesh, &[], &added);
    (!triangles.is_empty()).then_some(Mesh { triangles, ..mesh })
}

/// A mesh with the used vertices and no primitives.
fn gather(vertices: &Vertices, used: &[u8]) -> Mesh {
    let (own, added) = used.split_at(vertices.mesh.positions.len());
    let added = vertices.added.iter().zip(added).filter(|&(_, &u)| u == 1);
    let added: Vec<_> = added.map(|(&vertex, _)| vertex).collect();
    with_attributes(vertices.mesh, own, &added)
}

/// A mesh like `source`, with those of its vertices that are `used`, and then the `added` ones.
fn with_attributes(source: &Mesh, used: &[u8], added: &[Vertex]) -> Mesh {
    fn attribute<T: Copy + Send + Sync>(
        own: &[T],
        used: &[u8],
        added: impl Iterator<Item = T>,
    ) -> Vec<T> {
        if own.is_empty() {
            return Vec::new();
        }
        compact(
            &own[..used.len()],
            used,
            1,
            |value| value,
            &added.collect::<Vec<_>>(),
        )
    }
    let added = || added.iter();
    Mesh {
        positions: attribute(&source.positions, used, added().map(|v| v.position.into())),
        normals: attribute(&source.normals, used, added().map(|v| v.normal.into())),
        uvs: attribute(&source.uvs, used, added().map(|v| v.uv.into())),
        colors: attribute(&source.colors, used, added().map(|v| v.color.into())),
        ..source.empty_like()
    }
}

/// The `items` that have the `wanted` label, passed through `map`, and then `tail`.
fn compact<T: Copy + Send + Sync>(
    items: &[T],
    labels: &[u8],
    wanted: u8,
    map: impl Fn(T) -> T + Sync,
    tail: &[T],
) -> Vec<T> {
    assert_eq!(items.len(), labels.len());
    let count = |labels: &[u8]| labels.chunks(RUN).map(|run| count_run(run, wanted)).sum();
    let counts: Vec<usize> = labels.par_chunks(CHUNK).map(count).collect();
    let total = counts.iter().sum::<usize>();
    // Zeroing the output first would take a third as long as filling it.
    let mut output = Vec::with_capacity(total + tail.len());
    let mut rest = output.spare_capacity_mut();
    let shares: Vec<_> = (counts.into_iter())
        .flat_map(|count| rest.split_off_mut(..count))
        .collect();
    let chunks = items.par_chunks(CHUNK).zip(labels.par_chunks(CHUNK));
    chunks.zip(shares).for_each(|((items, labels), share)| {
        let mut filled = 0;
        for (items, labels) in items.chunks(RUN).zip(labels.chunks(RUN)) {
            let slots = &mut share[filled..][..count_run(labels, wanted)];
            filled += slots.len();
            let write = |(slot, &item): (&mut MaybeUninit<T>, &T)| _ = slot.write(map(item));
            if slots.len() == items.len() {
                slots.iter_mut().zip(items).for_each(write);
            } else {
                (slots.iter_mut().zip(chosen(items, labels, wanted))).for_each(write);
            }
        }
    });
    // SAFETY: the shares tile the first `total` slots, and each run wrote a slot for every label that
    // it was counted for.
    unsafe { output.set_len(total) };
    output.extend(tail);
    output
}

fn chosen<'a, T>(items: &'a [T], labels: &[u8], wanted: u8) -> impl Iterator<Item = &'a T> {
    (items.iter().zip(labels)).filter_map(move |(item, &label)| (label == wanted).then_some(item))
}

/// Counts in bytes, which the compiler vectorises.
#[inline(always)]
fn count_run(labels: &[u8], wanted: u8) -> usize {
    let count = |labels: &[u8]| labels.iter().map(|&l| u8::from(l == wanted)).sum::<u8>();
    match <&[u8; RUN]>::try_from(labels) {
        Ok(whole_run) => count(whole_run).into(),
        Err(_) => count(labels).into(),
    }
}

/// How many used vertices come before each.
fn ranks(used: &[u8]) -> Vec<u32> {
    let mut total = 0;
    let rank = |&used: &u8| {
        total += u32::from(used);
        total - u32::from(used)
    };
    used.iter().map(rank).collect()
}
