//! Reads the polygons of a GeoJSON file.

use anyhow::{Context, bail, ensure};
use clipspace::glam::DVec2;
use clipspace::mesh::read_text;
use geojson::{GeoJson, Geometry, GeometryValue, PolygonType};

/// An outer ring, and then its holes.
pub type Polygon = Vec<Vec<[f64; 2]>>;

/// How the names of the common systems of longitude and latitude end: those of OGC, and EPSG's for
/// WGS 84, ETRS89 and NAD83.
const SYSTEMS_IN_DEGREES: [&str; 7] = [
    "CRS84", "CRS83", "CRS27", ":4326", ":4979", ":4258", ":4269",
];
/// A site in degrees is small beside its coordinates: its size is at most this share of them.
const SITE: f64 = 0.05;
/// If a site in degrees overlaps a model in other units at all, it is at most this share of the model's
/// size.
const SPECK: f64 = 0.001;

/// What is known of a file's coordinate system.
pub struct GeoJsonFile {
    pub name: String,
    /// The lower and the upper corner of its polygons.
    bounds: [DVec2; 2],
    names_degrees: bool,
}

impl GeoJsonFile {
    pub fn read(name: &str) -> anyhow::Result<(Self, Vec<Polygon>)> {
        let text = read_text(name)?;
        let polygons = parse(&text).context(name.to_owned())?;
        let rings = polygons.iter().flatten();
        let corners = rings.flatten().map(|&at| DVec2::from(at));
        let file = Self {
            name: name.to_owned(),
            bounds: [DVec2::min, DVec2::max]
                .map(|pick| corners.clone().reduce(pick).unwrap_or_default()),
            names_degrees: names_degrees(&text),
        };
        Ok((file, polygons))
    }

    /// Guesses whether the coordinates are longitude and latitude. The standard says that they always are,
    /// but many files differ and few say so. Those that do not say are compared with the model's bounds.
    pub fn is_in_degrees(&self, model_bounds: impl Fn() -> Option<[[f64; 2]; 2]>) -> bool {
        let [min, max] = self.bounds;
        let size = (max - min).max_element();
        let reach = min.abs().max(max.abs());
        let is_unlike = |[low, high]: [DVec2; 2]| {
            let misses = min.cmpgt(high).any() || max.cmplt(low).any();
            misses || size <= SPECK * (high - low).max_element()
        };
        let is_like_a_site = || {
            size <= (SITE * reach.max_element()).min(1.0)
                && model_bounds().is_some_and(|bounds| is_unlike(bounds.map(DVec2::from)))
        };
        reach.x <= 180.0 && reach.y <= 90.0 && (self.names_degrees || is_like_a_site())
    }
}

fn parse(text: &str) -> anyhow::Result<Vec<Polygon>> {
    // In Shift JIS, GBK and Big5 a letter may end in the byte of a backslash. It is left over if a
    // name was too short to tell the code page by.
    let retry = |error| without_stray_backslashes(text).parse().or(Err(error));
    let geometries = match text.parse().or_else(retry).context("it is not GeoJSON")? {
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
}

fn without_stray_backslashes(text: &str) -> String {
    let pairs = text.chars().zip(std::iter::once(' ').chain(text.chars()));
    let kept = pairs.filter(|&(letter, before)| letter != '\\' || before.is_ascii());
    kept.map(|(letter, _)| letter).collect()
}

/// Whether it names such a system, in the member that GeoJSON had for that until 2016.
fn names_degrees(text: &str) -> bool {
    #[derive(serde::Deserialize)]
    struct Document {
        crs: serde_json::Value,
    }
    serde_json::from_str(text).is_ok_and(|Document { crs }| {
        let name = crs["properties"]["name"].as_str().unwrap_or_default();
        SYSTEMS_IN_DEGREES.iter().any(|end| name.ends_with(end))
    })
}

/// Points and lines enclose nothing, and are passed over.
fn collect(geometries: &[Geometry], polygons: &mut Vec<Polygon>) -> anyhow::Result<()> {
    for geometry in geometries {
        match &geometry.value {
            GeometryValue::Polygon { coordinates } => polygons.push(polygon(coordinates)?),
            GeometryValue::MultiPolygon { coordinates } => {
                for rings in coordinates {
                    polygons.push(polygon(rings)?);
                }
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
