//! Models, from arrays and back.

use clipspace::mesh::{ColorSpace, Mesh, Model, Object, Property, PropertyKind};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::call::{Call, Reply, held, value_error};

/// No file has a name like it.
const FACE_NUMBERS: &str = "\0face";

/// A flat model whose faces carry their numbers, from 1, through any cut.
pub struct Numbered {
    pub model: Model,
    /// For each mesh, the numbers that its faces had before the cut that made it.
    earlier: Vec<Option<Property>>,
}

impl Numbered {
    pub fn new(mut model: Model) -> Self {
        let mut next = 1;
        let renumber = |mesh: &mut Mesh| {
            let earlier = take_numbers(mesh);
            let numbers: Vec<u32> = (next..).take(mesh.triangles.len()).collect();
            next += numbers.len() as u32;
            let mut numbers = Property::new(FACE_NUMBERS, 1, &numbers);
            // A piece gets its face's value of this kind, and a cap gets 0.
            numbers.kind = PropertyKind::Smoothing;
            mesh.face_properties.push(numbers);
            earlier
        };
        let earlier = model.meshes.iter_mut().map(renumber).collect();
        Self { model, earlier }
    }

    pub fn without_numbers(&self) -> Model {
        let mut model = self.model.clone();
        (model.meshes.iter_mut()).for_each(|mesh| _ = take_numbers(mesh));
        model
    }
}

fn take_numbers(mesh: &mut Mesh) -> Option<Property> {
    (mesh.face_properties).pop_if(|property| property.name == FACE_NUMBERS)
}

/// A name, a scalar, a width, whether it is interpolated, and the numbers.
type Column<'py> = (String, String, usize, bool, Bound<'py, PyBytes>);

fn property((name, scalar, width, is_continuous, bytes): Column) -> PyResult<Property> {
    macro_rules! among {
        ($($number:ident)*) => {
            match &*scalar {
                $(stringify!($number) => {
                    let values: Vec<$number> = bytemuck::pod_collect_to_vec(bytes.as_bytes());
                    Property::new(name, width, &values)
                })*
                _ => return Err(value_error(format!("{name}: there is no scalar {scalar}"))),
            }
        };
    }
    let mut property = among!(i8 u8 i16 u16 i32 u32 i64 u64 f32 f64);
    property.kind = match is_continuous {
        true => PropertyKind::Continuous,
        false => PropertyKind::Label,
    };
    Ok(property)
}

pub fn new<'py>(call: &Call<'py>) -> Reply<'py> {
    let properties = |name| -> PyResult<Vec<_>> {
        let columns: Vec<Column> = call.get(name)?;
        columns.into_iter().map(property).collect()
    };
    let mut mesh = Mesh::new(call.array("vertices")?, call.array("faces")?);
    (mesh.lines, mesh.points) = (call.array("lines")?, call.array("points")?);
    (mesh.normals, mesh.uvs) = (call.array("normals")?, call.array("uvs")?);
    mesh.colors = call.array("colors")?;
    if call.get("is_srgb")? {
        mesh.color_space = ColorSpace::Srgb;
    }
    mesh.vertex_properties = properties("vertex_attributes")?;
    mesh.face_properties = properties("face_attributes")?;
    (mesh.name, mesh.object) = (call.get("name")?, Some(0));
    let object = Object::new(&*mesh.name);
    let mut model = Model::from(mesh);
    model.objects.push(object);
    (model.unit, model.up) = (call.option("unit")?, call.option("up")?);
    call.handle(Numbered::new(model))
}

pub fn join<'py>(call: &Call<'py>) -> Reply<'py> {
    let mut whole = Model::default();
    for handle in call.get::<Vec<Bound<PyAny>>>("models")? {
        let mut part = held::<Numbered>(&handle)?.without_numbers();
        (whole.unit, whole.up) = (whole.unit.or(part.unit), whole.up.or(part.up));
        whole.unit.inspect(|&unit| part.convert_unit(unit));
        whole.up.inspect(|&up| part.convert_up(up));
        for material in part.meshes.iter_mut().filter_map(|m| m.material.as_mut()) {
            *material += whole.materials.len();
        }
        whole.materials.append(&mut part.materials);
        whole.append(part);
    }
    call.handle(Numbered::new(whole))
}

/// Its unit, its up, its bounds, and the names of its objects.
pub fn describe<'py>(call: &Call<'py>) -> Reply<'py> {
    let model = &call.held::<Numbered>("model")?.model;
    let names: Vec<_> = model.bodies().iter().map(|body| body.name).collect();
    let (unit, up) = (model.unit.map(|u| u.name()), model.up.map(|u| u.name()));
    call.reply((unit, up, model.bounds(), names))
}

/// Those of each mesh.
pub fn arrays<'py>(call: &Call<'py>) -> Reply<'py> {
    let Numbered { model, earlier } = &*call.held("model")?;
    let mut objects = vec![0; model.meshes.len()];
    for (number, body) in model.bodies().iter().enumerate() {
        body.meshes.iter().for_each(|&mesh| objects[mesh] = number);
    }
    let columns = |properties: &[Property]| -> Vec<_> {
        let column = |p: &Property| {
            let (name, width) = (p.name.clone(), p.width()?);
            Some((name, p.scalar().name(), width, call.bytes(p.bytes())))
        };
        let own = properties.iter().filter(|p| p.name != FACE_NUMBERS);
        own.filter_map(column).collect()
    };
    let mut all = Vec::new();
    for ((mesh, earlier), object) in model.meshes.iter().zip(earlier).zip(objects) {
        let sources = earlier.as_ref().or(mesh.face_properties.last());
        let arrays = PyDict::new(call.py);
        arrays.set_item("vertices", call.bytes(&mesh.positions))?;
        arrays.set_item("faces", call.bytes(&mesh.triangles))?;
        arrays.set_item("lines", call.bytes(&mesh.lines))?;
        arrays.set_item("points", call.bytes(&mesh.points))?;
        arrays.set_item("normals", call.bytes(&mesh.normals))?;
        arrays.set_item("uvs", call.bytes(&mesh.uvs))?;
        arrays.set_item("colors", call.bytes(&mesh.colors))?;
        arrays.set_item("is_srgb", mesh.color_space == ColorSpace::Srgb)?;
        arrays.set_item("vertex_attributes", columns(&mesh.vertex_properties))?;
        arrays.set_item("face_attributes", columns(&mesh.face_properties))?;
        arrays.set_item("sources", sources.map(|p| call.bytes(p.bytes())))?;
        arrays.set_item("object", object)?;
        all.push(arrays);
    }
    call.reply(all)
}
