//! The result of splitting a group, sorted by mesh and by label.

use glam::DVec3;

use super::store::PolygonStore;
use super::{Kind, PieceCorner, Triangle};
use crate::models::section::classify::{BspTree, Classified, LabeledRange, Link};
use crate::models::section::graph::Edge;
use crate::models::section::output::{ClosedCurve, Owner};
use crate::models::section::prepare::{Group, PlacedMesh};
use crate::models::section::{QuickMap, WideGap};

/// A curve of the section that does not close.
pub(crate) type Chain = (Owner, Vec<DVec3>);

/// What capping has found out about the section, apart from the caps themselves.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub chains: Vec<Chain>,
    /// The width of each gap that was closed.
    pub gaps: Vec<f64>,
    pub wide_gaps: Vec<WideGap>,
    /// For slabs, the loops around their caps and their coplanar faces, plane after plane.
    pub loops: Vec<(Owner, ClosedCurve)>,
}

/// A triangle that the cut made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    pub label: u32,
    pub corners: [PieceCorner; 3],
    /// The triangle that it is part of. For a cap, it is one along the cap's boundary.
    pub face: u32,
    pub cap: Option<Cap>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cap {
    pub node: Link,
    /// Whether its label is in front of the node's plane.
    pub is_in_front: bool,
    /// Whether it faces into its solid.
    pub is_reversed: bool,
}

impl Cap {
    /// The cap's unit normal.
    pub fn normal(&self, tree: &BspTree) -> DVec3 {
        let normal = tree.node(self.node).plane.normal.normalize();
        let is_along = self.is_in_front == self.is_reversed;
        (if is_along { normal } else { -normal }) + 0.0
    }
}

/// What has become of one mesh.
#[derive(Debug)]
pub(crate) struct SplitPart<'a> {
    pub input: PlacedMesh<'a>,
    pub classified: Classified,
    /// These are sorted by label. Within a label, the pieces of the surface come before the caps.
    pub fragments: Vec<Fragment>,
    /// Copies of the faces that lie in planes, as if they were caps.
    pub coplanar: Vec<Fragment>,
    /// The mesh's own vertices that lie on planes.
    pub on_planes: Vec<u32>,
}

/// Where the points of caps get their colours and properties. It is empty if no mesh has any.
#[derive(Debug, Default)]
pub(crate) struct AttributeSources {
    /// For a part and a point on a plane, a face that the point is in, and its
    /// [`PieceCorner::mask`] there.
    pub in_faces: QuickMap<(u32, u32), (u32, u8)>,
    /// The edge that each point was cut from. Its ends have lower indices.
    pub parents: QuickMap<u32, Edge>,
}

#[derive(Debug)]
pub(crate) struct SplitGroup<'a> {
    pub parts: Vec<SplitPart<'a>>,
    pub points: Vec<DVec3>,
    pub sources: AttributeSources,
    pub report: Report,
    /// The largest tolerance at the points.
    pub epsilon: f64,
}

impl<'a> SplitGroup<'a> {
    pub fn new(
        group: Group<'a>,
        classified: Vec<Classified>,
        store: PolygonStore,
        triangles: &[Triangle],
    ) -> Self {
        let parts = group.parts.into_iter().zip(classified);
        let parts = parts.map(|(input, classified)| SplitPart {
            input,
            classified,
            fragments: Vec::new(),
            coplanar: Vec::new(),
            on_planes: Vec::new(),
        });
        let mut parts: Vec<_> = parts.collect();
        // Caps are listed twice, and a quarter more is a guess at what that adds.
        if let [only] = &mut parts[..] {
            only.fragments.reserve(triangles.len() * 5 / 4);
        }
        for triangle in triangles {
            parts[triangle.face.part as usize].add(triangle, &store);
        }
        parts.iter_mut().for_each(SplitPart::sort);
        Self {
            parts,
            epsilon: group.tolerance.epsilon(&store.points.positions),
            points: store.points.positions,
            sources: AttributeSources::default(),
            report: Report::default(),
        }
    }
}

impl SplitPart<'_> {
    fn add(&mut self, triangle: &Triangle, store: &PolygonStore) {
        let mut fragment = Fragment {
            label: triangle.label,
            corners: triangle.corners,
            face: triangle.face.index,
            cap: None,
        };
        let (list, in_plane) = match triangle.kind {
            Kind::Surface => return self.add_surface(fragment, store),
            Kind::Cap(in_plane) => (&mut self.fragments, in_plane),
            Kind::Coplanar(in_plane) => (&mut self.coplanar, in_plane),
        };
        debug_assert!(in_plane.front.is_some(), "a cap has a label on each side");
        let front = in_plane.front.unwrap_or_default();
        // Each side gets a copy, with opposite windings and the very same points.
        for (label, is_in_front) in [(fragment.label, false), (front, true)] {
            fragment.label = label;
            fragment.cap = Some(Cap {
                node: in_plane.node,
                is_in_front,
                is_reversed: in_plane.is_reversed,
            });
            list.push(fragment);
            fragment.corners.swap(1, 2);
        }
    }

    fn add_surface(&mut self, fragment: Fragment, store: &PolygonStore) {
        let mesh = &*self.input.mesh;
        let mut unmoved = 0;
        for corner in fragment.corners {
            let position = store.position(corner.point);
            if let Some(vertex) = corner.input_vertex(mesh, fragment.face, position) {
                unmoved += 1;
                if store.is_on_plane[corner.point as usize] {
                    self.on_planes.push(vertex);
                }
            }
        }
        // A triangle that only touched a plane goes back among the uncut ones.
        let uncut = &mut self.classified.triangles;
        match unmoved {
            3 => uncut.push(LabeledRange::one(fragment.label, fragment.face)),
            _ => self.fragments.push(fragment),
        }
    }

    fn sort(&mut self) {
        self.classified.triangles.sort();
        self.classified.lines.sort();
        self.classified.points.sort();
        self.classified.line_pieces.sort_by_key(|piece| piece.label);
        self.fragments.sort_by_key(|fragment| match fragment.cap {
            None => (fragment.label, false, fragment.face),
            Some(cap) => (fragment.label, true, cap.node.0),
        });
        self.on_planes.sort_unstable();
        self.on_planes.dedup();
    }

    /// Each label that it has anything in.
    pub fn labels(&self) -> Vec<u32> {
        let classified = &self.classified;
        let lists = [&classified.triangles, &classified.lines, &classified.points];
        let mut labels: Vec<_> = (lists.into_iter().flatten().map(|range| range.label))
            .chain(classified.line_pieces.iter().map(|piece| piece.label))
            .chain(self.fragments.iter().map(|fragment| fragment.label))
            .collect();
        // Each list is sorted, so this first pass leaves little to sort.
        labels.dedup();
        labels.sort_unstable();
        labels.dedup();
        labels
    }
}
