//! This file reads per-face colours, which a mesh stores as the face properties `red`, `green`,
//! `blue` and `alpha`.

use std::collections::HashMap;

use super::{ColorSpace, Mesh, Property, Scalar};

pub(crate) const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];

impl Mesh {
    fn channels(&self) -> [Option<&Property>; 4] {
        let fits = |property: &Property, name| property.name == name && property.width() == Some(1);
        CHANNELS.map(|name| self.face_properties().find(|property| fits(property, name)))
    }

    /// Whether its triangles have colours, and its vertices have none.
    pub(crate) fn has_face_colors(&self) -> bool {
        self.colors.is_empty() && self.channels()[..3].iter().all(Option::is_some)
    }

    /// The sRGB colour of each triangle, if [`has_face_colors`](Self::has_face_colors).
    pub(crate) fn face_colors(&self) -> Option<Vec<[f32; 4]>> {
        let channels = self.has_face_colors().then(|| self.channels())?;
        let value = |channel: Option<&Property>, face| {
            let value = channel?.get(face, 0)?;
            Some(match channel?.scalar() {
                Scalar::U16 => value / 65535.0,
                // A float is taken to be on a scale of 0 to 1, unless it is too large for that.
                Scalar::F32 | Scalar::F64 if value < 2.0 => value,
                _ => value / 255.0,
            } as f32)
        };
        let color = |face| channels.map(|channel| value(channel, face).unwrap_or(1.0));
        Some((0..self.triangles.len()).map(color).collect())
    }

    /// A copy with the colours of its faces in [`colors`](Self::colors), if its faces have colours.
    ///
    /// A vertex is repeated for each colour that meets there.
    pub fn with_face_colors_on_vertices(&self) -> Option<Self> {
        let face_colors = self.face_colors()?;
        let (mut indices, mut sources, mut colors) = (HashMap::new(), Vec::new(), Vec::new());
        let mut index_of = |vertex: u32, color: [f32; 4]| {
            *(indices.entry((vertex, color.map(f32::to_bits)))).or_insert_with(|| {
                sources.push(vertex);
                colors.push(color);
                sources.len() as u32 - 1
            })
        };
        let faces = self.triangles.iter().zip(face_colors);
        let triangles = (faces.map(|(face, color)| face.map(|at| index_of(at, color)))).collect();
        // Lines and points belong to no face, and white leaves their material's colour as it is.
        let mut white = |vertex| index_of(vertex, [1.0; 4]);
        let lines = self.lines.iter().map(|line| line.map(&mut white)).collect();
        let points = self.points.iter().copied().map(white).collect();
        let others = (self.face_properties()).filter(|p| !CHANNELS.contains(&&*p.name));
        Some(Self {
            triangles,
            lines,
            points,
            colors,
            color_space: ColorSpace::Srgb,
            face_properties: others.cloned().collect(),
            ..self.with_vertices(&sources)
        })
    }
}
