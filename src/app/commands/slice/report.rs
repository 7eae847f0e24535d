//! The summary line, the warnings and `--stats` of `slice`.

use clipspace::mesh::Model;
use clipspace::section::Outline;
use serde::Serialize;

use crate::app::commands::report::{Gaps, Times, Totals, plural, whereabouts};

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
    loops: usize,
    open_chains: usize,
    points: usize,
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
        let slice = |(&at, area)| Slice {
            at,
            area,
            ..Slice::default()
        };
        self.slices = at.iter().zip(outline.plane_areas()).map(slice).collect();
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
        let misses = self.slices.iter().filter(is_empty).count();
        if misses > 0 && (self.is_drawn || self.counts.triangles_in > 0) {
            let verb = if misses == 1 { "misses" } else { "miss" };
            let planes = plural(misses, "plane");
            self.miss = Some(format!("{planes} {verb} the model: {}", whereabouts(model)));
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
