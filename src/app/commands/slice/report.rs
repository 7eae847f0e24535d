//! Makes the summary line, the warnings and the `--stats` file of `slice`.

use clipspace::glam::DVec3;
use clipspace::mesh::Model;
use clipspace::section::{Outline, SectionMeasures};
use serde::Serialize;

use super::planes::extent;
use crate::app::commands::report::{Gaps, Times, Totals, describe_bounds, plural};

#[derive(Default, Serialize)]
pub struct Report {
    #[serde(flatten)]
    counts: Totals,
    pub files: usize,
    /// How many slabs or tiles hold anything, and how many do not.
    tiles: usize,
    empty_tiles: usize,
    #[serde(flatten)]
    pub gaps: Gaps,
    #[serde(flatten)]
    pub times: Times,
    slices: Vec<Slice>,
    #[serde(skip)]
    is_drawn: bool,
    #[serde(skip)]
    is_capped: bool,
    #[serde(skip)]
    miss: Option<String>,
}

#[derive(Default, Serialize)]
struct Slice {
    at: f64,
    area: f64,
    perimeter: f64,
    centroid: Option<[f64; 3]>,
    loops: usize,
    open_chains: usize,
    points: usize,
}

/// Explains why the planes at these positions along the `normal` cut nothing.
fn misses(model: &Model, normal: DVec3, at: &[f64]) -> String {
    let [low, high] = extent(model, normal);
    let has_parts = model.triangle_count() > 0;
    let is_between = |&&at: &&f64| has_parts && low < at && at < high;
    let between = at.iter().filter(is_between).count();
    let clause = |count: usize, verb: &str, rest: &str| {
        let ending = if count == 1 { "es" } else { "" };
        (count > 0).then(|| format!("{} {verb}{ending} {rest}", plural(count, "plane")))
    };
    let clauses = [
        clause(between, "pass", "between the parts"),
        clause(
            at.len() - between,
            "miss",
            &format!("the model: {}", describe_bounds(model)),
        ),
    ];
    clauses.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

impl Report {
    pub fn new(input: &Model, is_drawn: bool, has_caps: bool) -> Self {
        Self {
            counts: Totals::new(input),
            is_drawn,
            is_capped: is_drawn || has_caps,
            ..Self::default()
        }
    }

    pub fn add_slices(&mut self, model: &Model, at: &[f64], outline: &Outline) {
        let slice = |(&at, measures): (_, SectionMeasures)| Slice {
            at,
            area: measures.area,
            perimeter: measures.perimeter,
            centroid: measures.centroid(),
            ..Slice::default()
        };
        self.slices = at.iter().zip(outline.plane_measures()).map(slice).collect();
        let mut chains = Vec::new();
        for contour in &outline.contours {
            self.slices[contour.plane].loops += usize::from(contour.closed);
            self.slices[contour.plane].open_chains += usize::from(!contour.closed);
            chains.extend((!contour.closed).then(|| contour.length()));
        }
        for scatter in outline.scatters.iter().filter(|_| self.is_drawn) {
            self.slices[scatter.plane].points += scatter.points.len();
            self.counts.points_out += scatter.points.len();
        }
        self.gaps = Gaps::of_outline(&chains, outline);
        let is_empty = |slice: &&Slice| slice.loops + slice.open_chains + slice.points == 0;
        let idle: Vec<_> = self.slices.iter().filter(is_empty).map(|s| s.at).collect();
        if !idle.is_empty() && (self.is_drawn || self.counts.triangles_in > 0) {
            self.miss = Some(misses(model, -DVec3::from_slice(&outline.planes[0]), &idle));
        }
    }

    pub fn add_tile(&mut self, tile: Option<&Model>) {
        tile.inspect(|tile| self.counts.add(tile));
        self.tiles += usize::from(tile.is_some());
        self.empty_tiles += usize::from(tile.is_none());
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.gaps.warnings().filter(|_| self.is_capped)
    }

    pub fn summary(&self) -> String {
        let loops = self.slices.iter().map(|slice| slice.loops).sum();
        let made = match (self.is_drawn, self.slices.len()) {
            (true, slices) => plural(slices, "slice"),
            (false, 0) => plural(self.tiles, "tile"),
            (false, _) => plural(self.tiles, "slab"),
        };
        let mut clauses = vec![
            self.counts.summary(self.is_drawn.then_some(loops)),
            format!("{made} in {}", plural(self.files, "file")),
        ];
        clauses.extend((self.empty_tiles > 0).then(|| format!("{} empty", self.empty_tiles)));
        if self.is_capped {
            clauses.push(self.gaps.summary());
        } else if self.counts.triangles_in > 0 {
            clauses.push("not capped: the cuts are open (add --cap)".into());
        }
        clauses.extend(self.miss.clone());
        clauses.join("; ")
    }
}
