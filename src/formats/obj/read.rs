//! Reads OBJ. Primitives are sorted into a group for each object, material and vertex layout, and
//! each group becomes a mesh.

use std::sync::Arc;

use super::WAS_GROUP;
use super::groups::{ABSENT, FaceCorner, Group, Indexer, Lists};
use super::mtl_read::Libraries;
use super::names::{Names, Owner};
use super::statements::{self, Statement, parse_index};
use crate::formats::common::error::quoted;
use crate::formats::common::reading::Reading;
use crate::formats::common::repair::scale_byte_colors;
use crate::formats::common::stream::{ByteStream, vertex_index};
use crate::formats::common::text::parse_numbers;
use crate::formats::common::{FileError, QuickMap, Result};
use crate::models::mesh::rounding::set_from_digits;
use crate::models::mesh::{Metadata, Model, Object};

/// Statements that change nothing in a mesh.
const IGNORED: &str =
    "vp mg lod bevel c_interp d_interp usemap maplib shadow_obj trace_obj ctech stech";
/// The statements of free-form curves and surfaces.
const FREE_FORM: &str = "cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con";
/// No keyword is longer than this.
const MAX_KEYWORD_LENGTH: usize = 11;
const LIST_NAMES: [&str; 3] = ["vertex", "texture coordinate", "normal"];

pub fn read(source: ByteStream, reading: &mut Reading) -> Result<Model> {
    let mut parser = Parser::default();
    let bytes = source.into_rest()?;
    statements::for_each(&reading.decode(&bytes), reading, |statement, reading| {
        parser.take(statement, reading)
    })?;
    // Free the text before the meshes are built, to lower the peak memory.
    drop(bytes);
    parser.finish(reading)
}

/// What the primitives of one mesh have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GroupKey {
    owner: Owner,
    material: Option<usize>,
    has_uvs: bool,
    has_normals: bool,
}

#[derive(Default)]
struct Parser {
    lists: Lists,
    /// For each list, the highest index used and its line. A face may come before its vertices.
    highest: [Option<(u32, usize)>; 3],
    names: Names,
    group_names: Names,
    object: Option<Owner>,
    group: Option<usize>,
    smoothing: u32,
    material: Option<usize>,
    libraries: Libraries,
    groups: Vec<(GroupKey, Group)>,
    group_indices: QuickMap<GroupKey, usize>,
    current_group: usize,
    /// The corners of the statement at hand.
    corners: Vec<FaceCorner>,
    /// The line of the last statement, if its corners differ in form. At the end of the file that
    /// means that it was truncated within a corner.
    uneven: Option<usize>,
    /// The first statement that was not understood.
    unknown: Option<FileError>,
}

impl Parser {
    fn take(&mut self, statement: &Statement, reading: &mut Reading) -> Result<()> {
        self.uneven = None;
        match statement.keyword {
            "v" => self.position(statement, reading)?,
            "vt" => {
                let mut uv = [0.0; 2];
                parse_numbers(statement.arguments(), &mut uv, 1, reading)?;
                // OBJ's `v` points up, and a mesh's points down.
                self.lists.uvs.push([uv[0] as f32, (1.0 - uv[1]) as f32]);
            }
            "vn" => {
                let mut normal = [0.0; 3];
                parse_numbers(statement.arguments(), &mut normal, 3, reading)?;
                self.lists.normals.push(normal.map(|value| value as f32));
            }
            "f" | "fo" | "l" | "p" => self.primitive(statement, reading)?,
            "o" => {
                let name = self.names.intern(statement.name());
                self.object = Some(Owner::Object(statement.line, name));
                self.group = None;
            }
            "g" => self.group = self.group_names.intern(statement.name()),
            "s" => {
                let word = statement.arguments().trim();
                let is_on = word.eq_ignore_ascii_case("on");
                self.smoothing = word.parse().unwrap_or(u32::from(is_on));
            }
            "usemtl" => self.material = self.names.intern(statement.name()),
            "mtllib" => self.libraries.load(statement.name(), reading),
            "" => {}
            keyword if IGNORED.split(' ').any(|known| known == keyword) => {}
            keyword if FREE_FORM.split(' ').any(|known| known == keyword) => {
                reading.warn("free-form curves and surfaces are left out: export them as meshes");
            }
            // Capitals are rare, so keywords are lower-cased only after they have failed to match.
            keyword
                if keyword.len() <= MAX_KEYWORD_LENGTH
                    && keyword.bytes().any(|byte| byte.is_ascii_uppercase()) =>
            {
                let mut lower = statement.clone();
                let keyword = keyword.to_ascii_lowercase();
                lower.keyword = &keyword;
                self.take(&lower, reading)?;
            }
            keyword => {
                let cause = || format!("{} is not an OBJ statement", quoted(keyword));
                let error = || FileError::malformed(cause()).at_line(statement.line);
                // A zero byte means a binary file. Other unknown statements may be an exporter's
                // own.
                if keyword.contains('\0') {
                    return Err(error());
                }
                self.unknown.get_or_insert_with(error);
            }
        }
        Ok(())
    }

    /// Takes `x y z`, then a weight that only curves use, or a colour with or without alpha.
    fn position(&mut self, statement: &Statement, reading: &mut Reading) -> Result<()> {
        let mut numbers = [1.0; 7];
        let count = parse_numbers(statement.arguments(), &mut numbers, 3, reading)?;
        let [x, y, z, color @ ..] = numbers;
        if count >= 6 {
            let lists = &mut self.lists;
            lists.colors.resize(lists.positions.len(), [f32::NAN; 4]);
            lists.colors.push(color.map(|value| value as f32));
        }
        self.lists.positions.push([x, y, z]);
        Ok(())
    }

    fn primitive(&mut self, statement: &Statement, reading: &mut Reading) -> Result<()> {
        self.corners.clear();
        for word in statement.arguments().split_ascii_whitespace() {
            let corner = self.corner(word, statement.line)?;
            self.corners.push(corner);
        }
        let (min_corners, what) = match statement.keyword {
            "p" => (1, "a point needs a vertex"),
            "l" => (2, "a line needs 2 vertices"),
            _ => (3, "a face needs 3 vertices"),
        };
        if self.corners.len() < min_corners {
            let count = self.corners.len();
            let cause = format!("{what}, but has {count}: is the file cut short?");
            return Err(FileError::malformed(cause));
        }
        let [has_uvs, has_normals] = [1, 2].map(|slot| {
            let given = self.corners.iter().filter(|at| at[slot] != ABSENT).count();
            if given != 0 && given != self.corners.len() {
                let what = LIST_NAMES[slot];
                reading.warn(format!(
                    "a face has a {what} at only some corners, so it gets none"
                ));
                self.uneven = Some(statement.line);
                self.corners.iter_mut().for_each(|at| at[slot] = ABSENT);
            }
            given == self.corners.len()
        });
        self.select_group(GroupKey {
            owner: self.owner(),
            material: self.material,
            has_uvs,
            has_normals,
        });
        let group = &mut self.groups[self.current_group].1;
        match statement.keyword {
            "p" => group.points.extend(&self.corners),
            "l" => group.line_ends.extend(self.corners.windows(2).flatten()),
            _ => {
                // Outside a named object the group is the owner, and so needs no label.
                let is_inner = matches!(self.object, Some(Owner::Object(_, Some(_))));
                let inner_group = self.group.filter(|_| is_inner);
                let named = inner_group.map_or(0, |index| index as u32 + 1);
                let labels = [named, self.smoothing];
                if group.runs.last().is_none_or(|run| run.1 != labels) {
                    group.runs.push((group.face_sizes.len(), labels));
                }
                group.face_corners.extend(&self.corners);
                group.face_sizes.push(self.corners.len() as u32);
            }
        }
        Ok(())
    }

    /// Parses `v`, `v/vt`, `v//vn` or `v/vt/vn`.
    fn corner(&mut self, word: &str, line: usize) -> Result<FaceCorner> {
        let bad = |why: &str| FileError::malformed(format!("the corner {} {why}", quoted(word)));
        let lists = &self.lists;
        let counts = [lists.positions.len(), lists.uvs.len(), lists.normals.len()];
        let mut corner = [ABSENT; 3];
        for (slot, digits) in word.as_bytes().split(|&byte| byte == b'/').enumerate() {
            let index = match parse_index(digits).filter(|_| slot < 3) {
                // An empty slot, as in `1//3`, parses as 0.
                Some(0) if slot > 0 => continue,
                Some(0) => return Err(bad("has no vertex: indices start at 1")),
                Some(index @ 1..) => index - 1,
                // A negative index counts back from the end of the list so far.
                Some(back) => counts[slot] as i64 + back,
                None => return Err(bad("is not of the form 1, 1/2, 1//3 or 1/2/3")),
            };
            corner[slot] = (u32::try_from(index).ok().filter(|&index| index != ABSENT))
                .ok_or_else(|| bad(&format!("has a {} index out of range", LIST_NAMES[slot])))?;
            if self.highest[slot].is_none_or(|(highest, _)| corner[slot] > highest) {
                self.highest[slot] = Some((corner[slot], line));
            }
        }
        Ok(corner)
    }

    fn owner(&self) -> Owner {
        match self.object {
            Some(Owner::Object(_, None)) if self.group.is_some() => Owner::Group(self.group),
            object => object.unwrap_or(Owner::Group(self.group)),
        }
    }

    fn select_group(&mut self, key: GroupKey) {
        // Consecutive faces nearly always share a group, which saves the hash lookup.
        if (self.groups.get(self.current_group)).is_none_or(|(current, _)| *current != key) {
            self.current_group = *self.group_indices.entry(key).or_insert_with(|| {
                self.groups.push((key, Group::default()));
                self.groups.len() - 1
            });
        }
    }

    fn check_indices(&self, reading: &mut Reading) -> Result<()> {
        let lists = &self.lists;
        let counts = [lists.positions.len(), lists.uvs.len(), lists.normals.len()];
        for (slot, (what, count)) in LIST_NAMES.into_iter().zip(counts).enumerate() {
            let Some((index, line)) = self.highest[slot].filter(|&(at, _)| at as usize >= count)
            else {
                continue;
            };
            let cause = format!("{what} {} is used, but the file has {count}", index + 1);
            let error = FileError::malformed(cause).at_line(line);
            if slot == 0 || count > 0 {
                return Err(error);
            }
            // Some exporters write `f 1/1/1` whether or not there are such lists.
            reading.warn(error.to_string());
        }
        Ok(())
    }

    /// Makes a point cloud of a file that has vertices and nothing that uses them.
    fn add_points(&mut self, reading: &mut Reading) -> Result<()> {
        reading.warn("the file has no faces, so its vertices were read as points");
        let count = vertex_index(self.lists.positions.len())?;
        let has_normals = self.lists.normals.len() == count as usize;
        self.select_group(GroupKey {
            owner: self.owner(),
            material: self.material,
            has_uvs: false,
            has_normals,
        });
        let corner = |index| [index, ABSENT, if has_normals { index } else { ABSENT }];
        self.groups[0].1.points = (0..count).map(corner).collect();
        Ok(())
    }

    fn finish(mut self, reading: &mut Reading) -> Result<Model> {
        // With no vertex at all, an unknown statement means that this is no OBJ file.
        match self.unknown.take() {
            Some(error) if self.lists.positions.is_empty() => return Err(error),
            Some(error) => reading.warn(format!("{error}: such lines were ignored")),
            None => {}
        }
        if let Some(line) = self.uneven {
            let cause = "the corners of the last face differ in form: is the file cut short?";
            return Err(FileError::malformed(cause).at_line(line));
        }
        self.check_indices(reading)?;
        if self.groups.is_empty() && !self.lists.positions.is_empty() {
            self.add_points(reading)?;
        }
        scale_byte_colors(&mut self.lists.colors);

        let mut model = Model::default();
        let mut materials = QuickMap::default();
        let mut objects = QuickMap::default();
        let mut indexer = Indexer::new(&self.lists, self.group_names.labels());
        let mut was_group = Metadata::default();
        was_group.set_native(WAS_GROUP, []);
        let was_group = Arc::new(was_group);
        for (key, group) in self.groups {
            let mut mesh = indexer.mesh(group)?;
            let (name, metadata) = match key.owner {
                Owner::Object(_, name) => (self.names.name(name), None),
                Owner::Group(None) => ("", None),
                Owner::Group(name) => (self.group_names.name(name), Some(was_group.clone())),
            };
            mesh.name = name.to_owned();
            mesh.object = Some(*objects.entry(key.owner).or_insert_with(|| {
                model.objects.push(Object {
                    metadata,
                    ..Object::new(name)
                });
                model.objects.len() - 1
            }));
            mesh.material = key.material.and_then(|index| {
                *materials.entry(index).or_insert_with(|| {
                    let name = self.names.name(Some(index));
                    let material = self.libraries.material(name, reading)?;
                    model.materials.push(material);
                    Some(model.materials.len() - 1)
                })
            });
            model.meshes.push(mesh);
        }
        set_from_digits(&mut model.meshes);
        Ok(model)
    }
}
