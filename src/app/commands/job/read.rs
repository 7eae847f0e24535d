//! Reads a job, with errors that say which entry is wrong and what it should be.

use std::fmt;
use std::marker::PhantomData;

use anyhow::anyhow;
use clipspace::glam::Mat4;
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;

use super::Job;
use super::numbers::{Coordinate, Index, mark_non_finite};

const KEYS: &str = "positions, triangles, lines, points, polygons, depth, negative_w and planes, \
    and also cull, world_planes, instances, matrix and rounding";
const EXAMPLE: &str = r#"{"positions": [[x, y, z, w], ...], "triangles": [[0, 1, 2], ...]}"#;

pub fn parse(text: &str) -> anyhow::Result<Job> {
    serde_json::from_slice(&mark_non_finite(text)).map_err(|error| match error.classify() {
        Category::Data => anyhow!("{error}"),
        _ if text.trim().is_empty() => anyhow!("the file is empty: a job looks like {EXAMPLE}"),
        Category::Eof => anyhow!("the JSON is cut short ({error}): write the file again, whole"),
        _ => anyhow!("not valid JSON: {error}. A job looks like {EXAMPLE}"),
    })
}

impl<'de> Deserialize<'de> for Job {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(JobVisitor)
    }
}

struct JobVisitor;

impl<'de> Visitor<'de> for JobVisitor {
    type Value = Job;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a job such as {EXAMPLE}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Job, A::Error> {
        let (mut job, mut seen) = (Job::default(), Vec::new());
        while let Some(key) = map.next_key::<String>()? {
            if seen.contains(&key) {
                return Err(A::Error::custom(format!("{key:?} comes twice: keep one")));
            }
            read_value(&mut map, &key, &mut job)?;
            seen.push(key);
        }
        if !seen.iter().any(|key| key == "positions") {
            let message = format!("\"positions\" is missing from a job such as {EXAMPLE}");
            return Err(A::Error::custom(message));
        }
        Ok(job)
    }
}

fn read_value<'de, A: MapAccess<'de>>(
    map: &mut A,
    key: &str,
    job: &mut Job,
) -> Result<(), A::Error> {
    let coordinates = |row: Vec<Coordinate>| row.iter().map(|c| c.0).collect::<Vec<_>>();
    let indices = |row: Vec<Index>| row.iter().map(|index| index.0).collect::<Vec<_>>();
    let matrix = |row| {
        let rows = sized(coordinates(row), "16 numbers, a matrix row by row")?;
        Ok(Mat4::from_cols_array(&rows).transpose())
    };
    let plane = |row| sized(coordinates(row), "4 numbers, [a, b, c, d]");
    match key {
        "positions" => {
            let shape = "4 numbers, [x, y, z, w], where w is 1 for an ordinary point";
            job.positions = list(map, key, |row| sized(coordinates(row), shape))?;
        }
        "planes" => job.planes = list(map, key, plane)?,
        "world_planes" => job.world_planes = list(map, key, plane)?,
        "instances" => job.instances = Some(list(map, key, matrix)?),
        "matrix" => {
            let row = value(map, key)?;
            let in_place = |problem: String| A::Error::custom(format!("{key}: {problem}"));
            job.matrix = Some(matrix(row).map_err(in_place)?);
        }
        // Every result is rounded to nearest, so this key is checked and has no effect.
        "rounding" => match value::<_, Option<String>>(map, key)?.as_deref() {
            None | Some("nearest") => {}
            Some(other) => {
                let message = format!("rounding: unknown value `{other}`: use nearest");
                return Err(A::Error::custom(message));
            }
        },
        "triangles" => {
            let shape = "3 indices (\"polygons\" takes more)";
            job.triangles = list(map, key, |row| sized(indices(row), shape))?;
        }
        "lines" => job.lines = list(map, key, |row| sized(indices(row), "2 indices"))?,
        "points" => job.points = list(map, key, |index: Index| Ok(index.0))?,
        "polygons" => job.polygons = list(map, key, |row| Ok(indices(row)))?,
        "depth" => job.depth = value(map, key)?,
        "negative_w" => job.negative_w = value(map, key)?,
        "cull" => job.cull = value(map, key)?,
        _ => {
            let message = format!("unknown key {key:?}: a job takes {KEYS}");
            return Err(A::Error::custom(message));
        }
    }
    Ok(())
}

fn sized<T, const N: usize>(row: Vec<T>, shape: &str) -> Result<[T; N], String> {
    let wrong = |row: Vec<T>| format!("expected {shape}, but found {}", row.len());
    row.try_into().map_err(wrong)
}

/// Names the place of an error in the data. A syntax error stays one, with its line and column.
fn within<E: de::Error>(place: impl fmt::Display, error: E) -> E {
    let message = error.to_string();
    if message.starts_with("invalid type") || message.starts_with("invalid value") {
        E::custom(format!("{place}: {message}"))
    } else {
        error
    }
}

/// Reads the value under `key`.
fn value<'de, A: MapAccess<'de>, T: Deserialize<'de>>(
    map: &mut A,
    key: &str,
) -> Result<T, A::Error> {
    map.next_value().map_err(|error| within(key, error))
}

/// Reads the list under `key`, converting each entry.
fn list<'de, A: MapAccess<'de>, Entry: Deserialize<'de>, T>(
    map: &mut A,
    key: &str,
    convert: impl Fn(Entry) -> Result<T, String>,
) -> Result<Vec<T>, A::Error> {
    map.next_value_seed(List {
        key,
        convert,
        entry: PhantomData,
    })
}

struct List<'a, Convert, Entry> {
    key: &'a str,
    convert: Convert,
    entry: PhantomData<Entry>,
}

impl<'de, Convert, Entry, T> DeserializeSeed<'de> for List<'_, Convert, Entry>
where
    Convert: Fn(Entry) -> Result<T, String>,
    Entry: Deserialize<'de>,
{
    type Value = Vec<T>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Vec<T>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de, Convert, Entry, T> Visitor<'de> for List<'_, Convert, Entry>
where
    Convert: Fn(Entry) -> Result<T, String>,
    Entry: Deserialize<'de>,
{
    type Value = Vec<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a list of {}", self.key)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<Vec<T>, A::Error> {
        let mut list = Vec::new();
        loop {
            let place = || format!("{}[{}]", self.key, list.len());
            let Some(entry) = entries.next_element().map_err(|e| within(place(), e))? else {
                return Ok(list);
            };
            let in_place = |problem| A::Error::custom(format!("{}: {problem}", place()));
            let entry = (self.convert)(entry).map_err(in_place)?;
            list.push(entry);
        }
    }
}
