//! Builds the mesh that a part makes within one label.

use glam::{DVec3, Vec2};

use super::carve::{Carved, CarvedPart, PieceCorner, Shard};
use super::gather::Kept;
use super::plane::View;
use super::route::{CHUNK, Dash, Streak};
use super::tree::Tree;
use super::vertices::{Blender, Growing, Vertex};
use super::{Origin, QuickMap};
use crate::models::mesh::{Mesh, Property, PropertyKind, Up};

/// What a mesh is to hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Surface,
    SurfaceAndCaps,
    Caps,
    /// Caps in this material, with nothing of the surface's look.
    CapsIn(usize),
}

/// How caps are textured.
#[derive(Clone, Copy)]
pub(super) struct Mapping<'a> {
    pub tree: &'a Tree,
    pub up: Option<Up>,
    /// Where the texture coordinates are zero.
    pub origin: DVec3,
}

/// Some of what a part has in one label.
pub(super) struct Portion<'a> {
    pub carved: &'a CarvedPart<'a>,
    group: &'a Carved<'a>,
    /// Its index in the group.
    part: usize,
    content: Content,
    /// The uncut triangles, lines and points.
    streaks: [&'a [Streak]; 3],
    shards: &'a [Shard],
    dashes: &'a [Dash],
}

/// The items of a sorted list that have a label.
pub(super) fn labelled<T>(all: &[T], label: u32, label_of: impl Fn(&T) -> u32) -> &[T] {
    let from = &all[all.partition_point(|item| label_of(item) < label)..];
    &from[..from.partition_point(|item| label_of(item) == label)]
}

impl<'a> Portion<'a> {
    /// Unless it would be empty.
    pub fn new(group: &'a Carved<'a>, part: usize, label: u32, content: Content) -> Option<Self> {
        let carved = &group.parts[part];
        let (whole, shards) = (&carved.whole, labelled(&carved.shards, label, |s| s.label));
        let (surface, caps) = shards.split_at(shards.partition_point(|s| s.cap.is_none()));
        let streaks = [&whole.triangles, &whole.lines, &whole.points];
        let streaks = streaks.map(|streaks| labelled(streaks, label, |streak| streak.label));
        let dashes = labelled(&whole.dashes, label, |dash| dash.label);
        let (streaks, shards, dashes) = match content {
            Content::Surface => (streaks, surface, dashes),
            Content::SurfaceAndCaps => (streaks, shards, dashes),
            Content::Caps | Content::CapsIn(_) => (Default::default(), caps, Default::default()),
        };
        let is_empty =
            streaks.iter().all(|r| r.is_empty()) && shards.is_empty() && dashes.is_empty();
        (!is_empty).then_some(Self {
            carved,
            group,
            part,
            content,
            streaks,
            shards,
            dashes,
        })
    }

    /// Those of its triangles, lines and points.
    pub fn origins(&self, tree: &Tree) -> [Vec<Origin>; 3] {
        let primitive = |index: u32| Origin::Primitive(index as usize);
        let [mut triangles, mut lines, points] =
            (self.streaks).map(|streaks| indices(streaks).map(primitive).collect::<Vec<_>>());
        triangles.extend(self.shards.iter().map(|shard| match shard.cap {
            // The outside's caps are numbered as the inside's are.
            Some(mut cap) => {
                cap.is_in_front ^= shard.label != super::tree::INSIDE;
                Origin::Cap(cap.plane(tree) as usize)
            }
            None => primitive(shard.face),
        }));
        lines.extend(self.dashes.iter().map(|dash| primitive(dash.line)));
        [triangles, lines, points]
    }

    pub fn mesh(&self, mapping: Mapping) -> Mesh {
        let (source, kept) = (&*self.carved.part.mesh, self.kept());
        let uncut = || kept.primitives(&source.triangles, self.streaks[0], self.shards.len());
        let rest = || self.without_uncut_triangles(&kept, mapping);
        // The new vertices are one thread's work, and the others can copy triangles meanwhile.
        let (mut mesh, mut triangles) = match self.streaks[0].iter().map(Streak::len).sum() {
            ..CHUNK => (rest(), uncut()),
            _ => rayon::join(rest, uncut),
        };
        triangles.append(&mut mesh.triangles);
        Mesh { triangles, ..mesh }
    }

    fn without_uncut_triangles(&self, kept: &Kept, mapping: Mapping) -> Mesh {
        let source = &*self.carved.part.mesh;
        let is_plain = matches!(self.content, Content::CapsIn(_));
        let blender = Blender::new(source, |p| !is_plain || p.kind == PropertyKind::Label);
        let room = self.shards.len() + 2 * self.dashes.len();
        let mut mesh = kept.mesh(source, &blender.properties, room);
        mesh.triangles.reserve(self.shards.len());
        mesh.lines = kept.primitives(&source.lines, self.streaks[1], self.dashes.len());
        let points = source.points.as_chunks::<1>().0;
        mesh.points = kept.primitives(points, self.streaks[2], 0).into_flattened();
        mesh.face_properties = self.face_properties(is_plain);
        if let Content::CapsIn(material) = self.content {
            mesh.material = Some(material);
        }

        let attributes = [
            !source.normals.is_empty(),
            !source.uvs.is_empty() || is_plain || self.content == Content::Caps,
            !source.colors.is_empty() && !is_plain,
        ];
        let mut growing = Growing::new(mesh, attributes, room / 2);
        for &vertex in self.carved.on_planes.iter().filter(|_| room > 0) {
            (kept.find(vertex)).inspect(|&index| growing.offer(&blender.get(vertex), index));
        }
        let (surface, caps) =
            (self.shards).split_at(self.shards.partition_point(|s| s.cap.is_none()));
        for shard in surface {
            let corners = shard
                .corners
                .map(|corner| match self.own_vertex(shard, corner) {
                    Some(vertex) => kept.rank(vertex),
                    None => {
                        let position = self.group.points[corner.point as usize];
                        growing.add(&blender.in_face(shard.face, corner.shares, position))
                    }
                });
            growing.mesh.triangles.push(corners);
        }
        self.add_caps(caps, &blender, mapping, &mut growing);
        for dash in self.dashes {
            let ends = dash.ends.map(|end| match self.own_end(dash, end) {
                Some(vertex) => kept.rank(vertex),
                None => growing.add(&blender.on_edge(source.lines[dash.line as usize], end)),
            });
            growing.mesh.lines.push(ends);
        }
        growing.mesh
    }

    /// A cap is flat-shaded, and its texture repeats once in each unit.
    fn add_caps(&self, caps: &[Shard], blender: &Blender, mapping: Mapping, growing: &mut Growing) {
        let mut painted = QuickMap::default();
        for shards in caps.chunk_by(|a, b| (a.cap, a.face) == (b.cap, b.face)) {
            let Shard {
                cap: Some(cap),
                face,
                ..
            } = shards[0]
            else {
                continue;
            };
            let normal = cap.normal(mapping.tree);
            let view = View::facing(normal, mapping.up);
            let mut added =
                QuickMap::with_capacity_and_hasher(shards.len() + 2, Default::default());
            for shard in shards {
                let corners = shard.corners.map(|PieceCorner { point, .. }| {
                    *added.entry(point).or_insert_with(|| {
                        let mut vertex = self.of_cap(blender, face, point, &mut painted);
                        let uv = view.project(vertex.position - mapping.origin).as_vec2();
                        (vertex.normal, vertex.uv) =
                            (normal.as_vec3(), uv * Vec2::new(1.0, -1.0) + 0.0);
                        blender.dress_for_cap(&mut vertex, face, view.right);
                        growing.add(&vertex)
                    })
                });
                growing.mesh.triangles.push(corners);
            }
        }
    }

    fn kept(&self) -> Kept {
        let source = &*self.carved.part.mesh;
        let of_shards = (self.shards.iter()).flat_map(|s| s.corners.map(|c| self.own_vertex(s, c)));
        let of_dashes = (self.dashes.iter()).flat_map(|d| d.ends.map(|end| self.own_end(d, end)));
        let of_pieces: Vec<_> = of_shards.chain(of_dashes).flatten().collect();
        let [triangles, lines, points] = self.streaks.map(<[Streak]>::iter);
        let corners = (triangles.map(|streak| streak.of(&source.triangles).as_flattened()))
            .chain(lines.map(|streak| streak.of(&source.lines).as_flattened()))
            .chain(points.map(|streak| streak.of(&source.points)))
            .chain([&of_pieces[..]]);
        Kept::new(&corners.collect::<Vec<_>>(), source.positions.len())
    }

    /// The input's vertex at a corner, unless the cut has moved it.
    fn own_vertex(&self, shard: &Shard, corner: PieceCorner) -> Option<u32> {
        let source = &*self.carved.part.mesh;
        let vertex = source.triangles[shard.face as usize][corner.original()?];
        let position = self.group.points[corner.point as usize].to_array();
        (source.positions[vertex as usize] == position).then_some(vertex)
    }

    fn own_end(&self, dash: &Dash, end: DVec3) -> Option<u32> {
        let source = &*self.carved.part.mesh;
        let mut ends = source.lines[dash.line as usize].into_iter();
        ends.find(|&vertex| source.positions[vertex as usize] == end.to_array())
    }

    /// A vertex with the values of the rim, or failing that those of the `face` that stands for it.
    fn of_cap(
        &self,
        blender: &Blender,
        face: u32,
        point: u32,
        known: &mut QuickMap<u32, Vertex>,
    ) -> Vertex {
        let (paint, position) = (&self.group.paint, self.group.points[point as usize]);
        if let Some(&(face, shares)) = paint.rims.get(&(self.part as u32, point)) {
            return blender.in_face(face, shares, position);
        }
        let Some(ends) = paint.parents.get(&point) else {
            return blender.in_face(face, 0, position);
        };
        if !known.contains_key(&point) {
            let ends = ends.map(|end| self.of_cap(blender, face, end, known));
            known.insert(point, blender.between(ends, position));
        }
        known[&point].clone()
    }

    fn face_properties(&self, is_plain: bool) -> Vec<Property> {
        let is_colour = |p: &Property| ["red", "green", "blue", "alpha"].contains(&&*p.name);
        let rows = |property: &Property| {
            let is_blank = |s: &Shard| s.cap.is_some() && property.kind == PropertyKind::Smoothing;
            let pieces = self.shards.iter().map(|s| (!is_blank(s)).then_some(s.face));
            property.gather(indices(self.streaks[0]).map(Some).chain(pieces))
        };
        let properties = self.carved.part.mesh.face_properties();
        (properties.filter(|p| !(is_plain && is_colour(p))).map(rows)).collect()
    }
}

fn indices(streaks: &[Streak]) -> impl Iterator<Item = u32> {
    streaks.iter().flat_map(|streak| streak.start..streak.end)
}
