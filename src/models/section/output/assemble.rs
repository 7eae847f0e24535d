//! Builds the output mesh for what one input mesh has in one label.

use glam::{DVec3, Vec2};

use super::remap::VertexRemap;
use super::vertices::{Interpolator, MeshBuilder, Vertex};
use crate::models::mesh::{Mesh, Property, PropertyKind, Up};
use crate::models::section::classify::{BspTree, CHUNK, LabeledRange, LinePiece};
use crate::models::section::plane::View;
use crate::models::section::split::{Fragment, PieceCorner, SplitGroup, SplitPart};
use crate::models::section::{Origin, QuickMap};

/// What a mesh is to hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Content {
    Surface,
    SurfaceAndCaps,
    Caps,
    /// Caps in this material, with nothing of the surface's look.
    CapsIn(usize),
}

/// How caps are textured.
#[derive(Clone, Copy)]
pub(crate) struct Mapping<'a> {
    pub tree: &'a BspTree,
    pub up: Option<Up>,
    /// Where the texture coordinates are zero.
    pub origin: DVec3,
}

/// The primitives of one output mesh, before they are copied.
pub(crate) struct Submesh<'a> {
    pub split: &'a SplitPart<'a>,
    group: &'a SplitGroup<'a>,
    /// Its index in the group.
    part: usize,
    content: Content,
    /// The uncut triangles, lines and points.
    ranges: [&'a [LabeledRange]; 3],
    fragments: &'a [Fragment],
    line_pieces: &'a [LinePiece],
}

/// The items of a sorted list that have a label.
pub(crate) fn labelled<T>(all: &[T], label: u32, label_of: impl Fn(&T) -> u32) -> &[T] {
    let from = &all[all.partition_point(|item| label_of(item) < label)..];
    &from[..from.partition_point(|item| label_of(item) == label)]
}

impl<'a> Submesh<'a> {
    /// Selects the `content` that a part has in a label, unless there is none.
    pub fn new(
        group: &'a SplitGroup<'a>,
        part: usize,
        label: u32,
        content: Content,
    ) -> Option<Self> {
        let split = &group.parts[part];
        let classified = &split.classified;
        let fragments = labelled(&split.fragments, label, |fragment| fragment.label);
        let (surface, caps) = fragments.split_at(fragments.partition_point(|f| f.cap.is_none()));
        debug_assert!(caps.iter().all(|f| f.cap.is_some()), "caps come last");
        let ranges = [&classified.triangles, &classified.lines, &classified.points];
        let ranges = ranges.map(|ranges| labelled(ranges, label, |range| range.label));
        let line_pieces = labelled(&classified.line_pieces, label, |piece| piece.label);
        let (ranges, fragments, line_pieces) = match content {
            Content::Surface => (ranges, surface, line_pieces),
            Content::SurfaceAndCaps => (ranges, fragments, line_pieces),
            Content::Caps | Content::CapsIn(_) => (Default::default(), caps, Default::default()),
        };
        let is_empty =
            ranges.iter().all(|r| r.is_empty()) && fragments.is_empty() && line_pieces.is_empty();
        (!is_empty).then_some(Self {
            split,
            group,
            part,
            content,
            ranges,
            fragments,
            line_pieces,
        })
    }

    /// The origins of its triangles, lines and points, in the order of [`mesh`](Self::mesh).
    pub fn origins(&self, tree: &BspTree) -> [Vec<Origin>; 3] {
        let primitive = |index: u32| Origin::Primitive(index as usize);
        let [mut triangles, mut lines, points] =
            (self.ranges).map(|ranges| indices(ranges).map(primitive).collect::<Vec<_>>());
        triangles.extend(self.fragments.iter().map(|fragment| match fragment.cap {
            Some(cap) => Origin::Cap(tree.node(cap.node).plane_index as usize),
            None => primitive(fragment.face),
        }));
        lines.extend(self.line_pieces.iter().map(|piece| primitive(piece.line)));
        [triangles, lines, points]
    }

    pub fn mesh(&self, mapping: Mapping) -> Mesh {
        let (source, kept) = (&*self.split.input.mesh, self.kept());
        let uncut = || kept.primitives(&source.triangles, self.ranges[0], self.fragments.len());
        let rest = || self.without_uncut_triangles(&kept, mapping);
        // The new vertices are one thread's work, and the others can copy triangles meanwhile.
        let (mut mesh, mut triangles) = match self.ranges[0].iter().map(LabeledRange::len).sum() {
            ..CHUNK => (rest(), uncut()),
            _ => rayon::join(rest, uncut),
        };
        triangles.append(&mut mesh.triangles);
        let is_in_range = |&vertex: &u32| (vertex as usize) < mesh.positions.len();
        debug_assert!(
            triangles.as_flattened().iter().all(is_in_range),
            "output indices are in range"
        );
        Mesh { triangles, ..mesh }
    }

    fn without_uncut_triangles(&self, kept: &VertexRemap, mapping: Mapping) -> Mesh {
        let source = &*self.split.input.mesh;
        let is_restyled = matches!(self.content, Content::CapsIn(_));
        // Caps in their own material keep only the properties that are labels.
        let is_wanted = |property: &Property| !is_restyled || property.kind == PropertyKind::Label;
        let interpolator = Interpolator::new(source, is_wanted);
        let room = self.fragments.len() + 2 * self.line_pieces.len();
        let mut mesh = kept.mesh(source, &interpolator.properties, room);
        mesh.triangles.reserve(self.fragments.len());
        mesh.lines = kept.primitives(&source.lines, self.ranges[1], self.line_pieces.len());
        let points = source.points.as_chunks::<1>().0;
        mesh.points = kept.primitives(points, self.ranges[2], 0).into_flattened();
        mesh.face_properties = self.face_properties(is_restyled);
        if let Content::CapsIn(material) = self.content {
            mesh.material = Some(material);
        }

        // A mesh of nothing but caps always has texture coordinates.
        let attributes = [
            !source.normals.is_empty(),
            !source.uvs.is_empty() || is_restyled || self.content == Content::Caps,
            !source.colors.is_empty() && !is_restyled,
        ];
        let mut builder = MeshBuilder::new(mesh, attributes, room / 2);
        // A new vertex may equal one of the input's on a plane, and should then share its index.
        for &vertex in self.split.on_planes.iter().filter(|_| room > 0) {
            if let Some(index) = kept.find(vertex) {
                builder.offer(&interpolator.get(vertex), index);
            }
        }
        let (surface, caps) =
            (self.fragments).split_at(self.fragments.partition_point(|f| f.cap.is_none()));
        for fragment in surface {
            let corners = fragment.corners.map(|corner| {
                let position = self.group.points[corner.point as usize];
                match self.input_vertex(fragment, corner) {
                    Some(vertex) => kept.rank(vertex),
                    None => {
                        builder.add(&interpolator.in_face(fragment.face, corner.mask, position))
                    }
                }
            });
            builder.mesh.triangles.push(corners);
        }
        self.add_caps(caps, &interpolator, mapping, &mut builder);
        for piece in self.line_pieces {
            let ends = piece.ends.map(|end| match self.input_end(piece, end) {
                Some(vertex) => kept.rank(vertex),
                None => builder.add(&interpolator.on_edge(source.lines[piece.line as usize], end)),
            });
            builder.mesh.lines.push(ends);
        }
        builder.mesh
    }

    /// Adds the caps' triangles. A cap is flat-shaded, and its texture repeats once in each unit.
    fn add_caps(
        &self,
        caps: &[Fragment],
        interpolator: &Interpolator,
        mapping: Mapping,
        builder: &mut MeshBuilder,
    ) {
        let mut blended = QuickMap::default();
        for fragments in caps.chunk_by(|a, b| (a.cap, a.face) == (b.cap, b.face)) {
            let Fragment { cap, face, .. } = fragments[0];
            let Some(cap) = cap else { continue };
            let normal = cap.normal(mapping.tree);
            let view = View::facing(normal, mapping.up);
            // A polygon with n triangles has n + 2 corners.
            let mut added =
                QuickMap::with_capacity_and_hasher(fragments.len() + 2, Default::default());
            for fragment in fragments {
                let corners = fragment.corners.map(|PieceCorner { point, .. }| {
                    *added.entry(point).or_insert_with(|| {
                        let mut vertex = self.cap_vertex(interpolator, face, point, &mut blended);
                        let uv = view.project(vertex.position - mapping.origin).as_vec2();
                        vertex.normal = normal.as_vec3();
                        // Texture coordinates run down the picture, and the view's run up.
                        vertex.uv = uv * Vec2::new(1.0, -1.0) + 0.0;
                        interpolator.set_cap_properties(&mut vertex, face, view.right);
                        builder.add(&vertex)
                    })
                });
                builder.mesh.triangles.push(corners);
            }
        }
    }

    /// The input's vertices that this mesh uses.
    fn kept(&self) -> VertexRemap {
        let source = &*self.split.input.mesh;
        let of_fragments =
            (self.fragments.iter()).flat_map(|f| f.corners.map(|c| self.input_vertex(f, c)));
        let of_lines =
            (self.line_pieces.iter()).flat_map(|d| d.ends.map(|end| self.input_end(d, end)));
        let of_pieces: Vec<_> = of_fragments.chain(of_lines).flatten().collect();
        let [triangles, lines, points] = self.ranges.map(<[LabeledRange]>::iter);
        let corners = (triangles.map(|range| range.of(&source.triangles).as_flattened()))
            .chain(lines.map(|range| range.of(&source.lines).as_flattened()))
            .chain(points.map(|range| range.of(&source.points)))
            .chain([&of_pieces[..]]);
        VertexRemap::new(&corners.collect::<Vec<_>>(), source.positions.len())
    }

    /// The input's vertex at a corner, unless the cut has moved it.
    fn input_vertex(&self, fragment: &Fragment, corner: PieceCorner) -> Option<u32> {
        let position = self.group.points[corner.point as usize];
        corner.input_vertex(&self.split.input.mesh, fragment.face, position)
    }

    fn input_end(&self, piece: &LinePiece, end: DVec3) -> Option<u32> {
        let source = &*self.split.input.mesh;
        let mut ends = source.lines[piece.line as usize].into_iter();
        ends.find(|&vertex| source.positions[vertex as usize] == end.to_array())
    }

    /// A vertex with the attributes that the surface has at `point`. A point inside a cap
    /// interpolates those of the edge that it was cut from, and failing that takes those of `face`.
    fn cap_vertex(
        &self,
        interpolator: &Interpolator,
        face: u32,
        point: u32,
        known: &mut QuickMap<u32, Vertex>,
    ) -> Vertex {
        let sources = &self.group.sources;
        let position = self.group.points[point as usize];
        if let Some(&(face, mask)) = sources.in_faces.get(&(self.part as u32, point)) {
            return interpolator.in_face(face, mask, position);
        }
        let Some(ends) = sources.parents.get(&point) else {
            return interpolator.in_face(face, 0, position);
        };
        // Points share their ancestors, so without this cache the recursion could be exponential.
        if !known.contains_key(&point) {
            let ends = ends.map(|end| self.cap_vertex(interpolator, face, end, known));
            known.insert(point, interpolator.between(ends, position));
        }
        known[&point].clone()
    }

    fn face_properties(&self, is_restyled: bool) -> Vec<Property> {
        let is_color = |p: &Property| ["red", "green", "blue", "alpha"].contains(&&*p.name);
        let rows = |property: &Property| {
            // A cap is flat, so it belongs to no smoothing group.
            let is_blank =
                |f: &Fragment| f.cap.is_some() && property.kind == PropertyKind::Smoothing;
            let pieces = (self.fragments.iter()).map(|f| (!is_blank(f)).then_some(f.face));
            property.gather(indices(self.ranges[0]).map(Some).chain(pieces))
        };
        let properties = self.split.input.mesh.face_properties();
        (properties
            .filter(|p| !(is_restyled && is_color(p)))
            .map(rows))
        .collect()
    }
}

fn indices(ranges: &[LabeledRange]) -> impl Iterator<Item = u32> {
    ranges.iter().flat_map(|range| range.start..range.end)
}
