//! DXF, as release 12 has it.

use std::collections::BTreeMap;
use std::fmt::Write;

use glam::DVec2;

use super::{Figure, Names, Page, plain_name};

const LONGEST_NAME: usize = 31;
/// AutoCAD's numbers for the colours that layers take in turn.
const COLOURS: [u8; 7] = [7, 5, 3, 6, 4, 30, 8];

pub(super) fn write(page: &Page, by_slice: bool) -> String {
    let key = |figure: &Figure| if by_slice { figure.plane } else { figure.body };
    let mut layers: BTreeMap<_, _> = match by_slice {
        true => (0..page.outline.planes.len())
            .map(|at| (at, page.slice_name(at)))
            .collect(),
        false => page
            .figures
            .iter()
            .map(|f| (f.body, plain_name(f.name, "$-")))
            .collect(),
    };
    let (mut names, is_alone) = (Names::default(), layers.len() == 1);
    for name in layers.values_mut() {
        let unnamed = if is_alone { "0" } else { "object" };
        *name = names.distinct(if name.is_empty() { unnamed } else { name }, LONGEST_NAME);
    }
    let [min, max] = page.frame.unwrap_or_default().map(Pair);
    let mut dxf = format!(
        "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$EXTMIN\n{min}9\n$EXTMAX\n{max}0\nENDSEC\n\
         0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLTYPE\n70\n1\n\
         0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid line\n72\n65\n73\n0\n40\n0.0\n0\nENDTAB\n\
         0\nTABLE\n2\nLAYER\n70\n{}\n",
        layers.len(),
    );
    for (layer, colour) in layers.values().zip(COLOURS.iter().cycle()) {
        let _ = write!(
            dxf,
            "0\nLAYER\n2\n{layer}\n70\n0\n62\n{colour}\n6\nCONTINUOUS\n"
        );
    }
    dxf += "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n";
    for figure in page.figures {
        let (layer, origin) = (&layers[&key(figure)], Pair(DVec2::ZERO));
        for (curves, closed) in [(&figure.loops, 1), (&figure.chains, 0)] {
            for curve in curves {
                let _ = write!(
                    dxf,
                    "0\nPOLYLINE\n8\n{layer}\n66\n1\n{origin}70\n{closed}\n"
                );
                for &vertex in curve {
                    let _ = write!(dxf, "0\nVERTEX\n8\n{layer}\n{}", Pair(vertex));
                }
                let _ = write!(dxf, "0\nSEQEND\n8\n{layer}\n");
            }
        }
        for &dot in &figure.dots {
            let _ = write!(dxf, "0\nPOINT\n8\n{layer}\n{}", Pair(dot));
        }
    }
    dxf + "0\nENDSEC\n0\nEOF\n"
}

struct Pair(DVec2);

impl std::fmt::Display for Pair {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let DVec2 { x, y } = self.0 + 0.0;
        write!(out, "10\n{x:?}\n20\n{y:?}\n30\n0.0\n")
    }
}
