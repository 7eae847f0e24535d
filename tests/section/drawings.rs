//! Outlines as SVG and DXF: to scale, and with names that stay text.

use clipspace::glam::{DAffine3, DVec2, DVec3};
use clipspace::mesh::{Mesh, Model, Unit, Up};
use clipspace::section::{Outline, Region};

use crate::checks::{assert_near, cut, model, region};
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

    pub fn bounds(&self) -> [DVec2; 2] {
        let points = || self.points.iter().copied();
        [DVec2::min, DVec2::max].map(|pick| points().reduce(pick).unwrap())
    }
}

/// The area that loops enclose, where holes run the other way.
pub fn area(curves: &[Curve]) -> f64 {
    let edges = curves.iter().flat_map(Curve::edges);
    edges.map(|(a, b)| a.perp_dot(b) / 2.0).sum::<f64>().abs()
}

pub fn attributes<'a>(svg: &'a str, name: &str) -> Vec<&'a str> {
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

/// The numbers with this group `code` in all entities of a `kind`.
#[cfg(feature = "cli")]
pub fn dxf_values(dxf: &str, kind: &str, code: u16) -> Vec<f64> {
    let (lines, mut entity): (Vec<_>, _) = (dxf.lines().collect(), "");
    let wanted = |&[own, value]: &[_; 2]| {
        entity = if own == "0" { value } else { entity };
        (entity == kind && own == code.to_string()).then(|| value.parse().unwrap())
    };
    lines.as_chunks().0.iter().filter_map(wanted).collect()
}

#[test]
fn the_scale_of_an_svg_leaves_a_dxf_alone() {
    let mut outline = outline(shapes::cube(), &[LEVEL]);
    let plain = outline.to_dxf();
    outline.scale = Some(50.0);
    assert_eq!(
        (outline.to_dxf(), outline.svg_size()),
        (plain, Some([50.2; 2]))
    );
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
        ("Tür <1>", "T_r__1_"),
        ("Cube.001 $a-b", "Cube_001_$a-b"),
        (" ", "0"),
        (&long, &long[..31]),
    ] {
        let curves = dxf_curves(&named(name).to_dxf());
        assert_eq!((curves.len(), &*curves[0].layer), (1, layer));
    }
}

/// A row of cubes that touch, with these names.
fn row(names: &[&str]) -> Outline {
    let cubes = (0..).zip(names).map(|(x, name)| {
        let x = f64::from(x);
        shapes::named(*name, shapes::cuboid([x, 0.0, 0.0], [x + 1.0, 1.0, 1.0]))
    });
    cut(&model(cubes), &region(&[LEVEL])).outline()
}

#[test]
fn each_object_has_a_layer_of_its_own() {
    let long = ["a", "b"].map(|end| "x".repeat(40) + end);
    let outline = row(&[
        "a.b", "A b", "a_b-2", "", "a.b", &long[0], &long[1], "", "a.b",
    ]);
    let dxf = dxf_curves(&outline.to_dxf()).into_iter();
    let mut layers: Vec<_> = dxf.map(|curve| curve.layer.to_uppercase()).collect();
    assert!(layers.iter().all(|layer| (1..=31).contains(&layer.len())));
    let svg = outline.to_svg();
    let mut ids: Vec<_> = attributes(&svg, "id").into_iter().map(Into::into).collect();
    for names in [&mut layers, &mut ids] {
        names.sort();
        names.dedup();
        assert_eq!(names.len(), 9);
    }
}

#[test]
fn neighbours_have_different_fills_and_the_inner_one_is_on_top() {
    let names: Vec<_> = (0..30).map(|number| format!("bar{number}")).collect();
    let bars = (0..).zip(&names).map(|(x, name)| {
        let x = f64::from(x);
        shapes::named(name, shapes::cuboid([x, 0.0, 0.0], [x + 1.0, 1.0, 1.0]))
    });
    let slab = shapes::named("slab", shapes::cuboid([-1.0; 3], [40.0; 3]));
    let model = model(bars.chain([slab]));
    let svg = cut(&model, &region(&[LEVEL])).outline().to_svg();
    let fills = attributes(&svg, "fill");
    assert_eq!(attributes(&svg, "id")[0], "slab");
    assert!(!fills[1..].contains(&fills[0]));
    assert!(fills.array_windows().all(|[a, b]| a != b));
}

#[test]
fn a_drawing_follows_the_models_up() {
    // The ell lies flat in a world whose y is up, with its second leg toward -z.
    let lying = DAffine3::from_scale(DVec3::new(4.0, 3.0, -2.5));
    let mut house = Model::from(shapes::inside_out(shapes::moved(shapes::ell(), lying)));
    house.up = Some(Up::Y);
    let drawn = |plane| dxf_curves(&cut(&house, &region(&[plane])).outline().to_dxf()).remove(0);
    for sign in [1.0, -1.0] {
        let plan = drawn([0.0, sign, 0.0, -sign]);
        assert!(plan.points.contains(&DVec2::new(0.0, 5.0)) && plan.points.len() == 6);
        assert_eq!(plan.bounds(), [DVec2::ZERO, DVec2::new(8.0, 5.0)]);
        assert_eq!(
            drawn([sign, 0.0, 0.0, -sign]).bounds()[1],
            DVec2::new(5.0, 3.0)
        );
        assert_eq!(
            drawn([0.0, 0.0, sign, sign]).bounds()[1],
            DVec2::new(8.0, 3.0)
        );
    }
}

#[test]
fn an_svg_is_true_to_its_unit_and_scale() {
    let mut outline = row(&["a"]);
    for (unit, scale, millimetres) in [
        (Unit::Metre, None, 1000.0),
        (Unit::Metre, Some(0.02), 20.0),
        (Unit::Inch, Some(2.0), 50.8),
    ] {
        (outline.unit, outline.scale) = (Some(unit), scale);
        let svg = outline.to_svg();
        let paper: f64 = attributes(&svg, "width")[0]
            .trim_end_matches("mm")
            .parse()
            .unwrap();
        let view = attributes(&svg, "viewBox")[0].split(' ').nth(2).unwrap();
        assert_near(paper / view.parse::<f64>().unwrap(), millimetres);
    }
}

#[test]
fn only_corners_are_drawn() {
    let lines: Vec<_> = (0..=20).map(f64::from).collect();
    let block = shapes::cells([&lines, &lines, &[-1.0, 1.0]], |_| true);
    let turned = shapes::moved(block, DAffine3::from_rotation_z(0.3));
    let circle = shapes::turned(&[[999.0, 0.0], [1e3, 0.0], [1e3, 1.0], [999.0, 1.0]], 2000);
    for (mesh, corners) in [(turned, 4), (circle, 2000)] {
        for curves in both_drawings(&outline(mesh, &[LEVEL])) {
            assert_eq!(curves[0].points.len(), corners);
        }
    }
}

#[test]
fn a_point_cloud_gives_a_profile() {
    let mut cloud = Mesh::default();
    let heights = (0..=1000).map(|step| f64::from(step) / 10.0);
    cloud.positions = heights.map(|z| [z.sin(), z.cos(), z]).collect();
    cloud.points = (0..=1000).collect();
    let slab = [[0.0, 0.0, 1.0, -49.95], [0.0, 0.0, -1.0, 59.95]];
    for (planes, count) in [(&slab[..], 100), (&slab[..1], 10)] {
        let outline = outline(cloud.clone(), planes);
        assert_eq!(outline.to_svg().matches("<circle").count(), count);
        assert_eq!(outline.to_dxf().matches("\nPOINT\n").count(), count);
    }
}
