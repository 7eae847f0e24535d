//! Formats the report of `clipspace info` for a person.

use std::collections::HashSet;
use std::io::{self, Write};

use super::{Info, ObjectInfo, PropertyInfo};

const FIRST_OBJECTS: usize = 40;
const FIRST_MATERIALS: usize = 8;
const MAX_METADATA_BYTES: usize = 200;

pub fn print(info: &Info, all: bool, out: &mut impl Write) -> io::Result<()> {
    for (label, text) in facts(info).into_iter().filter(|fact| !fact.1.is_empty()) {
        writeln!(out, "{label:<12}{}", printable(&text))?;
    }
    if info.objects.is_empty() {
        return Ok(());
    }
    let shown = if all { usize::MAX } else { FIRST_OBJECTS };
    let titles = ["object", "triangles", "area", "volume", "closed"].map(str::to_owned);
    let objects = info.objects.iter().take(shown).map(row);
    let rows: Vec<_> = std::iter::once(titles).chain(objects).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let [a, b, c, d] = [0, 1, 2, 3].map(|column| width(column).unwrap_or(0).min(60));
    writeln!(out)?;
    for [name, triangles, area, volume, closed] in &rows {
        writeln!(
            out,
            "{name:<a$}  {triangles:>b$}  {area:>c$}  {volume:>d$}  {closed}"
        )?;
    }
    match info.objects.len().saturating_sub(shown) {
        0 => Ok(()),
        more => writeln!(out, "and {more} more: --all lists them"),
    }
}

fn facts(info: &Info) -> Vec<(&'static str, String)> {
    let stated = |value: Option<&str>| value.unwrap_or("not stated").to_owned();
    let in_units = |value: f64, power: &str| match info.unit {
        Some(unit) => format!("{} {unit}{power}", number(value)),
        None => number(value),
    };
    let mut facts = vec![
        ("format", stated(info.format)),
        ("unit", stated(info.unit)),
        ("up", stated(info.up)),
    ];
    if let Some([low, high]) = info.bounds {
        let sizes = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        // Far from the origin, the digits that tell the two ends apart count.
        let scale = sizes.into_iter().fold(0.0, f64::max);
        let range = |axis: usize| {
            let [from, to] = [low[axis], high[axis]].map(|end| rounded(end, scale));
            format!("{} {from} to {to}", ["x", "y", "z"][axis])
        };
        facts.push(("bounds", [0, 1, 2].map(range).join(", ")));
        let [x, y, z] = sizes;
        let size = format!("{} x {} x {}", number(x), number(y), in_units(z, ""));
        facts.push(("size", size));
    }
    // A fact with no text is not printed.
    let count = |count: usize| match count {
        0 => String::new(),
        _ => count.to_string(),
    };
    let on = |place: &'static str| {
        let properties = info.properties.iter();
        properties.filter(move |one| one.on == place).map(property)
    };
    let attributes = info.attributes.iter().map(|&name| name.to_owned());
    let on_vertices = Vec::from_iter(attributes.chain(on("vertex")));
    facts.extend([
        ("vertices", info.vertices.to_string()),
        ("triangles", info.triangles.to_string()),
        ("lines", count(info.lines)),
        ("points", count(info.points)),
        ("on vertices", on_vertices.join(", ")),
        ("on faces", Vec::from_iter(on("face")).join(", ")),
        ("materials", materials(&info.materials)),
        ("cameras", count(info.cameras)),
        ("copyright", info.copyright.unwrap_or_default().to_owned()),
    ]);
    for comment in info.comments {
        facts.push(("comment", comment.clone()));
    }
    for (name, value) in &info.metadata {
        let start = &value[..value.floor_char_boundary(MAX_METADATA_BYTES)];
        facts.push(("metadata", format!("{name}: {start}")));
    }
    facts.push(("objects", objects(&info.objects)));
    if info.triangles > 0 {
        facts.push(("area", in_units(info.area, "²")));
    }
    facts.extend(info.volume.map(|volume| ("volume", in_units(volume, "³"))));
    facts
}

fn property(property: &PropertyInfo) -> String {
    let (name, scalar) = (property.name, property.r#type);
    match property.width {
        Some(1) => format!("{name} ({scalar})"),
        Some(width) => format!("{name} ({width} x {scalar})"),
        None => format!("{name} (list of {scalar})"),
    }
}

fn materials(names: &[&str]) -> String {
    let named = names.iter().copied().filter(|name| !name.is_empty());
    let shown: Vec<_> = named.take(FIRST_MATERIALS).collect();
    match (names.len(), shown.len()) {
        (0, _) => String::new(),
        (count, 0) => count.to_string(),
        (count, listed) if listed < count => format!("{count}: {}, ...", shown.join(", ")),
        (count, _) => format!("{count}: {}", shown.join(", ")),
    }
}

fn objects(objects: &[ObjectInfo]) -> String {
    let closed = objects.iter().filter(|object| object.closed).count();
    let mut text = format!("{}, of which {closed} closed", objects.len());
    let instances = objects.iter().filter_map(|object| object.shape);
    let count = instances.clone().count();
    let shapes = instances.collect::<HashSet<_>>().len();
    if count > shapes {
        let plural = if shapes > 1 { "s" } else { "" };
        text += &format!("; {count} are instances of {shapes} shape{plural}");
    }
    text
}

fn row(object: &ObjectInfo) -> [String; 5] {
    let name = match object.name {
        "" => "(unnamed)",
        name => name,
    };
    let parents = object.parents.iter().copied();
    let parents = parents.filter(|parent| !parent.is_empty());
    let closed = match object.volume {
        _ if object.triangles == 0 => "no faces".to_owned(),
        _ if !object.closed => format!("no: {} open edges", object.open_edges),
        None => "yes, with flipped faces".to_owned(),
        Some(_) if object.inside_out => "yes, inside out".to_owned(),
        Some(_) => match object.inside_out_shells {
            0 => "yes".to_owned(),
            1 => "yes, with 1 shell inside out".to_owned(),
            count => format!("yes, with {count} shells inside out"),
        },
    };
    [
        printable(&Vec::from_iter(parents.chain([name])).join(" / ")),
        object.triangles.to_string(),
        number(object.area),
        object.volume.map_or("-".to_owned(), number),
        closed,
    ]
}

/// Replaces control characters, so that a name in a file cannot send escape sequences to the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn number(value: f64) -> String {
    rounded(value, value)
}

/// A value to the seventh digit of `scale`.
fn rounded(value: f64, scale: f64) -> String {
    if value != 0.0 && !(1e-9..1e15).contains(&value.abs().max(scale)) {
        return format!("{value:.6e}");
    }
    let decimals = (6.0 - scale.abs().log10().floor()).clamp(0.0, 15.0) as usize;
    let short: f64 = format!("{value:.decimals$}").parse().unwrap_or(value);
    (short + 0.0).to_string()
}
