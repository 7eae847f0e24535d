//! Builds the mesh that one side of a part makes.
//!
//! This is where a large model's time goes, mostly in touching fresh memory. So each output is
//! allocated once, at its size, and filled in parallel.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::{Zeroable, zeroed_vec};
use rayon::prelude::*;

use super::part::{CHUNK, List, Parent, Part, Piece};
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

    /// The primitives, with the part's indices. Marks the vertices that they use.
    fn take<const N: usize>(self, list: &List<N>, used: &[AtomicBool]) -> Vec<[u32; N]> {
        let mark = |corners: [u32; N]| {
            (corners.iter()).for_each(|&corner| used[corner as usize].store(true, Relaxed));
            corners
        };
        let pieces: Vec<_> = self.pieces(list).map(|piece| mark(piece.corners)).collect();
        compact(list.whole, &list.places, self.place, mark, &pieces)
    }
}

/// The selected primitives of `part`, unless there are none.
pub(super) fn mesh(part: &Part, selection: Selection) -> Option<Mesh> {
    let vertices = &part.vertices;
    let used: Vec<_> = (0..vertices.count())
        .map(|_| AtomicBool::new(false))
        .collect();
    let mut triangles = selection.take(&part.triangles, &used);
    let mut lines = selection.take(&part.lines, &used);
    let mut points = selection.take(&part.points, &used).into_flattened();
    let used: Vec<_> = used.into_iter().map(|u| u8::from(u.into_inner())).collect();
    let mut mesh = gather(vertices, &used);
    if mesh.positions.len() < used.len() {
        let ranks = Ranks::new(&used);
        for indices in [
            triangles.as_flattened_mut(),
            lines.as_flattened_mut(),
            &mut points,
        ] {
            (indices.par_chunks_mut(CHUNK))
                .for_each(|chunk| chunk.iter_mut().for_each(|i| *i = ranks.of(*i)));
        }
    }
    (mesh.triangles, mesh.lines, mesh.points) = (triangles, lines, points);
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
    fn attribute<T: Copy + Zeroable + Send + Sync>(
        own: &[T],
        used: &[u8],
        added: impl Iterator<Item = T>,
    ) -> Vec<T> {
        if own.is_empty() {
            return Vec::new();
        }
        compact(own, used, 1, |value| value, &added.collect::<Vec<_>>())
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
fn compact<T: Copy + Zeroable + Send + Sync>(
    items: &[T],
    labels: &[u8],
    wanted: u8,
    map: impl Fn(T) -> T + Sync,
    tail: &[T],
) -> Vec<T> {
    // Short runs are counted in bytes, which the compiler vectorises.
    let count_run = |run: &[u8]| run.iter().map(|&l| u8::from(l == wanted)).sum::<u8>();
    let count = |labels: &[u8]| labels.chunks(128).map(count_run).map(usize::from).sum();
    let counts: Vec<usize> = labels.chunks(CHUNK).map(count).collect();
    let mut output = zeroed_vec(counts.iter().sum::<usize>() + tail.len());
    let mut rest = &mut output[..];
    let mut shares = Vec::new();
    for (count, chunk) in counts
        .into_iter()
        .zip(items.chunks(CHUNK).zip(labels.chunks(CHUNK)))
    {
        let share;
        (share, rest) = rest.split_at_mut(count);
        shares.extend((count > 0).then_some((share, chunk)));
    }
    rest.copy_from_slice(tail);
    shares.into_par_iter().for_each(|(share, (items, labels))| {
        let chosen = items.iter().zip(labels).filter(|&(_, &l)| l == wanted);
        for (slot, (&item, _)) in share.iter_mut().zip(chosen) {
            *slot = map(item);
        }
    });
    output
}

/// How many used vertices come before each, in a little over a byte a vertex.
struct Ranks {
    before_block: Vec<u32>,
    within_block: Vec<u8>,
}

impl Ranks {
    const BLOCK: usize = 256;

    fn new(used: &[u8]) -> Self {
        let mut within_block = vec![0; used.len()];
        let blocks = (within_block.par_chunks_mut(Self::BLOCK)).zip(used.par_chunks(Self::BLOCK));
        let count_block = |(ranks, used): (&mut [u8], &[u8])| {
            ranks.iter_mut().zip(used).fold(0, |count, (rank, &used)| {
                *rank = count as u8;
                count + u32::from(used)
            })
        };
        let counts = blocks.with_min_len(CHUNK / Self::BLOCK).map(count_block);
        let mut before_block: Vec<_> = counts.collect();
        let mut total = 0;
        for count in &mut before_block {
            total += std::mem::replace(count, total);
        }
        Self {
            before_block,
            within_block,
        }
    }

    #[inline]
    fn of(&self, vertex: u32) -> u32 {
        let vertex = vertex as usize;
        self.before_block[vertex / Self::BLOCK] + u32::from(self.within_block[vertex])
    }
}
