//! This compares pictures, and saves them as evidence when a comparison fails.

use std::path::Path;

pub type Pixel = [u8; 3];

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<Pixel>,
}

pub fn distance(a: Pixel, b: Pixel) -> u8 {
    (0..3).map(|at| a[at].abs_diff(b[at])).max().unwrap()
}

impl Picture {
    #[cfg(feature = "cli")]
    pub fn open(path: &Path) -> Self {
        Self::decode(&std::fs::read(path).unwrap())
    }

    #[cfg(feature = "cli")]
    pub fn decode(png: &[u8]) -> Self {
        let image = image::load_from_memory(png).unwrap().into_rgb8();
        Self {
            width: image.width() as usize,
            pixels: image.pixels().map(|pixel| pixel.0).collect(),
        }
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn at(&self, [x, y]: [usize; 2]) -> Pixel {
        self.pixels[y * self.width + x]
    }

    /// The places of the pixels that pass `test`, row by row.
    pub fn find(&self, test: impl Fn(Pixel) -> bool) -> Vec<[usize; 2]> {
        (0..self.pixels.len())
            .filter(|&at| test(self.pixels[at]))
            .map(|at| [at % self.width, at / self.width])
            .collect()
    }

    /// The share of the pixels that pass `test`.
    pub fn share(&self, test: impl Fn(Pixel) -> bool) -> f64 {
        self.find(test).len() as f64 / self.pixels.len() as f64
    }

    /// How far each pixel is from the other picture's, in grey.
    pub fn difference(&self, other: &Self) -> Self {
        assert_eq!((self.width, self.height()), (other.width, other.height()));
        let pairs = self.pixels.iter().zip(&other.pixels);
        Self {
            width: self.width,
            pixels: pairs.map(|(&a, &b)| [distance(a, b); 3]).collect(),
        }
    }

    /// The share of the pixels that differ by more than rounding.
    pub fn unlike(&self, other: &Self) -> f64 {
        self.difference(other).share(|[gap, ..]| gap > 2)
    }

    /// Fails, and saves both pictures and their difference, if more than `share` of them differs.
    #[track_caller]
    pub fn assert_like(&self, expected: &Self, share: f64, name: &str) {
        let unlike = self.unlike(expected);
        if unlike > share {
            let difference = self.difference(expected);
            self.save(&format!("{name} found"));
            expected.save(&format!("{name} expected"));
            let path = difference.save(&format!("{name} difference"));
            panic!("{name}: a share of {unlike} differs; see {path} and its neighbours");
        }
    }

    pub fn save(&self, name: &str) -> String {
        let name = name.replace(|c: char| !c.is_alphanumeric(), "-") + ".ppm";
        // Cargo names that folder only to the programs under `tests`.
        let usual = concat!(env!("CARGO_MANIFEST_DIR"), "/target/tmp");
        let folder = Path::new(option_env!("CARGO_TARGET_TMPDIR").unwrap_or(usual));
        std::fs::create_dir_all(folder).unwrap();
        let path = folder.join(name);
        let header = format!("P6 {} {} 255\n", self.width, self.height());
        let bytes = [header.as_bytes(), self.pixels.as_flattened()].concat();
        std::fs::write(&path, bytes).unwrap();
        path.display().to_string()
    }
}
