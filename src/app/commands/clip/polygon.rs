//! Polygons, as they are typed or as GeoJSON has them.

use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};
use geojson::{GeoJson, Geometry, GeometryValue, PolygonType};

use crate::app::flags::numbers::numbers;

/// An outer ring, and then its holes.
pub type Polygon = Vec<Vec<[f64; 2]>>;

pub fn read(text: &str) -> anyhow::Result<Vec<Polygon>> {
    let is_number = |letter: char| letter.is_ascii_digit() || " +-.".contains(letter);
    if text.contains(',') && text.starts_with(is_number) && !Path::new(text).exists() {
        return Ok(vec![
            text.split('/').map(typed_ring).collect::<Result<_, _>>()?,
        ]);
    }
    let read = || {
        let contents = std::fs::read_to_string(text)?;
        let contents = contents.trim_start_matches('\u{feff}');
        let geometries = match contents.parse().context("it is not GeoJSON")? {
            GeoJson::Geometry(geometry) => vec![geometry],
            GeoJson::Feature(feature) => feature.geometry.into_iter().collect(),
            GeoJson::FeatureCollection(all) => {
                (all.features.into_iter().filter_map(|one| one.geometry)).collect()
            }
        };
        let mut polygons = Vec::new();
        collect(&geometries, &mut polygons)?;
        ensure!(!polygons.is_empty(), "it holds no Polygon or MultiPolygon");
        Ok(polygons)
    };
    read().context(text.to_owned())
}

fn typed_ring(text: &str) -> anyhow::Result<Vec<[f64; 2]>> {
    let corner = |text| numbers(text).map_err(|cause| anyhow!("the corner `{text}`: {cause}"));
    let ring = text.split(':').map(corner).collect::<Result<Vec<_>, _>>()?;
    ensure!(
        ring.len() >= 3,
        "a polygon needs three corners or more, as in 0,0:4,0:0,3"
    );
    Ok(ring)
}

/// Points and lines enclose nothing, and are passed over.
fn collect(geometries: &[Geometry], polygons: &mut Vec<Polygon>) -> anyhow::Result<()> {
    for geometry in geometries {
        match &geometry.value {
            GeometryValue::Polygon { coordinates } => polygons.push(polygon(coordinates)?),
            GeometryValue::MultiPolygon { coordinates } => {
                polygons.extend(
                    coordinates
                        .iter()
                        .map(polygon)
                        .collect::<Result<Vec<_>, _>>()?,
                );
            }
            GeometryValue::GeometryCollection { geometries } => collect(geometries, polygons)?,
            _ => {}
        }
    }
    Ok(())
}

fn polygon(rings: &PolygonType) -> anyhow::Result<Polygon> {
    let corner = |position: &geojson::Position| match *position.as_slice() {
        [x, y, ..] => Ok([x, y]),
        _ => bail!("a position has fewer than two numbers"),
    };
    rings
        .iter()
        .map(|ring| ring.iter().map(corner).collect())
        .collect()
}
