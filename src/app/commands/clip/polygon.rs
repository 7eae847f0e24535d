//! Reads the polygons of `--polygon`, and maps their corners to the model's axes.

use std::path::Path;

use anyhow::{anyhow, ensure};
use clipspace::mesh::{Model, Up};
use clipspace::section::{Region, SectionError};

use super::geojson::{GeoJsonFile, Polygon};
use crate::app::flags::numbers::numbers;

pub struct Polygons {
    all: Vec<Polygon>,
    files: Vec<GeoJsonFile>,
    is_east_north: bool,
}

impl Polygons {
    /// Each of the `texts` is typed corners, or the name of a file.
    pub fn read(texts: &[String], is_east_north: bool) -> anyhow::Result<Self> {
        let (mut all, mut files) = (Vec::new(), Vec::new());
        let is_number = |letter: char| letter.is_ascii_digit() || " +-.".contains(letter);
        for text in texts {
            if text.contains(',') && text.starts_with(is_number) && !Path::new(text).exists() {
                all.push(text.split('/').map(typed_ring).collect::<Result<_, _>>()?);
            } else {
                let (file, polygons) = GeoJsonFile::read(text)?;
                all.extend(polygons);
                files.push(file);
            }
        }
        Ok(Self {
            all,
            files,
            is_east_north,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn add_to(&self, region: Region, up: Up) -> Result<Region, SectionError> {
        match self.is_east_north {
            true => region.with_map_prism(&self.all, up),
            false => region.with_prism(&self.all, up),
        }
    }

    /// Warns of files whose coordinates were probably not meant the way that they are read.
    pub fn warnings(&self, model: &Model) -> Vec<String> {
        let mut warnings = Vec::new();
        for file in &self.files {
            let name = &file.name;
            if file.is_in_degrees(|| self.plan_bounds(model)) {
                warnings.push(format!(
                    "{name} seems to be in degrees of longitude and latitude, but its numbers are \
                     taken as the model's own coordinates: project it to those first, as with \
                     ogr2ogr -t_srs"
                ));
            }
            if model.up == Some(Up::Y) && !self.is_east_north {
                warnings.push(format!(
                    "{name} is taken as x and z, which is the mirror image of a map or a plan, as \
                     y is up: give --east-north to take it as east (x) and north (-z)"
                ));
            }
        }
        warnings
    }

    /// Says which axes `--east-north` has chosen, if it was given.
    pub fn summary(&self, model: &Model) -> Option<String> {
        let [east, north] = match model.up {
            Some(Up::X) => ["y", "z"],
            Some(Up::Y) => ["x", "-z"],
            _ => ["x", "y"],
        };
        self.is_east_north
            .then(|| format!("the polygon is taken as east ({east}) and north ({north})"))
    }

    /// The lower and the upper corner of the model, in the coordinates of the polygons.
    fn plan_bounds(&self, model: &Model) -> Option<[[f64; 2]; 2]> {
        let [low, high] = model.bounds()?;
        Some(match model.up {
            Some(Up::X) => [low, high].map(|[_, y, z]| [y, z]),
            Some(Up::Y) if self.is_east_north => [[low[0], -high[2]], [high[0], -low[2]]],
            Some(Up::Y) => [low, high].map(|[x, _, z]| [x, z]),
            _ => [low, high].map(|[x, y, _]| [x, y]),
        })
    }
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
