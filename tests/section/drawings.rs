//! Outlines as SVG and DXF: to scale, and with names that stay text.

use clipspace::glam::{DAffine3, DVec2, DVec3};
use clipspace::mesh::{Mesh, Model};
use clipspace::section::{Outline, Region};

use crate::checks::{assert_near, cut, region};
use crate::shapes;

const LEVEL: [f64; 4] = [0.0, 0.0, -1.0, 0.5];

fn outline(mesh: Mesh, planes: &[[f64; 4]]) -> Outline {
    cut(&mesh.into(), &region(planes)).outline()
}

fn named(name: &str) -> Outline {
    let mut mesh = shapes::cube();
    mesh.name = name.into();
    outline(mesh, &[LEVEL])
}

#[derive(Debug, Default)]
pub struct Curve {
    pub points: Vec<DVec2>,
    pub closed: bool,
    pub layer: String,
}

impl Curve {
    fn edges(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        let again = self.points.first().filter(|_| self.closed);
        let ends = self.points.iter().skip(1).chain(again).copied();
        self.points.iter().copied().zip(ends)
    }

    pub fn length(&self) -> f64 {
        self.edges().map(|(a, b)| a.distance(b)).sum()
    }

    fn bounds(&self) -> [DVec2; 2] {
        let points = || self.points.iter().copied();
        [DVec2::min, DVec2::max].map(|pick| points().reduce(pick).unwrap())
    }
}

/// The area that loops enclose, where holes run the other way.
pub fn area(curves: &[Curve]) -> f64 {
    let edges = curves.iter().flat_map(Curve::edges);
    edges.map(|(a, b)| a.perp_dot(b) / 2.0).sum::<f64>().abs()
}

fn attributes<'a>(svg: &'a str, name: &str) -> Vec<&'a str> {
    let opening = format!(" {name}=\"");
    let values = svg.split(&opening).skip(1);
    values.map(|rest| rest.split('"').next().unwrap()).collect()
}

pub fn svg_curves(svg: &str) -> Vec<Curve> {
    let paths = attributes(svg, "d").into_iter();
    let curves = paths.flat_map(|path| path.split('M').skip(1)).map(|text| {
        let numbers: Vec<f64> = text.split(' ').filter_map(|w| w.parse().ok()).collect();
        Curve {
            points: numbers.chunks(2).map(DVec2::from_slice).collect(),
            closed: text.contains('Z'),
            ..Curve::default()
        }
    });
    curves.collect()
}

pub fn dxf_curves(dxf: &str) -> Vec<Curve> {
    let lines: Vec<_> = dxf.lines().collect();
    let (pairs, []) = lines.as_chunks() else {
        panic!("a code has no value");
    };
    assert_eq!(pairs.last(), Some(&["0", "EOF"]));
    let (mut curves, mut entity) = (Vec::<Curve>::new(), "");
    for &[code, value] in pairs {
        match (entity, code.parse::<u16>().unwrap(), curves.last_mut()) {
            (_, 0, _) => {
                entity = value;
                curves.extend((value == "POLYLINE").then(Curve::default));
            }
            ("POLYLINE", 8, Some(curve)) => curve.layer = value.into(),
            ("POLYLINE", 70, Some(curve)) => curve.closed = value == "1",
            ("VERTEX", 10, Some(curve)) => {
                curve.points.push(DVec2::X * value.parse::<f64>().unwrap())
            }
            ("VERTEX", 20, Some(curve)) => {
                curve.points.last_mut().unwrap().y = value.parse().unwrap()
            }
            _ => {}
        }
    }
    curves
}

fn both_drawings(outline: &Outline) -> [Vec<Curve>; 2] {
    [svg_curves(&outline.to_svg()), dxf_curves(&outline.to_dxf())]
}

#[test]
fn holes_and_islands_are_drawn_to_scale() {
    for curves in both_drawings(&outline(shapes::bored_prism(), &[LEVEL])) {
        let mut lengths: Vec<_> = curves.iter().map(Curve::length).collect();
        lengths.sort_by(f64::total_cmp);
        assert_eq!(lengths, [4.0, 20.0, 32.0]);
        assert_eq!(area(&curves), 40.0);
    }
}

#[test]
fn a_unit_of_the_svg_is_a_millimetre_and_all_is_on_the_page() {
    let far = DAffine3::from_translation(DVec3::new(5e6, -3e6, 0.0));
    let svg = outline(shapes::moved(shapes::ell(), far), &[LEVEL]).to_svg();
    let view: Vec<_> = attributes(&svg, "viewBox")[0].split(' ').collect();
    assert_eq!(attributes(&svg, "width"), [format!("{}mm", view[2])]);
    assert_eq!(attributes(&svg, "height"), [format!("{}mm", view[3])]);
    let view: Vec<f64> = view.iter().map(|word| word.parse().unwrap()).collect();
    let (corner, size) = (DVec2::from_slice(&view), DVec2::from_slice(&view[2..]));
    let [min, max] = svg_curves(&svg)[0].bounds();
    assert_eq!([min, max], [DVec2::ZERO, DVec2::new(2.0, 1.0)]);
    assert!(corner.cmplt(min).all() && (corner + size).cmpgt(max).all());
}

#[test]
fn an_oblique_section_has_its_true_shape() {
    for curves in both_drawings(&outline(shapes::cube(), &[[1.0, 1.0, 1.0, -1.5]])) {
        assert_near(curves[0].length(), 3.0 * 2f64.sqrt());
        assert_near(area(&curves), 0.75 * 3f64.sqrt());
    }
}

#[test]
fn an_elevation_is_upright_and_unmirrored_whichever_side_is_kept() {
    for sign in [1.0, -1.0] {
        let [svg, dxf] = both_drawings(&outline(shapes::ell(), &[[0.0, sign, 0.0, -sign / 2.0]]));
        let has = |curves: &[Curve], x, y| curves[0].points.contains(&DVec2::new(x, y));
        assert!(has(&dxf, 2.0, 0.0) && has(&dxf, 0.0, 2.0) && !has(&dxf, 2.0, 2.0));
        // The y of an SVG points down.
        assert!(has(&svg, 2.0, 2.0) && has(&svg, 0.0, 0.0) && !has(&svg, 2.0, 0.0));
    }
}

#[test]
fn a_dxf_keeps_the_coordinates_of_the_model() {
    let mesh = shapes::cuboid([5e6, -3e6, 0.0], [5e6 + 0.001, -3e6 + 0.002, 1.0]);
    let corners = [[5e6, -3e6], [5e6 + 0.001, -3e6 + 0.002]].map(DVec2::from);
    assert_eq!(
        dxf_curves(&outline(mesh, &[LEVEL]).to_dxf())[0].bounds(),
        corners
    );
}

#[test]
fn an_open_chain_is_not_closed() {
    for curves in both_drawings(&outline(shapes::topless_cube(), &[[-1.0, 0.0, 0.0, 0.5]])) {
        assert_eq!(
            (curves.len(), curves[0].closed, curves[0].length()),
            (1, false, 3.0)
        );
    }
}

#[test]
fn several_planes_are_drawn_side_by_side() {
    let corner = Region::new().with_box([0.5; 3], [2.0; 3]).unwrap();
    for curves in both_drawings(&cut(&Model::from(shapes::cube()), &corner).outline()) {
        assert_eq!(curves.len(), 3);
        curves
            .iter()
            .for_each(|curve| assert_near(curve.length(), 2.0));
        assert!(curves.is_sorted_by(|a, b| a.bounds()[1].x < b.bounds()[0].x));
    }
}

#[test]
fn an_empty_outline_is_a_valid_drawing() {
    let outline = outline(shapes::cube(), &[[1.0, 0.0, 0.0, -5.0]]);
    assert!(both_drawings(&outline).iter().all(Vec::is_empty));
    assert!(!outline.to_svg().contains("NaN") && outline.to_svg().ends_with("</svg>\n"));
}

#[test]
fn a_name_stays_text_in_an_svg() {
    let svg = named("</title><b a=\"1\">Tür & \u{1}Tor").to_svg();
    assert!(svg.contains("<title>&lt;/title&gt;&lt;b a=&quot;1&quot;&gt;Tür &amp;  Tor</title>"));
    assert_eq!(
        svg.matches('<').count(),
        named("door").to_svg().matches('<').count()
    );
}

#[test]
fn a_name_stays_one_layer_in_a_dxf() {
    let long = "x".repeat(300);
    for (name, layer) in [
        ("a\n0\r\nEOF", "a_0__EOF"),
        ("Tür <1>", "T\\U+00FCr _1_"),
        ("\\U+0041 %%d", "_U+0041 __d"),
        (" ", "0"),
        (&long, &long[..255]),
    ] {
        let curves = dxf_curves(&named(name).to_dxf());
        assert_eq!((curves.len(), &*curves[0].layer), (1, layer));
    }
}
